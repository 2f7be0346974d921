//! Finds a string among a state's constants while its pieces pass, with no buffer.
//!
//! The constants are sorted by kind and content, so those that begin with the bytes so far are a
//! range, which each byte narrows by bisection. Among `id`, `idTag` and `mode`, the bytes `id` leave
//! the first two. If the string ends there, it is the first of the range, or none.

use super::{Run, frame::Frame};
use crate::{image::items::State, item::Kind};

/// The indices of the edges whose constants are still possible.
#[derive(Clone, Copy)]
struct Range {
    start: u16,
    end: u16,
}

impl Run<'_> {
    /// Begins the search of `frame` among the constants of `state`.
    pub(super) fn begin_search(&mut self, frame: Frame, state: State<'_>, kind: Kind) {
        if cfg!(feature = "fast") && state.named() == 0 {
            return;
        }
        let all = Range { start: 0, end: state.named() };
        self.store(frame, self.narrow(state, all, None, kind as u8));
    }

    /// Takes the next piece, which follows `offset` bytes.
    pub(super) fn search(&mut self, frame: Frame, state: State<'_>, offset: usize, piece: &[u8]) {
        if cfg!(feature = "fast") && state.named() == 0 {
            return;
        }
        let mut range = self.load(frame);
        for (index, &byte) in piece.iter().enumerate() {
            if range.start >= range.end {
                break;
            }
            range = self.narrow(state, range, Some(offset.wrapping_add(index)), byte);
        }
        self.store(frame, range);
    }

    /// The index of the edge that the string takes.
    pub(super) fn end_search(&self, frame: Frame, state: State<'_>) -> u16 {
        let Range { start, end } = self.load(frame);
        let len = self.image.constant(self.image.item_edge(state, start)).len();
        if start < end && len == self.stack.size(frame) as usize { start } else { state.named() }
    }

    /// The part of `range` that has `byte` at `offset`, or as its kind.
    fn narrow(&self, state: State<'_>, range: Range, offset: Option<usize>, byte: u8) -> Range {
        let [start, end] = [0, 1].map(|past| {
            let Range { start: mut low, end: mut high } = range;
            while low < high {
                let middle = low + (high - low) / 2;
                let edge = self.image.item_edge(state, middle);
                let found = match offset {
                    Some(offset) => self.image.constant(edge).get(offset).copied(),
                    None => Some(edge.kind()),
                };
                if found.is_none_or(|found| u16::from(found) < u16::from(byte) + past) {
                    low = middle + 1;
                } else {
                    high = middle;
                }
            }
            low
        });
        Range { start, end }
    }

    fn load(&self, frame: Frame) -> Range {
        let both = self.stack.counter(frame, self.state_of(frame).frame_len());
        Range { start: both as u16, end: (both >> 16) as u16 }
    }

    fn store(&mut self, frame: Frame, Range { start, end }: Range) {
        let at = self.state_of(frame).frame_len();
        self.stack.set_counter(frame, at, u32::from(end) << 16 | u32::from(start));
    }
}
