//! The text of a number in XML or JSON, taken apart.
//!
//! `-012.50e1` is negative, with the digits `01250`, of which 4 stand before the point. It is an
//! integer, since all the others are zeros.

/// A number in decimal.
pub(super) struct Decimal<'t> {
    pub is_negative: bool,
    /// The digits, with any sign and point.
    mantissa: &'t [u8],
    /// How many digits stand before the point, once the exponent has moved that.
    pub point: i32,
}

/// An exponent stops near here, where every number has overflowed or vanished.
const LARGEST_EXPONENT: i32 = 1 << 12;

impl<'t> Decimal<'t> {
    /// `text` is a number, as the engine has checked. It has no exponent, unless it `may_scale`.
    #[inline(always)]
    pub(super) fn read(text: &'t [u8], may_scale: bool) -> Self {
        let (mut mantissa, mut point, mut step) = (text, 0, 1);
        let (mut exponent, mut sign) = (0, 0);
        for (at, &byte) in text.iter().enumerate() {
            match byte {
                b'A'.. if may_scale => (mantissa, sign) = (text.get(..at).unwrap_or(text), 1),
                b'0'.. if sign == 0 => point += step,
                b'0'.. => exponent = exponent.min(LARGEST_EXPONENT) * 10 + i32::from(byte & 15),
                b'.' => step = 0,
                b'-' => sign = -sign,
                _ => {}
            }
        }
        Self { is_negative: text.first() == Some(&b'-'), mantissa, point: point + sign * exponent }
    }

    /// The value of each digit.
    #[inline(always)]
    pub(super) fn digits(&self) -> impl Iterator<Item = u8> + Clone + use<'t> {
        self.mantissa.iter().filter_map(|byte| byte.checked_sub(b'0'))
    }

    /// Its magnitude, if that is an integer below 2⁶⁴.
    #[inline(always)]
    fn whole(&self) -> Option<u64> {
        let (mut digits, mut magnitude, mut left) = (self.digits(), 0, self.point);
        loop {
            match digits.next() {
                digit if left > 0 => magnitude = append(magnitude, digit.unwrap_or(0))?,
                Some(0) => {}
                Some(_) => return None,
                None => return Some(magnitude),
            }
            left -= 1;
        }
    }
}

/// `number` with one more digit, if that is below 2⁶⁴.
#[inline(always)]
pub(super) fn append(number: u64, digit: u8) -> Option<u64> {
    // A checked multiplication would be a call on the smallest cores.
    (number <= u64::MAX / 10).then(|| (number * 10).checked_add(digit.into()))?
}

/// Reads the text of an integer, or the content of a number of CBOR. Gives whether it is negative,
/// and then −1 minus it; or else itself.
#[inline(always)]
pub(super) fn integer(_source: u8, text: &[u8]) -> Option<(bool, u64)> {
    let (is_negative, magnitude) = match () {
        #[cfg(feature = "cbor")]
        () if _source == crate::item::Kind::Integer as u8 => {
            let (sign, argument) = text.split_first()?;
            return Some((*sign != 0, u64::from_be_bytes(*argument.first_chunk()?)));
        }
        #[cfg(feature = "cbor")]
        () if _source == crate::item::Kind::Float as u8 => {
            #[cfg(not(feature = "floats"))]
            return None;
            #[cfg(feature = "floats")]
            super::float::whole(text)?
        }
        () => {
            let decimal = Decimal::read(text, cfg!(feature = "json"));
            (decimal.is_negative, decimal.whole()?)
        }
    };
    let is_negative = is_negative && magnitude > 0;
    Some((is_negative, magnitude - u64::from(is_negative)))
}

#[test]
fn an_integer_may_be_written_in_any_way() {
    let read = |text: &str| integer(super::machine::MARKUP, text.as_bytes());
    for text in ["125", "+000125", "125.00", "1.25e2", "12500E-2", "0.00125e+5"] {
        assert_eq!(read(text), Some((false, 125)), "{text}");
    }
    assert_eq!(read("-18446744073709551615"), Some((true, u64::MAX - 1)));
    assert_eq!(read("-0e99999999999"), Some((false, 0)));
    for text in ["12.5", "1e-1", "1e20", "18446744073709551616"] {
        assert_eq!(read(text), None, "{text}");
    }
}
