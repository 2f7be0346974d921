//! How much of its two areas a run uses, and how it goes on after they have been resized.
//!
//! The frames and the table of keys are each filled from both ends, with the free bytes in the
//! middle. So an area can be resized between two events: its owner moves the bytes at the back, and
//! the run then corrects its offsets to them.

use super::{Run, content::Progress};

/// An area of memory that is filled from both ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    /// Its length.
    pub size: usize,
    /// The bytes at its start that must be kept.
    pub front: usize,
    /// The bytes at its end that must be kept.
    pub back: usize,
    /// The least length with which the next event can pass.
    pub least: usize,
}

impl<'a> Run<'a> {
    /// The area of the frames, before an event that may open an element.
    #[inline]
    pub(crate) fn stack_usage(&self, opens: bool) -> Usage {
        let stack = &self.stack;
        let size = stack.memory.len();
        let scratch = size - stack.ceiling;
        // Every event writes at least one successor above the top frame.
        let least = stack.end + (stack.stride << u8::from(opens)) + scratch;
        // A reset needs room for the tracks of the propositions that have failed since the last.
        #[cfg(all(feature = "sets", feature = "monitors"))]
        let least = least.max(stack.stride * (1 + usize::from(stack.tracks)) + scratch);
        Usage {
            size,
            front: stack.end,
            back: if self.text.value == Progress::Streaming { scratch } else { 0 },
            // A run with no schema has no memory, and needs none.
            least: if size == 0 { 0 } else { least },
        }
    }

    /// The table of IDs and keys, and how many bytes at its front are the text of the open element.
    #[inline]
    pub(crate) fn table_usage(&self) -> (Usage, usize) {
        #[cfg(feature = "identity")]
        return self.identity.usage();
        #[cfg(not(feature = "identity"))]
        (Usage::default(), 0)
    }

    /// The memory of the table, in builds that have one, and that of the frames.
    #[inline]
    pub(crate) fn areas(&mut self) -> (Option<&mut &'a mut [u8]>, &mut &'a mut [u8]) {
        #[cfg(feature = "identity")]
        return (Some(&mut self.identity.memory), &mut self.stack.memory);
        #[cfg(not(feature = "identity"))]
        (None, &mut self.stack.memory)
    }

    /// Corrects the offsets, after the areas have been resized from these sizes.
    #[inline]
    pub(crate) fn resized(&mut self, _table: usize, stack: usize) {
        self.stack.ceiling = self.stack.memory.len() - (stack - self.stack.ceiling);
        #[cfg(feature = "identity")]
        self.identity.resized(_table);
    }
}
