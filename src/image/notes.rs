//! Notes: one sorted table for all that the automaton's hot path never reads.
//!
//! Entities, defaults, identity constraints and rules are rare, so elements have no fields for
//! them. Each is a note, which is found by a binary search for its [`Topic`] and its key:
//!
//! ```text
//! topic:1  key:2  detail:2  offset:4  length:4
//! ```
//!
//! So `<!ENTITY e "hi">` is a note with the topic [`Topic::Entity`], the label of `e` as its key,
//! [`EntityKind::Internal`] as its detail, and the place of `hi` in the string pool.

#[cfg(feature = "identity")]
use core::ops::Range;

use super::{Image, Section, names::Label};
use crate::{
    bytes::{u16_at, u32_at},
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
    /// Key: a constraint. Detail: [`UNIQUE`], [`KEY`] or the constraint referred to. Bytes: its
    /// name.
    #[cfg(feature = "identity")]
    Constraint = 4,
    /// Key: a constraint; its selector first, then each field. Bytes: the [`Paths`].
    #[cfg(feature = "identity")]
    Paths = 5,
    /// Key: zero. Detail: the first state of a further track. Bytes: its rule's name, none if its
    /// language is to be excluded, or [`PROPOSITION`].
    #[cfg(feature = "sets")]
    Track = 6,
    /// Key: a declaration's first constraint. Detail: the name in the last step of an alternative
    /// of one of its selectors. Bytes: see [`Candidate::write`]. In order of that name and the one
    /// before it, with [`Label::ANY`] for any other step or none. These notes only save time, and
    /// may be absent.
    #[cfg(all(feature = "identity", feature = "fast"))]
    Selector = 7,
    /// Key: a state for data items. Detail: a line, or zero. Bytes: the name of the rule there.
    #[cfg(feature = "items")]
    Origin = 8,
    /// Key: zero. Detail: the number of temporal rules. Bytes: their [table](super::monitors).
    #[cfg(feature = "monitors")]
    Monitors = 9,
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

/// In the place of a rule's name, marks a track that is a proposition. It is not UTF-8.
#[cfg(feature = "sets")]
pub(crate) const PROPOSITION: &[u8] = &[0xFF];

/// How many tracks there can be, the main one included.
#[cfg(feature = "sets")]
pub(crate) const MAX_TRACKS: usize = 1024;

// The offsets of a note's fields. The last two give its bytes in the string pool.
const TOPIC: usize = 0;
const SEARCH_KEY: usize = 1;
const DETAIL: usize = 3;
const OFFSET: usize = 5;
const LEN: usize = 9;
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
    #[cfg(not(feature = "identity"))]
    pub(crate) fn note(&self, topic: Topic, key: u16, index: usize) -> Option<Note<'i>> {
        let notes = self.section(NOTES).as_chunks::<SIZE>().0;
        let subject = |note: &[u8; SIZE]| (note[TOPIC], u16_at(note, SEARCH_KEY));
        let first = notes.partition_point(|note| subject(note) < (topic as u8, key));
        let note = notes
            .get(first.wrapping_add(index))
            .filter(|note| subject(note) == (topic as u8, key))?;
        Some(self.read_note(note))
    }

    /// The last note on `topic`. If few notes come later, this takes less code than a search by key.
    #[cfg(feature = "monitors")]
    #[inline]
    pub(crate) fn last_note(&self, topic: Topic) -> Option<Note<'i>> {
        let mut notes = self.section(NOTES);
        while let Some((earlier, note)) = notes.split_last_chunk::<SIZE>() {
            if note[TOPIC] == topic as u8 {
                return Some(self.read_note(note));
            }
            notes = earlier;
        }
        None
    }

    #[inline(always)]
    fn read_note(&self, note: &[u8; SIZE]) -> Note<'i> {
        Note {
            detail: u16_at(note, DETAIL),
            bytes: self.string(u32_at(note, OFFSET), u32_at(note, LEN)),
        }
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

