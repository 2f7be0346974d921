//! Path rules: the part of XPath 1.0 that is propositional dynamic logic (PDL), with a star and
//! three more axes.
//!
//! PDL has paths, made of moves and tests, and the formula `<path> f`, which holds where the path
//! leads to a node at which `f` does. An axis is a path of moves, and a predicate is a test. So
//! `//a[b]` becomes `<down; down*> (a and <down> b)`, which is asked of the document node. The
//! translation is linear.
//!
//! Text nodes are not modelled, so whatever could select one is refused. This file reads the
//! operators between paths.

mod meaning;
mod steps;

use alloc::{format, string::String, vec::Vec};

use super::{
    Labels,
    condition::{Comparison, Condition},
};
use crate::{
    automata::ranked::logic::{NodeId, Pdl},
    schema::{
        Diagnostic,
        rules::{cursor::Cursor, names::literal},
    },
};
use meaning::{Filter, Selection};

/// Reads an expression, as a formula for the document node.
pub(in crate::schema::rules) fn read(
    cursor: &mut Cursor<'_>,
    labels: &mut Labels<'_>,
) -> Result<(Pdl, NodeId), Diagnostic> {
    let mut parser = Parser { cursor, labels, pdl: Pdl::default(), is_at_root: true, absolutes: 0 };
    let value = parser.or()?;
    let filter = parser.truth(value)?;
    let formula = parser.formula(filter);
    Ok((parser.pdl, formula))
}

enum Value {
    Truth(Filter),
    Nodes(Vec<Selection>),
    Literal(String),
}

struct Parser<'p, 's, 'n> {
    cursor: &'p mut Cursor<'s>,
    labels: &'p mut Labels<'n>,
    pdl: Pdl,
    /// Whether the context is the document node, so that `/` need not climb there.
    is_at_root: bool,
    /// How many paths have relied on that.
    absolutes: usize,
}

impl Parser<'_, '_, '_> {
    fn or(&mut self) -> Result<Value, Diagnostic> {
        self.cursor.enter()?;
        let mut value = self.and()?;
        while self.eat_operator("or") {
            let (left, right) = (self.truth(value)?, self.and()?);
            let right = self.truth(right)?;
            value = Value::Truth(self.either(left, right));
        }
        self.cursor.leave();
        Ok(value)
    }

    fn and(&mut self) -> Result<Value, Diagnostic> {
        let mut value = self.comparison()?;
        while self.eat_operator("and") {
            let (left, right) = (self.truth(value)?, self.comparison()?);
            let right = self.truth(right)?;
            value = Value::Truth(self.both(left, right));
        }
        Ok(value)
    }

    fn comparison(&mut self) -> Result<Value, Diagnostic> {
        let (left, operator) = (self.union()?, *self.cursor);
        let compare = match () {
            () if self.cursor.eat("=") => Comparison::Equal,
            () if self.cursor.eat("!=") => Comparison::Unequal,
            () => return Ok(left),
        };
        let ((Value::Nodes(nodes), Value::Literal(text))
        | (Value::Literal(text), Value::Nodes(nodes))) = (left, self.union()?)
        else {
            return Err(beyond(&operator, "comparing anything but an attribute with a literal"));
        };
        for selection in &nodes {
            match &selection.attribute {
                None => return Err(beyond(&operator, "comparing an element's text")),
                Some(names) if names.is_finite() => {}
                Some(_) => return Err(beyond(&operator, "comparing the values of a wildcard")),
            }
        }
        Ok(Value::Truth(self.any_of(nodes, &compare(text))))
    }

    fn union(&mut self) -> Result<Value, Diagnostic> {
        let mut value = self.operand()?;
        while let bar = *self.cursor
            && self.cursor.eat("|")
        {
            let (Value::Nodes(mut nodes), Value::Nodes(more)) = (value, self.operand()?) else {
                return Err(bar.fault("`|` needs a path on each side"));
            };
            nodes.extend(more);
            value = Value::Nodes(nodes);
        }
        if self.cursor.rest().starts_with(['<', '>']) {
            return Err(beyond(self.cursor, "comparing by order"));
        }
        let is_arithmetic = self.cursor.rest().starts_with(['+', '-', '*'])
            || matches!(self.cursor.peek_name(), "div" | "mod");
        if is_arithmetic { Err(beyond(self.cursor, "arithmetic")) } else { Ok(value) }
    }

    fn operand(&mut self) -> Result<Value, Diagnostic> {
        self.labels.count(self.cursor)?;
        let (name, rest) = (self.cursor.peek_name(), self.cursor.rest());
        if self.cursor.sees_literal() {
            literal(self.cursor).map(Value::Literal)
        } else if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
            Err(beyond(self.cursor, "a number or a position"))
        } else if rest.starts_with('$') {
            Err(beyond(self.cursor, "a variable"))
        } else if rest.starts_with('-') {
            Err(beyond(self.cursor, "arithmetic"))
        } else if matches!(name, "not" | "boolean" | "true" | "false") && self.sees_call(name) {
            self.call(name).map(Value::Truth)
        } else {
            self.path()
        }
    }

    fn call(&mut self, name: &str) -> Result<Filter, Diagnostic> {
        self.cursor.advance(name.len());
        self.cursor.expect("(")?;
        let filter = match name {
            "true" | "false" => Condition::constant(name == "true").into(),
            _ => self.or().and_then(|value| self.truth(value))?,
        };
        self.cursor.expect(")")?;
        Ok(if name == "not" { self.negated(filter) } else { filter })
    }

    fn eat_operator(&mut self, name: &str) -> bool {
        self.cursor.peek_name() == name && self.cursor.eat(name)
    }

    fn sees_call(&self, name: &str) -> bool {
        !name.is_empty() && self.cursor.sees_after(name.len(), "(")
    }

    fn truth(&mut self, value: Value) -> Result<Filter, Diagnostic> {
        match value {
            Value::Truth(filter) => Ok(filter),
            Value::Nodes(nodes) => Ok(self.any_of(nodes, &Comparison::Any)),
            Value::Literal(_) => Err(beyond(self.cursor, "a literal outside a comparison")),
        }
    }
}

/// The refusal of what XPath has and rules do not.
fn beyond(at: &Cursor<'_>, what: &str) -> Diagnostic {
    at.limit(format!("{what} is beyond the XPath that rules can use"))
}
