//! Passes a decoder's events to the engine, tells a listener of those that pass, and goes on after
//! an error if the listener wants to.

use super::{Call, Place};
#[cfg(feature = "cbor")]
use crate::item::{Level, NestingSink};
use crate::{
    engine::items::Run,
    event::Refused,
    item::{ItemSink, Kind},
    validator::{Observer, Reply},
};

/// The engine, with the state that listeners need on top of it.
pub(crate) struct Driver<'a> {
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

/// A listener to data items. The provided methods that take a [`Driver`] make a decoder's call on the
/// engine, and tell the listener if it passes. As its methods, they are linked only into a program
/// that has a listener.
pub(crate) trait ItemObserver {
    /// The engine has passed `call`, and is now at `place`.
    fn passed(&mut self, call: Call<'_>, place: Place<'_>) -> Reply;

    /// The key of the member that it has refused: a byte for its kind, and its content.
    #[cfg(feature = "structs")]
    fn key_at_fault(&self) -> &[u8] {
        &[]
    }

    fn open(
        &mut self,
        driver: &mut Driver<'_>,
        kind: Kind,
        len: Option<u64>,
        spare: usize,
    ) -> Result<(), Refused> {
        driver.run.open(kind, len, spare).and_then(|()| driver.tell(Call::Open(kind), self))
    }

    fn piece(&mut self, driver: &mut Driver<'_>, bytes: &[u8]) -> Result<(), Refused> {
        driver.run.piece(bytes).and_then(|()| driver.tell(Call::Piece(bytes), self))
    }

    fn close(&mut self, driver: &mut Driver<'_>) -> Result<(), Refused> {
        let kind = driver.run.innermost().unwrap_or(Kind::Null);
        driver.run.close().and_then(|()| driver.tell(Call::Close(kind), self))
    }

    fn scalar(
        &mut self,
        driver: &mut Driver<'_>,
        kind: Kind,
        content: &[u8],
    ) -> Result<(), Refused> {
        driver
            .run
            .scalar(kind, content)
            .and_then(|()| driver.tell(Call::Scalar(kind, content), self))
    }

    #[cfg(feature = "cbor")]
    fn outer_piece(&mut self, driver: &mut Driver<'_>, level: Level, bytes: &[u8]) {
        driver.run.outer_piece(level, bytes);
        if let Some((_, is_in_key)) = driver.embedding.filter(|&(string, _)| string == level) {
            let place = Place::Given { innermost: Kind::Bytes, is_in_key, is_at_key: false };
            // A piece is never refused.
            _ = self.passed(Call::Piece(bytes), place);
        }
    }
}

impl Driver<'_> {
    fn tell(
        &mut self,
        call: Call<'_>,
        observer: &mut (impl ItemObserver + ?Sized),
    ) -> Result<(), Refused> {
        #[cfg(feature = "cbor")]
        if self.is_embedded(call) {
            return Ok(());
        }
        observer.passed(call, Place::Of(&self.run)).map_err(|_limit| {
            #[cfg(feature = "structs")]
            self.run.refuse_misfit(_limit, call.ends_item().then(|| observer.key_at_fault()));
            Refused
        })
    }

    /// Whether `call` is for the items inside a byte string.
    #[cfg(feature = "cbor")]
    fn is_embedded(&mut self, call: Call<'_>) -> bool {
        let Self { run, embedding, .. } = self;
        embedding.take_if(|(string, _)| run.level() < *string);
        if embedding.is_none() && matches!(call, Call::Open(Kind::Bytes)) && run.is_embedding() {
            *embedding = Some((run.level(), run.is_in_key()));
            return false;
        }
        // Once its items have been abandoned, the string's own bytes come as plain pieces.
        embedding.is_some_and(|(string, _)| run.level() > string || !matches!(call, Call::Piece(_)))
    }
}

/// The sink that a decoder pushes into. It lives for one call, as the listener is borrowed for that.
pub(super) struct ObservedSink<'h, 'a> {
    pub driver: &'h mut Driver<'a>,
    /// The listener, while it gets events.
    of_events: Option<&'h mut dyn Observer>,
    /// The listener, while it gets only errors.
    #[cfg(feature = "recovery")]
    of_errors: Option<&'h mut dyn Observer>,
    #[cfg(feature = "fast")]
    refusal: Option<super::skim::Refusal>,
}

