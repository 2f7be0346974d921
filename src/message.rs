//! Text for people, built without `core::fmt` and without a heap.
//!
//! Formatting would cost a firmware kilobytes of flash. So a message is a chain of calls, such as
//! `message.text("expected ").quoted(name)`, each of which hands its bytes on at once.
//!
//! Whatever comes from a document or a schema goes through [`Message::foreign`], which keeps
//! control codes out of terminals and logs.

use core::fmt;

/// A message under construction. It hands valid UTF-8, in pieces, to a function.
pub(crate) struct Message<'a>(pub &'a mut dyn FnMut(&[u8]));

impl Message<'_> {
    /// Passes what `write` says to a formatter.
    pub(crate) fn display(
        f: &mut fmt::Formatter<'_>,
        write: impl FnOnce(&mut Message<'_>),
    ) -> fmt::Result {
        let mut result = Ok(());
        write(&mut Message(&mut |piece| {
            result =
                result.and_then(|()| f.write_str(str::from_utf8(piece).map_err(|_| fmt::Error)?));
        }));
        result
    }

    /// Appends our own words.
    pub(crate) fn text(&mut self, text: &str) -> &mut Self {
        (self.0)(text.as_bytes());
        self
    }

    /// Appends someone else's bytes, with `\xNN` for control codes and for what is not UTF-8.
    pub(crate) fn foreign(&mut self, mut bytes: &[u8]) -> &mut Self {
        while let Some((&first, after_first)) = bytes.split_first() {
            if let Some((character, rest)) =
                bytes.split_at_checked(printable_len(bytes)).filter(|(c, _)| !c.is_empty())
            {
                (self.0)(character);
                bytes = rest;
            } else {
                let digit =
                    |nibble: u8| if nibble < 10 { b'0' + nibble } else { b'A' - 10 + nibble };
                (self.0)(&[b'\\', b'x', digit(first >> 4), digit(first & 15)]);
                bytes = after_first;
            }
        }
        self
    }

    /// Appends someone else's bytes between backquotes.
    pub(crate) fn quoted(&mut self, bytes: &[u8]) -> &mut Self {
        self.text("`").foreign(bytes).text("`")
    }

    /// Appends a number in decimal.
    pub(crate) fn number(&mut self, number: u64) -> &mut Self {
        // Doubling decimal digits needs no 64-bit division, which costs a kilobyte of flash.
        let mut digits = [0u8; 20];
        for bit in number
            .to_be_bytes()
            .into_iter()
            .flat_map(|byte| (0..8).rev().map(move |i| byte >> i & 1))
        {
            let mut carry = bit;
            for digit in digits.iter_mut().rev() {
                let doubled = *digit * 2 + carry;
                carry = u8::from(doubled > 9);
                *digit = doubled - 10 * carry;
            }
        }
        let zeros = digits.iter().take(19).take_while(|&&digit| digit == 0).count();
        digits.iter().skip(zeros).for_each(|digit| (self.0)(&[b'0' + digit]));
        self
    }
}

/// The length of the first character if it is whole and harmless to print, else zero.
fn printable_len(bytes: &[u8]) -> usize {
    match bytes {
        [b' '..=b'~', ..] => 1,
        // C1 controls; line separators and bidirectional overrides; overlong forms and surrogates.
        [0xC2, 0..0xA0, ..]
        | [0xE2, 0x80, 0xA8..=0xAE, ..]
        | [0xE2, 0x81, 0xA6..=0xA9, ..]
        | [0xE0, 0..0xA0, ..]
        | [0xED, 0xA0..=0xFF, ..]
        | [0xF0, 0..0x90, ..]
        | [0xF4, 0x90..=0xFF, ..] => 0,
        [0xC2..=0xDF, 0x80..=0xBF, ..] => 2,
        [0xE0..=0xEF, 0x80..=0xBF, 0x80..=0xBF, ..] => 3,
        [0xF0..=0xF4, 0x80..=0xBF, 0x80..=0xBF, 0x80..=0xBF, ..] => 4,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::{string::String, vec::Vec};

    fn written(write: impl FnOnce(&mut Message)) -> String {
        let mut out = Vec::new();
        write(&mut Message(&mut |piece| out.extend_from_slice(piece)));
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn numbers_are_decimal() {
        for number in [0, 9, 10, 65_536, 1 << 32, u64::MAX] {
            assert_eq!(written(|m| _ = m.number(number)), alloc::format!("{number}"));
        }
    }

    #[test]
    fn foreign_bytes_stay_text() {
        assert_eq!(written(|m| _ = m.quoted("é\x1b[0m\u{9b}".as_bytes())), "`é\\x1B[0m\\xC2\\x9B`");
        assert_eq!(written(|m| _ = m.foreign(b"a\xE2\x82")), "a\\xE2\\x82");
    }
}
