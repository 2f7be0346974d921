//! Tells a listener of the events that take the engine's short cuts.
//!
//! A short cut can only decline an event, and the engine has taken one by the time that a listener
//! refuses it. So the refusal is noted and the event declined. The decoder then offers it to the sink
//! itself, which refuses it unseen.

use super::{ItemEvent, ItemObserver};
use crate::item::{Kind, Skim};

/// The listener's reason, and whether the event ended a scalar.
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

    #[inline(always)]
    fn tell(&mut self, event: ItemEvent<'_>, is_key: bool) -> Option<()> {
        let Some(observer) = &mut self.observer else { return Some(()) };
        let heard = observer.item(event, is_key);
        heard.map_err(|limit| *self.refusal = Some((limit, event.ends_scalar()))).ok()
    }
}

// The short cuts open no key, so only a scalar can be one.
impl<S: Skim> Skim for Observed<'_, S> {
    #[inline(always)]
    fn key(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        self.engine.key(kind, content)?;
        match kind {
            Kind::Integer if self.innermost() == Some(Kind::Tag) => {
                self.tell(ItemEvent::Whole(Kind::Tag, content), false)
            }
            _ => self.tell(ItemEvent::Whole(kind, content), true),
        }
    }

    #[inline(always)]
    fn value(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        self.engine.value(kind, content)?;
        self.tell(ItemEvent::Whole(kind, content), false)
    }

    #[inline(always)]
    fn item(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        self.engine.item(kind, content)?;
        self.tell(ItemEvent::Whole(kind, content), false)
    }

    #[inline(always)]
    fn scalar(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        let is_key = self.engine.is_at_key();
        self.engine.scalar(kind, content)?;
        self.tell(ItemEvent::Whole(kind, content), is_key)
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
        if kind == Kind::Tag { Some(()) } else { self.tell(ItemEvent::Whole(kind, &[]), false) }
    }

    #[inline(always)]
    fn close(&mut self) -> Option<()> {
        let is_tag = self.engine.innermost() == Some(Kind::Tag);
        self.engine.close()?;
        if is_tag { Some(()) } else { self.tell(ItemEvent::End, false) }
    }

    #[inline(always)]
    fn innermost(&self) -> Option<Kind> {
        self.engine.innermost()
    }
}
