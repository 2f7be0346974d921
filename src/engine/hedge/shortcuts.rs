//! Short cuts for the usual event: one thread, and one edge that passes.
//!
//! The general code copies a thread to its successor and back, and hashes every name. Here a
//! [`Cursor`] keeps the sole thread's row at hand, a name is compared with the row's few labels
//! directly, and the thread is changed in place.
//!
//! A short cut that does not apply gives `None`, and has changed nothing that matters. The caller
//! then calls [`Run::pause`], gives the event to the general code, and calls [`Run::resume`]. So
//! every violation of the automaton is found and described by the general code. Identity
//! constraints see the events that pass here too, and a short cut hands on their fault if they
//! refuse one.

use super::{
    Run, WithEntities,
    content::{Progress, Text},
    thread::{Thread, field},
};
use crate::{
    bytes::{array_at, strict::put},
    chars::is_space,
    engine::Fault,
    event::{Context, Name},
    image::{
        hedge::{Edge, Element, Matches, NONE, Row, StateId},
        names::{Label, Labels},
        program::Program,
    },
    value::Datatype,
};

/// This many bytes of a new thread are written at once, whatever its size.
const BLOCK: usize = 40;

/// Where the sole thread stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The short cuts do not apply.
    Off,
    Attributes,
    Children,
    /// Before the text of a value.
    Value,
    /// In a value that needs no more checking.
    Passed,
}

/// What the short cuts need to know of the sole thread.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    stage: Stage,
    /// The element's or the state's.
    row: Row,
    /// The element's content, or the value's datatype.
    content: u16,
}

impl Cursor {
    pub(super) const OFF: Self = Self {
        stage: Stage::Off,
        row: Row { first: 0, flags: 0, count: 0, exit: Program::NEVER },
        content: NONE,
    };
}

impl<'a> Run<'a> {
    /// Turns the short cuts off, before an event takes the general way.
    pub(crate) fn pause(&mut self) {
        self.cursor.stage = Stage::Off;
    }

    /// Turns the short cuts on where they apply, after an event has passed the general way.
    pub(crate) fn resume(&mut self, is_in_tag: bool) {
        let thread = self.stack.thread(self.stack.top);
        // Only the general way knows of a default that `xsi:type` has left open.
        let has_default =
            thread.deferred_default().is_some() && (is_in_tag || thread.is(Thread::VALUE));
        if !self.stack.is_single() || thread.is(Thread::NIL) || has_default {
            return;
        }
        match (is_in_tag, thread.is(Thread::VALUE), self.text.value) {
            (true, false, _) => self.point_at_tag(self.image.element(thread.actual_element())),
            (false, false, _) => self.point_at_state(thread.state()),
            (false, true, Progress::NoText) => self.point_at_value(thread.datatype()),
            _ => {}
        }
    }

    #[inline(always)]
    fn point_at_tag(&mut self, Element { row, content, .. }: Element) {
        self.cursor = Cursor { stage: Stage::Attributes, row, content };
    }

    #[inline(always)]
    fn point_at_state(&mut self, state: StateId) {
        (self.cursor.stage, self.cursor.row) = (Stage::Children, self.image.state(state));
    }

    #[inline(always)]
    fn point_at_value(&mut self, datatype: Datatype) {
        self.cursor.content = datatype.0;
        self.cursor.stage =
            if self.values().accepts_anything(datatype) { Stage::Passed } else { Stage::Value };
    }

    #[inline(always)]
    fn row_at(&self, stage: Stage) -> Option<Row> {
        (self.cursor.stage == stage).then_some(self.cursor.row)
    }

    /// Runs `program` on the sole thread, if its guard holds.
    #[inline(always)]
    fn run_in_place(&mut self, program: Program) -> Option<()> {
        if program == Program::ALWAYS {
            return Some(());
        }
        let Some((byte, bit)) = program.once() else { return self.run_ops(program) };
        let byte = self.stack.memory.get_mut(self.stack.top + Thread::SIZE + byte)?;
        (*byte & bit == 0).then(|| *byte |= bit)
    }

    #[inline(never)]
    fn run_ops(&mut self, program: Program) -> Option<()> {
        let registers = self.stack.registers_mut(self.stack.top);
        let effects = self.image.test(program, registers)?;
        // Only `Code::Meter` can fail. It is the first effect, so nothing has been changed by then.
        self.image.apply(effects, registers).then_some(())
    }

    /// Whether the guard of `exit` holds for the sole thread.
    #[inline(always)]
    fn may_leave(&self, exit: Program) -> bool {
        exit == Program::ALWAYS
            || self.image.test(exit, self.stack.registers(self.stack.top)).is_some()
    }

