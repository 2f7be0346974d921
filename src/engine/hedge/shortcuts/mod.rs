//! Short cuts for the usual event: one thread, and one edge that passes.
//!
//! The general code copies a thread to its successor and back, and hashes every name. Here a
//! [`Cursor`] keeps the sole thread's row at hand, a name is compared with the row's few labels
//! directly, and the thread is changed in place.
//!
//! A short cut that does not apply gives `None`, and has changed nothing that matters. The caller
//! then calls [`Run::pause`], gives the event to the general code, and calls [`Run::resume`]. So
//! every violation of the automaton is found and described by the general code.
//!
//! The `quick_` methods also serve IDs, keys and [rules](tracks), and hand on the fault if an
//! identity constraint refuses an event. The `plain_` methods decline all of that, and so are small
//! enough for the decoder's inner loop.

mod choice;
#[cfg(feature = "sets")]
mod tracks;

use super::{
    Run, WithEntities,
    content::{Progress, Text},
    thread::{Thread, field},
};
#[cfg(feature = "identity")]
use crate::image::names::Labels;
use crate::{
    bytes::{array_at, strict::put},
    chars::is_space,
    engine::Fault,
    event::{Context, Name, OtherMarkup, Started},
    image::{
        hedge::{Edge, Element, ElementId, Key, NONE, PackedRow, Row, StateId},
        names::Label,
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
    /// After a valid value that may hold IDs.
    #[cfg(feature = "identity")]
    Identified,
}

/// What the short cuts need to know of the sole thread.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    stage: Stage,
    /// The stage of the schema's thread in a frame with further tracks. `stage` is then off.
    tracked: Stage,
    /// The element's or the state's.
    row: PackedRow,
    /// The element's content, or the value's datatype.
    content: u16,
    /// A cache of guards that hold for a tag with no attributes, indexed by their lowest bits.
    bare_guards: [Program; 8],
}

impl Cursor {
    pub(super) const OFF: Self = Self {
        stage: Stage::Off,
        tracked: Stage::Off,
        row: PackedRow::EMPTY,
        content: NONE,
        bare_guards: [Program::ALWAYS; 8],
    };
}

impl<'a> Run<'a> {
    /// Turns the short cuts off, before an event takes the general path.
    pub(crate) fn pause(&mut self) {
        (self.cursor.stage, self.cursor.tracked) = (Stage::Off, Stage::Off);
    }

    /// Turns the short cuts on where they apply, after an event has passed on the general path.
    pub(crate) fn resume(&mut self, is_in_tag: bool) {
        let thread = self.stack.thread(self.stack.top);
        // Only the general path knows of a default that `xsi:type` has left open.
        let has_default =
            thread.deferred_default().is_some() && (is_in_tag || thread.is(Thread::VALUE));
        #[cfg(feature = "sets")]
        if !self.stack.is_single() && !self.has_followers() {
            return;
        }
        if thread.is(Thread::NIL) || has_default {
            return;
        }
        match (is_in_tag, thread.is(Thread::VALUE), self.text.value) {
            (true, false, _) => self.point_at_tag(thread.actual_element()),
            (false, false, _) => self.point_at_state(thread.state()),
            (false, true, Progress::NoText) => self.point_at_value(thread.datatype()),
            _ => {}
        }
        if !self.stack.is_single() {
            self.cursor.tracked = core::mem::replace(&mut self.cursor.stage, Stage::Off);
        }
    }

    #[inline(always)]
    fn point_at_tag(&mut self, element: ElementId) {
        (self.cursor.row, self.cursor.content) =
            (self.image.packed_element(element), self.image.element(element).content);
        self.cursor.stage = Stage::Attributes;
    }

    #[inline(always)]
    fn point_at_state(&mut self, state: StateId) {
        (self.cursor.stage, self.cursor.row) = (Stage::Children, self.image.packed_state(state));
    }

    #[inline(always)]
    fn point_at_value(&mut self, datatype: Datatype) {
        self.cursor.content = datatype.0;
        self.cursor.stage =
            if self.values().accepts_anything(datatype) { Stage::Passed } else { Stage::Value };
    }

    #[inline(always)]
    fn row_at(&self, stage: Stage) -> Option<Row> {
        (self.cursor.stage == stage).then_some(self.cursor.row.get())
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
        exit == Program::ALWAYS || self.holds(exit)
    }

    #[inline(never)]
    fn holds(&self, guard: Program) -> bool {
        self.image.test(guard, self.stack.registers(self.stack.top)).is_some()
    }

    /// Whether the `exit` of an element holds for a tag with no attributes.
    #[inline(always)]
    fn holds_when_bare(&mut self, exit: Program) -> bool {
        let known = &mut self.cursor.bare_guards[usize::from(exit.0 % 8)];
        if exit != Program::ALWAYS && *known != exit {
            // Registers that are left out are zero.
            if self.image.test(exit, &[]).is_none() {
                return false;
            }
            *known = exit;
        }
        true
    }

