//! What a subschema says of each kind of value, as far as a shape can tell it.
//!
//! Summaries form a lattice: `allOf` is their meet, and `anyOf` their join. Both may admit more than
//! the subschemas do. Members and items are not summarised, but are left as [`Applied`] subschemas.

use alloc::{collections::BTreeSet, vec::Vec};

use hashbrown::DefaultHashBuilder;
use indexmap::IndexMap;

use super::applied::Applied;
use crate::{
    datatype::TextBound,
    item::Kind,
    schema::json::graph::SubschemaId,
    shape::{Encoding, Occurs, TimeForm},
};

/// Names in the schema's order, each with something.
pub(super) type Named<'a, T> = IndexMap<&'a str, T, DefaultHashBuilder>;

/// What is known of the values of one kind.
pub(super) trait Facts: Clone + PartialEq {
    /// Those that hold of all values.
    fn any() -> Self;
    /// Gives none if no value is left.
    fn meet(&self, other: &Self) -> Option<Self>;
    fn join(&self, other: &Self) -> Self;
}

/// The values of one kind that a subschema admits.
#[derive(Clone)]
pub(super) struct Part<T> {
    pub facts: T,
    /// Whether a keyword speaks of this kind. Otherwise it is merely not forbidden.
    pub is_meant: bool,
    /// The definition that it is equal to.
    pub definition: Option<SubschemaId>,
}

/// A kind that has no part is forbidden.
#[derive(Clone, Default)]
pub(super) struct Summary<'a> {
    pub null: Option<Part<()>>,
    pub boolean: Option<Part<()>>,
    pub number: Option<Part<Numbers<'a>>>,
    pub text: Option<Part<Texts<'a>>>,
    pub array: Option<Part<Arrays>>,
    pub object: Option<Part<Objects<'a>>>,
    /// Whether it, or one of its branches, speaks of no kind.
    pub is_any: bool,
    /// The definition that it is equal to.
    pub definition: Option<SubschemaId>,
    /// The kind of its `default`, and the text of a number or a string.
    pub default: Option<(Kind, &'a str)>,
}

/// A summary with `$combine` of each pair of parts, and nothing else.
macro_rules! each_kind {
    ($combine:ident, $a:expr, $b:expr) => {
        Summary {
            null: $combine(&$a.null, &$b.null),
            boolean: $combine(&$a.boolean, &$b.boolean),
            number: $combine(&$a.number, &$b.number),
            text: $combine(&$a.text, &$b.text),
            array: $combine(&$a.array, &$b.array),
            object: $combine(&$a.object, &$b.object),
            ..Summary::default()
        }
    };
}

impl Summary<'_> {
    /// That of `true`.
    pub(super) fn any() -> Self {
        fn any<T: Facts>(_: &Option<Part<T>>, _: &Option<Part<T>>) -> Option<Part<T>> {
            Some(Part { facts: T::any(), is_meant: false, definition: None })
        }
        let none = Self::default();
        Self { is_any: true, ..each_kind!(any, none, none) }
    }

    pub(super) fn meet(&self, other: &Self) -> Self {
        let both = each_kind!(meet, self, other);
        Self {
            is_any: self.is_any && other.is_any,
            definition: both.definition_among([self, other]),
            default: self.default.or(other.default),
            ..both
        }
    }

    pub(super) fn join(&self, other: &Self) -> Self {
        let either = each_kind!(join, self, other);
        Self {
            is_any: self.is_any || other.is_any,
            definition: either.definition_among([self, other]),
            default: self.default.filter(|_| self.default == other.default),
            ..either
        }
    }

    /// Gives it the name of `definition`, and also each part that has none.
    pub(super) fn define(&mut self, definition: SubschemaId) {
        fn name<T>(part: &mut Option<Part<T>>, definition: SubschemaId) {
            part.iter_mut().for_each(|part| _ = part.definition.get_or_insert(definition));
        }
        self.definition = Some(definition);
        name(&mut self.number, definition);
        name(&mut self.text, definition);
        name(&mut self.array, definition);
        name(&mut self.object, definition);
    }

    /// For each kind that it admits, whether that is meant.
    pub(super) fn kinds(&self) -> impl Iterator<Item = bool> + use<> {
        fn is_meant<T>(part: &Option<Part<T>>) -> Option<bool> {
            part.as_ref().map(|part| part.is_meant)
        }
        let Self { null, boolean, number, text, array, object, .. } = self;
        [
            is_meant(null),
            is_meant(boolean),
            is_meant(number),
            is_meant(text),
            is_meant(array),
            is_meant(object),
        ]
        .into_iter()
        .flatten()
    }

    pub(super) fn admits_nothing(&self) -> bool {
        self.kinds().next().is_none()
    }

    /// Its memory in bytes, by estimate.
    pub(super) fn size(&self) -> usize {
        let names = |name: &&str| 64 + name.len();
        let numbers = facts(&self.number).map_or(0, |it| it.constants.keys().map(names).sum());
        let values = facts(&self.text).and_then(|it| it.values.as_ref());
        let items =
            facts(&self.array).into_iter().flat_map(|it| it.prefix.iter().chain([&it.rest]));
        let objects = facts(&self.object).map_or(0, |it| {
            let names: usize = it.members.keys().chain(&it.required).map(names).sum();
            names + it.members.values().chain([&it.others]).map(Applied::size).sum::<usize>()
        });
        let texts = values.map_or(0, |it| it.keys().map(names).sum());
        size_of::<Self>() + numbers + texts + items.map(Applied::size).sum::<usize>() + objects
    }

    /// The most by which a meet or a join with it can multiply the size of another summary.
    pub(super) fn spread(&self) -> usize {
        let rest =
            [facts(&self.array).map(|it| &it.rest), facts(&self.object).map(|it| &it.others)];
        rest.into_iter().flatten().map(|it| it.ids().count()).max().unwrap_or(0).max(1)
    }

    fn definition_among(&self, others: [&Self; 2]) -> Option<SubschemaId> {
        let is_equal = |other: &Self| {
            facts(&self.null) == facts(&other.null)
                && facts(&self.boolean) == facts(&other.boolean)
                && facts(&self.number) == facts(&other.number)
                && facts(&self.text) == facts(&other.text)
                && facts(&self.array) == facts(&other.array)
                && facts(&self.object) == facts(&other.object)
        };
        others.into_iter().find_map(|other| other.definition.filter(|_| is_equal(other)))
    }
}

