//! `xs:unique`, `xs:key` and `xs:keyref`.
//!
//! While an element with a constraint is open, it is a *scope* of that constraint. An element that
//! the selector reaches from some scope is a *target*, whose fields are filled in as they pass. When
//! a target ends, its values are a tuple for each of those scopes.
//!
//! A constraint's scopes and targets hang from its *watch*, innermost first. A search along them
//! stops where no path can reach any more, so nested scopes cost only where they match. Records
//! are addressed by their offsets. The stack grows downwards, and each open element has a *level*
//! in it, with its watches, scopes and targets below.

use super::{
    Tag, gather,
    index::{Index, excerpt, key, set_word, word},
    name,
    paths::{PARENT, pack, reach},
    tables::{self, Claims, NO_HEIR},
};
use crate::{
    bytes::{span, tail},
    engine::{Fault, Found, Violation},
    event::Limit,
    image::{
        Image,
        names::Labels,
        notes::{KEY, Topic, UNIQUE},
    },
};

/// In a level, after [`PARENT`], and in a scope: the element's holder, or zero.
const HOLDER: usize = 8;
const LEVEL_SIZE: usize = 12;

/// A watch: its constraint, then the next watch, then these.
const SCOPES: usize = 8;
const TARGETS: usize = 12;
const FIELD_COUNT: usize = 16;

/// A scope or a target begins with its depth. In those and in a watch, the next one further out.
const OUTER: usize = 4;
/// In a scope, after [`HOLDER`]: its list of references.
const REFERENCES: usize = 12;
/// In a target: the entries of the fields' values, or zero, [`NIL`] or [`UNKNOWN`].
const FIELDS: usize = 8;

const NIL: usize = 1;
const UNKNOWN: usize = 2;

/// What a field has led to.
#[derive(Clone, Copy)]
pub(super) enum Filling {
    Value(usize),
    /// A value, in an element that might have been nil.
    Nillable(usize),
    Nil,
    Complex,
    /// An element with an error that has been reported.
    Unknown,
}

/// The top of the stack.
#[derive(Default)]
pub(super) struct Keys {
    /// Counted from the outermost scope.
    depth: usize,
    /// Where the stack begins.
    pub floor: usize,
    /// The innermost level and the latest watch, or zero.
    level: usize,
    watch: usize,
    /// How many targets are open.
    targets: usize,
}

impl Keys {
    pub(super) fn new(floor: usize) -> Self {
        Self { floor, ..Self::default() }
    }

    #[inline]
    pub(super) fn has_scopes(&self) -> bool {
        self.level != 0
    }

    #[inline]
    pub(super) fn has_targets(&self) -> bool {
        self.targets != 0
    }

    /// Opens the scopes of the element that has just begun, and makes it a target where it is one.
    pub(super) fn start(
        &mut self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &mut Index,
        labels: Labels,
        element: u16,
    ) -> Result<(), Limit> {
        let scope = |number| image.note(Topic::Scope, element, number);
        if !self.has_scopes() && scope(0).is_none() {
            return Ok(());
        }
        self.level = self.push(memory, index, &[pack(labels), self.level], 1)?;
        self.depth += 1;
        for note in (0..).map_while(scope) {
            self.open_scope(image, memory, index, note.detail)?;
        }
        let mut watch = self.watch;
        while watch != 0 {
            let selector = paths(image, constraint(memory, watch), 0);
            if self.next_reaching(memory, selector, None, watch + SCOPES).is_some() {
                let words = [self.depth, word(memory, watch + TARGETS)];
                let target = self.push(memory, index, &words, word(memory, watch + FIELD_COUNT))?;
                set_word(memory, watch + TARGETS, target);
                self.targets += 1;
            }
            watch = word(memory, watch + OUTER);
        }
        Ok(())
    }

