//! Numbering values in the order in which they are first seen.

use alloc::vec::Vec;
use core::{hash::Hash, ops::Deref};

use hashbrown::HashMap;

/// Distinct values, each with its index. Walking it while it grows makes it a work list.
#[derive(Clone, Debug)]
pub(crate) struct Pool<T> {
    values: Vec<T>,
    indexes: HashMap<T, u32>,
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { values: Vec::new(), indexes: HashMap::new() }
    }
}

impl<T: Clone + Eq + Hash> Pool<T> {
    /// The index of `value`, which is added if it is new.
    pub(crate) fn intern(&mut self, value: T) -> u32 {
        let values = &mut self.values;
        *self.indexes.entry(value).or_insert_with_key(|value| {
            values.push(value.clone());
            values.len() as u32 - 1
        })
    }

    /// The index of `value`, if it is there.
    pub(crate) fn find(&self, value: &T) -> Option<u32> {
        self.indexes.get(value).copied()
    }
}

impl<T: Clone + Eq + Hash> FromIterator<T> for Pool<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut pool = Self::default();
        values.into_iter().for_each(|value| _ = pool.intern(value));
        pool
    }
}

impl<T> Deref for Pool<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values
    }
}