pub(super) fn facts<T>(part: &Option<Part<T>>) -> Option<&T> {
    part.as_ref().map(|part| &part.facts)
}

fn meet<T: Facts>(a: &Option<Part<T>>, b: &Option<Part<T>>) -> Option<Part<T>> {
    let (a, b) = a.as_ref().zip(b.as_ref())?;
    Some(Part::of_both(a.facts.meet(&b.facts)?, a, b))
}

fn join<T: Facts>(a: &Option<Part<T>>, b: &Option<Part<T>>) -> Option<Part<T>> {
    match (a, b) {
        (Some(a), Some(b)) => Some(Part::of_both(a.facts.join(&b.facts), a, b)),
        _ => a.as_ref().or(b.as_ref()).cloned(),
    }
}

impl<T: Facts> Part<T> {
    fn of_both(facts: T, a: &Self, b: &Self) -> Self {
        let equal = |it: &Self| it.definition.filter(|_| it.is_meant && it.facts == facts);
        Self { is_meant: a.is_meant || b.is_meant, definition: equal(a).or(equal(b)), facts }
    }
}

impl Facts for () {
    fn any() {}

    fn meet(&self, (): &Self) -> Option<Self> {
        Some(())
    }

    fn join(&self, (): &Self) {}
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Numbers<'a> {
    pub are_integers: bool,
    /// The bounds hold of those numbers that are integers.
    pub min: Option<i128>,
    pub max: Option<i128>,
    /// The titles of constants.
    pub constants: Named<'a, i128>,
}

impl Numbers<'_> {
    fn named(mut self, parts: [&Self; 2]) -> Self {
        let range = self.min.unwrap_or(i128::MIN)..=self.max.unwrap_or(i128::MAX);
        let all = parts.into_iter().flat_map(|it| &it.constants);
        self.constants = all.filter(|it| range.contains(it.1)).map(|(&a, &b)| (a, b)).collect();
        self
    }
}

impl Facts for Numbers<'_> {
    fn any() -> Self {
        Self::default()
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        let are_integers = self.are_integers || other.are_integers;
        let (min, max) = (self.min.max(other.min), lesser(self.max, other.max));
        let is_empty = are_integers && min.zip(max).is_some_and(|(min, max)| min > max);
        (!is_empty).then(|| Self { are_integers, min, max, ..Self::any() }.named([self, other]))
    }

    fn join(&self, other: &Self) -> Self {
        let are_integers = self.are_integers && other.are_integers;
        let (min, max) = (self.min.min(other.min), self.max.zip(other.max).map(|(a, b)| a.max(b)));
        Self { are_integers, min, max, ..Self::any() }.named([self, other])
    }
}

