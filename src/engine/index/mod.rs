//! A set of byte strings in the caller's memory, with one word of data for each.
//!
//! The keys come from the document, so an attacker chooses them, and their number is not known
//! ahead. The set is therefore a crit-bit (PATRICIA) tree. Each inner node tests the first bit in
//! which the keys below it differ, and a search compares keys only once, at the leaf. No choice of
//! keys makes it take more steps than its key has bits.
//!
//! A key begins with its length, and bits count from the lowest of the first byte. So `a`, `b` and
//! `c`, which are `01 61`, `01 62` and `01 63`, make this tree:
//!
//! ```text
//! bit 8 --0--> b
//!       --1--> bit 9 --0--> a
//!                    --1--> c
//! ```
//!
//! A tree of *n* keys has *n* − 1 inner nodes, so each entry has room for one, and nothing else is
//! allocated. A short key costs 14 bytes and its own:
//!
//! ```text
//! data:4  children:4+4  bit:1 or 4  length:1 to 4  key
//! ```
//!
//! With `fast`, a large set is spread over many such trees: see `buckets`.
//!
//! The XML decoder has a digital search tree for prefixes and entities (`stream::xml::tree`), which
//! would not do here. Its nodes take 26 bytes besides the key, because they can be shadowed and
//! removed, and it compares keys at every level. This table may hold millions of keys, never
//! removes one, and must fit the memory that earlier releases promised.

#[cfg(feature = "fast")]
mod buckets;
#[cfg(all(feature = "fast", feature = "unique"))]
pub(super) mod small;

#[cfg(feature = "fast")]
use self::buckets::Buckets;
use crate::{
    bytes::{
        self, span,
        strict::{self, put, shift, u32_at},
        tail, u8_at,
    },
    event::Limit,
};

/// An entry holds its data, then one inner node, then its key with the length in front, in LEB128.
const DATA: usize = 0;
pub(super) const CHILDREN: usize = 4;
/// Twice the number of the bit that the node tests: in one byte, or with [`WIDE`] in four.
const BIT: usize = 12;
const WIDE: u32 = 1;
/// The longest key whose bits, and those of its length, can be numbered in one byte.
const LONGEST_NARROW: usize = 15;
/// The most bytes that an entry has before its key. A key comes in pieces, so it is first written
/// at this offset, and moved down once its length is known.
const DRAFT: usize = 20;

/// In a link: it leads to the entry's inner node, not to its key.
pub(super) const INNER: usize = 1 << 31;

/// The root link is the first word, so no entry or record is at offset 0.
const ROOT: usize = 0;

/// An arena that grows upwards: entries of the set, and whatever else must last.
#[derive(Default)]
pub(super) struct Index {
    pub len: usize,
    #[cfg(feature = "fast")]
    pub buckets: Buckets,
}

/// The length of a key that has been written past the arena, and is not part of it yet.
#[derive(Clone, Copy)]
pub(super) struct Draft(usize);

#[cfg(feature = "unique")]
impl Draft {
    pub(super) const EMPTY: Self = Self(0);

    /// Its first `len` bytes.
    pub(super) fn truncated(self, len: usize) -> Self {
        Self(self.0.min(len))
    }
}

impl Index {
    /// The most memory that links can address.
    pub(super) const MOST: usize = INNER - 1;

    /// An empty set.
    pub(super) fn new(memory: &mut [u8]) -> Self {
        // A schema with no IDs or keys has an empty table, in which every later request fails.
        bytes::put(memory, ROOT, [0; 4]);
        Self {
            len: 4,
            #[cfg(feature = "fast")]
            buckets: Buckets::default(),
        }
    }

    /// Stores some words and gives their offset, which is a multiple of `align`.
    pub(super) fn record(
        &mut self,
        memory: &mut [u8],
        align: usize,
        words: &[usize],
    ) -> Result<usize, Limit> {
        let at = (self.len + align - 1) & !(align - 1);
        self.extend_to(memory, at + 4 * words.len())?;
        set_words(memory, at, words);
        Ok(at)
    }

    /// Stores the beginning of `text`, by whole characters, for [`excerpt`].
    pub(super) fn store_excerpt(&mut self, memory: &mut [u8], text: &[u8]) -> Result<usize, Limit> {
        let len = (28..text.len())
            .find(|&at| u8_at(text, at) & 0xC0 != 0x80)
            .unwrap_or(text.len())
            .min(32);
        let at = self.len;
        self.extend_to(memory, at + 1 + len)?;
        put(memory, at, [len as u8]);
        write(memory, at + 1, span(text, 0, len));
        Ok(at)
    }

    fn extend_to(&mut self, memory: &[u8], end: usize) -> Result<(), Limit> {
        (end <= memory.len()).then(|| self.len = end).ok_or(Limit::Table)
    }

