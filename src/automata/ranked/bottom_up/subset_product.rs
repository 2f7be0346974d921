//! The product of one automaton with the subset automaton of another.
//!
//! A new state is a state of the first and a set of the second. Only the sets that the first's
//! trees reach are built, which is often far less than the second's determinization, though at
//! worst it is all of it.
//!
//! Let the first have `a -> s` and `g(s) -> s`, and the second `a -> p` and `g(p) -> q`. The pairs
//! are (s, {p}) for `a`, (s, {q}) for `g(a)`, and (s, {}) for every taller tree.

use alloc::{vec, vec::Vec};

use super::powerset::{Powerset, Subset};
use crate::automata::{
    Automaton, Builder, OverBudget, State,
    base::{
        budget::{LOOKUP, Meter},
        intern::Interner,
        lists::for_each_tuple,
    },
};

/// The trimmed automaton of the runs of `first` that can end in a set with this `verdict` in
/// `second`. Given a rule's index and its children's sets, `step` lists the sets that it leads to.
pub(crate) fn subset_product(
    first: &Automaton,
    (second, verdict): (&Automaton, bool),
    meter: &mut Meter,
    step: impl Fn(usize, &[Subset], &mut Powerset<'_>, &mut Meter) -> Result<Vec<Subset>, OverBudget>,
) -> Result<Automaton, OverBudget> {
    let mut powerset = Powerset::new(second, meter)?;
    let (mut pairs, mut builder) = (Interner::new(), Builder::default());
    let mut add = |pairs: &mut Interner<u32>, index, children: &[State], meter: &mut Meter| {
        let rule = first.rule(index);
        let below = Vec::from_iter(children.iter().map(|child| Subset(pairs.get(child.0)[1])));
        for subset in step(index, &below, &mut powerset, meter)? {
            let (pair, is_new) = pairs.intern(&[rule.target.0, subset.0], meter)?;
            if is_new && first.is_final(rule.target) && powerset.is_final(subset) == verdict {
                builder.add_final(State(pair));
            }
            builder.add_metered(rule.symbol, children, State(pair), meter)?;
        }
        Ok(())
    };
    for (index, _) in first.rules().enumerate().filter(|(_, rule)| rule.children.is_empty()) {
        add(&mut pairs, index, &[], meter)?;
    }

    let uses = first.uses();
    let mut visited: Vec<Vec<State>> = vec![Vec::new(); first.state_count()];
    let mut next = 0;
    while next < pairs.len() {
        let state = State(pairs.get(next)[0]);
        visited[state.index()].push(State(next));
        for &place in uses.get(state.index()) {
            let rule = first.rule(place.rule());
            meter.work(2 * LOOKUP + rule.children.len())?;
            let choices = place.fresh_choices(rule, &visited);
            for_each_tuple(&choices, |children| add(&mut pairs, place.rule(), children, meter))?;
        }
        next += 1;
    }
    drop((powerset, pairs, visited));
    Ok(builder.build(first.alphabet().clone()).trim())
}
