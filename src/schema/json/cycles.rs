//! Cycles of references that never step into a member or an item.
//!
//! The specification gives them no meaning, but schemas in use have them, mostly by mistake. What
//! their authors mean is that the reference which closes the cycle adds nothing:
//!
//! ```text
//! A = allOf [A, B]    is B, since the inner A is taken as true
//! A = anyOf [A, B]    is B, since on a cycle of nothing but choices it is taken as false
//! A = allOf [A]       is a fault
//! ```
//!
//! Which reference that is depends on where the cycle was entered. So each strongly connected
//! component is unrolled from each of its subschemas, with a copy for each path that repeats none.
//! There can be exponentially many.

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::{iter, mem};

use super::graph::{Clause, Graph, SubschemaId};
use crate::{
    automata::{Meter, OverBudget},
    constraint::Id,
};

/// Why a graph cannot be unrolled at one of its subschemas.
pub(super) enum Obstacle {
    /// It is on a cycle that says nothing else.
    Empty,
    OverBudget(OverBudget),
}

/// How a subschema uses the next on a cycle. The greatest of these tells the cycle's meaning.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    /// It says nothing else.
    Bare,
    /// As one of several branches.
    Choice,
    Other,
}

/// The end of a path.
#[derive(Clone, Copy)]
struct Step {
    original: SubschemaId,
    copy: SubschemaId,
    /// The index of the step before it, and how that one uses it.
    from: Option<(usize, Use)>,
}

/// Removes the cycles from `graph`, and returns a subschema of each component that had one.
pub(super) fn unroll(
    graph: &mut Graph,
    meter: &mut Meter,
) -> Result<Vec<SubschemaId>, (SubschemaId, Obstacle)> {
    let components = graph.in_place_components();
    let are_joined =
        |a: SubschemaId, b: SubschemaId| components[a.index()] == components[b.index()];
    let cyclic: Vec<_> =
        graph.ids().filter(|&id| graph.in_place(id).any(|next| are_joined(id, next))).collect();
    let Some(&first) = cyclic.first() else { return Ok(Vec::new()) };
    let originals: BTreeMap<_, _> =
        cyclic.iter().map(|&id| (id, mem::take(&mut graph.clauses[id.index()]))).collect();
    let [always, never] =
        [Id::TRUE, Id::FALSE].map(|it| graph.add_copy(first, vec![(Clause::Formula(it), 0)]));
    let mut steps: Vec<_> =
        cyclic.iter().map(|&id| Step { original: id, copy: id, from: None }).collect();
    let mut index = 0;
    while let Some(&Step { original, copy, .. }) = steps.get(index) {
        let over_budget = |error| (original, Obstacle::OverBudget(error));
        let mut clauses = originals[&original].clone();
        let is_alone = clauses.len() == 1;
        for (clause, _) in &mut clauses {
            meter.hold(clause.size()).map_err(over_budget)?;
            let used = use_by(clause, is_alone);
            for next in
                clause.in_place_mut().into_iter().filter(|next| are_joined(original, **next))
            {
                *next = match cycle_to(*next, &steps, (index, used), meter) {
                    Some(Use::Bare) => return Err((original, Obstacle::Empty)),
                    Some(Use::Choice) => never,
                    Some(Use::Other) => always,
                    None => {
                        let copy = graph.add_copy(*next, Vec::new());
                        steps.push(Step { original: *next, copy, from: Some((index, used)) });
                        copy
                    }
                };
                meter
                    .hold(4 * size_of::<Step>())
                    .and_then(|()| meter.check())
                    .map_err(over_budget)?;
            }
        }
        graph.clauses[copy.index()] = clauses;
        index += 1;
    }
    let firsts: BTreeMap<_, _> =
        cyclic.iter().rev().map(|&id| (components[id.index()], id)).collect();
    Ok(firsts.into_values().collect())
}

fn use_by(clause: &Clause, is_alone: bool) -> Use {
    match clause {
        Clause::AnyOf(branches) | Clause::OneOf(branches) if branches.len() > 1 => Use::Choice,
        _ if is_alone && clause.in_place().len() == 1 => Use::Bare,
        _ => Use::Other,
    }
}

/// The greatest use on the cycle that a step `from` a path's end to `next` would close.
fn cycle_to(
    next: SubschemaId,
    steps: &[Step],
    from: (usize, Use),
    meter: &mut Meter,
) -> Option<Use> {
    let mut greatest = Use::Bare;
    iter::successors(Some(from), |&(index, _)| steps[index].from).find_map(|(index, used)| {
        meter.charge(4);
        greatest = greatest.max(used);
        (steps[index].original == next).then_some(greatest)
    })
}
