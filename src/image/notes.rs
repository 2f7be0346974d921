//! Notes: one sorted table for all that the automaton's hot path never reads.

use super::{Image, Section, names::Label};
use crate::{
    bytes::{u8_at, u16_at, u32_at},
    event::Entity,
};

/// The section of [`Note`]s, in order of topic and key.
pub(crate) const NOTES: Section = Section(8);

/// What a note is about, and so what its fields mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    /// Key: an entity's label. Detail: an [`EntityKind`]. Bytes: its text.
    Entity = 0,
    /// Key: an element's label in a DTD. Detail: an attribute's label. Bytes: its default.
    DtdDefault = 1,
    /// Key: an element. Detail: an attribute's label. Bytes: a datatype with its default.
    #[cfg(feature = "xsi")]
    Default = 2,
    /// Key: an element. Detail: a constraint that it is the scope of.
    #[cfg(feature = "identity")]
    Scope = 3,
    /// Key: a constraint. Detail: [`UNIQUE`], [`KEY`] or the constraint referred to. Bytes: its name.
    #[cfg(feature = "identity")]
    Constraint = 4,
    /// Key: a constraint; its selector first, then each field. Bytes: the [`Paths`].
    #[cfg(feature = "identity")]
    Paths = 5,
    /// Key: zero. Detail: the first state of a further track. Bytes: its rule's name, or none if
    /// its language is to be excluded.
    #[cfg(feature = "sets")]
    Track = 6,
}

/// The detail of a [`Topic::Entity`].
pub(crate) enum EntityKind {
    Internal = 0,
    External = 1,
    #[cfg(feature = "alloc")]
    Unread = 2,
    Unparsed = 3,
}

/// The detail of an `xs:unique`.
#[cfg(feature = "identity")]
pub(crate) const UNIQUE: u16 = 0xFFFF;
/// The detail of an `xs:key`.
#[cfg(feature = "identity")]
pub(crate) const KEY: u16 = 0xFFFE;

/// How many tracks there can be, the main one included.
#[cfg(feature = "sets")]
pub(crate) const MOST_TRACKS: usize = 1024;

const SIZE: usize = 13;

/// What a note says.
#[derive(Clone, Copy)]
pub(crate) struct Note<'i> {
    pub detail: u16,
    pub bytes: &'i [u8],
}

/// Writes a note whose bytes are `len` bytes of the string pool at `offset`.
#[cfg(feature = "alloc")]
pub(crate) fn write(
    topic: Topic,
    key: u16,
    detail: u16,
    [offset, len]: [u32; 2],
    out: &mut alloc::vec::Vec<u8>,
) {
    out.push(topic as u8);
    out.extend([key, detail].map(u16::to_le_bytes).as_flattened());
    out.extend([offset, len].map(u32::to_le_bytes).as_flattened());
}

impl<'i> Image<'i> {
    /// The `index`th note on `key`.
    pub(crate) fn note(&self, topic: Topic, key: u16, index: usize) -> Option<Note<'i>> {
        let notes = self.section(NOTES).as_chunks::<SIZE>().0;
        let subject = |note: &[u8; SIZE]| (u8_at(note, 0), u16_at(note, 1));
        let first = notes.partition_point(|note| subject(note) < (topic as u8, key));
        let note = notes
            .get(first.wrapping_add(index))
            .filter(|note| subject(note) == (topic as u8, key))?;
        Some(Note { detail: u16_at(note, 3), bytes: self.string(u32_at(note, 5), u32_at(note, 9)) })
    }

    /// The general entity `name` of a DTD.
    pub(crate) fn entity(&self, name: &[u8]) -> Option<Entity<'i>> {
        let note = self.note_on_name(Topic::Entity, name, 0)?;
        Some(match note.detail {
            kind if kind == EntityKind::Internal as u16 => Entity::Internal(note.bytes),
            kind if kind == EntityKind::External as u16 => Entity::External(note.bytes),
            kind if kind == EntityKind::Unparsed as u16 => Entity::Unparsed,
            _ => Entity::Unread,
        })
    }

    /// The `index`th note on a name that is in no namespace.
    pub(crate) fn note_on_name(&self, topic: Topic, name: &[u8], index: usize) -> Option<Note<'i>> {
        self.note(topic, self.label(Label::NO_NAMESPACE, name).0, index)
    }
}

/// The alternatives of a selector or a field. Each is a 16-bit head, then that many labels.
#[cfg(feature = "identity")]
pub(crate) struct Paths<'i>(pub &'i [u8]);

/// One alternative of [`Paths`].
#[cfg(feature = "identity")]
pub(crate) struct Path<'i> {
    /// Whether any number of elements may come before the first step.
    pub anywhere: bool,
    /// Whether the first label is an attribute's.
    pub to_attribute: bool,
    /// The name tests, innermost first.
    pub labels: &'i [[u8; 2]],
}

#[cfg(feature = "identity")]
impl Path<'_> {
    pub(crate) const ANYWHERE: u16 = 1 << 15;
    pub(crate) const TO_ATTRIBUTE: u16 = 1 << 14;
}

#[cfg(feature = "identity")]
impl<'i> Iterator for Paths<'i> {
    type Item = Path<'i>;

    fn next(&mut self) -> Option<Path<'i>> {
        let (&head, rest) = self.0.split_first_chunk()?;
        let head = u16::from_le_bytes(head);
        let (labels, rest) = rest.split_at_checked(2 * usize::from(head % Path::TO_ATTRIBUTE))?;
        self.0 = rest;
        Some(Path {
            anywhere: head & Path::ANYWHERE != 0,
            to_attribute: head & Path::TO_ATTRIBUTE != 0,
            labels: labels.as_chunks().0,
        })
    }
}
