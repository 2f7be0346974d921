//! Running a hedge automaton over the events of an XML document.
//!
//! The [parent module](super) shows a schema in which a name always decides the element. In general
//! it does not, and a stream cannot be read twice. So all readings of an open element are followed
//! at once, as in the simulation of an NFA. Each is a [`Thread`], and a frame is a set of them.
//!
//! Every event does the same. For each thread of the top frame, it takes each edge that fits and
//! whose guard holds on the thread's registers, and writes a successor. With no successor, the
//! event is refused. A start tag then pushes one thread for each element that the edges chose. An
//! end tag keeps those of the parent's threads whose chosen element the child has matched.
//!
//! # A worked case
//!
//! ```text
//! element r { (element a { element x { empty } }, element b { empty })
//!           | (element a { element y { empty } }, element c { empty }) }
//! ```
//!
//! The content of `r` is state 2, which has two edges for `a`:
//!
//! ```text
//! state 2: a is element 1, then state 3    state 3: b, then state 1    element 1: state 5: x, then state 1
//!          a is element 2, then state 4    state 4: c, then state 1    element 2: state 6: y, then state 1
//! ```
//!
//! This is `<r><a><x/></a><c/></r>`, without the frames of the document and of `x`:
//!
//! ```text
//! after    the frame of r                                the frame of a
//! <r>      state 2
//! <a       state 3 awaits element 1, state 4 awaits 2    element 1, element 2
//! >        the same                                      state 5 of element 1, state 6 of element 2
//! <x/>     the same                                      state 1 of element 1
//! </a>     state 3
//! <c       refused, and state 3 tells that `b` was expected
//! ```
//!
//! Each thread has its own copy of the registers, which hold the attributes seen, the progress of
//! an interleave, and counters. Guards and effects are [programs](crate::image::program).
//!
//! # Cost
//!
//! A thread takes 8 bytes, and 4 for each register. An event searches one row for each thread, and
//! compares each successor with the earlier ones, so it is quadratic in the number of threads. That
//! number is one in the deterministic form, and has a limit otherwise. A build without the feature
//! `sets` has only the deterministic form, and its loops over threads are compiled away.
//!
//! # The files
//!
//! | module | holds |
//! |---|---|
//! | this one | start tags: [`Run::start`], [`Run::attribute`] and [`Run::open`] |
//! | [`content`] | text and end tags |
//! | [`thread`], [`stack`] | the bytes of a thread, and the frames |
//! | [`expected`] | what a refused event could have been |
//! | `xsi` | `xsi:type`, `xsi:nil` and defaults |
//! | `tracks` | rules and excluded languages |
//! | `recovery` | going on after an error |
//! | `shortcuts` | the same events in place, where each track has one thread |

mod content;
mod expected;
#[cfg(feature = "recovery")]
mod recovery;
#[cfg(feature = "fast")]
mod shortcuts;
mod stack;
mod thread;
#[cfg(feature = "sets")]
mod tracks;
mod usage;
#[cfg(feature = "xsi")]
mod xsi;

use heapless::Vec;

#[cfg(feature = "identity")]
use super::identity::Identity;
use super::{Fault, Found, Violation, values};
use crate::{
    event::{Context, Entity, Limit, Name},
    image::{
        Flag, Image, ROOMY,
        hedge::{Edge, Element, ElementId, NONE, Row, StateId},
        names::{Label, Labels},
        program::Program,
    },
    value::{Datatype, Mismatch, Values},
};
use content::Text;
#[cfg(feature = "recovery")]
pub(crate) use recovery::Recovered;
use stack::Stack;
use thread::Thread;
#[cfg(feature = "identity")]
pub(super) use usage::Usage;

/// One document's run.
pub(crate) struct Run<'a> {
    pub image: Image<'a>,
    stack: Stack<'a>,
    /// The bytes that one value check needs.
    scratch_size: usize,
    is_dtd: bool,
    text: Text,
    #[cfg(feature = "fast")]
    cursor: shortcuts::Cursor,
    #[cfg(feature = "fast")]
    recent: crate::image::hedge::Recent,
    /// The labels of the name in the last event.
    labels: Labels,
    /// What the last refused event held.
    pub found: Found,
    /// Why the last value was refused, for each datatype that it might have had.
    mismatches: Vec<Mismatch, { if ROOMY { 24 } else { 1 } }, u8>,
    /// The violation that a broken rule's track found, which is reported as [`Violation::Rule`].
    #[cfg(feature = "recovery")]
    rule_violation: Violation,
    #[cfg(feature = "identity")]
    identity: Identity<'a>,
}

