//! The CBOR decoder under each sample image. The parts are a document and the choices.

#![no_main]

use ciborium_ll::{Decoder, Header};
use treegate::Format;
use treegate_fuzz::items;

/// Takes a head off `rest`. Unlike ciborium, RFC 8949 has no small simple value in two bytes.
fn head(rest: &mut &[u8]) -> Option<Header> {
    let is_allowed = !matches!(rest, [0xF8, ..32, ..]);
    Decoder::from(rest).pull().ok().filter(|_| is_allowed)
}

/// Takes what belongs to `header` off `rest`.
fn content(header: Header, rest: &mut &[u8]) -> Option<()> {
    let items = |count, rest: &mut &[u8]| (0..count).try_for_each(|_| content(head(rest)?, rest));
    match header {
        Header::Break => None,
        Header::Bytes(Some(len)) => rest.split_off(..len).map(drop),
        Header::Text(Some(len)) => str::from_utf8(rest.split_off(..len)?).ok().map(drop),
        Header::Tag(_) => items(1, rest),
        Header::Array(Some(len)) => items(len, rest),
        Header::Map(Some(len)) => items(len.checked_mul(2)?, rest),
        Header::Bytes(None) | Header::Text(None) | Header::Array(None) | Header::Map(None) => {
            loop {
                match (header, head(rest)?) {
                    (_, Header::Break) => return Some(()),
                    (Header::Map(_), key) => content(key, rest).and_then(|()| items(1, rest))?,
                    (Header::Array(_), next)
                    | (Header::Bytes(_), next @ Header::Bytes(Some(_)))
                    | (Header::Text(_), next @ Header::Text(Some(_))) => content(next, rest)?,
                    _ => return None,
                }
            }
        }
        _ => Some(()),
    }
}

fn is_well_formed(mut rest: &[u8]) -> Option<bool> {
    Some(head(&mut rest).and_then(|it| content(it, &mut rest)).is_some() && rest.is_empty())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| items::exercise(Format::Cbor, input, is_well_formed));