impl<'h, 'a> ObservedSink<'h, 'a> {
    #[inline(always)]
    pub(super) fn new(
        driver: &'h mut Driver<'a>,
        mut observer: Option<&'h mut dyn Observer>,
    ) -> Self {
        let has_failed = cfg!(feature = "recovery") && driver.has_failed;
        Self {
            driver,
            of_events: observer.take_if(|observer| !has_failed && observer.wants_events()),
            #[cfg(feature = "recovery")]
            of_errors: observer,
            #[cfg(feature = "fast")]
            refusal: None,
        }
    }

    /// Tells the listener if a root is to begin. An item that it has refused on the short cuts comes
    /// here a second time, and is refused where the decoder knows its place.
    #[inline(always)]
    fn before_item(&mut self) -> Result<(), Refused> {
        #[cfg(feature = "structs")]
        if let Some(observer) = &mut self.of_events {
            #[cfg(feature = "fast")]
            if let Some((limit, ends_item)) = self.refusal {
                self.driver.run.refuse_misfit(limit, ends_item.then(|| observer.key_at_fault()));
                return Err(Refused);
            }
            if self.driver.run.innermost().is_none() {
                observer.begin(Some(self.driver.run.checksum()));
            }
        }
        Ok(())
    }

    /// Whether the short cuts may be taken. With a listener, a root does not take them, and nor do
    /// embedded items, of which a listener hears nothing.
    #[cfg(feature = "fast")]
    #[inline(always)]
    fn may_skim(&self) -> bool {
        #[cfg(feature = "cbor")]
        let is_embedded = self.driver.embedding.is_some();
        #[cfg(not(feature = "cbor"))]
        let is_embedded = false;
        self.of_events.is_none()
            || self.refusal.is_none() && !is_embedded && self.driver.run.innermost().is_some()
    }
}

impl ItemSink for ObservedSink<'_, '_> {
    #[inline(always)]
    fn open(&mut self, kind: Kind, len: Option<u64>, spare: usize) -> Result<(), Refused> {
        self.before_item()?;
        match &mut self.of_events {
            Some(observer) => observer.open(self.driver, kind, len, spare),
            None => self.driver.run.open(kind, len, spare),
        }
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn piece(&mut self, bytes: &[u8]) -> Result<(), Refused> {
        match &mut self.of_events {
            Some(observer) => observer.piece(self.driver, bytes),
            None => self.driver.run.piece(bytes),
        }
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn close(&mut self) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        self.before_item()?;
        match &mut self.of_events {
            Some(observer) => observer.close(self.driver),
            None => self.driver.run.close(),
        }
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn scalar(&mut self, kind: Kind, content: &[u8]) -> Result<(), Refused> {
        self.before_item()?;
        match &mut self.of_events {
            Some(observer) => observer.scalar(self.driver, kind, content),
            None => self.driver.run.scalar(kind, content),
        }
    }

    #[cfg(feature = "fast")]
    #[inline(always)]
    fn skim(&mut self) -> Option<impl crate::item::Skim> {
        self.may_skim().then_some(())?;
        let observer = self.of_events.as_deref_mut().map(|observer| observer as _);
        Some(super::skim::Observed::new(self.driver.run.skim()?, observer, &mut self.refusal))
    }

    #[inline(always)]
    fn innermost(&self) -> Option<Kind> {
        self.driver.run.innermost()
    }

    #[cfg(feature = "recovery")]
    #[cold]
    fn recover(&mut self, at: crate::event::Position) -> bool {
        use crate::validator::{Report, report::Origin};
        // After an error some items are skipped, so no more events are passed on.
        self.of_errors = self.of_errors.take().or(self.of_events.take());
        let run = &mut self.driver.run;
        let goes_on = run.can_recover()
            && self.of_errors.as_mut().is_some_and(|observer| {
                observer.error(&Report::new(run.fault.into(), at, Origin::PendingItem(run)))
            });
        if goes_on {
            run.recover();
            self.driver.has_failed = true;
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

    #[cfg(feature = "fast")]
    #[inline(always)]
    fn skim_any(&mut self) -> Option<impl crate::item::Skim> {
        self.may_skim().then_some(())?;
        let observer = self.of_events.as_deref_mut().map(|observer| observer as _);
        Some(super::skim::Observed::new(self.driver.run.skim_any()?, observer, &mut self.refusal))
    }

    fn outer_piece(&mut self, level: Level, bytes: &[u8]) {
        match &mut self.of_events {
            Some(observer) => observer.outer_piece(self.driver, level, bytes),
            None => self.driver.run.outer_piece(level, bytes),
        }
    }

    #[inline(always)]
    fn abandon(&mut self, level: Level) -> Result<(), Refused> {
        self.driver.run.abandon(level)
    }
}
