//! A map's group without repetitions: counted entries, cuts, and choices between lists of these.
//!
//! Members have no order, so a repetition can be moved inwards, or else be written out:
//!
//! | group | parts |
//! |---|---|
//! | `+ (1 => a // 2 => b)` | one entry, for 1 or more members that are `1 => a` or `2 => b` |
//! | `* (? 1 => a, * tstr => b)` | `* 1 => a, * tstr => b` |
//! | `* (1 => a, 2 => b)` | `(1 => a, 2 => b // )`, since the key `1` comes at most once |
//!
//! `* (int => a, tstr => b)` would compare two unbounded counts, which no finite automaton can.

use alloc::{collections::BTreeMap, format, vec, vec::Vec};

use super::keys::{Class, Classes, Keys};
use crate::{
    constraint::Id,
    schema::cddl::{
        Built,
        group::{Form, Group},
        limit,
        syntax::UNBOUNDED,
        types::Types,
    },
};

/// The most times that a group of several entries is written out.
const MAX_ROUNDS: u64 = 16;

/// A set of members: for some classes of keys, the type of the value.
pub(super) type Members = BTreeMap<Class, Id>;

/// Takes between `min` and `max` of these members.
#[derive(Clone)]
pub(super) struct Entry {
    pub members: Members,
    pub min: u64,
    pub max: u64,
}

#[derive(Clone)]
pub(super) enum Part {
    Entry(Entry),
    /// No later entry takes a member with one of these keys.
    Cut(Classes),
    /// One of these lists stands here.
    Choice(Vec<Vec<Part>>),
}

impl Part {
    /// Adds the classes that it speaks of to `classes`.
    pub fn mention(&self, classes: &mut Vec<Class>) {
        match self {
            Self::Entry(entry) => classes.extend(entry.members.keys()),
            Self::Cut(cut) => classes.extend(cut),
            Self::Choice(lists) => lists.iter().flatten().for_each(|part| part.mention(classes)),
        }
    }

    /// Keeps its entries from the members whose keys are in `classes`.
    pub fn exclude(&mut self, classes: &Classes) {
        match self {
            Self::Entry(entry) => entry.members.retain(|class, _| !classes.contains(class)),
            Self::Cut(_) => {}
            Self::Choice(lists) => lists.iter_mut().flatten().for_each(|it| it.exclude(classes)),
        }
    }

    /// Keeps in its cuts only the keys of later entries, and adds its own entries' keys to `later`.
    pub fn trim_cuts(&mut self, later: &mut Classes) {
        match self {
            Self::Entry(entry) => later.extend(entry.members.keys()),
            Self::Cut(cut) => cut.retain(|class| later.contains(class)),
            Self::Choice(lists) => {
                lists.iter_mut().flatten().rev().for_each(|it| it.trim_cuts(later))
            }
        }
    }

    /// Adds the keys of all its cuts to `classes`.
    fn gather_cuts(&self, classes: &mut Classes) {
        match self {
            Self::Entry(_) => {}
            Self::Cut(cut) => classes.extend(cut),
            Self::Choice(lists) => lists.iter().flatten().for_each(|it| it.gather_cuts(classes)),
        }
    }

    fn is_optional(&self) -> bool {
        match self {
            Self::Entry(entry) => entry.min == 0,
            Self::Cut(_) => true,
            Self::Choice(lists) => lists.iter().any(|list| list.iter().all(Self::is_optional)),
        }
    }

    /// How often it can stand in one map, if each time takes named keys; else [`UNBOUNDED`].
    fn most_rounds(&self, keys: &Keys) -> u64 {
        match self {
            Self::Entry(entry) if entry.min > 0 => match keys.capacity(entry.members.keys()) {
                UNBOUNDED => UNBOUNDED,
                capacity => capacity / entry.min,
            },
            Self::Entry(_) | Self::Cut(_) => UNBOUNDED,
            Self::Choice(lists) => {
                lists.iter().map(|list| most_rounds(list, keys)).fold(0, u64::saturating_add)
            }
        }
    }
}

fn most_rounds(list: &[Part], keys: &Keys) -> u64 {
    list.iter().map(|part| part.most_rounds(keys)).min().unwrap_or(UNBOUNDED)
}

