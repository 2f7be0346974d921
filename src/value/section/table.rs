//! An array of byte strings, stored as offsets and then contents.
//!
//! The strings `a` and `bc` are `02 00`, `00`, the offsets `09 00 0A 00 0C 00`, and `abc`. A string
//! ends where the next begins, so any one is found in constant time.

use core::cmp::Ordering;

#[cfg(feature = "fast")]
use crate::bytes::{is_same, span};
use crate::bytes::{u8_at, u16_at, u32_at};

/// A view of a count (u16), a flag for 32-bit offsets (u8), count + 1 offsets, and the strings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Table<'i>(pub &'i [u8]);

impl<'i> Table<'i> {
    /// The offset of the flag.
    const IS_WIDE: usize = 2;
    /// The bytes before the offsets.
    pub(crate) const HEADER: usize = 3;
    /// A table of members that is longer than this is sorted; a shorter one keeps the schema's
    /// order.
    pub(crate) const LONGEST_UNSORTED: usize = 8;

    /// How many strings there are.
    #[inline]
    pub(crate) fn len(self) -> usize {
        u16_at(self.0, 0).into()
    }

    /// The string at `index`. Any index is safe.
    #[cfg_attr(feature = "fast", inline(always))]
    #[cfg_attr(not(feature = "fast"), inline)]
    pub(crate) fn get(self, index: usize) -> &'i [u8] {
        #[cfg(feature = "fast")]
        if let [_, _, 0, offsets @ ..] = self.0
            && let Some(&[a, b, c, d]) = offsets.get(2 * index..2 * index + 4)
        {
            let [start, end] = [[a, b], [c, d]].map(|at| usize::from(u16::from_le_bytes(at)));
            return span(self.0, start, end.wrapping_sub(start));
        }
        let (start, end) = if u8_at(self.0, Self::IS_WIDE) == 0 {
            let both = u32_at(self.0, Self::HEADER + 2 * index);
            (both & 0xFFFF, both >> 16)
        } else {
            let at = Self::HEADER + 4 * index;
            (u32_at(self.0, at), u32_at(self.0, at + 4))
        };
        self.0.get(start as usize..end as usize).unwrap_or(&[])
    }

    /// The strings in order. A forged count cannot outrun the bytes.
    pub(crate) fn iter(self) -> impl Iterator<Item = &'i [u8]> {
        (0..self.len().min(self.0.len())).map(move |index| self.get(index))
    }

    /// Whether this table of members has `wanted`.
    #[cfg_attr(feature = "fast", inline(always))]
    pub(crate) fn contains(self, wanted: &[u8]) -> bool {
        #[cfg(feature = "fast")]
        if let &[count @ 0..=32, 0, 0, a, b, ref rest @ ..] = self.0 {
            // Among a few, the lengths rule out most.
            let mut start = usize::from(u16::from_le_bytes([a, b]));
            for &end in rest.as_chunks().0.get(..count.into()).unwrap_or_default() {
                let end = usize::from(u16::from_le_bytes(end));
                if end == start + wanted.len() && is_same(span(self.0, start, wanted.len()), wanted)
                {
                    return true;
                }
                start = end;
            }
            return false;
        }
        self.search(wanted)
    }

    /// Whether this table of members has the one with the bytes `wanted`.
    pub(in crate::value) fn search(self, wanted: impl IntoIterator<Item = &'i u8> + Clone) -> bool {
        let (mut low, mut high) = (0, self.len());
        while high - low > Self::LONGEST_UNSORTED {
            let middle = (low + high) / 2;
            match wanted.clone().into_iter().cmp(self.get(middle)) {
                Ordering::Less => high = middle,
                Ordering::Equal => return true,
                Ordering::Greater => low = middle + 1,
            }
        }
        (low..high).any(|index| wanted.clone().into_iter().eq(self.get(index)))
    }
}
