//! Exact checks on the numbers of JSON and CBOR, with no floating point and no division.
//!
//! One record judges all kinds of number. After its [`tag`] it has:
//!
//! | tag | bytes | see |
//! |---|---|---|
//! | `WITHIN_INTEGERS`, `WITHIN` | the ends of a union of intervals | `intervals` |
//! | `MULTIPLE` | a divisor | `multiple` |
//! | `INTEGER`, `WRITTEN_AS_INTEGER` | none | |
//! | `FITS` | a [`Precision`] | `float` |
//! | `BITS` | a mask of 8 bytes | |
//!
//! A number of JSON is first reduced to a `Decimal`, in time linear in its text. Most checks then
//! need only its `Parts`: for `-0.125e2`, that it is negative, is 12 and has a fraction.

#[cfg(feature = "unique")]
pub(crate) mod canonical;
mod decimal;
mod explain;
mod float;
mod intervals;
mod multiple;
#[cfg(feature = "fast")]
mod quick;
mod shortest;

pub(super) use explain::explain;
#[cfg(feature = "alloc")]
pub(crate) use {
    explain::write_decimal,
    float::ordinal,
    intervals::cut,
    multiple::{LONGEST_DIVISOR, LONGEST_SHORT_DIVISOR},
};

use crate::{
    bytes::{array_at, put, u8_at},
    event::Limit,
    item::Kind,
};
use decimal::{Decimal, Scan};
pub(crate) use float::Float;

// A build with one decoder has only that format's numbers.
const HAS_JSON: bool = cfg!(feature = "json") || !cfg!(feature = "cbor");
const HAS_CBOR: bool = cfg!(feature = "cbor") || !cfg!(feature = "json");
/// Whether a float of CBOR can be checked, and an integer against a divisor. Few devices need either.
const HAS_FLOATS: bool = cfg!(feature = "floats");

/// The first byte of each record.
pub(crate) mod tag {
    /// In a union of intervals whose ends are integers that a double can hold.
    pub(crate) const WITHIN_INTEGERS: u8 = 0;
    /// In any union of intervals.
    pub(crate) const WITHIN: u8 = 1;
    /// A multiple of a divisor.
    pub(crate) const MULTIPLE: u8 = 2;
    /// With no fraction.
    pub(crate) const INTEGER: u8 = 3;
    /// With neither a point nor an exponent.
    pub(crate) const WRITTEN_AS_INTEGER: u8 = 4;
    /// A value of a narrower float.
    pub(crate) const FITS: u8 = 5;
    /// An unsigned integer within a mask.
    pub(crate) const BITS: u8 = 6;
}

/// The bytes of scratch for a number of JSON: a head, and then what the check holds on to.
#[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "the compiler adds them up"))]
pub(crate) mod scratch {
    /// The scanner's counters, in any build.
    pub(crate) const HEAD: usize = 33;
    const _: () = assert!(HEAD >= size_of::<super::decimal::Head>());
    /// The remainder by a divisor, in any build.
    pub(crate) const REMAINDER: usize = size_of::<u128>();
    /// The digits of 64 bits.
    pub(crate) const FLOOR: usize = 20;
    /// More digits than rounding to a double looks at.
    pub(crate) const ROUNDING: usize = 160;
}

/// A format of IEEE 754 that is narrower than a double, by its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// `float16`.
    Half = 16,
    /// `float32`.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "it is any that is not half"))]
    Single = 32,
}

/// An integer of CBOR: `argument`, or −1 − `argument`.
#[derive(Clone, Copy)]
struct Integer {
    is_negative: bool,
    argument: u64,
}

impl Integer {
    fn parts(self) -> Parts {
        let whole = self.argument.checked_add(self.is_negative.into());
        Parts { is_negative: self.is_negative, whole, has_fraction: false }
    }
}

/// A number, split at its point.
#[derive(Clone, Copy)]
pub(crate) struct Parts {
    pub is_negative: bool,
    /// The magnitude before the point, if it fits.
    pub whole: Option<u64>,
    pub has_fraction: bool,
}

