//! A document as it streams by, with enough of the past kept to quote the line of a fault.

use std::{
    borrow::Cow,
    io::{self, Read},
    ops::Range,
    path::{Path, PathBuf},
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use treegate::{Framing, Position, files::Transcoder};

use super::format::FormatName;
use crate::{failure::Failure, finding::Location, gzip::Amplification, read};

/// The most that is asked of the operating system at once.
const BLOCK: usize = 128 << 10;
/// What is kept of the bytes that have been handed out.
const HISTORY: usize = 16 << 10;
/// A document of JSON or CBOR is kept from its start while it is shorter than this.
const KEPT_WHOLE: usize = 1 << 20;
/// What is quoted on each side of a place. Even, for UTF-16.
const QUOTED: usize = 512;

/// Where a message starts in a stream of many.
#[derive(Clone, Copy)]
pub struct Message {
    /// From 1.
    pub number: u64,
    pub offset: u64,
}

/// A document that is being read.
pub struct Input {
    /// Its name in messages.
    pub name: String,
    pub path: PathBuf,
    /// XML, until it is known.
    pub format: FormatName,
    /// What separates its messages, if it has many.
    pub framing: Option<Framing>,
    /// The one that the validator has.
    pub message: Option<Message>,
    reader: Box<dyn Read>,
    /// Room for what the validator is to see, with some of what it has seen.
    window: Vec<u8>,
    /// The offset of the window in all that the validator sees.
    base: u64,
    handed_out: usize,
    filled: usize,
    is_at_end: bool,
    /// The encoding of the window.
    encoding: &'static Encoding,
    transcoder: Option<Transcoder>,
    /// The name of its encoding, if that is not implemented.
    pub unknown_encoding: Option<String>,
}

impl Input {
    /// Opens `path`, or standard input for `-`, and reads enough to know the encoding.
    pub fn open(path: &Path, limit: Amplification) -> Result<Self, Failure> {
        let name = read::name(path);
        let reader = read::stream(path, limit);
        let mut input = Self {
            reader: reader.map_err(|error| read_failure(&name, &error))?,
            name,
            path: path.into(),
            format: FormatName::Xml,
            framing: None,
            message: None,
            window: vec![0; 2 * BLOCK],
            base: 0,
            handed_out: 0,
            filled: 0,
            is_at_end: false,
            encoding: UTF_8,
            transcoder: None,
            unknown_encoding: None,
        };
        while Transcoder::needs_more(input.head()) && input.read()? {}
        match Transcoder::for_document(input.head()) {
            Ok(None) => input.encoding = native_encoding(input.head()),
            Ok(Some(transcoder)) => {
                input.transcoder = Some(transcoder);
                let length = std::mem::take(&mut input.filled);
                input.accept(length);
            }
            // The validator still has to say whether the declaration is well-formed.
            Err(name) => input.unknown_encoding = Some(name),
        }
        Ok(input)
    }

    /// Whether the document can be opened and read a second time.
    pub fn is_file(&self) -> bool {
        self.path != Path::new("-") && self.path.is_file()
    }

    /// Whether an ASCII word has its usual bytes in the window.
    pub fn is_ascii_compatible(&self) -> bool {
        self.encoding.is_ascii_compatible()
    }

    /// What has been read, while nothing has been handed out.
    pub fn head(&self) -> &[u8] {
        &self.window[..self.filled]
    }

    /// [`Self::head`] as text, without a byte-order mark.
    pub fn head_text(&self) -> Cow<'_, str> {
        self.text(self.head())
    }

    /// A function that gives the window's next bytes as UTF-8, wherever they are cut.
    pub fn text_decoder(&self) -> impl FnMut(&[u8]) -> Cow<[u8]> + use<> {
        let mut decoder = (self.encoding != UTF_8).then(|| self.encoding.new_decoder());
        move |bytes| {
            let Some(decoder) = &mut decoder else { return bytes.into() };
            let mut text = String::with_capacity(3 * bytes.len() + 8);
            _ = decoder.decode_to_string(bytes, &mut text, false);
            text.into_bytes().into()
        }
    }

    /// Some of the window as text, without a byte-order mark.
    pub fn text<'b>(&self, bytes: &'b [u8]) -> Cow<'b, str> {
        // The real windows-1252 has been transcoded, so here it stands for ISO-8859-1.
        if self.encoding == WINDOWS_1252 {
            return encoding_rs::mem::decode_latin1(bytes);
        }
        self.encoding.decode_with_bom_removal(bytes).0
    }

    /// Whether the validator gets UTF-8 that the document does not declare.
    pub fn is_transcoded(&self) -> bool {
        self.transcoder.is_some()
    }

    /// Adds to the window, and tells whether there was more to add.
    pub fn read(&mut self) -> Result<bool, Failure> {
        if self.is_at_end {
            return Ok(false);
        }
        if self.window.len() - self.filled < BLOCK {
            let dropped = self.handed_out.saturating_sub(self.history());
            self.window.copy_within(dropped..self.filled, 0);
            self.base += dropped as u64;
            self.handed_out -= dropped;
            self.filled -= dropped;
            self.make_room(BLOCK);
        }
        let length = loop {
            match self.reader.read(&mut self.window[self.filled..][..BLOCK]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result.map_err(|error| read_failure(&self.name, &error))?,
            }
        };
        self.is_at_end = length == 0;
        self.accept(length);
        Ok(!self.is_at_end)
    }

    /// How many of the bytes that have been handed out are to be kept.
    fn history(&self) -> usize {
        let whole = self.document_from(0).filter(|_| self.format.is_items()).map(<[u8]>::len);
        whole.filter(|&len| len < KEPT_WHOLE).unwrap_or(0).max(HISTORY)
    }

    /// Takes in the `length` raw bytes that lie just past the filled part.
    fn accept(&mut self, mut length: usize) {
        if let Some(transcoder) = &mut self.transcoder {
            let mut utf8 = Vec::new();
            transcoder.push(&self.window[self.filled..][..length], &mut utf8);
            length = utf8.len();
            self.make_room(length);
            self.window[self.filled..][..length].copy_from_slice(&utf8);
        }
        self.filled += length;
    }

    fn make_room(&mut self, length: usize) {
        self.window.resize(self.window.len().max(self.filled + length), 0);
    }

    /// Moves on to the next bytes, and returns where they are in [`Self::head`].
    pub fn next(&mut self) -> Result<Option<Range<usize>>, Failure> {
        while self.handed_out == self.filled && self.read()? {}
        let range = std::mem::replace(&mut self.handed_out, self.filled)..self.filled;
        Ok(Some(range).filter(|range| !range.is_empty()))
    }

    /// The encoding that the bytes at `position` contradict, if transcoding stopped there.
    pub fn contradicted(&self, position: Position) -> Option<&'static str> {
        let transcoder = self.transcoder.as_ref()?;
        (transcoder.fault()? <= position.offset).then(|| transcoder.name())
    }

    /// The offset in the stream of an index in [`Self::head`].
    pub fn offset_of(&self, index: usize) -> u64 {
        self.base + index as u64
    }

    /// What has been read from `offset` in the document or the message on, if that is still kept.
    pub fn document_from(&self, offset: u64) -> Option<&[u8]> {
        let offset = offset + self.message.map_or(0, |message| message.offset);
        self.head().get(usize::try_from(offset.checked_sub(self.base)?).ok()?..)
    }

    /// The validator's `position` as a place in the file.
    pub fn location(&self, position: Position) -> Location {
        let Position { offset, line, column, .. } = position;
        let excerpt = self.excerpt(offset).filter(|_| line > 0);
        let offset = self.transcoder.as_ref().map_or(Some(offset), |t| t.original(offset));
        Location { file: self.name.clone(), line, column, offset, excerpt }
    }

    fn excerpt(&self, offset: u64) -> Option<(String, String)> {
        let index = usize::try_from(offset.checked_sub(self.base)?).ok()?;
        let (before, after) = self.head().split_at_checked(index)?;
        let before = self.text(&before[index.saturating_sub(QUOTED)..]);
        let after = self.text(&after[..after.len().min(QUOTED)]);
        let line_ends = ['\n', '\r'];
        Some((before.rsplit(line_ends).next()?.into(), after.split(line_ends).next()?.into()))
    }
}

/// The encoding of a document that the validator decodes itself, with windows-1252 for ISO-8859-1.
fn native_encoding(head: &[u8]) -> &'static Encoding {
    let declaration = head.split(|&byte| byte == b'>').next().unwrap_or(head);
    let is_latin1 = || declaration.windows(10).any(|it| it.eq_ignore_ascii_case(b"ISO-8859-1"));
    match head {
        _ if let Some((marked, _)) = Encoding::for_bom(head) => marked,
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if head.starts_with(b"<?xml") && is_latin1() => WINDOWS_1252,
        _ => UTF_8,
    }
}

/// A damaged gzip stream is a malformed document, and one that grows too much is past a limit.
fn read_failure(name: &str, error: &io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::InvalidData => Failure::no(error.to_string()),
        io::ErrorKind::FileTooLarge => Failure::limit(error.to_string())
            .help("raise it with --max-amplification or --max-expansion"),
        _ => Failure::io("read", name, error),
    }
}
