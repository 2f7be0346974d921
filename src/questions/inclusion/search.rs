//! The search for a document that tells languages apart: an antichain algorithm, from the root
//! down.
//!
//! A [`Goal`] is one *left* type and a set of *right* types, named after the sides of `A ⊆ B`. It
//! asks: for an element of the left type, which subsets of the right types can accept it? Each such
//! subset is an [`Answer`]. These are the states that a subset construction would make, but only
//! for the types that can meet at one place in a document.
//!
//! A counterexample needs the outer schema's types to reject, and the types of the inner schema's
//! rules to accept. So an answer is better than another if it has fewer of the former and more of
//! the latter, and only the best ones, an antichain, are kept. If `B` and `C` are both to reject,
//! `{B}` replaces `{B, C}`, and `{C}` is kept too.
//!
//! Exploring a goal raises a goal for each child. Types are recursive, so this is a least fixed
//! point: a goal starts with no answers, and is explored again whenever one that it depends on gets
//! a better answer. There can be exponentially many goals and answers.

use alloc::{
    collections::{BTreeSet, VecDeque},
    string::String,
    vec::Vec,
};

use super::{explore::Exploration, script::Step, simulation::Simulation};
use crate::{
    automata::{Meter, OverBudget, Pool, hedge::TypeId},
    questions::model::normal_form::Model,
};

/// The states that one exploration may have at first. Each pass allows eight times as many, so that
/// a large interleaving cannot keep the search from a difference that is near.
const FIRST_MAX_STATES: usize = 64;

/// A type that an element has, and the types for which it is asked whether the element has them
/// too.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::questions) struct Goal {
    pub left: TypeId,
    pub rights: Vec<TypeId>,
}

/// The right types that accept some element of the left type, and the script that makes that
/// element. There is no script if any element will do.
#[derive(Clone, Debug)]
pub(in crate::questions) struct Answer {
    pub accepting: Vec<TypeId>,
    pub script: Option<usize>,
}

#[derive(Debug, Default)]
struct Progress {
    answers: Vec<Answer>,
    dependents: BTreeSet<usize>,
    is_queued: bool,
    /// Whether the last exploration stopped short.
    is_cut: bool,
}

/// One search.
pub(in crate::questions) struct Search<'a> {
    pub model: &'a mut Model,
    pub simulation: &'a mut Simulation,
    pub meter: &'a mut Meter,
    /// The states that one exploration may have in this pass.
    pub max_states: usize,
    pub scripts: Vec<Vec<Step>>,
    /// The first place where datatypes could not be compared exactly, so that a text may have been
    /// missed.
    pub doubt: Option<String>,
    /// The types before this one are wanted to accept.
    first_unwanted: TypeId,
    goals: Pool<Goal>,
    progress: Vec<Progress>,
    queue: VecDeque<usize>,
}

impl<'a> Search<'a> {
    pub fn new(
        model: &'a mut Model,
        simulation: &'a mut Simulation,
        meter: &'a mut Meter,
        first_unwanted: TypeId,
    ) -> Self {
        Self {
            model,
            simulation,
            meter,
            max_states: FIRST_MAX_STATES,
            scripts: Vec::new(),
            doubt: None,
            first_unwanted,
            goals: Pool::default(),
            progress: Vec::new(),
            queue: VecDeque::new(),
        }
    }

    /// The script of an element that the left type and the wanted right types accept, and no
    /// others.
    pub fn run(&mut self, goal: Goal) -> Result<Option<usize>, OverBudget> {
        let root = self.raise(goal)?;
        loop {
            while let Some(index) = self.queue.pop_front() {
                self.progress[index].is_queued = false;
                let goal = self.goals[index].clone();
                self.progress[index].is_cut = !Exploration::run(self, index, &goal)?;
                if let Some(answer) = self.perfect_answer(root) {
                    return Ok(answer.script);
                }
            }
            // Iterative deepening: the goals that were cut short are explored again, further.
            self.max_states = self.max_states.saturating_mul(8);
            for index in 0..self.progress.len() {
                if self.progress[index].is_cut {
                    self.enqueue(index);
                }
            }
            if self.queue.is_empty() {
                return Ok(None);
            }
        }
    }

    /// The best answers so far for a child, on which the goal `asker` then relies.
    pub fn ask(
        &mut self,
        asker: usize,
        Goal { left, rights }: Goal,
    ) -> Result<Vec<Answer>, OverBudget> {
        // A type that simulates the left one is in every answer, so it need not be part of the
        // goal.
        let (mut proved, mut open) = (Vec::new(), Vec::new());
        for right in rights {
            let is_proved = self.simulation.proves_type(self.model, left, right, self.meter)?;
            if is_proved { &mut proved } else { &mut open }.push(right);
        }
        if open.is_empty() {
            return Ok([Answer { accepting: proved, script: None }].into());
        }
        let index = self.raise(Goal { left, rights: open })?;
        self.progress[index].dependents.insert(asker);
        let mut answers = self.progress[index].answers.clone();
        answers.iter_mut().for_each(|answer| answer.accepting.extend(&proved));
        Ok(answers)
    }

    /// Keeps an answer to `goal`, unless one as good is known.
    pub fn record(
        &mut self,
        goal: usize,
        accepting: Vec<TypeId>,
        script: impl FnOnce() -> Vec<Step>,
    ) -> Result<(), OverBudget> {
        let first_unwanted = self.first_unwanted;
        let is_as_good = |a: &[TypeId], b: &[TypeId]| {
            a.iter().all(|it| *it < first_unwanted || b.contains(it))
                && b.iter().all(|it| *it >= first_unwanted || a.contains(it))
        };
        let answers = &mut self.progress[goal].answers;
        self.meter.work(answers.len() * (1 + accepting.len()).pow(2))?;
        if answers.iter().any(|known| is_as_good(&known.accepting, &accepting)) {
            return Ok(());
        }
        answers.retain(|known| !is_as_good(&accepting, &known.accepting));
        answers.push(Answer { accepting, script: Some(self.scripts.len()) });
        let script = script();
        self.meter.hold(128 * (1 + script.len()))?;
        self.scripts.push(script);
        self.progress[goal].dependents.clone().into_iter().for_each(|it| self.enqueue(it));
        Ok(())
    }

    /// The best possible answer to `goal`, if it has been found: all the wanted types, and no
    /// others.
    pub fn perfect_answer(&self, goal: usize) -> Option<&Answer> {
        let wanted = self.goals[goal].rights.iter().filter(|&&it| it < self.first_unwanted);
        self.progress[goal].answers.iter().find(|it| it.accepting.iter().eq(wanted.clone()))
    }

    /// The index of `goal`. A new one is queued.
    fn raise(&mut self, mut goal: Goal) -> Result<usize, OverBudget> {
        goal.rights.sort_unstable();
        goal.rights.dedup();
        let index = self.goals.intern(goal) as usize;
        if index == self.progress.len() {
            self.meter.hold(256 + 8 * self.goals[index].rights.len())?;
            self.progress.push(Progress::default());
            self.enqueue(index);
        }
        Ok(index)
    }

    fn enqueue(&mut self, goal: usize) {
        if !core::mem::replace(&mut self.progress[goal].is_queued, true) {
            self.queue.push_back(goal);
        }
    }
}
