//! From any acceptance condition to Büchi's.
//!
//! The condition is a disjunction of clauses. A run guesses a clause, and a time after which it will
//! see none of the marks that the clause forbids. From then on a counter waits for each required
//! mark in turn, and an edge accepts when it completes a round. So `Inf(0) & Inf(1)` takes two copies
//! of each state, and `Fin(0)` takes a second copy without the edges that have the mark.

use alloc::{vec, vec::Vec};

use super::Buchi;
use crate::automata::{
    OverBudget,
    omega::{
        graph::{
            Edge, Graph,
            condition::{Clause, Condition, Marks},
        },
        label::Context,
    },
};

/// A state of the result: a copy of an old one.
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    state: usize,
    /// An index into the component's clauses. Only from 0 can a run leave the component.
    clause: usize,
    /// How many of the required marks it has seen in this round.
    seen: usize,
}

impl Graph<Marks> {
    pub fn to_buchi(&self, condition: &Condition, cx: &mut Context) -> Result<Buchi, OverBudget> {
        let component = self.components();
        let mut clauses = Vec::new();
        for local in self.local_conditions(condition, &component, &mut cx.meter)? {
            let mut all = Vec::from_iter(local.clauses(&mut cx.meter)?.into_iter().map(Some));
            // A clause that forbids nothing needs no guess, and can be checked from the start.
            let free = all.iter().flatten().position(|clause| clause.finite.is_empty());
            let first = free.and_then(|index| all.remove(index));
            clauses.push([vec![first], all].concat());
        }
        Buchi::explore(State { state: 0, clause: 0, seen: 0 }, cx, |from, cx| {
            let (own, mut edges) = (component[from.state], Vec::new());
            for Edge { label, colour: marks, target } in &self.rows[from.state] {
                let to = |clause, seen| State { state: *target, clause, seen };
                if component[*target] != own {
                    edges.extend((from.clause == 0).then(|| Edge::new(*label, false, to(0, 0))));
                    continue;
                }
                cx.meter.work(marks.len())?;
                match &clauses[own][from.clause] {
                    Some(Clause { finite, .. }) if !finite.is_disjoint(marks) => {}
                    Some(Clause { infinite, .. }) => {
                        let due = infinite.iter().skip(from.seen);
                        let seen = from.seen + due.take_while(|it| marks.contains(it)).count();
                        let accepts = seen == infinite.len();
                        let next = to(from.clause, if accepts { 0 } else { seen });
                        edges.push(Edge::new(*label, accepts, next));
                    }
                    None => edges.push(Edge::new(*label, false, to(0, 0))),
                }
                if from.clause == 0 {
                    cx.meter.afford(32 * (edges.len() + clauses[own].len()))?;
                    edges.extend(
                        (1..clauses[own].len()).map(|it| Edge::new(*label, false, to(it, 0))),
                    );
                }
            }
            Ok(edges)
        })
    }
}
