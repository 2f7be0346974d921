//! The tables for JSON and CBOR: a top-down automaton whose states run small programs on bits.
//!
//! ```text
//! context --kind of the item--> state --key or index--> edge --> the child's context
//! ```
//!
//! A *context* is a list of formulas that a parent wants to know of a child. Once the child's kind
//! is known they simplify, to a *state*. An edge is found by a member's key or an item's index; the
//! edges of a string's state are the constants that it is compared with.

#[cfg(feature = "fast")]
mod lookup;
mod op;

#[cfg(feature = "alloc")]
pub(crate) use lookup::IS_LONG;
#[cfg(all(feature = "fast", feature = "unique"))]
pub(crate) use lookup::hash;
pub(crate) use op::{Code, Op, Program};

use super::{Image, Layout, Section};
use crate::{
    bytes::{record, span, tail, u8_at, u16_at, u32_at},
    item::Kind,
};

pub(crate) const CONTEXTS: Section = Section(3);
pub(crate) const STATES: Section = Section(4);
pub(crate) const EDGES: Section = Section(5);
pub(crate) const OPS: Section = Section(6);
pub(crate) const CHECKS: Section = Section(7);

/// The bytes of a frame before its words. Ops address a frame by the byte.
pub(crate) const FRAME_HEADER: usize = 12;
/// Where a frame counts its item's bytes, items or members.
pub(crate) const FRAME_SIZE_FIELD: usize = 8;

/// A state's number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct StateId(pub u16);

impl StateId {
    /// Nothing is wanted of the item.
    pub(crate) const ANY: Self = Self(0);
    /// The state of the document itself, whose first output is that it is invalid.
    pub(crate) const DOCUMENT: Self = Self(1);
}

/// A context's number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ContextId(pub u16);

impl ContextId {
    /// Nothing is wanted of the item.
    pub(crate) const ANY: Self = Self(0);
}

/// The bits of [`State::flags`].
pub(crate) mod state_flag {
    /// Its children take edges.
    pub(crate) const HAS_CHILDREN: u8 = 1;
    /// Keys are tested, through the edge after that for other members.
    pub(crate) const TESTS_KEYS: u8 = 2;
    /// Its register counts code points.
    pub(crate) const COUNTS_CHARACTERS: u8 = 4;
    /// Its register counts the items that equal an earlier one.
    pub(crate) const COUNTS_DUPLICATES: u8 = 8;
    /// Its program has checks, which must see the content.
    pub(crate) const HAS_CHECKS: u8 = 16;
    /// The kind alone makes an output true.
    pub(crate) const DECIDES_AT_ONCE: u8 = 32;
    /// Its program compares a size.
    pub(crate) const HAS_BOUNDS: u8 = 64;
    /// Once all its outputs are true, its further children need no look.
    pub(crate) const MAY_STOP: u8 = 128;
}

/// The bits of [`Edge::flags`]. The upper four are the [`Kind`] of its constant.
pub(crate) mod edge_flag {
    /// It is an error if its mark is set already.
    pub(crate) const ONCE: u8 = 1;
}

/// The bits of the header's field for facts about the whole schema.
pub(crate) mod schema_flag {
    /// A document must fit JSON's data model.
    pub(crate) const JSON_MODEL: u16 = 1;
    /// The values of some members that it does not name are tested.
    pub(crate) const TESTS_OTHER_MEMBERS: u16 = 2;
    /// These bits are no flags. They give the bytes of words in the largest frame of a scalar of CBOR.
    pub(crate) const CBOR_WORDS: u16 = !7;
}

/// A view of a state's record.
#[derive(Clone, Copy)]
pub(crate) struct State<'i>(&'i [u8; STATE]);

const STATE: usize = 38;

