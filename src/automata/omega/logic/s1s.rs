//! From S1S, the monadic second-order logic of one successor, to automata (Büchi's theorem).
//!
//! Each variable is one more bit of the letters, and a position is a set with one member. An atom is
//! then a small formula of LTL: `x < y` is `F(x & X F y)`. `and` is an intersection, `not` a
//! complement, and `exists` forgets a bit. Each subformula gets a small deterministic automaton, so
//! each alternation of quantifiers can cost an exponential.

use alloc::{boxed::Box, vec, vec::Vec};
use core::ops::Not;

use super::{
    View,
    ltl::{Formula, Ltl},
};
use crate::automata::{
    OverBudget,
    omega::{buchi::Buchi, label::Context, parity::Parity},
};

/// A formula of S1S. The reader bounds its depth.
#[derive(Clone, Debug)]
pub(crate) enum S1s {
    Atom(Ltl),
    Not(Box<S1s>),
    All(Vec<S1s>),
    Same(Box<[S1s; 2]>),
    /// Binds these variables as sets.
    Exists(Vec<u32>, Box<S1s>),
}

/// A position: a variable's, or else 0, plus an offset.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub variable: Option<u32>,
    pub offset: usize,
}

impl Term {
    /// `formula` holds at this position.
    fn satisfies(self, formula: Formula, ltl: &mut Ltl) -> Formula {
        let there = ltl.next(self.offset, formula);
        let Some(variable) = self.variable else { return there };
        let here = ltl.variable(variable);
        let goal = ltl.and(here, there);
        ltl.until(!here, goal)
    }
}

impl Not for S1s {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Not(operand) => *operand,
            _ => Self::Not(self.into()),
        }
    }
}

impl S1s {
    /// The position `term` is in the set `variable`, or that proposition holds there.
    pub fn member(term: Term, variable: u32) -> Self {
        Self::Atom(Ltl::build(|ltl| {
            let set = ltl.variable(variable);
            term.satisfies(set, ltl)
        }))
    }

    /// `first <= second`.
    pub fn at_most(first: Term, second: Term) -> Self {
        let Some(offset) = first.offset.checked_sub(second.offset) else {
            return !Self::at_most(Term { offset: second.offset + 1, ..second }, first);
        };
        Self::Atom(Ltl::build(|ltl| match (first.variable, second.variable) {
            (_, Some(variable)) => {
                let second = ltl.variable(variable);
                let is_to_come = ltl.eventually(second);
                Term { offset, ..first }.satisfies(is_to_come, ltl)
            }
            (Some(variable), None) if offset == 0 => ltl.variable(variable),
            (_, None) => Formula::constant(offset == 0),
        }))
    }

    /// Binds `sets` and `positions` in `body`.
    pub fn exists(sets: &[u32], positions: &[u32], body: Self) -> Self {
        let is_single = |&variable: &u32| {
            Self::Atom(Ltl::build(|ltl| {
                let here = ltl.variable(variable);
                let is_to_come = ltl.eventually(here);
                let again = ltl.next(1, is_to_come);
                Term { variable: Some(variable), offset: 0 }.satisfies(!again, ltl)
            }))
        };
        let parts = positions.iter().map(is_single).chain(vec![body]).collect();
        Self::Exists([sets, positions].concat(), Self::All(parts).into())
    }

    pub(in super::super) fn to_buchi(
        &self,
        view: View<'_>,
        cx: &mut Context,
    ) -> Result<Buchi, OverBudget> {
        match self {
            Self::Atom(ltl) => ltl.to_buchi(view, true, cx),
            Self::Exists(variables, body) => {
                let body = body.to_buchi(view, cx)?;
                variables.iter().try_fold(body, |body, &it| body.project(it, cx))?.simplify(cx)
            }
            Self::All(parts) if parts.len() == 1 => parts[0].to_buchi(view, cx),
            _ => self.to_parity(view, cx)?.to_buchi(cx),
        }
    }

    pub(in super::super) fn to_parity(
        &self,
        view: View<'_>,
        cx: &mut Context,
    ) -> Result<Parity, OverBudget> {
        match self {
            Self::Atom(_) | Self::Exists(..) => self.to_buchi(view, cx)?.determinize(cx),
            Self::Not(operand) => operand.to_parity(view, cx)?.complement(cx),
            Self::All(parts) => parts.iter().try_fold(Parity::universal(), |all, part| {
                all.intersection(&part.to_parity(view, cx)?, cx)
            }),
            Self::Same(pair) => {
                let (first, second) = (pair[0].to_parity(view, cx)?, pair[1].to_parity(view, cx)?);
                let only_first = first.intersection(&second.complement(cx)?, cx)?;
                let only_second = second.intersection(&first.complement(cx)?, cx)?;
                only_first.complement(cx)?.intersection(&only_second.complement(cx)?, cx)
            }
        }
    }
}
