//! `xs:unique`, `xs:key` and `xs:keyref`.
//!
//! While an element with constraints is open, it is their *scope*. An element that a constraint's
//! selector reaches from some scope is a *target*, whose fields are filled in as they pass. When a
//! target ends, its values are a tuple for each of those scopes.
//!
//! The records are on a stack that grows downwards, and are known by their offsets. Each open
//! element from the outermost scope inwards has a *level*, which its other records follow. The open
//! scopes of one declaration are a linked list, innermost first, and so are the open targets of one
//! constraint. Each list has a *head*, which is pushed with its first member.
//!
//! Let `r` have a key with the selector `a` and the field `@k`. After `<r><a k="1"`, the stack is:
//!
//! ```text
//! <- floor                                                                 end of the memory
//! | target: "1" | head of the key | level of a | scope | head of r's declaration | level of r |
//! ```
//!
//! At `</a>` the tuple (1) goes into the index and into the node table of `r`, where it must be
//! new, and the three records of `a` are popped.
//!
//! A search along a list stops where no path can reach any more, so nesting costs only where it
//! matches. A constraint with no open target has no record, and the image lists selectors by their
//! last steps, so an element pays only for the constraints that may select it.
//!
//! The words of the records are:
//!
//! | record | 0 | 4 | 8 | 12 | 16 | 20 | 24 |
//! |---|---|---|---|---|---|---|---|
//! | level | labels | `PARENT` | `TABLE` | | | | |
//! | declaration's head | first constraint | `OUTER` | `INNERMOST` | `NOTES` | `NOTES_END` | `BASE` | |
//! | constraint's head | constraint | `OUTER` | `INNERMOST` | `NOTES` | `NOTES_END` | `KIND` | `FIELD_LENGTH` |
//! | scope | depth | `OUTER` | `TABLE` | `REFERENCES` | | | |
//! | target | depth | `OUTER` | `SCOPE` | `FIELDS` … | | | |

use core::ops::Range;

use super::{
    index::{Draft, Index, set_word, set_words, word, write},
    name,
    paths::{self, PARENT, pack, reach},
    references,
    tables::{self, Memberships, NO_PARENT},
    tuples::{self, Field},
};
use crate::{
    bytes::strict::{put, span, u8_at},
    engine::{Fault, Found, Violation},
    event::Limit,
    image::{
        Image,
        names::Labels,
        notes::{Candidate, KEY, Topic, UNIQUE},
    },
};

/// The element's node table, or zero.
const TABLE: usize = 8;
const LEVEL_SIZE: usize = 12;

/// The first member of a head's list.
const INNERMOST: usize = 8;
/// The start and the end of some notes: a constraint's paths, or a declaration's selectors if the
/// image lists them and else its constraints.
const NOTES: usize = 12;
const NOTES_END: usize = 16;
/// In a declaration's head: where the image's [`Topic::Paths`] notes begin.
const BASE: usize = 20;
/// In a constraint's head: its [`Candidate::kind`], and how many levels its fields go down.
const KIND: usize = 20;
const FIELD_LENGTH: usize = 24;

/// The next record of the same kind further out, or zero.
const OUTER: usize = 4;
/// In a scope, after [`TABLE`]: its list of references.
const REFERENCES: usize = 12;
/// In a target: the innermost scope that selects it, and its [`Field`]s.
const SCOPE: usize = 8;
const FIELDS: usize = 12;

/// The node that a field has selected.
#[derive(Clone, Copy)]
pub(super) enum Selected {
    Value(Field),
    /// A value or none, in an element that may be nil.
    Nillable(Field),
    Complex,
}

/// The head of a constraint's list of targets.
#[derive(Clone, Copy)]
pub(super) struct Head(usize);

impl Head {
    /// The same head, after the stack has moved.
    pub(super) fn moved(self, distance: usize) -> Self {
        Self(self.0.wrapping_add(distance))
    }
}

