//! Programs: straight lines of threshold gates on the bits of a frame.
//!
//! A gate is some *terms* and then some *effects*. Each term adds to a count, and an effect happens
//! if the count has reached its threshold. "And" and "or" are the greatest and the least threshold.
//! This sets bit 0 at the end of a map that lacks one of the members with the marks 1 and 2:
//!
//! ```text
//! ClearAtEnd  word 0, mask 0b110
//! Raise       word 0, mask 0b001, threshold 1
//! ```

use crate::bytes::{array_at, u8_at, u16_at, u32_at};

/// One more than the offset of a program's first op, or zero for the empty program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Program(pub u32);

impl Program {
    #[cfg(feature = "fast")]
    pub(crate) const EMPTY: Self = Self(0);
}

/// What an op does. *The word* is the 64 bits of the frame at the op's offset, and *the counter* the
/// first 32 of those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Code {
    /// Counts the bits of the mask that are set in the word.
    Set,
    /// Counts those that are clear.
    Clear,
    /// Counts those that are clear, once the item has ended.
    ClearAtEnd,
    /// Counts those that are set in the child's word.
    Child,
    /// Counts those that the child has set at its end, in the word at the offset that the threshold
    /// gives, and that an earlier child had set too. The word gathers them.
    ChildAgain,
    /// Counts one once the item has ended; in an edge's program, once the child has.
    Ended,
    /// Counts one if the counter has reached the number.
    AtLeast,
    /// Counts one if the counter is certain to stay below the number.
    Below,
    /// Counts one if the item has ended and passes a check. The mask has the offset and the length
    /// of its record, and the threshold the length of its scratch.
    Check,
    /// Sets the bits of the mask in the word. This and the later codes are effects.
    Raise,
    /// Clears them.
    Lower,
    /// Adds one to the counter.
    Count,
    /// Moves the upper half of the word to the lower: from the next positions to the current.
    Step,
    /// Says that the child can change nothing.
    Skip,
}

impl Code {
    const ALL: [Self; 14] = {
        use Code::*;
        [
            Set, Clear, ClearAtEnd, Child, ChildAgain, Ended, AtLeast, Below, Check, Raise, Lower,
            Count, Step, Skip,
        ]
    };

    /// What this effect makes of a word.
    #[inline(always)]
    pub(crate) fn apply(self, word: u64, mask: u64) -> u64 {
        match self {
            Self::Raise => word | mask,
            Self::Lower => word & !mask,
            Self::Count => (word as u32).saturating_add(1).into(),
            Self::Step => word >> 32,
            _ => word,
        }
    }

    #[inline]
    pub(crate) fn is_effect(self) -> bool {
        self >= Self::Raise
    }
}

/// A view of an op's record.
#[derive(Clone, Copy)]
pub(crate) struct Op<'i>(pub &'i [u8; 13]);

impl Op<'_> {
    pub(crate) const SIZE: usize = 13;
    /// The bit of the first byte that ends a program.
    const LAST: u8 = 128;

    #[inline]
    pub(crate) fn code(self) -> Code {
        Code::ALL.get(usize::from(u8_at(self.0, 0) & !Self::LAST)).copied().unwrap_or(Code::Set)
    }

    #[inline]
    pub(crate) fn is_last(self) -> bool {
        u8_at(self.0, 0) & Self::LAST != 0
    }

    /// The offset in the frame.
    #[inline]
    pub(crate) fn at(self) -> usize {
        u16_at(self.0, 1).into()
    }

    #[inline]
    pub(crate) fn threshold(self) -> usize {
        u16_at(self.0, 3).into()
    }

    /// Whether this term of a state's gate is the premise of an implication, as its threshold tells.
    /// Only messages care.
    #[inline]
    pub(crate) fn is_premise(self) -> bool {
        self.threshold() != 0
    }

    #[inline]
    pub(crate) fn mask(self) -> u64 {
        u64::from_le_bytes(array_at(self.0, 5))
    }

    /// The lower half of the mask.
    #[inline]
    pub(crate) fn number(self) -> u32 {
        u32_at(self.0, 5)
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn write(
        code: Code,
        [at, threshold]: [u16; 2],
        mask: u64,
        is_last: bool,
        out: &mut alloc::vec::Vec<u8>,
    ) {
        out.push(code as u8 | if is_last { Self::LAST } else { 0 });
        out.extend([at, threshold].map(u16::to_le_bytes).as_flattened());
        out.extend(mask.to_le_bytes());
    }
}
