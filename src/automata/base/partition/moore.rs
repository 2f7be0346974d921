//! Moore's partition refinement, by signatures.
//!
//! A state's *signature* is its transitions, with each target replaced by its block. Each round
//! splits the blocks by signature, until a round splits none.
//!
//! Let `a` lead from 0 to 1, from 1 to 2, and from 2 and 3 to 3, with the blocks A = {0, 1} and B =
//! {2, 3}. The signatures are A, B, B and B, so the first round separates 0 from 1. The second
//! changes nothing. A round is linear, and a chain of n states takes n rounds.

use alloc::vec;
use core::hash::Hash;

use hashbrown::{HashMap, hash_map::Entry};

use super::Partition;
use crate::automata::{Meter, OverBudget};

/// What one state does, with each successor replaced by its block.
pub(crate) struct Signature<K> {
    /// States of one block stay together if this is equal.
    pub key: K,
    /// The work that it took to make.
    pub steps: usize,
    /// The memory to pay for while it is kept.
    pub bytes: usize,
}

/// The coarsest refinement of `partition` in which the states of a block have equal signatures.
/// `signature` is given a state, and the block of each state.
///
/// The budget's steps are checked between rounds, so a round that has begun is finished.
pub(crate) fn moore<K: Eq + Hash>(
    mut partition: Partition,
    meter: &mut Meter,
    signature: impl Fn(usize, &[u32]) -> Signature<K>,
) -> Result<Partition, OverBudget> {
    loop {
        meter.check()?;
        let finer = meter.stage(1, |meter| round(&partition, meter, &signature))?;
        // Blocks only ever split, so as many blocks are the same blocks.
        if finer.firsts.len() == partition.firsts.len() {
            return Ok(finer);
        }
        partition = finer;
    }
}

/// The classes of bisimilar states among `count` states, if [`moore`] finds them in rounds that
/// begin before step `most_steps`. Otherwise each state is a block: merging only saves space.
///
/// `signature` gives a [`Signature::key`] and its steps.
pub(crate) fn bisimulation<K: Eq + Hash>(
    count: usize,
    most_steps: usize,
    signature: impl Fn(usize, &[u32]) -> (K, usize),
) -> Partition {
    let meter = &mut Meter::for_attempt(most_steps.saturating_sub(1) as u64);
    let one_block = Partition { block_of: vec![0; count], firsts: vec![0] };
    let found = moore(one_block, meter, |state, block_of| {
        let (key, steps) = signature(state, block_of);
        Signature { key, steps, bytes: 0 }
    });
    found.unwrap_or_else(|_| Partition {
        block_of: (0..count as u32).collect(),
        firsts: (0..count).collect(),
    })
}

/// Splits each block by the signatures of its states.
fn round<K: Eq + Hash>(
    Partition { block_of, firsts }: &Partition,
    meter: &mut Meter,
    signature: impl Fn(usize, &[u32]) -> Signature<K>,
) -> Result<Partition, OverBudget> {
    let mut sizes = vec![0_usize; firsts.len()];
    block_of.iter().for_each(|&block| sizes[block as usize] += 1);
    // With room for all, the table never grows, and no long signature is hashed twice.
    let mut seen = HashMap::with_capacity(sizes.iter().filter(|&&size| size > 1).sum());
    let mut finer = Partition::default();
    meter.charge(block_of.len());
    for (state, &block) in block_of.iter().enumerate() {
        // A block of one state cannot split, so it needs no signature.
        if sizes[block as usize] == 1 {
            finer.push(finer.new_block());
            continue;
        }
        let Signature { key, steps, bytes } = signature(state, block_of);
        meter.charge(steps);
        finer.push(match seen.entry((block, key)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                meter.hold(bytes)?;
                *new.insert(finer.new_block())
            }
        });
    }
    Ok(finer)
}
