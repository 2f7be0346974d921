//! A depth-first walk of the nodes that are kept. It orders them, and cuts recursion.
//!
//! An edge is cut if it leads to a shape that the walk is inside of. In `tree (name, tree*)` that is
//! `/tree/tree`. A node is entered once, so its other uses have the same cuts.

use alloc::{string::String, vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::graph::{Content, DOCUMENT, Graph, NodeId};
use crate::shape::ShapeId;

/// How many names around a shape are remembered.
const CONTEXT: usize = 6;

/// What the walk found.
#[derive(Default)]
pub(super) struct Walk {
    /// Each node comes after those that its edges lead to, but for the edges that are cut.
    pub order: Vec<NodeId>,
    /// The node and the index of each edge that is cut.
    pub cuts: HashSet<(NodeId, usize)>,
    /// For each shape, the member that it was first met at and those around it, innermost first.
    pub names: HashMap<ShapeId, Vec<String>>,
}

impl Walk {
    /// If `is_typed`, every node is reached, whatever shapes are around it.
    pub(super) fn new(graph: &Graph<'_>, is_typed: bool) -> Self {
        let mut walk = Self::default();
        let mut is_entered = vec![false; graph.nodes.len()];
        let mut is_open = is_entered.clone();
        let mut open_shapes = vec![0u32; graph.shapes.shapes.len()];
        // Each open node, its next edge, and the names that lead to it.
        let mut stack = vec![(DOCUMENT, 0, Vec::new())];
        while let Some((node, next, names)) = stack.last_mut() {
            let (node, index) = (*node, *next);
            let Some(edge) = graph[node].edges.get(index) else {
                graph[node].shape.inspect(|shape| open_shapes[shape.0 as usize] -= 1);
                is_open[node.0] = false;
                walk.order.push(node);
                stack.pop();
                continue;
            };
            *next += 1;
            let (target, shape) = (edge.target, edge.shape.0 as usize);
            let recurs = open_shapes[shape] > 0 && !is_typed && !graph[target].is_on_path;
            if !graph.wants(edge) {
                continue;
            } else if recurs || is_open[target.0] {
                walk.cuts.insert((node, index));
            } else if !is_entered[target.0] {
                let is_field = matches!(graph[node].content, Content::Array);
                let own = (edge.is_named || is_field).then_some(&edge.name);
                let names: Vec<_> = own.into_iter().chain(&*names).take(CONTEXT).cloned().collect();
                walk.names.entry(edge.shape).or_insert_with(|| names.clone());
                (is_entered[target.0], is_open[target.0]) = (true, true);
                open_shapes[shape] += 1;
                stack.push((target, 0, names));
            }
        }
        walk
    }
}
