//! Passes XML events to the engine, and adds the depth limit, complements, listeners and recovery.
//!
//! The engine only says whether an event is allowed. Complements and recovery both need the document
//! to go on after a refusal, and both get that by skipping events from some depth on.
//!
//! Suppose that the schema refuses `b` in `<a><b><c/></b><d/></a>`. With recovery, the error goes to
//! the listener, events are skipped from depth 2 until `</b>`, and the engine goes on with `d`. For a
//! complement, events are skipped from depth 0, so the rest only has to be well-formed; and a
//! document that the engine accepts to its end is the one that is refused.
//!
//! Each event costs a few comparisons here. With `fast`, it is first offered to the engine's
//! `quick_` methods, and takes the general path, the `pass_` methods, only if they decline it.

use super::{Observer, Reply, pool::Pool};
#[cfg(feature = "fast")]
use crate::event::Started;
use crate::{
    engine::{Fault, Violation, hedge::Run},
    event::{
        Context, Declarations, Demand, Entity, Limit, Name, NamespaceId, OtherMarkup, Position,
        Refused, Sink,
    },
    image::{Flag, Layout, ROOMY, Section, names::Label, notes::Topic},
};

/// The value of [`Driver::skip_from`] while the engine sees every event.
const NEVER: usize = usize::MAX;

/// The engine, with the state that depth limits, complements and recovery need on top of it.
pub(super) struct Driver<'a> {
    pub run: Run<'a>,
    pub depth: usize,
    max_depth: usize,
    /// Events at this depth or deeper are not passed to the engine.
    skip_from: usize,
    is_complement: bool,
    /// Whether the schema has rejected the document, which has gone on all the same.
    pub has_failed: bool,
    /// Why the last event was refused.
    pub fault: Fault,
    /// Whether the run and its source of events share their memory as a [`Pool`].
    pub is_pooled: bool,
    /// The most bytes of a pool that have been in use since the last reset.
    pub high_water_mark: usize,
    #[cfg(feature = "fast")]
    table_reserve: usize,
}

