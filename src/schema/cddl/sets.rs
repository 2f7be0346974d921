//! Sets of data items that are simple enough to be compared at once.
//!
//! A [`Set`] lists integers, strings, simple values and the numbers of tags. Of every other kind it
//! has all items or none. These sets are closed under union, intersection and complement, each in
//! time linear in the lists.

use alloc::{collections::BTreeSet, rc::Rc, vec, vec::Vec};
use core::ops::Range;

use super::syntax::Value;
use crate::item::Kind;

/// The values of CBOR's major types 0 and 1.
pub(super) const INTEGERS: Range<i128> = -(1 << 64)..1 << 64;
/// The values of major type 0, and the numbers of tags.
pub(super) const UNSIGNED: Range<i128> = 0..1 << 64;

/// Whether an item is in a result, given whether it is in each operand. It is false of two `false`.
type Connective = fn(bool, bool) -> bool;

/// A set of integers, as the ascending points at which it begins and ends in turn.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Intervals(Vec<i128>);

impl Intervals {
    pub fn of(range: Range<i128>) -> Self {
        Self(if range.is_empty() { Vec::new() } else { vec![range.start, range.end] })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, value: i128) -> bool {
        self.0.partition_point(|&point| point <= value) % 2 == 1
    }

    pub fn ranges(&self) -> impl DoubleEndedIterator<Item = Range<i128>> {
        self.0.as_chunks().0.iter().map(|&[start, end]| start..end)
    }

    /// Whether it is about as short to list its members as its intervals.
    pub fn is_sparse(&self) -> bool {
        self.ranges().map(|range| range.end - range.start).sum::<i128>() <= 2 * self.0.len() as i128
    }

    pub fn within(&self, range: Range<i128>) -> Self {
        self.combine(&Self::of(range), |a, b| a && b)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && !b)
    }

    fn combine(&self, other: &Self, connective: Connective) -> Self {
        let mut points = [&self.0[..], &other.0].concat();
        points.sort();
        let mut is_in = false;
        points.retain(|&point| {
            let was_in = is_in;
            is_in = connective(self.has(point), other.has(point));
            is_in != was_in
        });
        Self(points)
    }
}

/// Some strings, or all but some.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Strings {
    pub listed: BTreeSet<Rc<[u8]>>,
    pub is_complement: bool,
}

impl Strings {
    pub const ALL: Self = Self { listed: BTreeSet::new(), is_complement: true };

    pub fn one(string: &[u8]) -> Self {
        Self { listed: [string.into()].into(), is_complement: false }
    }

    pub fn is_empty(&self) -> bool {
        !self.is_complement && self.listed.is_empty()
    }

    pub fn has(&self, string: &[u8]) -> bool {
        self.listed.contains(string) != self.is_complement
    }

    fn combine(&self, other: &Self, connective: Connective) -> Self {
        let is_complement = connective(self.is_complement, other.is_complement);
        let is_exception =
            |it: &&Rc<[u8]>| connective(self.has(it), other.has(it)) != is_complement;
        let listed = self.listed.union(&other.listed).filter(is_exception).cloned().collect();
        Self { listed, is_complement }
    }
}

/// The bits of [`Set::classes`].
pub(super) mod class {
    pub const NULL: u8 = 1;
    pub const FALSE: u8 = 2;
    pub const TRUE: u8 = 4;
    pub const FLOAT: u8 = 8;
    pub const ARRAY: u8 = 16;
    pub const MAP: u8 = 32;
    /// The numbers of JSON that are not among the [`INTEGERS`](super::INTEGERS).
    pub const OTHER_NUMBER: u8 = 64;
    pub const ALL: u8 = 127;
}

/// A set of data items. The default is the empty one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Set {
    /// Each [`class`] of which it has all items.
    pub classes: u8,
    /// Integers of CBOR.
    pub integers: Intervals,
    /// Numbers of JSON whose values are among the [`INTEGERS`].
    pub numbers: Intervals,
    /// Simple values other than `false`, `true` and `null`.
    pub simple: Intervals,
    /// Tags with these numbers, whatever their content.
    pub tags: Intervals,
    pub texts: Strings,
    pub bytes: Strings,
}

