//! Sparse bit sets: only the words that are not zero are stored.
//!
//! A set of a few hundred states is a handful of words, and a set of one state among a million is
//! one word, so the same code serves dense model-checking automata and long thin ones.
//!
//! The set {3, 70, 71} is two [`Block`]s: word 0 with bit 3, and word 1 with bits 6 and 7. Blocks
//! are in order, so intersection and inclusion are one pass over both sets.

use alloc::{vec, vec::Vec};
use core::{iter, mem};

/// The members from `64 * index` up to the next multiple of 64; at least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Block {
    index: u32,
    word: u64,
}

/// The members of `set`, in order.
pub(crate) fn members(set: &[Block]) -> impl Iterator<Item = usize> + Clone {
    set.iter().flat_map(|&Block { index, mut word }| {
        iter::from_fn(move || {
            let bit = (word != 0).then(|| word.trailing_zeros())?;
            word &= word - 1;
            Some(index as usize * 64 + bit as usize)
        })
    })
}

/// The number of members.
pub(crate) fn count(set: &[Block]) -> usize {
    set.iter().map(|block| block.word.count_ones() as usize).sum()
}

/// Whether `member` is in `set`.
pub(crate) fn contains(set: &[Block], member: usize) -> bool {
    let found = set.binary_search_by_key(&(member / 64), |block| block.index as usize);
    found.is_ok_and(|at| set[at].word >> (member % 64) & 1 == 1)
}

/// Whether each member of `small` is in `large`.
pub(crate) fn is_subset(small: &[Block], large: &[Block]) -> bool {
    let mut large = large.iter();
    small.iter().all(|block| {
        let other = large.find(|other| other.index >= block.index);
        other.is_some_and(|other| other.index == block.index && block.word & !other.word == 0)
    })
}

/// Takes out of `set` whatever is not in `other`.
pub(crate) fn intersect(set: &mut Vec<Block>, mut other: &[Block]) {
    set.retain_mut(|block| {
        while let [first, rest @ ..] = other
            && first.index < block.index
        {
            other = rest;
        }
        block.word &= other.first().filter(|it| it.index == block.index).map_or(0, |it| it.word);
        block.word != 0
    });
}

/// Gathers members in any order, and is empty again once they are taken.
#[derive(Debug)]
pub(crate) struct Gatherer {
    words: Vec<u64>,
    touched: Vec<u32>,
    set: Vec<Block>,
}

impl Gatherer {
    /// A gatherer for members below `bound`.
    pub fn new(bound: usize) -> Self {
        Self { words: vec![0; bound.div_ceil(64)], touched: Vec::new(), set: Vec::new() }
    }

    /// Adds a member, which must be below the bound.
    #[inline]
    pub fn insert(&mut self, member: usize) {
        let word = &mut self.words[member / 64];
        if *word == 0 {
            self.touched.push((member / 64) as u32);
        }
        *word |= 1 << (member % 64);
    }

    /// The set of the members inserted since the last call.
    pub fn take(&mut self) -> &[Block] {
        self.touched.sort_unstable();
        self.set.clear();
        for index in self.touched.drain(..) {
            self.set.push(Block { index, word: mem::take(&mut self.words[index as usize]) });
        }
        &self.set
    }
}
