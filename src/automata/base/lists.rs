//! Adjacency lists in one array, and the tuples of a Cartesian product.
//!
//! [`Lists`] is the compressed sparse row format. The entries (1, a), (0, b), (1, c) are stored as
//! the items `b a c`, in which the list of 0 starts at 0 and that of 1 at 1. Building it is a
//! counting sort, in linear time.

use alloc::{vec, vec::Vec};

/// A list for each key below a bound, in one array.
#[derive(Debug)]
pub(crate) struct Lists<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts `entries` by key, keeping the order within each key.
    pub fn new(keys: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // Each count is stored two places after its key. After the prefix sums, `starts[key + 1]`
        // is where the list of `key` begins. Filling the list advances it to where the next list
        // begins, which is its final value.
        let mut starts = vec![0; keys + 2];
        entries.clone().for_each(|(key, _)| starts[key + 2] += 1);
        (2..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut items = vec![T::default(); starts[keys + 1] as usize];
        for (key, item) in entries {
            items[starts[key + 1] as usize] = item;
            starts[key + 1] += 1;
        }
        Self { items, starts }
    }

    /// The list of `key`.
    #[inline]
    pub fn get(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    /// Orders each list by `key`, stably.
    pub fn sort_each_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        for &[start, end] in self.starts.array_windows() {
            self.items[start as usize..end as usize].sort_by_key(&key);
        }
    }
}

/// Calls `visit` with each tuple that takes one item from each of `choices`.
pub(crate) fn for_each_tuple<T: Copy, E>(
    choices: &[&[T]],
    mut visit: impl FnMut(&[T]) -> Result<(), E>,
) -> Result<(), E> {
    let first: Option<Vec<T>> = choices.iter().map(|items| items.first().copied()).collect();
    let Some(mut tuple) = first else { return Ok(()) };
    let mut digits = vec![0; choices.len()];
    loop {
        visit(&tuple)?;
        // Count like an odometer: advance the last digit that can, and reset those after it.
        let Some(last) = (0..digits.len()).rfind(|&at| digits[at] + 1 < choices[at].len()) else {
            return Ok(());
        };
        digits[last] += 1;
        digits[last + 1..].fill(0);
        (last..digits.len()).for_each(|at| tuple[at] = choices[at][digits[at]]);
    }
}
