//! From a regular expression to a deterministic automaton: Thompson's construction, then subsets.
//!
//! Each state of the nondeterministic automaton reads one character, or forks without reading, or
//! is final. Counted repetitions are written out. A state of the result is the set of the reading
//! and final states that a text can reach.
//!
//! For `a*b`, a fork leads to a state that reads `a` and returns to the fork, and to one that reads
//! `b` and goes on to the final state. The first subset holds the two reading states. On `a` it
//! leads to itself, and on `b` to the set of the final state.
//!
//! The first automaton is linear in the written-out expression. The subsets can be exponentially
//! many, as for `.*a.{20}`, so the caller gives an allowance of steps.

use alloc::{rc::Rc, vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    Alphabet, CharSet, Dfa, TooLarge,
    expression::{Expression, Node},
    lookaround,
};
use crate::automata::Meter;

/// How many nodes an expression may have once its counted repetitions are written out.
const MAX_NODES: u64 = 200_000;
/// The steps of a budget that a node or a transition takes, which is hashed and then minimised.
const HEAVY: usize = 64;
/// Those that a visit to a state takes.
const VISIT: usize = 8;
/// How many moves the states of one subset may have together.
const MAX_MOVES: usize = 2_000_000;

#[derive(Clone, Copy)]
pub(super) enum State {
    Final,
    /// Accepts whatever follows, so that no other state matters beside it.
    Everything,
    Read {
        set: usize,
        next: usize,
    },
    Fork(usize, usize),
    /// Goes on without reading, if the look-around with this one of [`Nfa::bodies`] allows it.
    Look {
        body: usize,
        is_negated: bool,
        next: usize,
    },
}

/// The final state, which is built first.
pub(super) const FINAL: usize = 0;
/// The [`State::Everything`] that subsets hold.
pub(super) const EVERYTHING: usize = 1;

pub(super) struct Nfa<'e> {
    sets: &'e [CharSet],
    pub states: Vec<State>,
    /// For each state, its counterpart in the last optional copy of the innermost and of the
    /// outermost counted repetition around it, or else [`FINAL`].
    ///
    /// Of two states with one counterpart, the later built has more copies ahead of it and so
    /// accepts all that the other does. Dropping the other keeps subsets small.
    counterparts: Vec<[usize; 2]>,
    /// The first state of each look-around's body, and whether it looks behind. Inner ones are first.
    pub bodies: Vec<(usize, bool)>,
    body_numbers: HashMap<(&'e Node, bool), usize>,
}

/// The minimal automaton for `expression`, unless its subsets take more than `allowance` steps.
/// Whether or not it succeeds, all of its work is [charged](Meter::charge) to `meter`.
pub(crate) fn determinize(
    expression: &Expression,
    allowance: u64,
    meter: &mut Meter,
) -> Result<Dfa, TooLarge> {
    let nodes = expression.root.written_out();
    if nodes > MAX_NODES.min(allowance / HEAVY as u64) {
        return Err(TooLarge);
    }
    let mut nfa = Nfa::new(expression);
    let start = nfa.build(&expression.root, FINAL);
    meter.charge(HEAVY * nodes as usize + 16 * Alphabet::cost(&expression.sets));
    let (alphabet, classes_of) = Alphabet::separating(&expression.sets)?;
    let mut closure = Closure {
        nfa: &nfa,
        seen: vec![0; nfa.states.len()],
        best: vec![[(0, 0); 2]; nfa.states.len()],
        round: 0,
        meter: Meter::for_attempt(allowance),
    };
    let construct = if nfa.bodies.is_empty() { subsets } else { lookaround::determinize };
    let dfa = construct(&mut closure, start, alphabet, &classes_of);
    meter.charge(closure.meter.spent() as usize);
    dfa
}

/// The automaton of what `start` accepts, given the classes of each set of characters.
fn subsets(
    closure: &mut Closure,
    start: usize,
    alphabet: Alphabet,
    classes_of: &[Vec<usize>],
) -> Result<Dfa, TooLarge> {
    let classes = alphabet.len();
    Dfa::explore(alphabet, closure.of(vec![start])?, |subset| {
        let (mut targets, mut moves) = (vec![Vec::new(); classes], 0);
        for &state in subset.iter() {
            match closure.nfa.states[state as usize] {
                State::Read { set, next } => {
                    moves += classes_of[set].len();
                    if moves > MAX_MOVES {
                        return Err(TooLarge);
                    }
                    classes_of[set].iter().for_each(|&class| targets[class].push(next));
                }
                State::Everything => targets.fill(vec![EVERYTHING]),
                _ => {}
            }
        }
        let successors =
            targets.into_iter().map(|states| closure.of(states)).collect::<Result<_, _>>()?;
        Ok((subset.first() == Some(&(FINAL as u32)), successors))
    })
}

impl<'e> Nfa<'e> {
    /// The states that every automaton has, and those of the bodies of the look-arounds.
    fn new(expression: &'e Expression) -> Self {
        let mut nfa = Self {
            sets: &expression.sets,
            states: vec![State::Final, State::Everything],
            counterparts: vec![[FINAL; 2]; 2],
            bodies: Vec::new(),
            body_numbers: HashMap::new(),
        };
        nfa.build_bodies(&expression.root);
        nfa
    }

