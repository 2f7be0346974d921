//! Whether a number is in a union of intervals.
//!
//! The ends of the intervals are *cuts*: places just before or just after a number. They are
//! sorted, and each leads in or out. So a binary search counts the cuts below a number, and the
//! parity of that count is the verdict. `minimum`, a range and an `enum` are all the same check.
//!
//! ```text
//! tag:1  (the width of a cut) × 2 + (whether −∞ is inside):1  count:2  cuts
//! ```
//!
//! Nearly all ends are small integers. Then a cut is a *position*, signed and big-endian: 2*n* is
//! that of the integer *n*, and 2*n* + 1 that of all numbers between it and the next. The cut is
//! the first position above it, so 0 < *x* ≤ 5 has the cuts 1 and 11, and 5.5 is past both.
//!
//! Otherwise a [`cut`] has a form for each kind of number, which the compiler has worked out.

use core::cmp::Ordering;

use super::{Decimal, Float, Integer, Parts, float::ordinal};
use crate::bytes::{array_at, span, tail, u8_at, u16_at, u32_at};

const HEADER: usize = 4;

/// The layout of a cut at any number. The digits follow the last cut.
pub(crate) mod cut {
    /// The ordinal of the least double above it, in 8 bytes.
    pub(super) const FLOAT: usize = 0;
    /// The least integer above it, in 9 bytes.
    pub(super) const INTEGER: usize = 8;
    pub(super) const SIGN: usize = 17;
    pub(super) const IS_AFTER: usize = 18;
    pub(super) const EXPONENT: usize = 19;
    /// The offset of its digits in the record, in 4 bytes.
    pub(super) const DIGITS: usize = 23;
    pub(super) const LEN: usize = 27;
    /// Its bytes.
    pub(crate) const SIZE: usize = 29;
}

/// The cuts of a record.
#[derive(Clone, Copy)]
pub(super) struct Cuts<'a> {
    record: &'a [u8],
    width: usize,
    pub count: usize,
    pub starts_inside: bool,
}

impl<'a> Cuts<'a> {
    #[inline(always)]
    pub(super) fn of(record: &'a [u8]) -> Self {
        let [_, form, low, high] = array_at(record, 0);
        let count = u16::from_le_bytes([low, high]).into();
        Self { record, width: usize::from(form >> 1), count, starts_inside: form & 1 != 0 }
    }

    /// The cut at `index`, which is a position.
    #[inline(always)]
    pub(super) fn position(self, index: usize) -> i64 {
        match span(self.record, HEADER + index * self.width, self.width) {
            [first, rest @ ..] => {
                rest.iter().fold((*first as i8).into(), |sum, &byte| sum << 8 | i64::from(byte))
            }
            [] => 0,
        }
    }

    /// The cut at `index`, which is at any number.
    fn general(self, index: usize) -> &'a [u8; cut::SIZE] {
        let bytes = span(self.record, HEADER + index * cut::SIZE, cut::SIZE);
        bytes.first_chunk().unwrap_or(&[0; cut::SIZE])
    }

    /// The number at which that cut is, and whether the cut is after it.
    pub(super) fn decimal(self, index: usize) -> (Decimal<'a>, bool) {
        let cut = self.general(index);
        let len = u16_at(cut, cut::LEN);
        let number = Decimal {
            sign: cut[cut::SIGN] as i8,
            exponent: (u32_at(cut, cut::EXPONENT) as i32).into(),
            len: len.into(),
            text: span(self.record, u32_at(cut, cut::DIGITS) as usize, len.into()),
        };
        (number, cut[cut::IS_AFTER] != 0)
    }

    /// How many cuts are below a number.
    #[inline(always)]
    fn rank(self, is_below: impl Fn(usize) -> bool) -> usize {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = (low + high) / 2;
            if is_below(middle) { low = middle + 1 } else { high = middle }
        }
        low
    }

    /// The same for a position.
    #[inline(always)]
    fn rank_of_position(self, position: i64) -> usize {
        let is_below = |cut: i64| usize::from(cut <= position);
        let wide = |high, low| is_below(i16::from_be_bytes([high, low]).into());
        match (self.width, self.count, tail(self.record, HEADER)) {
            _ if !cfg!(feature = "fast") => {}
            // A bound or a range at small numbers.
            (1, 1, &[a, ..]) => return is_below((a as i8).into()),
            (1, 2, &[a, b, ..]) => return is_below((a as i8).into()) + is_below((b as i8).into()),
            (2, 1, &[a, b, ..]) => return wide(a, b),
            (2, 2, &[a, b, c, d, ..]) => return wide(a, b) + wide(c, d),
            _ => {}
        }
        self.rank(|index| self.position(index) <= position)
    }

    /// The same for an integer, among cuts at any numbers.
    #[cfg_attr(feature = "fast", inline)]
    pub(super) fn rank_of_integer(self, Integer { is_negative, argument }: Integer) -> usize {
        let number = if is_negative { (-1, !argument) } else { (0, argument) };
        self.rank(|index| {
            let cut = self.general(index);
            let low = u64::from_le_bytes(array_at(cut, cut::INTEGER));
            (u8_at(cut, cut::INTEGER + 8) as i8, low) <= number
        })
    }

    /// Whether a number with so many cuts below it is inside.
    #[inline(always)]
    pub(super) fn is_inside(self, rank: usize) -> bool {
        (rank & 1 != 0) != self.starts_inside
    }
}

#[cfg_attr(feature = "fast", inline(always))]
pub(super) fn has_parts(record: &[u8], number: Parts) -> bool {
    /// Beyond every cut, and small enough to be doubled.
    const FAR: u64 = 1 << 61;
    let distance = 2 * number.whole.map_or(FAR, |whole| whole.min(FAR)) as i64;
    let distance = distance + i64::from(number.has_fraction);
    let position = if number.is_negative { -distance } else { distance };
    let cuts = Cuts::of(record);
    cuts.is_inside(cuts.rank_of_position(position))
}

#[cfg_attr(not(feature = "fast"), inline(never))]
pub(super) fn has_decimal(record: &[u8], number: &Decimal) -> bool {
    let cuts = Cuts::of(record);
    cuts.is_inside(cuts.rank(|index| {
        let (constant, is_after) = cuts.decimal(index);
        match number.compare(&constant) {
            Ordering::Equal => !is_after,
            order => order.is_gt(),
        }
    }))
}

#[cfg_attr(not(feature = "fast"), inline(never))]
pub(super) fn has_integer(record: &[u8], number: Integer) -> bool {
    let cuts = Cuts::of(record);
    cuts.is_inside(cuts.rank_of_integer(number))
}

pub(super) fn has_float(record: &[u8], Float(bits): Float) -> bool {
    let (cuts, number) = (Cuts::of(record), ordinal(bits));
    let first_above = |index| i64::from_le_bytes(array_at(cuts.general(index), cut::FLOAT));
    cuts.is_inside(cuts.rank(|index| first_above(index) <= number))
}
