//! A language of infinite words, however it was written, and all that can be asked of it.
//!
//! Each question gets a [`Job`], with labels and a budget of its own. A property is translated only
//! as far as the question needs: a formula's complement is its negation, and needs no determinization.

use alloc::{boxed::Box, string::String, vec, vec::Vec};

use super::{
    Automaton, Classes, Lasso,
    automaton::{Acceptance, Transition},
    buchi::Buchi,
    graph::{Edge, Graph, condition::Marks},
    label::Context,
    logic::{View, ltl::Ltl, s1s::S1s},
    parity::Parity,
};
use crate::automata::{Budget, Meter, OverBudget, Pool};

/// A set of infinite words, given by a formula of LTL or S1S or by an automaton. A letter says which
/// of its propositions hold. Between two properties, propositions are matched by name.
///
/// # Errors
/// Each method that takes a [`Budget`] fails if that runs out.
#[derive(Clone, Debug)]
pub struct Property(pub(crate) Definition);

#[derive(Clone, Debug)]
pub(crate) enum Definition {
    Ltl(Vec<String>, Ltl),
    S1s(Vec<String>, S1s),
    Automaton(Box<Automaton>),
}

impl From<Automaton> for Property {
    fn from(automaton: Automaton) -> Self {
        Self(Definition::Automaton(automaton.into()))
    }
}

impl Property {
    /// The names of the propositions, in the order in which they are first mentioned.
    #[must_use]
    pub fn propositions(&self) -> &[String] {
        match &self.0 {
            Definition::Ltl(names, _) | Definition::S1s(names, _) => names,
            Definition::Automaton(automaton) => &automaton.propositions,
        }
    }

    /// The automaton, if it is not given by a formula.
    #[must_use]
    pub fn automaton(&self) -> Option<&Automaton> {
        match &self.0 {
            Definition::Automaton(automaton) => Some(automaton),
            _ => None,
        }
    }

    /// A small Büchi automaton with accepting states.
    pub fn to_buchi(&self, budget: Budget) -> Result<Automaton, OverBudget> {
        let mut job = Job::new("the translation to a Büchi automaton", budget);
        let buchi = job.buchi(self, true)?;
        job.finish_buchi(&buchi)
    }

    /// A generalized Büchi automaton with accepting edges. For LTL it has a set for each until.
    pub fn to_generalized_buchi(&self, budget: Budget) -> Result<Automaton, OverBudget> {
        let mut job = Job::new("the translation to a Büchi automaton", budget);
        let Definition::Ltl(_, ltl) = &self.0 else {
            let buchi = job.buchi(self, true)?;
            return job.export_buchi(&buchi);
        };
        let (graph, sets) = job.view(self, |view, cx| ltl.to_generalized_buchi(view, true, cx))?;
        job.export(&graph, Marks::clone, Acceptance::Buchi(sets))
    }

    /// A deterministic Büchi automaton with accepting states, if the language is a
    /// [recurrence](Classes::recurrence). For a [guarantee](Classes::guarantee), only a sink accepts.
    pub fn to_deterministic_buchi(&self, budget: Budget) -> Result<Option<Automaton>, OverBudget> {
        let mut job = Job::new("determinization", budget);
        let Some(buchi) = job.parity(self)?.to_deterministic_buchi(&mut job.cx)? else {
            return Ok(None);
        };
        let buchi = buchi.with_accepting_states(&mut job.cx)?;
        job.export_buchi(&buchi).map(Some)
    }

    /// A small deterministic parity automaton.
    pub fn determinize(&self, budget: Budget) -> Result<Automaton, OverBudget> {
        let mut job = Job::new("determinization", budget);
        let parity = job.parity(self)?;
        job.export_parity(&parity)
    }

    /// A deterministic parity automaton for all other words.
    pub fn complement(&self, budget: Budget) -> Result<Automaton, OverBudget> {
        let mut job = Job::new("the complement", budget);
        let parity = job.parity(self)?.complement(&mut job.cx)?.merge_bisimilar(&mut job.cx)?;
        job.export_parity(&parity)
    }

