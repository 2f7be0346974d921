//! The minimal monitor of a property: a Moore automaton that judges each finite prefix.
//!
//! A prefix *breaks* the property if a trimmed Büchi automaton for it has no run left, and *keeps* it
//! if one for its complement has none (Bauer, Leucker and Schallhart). So the monitor is the product
//! of two subset constructions, minimized. A third, on finite words, judges a stream that ends.
//! For `a U b` there are three states: open while `a & !b`, kept after `b`, and else broken. A
//! formula can need doubly exponentially many.

use alloc::{vec, vec::Vec};
use core::hash::Hash;

use hashbrown::HashMap;

use super::{
    Property,
    buchi::Buchi,
    graph::{Edge, Graph},
    label::{Context, Label, Labels, Node},
    logic::{ALIVE, FIRST_AUXILIARY},
    property::Job,
};
use crate::automata::{Budget, OverBudget, base::partition::Partition};

/// A complete deterministic automaton. It starts in state 0, and reaches every state.
#[derive(Clone, Debug)]
pub(crate) struct Monitor {
    pub states: Vec<MonitorState>,
    /// A decision diagram that all states share. A test leads only to earlier ones.
    pub tests: Vec<Test>,
    /// What its construction took of the budget.
    pub steps: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MonitorState {
    pub verdict: Verdict,
    /// Whether the property holds of a stream that ends here. Never after it is broken.
    pub holds_at_end: bool,
    pub next: Branch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Verdict {
    Open,
    /// No infinite continuation satisfies the property.
    Broken,
    /// Every one does.
    Kept,
}

/// An index into the states or the tests of a [`Monitor`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branch {
    State(u32),
    Test(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Test {
    /// An index into the property's propositions.
    pub proposition: u32,
    /// Where it is false, and where it is true.
    pub branches: [Branch; 2],
}

impl Monitor {
    /// Whether some finite stream breaks the property.
    pub fn can_break(&self) -> bool {
        self.states.iter().any(|state| state.verdict == Verdict::Broken)
    }

    /// Whether some finite stream makes sure of it.
    pub fn can_be_kept(&self) -> bool {
        self.states.iter().any(|state| state.verdict == Verdict::Kept)
    }

    /// Adds the tests of `label`, each of whose paths ends in the variable of a state.
    fn branch(
        &mut self,
        label: Label,
        labels: &Labels,
        known: &mut HashMap<Label, Branch>,
    ) -> Branch {
        let Node { variable, branches } = labels.node(label);
        if let Some(state) = variable.checked_sub(FIRST_AUXILIARY) {
            return Branch::State(state);
        }
        known.get(&label).copied().unwrap_or_else(|| {
            let branches = branches.map(|it| self.branch(it, labels, known));
            let test = Branch::Test(self.tests.len() as u32);
            self.tests.push(Test { proposition: variable, branches });
            known.insert(label, test);
            test
        })
    }
}

impl Property {
    /// The minimal monitor of the property if it is `wanted`, and else of its negation. Without
    /// `with_end`, any stream that is not broken holds at its end.
    pub(crate) fn monitor(
        &self,
        wanted: bool,
        with_end: bool,
        budget: Budget,
    ) -> Result<Monitor, OverBudget> {
        let mut job = Job::new("the construction of the monitor", budget);
        let may_hold = Moore::of_prefixes(&job.buchi(self, wanted)?, &mut job.cx)?;
        let may_fail = Moore::of_prefixes(&job.buchi(self, !wanted)?, &mut job.cx)?;
        let mut moore = may_hold.product(&may_fail, &mut job.cx, |holds, fails| match holds {
            true => (if fails { Verdict::Open } else { Verdict::Kept }, true),
            false => (Verdict::Broken, false),
        })?;
        if with_end {
            job.is_finite = true;
            let ends = Moore::of_finite_words(job.buchi(self, true)?, &mut job.cx)?;
            moore = moore
                .product(&ends, &mut job.cx, |(verdict, may), is| (verdict, may && is == wanted))?;
        }
        let (mut monitor, mut known) =
            (Monitor { states: vec![], tests: vec![], steps: 0 }, HashMap::new());
        for (row, &(verdict, holds_at_end)) in moore.graph.rows.iter().zip(&moore.outputs) {
            let diagram = row.iter().try_fold(Label::FALSE, |diagram, edge| {
                let target = job.cx.variable(FIRST_AUXILIARY + edge.target as u32)?;
                let paths = job.cx.and(edge.label, target)?;
                job.cx.or(diagram, paths)
            })?;
            let next = monitor.branch(diagram, &job.cx.labels, &mut known);
            monitor.states.push(MonitorState { verdict, holds_at_end, next });
        }
        Ok(Monitor { steps: job.cx.meter.spent(), ..monitor })
    }
}

/// A minimal complete deterministic automaton with an output for each state.
struct Moore<T> {
    graph: Graph<()>,
    outputs: Vec<T>,
}

impl Moore<bool> {
    /// Tells whether a finite word begins a word of `buchi`.
    fn of_prefixes(buchi: &Buchi, cx: &mut Context) -> Result<Self, OverBudget> {
        Self::of_subsets(buchi, &buchi.live_states(&true), cx)
    }

    /// Tells whether `buchi` accepts a finite word, which ends where [`ALIVE`] does.
    fn of_finite_words(buchi: Buchi, cx: &mut Context) -> Result<Self, OverBudget> {
        let after = buchi.clone().relabel(|label| cx.assume(label, ALIVE, false))?;
        let before = buchi.relabel(|label| cx.assume(label, ALIVE, true))?;
        Self::of_subsets(&before, &after.live_states(&true), cx)
    }

    fn of_subsets(nfa: &Buchi, is_final: &[bool], cx: &mut Context) -> Result<Self, OverBudget> {
        let (graph, sets) = nfa.subsets(cx)?;
        let outputs = sets.iter().map(|set| set.iter().any(|&state| is_final[state]));
        Self::minimal(&graph, &Vec::from_iter(outputs), cx)
    }
}

impl<T: Copy + Eq + Hash> Moore<T> {
    fn minimal(graph: &Graph<()>, outputs: &[T], cx: &mut Context) -> Result<Self, OverBudget> {
        let blocks = graph.bisimilar(Partition::by_key(outputs.iter()), cx)?;
        let first = |state: usize| blocks.firsts[blocks.block_of[state] as usize];
        let mut kept = Vec::new();
        let graph = Graph::explore(0, cx, |&state, _| {
            kept.push(outputs[state]);
            Ok(graph.rows[state]
                .iter()
                .map(|it| Edge { target: first(it.target), ..*it })
                .collect())
        })?;
        Ok(Self { graph, outputs: kept })
    }

    fn product<U: Copy + Eq + Hash>(
        &self,
        other: &Moore<bool>,
        cx: &mut Context,
        output: impl Fn(T, bool) -> U,
    ) -> Result<Moore<U>, OverBudget> {
        let mut outputs = Vec::new();
        let graph = Graph::explore([0, 0], cx, |&states, cx| {
            outputs.push(output(self.outputs[states[0]], other.outputs[states[1]]));
            self.graph.joint_edges(&other.graph, states, cx, |(), ()| ())
        })?;
        Moore::minimal(&graph, &outputs, cx)
    }
}
