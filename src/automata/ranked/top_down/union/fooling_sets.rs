//! Fooling sets: members of which no two fit in one DTA within the language.
//!
//! A DTA that accepts two trees accepts all their *mixes*: where their labels agree it may take
//! each child from either. Two members are incompatible if some mix is no member. The search keeps
//! for each state some trees that are incompatible as trees of that state, and combines the
//! children's trees through the rules for as long as that gives more. Only the last step, at the
//! root, is a proof; the rest just finds good candidates.
//!
//! In the language of `f(a,b)` and `f(b,a)`, the two members have the mix `f(a,a)`, so it takes two
//! DTAs. A fooling set is a clique in the graph of incompatible trees. The search for one is
//! greedy, so it can miss one that exists.

use alloc::{vec, vec::Vec};

use hashbrown::HashMap;

use crate::automata::{
    Automaton, OverBudget, Rule, State, Tree,
    base::{
        bits,
        budget::{LOOKUP, Meter},
        intern::Interner,
        lists::for_each_tuple,
    },
    ranked::{
        bottom_up::powerset::{Powerset, Subset},
        forest::{Forest, Node},
        smallest::Smallest,
    },
};

/// From how many rules of a group the greedy choice starts, once one is no longer enough. A first
/// tree that is compatible with all the others would otherwise keep them all out.
const STARTS: usize = 4;

/// `wanted` pairwise incompatible members of a trimmed automaton's language, if it finds so many.
pub(super) fn fooling_set(
    trimmed: &Automaton,
    wanted: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<Tree>>, OverBudget> {
    let smallest = Smallest::new(trimmed, meter)?;
    let mut trees: Vec<Vec<Node>> = trimmed.states().map(|it| vec![smallest.of(it)]).collect();
    let mut children_first: Vec<State> = trimmed.states().collect();
    children_first.sort_by_key(|&state| smallest.of(state));
    let mut mixer = Mixer {
        forest: smallest.forest,
        powerset: Powerset::new(trimmed, meter)?,
        runs: HashMap::new(),
        outcomes: Interner::new(),
        outcome_of: HashMap::new(),
        starts: 1,
    };

    let uses = trimmed.uses();
    loop {
        let mut has_grown = false;
        let mut pending: Vec<State> = children_first.iter().rev().copied().collect();
        while let Some(state) = pending.pop() {
            if trees[state.index()].len() == wanted {
                continue;
            }
            let found = mixer.largest_clique(trimmed, &[state], &trees, wanted, meter)?;
            if found.len() > trees[state.index()].len() {
                (trees[state.index()], has_grown) = (found, true);
            }
            // A state with enough trees is carried up to the root before anything else is done.
            if trees[state.index()].len() == wanted {
                if trimmed.is_final(state) {
                    break;
                }
                pending.extend(
                    uses.get(state.index()).iter().map(|it| trimmed.rule(it.rule()).target),
                );
            }
        }
        let found = mixer.largest_clique(trimmed, trimmed.final_states(), &trees, wanted, meter)?;
        if found.len() == wanted {
            let trees = found.iter().map(|&it| mixer.forest.tree(it, trimmed.alphabet(), meter));
            return trees.collect::<Result<_, _>>().map(Some);
        }
        if !has_grown && core::mem::replace(&mut mixer.starts, STARTS) == STARTS {
            return Ok(None);
        }
    }
}

/// Finds out which sets of states the mixes of two trees reach.
struct Mixer<'a> {
    forest: Forest,
    powerset: Powerset<'a>,
    runs: HashMap<Node, Subset>,
    outcomes: Interner<Subset>,
    outcome_of: HashMap<[Node; 2], u32>,
    /// From how many rules of a group a clique is grown.
    starts: usize,
}