/// The top of the stack.
#[derive(Default)]
pub(super) struct Keys {
    /// Counted from the outermost scope.
    depth: usize,
    /// The first depth that no field of an open target can reach.
    horizon: usize,
    /// Where the stack begins.
    pub floor: usize,
    /// The innermost level, or zero.
    level: usize,
    /// The latest head of a declaration, and that of a constraint, or zero.
    declarations: usize,
    constraints: usize,
}

impl Keys {
    pub(super) fn new(floor: usize) -> Self {
        Self { floor, ..Self::default() }
    }

    /// Corrects every link into the stack, which has moved by `distance` in wrapping arithmetic.
    pub(super) fn relocate(&mut self, memory: &mut [u8], distance: usize) {
        let moved = |at: usize| if at == 0 { 0 } else { at.wrapping_add(distance) };
        let mut follow = |link: usize| {
            let record = moved(word(memory, link));
            set_word(memory, link, record);
            record
        };
        (self.floor, self.level) = (self.floor.wrapping_add(distance), moved(self.level));
        (self.declarations, self.constraints) = (moved(self.declarations), moved(self.constraints));
        let mut level = self.level;
        while level != 0 {
            level = follow(level + PARENT);
        }
        for (mut head, has_targets) in [(self.declarations, false), (self.constraints, true)] {
            while head != 0 {
                let mut record = follow(head + INNERMOST);
                while record != 0 {
                    if has_targets {
                        follow(record + SCOPE);
                    }
                    record = follow(record + OUTER);
                }
                head = follow(head + OUTER);
            }
        }
    }

    #[inline]
    pub(super) fn has_scopes(&self) -> bool {
        self.level != 0
    }

    /// Whether the innermost element is near enough to a target to be or to have one of its fields.
    #[inline]
    pub(super) fn is_near_target(&self) -> bool {
        self.depth < self.horizon
    }

    /// Opens the element that has just begun. `scopes` are its [`Topic::Scope`] notes.
    pub(super) fn start(
        &mut self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &mut Index,
        labels: Labels,
        scopes: Range<usize>,
    ) -> Result<(), Limit> {
        self.level = self.push(memory, index, &[pack(labels), self.level, 0], 0)?;
        self.depth += 1;
        if !scopes.is_empty() {
            self.open_scope(image, memory, index, scopes)?;
        }
        let mut head = self.declarations;
        while head != 0 {
            let parent = paths::labels_at(memory, word(memory, self.level + PARENT));
            let lookup = ([labels.name, parent.name], word(memory, head + BASE));
            image.each_candidate(notes(memory, head), lookup, |candidate| {
                self.open_target(image, memory, index, head, candidate)
            })?;
            head = word(memory, head + OUTER);
        }
        Ok(())
    }

    fn open_scope(
        &mut self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &mut Index,
        scopes: Range<usize>,
    ) -> Result<(), Limit> {
        let (table, first) = (self.table(memory, index)?, image.note_at(scopes.start).detail);
        let mut head = find_head(memory, self.declarations, first);
        if head == 0 {
            let Range { start, end } = image.selectors(first).unwrap_or(scopes);
            let base = if cfg!(feature = "fast") { image.notes(Topic::Paths, 0).start } else { 0 };
            let words = [first.into(), self.declarations, 0, start, end, base];
            head = self.push(memory, index, &words, 0)?;
            self.declarations = head;
        }
        let words = [self.depth, word(memory, head + INNERMOST), table, 0];
        let scope = self.push(memory, index, &words, 0)?;
        set_word(memory, head + INNERMOST, scope);
        Ok(())
    }

