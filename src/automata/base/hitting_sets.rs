//! The minimal hitting sets of a hypergraph, each found once and none stored.
//!
//! A hitting set has a vertex of every edge. The search takes an edge that is not yet hit, and
//! tries each of its vertices. A set is minimal when each of its vertices is the only one in some
//! edge. Adding vertices cannot restore that, so a branch ends as soon as it is lost.
//!
//! With the edges {1, 2} and {2, 3}, the search takes 1, and must still hit the second edge. Adding
//! 2 leaves 1 with no edge of its own, and adding 3 gives {1, 3}. It then takes 2 in place of 1,
//! which gives {2}. There can be exponentially many sets, but the memory is linear.

use alloc::{vec, vec::Vec};

use super::{budget::Meter, lists::Lists};
use crate::automata::OverBudget;

/// Calls `visit` with each minimal set of vertices, all below `vertices`, that meets every edge.
pub(crate) fn for_each_minimal_hitting_set(
    vertices: usize,
    edges: &[&[usize]],
    meter: &mut Meter,
    mut visit: impl FnMut(&[usize], &mut Meter) -> Result<(), OverBudget>,
) -> Result<(), OverBudget> {
    if edges.is_empty() {
        return visit(&[], meter);
    }
    let mut set = Candidate::new(vertices, edges);
    // All sets with a vertex are found in that vertex's branch. So it is barred from the later
    // branches of the same edge, which would find some of them again.
    let mut barred_at: Vec<Option<usize>> = vec![None; vertices];
    // For each depth, the edge to hit and its vertices not yet tried.
    let mut branches = vec![(0, edges[0].iter())];
    while let Some(depth) = branches.len().checked_sub(1) {
        if set.chosen.len() > depth {
            barred_at[set.pop()] = Some(depth);
        }
        let (edge, untried) = &mut branches[depth];
        let edge = *edge;
        let Some(&vertex) = untried.find(|&&vertex| barred_at[vertex].is_none()) else {
            meter.work(2 * edges[edge].len())?;
            for &vertex in edges[edge] {
                barred_at[vertex].take_if(|at| *at == depth);
            }
            branches.pop();
            continue;
        };
        meter.work(4 + 2 * set.edges_of.get(vertex).len())?;
        set.push(vertex);
        if set.redundant > 0 {
            continue;
        }
        // The edges before this one were hit already when it was chosen.
        let missed = (edge + 1..edges.len()).find(|&edge| set.hits[edge] == 0);
        meter.work((missed.unwrap_or(edges.len()) - edge) / 2)?;
        match missed {
            Some(edge) => branches.push((edge, edges[edge].iter())),
            None => visit(&set.chosen, meter)?,
        }
    }
    Ok(())
}

/// A set of vertices, with the counts that tell whether it is minimal.
struct Candidate {
    edges_of: Lists<usize>,
    chosen: Vec<usize>,
    /// For each edge, how many chosen vertices it has.
    hits: Vec<u32>,
    /// For each edge that is hit, the vertex that hit it first.
    first_hit: Vec<usize>,
    /// For each vertex, how many edges it alone hits.
    own_edges: Vec<u32>,
    /// How many chosen vertices have no edge of their own.
    redundant: usize,
}

impl Candidate {
    fn new(vertices: usize, edges: &[&[usize]]) -> Self {
        let incidences =
            edges.iter().zip(0..).flat_map(|(all, edge)| all.iter().map(move |&v| (v, edge)));
        Self {
            edges_of: Lists::new(vertices, incidences),
            chosen: Vec::new(),
            hits: vec![0; edges.len()],
            first_hit: vec![0; edges.len()],
            own_edges: vec![0; vertices],
            redundant: 0,
        }
    }

    /// Adds a vertex of an edge that is not yet hit.
    fn push(&mut self, vertex: usize) {
        self.chosen.push(vertex);
        for &edge in self.edges_of.get(vertex) {
            self.hits[edge] += 1;
            if self.hits[edge] == 1 {
                self.first_hit[edge] = vertex;
                self.own_edges[vertex] += 1;
            } else if self.hits[edge] == 2 {
                let owner = self.first_hit[edge];
                self.own_edges[owner] -= 1;
                self.redundant += usize::from(self.own_edges[owner] == 0);
            }
        }
    }

    /// Undoes the last [`Self::push`], and tells its vertex.
    fn pop(&mut self) -> usize {
        let vertex = self.chosen.pop().expect("a vertex was pushed");
        self.own_edges[vertex] = 0;
        for &edge in self.edges_of.get(vertex) {
            self.hits[edge] -= 1;
            if self.hits[edge] == 1 {
                let owner = self.first_hit[edge];
                self.redundant -= usize::from(self.own_edges[owner] == 0);
                self.own_edges[owner] += 1;
            }
        }
        vertex
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::Budget;

    #[test]
    fn finds_what_trying_every_subset_finds() {
        const VERTICES: usize = 7;
        let mask = |vertices: &[usize]| vertices.iter().fold(0_u32, |mask, it| mask | 1 << it);
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..500 {
            let count = random.usize(..8);
            let mut edge = || (0..VERTICES).filter(|_| random.u8(..5) < 2).collect();
            let edges: Vec<Vec<usize>> = (0..count).map(|_| edge()).collect();
            let edges: Vec<&[usize]> = edges.iter().map(Vec::as_slice).collect();
            let hits = |set: u32| edges.iter().all(|edge| mask(edge) & set != 0);
            let is_minimal =
                |set: u32| (0..VERTICES).all(|it| set >> it & 1 == 0 || !hits(set ^ 1 << it));
            let expected: Vec<u32> =
                (0..1 << VERTICES).filter(|&it| hits(it) && is_minimal(it)).collect();

            let meter = &mut Meter::new("the top-down complement", Budget::DEFAULT);
            let mut found = Vec::new();
            let collect = |set: &[usize], _: &mut Meter| {
                found.push(mask(set));
                Ok(())
            };
            for_each_minimal_hitting_set(VERTICES, &edges, meter, collect).unwrap();
            found.sort_unstable();
            assert_eq!(found, expected);
        }
    }
}
