//! When the members of a map can be shared out among entries that each take a bounded number.
//!
//! By Hall's theorem, and that of Mendelsohn and Dulmage, they can be just if
//!
//! - each member fits some entry,
//! - for each set of entries, enough members fit one of them to meet the sum of their minima, and
//! - for each set of entries, no more members fit only them than the sum of their maxima.
//!
//! So `{int => int, int => 6}` asks for two members that are `int => int`, one that is `int => 6`,
//! and no others. The sets are exponentially many, but only entries that share keys make one.

use alloc::{collections::BTreeMap, format, vec, vec::Vec};

use super::{
    keys::{Classes, Keys},
    parts::{Entry, Members, union},
};
use crate::{
    constraint::{Id, Node},
    item::Kind,
    schema::cddl::{Built, limit, syntax::UNBOUNDED, types::Types},
};

/// The most counted entries that may compete for the same members.
const MAX_RIVALS: usize = 10;

/// Writes the conditions on the members whose keys are in some classes.
pub(super) struct Counts<'c> {
    types: &'c mut Types,
    keys: &'c Keys,
    /// The members that fit some entry. There are no others.
    fitting: Members,
    /// The members that fit an entry that takes any number.
    unbounded: Members,
    /// Whether the classes are all that there are.
    is_whole: bool,
    conditions: Vec<Id>,
}

impl<'c> Counts<'c> {
    /// Starts with the condition that each member whose key is in `domain` fits one of `entries`.
    pub fn new(types: &'c mut Types, keys: &'c Keys, entries: &[&Entry], domain: &Classes) -> Self {
        let mut taking =
            |least| union(types, entries.iter().filter(|it| it.max >= least).map(|it| &it.members));
        let (fitting, unbounded) = (taking(1), taking(UNBOUNDED));
        let is_whole = domain.len() == keys.len();
        let mut counts = Self { types, keys, fitting, unbounded, is_whole, conditions: Vec::new() };
        let fit = |class| counts.fitting.get(class).copied().unwrap_or(Id::FALSE);
        let misfits = domain.iter().map(|class| (*class, !fit(class))).collect();
        for (key, value) in counts.rectangles(&misfits) {
            counts.conditions.push(!counts.types.constraints.some_member(key, value));
        }
        counts
    }

    /// Adds the conditions for `entries`, which share no key with any other counted entry.
    pub fn add(&mut self, entries: &[&Entry]) -> Built<()> {
        let mut merged = BTreeMap::<_, [u64; 2]>::new();
        for entry in entries {
            let [min, max] = merged.entry(&entry.members).or_default();
            (*min, *max) = (min.saturating_add(entry.min), max.saturating_add(entry.max));
        }
        let required = merged.iter().filter(|(_, [min, _])| *min > 0);
        let required: Vec<_> = required.map(|(&members, &[min, _])| (members, min)).collect();
        for set in subsets(&required)? {
            let (members, min) = self.sum(&required, set);
            let condition = self.at_least(members, min)?;
            self.conditions.push(condition);
        }
        let bounded = merged.iter().filter(|(_, [_, max])| (1..UNBOUNDED).contains(max));
        let bounded: Vec<_> = bounded.map(|(&members, &[_, max])| (members, max)).collect();
        for set in subsets(&bounded)? {
            let ((mut members, max), (others, _)) =
                (self.sum(&bounded, set), self.sum(&bounded, !set));
            for (class, value) in &mut members {
                let elsewhere = [&others, &self.unbounded].map(|it| it.get(class));
                *value =
                    self.types.all(elsewhere.into_iter().flatten().map(|&it| !it).chain([*value]));
            }
            let condition = !self.at_least(members, max.saturating_add(1))?;
            self.conditions.push(condition);
        }
        Ok(())
    }

    pub fn into_conditions(self) -> Vec<Id> {
        self.conditions
    }

    /// The union and the sum of the `entries` whose bits are in `set`.
    fn sum(&mut self, entries: &[(&Members, u64)], set: u32) -> (Members, u64) {
        let chosen = entries.iter().enumerate().filter(|(index, _)| set >> index & 1 != 0);
        let count = chosen.clone().map(|(_, entry)| entry.1).fold(0, u64::saturating_add);
        (union(self.types, chosen.map(|(_, entry)| entry.0)), count)
    }

    /// The map has `count` of these members, or more.
    fn at_least(&mut self, mut members: Members, count: u64) -> Built {
        self.types.work(1 + members.len())?;
        if self.is_whole && members == self.fitting && self.keys.capacity(members.keys()) > 1 {
            return Ok(self.types.size(Kind::Map, count, UNBOUNDED));
        }
        members.retain(|_, value| *value != Id::FALSE);
        if count > self.keys.capacity(members.keys()) {
            return Ok(Id::FALSE);
        }
        // A value that does not fit fails by itself, so the key alone can be counted.
        for (class, value) in &mut members {
            if self.fitting.get(class) == Some(value) {
                *value = Id::TRUE;
            }
        }
        let count =
            u32::try_from(count).map_err(|_| limit("this count is past the limit of 2^32"))?;
        let rectangles = self.rectangles(&members);
        let atom = |(key, value), at_least| Node::Members { kind: Kind::Map, key, value, at_least };
        if let [only] = rectangles[..] {
            return Ok(self.types.constraints.add(atom(only, count)));
        }
        // At index `n`: the rectangles so far have `n` members or more.
        self.types.work((count as usize).saturating_pow(2).saturating_mul(1 + rectangles.len()))?;
        let mut sums = vec![Id::FALSE; count as usize + 1];
        sums[0] = Id::TRUE;
        for rectangle in rectangles {
            for total in (1..=count).rev() {
                let mut ways = vec![sums[total as usize]];
                for own in 1..=total {
                    let here = self.types.constraints.add(atom(rectangle, own));
                    ways.push(self.types.constraints.all([here, sums[(total - own) as usize]]));
                }
                sums[total as usize] = self.types.constraints.any(ways);
                self.types.check()?;
            }
        }
        Ok(sums[count as usize])
    }

    /// `members` as disjoint pairs of a key's type and a value's.
    fn rectangles(&mut self, members: &Members) -> Vec<(Id, Id)> {
        let mut by_value = BTreeMap::<_, Classes>::new();
        for (&class, &value) in members.iter().filter(|(_, value)| **value != Id::FALSE) {
            by_value.entry(value).or_default().insert(class);
        }
        by_value.iter().map(|(&value, keys)| (self.keys.formula(self.types, keys), value)).collect()
    }
}

/// Each set of `entries` that is not empty, as a bit for each.
fn subsets<T>(entries: &[T]) -> Built<core::ops::Range<u32>> {
    if entries.len() > MAX_RIVALS {
        let what = format!("{MAX_RIVALS} counted entries that can take the same members");
        return Err(limit(format!("this map is past the limit of {what}")));
    }
    Ok(1..1 << entries.len())
}
