//! Merging states that accept the same words, for any acceptance condition.
//!
//! Equal languages are not enough to merge two states of one component: a cycle through both could
//! lose its accepting edge. There they must be bisimilar, colours included. But an edge into a state
//! may always go to one of a *later* component with the same language (Schewe), since a run changes
//! component only finitely often.

use alloc::{collections::BTreeMap, vec::Vec};
use core::{cell::RefCell, hash::Hash};

use super::{Edge, Graph, weight};
use crate::automata::{
    Meter, OverBudget,
    base::{
        budget::LOOKUP,
        partition::{Partition, Signature, moore},
    },
    omega::label::{Context, Label},
};

impl<C: Clone + Ord + Hash> Graph<C> {
    /// The coarsest refinement of `partition` whose blocks hold bisimilar states.
    pub fn bisimilar(
        &self,
        partition: Partition,
        cx: &mut Context,
    ) -> Result<Partition, OverBudget> {
        // A signature needs the labels, and pays for itself. After a failure, none splits a block.
        let shared = RefCell::new((cx, Ok(())));
        let partition = moore(partition, &mut Meter::unlimited(), |state, block_of| {
            let (cx, outcome) = &mut *shared.borrow_mut();
            let mut key = BTreeMap::new();
            if outcome.is_ok() {
                *outcome = self.rows[state].iter().try_for_each(|edge| {
                    cx.meter.work(3 * LOOKUP + weight(&edge.colour))?;
                    let known = key.entry((block_of[edge.target], &edge.colour));
                    let known = known.or_insert(Label::FALSE);
                    cx.or(*known, edge.label).map(|label| *known = label)
                });
            }
            Signature { key, steps: 0, bytes: 0 }
        });
        shared.into_inner().1.and(partition)
    }

    /// Merges bisimilar states, if that is cheap.
    pub fn merge_bisimilar(self, cx: &mut Context) -> Result<Self, OverBudget> {
        let one_block = Partition::by_key(self.rows.iter().map(|_| ()));
        match cx.attempt(4, |cx| self.bisimilar(one_block, cx)) {
            Some(Partition { block_of, firsts }) if firsts.len() < self.len() => {
                let latest = self.latest(&block_of, &self.components());
                self.replace_states(|state| latest[block_of[state] as usize], cx)
            }
            _ => Ok(self),
        }
    }

    /// Leaves out each state whose block, of states with one language, has one in a later component.
    pub fn skip_to_latest(&self, block_of: &[u32], cx: &mut Context) -> Result<Self, OverBudget> {
        let component = self.components();
        let latest = self.latest(block_of, &component);
        let replacement = |state: usize| match latest[block_of[state] as usize] {
            other if component[other] < component[state] => other,
            _ => state,
        };
        self.replace_states(replacement, cx)
    }

    /// For each block, one of its states in the latest component that it has any in.
    fn latest(&self, block_of: &[u32], component: &[usize]) -> Vec<usize> {
        let mut latest = Vec::from_iter(0..self.len());
        let states = self.bottom_up(component).into_iter().rev();
        states.for_each(|state| latest[block_of[state] as usize] = state);
        latest
    }

    /// Sends each edge to the replacement of its target.
    fn replace_states(
        &self,
        replacement: impl Fn(usize) -> usize,
        cx: &mut Context,
    ) -> Result<Self, OverBudget> {
        self.rebuild(replacement(0), cx, |_, edge| {
            Some(Edge { target: replacement(edge.target), ..edge.clone() })
        })
    }
}
