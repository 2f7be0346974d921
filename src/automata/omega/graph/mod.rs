//! The transition graph that every automaton on infinite words has, whatever it accepts by.
//!
//! State 0 is the start. An edge has a set of letters and a *colour*, whose type tells the kind of
//! automaton. A run is accepting by the colours that it sees infinitely often:
//!
//! | type | accepting if |
//! |---|---|
//! | [`Buchi`](super::buchi::Buchi) | one is `true` |
//! | [`Parity`](super::parity::Parity) | the greatest is even |
//! | `Graph<`[`Marks`](condition::Marks)`>` | their marks satisfy a [`Condition`](condition::Condition) |
//!
//! Nearly every construction is one call of [`Graph::explore`].

pub(super) mod condition;
pub(super) mod cycles;
pub(super) mod quotient;
pub(super) mod simulation;

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec,
    vec::Vec,
};
use core::hash::{Hash, Hasher};

use super::label::{Context, Label, Node};
use crate::automata::{
    OverBudget, Pool,
    base::{budget::LOOKUP, components::components, subsets},
};

#[derive(Clone, Debug)]
pub(super) struct Edge<C, S = usize> {
    pub label: Label,
    pub colour: C,
    pub target: S,
}

impl<C, S> Edge<C, S> {
    pub fn new(label: Label, colour: C, target: S) -> Self {
        Self { label, colour, target }
    }
}

/// The edges that leave each state. There is at least one state.
#[derive(Clone, Debug)]
pub(super) struct Graph<C> {
    pub rows: Vec<Vec<Edge<C>>>,
}

/// Letters on which some states have the same edges, and those edges with their sources.
pub(super) type Letters<'g, C> = (Label, Vec<(usize, &'g Edge<C>)>);

impl<C: Clone + Ord + Hash> Graph<C> {
    /// The graph of the states that `start` reaches, numbered in the order in which `edges_of` is
    /// asked about them. Edges that differ only in their letters are merged.
    pub fn explore<S: Clone + Eq + Hash>(
        start: S,
        cx: &mut Context,
        mut edges_of: impl FnMut(&S, &mut Context) -> Result<Vec<Edge<C, S>>, OverBudget>,
    ) -> Result<Self, OverBudget> {
        let rows = subsets::explore(start, |state, states| {
            let mut merged = BTreeMap::new();
            for Edge { label, colour, target } in edges_of(state, cx)? {
                let (count, bytes) = (states.len(), weight(&target));
                cx.meter.work(6 * LOOKUP + bytes / 2)?;
                if label != Label::FALSE {
                    let target = states.intern(target) as usize;
                    cx.meter.hold(if target == count { 160 + 2 * bytes } else { 0 })?;
                    let known = merged.entry((target, colour)).or_insert(Label::FALSE);
                    *known = cx.or(*known, label)?;
                }
            }
            cx.meter.hold(merged.keys().map(|(_, colour)| 16 + 2 * weight(colour)).sum())?;
            let edge = |((target, colour), label)| Edge { label, colour, target };
            Ok(merged.into_iter().map(edge).collect())
        })?;
        Ok(Self { rows })
    }

    /// What can still be reached once `change` has replaced or dropped each edge of each state.
    pub fn rebuild<D: Clone + Ord + Hash>(
        &self,
        start: usize,
        cx: &mut Context,
        change: impl Fn(usize, &Edge<C>) -> Option<Edge<D>>,
    ) -> Result<Graph<D>, OverBudget> {
        Graph::explore(start, cx, |&state, _| {
            Ok(self.rows[state].iter().filter_map(|edge| change(state, edge)).collect())
        })
    }

    /// Runs both graphs side by side.
    pub fn product<D: Clone + Ord + Hash>(
        &self,
        other: &Self,
        cx: &mut Context,
        colour: impl Fn(&C, &C) -> D,
    ) -> Result<Graph<D>, OverBudget> {
        Graph::explore([0, 0], cx, |&states, cx| self.joint_edges(other, states, cx, &colour))
    }

    /// The edges of a pair of states in the [product](Self::product).
    pub fn joint_edges<D>(
        &self,
        other: &Self,
        states: [usize; 2],
        cx: &mut Context,
        colour: impl Fn(&C, &C) -> D,
    ) -> Result<Vec<Edge<D, [usize; 2]>>, OverBudget> {
        let mut edges = Vec::new();
        for first in &self.rows[states[0]] {
            cx.meter.afford(64 * edges.len())?;
            for second in &other.rows[states[1]] {
                let label = cx.and(first.label, second.label)?;
                if label != Label::FALSE {
                    let colour = colour(&first.colour, &second.colour);
                    edges.push(Edge::new(label, colour, [first.target, second.target]));
                }
            }
        }
        Ok(edges)
    }

    /// Reads each word as if some letter had come before it.
    pub fn after_first_letter(&self, cx: &mut Context) -> Result<Self, OverBudget> {
        // Without repeats, so that no state has more edges than this whole graph.
        let firsts = Pool::from_iter(self.rows[0].iter().map(|edge| edge.target)).to_vec();
        Self::explore(firsts, cx, |states, _| {
            let edges = states.iter().flat_map(|&state| &self.rows[state]);
            Ok(edges.map(|it| Edge::new(it.label, it.colour.clone(), vec![it.target])).collect())
        })
    }
}

