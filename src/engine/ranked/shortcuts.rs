//! Tight loops for binary preorder: one DTA, or state sets of one word.
//!
//! They take symbols of one byte for as long as those pass, and leave each fault to the general
//! way, so they change the speed and nothing more.

use super::{Run, sets::RULES};
use crate::{
    bytes::strict::{array_at, put, u16_at, u32_at},
    image::{
        Image, Layout,
        ranked::{CELLS, Cell, STARTS, STEPS},
    },
};

/// The bytes of a frame for one DTA: a symbol and a cell.
const DTA_FRAME: usize = 4;
/// The bytes of a frame whose live rules take one word.
const SET_FRAME: usize = RULES + 8;

impl Run<'_> {
    /// Takes symbols from the front of `bytes`, and tells how many.
    pub(crate) fn quick_symbols(&mut self, bytes: &[u8]) -> usize {
        match (self.image.layout(), self.image.width(), self.image.section(STARTS).len()) {
            _ if self.is_complete => 0,
            (Layout::Members, 1, _) => self.quick_dta(bytes),
            // A short chunk would not repay the time to fill the cache.
            (Layout::Rules, 1, 8) if bytes.len() >= 256 => self.quick_sets(bytes),
            _ => 0,
        }
    }

    fn quick_dta(&mut self, bytes: &[u8]) -> usize {
        let tables = [STEPS, CELLS].map(|section| self.image.section(section).as_chunks().0);
        let (symbols, depth) = (self.image.symbol_count(), (self.top - self.base) / DTA_FRAME);
        // One frame stays free, so that a leaf need not ask whether it is too deep.
        let room = self.memory.len().saturating_sub(self.base + DTA_FRAME);
        if DTA_FRAME * depth > room {
            return 0;
        }
        let row = usize::from(u16_at(self.memory, 0)) * symbols;
        // The state is now in `row`, so its two bytes can serve as the cell above the root.
        put(self.memory, 0, Cell::END.to_le_bytes());
        let mut cursor = Cursor { row, cell: u16_at(self.memory, DTA_FRAME * depth).into(), depth };
        let slots = self.memory.get_mut(..room).unwrap_or_default().as_chunks_mut().0;
        let taken = cursor.walk(bytes, tables, symbols, slots);
        put(self.memory, DTA_FRAME * cursor.depth, (cursor.cell as u16).to_le_bytes());
        put(self.memory, 0, (cursor.row.checked_div(symbols).unwrap_or(0) as u16).to_le_bytes());
        (self.top, self.is_complete) =
            (self.base + DTA_FRAME * cursor.depth, taken > 0 && cursor.depth == 0);
        taken
    }

    /// The sets that a document meets are few, so their moves are worked out once and kept.
    #[inline(never)]
    fn quick_sets(&mut self, bytes: &[u8]) -> usize {
        let Some((head, frames)) = self.memory.split_at_mut_checked(self.base) else { return 0 };
        let frames = frames.as_chunks_mut::<SET_FRAME>().0;
        let mut cache = [Move::NONE; 256];
        let (mut states, mut depth) =
            (u64::from_le_bytes(array_at(head, 0)), (self.top - self.base) / SET_FRAME);
        let (mut taken, bound) = (0, self.image.symbol_count().min(0x80));
        'nodes: while let Some(&symbol) =
            bytes.get(taken).filter(|&&byte| usize::from(byte) < bound && depth < frames.len())
        {
            let mut step = Move::cached(&mut cache, &self.image, (symbol.into(), u64::MAX, states));
            if step.live == 0 {
                break;
            }
            taken += 1;
            while step.next == 0 {
                let Some(parent) = frames.get(depth.wrapping_sub(1)) else {
                    self.is_complete = true;
                    break 'nodes;
                };
                let from =
                    (u32_at(parent, 0), u64::from_le_bytes(array_at(parent, RULES)), step.states);
                (step, depth) = (Move::cached(&mut cache, &self.image, from), depth - 1);
            }
            if let Some(frame) = frames.get_mut(depth) {
                put(frame, 0, step.next.to_le_bytes());
                put(frame, RULES, step.live.to_le_bytes());
            }
            (states, depth) = (step.states, depth + 1);
        }
        put(head, 0, states.to_le_bytes());
        self.top = self.base + SET_FRAME * depth;
        taken
    }
}

