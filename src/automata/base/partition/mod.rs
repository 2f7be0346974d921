//! Partition refinement: finding the states that behave alike, so that they can be merged.
//!
//! Start from a coarse partition, such as final states and others, and split a block whenever its
//! states lead into different blocks. What is left when nothing splits is the coarsest stable
//! partition. There are two algorithms, because neither can do the other's job:
//!
//! - [`hopcroft()`] takes O(m log n) for m transitions and n states. It needs a deterministic
//!   automaton, and an index of its transitions by target.
//! - [`moore()`] may take n rounds of O(m). It needs no index and only asks each state for a
//!   signature. So it serves nondeterministic automata, where it gives bisimilarity, and dense
//!   tables whose index would be several times their size.

mod hopcroft;
mod moore;

use alloc::vec::Vec;
use core::hash::Hash;

use super::intern::Pool;
pub(crate) use hopcroft::{Arrival, hopcroft};
pub(crate) use moore::{Signature, bisimulation, moore};

/// A partition of the states `0..n` into blocks.
///
/// Blocks are numbered in the order of their first states. So state 0 is in block 0, and the numbers
/// do not depend on the algorithm that found the blocks.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Partition {
    /// For each state.
    pub block_of: Vec<u32>,
    /// The first state of each block, which stands for the block in a quotient.
    pub firsts: Vec<usize>,
}

impl Partition {
    /// The partition that has a block for each distinct key, given the key of each state.
    pub fn by_key<K: Eq + Hash>(keys: impl Iterator<Item = K>) -> Self {
        let (mut partition, mut distinct) = (Self::default(), Pool::default());
        keys.for_each(|key| partition.push(distinct.intern(key)));
        partition
    }

    /// The number that the next new block gets.
    fn new_block(&self) -> u32 {
        self.firsts.len() as u32
    }

    /// Adds the next state to `block`, which is an earlier one or [`Self::new_block`].
    fn push(&mut self, block: u32) {
        if block == self.new_block() {
            self.firsts.push(self.block_of.len());
        }
        self.block_of.push(block);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::{Meter, base::lists::Lists};

    /// Two states are equivalent if every word leads them to equal colours, or leads both nowhere.
    #[test]
    fn both_refinements_find_the_states_that_no_word_tells_apart() {
        const STATES: usize = 6;
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..300 {
            let colours = [(); STATES].map(|()| u32::from(random.u8(..4) == 0));
            let mut target = |()| (random.u8(..8) > 0).then(|| random.usize(..STATES));
            let next = [[(); 2]; STATES].map(|row| row.map(&mut target));
            // A word is the bits of a number below its highest one.
            let after = |state: usize, word: usize| {
                (0..word.ilog2()).try_fold(state, |state, bit| next[state][word >> bit & 1])
            };
            let outcomes = |state| {
                Vec::from_iter((1..2 << STATES).map(|word| Some(colours[after(state, word)?])))
            };
            let expected = Partition::by_key((0..STATES).map(outcomes));

            let meter = &mut Meter::unlimited();
            let arrivals = (0..2 * STATES).filter_map(|at| {
                let (source, letter) = (at / 2, at % 2);
                Some((
                    next[source][letter]?,
                    Arrival { letter: letter as u32, source: source as u32 },
                ))
            });
            assert_eq!(hopcroft(&colours, &Lists::new(STATES, arrivals), meter).unwrap(), expected);
            let signature = |state: usize, block_of: &[u32]| Signature {
                key: next[state].map(|to| Some(block_of[to?])),
                steps: 2,
                bytes: 0,
            };
            assert_eq!(
                moore(Partition::by_key(colours.iter()), meter, signature).unwrap(),
                expected
            );
        }
    }
}
