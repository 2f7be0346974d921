//! Brzozowski's derivatives: what is left of an expression once an attribute, a child or text has
//! been read.
//!
//! Derivatives are the states of a deterministic automaton, made only when they are needed. A
//! content matches if the last derivative is nullable.
//!
//! ```text
//! (a, b) | (a, c)   by a   is   b | c
//! a{2,25000}        by a   is   a{1,24999}
//! a & b & c         by b   is   a & c
//! ```
//!
//! So counts and interleavings are never unfolded. An attribute may be taken from anywhere in a
//! sequence, since attributes have no order. A derivative visits each shared subexpression once,
//! and interning makes equal derivatives one id.

use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::normal_form::Model;
use crate::automata::{
    Meter, OverBudget,
    hedge::{ContentStateId, Expr, ExprId, NameSet, QName, TypeId, UNBOUNDED, ValueId},
};

/// The steps that a visit to one expression costs.
pub(in crate::questions) const VISIT: usize = 32;

/// What is read.
#[derive(Clone, Copy)]
pub(in crate::questions) enum Letter<'a> {
    /// An attribute, whose value is one of just these datatypes.
    Attribute(&'a QName, &'a [ValueId]),
    /// A child that has just these types.
    Child(&'a QName, &'a [TypeId]),
    /// Text that is not white space.
    Text,
    /// All of an element's text, which is a value of just these datatypes.
    Value(&'a [ValueId]),
}

impl Letter<'_> {
    /// The steps that it takes to tell whether a leaf reads it.
    fn cost(self) -> usize {
        4 + match self {
            Self::Attribute(_, values) | Self::Value(values) => values.len() / 8,
            Self::Child(_, types) => types.len() / 8,
            Self::Text => 0,
        }
    }
}

type Memo = HashMap<ExprId, ExprId>;
type Renaming<'a> = &'a dyn Fn(&NameSet) -> Option<NameSet>;

impl Model {
    /// What may follow `letter` in `expr`.
    pub fn derivative(
        &mut self,
        expr: ExprId,
        letter: Letter<'_>,
        meter: &mut Meter,
    ) -> Result<ExprId, OverBudget> {
        meter.work(letter.cost())?;
        // A wildcard that yields does not match a child that an element particle here has the name
        // of.
        let valid_types;
        let letter = match letter {
            Letter::Child(name, types)
                if self.has_yielding(types) && self.has_competitor(expr, name) =>
            {
                valid_types =
                    Vec::from_iter(types.iter().copied().filter(|&of| !self.of(of).yields));
                Letter::Child(name, &valid_types)
            }
            other => other,
        };
        let rest = self.derive(expr, letter, &mut Memo::new(), meter)?;
        meter.hold(16 * self.update_facts())?;
        Ok(rest)
    }

    fn has_yielding(&self, types: &[TypeId]) -> bool {
        types.iter().any(|&of| self.of(of).yields)
    }

    /// Whether `expr` may begin with a child `name` whose type does not yield.
    fn has_competitor(&self, expr: ExprId, name: &QName) -> bool {
        self.children(&[expr], true)
            .iter()
            .any(|&(names, of)| !self.of(of).yields && names.contains(name))
    }

    /// `expr` with other names for those of its attributes for which `rename` gives any.
    pub fn rename_attributes(
        &mut self,
        expr: ExprId,
        rename: Renaming<'_>,
        meter: &mut Meter,
    ) -> Result<ExprId, OverBudget> {
        let renamed = self.rename(expr, rename, &mut Memo::new(), meter)?;
        meter.hold(16 * self.update_facts())?;
        Ok(renamed)
    }

    /// What is left of `expr` when the start tag ends.
    pub fn end_start_tag(&mut self, expr: ExprId, meter: &mut Meter) -> Result<ExprId, OverBudget> {
        self.rename_attributes(expr, &|_| Some(NameSet::default()), meter)
    }

    /// The attributes in `exprs`.
    pub fn attributes(&self, exprs: &[ExprId]) -> Vec<(&NameSet, ValueId)> {
        let leaves = self.leaves(exprs, false, |id| self.facts(id).has_attributes).into_iter();
        let attribute = |leaf| match &self[leaf] {
            Expr::Attribute(names, value) => Some((names, *value)),
            _ => None,
        };
        leaves.filter_map(attribute).collect()
    }

    /// The children in `exprs`, or only those that may come first.
    pub fn children(&self, exprs: &[ExprId], only_first: bool) -> Vec<(&NameSet, TypeId)> {
        let leaves = self.leaves(exprs, only_first, |id| self.facts(id).has_elements).into_iter();
        let child = |leaf| match &self[leaf] {
            Expr::Element(names, of) => Some((names, *of)),
            _ => None,
        };
        leaves.filter_map(child).collect()
    }

    /// The datatypes that all of the text may have in `exprs`.
    pub fn values(&self, exprs: &[ExprId]) -> Vec<ValueId> {
        let value = |leaf| if let Expr::Value(value) = self[leaf] { Some(value) } else { None };
        self.leaves(exprs, false, |_| true).into_iter().filter_map(value).collect()
    }

