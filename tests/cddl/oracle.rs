//! A small part of CDDL as trees, with a matcher that tries every way.

use std::fmt;

use crate::Item;

#[derive(Clone)]
pub enum Type {
    Any,
    Int,
    Float,
    Text,
    /// `tstr .regexp "a+"`
    Pattern,
    Literal(Item),
    Range(i128, i128),
    Choice(Box<[Type; 2]>),
    And(Box<[Type; 2]>),
    Tag(u64, Box<Type>),
    Embedded(Box<Type>),
    Array(Box<Group>),
    Map(Box<Group>),
}

#[derive(Clone)]
pub enum Group {
    Entry { key: Type, is_cut: bool, value: Type },
    Sequence(Vec<Group>),
    Choice(Vec<Group>),
    Repeat(usize, Option<usize>, Box<Group>),
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => write!(f, "any"),
            Self::Int => write!(f, "int"),
            Self::Float => write!(f, "float"),
            Self::Text => write!(f, "tstr"),
            Self::Pattern => write!(f, "(tstr .regexp \"a+\")"),
            Self::Literal(item) => write!(f, "{}", item.json().unwrap()),
            Self::Range(low, high) => write!(f, "({low}..{high})"),
            Self::Choice(both) => write!(f, "({} / {})", both[0], both[1]),
            Self::And(both) => write!(f, "({} .and {})", both[0], both[1]),
            Self::Tag(number, content) => write!(f, "#6.{number}({content})"),
            Self::Embedded(content) => write!(f, "(bstr .cbor {content})"),
            Self::Array(group) => write!(f, "[{group}]"),
            Self::Map(group) => write!(f, "{{{group}}}"),
        }
    }
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list =
            |all: &[Self], sign| all.iter().map(Self::to_string).collect::<Vec<_>>().join(sign);
        match self {
            Self::Entry { key, is_cut: true, value } => write!(f, "{key} ^ => {value}"),
            Self::Entry { key, value, .. } => write!(f, "{key} => {value}"),
            Self::Sequence(parts) => write!(f, "({})", list(parts, ", ")),
            Self::Choice(alternatives) => write!(f, "({})", list(alternatives, " // ")),
            Self::Repeat(min, Some(max), group) => write!(f, "{min}*{max} ({group})"),
            Self::Repeat(min, None, group) => write!(f, "{min}* ({group})"),
        }
    }
}

/// Matches items of CBOR, or of JSON.
#[derive(Clone, Copy)]
pub struct Oracle {
    pub is_json: bool,
}

/// A way through a map so far, with a bit for each member.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    taken: u32,
    cut: u32,
}

type Members = [(Item, Item)];

impl Oracle {
    pub fn matches(self, wanted: &Type, item: &Item) -> bool {
        match (wanted, item) {
            (Type::Any, _)
            | (Type::Int, Item::Integer(_))
            | (Type::Float, Item::Float(_))
            | (Type::Text, Item::Text(_)) => true,
            (Type::Float, Item::Integer(_)) => self.is_json,
            (Type::Pattern, Item::Text(text)) => {
                !text.is_empty() && text.bytes().all(|it| it == b'a')
            }
            (Type::Literal(literal), _) => literal == item,
            (Type::Range(low, high), Item::Integer(value)) => (low..=high).contains(&value),
            (Type::Choice(both), _) => both.iter().any(|it| self.matches(it, item)),
            (Type::And(both), _) => both.iter().all(|it| self.matches(it, item)),
            (Type::Tag(a, wanted), Item::Tag(b, item)) => a == b && self.matches(wanted, item),
            (Type::Embedded(wanted), Item::Embedded(items)) => {
                matches!(&items[..], [item] if self.matches(wanted, item))
            }
            (Type::Array(group), Item::Array(items)) => self.rest(group, items) == Some(&[]),
            (Type::Map(group), Item::Map(members)) => {
                let ways = self.ways(group, members, Way { taken: 0, cut: 0 });
                ways.iter().any(|way| way.taken.count_ones() as usize == members.len())
            }
            _ => false,
        }
    }

    /// What `group` leaves of `items`, as a parsing expression.
    fn rest<'i>(self, group: &Group, items: &'i [Item]) -> Option<&'i [Item]> {
        match group {
            Group::Entry { value, .. } => {
                items.split_first().filter(|(item, _)| self.matches(value, item)).map(|it| it.1)
            }
            Group::Sequence(parts) => parts.iter().try_fold(items, |rest, it| self.rest(it, rest)),
            Group::Choice(alternatives) => alternatives.iter().find_map(|it| self.rest(it, items)),
            Group::Repeat(min, max, group) => {
                let rounds = std::iter::successors(Some(items), |rest| self.rest(group, rest));
                rounds.take(1 + max.unwrap_or(min + items.len())).skip(*min).last()
            }
        }
    }

    /// Each way in which `group` can go on from `way`.
    fn ways(self, group: &Group, members: &Members, way: Way) -> Vec<Way> {
        let after = |ways: Vec<Way>, group: &Group| {
            let mut ways: Vec<_> =
                ways.iter().flat_map(|&it| self.ways(group, members, it)).collect();
            ways.sort();
            ways.dedup();
            ways
        };
        let passing = |way: Way, groups: &[Group]| Way {
            cut: groups.iter().fold(way.cut, |cut, it| cut | self.leading_cuts(it, members)),
            ..way
        };
        let alone = std::slice::from_ref;
        match group {
            Group::Entry { key, value, .. } => (members.iter().zip(0..))
                .filter(|(it, _)| self.matches(key, &it.0) && self.matches(value, &it.1))
                .filter(|(_, index)| (way.taken | way.cut) >> index & 1 == 0)
                .map(|(_, index)| {
                    passing(Way { taken: way.taken | 1 << index, ..way }, alone(group))
                })
                .collect(),
            Group::Sequence(parts) => parts.iter().fold(vec![way], after),
            Group::Choice(all) => (0..all.len())
                .flat_map(|at| after(vec![way], &all[at]).into_iter().map(move |it| (it, at)))
                .map(|(way, at)| passing(way, &all[..at]))
                .collect(),
            Group::Repeat(min, Some(1), group) => {
                let skipped = (*min == 0).then(|| passing(way, alone(group)));
                after(vec![way], group).into_iter().chain(skipped).collect()
            }
            Group::Repeat(min, max, group) => {
                let round = |ways: &Vec<Way>| {
                    Some(after(ways.iter().map(|&it| Way { cut: way.cut, ..it }).collect(), group))
                };
                let rounds = std::iter::successors(Some(vec![way]), round);
                let rounds = rounds.take(1 + max.unwrap_or(min + members.len())).skip(*min);
                rounds.flatten().map(|way| passing(way, alone(group))).collect()
            }
        }
    }

    /// The members whose keys match a cut that `group` tries first.
    fn leading_cuts(self, group: &Group, members: &Members) -> u32 {
        let of = |all: &[Group]| all.iter().fold(0, |cut, it| cut | self.leading_cuts(it, members));
        match group {
            Group::Entry { key, is_cut, .. } => (members.iter().zip(0..))
                .filter(|(member, _)| *is_cut && self.matches(key, &member.0))
                .fold(0, |cut, (_, index)| cut | 1 << index),
            Group::Sequence(parts) => {
                let is_required =
                    |it: &Group| self.ways(it, &[], Way { taken: 0, cut: 0 }).is_empty();
                of(parts.split_inclusive(is_required).next().unwrap_or(&[]))
            }
            Group::Choice(alternatives) => of(alternatives),
            Group::Repeat(_, _, group) => self.leading_cuts(group, members),
        }
    }
}