/// About the bytes that `list` holds.
pub(super) fn weight(list: &[Part]) -> usize {
    let weight_of = |part: &Part| match part {
        Part::Entry(entry) => 16 * entry.members.len(),
        Part::Cut(classes) => 16 * classes.len(),
        Part::Choice(lists) => lists.iter().map(|list| 32 + weight(list)).sum(),
    };
    list.iter().map(|part| 192 + weight_of(part)).sum()
}

/// The members that are in any of `sets`.
pub(super) fn union<'m>(types: &mut Types, sets: impl Iterator<Item = &'m Members>) -> Members {
    let mut values = BTreeMap::<_, Vec<_>>::new();
    for (&class, &value) in sets.flatten() {
        types.meter.charge(32);
        values.entry(class).or_default().push(value);
    }
    values.into_iter().map(|(class, values)| (class, types.any(values))).collect()
}

/// Turns groups into parts.
pub(super) struct Builder<'b> {
    types: &'b mut Types,
    keys: &'b Keys,
    /// How many cuts have been met whose key can match several members.
    wide_cuts: usize,
}

impl<'b> Builder<'b> {
    pub fn new(types: &'b mut Types, keys: &'b Keys) -> Self {
        Self { types, keys, wide_cuts: 0 }
    }

    pub fn list(&mut self, group: &Group) -> Built<Vec<Part>> {
        let mut list = Vec::new();
        match &group.form {
            Form::Entry(key, value) => {
                let key = key.as_ref().expect("each entry of a map has a key");
                let classes = self.keys.classes(key);
                let members = classes.iter().map(|&class| (class, *value)).collect();
                list.push(Part::Entry(Entry { members, min: 1, max: 1 }));
                if key.is_cut {
                    list.push(Part::Cut(classes.clone()));
                    self.wide_cuts += usize::from(self.keys.capacity(classes.iter()) > 1);
                }
                self.types.hold(weight(&list))?;
            }
            Form::Sequence(parts) => {
                for part in parts {
                    list.extend(self.list(part)?);
                }
            }
            Form::Choice(alternatives) => {
                let (mut lists, mut passed) = (Vec::new(), Classes::new());
                for alternative in alternatives {
                    self.types.hold(16 * passed.len())?;
                    lists.push(with_cut(self.list(alternative)?, passed.clone()));
                    passed.extend(self.leading_cuts(alternative)?);
                }
                list.push(Part::Choice(lists));
            }
            Form::Repeat { min, max, group } => list = self.repeat(*min, *max, group)?,
        }
        Ok(list)
    }

    /// The keys of the cuts that are tried first. They hold also if the group is passed over.
    fn leading_cuts(&mut self, group: &Group) -> Built<Classes> {
        let mut cuts = match &group.form {
            Form::Entry(Some(key), _) if key.is_cut => self.keys.classes(key).clone(),
            _ => Classes::new(),
        };
        for child in group.leading() {
            cuts.extend(self.leading_cuts(child)?);
        }
        self.types.work(1 + cuts.len())?;
        Ok(cuts)
    }

    fn repeat(&mut self, min: u64, max: u64, group: &Group) -> Built<Vec<Part>> {
        let wide_cuts = self.wide_cuts;
        let (body, leading) = (self.list(group)?, self.leading_cuts(group)?);
        let is_one_entry = matches!(body[..], [Part::Entry(_)] | [Part::Entry(_), Part::Cut(_)]);
        if max == 1 && !is_one_entry {
            return Ok(vec![Part::Choice(vec![body, with_cut(Vec::new(), leading)])]);
        }
        let rounds = Rounds { min, max, has_wide_cut: self.wide_cuts > wide_cuts };
        Ok(with_cut(self.rounds(body, rounds)?, leading))
    }