/// Where a DTA's run stands.
#[derive(Clone, Copy)]
struct Cursor {
    /// Where the steps of the next node's state begin.
    row: usize,
    /// The cell for the later children of the innermost open node.
    cell: usize,
    depth: usize,
}

impl Cursor {
    /// Takes symbols from the front of `bytes`, and tells how many. `slots` straddle the frames:
    /// each is the cell of one open node and the symbol of its open child.
    #[inline(never)]
    fn walk(
        &mut self,
        bytes: &[u8],
        [steps, cells]: [&[[u8; 4]]; 2],
        symbols: usize,
        slots: &mut [[u8; 4]],
    ) -> usize {
        let Self { mut row, mut cell, mut depth } = *self;
        let follow = |to: &[u8; 4]| (usize::from(u16_at(to, 0)) * symbols, u16_at(to, 2).into());
        let mut taken = 0;
        // A byte from 0x80 on begins a longer number. Extending its sign makes it fail the bound.
        'nodes: while let Some(symbol) = bytes.get(taken).map(|&byte| byte as i8 as usize)
            && symbol < symbols
            && let Some(step) = steps.get(row + symbol)
        {
            if u16_at(step, 0) < Cell::LEAF {
                let Some(slot) = slots.get_mut(depth) else { break };
                let parent = cell as u16;
                (row, cell) = follow(step);
                put(slot, 0, parent.to_le_bytes());
                put(slot, 2, (symbol as u16).to_le_bytes());
                (depth, taken) = (depth + 1, taken + 1);
                continue;
            }
            if u16_at(step, 0) != Cell::LEAF {
                break;
            }
            taken += 1;
            // `Cell::END` is past every cell.
            (row, cell) = loop {
                if let Some(later) = cells.get(cell) {
                    // By a shift, which spares the loop a widening move on both of its paths.
                    break (follow(later).0, (u32::from_le_bytes(*later) >> 16) as usize);
                }
                depth = depth.wrapping_sub(1);
                let Some(slot) = slots.get(depth) else {
                    depth = 0;
                    break 'nodes;
                };
                cell = u16_at(slot, 0).into();
            };
        }
        *self = Self { row, cell, depth };
        taken
    }
}

/// What a node does when it learns the states at one place: its target's, or a child's.
#[derive(Clone, Copy)]
struct Move {
    /// The symbol and the place as in a frame, the live rules, and the states there.
    from: (u32, u64, u64),
    /// The symbol and the next place, or zero if the node is finished.
    next: u32,
    live: u64,
    /// Those that the next child may have, or those that the finished node has.
    states: u64,
}

impl Move {
    const NONE: Self = Self { from: (0, 0, 0), next: 0, live: 0, states: 0 };

    #[inline(always)]
    fn cached<'c>(
        cache: &'c mut [Self; 256],
        image: &Image<'_>,
        from: (u32, u64, u64),
    ) -> &'c Self {
        let mixed = from.1 ^ from.2.rotate_left(43) ^ u64::from(from.0).rotate_left(20);
        let slot = (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as usize;
        if cache[slot].from != from {
            Self::load(cache, slot, image, from.0, from.1, from.2);
        }
        &cache[slot]
    }

    /// Each slot evicts to its neighbour, so that two moves that share one are both kept.
    #[cold]
    fn load(
        cache: &mut [Self; 256],
        slot: usize,
        image: &Image<'_>,
        head: u32,
        rules: u64,
        known: u64,
    ) {
        let slot = slot % cache.len();
        cache.swap(slot, slot ^ 1);
        if cache[slot].from != (head, rules, known) {
            cache[slot] = Self::compute(image, head, rules, known);
        }
    }

    fn compute(image: &Image<'_>, head: u32, rules: u64, known: u64) -> Self {
        let (symbol, place) = (head as u16, (head >> 16) as u16);
        let fitting =
            image.column(symbol, place).filter(|entry| known >> (entry.state % 64) & 1 != 0);
        let live = rules & fitting.fold(0, |rules, entry| rules | entry.rules);
        let next = if place < image.arity(symbol) { head + (1 << 16) } else { 0 };
        let possible =
            image.column(symbol, (next >> 16) as u16).filter(|entry| live & entry.rules != 0);
        let states = possible.fold(0, |states, entry| states | 1 << (entry.state % 64));
        Self { from: (head, rules, known), next, live, states }
    }
}
