//! A document as it streams by, with enough of the past kept to quote the line of a fault.

use std::{
    borrow::Cow,
    io::{self, Read},
    ops::Range,
    path::Path,
};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use treegate::Position;

use crate::{
    failure::Failure,
    finding::Spot,
    read,
    transcode::{Charset, Transcoder},
};

/// The most that is asked of the operating system at once.
const BLOCK: usize = 128 << 10;
/// What is kept of the bytes that have been handed out.
const HISTORY: usize = 16 << 10;
/// What is quoted on each side of a place. Even, for UTF-16.
const QUOTED: usize = 512;

/// A document that is being read.
pub struct Input {
    /// Its name in messages.
    pub name: String,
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
}

impl Input {
    /// Opens `path`, or standard input for `-`, and reads enough to know the encoding.
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let name = read::name(path);
        let mut input = Self {
            reader: read::open(path).map_err(|error| Failure::io("read", &name, &error))?,
            name,
            window: vec![0; 2 * BLOCK],
            base: 0,
            handed_out: 0,
            filled: 0,
            is_at_end: false,
            encoding: UTF_8,
            transcoder: None,
        };
        while Charset::needs_more(input.head()) && input.read()? {}
        match Charset::of(input.head()) {
            Charset::Core(encoding) => input.encoding = encoding,
            Charset::Foreign(encoding) => {
                input.transcoder = Some(Transcoder::new(encoding));
                let length = std::mem::take(&mut input.filled);
                input.accept(length);
            }
        }
        Ok(input)
    }

    /// What has been read, while nothing has been handed out.
    pub fn head(&self) -> &[u8] {
        &self.window[..self.filled]
    }

    /// [`Self::head`] as text, without a byte-order mark.
    pub fn head_text(&self) -> Cow<'_, str> {
        self.text(self.head())
    }

    fn text<'b>(&self, bytes: &'b [u8]) -> Cow<'b, str> {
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
            let dropped = self.handed_out.saturating_sub(HISTORY);
            self.window.copy_within(dropped..self.filled, 0);
            self.base += dropped as u64;
            self.handed_out -= dropped;
            self.filled -= dropped;
            self.make_room(BLOCK);
        }
        let length = loop {
            match self.reader.read(&mut self.window[self.filled..][..BLOCK]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result.map_err(|error| Failure::io("read", &self.name, &error))?,
            }
        };
        self.is_at_end = length == 0;
        self.accept(length);
        Ok(!self.is_at_end)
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
        (transcoder.fault? <= position.offset).then(|| transcoder.encoding().name())
    }

    /// The validator's `position` as a place in the file.
    pub fn spot(&self, position: Position) -> Spot {
        let Position { offset, line, column, .. } = position;
        let excerpt = self.excerpt(offset).filter(|_| line > 0);
        let offset = self.transcoder.as_ref().map_or(Some(offset), |t| t.original(offset));
        Spot { file: self.name.clone(), line, column, offset, excerpt }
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
