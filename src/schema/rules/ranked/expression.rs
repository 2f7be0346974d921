//! The syntax of regular tree expressions. Neither reading nor writing recurses.
//!
//! `cons(a, $x)*$x .$x nil` is the lists of `a`: the star puts the tree into its own hole `$x` any
//! number of times, and `.$x` fills the last hole with `nil`. An expression that is made from an
//! automaton can nest very deeply, so the parser keeps a stack of open brackets, and the writer one
//! of pending pieces. Both are linear in the text.

use alloc::{format, string::String, vec, vec::Vec};

use crate::{
    automata::{
        Alphabet, Automaton, Budget, Meter, OverBudget, Pool, Symbol,
        ranked::expression::{Expression, ExpressionError, Hole, Part, PartId},
    },
    schema::{
        Diagnostic,
        rules::cursor::{Cursor, is_word_char},
    },
};

pub(in crate::schema::rules) fn read(
    cursor: &mut Cursor<'_>,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Result<Automaton, Diagnostic> {
    let start = *cursor;
    let (expression, holes, offsets) = Default::default();
    let mut parser = Parser { cursor, alphabet, meter, expression, holes, offsets };
    parser.whole()?;
    parser.expression.to_automaton(alphabet, parser.meter).map_err(|error| match error {
        ExpressionError::OverBudget(error) => start.source.over_budget(start.offset, error),
        ExpressionError::Unfilled(part) => {
            start.source.fault(parser.offsets[part.0], "no `.` fills this hole")
        }
    })
}

/// What has been read since an opening bracket.
#[derive(Default)]
struct Level {
    /// The symbol before the bracket, and its offset.
    head: Option<(Symbol, usize)>,
    children: Vec<PartId>,
    alternatives: Vec<PartId>,
    /// What the next operand is to be filled into.
    unfilled: Option<(PartId, Hole)>,
}

struct Parser<'p, 's> {
    cursor: &'p mut Cursor<'s>,
    alphabet: &'p Alphabet,
    meter: &'p mut Meter,
    expression: Expression,
    holes: Pool<String>,
    /// For each part, where it stands.
    offsets: Vec<usize>,
}

impl Parser<'_, '_> {
    fn whole(&mut self) -> Result<(), Diagnostic> {
        let (mut level, mut outer) = (Level::default(), Vec::new());
        loop {
            let mut operand = self.operand(&mut level, &mut outer)?;
            while let Some(whole) = self.operators(operand, &mut level)? {
                if outer.is_empty() {
                    return Ok(());
                }
                level.children.push(whole);
                if level.head.is_some() && self.cursor.eat(",") {
                    break;
                }
                self.cursor.expect(")")?;
                let Level { head, children, .. } =
                    core::mem::replace(&mut level, outer.pop().unwrap_or_default());
                operand = head.map_or(Ok(whole), |head| self.node(head, children))?;
            }
        }
    }

    /// Opens any brackets, and reads the leaf that follows.
    fn operand(&mut self, level: &mut Level, outer: &mut Vec<Level>) -> Result<PartId, Diagnostic> {
        loop {
            self.pay()?;
            let offset = self.cursor.offset;
            let head = if self.cursor.eat("(") {
                None
            } else if self.cursor.eat_keyword("_") {
                return Ok(self.add(Part::Anything, offset));
            } else if self.cursor.eat("[") {
                self.cursor.expect("]")?;
                return Ok(self.add(Part::Union(Vec::new()), offset));
            } else if self.cursor.sees("$") {
                return self.hole().map(|hole| self.add(Part::Hole(hole), offset));
            } else {
                let head = (self.cursor.symbol(self.alphabet)?, offset);
                if !self.cursor.eat("(") || self.cursor.eat(")") {
                    return self.node(head, Vec::new());
                }
                Some(head)
            };
            outer.push(core::mem::replace(level, Level { head, ..Level::default() }));
        }
    }

    /// Reads what follows an operand. Gives the level's expression, unless another operand is due.
    fn operators(
        &mut self,
        mut part: PartId,
        level: &mut Level,
    ) -> Result<Option<PartId>, Diagnostic> {
        let offset = self.cursor.offset;
        while self.cursor.eat("*") {
            part = self.hole().map(|hole| self.add(Part::Iterate(part, hole), offset))?;
        }
        if let Some((body, hole)) = level.unfilled.take() {
            part = self.add(Part::Fill(body, hole, part), offset);
        }
        if self.cursor.eat(".") {
            level.unfilled = Some((part, self.hole()?));
            return Ok(None);
        }
        level.alternatives.push(part);
        if self.cursor.eat("|") {
            return Ok(None);
        }
        Ok(Some(self.add(Part::Union(core::mem::take(&mut level.alternatives)), offset)))
    }

