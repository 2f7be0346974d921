//! Zielonka's algorithm, in place and with a stack of its own.
//!
//! Take the greatest priority, say an even one, and its *attractor*: the nodes from which Even can
//! force a play to it. Solve the subgame that is left. If Odd cannot force a play from the
//! attractor to what it wins there, Even wins the attractor too. Otherwise Odd wins all from where
//! it can. Even keeps the nodes from which its strategy never leads there, and only the others are
//! solved again.
//!
//! Let Odd own `a`, of priority 2, which leads to `b`, of priority 1, which leads to itself. The
//! attractor is {a}, and Odd wins the subgame {b}. Odd can move there from `a`, and so wins both.
//!
//! The nodes lie in one array, in which a subgame is a range. What Even attracts is swapped to the
//! front of the range and what Odd attracts to the back, so a solved subgame has Even's nodes
//! before Odd's. A return from a subgame costs only the edges of the attractor and of what is in
//! doubt. Contrived games still take exponential time.

use alloc::vec::Vec;
use core::{cmp::Reverse, ops::Range};

use super::{Game, Node, Player, Solution};
use crate::automata::{Meter, OverBudget, base::lists::Lists};

/// The cost of following an edge, which may lead anywhere in memory, in steps.
const EDGE: usize = 4;

/// A subgame, from which `player` is taking an attractor. Both ranges are of places in the array.
struct Attractor {
    player: Player,
    subgame: Range<u32>,
    rest: Range<u32>,
}

impl Attractor {
    /// The places of the nodes that are taken.
    fn taken(&self) -> Range<u32> {
        match self.player {
            Player::Even => self.subgame.start..self.rest.start,
            Player::Odd => self.rest.end..self.subgame.end,
        }
    }
}

impl Player {
    /// Removes the place at this player's end of `places`, which are not empty.
    fn pop(self, places: &mut Range<u32>) -> u32 {
        let place = if self == Self::Even { places.next() } else { places.next_back() };
        place.expect("a place is left")
    }
}

/// What the solver knows of a node. It is kept together, to save cache misses.
#[derive(Clone, Copy)]
struct Status {
    /// Its index in the array.
    place: u32,
    owner: Player,
    /// Which of its edges its owner last found to be good. At the end these are the strategies.
    /// Until then they save counting the edges that are left to a node.
    choice: u32,
    /// Whether an attractor on the stack began with it, so that any move in that subgame will do.
    is_top: bool,
}

struct Solver<'a> {
    game: &'a Game,
    predecessors: Lists<Node>,
    order: Vec<Node>,
    nodes: Vec<Status>,
    /// The nodes whose owners have had to give up the move that they had chosen.
    diverted: Vec<Node>,
    meter: &'a mut Meter,
}

/// The winners and their strategies, not yet checked.
pub(super) fn solve<'a>(game: &'a Game, meter: &mut Meter) -> Result<Solution<'a>, OverBudget> {
    meter.hold(64 * game.len() + 8 * game.edges.len())?;
    let edges = |from| game.successors(from).iter().map(move |to| (to.index(), from));
    let status = |(&owner, place)| Status { place, owner, choice: 0, is_top: false };
    let mut solver = Solver {
        game,
        predecessors: Lists::new(game.len(), game.nodes().flat_map(edges)),
        order: game.nodes().collect(),
        nodes: game.owners.iter().zip(0..).map(status).collect(),
        diverted: Vec::new(),
        meter,
    };
    let mut stack = Vec::new();
    let mut border = solver.descend(0..game.len() as u32, &mut stack);
    while let Some(attractor) = stack.pop() {
        solver.meter.check()?;
        let unsolved = solver.ascend(&attractor, border);
        border = solver.descend(unsolved, &mut stack);
    }
    let outcome = |node: Node| {
        let winner = Player::of(u32::from(solver.nodes[node.index()].place >= border));
        let choice = game.successors(node)[solver.nodes[node.index()].choice as usize];
        (winner, (game.owners[node.index()] == winner).then_some(choice))
    };
    let (winners, choices) = game.nodes().map(outcome).unzip();
    Ok(Solution { game, winners, choices })
}

