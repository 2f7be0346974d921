//! The fewest priorities for an automaton, whose priorities are on its edges.
//!
//! Each edge becomes a node between its two states, and [`cycles`] numbers that graph. The states
//! get 0, which decides no cycle. So a loop with 8 around one with 4 around one with 3 needs only
//! 2, 2 and 1.

use alloc::{vec, vec::Vec};

use super::Parity;
use crate::automata::{
    Meter, OverBudget,
    omega::{graph::cycles, label::Context},
};

impl Parity {
    /// Gives the fewest priorities, and drops the states that accept nothing.
    pub fn normalize(&self, cx: &mut Context) -> Result<Self, OverBudget> {
        let fewest = self.with_fewest_priorities(&mut cx.meter)?;
        let (component, mut accepts) = (self.components(), vec![false; self.len()]);
        fewest.inner_edges(&component).for_each(|(own, edge)| accepts[own] |= edge.colour % 2 == 0);
        let is_live = self.reaching(&component, accepts);
        let live = fewest.rebuild(0, cx, |_, edge| is_live[edge.target].then(|| edge.clone()))?;
        if live.len() == self.len() && is_live[0] {
            return Ok(live);
        }
        live.with_fewest_priorities(&mut cx.meter)
    }

    /// The same edges, with a greatest priority that is as low as it can be.
    pub fn with_fewest_priorities(&self, meter: &mut Meter) -> Result<Self, OverBudget> {
        let (mut priorities, mut successors) = (vec![0; self.len()], Vec::new());
        for row in &self.rows {
            successors.push(priorities.len()..priorities.len() + row.len());
            priorities.extend(row.iter().map(|edge| edge.colour));
        }
        successors.extend(self.edges().map(|(_, edge)| edge.target..edge.target + 1));
        let fewest = cycles::normalized(&priorities, |node| successors[node].clone(), meter)?;
        let mut of_edges = fewest.into_iter().skip(self.len());
        let on_cycles = self.recolour(|_, _| of_edges.next().flatten());
        // An edge on no cycle may have any priority. With its target's, more states are bisimilar.
        let mut of_state = vec![0; self.len()];
        for state in self.bottom_up(&self.components()) {
            let row = on_cycles.rows[state].iter();
            let own = row.clone().filter_map(|edge| edge.colour).max();
            of_state[state] = own.or(row.map(|edge| of_state[edge.target]).max()).unwrap_or(0);
        }
        Ok(on_cycles.recolour(|_, edge| edge.colour.unwrap_or(of_state[edge.target])))
    }
}