/// Notes by their positions, which a run can keep, so that it searches for them only once.
#[cfg(feature = "identity")]
impl<'i> Image<'i> {
    #[inline]
    fn all_notes(&self) -> &'i [[u8; SIZE]] {
        self.section(NOTES).as_chunks().0
    }

    /// The `index`th note on `key`.
    pub(crate) fn note(&self, topic: Topic, key: u16, index: usize) -> Option<Note<'i>> {
        self.notes(topic, key).nth(index).map(|position| self.note_at(position))
    }

    /// The positions of the notes on `key`.
    pub(crate) fn notes(&self, topic: Topic, key: u16) -> Range<usize> {
        let subject =
            |note: &[u8; SIZE]| u32::from(note[TOPIC]) << 16 | u32::from(u16_at(note, SEARCH_KEY));
        let wanted = (topic as u32) << 16 | u32::from(key);
        #[cfg(feature = "fast")]
        return self.narrow(0..self.all_notes().len(), wanted, subject);
        #[cfg(not(feature = "fast"))]
        {
            let [start, end] = [wanted, wanted + 1]
                .map(|wanted| self.all_notes().partition_point(|note| subject(note) < wanted));
            start..end
        }
    }

    /// The note at `position`.
    #[inline]
    pub(crate) fn note_at(&self, position: usize) -> Note<'i> {
        self.read_note(crate::bytes::record(self.section(NOTES), position))
    }

    /// The part of `range` whose notes have the rank `wanted`. The notes must be sorted by `rank`.
    #[cfg(feature = "fast")]
    #[inline]
    fn narrow(
        &self,
        range: Range<usize>,
        wanted: u32,
        rank: impl Fn(&[u8; SIZE]) -> u32,
    ) -> Range<usize> {
        let notes = self.all_notes().get(range.clone()).unwrap_or(&[]);
        if notes.last().is_none_or(|last| rank(last) < wanted) {
            return 0..0;
        }
        let first = notes.partition_point(|note| rank(note) < wanted);
        // The part is mostly short, so its end is looked for nearby first.
        let rest = notes.get(first..).unwrap_or(&[]);
        let len = match rest.iter().take(6).position(|note| rank(note) != wanted) {
            Some(len) => len,
            None => rest.partition_point(|note| rank(note) == wanted),
        };
        range.start + first..range.start + first + len
    }

    /// [`KEY`], [`UNIQUE`], or the constraint that `constraint` refers to.
    fn kind(&self, constraint: u16) -> u16 {
        self.note(Topic::Constraint, constraint, 0).map_or(UNIQUE, |note| note.detail)
    }

    /// The [`Topic::Selector`] notes of the declaration whose first constraint is given.
    pub(crate) fn selectors(&self, _first: u16) -> Option<Range<usize>> {
        #[cfg(feature = "fast")]
        return Some(self.notes(Topic::Selector, _first)).filter(|notes| !notes.is_empty());
        #[cfg(not(feature = "fast"))]
        None
    }

    /// Hands `each` the constraints that may select an element, some perhaps twice. `notes` are a
    /// declaration's selectors or its scopes, `names` are the element's and its parent's, and the
    /// [`Topic::Paths`] notes begin at `base`.
    #[inline]
    pub(crate) fn each_candidate<E>(
        &self,
        notes: Range<usize>,
        (_names, _base): ([Label; 2], usize),
        mut each: impl FnMut(Candidate<'i>) -> Result<(), E>,
    ) -> Result<(), E> {
        #[cfg(feature = "fast")]
        if self
            .all_notes()
            .get(notes.start)
            .is_some_and(|note| note[TOPIC] == Topic::Selector as u8)
        {
            let last = |note: &[u8; SIZE]| u16_at(note, DETAIL).into();
            let before = |note: &[u8; SIZE]| u16_at(self.string(u32_at(note, OFFSET), 2), 0).into();
            for name in [_names[0], Label::ANY] {
                let named = self.narrow(notes.clone(), name.0.into(), last);
                if named.is_empty() {
                    continue;
                }
                for parent in [_names[1], Label::ANY] {
                    for position in self.narrow(named.clone(), parent.0.into(), before) {
                        each(Candidate::read(
                            self.note_at(position).bytes,
                            _base..self.all_notes().len(),
                        ))?;
                    }
                }
            }
            return Ok(());
        }
        for position in notes {
            let constraint = self.note_at(position).detail;
            let (kind, paths) = (self.kind(constraint), self.notes(Topic::Paths, constraint));
            each(Candidate { constraint, kind, selector: self.note_at(paths.start).bytes, paths })?;
        }
        Ok(())
    }
}

/// A constraint that may select an element.
#[cfg(feature = "identity")]
pub(crate) struct Candidate<'i> {
    pub constraint: u16,
    /// [`KEY`], [`UNIQUE`], or the constraint that it refers to.
    pub kind: u16,
    /// The positions of its [`Topic::Paths`] notes.
    pub paths: Range<usize>,
    /// Those [`Paths`] of its selector that may select the element.
    pub selector: &'i [u8],
}

#[cfg(all(feature = "identity", feature = "fast"))]
impl<'i> Candidate<'i> {
    // The offsets of the fields, after the parent's name.
    const CONSTRAINT: usize = 2;
    const KIND: usize = 4;
    const PATHS_START: usize = 6;
    const PATHS_END: usize = 10;
    const SELECTOR: usize = 14;

    /// The bytes of a [`Topic::Selector`], whose step before the last has the name `parent`.
    /// Positions count from the first [`Topic::Paths`] note.
    #[cfg(feature = "alloc")]
    pub(crate) fn write(&self, parent: Label) -> alloc::vec::Vec<u8> {
        let numbers = [parent.0, self.constraint, self.kind].map(u16::to_le_bytes);
        let paths = [self.paths.start, self.paths.end].map(|at| (at as u32).to_le_bytes());
        [numbers.as_flattened(), paths.as_flattened(), self.selector].concat()
    }

    #[inline]
    fn read(bytes: &'i [u8], notes: Range<usize>) -> Self {
        let position = |at| notes.start.saturating_add(u32_at(bytes, at) as usize).min(notes.end);
        Self {
            constraint: u16_at(bytes, Self::CONSTRAINT),
            kind: u16_at(bytes, Self::KIND),
            paths: position(Self::PATHS_START)..position(Self::PATHS_END),
            selector: crate::bytes::tail(bytes, Self::SELECTOR),
        }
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

    #[inline]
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
