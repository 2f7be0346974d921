//! Forms of numbers that are the same bytes exactly if the values are equal.
//!
//! A number of JSON becomes its significant digits and its exponent, so `1.50` and `15e-1` both
//! give `15`. One of CBOR becomes an odd number times a power of two, so 12 and 12.0 give 3 × 2².

use super::{Float, Scan};
use crate::{
    bytes::{array_at, put, u8_at},
    event::Limit,
    item::Kind,
};

/// Moves the significant digits of a number of JSON to the start of `text`. Gives how many they
/// are, and a word that holds the sign and the exponent.
pub(crate) fn of_text(text: &mut [u8]) -> Result<(usize, u64), Limit> {
    let mut head = Scan::START;
    let mut scan = Scan(&mut head);
    scan.read(text, 0, &mut []);
    let number = scan.decimal(text);
    if number.sign != 0 && scan.has_huge_exponent() {
        return Err(Limit::Value);
    }
    let signs = u64::from(number.exponent < 0) << 1 | u64::from(number.sign < 0);
    let scale = number.exponent.unsigned_abs() << 2 | signs;
    let (mut from, len) = (text.len() - number.text.len(), number.len as usize);
    for to in 0..len {
        from += usize::from(u8_at(text, from) == b'.');
        put(text, to, [u8_at(text, from)]);
        from += 1;
    }
    Ok((len, scale))
}

/// The form of the `content` of an integer or a float. All NaNs have one form.
pub(crate) fn of_binary(kind: Kind, content: &[u8]) -> [u8; 11] {
    /// An exponent that no finite number has.
    const INFINITE: i32 = 2000;
    let (is_negative, (m, e)) = if kind == Kind::Float {
        let float = Float(u64::from_be_bytes(array_at(content, 0)));
        let m = if float.is_nan() { 3 } else { 1 };
        (float.is_negative() && !float.is_nan(), float.magnitude().unwrap_or((m, INFINITE)))
    } else {
        let (is_negative, argument) = (u8_at(content, 0), u64::from_be_bytes(array_at(content, 1)));
        (is_negative != 0, argument.checked_add(is_negative.into()).map_or((1, 64), |m| (m, 0)))
    };
    let mut form = [0; 11];
    if m != 0 {
        put(&mut form, 0, (m >> m.trailing_zeros()).to_le_bytes());
        put(&mut form, 8, (e as i16 + m.trailing_zeros() as i16).to_le_bytes());
        form[10] = is_negative.into();
    }
    form
}
