//! A stream in any encoding, turned into UTF-8.
//!
//! The validator then sees UTF-8, so its lines and columns are right as they are. Its offsets are
//! mapped back through a record of the places where the two lengths part.

#[cfg(any(feature = "std", test))]
use alloc::string::String;
use alloc::{collections::VecDeque, vec::Vec};
use core::fmt;

use encoding_rs::{Decoder, DecoderResult, Encoding};

use super::Charset;
#[cfg(feature = "std")]
use super::{LONGEST_DECLARATION, Signs};

/// How many of the latest places are remembered.
const MAX_SHIFTS: usize = 1 << 17;
/// No UTF-8 holds this byte, so the validator stops just where the bad bytes were.
const NOT_UTF_8: u8 = 0xFF;
/// The names under which the validator decodes a document itself.
#[cfg(feature = "std")]
const NATIVE: [&str; 7] =
    ["UTF-8", "UTF8", "UTF-16", "UTF-16LE", "UTF-16BE", "ISO-8859-1", "US-ASCII"];

/// An offset in the UTF-8, and the same place in the input.
#[derive(Clone, Copy, Default)]
struct Offsets {
    output: u64,
    input: u64,
}

impl Offsets {
    /// How far the UTF-8 is ahead. It wraps if that is behind.
    fn lead(self) -> u64 {
        self.output.wrapping_sub(self.input)
    }
}

/// Turns a document into UTF-8, for a validator with [`transcoded`](crate::Options::transcoded).
///
/// Bytes that are not in the encoding become a byte that is not UTF-8, and end the output.
pub struct Transcoder {
    charset: Charset,
    decoder: Decoder,
    at: Offsets,
    /// The bytes since the last whole character.
    pending: Vec<u8>,
    shifts: VecDeque<Offsets>,
    fault: Option<u64>,
}

impl Transcoder {
    /// Whether `head`, the first bytes of a document, is too short for [`Self::for_document`].
    #[must_use]
    #[cfg(feature = "std")]
    pub fn needs_more(head: &[u8]) -> bool {
        let ascii = head.iter().filter(|byte| (1..0x80).contains(*byte));
        let may_declare = ascii.zip(b"<?xml").all(|(found, wanted)| found == wanted);
        let is_open = may_declare && !head.contains(&b'>');
        head.len() < b"<?xml".len() || is_open && head.len() < LONGEST_DECLARATION
    }

    /// The transcoder for the document that begins with `head`. There is none if the validator
    /// decodes it itself, or can tell that its declaration is false.
    ///
    /// # Errors
    /// The name of an encoding that is not implemented.
    #[cfg(feature = "std")]
    pub fn for_document(head: &[u8]) -> Result<Option<Self>, String> {
        let signs = Signs::of(head)?;
        let is_native = |label: &String| NATIVE.iter().any(|it| it.eq_ignore_ascii_case(label));
        if signs.label.as_ref().is_none_or(is_native) || signs.is_contradicted() {
            return Ok(None);
        }
        signs.charset().map(Self::new).map(Some)
    }

    pub(crate) fn new(charset: Charset) -> Self {
        Self {
            charset,
            decoder: charset.table.new_decoder_without_bom_handling(),
            at: Offsets::default(),
            pending: Vec::new(),
            shifts: VecDeque::from([Offsets::default()]),
            fault: None,
        }
    }

