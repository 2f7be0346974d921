//! A short cut for a set that mostly stays small, as the items of a unique array do.
//!
//! At first the entries are left out of the tree, and are found through a small hash table with linear
//! probing. When a search there finds no free slot, the tree is built, so colliding keys cost little.
//! From then on the table is a direct-mapped cache. The entries lie just as they would otherwise, so no
//! limit comes sooner or later.

use super::{BIT, DATA, Draft, Index, ROOT, insert, is_wide, key, set_word, whole_key, word};
use crate::{bytes::is_same, image::items::hash};

/// The offset of the first entry.
const FIRST: usize = ROOT + 4;
const SLOTS: usize = 128;
const MAX_PROBES: usize = 16;

/// The hash table. A slot has the offset of an entry, or zero.
pub(in crate::engine) struct SmallTable([u16; SLOTS]);

/// Where the entry of a key that was not found is to be noted, if anywhere.
pub(in crate::engine) struct Vacancy(Option<usize>);

impl SmallTable {
    pub(in crate::engine) const EMPTY: Self = Self([0; _]);

    /// The entry whose key is `first` and then `rest`. It may be in the tree though it is not here.
    #[inline(always)]
    pub(in crate::engine) fn find(
        &self,
        memory: &[u8],
        first: u8,
        rest: &[u8],
    ) -> Result<usize, Vacancy> {
        // The top bits of the hash are those that depend on each byte.
        let start = (hash(rest) >> 10) + usize::from(first);
        for slot in (start..start + MAX_PROBES).map(|probe| probe % SLOTS) {
            let entry = usize::from(self.0[slot]);
            if entry == 0 {
                return Err(Vacancy(Some(slot)));
            }
            match key(memory, entry) {
                [head, tail @ ..] if *head == first && is_same(tail, rest) => return Ok(entry),
                _ if has_tree(memory) => return Err(Vacancy(Some(slot))),
                _ => {}
            }
        }
        Err(Vacancy(None))
    }

    /// Like [`Index::intern`], for an index that has only been filled through this table.
    #[inline]
    pub(in crate::engine) fn intern(
        &mut self,
        index: &mut Index,
        memory: &mut [u8],
        draft: Draft,
    ) -> usize {
        let (&first, rest) = index.drafted(memory, draft).split_first().unwrap_or((&0, &[]));
        self.find(memory, first, rest).unwrap_or_else(|place| self.add(place, index, memory, draft))
    }

    /// The same for a `draft` that [`Self::find`] has just missed.
    #[inline(always)]
    pub(in crate::engine) fn add(
        &mut self,
        Vacancy(slot): Vacancy,
        index: &mut Index,
        memory: &mut [u8],
        draft: Draft,
    ) -> usize {
        let entry = if has_tree(memory) {
            index.intern(memory, draft)
        } else {
            let entry = index.append(memory, draft);
            set_word(memory, entry + DATA, 0);
            index.buckets.count += 1;
            entry
        };
        match (slot.and_then(|slot| self.0.get_mut(slot)), u16::try_from(entry)) {
            (Some(slot), Ok(entry)) => *slot = entry,
            _ if has_tree(memory) => {}
            _ => build_tree(memory, index.len),
        }
        entry
    }
}

#[inline(always)]
fn has_tree(memory: &[u8]) -> bool {
    word(memory, ROOT) != 0
}

/// Inserts the entries up to `end`.
#[inline(never)]
fn build_tree(memory: &mut [u8], end: usize) {
    let mut entry = FIRST;
    while entry < end {
        insert(memory, ROOT, entry);
        entry += BIT + if is_wide(memory, entry) { 4 } else { 1 } + whole_key(memory, entry).len();
    }
}

#[test]
fn it_agrees_with_a_map_before_and_after_the_tree_is_built() {
    let mut random = fastrand::Rng::with_seed(1);
    // With long keys, the offsets outgrow a slot before the slots run out.
    for padding in [0, 12, 130, 5000] {
        let mut memory = std::vec![0xAA; 3 << 20];
        let (mut index, mut small) = (Index::new(&mut memory), SmallTable::EMPTY);
        let mut oracle = std::collections::HashMap::new();
        for round in 1..1000 {
            let mut text = std::vec![random.u8(..2); 1 + padding];
            text.extend(random.u16(..round / 4 + 1).to_le_bytes());
            let draft = index.extend(&mut memory, Draft::EMPTY, &text).unwrap();
            let entry = small.intern(&mut index, &mut memory, draft);
            assert_eq!(key(&memory, entry), text);
            assert_eq!(*oracle.entry(text).or_insert(entry), entry);
        }
        assert!(has_tree(&memory));
    }
}