    fn build_bodies(&mut self, node: &'e Node) {
        // No copy of this is built, so its size has not been counted.
        if matches!(node, Node::Repeat { max: Some(0), .. }) {
            return;
        }
        node.parts().iter().for_each(|part| self.build_bodies(part));
        if let Node::Look { body, is_behind, .. } = node
            && !self.body_numbers.contains_key(&(&**body, *is_behind))
        {
            let start = self.build(body, FINAL);
            self.body_numbers.insert((body, *is_behind), self.bodies.len());
            self.bodies.push((start, *is_behind));
        }
    }

    /// Adds states that match `node` and go on at `next`. Gives the first of them.
    fn build(&mut self, node: &'e Node, next: usize) -> usize {
        match node {
            Node::Set(set) => self.push(State::Read { set: *set, next }),
            Node::Sequence(parts) => parts.iter().rfold(next, |next, part| self.build(part, next)),
            Node::Choice(parts) => {
                let entries = Vec::from_iter(parts.iter().map(|part| self.build(part, next)));
                entries.into_iter().reduce(|a, b| self.push(State::Fork(a, b))).unwrap_or(next)
            }
            Node::Look { body, is_behind, is_negated } => {
                let body = self.body_numbers[&(&**body, *is_behind)];
                self.push(State::Look { body, is_negated: *is_negated, next })
            }
            Node::Repeat { body, min, max } => {
                let optional = match max {
                    Some(max) => self.at_most(body, max - min, next),
                    None => self.any_number(body, next),
                };
                (0..*min).fold(optional, |next, _| self.build(body, next))
            }
        }
    }

    /// As [`Self::build`], for `body*`.
    fn any_number(&mut self, body: &'e Node, next: usize) -> usize {
        // The body leads back to the fork, so the fork needs its number first.
        let fork = self.push(State::Final);
        self.states[fork] = State::Fork(self.build(body, fork), next);
        if next == FINAL && matches!(*body, Node::Set(set) if self.sets[set].is_all()) {
            self.states[fork] = State::Everything;
        }
        fork
    }

    /// As [`Self::build`], for `body{0,count}`. The copies are built from the last to the first.
    fn at_most(&mut self, body: &'e Node, count: u64, next: usize) -> usize {
        let last_copy = self.states.len();
        (0..count).fold(next, |rest, _| {
            let copy = self.states.len();
            let entry = self.build(body, rest);
            let fork = self.push(State::Fork(entry, next));
            if count > 1 {
                for (offset, [inner, outer]) in self.counterparts[copy..].iter_mut().enumerate() {
                    *outer = last_copy + offset;
                    *inner = if *inner == FINAL { *outer } else { *inner };
                }
            }
            fork
        })
    }

    fn push(&mut self, state: State) -> usize {
        self.states.push(state);
        self.counterparts.push([FINAL; 2]);
        self.states.len() - 1
    }
}

/// Computes epsilon closures. Each mark holds the number of the call that made it, so marks never
/// need to be cleared.
pub(super) struct Closure<'a> {
    pub nfa: &'a Nfa<'a>,
    seen: Vec<usize>,
    /// For each counterpart, the round and the latest built state that had it.
    best: Vec<[(usize, usize); 2]>,
    round: usize,
    pub meter: Meter,
}

impl Closure<'_> {
    /// The subset that accepts every text.
    pub(super) fn everything() -> Rc<[u32]> {
        [FINAL as u32, EVERYTHING as u32].into()
    }

    /// The states that matter among those that `pending` reach, sorted.
    pub(super) fn of(&mut self, mut pending: Vec<usize>) -> Result<Rc<[u32]>, TooLarge> {
        self.round += 1;
        let mut steps = HEAVY;
        let mut subset = Vec::new();
        while let Some(state) = pending.pop() {
            steps += VISIT;
            if core::mem::replace(&mut self.seen[state], self.round) == self.round
                || self.is_subsumed(state)
            {
                continue;
            }
            for (level, counterpart) in self.nfa.counterparts[state].into_iter().enumerate() {
                self.best[counterpart][level] = (self.round, state);
            }
            match self.nfa.states[state] {
                State::Fork(a, b) => pending.extend([b, a]),
                State::Everything => {
                    subset = vec![FINAL, EVERYTHING];
                    break;
                }
                _ => subset.push(state),
            }
        }
        // A state may have been taken before the one that subsumes it was found.
        subset.retain(|&state| !self.is_subsumed(state));
        subset.sort_unstable();
        self.meter.charge(steps);
        self.meter.check()?;
        Ok(subset.into_iter().map(|state| state as u32).collect())
    }

    /// Whether the set has a state with the same counterpart and more copies ahead of it.
    fn is_subsumed(&self, state: usize) -> bool {
        self.nfa.counterparts[state].into_iter().enumerate().any(|(level, counterpart)| {
            counterpart != FINAL && self.best[counterpart][level] > (self.round, state)
        })
    }
}
