//! Running an automaton on a whole tree, by the definition.
//!
//! This shares no code with the constructions, so it can confirm their witnesses.
//!
//! Each node gets the set of the states that some run gives it. With `a -> p`, `a -> q` and
//! `f(p,q) -> r`, both leaves of `f(a,a)` get {p, q}, and the root gets {r}. A node costs at most
//! one pass over the rules.

use alloc::vec::Vec;

use crate::automata::{
    Automaton, OverBudget, State, Tree,
    base::{
        budget::{LOOKUP, Meter},
        lists::Lists,
    },
    ranked::uses::Use,
};

impl Automaton {
    /// Whether `tree` is in the language. A tree with a label outside the alphabet is not.
    ///
    /// This takes at most one pass over the rules for each node. To check many trees, or large
    /// ones, [`compile`](crate::compile()) the automaton.
    pub fn accepts(&self, tree: &Tree) -> bool {
        let meter = &mut Meter::unlimited();
        Runner::new(self).accepts(tree, meter).expect("a run fits an unbounded budget")
    }
}

/// An automaton, indexed for running.
pub(super) struct Runner<'a> {
    automaton: &'a Automaton,
    uses: Lists<Use>,
    leaves: Lists<u32>,
}

impl<'a> Runner<'a> {
    pub fn new(automaton: &'a Automaton) -> Self {
        Self { automaton, uses: automaton.uses_by_symbol(), leaves: automaton.leaves() }
    }

    pub fn accepts(&self, tree: &Tree, meter: &mut Meter) -> Result<bool, OverBudget> {
        let Self { automaton, uses, leaves } = self;
        // In reverse preorder, a node finds its children's sets on the stack, the first on top.
        let (mut stack, mut held): (Vec<Vec<State>>, usize) = (Vec::new(), 0);
        for symbol in tree.symbols_in(automaton.alphabet()).into_iter().rev() {
            let Some(symbol) = symbol else { return Ok(false) };
            let below = stack.len() - automaton.alphabet().arity(symbol);
            let sets = &stack[below..];
            let mut states = Vec::from_iter(leaves.get(symbol.index()).iter().map(|&it| State(it)));
            for first in sets.last().into_iter().flatten() {
                let places = automaton.uses_like(uses.get(first.index()), (symbol, 0));
                meter.work(LOOKUP + places.len() * sets.len())?;
                let rules = places.iter().map(|place| automaton.rule(place.rule()));
                states.extend(rules.filter(|it| are_in(it.children, sets)).map(|it| it.target));
            }
            meter.work(LOOKUP + 2 * states.len())?;
            states.sort_unstable();
            states.dedup();
            held -= stack.drain(below..).map(|set| set.capacity()).sum::<usize>();
            held += states.capacity();
            meter.afford(held * size_of::<State>())?;
            stack.push(states);
        }
        Ok(stack.iter().flatten().any(|&state| automaton.is_final(state)))
    }
}

/// Whether each child is in its set, the sets being in reverse.
fn are_in(children: &[State], sets: &[Vec<State>]) -> bool {
    children.iter().zip(sets.iter().rev()).all(|(child, set)| set.binary_search(child).is_ok())
}