    /// Writes what `key` passes on past the arena. It lasts until the arena next changes.
    pub(super) fn draft(
        &self,
        memory: &mut [u8],
        key: impl FnOnce(&mut dyn FnMut(&[u8])),
    ) -> Result<Draft, Limit> {
        let mut end = self.len + DRAFT;
        key(&mut |piece| {
            write(memory, end, piece);
            end = end.saturating_add(piece.len());
        });
        if end > memory.len() || end - self.len > Self::MOST / 8 {
            return Err(Limit::Table);
        }
        Ok(Draft(end - self.len - DRAFT))
    }

    /// Writes `piece` at the end of `draft`.
    #[cfg(feature = "unique")]
    #[inline]
    pub(super) fn extend(
        &self,
        memory: &mut [u8],
        Draft(len): Draft,
        piece: &[u8],
    ) -> Result<Draft, Limit> {
        let (at, len) = (self.len + DRAFT + len, len + piece.len());
        if len > Self::MOST / 8 - DRAFT || at + piece.len() > memory.len() {
            return Err(Limit::Table);
        }
        write(memory, at, piece);
        Ok(Draft(len))
    }

    /// The bytes of `draft`, to be changed in place.
    #[cfg(feature = "unique")]
    pub(super) fn drafted_mut<'m>(&self, memory: &'m mut [u8], Draft(len): Draft) -> &'m mut [u8] {
        memory.get_mut(self.len + DRAFT..self.len + DRAFT + len).unwrap_or_default()
    }

    /// The bytes of `draft`.
    pub(super) fn drafted<'m>(&self, memory: &'m [u8], Draft(len): Draft) -> &'m [u8] {
        strict::span(memory, self.len + DRAFT, len)
    }

    /// Makes `draft` an entry that is not in the set, so that its first three words are free.
    pub(super) fn append(&mut self, memory: &mut [u8], Draft(len): Draft) -> usize {
        let (entry, is_wide) = (self.len, len > LONGEST_NARROW);
        put(memory, entry + BIT, [is_wide.into()]);
        let (mut at, mut rest) = (entry + BIT + if is_wide { 4 } else { 1 }, len);
        while rest >= 0x80 {
            put(memory, at, [rest as u8 | 0x80]);
            (at, rest) = (at + 1, rest >> 7);
        }
        put(memory, at, [rest as u8]);
        shift(memory, entry + DRAFT, at + 1, len);
        self.len = at + 1 + len;
        entry
    }

    /// The entry for `draft`. A new one has data 0.
    pub(super) fn intern(&mut self, memory: &mut [u8], draft: Draft) -> usize {
        let entry = self.append(memory, draft);
        let found = insert(memory, self.root(memory, entry), entry);
        if found != entry {
            self.len = entry;
            return found;
        }
        set_word(memory, entry + DATA, 0);
        #[cfg(feature = "fast")]
        self.buckets.count_one(memory, &mut self.len);
        entry
    }

    /// The place of the link to the tree in which the key of `entry` belongs.
    fn root(&self, _memory: &[u8], _entry: usize) -> usize {
        #[cfg(feature = "fast")]
        return self.buckets.root(whole_key(_memory, _entry));
        #[cfg(not(feature = "fast"))]
        ROOT
    }

    /// The entry of the set that has the same key as `entry`.
    #[cfg(feature = "fast")]
    pub(super) fn find(&self, memory: &[u8], entry: usize) -> Option<usize> {
        let key = whole_key(memory, entry);
        let nearest = nearest(memory, self.buckets.root(key), key);
        (nearest != 0 && bytes::is_same(key, whole_key(memory, nearest))).then_some(nearest)
    }
}

/// Links `entry` into the tree at `root`, unless it has an equal one. Gives the one that it now
/// has.
pub(super) fn insert(memory: &mut [u8], root: usize, entry: usize) -> usize {
    let key = whole_key(memory, entry);
    let nearest = nearest(memory, root, key);
    if nearest == 0 {
        set_word(memory, root, entry);
        return entry;
    }
    let Some(bit) = first_difference(key, whole_key(memory, nearest)) else { return nearest };
    // Tested bits increase along every path, so the new node goes above the first later one.
    let (side, place) = (side(key, bit), descend(memory, root, key, bit));
    if is_wide(memory, entry) {
        put(memory, entry + BIT, (bit << 1 | WIDE).to_le_bytes());
    } else {
        put(memory, entry + BIT, [(bit << 1) as u8]);
    }
    set_word(memory, entry + CHILDREN + side, entry);
    set_word(memory, entry + CHILDREN + 4 - side, word(memory, place));
    set_word(memory, place, entry | INNER);
    entry
}

/// An entry that shares the most leading bits with `key`, or zero if the tree is empty.
#[inline]
fn nearest(memory: &[u8], root: usize, key: &[u8]) -> usize {
    // The descent stops at a node that tests a bit past the end of `key`. All keys below that node
    // agree up to there, so any of them will do, and the node's own entry is one.
    word(memory, descend(memory, root, key, 8 * key.len() as u32)) & !INNER
}

