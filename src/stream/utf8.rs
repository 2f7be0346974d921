//! Decodes and encodes UTF-8 one character at a time, on input that may be cut anywhere.
//!
//! A push decoder must tell a character that is wrong from one that is not whole yet: `C3 28` is an
//! error, but `C3` at the end of a chunk only has to wait for the next one.

/// Why there is no character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The bytes end before the character does.
    Cut,
    /// The bytes are not UTF-8.
    Invalid,
}

/// The first character of `bytes`, and its length.
#[inline]
pub(crate) fn decode(bytes: &[u8]) -> Result<(char, usize), Fault> {
    let &lead = bytes.first().ok_or(Fault::Cut)?;
    let (len, least) = match lead {
        ..0x80 => return Ok((char::from(lead), 1)),
        0xC2..0xE0 => (2, 0x80),
        0xE0..0xF0 => (3, 0x800),
        0xF0..0xF5 => (4, 0x1_0000),
        _ => return Err(Fault::Invalid),
    };
    let mut code = u32::from(lead) & (0x7F >> len);
    for index in 1..len {
        let &byte = bytes.get(index).ok_or(Fault::Cut)?;
        if !is_continuation(byte) {
            return Err(Fault::Invalid);
        }
        code = code << 6 | u32::from(byte & 0x3F);
    }
    char::from_u32(code).filter(|_| code >= least).map(|c| (c, len)).ok_or(Fault::Invalid)
}

/// Writes `c` into `buffer`. Unlike [`char::encode_utf8`], this links no panic.
pub(super) fn encode(c: char, buffer: &mut [u8; 4]) -> &[u8] {
    let mut code = u32::from(c);
    let len = c.len_utf8();
    let bytes = buffer.get_mut(..len).unwrap_or_default();
    if let Some((lead, continuations)) = bytes.split_first_mut() {
        for byte in continuations.iter_mut().rev() {
            *byte = 0x80 | (code as u8 & 0x3F);
            code >>= 6;
        }
        *lead = code as u8 | if len == 1 { 0 } else { (0xF00_u32 >> len) as u8 };
    }
    bytes
}

/// Whether `byte` is any but the first of its character.
#[inline]
pub(super) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn characters_survive_the_round_trip() {
        for c in ('\0'..=char::MAX).step_by(61).chain(['\u{7F}', '\u{80}', '\u{800}', char::MAX]) {
            let mut buffer = [0; 4];
            let bytes = encode(c, &mut buffer);
            assert_eq!(bytes, c.encode_utf8(&mut [0; 4]).as_bytes());
            assert_eq!(decode(bytes), Ok((c, bytes.len())));
            assert_eq!(decode(&bytes[..bytes.len() - 1]), Err(Fault::Cut));
        }
    }

    #[test]
    fn decoding_agrees_with_core() {
        for [lead, second] in (0..=u16::MAX).map(u16::to_be_bytes) {
            let bytes = [lead, second, 0x80, 0xBF];
            let expected = bytes.utf8_chunks().next().unwrap().valid().chars().next();
            assert_eq!(decode(&bytes).ok().map(|(c, _)| c), expected, "{bytes:x?}");
        }
    }
}
