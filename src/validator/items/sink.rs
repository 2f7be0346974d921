//! Passes a decoder's events to the engine, tells a listener of those that pass, and goes on after
//! an error if the listener wants to.
//!
//! A listener sees the document and not the schema's view of it: a tag is one event, and a byte
//! string is its bytes whether or not the engine also gets the items inside it.

use super::ItemEvent;
#[cfg(feature = "cbor")]
use crate::item::{Level, NestingSink};
use crate::{
    engine::items::Run,
    event::Refused,
    item::{ItemSink, Kind},
    validator::listener::Observer,
};

/// The engine, with the state that listeners need on top of it.
pub(in crate::validator) struct Driver<'a> {
    pub run: Run<'a>,
    /// Whether the schema has rejected the document, and a listener chose to go on.
    pub has_failed: bool,
    /// The outermost open byte string whose items are being decoded, if a listener gets events,
    /// and whether it is a key.
    #[cfg(feature = "cbor")]
    embedding: Option<(Level, bool)>,
}

impl<'a> Driver<'a> {
    #[inline(always)]
    pub(super) fn new(run: Run<'a>) -> Self {
        Self {
            run,
            has_failed: false,
            #[cfg(feature = "cbor")]
            embedding: None,
        }
    }

    pub(super) fn reset(&mut self) {
        self.run.reset();
        self.has_failed = false;
        #[cfg(feature = "cbor")]
        self.embedding.take();
    }
}

/// What the engine has just passed.
#[derive(Clone, Copy)]
enum Passed<'e> {
    Open(Kind),
    Piece(&'e [u8]),
    Close(Kind),
    Scalar(Kind, &'e [u8]),
}

/// The sink that a decoder pushes into. It lives for one call, as the listener is borrowed for that.
pub(super) struct ObservedSink<'h, 'a> {
    pub driver: &'h mut Driver<'a>,
    observer: Option<&'h mut dyn Observer>,
    forwards_events: bool,
}

impl<'h, 'a> ObservedSink<'h, 'a> {
    #[inline]
    pub(super) fn new(driver: &'h mut Driver<'a>, observer: Option<&'h mut dyn Observer>) -> Self {
        let forwards_events =
            !driver.has_failed && observer.as_ref().is_some_and(|observer| observer.wants_events());
        Self { driver, observer, forwards_events }
    }

    #[inline(always)]
    fn after(&mut self, passed: Passed<'_>) -> Result<(), Refused> {
        if self.forwards_events {
            self.forward(passed);
        }
        Ok(())
    }

    #[inline(never)]
    fn forward(&mut self, passed: Passed<'_>) {
        #[cfg(feature = "cbor")]
        if self.is_embedded(passed) {
            return;
        }
        let run = &self.driver.run;
        let innermost = run.innermost().unwrap_or(Kind::Null);
        let has_ended_key = innermost.has_members() && !run.is_at_key();
        let (event, is_key) = match passed {
            Passed::Open(kind @ (Kind::Array | Kind::Map)) => {
                (ItemEvent::Whole(kind, &[]), run.is_in_key())
            }
            Passed::Open(_) | Passed::Close(Kind::Tag) => return,
            Passed::Piece(piece) => (ItemEvent::Piece(innermost, piece), run.is_in_key()),
            Passed::Close(Kind::Array | Kind::Map) => (ItemEvent::End, has_ended_key),
            Passed::Close(kind) => (ItemEvent::Whole(kind, &[]), has_ended_key),
            Passed::Scalar(_, number) if innermost == Kind::Tag && has_ended_key => {
                (ItemEvent::Whole(Kind::Tag, number), run.is_in_key())
            }
            Passed::Scalar(kind, content) => (ItemEvent::Whole(kind, content), has_ended_key),
        };
        if let Some(observer) = &mut self.observer {
            observer.item(event, is_key);
        }
    }

    /// Whether `passed` is an event of the items inside a byte string.
    #[cfg(feature = "cbor")]
    fn is_embedded(&mut self, passed: Passed<'_>) -> bool {
        let Driver { run, embedding, .. } = &mut *self.driver;
        embedding.take_if(|(string, _)| run.level() < *string);
        if matches!(passed, Passed::Open(Kind::Bytes)) && run.is_embedding() {
            embedding.get_or_insert((run.level(), run.is_in_key()));
        }
        // Once its items have been abandoned, the string's own bytes come as plain pieces.
        embedding
            .is_some_and(|(string, _)| run.level() > string || !matches!(passed, Passed::Piece(_)))
    }
}

impl ItemSink for ObservedSink<'_, '_> {
    #[cfg_attr(feature = "fast", inline(always))]
    fn open(&mut self, kind: Kind, len: Option<u64>, spare: usize) -> Result<(), Refused> {
        self.driver.run.open(kind, len, spare)?;
        self.after(Passed::Open(kind))
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn piece(&mut self, bytes: &[u8]) -> Result<(), Refused> {
        self.driver.run.piece(bytes)?;
        self.after(Passed::Piece(bytes))
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn close(&mut self) -> Result<(), Refused> {
        let kind = if self.forwards_events { self.innermost() } else { None };
        self.driver.run.close()?;
        kind.map_or(Ok(()), |kind| self.after(Passed::Close(kind)))
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn scalar(&mut self, kind: Kind, content: &[u8]) -> Result<(), Refused> {
        self.driver.run.scalar(kind, content)?;
        self.after(Passed::Scalar(kind, content))
    }

    #[inline(always)]
    fn innermost(&self) -> Option<Kind> {
        self.driver.run.innermost()
    }

    #[cfg(feature = "recovery")]
    #[cold]
    fn recover(&mut self, at: crate::event::Position) -> bool {
        use crate::validator::{Report, report::Origin};
        let run = &mut self.driver.run;
        let goes_on = run.can_recover()
            && self.observer.as_mut().is_some_and(|observer| {
                observer.error(&Report::new(run.fault.into(), at, Origin::PendingItem(run)))
            });
        if goes_on {
            run.recover();
            (self.driver.has_failed, self.forwards_events) = (true, false);
        }
        goes_on
    }
}

#[cfg(feature = "cbor")]
impl NestingSink for ObservedSink<'_, '_> {
    #[inline(always)]
    fn level(&self) -> Level {
        self.driver.run.level()
    }

    #[inline(always)]
    fn parent(&self, level: Level) -> Level {
        self.driver.run.parent(level)
    }

    #[inline(always)]
    fn kind(&self, level: Level) -> Option<Kind> {
        self.driver.run.kind(level)
    }

    #[inline(always)]
    fn spare(&mut self, level: Level, len: usize) -> &mut [u8] {
        self.driver.run.spare(level, len)
    }

    #[inline(always)]
    fn is_embedding(&self) -> bool {
        self.driver.run.is_embedding()
    }

    fn outer_piece(&mut self, level: Level, bytes: &[u8]) {
        self.driver.run.outer_piece(level, bytes);
        if self.forwards_events
            && let Some((string, is_key)) = self.driver.embedding
            && string == level
            && let Some(observer) = &mut self.observer
        {
            observer.item(ItemEvent::Piece(Kind::Bytes, bytes), is_key);
        }
    }

    #[inline(always)]
    fn abandon(&mut self, level: Level) -> Result<(), Refused> {
        self.driver.run.abandon(level)
    }
}
