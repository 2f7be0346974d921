//! Lists of the references that are not resolved yet, latest first.
//!
//! A reference may come before its key, so it is checked only at the end of its scope.
//!
//! A reference is a record of three words: the entry referred to, the next reference in its list,
//! and its constraint.
//!
//! Once the index has outgrown the cache, `fast` puts off looking a `keyref`'s tuple up. The record
//! is then the head of an entry that is in no tree, and refers to itself. Such references are
//! looked up at the end of their scope, many at a time.

use super::index::{Draft, Index, set_word, word};
use crate::event::Limit;

pub(super) const NEXT: usize = 4;
pub(super) const CONSTRAINT: usize = 8;
/// The constraint of an IDREF.
pub(super) const IDREF: usize = 1 << 16;

/// The number of keys from which a search is likely to miss the cache.
#[cfg(feature = "fast")]
const MANY: usize = 1 << 14;
/// How many searches go side by side.
#[cfg(feature = "fast")]
const BATCH: usize = 16;

/// The data of an entry that is in no tree, until it is a reference. No other entry has this data,
/// or its own offset.
#[cfg(feature = "fast")]
const UNLINKED: usize = 3;

/// The entry by which to refer to the tuple `draft`.
pub(super) fn referent(memory: &mut [u8], index: &mut Index, draft: Draft) -> usize {
    #[cfg(feature = "fast")]
    if index.buckets.count >= MANY && is_affordable(memory, index) {
        let entry = index.append(memory, draft);
        set_word(memory, entry, UNLINKED);
        return entry;
    }
    index.intern(memory, draft)
}

/// A reference that is put off has a copy of its tuple. Such copies get only memory that is to
/// spare, and in proportion to the keys.
#[cfg(feature = "fast")]
fn is_affordable(memory: &[u8], index: &Index) -> bool {
    index.len < memory.len() / 2 && index.len / 64 < index.buckets.count
}

/// Gives `list` with a reference by `constraint` to `entry` in front.
pub(super) fn add(
    memory: &mut [u8],
    index: &mut Index,
    list: usize,
    entry: usize,
    constraint: usize,
) -> Result<usize, Limit> {
    let words = [entry, list, constraint];
    #[cfg(feature = "fast")]
    if word(memory, entry) == UNLINKED {
        super::index::set_words(memory, entry, &words);
        return Ok(entry);
    }
    index.record(memory, 1, &words)
}

/// Moves the references of `list` to the front of `failed`, unless `is_resolved` by their entries.
/// That turns them from latest first into the order of the document.
pub(super) fn gather(
    memory: &mut [u8],
    _index: &Index,
    mut list: usize,
    failed: &mut usize,
    is_resolved: impl Fn(&mut [u8], usize) -> bool,
) {
    #[cfg(feature = "fast")]
    let mut unfetched = list;
    while list != 0 {
        let (entry, next) = (Some(word(memory, list)), word(memory, list + NEXT));
        #[cfg(feature = "fast")]
        if list == unfetched && _index.buckets.count >= MANY {
            unfetched = prefetch(memory, _index, list);
        }
        #[cfg(feature = "fast")]
        let entry = entry.and_then(|at| match word(memory, at) == at {
            true => _index.find(memory, at),
            false => Some(at),
        });
        if !entry.is_some_and(|entry| is_resolved(memory, entry)) {
            set_word(memory, list + NEXT, *failed);
            *failed = list;
        }
        list = next;
    }
}

/// Brings what the first references of `list` refer to into the cache, and gives the rest.
#[cfg(feature = "fast")]
fn prefetch(memory: &[u8], index: &Index, mut list: usize) -> usize {
    let mut entries = [word(memory, list); BATCH];
    for entry in &mut entries {
        if list != 0 {
            (*entry, list) = (word(memory, list), word(memory, list + NEXT));
        }
    }
    index.buckets.prefetch(memory, entries);
    list
}
