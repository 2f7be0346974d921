//! Landweber's tests: which simpler kinds of automaton can accept a language.
//!
//! They ask how the accepting and rejecting loops of any deterministic automaton lie to each other,
//! and that can be read from its [fewest priorities](super::priorities). In `G F a`, the loop on
//! `!a` rejects and lies within one that accepts. That takes the priorities 1 and 2, so the language
//! is in recurrence and not in persistence.

use super::Parity;
use crate::automata::{
    OverBudget,
    omega::{buchi::Buchi, label::Context},
};

/// The classes of the temporal hierarchy that a language is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Classes {
    /// Each word outside it has a prefix that shows so, as for `G a`.
    pub safety: bool,
    /// Each word in it has a prefix that shows so, as for `F a`.
    pub guarantee: bool,
    /// A deterministic Büchi automaton accepts it, as for `G F a`.
    pub recurrence: bool,
    /// One accepts its complement, as for `F G a`.
    pub persistence: bool,
}

impl Parity {
    /// The classes of a [normalized](Self::normalize) automaton's language.
    pub fn classes(&self, cx: &mut Context) -> Result<Classes, OverBudget> {
        // The greatest priority is 0 if no rejecting loop reaches an accepting one, and at most 1
        // if no rejecting loop lies within an accepting one.
        let (own, dual) = (self.greatest_priority(), self.complement(cx)?.greatest_priority());
        Ok(Classes {
            safety: own == 0,
            guarantee: dual == 0,
            recurrence: dual <= 1,
            persistence: own <= 1,
        })
    }

    /// A deterministic Büchi automaton, if there is one. For a guarantee, only its sink accepts.
    pub fn to_deterministic_buchi(&self, cx: &mut Context) -> Result<Option<Buchi>, OverBudget> {
        let dual = self.complement(cx)?;
        if dual.greatest_priority() > 1 {
            return Ok(None);
        }
        // Complementing again gathers the states that accept everything into one.
        let own = dual.complement(cx)?;
        Ok(Some(own.recolour(|_, edge| edge.colour % 2 == 0)))
    }
}
