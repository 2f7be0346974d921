//! Minimal deterministic automata over classes of characters.
//!
//! Patterns, products and the languages of datatypes are all built by [`Dfa::explore`]. It finds
//! the states that can be reached, merges the equivalent ones, and then merges the classes whose
//! columns are equal. For `ab|cb` that leaves four states (the start, after `a` or `c`, the end,
//! and a sink) and three classes (`[ac]`, `b`, and the rest). The cost is O(m log n) for the m
//! transitions and n states that were reached.

use alloc::{vec, vec::Vec};
use core::hash::Hash;

use hashbrown::HashMap;

use super::{Alphabet, TooLarge};
use crate::automata::{
    Meter,
    base::{
        lists::Lists,
        partition::{Arrival, Partition, hopcroft},
        subsets,
    },
};

/// How many states an automaton may have before it is minimised.
const MAX_STATES: usize = 65_000;
/// How many transitions it may have.
const MAX_TRANSITIONS: usize = 1 << 20;

/// A complete automaton with the fewest states and classes. State zero is initial.
///
/// States are numbered breadth first, so automata for one language are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Dfa {
    pub alphabet: Alphabet,
    /// Whether each state is final.
    pub finals: Vec<bool>,
    /// A row for each state.
    transitions: Vec<u32>,
}

impl Dfa {
    /// The automaton of what can be reached from `start`. For a state, `expand` tells whether it is
    /// final and its successor on each class.
    pub(crate) fn explore<S: Clone + Eq + Hash>(
        alphabet: Alphabet,
        start: S,
        expand: impl FnMut(&S) -> Result<(bool, Vec<S>), TooLarge>,
    ) -> Result<Self, TooLarge> {
        let large = Self::reachable(alphabet, start, expand)?;
        let Partition { block_of, firsts } = large.equivalent_states()?;
        // Once states are merged, some classes may have equal columns. Merge those as well.
        let column = |class| {
            firsts.iter().map(|&state| block_of[large.next(state, class)]).collect::<Vec<_>>()
        };
        let mut columns = HashMap::new();
        let like: Vec<_> = (0..large.alphabet.len())
            .map(|class| *columns.entry(column(class)).or_insert(class))
            .collect();
        let (alphabet, kept) = Alphabet::from_labels(
            large.alphabet.intervals().map(|(range, class)| (range.start, like[class])),
        );
        // Explore the quotient again, to number its states breadth first.
        Self::reachable(alphabet, block_of[0], |&block| {
            let state = firsts[block as usize];
            Ok((
                large.finals[state],
                kept.iter().map(|&class| block_of[large.next(state, class)]).collect(),
            ))
        })
    }

    fn reachable<S: Clone + Eq + Hash>(
        alphabet: Alphabet,
        start: S,
        mut expand: impl FnMut(&S) -> Result<(bool, Vec<S>), TooLarge>,
    ) -> Result<Self, TooLarge> {
        let mut transitions = Vec::new();
        let finals = subsets::explore(start, |state, states| {
            let (is_final, successors) = expand(state)?;
            transitions.extend(successors.into_iter().map(|successor| states.intern(successor)));
            if states.len() > MAX_STATES || transitions.len() > MAX_TRANSITIONS {
                return Err(TooLarge);
            }
            Ok(is_final)
        })?;
        Ok(Self { alphabet, finals, transitions })
    }

    /// The states, in blocks of those that accept the same texts.
    fn equivalent_states(&self) -> Result<Partition, TooLarge> {
        let colours = Vec::from_iter(self.finals.iter().map(|&is_final| u32::from(is_final)));
        let arrivals =
            self.transitions.chunks(self.alphabet.len()).zip(0..).flat_map(|(row, source)| {
                row.iter()
                    .zip(0..)
                    .map(move |(&to, letter)| (to as usize, Arrival { letter, source }))
            });
        // `MAX_TRANSITIONS` bounds this work.
        Ok(hopcroft(&colours, &Lists::new(self.len(), arrivals), &mut Meter::unlimited())?)
    }

    /// The automaton of the texts for which `accepts` holds, given which of `all` accept them.
    pub(crate) fn product(
        all: &[&Self],
        accepts: impl Fn(&[bool]) -> bool,
    ) -> Result<Self, TooLarge> {
        let (alphabet, classes) = Alphabet::refining(all.iter().map(|dfa| &dfa.alphabet));
        Self::explore(alphabet, vec![0; all.len()], |states| {
            let successors = classes.iter().map(|classes| Self::next_of_each(all, states, classes));
            Ok((accepts(&Self::each_accepts(all, states)), successors.collect()))
        })
    }

    /// The successor of each of `all`, from its own state on its own class.
    pub(crate) fn next_of_each(all: &[&Self], states: &[usize], classes: &[usize]) -> Vec<usize> {
        (0..all.len()).map(|index| all[index].next(states[index], classes[index])).collect()
    }

    /// Whether each of `all` is in a final state.
    pub(crate) fn each_accepts(all: &[&Self], states: &[usize]) -> Vec<bool> {
        all.iter().zip(states).map(|(dfa, &state)| dfa.finals[state]).collect()
    }

    /// How many states there are.
    pub(crate) fn len(&self) -> usize {
        self.finals.len()
    }

    /// The successor of `state` on `class`.
    pub(crate) fn next(&self, state: usize, class: usize) -> usize {
        self.transitions[state * self.alphabet.len() + class] as usize
    }
}
