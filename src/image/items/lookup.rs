//! The fields and the hash tables that only save time.
//!
//! A state with constants has a table of slots, a power of two long and at most half full. Each holds
//! the index of an edge, and they are probed linearly. Each table is indexed by those bits of the hash
//! that tell its constants apart best. Small integers differ only in the highest.

use super::{Context, EDGE, EDGES, Edge, STATE, State};
use crate::{
    bytes::{is_same, tail, u8_at, u16_at, u32_at},
    image::{Image, Section},
    item::Kind,
};

/// A bit of a state's count of words: its programs are long enough to be worth remembering.
pub(crate) const IS_LONG: u8 = 128;

impl State<'_> {
    /// That of [`StateId::ANY`](super::StateId::ANY).
    pub(crate) const ANY: Self = Self(&[0; STATE]);

    /// Whether an item of this size breaks no bound.
    #[inline(always)]
    pub(crate) fn is_safe_size(self, size: u64) -> bool {
        (u32_at(self.0, 23).into()..=self.safe_size().min(u32::MAX - 1).into()).contains(&size)
    }

    /// How many of its frame's words its programs use.
    #[inline(always)]
    pub(crate) fn used_words(self) -> usize {
        (u8_at(self.0, 29) & !IS_LONG).into()
    }

    #[inline(always)]
    pub(crate) fn is_long(self) -> bool {
        u8_at(self.0, 29) & IS_LONG != 0
    }

    /// Whether all outputs are known to be false, with no gate run, if an item ends with this first
    /// word and this size.
    #[inline(always)]
    pub(crate) fn is_usual_end(self, word: u64, size: u32) -> bool {
        word as u32 & u32_at(self.0, 30) == u32_at(self.0, 34) && self.is_safe_size(size.into())
    }
}

impl Context<'_> {
    /// That of [`ContextId::ANY`](super::ContextId::ANY).
    pub(crate) const ANY: Self = Self(&[0; _]);
}

/// The edges of a state.
#[derive(Clone, Copy)]
pub(crate) struct Row<'r, 'i> {
    image: &'r Image<'i>,
    state: State<'i>,
}

impl<'i> Row<'_, 'i> {
    #[inline(always)]
    pub(crate) fn edge(self, index: u16) -> Option<Edge<'i>> {
        let at = self.state.first_edge().wrapping_add(index.into()).wrapping_mul(EDGE);
        self.image.section(EDGES).get(at..at.wrapping_add(EDGE))?.first_chunk().map(Edge)
    }

    /// The edge for this constant, or else that for all others, with its index.
    #[inline(always)]
    pub(crate) fn find(self, kind: Kind, content: &[u8]) -> Option<(u16, Edge<'i>)> {
        let other = self.state.named();
        self.find_named(kind, content).or_else(|| Some((other, self.edge(other)?)))
    }

    /// The edge for this constant, with its index.
    #[inline(always)]
    pub(crate) fn find_named(self, kind: Kind, content: &[u8]) -> Option<(u16, Edge<'i>)> {
        let named = Some(self.state.named()).filter(|&named| named > 0)?;
        let slots = self.image.section(Section::SLOTS).as_chunks().0;
        let (first, shape) = (u32_at(self.state.0, 19) as usize, u8_at(self.state.0, 28));
        let mask = (1 << (shape & 31)) - 1;
        // The first probe mostly decides. The count only ends a search in a forged table.
        let (mut probe, mut left) = (hash(content) >> (2 * (shape >> 5)), mask);
        loop {
            let index = u16::from_le_bytes(*slots.get(first.wrapping_add(probe & mask))?);
            let edge = if index < named { self.edge(index)? } else { return None };
            if usize::from(u16_at(edge.0, 5)) == content.len() && edge.kind() == kind as u8 {
                let at = u32_at(edge.0, 7) as usize;
                let strings = self.image.section(Section::STRINGS);
                if is_same(strings.get(at..at.wrapping_add(content.len()))?, content) {
                    return Some((index, edge));
                }
            }
            (probe, left) = (probe + 1, left.checked_sub(1)?);
        }
    }
}

/// The 17 bits from which a table takes the first slot for a constant.
#[inline(always)]
pub(crate) fn hash(content: &[u8]) -> usize {
    let mix =
        |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let len = content.len() as u64;
    let hash = if let (Some(&first), Some(&last)) = (content.first_chunk(), content.last_chunk()) {
        let mut hash = mix(len, u64::from_le_bytes(first));
        // Most names have at most 16 bytes, and so take no loop.
        let mut middle = tail(content, 8);
        while let Some((&word, rest @ [_, ..])) = middle.split_first_chunk() {
            (hash, middle) = (mix(hash, u64::from_le_bytes(word)), rest);
        }
        mix(hash, u64::from_le_bytes(last))
    } else if let (Some(&first), Some(&last)) = (content.first_chunk(), content.last_chunk()) {
        mix(len, u64::from(u32::from_le_bytes(first)) << 32 | u64::from(u32::from_le_bytes(last)))
    } else {
        mix(len, content.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)))
    };
    (hash >> 47) as usize
}

impl<'i> Image<'i> {
    #[inline(always)]
    pub(crate) fn item_row(&self, state: State<'i>) -> Row<'_, 'i> {
        Row { image: self, state }
    }
}
