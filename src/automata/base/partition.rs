//! Hopcroft's partition refinement, for word automata whose transitions may be missing.
//!
//! Both minimizations come down to it, each with its own idea of a letter.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::{
    budget::{LOOKUP, Meter},
    tables::Lists,
};
use crate::automata::{OverBudget, State};

/// A transition, as seen from the state that it leads to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Arrival {
    pub letter: u32,
    pub source: u32,
}

/// The coarsest partition in which states of one block have the same colour, the same letters, and
/// transitions into the same blocks. Blocks are numbered in the order of their first states.
pub(crate) fn refine(
    colours: &[u32],
    arrivals: &Lists<Arrival>,
    meter: &mut Meter,
) -> Result<Vec<State>, OverBudget> {
    meter.hold(48 * colours.len())?;
    let mut partition = Partition::new(colours);
    let mut into = Vec::new();
    // A split gives the new number to the smaller half, so each block needs only one turn.
    let mut splitter = 0;
    while let Some(block) = partition.blocks.get(splitter) {
        into.clear();
        for &state in &partition.states[block.clone()] {
            into.extend_from_slice(arrivals.get(state as usize));
        }
        meter.work(block.len() + 2 * LOOKUP * into.len())?;
        into.sort_unstable();
        for same_letter in into.chunk_by(|a: &Arrival, b| a.letter == b.letter) {
            partition.split(same_letter.iter().map(|arrival| arrival.source as usize));
        }
        splitter += 1;
    }
    let mut numbers = vec![None; partition.blocks.len()];
    let mut unused = (0..).map(State);
    let number = |&block: &usize| {
        numbers[block] = numbers[block].or_else(|| unused.next());
        numbers[block]
    };
    Ok(partition.block_of.iter().filter_map(number).collect())
}

struct Partition {
    /// The states, each block's together and its marked ones first.
    states: Vec<u32>,
    place_of: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Range<usize>>,
    marked: Vec<usize>,
}

impl Partition {
    fn new(colours: &[u32]) -> Self {
        let mut states: Vec<u32> = (0..colours.len() as u32).collect();
        states.sort_by_key(|&state| colours[state as usize]);
        let (mut place_of, mut block_of) = (vec![0; states.len()], vec![0; states.len()]);
        let mut blocks: Vec<Range<usize>> = Vec::new();
        for block in states.chunk_by(|&a, &b| colours[a as usize] == colours[b as usize]) {
            let start = blocks.last().map_or(0, |last| last.end);
            for (&state, place) in block.iter().zip(start..) {
                (place_of[state as usize], block_of[state as usize]) = (place, blocks.len());
            }
            blocks.push(start..start + block.len());
        }
        Self { marked: vec![0; states.len()], states, place_of, block_of, blocks }
    }

    /// Separates `chosen`, which are distinct, from the other states of their blocks.
    fn split(&mut self, chosen: impl Iterator<Item = usize>) {
        let mut touched = Vec::new();
        for state in chosen {
            let block = self.block_of[state];
            if self.marked[block] == 0 {
                touched.push(block);
            }
            let (from, to) = (self.place_of[state], self.blocks[block].start + self.marked[block]);
            self.place_of.swap(state, self.states[to] as usize);
            self.states.swap(from, to);
            self.marked[block] += 1;
        }
        for block in touched {
            let Range { start, end } = self.blocks[block];
            let middle = start + core::mem::take(&mut self.marked[block]);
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
