//! Parity games.
//!
//! Two players move a token along the edges of a graph for ever. The owner of a node picks the
//! edge, and Even wins if the greatest priority that recurs is even. From each node one of them
//! wins, and needs no memory for it: a strategy is one successor for each node.
//!
//! [`zielonka`] is the solver, and each solution is checked by the priorities of its [`cycles`].

mod zielonka;

use alloc::{vec, vec::Vec};

use super::graph::cycles;
use crate::automata::{Budget, Meter, OverBudget};

/// One of the two players of a [`Game`]. PGSolver's format calls them 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Player {
    /// Wins a play in which the greatest priority that recurs is even.
    Even,
    /// Wins the other plays.
    Odd,
}

impl Player {
    /// The player with the parity of `number`.
    pub(crate) fn of(number: u32) -> Self {
        if number.is_multiple_of(2) { Self::Even } else { Self::Odd }
    }

    fn opponent(self) -> Self {
        Self::of(self as u32 + 1)
    }
}

/// A node of a [`Game`], numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(pub u32);

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A parity game. It is parsed from PGSolver's format.
///
/// ```
/// use treegate::automata::{Budget, omega::{Game, Player}};
///
/// // A node has a number, a priority, an owner and successors.
/// let game: Game = "0 1 0 0,1;  1 2 1 0;  2 3 1 0,2;".parse()?;
/// let solution = game.solve(Budget::DEFAULT)?;
/// assert_eq!((solution.winner(0), solution.strategy(0)), (Some(Player::Even), Some(1)));
/// assert_eq!(solution.to_string(), "paritysol 2;\n0 0 1;\n1 0;\n2 1 2;\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Game {
    owners: Vec<Player>,
    priorities: Vec<u32>,
    /// Where each node's successors start in `edges`, and at last where they all end.
    starts: Vec<u32>,
    edges: Vec<Node>,
    /// The number of each node in the file, ascending. Empty unless the game was read.
    pub(crate) numbers: Vec<u32>,
}

impl Game {
    /// Finds the winner of each node and winning strategies, and checks that these do win.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn solve(&self, budget: Budget) -> Result<Solution<'_>, OverBudget> {
        self.solve_metered(&mut Meter::new("solving the game", budget))
    }

    pub(super) fn solve_metered(&self, meter: &mut Meter) -> Result<Solution<'_>, OverBudget> {
        let solution = meter.stage(1, |meter| zielonka::solve(self, meter))?;
        assert!(solution.is_winning(meter)?, "the solver's strategies win");
        Ok(solution)
    }

    /// A game with no nodes yet.
    pub(crate) fn new() -> Self {
        let (owners, priorities, starts, edges) = (vec![], vec![], vec![0], vec![]);
        Self { owners, priorities, starts, edges, numbers: vec![] }
    }

    /// Adds the next node. An owner that has no move there loses.
    pub(crate) fn push(
        &mut self,
        owner: Player,
        mut priority: u32,
        successors: impl IntoIterator<Item = Node>,
    ) {
        let start = self.edges.len();
        self.edges.extend(successors);
        if self.edges.len() == start {
            self.edges.push(Node(self.len() as u32));
            priority = u32::from(owner == Player::Even);
        }
        self.owners.push(owner);
        self.priorities.push(priority);
        self.starts.push(self.edges.len() as u32);
    }

    fn len(&self) -> usize {
        self.owners.len()
    }

    fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + Clone + use<> {
        (0..self.len() as u32).map(Node)
    }

    fn successors(&self, node: Node) -> &[Node] {
        &self.edges[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }

    /// The edges that are left at `node` once its owner has committed to `choice`, if it has.
    fn moves<'a>(&'a self, node: Node, choice: &'a Option<Node>) -> &'a [Node] {
        if choice.is_some() { choice.as_slice() } else { self.successors(node) }
    }
}

/// Who wins each node of a [`Game`], and how. It displays in PGSolver's format for solutions.
#[derive(Clone, Debug)]
pub struct Solution<'a> {
    pub(crate) game: &'a Game,
    pub(crate) winners: Vec<Player>,
    /// The move at each node that its owner wins.
    pub(crate) choices: Vec<Option<Node>>,
}

impl Solution<'_> {
    /// Who wins from the node that has this number in the file, if there is such a node.
    pub fn winner(&self, node: u32) -> Option<Player> {
        Some(self.winners[self.game.numbers.binary_search(&node).ok()?])
    }

    /// Where the owner of `node` should move, if it wins from there.
    pub fn strategy(&self, node: u32) -> Option<u32> {
        let numbers = &self.game.numbers;
        Some(numbers[self.choices[numbers.binary_search(&node).ok()?]?.index()])
    }

    /// How many nodes `player` wins.
    pub fn won_by(&self, player: Player) -> usize {
        self.winners.iter().filter(|&&winner| winner == player).count()
    }

    /// Whether the strategies keep each play among its winner's nodes, and on the winner's cycles.
    fn is_winning(&self, meter: &mut Meter) -> Result<bool, OverBudget> {
        let Self { game, winners, choices } = self;
        let moves = |node: Node| game.moves(node, &choices[node.index()]);
        let is_closed = game.nodes().zip(winners).zip(choices).all(|((node, &winner), choice)| {
            choice.is_some() == (game.owners[node.index()] == winner)
                && choice.is_none_or(|next| game.successors(node).contains(&next))
                && moves(node).iter().all(|next| winners[next.index()] == winner)
        });
        let successors = |node: usize| moves(Node(node as u32)).iter().map(|next| next.index());
        let priorities = cycles::normalized(&game.priorities, successors, meter)?;
        let suits = |(priority, &winner): (&Option<u32>, _)| {
            priority.is_none_or(|priority| Player::of(priority) == winner)
        };
        Ok(is_closed && priorities.iter().zip(winners).all(suits))
    }
}

#[cfg(test)]
mod tests;
