//! The text of a number in XML or JSON, taken apart.
//!
//! `-012.50e1` is negative, with the digits `01250`, of which 4 stand before the point. It is an
//! integer, since all the others are zeros.

/// A number in decimal.
pub(super) struct Decimal<'t> {
    pub is_negative: bool,
    /// The digits, and any point among them.
    mantissa: &'t [u8],
    /// How many digits stand before the point, once the exponent has moved that.
    pub point: i32,
}

/// An exponent stops here, where every number has overflowed or vanished.
const LARGEST_EXPONENT: i32 = 9999;

impl<'t> Decimal<'t> {
    /// `text` is a number, unless the schema does not ask for one here. Its digits are checked as
    /// they are used.
    pub(super) fn read(text: &'t [u8]) -> Option<Self> {
        let (is_negative, text) = split_sign(text);
        let end = text.iter().position(|byte| byte | 0x20 == b'e').unwrap_or(text.len());
        let (mantissa, exponent) = text.split_at_checked(end).filter(|_| end > 0)?;
        let (is_small, exponent) = split_sign(exponent.get(1..).unwrap_or_default());
        let exponent = exponent
            .iter()
            .fold(0, |sum, digit| (sum * 10 + i32::from(digit & 15)).min(LARGEST_EXPONENT));
        let point = mantissa.iter().position(|&byte| byte == b'.').unwrap_or(end) as i32;
        let point = if is_small { point - exponent } else { point + exponent };
        Some(Self { is_negative, mantissa, point })
    }

    /// The value of each digit. One that is over 9 was none.
    pub(super) fn digits(&self) -> impl Iterator<Item = u8> + Clone + use<'t> {
        self.mantissa.iter().filter(|&&byte| byte != b'.').map(|byte| byte.wrapping_sub(b'0'))
    }

    /// Its sign and its magnitude, if it is an integer below 2⁶⁴.
    pub(super) fn whole(&self) -> Option<(bool, u64)> {
        let (mut digits, mut magnitude) = (self.digits(), 0);
        for _ in 0..self.point {
            magnitude = append(magnitude, digits.next().unwrap_or(0))?;
        }
        digits.all(|digit| digit == 0).then_some((self.is_negative, magnitude))
    }
}

/// `number` with one more digit, if that is one and the result is below 2⁶⁴.
#[inline(always)]
pub(super) fn append(number: u64, digit: u8) -> Option<u64> {
    // A checked multiplication would be a call on the smallest cores.
    (digit <= 9 && number <= u64::MAX / 10).then(|| (number * 10).checked_add(digit.into()))?
}

/// Whether `text` is negative, and what follows any sign.
pub(super) fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'+' | b'-'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

#[test]
fn an_integer_may_be_written_in_any_way() {
    let whole = |text: &str| Decimal::read(text.as_bytes())?.whole();
    for text in ["125", "+000125", "125.00", "1.25e2", "12500E-2", "0.00125e+5"] {
        assert_eq!(whole(text), Some((false, 125)), "{text}");
    }
    assert_eq!(whole("-18446744073709551615"), Some((true, u64::MAX)));
    assert_eq!(whole("0e99999999999"), Some((false, 0)));
    for text in ["", "-", "12.5", "1e-1", "1e20", "18446744073709551616", "1x", "e1"] {
        assert_eq!(whole(text), None, "{text}");
    }
}
