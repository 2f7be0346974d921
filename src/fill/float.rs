//! The float that is nearest to a number, by integers alone.
//!
//! Most numbers are at most 19 digits, divided by a small power of ten. As 10^*k* is 5^*k* × 2^*k*,
//! a long division by 5^*k* gives their bits exactly: −35.5 is 355 / 5 × 2^−1. Any other number
//! goes to the engine's slower rounding.

use core::num::NonZeroU64;

use super::{
    machine::MARKUP,
    number::{Decimal, append},
    table::kind,
};
use crate::value::{
    Builtin,
    atom::round::{Format, round},
};

/// The greatest power of five below 2⁶³.
const MAX_PLACES: i32 = 27;

/// The bits of the float of this kind for a scalar's text or content, unless it is too large.
#[inline(never)]
pub(super) fn bits(kind: u8, source: u8, text: &[u8]) -> Option<u64> {
    let is_single = kind == kind::SINGLE;
    let format = Format::of(if is_single { Builtin::Float } else { Builtin::Double });
    let infinity = if is_single { 0xFF << 23 } else { 0x7FF << 52 };
    let not_a_number = infinity | infinity >> 1;
    let (is_negative, magnitude) = match text {
        #[cfg(feature = "cbor")]
        _ if source == crate::item::Kind::Float as u8 => {
            let float = float_of(text);
            let special = if float.is_nan() { not_a_number } else { infinity };
            let finite = |(m, e)| pack(format, nearest(format, m, e, false));
            (float.is_negative(), float.magnitude().map_or(Some(special), finite)?)
        }
        #[cfg(feature = "cbor")]
        [sign, argument @ ..] if source == crate::item::Kind::Integer as u8 => {
            let argument = u64::from_be_bytes(crate::bytes::array_at(argument, 0));
            let (m, e) = argument.checked_add((*sign).into()).map_or((1, 64), |m| (m, 0));
            (*sign != 0, pack(format, nearest(format, m, e, false))?)
        }
        b"NaN" => (false, not_a_number),
        [sign @ .., b'I', b'N', b'F'] => (sign == b"-", infinity),
        _ => {
            let decimal = Decimal::read(text, true);
            // XML Schema rounds to infinity. JSON has none, so there a number is too large.
            let overflow = Some(infinity).filter(|_| source == MARKUP);
            (decimal.is_negative, of_decimal(format, &decimal).or(overflow)?)
        }
    };
    Some(magnitude | u64::from(is_negative) << if is_single { 31 } else { 63 })
}

/// The sign and the magnitude of a float of CBOR, if it is an integer below 2⁶⁴.
#[cfg(feature = "cbor")]
pub(super) fn whole(content: &[u8]) -> Option<(bool, u64)> {
    let parts = float_of(content).parts();
    parts.whole.filter(|_| !parts.has_fraction).map(|whole| (parts.is_negative, whole))
}

#[cfg(feature = "cbor")]
fn float_of(content: &[u8]) -> crate::value::check::number::Float {
    crate::value::check::number::Float(u64::from_be_bytes(crate::bytes::array_at(content, 0)))
}

#[inline(always)]
fn of_decimal(format: Format, decimal: &Decimal<'_>) -> Option<u64> {
    let mut places = -decimal.point;
    let digits = decimal.digits().inspect(|_| places += 1).try_fold(0, append);
    match digits {
        Some(0) => Some(0),
        #[cfg(feature = "fast")]
        Some(digits @ ..EXACT) if format.precision > 24 && (0..=22).contains(&places) => {
            // Both are doubles exactly, so the processor's one rounding is the right one.
            Some((digits as f64 / POWERS_OF_TEN.get(places as usize)?).to_bits())
        }
        Some(digits) if (0..=MAX_PLACES).contains(&places) => {
            pack(format, divide(format, digits, places)?)
        }
        _ => of_any_decimal(format, decimal),
    }
}

#[cfg(feature = "fast")]
const EXACT: u64 = 1 << 53;
#[cfg(feature = "fast")]
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// The *m* and *e* that are nearest to `digits` / 10^`places`.
fn divide(format: Format, digits: u64, places: i32) -> Option<(u64, i32)> {
    let divisor = NonZeroU64::new((0..places).fold(1, |power, _| power * 5))?;
    let (mut quotient, mut remainder, mut e) = (0_u64, digits, -places);
    loop {
        let part = remainder / divisor;
        (quotient, remainder) = (quotient | part, remainder - part * divisor.get());
        // With two bits more than a double has, what is left can only break a tie.
        if quotient >> 54 != 0 || remainder == 0 {
            return Some(nearest(format, quotient, e, remainder != 0));
        }
        let shift = (quotient | divisor.get()).leading_zeros();
        (quotient, remainder, e) = (quotient << shift, remainder << shift, e - shift as i32);
    }
}

