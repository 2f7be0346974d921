//! Monadic second-order logic on ordered trees, and its translation into automata.
//!
//! A formula becomes an automaton on trees whose nodes are marked with its free variables. *And*
//! is a product, *not* turns the verdicts round, and *exists* forgets a mark and determinizes.
//! Each of those can cost an exponential, so every intermediate automaton is minimized.

use alloc::{boxed::Box, vec, vec::Vec};

use super::marked::Marked;
use super::{Binary, Class, Label};
use crate::automata::budget::Meter;
use crate::automata::{Budget, OverBudget};

/// Stands for a node, or for a set of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Variable {
    Node(u32),
    Set(u32),
}

impl Variable {
    /// A node variable that is neither this one nor `other`.
    pub(super) fn fresh(self, other: Self) -> Self {
        let number = |(Self::Node(number) | Self::Set(number))| number;
        Self::Node(number(self).max(number(other)) + 1)
    }
}

/// How one node stands to another. Each holds between a node and itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Same,
    /// It is an ancestor.
    Above,
    /// It is an earlier sibling.
    Before,
}

/// A formula. Its translation recurses, so whoever builds it bounds its depth.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Has(Variable, Label),
    In(Variable, Variable),
    Related(Relation, Variable, Variable),
    Not(Box<Self>),
    All(Vec<Self>),
    Iff(Box<[Self; 2]>),
    Exists(Variable, Box<Self>),
}

impl Formula {
    pub(crate) const TRUE: Self = Self::All(Vec::new());

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }

    pub(crate) fn all(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self::All(parts) }
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::all(parts.into_iter().map(Self::negated).collect()).negated()
    }

    pub(crate) fn implies(self, conclusion: Self) -> Self {
        Self::any([self.negated(), conclusion])
    }

    pub(crate) fn exists(variable: Variable, body: Self) -> Self {
        Self::Exists(variable, Box::new(body))
    }

    pub(crate) fn for_all(variable: Variable, body: Self) -> Self {
        Self::exists(variable, body.negated()).negated()
    }

    pub(crate) fn distinct(x: Variable, y: Variable) -> Self {
        Self::Related(Relation::Same, x, y).negated()
    }

    /// That `x` is above or before `y`, and is not `y`.
    pub(crate) fn strictly(relation: Relation, x: Variable, y: Variable) -> Self {
        Self::All(vec![Self::Related(relation, x, y), Self::distinct(x, y)])
    }

    /// That `y` is a child of `x`, or its next sibling: nothing is strictly between them.
    pub(crate) fn step(relation: Relation, x: Variable, y: Variable) -> Self {
        let z = x.fresh(y);
        let between = vec![Self::strictly(relation, x, z), Self::strictly(relation, z, y)];
        let nothing_between = Self::exists(z, Self::All(between)).negated();
        Self::All(vec![Self::strictly(relation, x, y), nothing_between])
    }

    /// That `y` is the child of `x` at `position`, from 0.
    pub(crate) fn child_at(position: usize, x: Variable, y: Variable) -> Self {
        Self::All(vec![Self::step(Relation::Above, x, y), Self::sibling_at(position, y)])
    }

    fn sibling_at(position: usize, x: Variable) -> Self {
        let y = x.fresh(x);
        let Some(previous) = position.checked_sub(1) else {
            return Self::exists(y, Self::strictly(Relation::Before, y, x)).negated();
        };
        let parts = vec![Self::step(Relation::Before, y, x), Self::sibling_at(previous, y)];
        Self::exists(y, Self::All(parts))
    }

    pub(crate) fn root(x: Variable) -> Self {
        let y = x.fresh(x);
        Self::exists(y, Self::strictly(Relation::Above, y, x)).negated()
    }

    pub(crate) fn leaf(x: Variable) -> Self {
        let y = x.fresh(x);
        Self::exists(y, Self::strictly(Relation::Above, x, y)).negated()
    }

    /// The automaton of the trees in which this sentence has the value `wanted`.
    pub(crate) fn to_binary(
        &self,
        wanted: bool,
        classes: &[Class],
        budget: Budget,
    ) -> Result<Binary, OverBudget> {
        let meter = &mut Meter::new("the translation of the formula", budget);
        self.compile(classes, meter)?.write_out(wanted, classes.len(), meter)
    }

    fn compile(&self, classes: &[Class], meter: &mut Meter) -> Result<Marked, OverBudget> {
        let automaton = meter.stage(1, |meter| match self {
            &Self::Has(x, label) => Marked::has(x, label, classes, meter),
            &Self::In(x, set) => Marked::member(x, set, meter),
            &Self::Related(relation, x, y) => Marked::related(relation, x, y, meter),
            Self::Not(inner) => inner.compile(classes, meter).map(Marked::negated),
            Self::All(parts) => Self::compile_all(parts, classes, meter),
            Self::Iff(sides) => {
                let (left, right) =
                    (sides[0].compile(classes, meter)?, sides[1].compile(classes, meter)?);
                left.product(&right, |a, b| a == b, meter)
            }
            Self::Exists(variable, body) => body.compile(classes, meter)?.project(*variable, meter),
        })?;
        meter.hold(automaton.bytes())?;
        Ok(automaton)
    }

    fn compile_all(
        parts: &[Self],
        classes: &[Class],
        meter: &mut Meter,
    ) -> Result<Marked, OverBudget> {
        let Some((first, rest)) = parts.split_first() else { return Ok(Marked::truth()) };
        let mut all = first.compile(classes, meter)?;
        for part in rest {
            let and = |meter: &mut Meter| {
                all.product(&part.compile(classes, meter)?, |a, b| a && b, meter)
            };
            all = meter.stage(1, and)?;
        }
        Ok(all)
    }
}
