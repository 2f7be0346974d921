//! Data items from a host's own parser.
//!
//! The engine trusts its events to make up one item. A decoder ensures that, and for a host this
//! module does, with no stack: the engine knows what is open.

use super::ItemEvent;
#[cfg(feature = "cbor")]
use crate::stream::CborDecoder;
#[cfg(feature = "json")]
use crate::stream::Digits;
use crate::{
    bytes::{array_at, tail},
    engine::items::Run,
    item::{ItemSink, Kind},
    stream::{Halt, utf8},
    validator::{Cause, Stop},
};

/// What is wrong with the content of an event.
#[derive(Clone, Copy)]
pub(in crate::validator) enum ItemError {
    Text,
    Number,
    Range,
}

impl ItemError {
    pub(in crate::validator) fn message(self) -> &'static str {
        match self {
            Self::Text => "this event's text is not UTF-8, or is cut inside a character",
            Self::Number => "this event's text is not a number of JSON",
            Self::Range => "CBOR has no such integer or simple value",
        }
    }
}

/// How far the host has come.
pub(super) struct Host {
    /// The events that have passed.
    pub count: u64,
    /// The kind of the scalar of which only pieces have come.
    unfinished: Option<Kind>,
    #[cfg(feature = "json")]
    digits: Digits,
    /// Byte strings pass through it, since they may hold items.
    #[cfg(feature = "cbor")]
    decoder: CborDecoder,
}

impl Host {
    pub(super) fn new() -> Self {
        Self {
            count: 0,
            unfinished: None,
            #[cfg(feature = "json")]
            digits: Digits::Start,
            #[cfg(feature = "cbor")]
            decoder: CborDecoder::in_array(),
        }
    }

    pub(super) fn event(&mut self, event: ItemEvent<'_>, run: &mut Run<'_>) -> Result<(), Cause> {
        if !self.is_in_order(event, run) {
            return Err(Cause::Stop(Stop::OutOfOrder));
        }
        self.check_content(event).map_err(Cause::Item)?;
        self.pass(event, run).map_err(|halt| Cause::of(halt, run.fault.into()))?;
        self.count += 1;
        Ok(())
    }

    /// Whether `event` can come here, and in this build.
    fn is_in_order(&self, event: ItemEvent<'_>, run: &Run<'_>) -> bool {
        let (ItemEvent::Whole(kind, _) | ItemEvent::Piece(kind, _)) = event else {
            let container = run.innermost().filter(|_| self.unfinished.is_none());
            return container == Some(Kind::Array)
                || container == Some(Kind::Map) && run.is_at_key();
        };
        if let Some(unfinished) = self.unfinished {
            return kind == unfinished;
        }
        let is_of_json = kind == Kind::Text || kind <= Kind::Map && !run.is_at_key();
        !run.is_complete()
            && (cfg!(feature = "cbor") || is_of_json)
            && (cfg!(feature = "json") || kind != Kind::Number)
    }

    fn check_content(&mut self, event: ItemEvent<'_>) -> Result<(), ItemError> {
        let (ItemEvent::Whole(kind, mut content) | ItemEvent::Piece(kind, mut content)) = event
        else {
            return Ok(());
        };
        match kind {
            Kind::Text => {
                while !content.is_empty() {
                    content = tail(content, utf8::decode(content).map_err(|_| ItemError::Text)?.1);
                }
            }
            #[cfg(feature = "json")]
            Kind::Number => {
                let digits =
                    content.iter().try_fold(self.digits, |so_far, &byte| so_far.after(byte));
                self.digits = match digits {
                    Some(digits) if matches!(event, ItemEvent::Piece(..)) => digits,
                    Some(digits) if digits.is_complete() => Digits::Start,
                    _ => return Err(ItemError::Number),
                };
            }
            Kind::Simple if !matches!(u64::from_be_bytes(array_at(content, 1)), ..20 | 23 | 32..256) =>
            {
                return Err(ItemError::Range);
            }
            _ => {}
        }
        Ok(())
    }

    fn pass(&mut self, event: ItemEvent<'_>, run: &mut Run<'_>) -> Result<(), Halt> {
        match event {
            ItemEvent::Whole(kind @ (Kind::Array | Kind::Map), _) => {
                return Ok(run.open(kind, None, 0)?);
            }
            ItemEvent::Whole(Kind::Tag, number) => {
                run.open(Kind::Tag, Some(1), 0)?;
                return Ok(run.scalar(Kind::Integer, number)?);
            }
            ItemEvent::Piece(kind, piece) => return self.piece(kind, piece, run),
            ItemEvent::Whole(kind, last) if kind == Kind::Bytes || self.unfinished.is_some() => {
                self.piece(kind, last, run)?;
                match self.unfinished.take() {
                    #[cfg(feature = "cbor")]
                    Some(Kind::Bytes) => self.decoder.feed(&[BREAK], run)?,
                    _ => run.close()?,
                }
            }
            ItemEvent::Whole(kind, content) => run.scalar(kind, content)?,
            ItemEvent::End => run.close()?,
        }
        // A tag ends with its item.
        while run.innermost() == Some(Kind::Tag) {
            run.close()?;
        }
        Ok(())
    }

    /// Passes a part of a scalar, which it opens if this is the first.
    fn piece(&mut self, kind: Kind, piece: &[u8], run: &mut Run<'_>) -> Result<(), Halt> {
        let is_first = self.unfinished.replace(kind).is_none();
        #[cfg(feature = "cbor")]
        if kind == Kind::Bytes {
            let start: &[u8] = if is_first { &[CHUNKED_BYTES, CHUNK] } else { &[CHUNK] };
            let parts = [start, &(piece.len() as u64).to_be_bytes(), piece];
            return parts.into_iter().try_for_each(|part| self.decoder.feed(part, run));
        }
        if is_first {
            run.open(kind, None, 0)?;
        }
        if piece.is_empty() { Ok(()) } else { Ok(run.piece(piece)?) }
    }
}

/// In CBOR, the head of a byte string of indefinite length,
#[cfg(feature = "cbor")]
const CHUNKED_BYTES: u8 = 0x5F;
/// that of one of its chunks, before a length in 8 bytes,
#[cfg(feature = "cbor")]
const CHUNK: u8 = 0x5B;
/// and its end.
#[cfg(feature = "cbor")]
const BREAK: u8 = 0xFF;
