//! The scalars that summaries make, and the defaults that fit them.

use alloc::{
    format,
    string::{String, ToString},
};

use super::summary::{Meaning, Numbers, Texts};
use crate::{
    datatype::{Number, TextBound},
    item::Kind,
    schema::json::graph::SubschemaId,
    shape::{Encoding, Form, LONGEST_NUMBER, Scalar, Space, TimeForm},
};

pub(super) fn number(numbers: &Numbers<'_>) -> Scalar {
    let Numbers { are_integers: true, min, max, ref constants } = *numbers else {
        return Scalar::Float { is_single: false };
    };
    // The title of a lone constant is that of its member.
    let constants = constants.iter().filter(|_| min != max);
    Scalar::Integer {
        min,
        max,
        constants: constants.map(|(&name, &it)| (name.into(), it)).collect(),
    }
}

pub(super) fn text(texts: &Texts<'_>, doc: impl Fn(SubschemaId) -> String) -> Scalar {
    let space = Space::Preserve;
    if let Some(values) = &texts.values {
        let doc = |id: Option<_>| id.filter(|_| values.len() > 1).map(&doc).unwrap_or_default();
        let values = values.iter().map(|(&value, &id)| (value.into(), doc(id))).collect();
        return Scalar::Enum { values, space };
    }
    match texts.meaning {
        None => Scalar::Text { max_bytes: texts.bound.max_bytes(), space },
        Some(Meaning::Time(form)) => Scalar::Time(form),
        Some(Meaning::Bytes(encoding)) => {
            let bits = if encoding == Encoding::Hex { 4 } else { 6 };
            let digits = texts.bound.and(TextBound::ASCII).max_bytes();
            Scalar::Bytes {
                max_bytes: digits.and_then(|it| Some(it.checked_mul(bits)? / 8)),
                encoding,
            }
        }
    }
}

/// A default as a shape spells it, if it fits `form`. JSON Schema does not require that.
pub(super) fn default((kind, text): (Kind, &str), form: &Form) -> Option<String> {
    let Form::Scalar(scalar) = form else { return None };
    let fits = match (kind, scalar) {
        (Kind::False | Kind::True, Scalar::Bool) => return Some((kind == Kind::True).to_string()),
        (Kind::Number, Scalar::Integer { min, max, .. }) => {
            let value = Number::parse(text).ok()?.to_i128()?;
            let range = min.unwrap_or(i64::MIN.into())..=max.unwrap_or(i64::MAX.into());
            return range.contains(&value).then(|| value.to_string());
        }
        (Kind::Number, Scalar::Float { .. }) => {
            text.len() as u64 <= LONGEST_NUMBER && text.parse().is_ok_and(f64::is_finite)
        }
        (Kind::Text, Scalar::Enum { values, .. }) => values.iter().any(|(value, _)| value == text),
        (Kind::Text, Scalar::Text { max_bytes, .. }) => {
            max_bytes.is_none_or(|max| text.len() as u64 <= max) && !text.contains('\0')
        }
        (Kind::Text, Scalar::Time(form)) => is_time(text, *form),
        (Kind::Text, Scalar::Bytes { max_bytes, encoding }) => {
            decoded_len(text, *encoding).is_some_and(|len| max_bytes.is_none_or(|max| len <= max))
        }
        _ => false,
    };
    fits.then(|| text.into())
}

/// Whether `text` is a time of RFC 3339 in whole seconds.
fn is_time(text: &str, form: TimeForm) -> bool {
    let (greatest, zones): (_, &[_]) = match form {
        TimeForm::Date => ("9999-12-31", &[""]),
        TimeForm::Time => ("23:59:60", &["Z", "+23:59", "-23:59"]),
        _ => ("9999-12-31T23:59:60", &["Z", "+23:59", "-23:59"]),
    };
    let is_sign = |c: char| !c.is_ascii_digit();
    zones.iter().map(|zone| format!("{greatest}{zone}")).any(|greatest| {
        text.len() == greatest.len()
            && text.match_indices(is_sign).eq(greatest.match_indices(is_sign))
            && text.split(is_sign).zip(greatest.split(is_sign)).all(|(part, most)| part <= most)
    })
}

/// How many bytes `text` stands for, if it is well-formed.
fn decoded_len(text: &str, encoding: Encoding) -> Option<u64> {
    let (digits, bits) = match encoding {
        Encoding::Hex => (text, 4),
        _ => (text.trim_end_matches('='), 6),
    };
    let is_digit = |c: char| {
        c.is_ascii_hexdigit() || bits == 6 && (c.is_ascii_alphabetic() || "+/-_".contains(c))
    };
    let len = digits.len() as u64 * bits;
    (digits.chars().all(is_digit) && len % 8 < bits).then_some(len / 8)
}
