//! IDs and keys: the only checks whose memory grows with the document.
//!
//! No tree automaton can tell whether two values are equal. So these checks observe the events that
//! the automaton has passed, and keep the values in a table in the caller's memory:
//!
//! ```text
//! | index ->  | waiting text ->        <- stack |
//! ```
//!
//! The [`Index`] has what must outlast its element: a set of IDs and key values, and the references
//! that are not resolved yet. The stack has what lasts only while an element is open. An element's
//! text waits between the two, if it will be needed whole.
//!
//! In `<ref to="x"/><a id="x"/>`, the IDREF enters `x` in the index as [`AWAITED`], and joins a
//! list. The ID then makes that entry [`DEFINED`]. At the end of the root, each reference in the
//! list whose entry is not defined is an error. Each value costs one search of the index.
//!
//! | module | holds |
//! |---|---|
//! | [`keys`] | the stack for `xs:unique`, `xs:key` and `xs:keyref` |
//! | [`paths`] | matching selectors and fields |
//! | [`tuples`] | the bytes of a key's values |
//! | [`tables`] | which elements have a key in their node table |
//! | [`references`] | the unresolved references |

mod keys;
mod paths;
mod references;
mod tables;
mod tuples;

use super::{
    Fault, Found, Violation,
    hedge::Usage,
    index::{self, Index, key, set_word, word, write},
    values,
};
use crate::{
    bytes::{span, strict::shift, tail},
    event::{Context, Limit},
    image::{
        Image,
        hedge::{Element, ElementId},
        names::Labels,
        notes::Topic,
    },
    value::{Datatype, IdRole},
};
use keys::{Head, Keys, Selected};
use references::{CONSTRAINT, IDREF, NEXT};
use tuples::Field;

/// The first byte of a key in the index.
#[derive(Clone, Copy)]
enum Tag {
    /// An ID; its data is one of [`DEFINED`] and [`AWAITED`].
    Id,
    /// A field's canonical value; its data is an excerpt of its text, or zero for a string.
    Value,
    /// This plus a constraint's number, then its fields' values; its data is its list of
    /// memberships (see [`tables`]).
    Tuple,
}

/// The length of a waiting text that did not fit.
const TOO_LONG: usize = usize::MAX;

const DEFINED: usize = 1;
const AWAITED: usize = 2;

/// A valid value: its datatype, its text, and the context that resolves its prefixes.
pub(super) type Value<'v> = (Datatype, &'v [u8], &'v dyn Context);

/// How an element ended.
#[derive(Clone, Copy)]
pub(super) enum Ending {
    /// With a value of this datatype; it was declared as this element.
    Value(Datatype, ElementId),
    Nil,
    Complex,
    /// With an error that has been reported.
    Abandoned,
}

/// The state of the checks. The default checks nothing.
#[derive(Default)]
pub(super) struct Identity<'m> {
    pub memory: &'m mut [u8],
    is_on: bool,
    has_ids: bool,
    index: Index,
    keys: Keys,
    /// The bytes of text that wait above the index, or [`TOO_LONG`].
    text_len: usize,
    /// The first constraint that the waiting text is a field of.
    text_field: Option<Head>,
    /// The list of IDREFs that came before their IDs, latest first.
    forward_references: usize,
    /// The list of references that have failed and are yet to be reported.
    failed: usize,
}

impl<'m> Identity<'m> {
    pub(super) fn new(memory: &'m mut [u8]) -> Self {
        let len = memory.len().min(Index::MOST);
        Self { memory: memory.get_mut(..len).unwrap_or(&mut []), is_on: true, ..Self::default() }
    }

    pub(super) fn reset(&mut self) {
        (self.index, self.keys) = (Index::new(self.memory), Keys::new(self.memory.len()));
        (self.has_ids, self.text_len, self.forward_references, self.failed) = (false, 0, 0, 0);
    }

    /// How the table is filled, and how many bytes at its front are waiting text.
    #[inline]
    pub(super) fn usage(&self) -> (Usage, usize) {
        let size = self.memory.len();
        let text = if self.text_len == TOO_LONG { 0 } else { self.text_len };
        let (front, back) = ((self.index.len + text).min(size), size - self.keys.floor);
        (Usage { size, front, back, least: front + back }, text)
    }

    /// Corrects the offsets of the stack, which has moved with the end of a table of `old` bytes.
    pub(super) fn resized(&mut self, old: usize) {
        let distance = self.memory.len().wrapping_sub(old);
        if distance != 0 {
            self.keys.relocate(self.memory, distance);
            self.text_field = self.text_field.map(|head| head.moved(distance));
        }
    }

