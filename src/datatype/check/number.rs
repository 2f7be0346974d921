//! The exact value of a number in a schema.
//!
//! It is 0.*digits* × 10^*exponent*, with no zero at either end of the digits. So `12.50`, `125e-1`
//! and `0x1.9p3` are all the digits `125` with the exponent 2, and equal values are equal structs.

use alloc::{format, string::String};
use core::{cmp::Ordering, fmt};

use crate::{
    datatype::lower::float::decimal_digits, message::Message, value::check::number::write_decimal,
};

/// The most significant digits of a constant. A check holds as many of the document's.
const MAX_DIGITS: usize = 2000;
/// The greatest magnitude of a constant's exponent.
const MAX_EXPONENT: u64 = 1_000_000_000;

/// A decimal number of a schema.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Number {
    /// −1, 0 or 1.
    pub(super) sign: i8,
    pub(super) digits: String,
    pub(super) exponent: i32,
}

/// Why a number cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberError {
    /// The text is not a number.
    Malformed,
    /// A divisor is zero or negative.
    NotPositive,
    /// It has too many digits, or too large an exponent.
    TooLarge,
    /// A divisor has too many digits.
    LongDivisor,
}

impl NumberError {
    /// Whether it is a limit of ours, and no fault of the schema.
    pub(crate) fn is_limit(self) -> bool {
        matches!(self, Self::TooLarge | Self::LongDivisor)
    }
}

impl fmt::Display for NumberError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed => "this is not a number",
            Self::NotPositive => "a divisor must be greater than 0",
            Self::TooLarge => {
                "a number is past the limit of 2,000 significant digits and an exponent of 10^9"
            }
            Self::LongDivisor => "a divisor is past the limit of 37 significant digits",
        })
    }
}

impl Number {
    /// Reads a number of JSON or CDDL, such as `-1.5e3`, `0xFF`, `0b101` or `0x1.8p-2`.
    pub(crate) fn parse(text: &str) -> Result<Self, NumberError> {
        let text = text.to_ascii_lowercase();
        let (sign, text) = text.strip_prefix('-').map_or((1, &*text), |rest| (-1, rest));
        let (radix, marker, text) = match text.split_at_checked(2) {
            Some(("0x", rest)) => (16, 'p', rest),
            Some(("0b", rest)) => (2, 'p', rest),
            _ => (10, 'e', text),
        };
        let (mantissa, power) = text.split_once(marker).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
        let is_numeral =
            |text: &str, radix| !text.is_empty() && text.chars().all(|digit| digit.is_digit(radix));
        let magnitude = power.strip_prefix(['+', '-']).unwrap_or(power);
        if !is_numeral(whole, radix) || !is_numeral(fraction, radix) || !is_numeral(magnitude, 10) {
            return Err(NumberError::Malformed);
        }
        // An exponent that does not fit is past the limit, unless the number is zero.
        let power = power.parse::<i32>().map_or(i64::MAX / 2, i64::from);
        let (digits, places) = (format!("{whole}{fraction}"), fraction.len() as i64);
        match digits.trim_start_matches('0') {
            "" => Ok(Self::default()),
            digits if radix == 10 => Self::new(sign, digits, power - places),
            digits => Self::binary(sign, digits, radix, power - places * i64::from(radix.ilog2())),
        }
    }

    /// `digits` × 10^`power`, where the first digit is not zero.
    fn new(sign: i8, digits: &str, power: i64) -> Result<Self, NumberError> {
        let (exponent, digits) = (power + digits.len() as i64, digits.trim_end_matches('0'));
        if digits.len() > MAX_DIGITS || exponent.unsigned_abs() > MAX_EXPONENT {
            return Err(NumberError::TooLarge);
        }
        Ok(Self { sign, digits: digits.into(), exponent: exponent as i32 })
    }

    /// `digits` × 2^`power`.
    fn binary(sign: i8, digits: &str, radix: u32, power: i64) -> Result<Self, NumberError> {
        if digits.len() > MAX_DIGITS || power.unsigned_abs() > MAX_DIGITS as u64 {
            return Err(NumberError::TooLarge);
        }
        let values = digits.chars().filter_map(|digit| digit.to_digit(radix)).map(u64::from);
        let digits = decimal_digits(values, radix.into(), power as i32);
        Self::new(sign, &digits, power.min(0))
    }

    /// Whether it is below zero.
    pub(crate) fn is_negative(&self) -> bool {
        self.sign < 0
    }

    /// Whether it has no fraction, however it was written.
    pub(crate) fn is_integer(&self) -> bool {
        self.digits.len() as i64 <= self.exponent.into()
    }

    /// Its value, if that is an integer that fits.
    pub(crate) fn to_i128(&self) -> Option<i128> {
        self.truncated().filter(|_| self.is_integer())
    }

    /// Its value as a count, if it is an integer and not negative. A larger one is `u64::MAX`.
    pub(crate) fn to_count(&self) -> Option<u64> {
        (self.is_integer() && !self.is_negative())
            .then(|| self.to_i128().and_then(|value| value.try_into().ok()).unwrap_or(u64::MAX))
    }

    /// The nearest double.
    pub(crate) fn to_f64(&self) -> f64 {
        let magnitude = format!("0.{}0e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN);
        f64::from(self.sign) * magnitude
    }

    /// Its value without the fraction, if that fits.
    pub(crate) fn truncated(&self) -> Option<i128> {
        let digits = self.digits.bytes().map(|digit| digit - b'0').chain(core::iter::repeat(0));
        digits.take(self.exponent.max(0) as usize).try_fold(0i128, |value, digit| {
            value.checked_mul(10)?.checked_add(i128::from(self.sign) * i128::from(digit))
        })
    }
}

impl From<i128> for Number {
    fn from(value: i128) -> Self {
        Self::parse(&format!("{value}")).unwrap_or_default()
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        let magnitudes = (self.exponent, &self.digits).cmp(&(other.exponent, &other.digits));
        let within_sign = if self.sign < 0 { magnitudes.reverse() } else { magnitudes };
        self.sign.cmp(&other.sign).then(within_sign)
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Message::display(f, |message| {
            write_decimal(message, self.sign < 0, self.digits.as_bytes(), self.exponent)
        })
    }
}
