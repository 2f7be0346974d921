//! The word automaton that tells which member of an array an item is.
//!
//! It comes from Thompson's construction and then the subset construction, over kinds of item. In
//! `[? id: uint, name: tstr]` the first state takes a number as `id`, and a text as `name`. Where
//! kinds do not decide and all candidates are constants, their values do. Counts are first taken to
//! be unbounded, which keeps the automaton small, and are unrolled only if that is ambiguous.

use alloc::{collections::BTreeMap, vec, vec::Vec};

use super::{
    graph::Node,
    scalars::{constant_keys, kinds},
    terms::Term,
};
use crate::{
    automata::{Meter, OverBudget, Pool},
    item::Kind,
    shape::{Occurs, Shapes},
};

/// The most states that unrolling may lead to, and that the subset construction may add.
const MAX_STATES: usize = 2048;

/// The transitions of each state. State 0 is the first.
pub(super) type Automaton = Vec<Vec<Transition>>;

/// Takes an item to be that of `edge`.
pub(super) struct Transition {
    pub on: Letter,
    pub edge: usize,
    pub next: usize,
}

/// What an item is matched by.
pub(super) enum Letter {
    Kinds(u16),
    Value(Vec<u8>),
}

/// The automaton for the items of `node`, unless they are ambiguous. Edges need not be told apart if
/// they are `alike`.
pub(super) fn automaton(
    shapes: &Shapes,
    node: &Node<'_>,
    alike: &dyn Fn(usize, usize) -> bool,
    meter: &mut Meter,
) -> Result<Option<Automaton>, OverBudget> {
    for unrolls in [false, true] {
        let mut nfa = Nfa { states: vec![State::Fork(Vec::new())], unrolls };
        let start = nfa.add_term(&node.term, 0);
        meter.work(8 * nfa.states.len())?;
        let Some(start) = start else { break };
        let sets = [nfa.closure(vec![start])].into_iter().collect();
        let found = Subsets { shapes, node, alike, nfa, sets }.run(meter)?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

enum State {
    Item { edge: usize, next: usize },
    Fork(Vec<usize>),
}

struct Nfa {
    states: Vec<State>,
    unrolls: bool,
}

impl Nfa {
    fn add(&mut self, state: State) -> Option<usize> {
        self.states.push(state);
        (!self.unrolls || self.states.len() < MAX_STATES).then_some(self.states.len() - 1)
    }

    /// The state from which `term` leads to `next`.
    fn add_term(&mut self, term: &Term<'_>, next: usize) -> Option<usize> {
        match term {
            Term::Edge(edge) => self.add(State::Item { edge: *edge, next }),
            Term::Sequence(parts) => {
                parts.iter().try_rfold(next, |next, it| self.add_term(it, next))
            }
            Term::Choice(_, parts) => {
                let starts =
                    parts.iter().map(|it| self.add_term(it, next)).collect::<Option<_>>()?;
                self.add(State::Fork(starts))
            }
            Term::Interleave(_) => {
                let edges = term.edges(None).into_iter().map(|(edge, _)| Term::Edge(edge));
                self.add_loop(&Term::Choice("", edges.collect()), next, true)
            }
            Term::Repeat(part, Occurs { min, max }) if self.unrolls || *max == Some(1) => {
                let mut start = if max.is_none() { self.add_loop(part, next, true)? } else { next };
                for round in (0..max.unwrap_or(*min)).rev() {
                    let item = self.add_term(part, start)?;
                    let ways = if round < *min { vec![item] } else { vec![item, next] };
                    start = self.add(State::Fork(ways))?;
                }
                Some(start)
            }
            Term::Repeat(part, occurs) => self.add_loop(part, next, occurs.min == 0),
        }
    }

    fn add_loop(&mut self, part: &Term<'_>, next: usize, may_be_empty: bool) -> Option<usize> {
        let fork = self.add(State::Fork(Vec::new()))?;
        let start = self.add_term(part, fork)?;
        self.states[fork] = State::Fork(vec![start, next]);
        Some(if may_be_empty { fork } else { start })
    }

    /// The edge and the next state of each item that may come in one of these states.
    fn closure(&self, mut open: Vec<usize>) -> Vec<(usize, usize)> {
        let (mut is_seen, mut items) = (vec![false; self.states.len()], Vec::new());
        while let Some(state) = open.pop() {
            match &self.states[state] {
                _ if core::mem::replace(&mut is_seen[state], true) => {}
                State::Item { edge, next } => items.push((*edge, *next)),
                State::Fork(ways) => open.extend(ways),
            }
        }
        items.sort_unstable();
        items
    }
}

struct Subsets<'a> {
    shapes: &'a Shapes,
    node: &'a Node<'a>,
    alike: &'a dyn Fn(usize, usize) -> bool,
    nfa: Nfa,
    sets: Pool<Vec<(usize, usize)>>,
}

impl Subsets<'_> {
    fn run(mut self, meter: &mut Meter) -> Result<Option<Automaton>, OverBudget> {
        let mut automaton = Vec::new();
        while let Some(items) = self.sets.get(automaton.len()).cloned() {
            meter.hold(64 * items.len())?;
            meter.work(items.len() * self.nfa.states.len())?;
            match self.by_kind(&items).or_else(|| self.by_value(&items)) {
                Some(row) if self.sets.len() < self.nfa.states.len() + MAX_STATES => {
                    automaton.push(row);
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(automaton))
    }

    fn by_kind(&mut self, items: &[(usize, usize)]) -> Option<Vec<Transition>> {
        let mut filters = BTreeMap::<Vec<_>, u16>::new();
        for bit in Kind::ALL.map(|kind| 1 << kind as u8) {
            let admits = |edge: usize| kinds(self.shapes, self.node.edges[edge].shape) & bit != 0;
            let candidates = items.iter().copied().filter(|&(edge, _)| admits(edge));
            *filters.entry(candidates.collect()).or_default() |= bit;
        }
        filters.remove(&Vec::new());
        self.row(filters.into_iter().map(|(items, bits)| (Letter::Kinds(bits), items)).collect())
    }

    fn by_value(&mut self, items: &[(usize, usize)]) -> Option<Vec<Transition>> {
        let mut values = BTreeMap::<_, Vec<_>>::new();
        for &item in items {
            for key in constant_keys(&self.shapes[self.node.edges[item.0].shape].form)? {
                values.entry(key).or_default().push(item);
            }
        }
        self.row(values.into_iter().map(|(key, items)| (Letter::Value(key), items)).collect())
    }

    /// A transition for each letter, if the candidates for each are alike.
    fn row(&mut self, letters: Vec<(Letter, Vec<(usize, usize)>)>) -> Option<Vec<Transition>> {
        let agree =
            |items: &[(usize, usize)]| items.iter().all(|it| (self.alike)(items[0].0, it.0));
        if !letters.iter().all(|(_, items)| agree(items)) {
            return None;
        }
        let row = letters.into_iter().map(|(on, items)| {
            let next = self.nfa.closure(items.iter().map(|&(_, next)| next).collect());
            Transition { on, edge: items[0].0, next: self.sets.intern(next) as usize }
        });
        Some(row.collect())
    }
}
