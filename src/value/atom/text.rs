//! The unordered types: strings, names, URIs, booleans and binary data.
//!
//! Each has a small state machine for its lexical space. All count their length, and hold the start
//! of the text for an enumeration. For the `QName` `p:a`, the scanner also notes that the prefix
//! has one byte, so that it can be resolved when the value ends.

use super::{
    scan::{Byte, COUNT, Long, MALFORMED, PHASE, Scan, Word},
    space::split_run,
};
use crate::{
    bytes::tail,
    chars::{count_chars, fits_name, is_space, next_char},
    event::Context,
    value::{
        Builtin, Mismatch,
        section::{Rule, library::LONGEST_NAME, table::Table},
    },
};

/// The characters so far; of binary data, the digits.
const LENGTH: Long = Long(16);
/// The bytes of a `QName`'s prefix.
const PREFIX: Word = Word(12);
/// The last digit of base64, or the hexadecimal digits that an escape in a URI still lacks.
const LAST: Byte = Byte(3);

/// A name has had its colon, a language its first hyphen, a URI its `#`.
const SEPARATED: u8 = 1;

/// The phase of a name that has had its first character.
const IN_NAME: u8 = 1;
// The phases of a URI, after zero for its start.
const MAYBE_SCHEME: u8 = 1;
const NO_SCHEME: u8 = 2;
const AFTER_SCHEME: u8 = 3;
const IN_PATH: u8 = 4;

/// Reads one more piece. Tells whether it could belong to the lexical form.
pub(super) fn read(builtin: Builtin, scan: &mut Scan, piece: &[u8]) -> bool {
    if builtin == Builtin::Base64Binary {
        return read_base64(scan, piece);
    }
    let fits = match builtin {
        Builtin::Language => piece.iter().all(|&byte| language_step(scan, byte)),
        Builtin::AnyUri => piece.iter().all(|&byte| uri_step(scan, byte)),
        Builtin::HexBinary => split_run(piece, |byte| byte.is_ascii_hexdigit()).1.is_empty(),
        _ if builtin < Builtin::Language || builtin == Builtin::Boolean => true,
        _ => read_name(builtin, scan, piece),
    };
    let held = scan.hold(piece);
    if builtin == Builtin::HexBinary {
        held.make_ascii_uppercase();
    }
    scan.set_long(LENGTH, scan.long(LENGTH).wrapping_add(count_chars(piece) as u64));
    fits
}

fn read_name(builtin: Builtin, scan: &mut Scan, piece: &[u8]) -> bool {
    let mut at_start = scan.byte(PHASE) != IN_NAME && builtin != Builtin::Nmtoken;
    let mut rest = piece;
    while let Some((c, after)) = next_char(rest) {
        if c == ':' && builtin > Builtin::Name {
            if at_start || builtin < Builtin::QName || scan.has(SEPARATED) {
                return false;
            }
            let before = piece.len().wrapping_sub(rest.len()).min(LONGEST_NAME + 1) as u32;
            scan.set_word(PREFIX, scan.word(COUNT).saturating_add(before));
            scan.raise(SEPARATED);
            at_start = true;
        } else if fits_name(c, at_start) {
            at_start = false;
        } else {
            return false;
        }
        rest = after;
    }
    scan.set_byte(PHASE, if at_start { 0 } else { IN_NAME });
    true
}

/// The phase is the length of the subtag so far.
fn language_step(scan: &mut Scan, byte: u8) -> bool {
    let len = scan.byte(PHASE);
    if byte == b'-' {
        scan.raise(SEPARATED);
        scan.set_byte(PHASE, 0);
        return len > 0;
    }
    scan.set_byte(PHASE, len.wrapping_add(1));
    len < 8 && (byte.is_ascii_alphabetic() || byte.is_ascii_digit() && scan.has(SEPARATED))
}

/// Any other character is escaped before a URI is parsed, so only `%`, `#` and the scheme can be
/// at fault.
#[inline]
fn uri_step(scan: &mut Scan, byte: u8) -> bool {
    if let Some(lacking) = scan.byte(LAST).checked_sub(1) {
        scan.set_byte(LAST, lacking);
        return byte.is_ascii_hexdigit();
    }
    let phase = match (scan.byte(PHASE), byte) {
        (AFTER_SCHEME, b'#') | (0 | NO_SCHEME, b':') => return false,
        (AFTER_SCHEME.., _) | (_, b'/' | b'?' | b'#') => IN_PATH,
        (MAYBE_SCHEME, b':') => AFTER_SCHEME,
        (0 | MAYBE_SCHEME, b'a'..=b'z' | b'A'..=b'Z')
        | (MAYBE_SCHEME, b'0'..=b'9' | b'+' | b'-' | b'.') => MAYBE_SCHEME,
        _ => NO_SCHEME,
    };
    scan.set_byte(PHASE, phase);
    match byte {
        b'%' => scan.set_byte(LAST, 2),
        b'#' if scan.has(SEPARATED) => return false,
        b'#' => scan.raise(SEPARATED),
        _ => {}
    }
    true
}

