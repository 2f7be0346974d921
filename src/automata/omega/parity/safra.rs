//! One step of Safra's determinization, with Piterman's priorities. It knows nothing of letters.
//!
//! A Safra tree holds the states that a Büchi automaton can be in. A run that takes an accepting
//! edge moves down into a new child of its node. Where runs meet, the one in the older branch wins,
//! or else the deeper one. A node whose runs have all moved down *succeeds*, and takes them back.
//! The word is accepted if some node lives for ever and succeeds again and again. Nodes are
//! numbered by age, so the oldest one that succeeds or dies in a step decides its priority.
//!
//! Let 0 lead to 0 and 1, and let 1 have an accepting loop. The trees are {0}, {0 1} and then
//! {0 {1}}, where the child succeeds at each step. There are 2^O(n log n) trees for n states.

use alloc::{vec, vec::Vec};

/// A state of the deterministic automaton.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SafraTree {
    /// The parent of each node, from the oldest node to the youngest. The root is its own parent.
    parents: Vec<u32>,
    /// The states in order, each with the deepest node that holds it.
    states: Vec<(u32, u32)>,
}

/// A run that has just taken an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Run {
    pub state: u32,
    /// Of two runs that meet, the one with the lower rank wins.
    pub rank: u32,
    /// With `n` nodes, `n + i` is a new child of the node `i`.
    node: u32,
}

/// What an edge does to the run that takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    Stay,
    /// The edge is accepting.
    Down,
    /// The run forgets its past, which it may do finitely often.
    ToRoot,
}

impl SafraTree {
    /// The tree before the first letter.
    pub fn new(initial: impl IntoIterator<Item = u32>) -> Self {
        let mut states = Vec::from_iter(initial.into_iter().map(|state| (state, 0)));
        states.sort_unstable();
        states.dedup();
        Self { parents: vec![0], states }
    }

    /// The states that the Büchi automaton can be in, in order.
    pub fn states(&self) -> impl Iterator<Item = u32> {
        self.states.iter().map(|&(state, _)| state)
    }

    /// About how many bytes it takes.
    pub fn size(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.parents) + size_of_val(&*self.states)
    }

    /// The next tree, and the step's priority: the greatest one that recurs is even if the word is
    /// accepted. `successors` gives the targets of a state's edges on this letter, and whether each
    /// edge is accepting. `bound` is at least the number of states, and the same in each call.
    pub fn step<I: IntoIterator<Item = (u32, bool)>>(
        &self,
        bound: u32,
        mut successors: impl FnMut(u32) -> I,
    ) -> (Self, u32) {
        let moved = |(target, accepts)| (target, if accepts { Move::Down } else { Move::Stay });
        self.settle(bound, &self.runs(|state| successors(state).into_iter().map(moved)))
    }

    /// The first half of a step: the winning run into each state, in the order of the states.
    pub(super) fn runs<I: Iterator<Item = (u32, Move)>>(
        &self,
        mut successors: impl FnMut(u32) -> I,
    ) -> Vec<Run> {
        let (places, mut runs) = (self.postorder(), Vec::new());
        for &(state, node) in &self.states {
            runs.extend(successors(state).map(|(state, how)| {
                let node = if how == Move::ToRoot { 0 } else { node };
                let rank = 2 * places[node as usize];
                match how {
                    Move::Down => Run { state, rank, node: self.parents.len() as u32 + node },
                    Move::Stay | Move::ToRoot => Run { state, rank: rank + 1, node },
                }
            }));
        }
        runs.sort_unstable();
        runs.dedup_by_key(|run| run.state);
        runs
    }

    /// The second half of a step: drops the nodes that have died, and those below a success.
    pub(super) fn settle(&self, bound: u32, runs: &[Run]) -> (Self, u32) {
        if runs.is_empty() {
            return (Self::new([]), 1);
        }
        let old = self.parents.len();
        let parent = |node: usize| node.checked_sub(old).unwrap_or_else(|| self.parent(node));
        let mut has_run = vec![false; 2 * old];
        runs.iter().for_each(|run| has_run[run.node as usize] = true);
        let mut is_alive = has_run.clone();
        (1..2 * old).rev().for_each(|node| is_alive[parent(node)] |= is_alive[node]);

        let (mut parents, mut renamed) = (Vec::new(), vec![0; 2 * old]);
        let mut is_collapsed = vec![false; 2 * old];
        for node in (0..2 * old).filter(|&node| is_alive[node]) {
            let above = parent(node);
            if is_collapsed[above] {
                (renamed[node], is_collapsed[node]) = (renamed[above], true);
            } else {
                (renamed[node], is_collapsed[node]) = (parents.len() as u32, !has_run[node]);
                parents.push(renamed[above]);
            }
        }
        let states = runs.iter().map(|run| (run.state, renamed[run.node as usize])).collect();
        let oldest = (0..old).find(|&node| !has_run[node]);
        let priority = oldest.map(|node| 2 * (bound - node as u32) + u32::from(!is_alive[node]));
        (Self { parents, states }, priority.unwrap_or(1))
    }

    fn parent(&self, node: usize) -> usize {
        self.parents[node] as usize
    }

    /// The place of each node, if children come before their parent and older siblings first.
    fn postorder(&self) -> Vec<u32> {
        let count = self.parents.len();
        let mut sizes = vec![1; count];
        (1..count).rev().for_each(|node| sizes[self.parent(node)] += sizes[node]);
        // The first place in each subtree that is not yet given to a child. The last is the node's.
        let mut free = vec![0; count];
        for node in 1..count {
            free[node] = free[self.parent(node)];
            free[self.parent(node)] += sizes[node];
        }
        free
    }
}

#[test]
fn a_cycle_of_trees_is_even_if_the_automaton_has_an_accepting_cycle() {
    use crate::automata::{Pool, base::components::components};
    const STATES: usize = 5;
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..2000 {
        // The word repeats after `period` letters, so a node is a state and a position.
        let period = random.usize(1..5);
        let edges = Vec::from_iter((0..period * STATES).map(|node| {
            let first = (node / STATES + 1) % period * STATES;
            let edge = |_| ((first + random.usize(..STATES)) as u32, random.u8(..6) == 0);
            Vec::from_iter([(); 2].map(edge).into_iter().take(random.usize(..6)))
        }));
        let component = components(edges.len(), |it| edges[it].iter().map(|to| to.0 as usize));
        let (mut tree, mut seen, mut priorities) = (SafraTree::new([0]), Pool::default(), vec![]);
        let mut expected = false;
        while seen.intern(tree.clone()) as usize == priorities.len() {
            expected |= tree.states().map(|it| it as usize).any(|from| {
                edges[from].iter().any(|&(to, is)| is && component[to as usize] == component[from])
            });
            let (next, priority) = tree.step(STATES as u32, |it| edges[it as usize].clone());
            tree = next;
            priorities.push(priority);
        }
        let greatest = priorities[seen.intern(tree) as usize..].iter().max().unwrap();
        assert_eq!(greatest % 2 == 0, expected, "{edges:?}");
    }
}
