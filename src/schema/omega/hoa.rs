//! The Hanoi Omega-Automata format, version 1.
//!
//! ```text
//! HOA: v1  States: 2  Start: 0  AP: 1 "a"  Acceptance: 1 Inf(0)
//! --BODY--
//! State: 0      [!0] 0  [0] 1
//! State: 1 {0}  [t] 1
//! --END--
//! ```
//!
//! A state's label and marks are moved onto its edges. `Inf(!0)` gets a set of its own, of the edges
//! outside set 0. What `properties:` and `acc-name:` claim is not relied on.

use alloc::{collections::BTreeMap, format, string::String, vec, vec::Vec};

use super::{Cursor, Diagnostic, check_count, proposition, string};
use crate::automata::{
    Meter, Pool,
    omega::{
        Automaton, Condition, Marks, Property,
        automaton::{Acceptance, Transition},
        label::{Context, Label},
    },
};

struct Reader<'c, 's> {
    cursor: &'c mut Cursor<'s>,
    cx: Context,
    names: Pool<String>,
    aliases: BTreeMap<&'s str, Label>,
    /// The greatest proposition that a label has mentioned, and where.
    greatest_mention: Option<(usize, Cursor<'s>)>,
    state_count: Option<usize>,
    set_count: u32,
    /// The sets whose complements the condition mentions. Those are numbered after the file's own.
    complemented: Pool<u32>,
    /// None for a state that is not yet listed.
    states: Vec<Option<Vec<Transition>>>,
}

pub(super) fn read(cursor: &mut Cursor<'_>, meter: &mut Meter) -> Result<Property, Diagnostic> {
    skip_aborted(cursor)?;
    let mut reader = Reader {
        cursor,
        cx: Context::new(meter.clone()),
        names: Pool::default(),
        aliases: BTreeMap::new(),
        greatest_mention: None,
        state_count: None,
        set_count: 0,
        complemented: Pool::default(),
        states: Vec::new(),
    };
    let (starts, condition) = reader.header()?;
    while reader.cursor.eat("State:") {
        reader.state()?;
    }
    reader.cursor.expect("--END--")?;
    if let Some((index, place)) = reader.greatest_mention.filter(|it| it.0 >= reader.names.len()) {
        return Err(place.fault(format!("`AP:` declares no proposition {index}")));
    }
    *meter = reader.cx.meter;
    let sets = reader.set_count + reader.complemented.len() as u32;
    Ok(Property::from(Automaton {
        propositions: reader.names.to_vec(),
        labels: reader.cx.labels,
        starts,
        states: reader.states.into_iter().map(Option::unwrap_or_default).collect(),
        acceptance: Acceptance::Other(sets, condition),
    }))
}

/// Passes over the automata that end in `--ABORT--`, which may follow any token.
fn skip_aborted(cursor: &mut Cursor<'_>) -> Result<(), Diagnostic> {
    let mut ahead = *cursor;
    loop {
        let start = ahead;
        if ahead.eat("--ABORT--") {
            if !ahead.sees("HOA:") {
                return Err(start.fault("the tool that wrote this automaton gave it up"));
            }
            *cursor = ahead;
        } else if ahead.rest().starts_with([':', '!', '&', '|', '(', ')', '[', ']', '{', '}']) {
            ahead.advance(1);
        } else if ahead.eat("@") {
            ahead.advance(ahead.peek_word().len());
        } else if !ahead.eat("--BODY--") && (ahead.sees("--") || skip_value(&mut ahead).is_err()) {
            return Ok(());
        }
    }
}

/// Takes a number, an identifier or a text. A number ends with its digits, also before a word.
fn skip_value(cursor: &mut Cursor<'_>) -> Result<(), Diagnostic> {
    match cursor.peek_word() {
        "" => _ = string(cursor)?,
        word if word.starts_with(|first: char| first.is_ascii_digit()) => {
            let rest = word.trim_start_matches(|next: char| next.is_ascii_digit());
            cursor.advance(word.len() - rest.len());
        }
        word => _ = cursor.advance(word.len()),
    }
    Ok(())
}

/// Takes a number. Other readers would take `01` for two, so it is a fault.
fn number(cursor: &mut Cursor<'_>, what: &str) -> Result<usize, Diagnostic> {
    if let [b'0', b'0'..=b'9', ..] = cursor.rest().as_bytes() {
        return Err(cursor.fault("a number cannot begin with a needless 0"));
    }
    cursor.number(what)
}

impl Reader<'_, '_> {
    /// Reads up to the body, and gives the starts and the condition.
    fn header(&mut self) -> Result<(Vec<Vec<usize>>, Condition), Diagnostic> {
        self.cursor.expect("HOA:")?;
        if self.cursor.sees("v1.") || !self.cursor.eat_keyword("v1") {
            return Err(match self.cursor.sees("v") {
                true => self.cursor.limit("only version `v1` of HOA is implemented"),
                false => self.cursor.expected("`v1`"),
            });
        }
        let (mut starts, mut condition, mut seen) = (Vec::new(), None, Vec::new());
        while !self.cursor.sees("--BODY--") {
            let (start, name) = (*self.cursor, self.cursor.peek_word());
            if !self.sees_item() || name == "State" {
                return Err(start.expected("a header item or `--BODY--`"));
            } else if seen.contains(&name) || name == "HOA" {
                return Err(start.fault(format!("`{name}:` may stand only once")));
            }
            seen.extend(matches!(name, "States" | "AP" | "Acceptance").then_some(name));
            self.cursor.advance(name.len() + 1);
            match name {
                "States" => self.declare_states()?,
                "Start" => starts.push(self.targets()?),
                "AP" => self.propositions()?,
                "Alias" => self.alias()?,
                "Acceptance" => {
                    self.set_count = self.below(1 << 31, "a number of acceptance sets")? as u32;
                    condition = Some(self.condition()?);
                }
                // By the format's rule, only an item with a capital can change the meaning.
                _ if name.starts_with(char::is_uppercase) => {
                    return Err(
                        start.limit(format!("the header item `{name}:` is not implemented"))
                    );
                }
                _ => self.skip_values()?,
            }
        }
        let condition = condition.ok_or_else(|| self.cursor.expected("`Acceptance:`"))?;
        self.cursor.expect("--BODY--").map(|()| (starts, condition))
    }