    fn node(
        &mut self,
        (symbol, offset): (Symbol, usize),
        children: Vec<PartId>,
    ) -> Result<PartId, Diagnostic> {
        let (name, arity) = (self.alphabet.name(symbol), self.alphabet.arity(symbol));
        if children.len() != arity {
            let message = format!("`{name}` has arity {arity}, but here it has {}", children.len());
            return Err(self.cursor.source.fault(offset, message));
        }
        Ok(self.add(Part::Node(symbol, children), offset))
    }

    fn hole(&mut self) -> Result<Hole, Diagnostic> {
        self.pay()?;
        self.cursor.expect("$")?;
        Ok(Hole(self.holes.intern(self.cursor.word("the name of a hole")?)))
    }

    /// Pays for an operand or an operator, and for the union around it.
    fn pay(&mut self) -> Result<(), Diagnostic> {
        self.cursor.paid(self.meter.hold(320))
    }

    fn add(&mut self, part: Part, offset: usize) -> PartId {
        self.offsets.push(offset);
        self.expression.add(part)
    }
}

impl Automaton {
    /// A file of rules that gives this language as a regular tree expression.
    ///
    /// # Errors
    /// If the budget runs out: the expression can be exponentially longer than the automaton.
    pub fn to_expression(&self, budget: Budget) -> Result<String, OverBudget> {
        let (expression, alphabet) = (self.eliminate_states(budget)?, self.alphabet());
        let declare =
            |symbol| format!("{}:{}", quoted(alphabet.name(symbol)), alphabet.arity(symbol));
        let symbols = alphabet.symbols().map(declare).collect::<Vec<_>>().join(", ");
        let mut text = format!("alphabet {symbols}\nrequire language: expression {{\n  ");
        let mut pending = vec![Item::Part(PartId(expression.parts.len() - 1), Precedence::Union)];
        while let Some(item) = pending.pop() {
            match item {
                Item::Text(piece) => text += &piece,
                Item::Part(part, least) => {
                    let items = spell(&expression.parts[part.0], least, alphabet);
                    pending.extend(items.into_iter().rev());
                }
            }
        }
        Ok(text + "\n}\n")
    }
}

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Union,
    Fill,
    Operand,
}

/// Something yet to be written.
enum Item {
    Text(String),
    /// In brackets, unless it binds this tightly.
    Part(PartId, Precedence),
}

fn spell(part: &Part, least: Precedence, alphabet: &Alphabet) -> Vec<Item> {
    let list = |parts: &[PartId], separator: &str| -> Vec<Item> {
        let items = |&part| [Item::Text(separator.into()), Item::Part(part, Precedence::Union)];
        parts.iter().flat_map(items).skip(1).collect()
    };
    let bracketed = |head: &str, items: Vec<Item>| {
        let [open, close] = [format!("{head}("), ")".into()].map(Item::Text);
        [open].into_iter().chain(items).chain([close]).collect()
    };
    let (precedence, items) = match part {
        Part::Anything => return vec![Item::Text("_".into())],
        Part::Hole(Hole(hole)) => return vec![Item::Text(format!("${hole}"))],
        Part::Node(symbol, children) => {
            let name = quoted(alphabet.name(*symbol));
            return match children[..] {
                [] => vec![Item::Text(name)],
                _ => bracketed(&name, list(children, ", ")),
            };
        }
        Part::Union(parts) if parts.is_empty() => return vec![Item::Text("[]".into())],
        Part::Union(parts) => (Precedence::Union, list(parts, " | ")),
        &Part::Fill(body, Hole(hole), filling) => {
            let (sign, filling) = (format!(" .${hole} "), Item::Part(filling, Precedence::Operand));
            (Precedence::Fill, vec![Item::Part(body, Precedence::Fill), Item::Text(sign), filling])
        }
        &Part::Iterate(body, Hole(hole)) => {
            return vec![Item::Part(body, Precedence::Operand), Item::Text(format!("*${hole}"))];
        }
    };
    if precedence < least { bracketed("", items) } else { items }
}

fn quoted(name: &str) -> String {
    match name != "_" && name.chars().all(is_word_char) {
        true => name.into(),
        false => format!("\"{}\"", name.replace('"', "\"\"")),
    }
}