    /// A Büchi automaton for all other words, by transition profiles. It is usually far larger.
    pub fn complement_ramsey(&self, budget: Budget) -> Result<Automaton, OverBudget> {
        let mut job = Job::new("the complement by transition profiles", budget);
        let buchi = job.buchi(self, true)?.complement_by_profiles(&mut job.cx)?;
        let buchi = buchi.simplify(&mut job.cx)?.with_accepting_states(&mut job.cx)?;
        job.export_buchi(&buchi)
    }

    /// A Büchi automaton for the words of either.
    pub fn union(&self, other: &Self, budget: Budget) -> Result<Automaton, OverBudget> {
        let mut job = Job::new("the union", budget);
        let union = job.buchi(self, true)?.union(&job.buchi(other, true)?, &mut job.cx)?;
        let union = union.simplify(&mut job.cx)?;
        job.finish_buchi(&union)
    }

    /// A Büchi automaton for the words of both.
    pub fn intersection(&self, other: &Self, budget: Budget) -> Result<Automaton, OverBudget> {
        let mut job = Job::new("the intersection", budget);
        let both = job.within(self, other, true)?.simplify(&mut job.cx)?;
        job.finish_buchi(&both)
    }

    /// A Büchi automaton for the words of this that `other` lacks.
    pub fn difference(&self, other: &Self, budget: Budget) -> Result<Automaton, OverBudget> {
        let mut job = Job::new("the difference", budget);
        let rest = job.within(self, other, false)?.simplify(&mut job.cx)?;
        job.finish_buchi(&rest)
    }

    /// A short word of this that `other` lacks; none if this is a subset of `other`.
    pub fn member_outside(
        &self,
        other: &Self,
        budget: Budget,
    ) -> Result<Option<Lasso>, OverBudget> {
        let mut job = Job::new("the test of inclusion", budget);
        let rest = job.within(self, other, false)?;
        Ok(job.lassos(&rest, 0, 0)?.next())
    }

    /// Random words of the language, without end; none if it is empty. Each takes up to `detour`
    /// random steps, and then the shortest way to a cycle.
    pub fn members(
        &self,
        detour: usize,
        seed: u64,
        budget: Budget,
    ) -> Result<impl Iterator<Item = Lasso> + use<>, OverBudget> {
        let mut job = Job::new("sampling", budget);
        let buchi = job.buchi(self, true)?;
        job.lassos(&buchi, detour, seed)
    }

    /// The classes that the language is in.
    pub fn classes(&self, budget: Budget) -> Result<Classes, OverBudget> {
        let mut job = Job::new("determinization", budget);
        job.parity(self)?.classes(&mut job.cx)
    }
}

/// The work on one question.
pub(super) struct Job {
    pub cx: Context,
    /// The name of each variable so far.
    propositions: Pool<String>,
    /// Whether properties are now read by the semantics of finite words.
    pub is_finite: bool,
}

impl Job {
    pub fn new(construction: &'static str, budget: Budget) -> Self {
        let cx = Context::new(Meter::new(construction, budget));
        Self { cx, propositions: Pool::default(), is_finite: false }
    }

