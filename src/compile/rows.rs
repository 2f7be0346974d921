//! Laying out rows of edges so that they share what they can.
//!
//! A row is the edges of one state. A sequence of *n* optional elements has *n*² / 2 edges, but
//! each state's row is a tail of the one before. For `(a?, b?, c?)`:
//!
//! ```text
//! edges:   a b c
//! state 0: ^^^^^
//! state 1:   ^^^
//! state 2:     ^
//! ```
//!
//! So rows are written longest first, and a row that is the tail of an earlier one only points into
//! it. They then take linear room. Such rows stay in the order of the content model, where a scan
//! finds the likeliest edge first. Other long rows are sorted, for a binary search.

use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

use hashbrown::{HashMap, HashSet};

use super::{CompileError, fit};
use crate::image::{
    hedge::{Edge, Row},
    program::Program,
};

/// Up to here a scan is as quick as a search.
const SHORT: usize = 16;

/// Writes the edges of `rows` to `out`, and gives each row's place. Its other fields are blank.
pub(super) fn lay_out(rows: &[Vec<Edge>], out: &mut Vec<u8>) -> Result<Vec<Row>, CompileError> {
    let all: HashSet<&[Edge]> = rows.iter().map(Vec::as_slice).collect();
    // Hashing each tail of a long row would take quadratic time, so a tail is hashed only if some
    // row has its length and its first edge.
    let outlines: HashSet<_> = rows.iter().map(|row| (row.len(), row.first())).collect();
    let is_row =
        |tail: &[Edge]| outlines.contains(&(tail.len(), tail.first())) && all.contains(tail);
    let mut longest_first: Vec<_> = (0..rows.len()).collect();
    longest_first.sort_by_key(|&index| Reverse(rows[index].len()));

    let mut places: HashMap<&[Edge], (usize, u8)> = HashMap::new();
    let mut laid_out = vec![Row { first: 0, flags: 0, count: 0, exit: Program::NEVER }; rows.len()];
    let mut len = 0;
    for index in longest_first {
        let row = rows[index].as_slice();
        if !places.contains_key(row) {
            let tails = (1..row.len()).map(|skip| (skip, &row[skip..]));
            let mut near = tails.clone().take(SHORT);
            let is_sorted =
                row.len() > SHORT && !near.any(|(_, tail)| tail.len() > SHORT / 2 && is_row(tail));
            places.insert(row, (len, if is_sorted { Row::SORTED } else { 0 }));
            for (skip, tail) in tails.filter(|(_, tail)| !is_sorted && is_row(tail)) {
                places.entry(tail).or_insert((len + skip, 0));
            }
            write(row.to_vec(), is_sorted, out);
            len += row.len();
        }
        let (first, flags) = places[row];
        laid_out[index] = Row {
            first: first as u32,
            flags,
            count: fit(row.len(), 1 << 16, "edges from a state")?,
            ..laid_out[index]
        };
    }
    if len >= 1 << 24 { Err(CompileError::too_many("edges", 1 << 24)) } else { Ok(laid_out) }
}

fn write(mut edges: Vec<Edge>, is_sorted: bool, out: &mut Vec<u8>) {
    // An edge says whether a later one has the same label, so that the engine can stop searching.
    if is_sorted {
        edges.sort_by_key(|edge| edge.label);
        (1..edges.len())
            .for_each(|at| edges[at - 1].has_alternative = edges[at - 1].label == edges[at].label);
    } else {
        let mut later = HashSet::with_capacity(edges.len());
        edges.iter_mut().rev().for_each(|edge| edge.has_alternative = !later.insert(edge.label));
    }
    edges.into_iter().for_each(|edge| edge.write(out));
}
