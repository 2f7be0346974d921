//! Hopcroft's partition refinement, which stays quick on the long chains of counted repetitions.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::Dfa;

/// The block of equivalent states that each state is in, and one member of each block.
pub(super) fn equivalence(dfa: &Dfa) -> (Vec<usize>, Vec<usize>) {
    let classes = dfa.alphabet.len();
    let mut sources = vec![Vec::new(); dfa.len()];
    for state in 0..dfa.len() {
        (0..classes).for_each(|class| sources[dfa.next(state, class)].push((class, state)));
    }
    let mut partition = Partition::new(dfa.len());
    partition.split((0..dfa.len()).filter(|&state| dfa.finals[state]));
    // A new block is the smaller half of an old one, so each but the first is used once, in turn.
    let mut by_class = vec![Vec::new(); classes];
    let mut splitter = 1;
    while let Some(block) = partition.blocks.get(splitter) {
        for &(class, source) in
            partition.states[block.clone()].iter().flat_map(|&state| &sources[state])
        {
            by_class[class].push(source);
        }
        by_class.iter_mut().for_each(|sources| partition.split(sources.drain(..)));
        splitter += 1;
    }
    let members = partition.blocks.iter().map(|block| partition.states[block.start]).collect();
    (partition.block_of, members)
}

struct Partition {
    /// The states, block after block.
    states: Vec<usize>,
    place_of: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Range<usize>>,
    /// During a split, how many states at the front of each block are in the splitting set.
    marked: Vec<usize>,
}

impl Partition {
    fn new(len: usize) -> Self {
        let (states, blocks) = (Vec::from_iter(0..len), Vec::from_iter(core::iter::once(0..len)));
        Self {
            place_of: states.clone(),
            states,
            block_of: vec![0; len],
            blocks,
            marked: vec![0; len],
        }
    }

    /// Splits each block into the states that are in `set`, which has no repeats, and the others.
    fn split(&mut self, set: impl Iterator<Item = usize>) {
        let mut touched = Vec::new();
        for state in set {
            let block = self.block_of[state];
            if self.marked[block] == 0 {
                touched.push(block);
            }
            let (from, to) = (self.place_of[state], self.blocks[block].start + self.marked[block]);
            self.place_of.swap(state, self.states[to]);
            self.states.swap(from, to);
            self.marked[block] += 1;
        }
        for block in touched {
            let Range { start, end } = self.blocks[block];
            let middle = start + core::mem::take(&mut self.marked[block]);
            if middle < end {
                let mut halves = [start..middle, middle..end];
                halves.sort_by_key(Range::len);
                let [smaller, larger] = halves;
                self.states[smaller.clone()]
                    .iter()
                    .for_each(|&state| self.block_of[state] = self.blocks.len());
                self.blocks[block] = larger;
                self.blocks.push(smaller);
            }
        }
    }
}
