//! Hopcroft's partition refinement, for deterministic automata whose transitions may be missing.
//!
//! Take a block as the *splitter*. For each letter, separate the states that enter the splitter on
//! that letter from the rest of their blocks.
//!
//! Let `a` lead from 0 to 1, from 1 to 2, and from 2 and 3 to 3, where 2 and 3 are final. The
//! blocks are {0, 1} and {2, 3}. Only 0 enters {0, 1}, so it is separated from 1. Both 2 and 3
//! enter {2, 3}, so they stay together.
//!
//! A state is in a splitter again only after its block has been halved. So the cost is O(m log n)
//! for m transitions and n states, even on the long chains of counted repetitions.

use alloc::{vec, vec::Vec};
use core::{iter, mem, ops::Range};

use super::Partition;
use crate::automata::{
    Meter, OverBudget,
    base::{budget::LOOKUP, lists::Lists},
};

/// A transition, as seen from the state that it leads to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Arrival {
    pub letter: u32,
    pub source: u32,
}

/// The coarsest partition in which states of one block have the same colour, the same letters, and
/// transitions into the same blocks. A state has at most one transition for each letter.
pub(crate) fn hopcroft(
    colours: &[u32],
    arrivals: &Lists<Arrival>,
    meter: &mut Meter,
) -> Result<Partition, OverBudget> {
    meter.hold(48 * colours.len())?;
    let (mut partition, mut sources) = (Splittable::new(colours), SourcesByLetter::default());
    // Each block is a splitter once, in the order of the numbers. A split leaves the old number to
    // the larger half, so if that block has had its turn, only the smaller half gets another.
    let mut splitter = 0;
    while let Some(block) = partition.blocks.get(splitter) {
        for &state in &partition.states[block.clone()] {
            arrivals.get(state as usize).iter().for_each(|&arrival| sources.push(arrival));
        }
        meter.work(block.len() + 2 * LOOKUP * sources.links.len())?;
        sources.split_each(&mut partition);
        splitter += 1;
    }
    Ok(Partition::by_key(partition.block_of.into_iter()))
}

/// The sources of the transitions into one splitter, as a linked list for each letter. Unlike
/// sorting, this takes linear time, however many letters there are.
#[derive(Default)]
struct SourcesByLetter {
    /// For each letter, the index of its latest link, or [`Self::END`].
    heads: Vec<u32>,
    /// A source, and the index of the previous link with the same letter.
    links: Vec<(u32, u32)>,
    /// The letters that have links.
    letters: Vec<u32>,
}

impl SourcesByLetter {
    /// The index of no link.
    const END: u32 = u32::MAX;

    fn push(&mut self, Arrival { letter, source }: Arrival) {
        if self.heads.len() <= letter as usize {
            self.heads.resize(letter as usize + 1, Self::END);
        }
        let previous = mem::replace(&mut self.heads[letter as usize], self.links.len() as u32);
        self.letters.extend((previous == Self::END).then_some(letter));
        self.links.push((source, previous));
    }

    /// Splits `partition` by the sources of each letter in turn, and is then empty.
    fn split_each(&mut self, partition: &mut Splittable) {
        let link = |index: u32| self.links.get(index as usize);
        for letter in self.letters.drain(..) {
            let head = mem::replace(&mut self.heads[letter as usize], Self::END);
            let list = iter::successors(link(head), |&&(_, previous)| link(previous));
            partition.split(list.map(|&(source, _)| source as usize));
        }
        self.links.clear();
    }
}

/// A partition that is split in time proportional to the states that are split off.
struct Splittable {
    /// The states, each block's together and its marked ones first.
    states: Vec<u32>,
    /// Where each state is in `states`.
    index_of: Vec<usize>,
    block_of: Vec<usize>,
    /// Where each block is in `states`.
    blocks: Vec<Range<usize>>,
    /// During a split, how many states at the front of each block were chosen.
    marked: Vec<usize>,
}

impl Splittable {
    fn new(colours: &[u32]) -> Self {
        let mut states: Vec<u32> = (0..colours.len() as u32).collect();
        states.sort_by_key(|&state| colours[state as usize]);
        let (mut index_of, mut block_of) = (vec![0; states.len()], vec![0; states.len()]);
        let mut blocks: Vec<Range<usize>> = Vec::new();
        for block in states.chunk_by(|&a, &b| colours[a as usize] == colours[b as usize]) {
            let start = blocks.last().map_or(0, |last| last.end);
            for (&state, index) in block.iter().zip(start..) {
                (index_of[state as usize], block_of[state as usize]) = (index, blocks.len());
            }
            blocks.push(start..start + block.len());
        }
        Self { marked: vec![0; states.len()], states, index_of, block_of, blocks }
    }

    /// Separates `chosen`, which are distinct, from the other states of their blocks.
    fn split(&mut self, chosen: impl Iterator<Item = usize>) {
        let mut touched = Vec::new();
        for state in chosen {
            let block = self.block_of[state];
            if self.marked[block] == 0 {
                touched.push(block);
            }
            // Swap the state to the end of the marked front of its block.
            let (from, to) = (self.index_of[state], self.blocks[block].start + self.marked[block]);
            self.index_of.swap(state, self.states[to] as usize);
            self.states.swap(from, to);
            self.marked[block] += 1;
        }
        for block in touched {
            let Range { start, end } = self.blocks[block];
            let middle = start + mem::take(&mut self.marked[block]);
            let mut halves = [start..middle, middle..end];
            halves.sort_by_key(ExactSizeIterator::len);
            let [smaller, larger] = halves;
            if !smaller.is_empty() {
                for &state in &self.states[smaller.clone()] {
                    self.block_of[state as usize] = self.blocks.len();
                }
                self.blocks[block] = larger;
                self.blocks.push(smaller);
            }
        }
    }
}