impl<'a> Driver<'a> {
    pub(super) fn new(
        run: Run<'a>,
        max_depth: usize,
        is_complement: bool,
        is_pooled: bool,
    ) -> Self {
        Self {
            #[cfg(feature = "fast")]
            table_reserve: super::pool::table_reserve(&run.image),
            run,
            depth: 0,
            max_depth,
            skip_from: 0,
            is_complement,
            has_failed: false,
            fault: Limit::Depth.into(),
            is_pooled,
            high_water_mark: 0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.run.reset();
        (self.depth, self.has_failed, self.high_water_mark) = (0, false, 0);
        self.skip_from = if self.run.image.layout() == Layout::Empty { 0 } else { NEVER };
    }

    /// Keeps all events from the engine until the next reset. None of them is then an error.
    #[cfg(all(feature = "sequences", feature = "xml"))]
    pub(super) fn skip_all(&mut self) {
        #[cfg(feature = "fast")]
        self.run.pause();
        (self.skip_from, self.has_failed) = (0, self.is_complement);
    }

    /// Whether the schema has rejected the document and the complement was asked for.
    pub(super) fn is_in_complement(&self) -> bool {
        self.is_complement && self.has_failed
    }

    /// Identifies the language that is accepted: the image's checksum, or another for its complement.
    #[cfg(feature = "structs")]
    pub(super) fn checksum(&self) -> u32 {
        self.run.image.checksum() ^ u32::from(self.is_complement)
    }

    /// The last step of the path to a value that did not fit, if that is an attribute's.
    #[cfg(feature = "structs")]
    pub(super) fn attribute_at_fault(&self) -> Option<&[u8]> {
        let is_overflow = matches!(self.fault, Fault::Limit(Limit::Field | Limit::List));
        Some(self.run.found.all()).filter(|name| is_overflow && !name.is_empty())
    }

    /// Refuses an event that the observer has refused. An attribute comes with its name.
    #[inline(always)]
    fn check_reply(&mut self, reply: Reply, _attribute: Option<&[u8]>) -> Result<(), Refused> {
        reply.map_err(|_limit| {
            #[cfg(feature = "structs")]
            self.note_overflow(_limit, _attribute);
            Refused
        })
    }

    #[cfg(feature = "structs")]
    #[cold]
    fn note_overflow(&mut self, limit: Limit, attribute: Option<&[u8]>) {
        self.fault = limit.into();
        self.run.found.set(if attribute.is_some() { b"@" } else { b"" }, attribute.unwrap_or(b""));
    }

    /// Passes an event to the engine, unless it is in a part that is being skipped.
    #[cfg_attr(feature = "fast", inline(always))]
    fn pass(
        &mut self,
        event: impl FnOnce(&mut Run<'a>) -> Result<(), Fault>,
    ) -> Result<(), Refused> {
        if self.depth >= self.skip_from {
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
        let fault = self.run.name_broken_rule(fault);
        if self.is_complement && matches!(fault, Fault::Invalid(_)) {
            // Whatever follows is accepted, if it is well-formed.
            (self.skip_from, self.has_failed) = (0, true);
            return Ok(());
        }
        self.fault = fault;
        Err(Refused)
    }
}

/// The [`Sink`] that a source pushes into. It joins the driver and the caller's listener, and lives
/// for one call, since the listener is only borrowed for that long.
pub(super) struct EngineSink<'h, 'a> {
    pub driver: &'h mut Driver<'a>,
    observer: Option<&'h mut dyn Observer>,
    forwards_events: bool,
    /// Whether the observer has refused an end tag on the short cut, which cannot return a refusal.
    #[cfg(feature = "fast")]
    has_refused_end: bool,
}

impl<'h, 'a> EngineSink<'h, 'a> {
    pub(super) fn new(driver: &'h mut Driver<'a>, observer: Option<&'h mut dyn Observer>) -> Self {
        let forwards_events = observer.as_ref().is_some_and(|observer| observer.wants_events());
        Self {
            driver,
            observer,
            forwards_events,
            #[cfg(feature = "fast")]
            has_refused_end: false,
        }
    }

    #[inline(always)]
    fn pool(&mut self) -> Pool<'_, 'a> {
        #[cfg(feature = "fast")]
        let table_reserve = self.driver.table_reserve;
        let Driver { run, has_failed, is_complement, .. } = &mut *self.driver;
        let recovers = cfg!(feature = "recovery") && !*is_complement;
        let may_recover = recovers && self.observer.is_some();
        Pool {
            run,
            has_recovered: recovers && *has_failed,
            may_recover,
            #[cfg(feature = "fast")]
            table_reserve,
        }
    }

    #[cfg_attr(feature = "fast", cold, inline(never))]
    fn pass_start(&mut self, name: &Name<'_>) -> Result<(), Refused> {
        if self.driver.depth >= self.driver.max_depth {
            return self.driver.refuse(Limit::Depth.into());
        }
        self.driver.depth += 1;
        self.driver.pass(|run| run.start(name))?;
        #[cfg(feature = "structs")]
        if let (1, Some(observer)) = (self.driver.depth, &mut self.observer) {
            let Driver { run, skip_from, is_complement, .. } = &*self.driver;
            let is_envelope = cfg!(feature = "sequences")
                && *skip_from == 0
                && !is_complement
                && run.image.layout() != Layout::Empty;
            observer.begin((!is_envelope).then(|| self.driver.checksum()));
        }
        self.resume(true);
        self.tell_start(name)
    }

    #[cfg_attr(feature = "fast", cold, inline(never))]
    fn pass_attribute(
        &mut self,
        name: &Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Result<(), Refused> {
        self.driver.pass(|run| run.attribute(name, value, context))?;
        self.resume(true);
        self.tell_attribute(name, value)
    }

    #[cfg_attr(feature = "fast", cold, inline(never))]
    fn pass_open(&mut self, context: &dyn Context) -> Result<(), Refused> {
        self.driver.pass(|run| run.open(context))?;
        self.resume(false);
        Ok(())
    }

    #[cfg_attr(feature = "fast", cold, inline(never))]
    fn pass_text(&mut self, text: &[u8], last: bool, context: &dyn Context) -> Result<(), usize> {
        let mut index = 0;
        let event = |run: &mut Run<'a>| {
            run.text(text, last, context).map_err(|(fault, at)| {
                index = at;
                fault
            })
        };
        self.driver.pass(event).map_err(|Refused| index)?;
        self.resume(false);
        self.tell_text(text);
        Ok(())
    }

    #[cfg_attr(feature = "fast", cold, inline(never))]
    fn pass_end(&mut self, name: &Name<'_>, context: &dyn Context) -> Result<(), Refused> {
        let driver = &mut *self.driver;
        let verdict = driver.pass(|run| run.end(context));
        if cfg!(feature = "recovery") && driver.depth == driver.skip_from {
            driver.skip_from = NEVER;
        }
        driver.depth = driver.depth.saturating_sub(1);
        verdict?;
        if driver.depth == 0 && driver.is_complement && !driver.has_failed {
            driver.fault = Violation::Excluded.into();
            return Err(Refused);
        }
        self.resume(false);
        self.tell_end(name)
    }

    /// Turns the engine's short cuts on again, once an event has passed on the general path.
    #[inline(always)]
    fn resume(&mut self, _is_in_tag: bool) {
        #[cfg(feature = "fast")]
        if self.driver.depth < self.driver.skip_from {
            self.driver.run.resume(_is_in_tag);
        }
    }

    /// The observer, if it is to be told of an event that has passed.
    #[inline(always)]
    fn active_observer(&mut self) -> Option<&mut (dyn Observer + 'h)> {
        // After an error some events are skipped, and which ones can depend on the chunks. So none
        // are forwarded from then on.
        let is_whole =
            self.driver.is_complement || !self.driver.has_failed || !cfg!(feature = "recovery");
        self.observer.as_deref_mut().filter(|_| self.forwards_events && is_whole)
    }

    #[cfg_attr(not(feature = "fast"), inline(always))]
    fn tell_start(&mut self, name: &Name<'_>) -> Result<(), Refused> {
        let reply = self.active_observer().map_or(Ok(()), |observer| observer.start(name));
        self.driver.check_reply(reply, None)
    }

    #[cfg_attr(not(feature = "fast"), inline(always))]
    fn tell_attribute(&mut self, name: &Name<'_>, value: &[u8]) -> Result<(), Refused> {
        let reply =
            self.active_observer().map_or(Ok(()), |observer| observer.attribute(name, value));
        self.driver.check_reply(reply, Some(name.written))
    }

    #[cfg_attr(not(feature = "fast"), inline(always))]
    fn tell_text(&mut self, text: &[u8]) {
        if let Some(observer) = self.active_observer() {
            observer.text(text);
        }
    }

    #[inline(always)]
    fn tell_end(&mut self, name: &Name<'_>) -> Result<(), Refused> {
        let reply = self.active_observer().map_or(Ok(()), |observer| observer.end(name));
        self.driver.check_reply(reply, None)
    }

    /// Ends the innermost element, if the engine's short cut takes that.
    #[cfg(feature = "fast")]
    #[inline(always)]
    fn ends_quickly(&mut self) -> bool {
        let ended = self.driver.run.quick_end();
        ended.map(|()| self.driver.depth = self.driver.depth.wrapping_sub(1)).is_some()
    }

    /// The same, and tells the observer, if that needs no name.
    #[cfg(feature = "fast")]
    #[inline(never)]
    fn ends_without_name(&mut self) -> bool {
        const NAMELESS: Name<'_> =
            Name { written: b"", local: b"", uri: b"", namespace: NamespaceId::NONE };
        if self.active_observer().is_some_and(|it| it.wants_names_at_ends()) || !self.ends_quickly()
        {
            return false;
        }
        self.has_refused_end = self.tell_end(&NAMELESS).is_err();
        !self.has_refused_end
    }
}

impl<'a> Sink<'a> for EngineSink<'_, 'a> {
    fn namespace(&self, uri: &[u8]) -> NamespaceId {
        NamespaceId(self.driver.run.image.namespace(uri).0)
    }

    fn place_of_namespace(&self, id: NamespaceId) -> Option<(u32, u16)> {
        self.driver.run.image.place_of(Label(id.0))
    }

    fn strings(&self) -> &'a [u8] {
        self.driver.run.image.section(Section::STRINGS)
    }

    #[inline(always)]
    fn is_pooled(&self) -> bool {
        self.driver.is_pooled
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn has_room(&mut self, demand: &Demand) -> bool {
        self.pool().has_room(demand)
    }

    #[cfg(feature = "fast")]
    fn credit(&mut self) -> usize {
        self.pool().credit()
    }

    #[cfg(feature = "fast")]
    fn frames(&mut self) -> Option<crate::event::Frames> {
        self.pool().frames()
    }

    #[cfg(feature = "fast")]
    fn note_total_use(&mut self, bytes: usize) {
        self.driver.high_water_mark = self.driver.high_water_mark.max(bytes);
    }

    #[inline]
    fn reshare(&mut self, memory: &mut &mut [u8], demand: &Demand) -> bool {
        self.driver.is_pooled && self.pool().reshare(memory, demand)
    }

    #[inline(always)]
    fn note_use(&mut self, bytes: usize, with_child: bool) {
        let in_use = self.pool().in_use(with_child) + bytes;
        self.driver.high_water_mark = self.driver.high_water_mark.max(in_use);
    }

    #[inline(always)]
    fn shortage(&mut self, room: usize, nested: usize) -> Limit {
        match self.driver.is_pooled {
            true => self.pool().shortage(room, nested),
            false => Limit::of_markup(room, nested),
        }
    }

    fn wants_namespace_declarations(&self) -> bool {
        self.driver.run.image.has(Flag::Dtd)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn goes_first(&self, name: Name<'_>) -> bool {
        self.driver.run.is_xsi(name) && name.local == b"type"
    }

    #[inline(always)]
    fn start(&mut self, name: Name<'_>) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if self.driver.depth < self.driver.max_depth
            && let Some(verdict) = self.driver.run.quick_start(name)
        {
            self.driver.depth += 1;
            verdict.or_else(|fault| self.driver.refuse(fault))?;
            return if self.forwards_events { self.tell_start(&{ name }) } else { Ok(()) };
        }
        self.pass_start(name_reference(&name, &{ name }))
    }

    #[inline(always)]
    fn attribute(
        &mut self,
        name: Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if let Some(verdict) = self.driver.run.quick_attribute(name, value, context) {
            verdict.or_else(|fault| self.driver.refuse(fault))?;
            return if self.forwards_events {
                self.tell_attribute(&{ name }, value)
            } else {
                Ok(())
            };
        }
        self.pass_attribute(name_reference(&name, &{ name }), value, context)
    }

    #[inline(always)]
    fn open(&mut self, context: &dyn Context) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if self.driver.run.quick_open().is_some() {
            return Ok(());
        }
        self.pass_open(context)
    }

    #[inline(always)]
    fn text(&mut self, text: &[u8], last: bool, context: &dyn Context) -> Result<(), usize> {
        #[cfg(feature = "fast")]
        if self.driver.run.quick_text(text, last, context).is_some() {
            if self.forwards_events {
                self.tell_text(text);
            }
            return Ok(());
        }
        self.pass_text(text, last, context)
    }

    fn other_markup(&mut self, markup: OtherMarkup) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if self.driver.run.ignores_markup(markup) {
            return Ok(());
        }
        self.driver.pass(|run| run.other_markup(markup))
    }

    #[inline(always)]
    fn end(&mut self, name: Name<'_>, context: &dyn Context) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if self.has_refused_end {
            return Err(Refused);
        } else if self.ends_quickly() {
            return self.tell_end(&{ name });
        }
        #[cfg(all(feature = "fast", feature = "identity"))]
        if let Some(verdict) = self.driver.run.quick_end_in_scope(context) {
            self.driver.depth = self.driver.depth.wrapping_sub(1);
            verdict.or_else(|fault| self.driver.refuse(fault))?;
            return self.tell_end(&{ name });
        }
        self.pass_end(name_reference(&name, &{ name }), context)
    }

    #[cfg(feature = "fast")]
    #[inline(always)]
    fn quick_start<'t>(
        &mut self,
        name: Name<'_>,
        is_bare: bool,
        only_text: impl FnOnce() -> Option<&'t [u8]>,
        context: &dyn Context,
    ) -> Option<Started> {
        let driver = &mut *self.driver;
        if self.forwards_events || driver.depth >= driver.max_depth {
            return None;
        }
        let started = driver.run.plain_start(name, is_bare, only_text, context)?;
        driver.depth += usize::from(!matches!(started, Started::Ended { .. }));
        Some(started)
    }

