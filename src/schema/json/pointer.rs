//! JSON Pointers (RFC 6901), as they stand in the fragment of a URI.

use alloc::vec::Vec;

use crate::{item::Kind, schema::json_tree::Value};

/// The bytes that `fragment` spells. A `%` that begins no escape stands for itself.
pub(super) fn unescape(fragment: &str) -> Vec<u8> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let (mut bytes, mut rest) = (Vec::new(), fragment.as_bytes());
    while let Some((&first, tail)) = rest.split_first() {
        let escaped = match rest {
            [b'%', high, low, ..] => digit(high).zip(digit(low)),
            _ => None,
        };
        bytes.push(escaped.map_or(first, |(high, low)| (high << 4 | low) as u8));
        rest = if escaped.is_some() { &tail[2..] } else { tail };
    }
    bytes
}

/// The child of `value` that one `token` of a pointer names.
pub(super) fn step<'a>(value: Value<'a>, token: &[u8]) -> Option<Value<'a>> {
    if value.kind() == Kind::Array {
        let is_index = matches!(token, b"0" | [b'1'..=b'9', ..]);
        return value.item(str::from_utf8(token).ok().filter(|_| is_index)?.parse().ok()?);
    }
    let mut parts = token.split(|&byte| byte == b'~');
    let mut name = parts.next()?.to_vec();
    for part in parts {
        match part {
            [b'0', rest @ ..] => name.extend(b"~".iter().chain(rest)),
            [b'1', rest @ ..] => name.extend(b"/".iter().chain(rest)),
            _ => name.extend(b"~".iter().chain(part)),
        }
    }
    value.get(name)
}
