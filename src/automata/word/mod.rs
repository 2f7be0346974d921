//! Regular expressions and automata on words. Their syntax is the caller's business.
//!
//! Over characters, for patterns:
//!
//! | module | holds |
//! |---|---|
//! | [`char_set`], [`expression`] | regular expressions with counted repetition and look-around |
//! | [`alphabet`] | the classes of characters that an automaton tells apart |
//! | [`thompson`] | from an expression to a DFA: Thompson's construction, then subsets |
//! | [`lookaround`] | the subsets of an expression that looks ahead or behind |
//! | [`dfa`] | minimal DFAs, and their products |
//!
//! Over any letters, for the content models of [`hedge`](super::hedge) automata:
//!
//! | module | holds |
//! |---|---|
//! | [`registers`] | counters and flags, with the guards and effects of transitions |
//! | [`register_nfa`] | automata whose transitions have those, and making them smaller |

mod alphabet;
mod char_set;
mod dfa;
mod expression;
mod lookaround;
pub(super) mod register_nfa;
mod registers;
mod thompson;

use super::OverBudget;
pub(crate) use alphabet::Alphabet;
pub(crate) use char_set::CharSet;
pub(crate) use dfa::Dfa;
pub(crate) use expression::{Expression, Node};
pub(crate) use registers::{
    Bits, Counter, Effect, Guard, GuardId, MAX_REGISTERS, ProgramId, Programs, Register,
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
