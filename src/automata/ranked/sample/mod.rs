//! Random members of a given size, and near misses.
//!
//! Drawing a run uniformly draws a tree uniformly only if each tree has one run, so the automaton
//! is determinized first.
//!
//! If that does not fit the budget, runs are drawn instead. [`counting`] does the drawing. A near
//! miss is a member with one node relabelled, such as `f(a,b)` from `f(a,a)`, and is tried again
//! until the automaton rejects it.

mod counting;

use alloc::{vec, vec::Vec};
use core::ops::Range;

use fastrand::Rng;

use super::{
    bottom_up::{
        determinize::{Sink, Subsets},
        powerset::Powerset,
    },
    inclusion::member_outside,
    smallest::Smallest,
};
use crate::automata::{
    Alphabet, Automaton, Budget, Builder, OverBudget, Symbol, Tree, base::budget::Meter,
};
use counting::RunCounts;

/// How many edits are tried for one near miss.
const EDITS: usize = 500;

/// A seeded source of an automaton's trees, all of one size.
///
/// ```
/// use treegate::automata::{Automaton, Budget};
///
/// let pairs = "Final States q Transitions a -> q  f(q,q) -> q".parse::<Automaton>()?;
/// let mut sampler = pairs.sampler(21, 7, Budget::DEFAULT)?;
/// let tree = sampler.member().expect("the language is not empty");
/// assert!(tree.size() == 21 && pairs.accepts(&tree));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Sampler {
    trimmed: Automaton,
    /// The counts and the size to draw, unless the language is empty.
    counts: Option<(RunCounts, usize)>,
    is_uniform: bool,
    random: Rng,
    budget: Budget,
}

impl Automaton {
    /// A sampler for the members with `size` nodes, or with the nearest size that any member has.
    ///
    /// # Errors
    /// If the budget runs out: counting takes time quadratic in the size.
    pub fn sampler(&self, size: usize, seed: u64, budget: Budget) -> Result<Sampler, OverBudget> {
        let meter = &mut Meter::new("sampling", budget);
        let trimmed = self.trim();
        let smallest = Smallest::new(&trimmed, meter)?;
        let least = smallest.among(trimmed.final_states()).map(|it| smallest.forest.size(it));
        let mut is_uniform = true;
        let mut counts = None;
        if let Some(least) = least {
            let size = least.max(size as u64);
            meter.stage(1, |meter| self.alphabet().hold_tree(size, meter))?;
            let count = |counts, meter: &mut Meter| nearest_size(counts, size as usize, meter);
            if !trimmed.is_bottom_up_deterministic() {
                let of_trees = meter.stage(2, |meter| {
                    let subsets = Subsets::explore(&trimmed, Sink::Omitted, meter)?;
                    count(RunCounts::of_subsets(&subsets, meter)?, meter)
                });
                (is_uniform, counts) = (of_trees.is_ok(), of_trees.ok());
            }
            if counts.is_none() {
                counts = Some(count(RunCounts::of_runs(&trimmed, meter)?, meter)?);
            }
        }
        Ok(Sampler { trimmed, counts, is_uniform, random: Rng::with_seed(seed), budget })
    }
}

/// The size nearest to `wanted` that a member has. Some member must be no larger than `wanted`.
fn nearest_size(
    mut counts: RunCounts,
    wanted: usize,
    meter: &mut Meter,
) -> Result<(RunCounts, usize), OverBudget> {
    let mut distance = 0;
    loop {
        for size in [wanted - distance, wanted + distance] {
            if counts.has_size(size, meter)? {
                return Ok((counts, size));
            }
        }
        distance += 1;
    }
}

impl Sampler {
    /// The number of nodes of the members that it draws, or `None` if the language is empty.
    pub fn size(&self) -> Option<usize> {
        self.counts.as_ref().map(|&(_, size)| size)
    }

    /// Whether all members of that size are equally likely. If determinization did not fit the
    /// budget they are not: each is then as likely as it has accepting runs.
    pub fn is_uniform(&self) -> bool {
        self.is_uniform
    }

    /// A random member, or `None` if the language is empty.
    pub fn member(&mut self) -> Option<Tree> {
        let (counts, size) = self.counts.as_ref()?;
        Some(Tree::from_preorder(self.trimmed.alphabet(), counts.draw(*size, &mut self.random).0))
    }

    /// A rejected tree over the alphabet that is one edit away from a random member. If none turns
    /// up, any small rejected tree; `None` if every tree is accepted.
    ///
    /// # Errors
    /// If the budget runs out. Each call has the whole of it.
    pub fn near_miss(&mut self) -> Result<Option<Tree>, OverBudget> {
        let meter = &mut Meter::new("sampling", self.budget);
        let alphabet = self.trimmed.alphabet();
        if let Some((counts, size)) = &self.counts {
            let mut powerset = Powerset::new(&self.trimmed, meter)?;
            for _ in 0..EDITS {
                let (mut nodes, steps) = counts.draw(*size, &mut self.random);
                meter.work(steps.saturating_add(32 * nodes.len()))?;
                edit(&mut nodes, alphabet, &mut self.random);
                // An edit near the root can drop most of the tree, and that is no near miss.
                if nodes.len() < size / 2 {
                    continue;
                }
                let reached = powerset
                    .run_preorder(nodes.iter().map(|&it| (Some(it), alphabet.arity(it))), meter)?;
                if !powerset.is_final(reached[0]) {
                    return Ok(Some(Tree::from_preorder(alphabet, nodes)));
                }
            }
        }
        member_outside(&universal(alphabet, meter)?, &self.trimmed, meter)
    }
}

/// Gives a random node a random label. Surplus children are dropped; missing ones are copies of a
/// random leaf of the tree.
fn edit(nodes: &mut Vec<Symbol>, alphabet: &Alphabet, random: &mut Rng) {
    let node = random.u32(..nodes.len() as u32) as usize;
    let label = Symbol(random.u32(..alphabet.len() as u32));
    let (old, new) = (alphabet.arity(nodes[node]), alphabet.arity(label));
    let from = random.u32(..nodes.len() as u32) as usize;
    let leaf = nodes[from..].iter().copied().find(|&symbol| alphabet.arity(symbol) == 0);
    let kept = subtrees(nodes, node + 1, old.min(new), alphabet);
    let surplus = subtrees(nodes, kept.end, old.saturating_sub(new), alphabet);
    nodes[node] = label;
    nodes.splice(surplus, leaf.into_iter().cycle().take(new.saturating_sub(old)));
}

/// Where the `count` consecutive subtrees from `start` lie in a preorder.
fn subtrees(nodes: &[Symbol], start: usize, mut count: usize, alphabet: &Alphabet) -> Range<usize> {
    let mut end = start;
    while count > 0 {
        count = count - 1 + alphabet.arity(nodes[end]);
        end += 1;
    }
    start..end
}

/// The automaton of all trees.
fn universal(alphabet: &Alphabet, meter: &mut Meter) -> Result<Automaton, OverBudget> {
    let mut builder = Builder::default();
    let any = builder.add_state();
    builder.add_final(any);
    for symbol in alphabet.symbols() {
        builder.add_metered(symbol, &vec![any; alphabet.arity(symbol)], any, meter)?;
    }
    Ok(builder.build(alphabet.clone()))
}
