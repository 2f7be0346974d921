//! `xs:unique`, `xs:key` and `xs:keyref`.
//!
//! While an element with constraints is open, it is their *scope*. An element that a constraint's
//! selector reaches from some scope is a *target*, whose fields are filled in as they pass. When a
//! target ends, its values are a tuple for each of those scopes.
//!
//! The open scopes of one declaration hang from its *watch*, innermost first, and so do the open
//! targets of one constraint. A search along them stops where no path can reach any more, so nesting
//! costs only where it matches. A constraint with no open target has no record, and the image lists
//! selectors by their last steps, so an element pays only for the constraints that may select it.
//!
//! Records are addressed by their offsets. The stack grows downwards, and each open element has a
//! *level* in it, with its watches, its scope and its targets below.

use core::ops::Range;

use super::{
    index::{Draft, Index, set_word, set_words, word, write},
    name,
    paths::{self, PARENT, pack, reach},
    references,
    tables::{self, Claims, NO_HEIR},
    tuples::{self, Field},
};
use crate::{
    bytes::{put, span, u8_at},
    engine::{Fault, Found, Violation},
    event::Limit,
    image::{
        Image,
        names::Labels,
        notes::{Candidate, KEY, Topic, UNIQUE},
    },
};

/// In a level, after [`PARENT`], and in a scope: the element's holder, or zero.
const HOLDER: usize = 8;
const LEVEL_SIZE: usize = 12;

/// A watch: its constraint or its declaration's first, then the next watch, then these.
const INNERMOST: usize = 8;
/// The start and the end of some notes: a constraint's paths, or a declaration's selectors if the
/// image lists them and else its constraints.
const NOTES: usize = 12;
/// In a declaration's watch: where the image's [`Topic::Paths`] notes begin.
const BASE: usize = 20;
/// In a constraint's watch: its [`Candidate::kind`], and how many levels its fields go down.
const KIND: usize = 20;
const FIELD_LENGTH: usize = 24;

/// A scope or a target begins with its depth. In those and in a watch, the next one further out.
const OUTER: usize = 4;
/// In a scope, after [`HOLDER`]: its list of references.
const REFERENCES: usize = 12;
/// In a target: the innermost scope that selects it, and its [`Field`]s.
const SCOPE: usize = 8;
const FIELDS: usize = 12;

/// What a field has led to.
#[derive(Clone, Copy)]
pub(super) enum Filling {
    Value(Field),
    /// A value or none, in an element that may be nil.
    Nillable(Field),
    Complex,
}

/// The watch of a constraint.
#[derive(Clone, Copy)]
pub(super) struct Watch(usize);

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
    /// The latest watch of a declaration, and that of a constraint, or zero.
    declarations: usize,
    constraints: usize,
}