/// The *m* and *e* that are nearest to `m` × 2^`e`, or to a little more if that `is_inexact`. A tie
/// goes to the even one.
fn nearest(format: Format, m: u64, e: i32, is_inexact: bool) -> (u64, i32) {
    let zeros = m.leading_zeros() % u64::BITS;
    let (m, e) = (m << zeros, e - zeros as i32);
    let surplus = (u64::BITS - format.precision).max((format.least_exponent - e).max(0) as u32);
    let halves = m.unbounded_shr(surplus - 1);
    let is_tie = !is_inexact && m.trailing_zeros() >= surplus - 1;
    let m = (halves >> 1) + (halves & 1 & if is_tie { halves >> 1 } else { 1 });
    let carry = (m >> format.precision) as u32;
    (m >> carry, e + (surplus + carry) as i32)
}

#[inline(never)]
fn of_any_decimal(format: Format, decimal: &Decimal<'_>) -> Option<u64> {
    let zeros = decimal.digits().take_while(|&digit| digit == 0).count();
    let power = i64::from(decimal.point) - zeros as i64;
    // Any sign will do but that of the infinities.
    let sign = crate::value::atom::point::class::POSITIVE;
    let (point, is_correct) =
        round(format, sign, power, decimal.digits().skip(zeros), &mut [0; 64]);
    match point.major as u64 {
        0 => (point.class == crate::value::atom::point::class::ZERO).then_some(0),
        m => pack(format, (m, point.minor as i32)).filter(|_| is_correct),
    }
}

/// The bits of *m* × 2^*e*, unless that is too large. The leading one of a normal number adds one to
/// the exponent's field.
fn pack(format: Format, (m, e): (u64, i32)) -> Option<u64> {
    let exponent = if m == 0 { 0 } else { (e - format.least_exponent) as u64 };
    (e <= format.greatest_exponent).then(|| m + (exponent << (format.precision - 1)))
}

#[test]
fn text_is_rounded_as_the_standard_library_rounds_it() {
    use alloc::format;
    let mut random = fastrand::Rng::with_seed(1);
    let edges =
        ["-0", "0.1", "9007199254740993", "16777217", "4.9e-324", "1e-400", "1e39", "2e308"];
    let others = (0..3_000).map(|index| {
        let digits = random.u128(..) >> random.u32(if index % 8 == 0 { 0..128 } else { 64..128 });
        let exponent = random.i32(if index % 16 == 1 { -350..320 } else { -30..3 });
        format!("{}{digits}e{exponent}", if random.bool() { "-" } else { "" })
    });
    for text in edges.map(Into::into).into_iter().chain(others) {
        let ours = |kind| bits(kind, MARKUP, text.as_bytes());
        let (single, double) = (text.parse::<f32>().unwrap(), text.parse::<f64>().unwrap());
        assert_eq!(ours(kind::DOUBLE), Some(double.to_bits()), "{text}");
        assert_eq!(ours(kind::SINGLE), Some(single.to_bits().into()), "{text}");
    }
}

#[cfg(feature = "cbor")]
#[test]
fn the_numbers_of_cbor_are_rounded_as_a_cast_rounds_them() {
    use crate::item::{Kind, integer};
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..3_000 {
        let (is_negative, argument) = (random.bool(), random.u64(..) >> random.u32(..64));
        let number = if is_negative { -1 - i128::from(argument) } else { argument.into() };
        let ours = bits(kind::DOUBLE, Kind::Integer as u8, &integer(is_negative, argument));
        assert_eq!(ours, Some((number as f64).to_bits()), "{number}");

        let float = (random.f64() - 0.5) * 2_f64.powi(random.i32(-160..135));
        let ours = |kind| bits(kind, Kind::Float as u8, &float.to_be_bytes());
        let single = Some(float as f32).filter(|single| single.is_finite());
        assert_eq!(ours(kind::DOUBLE), Some(float.to_bits()));
        assert_eq!(ours(kind::SINGLE), single.map(|single| single.to_bits().into()), "{float}");
    }
}
