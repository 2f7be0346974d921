//! The flat containers that the constructions share.

use alloc::{vec, vec::Vec};
use core::cmp::Ordering;
use core::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::budget::{LOOKUP, Meter};
use crate::automata::{Automaton, OverBudget, Rule, State, Symbol};

/// Numbers slices from 0, in the order in which they are first seen.
///
/// This is how a construction names a new state after the set or the tuple that it stands for,
/// and the numbers not yet visited are its work list.
#[derive(Debug)]
pub(crate) struct Interner<T> {
    items: Vec<T>,
    starts: Vec<usize>,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn new() -> Self {
        let hasher = DefaultHashBuilder::default();
        Self { items: Vec::new(), starts: vec![0], table: HashTable::new(), hasher }
    }

    pub fn len(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        &self.items[self.starts[id as usize]..self.starts[id as usize + 1]]
    }

    #[inline]
    pub fn find(&self, slice: &[T]) -> Option<u32> {
        self.table.find(self.hasher.hash_one(slice), |&id| self.get(id) == slice).copied()
    }

    /// The number of `slice`, and whether it is new.
    #[inline]
    pub fn intern(&mut self, slice: &[T], meter: &mut Meter) -> Result<(u32, bool), OverBudget> {
        meter.work(LOOKUP + slice.len())?;
        if let Some(id) = self.find(slice) {
            return Ok((id, false));
        }
        meter.work(8 * LOOKUP)?;
        meter.hold(24 + size_of_val(slice))?;
        let id = self.len();
        let Self { items, starts, table, hasher } = self;
        items.extend_from_slice(slice);
        starts.push(items.len());
        let hash =
            |&id: &u32| hasher.hash_one(&items[starts[id as usize]..starts[id as usize + 1]]);
        table.insert_unique(hash(&id), id, hash);
        Ok((id, true))
    }
}

/// A list for each key below a bound, in one array.
#[derive(Debug)]
pub(crate) struct Lists<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts `entries` by key, keeping the order within each key.
    pub fn new(keys: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // Shifted by one, each start is its list's cursor, and ends as the next list's start.
        let mut starts = vec![0; keys + 2];
        entries.clone().for_each(|(key, _)| starts[key + 2] += 1);
        (2..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut items = vec![T::default(); starts[keys + 1] as usize];
        for (key, item) in entries {
            items[starts[key + 1] as usize] = item;
            starts[key + 1] += 1;
        }
        Self { items, starts }
    }

    #[inline]
    pub fn get(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    /// Orders each list by `key`, stably.
    pub fn sort_each_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        for &[start, end] in self.starts.array_windows() {
            self.items[start as usize..end as usize].sort_by_key(&key);
        }
    }
}

/// A place where a state is a child in a rule.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Use {
    rule: u32,
    position: u32,
}

impl Use {
    /// The index of the rule.
    pub fn rule(self) -> usize {
        self.rule as usize
    }

    /// Which child, from 0.
    pub fn position(self) -> usize {
        self.position as usize
    }

    /// The choices for `rule`'s children that have, at this place, the last item of its state's
    /// list, and have it at no earlier place. Over all its uses, each new tuple comes up once.
    pub fn fresh_choices<'l, T>(self, rule: Rule<'_>, lists: &'l [Vec<T>]) -> Vec<&'l [T]> {
        let state = rule.children[self.position()];
        let choices = rule.children.iter().enumerate().map(|(position, &child)| {
            let list = lists[child.index()].as_slice();
            match position.cmp(&self.position()) {
                Ordering::Equal => &list[list.len() - 1..],
                Ordering::Less if child == state => &list[..list.len() - 1],
                _ => list,
            }
        });
        choices.collect()
    }
}

impl Automaton {
    /// For each state, where it is a child.
    pub(crate) fn uses(&self) -> Lists<Use> {
        let entries = self.rules().zip(0..).flat_map(|(found, rule)| {
            let place =
                move |(child, position): (&State, _)| (child.index(), Use { rule, position });
            found.children.iter().zip(0..).map(place)
        });
        Lists::new(self.state_count(), entries)
    }

    /// For each symbol, the numbers of the states that it reaches as a leaf.
    pub(crate) fn leaves(&self) -> Lists<u32> {
        let leaves = self.rules().filter(|rule| rule.children.is_empty());
        Lists::new(self.alphabet().len(), leaves.map(|rule| (rule.symbol.index(), rule.target.0)))
    }

    /// As [`Self::uses`], with each state's ordered by [`Self::slot`].
    pub(crate) fn uses_by_symbol(&self) -> Lists<Use> {
        let mut uses = self.uses();
        uses.sort_each_by_key(|&place| self.slot(place));
        uses
    }

    /// The symbol and the position of a use.
    pub(crate) fn slot(&self, place: Use) -> (Symbol, usize) {
        (self.rule(place.rule()).symbol, place.position())
    }

    /// Those of one state's ordered uses that are at `slot`.
    pub(crate) fn uses_like<'u>(&self, uses: &'u [Use], slot: (Symbol, usize)) -> &'u [Use] {
        let uses = &uses[uses.partition_point(|&place| self.slot(place) < slot)..];
        &uses[..uses.partition_point(|&place| self.slot(place) == slot)]
    }
}

/// Calls `visit` with each tuple that takes one item from each of `choices`.
pub(crate) fn for_each_tuple<T: Copy, E>(
    choices: &[&[T]],
    mut visit: impl FnMut(&[T]) -> Result<(), E>,
) -> Result<(), E> {
    let first: Option<Vec<T>> = choices.iter().map(|items| items.first().copied()).collect();
    let Some(mut tuple) = first else { return Ok(()) };
    let mut digits = vec![0; choices.len()];
    loop {
        visit(&tuple)?;
        let Some(last) = (0..digits.len()).rfind(|&at| digits[at] + 1 < choices[at].len()) else {
            return Ok(());
        };
        digits[last] += 1;
        digits[last + 1..].fill(0);
        (last..digits.len()).for_each(|at| tuple[at] = choices[at][digits[at]]);
    }
}
