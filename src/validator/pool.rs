//! Lets the table of keys, the engine's frames and the markup share one memory.
//!
//! Which of the three a document needs is not known beforehand: one has a long tag, the next many
//! keys. With fixed shares, one area would run out while the others lay idle. So the boundaries
//! between them move.
//!
//! ```text
//! |          table          |          engine          |        markup         |
//! | keys ->  <- open scopes | frames ->  <- value check | token ->  <- open names |
//!                           ^                          ^
//! ```
//!
//! Before a token has any effect, the decoder states its [`Demand`]. If an area might be too small,
//! the decoder stops, the memory is divided anew, and the token is parsed again. Only the bytes on
//! either side of the two boundaries move, so the keys never do.
//!
//! The markup's need for a token is known exactly, and so is that of a deterministic engine. They
//! are served first. The table and an ambiguous engine cannot tell theirs, so they get all the rest,
//! or half of it each if the schema has both. Suppose that 500 bytes are free, and that a start tag
//! takes 300 and its frame 12: the table gets 188. For the next tag, of 20 bytes, it gets 456.
//!
//! Where memory is short this happens for each token, and depends only on the token and on what is
//! in use. So the verdict does not depend on the chunks, and more memory never makes it worse. It
//! costs time in the depth of the document. Where memory is plentiful each area gets a surplus, and
//! the boundaries seldom move.

use super::arena::{self, Move};
use crate::{
    engine::hedge::Run,
    event::{Demand, Limit, MEASURES_TOKENS},
    image::Needs,
};

/// Whether this build can pool its memory. The smallest one for a host's events saves that code.
pub(super) const HAS_POOL: bool = cfg!(feature = "xml") || MEASURES_TOKENS;

/// The free bytes with which an area whose need is not known is taken to have room enough.
const RESERVE: usize = 16 << 10;
/// What it needs on top of that for each byte of the token.
const RESERVE_PER_BYTE: usize = 16;
/// A longer token counts as this long, so that no sum of reserves can overflow.
const MAX_TOKEN: usize = 1 << 24;

/// Recovery from an error uses what the engine has to spare. The table first gets this many bytes
/// and its reserve for the token, and the engine then gets a quarter of the rest.
const BEFORE_RECOVERY: usize = 512;

/// The least memory of a table that is in use.
pub(super) const EMPTY_TABLE: usize = 4;

/// The free bytes with which the table of `image` is taken to have room enough, beside those for the
/// token. A fast build asks for less if there are few constraints, so as to keep to its fast path.
#[cfg(all(feature = "fast", feature = "identity"))]
pub(super) fn table_reserve(image: &crate::image::Image<'_>) -> usize {
    const FEW: u16 = 4;
    let has =
        |constraint| image.note(crate::image::notes::Topic::Constraint, constraint, 0).is_some();
    if has(FEW) {
        RESERVE
    } else if has(0) {
        RESERVE / 8
    } else {
        RESERVE / 32
    }
}

/// Without `identity` there is no table.
#[cfg(all(feature = "fast", not(feature = "identity")))]
pub(super) fn table_reserve(_: &crate::image::Image<'_>) -> usize {
    0
}

/// Which of a run's areas cannot tell how much the next event will take.
#[derive(Clone, Copy)]
struct Unpredictable {
    table: bool,
    engine: bool,
}

/// A run whose memory lies just before that of its source of events, in one [`arena`].
pub(super) struct Pool<'p, 'a> {
    pub run: &'p mut Run<'a>,
    /// Whether the run has gone on after an error, which can make any schema ambiguous.
    pub has_recovered: bool,
    /// Whether there is a listener, which may ask to go on after an error.
    pub may_recover: bool,
    #[cfg(feature = "fast")]
    pub table_reserve: usize,
}

impl Pool<'_, '_> {
    /// Whether the token is certain to pass with the boundaries where they are.
    #[inline]
    pub(super) fn has_room(&self, demand: &Demand) -> bool {
        let (table, engine) = (self.run.table_usage().0, self.run.stack_usage(demand.opens));
        let [for_table, for_engine] = self.reserves(demand);
        let for_engine = for_engine.max(if self.may_recover { BEFORE_RECOVERY } else { 0 });
        demand.wanted <= demand.room
            && table.size >= table.least + for_table
            && engine.size >= engine.least + for_engine
    }

    /// The bytes of tokens whose reserves together are half of what each area has free.
    #[cfg(feature = "fast")]
    pub(super) fn credit(&self) -> usize {
        const { assert!(RESERVE <= RESERVE_PER_BYTE * Demand::OVERHEAD) };
        let ((table, text), engine) = (self.run.table_usage(), self.run.stack_usage(true));
        let for_table =
            if table.size == 0 { usize::MAX } else { table.size.saturating_sub(table.least) };
        let free = for_table.min(engine.size.saturating_sub(engine.least));
        (free / 2 / RESERVE_PER_BYTE).saturating_sub(text)
    }

