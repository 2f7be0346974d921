//! The stack of open elements.
//!
//! Each open element has a frame, and a frame is a set of [`Thread`]s: the ways in which the schema
//! may be reading the element. In the deterministic form there is just one.
//!
//! ```text
//! | outer frames | top frame | successors ->     <- value checks |
//! 0              top         end          free   ceiling
//! ```
//!
//! An event writes the successors of the top frame above it, with [`Stack::branch`]. Then
//! [`Stack::commit`] moves them down over that frame, or [`Stack::push`] makes them a child's
//! frame. If there are none, the frame is untouched, which is what a report needs.
//!
//! All threads have the same size, and a thread is known by its offset. Frames have no header: the
//! first thread of each has the flag [`Thread::FIRST`].

use super::thread::{Thread, field};
use crate::{
    bytes::{array_at, record, strict, tail},
    event::Limit,
    image::{Image, program::Program},
};

/// The bytes of a counter: two registers, with the fewest and the most rounds that may still come.
#[cfg(feature = "sets")]
const COUNTER: usize = 8;
/// The offset of the second of those.
#[cfg(feature = "sets")]
const UPPER: usize = 4;

/// Frames grow from the bottom of the memory, and the states of value checks from its top.
#[derive(Default)]
pub(super) struct Stack<'m> {
    pub memory: &'m mut [u8],
    /// The bytes of a thread with its registers.
    pub stride: usize,
    /// Where the top frame begins.
    pub top: usize,
    /// Where it ends, and its successors begin.
    pub end: usize,
    /// Where the successors end.
    pub free: usize,
    /// Where the states of value checks begin.
    pub ceiling: usize,
    /// The most threads in a frame.
    #[cfg(feature = "sets")]
    pub max_threads: usize,
    /// The track that had no successor, if it was not the main one.
    #[cfg(feature = "sets")]
    pub failed_track: u16,
    /// The number of tracks beside the main one.
    #[cfg(all(feature = "sets", feature = "monitors"))]
    pub tracks: u16,
}

/// The offsets of some threads.
#[derive(Clone)]
pub(super) struct Offsets {
    at: usize,
    end: usize,
    stride: usize,
}

impl Iterator for Offsets {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let at = self.at;
        self.at += self.stride;
        (at < self.end).then_some(at)
    }
}

