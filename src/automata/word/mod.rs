mod alphabet;
mod dfa;
mod expression;
pub(super) mod register_nfa;
mod registers;
mod thompson;

use super::OverBudget;
pub(crate) use alphabet::Alphabet;
pub(crate) use dfa::Dfa;
pub(crate) use expression::{Expression, Node};
pub(crate) use registers::{
    Bits, Counter, Effect, Guard, GuardId, MOST_REGISTERS, ProgramId, Programs, Register,
};
pub(crate) use thompson::determinize;

/// An automaton outgrew its steps, or a limit on its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooLarge;

impl From<OverBudget> for TooLarge {
    fn from(_: OverBudget) -> Self {
        Self
    }
}
