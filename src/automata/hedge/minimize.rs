//! Merging the states and the elements that behave alike, across all types.
//!
//! Each content model was made small on its own, but many end alike: the state before `c` in
//! `(a, c)` does the same as that in `(b, c)`. States and elements are the nodes of one graph,
//! since each refers to the other, and Moore's refinement finds the bisimilar ones. That is
//! quadratic at worst, and is given up after a fixed number of steps.

use alloc::vec::Vec;

use hashbrown::HashSet;

use super::{Element, ElementId, Siblings, State, StateId};
use crate::automata::base::partition::{Partition, bisimulation};

/// The steps after which merging gives up.
const MAX_STEPS: usize = 4_000_000;

#[derive(PartialEq, Eq, Hash)]
enum Signature {
    State(State),
    Element(Element),
}

impl Siblings {
    /// The automaton with one state and one element for each class of bisimilar ones.
    pub(crate) fn minimized(self) -> Self {
        // States are the first nodes, so their classes are the first too, and the root's stays 0.
        let count = self.states.len();
        // Renaming seldom disturbs this order, and then sorting again is one pass.
        let mut sorted: Vec<_> = self.states.iter().map(|state| state.edges.clone()).collect();
        sorted.iter_mut().for_each(|edges| edges.sort());
        let Partition { block_of: classes, firsts } =
            bisimulation(count + self.elements.len(), MAX_STEPS, |node, classes| {
                let state = |id: StateId| StateId(classes[id.0 as usize]);
                let element = |id: ElementId| ElementId(classes[count + id.0 as usize]);
                if let Some(old) = self.states.get(node) {
                    let mut edges: Vec<_> =
                        sorted[node].iter().map(|edge| edge.renamed(element, state)).collect();
                    edges.sort_unstable();
                    edges.dedup();
                    (Signature::State(State { edges, ..*old }), old.edges.len())
                } else {
                    let old = &self.elements[node - count];
                    (Signature::Element(old.renamed(state)), old.attributes.len())
                }
            });
        let (states, elements) = firsts.split_at(firsts.partition_point(|&node| node < count));
        let state = |id: StateId| StateId(classes[id.0 as usize]);
        let element =
            |id: ElementId| ElementId(classes[count + id.0 as usize] - states.len() as u32);
        let renamed = |old: &State| {
            let mut seen = HashSet::with_capacity(old.edges.len());
            let edges = old.edges.iter().map(|edge| edge.renamed(element, state));
            State { edges: edges.filter(|&edge| seen.insert(edge)).collect(), ..*old }
        };
        Self {
            states: states.iter().map(|&node| renamed(&self.states[node])).collect(),
            elements: elements
                .iter()
                .map(|&node| self.elements[node - count].renamed(state))
                .collect(),
            tracks: self.tracks.iter().copied().map(state).collect(),
            origins: elements.iter().map(|&node| self.origins[node - count]).collect(),
            ..self
        }
    }
}