    #[inline(always)]
    fn key_of<'n>(&self, name: Name<'n>) -> Key<'n> {
        let (namespace, text) = self.key(name);
        Key { namespace, text }
    }

    /// The one edge that is open to a child.
    #[inline(always)]
    fn child_edge(&mut self, key: Key<'_>) -> Option<Edge> {
        let named = self.image.named(self.row_at(Stage::Children)?, key, &mut self.recent);
        match named.sole() {
            None => self.choose_child(named, key.namespace, key.text),
            sole => sole,
        }
    }

    /// Takes `edge`, if there is room for the child's frame.
    #[inline(always)]
    fn step_in_place(&mut self, edge: Edge) -> Option<()> {
        if self.stack.end + self.stack.stride + BLOCK > self.stack.ceiling {
            return None;
        }
        self.run_in_place(edge.program)?;
        self.text = Text::default();
        put(self.stack.memory, self.stack.top + field::POSITION, edge.next_state().0.to_le_bytes());
        Some(())
    }

    /// Takes `edge`, and pushes `child`.
    #[inline(always)]
    fn descend_in_place(&mut self, edge: Edge, child: Thread) -> Option<()> {
        let (at, stride) = (self.stack.end, self.stack.stride);
        self.step_in_place(edge)?;
        (self.stack.top, self.stack.end, self.stack.free) = (at, at + stride, at + stride);
        write_child(self.stack.memory, (at, stride), child);
        Some(())
    }

    /// Takes `edge` and pushes no frame, since the whole child is known to be valid. It declines
    /// the root, whose end has further checks.
    #[inline(always)]
    fn step_over(&mut self, edge: Edge) -> Option<()> {
        (self.stack.top != 0).then(|| self.step_in_place(edge))??;
        self.point_at_state(edge.next_state());
        Some(())
    }

    /// Does what [`Self::quick_start`] does. If the tag `is_bare` of attributes, it tries
    /// [`Self::quick_open`] too. If `only_text` then gives valid content, the element is over and
    /// never gets a frame.
    #[inline(always)]
    pub(crate) fn plain_start<'t>(
        &mut self,
        name: Name<'_>,
        is_bare: bool,
        only_text: impl FnOnce() -> Option<&'t [u8]>,
        context: &dyn Context,
    ) -> Option<Started> {
        #[cfg(feature = "identity")]
        if self.identity.has_scopes() {
            return None;
        }
        let edge = self.child_edge(self.key_of(name))?;
        let Element { row, content, .. } = self.image.element(edge.element());
        let child = Thread::for_child(edge.element(), Thread::FIRST);
        if row.has(Element::ABSTRACT | Element::FORK | Element::NOTES)
            || !is_bare
            || content == NONE
            || !self.holds_when_bare(row.exit)
        {
            if row.has(Element::NOTES) {
                return None;
            }
            self.descend_in_place(edge, child)?;
            self.point_at_tag(edge.element());
            return Some(Started::InTag);
        }
        let is_value = row.has(Element::VALUE);
        let takes_text = |row: Row| row.has(Row::TEXT) && row.exit == Program::ALWAYS;
        if (is_value || takes_text(self.image.state(StateId(content))))
            && let Some(text) = only_text()
            && (!is_value || self.fits_quickly(Datatype(content), text, context) == Some(true))
        {
            return self.step_over(edge).map(|()| Started::Ended { text_len: text.len() });
        }
        if is_value {
            self.descend_in_place(edge, child.with_value(Datatype(content)))?;
            self.point_at_value(Datatype(content));
        } else {
            self.descend_in_place(edge, child.in_state(StateId(content)))?;
            self.point_at_state(StateId(content));
        }
        Some(Started::Open)
    }

    /// See [`Self::start`].
    #[inline(always)]
    pub(crate) fn quick_start(&mut self, name: Name<'_>) -> Option<Result<(), Fault>> {
        #[cfg(feature = "sets")]
        if self.cursor.stage == Stage::Off {
            return self.start_with_followers(&{ name });
        }
        self.start_alone(name)
    }

    #[inline(always)]
    fn start_alone(&mut self, name: Name<'_>) -> Option<Result<(), Fault>> {
        let key = self.key_of(name);
        let edge = self.child_edge(key)?;
        self.descend_in_place(edge, Thread::for_child(edge.element(), Thread::FIRST))?;
        self.point_at_tag(edge.element());
        #[cfg(feature = "identity")]
        if self.identity.has_scopes() || self.cursor.row.get().has(Element::NOTES) {
            let labels = self.labels_of(edge, key);
            return Some(
                self.identity.start(&self.image, labels, edge.element()).map_err(Fault::from),
            );
        }
        Some(Ok(()))
    }

    /// The labels of the name `key`, which has taken `edge`.
    #[cfg(feature = "identity")]
    #[inline(always)]
    fn labels_of(&self, edge: Edge, Key { namespace, text }: Key<'_>) -> Labels {
        let is_wildcard = edge.label == namespace || edge.label == Label::ANY;
        let name = if is_wildcard { self.image.label(namespace, text) } else { edge.label };
        Labels { name, namespace }
    }

    /// [`Self::quick_attribute`], for a name that has no prefix.
    #[inline(always)]
    pub(crate) fn plain_attribute(
        &mut self,
        text: &[u8],
        value: &[u8],
        context: &dyn Context,
    ) -> Option<()> {
        #[cfg(feature = "identity")]
        if self.identity.is_near_target() {
            return None;
        }
        let key = Key { namespace: Label::NO_NAMESPACE, text };
        let named = self.image.named(self.row_at(Stage::Attributes)?, key, &mut self.recent);
        let edge = match named.sole() {
            Some(edge) => self.fits_quickly(Datatype(edge.child), value, context)?.then_some(edge),
            None => self.choose_attribute(named, &Key { ..key }, value, context),
        };
        self.run_in_place(edge?.program)
    }

    /// See [`Self::attribute`].
    #[inline(always)]
    pub(crate) fn quick_attribute(
        &mut self,
        name: Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Option<Result<(), Fault>> {
        if self.is_xsi(name) {
            return None;
        }
        #[cfg(feature = "sets")]
        if self.cursor.stage == Stage::Off {
            return self.attribute_with_followers(&{ name }, value, context);
        }
        self.attribute_alone(name, value, context)
    }

    #[inline(always)]
    fn attribute_alone(
        &mut self,
        name: Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Option<Result<(), Fault>> {
        let key = self.key_of(name);
        let named = self.image.named(self.row_at(Stage::Attributes)?, key, &mut self.recent);
        let (edge, _may_have_ids) = match named.sole() {
            Some(edge) => match self.fits_quickly(Datatype(edge.child), value, context) {
                Some(fits) => fits.then_some((edge, false))?,
                None => self
                    .fits_in_full(Datatype(edge.child), value, context)?
                    .then_some((edge, true))?,
            },
            None => (self.choose_attribute(named, &key, value, context)?, false),
        };
        self.run_in_place(edge.program)?;
        #[cfg(feature = "identity")]
        if _may_have_ids || self.identity.is_near_target() {
            let (labels, value) =
                (self.labels_of(edge, key), (Datatype(edge.child), value, context));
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

    /// See [`Self::open`].
    #[inline(always)]
    pub(crate) fn quick_open(&mut self) -> Option<()> {
        #[cfg(feature = "sets")]
        if self.cursor.stage != Stage::Attributes {
            return self.open_with_followers();
        }
        self.open_alone()
    }

    #[inline(always)]
    fn open_alone(&mut self) -> Option<()> {
        let (row, content) = (self.row_at(Stage::Attributes)?, self.cursor.content);
        if row.has(Element::ABSTRACT | Element::NOTES)
            || content == NONE
            || !self.may_leave(row.exit)
        {
            return None;
        }
        let (content, is_value) = match row.has(Element::FORK) {
            true => self.choose_branch(content)?,
            false => (content, row.has(Element::VALUE)),
        };
        let thread = self.stack.memory.get_mut(self.stack.top..)?.first_chunk_mut()?;
        let old = Thread::from_bytes(thread);
        if is_value {
            *thread = old.with_value(Datatype(content)).to_bytes();
            self.point_at_value(Datatype(content));
        } else {
            put(thread, field::POSITION, content.to_le_bytes());
            self.point_at_state(StateId(content));
        }
        Some(())
    }

    /// Whether white space passes, with no effect.
    #[inline(always)]
    pub(crate) fn ignores_space(&self) -> bool {
        self.row_at(Stage::Children).is_some_and(|row| row.has(Row::SPACE))
    }

    /// Whether `markup` passes, with no effect.
    #[inline(always)]
    pub(crate) fn ignores_markup(&self, markup: OtherMarkup) -> bool {
        match self.cursor.stage {
            Stage::Children => self.cursor.row.get().has(Self::flag_of(markup)),
            stage => matches!(stage, Stage::Value | Stage::Passed),
        }
    }

    /// See [`Self::text`].
    #[inline(always)]
    pub(crate) fn quick_text(
        &mut self,
        text: &[u8],
        last: bool,
        context: &dyn Context,
    ) -> Option<()> {
        #[cfg(feature = "sets")]
        if self.cursor.stage == Stage::Off {
            return self.text_with_followers(text, last, context);
        }
        self.text_alone(text, last, context)
    }

    #[inline(always)]
    fn text_alone(&mut self, text: &[u8], last: bool, context: &dyn Context) -> Option<()> {
        let (Cursor { stage, content, .. }, row) = (self.cursor, self.cursor.row.get());
        match stage {
            Stage::Children if row.has(Row::TEXT) => return Some(()),
            Stage::Children if row.has(Row::SPACE) => {
                return if is_blank(text) { Some(()) } else { self.take_text_edge() };
            }
            Stage::Passed => {}
            Stage::Value if last => match self.fits_quickly(Datatype(content), text, context) {
                Some(fits) => fits.then(|| self.pass_value(Stage::Passed))?,
                #[cfg(feature = "identity")]
                None => return self.take_ids(text, context),
                #[cfg(not(feature = "identity"))]
                None => return None,
            },
            _ => return None,
        }
        #[cfg(feature = "identity")]
        if self.identity.is_near_target() {
            self.identity.text(&self.image, Some(Datatype(content)), text);
        }
        Some(())
    }

    #[inline(always)]
    fn pass_value(&mut self, stage: Stage) {
        (self.cursor.stage, self.text.value) = (stage, Progress::Checked(true));
        self.mismatches.clear();
    }

    /// Takes a whole value that may hold IDs.
    #[cfg(feature = "identity")]
    #[inline(never)]
    fn take_ids(&mut self, text: &[u8], context: &dyn Context) -> Option<()> {
        let datatype = Datatype(self.cursor.content);
        self.fits_in_full(datatype, text, context)?.then(|| self.pass_value(Stage::Identified))?;
        self.identity.text(&self.image, Some(datatype), text);
        Some(())
    }

    /// See [`Self::end`], for an element that no identity constraint concerns.
    #[inline(always)]
    pub(crate) fn quick_end(&mut self) -> Option<()> {
        #[cfg(feature = "sets")]
        if self.cursor.stage == Stage::Off {
            return self.end_idle_with_followers();
        }
        self.end_idle(self.stack.stride)
    }

    #[cfg(feature = "sets")]
    #[inline(never)]
    fn end_idle_with_followers(&mut self) -> Option<()> {
        self.end_with_followers(Self::end_idle)
    }

    /// Here and below, the frames of the element and of its parent take `size` bytes each.
    #[inline(always)]
    fn end_idle(&mut self, size: usize) -> Option<()> {
        let parent = if self.is_complete() { self.parent_at(size)? } else { return None };
        #[cfg(feature = "identity")]
        if !self.identity.end_if_idle() {
            return None;
        }
        self.return_to(parent, size);
        Some(())
    }

    /// See [`Self::end`], for any other element that holds IDs or is in the scope of a key.
    #[cfg(feature = "identity")]
    #[inline(never)]
    pub(crate) fn quick_end_in_scope(
        &mut self,
        context: &dyn Context,
    ) -> Option<Result<(), Fault>> {
        let end = |run: &mut Self, size| {
            let is_complete = run.cursor.stage == Stage::Identified || run.is_complete();
            let parent = is_complete.then(|| run.parent_at(size))??;
            let child = run.stack.thread(run.stack.top);
            run.return_to(parent, size);
            Some(run.ascend(Some(child), context))
        };
        #[cfg(feature = "sets")]
        if self.cursor.stage == Stage::Off {
            return self.end_with_followers(end);
        }
        end(self, self.stack.stride)
    }

    /// Whether the innermost element may end.
    #[inline(always)]
    fn is_complete(&self) -> bool {
        let (stage, row) = (self.cursor.stage, self.cursor.row.get());
        stage == Stage::Passed || stage == Stage::Children && self.may_leave(row.exit)
    }

    /// The parent's first thread, if its frame has `size` bytes. The root's end takes the general
    /// path.
    #[inline(always)]
    fn parent_at(&self, size: usize) -> Option<Thread> {
        let at = self.stack.top.wrapping_sub(size);
        let parent = Thread::from_bytes(self.stack.memory.get(at..)?.first_chunk()?);
        (at != 0 && parent.is(Thread::FIRST)).then_some(parent)
    }

    #[inline(always)]
    fn return_to(&mut self, parent: Thread, size: usize) {
        let (at, end) = (self.stack.top.wrapping_sub(size), self.stack.top);
        (self.stack.top, self.stack.end, self.stack.free) = (at, end, end);
        self.text = Text::default();
        self.point_at_state(parent.state());
    }
}

/// Writes a thread of `stride` bytes with clear registers. There must be room for a [`BLOCK`] after it.
#[inline(always)]
fn write_child(memory: &mut [u8], (at, stride): (usize, usize), child: Thread) {
    let mut block = [0; BLOCK];
    put(&mut block, 0, child.to_bytes());
    put(memory, at, block);
    if stride > BLOCK {
        for offset in (BLOCK..stride).step_by(BLOCK) {
            put(memory, at + offset, [0; BLOCK]);
        }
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
