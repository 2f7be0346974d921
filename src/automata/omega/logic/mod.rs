//! Formulas about infinite words, and their automata.
//!
//! The variables of a label are, in this order: the propositions, [`ALIVE`], the variables that S1S
//! binds, and those that the tableau of LTL uses for a while.

pub(crate) mod ltl;
pub(crate) mod s1s;
mod tableau;

/// A finite word is read as an infinite one, in which this holds at just the word's positions.
pub(super) const ALIVE: u32 = 1 << 24;
/// The first variable that S1S binds.
pub(crate) const FIRST_BOUND: u32 = ALIVE + 1;
/// The first variable that is no part of a letter.
pub(super) const FIRST_AUXILIARY: u32 = 2 * ALIVE;

/// How a property's formula or automaton is to be read.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    /// The variable for each of its propositions.
    pub variables: &'a [u32],
    /// Whether by the semantics of finite words, which end where [`ALIVE`] does.
    pub is_finite: bool,
}