impl Solver<'_> {
    /// Stacks attractors until nothing is left of `rest`, and gives the place where it ends. One
    /// attractor goes on for as long as the greatest priority that is left is its player's.
    fn descend(&mut self, mut rest: Range<u32>, stack: &mut Vec<Attractor>) -> u32 {
        let priorities = &self.game.priorities;
        let mut nodes = Vec::from_iter(self.at(&rest).map(|it| (priorities[it.index()], it)));
        self.meter.charge(4 * EDGE * nodes.len());
        nodes.sort_unstable_by_key(|&(priority, _)| Reverse(priority));
        let below = stack.len();
        for (priority, node) in nodes {
            if rest.contains(&self.nodes[node.index()].place) {
                let player = Player::of(priority);
                let begun = (stack.len() > below).then(|| stack.pop_if(|it| it.player == player));
                let new = Attractor { player, subgame: rest.clone(), rest: rest.clone() };
                let mut attractor = begun.flatten().unwrap_or(new);
                self.take(node, &mut attractor);
                self.nodes[node.index()].is_top = true;
                self.close(rest, &mut attractor);
                rest = attractor.rest.clone();
                stack.push(attractor);
            }
        }
        rest.start
    }

    /// Returns from the subgame that `top` left, in which Odd's nodes begin at `border`. Gives the
    /// places that must be solved again, or else an empty range at the new border.
    fn ascend(&mut self, top: &Attractor, border: u32) -> Range<u32> {
        let (player, subgame) = (top.player.opponent(), top.subgame.clone());
        let rest = if player == Player::Even { border..subgame.end } else { subgame.start..border };
        let mut lost = Attractor { player, subgame, rest };
        self.diverted.clear();
        // Only from the attractor can the opponent have a new way to its nodes.
        let attractor = Vec::from_iter(self.at(&top.taken()));
        self.offer_all(&attractor, &mut lost);
        attractor.iter().for_each(|node| self.nodes[node.index()].is_top = false);
        let doubtful = self.doubt(player, lost.rest.clone());
        let mut kept = Attractor { player: top.player, subgame: lost.rest, rest: doubtful.clone() };
        self.offer_all(&Vec::from_iter(self.at(&doubtful)), &mut kept);
        kept.rest
    }

    /// Gathers, on `opponent`'s side of `subgame`, the nodes from which the other player's strategy
    /// can lead to a diverted one. From all the others it still wins.
    fn doubt(&mut self, opponent: Player, subgame: Range<u32>) -> Range<u32> {
        let mut doubtful = Attractor { player: opponent, subgame: subgame.clone(), rest: subgame };
        while let Some(target) = self.diverted.pop() {
            if doubtful.rest.contains(&self.nodes[target.index()].place) {
                self.take(target, &mut doubtful);
                let sources = self.predecessors.get(target.index());
                self.meter.charge(EDGE * sources.len());
                self.diverted.extend(sources.iter().filter(|&&source| {
                    let Status { owner, choice, .. } = self.nodes[source.index()];
                    owner == opponent || self.game.successors(source)[choice as usize] == target
                }));
            }
        }
        doubtful.taken()
    }

    /// Offers `nodes`, and all from where a play can be forced to those taken.
    fn offer_all(&mut self, nodes: &[Node], attractor: &mut Attractor) {
        let rest = attractor.rest.clone();
        nodes.iter().for_each(|&node| self.offer(node, attractor));
        self.close(rest, attractor);
    }

    /// Takes all from where the player can force a play to the nodes that it has taken since the
    /// rest was `unseen`. The array itself is the queue.
    fn close(&mut self, mut unseen: Range<u32>, attractor: &mut Attractor) {
        while unseen != attractor.rest {
            let target = self.order[attractor.player.pop(&mut unseen) as usize];
            for at in 0..self.predecessors.get(target.index()).len() {
                self.offer(self.predecessors.get(target.index())[at], attractor);
            }
        }
    }

    /// Takes `node` if the player can force a play from it into the attractor in one move.
    fn offer(&mut self, node: Node, attractor: &mut Attractor) {
        self.meter.charge(EDGE);
        let Status { place, owner, choice, is_top } = self.nodes[node.index()];
        if !attractor.rest.contains(&place) {
            return;
        }
        let is_forced = match owner == attractor.player {
            true => self.choose(node, attractor.taken()),
            false => !self.choose(node, attractor.rest.clone()),
        };
        if is_forced {
            self.take(node, attractor);
        } else if self.nodes[node.index()].choice != choice && !is_top {
            self.diverted.push(node);
        }
    }

    /// Lets `node` choose an edge into `places`, if it has one. The search goes round from the last
    /// choice, so all searches at a node for one attractor are linear in its edges together.
    fn choose(&mut self, node: Node, places: Range<u32>) -> bool {
        let (successors, choice) = (self.game.successors(node), self.nodes[node.index()].choice);
        let found = (choice..successors.len() as u32).chain(0..choice).find(|&edge| {
            self.meter.charge(EDGE);
            places.contains(&self.nodes[successors[edge as usize].index()].place)
        });
        self.nodes[node.index()].choice = found.unwrap_or(choice);
        found.is_some()
    }

    fn take(&mut self, node: Node, Attractor { player, rest, .. }: &mut Attractor) {
        let (from, to) = (self.nodes[node.index()].place, player.pop(rest));
        self.nodes[self.order[to as usize].index()].place = from;
        self.order.swap(from as usize, to as usize);
        self.nodes[node.index()].place = to;
    }

    fn at(&self, places: &Range<u32>) -> impl Iterator<Item = Node> {
        self.order[places.start as usize..places.end as usize].iter().copied()
    }
}