    #[cfg(feature = "fast")]
    #[inline(always)]
    fn quick_attribute(&mut self, name: &[u8], value: &[u8], context: &dyn Context) -> bool {
        !self.forwards_events && self.driver.run.plain_attribute(name, value, context).is_some()
    }

    #[cfg(feature = "fast")]
    #[inline(always)]
    fn quick_space(&mut self, text: &[u8]) -> bool {
        let passes = self.driver.run.ignores_space();
        if passes && self.forwards_events {
            self.tell_text(text);
        }
        passes
    }

    #[cfg(feature = "fast")]
    #[inline(always)]
    fn quick_end(&mut self) -> bool {
        if self.forwards_events { self.ends_without_name() } else { self.ends_quickly() }
    }

    #[cfg(not(feature = "recovery"))]
    fn recover<'p>(&mut self, _: Position, _: impl Iterator<Item = &'p [u8]> + Clone) -> bool {
        false
    }

    #[cfg(feature = "recovery")]
    #[cold]
    fn recover<'p>(&mut self, at: Position, path: impl Iterator<Item = &'p [u8]> + Clone) -> bool {
        use super::{Report, Stop, report::Origin};
        use crate::engine::hedge::Recovered;
        let (driver, Some(observer)) = (&mut *self.driver, &mut self.observer) else {
            return false;
        };
        let (Fault::Invalid(first), false) = (driver.fault, driver.is_complement) else {
            return false;
        };
        let mut next = Some(first);
        while let Some(violation) = next {
            driver.fault = violation.into();
            let origin = Origin::Pending(&driver.run, &|each| path.clone().for_each(each));
            if !observer.error(&Report::new(Stop::Invalid(violation), at, origin)) {
                return false;
            }
            next = driver.run.next_violation();
        }
        driver.has_failed = true;
        if driver.run.recover(first) == Recovered::AfterElement {
            driver.skip_from = driver.depth;
        }
        true
    }
}