/// Whether `byte` is a digit of base64.
#[inline]
pub(in crate::value) fn is_base64(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'/') < 11) | (byte == b'+')
}

/// The phase is the number of `=` so far.
fn read_base64(scan: &mut Scan, mut piece: &[u8]) -> bool {
    loop {
        let (digits, rest) = split_run(piece, is_base64);
        let padding = scan.byte(PHASE);
        if let Some(&last) = digits.last() {
            if padding > 0 {
                return false;
            }
            scan.hold(digits);
            scan.set_byte(LAST, last);
            scan.set_long(LENGTH, scan.long(LENGTH).wrapping_add(digits.len() as u64));
        }
        match rest.first() {
            None => return true,
            Some(b'=') if padding < 2 => scan.set_byte(PHASE, padding + 1),
            Some(&byte) if is_space(byte) => {}
            Some(_) => return false,
        }
        piece = tail(rest, 1);
    }
}

/// The truth value that `text` spells.
#[inline]
pub(in crate::value) fn boolean(text: &[u8]) -> Option<bool> {
    match text {
        b"true" | b"1" => Some(true),
        b"false" | b"0" => Some(false),
        _ => None,
    }
}

/// Whether all that was read is in the lexical space.
pub(super) fn is_complete(builtin: Builtin, scan: &Scan) -> bool {
    let (phase, last) = (scan.byte(PHASE), scan.byte(LAST));
    let digits = scan.long(LENGTH) as u8;
    match builtin {
        _ if scan.has(MALFORMED) => false,
        _ if builtin < Builtin::Language => true,
        Builtin::AnyUri => last == 0 && phase != AFTER_SCHEME,
        Builtin::Boolean => scan.held().and_then(boolean).is_some(),
        Builtin::HexBinary => digits.is_multiple_of(2),
        // The bits of the last digit that belong to no octet must be zero.
        Builtin::Base64Binary => match (digits % 4, phase) {
            (0, 0) => true,
            (3, 1) => match last {
                b'A'..=b'Z' => last % 4 == b'A' % 4,
                b'a'..=b'z' => last % 4 == b'c' % 4,
                _ => matches!(last, b'0' | b'4' | b'8'),
            },
            (2, 2) => matches!(last, b'A' | b'Q' | b'g' | b'w'),
            _ => false,
        },
        _ => phase != 0,
    }
}

/// The length as the facets count it.
pub(super) fn length(builtin: Builtin, scan: &Scan) -> u64 {
    let length = scan.long(LENGTH);
    match builtin {
        Builtin::HexBinary => length / 2,
        Builtin::Base64Binary => length.wrapping_mul(3) / 4,
        _ => length,
    }
}

/// Checks that what the text refers to is declared. Gives a `QName`'s namespace.
pub(super) fn resolve<'c>(
    builtin: Builtin,
    scan: &Scan,
    context: &'c dyn Context,
) -> Result<Option<&'c [u8]>, Mismatch> {
    match builtin {
        Builtin::Entity => match context.is_unparsed_entity(scan.held().ok_or(Mismatch::LIMIT)?) {
            true => Ok(None),
            false => Err(Mismatch::new(Rule::Entity, 0)),
        },
        Builtin::QName | Builtin::Notation => {
            let len = scan.word(PREFIX) as usize;
            let prefix = scan.buffer.get(..len).filter(|_| len <= LONGEST_NAME);
            let namespace = context.namespace_of(prefix.ok_or(Mismatch::LIMIT)?);
            namespace.map(Some).ok_or(Mismatch::new(Rule::Prefix, 0))
        }
        _ => Ok(None),
    }
}

/// Whether the value is among `members`, which are in the form of [`crate::value::canonical`].
pub(super) fn is_member(
    builtin: Builtin,
    scan: &Scan,
    namespace: Option<&[u8]>,
    members: Table,
) -> bool {
    // The buffer has room for the longest member, so a text that overflows it is none.
    let Some(held) = scan.held() else { return false };
    if let Some(namespace) = namespace {
        let local =
            tail(held, (scan.word(PREFIX) as usize).wrapping_add(scan.has(SEPARATED).into()));
        if cfg!(feature = "fast") {
            return members.search(local.iter().chain(b" ").chain(namespace));
        }
        return members.iter().any(|member| {
            matches!(member.strip_prefix(local), Some([b' ', rest @ ..]) if rest == namespace)
        });
    }
    members.contains(match boolean(held) {
        Some(true) if builtin == Builtin::Boolean => b"1",
        Some(false) if builtin == Builtin::Boolean => b"0",
        _ => held,
    })
}