    /// The leaves of `exprs`, without entering an expression that is not wanted.
    fn leaves(
        &self,
        exprs: &[ExprId],
        only_first: bool,
        is_wanted: impl Fn(ExprId) -> bool,
    ) -> Vec<ExprId> {
        let (mut leaves, mut seen) = (Vec::new(), HashSet::new());
        let (mut states, mut seen_states) = (Vec::new(), HashSet::new());
        let mut stack = Vec::from_iter(exprs.iter().rev().copied());
        while let Some(id) = stack.pop() {
            match &self[id] {
                _ if !is_wanted(id) || !seen.insert(id) => {}
                Expr::From(state) => states.push(*state),
                Expr::Sequence(parts) if only_first => {
                    stack.extend(parts[..self.leading(parts)].iter().rev());
                }
                expr if expr.parts().is_empty() => leaves.push(id),
                expr => stack.extend(expr.parts().iter().rev()),
            }
        }
        while let Some(state) = states.pop() {
            for &(child, to) in &self.state(state).steps {
                leaves.extend(seen.insert(child).then_some(child));
                states.extend((!only_first && seen_states.insert(to)).then_some(to));
            }
        }
        leaves
    }

    /// How many parts of a sequence may match its first letter.
    fn leading(&self, parts: &[ExprId]) -> usize {
        parts
            .iter()
            .position(|&part| !self.facts(part).is_nullable)
            .map_or(parts.len(), |at| at + 1)
    }

    fn reads(&self, leaf: ExprId, letter: Letter<'_>) -> bool {
        match (&self[leaf], letter) {
            (Expr::Attribute(names, value), Letter::Attribute(name, values)) => {
                values.contains(value) && names.contains(name)
            }
            (Expr::Element(names, of), Letter::Child(name, types)) => {
                types.contains(of) && names.contains(name)
            }
            (Expr::Value(value), Letter::Value(values)) => values.contains(value),
            _ => false,
        }
    }

    fn derive(
        &mut self,
        id: ExprId,
        letter: Letter<'_>,
        memo: &mut Memo,
        meter: &mut Meter,
    ) -> Result<ExprId, OverBudget> {
        let is_attribute = matches!(letter, Letter::Attribute(..));
        match (&self[id], letter) {
            _ if is_attribute && !self.facts(id).has_attributes => return Ok(ExprId::NOTHING),
            (Expr::Text | Expr::From(_), Letter::Text) => return Ok(id),
            (&Expr::From(state), _) => return self.step(state, letter, meter),
            (leaf, _) if leaf.parts().is_empty() => {
                return Ok(if self.reads(id, letter) { ExprId::EMPTY } else { ExprId::NOTHING });
            }
            _ => {}
        }
        if let Some(&known) = memo.get(&id) {
            return Ok(known);
        }
        let expr = self[id].clone();
        let parts = expr.parts();
        meter.work(VISIT + letter.cost() * parts.len())?;
        let is_ordered = matches!(expr, Expr::Sequence(_)) && !is_attribute;
        let mut ways = Vec::new();
        for at in 0..if is_ordered { self.leading(parts) } else { parts.len() } {
            let rest = self.derive(parts[at], letter, memo, meter)?;
            let exprs = &mut self.grammar.hedge.exprs;
            ways.push(match expr {
                _ if rest == ExprId::NOTHING => continue,
                Expr::Choice(_) => rest,
                Expr::Repeat { body, min, max } => {
                    let max = if max == UNBOUNDED { max } else { max - 1 };
                    let again = exprs.repeat(body, min.saturating_sub(1), max);
                    exprs.sequence([rest, again])
                }
                _ => {
                    meter.work(4 * parts.len())?;
                    let before = if is_ordered { &[] } else { &parts[..at] };
                    exprs.rebuilt(&expr, [before, &[rest], &parts[at + 1..]].concat())
                }
            });
        }
        let rest = self.grammar.hedge.exprs.choice(ways);
        memo.insert(id, rest);
        Ok(rest)
    }

    fn step(
        &mut self,
        state: ContentStateId,
        letter: Letter<'_>,
        meter: &mut Meter,
    ) -> Result<ExprId, OverBudget> {
        let steps = &self.state(state).steps;
        meter.work(VISIT + letter.cost() * steps.len())?;
        let targets =
            Vec::from_iter(steps.iter().filter(|it| self.reads(it.0, letter)).map(|it| it.1));
        let exprs = &mut self.grammar.hedge.exprs;
        let ways = Vec::from_iter(targets.into_iter().map(|to| exprs.starting_at(to)));
        Ok(exprs.choice(ways))
    }

    fn rename(
        &mut self,
        id: ExprId,
        rename: Renaming<'_>,
        memo: &mut Memo,
        meter: &mut Meter,
    ) -> Result<ExprId, OverBudget> {
        if !self.facts(id).has_attributes {
            return Ok(id);
        }
        if let Expr::Attribute(ref names, value) = self[id] {
            return Ok(rename(names).map_or(id, |it| self.grammar.hedge.exprs.attribute(it, value)));
        }
        if let Some(&known) = memo.get(&id) {
            return Ok(known);
        }
        let expr = self[id].clone();
        meter.work(VISIT + 4 * expr.parts().len())?;
        let mut parts = Vec::new();
        for &part in expr.parts() {
            parts.push(self.rename(part, rename, memo, meter)?);
        }
        let renamed =
            if parts == expr.parts() { id } else { self.grammar.hedge.exprs.rebuilt(&expr, parts) };
        memo.insert(id, renamed);
        Ok(renamed)
    }
}
