//! A set of byte strings in the caller's memory, with one word of data for each.
//!
//! It is a crit-bit tree: a search tests one bit at each node and compares once, at the leaf. There
//! is no hash to attack, and no choice of keys makes a search take more steps than its key has bits.

use crate::{
    bytes::{put, span, tail, u8_at, u32_at},
    event::Limit,
};

/// An entry holds its data, then one inner node, then its key with the length in front.
const DATA: usize = 0;
const BIT: usize = 4;
const CHILDREN: usize = 8;
const KEY: usize = 16;

/// In a link: it leads to the entry's inner node, not to its key.
const INNER: u32 = 1 << 31;

/// The root link is the first word, so no entry or record is at offset 0.
const ROOT: usize = 0;

/// An arena that grows upwards: entries of the set, and whatever else must last.
#[derive(Clone, Copy, Default)]
pub(super) struct Index {
    pub len: usize,
}

impl Index {
    /// The most memory that links can address.
    pub(super) const MOST: usize = INNER as usize - 1;

    /// An empty set.
    pub(super) fn new(memory: &mut [u8]) -> Self {
        set_word(memory, ROOT, 0);
        Self { len: 4 }
    }

    /// Stores some words and gives their offset.
    pub(super) fn record<const N: usize>(
        &mut self,
        memory: &mut [u8],
        words: [usize; N],
    ) -> Result<usize, Limit> {
        let at = self.reserve(memory, 4 * N)?;
        for (index, value) in words.into_iter().enumerate() {
            set_word(memory, at + 4 * index, value);
        }
        self.len = at + 4 * N;
        Ok(at)
    }

    /// Stores the beginning of `text`, by whole characters, for [`excerpt`].
    pub(super) fn store_excerpt(&mut self, memory: &mut [u8], text: &[u8]) -> Result<usize, Limit> {
        let len = (28..text.len())
            .find(|&at| u8_at(text, at) & 0xC0 != 0x80)
            .unwrap_or(text.len())
            .min(32);
        let at = self.reserve(memory, 1 + len)?;
        put(memory, at, [len as u8]);
        write(memory, at + 1, span(text, 0, len));
        self.len = at + 1 + len;
        Ok(at)
    }

    fn reserve(&self, memory: &[u8], len: usize) -> Result<usize, Limit> {
        if self.len + len > memory.len() { Err(Limit::Table) } else { Ok(self.len) }
    }

    /// The entry whose key is what `key` passes on. A new one has data 0.
    pub(super) fn intern(
        &mut self,
        memory: &mut [u8],
        key: impl FnOnce(&mut dyn FnMut(&[u8])),
    ) -> Result<usize, Limit> {
        let entry = self.reserve(memory, KEY + 4)?;
        let mut end = entry + KEY + 4;
        key(&mut |piece| {
            write(memory, end, piece);
            end = end.saturating_add(piece.len());
        });
        self.insert(memory, end)
    }

    /// Finds or adds the key that has been written past the arena, up to `end`.
    fn insert(&mut self, memory: &mut [u8], end: usize) -> Result<usize, Limit> {
        let entry = self.len;
        if end > memory.len() || end - entry > Self::MOST / 8 {
            return Err(Limit::Table);
        }
        // With the length first, no key begins another.
        set_word(memory, entry + KEY, end - entry - KEY - 4);
        set_word(memory, entry + DATA, 0);
        let (key, mut link) = (whole_key(memory, entry), entry as u32);
        // Past the key's own bits all keys are longer, so any will do, as that of the node's entry.
        let mut place = descend(memory, key, 8 * key.len() as u32);
        let nearest = word(memory, place) & !INNER as usize;
        if nearest != 0 {
            let Some(bit) = first_difference(key, whole_key(memory, nearest)) else {
                return Ok(nearest);
            };
            let side = side(key, bit);
            place = descend(memory, key, bit);
            set_word(memory, entry + BIT, bit as usize);
            set_word(memory, entry + CHILDREN + side, entry);
            set_word(memory, entry + CHILDREN + 4 - side, word(memory, place));
            link |= INNER;
        }
        put(memory, place, link.to_le_bytes());
        self.len = end;
        Ok(entry)
    }
}

/// The place of the link that leads `key` to a leaf, or to a node that tests `bit` or a later one.
fn descend(memory: &[u8], key: &[u8], bit: u32) -> usize {
    let mut place = ROOT;
    loop {
        let link = u32_at(memory, place);
        let node = (link & !INNER) as usize;
        if link & INNER == 0 || u32_at(memory, node + BIT) >= bit {
            return place;
        }
        place = node + CHILDREN + side(key, u32_at(memory, node + BIT));
    }
}

/// The offset of the child that `key` belongs to.
fn side(key: &[u8], bit: u32) -> usize {
    4 * usize::from(u8_at(key, bit as usize / 8) >> (bit % 8) & 1)
}

fn first_difference(a: &[u8], b: &[u8]) -> Option<u32> {
    let (index, (a, b)) = (0..).zip(a.iter().zip(b)).find(|(_, (a, b))| a != b)?;
    Some(8 * index + (a ^ b).trailing_zeros())
}

fn whole_key(memory: &[u8], entry: usize) -> &[u8] {
    span(memory, entry + KEY, 4 + word(memory, entry + KEY))
}

/// The key of `entry`.
pub(super) fn key(memory: &[u8], entry: usize) -> &[u8] {
    tail(whole_key(memory, entry), 4)
}

/// What [`Index::store_excerpt`] stored at `at`.
pub(super) fn excerpt(memory: &[u8], at: usize) -> &[u8] {
    span(memory, at + 1, u8_at(memory, at).into())
}

/// Writes as much of `bytes` at `at` as fits.
pub(super) fn write(memory: &mut [u8], at: usize, bytes: &[u8]) {
    memory.iter_mut().skip(at).zip(bytes).for_each(|(to, from)| *to = *from);
}

/// The word at `at`; at an entry, its data.
pub(super) fn word(memory: &[u8], at: usize) -> usize {
    u32_at(memory, at) as usize
}

pub(super) fn set_word(memory: &mut [u8], at: usize, value: usize) {
    put(memory, at, (value as u32).to_le_bytes());
}

#[test]
fn it_agrees_with_a_map_until_it_is_full() {
    let mut memory = [0xAA; 4000];
    let mut index = Index::new(&mut memory);
    let mut oracle = std::collections::HashMap::new();
    let mut random = fastrand::Rng::with_seed(1);
    loop {
        let text: std::vec::Vec<u8> = (0..random.usize(..6)).map(|_| random.u8(..3)).collect();
        let Ok(entry) = index.intern(&mut memory, |out| out(&text)) else { break };
        assert_eq!(key(&memory, entry), text);
        assert_eq!(*oracle.entry(text).or_insert(entry), entry);
    }
    assert!(oracle.len() > 150);
}
