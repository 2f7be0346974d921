//! The formula for an array, whose group is a parsing expression (RFC 8610, appendix A).
//!
//! Most arrays need no automaton, since an item's index tells its type:
//!
//! | array | formula, beside the bounds on its size |
//! |---|---|
//! | `[a, 3*3 b, * c]` | `a` at 0, `b` from 1 to 3, `c` from 4 on |
//! | `[0, a // 1, b]` | `[0, a]` or `[1, b]`, since no item is both `0` and `1` |
//!
//! Any other becomes a [word automaton](word).

mod suffixes;
mod word;

use alloc::{rc::Rc, vec, vec::Vec};

use super::{
    Built,
    group::{Form, Group},
    syntax::UNBOUNDED,
    types::Types,
};
use crate::{
    constraint::{Id, Node},
    item::Kind,
};

/// A greater count is worth a counter, in place of that many positions of an automaton.
const MAX_UNROLLED: u64 = 4;

/// Each index of a tuple takes an edge in the image, so beyond this a counter is smaller.
const LONGEST_TUPLE: u32 = 64;

/// The item is an array that matches `group`.
pub(super) fn formula(types: &mut Types, group: &Rc<Group>) -> Built {
    let mut parts = Vec::new();
    let uncounted = count_apart(types, group, &mut parts)?;
    let alternatives = group.alternatives();
    if let Some(tuples) = alternatives.iter().map(runs).collect::<Option<Vec<_>>>()
        && (tuples.len() == 1 || start_differently(types, &tuples)?)
        && (parts.is_empty() || last_run_start(&tuples[0]) <= LONGEST_TUPLE)
    {
        let formulas = alternatives.iter().zip(&tuples).map(|(it, runs)| tuple(types, it, runs));
        let formulas: Vec<_> = formulas.collect();
        return Ok(types.constraints.any(formulas));
    }
    parts.push(types.size(Kind::Array, group.shortest, group.longest));
    parts.push(word::formula(types, &uncounted)?);
    Ok(types.constraints.all(parts))
}

/// `min*max item`.
#[derive(Clone, Copy)]
struct Run {
    min: u32,
    max: Option<u32>,
    item: Id,
}

impl Run {
    fn of(group: &Group) -> Option<Self> {
        let Form::Repeat { min, max, group } = &group.form else {
            return Some(Self { min: 1, max: Some(1), item: group.item()? });
        };
        let count = |count: u64| u32::try_from(count).ok().filter(|&count| count < u32::MAX);
        let max = if *max == UNBOUNDED { None } else { Some(count(*max)?) };
        Some(Self { min: count(*min)?, max, item: group.item()? })
    }
}

/// The runs that `group` consists of, if only the last can vary in length.
fn runs(group: &Rc<Group>) -> Option<Vec<Run>> {
    let runs: Vec<_> = group.parts().iter().map(|part| Run::of(part)).collect::<Option<_>>()?;
    let is_fixed = runs.iter().rev().skip(1).all(|run| run.max == Some(run.min));
    (is_fixed && group.shortest <= u32::MAX.into()).then_some(runs)
}

fn last_run_start(runs: &[Run]) -> u32 {
    runs.iter().rev().skip(1).map(|run| run.min).sum()
}

/// Whether the first item tells which of `tuples` is meant, so that their order does not matter.
fn start_differently(types: &mut Types, tuples: &[Vec<Run>]) -> Built<bool> {
    let mut earlier = Vec::new();
    for runs in tuples {
        let Some(first) = runs.first().filter(|run| run.min > 0) else { return Ok(false) };
        if !earlier.iter().all(|&item| types.are_disjoint(item, first.item)) {
            return Ok(false);
        }
        earlier.push(first.item);
        types.check()?;
    }
    Ok(true)
}

fn tuple(types: &mut Types, group: &Group, runs: &[Run]) -> Id {
    let mut parts = vec![types.size(Kind::Array, group.shortest, group.longest)];
    let mut from = 0;
    let mut stretches = runs.chunk_by(|a, b| a.item == b.item).peekable();
    while let Some(stretch) = stretches.next() {
        let to = from + stretch.iter().map(|run| run.min).sum::<u32>();
        // The size bounds the last stretch.
        let end = stretches.peek().map(|_| to);
        if end != Some(from) {
            parts.push(types.constraints.each_item(from, end, stretch[0].item));
        }
        from = to;
    }
    types.constraints.all(parts)
}

/// Turns each long `min*max item` of a sequence into `* item`, and adds its counts to `counts`.
/// That is the same if no other entry can match such an item.
fn count_apart(types: &mut Types, group: &Rc<Group>, counts: &mut Vec<Id>) -> Built<Rc<Group>> {
    let mut parts = group.parts().to_vec();
    types.work(parts.len())?;
    for index in 0..parts.len() {
        let Some(Run { min, max, item }) = Run::of(&parts[index]) else { continue };
        if u64::from(max.unwrap_or(min)) <= MAX_UNROLLED {
            continue;
        }
        let mut others = [&parts[..index], &parts[index + 1..]].concat();
        if can_match(types, &mut others, item)? {
            continue;
        }
        let mut items =
            |at_least| types.constraints.add(Node::Items { from: 0, to: None, item, at_least });
        counts.extend([items(min), max.map_or(Id::TRUE, |max| !items(max + 1))]);
        parts[index] = Group::repeat(0, UNBOUNDED, Group::entry(None, item));
    }
    Ok(Group::sequence(&parts))
}

/// Whether some entry of `groups` may match an item that is an `item`.
fn can_match(types: &mut Types, groups: &mut Vec<Rc<Group>>, item: Id) -> Built<bool> {
    types.work(groups.len())?;
    while let Some(group) = groups.pop() {
        if group.item().is_some_and(|other| !types.are_disjoint(other, item)) {
            return Ok(true);
        }
        types.work(group.children().len())?;
        groups.extend_from_slice(group.children());
    }
    Ok(false)
}