/// The lesser of two upper bounds.
fn lesser<T: Ord>(a: Option<T>, b: Option<T>) -> Option<T> {
    a.into_iter().chain(b).min()
}

/// What a string stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Time(TimeForm),
    Bytes(Encoding),
}

#[derive(Clone, PartialEq)]
pub(super) struct Texts<'a> {
    /// All of them if they are listed, each with the subschema that documents it.
    pub values: Option<Named<'a, Option<SubschemaId>>>,
    pub bound: TextBound,
    pub meaning: Option<Meaning>,
}

impl Facts for Texts<'_> {
    fn any() -> Self {
        Self { values: None, bound: TextBound::ANY, meaning: None }
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        let values: Option<Named<'_, _>> = match (&self.values, &other.values) {
            (Some(a), Some(b)) => Some(
                a.iter().filter_map(|(&text, doc)| Some((text, doc.or(*b.get(text)?)))).collect(),
            ),
            (a, b) => a.as_ref().or(b.as_ref()).cloned(),
        };
        let (bound, meaning) = (self.bound.and(other.bound), self.meaning.or(other.meaning));
        values.as_ref().is_none_or(|it| !it.is_empty()).then_some(Self { values, bound, meaning })
    }

    fn join(&self, other: &Self) -> Self {
        let values = self.values.as_ref().zip(other.values.as_ref());
        Self {
            values: values
                .map(|(a, b)| a.iter().chain(b).map(|(&text, &doc)| (text, doc)).collect()),
            bound: self.bound.or(other.bound),
            meaning: self.meaning.filter(|_| self.meaning == other.meaning),
        }
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct Arrays {
    pub prefix: Vec<Applied>,
    pub rest: Applied,
    pub len: Occurs,
    pub are_unique: bool,
}

impl Arrays {
    fn item(&self, index: usize) -> &Applied {
        static FORBIDDEN: Applied = Applied::FORBIDDEN;
        let is_past = self.len.max.is_some_and(|max| index as u64 >= max);
        if is_past { &FORBIDDEN } else { self.prefix.get(index).unwrap_or(&self.rest) }
    }

    fn combine(&self, other: &Self, combine: fn(&Applied, &Applied) -> Applied) -> Self {
        let item = |index| combine(self.item(index), other.item(index));
        let len = self.prefix.len().max(other.prefix.len());
        Self { prefix: (0..len).map(item).collect(), rest: item(len), ..Self::any() }
    }
}

impl Facts for Arrays {
    fn any() -> Self {
        let len = Occurs { min: 0, max: None };
        Self { prefix: Vec::new(), rest: Applied::unnamed(), len, are_unique: false }
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        let (min, max) = (self.len.min.max(other.len.min), lesser(self.len.max, other.len.max));
        max.is_none_or(|max| min <= max).then(|| Self {
            len: Occurs { min, max },
            are_unique: self.are_unique || other.are_unique,
            ..self.combine(other, Applied::meet)
        })
    }

    fn join(&self, other: &Self) -> Self {
        let (len, are_unique) = (self.len.or(other.len), self.are_unique && other.are_unique);
        Self { len, are_unique, ..self.combine(other, Applied::join) }
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct Objects<'a> {
    pub members: Named<'a, Applied>,
    pub required: BTreeSet<&'a str>,
    /// What holds of each member with another name.
    pub others: Applied,
    /// Whether only some of those have a schema.
    pub has_patterns: bool,
    /// Whether there is a list of `properties`, even an empty one.
    pub is_listed: bool,
}

impl<'a> Objects<'a> {
    fn combine(
        &self,
        other: &Self,
        combine: fn(&Applied, &Applied) -> Applied,
        required: BTreeSet<&'a str>,
    ) -> Self {
        let member = |&name: &&'a str| {
            let [a, b] = [self, other].map(|it| it.members.get(name).unwrap_or(&it.others));
            (name, combine(a, b))
        };
        let new = other.members.keys().filter(|&name| !self.members.contains_key(name));
        Self {
            members: self.members.keys().chain(new).map(member).collect(),
            required,
            others: combine(&self.others, &other.others),
            has_patterns: self.has_patterns || other.has_patterns,
            is_listed: self.is_listed || other.is_listed,
        }
    }
}

impl Facts for Objects<'_> {
    fn any() -> Self {
        let (members, required) = Default::default();
        Self {
            members,
            required,
            others: Applied::unnamed(),
            has_patterns: false,
            is_listed: false,
        }
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        Some(self.combine(other, Applied::meet, &self.required | &other.required))
    }

    fn join(&self, other: &Self) -> Self {
        self.combine(other, Applied::join, &self.required & &other.required)
    }
}
