//! Inclusion by antichains, from the leaves up.
//!
//! The search finds pairs: a state that some tree reaches in the smaller automaton, and the set of
//! all the states that it reaches in the larger. A final state with a set that has none is a
//! counterexample. A pair with a smaller set gets there whenever one with a larger set does, so
//! each state keeps only its minimal sets, and the larger automaton is never determinized.
//!
//! Let the smaller have `a -> s` and `b -> s`, with `s` final, and the larger `a -> p`, `a -> q`
//! and `b -> q`, with `p` final. The leaves give (s, {p, q}) and (s, {q}). The second has the
//! smaller set and goes first. That set has no final state, so `b` is a counterexample. The worst
//! case is still exponential in the larger automaton.

use alloc::{collections::BinaryHeap, vec, vec::Vec};
use core::cmp::Reverse;

use hashbrown::HashMap;

use super::{
    boolean::align,
    bottom_up::powerset::{Mask, Powerset, Subset},
    forest::{Forest, Node},
    run::Runner,
};
use crate::automata::{
    Automaton, Budget, CombineError, OverBudget, Rule, State, Tree,
    base::{
        bits,
        budget::{LOOKUP, Meter},
        lists::for_each_tuple,
    },
};

impl Automaton {
    /// A small tree that this automaton accepts and `other` rejects, or `None` if this language
    /// is a subset of the other. Both automata have been run on the tree.
    ///
    /// # Errors
    /// If they give one symbol two arities, or the budget runs out.
    pub fn member_outside(
        &self,
        other: &Self,
        budget: Budget,
    ) -> Result<Option<Tree>, CombineError> {
        let [smaller, larger] = align(self, other)?;
        let meter = &mut Meter::new("the inclusion check", budget);
        let Some(tree) = member_outside(&smaller, &larger, meter)? else { return Ok(None) };
        let verdicts =
            [Runner::new(self).accepts(&tree, meter)?, Runner::new(other).accepts(&tree, meter)?];
        assert_eq!(verdicts, [true, false], "a witness tells the languages apart");
        Ok(Some(tree))
    }
}

/// [`Automaton::member_outside`], for automata over one alphabet.
pub(super) fn member_outside(
    smaller: &Automaton,
    larger: &Automaton,
    meter: &mut Meter,
) -> Result<Option<Tree>, OverBudget> {
    let mut run = |share, order| meter.stage(share, |meter| search(smaller, larger, order, meter));
    let Some(first) = run(1, Order::SmallestSet)? else { return Ok(None) };
    // The answer is known. A short second search may find a smaller counterexample.
    let found = [Some(first), run(16, Order::SmallestTree).unwrap_or(None)].into_iter().flatten();
    let smallest = found.min_by_key(|(forest, root)| forest.size(*root));
    smallest.map(|(forest, root)| forest.tree(root, smaller.alphabet(), meter)).transpose()
}

/// Whether the first language is a subset of the second, for automata over one alphabet.
pub(super) fn is_subset(
    smaller: &Automaton,
    larger: &Automaton,
    meter: &mut Meter,
) -> Result<bool, OverBudget> {
    meter.stage(1, |meter| Ok(search(smaller, larger, Order::SmallestSet, meter)?.is_none()))
}

/// Which pairs go first.
#[derive(Clone, Copy, Debug)]
enum Order {
    /// Wastes the least work on pairs that a smaller set displaces later.
    SmallestSet,
    /// Finds small counterexamples.
    SmallestTree,
}

/// A set of the larger automaton's states, and a tree that reaches exactly those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Reached {
    subset: Subset,
    tree: Node,
}

fn search(
    smaller: &Automaton,
    larger: &Automaton,
    order: Order,
    meter: &mut Meter,
) -> Result<Option<(Forest, Node)>, OverBudget> {
    meter.hold(16 * smaller.size())?;
    let mut frontier = Frontier {
        order,
        powerset: Powerset::new(larger, meter)?,
        forest: Forest::new(),
        queue: BinaryHeap::new(),
        best_sizes: HashMap::new(),
        masks: Vec::new(),
    };
    let mut antichains: Vec<Vec<Reached>> = vec![Vec::new(); smaller.state_count()];
    for rule in smaller.rules().filter(|rule| rule.children.is_empty()) {
        frontier.offer(rule, &[], &[], meter)?;
    }
    let uses = smaller.uses();
    while let Some(Reverse((_, state, reached))) = frontier.queue.pop() {
        if smaller.is_final(state) && !frontier.powerset.is_final(reached.subset) {
            return Ok(Some((frontier.forest, reached.tree)));
        }
        // A smaller set may have been added since this pair was queued.
        let antichain = &mut antichains[state.index()];
        if frontier.is_covered(reached.subset, antichain, meter)? {
            continue;
        }
        let sets = &frontier.powerset;
        antichain
            .retain(|it| !bits::is_subset(sets.states(reached.subset), sets.states(it.subset)));
        antichain.push(reached);
        for &place in uses.get(state.index()) {
            let rule = smaller.rule(place.rule());
            meter.work(2 * LOOKUP + rule.children.len())?;
            let antichain = &antichains[rule.target.index()];
            for_each_tuple(&place.fresh_choices(rule, &antichains), |children| {
                frontier.offer(rule, children, antichain, meter)
            })?;
        }
    }
    Ok(None)
}

/// The pairs that wait for their turn.
struct Frontier<'a> {
    order: Order,
    powerset: Powerset<'a>,
    forest: Forest,
    queue: BinaryHeap<Reverse<([u64; 2], State, Reached)>>,
    /// For each pair that was ever offered, the size of its smallest tree.
    best_sizes: HashMap<(State, Subset), u64>,
    masks: Vec<Mask>,
}

impl Frontier<'_> {
    /// Queues the pair that `rule` makes of `children`, unless a set of `antichain` lies within its
    /// set.
    fn offer(
        &mut self,
        rule: Rule<'_>,
        children: &[Reached],
        antichain: &[Reached],
        meter: &mut Meter,
    ) -> Result<(), OverBudget> {
        self.masks.clear();
        for (position, child) in children.iter().enumerate() {
            self.masks.push(self.powerset.cached_mask(
                child.subset,
                rule.symbol,
                position,
                meter,
            )?);
        }
        let subset = self.powerset.step_by_masks(rule.symbol, &self.masks, meter)?;
        let trees = children.iter().map(|child| child.tree);
        let size = self.forest.size_above(trees.clone());
        if self.best_sizes.get(&(rule.target, subset)).is_some_and(|&best| best <= size) {
            return Ok(());
        }
        meter.hold(64)?;
        self.best_sizes.insert((rule.target, subset), size);
        if !self.is_covered(subset, antichain, meter)? {
            let tree = self.forest.add(rule.symbol, trees, meter)?;
            let states = bits::count(self.powerset.states(subset)) as u64;
            let rank = match self.order {
                Order::SmallestSet => [states, size],
                Order::SmallestTree => [size, states],
            };
            self.queue.push(Reverse((rank, rule.target, Reached { subset, tree })));
        }
        Ok(())
    }

    /// Whether some set of `antichain` lies within `subset`.
    fn is_covered(
        &self,
        subset: Subset,
        antichain: &[Reached],
        meter: &mut Meter,
    ) -> Result<bool, OverBudget> {
        let states = self.powerset.states(subset);
        meter.work(LOOKUP + (antichain.len() + 1) * (2 + states.len() / 2))?;
        Ok(antichain.iter().any(|it| bits::is_subset(self.powerset.states(it.subset), states)))
    }
}