    /// Whether a value of `datatype` may be of interest here.
    #[inline]
    pub(super) fn wants(&self, image: &Image<'_>, datatype: Datatype) -> bool {
        self.keys.is_near_target() || self.is_on && values(image).has_ids(datatype)
    }

    /// Whether an element with constraints is open.
    #[inline]
    pub(super) fn has_scopes(&self) -> bool {
        self.keys.has_scopes()
    }

    /// An element begins.
    #[inline]
    pub(super) fn start(
        &mut self,
        image: &Image<'_>,
        labels: Labels,
        element: ElementId,
    ) -> Result<(), Limit> {
        self.text_len = 0;
        let has_notes = self.is_on && image.element(element).row.has(Element::NOTES);
        let scopes = if has_notes { image.notes(Topic::Scope, element.0) } else { 0..0 };
        if !self.has_scopes() {
            if scopes.is_empty() {
                return Ok(());
            }
            // Keys do not outlast their outermost scope.
            if !self.has_ids && self.failed == 0 {
                self.index = Index::new(self.memory);
            }
        }
        self.keys.start(image, self.memory, &mut self.index, labels, scopes)
    }

    /// Whether the innermost element, or one of its attributes, may be a field.
    #[cfg(feature = "fast")]
    #[inline]
    pub(super) fn is_near_target(&self) -> bool {
        self.keys.is_near_target()
    }

    /// The innermost element, which holds no ID, ends. False if that takes [`Self::end`].
    #[cfg(feature = "fast")]
    #[inline]
    pub(super) fn end_if_idle(&mut self) -> bool {
        !self.has_scopes() || self.keys.end_if_idle(self.memory)
    }

    /// An attribute has passed.
    pub(super) fn attribute(
        &mut self,
        image: &Image<'_>,
        labels: Labels,
        scratch: &mut [u8],
        value: Value<'_>,
        found: &mut Found,
    ) -> Result<(), Fault> {
        if !self.wants(image, value.0) {
            return Ok(());
        }
        let head = self.keys.find_field(image, self.memory, Some(labels));
        let (floor, is_field) = (self.keys.floor, head.is_some());
        let (field, verdict) =
            self.store(image, floor, is_field, scratch, (value.0, Some(value.1), value.2), found)?;
        if let Some(head) = head {
            let is_typed = value.0 != Datatype::UNTYPED;
            let selected = if is_typed { Selected::Value(field) } else { Selected::Complex };
            self.keys.fill(image, self.memory, (head, Some(labels)), selected, found)?;
        }
        verdict
    }

    /// A piece of the text of an element whose value has `datatype`.
    #[inline]
    pub(super) fn text(&mut self, image: &Image<'_>, datatype: Option<Datatype>, text: &[u8]) {
        let Some(datatype) = datatype.filter(|&datatype| self.wants(image, datatype)) else {
            return;
        };
        self.text_field = self.element_field(image);
        if self.text_field.is_some() || values(image).has_ids(datatype) {
            // A text that is too long shows at the end tag, however it was cut.
            let room = self.memory.get_mut(..self.keys.floor).unwrap_or(&mut []);
            let at = self.index.len.saturating_add(self.text_len);
            write(room, at, text);
            let fits = at.saturating_add(text.len()) <= room.len();
            self.text_len = if fits { self.text_len + text.len() } else { TOO_LONG };
        }
    }

    /// The first constraint that the innermost element is a field of.
    fn element_field(&mut self, image: &Image<'_>) -> Option<Head> {
        match self.text_len {
            0 => self.keys.find_field(image, self.memory, None),
            _ => self.text_field,
        }
    }

    /// The innermost element has ended; the last one if it `is_root`.
    pub(super) fn end(
        &mut self,
        image: &Image<'_>,
        (ending, is_root): (Ending, bool),
        scratch: &mut [u8],
        context: &dyn Context,
        found: &mut Found,
    ) -> Result<(), Fault> {
        let value = self.take_value(image, ending, scratch, context, found);
        // An earlier error keeps its details, and the stack is unwound all the same.
        let mut unwanted = Found::default();
        let details = if value.is_ok() { &mut *found } else { &mut unwanted };
        let keys = self.keys.end(image, self.memory, &mut self.index, &mut self.failed, details);
        self.text_len = 0;
        if is_root {
            let list = core::mem::take(&mut self.forward_references);
            references::gather(self.memory, &self.index, list, &mut self.failed, |memory, id| {
                word(memory, id) == DEFINED
            });
        }
        value.and(keys)?;
        self.next_failure(image, found).map_or(Ok(()), |violation| Err(violation.into()))
    }

