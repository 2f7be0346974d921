//! The product of two automata, over the pairs of states that some tree reaches in both.
//!
//! Two rules with one symbol make one rule on pairs: `g(p) -> q` and `g(r) -> s` make
//! `g((p,r)) -> (q,s)`. A pair is final if both its states are. The search starts at the leaves,
//! and makes a rule only once all its children have been reached. The result is at worst the
//! product of the sizes.

use alloc::vec::Vec;

use super::align;
use crate::automata::{
    Automaton, Budget, Builder, CombineError, OverBudget, Rule, State,
    base::{
        budget::{LOOKUP, Meter},
        intern::Interner,
    },
};

impl Automaton {
    /// A trimmed automaton for the trees that both accept, over the symbols of either.
    ///
    /// # Errors
    /// If they give one symbol two arities, or the budget runs out.
    pub fn intersection(&self, other: &Self, budget: Budget) -> Result<Self, CombineError> {
        let [first, second] = align(self, other)?;
        Ok(intersection(&first, &second, &mut Meter::new("the intersection", budget))?)
    }
}

/// [`Automaton::intersection`], for automata over one alphabet.
pub(crate) fn intersection(
    first: &Automaton,
    second: &Automaton,
    meter: &mut Meter,
) -> Result<Automaton, OverBudget> {
    let (mut pairs, mut builder) = (Interner::new(), Builder::default());

    let (leaves, other_leaves) = (first.leaves(), second.leaves());
    for symbol in first.alphabet().symbols() {
        for &own in leaves.get(symbol.index()) {
            for &other in other_leaves.get(symbol.index()) {
                let (pair, _) = pairs.intern(&[State(own), State(other)], meter)?;
                builder.add_metered(symbol, &[], State(pair), meter)?;
            }
        }
    }

    let (uses, other_uses) = (first.uses(), second.uses_by_symbol());
    let mut children = Vec::new();
    let mut next = 0;
    while next < pairs.len() {
        let [own, other] = [0, 1].map(|at| pairs.get(next)[at]);
        if first.is_final(own) && second.is_final(other) {
            builder.add_final(State(next));
        }
        for &place in uses.get(own.index()) {
            meter.work(4 * LOOKUP)?;
            for like in second.uses_like(other_uses.get(other.index()), first.slot(place)) {
                let rules = [first.rule(place.rule()), second.rule(like.rule())];
                let is_due = find_children(&pairs, rules, next, place.position(), &mut children);
                meter.work(LOOKUP * (children.len() + 1))?;
                if is_due {
                    let (pair, _) = pairs.intern(&rules.map(|rule| rule.target), meter)?;
                    builder.add_metered(rules[0].symbol, &children, State(pair), meter)?;
                }
            }
        }
        next += 1;
    }
    Ok(builder.build(first.alphabet().clone()).trim())
}

/// Fills in the children of the product of two rules, and tells whether to add it now. So that it
/// is added only once, that is when its highest-numbered child is visited, at the first position
/// that has that child.
fn find_children(
    pairs: &Interner<State>,
    [first, second]: [Rule<'_>; 2],
    newest: u32,
    position: usize,
    children: &mut Vec<State>,
) -> bool {
    children.clear();
    let all = first.children.iter().zip(second.children).enumerate();
    children.extend(all.map_while(|(at, (&own, &other))| {
        let pair = pairs.find(&[own, other])?;
        (pair < newest || (pair == newest && at >= position)).then_some(State(pair))
    }));
    children.len() == first.children.len()
}