    /// How the run's memory goes with the depth, if nothing else changes it.
    #[cfg(feature = "fast")]
    pub(super) fn frames(&self) -> Option<crate::event::Frames> {
        let Unpredictable { table, engine } = self.unpredictable();
        let (now, deeper) = (self.run.stack_usage(false), self.run.stack_usage(true));
        let reserve = if self.may_recover { BEFORE_RECOVERY } else { 0 };
        (!table && !engine).then(|| crate::event::Frames {
            size: deeper.least - now.least,
            used: now.least,
            most: now.size.saturating_sub(reserve),
        })
    }

    /// The bytes that the run is using, or would be `with_child` of its innermost element.
    #[inline(always)]
    pub(super) fn in_use(&self, with_child: bool) -> usize {
        self.run.table_usage().0.least + self.run.stack_usage(with_child).least
    }

    /// Names the part that holds the most, when the markup has only `room` bytes for a token and
    /// `nested` bytes for the open elements.
    #[inline(always)]
    pub(super) fn shortage(&self, room: usize, nested: usize) -> Limit {
        let nested = nested + self.run.stack_usage(false).front;
        match self.run.table_usage().0.least {
            keys if keys > room.max(nested) => Limit::Table,
            _ if nested > room => Limit::Depth,
            _ => Limit::Markup,
        }
    }

    /// Moves the boundaries to suit `demand`. False if all the memory is too little for it.
    ///
    /// `markup` must be the memory of the run's own source of events.
    pub(super) fn reshare(&mut self, markup: &mut &mut [u8], demand: &Demand) -> bool {
        let (table, engine) = (self.run.table_usage().0, self.run.stack_usage(demand.opens));
        let available = table.size + engine.size + demand.room;
        let Some(spare) = available.checked_sub(table.least + engine.least + demand.least) else {
            return false;
        };
        let [for_table, for_engine] = self.divide(spare, demand);
        let first = table.least + for_table;
        let second = first + engine.least + for_engine;
        let moves = [
            Move { from: table.size, to: first, before: table.back, after: engine.front },
            Move {
                from: table.size + engine.size,
                to: second,
                before: engine.back,
                after: demand.kept,
            },
        ];
        let (table_area, engine_area) = self.run.areas();
        #[allow(unsafe_code, reason = "the three areas are joined again")]
        // SAFETY: a pool is only made of a run and a source whose areas came from one call of
        // `arena::split`, and nothing but this call changes them.
        unsafe {
            arena::resplit(table_area, engine_area, markup, moves);
        }
        self.run.resized(table.size, engine.size);
        true
    }

    /// What the table and the engine get of the `spare` bytes. The markup gets the others.
    #[inline]
    fn divide(&self, spare: usize, demand: &Demand) -> [usize; 2] {
        if !MEASURES_TOKENS {
            return [0, 0];
        }
        let Unpredictable { table, engine } = self.unpredictable();
        let rest = match demand.wanted {
            Demand::UNKNOWN if table || engine => spare / 2,
            wanted => spare.saturating_sub(wanted.saturating_sub(demand.least)),
        };
        let [for_table, for_engine] = self.reserves(demand);
        let reserved = 2 * (for_table + for_engine);
        let surplus = rest.saturating_sub(reserved) / 4;
        let rest = rest - surplus;
        let for_table = match (table, engine) {
            (false, _) => 0,
            (true, false) if cfg!(feature = "recovery") => {
                let first = BEFORE_RECOVERY + RESERVE_PER_BYTE * demand.len.min(MAX_TOKEN);
                rest - rest.saturating_sub(first) / 4
            }
            (true, false) => rest - surplus,
            // Text counts against the table's half, or the half would depend on how text is cut.
            (true, true) => rest.saturating_sub(self.run.table_usage().1) / 2,
        };
        [for_table, rest - for_table]
    }

    /// The free bytes with which the table and the engine are taken to have room enough.
    #[inline]
    fn reserves(&self, demand: &Demand) -> [usize; 2] {
        let Unpredictable { table, engine } = self.unpredictable();
        #[cfg(feature = "fast")]
        let for_table = self.table_reserve;
        #[cfg(not(feature = "fast"))]
        let for_table = RESERVE;
        // An end tag stores the text that has been waiting for it.
        let len = (demand.len + self.run.table_usage().1).min(MAX_TOKEN);
        let reserve = |fixed| fixed + RESERVE_PER_BYTE * len;
        [if table { reserve(for_table) } else { 0 }, if engine { reserve(RESERVE) } else { 0 }]
    }

    #[inline]
    fn unpredictable(&self) -> Unpredictable {
        Unpredictable {
            table: self.run.table_usage().0.size > 0,
            engine: cfg!(feature = "sets")
                && (self.has_recovered || self.run.image.needs().has(Needs::SETS)),
        }
    }
}
