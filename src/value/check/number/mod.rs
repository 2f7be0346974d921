//! Exact checks on the numbers of JSON and CBOR.

use crate::{event::Limit, item::Kind, message::Message};

pub(crate) mod tag {
    pub(crate) const WITHIN_INTEGERS: u8 = 0;
    pub(crate) const WITHIN: u8 = 1;
    pub(crate) const MULTIPLE: u8 = 2;
    pub(crate) const INTEGER: u8 = 3;
    pub(crate) const WRITTEN_AS_INTEGER: u8 = 4;
    pub(crate) const FITS: u8 = 5;
    pub(crate) const BITS: u8 = 6;
}
pub(crate) mod cut {
    pub(crate) const SIZE: usize = 29;
}
pub(crate) mod scratch {
    pub(crate) const HEAD: usize = 33;
    pub(crate) const FLOOR: usize = 20;
    pub(crate) const REMAINDER: usize = 16;
    pub(crate) const ROUNDING: usize = 160;
}
pub(crate) const LONGEST_DIVISOR: usize = 37;
pub(crate) const LONGEST_SHORT_DIVISOR: usize = 18;

/// A format of IEEE 754 that is narrower than a double.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// `float16`.
    Half = 16,
    /// `float32`.
    Single = 32,
}

pub(crate) fn ordinal(bits: u64) -> i64 {
    if (bits as i64) < 0 { -(bits as i64 & i64::MAX) } else { bits as i64 }
}

pub(crate) fn write_decimal(_: &mut Message, _: bool, _: &[u8], _: i32) {}

pub(super) fn feed(_: &[u8], _: &mut [u8], _: &[u8]) {}

pub(super) fn holds(_: &[u8], _: Kind, _: &[u8], _: Option<&[u8]>) -> Result<bool, Limit> {
    Err(Limit::Value)
}

pub(super) fn explain(_: &[u8], _: &mut Message) {}
