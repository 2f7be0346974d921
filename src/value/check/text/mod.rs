//! Checks on texts and byte strings.
//!
//! A record is a [`tag`], the length of a description (u8), that description, and a body. Each
//! module gives the body and the scratch of its check.
//!
//! | feature | module | checks |
//! |---|---|---|
//! | `patterns` | [`pattern`] | whatever is regular: patterns, ABNF and most formats |
//! | `formats` | [`bits`] | CDDL's `.bits` |
//! | `formats` | [`leap_second`] | that second 60 comes at 23:59 in UTC |
//! | `formats` | [`host`], [`label`], [`punycode`] | internationalized host names |
//! | `formats` | [`regex`] | that a text is a regular expression |
//! | `formats` | [`json`] | that a text holds JSON |

pub(crate) mod bits;
pub(crate) mod host;
pub(crate) mod json;
pub(crate) mod label;
pub(crate) mod leap_second;
pub(crate) mod pattern;
mod punycode;
pub(crate) mod regex;

use crate::{
    bytes::{span, tail, u8_at},
    event::Limit,
    message::Message,
};

/// The first byte of a record.
pub(crate) mod tag {
    pub(crate) const PATTERN: u8 = super::super::FIRST_TEXT_TAG;
    pub(crate) const BITS: u8 = PATTERN + 1;
    pub(crate) const LEAP_SECOND: u8 = PATTERN + 2;
    pub(crate) const HOST: u8 = PATTERN + 3;
    pub(crate) const REGEX: u8 = PATTERN + 4;
    pub(crate) const JSON: u8 = PATTERN + 5;
    /// It stands for a type that CDDL leaves undefined, and gives no verdict on an item of any kind.
    pub(crate) const UNDEFINED: u8 = PATTERN + 6;
}

const HAS_PATTERNS: bool = cfg!(feature = "patterns");
const HAS_FORMATS: bool = cfg!(feature = "formats");

/// The offset of the description, after its length.
const DESCRIPTION: usize = 2;

/// Why a check has stopped reading. It is kept in a byte of the scratch, which is zero until then.
#[derive(Clone, Copy)]
enum Stop {
    Invalid = 1,
    NoVerdict,
}

impl Stop {
    /// Goes on if `condition` holds.
    fn unless(condition: bool) -> Result<(), Self> {
        if condition { Ok(()) } else { Err(Self::Invalid) }
    }

    /// Runs `step` unless `byte` holds a stop, and keeps its stop there.
    fn latch(byte: &mut u8, step: impl FnOnce() -> Result<(), Self>) {
        if *byte == 0 {
            *byte = step().err().map_or(0, |stop| stop as u8);
        }
    }

    fn verdict(byte: u8) -> Result<bool, Limit> {
        if byte > Self::Invalid as u8 { Err(Limit::Value) } else { Ok(byte == 0) }
    }
}

/// Takes the next piece.
#[inline]
pub(super) fn feed(record: &[u8], scratch: &mut [u8], piece: &[u8]) {
    _ = read(record, scratch, piece, false);
}

/// Whether the content passes: `whole`, or else the pieces that were fed.
#[inline]
pub(super) fn holds(
    record: &[u8],
    scratch: &mut [u8],
    whole: Option<&[u8]>,
) -> Result<bool, Limit> {
    if HAS_PATTERNS && let Some(text) = whole {
        if cfg!(feature = "fast")
            && u8_at(record, 0) == tag::PATTERN
            && let Some(verdict) = pattern::matches(body(record), text)
        {
            return Ok(verdict);
        }
        scratch.fill(0);
    }
    read(record, scratch, whole.unwrap_or_default(), true)
}

/// Takes a piece. The verdict counts only if it `is_last`.
#[inline]
fn read(record: &[u8], scratch: &mut [u8], piece: &[u8], is_last: bool) -> Result<bool, Limit> {
    let body = body(record);
    match u8_at(record, 0) {
        tag::PATTERN if HAS_PATTERNS => pattern::read(body, scratch, piece),
        tag::BITS if HAS_FORMATS => bits::read(body, scratch, piece),
        tag::LEAP_SECOND if HAS_FORMATS => leap_second::read(body, scratch, piece),
        tag::HOST if HAS_FORMATS => host::read(body, scratch, piece, is_last),
        tag::REGEX if HAS_FORMATS => regex::read(body, scratch, piece, is_last),
        tag::JSON if HAS_FORMATS => json::read(body, scratch, piece),
        _ => Err(Limit::Value),
    }
}

/// Writes what passes, such as "a text that matches `^a+$`".
#[inline]
pub(super) fn explain(record: &[u8], message: &mut Message) {
    if HAS_PATTERNS {
        message.foreign(span(record, DESCRIPTION, u8_at(record, 1).into()));
    }
}

#[inline]
fn body(record: &[u8]) -> &[u8] {
    tail(record, DESCRIPTION + usize::from(u8_at(record, 1)))
}
