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

use hashbrown::HashSet;

use super::{CompileError, fit};
use crate::{
    automata::Pool,
    image::{
        hedge::{Edge, Row},
        program::Program,
    },
};

/// Up to here a scan is as quick as a search.
const SHORT: usize = 16;

/// Writes the edges of `rows` to `out`, and gives each row's place. Its other fields are blank.
pub(super) fn lay_out(rows: &[Vec<Edge>], out: &mut Vec<u8>) -> Result<Vec<Row>, CompileError> {
    let mut distinct = Pool::default();
    let numbers = Vec::from_iter(rows.iter().map(|row| distinct.intern(row.as_slice())));
    // Hashing each tail of a long row would take quadratic time, so a tail is hashed only if some
    // row has its length and its first edge.
    let outlines: HashSet<_> = distinct.iter().map(|row| (row.len(), row.first())).collect();
    let mut longest_first = Vec::from_iter(0..distinct.len());
    longest_first.sort_by_key(|&number| Reverse(distinct[number].len()));

    let mut places: Vec<Option<(usize, u8)>> = vec![None; distinct.len()];
    let (mut len, mut is_seen) = (0, vec![false; 1 << u16::BITS]);
    for number in longest_first {
        if places[number].is_some() {
            continue;
        }
        let row = distinct[number];
        fit(row.len(), 1 << 16, "edges from a state")?;
        let number_of_tail = |skip: usize| {
            let tail = &row[skip..];
            outlines.contains(&(tail.len(), tail.first())).then(|| distinct.find(&tail))?
        };
        let is_shared = |skip| row.len() - skip > SHORT / 2 && number_of_tail(skip).is_some();
        let is_sorted = row.len() > SHORT && !(1..=SHORT).any(is_shared);
        places[number] = Some((len, if is_sorted { Row::SORTED } else { 0 }));
        let mut edges = row.to_vec();
        if is_sorted {
            edges.sort_by_key(|edge| edge.label);
        } else {
            for (skip, tail) in (1..row.len()).filter_map(|it| Some((it, number_of_tail(it)?))) {
                places[tail as usize].get_or_insert((len + skip, 0));
            }
        }
        write(edges, &mut is_seen, out);
        len += row.len();
    }
    if len >= 1 << 24 {
        return Err(CompileError::too_many("edges", 1 << 24));
    }
    let placed = |(row, number): (&Vec<Edge>, u32)| {
        let (first, flags) = places[number as usize].expect("each row has been placed");
        Row { first: first as u32, flags, count: row.len() as u16, exit: Program::NEVER }
    };
    Ok(rows.iter().zip(numbers).map(placed).collect())
}

/// Writes one row. `is_seen` has a flag for each label, all clear before and after.
fn write(mut edges: Vec<Edge>, is_seen: &mut [bool], out: &mut Vec<u8>) {
    // An edge says whether a later one has the same label, so that the engine can stop searching.
    for edge in edges.iter_mut().rev() {
        edge.has_alternative = core::mem::replace(&mut is_seen[usize::from(edge.label.0)], true);
    }
    for edge in edges {
        is_seen[usize::from(edge.label.0)] = false;
        edge.write(out);
    }
}
