//! Nondeterministic Büchi automata, with acceptance on edges: the form that all others pass through.
//!
//! A union is the two automata side by side. An intersection is their product, which waits for an
//! accepting edge of each in turn, and so has up to twice the product of their states.

mod degeneralize;
pub(super) mod lasso;
mod ramsey;

use alloc::{vec, vec::Vec};

use super::{
    graph::{
        Edge, Graph,
        condition::{Condition, Marks},
    },
    label::{Context, Label},
};
use crate::automata::OverBudget;

/// A run is accepting if it takes infinitely many edges that are `true`.
pub(super) type Buchi = Graph<bool>;

impl Buchi {
    pub fn union(&self, other: &Self, cx: &mut Context) -> Result<Self, OverBudget> {
        let both = Self::explore(None, cx, |&state, _| {
            let Some((side, state)): Option<(usize, usize)> = state else {
                return Ok([0, 1]
                    .map(|side| Edge::new(Label::TRUE, false, Some((side, 0))))
                    .into());
            };
            let row = [self, other][side].rows[state].iter();
            Ok(row.map(|it| Edge::new(it.label, it.colour, Some((side, it.target)))).collect())
        })?;
        both.after_first_letter(cx)
    }

    pub fn intersection(&self, other: &Self, cx: &mut Context) -> Result<Self, OverBudget> {
        let marks = |&first: &bool, &second: &bool| {
            Marks::from_iter(first.then_some(0).into_iter().chain(second.then_some(1)))
        };
        self.product(other, cx, marks)?.to_buchi(&Condition::buchi(2), cx)
    }

    /// The words that are accepted with some choice of values for `variable`.
    pub fn project(self, variable: u32, cx: &mut Context) -> Result<Self, OverBudget> {
        self.relabel(|label| {
            let (no, yes) = (cx.assume(label, variable, false)?, cx.assume(label, variable, true)?);
            cx.or(no, yes)
        })
    }

    /// A small automaton for the same words.
    pub fn simplify(&self, cx: &mut Context) -> Result<Self, OverBudget> {
        let (component, avoiding) = (self.components(), self.components_by(|accepts| !accepts));
        let mut has_rejecting_cycle = vec![false; self.len()];
        for (_, edge) in self.inner_edges(&avoiding).filter(|(_, edge)| !edge.colour) {
            has_rejecting_cycle[component[edge.target]] = true;
        }
        // Where every cycle accepts, every edge may, and then more states simulate each other.
        let accepts =
            |state: usize, edge: &Edge<_>| edge.colour || !has_rejecting_cycle[component[state]];
        self.recolour(accepts).reduce(&true, cx)
    }

    /// A small automaton with accepting states: the edges that leave a state all have one colour.
    /// A state is copied to remember that an accepting edge led there.
    pub fn with_accepting_states(&self, cx: &mut Context) -> Result<Self, OverBudget> {
        let (component, is_accepting) = (self.components(), self.accepting_states());
        let copied = Self::explore((0, is_accepting[0]), cx, |&(state, accepts), _| {
            let copy = |edge: &Edge<bool>| {
                let is_inner = component[state] == component[edge.target];
                let is_owed = edge.colour && is_inner && !is_accepting[state];
                Edge::new(edge.label, accepts, (edge.target, is_owed || is_accepting[edge.target]))
            };
            Ok(self.rows[state].iter().map(copy).collect())
        })?;
        let reduced = copied.reduce(&true, cx)?;
        let is_accepting = reduced.accepting_states();
        reduced.rebuild(0, cx, |state, edge| Some(Edge { colour: is_accepting[state], ..*edge }))
    }

    /// For each state, whether it has edges within its component, and all of those accept.
    fn accepting_states(&self) -> Vec<bool> {
        let component = self.components();
        let accepts = |(state, row): (usize, &Vec<Edge<bool>>)| {
            let inner = row.iter().filter(|edge| component[edge.target] == component[state]);
            inner.map(|edge| edge.colour).min().unwrap_or(false)
        };
        self.rows.iter().enumerate().map(accepts).collect()
    }
}
