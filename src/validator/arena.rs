//! Splits one slice into three areas, and later moves the boundaries between them.
//!
//! Safe Rust can split a slice but cannot join the parts again, since two slices that happen to be
//! neighbours may belong to different allocations. Here they are known to come from one.

#![allow(unsafe_code, reason = "slices cannot be joined otherwise")]

use core::{mem, ptr, slice};

use crate::bytes::strict::shift;

/// A boundary that is to move, and the bytes on either side of it that move along.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub from: usize,
    pub to: usize,
    pub before: usize,
    pub after: usize,
}

/// Splits `memory` into three areas, of which the first two have these sizes.
pub(super) fn split(memory: &mut [u8], first: usize, second: usize) -> Option<[&mut [u8]; 3]> {
    let (start, len) = (memory.as_mut_ptr(), memory.len());
    // This lets `resplit` make a pointer to the whole from the address of the first area.
    start.expose_provenance();
    // SAFETY: it is the same slice, derived from the exposed pointer so that this stays valid.
    let memory = unsafe { slice::from_raw_parts_mut(start, len) };
    let (first, rest) = memory.split_at_mut_checked(first)?;
    let (second, third) = rest.split_at_mut_checked(second)?;
    Some([first, second, third])
}

/// Moves the two boundaries between three areas. The first may be left out if it is empty.
///
/// # Safety
/// The areas are those that one call of [`split`] gave, as the last call of this function left them.
#[inline]
pub(super) unsafe fn resplit(
    mut first: Option<&mut &mut [u8]>,
    second: &mut &mut [u8],
    third: &mut &mut [u8],
    [lower, upper]: [Move; 2],
) {
    let first_len = first.as_deref_mut().map_or(0, |first| mem::take(first).len());
    let start = ptr::with_exposed_provenance_mut::<u8>(second.as_ptr().addr() - first_len);
    let len = first_len + mem::take(second).len() + mem::take(third).len();
    // SAFETY: the areas make up the slice that `split` exposed, and all three have been given up.
    let memory = unsafe { slice::from_raw_parts_mut(start, len) };
    // Neither block may land on the other before that has moved away.
    let has_lower = first.is_some();
    if !has_lower {
        upper.apply(memory);
    } else {
        let order = if upper.to > upper.from { [&upper, &lower] } else { [&lower, &upper] };
        order[0].apply(memory);
        order[1].apply(memory);
    }
    let end = upper.to.min(len);
    let middle = if has_lower { lower.to.min(end) } else { 0 };
    // SAFETY: the three ranges are within that slice, and do not overlap.
    unsafe {
        if let Some(first) = first {
            *first = slice::from_raw_parts_mut(start, middle);
        }
        *second = slice::from_raw_parts_mut(start.add(middle), end - middle);
        *third = slice::from_raw_parts_mut(start.add(end), len - end);
    }
}

impl Move {
    fn apply(&self, memory: &mut [u8]) {
        if self.from != self.to {
            shift(memory, self.from - self.before, self.to - self.before, self.before + self.after);
        }
    }
}

#[test]
fn the_bytes_at_a_boundary_follow_it() {
    for (lower, upper) in [(1, 4), (1, 11), (8, 11), (4, 8), (5, 7)] {
        let mut memory = *b"...ab..cd...";
        let [mut first, mut second, mut third] = split(&mut memory, 4, 4).unwrap();
        let moves =
            [(4, lower), (8, upper)].map(|(from, to)| Move { from, to, before: 1, after: 1 });
        // SAFETY: the areas are those of `split`.
        unsafe { resplit(Some(&mut first), &mut second, &mut third, moves) };
        assert_eq!([first.len(), second.len(), third.len()], [lower, upper - lower, 12 - upper]);
        assert!(first.ends_with(b"a") && third.starts_with(b"d"));
        assert!(second.starts_with(b"b") && second.ends_with(b"c"));
    }
}