    /// Gives variables to the propositions of `property`, and runs a translation of it.
    fn view<T>(&mut self, property: &Property, run: impl FnOnce(View<'_>, &mut Context) -> T) -> T {
        let names = property.propositions().iter();
        let variables = Vec::from_iter(names.map(|name| self.propositions.intern(name.clone())));
        run(View { variables: &variables, is_finite: self.is_finite }, &mut self.cx)
    }

    /// A small automaton for the words on which `property` has `value`.
    pub fn buchi(&mut self, property: &Property, value: bool) -> Result<Buchi, OverBudget> {
        match &property.0 {
            Definition::Ltl(_, ltl) => {
                self.view(property, |view, cx| ltl.to_buchi(view, value, cx))
            }
            _ if !value => self.parity(property)?.complement(&mut self.cx)?.to_buchi(&mut self.cx),
            Definition::S1s(_, s1s) => self.view(property, |view, cx| s1s.to_buchi(view, cx)),
            Definition::Automaton(automaton) => {
                self.view(property, |view, cx| automaton.import(view, cx)?.to_buchi(cx))
            }
        }
    }

    fn parity(&mut self, property: &Property) -> Result<Parity, OverBudget> {
        self.view(property, |view, cx| match &property.0 {
            Definition::S1s(_, s1s) => s1s.to_parity(view, cx),
            Definition::Automaton(automaton) => automaton.import(view, cx)?.to_parity(cx),
            Definition::Ltl(_, ltl) => {
                // Often only one of a formula and its negation has a nearly deterministic tableau.
                let direct = |cx: &mut _| ltl.to_buchi(view, true, cx)?.determinize(cx);
                let dual =
                    |cx: &mut _| ltl.to_buchi(view, false, cx)?.determinize(cx)?.complement(cx);
                let quick = [cx.attempt(32, direct), cx.attempt(32, dual)];
                let smaller = quick.into_iter().flatten().min_by_key(Parity::len);
                smaller.or_else(|| cx.attempt(2, direct)).map_or_else(|| dual(cx), Ok)
            }
        })
    }

    /// An automaton for the words of `first` on which `second` has `value`.
    fn within(
        &mut self,
        first: &Property,
        second: &Property,
        value: bool,
    ) -> Result<Buchi, OverBudget> {
        self.buchi(first, true)?.intersection(&self.buchi(second, value)?, &mut self.cx)
    }

    fn lassos(
        mut self,
        buchi: &Buchi,
        detour: usize,
        seed: u64,
    ) -> Result<impl Iterator<Item = Lasso> + use<>, OverBudget> {
        let buchi = buchi.trim(&true, &false, &mut self.cx)?;
        let letter = self.propositions.iter().fold(64, |bytes, name| bytes + 48 + name.len());
        self.cx.meter.afford(detour.saturating_mul(letter))?;
        let (names, labels) = (self.propositions.to_vec(), self.cx.labels);
        let mut random = fastrand::Rng::with_seed(seed);
        Ok(core::iter::from_fn(move || {
            buchi.lasso((&labels, &names), random.usize(..=detour), &mut random)
        }))
    }

    /// Gives `buchi` accepting states. The way through a deterministic automaton is taken if it is
    /// cheap and ends no larger.
    fn finish_buchi(mut self, buchi: &Buchi) -> Result<Automaton, OverBudget> {
        let direct = buchi.with_accepting_states(&mut self.cx)?;
        let other = self
            .cx
            .attempt(32, |cx| buchi.determinize(cx)?.to_buchi(cx)?.with_accepting_states(cx));
        self.export_buchi(&other.filter(|other| other.len() <= direct.len()).unwrap_or(direct))
    }

    fn export_buchi(self, buchi: &Buchi) -> Result<Automaton, OverBudget> {
        self.export(buchi, |&accepts| Marks::from_iter(accepts.then_some(0)), Acceptance::Buchi(1))
    }

    fn export_parity(self, parity: &Parity) -> Result<Automaton, OverBudget> {
        let acceptance = Acceptance::Parity(parity.greatest_priority());
        self.export(parity, |&priority| [priority].into(), acceptance)
    }

    fn export<C>(
        mut self,
        graph: &Graph<C>,
        marks: impl Fn(&C) -> Marks,
        acceptance: Acceptance,
    ) -> Result<Automaton, OverBudget> {
        self.cx.meter.hold(160 * graph.edges().count())?;
        let transition = |edge: &Edge<C>| Transition {
            label: edge.label,
            marks: marks(&edge.colour),
            targets: vec![edge.target],
        };
        Ok(Automaton {
            propositions: self.propositions.to_vec(),
            labels: self.cx.labels,
            starts: vec![vec![0]],
            states: graph.rows.iter().map(|row| row.iter().map(transition).collect()).collect(),
            acceptance,
        })
    }
}
