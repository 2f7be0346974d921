//! Maps from names to bytes, laid out in the caller's memory.
//!
//! Each map is a digital search tree (Knuth, volume 3, section 6.3). Every node holds a key, and at
//! each level the next bit of the key's hash, and after 32 levels of the key itself, chooses the left
//! or the right child. There is no table to size or clear and nothing to rebalance, and no choice of
//! keys makes a path longer than those bits. A search visits about log n nodes.
//!
//! If the hashes of `p`, `q` and `r` end in the bits 00, 01 and 11, and they are added in that order,
//! `p` is the root, `q` its right child, and `r` the right child of `q`. A second `q` takes the place
//! of the first and links to it as *shadowed*. Removing the newest node restores the tree exactly,
//! which is what the end of a scope needs.
//!
//! The table of IDs and keys (`engine::index`) is a crit-bit tree instead, because it needs
//! small entries and never removes one. That tree would not do here. It keeps an inner node in each
//! entry and splices it into the middle of a path, so it has no removal and no shadowing. Its links
//! count from the start of the memory, which moves here whenever a token is carried over.
//!
//! A node's fields, with their sizes in bytes:
//!
//! ```text
//! kind:1  left:4  right:4  shadowed:4  key length:4  value length:4  key  value  size:4  0
//! ```

use crate::bytes::{
    strict::{self, put},
    u8_at, u32_at,
};

// The offsets of the fields in a node.
const KIND: usize = 0;
const LEFT: usize = 1;
const RIGHT: usize = 5;
const SHADOWED: usize = 9;
const KEY_LEN: usize = 13;
const VALUE_LEN: usize = 17;
/// The bytes of a node before its key.
pub(crate) const HEADER: usize = 21;
/// The bytes of a node after its value. They let a walk from the far end step over it.
pub(crate) const TRAILER: usize = 5;

/// The levels at which the hash chooses the child.
const HASH_BITS: usize = u32::BITS as usize;

/// A node, known by the distance of its first byte from the end of its memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Node(pub u32);

impl Node {
    pub(crate) const NONE: Self = Self(0);

    /// Writes the header and the trailer of a node that is in no tree yet.
    pub(crate) fn format(self, memory: &mut [u8], kind: u8, key_len: usize, value_len: usize) {
        let size = HEADER + key_len + value_len + TRAILER;
        // To save flash the two single bytes are written as 32-bit numbers too. The three bytes
        // too many are overwritten afterwards, by the size here and by the left link in `insert`.
        let start = self.start(memory);
        set(memory, start + KIND, kind.into());
        set(memory, start + size - size_of::<u32>(), 0);
        set(memory, start + size - TRAILER, size as u32);
        set(memory, start + KEY_LEN, key_len as u32);
        set(memory, start + VALUE_LEN, value_len as u32);
    }

    /// The size of the node that `bytes` end with.
    pub(super) fn size_of_last(bytes: &[u8]) -> usize {
        u32_at(bytes, bytes.len().wrapping_sub(TRAILER)) as usize
    }

    pub(super) fn is_none(self) -> bool {
        self == Self::NONE
    }

    #[inline]
    pub(super) fn start(self, memory: &[u8]) -> usize {
        memory.len().wrapping_sub(self.0 as usize)
    }

    pub(crate) fn size(self, memory: &[u8]) -> usize {
        self.value_offset(memory) + self.get(memory, VALUE_LEN) as usize + TRAILER
    }

    #[inline]
    pub(super) fn key(self, memory: &[u8]) -> &[u8] {
        self.part(memory, HEADER, KEY_LEN)
    }

    /// The value; empty for [`Self::NONE`].
    #[inline]
    pub(crate) fn value(self, memory: &[u8]) -> &[u8] {
        self.part(memory, self.value_offset(memory), VALUE_LEN)
    }

    #[inline]
    fn part(self, memory: &[u8], offset: usize, len_field: usize) -> &[u8] {
        let start = self.start(memory) + offset;
        memory.get(start..start + self.get(memory, len_field) as usize).unwrap_or_default()
    }

    /// Overwrites the number at `at` in the value.
    #[cfg(feature = "doctype")]
    pub(super) fn set_in_value(self, memory: &mut [u8], at: usize, number: u32) {
        set(memory, self.start(memory) + self.value_offset(memory) + at, number);
    }

    #[inline]
    fn value_offset(self, memory: &[u8]) -> usize {
        HEADER + self.get(memory, KEY_LEN) as usize
    }

    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn get(self, memory: &[u8], field: usize) -> u32 {
        let at = self.start(memory).wrapping_add(field);
        // `NONE` starts at the end of the memory on purpose: all of its fields read as zero.
        strict::check(memory, at, if self.is_none() { 0 } else { 4 });
        u32_at(memory, at)
    }
}

/// Writes a field. With one argument less than a method of [`Node`], all fit in registers.
#[inline(never)]
fn set(memory: &mut [u8], at: usize, number: u32) {
    put(memory, at, number.to_le_bytes());
}

/// A map, known by its root.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tree(pub Node);

impl Tree {
    /// The newest node with this key, or [`Node::NONE`].
    #[inline]
    pub(crate) fn find(self, memory: &[u8], key: &[u8]) -> Node {
        self.search(memory, key).0
    }

    /// Adds `node`. It hides any node with the same key until it is removed.
    pub(crate) fn insert(&mut self, memory: &mut [u8], node: Node) {
        let (shadowed, link) = self.search(memory, node.key(memory));
        let start = node.start(memory);
        set(memory, start + LEFT, shadowed.get(memory, LEFT));
        set(memory, start + RIGHT, shadowed.get(memory, RIGHT));
        set(memory, start + SHADOWED, shadowed.0);
        self.relink(memory, link, node);
    }

    /// Removes `node`, which is the newest.
    pub(crate) fn remove(&mut self, memory: &mut [u8], node: Node) {
        let (_, link) = self.search(memory, node.key(memory));
        self.relink(memory, link, Node(node.get(memory, SHADOWED)));
    }

    fn relink(&mut self, memory: &mut [u8], link: usize, node: Node) {
        if link == 0 { self.0 = node } else { set(memory, link, node.0) }
    }

    /// The node with this key, and where the link to it is or would be: zero for the root.
    fn search(self, memory: &[u8], key: &[u8]) -> (Node, usize) {
        let (mut node, mut link) = (self.0, 0);
        let (mut bits, mut depth) = (hash(key), 0_usize);
        while !node.is_none() && !is_same(node.key(memory), key) {
            link = node.start(memory) + if bits & 1 == 0 { LEFT } else { RIGHT };
            node = Node(strict::u32_at(memory, link));
            bits >>= 1;
            depth += 1;
            if depth >= HASH_BITS && depth % 8 == 0 {
                bits = u8_at(key, depth / 8 - HASH_BITS / 8).into();
            }
        }
        (node, link)
    }
}

/// Equality, in fast builds without a call to `memcmp`, which costs more than comparing a short name.
#[inline]
fn is_same(a: &[u8], b: &[u8]) -> bool {
    if cfg!(feature = "fast") { crate::bytes::is_same(a, b) } else { a == b }
}

/// FNV-1a, with the well-mixed high bits folded onto the low ones.
#[inline]
pub(super) fn hash(bytes: &[u8]) -> u32 {
    let mix = |hash: u32, &byte: &u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    let hash = bytes.iter().fold(0x811C_9DC5, mix);
    hash ^ hash >> 16
}
