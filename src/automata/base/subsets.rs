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
