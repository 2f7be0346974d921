//! The membership game on a regular tree, and the winner's strategy.
//!
//! A *position* is a node of the tree with a state. There Automaton picks a rule for the node's
//! symbol, and Pathfinder a child. Whoever cannot move loses, and the priorities decide an endless
//! play. The tree has finitely many nodes, so the positions are the states of a finite automaton,
//! and this is its [emptiness game](super::emptiness).
//!
//! With `f(p,q) -> p` and `f(q,q) -> q`, on `t = f(t, t)`, the positions are (t, p) and (t, q). If
//! `q` has an odd priority, Pathfinder wins by going to the second child. The game is at most the
//! product of the tree and the automaton.

use alloc::vec::Vec;

use super::{RegularTree, TreeAutomaton, construction::Construction, emptiness::Moves};
use crate::automata::{Budget, Meter, OverBudget, Pool, Rule, State, Symbol};

/// The winning strategy in a membership game. It displays as a list of positions with their moves.
#[derive(Clone, Debug)]
pub struct TreeStrategy<'a> {
    pub(crate) automaton: &'a TreeAutomaton,
    pub(crate) tree: &'a RegularTree,
    pub(crate) is_accepted: bool,
    /// The positions that play can reach, the root's first.
    pub(crate) positions: Vec<Position>,
}

/// A node with a state, and the play there.
#[derive(Clone, Debug)]
pub(crate) struct Position {
    pub node: State,
    pub state: State,
    /// In Automaton's strategy, the rule that it picks. In Pathfinder's, each that it could pick.
    pub moves: Vec<Move>,
}

/// A rule, and where play can go after it.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub symbol: Symbol,
    /// The states that it sends to the children.
    pub children: Vec<State>,
    /// Each child, from 0, that Pathfinder may pick, with the index of the position there.
    pub next: Vec<(usize, u32)>,
}

impl TreeStrategy<'_> {
    /// Whether the tree is accepted, so that the winner is Automaton.
    pub fn is_accepted(&self) -> bool {
        self.is_accepted
    }
}

impl TreeAutomaton {
    /// Whether `tree` is accepted.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn accepts(&self, tree: &RegularTree, budget: Budget) -> Result<bool, OverBudget> {
        let board = Board::new(self, tree, &mut Meter::new("the membership game", budget))?;
        Ok(board.winning_start().is_some())
    }

    /// Why `tree` is accepted or rejected: the winner's strategy in the membership game.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn explain<'a>(
        &'a self,
        tree: &'a RegularTree,
        budget: Budget,
    ) -> Result<TreeStrategy<'a>, OverBudget> {
        let meter = &mut Meter::new("the membership game", budget);
        let board = Board::new(self, tree, meter)?;
        meter.hold(64 * board.product.rules.size())?;
        let start = board.winning_start();
        let starts = if start.is_some() { start.as_slice() } else { board.starts() };
        let (mut reached, mut positions) = (Pool::from_iter(starts.iter().copied()), Vec::new());
        while let Some(&position) = reached.get(positions.len()) {
            positions.push(board.position(position, &mut reached));
        }
        Ok(TreeStrategy { automaton: self, tree, is_accepted: start.is_some(), positions })
    }
}

/// A membership game, solved.
struct Board {
    /// Its states are the positions.
    product: TreeAutomaton,
    /// The node and the state of each position.
    pairs: Pool<[State; 2]>,
    moves: Moves,
}

impl Board {
    fn new(
        automaton: &TreeAutomaton,
        tree: &RegularTree,
        meter: &mut Meter,
    ) -> Result<Self, OverBudget> {
        let alphabet = automaton.rules.alphabet();
        let mut product = Construction::new();
        let position = |node, state| ([node, state], automaton.priority(state));
        for &state in automaton.rules.final_states() {
            let start = product.state(position(State(0), state), 0, meter)?;
            product.add_initial(start);
        }
        let symbols = tree.alphabet().counterparts_in(alphabet);
        while let Some([node, state]) = product.visit() {
            let equation = tree.equation(node);
            let Some(symbol) = symbols[equation.symbol.index()] else { continue };
            for rule in automaton.rules.group(state, symbol) {
                let pairs = equation.children.iter().zip(rule.children);
                let children =
                    pairs.map(|(&node, &to)| product.state(position(node, to), 0, meter));
                let children = children.collect::<Result<Vec<_>, _>>()?;
                product.add_rule(symbol, &children, meter)?;
            }
        }
        let (product, pairs) = (product.finish(alphabet, meter)?, product.keys);
        Ok(Self { moves: product.play(meter)?, product, pairs })
    }

    fn starts(&self) -> &[State] {
        self.product.rules.final_states()
    }

    fn winning_start(&self) -> Option<State> {
        self.starts().iter().copied().find(|start| self.moves.rules[start.index()].is_some())
    }

    /// The winner's moves at `position`. The positions that they lead to are added to `reached`.
    fn position(&self, position: State, reached: &mut Pool<State>) -> Position {
        let all = self.product.rules.indices_to(position);
        let rules = self.moves.rules[position.index()].map_or(all, |rule| rule..rule + 1);
        let moves = rules.map(|rule| {
            let Rule { symbol, children, .. } = self.product.rules.rule(rule);
            let answer = children.iter().position(|&it| Some(it) == self.moves.children[rule]);
            let picked = answer.map_or(0..children.len(), |at| at..at + 1);
            Move {
                symbol,
                children: children.iter().map(|child| self.pairs[child.index()][1]).collect(),
                next: picked.map(|at| (at, reached.intern(children[at]))).collect(),
            }
        });
        let [node, state] = self.pairs[position.index()];
        Position { node, state, moves: moves.collect() }
    }
}
