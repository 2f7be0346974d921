//! Programs under construction, and the bits of a frame that they work on.

use alloc::{collections::BTreeMap, vec::Vec};

use crate::image::items::{Code, FRAME_HEADER};

/// A bit of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Wire(pub usize);

impl Wire {
    /// The offset of its word in the frame.
    pub(super) fn at(self) -> usize {
        FRAME_HEADER + self.0 / 64 * 8
    }

    pub(super) fn mask(self) -> u64 {
        1 << (self.0 % 64)
    }
}

/// Gives out the bits and the words of a frame.
#[derive(Default)]
pub(super) struct Words {
    pub count: usize,
    next_bit: usize,
}

impl Words {
    pub(super) fn wire(&mut self) -> Wire {
        if self.next_bit.is_multiple_of(64) {
            self.next_bit = self.whole(1).0;
        }
        self.next_bit += 1;
        Wire(self.next_bit - 1)
    }

    /// Puts the next wire in a new word.
    pub(super) fn close_word(&mut self) {
        self.next_bit = 0;
    }

    /// The first bit of `count` words in a row.
    pub(super) fn whole(&mut self, count: usize) -> Wire {
        self.count += count;
        Wire(64 * (self.count - count))
    }
}

/// An op whose fields are not yet known to fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Op {
    pub code: Code,
    pub at: usize,
    pub threshold: usize,
    pub mask: u64,
}

/// The ops of one program.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Ops(pub Vec<Op>);

impl Ops {
    pub(super) fn push(&mut self, code: Code, at: usize, threshold: usize, mask: u64) {
        self.0.push(Op { code, at, threshold, mask });
    }

    /// One op for each word that `wires` lie in. A wire that comes twice gets a second op, so that a
    /// term counts it twice.
    pub(super) fn on_wires(
        &mut self,
        code: Code,
        threshold: usize,
        wires: impl IntoIterator<Item = Wire>,
    ) {
        let mut masks = BTreeMap::<usize, u64>::new();
        for wire in wires {
            let mask = masks.entry(wire.at()).or_default();
            if *mask & wire.mask() != 0 && !code.is_effect() {
                self.push(code, wire.at(), threshold, wire.mask());
            }
            *mask |= wire.mask();
        }
        masks.into_iter().for_each(|(at, mask)| self.push(code, at, threshold, mask));
    }

    pub(super) fn term(&mut self, code: Code, wires: impl IntoIterator<Item = Wire>) {
        self.on_wires(code, 0, wires);
    }

    pub(super) fn raise(&mut self, threshold: usize, wires: impl IntoIterator<Item = Wire>) {
        self.on_wires(Code::Raise, threshold, wires);
    }
}