impl Mixer<'_> {
    /// The most trees of `states`, up to `wanted`, that a greedy choice finds to be pairwise
    /// incompatible. Trees with different roots have no mixes, so each symbol is tried alone.
    fn largest_clique(
        &mut self,
        automaton: &Automaton,
        states: &[State],
        trees: &[Vec<Node>],
        wanted: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Node>, OverBudget> {
        let mut best = Vec::new();
        for group in automaton.groups(states, meter)? {
            for start in 0..self.starts.min(group.rules.len()) {
                let rules = group.rules[start..].iter().chain(&group.rules[..start]);
                let clique = self.clique(rules.copied(), states, trees, wanted, meter)?;
                if clique.len() == wanted {
                    return Ok(clique);
                } else if clique.len() > best.len() {
                    best = clique;
                }
            }
        }
        Ok(best)
    }

    /// Takes each tree of `rules` that is incompatible with those before it, up to `wanted`.
    fn clique<'r>(
        &mut self,
        rules: impl Iterator<Item = Rule<'r>>,
        states: &[State],
        trees: &[Vec<Node>],
        wanted: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Node>, OverBudget> {
        let mut clique = Vec::new();
        for rule in rules {
            for candidate in self.candidates(rule, trees, wanted, meter)? {
                if self.is_incompatible_with_all(candidate, &clique, states, meter)? {
                    clique.push(candidate);
                }
                if clique.len() == wanted {
                    return Ok(clique);
                }
            }
        }
        Ok(clique)
    }

    /// The first trees that `rule` makes of its children's: twice as many as `wanted`, at most.
    fn candidates(
        &mut self,
        rule: Rule<'_>,
        trees: &[Vec<Node>],
        wanted: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Node>, OverBudget> {
        let mut room = wanted.saturating_mul(2);
        let take = |child: &State| {
            let trees = &trees[child.index()];
            let count = trees.len().min(room);
            room = room.div_ceil(count);
            &trees[..count]
        };
        let choices: Vec<&[Node]> = rule.children.iter().map(take).collect();
        let mut candidates = Vec::new();
        for_each_tuple(&choices, |children| {
            candidates.push(self.forest.add(rule.symbol, children.iter().copied(), meter)?);
            Ok(())
        })?;
        Ok(candidates)
    }

    /// Whether `tree` has, with each of `others`, a mix that reaches none of `states`.
    fn is_incompatible_with_all(
        &mut self,
        tree: Node,
        others: &[Node],
        states: &[State],
        meter: &mut Meter,
    ) -> Result<bool, OverBudget> {
        for &other in others.iter().rev() {
            let outcome = self.mix([other, tree], meter)?;
            let reached = self.outcomes.get(outcome);
            meter.work(
                reached.iter().map(|&it| 4 * LOOKUP + bits::count(self.powerset.states(it))).sum(),
            )?;
            if reached.iter().all(|&subset| self.powerset.meets(subset, states)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The number of the list of sets that the mixes of two trees reach.
    fn mix(&mut self, roots: [Node; 2], meter: &mut Meter) -> Result<u32, OverBudget> {
        let mut pending = vec![roots];
        while let Some(&[first, second]) = pending.last() {
            let symbol = self.forest.symbol(first);
            let mut reached = Vec::new();
            if first == second || symbol != self.forest.symbol(second) {
                for tree in [first, second] {
                    reached.push(self.powerset.run(&self.forest, tree, &mut self.runs, meter)?);
                }
            } else {
                let pairs = self.forest.children(first).zip(self.forest.children(second));
                let pairs = pairs.map(<[Node; 2]>::from);
                let before = pending.len();
                pending.extend(pairs.clone().filter(|pair| !self.outcome_of.contains_key(pair)));
                if pending.len() > before {
                    continue;
                }
                let choices: Vec<_> =
                    pairs.map(|it| self.outcomes.get(self.outcome_of[&it])).collect();
                for_each_tuple(&choices, |children| {
                    let subset = self.powerset.step(symbol, children.iter().copied(), meter)?;
                    if let Err(at) = reached.binary_search(&subset) {
                        reached.insert(at, subset);
                    }
                    Ok(())
                })?;
            }
            reached.sort_unstable();
            reached.dedup();
            meter.work(16 * LOOKUP)?;
            let (outcome, _) = self.outcomes.intern(&reached, meter)?;
            if self.outcome_of.insert([first, second], outcome).is_none() {
                meter.hold(40)?;
            }
            pending.pop();
        }
        Ok(self.outcome_of[&roots])
    }
}