impl Stack<'_> {
    /// The threads of the top frame.
    #[cfg(feature = "sets")]
    #[inline]
    pub(super) fn frame(&self) -> Offsets {
        Offsets { at: self.top, end: self.end, stride: self.stride }
    }

    /// The top frame's one thread. Every loop over it is compiled away.
    #[cfg(not(feature = "sets"))]
    #[inline]
    pub(super) fn frame(&self) -> core::iter::Once<usize> {
        core::iter::once(self.top)
    }

    /// The successors so far.
    #[inline]
    pub(super) fn successors(&self) -> Offsets {
        Offsets { at: self.end, end: self.free, stride: self.stride }
    }

    /// Whether the top frame has one thread.
    #[inline]
    pub(super) fn is_single(&self) -> bool {
        !cfg!(feature = "sets") || self.end - self.top == self.stride
    }

    #[inline(always)]
    pub(super) fn thread(&self, at: usize) -> Thread {
        strict::check(self.memory, at, Thread::SIZE);
        Thread::from_bytes(self.thread_bytes(at))
    }

    #[inline]
    fn thread_bytes(&self, at: usize) -> &[u8; Thread::SIZE] {
        record(tail(self.memory, at), 0)
    }

    #[inline]
    pub(super) fn set_thread(&mut self, at: usize, thread: Thread) {
        strict::put(self.memory, at, thread.to_bytes());
    }

    #[inline]
    pub(super) fn registers(&self, at: usize) -> &[u8] {
        strict::span(self.memory, at + Thread::SIZE, self.stride - Thread::SIZE)
    }

    #[inline]
    pub(super) fn registers_mut(&mut self, at: usize) -> &mut [u8] {
        strict::check(self.memory, at, self.stride);
        self.memory.get_mut(at + Thread::SIZE..at + self.stride).unwrap_or(&mut [])
    }

    /// The state of the `index`th value check, each of `size` bytes.
    #[inline]
    pub(super) fn scratch(&mut self, index: usize, size: usize) -> &mut [u8] {
        let end = self.memory.len().saturating_sub(index.saturating_mul(size));
        self.memory.get_mut(end.saturating_sub(size)..end).unwrap_or(&mut [])
    }

    /// Adds a successor, unless an earlier one covers it. Its registers are those of the thread
    /// at `from`, or zero, after `effects`.
    pub(super) fn branch(
        &mut self,
        image: &Image<'_>,
        from: Option<usize>,
        thread: Thread,
        effects: Program,
    ) -> Result<(), Limit> {
        let at = self.free;
        if at + self.stride > self.ceiling {
            return Err(Limit::Alternatives);
        }
        // A copy from past the end of the memory gives zeros, which saves the code to fill.
        self.copy(from.unwrap_or(self.memory.len()), at, self.stride);
        self.set_thread(at, thread.without(Thread::FIRST));
        if !image.apply(effects, self.registers_mut(at)) {
            return Err(Limit::Count);
        }
        #[cfg(feature = "sets")]
        if at > self.end {
            if self.successors().any(|earlier| self.merge(earlier, at, image.counters())) {
                return Ok(());
            }
            if at - self.end >= self.max_threads.saturating_mul(self.stride) {
                return Err(Limit::Alternatives);
            }
        }
        self.free += self.stride;
        Ok(())
    }

    /// Whether each track that must go on has a successor. If not, the successors are dropped.
    pub(super) fn has_successors(&mut self) -> bool {
        #[cfg(feature = "sets")]
        if self.thread(self.end.saturating_sub(self.stride)).track() != 0 {
            // Both lists are in order of tracks, so one pass compares them.
            let mut alive = self.successors().map(|at| self.thread(at).track()).peekable();
            let mut needed = self
                .frame()
                .map(|at| self.thread(at).track())
                .filter(|track| track & Thread::EXCLUDED == 0);
            let failed_track = needed.find(|&track| {
                while alive.next_if(|&other| other < track).is_some() {}
                alive.peek() != Some(&track)
            });
            if let Some(track) = failed_track {
                (self.failed_track, self.free) = (track, self.end);
            }
        }
        self.free > self.end
    }

    /// Puts the successors in the top frame's place, if [`Self::has_successors`].
    pub(super) fn commit(&mut self) -> bool {
        let has_successors = self.has_successors();
        if has_successors {
            self.replace();
        }
        has_successors
    }

    /// Puts the successors in the top frame's place.
    pub(super) fn replace(&mut self) {
        let len = self.free - self.end;
        self.copy(self.end, self.top, len);
        self.enter(self.top, len);
    }

    /// Makes the successors a new frame.
    pub(super) fn push(&mut self) {
        self.enter(self.end, self.free - self.end);
    }

    fn enter(&mut self, top: usize, len: usize) {
        (self.top, self.end, self.free) = (top, top + len, top + len);
        // Without `sets` and `fast` nothing reads the flag. A run with no schema has no memory.
        if let Some(flags) = self
            .memory
            .get_mut(top + field::FLAGS)
            .filter(|_| cfg!(any(feature = "sets", feature = "fast")))
        {
            *flags |= Thread::FIRST as u8;
        }
    }

    /// Copies `len` bytes, a multiple of four, from the lowest on. `from` may be out of range.
    #[inline(always)]
    fn copy(&mut self, from: usize, to: usize, len: usize) {
        if cfg!(feature = "fast") && len > 16 {
            let size = self.memory.len();
            match self.memory.get_mut(to..to.wrapping_add(len)) {
                Some(place) if from >= size => place.fill(0),
                _ => strict::shift(self.memory, from, to, len),
            }
            return;
        }
        for word in 0..len / 4 {
            strict::put::<4>(self.memory, to + 4 * word, array_at(self.memory, from + 4 * word));
        }
    }

    /// The threads of the frame below the top one.
    pub(super) fn parent(&self) -> Offsets {
        let mut at = self.top.saturating_sub(self.stride);
        while cfg!(feature = "sets") && at > 0 && !self.thread(at).is(Thread::FIRST) {
            at = at.saturating_sub(self.stride);
        }
        Offsets { at, end: self.top, stride: self.stride }
    }

    /// Drops the top frame.
    pub(super) fn pop(&mut self) {
        let Offsets { at, end, .. } = self.parent();
        (self.top, self.end, self.free) = (at, end, end);
    }

    /// Drops the top frame, and those of the parent's threads that await none of its successors.
    /// Those successors are the threads that have passed the end tag.
    pub(super) fn pop_finished(&mut self) {
        let parent = self.parent();
        if !cfg!(feature = "sets") || parent.end - parent.at <= self.stride {
            return self.pop();
        }
        let (top, mut len) = (parent.at, 0);
        for at in parent {
            let thread = self.thread(at);
            let is_awaited = |child: Thread| {
                (child.element, child.track()) == (thread.awaited(), thread.track())
            };
            if self.successors().map(|child| self.thread(child)).any(is_awaited) {
                self.copy(at, top + len, self.stride);
                len += self.stride;
            }
        }
        self.enter(top, len);
    }

    /// Makes the thread at `kept` stand for the one at `other` too, if one thread can.
    ///
    /// A counter is the interval of how many more rounds may come. One thread will do if its
    /// intervals contain the other's, or if the two differ in one interval and those touch. So
    /// 0 to 2 more rounds and 3 to 4 more become 0 to 4, and nested bounds do not multiply threads.
    #[cfg(feature = "sets")]
    fn merge(&mut self, kept: usize, other: usize, counters: usize) -> bool {
        // The number of counters comes from the image, so these accessors are not the strict ones.
        use crate::bytes::{put, span, u32_at};
        let plain = self.stride.saturating_sub(COUNTER * counters);
        if array_at::<{ Thread::SIZE }>(self.memory, kept) != array_at(self.memory, other)
            || span(self.memory, kept, plain) != span(self.memory, other, plain)
        {
            return false;
        }
        let interval = |memory: &[u8], at: usize| (u32_at(memory, at), u32_at(memory, at + UPPER));
        let (mut contains, mut is_contained, mut touch, mut differences) = (true, true, true, 0);
        for offset in (plain..self.stride).step_by(COUNTER) {
            let (a, b) =
                (interval(self.memory, kept + offset), interval(self.memory, other + offset));
            contains &= a.0 <= b.0 && b.1 <= a.1;
            is_contained &= b.0 <= a.0 && a.1 <= b.1;
            touch &= a.0 <= b.1.saturating_add(1) && b.0 <= a.1.saturating_add(1);
            differences += usize::from(a != b);
        }
        if !(contains || is_contained || touch && differences == 1) {
            return false;
        }
        for offset in (plain..self.stride).step_by(COUNTER) {
            let (a, b) =
                (interval(self.memory, kept + offset), interval(self.memory, other + offset));
            put(self.memory, kept + offset, a.0.min(b.0).to_le_bytes());
            put(self.memory, kept + offset + UPPER, a.1.max(b.1).to_le_bytes());
        }
        true
    }
}
