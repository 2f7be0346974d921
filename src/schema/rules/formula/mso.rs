//! The syntax of MSO sentences. A variable that begins with a capital stands for a set.
//!
//! The parser is recursive descent, from the loosest operator to the tightest. The logic has few
//! primitives, and the other relations are abbreviations: `child(x, y)` is one step of "is above".
//! A variable is numbered by the depth of its quantifier, so in `(exists x: …) and (exists y: …)`
//! both have the number 0.

use alloc::{boxed::Box, format, vec, vec::Vec};

use super::{
    Labels,
    condition::{Comparison, Condition},
};
use crate::{
    automata::ranked::logic::{Formula, Relation, Variable},
    schema::{
        Diagnostic,
        rules::{cursor::Cursor, names::literal},
    },
};

/// The greatest `n` in `child(x, y, n)`, whose definition is as deep.
const LAST_CHILD: usize = 64;

pub(in crate::schema::rules) fn read(
    cursor: &mut Cursor<'_>,
    labels: &mut Labels<'_>,
) -> Result<Formula, Diagnostic> {
    Parser { cursor, labels, scope: Vec::new() }.formula()
}

struct Parser<'p, 's, 'n> {
    cursor: &'p mut Cursor<'s>,
    labels: &'p mut Labels<'n>,
    /// The variables that are bound, the innermost last.
    scope: Vec<(&'s str, Variable)>,
}