impl Parts {
    /// The verdict of one of the records that need no more than this.
    #[cfg_attr(feature = "fast", inline(always))]
    fn passes(self, record: &[u8]) -> Result<bool, Limit> {
        match u8_at(record, 0) {
            tag::WITHIN_INTEGERS => Ok(intervals::has_parts(record, self)),
            tag::INTEGER => Ok(!self.has_fraction),
            tag::BITS => {
                let mask =
                    if self.is_negative { 0 } else { u64::from_le_bytes(array_at(record, 1)) };
                Ok(!self.has_fraction && self.whole.is_some_and(|bits| bits & !mask == 0))
            }
            _ => Err(Limit::Value),
        }
    }
}

/// Takes the next piece of a number of JSON.
pub(super) fn feed(record: &[u8], scratch: &mut [u8], piece: &[u8]) {
    if HAS_JSON && let Some((head, held)) = scratch.split_first_chunk_mut() {
        Scan(head).read(piece, multiple::divisor(record), held);
    }
}

/// Whether the number passes: `whole`, or else the pieces that were fed.
#[inline]
pub(super) fn holds(
    record: &[u8],
    kind: Kind,
    scratch: &mut [u8],
    whole: Option<&[u8]>,
) -> Result<bool, Limit> {
    let bits = |content, at| u64::from_be_bytes(array_at(content, at));
    match (kind, whole) {
        (Kind::Number, _) if HAS_JSON => {
            #[cfg(feature = "fast")]
            if let Some(verdict) = whole.and_then(|text| quick::verdict(record, text)) {
                return Ok(verdict);
            }
            text_holds(record, scratch, whole)
        }
        (Kind::Integer | Kind::Simple, Some(content)) if HAS_CBOR => {
            let is_negative = u8_at(content, 0) != 0;
            integer_holds(record, Integer { is_negative, argument: bits(content, 1) })
        }
        (Kind::Float, Some(content)) if HAS_CBOR && HAS_FLOATS => {
            float_holds(record, Float(bits(content, 0)))
        }
        _ => Err(Limit::Value),
    }
}

#[cfg_attr(feature = "fast", inline(never))]
fn text_holds(record: &[u8], scratch: &mut [u8], whole: Option<&[u8]>) -> Result<bool, Limit> {
    let (mut start, mut remainder) = (Scan::START, [0; scratch::REMAINDER]);
    let (head, held) = match whole {
        // Only a build for speed spends the stack on doing without a scratch.
        Some(_) if cfg!(feature = "fast") => (&mut start, &mut remainder[..]),
        _ => scratch.split_first_chunk_mut().ok_or(Limit::Value)?,
    };
    let mut scan = Scan(head);
    if let Some(text) = whole {
        *scan.0 = Scan::START;
        put(held, 0, [0; scratch::REMAINDER]);
        scan.read(text, multiple::divisor(record), held);
    }
    let digits = whole.unwrap_or(held);
    let number = scan.decimal(digits);
    match u8_at(record, 0) {
        tag::WITHIN => Ok(intervals::has_decimal(record, &number)),
        tag::MULTIPLE => Ok(multiple::has_decimal(record, &number, decimal::remainder(held))),
        tag::WRITTEN_AS_INTEGER => Ok(scan.is_written_as_integer()),
        tag::FITS => float::nearest_fits(&number, u8_at(record, 1)),
        _ => number.parts().passes(record),
    }
}

#[cfg_attr(feature = "fast", inline(never))]
fn integer_holds(record: &[u8], number: Integer) -> Result<bool, Limit> {
    match u8_at(record, 0) {
        tag::WITHIN => Ok(intervals::has_integer(record, number)),
        tag::MULTIPLE if HAS_FLOATS => Ok(multiple::has_integer(record, number)),
        _ => number.parts().passes(record),
    }
}

#[cfg_attr(feature = "fast", inline(never))]
fn float_holds(record: &[u8], number: Float) -> Result<bool, Limit> {
    match u8_at(record, 0) {
        tag::FITS => Ok(number.fits(u8_at(record, 1))),
        _ if number.is_nan() => Ok(false),
        tag::WITHIN => Ok(intervals::has_float(record, number)),
        tag::MULTIPLE => multiple::has_float(record, number),
        _ => number.parts().passes(record),
    }
}
