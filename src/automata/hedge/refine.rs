//! Partition refinement: finding the nodes of a graph that behave alike.

use alloc::{vec, vec::Vec};
use core::hash::Hash;

use hashbrown::HashMap;

/// The coarsest classes in which equal `signature`s mean equal classes, and one node of each.
///
/// Classes are numbered by their first node. A signature comes with the steps that it took.
/// A long chain needs a round for each link. Merging only saves space, so past `most_steps` it
/// gives up, and each node is a class.
pub(super) fn refine<S: Eq + Hash>(
    count: usize,
    most_steps: usize,
    signature: impl Fn(usize, &[u32]) -> (S, usize),
) -> (Vec<u32>, Vec<usize>) {
    let (mut classes, mut class_count, mut steps) = (vec![0; count], 1, 0);
    while steps < most_steps {
        let mut sizes = vec![0u32; class_count];
        classes.iter().for_each(|&class| sizes[class as usize] += 1);
        // With room for all, no long signature is hashed twice.
        let undecided = sizes.iter().filter(|&&size| size > 1).sum::<u32>() as usize;
        let (mut seen, mut firsts) = (HashMap::with_capacity(undecided), Vec::new());
        let mut classify = |node: usize| {
            let mut new_class = || {
                firsts.push(node);
                firsts.len() as u32 - 1
            };
            steps += 1;
            if sizes[classes[node] as usize] == 1 {
                return new_class();
            }
            let (signature, cost) = signature(node, &classes);
            steps += cost;
            *seen.entry((classes[node], signature)).or_insert_with(new_class)
        };
        classes = (0..count).map(&mut classify).collect();
        if firsts.len() == class_count {
            return (classes, firsts);
        }
        class_count = firsts.len();
    }
    ((0..count as u32).collect(), (0..count).collect())
}
