//! Deterministic top-down automata (DTAs): which languages have one, and how to build it.
//!
//! A DTA must choose the states of a node's children before it has seen any of them. So one that
//! accepts `f(a,b)` and `f(b,a)` also accepts `f(b,b)`, and the language of just the first two has
//! no DTA.
//!
//! | module | result | source |
//! |---|---|---|
//! | [`violations`] | confluxes, violations and the violation grammar | Leupold and Maneth |
//! | [`conflux_elimination`], [`group`] | the DTA, and the path closure | their Lemma 7, repaired |
//! | [`exchange`] | the polynomial test | in place of their Theorem 10, which Maneth and Seidl refuted |
//! | [`union`] | finite unions of DTAs | the idea of their Lemma 14; their Theorem 15 does not hold |
//!
//! [`to_top_down`] tries the cheap ways first. Conflux elimination on the automaton as it stands
//! settles most cases with no determinization. Otherwise the minimal bottom-up automaton is built,
//! on which elimination always decides. If the DTA is too large, the polynomial test may still say
//! no.

mod conflux_elimination;
pub(in crate::automata) mod exchange;
mod group;
pub(in crate::automata) mod union;
pub(in crate::automata) mod violations;

use super::{inclusion::is_subset, minimize::minimize_and_keep};
use crate::automata::{Automaton, Budget, Conflict, OverBudget, base::budget::Meter};
use conflux_elimination::Outcome;
use exchange::find_conflict;

/// Whether a language has a deterministic top-down automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TopDown {
    /// It has, and this is the minimal one. It is trimmed, and its final state is the first.
    Yes(Automaton),
    /// It has none.
    No(Conflict),
}

impl Automaton {
    /// The minimal DTA for this language, or three trees that show that there is none.
    ///
    /// # Errors
    /// If the budget runs out: the DTA can be exponentially larger, as it can for words.
    pub fn to_top_down(&self, budget: Budget) -> Result<TopDown, OverBudget> {
        to_top_down(&self.trim(), &mut Meter::new("conflux elimination", budget))
    }

    /// The minimal DTA for the path closure: the least language above this one that has a DTA.
    /// It accepts each tree whose every labelled path is a path of some member.
    ///
    /// # Errors
    /// If the budget runs out: there can be exponentially many states.
    pub fn path_closure(&self, budget: Budget) -> Result<Self, OverBudget> {
        conflux_elimination::close(&self.trim(), &mut Meter::new("the path closure", budget))
    }
}

/// [`Automaton::to_top_down`], as a stage of something larger.
fn to_top_down(trimmed: &Automaton, meter: &mut Meter) -> Result<TopDown, OverBudget> {
    let eliminate = |automaton: &Automaton, meter: &mut Meter| {
        Ok(match meter.stage(2, |meter| conflux_elimination::eliminate(automaton, meter))? {
            Outcome::Exact(dta) => Some(TopDown::Yes(dta)),
            Outcome::Refuted(conflict) => Some(TopDown::No(conflict)),
            Outcome::Closure(dta) => {
                let is_exact = meter.stage(2, |meter| is_subset(&dta, automaton, meter))?;
                is_exact.then_some(TopDown::Yes(dta))
            }
        })
    };
    if let Ok(Some(answer)) = eliminate(trimmed, meter) {
        return Ok(answer);
    }
    let minimal = minimize_and_keep(trimmed, meter)?;
    match eliminate(&minimal, meter) {
        Ok(answer) => Ok(answer.expect("a deterministic automaton rejects the first mix")),
        Err(error) => find_conflict(&minimal, meter)?.map(TopDown::No).ok_or(error),
    }
}
