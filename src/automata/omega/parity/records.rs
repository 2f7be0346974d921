//! From Muller's condition, or any other, to parity, by latest appearance records.
//!
//! A state is paired with a *record*: the marks, with those seen last in front. An edge moves its
//! marks to the front. If the furthest came from place `h`, the edge has the priority `2h` if the
//! first `h` marks are an accepting set, and else `2h + 1`. The marks that recur end up in front, so
//! the greatest `h` that recurs asks about exactly them. With `Inf(0) & Inf(1)`, mark 1 takes the
//! record `0 1` to `1 0` with priority 4, and then keeps it with priority 3.
//!
//! There are k! records of k marks. So a mark that decides the condition alone gets a priority
//! above these and no place in the record, and a parity condition needs no record at all.

use alloc::vec::Vec;

use super::Parity;
use crate::automata::{
    Meter, OverBudget,
    base::{budget::LOOKUP, subsets::explore},
    omega::{
        graph::{
            Edge, Graph,
            condition::{Condition, Marks},
            weight,
        },
        label::Context,
    },
};

/// The condition of one component.
struct Ranking {
    /// Marks that decide if no later one recurs, each with its verdict.
    deciding: Vec<(u32, bool)>,
    /// What is asked if none of them recurs.
    rest: Condition,
}

impl Ranking {
    fn new(mut rest: Condition, meter: &mut Meter) -> Result<Self, OverBudget> {
        let mut deciding = Vec::new();
        loop {
            let marks = rest.marks();
            meter.work(weight(&rest) * marks.len())?;
            let given = |mark, recurs| rest.assume(&|it| (it == mark).then_some(recurs));
            let verdict = |mark| match given(mark, true) {
                left if left == Condition::TRUE => Some((mark, true)),
                left => (left == Condition::FALSE).then_some((mark, false)),
            };
            let Some((mark, verdict)) = marks.into_iter().find_map(verdict) else {
                return Ok(Self { deciding, rest });
            };
            deciding.insert(0, (mark, verdict));
            rest = given(mark, false);
        }
    }

    fn first_record(&self) -> Vec<u32> {
        self.rest.marks().into_iter().collect()
    }

    /// The record after an edge with `marks`, and the edge's priority.
    fn step(&self, record: &[u32], marks: &Marks) -> (Vec<u32>, u32) {
        let priority = |place: usize, accepts: bool| 2 * place as u32 + u32::from(!accepts);
        let mut next = record.to_vec();
        if let Some(rank) = self.deciding.iter().rposition(|(mark, _)| marks.contains(mark)) {
            return (next, priority(record.len() + 1 + rank, self.deciding[rank].1));
        }
        let hit = record.iter().rposition(|mark| marks.contains(mark)).map_or(0, |last| last + 1);
        next.sort_by_key(|mark| !marks.contains(mark));
        (next, priority(hit, self.rest.holds(&|mark| record[..hit].contains(&mark))))
    }
}

impl Graph<Marks> {
    /// A parity automaton with the same runs, and the state of this one that each of its states
    /// copies. A copy has the same edges in the same order, so determinism is kept.
    pub fn to_parity(
        &self,
        condition: &Condition,
        cx: &mut Context,
    ) -> Result<(Parity, Vec<usize>), OverBudget> {
        let (component, meter) = (self.components(), &mut cx.meter);
        let locals = self.local_conditions(condition, &component, meter)?.into_iter();
        let rankings = locals.map(|it| Ranking::new(it, meter)).collect::<Result<Vec<_>, _>>()?;
        let entering = |state: usize| (state, rankings[component[state]].first_record());
        let (mut originals, cost) = (Vec::new(), 4 * LOOKUP + weight(condition) / 4);
        let rows = explore(entering(0), |(state, record), states| {
            originals.push(*state);
            let copy = |edge: &Edge<Marks>| {
                let (next, priority) = if component[edge.target] == component[*state] {
                    let (record, priority) = rankings[component[*state]].step(record, &edge.colour);
                    ((edge.target, record), priority)
                } else {
                    (entering(edge.target), 1)
                };
                let (count, bytes) = (states.len(), 96 + size_of_val(&*next.1));
                let target = states.intern(next) as usize;
                meter.work(cost)?;
                meter.hold(16 + if target == count { bytes } else { 0 })?;
                Ok(Edge::new(edge.label, priority, target))
            };
            self.rows[*state].iter().map(copy).collect()
        })?;
        Ok((Graph { rows }, originals))
    }
}
