//! A smallest tree for each state, by Knuth's generalisation of Dijkstra's algorithm.
//!
//! A rule is ready once all its children have their trees, and the ready rule that makes the
//! smallest tree goes first. A tree is larger than its subtrees, so no later rule can do better.
//! With `a -> p`, `f(p,p) -> q` and `g(p) -> q`, first `p` gets `a`. Both other rules are then
//! ready, with sizes 3 and 2, so `q` gets `g(a)`. The cost is O(m log m) for an automaton of size
//! m.

use alloc::{collections::BinaryHeap, vec, vec::Vec};
use core::cmp::Reverse;

use super::forest::{Forest, Node};
use crate::automata::{
    Automaton, Budget, OverBudget, Rule, State, Tree,
    base::budget::{LOOKUP, Meter},
};

impl Automaton {
    /// An accepted tree with the fewest nodes, or `None` if the language is empty.
    ///
    /// # Errors
    /// If the budget runs out: the tree can be exponentially larger than the automaton.
    pub fn smallest_member(&self, budget: Budget) -> Result<Option<Tree>, OverBudget> {
        smallest_member(&self.trim(), &mut Meter::new("the search for a smallest member", budget))
    }
}

/// [`Automaton::smallest_member`], as a stage of something larger.
pub(super) fn smallest_member(
    trimmed: &Automaton,
    meter: &mut Meter,
) -> Result<Option<Tree>, OverBudget> {
    let smallest = Smallest::new(trimmed, meter)?;
    let root = smallest.among(trimmed.final_states());
    root.map(|root| smallest.forest.tree(root, trimmed.alphabet(), meter)).transpose()
}

/// A smallest tree for each state of a trimmed automaton, and room to build others from them.
#[derive(Debug)]
pub(super) struct Smallest {
    pub forest: Forest,
    trees: Vec<Node>,
}

impl Smallest {
    pub fn new(trimmed: &Automaton, meter: &mut Meter) -> Result<Self, OverBudget> {
        meter.work(LOOKUP * trimmed.size())?;
        let uses = trimmed.uses();
        let mut forest = Forest::new();
        let mut trees = vec![None; trimmed.state_count()];
        let mut waiting: Vec<u32> = trimmed.rules().map(|it| it.children.len() as u32).collect();
        let leaves = (0..waiting.len()).filter(|&rule| waiting[rule] == 0);
        let mut ready: BinaryHeap<_> = leaves.map(|rule| Reverse((1, rule))).collect();
        while let Some(Reverse((_, index))) = ready.pop() {
            let Rule { target, symbol, children } = trimmed.rule(index);
            if trees[target.index()].is_some() {
                continue;
            }
            let children = children.iter().filter_map(|child| trees[child.index()]);
            trees[target.index()] = Some(forest.add(symbol, children, meter)?);
            for place in uses.get(target.index()) {
                let rule = trimmed.rule(place.rule());
                waiting[place.rule()] -= 1;
                if waiting[place.rule()] == 0 && trees[rule.target.index()].is_none() {
                    let children = rule.children.iter().filter_map(|child| trees[child.index()]);
                    ready.push(Reverse((forest.size_above(children), place.rule())));
                }
            }
        }
        let trees = trees.into_iter().map(|tree| tree.expect("trimmed states have trees"));
        Ok(Self { forest, trees: trees.collect() })
    }

    /// The smallest tree that reaches `state`.
    pub fn of(&self, state: State) -> Node {
        self.trees[state.index()]
    }

    /// The smallest tree that reaches any of `states`.
    pub fn among(&self, states: &[State]) -> Option<Node> {
        states.iter().map(|&state| self.of(state)).min_by_key(|&tree| self.forest.size(tree))
    }

    /// The size of the smallest tree whose run ends with `rule`.
    pub fn size_with(&self, rule: Rule<'_>) -> u64 {
        self.forest.size_above(rule.children.iter().map(|&child| self.of(child)))
    }

    /// The tree with `rule`'s symbol at the root, `subtree` at `position`, and elsewhere the
    /// smallest trees of `rule`'s children.
    pub fn around(
        &mut self,
        rule: Rule<'_>,
        position: usize,
        subtree: Node,
        meter: &mut Meter,
    ) -> Result<Node, OverBudget> {
        let children = rule.children.iter().enumerate();
        let pick = |(at, child): (usize, &State)| {
            if at == position { subtree } else { self.trees[child.index()] }
        };
        self.forest.add(rule.symbol, children.map(pick), meter)
    }
}
