//! The subset construction on words: a breadth-first search that numbers states as it finds them.
//!
//! A state of the deterministic automaton stands for the set of states that a word can reach. If
//! `a` leads from 0 to 1 and 2, and from 1 to 2, the search starts with {0}, then finds {1, 2},
//! then {2}. Only the sets that some word reaches are built, but those can be 2^n for n states.
//! Callers say what a set does on each letter, and they bound the search. A state may be any value,
//! so products use the same search.
//!
//! The bottom-up constructions on trees cannot use it. There a successor depends on a *tuple* of
//! sets, so a state's row is not finished when it is visited: each later set adds to it. See
//! `ranked::bottom_up`.

use alloc::vec::Vec;
use core::hash::Hash;

use super::intern::Pool;

/// The row of each state that can be reached from `start`, in breadth-first order.
///
/// `row_of` makes the row of one state. It gets the numbers of the successors by interning them in
/// the pool, which also queues the new ones.
pub(crate) fn explore<S: Clone + Eq + Hash, Row, E>(
    start: S,
    mut row_of: impl FnMut(&S, &mut Pool<S>) -> Result<Row, E>,
) -> Result<Vec<Row>, E> {
    let (mut states, mut rows) = (Pool::from_iter([start]), Vec::new());
    while let Some(state) = states.get(rows.len()).cloned() {
        rows.push(row_of(&state, &mut states)?);
    }
    Ok(rows)
}
