//! The fewest priorities that keep every cycle's verdict (Carton and Maceiras).
//!
//! The greatest priority of a component decides all cycles through its edges. Without those edges
//! the component falls into smaller ones, and so on. The result is a forest of nested *loops*, and
//! a new priority is needed only where a loop's verdict differs from that of the loop around it.
//! So a loop with 8 around one with 4 around one with 3 needs only 2, 2 and 1. Each old priority
//! takes a linear pass.

use alloc::{vec, vec::Vec};

use super::Parity;
use crate::automata::{
    Meter, OverBudget,
    omega::{graph::Edge, label::Context},
};

struct Loop {
    around: Option<usize>,
    priority: u32,
}

/// An edge while the loops are being found.
struct Member {
    /// Until it is taken out of the graph.
    priority: Option<u32>,
    /// The smallest loop so far that has it.
    within: Option<usize>,
}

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
        let mut graph = self.recolour(|_, it| Member { priority: Some(it.colour), within: None });
        let mut loops = Vec::new();
        while graph.edges().any(|(_, edge)| edge.colour.priority.is_some()) {
            meter.work(16 * self.len() + 8 * self.edges().count())?;
            let component = graph.components_by(|member| member.priority.is_some());
            let (mut greatest, mut loop_of) = (vec![None; self.len()], vec![None; self.len()]);
            for (own, edge) in graph.inner_edges(&component) {
                greatest[own] = greatest[own].max(edge.colour.priority);
            }
            for (row, &own) in graph.rows.iter_mut().zip(&component) {
                for Edge { colour: member, target, .. } in row {
                    let inner = member.priority.filter(|_| component[*target] == own);
                    member.priority = inner.filter(|_| inner < greatest[own]);
                    if let Some(top) = inner.and(greatest[own]) {
                        member.within = Some(*loop_of[own].get_or_insert_with(|| {
                            loops.push(Loop { around: member.within, priority: top % 2 });
                            loops.len() - 1
                        }));
                    }
                }
            }
        }
        number(&mut loops);
        let on_cycles = graph.recolour(|_, edge| edge.colour.within.map(|it| loops[it].priority));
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

/// Raises the priorities of `loops`, which begin as 0 or 1. Each comes after the one around it.
fn number(loops: &mut [Loop]) {
    let has_other_parity = |first: u32, second: u32| (first ^ second) & 1;
    for index in (0..loops.len()).rev() {
        if let Loop { around: Some(outer), priority } = loops[index] {
            let least = priority + has_other_parity(priority, loops[outer].priority);
            loops[outer].priority = loops[outer].priority.max(least);
        }
    }
    // Each then goes as high as it can, so that loops which behave alike get the same.
    let greatest = loops.iter().map(|it| it.priority).max().unwrap_or(0);
    for index in 0..loops.len() {
        let ceiling = loops[index].around.map_or(greatest, |outer| loops[outer].priority);
        loops[index].priority = ceiling - has_other_parity(ceiling, loops[index].priority);
    }
}