    /// The encoding's name.
    #[must_use]
    pub fn name(&self) -> &'static str {
        self.charset.name
    }

    /// The offset in the UTF-8 of the first bytes that were not in the encoding.
    #[must_use]
    pub fn fault(&self) -> Option<u64> {
        self.fault
    }

    /// The offset in the input of `offset` in the UTF-8, unless it is too long ago.
    #[must_use]
    #[cfg(feature = "std")]
    pub fn original(&self, offset: u64) -> Option<u64> {
        let index = self.shifts.partition_point(|shift| shift.output <= offset).checked_sub(1)?;
        Some(offset.wrapping_sub(self.shifts[index].lead()))
    }

    /// Appends the UTF-8 for `input` to `output`. Empty input is the end.
    pub fn push(&mut self, mut input: &[u8], output: &mut Vec<u8>) {
        if input.is_empty() && self.fault.is_none() {
            self.step(&[], output);
        }
        while !input.is_empty() && self.fault.is_none() {
            let is_plain = self.pending.is_empty() && self.charset.table.is_ascii_compatible();
            let ascii = if is_plain { Encoding::ascii_valid_up_to(input) } else { 0 };
            let (taken, rest) = input.split_at(ascii.max(1));
            if ascii > 0 {
                output.extend(taken);
                self.at.input += ascii as u64;
                self.at.output += ascii as u64;
            } else {
                self.step(taken, output);
            }
            input = rest;
        }
    }

    /// Decodes one byte, or the end.
    fn step(&mut self, byte: &[u8], output: &mut Vec<u8>) {
        let mut utf8 = [0; 16];
        let (result, _, length) =
            self.decoder.decode_to_utf8_without_replacement(byte, &mut utf8, byte.is_empty());
        self.pending.extend(byte);
        self.at.input += byte.len() as u64;
        let mut is_good = result == DecoderResult::InputEmpty;
        for web in str::from_utf8(&utf8[..length]).unwrap_or_default().chars() {
            let Some(character) = (self.charset.correct)(&self.pending, web) else {
                is_good = false;
                break;
            };
            output.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
            self.at.output += character.len_utf8() as u64;
        }
        if !is_good {
            self.fault = Some(self.at.output);
            output.push(NOT_UTF_8);
        } else if length > 0 {
            self.pending.clear();
            self.note_shift();
        }
    }

    fn note_shift(&mut self) {
        if self.shifts.back().is_none_or(|last| last.lead() != self.at.lead()) {
            if self.shifts.len() == MAX_SHIFTS {
                self.shifts.pop_front();
            }
            self.shifts.push_back(self.at);
        }
    }
}

impl fmt::Debug for Transcoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transcoder").field("name", &self.name()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(label: &str, bytes: &[u8]) -> Option<String> {
        let (mut transcoder, mut utf8) = (Transcoder::new(Charset::named(label)?), Vec::new());
        bytes.chunks(1).chain([&[][..]]).for_each(|byte| transcoder.push(byte, &mut utf8));
        String::from_utf8(utf8).ok()
    }

    #[test]
    fn a_name_means_what_iana_says() {
        let cases: [(&str, &[u8], Option<&str>); 22] = [
            ("ISO88591", b"\x80\xE9", Some("\u{80}é")),
            ("latin5", b"\x80\xF0", Some("\u{80}ğ")),
            ("windows-1254", b"\x80\xF0", Some("€ğ")),
            ("windows-1252", b"\x81", None),
            ("ANSI_X3.4-1968", b"\xE9", None),
            ("ISO-8859-11", b"\x85\xA1", Some("\u{85}ก")),
            ("TIS-620", b"\x80", None),
            ("KOI8-U", b"\xAE\xA4", Some("╝є")),
            ("KOI8-RU", b"\xAE", Some("ў")),
            ("Shift_JIS", b"\x81\x60\x81\xCA\\\xB1\xEA\xA4", Some("〜¬\\ｱ熙")),
            ("Shift_JIS", b"\x87\x40", None),
            ("Shift_JIS", b"\x81", None),
            ("CP932", b"\x81\x60\x87\x40", Some("～①")),
            ("EUC-JP", b"\xA1\xC1\x8F\xA2\xB7", Some("〜～")),
            ("EUC-JP", b"\xAD\xA1", None),
            ("ISO-2022-JP", b"\x1B$B!A\x1B(Ba", Some("〜a")),
            ("GB2312", b"\xA1\xA4\xB0\xA1", Some("・啊")),
            ("GB2312", b"\x81\x40", None),
            ("GBK", b"\x81\x40", Some("丂")),
            ("EUC-KR", b"\x81\x41", None),
            ("ks_c_5601-1987", b"\x81\x41", Some("갂")),
            ("Big5", b"\x88\x40", None),
        ];
        for (label, bytes, text) in cases {
            assert_eq!(decode(label, bytes).as_deref(), text, "{label} {bytes:X?}");
        }
    }
}
