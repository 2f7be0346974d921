//! Whether a text holds a JSON document, perhaps in base64.
//!
//! All of JSON but its nesting is regular, so a pattern checks the rest, and this keeps a bit for
//! each open bracket. The pattern must know whether a name follows a comma, so in an object it gets
//! a [`MEMBER_SEPARATOR`] in the comma's place.
//!
//! The body is whether the text is base64 (u8), and the body of that [`pattern`]. Another pattern
//! checks the base64 itself.

use super::{Stop, pattern};
use crate::{
    bytes::{tail, u8_at},
    event::Limit,
};

/// A byte that JSON never has.
const MEMBER_SEPARATOR: u8 = 0;
/// How deeply the document may nest.
const DEEPEST: usize = 255;

/// The bytes of scratch before the pattern's: a [`Stop`], two for base64, and a [`Nesting`].
pub(crate) const SCRATCH: usize = 5 + DEEPEST.div_ceil(8);

// Where the next byte is.
const OUTSIDE: u8 = 0;
const IN_STRING: u8 = 1;
const IN_ESCAPE: u8 = 2;

struct Nesting<'a> {
    place: &'a mut u8,
    depth: &'a mut u8,
    /// By depth, a bit that tells an object from an array.
    objects: &'a mut [u8; 32],
}

/// Takes a piece, and tells whether the text so far passes.
pub(super) fn read(body: &[u8], scratch: &mut [u8], piece: &[u8]) -> Result<bool, Limit> {
    let ([stop, last_sextet, spare_bits, place, depth, objects @ ..], state) =
        scratch.split_first_chunk_mut::<SCRATCH>().ok_or(Limit::Value)?;
    let mut nesting = Nesting { place, depth, objects };
    let (is_base64, grammar) = (u8_at(body, 0) != 0, tail(body, 1));
    Stop::latch(stop, || {
        let decode =
            |&byte| if is_base64 { base64(last_sextet, spare_bits, byte) } else { Some(byte) };
        piece.iter().filter_map(decode).try_for_each(|byte| {
            pattern::read(grammar, state, &[nesting.read(byte)?]).map(drop).or(Err(Stop::NoVerdict))
        })
    });
    Ok(Stop::verdict(*stop)? && *depth == 0 && pattern::read(grammar, state, &[])?)
}

/// The byte that `digit` completes. `spare` is how many bits of the `last` digit are still unused.
fn base64(last: &mut u8, spare: &mut u8, digit: u8) -> Option<u8> {
    let sextet = match digit {
        b'A'..=b'Z' => digit - b'A',
        b'a'..=b'z' => digit - b'a' + 26,
        b'0'..=b'9' => digit - b'0' + 52,
        b'+' => 62,
        b'/' => 63,
        _ => return None,
    };
    let both = u16::from(core::mem::replace(last, sextet)) << 6 | u16::from(sextet);
    let is_complete = *spare > 0;
    *spare = spare.wrapping_add(6) % 8;
    is_complete.then_some((both >> *spare) as u8)
}

impl Nesting<'_> {
    /// Follows `byte`, and gives what the pattern is to read.
    fn read(&mut self, byte: u8) -> Result<u8, Stop> {
        Stop::unless(byte != MEMBER_SEPARATOR)?;
        match (*self.place, byte) {
            (OUTSIDE, b'"') | (IN_ESCAPE, _) => *self.place = IN_STRING,
            (IN_STRING, b'"') => *self.place = OUTSIDE,
            (IN_STRING, b'\\') => *self.place = IN_ESCAPE,
            (OUTSIDE, b'[' | b'{') => {
                *self.depth = self.depth.checked_add(1).ok_or(Stop::NoVerdict)?;
                let (bits, bit) = self.innermost();
                *bits = if byte == b'{' { *bits | bit } else { *bits & !bit };
            }
            (OUTSIDE, b']' | b'}' | b',') => {
                Stop::unless(*self.depth > 0)?;
                let (bits, bit) = self.innermost();
                let is_object = *bits & bit != 0;
                if byte == b',' {
                    return Ok(if is_object { MEMBER_SEPARATOR } else { byte });
                }
                Stop::unless(is_object == (byte == b'}'))?;
                *self.depth -= 1;
            }
            _ => {}
        }
        Ok(byte)
    }

    /// The byte and the bit of the innermost open bracket.
    fn innermost(&mut self) -> (&mut u8, u8) {
        (&mut self.objects[usize::from(*self.depth / 8)], 1 << (*self.depth % 8))
    }
}
