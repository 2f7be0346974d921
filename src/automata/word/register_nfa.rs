//! Nondeterministic word automata whose moves test and change [registers](super::registers).
//!
//! A letter together with its program is treated as one symbol. Two moves with the same symbol do
//! the same to the registers, so the subset construction and the merging of bisimilar states hold
//! as in the textbooks. Moves with one letter and different programs stay apart, for the engine to
//! decide.
//!
//! Glushkov's automaton for `(a, b) | (a, c)` has five states. The subset construction joins the
//! two after `a`, and merging joins the two final ones, which leaves three. Each step is given up
//! past a constant multiple of the automaton's size, so the cost is linear, apart from sorting.

use alloc::{vec, vec::Vec};
use core::hash::Hash;

use hashbrown::HashMap;

use super::{ProgramId, Programs};
use crate::automata::{
    Meter, OverBudget,
    base::{
        partition::{Partition, bisimulation},
        subsets,
    },
};

/// What a [`Move`] reads. The automaton only compares letters.
pub(crate) trait Letter: Copy + Ord + Hash {
    /// The letter of a move that reads nothing.
    const EPSILON: Self;
}

/// A transition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Move<L> {
    /// What it reads, or [`Letter::EPSILON`] for a [link](Self::link).
    pub letter: L,
    pub program: ProgramId,
    /// The index of the next state.
    pub to: u32,
}

impl<L: Letter> Move<L> {
    /// A *link*: an epsilon move, by which its state has all the moves of the state `to` as well. A
    /// state has at most one, the first state has none, and they form no cycle.
    pub(crate) fn link(to: u32) -> Self {
        Self { letter: L::EPSILON, program: ProgramId::ALWAYS, to }
    }

    pub(crate) fn is_link(&self) -> bool {
        self.letter == L::EPSILON
    }
}

/// A state.
#[derive(Clone)]
pub(crate) struct NfaState<L> {
    /// In the order of the expression, which is the order in which messages list what was expected.
    pub moves: Vec<Move<L>>,
    /// The guard for ending the word here. Its effects clear the registers in use.
    pub exit: ProgramId,
}

impl<L: Letter> NfaState<L> {
    /// The state that its link leads to.
    pub(crate) fn link(&self) -> Option<usize> {
        self.moves.iter().find(|step| step.is_link()).map(|step| step.to as usize)
    }
}

/// A word automaton that starts in its first state.
#[derive(Clone)]
pub(crate) struct RegisterNfa<L> {
    pub states: Vec<NfaState<L>>,
}

impl<L> Default for RegisterNfa<L> {
    fn default() -> Self {
        Self { states: vec![NfaState { moves: Vec::new(), exit: ProgramId::NEVER }] }
    }
}

impl<L: Letter> RegisterNfa<L> {
    /// Adds a state that has no moves and is not final.
    pub(crate) fn add_state(&mut self) -> u32 {
        self.states.push(NfaState { moves: Vec::new(), exit: ProgramId::NEVER });
        self.states.len() as u32 - 1
    }

    /// The moves of `state`, with those that it has by links.
    pub(crate) fn all_moves(&self, state: usize) -> impl Iterator<Item = &Move<L>> {
        let chain = core::iter::successors(Some(state), |&state| self.states[state].link());
        chain.flat_map(|state| &self.states[state].moves).filter(|step| !step.is_link())
    }

    /// A small automaton for the same words: deterministic, unless that makes it much larger.
    pub(crate) fn reduced(mut self, programs: &mut Programs) -> Self {
        if let [NfaState { moves, .. }] = &self.states[..]
            && moves.is_empty()
        {
            return self;
        }
        self.merge_identical_states();
        self.determinized(programs).unwrap_or(self).minimized()
    }

    /// Leads the moves to a state to the first that has the very same moves and exit. All letters
    /// in a repeated choice have such states, and the later steps then do their work once.
    fn merge_identical_states(&mut self) {
        let mut firsts = HashMap::with_capacity(self.states.len());
        let numbered = self.states.iter().zip(0_u32..);
        let first_like = Vec::from_iter(numbered.map(move |(state, number)| {
            *firsts.entry((state.exit, &state.moves)).or_insert(number)
        }));
        let moves = self.states.iter_mut().flat_map(|state| &mut state.moves);
        moves
            .filter(|step| !step.is_link())
            .for_each(|step| step.to = first_like[step.to as usize]);
    }

    /// The subset construction, unless it takes more than a few times this automaton's size.
    fn determinized(&self, programs: &mut Programs) -> Result<Self, OverBudget> {
        let size: usize = self.states.iter().map(|state| state.moves.len()).sum();
        let mut meter = Meter::for_attempt(4 * size as u64 + 1024);
        // For each state, the last subset that began with it. Trying it saves most hashing.
        let mut latest = vec![0; self.states.len()];
        let (mut moves, mut targets) = (Vec::new(), Vec::new());
        let states = subsets::explore(vec![0_u32], |subset, subsets| {
            let members = || subset.iter().map(|&member| &self.states[member as usize]);
            let exit = programs.either_exit(&members().map(|state| state.exit).collect::<Vec<_>>());
            moves.clear();
            for state in members() {
                moves.extend(state.moves.iter().copied().zip(moves.len() as u32..));
            }
            meter.work(moves.len())?;
            // Sort to group the moves by symbol, then put the groups back in their first order.
            moves.sort();
            let same_symbol = |a: &(Move<L>, u32), b: &(Move<L>, u32)| {
                (a.0.letter, a.0.program) == (b.0.letter, b.0.program)
            };
            let mut groups = Vec::with_capacity(moves.len());
            groups.extend(moves.chunk_by(same_symbol));
            groups.sort_by_key(|group| group[0].1);

            let merge = |group: &[(Move<L>, u32)]| {
                targets.clear();
                targets.extend(group.iter().map(|(step, _)| step.to));
                targets.dedup();
                let to = &mut latest[targets[0] as usize];
                if subsets[*to as usize] != targets {
                    *to = subsets.find(&targets).unwrap_or_else(|| subsets.intern(targets.clone()));
                }
                Move { to: *to, ..group[0].0 }
            };
            Ok(NfaState { moves: groups.into_iter().map(merge).collect(), exit })
        })?;
        Ok(Self { states })
    }

    /// The automaton with its bisimilar states merged.
    fn minimized(self) -> Self {
        let moves_of = |moves: &[Move<L>], block_of: &[u32]| -> Vec<Move<L>> {
            moves.iter().map(|step| Move { to: block_of[step.to as usize], ..*step }).collect()
        };
        // Renaming seldom disturbs this order, and then sorting again is one pass.
        let mut sorted: Vec<_> = self.states.iter().map(|state| state.moves.clone()).collect();
        sorted.iter_mut().for_each(|moves| moves.sort());
        // The budget pays only for an automaton's size, and a chain of n states would take n
        // rounds. So the rounds are bounded by a multiple of that size.
        let most_steps = 16 * sorted.iter().map(|moves| 1 + moves.len()).sum::<usize>();
        let Partition { block_of, firsts } =
            bisimulation(self.states.len(), most_steps, |state, block_of| {
                let mut moves = moves_of(&sorted[state], block_of);
                moves.sort_unstable();
                ((self.states[state].exit, moves), self.states[state].moves.len())
            });
        let merged = |state: usize| NfaState {
            moves: moves_of(&self.states[state].moves, &block_of),
            exit: self.states[state].exit,
        };
        Self { states: firsts.into_iter().map(merged).collect() }
    }
}
