//! The monitors of an image's temporal rules, as one table of records.
//!
//! A record is three 16-bit fields, and is known by its index. The rules come first, then their
//! names, then the states and the tests of each rule:
//!
//! ```text
//! rule:   first state   first record of its name   bytes of its name
//! state:  0xFFFF        next                       verdict, and whether it holds at the end
//! test:   proposition   next if that is false      next if it is true
//! ```
//!
//! From a state, the tests lead to the next state as a decision diagram does. Each leads to an
//! earlier record, so a step takes at most one test for each proposition, and ends in any table.

use super::{Image, checksum::crc32, notes::Topic};
use crate::bytes::{span, u16_at};

/// The bytes of a record.
pub(crate) const RECORD: usize = 6;
/// The first field of a state.
pub(crate) const STATE: u16 = u16::MAX;

// The bits of a state's last field.
pub(crate) const BROKEN: u16 = 1;
pub(crate) const KEPT: u16 = 2;
pub(crate) const HOLDS_AT_END: u16 = 4;

/// The table, and the checksum of the image that it is in.
#[derive(Clone, Copy)]
pub(crate) struct Table<'i> {
    bytes: &'i [u8],
    pub checksum: u32,
}

impl<'i> Image<'i> {
    /// The number of temporal rules, and their table.
    pub(crate) fn monitors(&self) -> (usize, Table<'i>) {
        let note = self.last_note(Topic::Monitors);
        let (rules, bytes) = note.map_or((0, &[][..]), |note| (note.detail.into(), note.bytes));
        (rules, Table { bytes, checksum: self.checksum() })
    }
}

impl<'i> Table<'i> {
    #[cfg_attr(feature = "fast", inline)]
    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn field(&self, index: u16, field: usize) -> u16 {
        u16_at(self.bytes, RECORD * usize::from(index) + 2 * field)
    }

    pub(crate) fn first_state(&self, rule: u16) -> u16 {
        self.field(rule, 0)
    }

    pub(crate) fn name(&self, rule: u16) -> &'i [u8] {
        span(self.bytes, RECORD * usize::from(self.field(rule, 1)), self.field(rule, 2).into())
    }

    /// The last field of `state`.
    #[inline]
    pub(crate) fn flags(&self, state: u16) -> u16 {
        self.field(state, 2)
    }

    /// The state after a message of which the propositions that `holds` picks are true.
    #[inline]
    pub(crate) fn next_state(&self, state: u16, holds: impl Fn(u16) -> bool) -> u16 {
        let mut at = self.field(state, 1);
        while self.field(at, 0) != STATE {
            let next = self.field(at, 1 + usize::from(holds(self.field(at, 0))));
            if next >= at {
                break;
            }
            at = next;
        }
        at
    }

    /// The checksum of saved `states`. It covers the image's, so no other image accepts them.
    pub(crate) fn checksum_of(&self, states: &[u8]) -> [u8; 4] {
        crc32([&self.checksum.to_le_bytes(), states]).to_le_bytes()
    }
}
