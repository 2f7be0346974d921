//! The two complements: by determinization, and Doyen's top-down one.
//!
//! In the top-down complement a state is a set of old states, and accepts the trees that none of
//! them accepts. To refute a set on a symbol, each of its rules must fail at some child. So each
//! rule is a clause of (position, child) pairs, as in the dual alternating automaton, and
//! [`super::complement::tiles`] does the rest.

pub(crate) mod alternating;
pub(crate) mod game;
mod tiles;

use super::{
    bottom_up::determinize::{Sink, Subsets},
    minimize::minimize_and_keep,
};
use crate::automata::{Automaton, Budget, OverBudget, base::budget::Meter};
use tiles::tile;

impl Automaton {
    /// An automaton for the trees over this alphabet that this one rejects. It is bottom-up
    /// deterministic and complete: every tree has exactly one run. No such automaton is smaller.
    ///
    /// # Errors
    /// If the budget runs out: there can be exponentially many states.
    pub fn complement_bottom_up(&self, budget: Budget) -> Result<Self, OverBudget> {
        complement_bottom_up(self, &mut Meter::new("the bottom-up complement", budget))
    }

    /// A trimmed automaton for the trees over this alphabet that this one rejects, built from the
    /// root down. For a DTA over a fixed alphabet, its size is linear.
    ///
    /// It needs no determinization. But if it outgrows half the budget, it starts again from the
    /// minimal bottom-up automaton, which for a redundant input can be far smaller.
    ///
    /// # Errors
    /// If the budget runs out: there can be exponentially many states and tiles.
    pub fn complement_top_down(&self, budget: Budget) -> Result<Self, OverBudget> {
        let meter = &mut Meter::new("the top-down complement", budget);
        let direct = meter.stage(2, |meter| complement_by_tiles(&self.trim(), meter));
        direct.or_else(|_| complement_by_tiles(&minimize_and_keep(self, meter)?, meter))
    }
}

/// [`Automaton::complement_bottom_up`], as a stage of something larger.
pub(crate) fn complement_bottom_up(
    input: &Automaton,
    meter: &mut Meter,
) -> Result<Automaton, OverBudget> {
    // A complete table has a rule for every tuple of states, so it pays to have few.
    let minimal = minimize_and_keep(input, meter)?;
    Subsets::explore(&minimal, Sink::Kept, meter)?.write_out(false, meter)
}

fn complement_by_tiles(trimmed: &Automaton, meter: &mut Meter) -> Result<Automaton, OverBudget> {
    tile(trimmed.alphabet(), trimmed.final_states(), meter, |state, symbol, clauses| {
        for rule in trimmed.group(state, symbol) {
            clauses.push(rule.children.iter().copied().enumerate());
        }
    })
}