    /// See [`Self::start`].
    #[inline(always)]
    pub(crate) fn quick_start(&mut self, name: Name<'_>) -> Option<Result<(), Fault>> {
        let (namespace, text) = self.key(name);
        let edges = self.image.named(self.row_at(Stage::Children)?, namespace, text);
        let edge = edges.sole().or_else(|| self.choose_child(edges, namespace))?;
        let element = self.image.element(edge.element());
        let (at, stride) = (self.stack.end, self.stack.stride);
        if at + stride + BLOCK > self.stack.ceiling {
            return None;
        }
        self.run_in_place(edge.program)?;
        put(self.stack.memory, self.stack.top + field::POSITION, edge.next_state().0.to_le_bytes());
        let child = Thread::for_child(edge.element(), Thread::FIRST);
        let mut block = [0; BLOCK];
        put(&mut block, 0, child.to_bytes());
        put(self.stack.memory, at, block);
        if stride > BLOCK {
            self.stack.registers_mut(at).fill(0);
        }
        (self.stack.top, self.stack.end, self.stack.free) = (at, at + stride, at + stride);
        self.text = Text::default();
        self.point_at_tag(element);
        #[cfg(feature = "identity")]
        if self.identity.has_scopes() || element.row.has(Element::NOTES) {
            let labels = self.labels_of(edge, name);
            return Some(
                self.identity.start(&self.image, labels, edge.element()).map_err(Fault::from),
            );
        }
        Some(Ok(()))
    }

    /// The labels of `name`, which has taken `edge`.
    #[cfg(feature = "identity")]
    #[inline(always)]
    fn labels_of(&self, edge: Edge, name: Name<'_>) -> Labels {
        let namespace = self.key(name).0;
        let is_wildcard = edge.label == namespace || edge.label == Label::ANY;
        if is_wildcard { self.look_up(name) } else { Labels { name: edge.label, namespace } }
    }

    /// The one edge that is open to a child, given those for its name.
    #[inline(never)]
    fn choose_child(&self, named: Matches<'a>, namespace: Label) -> Option<Edge> {
        let registers = self.stack.registers(self.stack.top);
        let mut chosen = None;
        for edge in self.or_wildcard(named, namespace)? {
            if self.image.test(edge.program, registers).is_some() && chosen.replace(edge).is_some()
            {
                return None;
            }
        }
        chosen
    }

