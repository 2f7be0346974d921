//! An automaton as a file has it: with named propositions, alternation and any condition.

use alloc::{string::String, vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    alternation::Alternating,
    graph::{
        Edge, Graph,
        condition::{Condition, Marks},
        weight,
    },
    label::{Context, Label, Labels},
    logic::{ALIVE, View},
};
use crate::automata::OverBudget;

/// An automaton on infinite words. It is displayed in the Hanoi format, HOA.
///
/// The constructions are those of [`Property`](super::Property), which it converts into.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(crate) propositions: Vec<String>,
    pub(crate) labels: Labels,
    /// Each way to start, in one state or in several at once.
    pub(crate) starts: Vec<Vec<usize>>,
    pub(crate) states: Vec<Vec<Transition>>,
    pub(crate) acceptance: Acceptance,
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub label: Label,
    pub marks: Marks,
    /// At least one. The rest of the word must be accepted from all.
    pub targets: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Acceptance {
    /// Generalized, with this many sets.
    Buchi(u32),
    /// With this greatest priority. Each transition has one, and its automaton is deterministic.
    Parity(u32),
    /// With this many sets.
    Other(u32, Condition),
}

impl Acceptance {
    pub fn set_count(&self) -> u32 {
        match *self {
            Self::Buchi(sets) | Self::Other(sets, _) => sets,
            Self::Parity(greatest) => greatest + 1,
        }
    }

    pub fn condition(&self) -> Condition {
        match self {
            Self::Buchi(sets) => Condition::buchi(*sets),
            Self::Parity(greatest) => Condition::parity(*greatest, |priority| priority),
            Self::Other(_, condition) => condition.clone(),
        }
    }
}

impl Automaton {
    /// The number of states.
    #[must_use]
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The number of edges, each of which has a set of letters.
    #[must_use]
    pub fn edge_count(&self) -> usize {
        self.states.iter().map(Vec::len).sum()
    }

    /// The marks of each state, if all the transitions of each have the same.
    pub(crate) fn state_marks(&self) -> Option<Vec<&Marks>> {
        const NONE: &Marks = &Marks::new();
        let marks = self.states.iter().map(|row| {
            let first = row.first().map_or(NONE, |transition| &transition.marks);
            row.iter().all(|transition| transition.marks == *first).then_some(first)
        });
        marks.collect()
    }

    /// The automaton as `view` reads it, with its labels in `cx`.
    pub(super) fn import(
        &self,
        view: View<'_>,
        cx: &mut Context,
    ) -> Result<Alternating, OverBudget> {
        let start = |targets: &Vec<_>| Transition::plain(Label::TRUE, targets.clone());
        let mut rows = [&[self.starts.iter().map(start).collect()], &*self.states].concat();
        let mut copies = HashMap::new();
        for transition in rows.iter_mut().flatten() {
            let source = (&self.labels, view.variables);
            transition.label = cx.import(source, transition.label, &mut copies)?;
            transition.targets.iter_mut().for_each(|target| *target += 1);
        }
        let mut condition = self.acceptance.condition();
        if view.is_finite {
            (rows, condition) = (self.on_finite_words(&rows, &condition, cx)?, Condition::Inf(0));
        }
        let (mut graph, mut transitions) = (Graph { rows: Vec::new() }, Vec::new());
        for row in rows {
            let (mut edges, mut ranges) = (Vec::new(), Vec::new());
            for Transition { label, marks, targets } in row {
                cx.meter.hold(targets.len() * (64 + 8 * marks.len()))?;
                if label != Label::FALSE {
                    ranges.push(edges.len()..edges.len() + targets.len());
                    edges.extend(targets.iter().map(|&it| Edge::new(label, marks.clone(), it)));
                }
            }
            graph.rows.push(edges);
            transitions.push(ranges);
        }
        Ok(Alternating { graph, transitions, condition })
    }

    /// A Büchi automaton for the finite words whose run ends on marks that would be accepting if they
    /// recurred. State `s` of `rows` becomes `2s`, and `2s + 1` where the word may end.
    fn on_finite_words(
        &self,
        rows: &[Vec<Transition>],
        condition: &Condition,
        cx: &mut Context,
    ) -> Result<Vec<Vec<Transition>>, OverBudget> {
        let (alive, state_marks, sink) = (cx.variable(ALIVE)?, self.state_marks(), 2 * rows.len());
        let (mut copies, cost) = (Vec::new(), weight(condition));
        for (state, row) in rows.iter().enumerate() {
            let mut copy = Vec::new();
            for Transition { label, marks, targets } in row {
                cx.meter.work(targets.len() * cost)?;
                let copy_of = |&target: &usize| {
                    let last = state_marks.as_ref().map_or(marks, |all| all[target - 1]);
                    2 * target + usize::from(condition.holds(&|mark| last.contains(&mark)))
                };
                let label = if state == 0 { *label } else { cx.and(*label, alive)? };
                copy.push(Transition::plain(label, targets.iter().map(copy_of).collect()));
            }
            copies.push(copy.clone());
            copy.push(Transition::plain(cx.not(alive)?, vec![sink]));
            copies.push(copy);
        }
        copies.push(vec![Transition {
            label: Label::TRUE,
            marks: [0].into(),
            targets: vec![sink],
        }]);
        Ok(copies)
    }
}

impl Transition {
    fn plain(label: Label, targets: Vec<usize>) -> Self {
        Self { label, marks: Marks::new(), targets }
    }
}
