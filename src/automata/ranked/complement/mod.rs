//! The two complements, and the rest of Doyen's "Top-Down Complementation of Automata on Finite
//! Trees".
//!
//! The bottom-up complement determinizes, adds a sink, and exchanges the final states with the
//! others.
//!
//! In Doyen's top-down complement a state is a set of old states, and accepts the trees that none
//! of them accepts. To refute a set on a symbol, each of its rules must fail at some child. If the
//! only rule is `f(p,q) -> r`, a tree with the root `f` is rejected from `r` when its first child
//! is rejected from `p`, or its second from `q`. So each rule is a clause of (position, state)
//! pairs. Both complements can have 2^n states, but the top-down one is linear for a DTA.
//!
//! | module | holds |
//! |---|---|
//! | [`tiles`] | minimal tiles: from those clauses to the rules of the complement |
//! | [`alternating`] | alternating automata, their dual, and their nondeterministic form |
//! | [`game`] | the acceptance game between Automaton and Pathfinder |

pub(crate) mod alternating;
pub(crate) mod game;
pub(in crate::automata) mod tiles;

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
