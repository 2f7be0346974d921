//! The tables of automata on ranked trees. A symbol's number is its label.
//!
//! Deterministic top-down automata share a dense table of [`Step`]s, and lists of [`Cell`]s for
//! the later children. Any other automaton numbers its rules by symbol, and has a column of
//! [`Entry`]s for the targets and one for each child: the rules that have a given state there.
//!
//! The deterministic rule `r -f-> (p, q)` is the step `(p, c)` for `r` and `f`, where the cell `c`
//! is `(q, END)`. A step takes four bytes for each pair of a state and a symbol, and one lookup.
//!
//! Rule 0 `f(p,q) -> r` and rule 1 `f(q,p) -> r` make three columns, in which a mask has a bit for
//! each rule:
//!
//! | column | entries |
//! |---|---|
//! | targets | `r`: `11` |
//! | first child | `p`: `01`, `q`: `10` |
//! | second child | `p`: `10`, `q`: `01` |

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::{Image, Section};
use crate::bytes::{array_at, u16_at};
#[cfg(feature = "sets")]
use crate::bytes::{span, u32_at};

/// For each symbol, its arity in 16 bits.
pub(crate) const ARITIES: Section = Section(3);
/// The members' first states in 16 bits each; or the final states, as a set in 64-bit words.
pub(crate) const STARTS: Section = Section(4);
/// For each state and symbol, a [`Step`].
pub(crate) const STEPS: Section = Section(5);
/// The [`Cell`]s.
pub(crate) const CELLS: Section = Section(6);
/// For each symbol, the number of its column of targets in 32 bits. Its children's come next.
#[cfg(feature = "sets")]
pub(crate) const SYMBOLS: Section = Section(5);
/// For each column and one past the last, the index of its first entry in 32 bits.
#[cfg(feature = "sets")]
pub(crate) const COLUMNS: Section = Section(6);
/// The [`Entry`]s.
#[cfg(feature = "sets")]
pub(crate) const ENTRIES: Section = Section(7);

/// A list of the states for some children: the first, and the cell of the others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub state: u16,
    pub rest: u16,
}

/// What a state does on a symbol: a [`Cell`], or one of its two special values.
pub(crate) type Step = Cell;

impl Cell {
    /// The `rest` of the last child's cell.
    pub(crate) const END: u16 = u16::MAX;
    /// The `state` of a step that accepts a leaf.
    #[cfg(feature = "fast")]
    pub(crate) const LEAF: u16 = u16::MAX - 1;
    /// The `state` of a step that has no rule.
    pub(crate) const REJECT: u16 = u16::MAX;

    #[inline]
    pub(crate) fn from_bytes([a, b, c, d]: [u8; 4]) -> Self {
        Self { state: u16::from_le_bytes([a, b]), rest: u16::from_le_bytes([c, d]) }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        out.extend([self.state, self.rest].map(u16::to_le_bytes).as_flattened());
    }
}

/// Those rules, among the 64 of one word, that have `state` in a column.
#[cfg(feature = "sets")]
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub rules: u64,
    pub word: u16,
    pub state: u16,
}

#[cfg(feature = "sets")]
impl Entry {
    const SIZE: usize = 12;
    // The offsets of the fields, after the mask.
    const WORD: usize = 8;
    const STATE: usize = 10;

    #[inline]
    fn from_bytes(bytes: &[u8; Self::SIZE]) -> Self {
        Self {
            rules: u64::from_le_bytes(array_at(bytes, 0)),
            word: u16_at(bytes, Self::WORD),
            state: u16_at(bytes, Self::STATE),
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        out.extend(self.rules.to_le_bytes());
        out.extend([self.word, self.state].map(u16::to_le_bytes).as_flattened());
    }
}

impl<'i> Image<'i> {
    #[inline]
    pub(crate) fn symbol_count(&self) -> usize {
        self.section(ARITIES).len() / 2
    }

    #[inline]
    pub(crate) fn arity(&self, symbol: u16) -> u16 {
        u16_at(self.section(ARITIES), 2 * usize::from(symbol))
    }

    #[inline]
    pub(crate) fn step(&self, state: u16, symbol: u16) -> Step {
        let index =
            usize::from(state).wrapping_mul(self.symbol_count()).wrapping_add(symbol.into());
        let step = self.section(STEPS).as_chunks().0.get(index);
        Cell::from_bytes(step.copied().unwrap_or([0xFF; 4]))
    }

    #[inline]
    pub(crate) fn cell(&self, cell: u16) -> Cell {
        Cell::from_bytes(array_at(self.section(CELLS), 4 * usize::from(cell)))
    }

    /// The column of `symbol` for its targets (`place` 0) or its child number `place`, from 1.
    #[cfg(feature = "sets")]
    #[inline]
    pub(crate) fn column(&self, symbol: u16, place: u16) -> impl Iterator<Item = Entry> + use<'i> {
        let targets = u32_at(self.section(SYMBOLS), 4 * usize::from(symbol)) as usize;
        let bounds =
            span(self.section(COLUMNS), targets.wrapping_add(place.into()).wrapping_mul(4), 8);
        let entries = self.section(ENTRIES).as_chunks().0;
        let range = u32_at(bounds, 0) as usize..u32_at(bounds, 4) as usize;
        entries.get(range).unwrap_or(&[]).iter().map(Entry::from_bytes)
    }
}