/// Chooses the reference to pass to the general path. Taking a name's address forces it into memory,
/// so with `fast` a copy is passed, and the fast path keeps the original in registers. A small build
/// has no stack to spare for the copy.
#[inline(always)]
fn name_reference<'r, 'n>(name: &'r Name<'n>, copy: &'r Name<'n>) -> &'r Name<'n> {
    if ROOMY { copy } else { name }
}

impl<'a> Declarations<'a> for EngineSink<'_, 'a> {
    fn is_validating(&self) -> bool {
        self.driver.run.image.layout() != Layout::Empty
    }

    fn stand_for_external_subset(&self) -> bool {
        self.driver.run.image.has(Flag::Dtd) | self.include_internal_subset()
    }

    fn include_internal_subset(&self) -> bool {
        self.driver.run.image.has(Flag::InternalSubset)
    }

    fn entity(&self, name: &[u8]) -> Option<Entity<'a>> {
        self.driver.run.image.entity(name)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn has_defaults(&self) -> bool {
        // A listener gets every default. A fast build first checks for a DTD, which alone has any.
        self.forwards_events && (!ROOMY || self.stand_for_external_subset())
            || self.driver.run.image.has(Flag::DefaultsMatter)
    }

    fn attribute_default(&self, element: &[u8], index: usize) -> Option<(&'a [u8], &'a [u8])> {
        let image = &self.driver.run.image;
        let note = image.note_on_name(Topic::DtdDefault, element, index)?;
        Some((image.spelling(Label(note.detail)).1, note.bytes))
    }
}