impl Parser<'_, '_, '_> {
    fn formula(&mut self) -> Result<Formula, Diagnostic> {
        self.cursor.enter()?;
        let mut formula = self.or()?;
        if self.cursor.eat("->") {
            formula = formula.implies(self.formula()?);
        } else if self.cursor.eat("<->") {
            formula = Formula::Iff(Box::new([formula, self.formula()?]));
        }
        self.cursor.leave();
        Ok(formula)
    }

    fn or(&mut self) -> Result<Formula, Diagnostic> {
        self.list("or", Self::and).map(Formula::any)
    }

    fn and(&mut self) -> Result<Formula, Diagnostic> {
        self.list("and", Self::unary).map(Formula::all)
    }

    fn list(
        &mut self,
        separator: &str,
        item: fn(&mut Self) -> Result<Formula, Diagnostic>,
    ) -> Result<Vec<Formula>, Diagnostic> {
        let mut items = vec![item(self)?];
        while self.cursor.eat_keyword(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn unary(&mut self) -> Result<Formula, Diagnostic> {
        let mut is_negated = false;
        while self.cursor.eat_keyword("not") {
            is_negated = !is_negated;
        }
        let formula = if self.cursor.eat_keyword("exists") {
            self.quantified(Formula::exists)?
        } else if self.cursor.eat_keyword("forall") {
            self.quantified(Formula::for_all)?
        } else if self.cursor.eat("(") {
            let inner = self.formula()?;
            self.cursor.expect(")")?;
            inner
        } else {
            self.atom()?
        };
        Ok(if is_negated { formula.negated() } else { formula })
    }

    fn quantified(
        &mut self,
        bind: fn(Variable, Formula) -> Formula,
    ) -> Result<Formula, Diagnostic> {
        let (name, number) = (self.cursor.peek_word(), self.scope.len() as u32);
        if !name.starts_with(char::is_alphabetic) {
            return Err(self.cursor.expected("a variable"));
        }
        let kind =
            if name.starts_with(char::is_uppercase) { Variable::Set } else { Variable::Node };
        self.scope.push((self.cursor.advance(name.len()), kind(number)));
        let body = if self.cursor.eat(",") {
            self.cursor.enter()?;
            self.quantified(bind).inspect(|_| self.cursor.leave())?
        } else {
            self.cursor.expect(":")?;
            self.formula()?
        };
        self.scope.pop();
        Ok(bind(kind(number), body))
    }

    fn atom(&mut self) -> Result<Formula, Diagnostic> {
        self.labels.count(self.cursor)?;
        let word = self.cursor.peek_word();
        if self.cursor.eat_keyword("true") {
            return Ok(Formula::TRUE);
        } else if self.cursor.eat_keyword("false") {
            return Ok(Formula::TRUE.negated());
        } else if word.is_empty() {
            return Err(self.cursor.expected("a formula"));
        } else if self.cursor.sees_after(word.len(), "(") {
            return self.relation(word);
        }
        let x = self.node()?;
        if self.cursor.eat("=") {
            Ok(Formula::Related(Relation::Same, x, self.node()?))
        } else if self.cursor.eat("!=") {
            Ok(Formula::distinct(x, self.node()?))
        } else if self.cursor.eat_keyword("in") {
            Ok(Formula::In(x, self.variable(true)?))
        } else if self.cursor.eat_keyword("is") {
            let names = self.labels.names.element(self.cursor)?;
            Ok(Formula::Has(x, self.labels.label(Condition::Name(names))))
        } else if self.cursor.eat_keyword("has") {
            let attribute = self.attribute()?;
            Ok(Formula::Has(x, self.labels.label(attribute)))
        } else {
            Err(self.cursor.expected("`=`, `!=`, `in`, `is` or `has`"))
        }
    }

    fn attribute(&mut self) -> Result<Condition, Diagnostic> {
        self.cursor.expect("@")?;
        let names = self.labels.names.attribute(self.cursor)?;
        let comparison = match self.cursor.eat("=") {
            true if names.is_finite() => Comparison::Equal(literal(self.cursor)?),
            true => return Err(self.cursor.limit("comparing a wildcard is not implemented")),
            false => Comparison::Any,
        };
        Ok(Condition::Attribute(names, comparison))
    }

    fn relation(&mut self, name: &str) -> Result<Formula, Diagnostic> {
        if !matches!(name, "root" | "leaf" | "child" | "next" | "descendant" | "later") {
            let all = "`root`, `leaf`, `child`, `next`, `descendant` or `later`";
            return Err(self.cursor.expected(all));
        }
        self.cursor.advance(name.len());
        self.cursor.expect("(")?;
        let x = self.node()?;
        let formula = match name {
            "root" => Formula::root(x),
            "leaf" => Formula::leaf(x),
            _ => {
                self.cursor.expect(",")?;
                let y = self.node()?;
                match name {
                    "child" if self.cursor.eat(",") => Formula::child_at(self.position()?, x, y),
                    "child" => Formula::step(Relation::Above, x, y),
                    "next" => Formula::step(Relation::Before, x, y),
                    "descendant" => Formula::strictly(Relation::Above, x, y),
                    _ => Formula::strictly(Relation::Before, x, y),
                }
            }
        };
        self.cursor.expect(")")?;
        Ok(formula)
    }

    fn position(&mut self) -> Result<usize, Diagnostic> {
        let start = *self.cursor;
        match self.cursor.number("a child's number")? {
            0 => Err(start.fault("children are counted from 1")),
            number @ ..=LAST_CHILD => Ok(number - 1),
            _ => Err(start.limit(format!("this number is above the limit of {LAST_CHILD}"))),
        }
    }

    fn node(&mut self) -> Result<Variable, Diagnostic> {
        self.variable(false)
    }

    fn variable(&mut self, is_set: bool) -> Result<Variable, Diagnostic> {
        let name = self.cursor.peek_word();
        if name.is_empty() || name.starts_with(char::is_uppercase) != is_set {
            let what = if is_set { "a set, named with a capital" } else { "a node's variable" };
            return Err(self.cursor.expected(what));
        }
        let Some(&(_, variable)) = self.scope.iter().rfind(|(bound, _)| *bound == name) else {
            return Err(self.cursor.fault(format!("no quantifier binds `{name}`")));
        };
        self.cursor.advance(name.len());
        Ok(variable)
    }
}
