//! Tells a listener of the events that take the engine's short cuts.
//!
//! A short cut can only decline an event, and the engine has taken one by the time that a listener
//! refuses it. So the refusal is noted and the event declined. The decoder then offers it to the sink
//! itself, which refuses it unseen.

use super::{Call, ItemObserver, Place};
use crate::item::{Kind, Skim};

/// The listener's reason, and whether the event ended an item.
#[cfg(feature = "structs")]
pub(super) type Refusal = (crate::event::Limit, bool);
#[cfg(not(feature = "structs"))]
pub(super) type Refusal = (core::convert::Infallible, bool);

/// The engine's short cuts, with any listener.
pub(super) struct Observed<'o, S> {
    engine: S,
    observer: Option<&'o mut dyn ItemObserver>,
    refusal: &'o mut Option<Refusal>,
}

impl<'o, S: Skim> Observed<'o, S> {
    #[inline(always)]
    pub(super) fn new(
        engine: S,
        observer: Option<&'o mut dyn ItemObserver>,
        refusal: &'o mut Option<Refusal>,
    ) -> Self {
        Self { engine, observer, refusal }
    }

    /// `call` is a function so that nothing is built where there is no listener.
    #[inline(always)]
    fn tell<'e>(&mut self, call: impl FnOnce() -> Call<'e>) -> Option<()> {
        let Some(observer) = &mut self.observer else { return Some(()) };
        let (call, innermost) = (call(), self.engine.innermost().unwrap_or(Kind::Null));
        // The short cuts open no key.
        let place =
            Place::Given { innermost, is_in_key: false, is_at_key: self.engine.is_at_key() };
        let reply = observer.passed(call, place);
        reply.map_err(|limit| *self.refusal = Some((limit, call.ends_item()))).ok()
    }
}

impl<S: Skim> Skim for Observed<'_, S> {
    #[inline(always)]
    fn key(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        self.engine.key(kind, content)?;
        self.tell(|| Call::Scalar(kind, content))
    }

    #[inline(always)]
    fn value(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        self.engine.value(kind, content)?;
        self.tell(|| Call::Scalar(kind, content))
    }

    #[inline(always)]
    fn item(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        self.engine.item(kind, content)?;
        self.tell(|| Call::Scalar(kind, content))
    }

    #[inline(always)]
    fn scalar(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        self.engine.scalar(kind, content)?;
        self.tell(|| Call::Scalar(kind, content))
    }

    #[inline(always)]
    fn spare(&mut self, len: usize) -> &mut [u8] {
        self.engine.spare(len)
    }

    #[inline(always)]
    fn ignores(&self, kind: Kind) -> bool {
        self.observer.is_none() && self.engine.ignores(kind)
    }

    #[inline(always)]
    fn ignored_levels(&self, kind: Kind) -> usize {
        if self.observer.is_none() { self.engine.ignored_levels(kind) } else { 0 }
    }

    #[inline(always)]
    fn pass_over(&mut self, levels: usize) {
        self.engine.pass_over(levels);
    }

    #[inline(always)]
    fn open(&mut self, kind: Kind, len: Option<u64>, spare: usize) -> Option<()> {
        self.engine.open(kind, len, spare)?;
        self.tell(|| Call::Open(kind))
    }

    #[inline(always)]
    fn close(&mut self) -> Option<()> {
        let kind = self.engine.innermost().unwrap_or(Kind::Null);
        self.engine.close()?;
        self.tell(|| Call::Close(kind))
    }

    #[inline(always)]
    fn innermost(&self) -> Option<Kind> {
        self.engine.innermost()
    }
}