    fn take_value(
        &mut self,
        image: &Image<'_>,
        ending: Ending,
        scratch: &mut [u8],
        context: &dyn Context,
        found: &mut Found,
    ) -> Result<(), Fault> {
        let values = values(image);
        let head = self.element_field(image);
        let is_field = head.is_some();
        let (selected, verdict) = match ending {
            Ending::Nil => (Selected::Nillable(Field::NO_VALUE), Ok(())),
            Ending::Complex => (Selected::Complex, Ok(())),
            Ending::Abandoned => (Selected::Value(Field::NO_VALUE), Ok(())),
            Ending::Value(datatype, _) if !self.wants(image, datatype) => return Ok(()),
            Ending::Value(datatype, _) if values.is_mixed(datatype) => (Selected::Complex, Ok(())),
            Ending::Value(datatype, element) => {
                // The index is about to grow over the text, so the text moves up against the stack.
                let start = self.keys.floor.checked_sub(self.text_len);
                let start = start
                    .filter(|&start| self.text_len == 0 || start >= self.index.len)
                    .ok_or(Limit::Table)?;
                shift(self.memory, self.index.len, start, self.text_len);
                let (field, verdict) =
                    self.store(image, start, is_field, scratch, (datatype, None, context), found)?;
                let is_nillable = image.element(element).row.has(Element::NIL_FALSE);
                (
                    if is_nillable { Selected::Nillable(field) } else { Selected::Value(field) },
                    verdict,
                )
            }
        };
        if let Some(head) = head {
            self.keys.fill(image, self.memory, (head, None), selected, found)?;
        }
        verdict
    }

    /// Stores, below `ceiling`, the IDs in a value, and its canonical form if it `is_field`. The
    /// value is the waiting text, which begins at `ceiling`, unless it is given whole.
    fn store(
        &mut self,
        image: &Image<'_>,
        ceiling: usize,
        is_field: bool,
        scratch: &mut [u8],
        (datatype, given, context): (Datatype, Option<&[u8]>, &dyn Context),
        found: &mut Found,
    ) -> Result<(Field, Result<(), Fault>), Limit> {
        let values = values(image);
        let (memory, above) = self.memory.split_at_mut_checked(ceiling).ok_or(Limit::Table)?;
        let text = given.unwrap_or(span(above, 0, self.text_len));
        let mut verdict = Ok(());
        if values.has_ids(datatype) {
            self.has_ids = true;
            values.ids(datatype, text, scratch, context, &mut |role, id| {
                if verdict.is_ok() {
                    verdict = store_id(
                        memory,
                        &mut self.index,
                        &mut self.forward_references,
                        role,
                        id,
                        found,
                    );
                }
            });
        }
        if !is_field {
            return Ok((Field::NO_VALUE, verdict));
        }
        let mut is_exact = true;
        let draft = self.index.draft(memory, |out| {
            out(&[Tag::Value as u8]);
            is_exact = values.canonical(datatype, text, scratch, context, out);
        })?;
        if !is_exact {
            return Err(Limit::Value);
        }
        let text = values.or_default(datatype, text);
        Ok((Field::new(memory, &mut self.index, draft, text)?, verdict))
    }

    /// Takes the next reference that has failed, and leaves its details in `found`.
    pub(super) fn next_failure(
        &mut self,
        image: &Image<'_>,
        found: &mut Found,
    ) -> Option<Violation> {
        let reference = Some(self.failed).filter(|&reference| reference != 0)?;
        self.failed = word(self.memory, reference + NEXT);
        let (entry, constraint) =
            (word(self.memory, reference), word(self.memory, reference + CONSTRAINT));
        if constraint == IDREF {
            found.set(b"", tail(key(self.memory, entry), 1));
            return Some(Violation::UnknownId);
        }
        tuples::describe(self.memory, name(image, constraint as u16), entry, found);
        Some(Violation::UnknownKey)
    }
}

fn store_id(
    memory: &mut [u8],
    index: &mut Index,
    forward_references: &mut usize,
    role: IdRole,
    id: &[u8],
    found: &mut Found,
) -> Result<(), Fault> {
    let draft = index.draft(memory, |out| [&[Tag::Id as u8], id].into_iter().for_each(out))?;
    let entry = index.intern(memory, draft);
    match (role, word(memory, entry)) {
        (IdRole::Id, DEFINED) => {
            found.set(b"", id);
            return Err(Violation::DuplicateId.into());
        }
        (IdRole::Id, _) => set_word(memory, entry, DEFINED),
        (IdRole::Reference, 0) => {
            *forward_references =
                references::add(memory, index, *forward_references, entry, IDREF)?;
            set_word(memory, entry, AWAITED);
        }
        (IdRole::Reference, _) => {}
    }
    Ok(())
}

fn name<'i>(image: &Image<'i>, constraint: u16) -> &'i [u8] {
    image.note(Topic::Constraint, constraint, 0).map_or(&[], |note| note.bytes)
}
