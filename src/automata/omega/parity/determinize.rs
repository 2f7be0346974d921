//! From a Büchi automaton to a deterministic parity automaton, whose states are [Safra trees](SafraTree).
//!
//! Two things keep the trees few. A run that changes component starts afresh at the root. And a run
//! is dropped if a state that simulates its own is ahead of it: in a later component, or in the same
//! one with a rank that is no worse. A tree takes one step for each class of letters that its states
//! tell apart.

use alloc::vec::Vec;

use hashbrown::{HashMap, hash_map::Entry};

use super::{
    Parity,
    safra::{Move, Run, SafraTree},
};
use crate::automata::{
    OverBudget,
    omega::{
        buchi::Buchi,
        graph::{Edge, simulation::Simulation},
        label::Context,
    },
};

impl Buchi {
    /// A small deterministic automaton for the same words.
    pub fn determinize(&self, cx: &mut Context) -> Result<Parity, OverBudget> {
        // An edge that is on no rejecting cycle may as well accept. Nodes then succeed sooner.
        let avoiding = self.components_by(|accepts| !accepts);
        let eager = self.recolour(|state, it| it.colour || avoiding[state] != avoiding[it.target]);
        eager.reduce(&true, cx)?.safra_trees(cx)?.minimize(cx)
    }

    fn safra_trees(&self, cx: &mut Context) -> Result<Parity, OverBudget> {
        let (component, simulation) = (self.components(), cx.attempt(64, |cx| self.simulation(cx)));
        let gives_way = |run: &Run, other: &Run, simulation: &Simulation| {
            let (own, its) = (run.state as usize, other.state as usize);
            // The last part makes sure that one stays of two states that simulate each other.
            simulation[own][its]
                && (component[its], other.rank, simulation[its][own] && its >= own)
                    < (component[own], run.rank, true)
        };
        let step = |state: usize, edge: &Edge<bool>| match edge.colour {
            _ if component[state] != component[edge.target] => (edge.target as u32, Move::ToRoot),
            true => (edge.target as u32, Move::Down),
            false => (edge.target as u32, Move::Stay),
        };
        let mut letters_of = HashMap::new();
        Parity::explore(SafraTree::new([0]), cx, |tree, cx| {
            let letters =
                match letters_of.entry(Vec::from_iter(tree.states().map(|it| it as usize))) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        let letters = self.letters(new.key(), cx)?;
                        cx.meter.hold(letters.iter().map(|it| 32 + size_of_val(&*it.1)).sum())?;
                        cx.meter.hold(128 + size_of_val(&**new.key()))?;
                        new.insert(letters)
                    }
                };
            let mut edges = Vec::new();
            for (label, taken) in letters.iter().filter(|(_, taken)| !taken.is_empty()) {
                let mut runs = tree.runs(|state| {
                    let rest = &taken[taken.partition_point(|it| it.0 < state as usize)..];
                    rest.iter()
                        .take_while(move |it| it.0 == state as usize)
                        .map(|it| step(it.0, it.1))
                });
                cx.meter.work(2 * tree.size() + 4 * taken.len())?;
                if let Some(simulation) = &simulation {
                    cx.meter.work(runs.len() * runs.len() / 2)?;
                    let all = runs.clone();
                    runs.retain(|run| !all.iter().any(|other| gives_way(run, other, simulation)));
                }
                let (next, priority) = tree.settle(self.len() as u32, &runs);
                edges.push(Edge::new(*label, priority, next));
            }
            Ok(edges)
        })
    }
}