    /// The edges for a name, or else for its wildcard. None for an unguarded thread, which would
    /// take them all.
    #[inline(always)]
    fn or_wildcard(&self, named: Matches<'a>, namespace: Label) -> Option<Matches<'a>> {
        let wildcard = Labels { name: Label::ANY, namespace };
        (!self.stack.thread(self.stack.top).is(Thread::UNGUARDED)).then(|| match named.is_empty() {
            true => self.image.matching(self.cursor.row, wildcard),
            false => named,
        })
    }

    /// See [`Self::attribute`].
    #[inline(always)]
    pub(crate) fn quick_attribute(
        &mut self,
        name: Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Option<Result<(), Fault>> {
        let (namespace, text) = self.key(name);
        if self.is_xsi(name) {
            return None;
        }
        let edges = self.image.named(self.row_at(Stage::Attributes)?, namespace, text);
        let edge = match edges.sole() {
            Some(edge) => {
                let datatype = Datatype(edge.child);
                let fits = self.values().accepts_anything(datatype)
                    || self.admits(datatype, value, context)?;
                fits.then_some(edge)?
            }
            None => self.choose_attribute(edges, namespace, value, context)?,
        };
        self.run_in_place(edge.program)?;
        #[cfg(feature = "identity")]
        if self.identity.is_near_target() {
            let (labels, value) =
                (self.labels_of(edge, name), (Datatype(edge.child), value, context));
            let scratch = self.stack.scratch(0, self.scratch_size);
            return Some(self.identity.attribute(
                &self.image,
                labels,
                scratch,
                value,
                &mut self.found,
            ));
        }
        Some(Ok(()))
    }

    /// The one edge that is open to an attribute, given those for its name.
    #[inline(never)]
    fn choose_attribute(
        &mut self,
        named: Matches<'a>,
        namespace: Label,
        value: &[u8],
        context: &dyn Context,
    ) -> Option<Edge> {
        let mut chosen = None;
        for edge @ Edge { child, program, .. } in self.or_wildcard(named, namespace)? {
            // Edges with one label mostly differ in their values, which are quicker to tell apart
            // than guards.
            let quick = self.values().quick_verdict(Datatype(child), value);
            if quick != Some(false)
                && self.image.test(program, self.stack.registers(self.stack.top)).is_some()
                && quick.or_else(|| self.admits_in_full(Datatype(child), value, context))?
                && chosen.replace(edge).is_some()
            {
                return None;
            }
        }
        chosen
    }

    /// Whether `text` is a value of `datatype`, unless it may hold IDs or there is no verdict.
    #[inline(never)]
    fn admits(&mut self, datatype: Datatype, text: &[u8], context: &dyn Context) -> Option<bool> {
        match self.values().quick_verdict(datatype, text) {
            None => self.admits_in_full(datatype, text, context),
            verdict => verdict,
        }
    }

    #[inline(never)]
    fn admits_in_full(
        &mut self,
        datatype: Datatype,
        text: &[u8],
        context: &dyn Context,
    ) -> Option<bool> {
        let (values, context) = (self.values(), &WithEntities { context, image: &self.image });
        if values.has_ids(datatype) {
            return None;
        }
        match values.check(datatype, text, self.stack.scratch(0, self.scratch_size), context) {
            Ok(()) => Some(true),
            Err(mismatch) => mismatch.limit().is_none().then_some(false),
        }
    }

    /// See [`Self::open`].
    #[inline(always)]
    pub(crate) fn quick_open(&mut self) -> Option<()> {
        let (row, content) = (self.row_at(Stage::Attributes)?, self.cursor.content);
        if row.has(Element::ABSTRACT | Element::FORK | Element::NOTES)
            || content == NONE
            || !self.may_leave(row.exit)
        {
            return None;
        }
        let thread = self.stack.memory.get_mut(self.stack.top..)?.first_chunk_mut()?;
        let old = Thread::from_bytes(thread);
        if row.has(Element::VALUE) {
            *thread = old.with_value(Datatype(content)).to_bytes();
            self.point_at_value(Datatype(content));
        } else {
            put(thread, field::POSITION, content.to_le_bytes());
            self.point_at_state(StateId(content));
        }
        Some(())
    }

    /// See [`Self::text`].
    #[inline(always)]
    pub(crate) fn quick_text(
        &mut self,
        text: &[u8],
        last: bool,
        context: &dyn Context,
    ) -> Option<()> {
        let Cursor { stage, row, content } = self.cursor;
        match stage {
            Stage::Children => {
                return (row.has(Row::TEXT) || row.has(Row::SPACE) && is_blank(text)).then_some(());
            }
            Stage::Passed => {}
            Stage::Value if last && self.admits(Datatype(content), text, context)? => {
                (self.cursor.stage, self.text.value) = (Stage::Passed, Progress::Checked(true));
                self.mismatches.clear();
            }
            _ => return None,
        }
        #[cfg(feature = "identity")]
        if self.identity.is_near_target() {
            self.identity.text(&self.image, Some(Datatype(content)), text);
        }
        Some(())
    }

    /// See [`Self::end`], for an element that no identity constraint concerns.
    #[inline(always)]
    pub(crate) fn quick_end(&mut self) -> Option<()> {
        let parent = self.parent_if_complete()?;
        #[cfg(feature = "identity")]
        if !self.identity.end_if_idle() {
            return None;
        }
        self.return_to(parent);
        Some(())
    }

    /// See [`Self::end`], for any other element in the scope of a key.
    #[cfg(feature = "identity")]
    #[inline(never)]
    pub(crate) fn quick_end_in_scope(
        &mut self,
        context: &dyn Context,
    ) -> Option<Result<(), Fault>> {
        let (parent, child) = (self.parent_if_complete()?, self.stack.thread(self.stack.top));
        self.return_to(parent);
        Some(self.ascend(Some(child), context))
    }

    /// The parent's sole thread, if the innermost element may end. The root's end takes the general
    /// way.
    #[inline(always)]
    fn parent_if_complete(&self) -> Option<Thread> {
        if self.cursor.stage != Stage::Passed && !self.may_leave(self.row_at(Stage::Children)?.exit)
        {
            return None;
        }
        let at = self.stack.top.wrapping_sub(self.stack.stride);
        let parent = Thread::from_bytes(self.stack.memory.get(at..)?.first_chunk()?);
        (at != 0 && parent.is(Thread::FIRST)).then_some(parent)
    }

    #[inline(always)]
    fn return_to(&mut self, parent: Thread) {
        let (at, end) = (self.stack.top.wrapping_sub(self.stack.stride), self.stack.top);
        (self.stack.top, self.stack.end, self.stack.free) = (at, end, end);
        self.text = Text::default();
        self.point_at_state(parent.state());
    }
}

/// Whether `text` is white space. XML has no other character up to the space, and `fast` implies
/// `xml`, with which a host's text is checked for them too.
#[inline(always)]
fn is_blank(text: &[u8]) -> bool {
    // Adding 0x5F carries into the top bit of each byte that is above the space.
    let non_space =
        |word: u64| (word.wrapping_add(0x5F5F_5F5F_5F5F_5F5F) | word) & 0x8080_8080_8080_8080;
    let wide = |word: &[u8; 8]| non_space(u64::from_le_bytes(*word));
    let narrow = |word: &[u8; 4]| non_space(u32::from_le_bytes(*word).into());
    if text.len() >= 8 {
        wide(&array_at(text, 0)) | wide(&array_at(text, text.len() - 8)) == 0
            && (text.len() <= 16 || text.as_chunks().0.iter().all(|word| wide(word) == 0))
    } else if text.len() >= 4 {
        narrow(&array_at(text, 0)) | narrow(&array_at(text, text.len() - 4)) == 0
    } else {
        text.iter().all(|&byte| is_space(byte))
    }
}
