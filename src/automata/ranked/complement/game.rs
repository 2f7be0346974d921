//! Doyen's acceptance game, and the winner's strategy.
//!
//! At a node, Automaton picks a rule for its state and the node's label; Pathfinder picks a child,
//! and play goes on there in that child's state. Whoever cannot move loses. Automaton wins exactly
//! the accepted trees, and its strategy is a run. Pathfinder's names a child against every rule.
//!
//! With `a -> p` and `f(p,p) -> r`, on the tree `f(a,b)`, Automaton must pick the rule for `f`.
//! Pathfinder picks the second child, where `p` has no rule for `b`, and wins. Automaton wins at a
//! node in exactly the states that the subtree reaches. So one pass up finds those, and one pass
//! down reads off the strategy, each at the cost of at most the rules for each node.

use alloc::{vec, vec::Vec};

use crate::automata::{
    Automaton, Budget, OverBudget, Rule, State, Tree,
    base::{
        bits,
        budget::{LOOKUP, Meter},
    },
    ranked::bottom_up::powerset::{Powerset, Subset},
};

/// The winning strategy in the acceptance game. It displays as an indented tree.
#[derive(Clone, Debug)]
pub struct Strategy<'a> {
    /// The automaton that plays.
    pub(crate) automaton: &'a Automaton,
    pub(crate) is_accepted: bool,
    /// What happens at each node that play can reach, in preorder.
    pub(crate) rounds: Vec<Round<'a>>,
}

/// The play at one node.
#[derive(Clone, Debug)]
pub(crate) struct Round<'a> {
    /// The node's label.
    pub label: &'a str,
    /// How many ancestors the node has.
    pub depth: usize,
    /// The index of its parent's round, and which child it is, from 0.
    pub parent: Option<(usize, usize)>,
    /// The states in which play can arrive. In Automaton's strategy there is one.
    pub states: Vec<State>,
    /// In Automaton's strategy, the rule that it picks. In Pathfinder's, every rule that Automaton
    /// could pick, with the child, from 0, that Pathfinder answers with.
    pub moves: Vec<(Rule<'a>, Option<usize>)>,
}

impl Automaton {
    /// Why `tree` is accepted or rejected: the winner's strategy in the acceptance game.
    ///
    /// # Errors
    /// If the budget runs out, which takes a very large tree.
    pub fn explain<'a>(
        &'a self,
        tree: &'a Tree,
        budget: Budget,
    ) -> Result<Strategy<'a>, OverBudget> {
        let meter = &mut Meter::new("the explanation", budget);
        meter.hold(tree.size().saturating_mul(48))?;
        let (labels, symbols): (Vec<_>, _) =
            (tree.preorder().collect(), tree.symbols_in(self.alphabet()));
        let mut powerset = Powerset::new(self, meter)?;
        let nodes = symbols.iter().zip(&labels).map(|(&symbol, &(_, arity))| (symbol, arity));
        let reached = powerset.run_preorder(nodes, meter)?;
        let board = Board { ends: subtree_ends(&labels), powerset, reached };

        let winner = self.final_states().iter().find(|&&state| board.wins(0, state));
        let is_accepted = winner.is_some();
        let states = winner.map_or_else(|| self.final_states().to_vec(), |&state| vec![state]);
        let mut rounds: Vec<Round<'a>> = Vec::new();
        let mut pending = vec![(0, None, states)];
        while let Some((node, parent, states)) = pending.pop() {
            let (label, arity) = labels[node];
            let children = board.children(node, arity);
            let groups =
                symbols[node].iter().flat_map(|&it| states.iter().map(move |&state| (state, it)));
            let rules: Vec<_> =
                groups.flat_map(|(state, symbol)| self.group(state, symbol)).collect();
            meter.work((LOOKUP * rules.len()).saturating_mul(arity + 1))?;
            let moves = if is_accepted {
                board.run(&rules, &children)
            } else {
                board.refute(&rules, &children)
            };
            meter.hold(160 + 8 * states.len() + size_of_val(moves.as_slice()))?;

            let mut sent = vec![Vec::new(); arity];
            for &(rule, answer) in &moves {
                let positions = answer.map_or(0..arity, |at| at..at + 1);
                positions.for_each(|at| sent[at].push(rule.children[at]));
            }
            for (at, mut states) in sent.into_iter().enumerate().rev().filter(|it| !it.1.is_empty())
            {
                states.sort_unstable();
                states.dedup();
                pending.push((children[at], Some((rounds.len(), at)), states));
            }
            let depth = parent.map_or(0, |(round, _): (usize, _)| rounds[round].depth + 1);
            rounds.push(Round { label, depth, parent, states, moves });
        }
        Ok(Strategy { automaton: self, is_accepted, rounds })
    }
}

/// For each node of a preorder, the index just past its subtree.
fn subtree_ends(labels: &[(&str, usize)]) -> Vec<usize> {
    let mut ends = vec![0; labels.len()];
    for (node, &(_, arity)) in labels.iter().enumerate().rev() {
        ends[node] = (0..arity).fold(node + 1, |child, _| ends[child]);
    }
    ends
}