    /// Makes the innermost element a target of `candidate`, if that selects it.
    fn open_target(
        &mut self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &Index,
        declaration: usize,
        candidate: Candidate<'_>,
    ) -> Result<(), Limit> {
        let Candidate { constraint, kind, paths: Range { start, end }, selector } = candidate;
        let Some(scope) = self.next_reaching(memory, selector, None, declaration + INNERMOST)
        else {
            return Ok(());
        };
        let mut head = find_head(memory, self.constraints, constraint);
        if head == 0 {
            let words = [constraint.into(), self.constraints, 0, start, end, kind.into(), 0];
            head = self.push(memory, index, &words, 0)?;
            self.constraints = head;
        }
        let (outer, fields) = (word(memory, head + INNERMOST), notes(memory, head).skip(1));
        if self.is_innermost(outer) {
            // Another alternative of the selector has reached the element too.
            set_word(memory, outer + SCOPE, scope.min(word(memory, outer + SCOPE)));
            return Ok(());
        }
        let target = self.push(memory, index, &[self.depth, outer, scope], fields.len())?;
        if cfg!(feature = "fast") {
            let lengths = fields.map(|field| paths::length(image.note_at(field).bytes));
            set_word(memory, head + FIELD_LENGTH, lengths.fold(0, usize::max));
        }
        set_word(memory, head + INNERMOST, target);
        self.horizon = self.horizon.max(horizon(memory, head));
        Ok(())
    }

    /// The node table of the innermost element, which is made when it is first needed.
    fn table(&self, memory: &mut [u8], index: &mut Index) -> Result<usize, Limit> {
        if word(memory, self.level + TABLE) == 0 {
            let table = tables::open(self.below(memory), index, self.depth)?;
            set_word(memory, self.level + TABLE, table);
        }
        Ok(word(memory, self.level + TABLE))
    }

