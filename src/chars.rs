//! The character classes of XML 1.0 (fifth edition), shared by decoders, datatypes and readers.
//!
//! Productions are numbered as in the specification. Names are tested against its few ranges.

/// Production 3: white space.
#[inline]
pub(crate) const fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// The quote that is open after `byte`, or zero.
#[inline]
pub(crate) fn quote_after(open: u8, byte: u8) -> u8 {
    match byte {
        _ if byte == open => 0,
        b'"' | b'\'' if open == 0 => byte,
        _ => open,
    }
}

/// Production 2: a character that a document may hold.
pub(crate) const fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Production 4: the first character of a name, the colon included.
pub(crate) const fn is_name_start(c: char) -> bool {
    // A list of ranges takes less flash than a comparison for each.
    const RANGES: &[(u16, u16)] = &[
        (0xC0, 0xD6),
        (0xD8, 0xF6),
        (0xF8, 0x2FF),
        (0x370, 0x37D),
        (0x37F, 0x1FFF),
        (0x200C, 0x200D),
        (0x2070, 0x218F),
        (0x2C00, 0x2FEF),
        (0x3001, 0xD7FF),
        (0xF900, 0xFDCF),
        (0xFDF0, 0xFFFD),
    ];
    if c.is_ascii() {
        return matches!(c, ':' | 'A'..='Z' | '_' | 'a'..='z');
    }
    let mut ranges = RANGES;
    while let [(first, last), later @ ..] = ranges {
        if c as u32 <= *last as u32 {
            return c as u32 >= *first as u32;
        }
        ranges = later;
    }
    matches!(c, '\u{10000}'..='\u{EFFFF}')
}

/// Production 4a: any later character of a name.
pub(crate) const fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// Whether `byte` is an ASCII name character other than the colon.
#[inline]
pub(crate) fn is_ascii_name_char(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_')
}

/// Whether `c` may stand in a name, at its start or later.
#[inline]
pub(crate) fn fits_name(c: char, at_start: bool) -> bool {
    if at_start { is_name_start(c) } else { is_name_char(c) }
}

/// The first character of `text` and what follows. Bytes that are not UTF-8 give some character.
#[inline]
pub(crate) fn next_char(text: &[u8]) -> Option<(char, &[u8])> {
    decode(text, |code| char::from_u32(code).unwrap_or('\0'))
}

/// As [`next_char`], for a text that may hold surrogates.
#[inline]
pub(crate) fn next_code_point(text: &[u8]) -> Option<(u32, &[u8])> {
    if !cfg!(feature = "items") {
        // Only JSON has surrogates, so other builds need no second copy of the code.
        return next_char(text).map(|(c, rest)| (c.into(), rest));
    }
    decode(text, |code| code)
}

#[inline(always)]
fn decode<C: From<u8>>(text: &[u8], convert: fn(u32) -> C) -> Option<(C, &[u8])> {
    let (&first, mut rest) = text.split_first()?;
    if first.is_ascii() {
        return Some((first.into(), rest));
    }
    let mut code = u32::from(first) & (0x7F >> first.leading_ones());
    while let [byte @ 0x80..=0xBF, after @ ..] = rest {
        code = code << 6 | u32::from(byte & 0x3F);
        rest = after;
    }
    Some((convert(code), rest))
}

/// The length of the name characters that `text` begins with.
#[cfg(feature = "alloc")]
pub(crate) fn token_len(text: &str) -> usize {
    let ascii = text.bytes().take_while(|&byte| is_ascii_name_char(byte)).count();
    text[ascii..].find(|c| !is_name_char(c)).map_or(text.len(), |len| ascii + len)
}

/// Production 7: a name token.
#[cfg(feature = "alloc")]
pub(crate) fn is_nmtoken(text: &str) -> bool {
    !text.is_empty() && token_len(text) == text.len()
}

/// Production 5: a name.
#[cfg(feature = "alloc")]
pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(is_name_start) && is_nmtoken(text)
}

/// A name without a colon.
#[cfg(feature = "alloc")]
pub(crate) fn is_ncname(text: &str) -> bool {
    is_name(text) && !text.contains(':')
}

/// The number of code points that begin in `utf8`.
#[inline(always)]
pub(crate) fn count_chars(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}