/// A tree, with the states in which Automaton wins at each node.
struct Board<'a> {
    ends: Vec<usize>,
    powerset: Powerset<'a>,
    reached: Vec<Subset>,
}

impl<'a> Board<'a> {
    fn wins(&self, node: usize, state: State) -> bool {
        bits::contains(self.powerset.states(self.reached[node]), state.index())
    }

    fn children(&self, node: usize, arity: usize) -> Vec<usize> {
        core::iter::successors(Some(node + 1), |&it| self.ends.get(it).copied())
            .take(arity)
            .collect()
    }

    /// The first rule that wins at every child.
    fn run(&self, rules: &[Rule<'a>], children: &[usize]) -> Vec<(Rule<'a>, Option<usize>)> {
        let wins =
            |rule: &&Rule<'_>| children.iter().zip(rule.children).all(|(&c, &q)| self.wins(c, q));
        rules.iter().find(wins).map(|&rule| (rule, None)).into_iter().collect()
    }

    /// A losing child for each rule. Children that refute many rules are preferred, which keeps
    /// the strategy to few paths.
    fn refute(&self, rules: &[Rule<'a>], children: &[usize]) -> Vec<(Rule<'a>, Option<usize>)> {
        let loses = |rule: &Rule<'_>, at: usize| !self.wins(children[at], rule.children[at]);
        let mut positions: Vec<usize> = (0..children.len()).collect();
        positions.sort_by_cached_key(|&at| rules.iter().filter(|rule| !loses(rule, at)).count());
        let answer =
            |rule: &Rule<'a>| (*rule, positions.iter().copied().find(|&at| loses(rule, at)));
        rules.iter().map(answer).collect()
    }
}

impl Strategy<'_> {
    /// Whether the tree is accepted, so that the winner is Automaton.
    pub fn is_accepted(&self) -> bool {
        self.is_accepted
    }
}

#[cfg(test)]
mod tests {
    use alloc::collections::BTreeSet;

    use super::*;
    use crate::automata::{Alphabet, Builder};

    #[test]
    fn strategies_win() {
        let mut alphabet = Alphabet::default();
        for (name, arity) in [("a", 0), ("b", 0), ("g", 1), ("f", 2)] {
            alphabet.push(name, arity);
        }
        let (mut random, mut counts) = (fastrand::Rng::with_seed(0), [0, 0]);
        for seed in 0..100 {
            let mut builder = Builder::default();
            [0, 1].into_iter().for_each(|state| builder.add_final(State(state)));
            for symbol in
                alphabet.symbols().flat_map(|it| [it; 2]).chain(alphabet.symbols().skip(2))
            {
                let states =
                    Vec::from_iter((0..=alphabet.arity(symbol)).map(|_| State(random.u32(..4))));
                builder.add_rule(symbol, &states[1..], states[0]);
            }
            let automaton = builder.build(alphabet.clone());
            let mut sampler = automaton.sampler(8, seed, Budget::DEFAULT).unwrap();
            for tree in sampler.member().into_iter().chain(sampler.near_miss().unwrap()) {
                let strategy = automaton.explain(&tree, Budget::DEFAULT).unwrap();
                assert_eq!(strategy.is_accepted, automaton.accepts(&tree));
                let roots = &strategy.rounds[0].states;
                match strategy.is_accepted {
                    true => assert!(roots.len() == 1 && automaton.is_final(roots[0])),
                    false => assert_eq!(roots, automaton.final_states()),
                }
                check_round(&strategy, 0, &Vec::from_iter(tree.preorder()));
                counts[usize::from(strategy.is_accepted)] += 1;
            }
        }
        assert!(counts.iter().all(|&count| count >= 50), "{counts:?}");
    }

    /// Plays every game from one round on, and checks that the winner has an answer each time.
    fn check_round(strategy: &Strategy<'_>, index: usize, subtree: &[(&str, usize)]) {
        let (round, automaton) = (&strategy.rounds[index], strategy.automaton);
        let ((label, arity), ends) = (subtree[0], subtree_ends(subtree));
        assert_eq!(round.label, label);
        let rules = round.states.iter().flat_map(|&state| automaton.rules_to(state));
        let legal: BTreeSet<_> =
            rules.filter(|it| automaton.alphabet().name(it.symbol) == label).collect();
        let played: BTreeSet<_> = round.moves.iter().map(|&(rule, _)| rule).collect();
        match strategy.is_accepted {
            true => assert!(played.len() == 1 && played.is_subset(&legal)),
            false => assert_eq!(played, legal),
        }
        for &(rule, answer) in &round.moves {
            assert_eq!(answer.is_none(), strategy.is_accepted);
            for at in answer.map_or(0..arity, |at| at..at + 1) {
                let next =
                    strategy.rounds.iter().position(|it| it.parent == Some((index, at))).unwrap();
                assert!(strategy.rounds[next].states.contains(&rule.children[at]));
                let child = (0..at).fold(1, |child, _| ends[child]);
                check_round(strategy, next, &subtree[child..ends[child]]);
            }
        }
    }
}
