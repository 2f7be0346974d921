//! Making Büchi and generalized Büchi automata small, by direct simulation.
//!
//! `p` *simulates* `q` if it can answer each edge of `q`, on each letter, with an edge that has at
//! least the same marks and whose target simulates the other's. States that simulate each other are
//! merged, and an edge loses the letters on which its state has a better one. So in the automaton
//! for `F a`, the start stops looping on `a`. A round compares every two edges, so a large
//! automaton is only trimmed and merged by bisimulation.

use alloc::{vec, vec::Vec};
use core::hash::Hash;

use super::{Edge, Graph, condition::Marks};
use crate::automata::{
    OverBudget,
    base::partition::Partition,
    omega::label::{Context, Label},
};

/// A colour of which more is better. The default is the least.
pub(in super::super) trait Colour: Clone + Default + Ord + Hash {
    /// The steps that a comparison takes.
    const COST: usize;
    fn is_within(&self, other: &Self) -> bool;
    fn add(&mut self, other: &Self);
}

impl Colour for bool {
    const COST: usize = 1;
    fn is_within(&self, other: &Self) -> bool {
        self <= other
    }
    fn add(&mut self, other: &Self) {
        *self |= other;
    }
}

impl Colour for Marks {
    const COST: usize = 4;
    fn is_within(&self, other: &Self) -> bool {
        self.is_subset(other)
    }
    fn add(&mut self, other: &Self) {
        self.extend(other);
    }
}

/// For each state, whether each state simulates it.
pub(in super::super) type Simulation = Vec<Vec<bool>>;

/// Generalized Büchi automata: a run is accepting if the colours that recur add up to `all`.
impl<C: Colour> Graph<C> {
    /// For each component, whether it has an accepting cycle.
    fn accepting_components(&self, all: &C, component: &[usize]) -> Vec<bool> {
        let mut sums = vec![None; self.len()];
        for (own, edge) in self.inner_edges(component) {
            sums[own].get_or_insert_with(C::default).add(&edge.colour);
        }
        sums.iter().map(|sum| sum.as_ref() == Some(all)).collect()
    }

    /// For each state, whether it accepts some word.
    pub fn live_states(&self, all: &C) -> Vec<bool> {
        let component = self.components();
        self.reaching(&component, self.accepting_components(all, &component))
    }

    /// Drops the states that accept nothing, and the colours that are on no accepting cycle. An
    /// edge between two components gets the colour `crossing`.
    pub fn trim(&self, all: &C, crossing: &C, cx: &mut Context) -> Result<Self, OverBudget> {
        let component = self.components();
        let is_accepting = self.accepting_components(all, &component);
        let is_live = self.reaching(&component, is_accepting.clone());
        self.rebuild(0, cx, |state, edge| {
            let colour = match component[state] {
                own if own != component[edge.target] => crossing.clone(),
                own if is_accepting[own] => edge.colour.clone(),
                _ => C::default(),
            };
            is_live[edge.target].then_some(Edge { colour, ..*edge })
        })
    }

    /// A trimmed automaton for the same words that is no larger. No edge joins a cycle or changes
    /// its colour on an accepting one.
    pub fn reduce(mut self, all: &C, cx: &mut Context) -> Result<Self, OverBudget> {
        loop {
            let size = (self.len(), self.edges().count());
            // An edge between components may have any colour. Each extreme lets other states merge.
            for crossing in [all, &C::default()] {
                self = self.trim(all, crossing, cx)?.merge_bisimilar(cx)?;
                match cx.attempt(64, |cx| self.simulation(cx)) {
                    Some(simulation) => self = self.prune(&simulation, cx)?,
                    None => return Ok(self),
                }
            }
            let colourless = self.recolour(|_, _| ()).into_merged_rows(cx)?;
            self = self.skip_to_latest(&Partition::by_key(colourless.iter()).block_of, cx)?;
            if size == (self.len(), self.edges().count()) {
                return Ok(self);
            }
        }
    }

    /// The greatest direct simulation.
    pub fn simulation(&self, cx: &mut Context) -> Result<Simulation, OverBudget> {
        cx.meter.hold(self.len().saturating_mul(self.len()))?;
        let mut simulation = vec![vec![true; self.len()]; self.len()];
        let (states, mut has_changed) = (self.bottom_up(&self.components()), true);
        while core::mem::take(&mut has_changed) {
            for &weak in &states {
                cx.meter.work(self.len())?;
                for strong in (0..self.len()).filter(|&strong| strong != weak) {
                    if simulation[weak][strong] && !self.answers(strong, weak, &simulation, cx)? {
                        (simulation[weak][strong], has_changed) = (false, true);
                    }
                }
            }
        }
        Ok(simulation)
    }

    fn answers(
        &self,
        strong: usize,
        weak: usize,
        simulation: &Simulation,
        cx: &mut Context,
    ) -> Result<bool, OverBudget> {
        for edge in &self.rows[weak] {
            if unanswered(edge, self.rows[strong].iter(), simulation, cx)? != Label::FALSE {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Merges the states that simulate each other, and takes letters from the worse of two edges.
    fn prune(&self, simulation: &Simulation, cx: &mut Context) -> Result<Self, OverBudget> {
        let states = self.bottom_up(&self.components());
        let latest = Vec::from_iter((0..self.len()).map(|state| {
            let is_equal = |&other: &usize| simulation[state][other] && simulation[other][state];
            states.iter().copied().find(is_equal).unwrap_or(state)
        }));
        Self::explore(latest[0], cx, |&state, cx| {
            let row = &self.rows[state];
            let pruned = |edge: &Edge<C>| {
                let target = latest[edge.target];
                let differs =
                    |it: &&Edge<C>| latest[it.target] != target || it.colour != edge.colour;
                let label = unanswered(edge, row.iter().filter(differs), simulation, cx)?;
                Ok(Edge::new(label, edge.colour.clone(), target))
            };
            row.iter().map(pruned).collect()
        })
    }
}

impl Graph<()> {
    /// For each state, its letters to each target. States with the same accept the same words.
    fn into_merged_rows(self, cx: &mut Context) -> Result<Vec<Vec<(usize, Label)>>, OverBudget> {
        let merged = |row: Vec<Edge<()>>| {
            let same_target = row.chunk_by(|first, second| first.target == second.target);
            let union = |edges: &[Edge<()>]| {
                let label = edges.iter().try_fold(Label::FALSE, |sum, it| cx.or(sum, it.label))?;
                Ok((edges[0].target, label))
            };
            same_target.map(union).collect()
        };
        self.rows.into_iter().map(merged).collect()
    }
}

/// The letters of `edge` on which none of `answers` is at least as good.
fn unanswered<'g, C: Colour + 'g>(
    edge: &Edge<C>,
    answers: impl Iterator<Item = &'g Edge<C>>,
    simulation: &Simulation,
    cx: &mut Context,
) -> Result<Label, OverBudget> {
    let mut rest = edge.label;
    for answer in answers {
        cx.meter.work(C::COST)?;
        if simulation[edge.target][answer.target] && edge.colour.is_within(&answer.colour) {
            rest = cx.minus(rest, answer.label)?;
            if rest == Label::FALSE {
                break;
            }
        }
    }
    Ok(rest)
}