impl<'a> Run<'a> {
    /// The bytes needed at depth 0, and for each further level.
    pub(crate) fn memory(image: &Image<'_>) -> (usize, usize) {
        let (stride, scratch) = (stride(image), scratch_size(image));
        // Besides the levels there is the document's frame, and room for a frame's successors.
        // State sets get an allowance of three threads a level, from which any frame may draw.
        #[cfg(feature = "sets")]
        if image.needs().has(crate::image::Needs::SETS) {
            let stride = stride * (1 + tracks::count(image));
            return (stride.saturating_mul(16).saturating_add(4 * scratch), 3 * stride);
        }
        (2 * stride + scratch, stride)
    }

    /// A run with at most `alternatives` threads in a frame for each track.
    #[inline(always)]
    pub(crate) fn new(image: Image<'a>, memory: &'a mut [u8], _alternatives: usize) -> Self {
        Self {
            stack: Stack {
                memory,
                stride: stride(&image),
                #[cfg(feature = "sets")]
                max_threads: _alternatives.max(1).saturating_mul(1 + tracks::count(&image)),
                #[cfg(all(feature = "sets", feature = "monitors"))]
                tracks: tracks::count(&image) as u16,
                ..Stack::default()
            },
            scratch_size: scratch_size(&image),
            is_dtd: image.has(Flag::Dtd),
            text: Text::default(),
            #[cfg(feature = "fast")]
            cursor: shortcuts::Cursor::OFF,
            #[cfg(feature = "fast")]
            recent: crate::image::hedge::Recent::EMPTY,
            labels: Labels::only(Label::ANY),
            found: Found::default(),
            mismatches: Vec::new(),
            #[cfg(feature = "recovery")]
            rule_violation: Violation::Rule,
            #[cfg(feature = "identity")]
            identity: Identity::default(),
            image,
        }
    }

    /// Checks IDs and keys, with `table` as their memory.
    #[cfg(feature = "identity")]
    pub(crate) fn with_table(self, table: &'a mut [u8]) -> Self {
        Self { identity: Identity::new(table), ..self }
    }

    /// Prepares for a new document.
    pub(crate) fn reset(&mut self) {
        #[cfg(feature = "fast")]
        self.pause();
        (self.stack.end, self.stack.free) = (0, 0);
        self.begin_text();
        // Too little memory shows at the first event.
        _ = self.stack.branch(&self.image, None, Thread::default(), Program::ALWAYS);
        #[cfg(feature = "sets")]
        self.begin_tracks();
        self.stack.push();
        #[cfg(feature = "identity")]
        self.identity.reset();
    }

