//! Between a source of XML events and the engine: depth, complements, listeners and recovery.

use super::listener::Observer;
use crate::{
    engine::{Fault, Violation, hedge::Run},
    event::{
        Aside, Context, Declarations, Entity, Limit, Name, NamespaceId, Position, Refused, Sink,
    },
    image::{Flag, Layout, ROOMY, names::Label, notes::Topic},
};

/// The value of [`Judge::muted_at`] while the engine sees every event.
const NEVER: usize = usize::MAX;

/// The engine, and how much of the document it is to see.
pub(super) struct Judge<'a> {
    pub run: Run<'a>,
    pub depth: usize,
    most_depth: usize,
    /// The depth from which events are kept from the engine.
    muted_at: usize,
    is_complement: bool,
    /// Whether the schema has rejected the document, which has gone on all the same.
    pub has_failed: bool,
    /// Why the last event was refused.
    pub fault: Fault,
}

impl<'a> Judge<'a> {
    pub(super) fn new(run: Run<'a>, most_depth: usize, is_complement: bool) -> Self {
        Self {
            run,
            depth: 0,
            most_depth,
            muted_at: 0,
            is_complement,
            has_failed: false,
            fault: Limit::Depth.into(),
        }
    }

    pub(super) fn reset(&mut self) {
        self.run.reset();
        (self.depth, self.has_failed) = (0, false);
        self.muted_at = if self.run.image.layout() == Layout::Empty { 0 } else { NEVER };
    }

    /// Whether the schema has rejected the document and the complement was asked for.
    pub(super) fn has_escaped(&self) -> bool {
        self.is_complement && self.has_failed
    }

    /// Passes an event to the engine, unless it is muted.
    #[cfg_attr(feature = "fast", inline(always))]
    fn pass(
        &mut self,
        event: impl FnOnce(&mut Run<'a>) -> Result<(), Fault>,
    ) -> Result<(), Refused> {
        if self.depth >= self.muted_at {
            return Ok(());
        }
        #[cfg(feature = "fast")]
        self.run.pause();
        event(&mut self.run).or_else(|fault| self.refuse(fault))
    }

    #[cold]
    fn refuse(&mut self, fault: Fault) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        self.run.pause();
        #[cfg(feature = "sets")]
        let fault = self.run.blame(fault);
        if self.is_complement && matches!(fault, Fault::Invalid(_)) {
            // Whatever follows is accepted, if it is well-formed.
            (self.muted_at, self.has_failed) = (0, true);
            return Ok(());
        }
        self.fault = fault;
        Err(Refused)
    }
}

/// A judge, and whoever listens, for the length of one call.
pub(super) struct Hearing<'h, 'a> {
    pub judge: &'h mut Judge<'a>,
    observer: Option<&'h mut dyn Observer>,
    tells_events: bool,
}

impl<'h, 'a> Hearing<'h, 'a> {
    pub(super) fn new(judge: &'h mut Judge<'a>, observer: Option<&'h mut dyn Observer>) -> Self {
        let tells_events = observer.as_ref().is_some_and(|observer| observer.wants_events());
        #[cfg(feature = "fast")]
        if tells_events {
            judge.run.pause();
        }
        Self { judge, observer, tells_events }
    }

    #[cfg_attr(feature = "fast", cold, inline(never))]
    fn pass_start(&mut self, name: &Name<'_>) -> Result<(), Refused> {
        if self.judge.depth >= self.judge.most_depth {
            return self.judge.refuse(Limit::Depth.into());
        }
        self.judge.depth += 1;
        self.judge.pass(|run| run.start(name))?;
        if let Some(observer) = self.audience(true) {
            observer.start(name);
        }
        Ok(())
    }

    #[cfg_attr(feature = "fast", cold, inline(never))]
    fn pass_attribute(
        &mut self,
        name: &Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Result<(), Refused> {
        self.judge.pass(|run| run.attribute(name, value, context))?;
        if let Some(observer) = self.audience(true) {
            observer.attribute(name, value);
        }
        Ok(())
    }

    #[cfg_attr(feature = "fast", cold, inline(never))]
    fn pass_open(&mut self, context: &dyn Context) -> Result<(), Refused> {
        self.judge.pass(|run| run.open(context))?;
        self.audience(false);
        Ok(())
    }

    #[cfg_attr(feature = "fast", cold, inline(never))]
    fn pass_text(&mut self, text: &[u8], last: bool, context: &dyn Context) -> Result<(), usize> {
        let mut index = 0;
        let judge = |run: &mut Run<'a>| {
            run.text(text, last, context).map_err(|(fault, at)| {
                index = at;
                fault
            })
        };
        self.judge.pass(judge).map_err(|Refused| index)?;
        if let Some(observer) = self.audience(false) {
            observer.text(text);
        }
        Ok(())
    }

    #[cfg_attr(feature = "fast", cold, inline(never))]
    fn pass_end(&mut self, name: &Name<'_>, context: &dyn Context) -> Result<(), Refused> {
        let judge = &mut *self.judge;
        let verdict = judge.pass(|run| run.end(context));
        if cfg!(feature = "recovery") && judge.depth == judge.muted_at {
            judge.muted_at = NEVER;
        }
        judge.depth = judge.depth.saturating_sub(1);
        verdict?;
        if judge.depth == 0 && judge.is_complement && !judge.has_failed {
            judge.fault = Violation::Excluded.into();
            return Err(Refused);
        }
        if let Some(observer) = self.audience(false) {
            observer.end(name);
        }
        Ok(())
    }

