//! The minimal deterministic automata, bottom-up and top-down.
//!
//! Two states of a deterministic automaton can be merged if no context tells them apart (the
//! Myhill-Nerode theorem). It is enough to look at contexts of one rule, so each is taken as a
//! letter of a word automaton, and Hopcroft's refinement does the rest.
//!
//! With `a -> p`, `b -> q`, `g(p) -> r` and `g(q) -> r`, the only letter is `g(_)`. It leads both
//! `p` and `q` to `r`, so they are merged. The cost is O(m log m) for a deterministic automaton of
//! size m.

use alloc::vec::Vec;

use super::bottom_up::determinize::determinize;
use crate::automata::{
    Automaton, Budget, Builder, OverBudget, State,
    base::{
        budget::{LOOKUP, Meter},
        intern::Interner,
        lists::Lists,
        partition::{Arrival, Partition, hopcroft},
    },
};

impl Automaton {
    /// The bottom-up deterministic automaton with the fewest states for this language. It has no
    /// sink: a tree that is part of no member has no run.
    ///
    /// # Errors
    /// If the budget runs out: a nondeterministic automaton is determinized first.
    pub fn minimize(&self, budget: Budget) -> Result<Self, OverBudget> {
        minimize(self, &mut Meter::new("minimization", budget))
    }
}

/// [`Automaton::minimize`], as a stage of something larger.
///
/// A letter is a rule with one child left open: it leads from that child to the rule's target.
pub(crate) fn minimize(input: &Automaton, meter: &mut Meter) -> Result<Automaton, OverBudget> {
    let automaton = meter.stage(1, |meter| determinize(input, meter))?;
    meter.hold(8 * automaton.size())?;
    let blocks = meter.stage(1, |meter| {
        let colours: Vec<u32> =
            automaton.states().map(|it| automaton.is_final(it).into()).collect();
        hopcroft(&colours, &arrivals_by_context(&automaton, meter)?, meter)
    })?;
    quotient(&automaton, &blocks, meter)
}

/// As [`minimize`], after which only the result is still paid for.
pub(super) fn minimize_and_keep(
    input: &Automaton,
    meter: &mut Meter,
) -> Result<Automaton, OverBudget> {
    let minimal = meter.stage(1, |meter| minimize(input, meter))?;
    meter.hold(minimal.bytes())?;
    Ok(minimal)
}

fn arrivals_by_context(
    automaton: &Automaton,
    meter: &mut Meter,
) -> Result<Lists<Arrival>, OverBudget> {
    // The children before and after the gap are each numbered one child at a time, so a rule
    // costs its arity and not the square of it. `EMPTY` is the number of no children.
    const EMPTY: u32 = u32::MAX;
    let (mut sequences, mut letters) = (Interner::new(), Interner::new());
    let (mut arrivals, mut suffixes) = (Vec::new(), Vec::new());
    for rule in automaton.rules() {
        meter.hold(20 * rule.children.len())?;
        let (mut prefix, mut suffix) = (EMPTY, EMPTY);
        for child in rule.children.iter().skip(1).rev() {
            suffixes.push(suffix);
            suffix = sequences.intern(&[suffix, child.0], meter)?.0;
        }
        for child in rule.children {
            let (letter, _) = letters.intern(&[rule.symbol.0, prefix, suffix], meter)?;
            arrivals.push((rule.target, Arrival { letter, source: child.0 }));
            if let Some(shorter) = suffixes.pop() {
                (prefix, suffix) = (sequences.intern(&[prefix, child.0], meter)?.0, shorter);
            }
        }
    }
    let arrivals = arrivals.iter().map(|&(target, arrival)| (target.index(), arrival));
    Ok(Lists::new(automaton.state_count(), arrivals))
}

/// The minimal DTA for the language of a trimmed one.
///
/// A letter is a symbol and a position: it leads from a rule's target to that child. States start
/// out apart if they allow different symbols.
pub(super) fn minimize_dta(dta: &Automaton, meter: &mut Meter) -> Result<Automaton, OverBudget> {
    meter.hold(20 * dta.size())?;
    let (mut symbol_sets, mut letters) = (Interner::new(), Interner::new());
    let (mut colours, mut arrivals) = (Vec::new(), Vec::new());
    for state in dta.states() {
        let symbols: Vec<_> = dta.rules_to(state).map(|rule| rule.symbol).collect();
        colours.push(symbol_sets.intern(&symbols, meter)?.0);
        for rule in dta.rules_to(state) {
            for (&child, position) in rule.children.iter().zip(0..) {
                let (letter, _) = letters.intern(&[rule.symbol.0, position], meter)?;
                arrivals.push((child, Arrival { letter, source: state.0 }));
            }
        }
    }
    let arrivals = arrivals.iter().map(|&(child, arrival)| (child.index(), arrival));
    let blocks = hopcroft(&colours, &Lists::new(dta.state_count(), arrivals), meter)?;
    quotient(dta, &blocks, meter)
}

/// The automaton with each state replaced by its block.
fn quotient(
    automaton: &Automaton,
    partition: &Partition,
    meter: &mut Meter,
) -> Result<Automaton, OverBudget> {
    meter.work(2 * LOOKUP * automaton.size())?;
    let blocks = Vec::from_iter(partition.block_of.iter().copied().map(State));
    let mut builder = Builder::default();
    automaton.final_states().iter().for_each(|state| builder.add_final(blocks[state.index()]));
    builder.add_renamed(automaton.rules(), &blocks);
    Ok(builder.build(automaton.alphabet().clone()))
}
