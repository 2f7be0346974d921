//! Interning: numbering values from 0, in the order in which they are first seen.
//!
//! Interning `b`, `a`, `b` gives 0, 1, 0. This is how a construction names a new state after the
//! set or the tuple that it stands for, and the numbers that it has not yet visited are its work
//! list. The numbers do not depend on the hasher, so the same input always gives the same output.
//!
//! Use a [`Pool`], unless the values are millions of short slices. In a pool each of those would be
//! an allocation of its own, so an [`Interner`] keeps them end to end in one array, and pays a
//! meter for them.

use alloc::{vec, vec::Vec};
use core::{
    hash::{BuildHasher, Hash},
    ops::Deref,
};

use hashbrown::{DefaultHashBuilder, HashTable};
use indexmap::{IndexSet, set::Slice};

use super::budget::{LOOKUP, Meter, OverBudget};

/// Distinct values, each with its index: an [`IndexSet`] with the 32-bit indexes that ids hold.
#[derive(Clone, Debug)]
pub(crate) struct Pool<T>(IndexSet<T, DefaultHashBuilder>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(IndexSet::default())
    }
}

impl<T: Eq + Hash> Pool<T> {
    /// The index of `value`, which is added if it is new.
    pub(crate) fn intern(&mut self, value: T) -> u32 {
        self.0.insert_full(value).0 as u32
    }

    /// The index of `value`, if it is there.
    pub(crate) fn find(&self, value: &T) -> Option<u32> {
        self.0.get_index_of(value).map(|index| index as u32)
    }

    /// The value at `index`, if there are that many.
    pub(crate) fn get(&self, index: usize) -> Option<&T> {
        self.0.get_index(index)
    }

    /// Forgets all but the first `count` values.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    /// The values, in the order of their indexes.
    pub(crate) fn to_vec(&self) -> Vec<T>
    where
        T: Clone,
    {
        self.0.iter().cloned().collect()
    }
}

impl<T: Eq + Hash> FromIterator<T> for Pool<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        // Not `collect`, which would reserve room for every repeat.
        let mut pool = Self::default();
        values.into_iter().for_each(|value| _ = pool.intern(value));
        pool
    }
}

impl<T> Deref for Pool<T> {
    type Target = Slice<T>;

    fn deref(&self) -> &Slice<T> {
        self.0.as_slice()
    }
}

/// Distinct slices, each with its index, stored end to end.
#[derive(Debug)]
pub(crate) struct Interner<T> {
    items: Vec<T>,
    starts: Vec<usize>,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn new() -> Self {
        let hasher = DefaultHashBuilder::default();
        Self { items: Vec::new(), starts: vec![0], table: HashTable::new(), hasher }
    }

    pub fn len(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        &self.items[self.starts[id as usize]..self.starts[id as usize + 1]]
    }

    #[inline]
    pub fn find(&self, slice: &[T]) -> Option<u32> {
        self.table.find(self.hasher.hash_one(slice), |&id| self.get(id) == slice).copied()
    }

    /// The number of `slice`, and whether it is new.
    #[inline]
    pub fn intern(&mut self, slice: &[T], meter: &mut Meter) -> Result<(u32, bool), OverBudget> {
        meter.work(LOOKUP + slice.len())?;
        if let Some(id) = self.find(slice) {
            return Ok((id, false));
        }
        meter.work(8 * LOOKUP)?;
        meter.hold(24 + size_of_val(slice))?;
        let id = self.len();
        let Self { items, starts, table, hasher } = self;
        items.extend_from_slice(slice);
        starts.push(items.len());
        let hash =
            |&id: &u32| hasher.hash_one(&items[starts[id as usize]..starts[id as usize + 1]]);
        table.insert_unique(hash(&id), id, hash);
        Ok((id, true))
    }
}