    /// Whoever wants to hear that an event has passed. If nobody does, the engine may take the next
    /// one by a short cut.
    #[inline(always)]
    fn audience(&mut self, _is_in_tag: bool) -> Option<&mut (dyn Observer + 'h)> {
        if self.tells_events {
            // What passes after an error has gaps, and where they lie can depend on the chunks.
            let is_whole = self.judge.is_complement || !self.judge.has_failed;
            return self
                .observer
                .as_deref_mut()
                .filter(|_| is_whole || !cfg!(feature = "recovery"));
        }
        #[cfg(feature = "fast")]
        if self.judge.depth < self.judge.muted_at {
            self.judge.run.resume(_is_in_tag);
        }
        None
    }
}

impl<'a> Sink<'a> for Hearing<'_, 'a> {
    fn namespace(&self, uri: &[u8]) -> NamespaceId {
        NamespaceId(self.judge.run.image.namespace(uri).0)
    }

    fn wants_namespace_declarations(&self) -> bool {
        self.judge.run.image.has(Flag::Dtd)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn goes_first(&self, name: Name<'_>) -> bool {
        self.judge.run.is_xsi(name) && name.local == b"type"
    }

    #[inline(always)]
    fn start(&mut self, name: Name<'_>) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if self.judge.depth < self.judge.most_depth
            && let Some(verdict) = self.judge.run.quick_start(name)
        {
            self.judge.depth += 1;
            return verdict.or_else(|fault| self.judge.refuse(fault));
        }
        self.pass_start(lend(&name, &{ name }))
    }

    #[inline(always)]
    fn attribute(
        &mut self,
        name: Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if let Some(verdict) = self.judge.run.quick_attribute(name, value, context) {
            return verdict.or_else(|fault| self.judge.refuse(fault));
        }
        self.pass_attribute(lend(&name, &{ name }), value, context)
    }

    #[inline(always)]
    fn open(&mut self, context: &dyn Context) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if self.judge.run.quick_open().is_some() {
            return Ok(());
        }
        self.pass_open(context)
    }

    #[inline(always)]
    fn text(&mut self, text: &[u8], last: bool, context: &dyn Context) -> Result<(), usize> {
        #[cfg(feature = "fast")]
        if self.judge.run.quick_text(text, last, context).is_some() {
            return Ok(());
        }
        self.pass_text(text, last, context)
    }

    fn aside(&mut self, aside: Aside) -> Result<(), Refused> {
        self.judge.pass(|run| run.aside(aside))
    }

    #[inline(always)]
    fn end(&mut self, name: Name<'_>, context: &dyn Context) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if self.quick_end() {
            return Ok(());
        }
        #[cfg(all(feature = "fast", feature = "identity"))]
        if let Some(verdict) = self.judge.run.quick_end_in_scope(context) {
            self.judge.depth = self.judge.depth.wrapping_sub(1);
            return verdict.or_else(|fault| self.judge.refuse(fault));
        }
        self.pass_end(lend(&name, &{ name }), context)
    }

    #[cfg(feature = "fast")]
    #[inline(always)]
    fn quick_end(&mut self) -> bool {
        let ended = self.judge.run.quick_end();
        ended.map(|()| self.judge.depth = self.judge.depth.wrapping_sub(1)).is_some()
    }

    #[cfg(not(feature = "recovery"))]
    fn recover<'p>(&mut self, _: Position, _: impl Iterator<Item = &'p [u8]> + Clone) -> bool {
        false
    }

    #[cfg(feature = "recovery")]
    #[cold]
    fn recover<'p>(&mut self, at: Position, path: impl Iterator<Item = &'p [u8]> + Clone) -> bool {
        use super::{Report, Stop, report::Scene};
        use crate::engine::hedge::Recovered;
        let (judge, Some(observer)) = (&mut *self.judge, &mut self.observer) else { return false };
        let (Fault::Invalid(first), false) = (judge.fault, judge.is_complement) else {
            return false;
        };
        let mut next = Some(first);
        while let Some(violation) = next {
            judge.fault = violation.into();
            let scene = Scene::Pending(&judge.run, &|each| path.clone().for_each(each));
            if !observer.error(&Report::new(Stop::Invalid(violation), at, scene)) {
                return false;
            }
            next = judge.run.next_violation();
        }
        judge.has_failed = true;
        if judge.run.recover(first) == Recovered::AfterElement {
            judge.muted_at = judge.depth;
        }
        true
    }
}

/// With `fast` only a copy of a name is lent to a call, so that the short cuts keep the name
/// in registers. Without it there is no stack to spare for the copy.
#[inline(always)]
fn lend<'r, 'n>(name: &'r Name<'n>, copy: &'r Name<'n>) -> &'r Name<'n> {
    if ROOMY { copy } else { name }
}

impl<'a> Declarations<'a> for Hearing<'_, 'a> {
    fn is_validating(&self) -> bool {
        self.judge.run.image.layout() != Layout::Empty
    }

    fn stand_for_external_subset(&self) -> bool {
        self.judge.run.image.has(Flag::Dtd) | self.include_internal_subset()
    }

    fn include_internal_subset(&self) -> bool {
        self.judge.run.image.has(Flag::InternalSubset)
    }

    fn entity(&self, name: &[u8]) -> Option<Entity<'a>> {
        self.judge.run.image.entity(name)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn has_defaults(&self) -> bool {
        self.tells_events || self.judge.run.image.has(Flag::DefaultsMatter)
    }

    fn attribute_default(&self, element: &[u8], index: usize) -> Option<(&'a [u8], &'a [u8])> {
        let image = &self.judge.run.image;
        let note = image.note_on_name(Topic::DtdDefault, element, index)?;
        Some((image.spelling(Label(note.detail)).1, note.bytes))
    }
}