impl State<'_> {
    #[inline]
    pub(crate) fn has(self, flag: u8) -> bool {
        u8_at(self.0, 0) & flag != 0
    }

    /// The bytes of its frame.
    #[inline]
    pub(crate) fn frame_len(self) -> usize {
        FRAME_HEADER + usize::from(u16_at(self.0, 1))
    }

    /// The number of its edges for constants or indices. The edge with this index is for all else.
    #[inline]
    pub(crate) fn named(self) -> u16 {
        u16_at(self.0, 3)
    }

    /// Where its frame has the register that the flags speak of.
    #[inline]
    pub(crate) fn register(self) -> usize {
        u16_at(self.0, 5).into()
    }

    #[inline]
    fn first_edge(self) -> usize {
        u32_at(self.0, 7) as usize
    }

    /// The gates that lead from what has been seen to the outputs.
    #[inline]
    pub(crate) fn program(self) -> Program {
        Program(u32_at(self.0, 11))
    }

    /// The greatest size at which no upper bound is exceeded. Zero reads as no bound.
    #[inline]
    pub(crate) fn safe_size(self) -> u32 {
        !u32_at(self.0, 15)
    }

    /// Its outputs, if they all lie in the first word.
    #[inline]
    pub(crate) fn output_mask(self) -> Option<u64> {
        match u8_at(self.0, 27) {
            64 => Some(u64::MAX),
            count => 1u64.checked_shl(count.into()).map(|bit| bit - 1),
        }
    }
}

/// The fields of a [`State`] that is to be written.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Default)]
pub(crate) struct StateFields {
    pub flags: u8,
    pub word_bytes: u16,
    pub named: u16,
    pub register: u16,
    pub first_edge: u32,
    pub program: Program,
    pub safe_size: Option<u32>,
    pub first_slot: u32,
    /// The least size at which no lower bound is broken.
    pub least_size: u32,
    pub outputs: usize,
    /// The logarithm of the number of slots.
    pub slot_bits: u8,
    /// How many of the hash's lowest bits are not used: an even number up to 14.
    pub hash_shift: u8,
    /// The words that programs use, with [`IS_LONG`].
    pub used_words: u8,
    /// Some bits of the first word, and the values of those with which no gate fires at the end.
    pub usual_end: [u32; 2],
}

#[cfg(feature = "alloc")]
impl StateFields {
    pub(crate) fn write(self, out: &mut alloc::vec::Vec<u8>) {
        out.push(self.flags);
        out.extend(
            [self.word_bytes, self.named, self.register].map(u16::to_le_bytes).as_flattened(),
        );
        let safe_size = !self.safe_size.unwrap_or(u32::MAX);
        let fields = [self.first_edge, self.program.0, safe_size, self.first_slot, self.least_size];
        out.extend(fields.map(u32::to_le_bytes).as_flattened());
        let slots = self.slot_bits | (self.hash_shift / 2) << 5;
        out.extend([self.outputs.try_into().unwrap_or(u8::MAX), slots, self.used_words]);
        out.extend(self.usual_end.map(u32::to_le_bytes).as_flattened());
    }
}

/// A view of an edge's record.
#[derive(Clone, Copy)]
pub(crate) struct Edge<'i>(&'i [u8; EDGE]);

const EDGE: usize = 19;

impl Edge<'_> {
    #[inline]
    pub(crate) fn has(self, flag: u8) -> bool {
        u8_at(self.0, 0) & flag != 0
    }

    /// The number of its constant's kind.
    #[inline]
    pub(crate) fn kind(self) -> u8 {
        u8_at(self.0, 0) >> 4
    }

    #[inline]
    pub(crate) fn context(self) -> ContextId {
        ContextId(u16_at(self.0, 1))
    }

    /// A bit of the frame that taking the edge sets, and that is not read before the item's end.
    #[inline]
    pub(crate) fn mark(self) -> Option<usize> {
        usize::from(u16_at(self.0, 3)).checked_sub(1)
    }

    /// What taking the edge does. For embedded items, what their being malformed does.
    #[inline]
    pub(crate) fn enter(self) -> Program {
        Program(u32_at(self.0, 11))
    }

    /// What the child's outputs do.
    #[inline]
    pub(crate) fn leave(self) -> Program {
        Program(u32_at(self.0, 15))
    }
}

