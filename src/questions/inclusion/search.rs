//! The search for a document that tells languages apart: antichains, from the root down.
//!
//! A *goal* is one type, the driver, and some others that watch. It asks which watchers can accept
//! an element that the driver accepts. Some watchers are wanted to accept and the rest to reject,
//! so only the best answers are kept. A child raises a goal of its own, and a goal is explored
//! again whenever one that it relies on has a better answer.

use alloc::{
    collections::{BTreeSet, VecDeque},
    string::String,
    vec::Vec,
};

use super::{explore::Exploration, script::Step, simulation::Simulation};
use crate::{
    automata::{Meter, OverBudget, Pool, hedge::TypeId},
    questions::model::forms::Forms,
};

/// The states that one exploration may have at first. Each pass allows eight times as many, so that
/// a large interleaving cannot keep the search from a difference that is near.
const FIRST_REACH: usize = 64;

/// A driver and its watchers.
pub(super) type Goal = (TypeId, Vec<TypeId>);

/// The watchers that accept an element, and the script that makes it, unless any element will do.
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
pub(crate) struct Search<'a> {
    pub forms: &'a mut Forms,
    pub simulation: &'a mut Simulation,
    pub meter: &'a mut Meter,
    /// The states that one exploration may have in this pass.
    pub reach: usize,
    pub scripts: Vec<Vec<Step>>,
    /// The first place where the search may have missed a text.
    pub doubt: Option<String>,
    /// The types before this one are wanted to accept.
    first_unwanted: TypeId,
    goals: Pool<Goal>,
    progress: Vec<Progress>,
    queue: VecDeque<usize>,
}

impl<'a> Search<'a> {
    pub fn new(
        forms: &'a mut Forms,
        simulation: &'a mut Simulation,
        meter: &'a mut Meter,
        first_unwanted: TypeId,
    ) -> Self {
        Self {
            forms,
            simulation,
            meter,
            reach: FIRST_REACH,
            scripts: Vec::new(),
            doubt: None,
            first_unwanted,
            goals: Pool::default(),
            progress: Vec::new(),
            queue: VecDeque::new(),
        }
    }

    /// The script of an element that the driver and the wanted watchers accept, and no others.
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
            self.reach = self.reach.saturating_mul(8);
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
        (driver, watchers): Goal,
    ) -> Result<Vec<Answer>, OverBudget> {
        let (mut sure, mut open) = (Vec::new(), Vec::new());
        for watcher in watchers {
            let is_sure = self.simulation.proves_type(self.forms, driver, watcher, self.meter)?;
            if is_sure { &mut sure } else { &mut open }.push(watcher);
        }
        if open.is_empty() {
            return Ok([Answer { accepting: sure, script: None }].into());
        }
        let index = self.raise((driver, open))?;
        self.progress[index].dependents.insert(asker);
        let mut answers = self.progress[index].answers.clone();
        answers.iter_mut().for_each(|answer| answer.accepting.extend(&sure));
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

    /// The answer to `goal` that no other can better, if it has been found.
    pub fn perfect_answer(&self, goal: usize) -> Option<&Answer> {
        let wanted = self.goals[goal].1.iter().filter(|&&it| it < self.first_unwanted);
        self.progress[goal].answers.iter().find(|it| it.accepting.iter().eq(wanted.clone()))
    }

    fn raise(&mut self, mut goal: Goal) -> Result<usize, OverBudget> {
        goal.1.sort_unstable();
        goal.1.dedup();
        let index = self.goals.intern(goal) as usize;
        if index == self.progress.len() {
            self.meter.hold(256 + 8 * self.goals[index].1.len())?;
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
