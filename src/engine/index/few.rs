//! A short cut for a set that mostly stays small, as the items of a unique array do.
//!
//! While the entries take only a few cache lines, they are left out of the tree, and a key is
//! compared with each. They lie just as they would otherwise, so no limit comes sooner or later.

use super::{BIT, DATA, Draft, Index, ROOT, insert, is_wide, set_word, whole_key, word};
use crate::bytes::is_same;

/// The offset of the first entry.
const FIRST: usize = ROOT + 4;
/// Entries past this offset make the tree. They are still too few for buckets.
const END: usize = 256;

impl Index {
    /// Like [`Self::intern`], for an arena that holds only what this has put there.
    #[inline]
    pub(in crate::engine) fn intern_few(&mut self, memory: &mut [u8], draft: Draft) -> usize {
        if word(memory, ROOT) != 0 {
            return self.intern(memory, draft);
        }
        let entry = self.append(memory, draft);
        let (key, mut other) = (whole_key(memory, entry), FIRST);
        while other < entry {
            let (other_key, next) = key_and_end(memory, other);
            if is_same(key, other_key) {
                self.len = entry;
                return other;
            }
            other = next;
        }
        set_word(memory, entry + DATA, 0);
        self.buckets.count += 1;
        if self.len > END {
            self.link_all(memory);
        }
        entry
    }

    #[inline(never)]
    fn link_all(&self, memory: &mut [u8]) {
        let mut entry = FIRST;
        while entry < self.len {
            insert(memory, ROOT, entry);
            entry = key_and_end(memory, entry).1;
        }
    }
}

/// The whole key of `entry`, and the offset after it.
#[inline(always)]
fn key_and_end(memory: &[u8], entry: usize) -> (&[u8], usize) {
    let key = whole_key(memory, entry);
    (key, entry + BIT + if is_wide(memory, entry) { 4 } else { 1 } + key.len())
}
