//! Joins a run to the [recorder](super::unique) of arrays whose items must be unique.
//!
//! The recorder gets each event before it can be refused, so it keeps in step with the stack when
//! validation goes on after an error. A repeated item adds to a counter of its array, which the
//! array's gates read like any other.

use super::{
    Run,
    circuit::Progress,
    frame::{Frame, flag},
    unique::Recorder,
};
use crate::{
    engine::{Fault, Violation},
    event::Limit,
    image::items::{FRAME_SIZE_FIELD, state_flag},
    item::Kind,
};

impl<'a> Run<'a> {
    /// Compares the items of arrays, with `table` as their memory.
    pub(crate) fn with_table(self, table: &'a mut [u8]) -> Self {
        Self { recorder: Recorder::new(table), ..self }
    }

    /// The most of the table that the document has held between two items.
    pub(crate) fn table_high_water_mark(&self) -> usize {
        self.recorder.high_water_mark()
    }

    #[inline]
    fn must_be_unique(&self, frame: Frame) -> bool {
        self.stack.kind(frame) == Kind::Array
            && self.state_of(frame).has(state_flag::COUNTS_DUPLICATES)
    }

    /// Records the item that has just been pushed, if it is inside an array that must be unique.
    #[inline]
    pub(super) fn record_item(&mut self, kind: Kind) -> Result<(), Limit> {
        if !self.recorder.is_recording() {
            return Ok(());
        } else if self.is_in_complement {
            // The verdict is in, and a full table must not take it away.
            self.recorder.stop();
            return Ok(());
        }
        self.recorder.open(kind, self.must_be_unique(self.top)).inspect_err(|_| {
            // The report's path has the index of an item only once that has been counted.
            self.stack.add(self.stack.parent(self.top), FRAME_SIZE_FIELD, 1);
        })
    }

    /// Begins to record, if the innermost item is the outermost array that must be unique.
    #[inline]
    pub(super) fn start_recording(&mut self, kind: Kind) -> Result<(), Limit> {
        if kind == Kind::Array && !self.recorder.is_recording() && !self.is_in_complement {
            return self.recorder.open(kind, self.must_be_unique(self.top));
        }
        Ok(())
    }

    /// The innermost item has turned out to equal an earlier one of `array`.
    #[cold]
    pub(super) fn count_duplicate(&mut self, array: Frame) -> Result<(), Fault> {
        // Since the recorder was told of them, either may have ceased to matter.
        if !self.must_be_unique(array) || self.stack.has(self.top, flag::IS_EXCUSED) {
            return Ok(());
        }
        let counter = self.state_of(array).register();
        #[cfg(feature = "recovery")]
        self.remember(array, counter);
        self.stack.add(array, counter, 1);
        self.settle(array, Progress::Open, Violation::DuplicateItem)
    }
}