    fn open_scope(
        &mut self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &mut Index,
        number: u16,
    ) -> Result<(), Limit> {
        let (holder, mut watch) = (self.holder(memory, index)?, self.watch);
        while watch != 0 && constraint(memory, watch) != number {
            watch = word(memory, watch + OUTER);
        }
        if watch == 0 {
            let fields = (1..).map_while(|field| image.note(Topic::Paths, number, field)).count();
            watch = self.push(memory, index, &[number.into(), self.watch, 0, 0, fields], 0)?;
            self.watch = watch;
        }
        let words = [self.depth, word(memory, watch + SCOPES), holder];
        let scope = self.push(memory, index, &words, 1)?;
        set_word(memory, watch + SCOPES, scope);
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

    fn push(
        &mut self,
        memory: &mut [u8],
        index: &Index,
        words: &[usize],
        zeros: usize,
    ) -> Result<usize, Limit> {
        let len = words.len() + zeros;
        self.floor = self
            .floor
            .checked_sub(4 * len)
            .filter(|&floor| floor >= index.len)
            .ok_or(Limit::Table)?;
        for number in 0..len {
            set_word(memory, self.floor + 4 * number, words.get(number).copied().unwrap_or(0));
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

    /// Hands `visit` the constraint and the place of each field that leads to the innermost element
    /// or its `attribute`, until it gives an answer.
    fn find_in_fields<T>(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        attribute: Option<Labels>,
        mut visit: impl FnMut(&mut [u8], u16, usize) -> Option<T>,
    ) -> Option<T> {
        let mut watch = if self.has_targets() { self.watch } else { 0 };
        while watch != 0 {
            let (number, is_idle) = (constraint(memory, watch), word(memory, watch + TARGETS) == 0);
            for field in 0..if is_idle { 0 } else { word(memory, watch + FIELD_COUNT) } {
                let (paths, mut link) = (paths(image, number, 1 + field), watch + TARGETS);
                while let Some(target) = self.next_reaching(memory, paths, attribute, link) {
                    if let Some(answer) = visit(memory, number, target + FIELDS + 4 * field) {
                        return Some(answer);
                    }
                    link = target + OUTER;
                }
            }
            watch = word(memory, watch + OUTER);
        }
        None
    }

    /// Whether a field leads to the innermost element, or its `attribute`.
    pub(super) fn is_field(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        attribute: Option<Labels>,
    ) -> bool {
        self.find_in_fields(image, memory, attribute, |_, _, _| Some(())).is_some()
    }

    /// Fills in each field that leads to the innermost element, or its `attribute`.
    pub(super) fn fill(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        attribute: Option<Labels>,
        filling: Filling,
        found: &mut Found,
    ) -> Result<(), Violation> {
        let fault = self.find_in_fields(image, memory, attribute, |memory, constraint, place| {
            let value = match filling {
                _ if word(memory, place) != 0 => Err("is present more than once"),
                Filling::Complex => Err("has no simple value"),
                Filling::Nil | Filling::Nillable(_) if kind(image, constraint) == KEY => {
                    Err("is a nillable element")
                }
                Filling::Value(entry) | Filling::Nillable(entry) => Ok(entry),
                Filling::Nil => Ok(NIL),
                Filling::Unknown => Ok(UNKNOWN),
            };
            set_word(memory, place, value.unwrap_or(UNKNOWN));
            found.set(name(image, constraint), value.err()?.as_bytes());
            Some(Violation::Field)
        });
        fault.map_or(Ok(()), Err)
    }

    /// Closes the targets and the scopes of the innermost element. References that fail join `failed`.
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
        let (mut watch, mut verdict) = (self.watch, Ok(()));
        while watch != 0 {
            let target = word(memory, watch + TARGETS);
            if self.is_innermost(target) {
                verdict =
                    verdict.and_then(|()| self.close_target(image, memory, index, watch, found));
                set_word(memory, watch + TARGETS, word(memory, target + OUTER));
                self.targets -= 1;
            }
            watch = word(memory, watch + OUTER);
        }
        let holder = word(memory, self.level + HOLDER);
        if holder != 0 {
            self.close_scopes(memory, holder, failed);
        }
        (self.floor, self.level) = (self.level + LEVEL_SIZE, word(memory, self.level + PARENT));
        self.depth -= 1;
        if holder != 0 {
            let heir = if self.has_scopes() { self.holder(memory, index) } else { Ok(NO_HEIR) };
            tables::close(memory, holder, heir.unwrap_or(NO_HEIR));
            verdict?;
            heir?;
        }
        verdict
    }

    fn close_scopes(&mut self, memory: &mut [u8], holder: usize, failed: &mut usize) {
        let mut watch = self.watch;
        while watch != 0 {
            let scope = word(memory, watch + SCOPES);
            if self.is_innermost(scope) {
                let references = word(memory, scope + REFERENCES);
                *failed = gather(memory, references, *failed, |memory, tuple| {
                    !tables::has(memory, holder, tuple)
                });
                set_word(memory, watch + SCOPES, word(memory, scope + OUTER));
            } else {
                watch = word(memory, watch + OUTER);
            }
        }
        while self.is_innermost(self.watch) {
            self.watch = word(memory, self.watch + OUTER);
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
        let Some(tuple) = self.tuple(image, memory, index, watch, found)? else { return Ok(()) };
        let number = constraint(memory, watch);
        let (selector, mut link) = (paths(image, number, 0), watch + SCOPES);
        let is_key = matches!(kind(image, number), KEY | UNIQUE);
        let mut claims = Claims::of(memory, tuple);
        while let Some(scope) = self.next_reaching(memory, selector, None, link) {
            let (holder, earlier) =
                (word(memory, scope + HOLDER), word(memory, scope + REFERENCES));
            if !is_key {
                let reference =
                    index.record(self.below(memory), [tuple, earlier, number.into()])?;
                set_word(memory, scope + REFERENCES, reference);
            } else if !claims.add(self.below(memory), index, holder)? {
                describe(memory, name(image, number), tuple, found);
                return Err(Violation::DuplicateKey.into());
            }
            link = scope + OUTER;
        }
        Ok(())
    }

    /// The entry for the values of the innermost target of `watch`, if it has them all.
    fn tuple(
        &self,
        image: &Image<'_>,
        memory: &mut [u8],
        index: &mut Index,
        watch: usize,
        found: &mut Found,
    ) -> Result<Option<usize>, Fault> {
        let (number, count) = (constraint(memory, watch), word(memory, watch + FIELD_COUNT));
        let (kind, target) = (kind(image, number), word(memory, watch + TARGETS));
        let (memory, stack) = memory.split_at_mut_checked(self.floor).ok_or(Limit::Table)?;
        let fields = span(stack, target + FIELDS - self.floor, 4 * count);
        match (0..count).map(|field| word(fields, 4 * field)).min().unwrap_or(0) {
            0 if kind == KEY => {
                found.set(name(image, number), b"is absent");
                return Err(Violation::Field.into());
            }
            ..=UNKNOWN => return Ok(None),
            _ => {}
        }
        // A reference's tuples are those of the constraint that it refers to.
        let [low, high] = if matches!(kind, KEY | UNIQUE) { number } else { kind }.to_le_bytes();
        let pieces = [&[Tag::Tuple as u8, low, high], fields];
        Ok(Some(index.intern(memory, |out| pieces.into_iter().for_each(out))?))
    }
}

fn constraint(memory: &[u8], watch: usize) -> u16 {
    word(memory, watch) as u16
}

/// [`KEY`], [`UNIQUE`], or the constraint that `constraint` refers to.
fn kind(image: &Image<'_>, constraint: u16) -> u16 {
    image.note(Topic::Constraint, constraint, 0).map_or(UNIQUE, |note| note.detail)
}

/// The selector of `constraint` at 0, and then its fields.
fn paths<'i>(image: &Image<'i>, constraint: u16, index: usize) -> &'i [u8] {
    image.note(Topic::Paths, constraint, index).map_or(&[], |note| note.bytes)
}

/// Leaves a constraint's name and a tuple's values in `found`.
pub(super) fn describe(memory: &[u8], name: &[u8], tuple: usize, found: &mut Found) {
    found.set(name, b"");
    for (number, value) in tail(key(memory, tuple), 3).as_chunks::<4>().0.iter().enumerate() {
        found.append(if number == 0 { b"" } else { b", " });
        found.append(excerpt(memory, word(memory, word(value, 0))));
    }
}
