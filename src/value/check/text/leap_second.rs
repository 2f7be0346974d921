//! Whether second 60 of a time comes at 23:59 in UTC, as in `15:59:60-08:00` (RFC 3339, 5.7).
//!
//! That is regular, but would take some states for each minute of the day. A pattern checks all the
//! rest, so this may assume a well-formed time. The body is the offset of the hour (u8).

use crate::{
    bytes::{put, u8_at},
    event::Limit,
};

/// The bytes of scratch: the length so far, `hh:mm:s`, and the last six bytes, as in `+hh:mm`.
pub(crate) const SCRATCH: usize = 14;

const MINUTES_A_DAY: u32 = 24 * 60;

/// Takes a piece, and tells whether the text so far passes.
pub(super) fn read(body: &[u8], scratch: &mut [u8], piece: &[u8]) -> Result<bool, Limit> {
    let [len, time @ .., a, b, c, d, e, f] =
        scratch.first_chunk_mut::<SCRATCH>().ok_or(Limit::Value)?;
    for &byte in piece {
        put(time, len.wrapping_sub(u8_at(body, 0)).into(), [byte]);
        *len = len.saturating_add(1).min(0x7F);
        [*a, *b, *c, *d, *e, *f] = [*b, *c, *d, *e, *f, byte];
    }
    let offset = minutes(&[*b, *c, *d, *e, *f]);
    let utc = match a {
        b'+' => minutes(time) + 2 * MINUTES_A_DAY - offset,
        b'-' => minutes(time) + offset,
        _ => minutes(time),
    };
    Ok(time[6] != b'6' || (utc + 1) % MINUTES_A_DAY == 0)
}

/// The minutes in `hh:mm`, within a day.
fn minutes(text: &[u8]) -> u32 {
    let digit = |at| u32::from(u8_at(text, at) & 15);
    (600 * digit(0) + 60 * digit(1) + 10 * digit(3) + digit(4)) % MINUTES_A_DAY
}
