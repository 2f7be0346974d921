//! Documents in the encodings that the core leaves to its host.
//!
//! The validator sees UTF-8, so its lines and columns are right as they are. Its offsets are mapped
//! back through a record of the places where the two lengths part.

use std::collections::VecDeque;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How many of the latest places are remembered.
const MOST_SHIFTS: usize = 1 << 17;
/// No UTF-8 holds this byte, so the validator stops just where the bad bytes were.
const NOT_UTF_8: u8 = 0xFF;

/// How a document is encoded.
#[derive(Clone, Copy, Debug)]
pub enum Charset {
    /// The core decodes it, or says why not. This encoding is close enough for quoting a line.
    Core(&'static Encoding),
    /// It must be transcoded.
    Foreign(&'static Encoding),
}

impl Charset {
    /// Whether `head` is too short for [`Self::of`].
    pub fn needs_more(head: &[u8]) -> bool {
        const LONGEST_DECLARATION: usize = 1 << 16;
        let is_open = head.starts_with(b"<?xml") && !head.contains(&b'>');
        head.len() < b"<?xml".len() || is_open && head.len() < LONGEST_DECLARATION
    }

    /// Tells by the byte-order mark, else by the XML declaration.
    pub fn of(head: &[u8]) -> Self {
        let label = Encoding::for_bom(head).map(|(encoding, _)| encoding);
        Self::Core(match (label, head, declared(head)) {
            (Some(marked), ..) => marked,
            (_, [1..=255, 0, ..], _) => UTF_16LE,
            (_, [0, 1..=255, ..], _) => UTF_16BE,
            (.., Some(label)) => match Encoding::for_label_no_replacement(label) {
                // For the web, ISO-8859-1 and ASCII are other names of windows-1252.
                Some(web) if web == WINDOWS_1252 && !label.ends_with(b"1252") => web,
                Some(other) if other.output_encoding() != UTF_8 => return Self::Foreign(other),
                _ => UTF_8,
            },
            _ => UTF_8,
        })
    }
}

fn declared(head: &[u8]) -> Option<&[u8]> {
    let declaration = head.strip_prefix(b"<?xml")?;
    declaration.first().filter(|byte| byte.is_ascii_whitespace())?;
    let mut fields = declaration.splitn(5, |byte| b"'\"".contains(byte));
    let (name, value) = (fields.nth(2)?, fields.next()?);
    name.trim_ascii().starts_with(b"encoding").then_some(value)
}

/// An offset in the UTF-8, and the same place in the document.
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

/// Turns a stream into UTF-8.
pub struct Transcoder {
    decoder: Decoder,
    at: Offsets,
    is_within_character: bool,
    shifts: VecDeque<Offsets>,
    /// The offset in the UTF-8 of the first bytes that were not in the encoding.
    pub fault: Option<u64>,
}

impl Transcoder {
    pub fn new(encoding: &'static Encoding) -> Self {
        Self {
            decoder: encoding.new_decoder_without_bom_handling(),
            at: Offsets::default(),
            is_within_character: false,
            shifts: VecDeque::from([Offsets::default()]),
            fault: None,
        }
    }

    pub fn encoding(&self) -> &'static Encoding {
        self.decoder.encoding()
    }

    /// Appends `input` to `output`. Empty input is the end.
    pub fn push(&mut self, mut input: &[u8], output: &mut Vec<u8>) {
        if input.is_empty() {
            self.step(&[], output);
        }
        while !input.is_empty() {
            let is_plain = !self.is_within_character && self.encoding().is_ascii_compatible();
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
        if self.fault.is_some() {
            return;
        }
        let mut utf8 = [0; 16];
        let (result, _, length) =
            self.decoder.decode_to_utf8_without_replacement(byte, &mut utf8, byte.is_empty());
        output.extend(&utf8[..length]);
        self.at.input += byte.len() as u64;
        self.at.output += length as u64;
        self.is_within_character = length == 0;
        if result != DecoderResult::InputEmpty {
            self.fault = Some(self.at.output);
            output.push(NOT_UTF_8);
        } else if length > 0 && self.shifts.back().is_none_or(|last| last.lead() != self.at.lead())
        {
            if self.shifts.len() == MOST_SHIFTS {
                self.shifts.pop_front();
            }
            self.shifts.push_back(self.at);
        }
    }

    /// The offset in the document of `offset` in the UTF-8, unless it is too long ago.
    pub fn original(&self, offset: u64) -> Option<u64> {
        let index = self.shifts.partition_point(|shift| shift.output <= offset).checked_sub(1)?;
        Some(offset.wrapping_sub(self.shifts[index].lead()))
    }
}
