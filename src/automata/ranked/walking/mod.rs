//! Tree-walking automata, and the ordinary automaton of one.
//!
//! A walker is at one node at a time. It sees the node's symbol and which child it is, and accepts
//! by being at the root in its accepting state. From outside, a subtree matters only by its
//! *summary*: in which states a walker that enters it can come out. Summaries are the states of a
//! deterministic bottom-up automaton.
//!
//! Take a walker that goes down to the leftmost leaf in the state `d`, and comes back up in `y` if
//! that is an `a`. As a first child, a subtree has one of two summaries: "entered in `d`, left in
//! `y`", or "never left". A node's summary follows from its symbol and its children's summaries, by
//! a search over the states at that node. With n states and arities up to r, there are at most
//! 2^(rn²+1) summaries. [`complement`] complements a deterministic walker.

mod complement;

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec,
    vec::Vec,
};

use crate::automata::{
    Alphabet, Automaton, Builder, OverBudget, State, Symbol,
    base::{
        budget::{LOOKUP, Meter},
        intern::Interner,
        lists::for_each_tuple,
    },
};

/// Where a walker goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Direction {
    Stay,
    Up,
    /// To the child with this number, from 1.
    Down(usize),
}

/// What a walker sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct View {
    pub symbol: Symbol,
    /// Which child the node is, from 1; 0 for the root.
    pub place: usize,
}

/// A tree-walking automaton. Its states are numbers.
#[derive(Debug)]
pub(crate) struct Walking {
    pub(crate) alphabet: Alphabet,
    pub(crate) start: u32,
    pub(super) accept: u32,
    pub(crate) moves: BTreeMap<(View, u32), BTreeSet<(u32, Direction)>>,
}

/// A subtree's place, a state in which it is entered, and one in which it can then be left. For
/// the root, the one passage leads from the start to acceptance.
type Passage = (usize, u32, u32);

impl Walking {
    pub(crate) fn new(alphabet: Alphabet, start: u32, accept: u32) -> Self {
        Self { alphabet, start, accept, moves: BTreeMap::new() }
    }

    /// Everything that a walker might see in a tree over `alphabet`.
    pub(super) fn views(alphabet: &Alphabet) -> impl Iterator<Item = View> + use<> {
        let widest = alphabet.symbols().map(|it| alphabet.arity(it)).max().unwrap_or(0);
        alphabet
            .symbols()
            .flat_map(move |symbol| (0..=widest).map(move |place| View { symbol, place }))
    }

    /// Adds a transition, unless it would leave the tree or come after the walk has ended.
    pub(crate) fn allow(&mut self, view: View, from: u32, to: u32, direction: Direction) {
        let is_possible = match direction {
            Direction::Stay => true,
            Direction::Up => view.place > 0,
            Direction::Down(child) => (1..=self.alphabet.arity(view.symbol)).contains(&child),
        };
        if is_possible && (from, view.place) != (self.accept, 0) {
            self.moves.entry((view, from)).or_default().insert((to, direction));
        }
    }

    /// Whether the walker never has a choice.
    pub(crate) fn is_deterministic(&self) -> bool {
        self.moves.values().all(|moves| moves.len() == 1)
    }

    /// A trimmed, bottom-up deterministic automaton for the same language.
    pub(crate) fn to_automaton(&self, meter: &mut Meter) -> Result<Automaton, OverBudget> {
        let entries = self.entries();
        let (mut summaries, mut builder) = (Interner::new(), Builder::default());
        let mut add = |summaries: &mut Interner<Passage>, symbol, children: &[State]| {
            let below: Vec<&[Passage]> = children.iter().map(|it| summaries.get(it.0)).collect();
            let mut summary = Vec::new();
            for &(place, entry) in &entries {
                let exits = self.exits(View { symbol, place }, entry, &below, meter)?;
                summary.extend(exits.into_iter().map(|exit| (place, entry, exit)));
                meter.afford(3 * size_of_val(&summary[..]))?;
            }
            let (state, is_new) = summaries.intern(&summary, meter)?;
            if is_new && matches!(summary[..], [(0, ..), ..]) {
                builder.add_final(State(state));
            }
            builder.add_metered(symbol, children, State(state), meter)
        };
        let (leaves, inner): (Vec<_>, Vec<_>) =
            self.alphabet.symbols().partition(|&it| self.alphabet.arity(it) == 0);
        leaves.into_iter().try_for_each(|leaf| add(&mut summaries, leaf, &[]))?;
        let mut known = Vec::new();
        while known.len() < summaries.len() as usize {
            known.push(State(known.len() as u32));
            let (older, newest) = known.split_at(known.len() - 1);
            for &symbol in &inner {
                // Each tuple is met once, by the first position that has the newest summary.
                let mut choices = vec![&known[..]; self.alphabet.arity(symbol)];
                for first in 0..choices.len() {
                    choices[first] = newest;
                    for_each_tuple(&choices, |children| add(&mut summaries, symbol, children))?;
                    choices[first] = older;
                }
            }
        }
        Ok(builder.build(self.alphabet.clone()).trim())
    }

    /// Each place, with each state in which a subtree there can be entered.
    fn entries(&self) -> BTreeSet<(usize, u32)> {
        let descents =
            self.moves.values().flatten().filter_map(|&(to, direction)| match direction {
                Direction::Down(child) => Some((child, to)),
                _ => None,
            });
        descents.chain([(0, self.start)]).collect()
    }

    /// The states in which a walker that is at a node in the state `entry` can leave it upwards.
    fn exits(
        &self,
        view: View,
        entry: u32,
        children: &[&[Passage]],
        meter: &mut Meter,
    ) -> Result<BTreeSet<u32>, OverBudget> {
        let (mut seen, mut exits, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![entry]);
        while let Some(state) = pending.pop() {
            meter.work(2 * LOOKUP)?;
            if !seen.insert(state) {
                continue;
            }
            if (state, view.place) == (self.accept, 0) {
                exits.insert(state);
            }
            for &(to, direction) in self.moves.get(&(view, state)).into_iter().flatten() {
                meter.work(LOOKUP)?;
                match direction {
                    Direction::Stay => pending.push(to),
                    Direction::Up => _ = exits.insert(to),
                    Direction::Down(child) => {
                        let all = children[child - 1];
                        let from = &all[all.partition_point(|it| (it.0, it.1) < (child, to))..];
                        let passages = from.iter().take_while(|it| (it.0, it.1) == (child, to));
                        pending.extend(passages.map(|passage| passage.2));
                    }
                }
            }
        }
        Ok(exits)
    }
}