impl Set {
    pub fn all() -> Self {
        Self {
            classes: class::ALL,
            integers: Intervals::of(INTEGERS),
            numbers: Intervals::of(INTEGERS),
            simple: Intervals(vec![0, 20, 23, 24, 32, 256]),
            tags: Intervals::of(UNSIGNED),
            texts: Strings::ALL,
            bytes: Strings::ALL,
        }
    }

    pub fn of_classes(classes: u8) -> Self {
        Self { classes, ..Self::default() }
    }

    /// These integers, in CBOR and in JSON.
    pub fn of_integers(range: Range<i128>) -> Self {
        let integers = Intervals::of(range).within(INTEGERS);
        Self { numbers: integers.clone(), integers, ..Self::default() }
    }

    /// All texts, byte strings, arrays or maps.
    pub fn of_kind(kind: Kind) -> Self {
        match kind {
            Kind::Text => Self { texts: Strings::ALL, ..Self::default() },
            Kind::Bytes => Self { bytes: Strings::ALL, ..Self::default() },
            Kind::Array => Self::of_classes(class::ARRAY),
            _ => Self::of_classes(class::MAP),
        }
    }

    /// The least set that has `value`.
    pub fn of_value(value: &Value) -> Self {
        match value {
            Value::Integer(value) => Self::of_integers(*value..value.saturating_add(1)),
            Value::Float(_) => Self::floats(),
            Value::Text(text) => Self { texts: Strings::one(text.as_bytes()), ..Self::default() },
            Value::Bytes(bytes) => Self { bytes: Strings::one(bytes), ..Self::default() },
        }
    }

    /// Every number of JSON.
    pub fn json_numbers() -> Self {
        Self { numbers: Intervals::of(INTEGERS), ..Self::of_classes(class::OTHER_NUMBER) }
    }

    /// What `float` matches. JSON has just one kind of number (RFC 8610, appendix E).
    pub fn floats() -> Self {
        Self { classes: class::FLOAT | class::OTHER_NUMBER, ..Self::json_numbers() }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// About the bytes that it holds, and the steps that an operation on it takes.
    pub fn weight(&self) -> usize {
        let intervals = [&self.integers, &self.numbers, &self.simple, &self.tags];
        let strings = self.texts.listed.iter().chain(&self.bytes.listed);
        size_of::<Self>()
            + intervals.iter().map(|it| 16 * it.0.len()).sum::<usize>()
            + strings.map(|string| 48 + string.len()).sum::<usize>()
    }

    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a || b)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && b)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && !b)
    }

    pub fn complement(&self) -> Self {
        Self::all().without(self)
    }

    /// The union of `sets`, by halves, so that a long choice does not take quadratic time.
    pub fn union_of(sets: &[&Self]) -> Self {
        match sets {
            [] => Self::default(),
            &[only] => only.clone(),
            _ => {
                let (left, right) = sets.split_at(sets.len() / 2);
                Self::union_of(left).union(&Self::union_of(right))
            }
        }
    }

    fn combine(&self, other: &Self, connective: Connective) -> Self {
        let has = |bit: &u8| connective(self.classes & bit != 0, other.classes & bit != 0);
        Self {
            classes: (0..8).map(|index| 1 << index).filter(has).sum(),
            integers: self.integers.combine(&other.integers, connective),
            numbers: self.numbers.combine(&other.numbers, connective),
            simple: self.simple.combine(&other.simple, connective),
            tags: self.tags.combine(&other.tags, connective),
            texts: self.texts.combine(&other.texts, connective),
            bytes: self.bytes.combine(&other.bytes, connective),
        }
    }

    /// Whether all its items are in `other`. It takes time in this set's size, if that is a list.
    pub fn is_subset(&self, other: &Self) -> bool {
        let intervals = |a: &Intervals, b: &Intervals| {
            let after = |point| b.0.partition_point(|&it| it <= point);
            a.ranges().all(|range| b.has(range.start) && after(range.start) == after(range.end - 1))
        };
        let strings = |a: &Strings, b: &Strings| match a.is_complement {
            true => b.is_complement && b.listed.is_subset(&a.listed),
            false => a.listed.iter().all(|string| b.has(string)),
        };
        self.classes & !other.classes == 0
            && intervals(&self.integers, &other.integers)
            && intervals(&self.numbers, &other.numbers)
            && intervals(&self.simple, &other.simple)
            && intervals(&self.tags, &other.tags)
            && strings(&self.texts, &other.texts)
            && strings(&self.bytes, &other.bytes)
    }
}