    /// The parts for several rounds of `body`. Its own leading cuts are left to the caller.
    fn rounds(&mut self, body: Vec<Part>, rounds: Rounds) -> Built<Vec<Part>> {
        self.types.work(weight(&body) / 32)?;
        let Rounds { min, max, .. } = rounds;
        let min = if body.iter().all(Part::is_optional) { 0 } else { min };
        let mut alternatives = Vec::new();
        spread(body, &mut alternatives);
        // A choice among single members is one entry. It goes first, out of reach of the others' cuts.
        let singles: Vec<_> = alternatives.extract_if(.., |it| single(it).is_some()).collect();
        if !singles.is_empty() {
            let members = union(self.types, singles.iter().filter_map(|list| single(list)));
            alternatives.insert(0, vec![Part::Entry(Entry { members, min: 1, max: 1 })]);
        }
        if let [list] = &alternatives[..]
            && let Some(entry) = only_entry(list).filter(|entry| entry.min <= 1)
        {
            let (min, max) = (min * entry.min, max.saturating_mul(entry.max));
            return Ok(vec![Part::Entry(Entry { min, max, members: entry.members.clone() })]);
        }
        if max != UNBOUNDED {
            return self.write_out(&choice(alternatives), Rounds { min, ..rounds });
        }
        let required = Rounds { min, max: min, ..rounds };
        let mut list = self.write_out(&choice(alternatives.clone()), required)?;
        let any_number = Rounds { min: 0, ..rounds };
        for alternative in alternatives {
            list.extend(self.star(alternative, any_number)?);
        }
        Ok(list)
    }

    /// The parts for any number of rounds of a list that is no choice.
    fn star(&mut self, list: Vec<Part>, rounds: Rounds) -> Built<Vec<Part>> {
        if only_entry(&list).is_some_and(|entry| entry.min <= 1) {
            return self.rounds(list, rounds);
        }
        if !list.iter().all(Part::is_optional) {
            return self.write_out(&list, rounds);
        }
        let (mut parts, mut cut) = (Vec::new(), Classes::new());
        for mut part in list {
            part.exclude(&cut);
            part.gather_cuts(&mut cut);
            if !matches!(part, Part::Cut(_)) {
                parts.extend(self.rounds(vec![part], rounds)?);
            }
        }
        Ok(parts)
    }

    /// A choice with an alternative for each number of rounds.
    fn write_out(&mut self, list: &[Part], rounds: Rounds) -> Built<Vec<Part>> {
        let max = rounds.max.min(most_rounds(list, self.keys));
        let what = "a group of several entries in a map is not implemented";
        if max > MAX_ROUNDS {
            return Err(limit(format!("more than {MAX_ROUNDS} rounds of {what}")));
        }
        if max > 1 && rounds.has_wide_cut {
            return Err(limit(format!("a cut on several keys in a repetition of {what}")));
        }
        let mut lists = Vec::new();
        for count in rounds.min..=max {
            self.types.hold(count as usize * weight(list))?;
            lists.push((0..count).flat_map(|_| list).cloned().collect());
        }
        Ok(choice(lists))
    }
}

/// How often a group stands.
#[derive(Clone, Copy)]
struct Rounds {
    min: u64,
    max: u64,
    /// Whether one of its cuts would keep a member from its own entry in the next round.
    has_wide_cut: bool,
}

fn with_cut(mut list: Vec<Part>, classes: Classes) -> Vec<Part> {
    if !classes.is_empty() {
        list.push(Part::Cut(classes));
    }
    list
}

fn choice(mut lists: Vec<Vec<Part>>) -> Vec<Part> {
    if lists.len() == 1 { lists.remove(0) } else { vec![Part::Choice(lists)] }
}

/// Adds the alternatives of a repeated `list` to `alternatives`, without the cuts after a choice.
/// Those are leading cuts, which come after the whole repetition.
fn spread(mut list: Vec<Part>, alternatives: &mut Vec<Vec<Part>>) {
    match &mut list[..] {
        [Part::Choice(lists), cuts @ ..] if cuts.iter().all(|it| matches!(it, Part::Cut(_))) => {
            lists.drain(..).for_each(|list| spread(list, alternatives));
        }
        _ => alternatives.push(list),
    }
}

/// The entry of a list that has only cuts after it.
fn only_entry(list: &[Part]) -> Option<&Entry> {
    let [Part::Entry(entry), cuts @ ..] = list else { return None };
    cuts.iter().all(|part| matches!(part, Part::Cut(_))).then_some(entry)
}

/// The members of a list that takes exactly one.
fn single(list: &[Part]) -> Option<&Members> {
    only_entry(list).filter(|entry| (entry.min, entry.max) == (1, 1)).map(|entry| &entry.members)
}