    #[inline(always)]
    fn values(&self) -> Values<'a> {
        values(&self.image)
    }

    /// The namespace and the text by which the image knows `name`.
    #[inline]
    fn key<'n>(&self, name: Name<'n>) -> (Label, &'n [u8]) {
        if self.is_dtd {
            (Label::NO_NAMESPACE, name.written)
        } else {
            (Label(name.namespace.0), name.local)
        }
    }

    #[cfg_attr(not(feature = "fast"), inline(always))]
    fn look_up(&self, name: Name<'_>) -> Labels {
        let (namespace, text) = self.key(name);
        Labels { name: self.image.label(namespace, text), namespace }
    }

    /// Whether `name` is in the `xsi` namespace, and that is special here.
    #[inline]
    pub(crate) fn is_xsi(&self, name: Name<'_>) -> bool {
        cfg!(feature = "xsi") && name.namespace.0 != 0 && name.namespace.0 == self.image.xsi()
    }

    /// An element begins.
    pub(crate) fn start(&mut self, name: &Name<'_>) -> Result<(), Fault> {
        self.labels = self.look_up(*name);
        if !self.descend()? {
            self.found.set(name.written, name.uri);
            return Err(Violation::Element.into());
        }
        Ok(())
    }

    /// Opens a child with the current labels, if one is allowed.
    fn descend(&mut self) -> Result<bool, Limit> {
        self.begin_text();
        for at in self.stack.frame() {
            self.follow(at, self.labels)?;
        }
        if !self.stack.commit() {
            return Ok(false);
        }
        // Parents that await the same element share one thread of the child: `branch` merges them.
        for at in self.stack.frame() {
            let parent = self.stack.thread(at);
            let child = Thread::for_child(parent.awaited(), parent.track());
            self.stack.branch(&self.image, None, child, Program::ALWAYS)?;
        }
        self.stack.push();
        #[cfg(feature = "identity")]
        self.identity.start(&self.image, self.labels, self.stack.thread(self.stack.top).element)?;
        Ok(true)
    }

    /// Takes each edge for a child or for text that is open to the thread at `at`.
    #[inline(always)]
    fn follow(&mut self, at: usize, labels: Labels) -> Result<(), Limit> {
        let thread = self.stack.thread(at);
        for edge in self.image.matching(self.content_row(thread), labels) {
            if let Some(effects) = self.test(at, edge.program) {
                let child = if labels.name == Label::TEXT { ElementId(0) } else { edge.element() };
                let next = thread.in_state(edge.next_state()).awaiting(child);
                self.stack.branch(&self.image, Some(at), next, effects)?;
            }
        }
        Ok(())
    }

    /// An attribute of the element that has just begun.
    pub(crate) fn attribute(
        &mut self,
        name: &Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Result<(), Fault> {
        self.labels = self.look_up(*name);
        self.mismatches.clear();
        #[cfg(feature = "xsi")]
        if self.is_xsi(*name) && self.xsi_attribute(*name, value, context)? {
            return Ok(());
        }
        match self.take_attribute(Some((value, context)))? {
            #[cfg(feature = "identity")]
            Some(datatype) => self.identity.attribute(
                &self.image,
                self.labels,
                self.stack.scratch(0, self.scratch_size),
                (datatype, value, context),
                &mut self.found,
            ),
            #[cfg(not(feature = "identity"))]
            Some(_) => Ok(()),
            None => Err(self.refuse_attribute(name, value)),
        }
    }

    /// Takes the edges for the current labels whose datatypes fit the value, if one is given.
    /// Gives the first such datatype.
    fn take_attribute(
        &mut self,
        value: Option<(&[u8], &dyn Context)>,
    ) -> Result<Option<Datatype>, Fault> {
        let taken = self.branch_on_attribute(self.stack.top, value)?;
        #[cfg(feature = "sets")]
        let taken = self.stack.frame().skip(1).try_fold(taken, |taken, at| {
            self.branch_on_attribute(at, value).map(|other| taken.or(other))
        })?;
        Ok(taken.filter(|_| self.stack.commit()))
    }

    fn branch_on_attribute(
        &mut self,
        at: usize,
        value: Option<(&[u8], &dyn Context)>,
    ) -> Result<Option<Datatype>, Limit> {
        let (thread, mut taken) = (self.stack.thread(at), None);
        let mismatches = self.mismatches.len();
        for Edge { child, program, .. } in
            self.image.matching(self.governing(thread).row, self.labels)
        {
            let Some(effects) = self.test(at, program) else { continue };
            if value
                .map_or(Ok(true), |(value, context)| self.fits(Datatype(child), value, context))?
            {
                self.stack.branch(&self.image, Some(at), thread, effects)?;
                taken = taken.or(Some(Datatype(child)));
            }
        }
        // Only the schema's own datatypes are worth a message, and not those of a rule.
        if thread.track() != 0 {
            self.mismatches.truncate(mismatches);
        }
        Ok(taken)
    }

    #[cold]
    #[inline(never)]
    fn refuse_attribute(&mut self, name: &Name<'_>, value: &[u8]) -> Fault {
        let is_value = !self.mismatches.is_empty();
        self.found.set(name.written, if is_value { value } else { name.uri });
        Fault::Invalid(match () {
            () if is_value => Violation::AttributeValue,
            () if self.is_abstract() => Violation::Abstract,
            () => Violation::Attribute,
        })
    }

    /// Checks a whole value.
    #[inline(always)]
    fn fits(
        &mut self,
        datatype: Datatype,
        value: &[u8],
        context: &dyn Context,
    ) -> Result<bool, Limit> {
        if self.values().accepts_anything(datatype) {
            return Ok(true);
        }
        self.check_value(datatype, value, context)
    }

    /// Checks a whole value, and keeps the reason for a refusal. It is not inlined, so that its
    /// frame is not on the stack while its callers look names up.
    #[inline(never)]
    fn check_value(
        &mut self,
        datatype: Datatype,
        value: &[u8],
        context: &dyn Context,
    ) -> Result<bool, Limit> {
        let values = self.values();
        let context = &WithEntities { context, image: &self.image };
        let verdict =
            values.check(datatype, value, self.stack.scratch(0, self.scratch_size), context);
        self.record(verdict)
    }

    /// Keeps the reason for a value's refusal.
    #[inline]
    fn record(&mut self, verdict: Result<(), Mismatch>) -> Result<bool, Limit> {
        let Err(mismatch) = verdict else { return Ok(true) };
        _ = self.mismatches.push(mismatch);
        mismatch.limit().map_or(Ok(false), Err)
    }

    /// The start tag ends, so the required attributes must all have come.
    pub(crate) fn open(&mut self, context: &dyn Context) -> Result<(), Fault> {
        let in_tag = self.stack.thread(self.stack.top);
        if !self.begin_content(true)? {
            self.found.clear();
            return Err(if self.is_abstract() {
                Violation::Abstract
            } else {
                Violation::MissingAttribute
            }
            .into());
        }
        #[cfg(feature = "xsi")]
        if self.governing(in_tag).row.has(Element::NOTES) {
            let element = match in_tag.is(Thread::VALUE) {
                true => in_tag.fixed_element().unwrap_or(ElementId(NONE)),
                false => in_tag.actual_element(),
            };
            self.take_defaults(element, context)?;
        }
        #[cfg(not(feature = "xsi"))]
        let _ = (in_tag, context);
        Ok(())
    }

    /// Moves each thread from its element to the start of its content.
    fn begin_content(&mut self, checks_attributes: bool) -> Result<bool, Limit> {
        for at in self.stack.frame() {
            let thread = self.stack.thread(at);
            let Element { row, content, .. } = self.governing(thread);
            let is_nil = thread.is(Thread::NIL);
            let is_complete = !checks_attributes || self.test(at, row.exit).is_some();
            if !is_complete || row.has(Element::ABSTRACT) || content == NONE && !is_nil {
                continue;
            }
            let to = |content, is_value| thread.in_content(content, is_value);
            if cfg!(feature = "sets") && row.has(Element::FORK) {
                // The content may be a value or children, or the attributes decide it.
                for edge in self.image.edges(self.image.state(StateId(content))) {
                    if self.test(at, edge.program).is_some() {
                        let next = if edge.next == NONE {
                            to(edge.child, true)
                        } else {
                            to(edge.next, false)
                        };
                        self.stack.branch(&self.image, Some(at), next, Program::ALWAYS)?;
                    }
                }
            } else {
                self.stack.branch(
                    &self.image,
                    Some(at),
                    to(content, row.has(Element::VALUE)),
                    Program::ALWAYS,
                )?;
            }
        }
        Ok(self.stack.commit())
    }

    /// The effects of `program`, if its guard holds for the thread at `at`.
    #[inline]
    fn test(&self, at: usize, program: Program) -> Option<Program> {
        let is_unguarded = || {
            cfg!(feature = "recovery")
                && program != Program::NEVER
                && self.stack.thread(at).is(Thread::UNGUARDED)
        };
        self.image
            .test(program, self.stack.registers(at))
            .or_else(|| is_unguarded().then_some(Program::ALWAYS))
    }

    /// The element that governs a thread's attributes and content, while its start tag is read.
    #[inline]
    fn governing(&self, thread: Thread) -> Element {
        if cfg!(feature = "xsi") && thread.is(Thread::VALUE) {
            // `xsi:type` has named a built-in type, or a type for an element with a fixed value.
            let row = match thread.fixed_element() {
                Some(element) => self.image.element(element).row,
                None => Row { first: 0, flags: Element::VALUE, count: 0, exit: Program::ALWAYS },
            };
            return Element { row, content: thread.datatype().0, substitutes: NONE, builtin: NONE };
        }
        self.image.element(thread.actual_element())
    }

    /// Whether the open start tag cannot be valid, whatever its attributes.
    fn is_abstract(&self) -> bool {
        let element = self.governing(self.stack.thread(self.stack.top));
        element.row.has(Element::ABSTRACT) || element.content == NONE
    }

    /// The row of a thread that is past its attributes. Simple and nil content have no state in the
    /// image, so they get a row with no edges.
    #[inline]
    fn content_row(&self, thread: Thread) -> Row {
        if !thread.is(Thread::VALUE | Thread::NIL) {
            return self.image.state(thread.state());
        }
        let text = if thread.is(Thread::VALUE) { Row::SPACE | Row::TEXT } else { 0 };
        Row { first: 0, flags: Row::MARKUP | Row::ESCAPES | text, count: 0, exit: Program::ALWAYS }
    }
}

/// A document's context, and the entities that the image's DTD declares.
struct WithEntities<'c> {
    context: &'c dyn Context,
    image: &'c Image<'c>,
}

impl Context for WithEntities<'_> {
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]> {
        self.context.namespace_of(prefix)
    }

    fn is_unparsed_entity(&self, name: &[u8]) -> bool {
        self.context.is_unparsed_entity(name) || self.image.entity(name) == Some(Entity::Unparsed)
    }
}

/// The bytes of one value check. They allow for any built-in datatype only where `xsi:type` may
/// name one, so that an image needs the same memory in every build that can run it.
fn scratch_size(image: &Image<'_>) -> usize {
    let values = values(image);
    if image.xsi() == 0 { values.own_scratch_size() } else { values.scratch_size() }
}

/// The bytes of a thread with its registers.
fn stride(image: &Image<'_>) -> usize {
    Thread::SIZE + 4 * image.width()
}
