//! The canonical form of a value, or its *key*: bytes that are equal exactly when the values are.
//!
//! An atom's key is its primitive type's number and then a form of the value. A list's is its
//! items' keys with a zero byte between them.
//!
//! Identity constraints compare values, and not texts. The `int` `007` and the `decimal` `7.0` have
//! one key: `decimal`, positive, the exponent 1 and the digit `7`. The `string` `7` has another.

use super::{
    Builtin, Families, Values,
    atom::{
        self, number,
        point::class,
        round::{Format, round},
        scan::Scan,
        space, text,
    },
    builtin::Scanner,
    pattern,
    section::Record,
};
use crate::{bytes::tail, chars::is_space, event::Context};

/// Each key of a `QName` spells its namespace out, however short the prefix that stands for it.
const MAX_NAMESPACE_LEN: usize = 2048;

/// Writes the key of `text`, which is a value of the atom `record`. False if an equal value could
/// have another key, or a different one the same, or if its namespace is too long.
pub(super) fn write(
    values: Values,
    record: Record,
    text: &[u8],
    scratch: &mut [u8],
    context: &dyn Context,
    out: &mut dyn FnMut(&[u8]),
) -> bool {
    let builtin = record.builtin();
    out(&[builtin.primitive() as u8]);
    if builtin.scanner() == Scanner::Text {
        return write_text(record, text, context, out);
    }
    super::clear(record, scratch);
    atom::feed(values, record, scratch, text);
    let scan =
        pattern::split_state(values, record, scratch).and_then(|(_, state)| Scan::new(state));
    scan.is_some_and(|scan| write_point(builtin, scan, text, out))
}

#[inline(never)]
fn write_text(
    record: Record,
    mut text: &[u8],
    context: &dyn Context,
    out: &mut dyn FnMut(&[u8]),
) -> bool {
    match record.builtin() {
        Builtin::Boolean => {
            out(if text::boolean(text.trim_ascii()) == Some(true) { b"1" } else { b"0" });
        }
        builtin @ (Builtin::HexBinary | Builtin::Base64Binary) => {
            for &digit in text.iter().filter(|&&byte| text::is_base64(byte)) {
                out(&[if builtin == Builtin::HexBinary {
                    digit.to_ascii_uppercase()
                } else {
                    digit
                }]);
            }
        }
        Builtin::QName | Builtin::Notation => {
            let mut parts = text.trim_ascii().rsplit(|&byte| byte == b':');
            out(parts.next().unwrap_or_default());
            out(b" ");
            let uri = context.namespace_of(parts.next().unwrap_or_default()).unwrap_or_default();
            out(uri);
            return uri.len() <= MAX_NAMESPACE_LEN;
        }
        _ if cfg!(feature = "fast") && space::is_normal(record.white_space(), text) => out(text),
        _ => {
            let mut spacing = 0;
            while let Some(piece) = space::next_piece(record.white_space(), &mut spacing, &mut text)
            {
                out(piece);
            }
        }
    }
    true
}

#[inline(never)]
fn write_point(builtin: Builtin, scan: Scan, text: &[u8], out: &mut dyn FnMut(&[u8])) -> bool {
    let Some(point) = atom::point(builtin, &scan) else { return false };
    let is_exact = match builtin.scanner() {
        Scanner::Number => !number::is_uncounted(&scan),
        scanner => point.is_exact(scanner),
    };
    // The scanner holds only the first digits, so they are taken from the text.
    let first = text.iter().position(|&byte| match builtin.scanner() {
        Scanner::Number => matches!(byte, b'1'..=b'9'),
        _ => byte == b'.',
    });
    let digits = tail(text, first.unwrap_or(0))
        .iter()
        .copied()
        .filter(u8::is_ascii_digit)
        .take(point.digits.len);
    let is_finite = matches!(point.class, class::NEGATIVE | class::POSITIVE);
    if Families::FLOATS.are_built() && builtin.is_floating() && is_finite {
        let (sign, power) = (point.class, point.major);
        let (rounded, is_correct) = round(Format::of(builtin), sign, power, digits, scan.buffer);
        rounded.write_header(out);
        return is_exact && is_correct;
    }
    point.write_header(out);
    if is_exact {
        digits.for_each(|digit| out(&[digit]));
    } else {
        text.iter().filter(|&&byte| !is_space(byte)).for_each(|&byte| out(&[byte]));
    }
    is_exact
}
