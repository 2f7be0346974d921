//! Values of the ordered types, in one shape, and their partial orders.
//!
//! The scanners of numbers, moments and durations all give a [`Point`], so bounds and enumerations
//! are checked by the same code for each. In an image, a constant is stored as a *key*:
//!
//! ```text
//! class:1  major:8  minor:4  digits
//! ```

use core::cmp::Ordering;

use super::{calendar, duration, number};
use crate::{
    bytes::{array_at, tail, u8_at, u32_at},
    value::{Families, builtin::Scanner},
};

/// The classes of numbers and durations, in ascending order but for the last.
pub(crate) mod class {
    pub(crate) const NEGATIVE_INFINITY: u8 = 0;
    pub(crate) const NEGATIVE: u8 = 1;
    pub(crate) const ZERO: u8 = 2;
    pub(crate) const POSITIVE: u8 = 3;
    pub(crate) const INFINITY: u8 = 4;
    pub(crate) const NOT_A_NUMBER: u8 = 5;
}

/// How a value stands to a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Less,
    Equal,
    Greater,
    /// The specification leaves the two unordered.
    Neither,
    /// Too few digits were held to tell.
    Unknown,
}

impl Order {
    pub(super) fn reversed_if(self, condition: bool) -> Self {
        match self {
            Self::Less if condition => Self::Greater,
            Self::Greater if condition => Self::Less,
            _ => self,
        }
    }
}

impl From<Ordering> for Order {
    fn from(ordering: Ordering) -> Self {
        match ordering {
            Ordering::Less => Self::Less,
            Ordering::Equal => Self::Equal,
            Ordering::Greater => Self::Greater,
        }
    }
}

/// The digits after a point, without trailing zeros.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Digits<'a> {
    /// The first of them.
    pub held: &'a [u8],
    /// How many there are.
    pub len: usize,
}

impl<'a> Digits<'a> {
    /// Digits that are all held.
    pub(crate) const fn whole(held: &'a [u8]) -> Self {
        Self { held, len: held.len() }
    }

    /// Compares these with those of a constant.
    pub(super) fn compare(&self, constant: &[u8]) -> Order {
        match self.held.iter().zip(constant).find(|(a, b)| a != b) {
            Some((a, b)) => a.cmp(b).into(),
            None if self.len.min(constant.len()) > self.held.len() => Order::Unknown,
            None => self.len.cmp(&constant.len()).into(),
        }
    }
}

/// A number, a moment or a duration.
///
/// | | `class` | `major` | `minor` | `digits` |
/// |---|---|---|---|---|
/// | number | sign or special value | exponent of ten | which way a tie rounds | mantissa |
/// | moment | 1 with a time zone, else 0 | seconds | | fraction of a second |
/// | duration | sign | seconds | months | fraction of a second |
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point<'a> {
    pub class: u8,
    pub major: i64,
    pub minor: u32,
    pub digits: Digits<'a>,
}

impl<'a> Point<'a> {
    /// The bytes of a key before its digits.
    pub(crate) const HEADER: usize = 13;
    // The offsets in a key, after the class.
    const MAJOR: usize = 1;
    const MINOR: usize = 9;

    /// The point that `key` stores.
    #[inline]
    pub(crate) fn from_key(key: &'a [u8]) -> Self {
        Self {
            class: u8_at(key, 0),
            major: i64::from_le_bytes(array_at(key, Self::MAJOR)),
            minor: u32_at(key, Self::MINOR),
            digits: Digits::whole(tail(key, Self::HEADER)),
        }
    }

    /// Writes the key up to its digits.
    pub(crate) fn write_header(&self, out: &mut dyn FnMut(&[u8])) {
        out(&[self.class]);
        out(&self.major.to_le_bytes());
        out(&self.minor.to_le_bytes());
    }

    /// Whether this value, read by `scanner`, is small enough to be compared with any other.
    pub(crate) fn is_exact(&self, scanner: Scanner) -> bool {
        match scanner {
            Scanner::Duration => duration::is_exact(self),
            Scanner::Calendar => self.major.unsigned_abs() < calendar::HORIZON,
            Scanner::Text | Scanner::Number => true,
        }
    }

    /// Compares this value, read by `scanner`, with the constant that `key` stores.
    pub(crate) fn compare(&self, scanner: Scanner, key: &[u8]) -> Order {
        let constant = Point::from_key(key);
        match scanner {
            Scanner::Number if Families::NUMBERS.are_built() => number::compare(self, &constant),
            Scanner::Duration if Families::CALENDAR.are_built() => {
                duration::compare(self, &constant)
            }
            Scanner::Calendar if Families::CALENDAR.are_built() => {
                calendar::compare(self, &constant)
            }
            _ => Order::Unknown,
        }
    }

    /// Compares `major`, moved by `shift`, and then the digits.
    pub(super) fn compare_shifted(&self, shift: i64, constant: &Point) -> Order {
        match self.major.wrapping_add(shift).cmp(&constant.major) {
            Ordering::Equal => self.digits.compare(constant.digits.held),
            unequal => unequal.into(),
        }
    }
}