impl<C> Graph<C> {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Each edge, with its source.
    pub fn edges(&self) -> impl Iterator<Item = (usize, &Edge<C>)> {
        self.rows.iter().enumerate().flat_map(|(state, row)| row.iter().map(move |it| (state, it)))
    }

    /// The same graph in other colours.
    pub fn recolour<D>(&self, mut colour: impl FnMut(usize, &Edge<C>) -> D) -> Graph<D> {
        let row = |(state, row): (usize, &Vec<Edge<C>>)| {
            row.iter().map(|it| Edge::new(it.label, colour(state, it), it.target)).collect()
        };
        Graph { rows: self.rows.iter().enumerate().map(row).collect() }
    }

    /// The same graph with other labels.
    pub fn relabel(
        mut self,
        mut change: impl FnMut(Label) -> Result<Label, OverBudget>,
    ) -> Result<Self, OverBudget> {
        for row in &mut self.rows {
            row.iter_mut().try_for_each(|edge| change(edge.label).map(|it| edge.label = it))?;
            row.retain(|edge| edge.label != Label::FALSE);
        }
        Ok(self)
    }

    /// Divides all letters by the edges that `states` have on them.
    pub fn letters(
        &self,
        states: &[usize],
        cx: &mut Context,
    ) -> Result<Vec<Letters<'_, C>>, OverBudget> {
        let row = |&state: &usize| self.rows[state].iter().map(move |edge| (state, edge));
        let edges = Vec::from_iter(states.iter().flat_map(row));
        let classes = cx.split(edges.iter().map(|(_, edge)| edge.label), Node::CONSTANT)?;
        let chosen = |rests: Vec<(usize, Label)>| rests.iter().map(|it| edges[it.0]).collect();
        Ok(classes.into_iter().map(|(label, rests)| (label, chosen(rests))).collect())
    }

    /// The subset construction, with an edge on every letter, and the set of each of its states.
    pub fn subsets(&self, cx: &mut Context) -> Result<(Graph<()>, Vec<Vec<usize>>), OverBudget> {
        let mut sets = Vec::new();
        let graph = Graph::explore(vec![0], cx, |set, cx| {
            sets.push(set.clone());
            let edge = |(label, edges): Letters<'_, C>| {
                let targets = BTreeSet::from_iter(edges.iter().map(|(_, edge)| edge.target));
                Edge::new(label, (), Vec::from_iter(targets))
            };
            Ok(self.letters(set, cx)?.into_iter().map(edge).collect())
        })?;
        Ok((graph, sets))
    }

    pub fn is_deterministic(&self, cx: &mut Context) -> Result<bool, OverBudget> {
        for row in &self.rows {
            let mut taken = Label::FALSE;
            for edge in row {
                if cx.and(taken, edge.label)? != Label::FALSE {
                    return Ok(false);
                }
                taken = cx.or(taken, edge.label)?;
            }
        }
        Ok(true)
    }

    /// The strongly connected component of each state. No edge leads to a higher one.
    pub fn components(&self) -> Vec<usize> {
        self.components_by(|_| true)
    }

    /// The components, if there were only the edges with the colours that `keeps` picks.
    pub fn components_by(&self, keeps: impl Fn(&C) -> bool) -> Vec<usize> {
        let targets = |state: usize| {
            self.rows[state].iter().filter(|edge| keeps(&edge.colour)).map(|edge| edge.target)
        };
        components(self.len(), targets).into_iter().map(|it| it as usize).collect()
    }

    /// Each edge that stays in its component, with that component.
    pub fn inner_edges(&self, component: &[usize]) -> impl Iterator<Item = (usize, &Edge<C>)> {
        let edges = self.edges().map(|(state, edge)| (component[state], edge));
        edges.filter(|(own, edge)| component[edge.target] == *own)
    }

    /// The states, each after those of the other components that it reaches.
    pub fn bottom_up(&self, component: &[usize]) -> Vec<usize> {
        let mut states = Vec::from_iter(0..self.len());
        states.sort_by_key(|&state| component[state]);
        states
    }

    /// For each state, whether it reaches a component that `is_goal`.
    pub fn reaching(&self, component: &[usize], mut is_goal: Vec<bool>) -> Vec<bool> {
        for state in self.bottom_up(component) {
            let leads_there = self.rows[state].iter().any(|edge| is_goal[component[edge.target]]);
            is_goal[component[state]] |= leads_there;
        }
        component.iter().map(|&own| is_goal[own]).collect()
    }
}

/// About how many bytes `value` holds, in itself and on the heap: as many as it hashes.
pub(super) fn weight(value: &impl Hash) -> usize {
    struct Counter(usize);
    impl Hasher for Counter {
        fn write(&mut self, bytes: &[u8]) {
            self.0 += bytes.len();
        }
        fn finish(&self) -> u64 {
            self.0 as u64
        }
    }
    let mut counter = Counter(0);
    value.hash(&mut counter);
    counter.0
}