    fn sees_item(&self) -> bool {
        let name = self.cursor.peek_word();
        name.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && self.cursor.rest()[name.len()..].starts_with(':')
    }

    fn skip_values(&mut self) -> Result<(), Diagnostic> {
        while !self.sees_item() && !self.cursor.sees("--") {
            skip_value(self.cursor)?;
        }
        Ok(())
    }

    /// A number below `end`.
    fn below(&mut self, end: usize, what: &str) -> Result<usize, Diagnostic> {
        let (start, number) = (*self.cursor, number(self.cursor, what)?);
        if number >= end {
            return Err(start.fault(format!("expected {what} below {end}, found {number}")));
        }
        start.paid(self.cx.meter.hold(16)).map(|()| number)
    }

    fn declare_states(&mut self) -> Result<(), Diagnostic> {
        let (start, count) = (*self.cursor, number(self.cursor, "a number of states")?);
        if count < self.states.len() {
            return Err(start.fault("an earlier `Start:` needs more states than these"));
        }
        self.state_count = Some(count);
        self.make_room(count)
    }

    fn make_room(&mut self, count: usize) -> Result<(), Diagnostic> {
        let more = count.saturating_sub(self.states.len());
        self.cursor.paid(self.cx.meter.hold(more.saturating_mul(128)))?;
        self.states.resize(self.states.len() + more, None);
        Ok(())
    }

    fn state_number(&mut self) -> Result<usize, Diagnostic> {
        let state = self.below(self.state_count.unwrap_or(usize::MAX), "a state")?;
        self.make_room(state + 1).map(|()| state)
    }

    fn targets(&mut self) -> Result<Vec<usize>, Diagnostic> {
        let mut targets = vec![self.state_number()?];
        while self.cursor.eat("&") {
            targets.push(self.state_number()?);
        }
        Ok(targets)
    }

    fn propositions(&mut self) -> Result<(), Diagnostic> {
        for index in 0..number(self.cursor, "a number of propositions")? {
            let (start, name) = (*self.cursor, string(self.cursor)?);
            if proposition(&mut self.names, name, &start)? as usize != index {
                return Err(start.fault("this proposition is declared twice"));
            }
        }
        Ok(())
    }

    fn alias(&mut self) -> Result<(), Diagnostic> {
        self.cursor.expect("@")?;
        let name = self.cursor.peek_word();
        if name.is_empty() || self.aliases.contains_key(name) {
            return Err(self.cursor.expected("a name that no other alias has"));
        }
        self.cursor.advance(name.len());
        let label = self.label()?;
        self.aliases.insert(name, label);
        Ok(())
    }

