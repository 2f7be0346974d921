//! A hash table in front of the [index](super), whose every bucket is a crit-bit tree.
//!
//! One large tree costs a cache miss at each of its lower levels. A bucket has a key or two, so a
//! search costs about two misses. Keys that are chosen to collide only make one large tree again.
//!
//! The table is in the arena. It is replaced by one of four times the size whenever it has two keys
//! for each bucket, but only while memory is plentiful.

use super::{CHILDREN, INNER, child, insert, set_word, whole_key, word};
use crate::bytes::u32_at;

/// An offset in an entry that is about where a short key ends.
const ENTRY_REACH: usize = 20;

/// Fewer keys than this stay in one tree.
const MIN_KEYS: usize = 32;
/// A smaller memory fits in the cache. It gets no buckets, and so holds just as many keys as it would
/// in a firmware.
const MIN_MEMORY: usize = 256 << 10;

/// Where the roots of the trees are. The default is the index's one root, at offset 0.
#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Buckets {
    at: usize,
    /// One less than the number of buckets, which is a power of two.
    mask: usize,
    /// How many keys there are.
    pub count: usize,
}

impl Buckets {
    /// The place of the link to the tree in which `key` belongs.
    #[inline]
    pub(super) fn root(&self, key: &[u8]) -> usize {
        self.at + 4 * (hash(key) & self.mask)
    }

    /// Counts a new key. The table may grow, and with it the `arena`.
    #[inline]
    pub(super) fn count_one(&mut self, memory: &mut [u8], arena: &mut usize) {
        self.count += 1;
        let is_plentiful = || memory.len() >= MIN_MEMORY && *arena < memory.len() / 4;
        if self.count >= MIN_KEYS && self.count / 2 > self.mask && is_plentiful() {
            self.grow(memory, arena);
        }
    }

    /// Takes at most 12 bytes of free memory for each key, which is less than the key has itself.
    #[cold]
    fn grow(&mut self, memory: &mut [u8], arena: &mut usize) {
        let (old, len) = (*self, (self.count + 1).next_power_of_two());
        let queue = *arena + 4 * len;
        let Some(roots) = memory.get_mut(*arena..queue) else { return };
        roots.fill(0);
        (self.at, self.mask, *arena) = (*arena, len - 1, queue);
        for bucket in 0..=old.mask {
            // Inserting an entry overwrites its inner node, so the old tree is read whole first.
            let end = list_entries(memory, word(memory, old.at + 4 * bucket), queue);
            for place in (queue..end).step_by(4) {
                let entry = word(memory, place);
                insert(memory, self.root(whole_key(memory, entry)), entry);
            }
        }
    }

    /// Reads what searches for the keys of `entries` will read. The searches go level by level and
    /// side by side, so that their cache misses overlap.
    pub(in crate::engine) fn prefetch<const N: usize>(&self, memory: &[u8], entries: [usize; N]) {
        let keys = entries.map(|entry| whole_key(memory, entry));
        let mut links = keys.map(|key| self.root(key)).map(|root| word(memory, root));
        for _ in 0..3 {
            let touched = links.map(|link| word(memory, link & !INNER));
            // An entry may straddle two cache lines. The second read may be out of range.
            let further = links.map(|link| u32_at(memory, (link & !INNER) + ENTRY_REACH) as usize);
            core::hint::black_box((touched, further));
            for (link, key) in links.iter_mut().zip(keys).filter(|(link, _)| **link & INNER != 0) {
                *link = word(memory, child(memory, *link & !INNER, key));
            }
        }
    }
}

/// Writes the entries of the tree that `link` leads to from `start` on, and gives their end.
fn list_entries(memory: &mut [u8], link: usize, start: usize) -> usize {
    set_word(memory, start, link);
    let (mut place, mut end) = (start, if link == 0 { start } else { start + 4 });
    while place < end {
        let link = word(memory, place);
        if link & INNER == 0 {
            place += 4;
        } else {
            let children = (link & !INNER) + CHILDREN;
            set_word(memory, place, word(memory, children));
            set_word(memory, end, word(memory, children + 4));
            end += 4;
        }
    }
    end
}

/// The last byte is only added, so keys that count upwards fall into neighbouring buckets.
#[inline]
fn hash(key: &[u8]) -> usize {
    let Some((&last, rest)) = key.split_last() else { return 0 };
    let mix = |hash: u64, word: u64| {
        let product = (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        product ^ product >> 32
    };
    let (words, odd) = rest.as_chunks();
    let odd = odd.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    let hash = words.iter().fold(mix(0, odd), |hash, &word| mix(hash, u64::from_le_bytes(word)));
    ((mix(hash, 0) >> 32) as usize).wrapping_add(last.into())
}
