//! A depth-first walk of the nodes that are kept. It orders them, and cuts recursion.
//!
//! An edge is cut if it leads to a shape that the walk is inside of. In `tree (name, tree*)` that is
//! `/tree/tree`. A node is entered once, so its other uses have the same cuts.
//!
//! Where many types contain one another, as in a markup language, that alone would nest them all in
//! one long chain, whose size is exponential. There a type is kept only where it is nearest the root.

use alloc::{collections::VecDeque, string::String, vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::graph::{Content, DOCUMENT, Edge, Graph, Node, NodeId};
use crate::{
    automata::components,
    shape::{Form, Scalar, ShapeId},
};

/// How many names around a shape are remembered.
const CONTEXT: usize = 6;
/// How many structs that contain one another may nest in a chain.
const LONGEST_CHAIN: usize = 6;
/// How many lists and tags around a value are seen through.
const WRAPPERS: usize = 8;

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
        let (mut walk, cycles) = (Self::default(), Cycles::new(graph));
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
            let (target, inner) = (edge.target, innermost(graph, edge));
            let recurs = |edge: &Edge<'_>| open_shapes[edge.shape.0 as usize] > 0;
            let recurs =
                recurs(edge) || recurs(inner) || cycles.is_detour(graph, node, inner.target);
            if !graph.wants(edge) {
                continue;
            } else if is_open[target.0] || recurs && !is_typed && !graph[inner.target].is_on_path {
                walk.cuts.insert((node, index));
            } else if !is_entered[target.0] {
                let is_field = matches!(graph[node].content, Content::Array);
                let own = (edge.is_named || is_field).then_some(&edge.name);
                let names: Vec<_> = own.into_iter().chain(&*names).take(CONTEXT).cloned().collect();
                walk.names.entry(edge.shape).or_insert_with(|| names.clone());
                (is_entered[target.0], is_open[target.0]) = (true, true);
                open_shapes[edge.shape.0 as usize] += 1;
                stack.push((target, 0, names));
            }
        }
        walk
    }
}

fn is_struct(node: &Node<'_>) -> bool {
    matches!(node.content, Content::Record | Content::Array)
}

/// The edge to the value within any lists, tags and `null` that `edge` leads to. To cut that one
/// would leave these empty, also where their other uses are not recursive.
fn innermost<'g>(graph: &'g Graph<'_>, mut edge: &'g Edge<'g>) -> &'g Edge<'g> {
    let is_value =
        |edge: &&Edge<'_>| !matches!(graph.shapes[edge.shape].form, Form::Scalar(Scalar::Null));
    for _ in 0..WRAPPERS {
        let mut values = graph[edge.target].edges.iter().filter(is_value);
        match (values.next(), values.next()) {
            (Some(only), None) if !is_struct(&graph[edge.target]) => edge = only,
            _ => break,
        }
    }
    edge
}

/// The strongly connected components of the graph.
struct Cycles {
    /// These two are for each node.
    component: Vec<u32>,
    distance: Vec<usize>,
    /// The structs in each component.
    sizes: Vec<usize>,
}

impl Cycles {
    fn new(graph: &Graph<'_>) -> Self {
        let count = graph.nodes.len();
        let children = |node: usize| {
            graph.nodes[node].edges.iter().filter(|it| graph.wants(it)).map(|it| it.target.0)
        };
        let (component, mut sizes) = (components(count, children), vec![0; count]);
        for (node, &component) in graph.nodes.iter().zip(&component) {
            sizes[component as usize] += usize::from(is_struct(node));
        }
        // Only structs count as a level, so the search goes on from anything else at once.
        let mut distance = vec![usize::MAX; count];
        let mut open = VecDeque::from([(DOCUMENT.0, 0)]);
        while let Some((node, level)) = open.pop_front() {
            if distance[node] == usize::MAX {
                distance[node] = level;
                if is_struct(&graph.nodes[node]) {
                    open.extend(children(node).map(|child| (child, level + 1)));
                } else {
                    children(node).for_each(|child| open.push_front((child, level)));
                }
            }
        }
        Self { component, distance, sizes }
    }

    /// Whether `parent` and `child` are among many structs that contain one another, and there is a
    /// shorter way to `child`.
    fn is_detour(&self, graph: &Graph<'_>, parent: NodeId, child: NodeId) -> bool {
        let component = self.component[parent.0];
        is_struct(&graph[parent])
            && component == self.component[child.0]
            && self.sizes[component as usize] > LONGEST_CHAIN
            && self.distance[child.0] <= self.distance[parent.0]
    }
}