    /// A disjunction of conjunctions of what `operand` reads.
    fn sum<T>(
        &mut self,
        operand: fn(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<Vec<Vec<T>>, Diagnostic> {
        self.cursor.enter()?;
        let mut sum = Vec::new();
        while sum.is_empty() || self.cursor.eat("|") {
            let mut product = Vec::new();
            while product.is_empty() || self.cursor.eat("&") {
                product.push(operand(self)?);
                self.cursor.paid(self.cx.meter.afford(64 * (sum.len() + product.len())))?;
            }
            sum.push(product);
        }
        self.cursor.leave();
        Ok(sum)
    }

    fn condition(&mut self) -> Result<Condition, Diagnostic> {
        let join = |parts: Vec<_>, several: fn(_) -> _| match <[_; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => several(parts),
        };
        let products = self.sum(Self::simple_condition)?.into_iter();
        Ok(join(products.map(|parts| join(parts, Condition::All)).collect(), Condition::Any))
    }

    fn simple_condition(&mut self) -> Result<Condition, Diagnostic> {
        self.cursor.paid(self.cx.meter.hold(64))?;
        let (start, word) = (*self.cursor, self.cursor.peek_word());
        self.cursor.advance(word.len());
        let condition = match word {
            "t" => return Ok(Condition::TRUE),
            "f" => return Ok(Condition::FALSE),
            "" if self.cursor.eat("(") => self.condition()?,
            "Inf" | "Fin" => {
                self.cursor.expect("(")?;
                let (is_complemented, mut set) = (self.cursor.eat("!"), self.set()?);
                if is_complemented {
                    set = self.set_count + self.complemented.intern(set);
                }
                if word == "Inf" { Condition::Inf(set) } else { Condition::Fin(set) }
            }
            _ => return Err(start.expected("`Inf`, `Fin`, `t` or `f`")),
        };
        self.cursor.expect(")").map(|()| condition)
    }

    fn set(&mut self) -> Result<u32, Diagnostic> {
        Ok(self.below(self.set_count as usize, "an acceptance set")? as u32)
    }

    fn label(&mut self) -> Result<Label, Diagnostic> {
        let sum = self.sum(Self::simple_label)?;
        // From the right, where the later variables usually are: each step then adds one node.
        let label = sum.into_iter().try_rfold(Label::FALSE, |sum, product| {
            let product = product.into_iter().try_rfold(Label::TRUE, |a, b| self.cx.and(a, b))?;
            self.cx.or(sum, product)
        });
        self.cursor.paid(label)
    }

    fn simple_label(&mut self) -> Result<Label, Diagnostic> {
        let mut is_negated = false;
        while self.cursor.eat("!") {
            is_negated ^= true;
        }
        let start = *self.cursor;
        let label = if self.cursor.eat_keyword("t") {
            Label::TRUE
        } else if self.cursor.eat_keyword("f") {
            Label::FALSE
        } else if self.cursor.eat("(") {
            let inner = self.label()?;
            self.cursor.expect(")").map(|()| inner)?
        } else if self.cursor.eat("@") {
            let name = self.cursor.advance(self.cursor.peek_word().len());
            *self.aliases.get(name).ok_or_else(|| start.fault("this alias is not yet defined"))?
        } else {
            let index = number(self.cursor, "a proposition's number, an alias, `t` or `f`")?;
            check_count(index.saturating_add(1), "propositions", &start)?;
            if self.greatest_mention.is_none_or(|(greatest, _)| greatest < index) {
                self.greatest_mention = Some((index, start));
            }
            start.paid(self.cx.variable(index as u32))?
        };
        if is_negated { start.paid(self.cx.not(label)) } else { Ok(label) }
    }

    fn bracketed_label(&mut self) -> Result<Option<Label>, Diagnostic> {
        let label = self.cursor.eat("[").then(|| self.label()).transpose()?;
        label.map(|label| self.cursor.expect("]").map(|()| label)).transpose()
    }

    fn marks(&mut self) -> Result<Marks, Diagnostic> {
        let mut marks = Marks::new();
        if self.cursor.eat("{") {
            while !self.cursor.eat("}") {
                marks.insert(self.set()?);
            }
        }
        Ok(marks)
    }

    fn state(&mut self) -> Result<(), Diagnostic> {
        let state_label = self.bracketed_label()?;
        let (start, state) = (*self.cursor, self.state_number()?);
        if self.cursor.sees("\"") {
            string(self.cursor)?;
        }
        let (state_marks, mut row) = (self.marks()?, Vec::new());
        let has_labels = state_label.is_none() && self.cursor.sees("[");
        while self.cursor.rest().starts_with(|next: char| next == '[' || next.is_ascii_digit()) {
            if self.cursor.sees("[") != has_labels {
                return Err(self.cursor.fault("label either a state, all its edges, or neither"));
            }
            let label = self.bracketed_label()?.or(state_label);
            let label = label.map_or_else(|| self.letter(row.len()), Ok)?;
            let (targets, own) = (self.targets()?, &self.marks()? | &state_marks);
            self.cursor
                .paid(self.cx.meter.hold(128 + 8 * (own.len() + self.complemented.len())))?;
            let outside = self.complemented.iter().zip(self.set_count..);
            let outside = outside.filter(|(set, _)| !own.contains(set)).map(|(_, mark)| mark);
            row.push(Transition { label, marks: &outside.collect() | &own, targets });
        }
        let is_implicit = state_label.is_none() && !has_labels && !row.is_empty();
        if is_implicit && Some(row.len()) != 1_usize.checked_shl(self.names.len() as u32) {
            return Err(start.fault("without labels, a state needs one edge for each letter"));
        }
        match self.states[state].replace(row) {
            Some(_) => Err(start.fault("this state is listed twice")),
            None => Ok(()),
        }
    }

    /// The letter in which each proposition has the value of its bit of `number`.
    fn letter(&mut self, number: usize) -> Result<Label, Diagnostic> {
        let letter = (0..self.names.len() as u32).try_rfold(Label::TRUE, |letter, variable| {
            let is_true = number.checked_shr(variable).is_some_and(|bits| bits & 1 == 1);
            let holds = self.cx.variable(variable)?;
            let literal = if is_true { holds } else { self.cx.not(holds)? };
            self.cx.and(literal, letter)
        });
        self.cursor.paid(letter)
    }
}
