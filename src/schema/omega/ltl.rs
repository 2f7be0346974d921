//! LTL as Spot writes it: `G(request -> F answer)`.
//!
//! From the loosest: `->` and `<->`, `|`, `xor`, `&`, the binary temporal operators, the prefixes.
//! Chains of operators are read in loops, so only brackets count as depth.

use alloc::{string::String, vec::Vec};

use super::{Cursor, Diagnostic, check_count, proposition, string};
use crate::automata::{
    Meter, Pool,
    omega::{
        Property,
        logic::ltl::{Formula, Ltl},
        property::Definition,
    },
};

type Join = fn(&mut Ltl, Formula, Formula) -> Formula;

/// The binary operators of each level, with all their spellings. A longer one is before its prefix.
/// All may group to the right, since those that Spot groups to the left are associative.
const LEVELS: [&[(&[&str], Join)]; 5] = [
    &[
        (&["->", "-->", "=>", "→", "⇒"], |ltl, a, b| ltl.or(!a, b)),
        (&["<->", "<-->", "<=>", "↔", "⇔"], |ltl, a, b| !ltl.xor(a, b)),
    ],
    &[(&["||", "|", "\\/", "+", "∨", "∪"], Ltl::or)],
    &[(&["xor", "^", "⊕"], Ltl::xor)],
    &[(&["&&", "&", "/\\", "*", "∧", "∩"], Ltl::and)],
    &[
        (&["U"], Ltl::until),
        (&["R", "V"], |ltl, a, b| !ltl.until(!a, !b)),
        (&["M"], strong_release),
        (&["W"], |ltl, a, b| !strong_release(ltl, !a, !b)),
    ],
];

fn strong_release(ltl: &mut Ltl, release: Formula, hold: Formula) -> Formula {
    let both = ltl.and(release, hold);
    ltl.until(hold, both)
}

/// A prefix operator.
enum Prefix {
    Not,
    /// At some or all positions from `first` to `last` steps on. If it is not strong, a position
    /// after the end of a finite word counts as good.
    Range {
        is_all: bool,
        first: usize,
        last: Option<usize>,
        is_strong: bool,
    },
}

struct Reader<'c, 's> {
    cursor: &'c mut Cursor<'s>,
    ltl: Ltl,
    names: Pool<String>,
    meter: &'c mut Meter,
}

pub(super) fn read(cursor: &mut Cursor<'_>, meter: &mut Meter) -> Result<Property, Diagnostic> {
    let ltl = Ltl::build(|_| Formula::TRUE);
    let mut reader = Reader { cursor, ltl, names: Pool::default(), meter };
    reader.ltl.root = reader.level(0)?;
    Ok(Property(Definition::Ltl(reader.names.to_vec(), reader.ltl)))
}

impl Reader<'_, '_> {
    fn eat_any(&mut self, signs: &[&str]) -> bool {
        signs.iter().any(|sign| self.cursor.eat(sign))
    }

    /// Pays for one operator.
    fn count(&mut self) -> Result<(), Diagnostic> {
        self.cursor.paid(self.meter.hold(128))?;
        check_count(self.ltl.temporal_count, "temporal operators", self.cursor)
    }

    fn level(&mut self, level: usize) -> Result<Formula, Diagnostic> {
        let Some(operators) = LEVELS.get(level) else { return self.prefixed() };
        let (mut earlier, mut last) = (Vec::new(), self.level(level + 1)?);
        while let Some(&(_, join)) = operators.iter().find(|(signs, _)| self.eat_any(signs)) {
            self.count()?;
            earlier.push((last, join));
            last = self.level(level + 1)?;
        }
        let joined = earlier.into_iter().rfold(last, |b, (a, join)| join(&mut self.ltl, a, b));
        check_count(self.ltl.temporal_count, "temporal operators", self.cursor).map(|()| joined)
    }

    fn prefixed(&mut self) -> Result<Formula, Diagnostic> {
        let mut prefixes = Vec::new();
        while let Some(prefix) = self.prefix()? {
            self.count()?;
            prefixes.push(prefix);
        }
        let operand = self.primary()?;
        prefixes.into_iter().try_rfold(operand, |operand, prefix| {
            // A range is written out.
            let before = self.ltl.temporal_count;
            let formula = prefix.apply(operand, &mut self.ltl);
            self.cursor.paid(self.meter.hold(64 * (self.ltl.temporal_count - before)))?;
            self.count().map(|()| formula)
        })
    }

