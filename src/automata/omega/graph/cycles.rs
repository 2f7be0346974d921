//! The fewest priorities that keep the parity of each cycle's greatest, after Carton and Maceiras.
//!
//! In a strongly connected component, the greatest priority decides some cycles. Take out its
//! nodes, and all others above the greatest priority of the other parity. What is left has
//! components of its own, which need a lower priority only if theirs has the other parity.
//!
//! With the cycles 8–3 and 3–6, taking out 8 and 6 leaves no cycle, so all three nodes get 0. With
//! a loop at 3 too, they get 2, 1 and 2. Each level of nested components takes linear time.

use alloc::{vec, vec::Vec};

use crate::automata::{Meter, OverBudget, base::budget::LOOKUP, components};

/// Where a component stands among those around it.
#[derive(Clone, Copy)]
struct Nesting {
    /// That of its greatest priority.
    parity: u32,
    /// How often the parity changes on the way in from the outermost component.
    alternations: u32,
}

impl Nesting {
    /// The least priority that the outermost component can have.
    fn height(self) -> u32 {
        self.parity + self.alternations
    }
}

/// A new priority for each node that is on a cycle. Every node that has one is on a cycle in which
/// the greatest priority has the same parity.
pub(in crate::automata::omega) fn normalized<I: ExactSizeIterator<Item = usize>>(
    priorities: &[u32],
    successors: impl Fn(usize) -> I,
    meter: &mut Meter,
) -> Result<Vec<Option<u32>>, OverBudget> {
    let mut finder = ComponentFinder::new(priorities.len());
    let mut innermost = vec![None::<Nesting>; priorities.len()];
    let mut pending = vec![Vec::from_iter(0..priorities.len())];
    while let Some(nodes) = pending.pop() {
        for mut component in finder.cyclic(&nodes, &successors, meter)? {
            let old = component.iter().map(|&node| priorities[node]);
            let parity = old.clone().max().unwrap_or(0) % 2;
            let rival = old.filter(|priority| priority % 2 != parity).max();
            let around = innermost[component[0]];
            let alternations = around.map_or(0, |it| it.alternations + (it.parity ^ parity));
            for &node in &component {
                innermost[node] = Some(Nesting { parity, alternations });
            }
            if let Some(rival) = rival {
                component.retain(|&node| priorities[node] <= rival);
                pending.push(component);
            }
        }
    }
    // Each goes as high as it can, so that components which behave alike get the same.
    let greatest = innermost.iter().flatten().map(|it| it.height()).max().unwrap_or(0);
    let priority = |it: Nesting| greatest - (greatest - it.height()) % 2 - it.alternations;
    Ok(innermost.into_iter().map(|nesting| nesting.map(priority)).collect())
}

/// Finds the components of many subgraphs of one graph, each in time for its own size.
struct ComponentFinder {
    /// For each node, its place among the nodes of the last subgraph that had it.
    places: Vec<u32>,
}

impl ComponentFinder {
    fn new(nodes: usize) -> Self {
        Self { places: vec![0; nodes] }
    }

    /// The strongly connected components among `nodes` that have a cycle.
    fn cyclic<I: ExactSizeIterator<Item = usize>>(
        &mut self,
        nodes: &[usize],
        successors: impl Fn(usize) -> I,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<usize>>, OverBudget> {
        meter.work(LOOKUP * nodes.iter().map(|&it| 2 + successors(it).len()).sum::<usize>())?;
        nodes.iter().zip(0..).for_each(|(&node, place)| self.places[node] = place);
        let place = |node: usize| {
            Some(self.places[node] as usize).filter(|&at| nodes.get(at) == Some(&node))
        };
        let numbers = components(nodes.len(), |at| successors(nodes[at]).filter_map(place));
        let mut sorted = Vec::from_iter(numbers.into_iter().zip(nodes.iter().copied()));
        sorted.sort_by_key(|&(number, _)| number);
        let has_loop = |node: usize| successors(node).any(|next| next == node);
        let groups = sorted.chunk_by(|a, b| a.0 == b.0);
        let cyclic = groups.filter(|it| it.len() > 1 || has_loop(it[0].1));
        Ok(cyclic.map(|group| group.iter().map(|&(_, node)| node).collect()).collect())
    }
}
