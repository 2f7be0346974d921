//! Emptiness: an automaton accepts some word exactly if it accepts a prefix and a cycle for ever.
//!
//! A breadth-first search finds the nearest accepting edge that stays in its component, and another
//! finds the way back to that edge. Both are linear.

use alloc::{collections::VecDeque, string::String, vec, vec::Vec};

use super::Buchi;
use crate::automata::omega::{
    graph::Edge,
    label::{Label, Labels, Node},
};

/// An infinite word: a prefix, and then a cycle for ever. It is displayed as Spot writes it, such
/// as `a & !b; cycle{b; !a}`. A proposition that a letter leaves out may have either value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lasso {
    pub(crate) prefix: Vec<Letter>,
    pub(crate) cycle: Vec<Letter>,
}

/// The value of each proposition that matters.
pub(crate) type Letter = Vec<(String, bool)>;

impl Buchi {
    /// A word that this trimmed automaton accepts. It begins with `detour` random letters.
    pub fn lasso(
        &self,
        (labels, propositions): (&Labels, &[String]),
        detour: usize,
        random: &mut fastrand::Rng,
    ) -> Option<Lasso> {
        let mut prefix: Vec<&Edge<bool>> = Vec::new();
        let end = |path: &[&Edge<bool>]| path.last().map_or(0, |edge| edge.target);
        for _ in 0..detour {
            prefix.push(random.choice(&self.rows[end(&prefix)])?);
        }
        let component = self.components();
        prefix.extend(self.path(end(&prefix), |state, edge| {
            edge.colour && component[state] == component[edge.target]
        })?);
        let mut cycle = vec![prefix.pop()?];
        if end(&cycle) != end(&prefix) {
            cycle.extend(self.path(end(&cycle), |_, edge| edge.target == end(&prefix))?);
        }
        while prefix.pop_if(|it| cycle.last().is_some_and(|last| last.label == it.label)).is_some()
        {
            cycle.rotate_right(1);
        }
        let mut letters = |path: Vec<&Edge<bool>>| {
            path.iter().map(|edge| letter(edge.label, labels, propositions, random)).collect()
        };
        Some(Lasso { prefix: letters(prefix), cycle: letters(cycle) })
    }

    /// A shortest path from `start` that ends in an edge that `is_goal`, given its source.
    fn path(
        &self,
        start: usize,
        is_goal: impl Fn(usize, &Edge<bool>) -> bool,
    ) -> Option<Vec<&Edge<bool>>> {
        let (mut arrivals, mut queue) = (vec![None; self.len()], VecDeque::from([start]));
        while let Some(mut state) = queue.pop_front() {
            for edge in &self.rows[state] {
                if is_goal(state, edge) {
                    let mut path = vec![edge];
                    while let Some((source, edge)) = arrivals[state] {
                        path.push(edge);
                        state = source;
                    }
                    path.reverse();
                    return Some(path);
                }
                if edge.target != start && arrivals[edge.target].is_none() {
                    arrivals[edge.target] = Some((state, edge));
                    queue.push_back(edge.target);
                }
            }
        }
        None
    }
}

/// A random path through `label` to true.
fn letter(
    mut label: Label,
    labels: &Labels,
    names: &[String],
    random: &mut fastrand::Rng,
) -> Letter {
    let mut letter = Vec::new();
    while label != Label::TRUE {
        let Node { variable, branches } = labels.node(label);
        let value = branches[1] != Label::FALSE && (branches[0] == Label::FALSE || random.bool());
        letter.push((names[variable as usize].clone(), value));
        label = branches[usize::from(value)];
    }
    letter
}
