//! Whether a byte string has only certain bits set: CDDL's `.bits`.
//!
//! Bit 9 is the one worth 2 in the second byte. The body is the ranges of the bits that may be set,
//! each as its first and its last (two u64).

use super::Stop;
use crate::{
    bytes::{array_at, put},
    event::Limit,
};

/// The bytes of scratch: a [`Stop`], and the number of the next bit (u64).
#[cfg(feature = "alloc")]
pub(crate) const SCRATCH: usize = 9;

/// Takes a piece, and tells whether the string so far passes.
pub(super) fn read(body: &[u8], scratch: &mut [u8], piece: &[u8]) -> Result<bool, Limit> {
    let (stop, state) = scratch.split_first_mut().ok_or(Limit::Value)?;
    let number = |bytes, at| u64::from_le_bytes(array_at(bytes, at));
    let is_allowed = |bit| {
        let mut ranges = body.as_chunks::<16>().0.iter();
        ranges.any(|range| (number(range, 0)..=number(range, 8)).contains(&bit))
    };
    let mut first = u64::from_le_bytes(array_at(state, 0));
    Stop::latch(stop, || {
        piece.iter().try_for_each(|byte| {
            let passes = (0..8).all(|bit| byte >> bit & 1 == 0 || is_allowed(first | bit));
            first = first.wrapping_add(8);
            Stop::unless(passes)
        })
    });
    put(state, 0, first.to_le_bytes());
    Stop::verdict(*stop)
}