/// The fields of an [`Edge`] that is to be written.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Default)]
pub(crate) struct EdgeFields {
    pub flags: u8,
    pub context: ContextId,
    pub mark: Option<u16>,
    pub constant_len: u16,
    pub constant_offset: u32,
    pub enter: Program,
    pub leave: Program,
}

#[cfg(feature = "alloc")]
impl EdgeFields {
    pub(crate) fn write(self, out: &mut alloc::vec::Vec<u8>) {
        out.push(self.flags);
        let mark = self.mark.map_or(0, |bit| bit + 1);
        out.extend([self.context.0, mark, self.constant_len].map(u16::to_le_bytes).as_flattened());
        let fields = [self.constant_offset, self.enter.0, self.leave.0];
        out.extend(fields.map(u32::to_le_bytes).as_flattened());
    }
}

/// A view of a context's record.
#[derive(Clone, Copy)]
pub(crate) struct Context<'i>(&'i [u8; 2 * Kind::ALL.len()]);

impl Context<'_> {
    /// The state of an item of this kind.
    #[inline(always)]
    pub(crate) fn state(self, kind: Kind) -> StateId {
        StateId(u16_at(self.0, 2 * kind as usize))
    }
}

impl<'i> Image<'i> {
    /// Whether the documents are data items, which come as JSON or CBOR.
    #[must_use]
    pub fn is_for_items(&self) -> bool {
        self.layout() == Layout::Items
    }

    pub(crate) fn has_schema_flag(&self, flag: u16) -> bool {
        self.xsi() & flag != 0
    }

    /// The bytes of the largest frame of an item that holds others.
    pub(crate) fn container_frame_len(&self) -> usize {
        FRAME_HEADER + self.width()
    }

    /// The bytes of the largest frame of any other item.
    pub(crate) fn scalar_frame_len(&self) -> usize {
        FRAME_HEADER + self.counters()
    }

    /// By how much that is less without the numbers of JSON, whose checks need a scratch.
    #[cfg(feature = "cbor")]
    pub(crate) fn number_surplus(&self) -> usize {
        self.counters().saturating_sub((self.xsi() & schema_flag::CBOR_WORDS).into())
    }

    #[inline(always)]
    pub(crate) fn context(&self, id: ContextId) -> Context<'i> {
        Context(record(self.section(CONTEXTS), id.0.into()))
    }

    /// The state of an item of this kind. Unlike its two steps, it need not be inlined.
    #[inline]
    pub(crate) fn state_in(&self, context: ContextId, kind: Kind) -> StateId {
        self.context(context).state(kind)
    }

    #[inline]
    pub(crate) fn item_state(&self, id: StateId) -> State<'i> {
        State(record(self.section(STATES), id.0.into()))
    }

    #[inline]
    pub(crate) fn item_edge(&self, state: State<'_>, index: u16) -> Edge<'i> {
        Edge(record(self.section(EDGES), state.first_edge().wrapping_add(index.into())))
    }

    /// The content of the key or the constant that takes `edge`.
    #[inline]
    pub(crate) fn constant(&self, edge: Edge<'_>) -> &'i [u8] {
        self.string(u32_at(edge.0, 7), u16_at(edge.0, 5).into())
    }

    /// The ops from the start of `program` to the end of the section.
    #[inline]
    pub(crate) fn ops(&self, program: Program) -> &'i [[u8; Op::SIZE]] {
        let start = (program.0 as usize).wrapping_sub(1);
        tail(self.section(OPS), start).as_chunks().0
    }

    /// The ops of `program`.
    #[inline(always)]
    pub(crate) fn program(&self, program: Program) -> impl Iterator<Item = Op<'i>> + use<'i> {
        let mut rest = tail(self.section(OPS), (program.0 as usize).wrapping_sub(1));
        core::iter::from_fn(move || {
            let (op, after) = rest.split_first_chunk()?;
            rest = if Op(op).is_last() { &[] } else { after };
            Some(Op(op))
        })
    }

    /// The record of the check that `op` runs.
    #[inline]
    pub(crate) fn check_record(&self, op: Op<'_>) -> &'i [u8] {
        span(self.section(CHECKS), op.number() as usize, (op.mask() >> 32) as usize)
    }
}
