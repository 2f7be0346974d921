//! The fewest priorities that leave each cycle of a graph to the same player, after Carton and
//! Maceiras.
//!
//! In a strongly connected component, the greatest priority decides some cycles. Take out its
//! nodes, and all others above the greatest priority of the other parity. What is left has
//! components of its own, which need a lower priority only if theirs has the other parity.
//!
//! With the cycles 8–3 and 3–6, taking out 8 and 6 leaves no cycle, so all three nodes get 0. With
//! a loop at 3 too, they get 2, 1 and 2. Each level of nested components takes linear time.

use alloc::{vec, vec::Vec};

use super::{Node, Player};
use crate::automata::{
    Meter, OverBudget,
    base::{budget::LOOKUP, components::components},
};

/// A new priority for each node that is on a cycle. Every node that has one is on a cycle in which
/// the greatest priority has the same parity.
pub(in crate::automata::omega) fn normalized<'a>(
    priorities: &[u32],
    successors: impl Fn(Node) -> &'a [Node],
    meter: &mut Meter,
) -> Result<Vec<Option<u32>>, OverBudget> {
    let mut finder = ComponentFinder::new(priorities.len());
    let mut found = vec![None; priorities.len()];
    let mut pending = vec![(Vec::from_iter((0..priorities.len() as u32).map(Node)), u32::MAX)];
    while let Some((nodes, ceiling)) = pending.pop() {
        for mut component in finder.cyclic(&nodes, &successors, meter)? {
            let old = component.iter().map(|node| priorities[node.index()]);
            let winner = Player::of(old.clone().max().unwrap_or(0));
            let rival = old.filter(|&priority| Player::of(priority) != winner).max();
            let new = ceiling - u32::from(Player::of(ceiling) != winner);
            component.iter().for_each(|node| found[node.index()] = Some(new));
            if let Some(rival) = rival {
                component.retain(|node| priorities[node.index()] <= rival);
                pending.push((component, new));
            }
        }
    }
    let even_floor = found.iter().flatten().min().map_or(0, |least| least & !1);
    found.iter_mut().flatten().for_each(|priority| *priority -= even_floor);
    Ok(found)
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
    fn cyclic<'a>(
        &mut self,
        nodes: &[Node],
        successors: impl Fn(Node) -> &'a [Node],
        meter: &mut Meter,
    ) -> Result<Vec<Vec<Node>>, OverBudget> {
        meter.work(LOOKUP * nodes.iter().map(|&it| 2 + successors(it).len()).sum::<usize>())?;
        nodes.iter().zip(0..).for_each(|(node, place)| self.places[node.index()] = place);
        let place = |node: &Node| {
            Some(self.places[node.index()] as usize).filter(|&at| nodes.get(at) == Some(node))
        };
        let numbers = components(nodes.len(), |at| successors(nodes[at]).iter().filter_map(place));
        let mut sorted = Vec::from_iter(numbers.into_iter().zip(nodes.iter().copied()));
        sorted.sort_by_key(|&(number, _)| number);
        let groups = sorted.chunk_by(|a, b| a.0 == b.0);
        let cyclic = groups.filter(|it| it.len() > 1 || successors(it[0].1).contains(&it[0].1));
        Ok(cyclic.map(|group| group.iter().map(|&(_, node)| node).collect()).collect())
    }
}