impl Keys {
    pub(super) fn new(floor: usize) -> Self {
        Self { floor, ..Self::default() }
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
        let mut watch = self.declarations;
        while watch != 0 {
            let parent = paths::labels_at(memory, word(memory, self.level + PARENT));
            let lookup = ([labels.name, parent.name], word(memory, watch + BASE));
            image.each_candidate(notes(memory, watch), lookup, |candidate| {
                self.open_target(image, memory, index, watch, candidate)
            })?;
            watch = word(memory, watch + OUTER);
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
        let (holder, first) = (self.holder(memory, index)?, image.note_at(scopes.start).detail);
        let mut watch = find_watch(memory, self.declarations, first);
        if watch == 0 {
            let Range { start, end } = image.selectors(first).unwrap_or(scopes);
            let base = if cfg!(feature = "fast") { image.notes(Topic::Paths, 0).start } else { 0 };
            let words = [first.into(), self.declarations, 0, start, end, base];
            watch = self.push(memory, index, &words, 0)?;
            self.declarations = watch;
        }
        let words = [self.depth, word(memory, watch + INNERMOST), holder, 0];
        let scope = self.push(memory, index, &words, 0)?;
        set_word(memory, watch + INNERMOST, scope);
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
        let mut watch = find_watch(memory, self.constraints, constraint);
        if watch == 0 {
            let words = [constraint.into(), self.constraints, 0, start, end, kind.into(), 0];
            watch = self.push(memory, index, &words, 0)?;
            self.constraints = watch;
        }
        let (outer, fields) = (word(memory, watch + INNERMOST), notes(memory, watch).skip(1));
        if self.is_innermost(outer) {
            // Another alternative of the selector has reached the element too.
            set_word(memory, outer + SCOPE, scope.min(word(memory, outer + SCOPE)));
            return Ok(());
        }
        let target = self.push(memory, index, &[self.depth, outer, scope], fields.len())?;
        if cfg!(feature = "fast") {
            let lengths = fields.map(|field| paths::length(image.note_at(field).bytes));
            set_word(memory, watch + FIELD_LENGTH, lengths.fold(0, usize::max));
        }
        set_word(memory, watch + INNERMOST, target);
        self.horizon = self.horizon.max(horizon(memory, watch));
        Ok(())
    }

    /// The holder of the innermost element, which is made when it is first needed.
    fn holder(&self, memory: &mut [u8], index: &mut Index) -> Result<usize, Limit> {
        if word(memory, self.level + HOLDER) == 0 {
            let holder = tables::open(self.below(memory), index, self.depth)?;
            set_word(memory, self.level + HOLDER, holder);
        }
        Ok(word(memory, self.level + HOLDER))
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

    /// Hands `visit` the watch and the place of each field that leads to the innermost element
    /// or its `attribute`, from `watch` outwards, and gives the watch at which it says stop.
    #[cfg_attr(feature = "fast", inline(always))]
    fn find_in_fields(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        (mut watch, attribute): (usize, Option<Labels>),
        visit: &mut dyn FnMut(&mut [u8], usize, usize) -> bool,
    ) -> Option<Watch> {
        let labels = attribute.unwrap_or_else(|| paths::labels_at(memory, self.level));
        while watch != 0 {
            let is_near = !cfg!(feature = "fast") || self.depth < horizon(memory, watch);
            let Range { start, end } = if is_near { notes(memory, watch) } else { 0..0 };
            for field in 1..end.saturating_sub(start) {
                let (paths, mut link) = (image.note_at(start + field).bytes, watch + INNERMOST);
                if cfg!(feature = "fast") && paths::end_elsewhere(paths, labels) {
                    continue;
                }
                while let Some(target) = self.next_reaching(memory, paths, attribute, link) {
                    let place = target + FIELDS + Field::SIZE * (field - 1);
                    if visit(memory, watch, place) {
                        return Some(Watch(watch));
                    }
                    link = target + OUTER;
                }
            }
            watch = word(memory, watch + OUTER);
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
    ) -> Option<Watch> {
        let first = self.is_near_target().then_some(self.constraints)?;
        self.find_in_fields(image, memory, (first, attribute), &mut |_, _, _| true)
    }

    /// Fills in each field that leads to the innermost element, or its `attribute`, from the first on.
    pub(super) fn fill(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        (Watch(first), attribute): (Watch, Option<Labels>),
        filling: Filling,
        found: &mut Found,
    ) -> Result<(), Violation> {
        let mut fill_in = |memory: &mut [u8], watch, place| {
            let why = match &filling {
                _ if u8_at(memory, place) != Field::ABSENT => "is present more than once",
                Filling::Complex => "has no simple value",
                Filling::Nillable(_) if kind(memory, watch) == KEY => "is a nillable element",
                Filling::Value(field) | Filling::Nillable(field) => {
                    write(memory, place, &field.0);
                    return false;
                }
            };
            put(memory, place, [Field::NO_VALUE.0[0]]);
            found.set(name(image, constraint(memory, watch)), why.as_bytes());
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
            && word(memory, self.level + HOLDER) == 0;
        is_idle.then(|| self.pop(memory)).is_some()
    }

    #[inline]
    fn pop(&mut self, memory: &[u8]) {
        (self.floor, self.level) = (self.level + LEVEL_SIZE, word(memory, self.level + PARENT));
        self.depth -= 1;
    }

    /// Closes the targets and the scope of the innermost element. References that fail join `failed`.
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
        let holder = word(memory, self.level + HOLDER);
        self.pop(memory);
        if holder != 0 {
            let heir = if self.has_scopes() { self.holder(memory, index) } else { Ok(NO_HEIR) };
            tables::close(memory, holder, heir.unwrap_or(NO_HEIR));
            verdict?;
            heir?;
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
        let (mut watch, mut verdict) = (self.constraints, Ok(()));
        self.horizon = 0;
        while watch != 0 {
            let target = word(memory, watch + INNERMOST);
            if self.is_innermost(target) {
                verdict =
                    verdict.and_then(|()| self.close_target(image, memory, index, watch, found));
                set_word(memory, watch + INNERMOST, word(memory, target + OUTER));
            }
            if self.is_innermost(watch) {
                self.constraints = word(memory, watch + OUTER);
            } else {
                self.horizon = self.horizon.max(horizon(memory, watch));
            }
            watch = word(memory, watch + OUTER);
        }
        verdict
    }

    fn close_scope(&mut self, memory: &mut [u8], index: &Index, failed: &mut usize) {
        let mut watch = self.declarations;
        while watch != 0 {
            let scope = word(memory, watch + INNERMOST);
            if self.is_innermost(scope) {
                let (holder, list) =
                    (word(memory, scope + HOLDER), word(memory, scope + REFERENCES));
                references::gather(memory, index, list, failed, |memory, tuple| {
                    tables::has(memory, holder, tuple)
                });
                set_word(memory, watch + INNERMOST, word(memory, scope + OUTER));
            }
            if self.is_innermost(watch) {
                self.declarations = word(memory, watch + OUTER);
            }
            watch = word(memory, watch + OUTER);
        }
    }

    /// Hands the tuple of the innermost target of `watch` to each scope that selects it.
    fn close_target(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &mut Index,
        watch: usize,
        found: &mut Found,
    ) -> Result<(), Fault> {
        let Some(draft) = self.tuple(image, memory, index, watch, found)? else { return Ok(()) };
        let (number, is_key) =
            (constraint(memory, watch), matches!(kind(memory, watch), KEY | UNIQUE));
        let selector = image.note_at(word(memory, watch + NOTES)).bytes;
        let mut scope = Some(word(memory, word(memory, watch + INNERMOST) + SCOPE));
        let tuple = match is_key {
            true => index.intern(self.below(memory), draft),
            false => references::referent(self.below(memory), index, draft),
        };
        let mut claims = is_key.then(|| Claims::of(memory, tuple));
        while let Some(at) = scope {
            let (holder, list) = (word(memory, at + HOLDER), word(memory, at + REFERENCES));
            if let Some(claims) = &mut claims {
                if !claims.add(self.below(memory), index, holder)? {
                    tuples::describe(memory, name(image, number), tuple, found);
                    return Err(Violation::DuplicateKey.into());
                }
            } else if !tables::is_surely_own(memory, holder, tuple) {
                let list = references::add(self.below(memory), index, list, tuple, number.into())?;
                set_word(memory, at + REFERENCES, list);
            }
            scope = self.next_reaching(memory, selector, None, at + OUTER);
        }
        Ok(())
    }

    /// Drafts the values of the innermost target of `watch`, if it has them all.
    fn tuple(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &Index,
        watch: usize,
        found: &mut Found,
    ) -> Result<Option<Draft>, Fault> {
        let (number, target) = (constraint(memory, watch), word(memory, watch + INNERMOST));
        let (kind, count) = (kind(memory, watch), notes(memory, watch).len().saturating_sub(1));
        let (memory, stack) = memory.split_at_mut_checked(self.floor).ok_or(Limit::Table)?;
        let fields = span(stack, target + FIELDS - self.floor, Field::SIZE * count).as_chunks().0;
        let least = fields.iter().fold(u8::MAX, |least, field: &[u8; _]| least.min(field[0]));
        if least == Field::ABSENT && kind == KEY {
            found.set(name(image, number), b"is absent");
            return Err(Violation::Field.into());
        }
        if !Field::has_value(least) {
            return Ok(None);
        }
        // A reference's tuples are those of the constraint that it refers to.
        let table = if matches!(kind, KEY | UNIQUE) { number } else { kind };
        Ok(Some(tuples::draft(memory, index, table, fields)?))
    }
}

fn constraint(memory: &[u8], watch: usize) -> u16 {
    word(memory, watch) as u16
}

fn kind(memory: &[u8], watch: usize) -> u16 {
    word(memory, watch + KIND) as u16
}

#[inline]
fn notes(memory: &[u8], watch: usize) -> Range<usize> {
    word(memory, watch + NOTES)..word(memory, watch + NOTES + 4)
}

/// The first depth that no field of the targets of `watch` can reach. Only `fast` works it out.
#[inline]
fn horizon(memory: &[u8], watch: usize) -> usize {
    if !cfg!(feature = "fast") {
        return usize::MAX;
    }
    word(memory, word(memory, watch + INNERMOST)) + word(memory, watch + FIELD_LENGTH) + 1
}

/// The watch for the constraint `number`, from `watch` outwards, or zero.
fn find_watch(memory: &[u8], mut watch: usize, number: u16) -> usize {
    while watch != 0 && constraint(memory, watch) != number {
        watch = word(memory, watch + OUTER);
    }
    watch
}