/// The place of the link that leads `key` to a leaf, or to a node that tests `bit` or a later one.
#[inline]
fn descend(memory: &[u8], mut place: usize, key: &[u8], bit: u32) -> usize {
    loop {
        let link = word(memory, place);
        if link & INNER == 0 || tested_bit(memory, link & !INNER) >= bit {
            return place;
        }
        place = child(memory, link & !INNER, key);
    }
}

/// The place of the link that `key` follows from the inner node of `entry`.
#[inline]
pub(super) fn child(memory: &[u8], entry: usize, key: &[u8]) -> usize {
    entry + CHILDREN + side(key, tested_bit(memory, entry))
}

#[inline]
fn is_wide(memory: &[u8], entry: usize) -> bool {
    u32::from(strict::u8_at(memory, entry + BIT)) & WIDE != 0
}

#[inline]
fn tested_bit(memory: &[u8], entry: usize) -> u32 {
    let at = entry + BIT;
    (if is_wide(memory, entry) { u32_at(memory, at) } else { strict::u8_at(memory, at).into() })
        >> 1
}

/// The offset of the child that `key` belongs to. Bits past the end of the key are zero.
#[inline]
fn side(key: &[u8], bit: u32) -> usize {
    4 * usize::from(u8_at(key, bit as usize / 8) >> (bit % 8) & 1)
}

fn first_difference(a: &[u8], b: &[u8]) -> Option<u32> {
    let mut same = 0;
    while cfg!(feature = "fast")
        && let Some(word) = tail(a, same).first_chunk::<8>()
        && tail(b, same).first_chunk() == Some(word)
    {
        same += 8;
    }
    let at = (same..a.len()).find(|&at| u8_at(a, at) != u8_at(b, at))?;
    Some(8 * at as u32 + (u8_at(a, at) ^ u8_at(b, at)).trailing_zeros())
}

/// The key of `entry` with its length in front, so that no key begins another.
#[inline]
pub(super) fn whole_key(memory: &[u8], entry: usize) -> &[u8] {
    let bytes = tail(memory, entry + BIT + if is_wide(memory, entry) { 4 } else { 1 });
    let mut len = 0;
    for (index, &byte) in bytes.iter().enumerate().take(4) {
        len |= usize::from(byte & 0x7F) << (7 * index);
        if byte < 0x80 {
            return strict::span(bytes, 0, index + 1 + len);
        }
    }
    &[]
}

/// The key of `entry`.
pub(super) fn key(memory: &[u8], entry: usize) -> &[u8] {
    let whole = whole_key(memory, entry);
    tail(whole, 1 + whole.iter().take_while(|&&byte| byte >= 0x80).count())
}

/// What [`Index::store_excerpt`] stored at `at`.
pub(super) fn excerpt(memory: &[u8], at: usize) -> &[u8] {
    strict::span(memory, at + 1, strict::u8_at(memory, at).into())
}

/// Writes `bytes` at `at`, if they fit. A caller that streams text checks its length afterwards.
#[inline]
pub(super) fn write(memory: &mut [u8], at: usize, bytes: &[u8]) {
    match (memory.get_mut(at..at.wrapping_add(bytes.len())), bytes) {
        (Some([to]), &[from]) => *to = from,
        (Some(room), _) if cfg!(feature = "fast") => room.copy_from_slice(bytes),
        (Some(room), _) => room.iter_mut().zip(bytes).for_each(|(to, from)| *to = *from),
        (None, _) => {}
    }
}

/// The word at `at`; at an entry, its data.
#[inline]
pub(super) fn word(memory: &[u8], at: usize) -> usize {
    u32_at(memory, at) as usize
}

#[inline]
pub(super) fn set_word(memory: &mut [u8], at: usize, value: usize) {
    put(memory, at, (value as u32).to_le_bytes());
}

#[inline]
pub(super) fn set_words(memory: &mut [u8], at: usize, words: &[usize]) {
    for (index, &value) in words.iter().enumerate() {
        set_word(memory, at + 4 * index, value);
    }
}

#[test]
fn it_agrees_with_a_map_until_it_is_full() {
    let mut memory = std::vec![0xAA; 300_000];
    let mut index = Index::new(&mut memory);
    let mut oracle = std::collections::HashMap::new();
    let mut random = fastrand::Rng::with_seed(1);
    loop {
        // Keys on either side of the lengths at which the layout changes.
        let mut text = std::vec![0xFF; random.choice([0, 0, 0, 12, 124]).unwrap()];
        text.extend((0..random.usize(..8)).map(|_| random.u8(..3) * 0x7F));
        let Ok(draft) = index.draft(&mut memory, |out| out(&text)) else { break };
        let entry = index.intern(&mut memory, draft);
        assert_eq!(key(&memory, entry), text);
        assert_eq!(*oracle.entry(text).or_insert(entry), entry);
    }
    assert!(oracle.len() > 3000);
}