    /// The part of the memory that the index may use.
    fn below<'m>(&self, memory: &'m mut [u8]) -> &'m mut [u8] {
        memory.get_mut(..self.floor).unwrap_or(&mut [])
    }

    /// Pushes some words, and after them as many absent `fields`.
    #[inline]
    fn push(
        &mut self,
        memory: &mut [u8],
        index: &Index,
        words: &[usize],
        fields: usize,
    ) -> Result<usize, Limit> {
        let len = Field::SIZE.saturating_mul(fields).saturating_add(4 * words.len());
        let floor = self.floor.checked_sub(len);
        self.floor = floor.filter(|&floor| floor >= index.len).ok_or(Limit::Table)?;
        set_words(memory, self.floor, words);
        for field in 0..fields {
            put(memory, self.floor + 4 * words.len() + Field::SIZE * field, [Field::ABSENT]);
        }
        Ok(self.floor)
    }

    /// Whether `record` is one of the innermost element's.
    fn is_innermost(&self, record: usize) -> bool {
        record != 0 && record < self.level
    }

    /// The first scope or target, in the list that the word at `link` begins, from which one of
    /// `paths` leads to the innermost element or its `attribute`.
    fn next_reaching(
        &self,
        memory: &[u8],
        paths: &[u8],
        attribute: Option<Labels>,
        mut link: usize,
    ) -> Option<usize> {
        loop {
            let record = Some(word(memory, link)).filter(|&record| record != 0)?;
            let distance = self.depth - word(memory, record);
            if reach(memory, paths, (self.level, attribute), distance)? {
                return Some(record);
            }
            link = record + OUTER;
        }
    }

    /// Hands `visit` the head and the place of each field that leads to the innermost element
    /// or its `attribute`, from `head` outwards, and gives the head at which it says stop.
    #[cfg_attr(feature = "fast", inline(always))]
    fn find_in_fields(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        (mut head, attribute): (usize, Option<Labels>),
        visit: &mut dyn FnMut(&mut [u8], usize, usize) -> bool,
    ) -> Option<Head> {
        let labels = attribute.unwrap_or_else(|| paths::labels_at(memory, self.level));
        while head != 0 {
            let is_near = !cfg!(feature = "fast") || self.depth < horizon(memory, head);
            let Range { start, end } = if is_near { notes(memory, head) } else { 0..0 };
            for field in 1..end.saturating_sub(start) {
                let (paths, mut link) = (image.note_at(start + field).bytes, head + INNERMOST);
                if cfg!(feature = "fast") && paths::end_elsewhere(paths, labels) {
                    continue;
                }
                while let Some(target) = self.next_reaching(memory, paths, attribute, link) {
                    let place = target + FIELDS + Field::SIZE * (field - 1);
                    if visit(memory, head, place) {
                        return Some(Head(head));
                    }
                    link = target + OUTER;
                }
            }
            head = word(memory, head + OUTER);
        }
        None
    }

    /// The first constraint with a field that leads to the innermost element, or its `attribute`.
    #[inline]
    pub(super) fn find_field(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        attribute: Option<Labels>,
    ) -> Option<Head> {
        let first = self.is_near_target().then_some(self.constraints)?;
        self.find_in_fields(image, memory, (first, attribute), &mut |_, _, _| true)
    }

    /// Fills in each field that leads to the innermost element, or its `attribute`, from the first
    /// on.
    pub(super) fn fill(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        (Head(first), attribute): (Head, Option<Labels>),
        selected: Selected,
        found: &mut Found,
    ) -> Result<(), Violation> {
        let mut fill_in = |memory: &mut [u8], head, place| {
            let why = match &selected {
                _ if u8_at(memory, place) != Field::ABSENT => "is present more than once",
                Selected::Complex => "has no simple value",
                Selected::Nillable(_) if kind(memory, head) == KEY => "is a nillable element",
                Selected::Value(field) | Selected::Nillable(field) => {
                    write(memory, place, &field.0);
                    return false;
                }
            };
            put(memory, place, [Field::NO_VALUE.0[0]]);
            found.set(name(image, constraint(memory, head)), why.as_bytes());
            true
        };
        let fault = self.find_in_fields(image, memory, (first, attribute), &mut fill_in);
        fault.map_or(Ok(()), |_| Err(Violation::Field))
    }

    /// Closes the innermost element, if that leaves nothing to check.
    #[cfg(feature = "fast")]
    #[inline]
    pub(super) fn end_if_idle(&mut self, memory: &[u8]) -> bool {
        let is_idle = !self.is_near_target()
            && self.floor == self.level
            && word(memory, self.level + TABLE) == 0;
        is_idle.then(|| self.pop(memory)).is_some()
    }

    #[inline]
    fn pop(&mut self, memory: &[u8]) {
        (self.floor, self.level) = (self.level + LEVEL_SIZE, word(memory, self.level + PARENT));
        self.depth -= 1;
    }

    /// Closes the targets and the scope of the innermost element. References that fail join
    /// `failed`.
    pub(super) fn end(
        &mut self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &mut Index,
        failed: &mut usize,
        found: &mut Found,
    ) -> Result<(), Fault> {
        if !self.has_scopes() {
            return Ok(());
        }
        let mut verdict = Ok(());
        if self.floor != self.level {
            verdict = self.close_targets(image, memory, index, found);
            self.close_scope(memory, index, failed);
        }
        let table = word(memory, self.level + TABLE);
        self.pop(memory);
        if table != 0 {
            let parent = if self.has_scopes() { self.table(memory, index) } else { Ok(NO_PARENT) };
            tables::close(memory, table, parent.unwrap_or(NO_PARENT));
            verdict?;
            parent?;
        }
        verdict
    }

    fn close_targets(
        &mut self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &mut Index,
        found: &mut Found,
    ) -> Result<(), Fault> {
        let (mut head, mut verdict) = (self.constraints, Ok(()));
        self.horizon = 0;
        while head != 0 {
            let target = word(memory, head + INNERMOST);
            if self.is_innermost(target) {
                verdict =
                    verdict.and_then(|()| self.close_target(image, memory, index, head, found));
                set_word(memory, head + INNERMOST, word(memory, target + OUTER));
            }
            if self.is_innermost(head) {
                self.constraints = word(memory, head + OUTER);
            } else {
                self.horizon = self.horizon.max(horizon(memory, head));
            }
            head = word(memory, head + OUTER);
        }
        verdict
    }

    fn close_scope(&mut self, memory: &mut [u8], index: &Index, failed: &mut usize) {
        let mut head = self.declarations;
        while head != 0 {
            let scope = word(memory, head + INNERMOST);
            if self.is_innermost(scope) {
                let (table, list) = (word(memory, scope + TABLE), word(memory, scope + REFERENCES));
                references::gather(memory, index, list, failed, |memory, tuple| {
                    tables::has(memory, table, tuple)
                });
                set_word(memory, head + INNERMOST, word(memory, scope + OUTER));
            }
            if self.is_innermost(head) {
                self.declarations = word(memory, head + OUTER);
            }
            head = word(memory, head + OUTER);
        }
    }

    /// Hands the tuple of the innermost target of `head` to each scope that selects it.
    fn close_target(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &mut Index,
        head: usize,
        found: &mut Found,
    ) -> Result<(), Fault> {
        let Some(draft) = self.tuple(image, memory, index, head, found)? else { return Ok(()) };
        let (number, is_key) =
            (constraint(memory, head), matches!(kind(memory, head), KEY | UNIQUE));
        let selector = image.note_at(word(memory, head + NOTES)).bytes;
        let mut scope = Some(word(memory, word(memory, head + INNERMOST) + SCOPE));
        let tuple = match is_key {
            true => index.intern(self.below(memory), draft),
            false => references::referent(self.below(memory), index, draft),
        };
        let mut memberships = is_key.then(|| Memberships::of(memory, tuple));
        while let Some(at) = scope {
            let (table, list) = (word(memory, at + TABLE), word(memory, at + REFERENCES));
            if let Some(memberships) = &mut memberships {
                if !memberships.add(self.below(memory), index, table)? {
                    tuples::describe(memory, name(image, number), tuple, found);
                    return Err(Violation::DuplicateKey.into());
                }
            } else if !tables::is_known_own(memory, table, tuple) {
                let list = references::add(self.below(memory), index, list, tuple, number.into())?;
                set_word(memory, at + REFERENCES, list);
            }
            scope = self.next_reaching(memory, selector, None, at + OUTER);
        }
        Ok(())
    }

    /// Drafts the values of the innermost target of `head`, if it has them all.
    fn tuple(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &Index,
        head: usize,
        found: &mut Found,
    ) -> Result<Option<Draft>, Fault> {
        let (number, target) = (constraint(memory, head), word(memory, head + INNERMOST));
        let (kind, count) = (kind(memory, head), notes(memory, head).len().saturating_sub(1));
        let (memory, stack) = memory.split_at_mut_checked(self.floor).ok_or(Limit::Table)?;
        let fields = span(stack, target + FIELDS - self.floor, Field::SIZE * count).as_chunks().0;
        // Absent sorts before no value, and that before every value, so the least first byte tells
        // all.
        let least = fields.iter().fold(u8::MAX, |least, field: &[u8; _]| least.min(field[0]));
        if least == Field::ABSENT && kind == KEY {
            found.set(name(image, number), b"is absent");
            return Err(Violation::Field.into());
        }
        if !Field::has_value(least) {
            return Ok(None);
        }
        // A reference's tuples are those of the constraint that it refers to.
        let key = if matches!(kind, KEY | UNIQUE) { number } else { kind };
        Ok(Some(tuples::draft(memory, index, key, fields)?))
    }
}

fn constraint(memory: &[u8], head: usize) -> u16 {
    word(memory, head) as u16
}

fn kind(memory: &[u8], head: usize) -> u16 {
    word(memory, head + KIND) as u16
}

#[inline]
fn notes(memory: &[u8], head: usize) -> Range<usize> {
    word(memory, head + NOTES)..word(memory, head + NOTES_END)
}

/// The first depth that no field of the targets of `head` can reach. Only `fast` works it out.
#[inline]
fn horizon(memory: &[u8], head: usize) -> usize {
    if !cfg!(feature = "fast") {
        return usize::MAX;
    }
    word(memory, word(memory, head + INNERMOST)) + word(memory, head + FIELD_LENGTH) + 1
}

/// The head for the constraint `number`, from `head` outwards, or zero.
fn find_head(memory: &[u8], mut head: usize, number: u16) -> usize {
    while head != 0 && constraint(memory, head) != number {
        head = word(memory, head + OUTER);
    }
    head
}
