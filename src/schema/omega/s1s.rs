//! S1S, written like the MSO of rules: `forall x: request(x) -> exists y: x < y and answer(y)`.
//!
//! A variable that begins with a capital is a set of positions. A set that is not bound is a
//! proposition, so `request(x)` and `x in request` are the same.

use alloc::{format, string::String, vec, vec::Vec};

use super::{Cursor, Diagnostic, check_count, proposition, string};
use crate::automata::{
    Meter, Pool,
    omega::{
        Property,
        logic::{
            FIRST_BOUND,
            ltl::{Formula, Ltl},
            s1s::{S1s, Term},
        },
        property::Definition,
    },
};

struct Reader<'c, 's> {
    cursor: &'c mut Cursor<'s>,
    names: Pool<String>,
    /// The bound variables, from the outermost.
    scope: Vec<&'s str>,
    meter: &'c mut Meter,
}

pub(super) fn read(cursor: &mut Cursor<'_>, meter: &mut Meter) -> Result<Property, Diagnostic> {
    let mut reader = Reader { cursor, names: Pool::default(), scope: Vec::new(), meter };
    let sentence = reader.formula()?;
    Ok(Property(Definition::S1s(reader.names.to_vec(), sentence)))
}

fn is_set(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

fn all(mut parts: Vec<S1s>) -> S1s {
    if parts.len() == 1 { parts.remove(0) } else { S1s::All(parts) }
}

impl Reader<'_, '_> {
    fn formula(&mut self) -> Result<S1s, Diagnostic> {
        self.cursor.enter()?;
        let first = self.disjunction()?;
        let formula = if self.cursor.eat("->") {
            !all(vec![first, !self.formula()?])
        } else if self.cursor.eat("<->") {
            S1s::Same([first, self.formula()?].into())
        } else {
            first
        };
        self.cursor.leave();
        Ok(formula)
    }

    fn disjunction(&mut self) -> Result<S1s, Diagnostic> {
        let mut negations = vec![!self.conjunction()?];
        while self.cursor.eat_keyword("or") {
            negations.push(!self.conjunction()?);
        }
        Ok(!all(negations))
    }

    fn conjunction(&mut self) -> Result<S1s, Diagnostic> {
        let mut parts = vec![self.literal()?];
        while self.cursor.eat_keyword("and") {
            parts.push(self.literal()?);
        }
        Ok(all(parts))
    }

    fn literal(&mut self) -> Result<S1s, Diagnostic> {
        self.cursor.paid(self.meter.hold(1024))?;
        let mut is_negated = false;
        while self.cursor.eat_keyword("not") {
            is_negated ^= true;
        }
        let operand = match self.cursor.peek_word() {
            word @ ("exists" | "forall") => self.quantified(word)?,
            word @ ("true" | "false") => {
                self.cursor.advance(word.len());
                S1s::Atom(Ltl::build(|_| Formula::constant(word == "true")))
            }
            "" if self.cursor.eat("(") => {
                let inner = self.formula()?;
                self.cursor.expect(")").map(|()| inner)?
            }
            "" if !self.cursor.sees("\"") => return Err(self.cursor.expected("a formula")),
            word if word.is_empty() || self.cursor.sees_after(word.len(), "(") => {
                let set = self.set()?;
                self.cursor.expect("(")?;
                let term = self.term()?;
                self.cursor.expect(")").map(|()| S1s::member(term, set))?
            }
            _ => self.relation()?,
        };
        Ok(if is_negated { !operand } else { operand })
    }

    fn quantified(&mut self, quantifier: &str) -> Result<S1s, Diagnostic> {
        self.cursor.advance(quantifier.len());
        let (outer, mut sets, mut positions) = (self.scope.len(), Vec::new(), Vec::new());
        while self.scope.len() == outer || self.cursor.eat(",") {
            let name = self.cursor.peek_word();
            if !name.starts_with(char::is_alphabetic) {
                return Err(self.cursor.expected("a variable"));
            }
            let kind = if is_set(name) { &mut sets } else { &mut positions };
            kind.push(FIRST_BOUND + self.scope.len() as u32);
            self.scope.push(name);
            check_count(self.scope.len(), "bound variables", self.cursor)?;
            self.cursor.paid(self.meter.hold(1024))?;
            self.cursor.advance(name.len());
        }
        self.cursor.expect(":")?;
        let body = self.formula()?;
        self.scope.truncate(outer);
        Ok(match quantifier {
            "exists" => S1s::exists(&sets, &positions, body),
            _ => !S1s::exists(&sets, &positions, !body),
        })
    }

    fn relation(&mut self) -> Result<S1s, Diagnostic> {
        let left = self.term()?;
        if self.cursor.eat_keyword("in") {
            return Ok(S1s::member(left, self.set()?));
        }
        let sign = ["<=", "<", ">=", ">", "=", "!="].into_iter().find(|sign| self.cursor.eat(sign));
        let sign = sign.ok_or_else(|| self.cursor.expected("`in` or a comparison"))?;
        let right = self.term()?;
        let (at_most, at_least) = (S1s::at_most(left, right), S1s::at_most(right, left));
        Ok(match sign {
            "<=" => at_most,
            ">=" => at_least,
            "<" => !at_least,
            ">" => !at_most,
            "=" => all(vec![at_most, at_least]),
            _ => !all(vec![at_most, at_least]),
        })
    }

    fn bound(&self, name: &str) -> Option<u32> {
        self.scope.iter().rposition(|&bound| bound == name).map(|it| FIRST_BOUND + it as u32)
    }

    fn set(&mut self) -> Result<u32, Diagnostic> {
        let start = *self.cursor;
        let name = match self.cursor.peek_word() {
            "" if start.sees("\"") => string(self.cursor)?,
            "" => return Err(start.expected("a set or a proposition")),
            name => match self.bound(name) {
                Some(_) if !is_set(name) => {
                    return Err(start.fault(format!("`{name}` is a position, and a set is needed")));
                }
                Some(variable) => return self.cursor.expect(name).map(|()| variable),
                None => self.cursor.advance(name.len()).into(),
            },
        };
        proposition(&mut self.names, name, &start)
    }

    fn term(&mut self) -> Result<Term, Diagnostic> {
        let (start, name) = (*self.cursor, self.cursor.peek_word());
        let mut term = Term { variable: self.bound(name), offset: 0 };
        if !name.starts_with(char::is_alphabetic) {
            term.offset = self.cursor.number("a position")?;
        } else if term.variable.is_none() || is_set(name) {
            return Err(start.fault(format!("`{name}` is not a position that a quantifier binds")));
        } else {
            self.cursor.advance(name.len());
        }
        while self.cursor.eat("+") {
            term.offset = term.offset.saturating_add(self.cursor.number("a number")?);
        }
        check_count(term.offset, "steps in a term", &start)?;
        start.paid(self.meter.hold(64 * term.offset)).map(|()| term)
    }
}
