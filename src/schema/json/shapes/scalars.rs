//! The scalars that summaries make, and the defaults that fit them.

use alloc::string::{String, ToString};

use super::summary::{Meaning, Numbers, Texts};
use crate::{
    datatype::{Number, TextBound},
    item::Kind,
    schema::json::graph::SubschemaId,
    shape::{Encoding, Form, LONGEST_NUMBER, Scalar, Space},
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

/// A default as a shape spells it, if it fits `form`. Nothing makes a schema's author see to that.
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
        _ => false,
    };
    fits.then(|| text.into())
}