    fn prefix(&mut self) -> Result<Option<Prefix>, Diagnostic> {
        let (is_all, first, last) = if self.eat_any(&["!", "~", "¬"]) {
            return Ok(Some(Prefix::Not));
        } else if self.sees_name() {
            return Ok(None);
        } else if self.eat_any(&["X", "○", "◯"]) {
            (true, 1, Some(1))
        } else if self.eat_any(&["F", "<>", "◇", "⋄", "♢"]) {
            (false, 0, None)
        } else if self.eat_any(&["G", "[]", "□", "⬜", "◻"]) {
            (true, 0, None)
        } else {
            return Ok(None);
        };
        if self.cursor.sees("[]") || !self.cursor.eat("[") {
            return Ok(Some(Prefix::Range { is_all, first, last, is_strong: false }));
        }
        let (start, is_next) = (*self.cursor, last.is_some());
        let first = if is_next && self.cursor.sees("!") { 1 } else { self.distance()? };
        let last = if is_next || !self.eat_any(&["..", ":", ",", "to"]) {
            Some(first)
        } else if self.eat_any(&["$", "inf"]) || self.cursor.rest().starts_with([']', '!']) {
            None
        } else {
            Some(self.distance()?)
        };
        if last.is_some_and(|last| last < first) {
            return Err(start.fault("this range ends before it begins"));
        }
        let is_strong = self.cursor.eat("!");
        self.cursor.expect("]")?;
        Ok(Some(Prefix::Range { is_all, first, last, is_strong }))
    }

    fn distance(&mut self) -> Result<usize, Diagnostic> {
        let (start, distance) = (*self.cursor, self.cursor.number("a number of steps")?);
        check_count(distance, "temporal operators", &start)?;
        self.cursor.paid(self.meter.work(32 * distance)).map(|()| distance)
    }

    /// Whether a name or a constant comes next. `Fa` is `F a`, but `F1` and `False` are words.
    fn sees_name(&self) -> bool {
        let Some(rest) = self.cursor.rest().strip_prefix(['F', 'G', 'X']) else { return false };
        let is_false = rest.get(..4).is_some_and(|it| it.eq_ignore_ascii_case("alse"))
            && self.word().eq_ignore_ascii_case("false");
        is_false || rest.starts_with(|next: char| next.is_ascii_digit())
    }

    fn word(&self) -> &str {
        let is_outside = |it: char| !it.is_alphanumeric() && !matches!(it, '_' | '.');
        self.cursor.rest().split(is_outside).next().unwrap_or("")
    }

    fn primary(&mut self) -> Result<Formula, Diagnostic> {
        let start = *self.cursor;
        if self.cursor.eat("(") {
            self.cursor.enter()?;
            let inner = self.level(0)?;
            self.cursor.leave();
            return self.cursor.expect(")").map(|()| inner);
        }
        let name = match self.word().len() {
            0 if start.sees("\"") => string(self.cursor)?,
            0 if start.sees("{") => {
                return Err(start.limit("the regular expressions of PSL are not implemented"));
            }
            length => match self.cursor.advance(length) {
                word if word == "1" || word.eq_ignore_ascii_case("true") => {
                    return Ok(Formula::TRUE);
                }
                word if word == "0" || word.eq_ignore_ascii_case("false") => {
                    return Ok(Formula::FALSE);
                }
                "" | "U" | "R" | "V" | "M" | "W" | "xor" => return Err(start.expected("a formula")),
                word if word.starts_with(char::is_numeric) => {
                    return Err(start.expected("a formula"));
                }
                word => word.into(),
            },
        };
        let atom = self.ltl.variable(proposition(&mut self.names, name, &start)?);
        let is_negated = !self.cursor.eat("=1") && self.cursor.eat("=0");
        Ok(if is_negated { !atom } else { atom })
    }
}

impl Prefix {
    fn apply(self, operand: Formula, ltl: &mut Ltl) -> Formula {
        let Self::Range { is_all, first, last, is_strong } = self else { return !operand };
        let next = |ltl: &mut Ltl, distance, formula: Formula| match is_strong {
            true => ltl.next(distance, formula),
            false => !ltl.next(distance, !formula),
        };
        let from_first = match last {
            None if is_all => !ltl.eventually(!operand),
            None => ltl.eventually(operand),
            Some(last) => (first..last).fold(operand, |rest, _| {
                let later = next(ltl, 1, rest);
                if is_all { ltl.and(operand, later) } else { ltl.or(operand, later) }
            }),
        };
        next(ltl, first, from_first)
    }
}
