//! From alternating automata to nondeterministic ones.
//!
//! A transition of an alternating automaton goes to several states at once, and every path of a run
//! must be accepting. A nondeterministic automaton guesses one transition for each state in play.
//!
//! For Büchi's condition it also keeps the states that *owe* an accepting edge (Miyano and Hayashi).
//! When none does, it accepts, and all owe again. If 0 goes to 0 and 1 and accepts, and 1 waits for
//! `a`, then 1 owes until each `a`. That takes at most 3^n states.
//!
//! Any other condition is first made a parity condition, where one transition for each state is still
//! enough. A Büchi automaton can guess a rejecting path through the chosen transitions, and
//! [Safra trees](SafraTree) show that it finds none.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec,
    vec::Vec,
};
use core::{hash::Hash, ops::Range};

use super::{
    SafraTree,
    buchi::Buchi,
    graph::{
        Edge, Graph,
        condition::{Condition, Marks},
        weight,
    },
    label::{Context, Label},
    parity::Parity,
};
use crate::automata::{OverBudget, Pool, base::budget::LOOKUP};

/// An alternating automaton whose first letter is a dummy: the transitions of state 0 are the starts.
pub(super) struct Alternating {
    /// Has an edge for each target of each transition.
    pub graph: Graph<Marks>,
    /// For each state, the edges of each transition. There is at least one.
    pub transitions: Vec<Vec<Range<usize>>>,
    pub condition: Condition,
}

/// The same with a parity condition.
struct Game<'a> {
    graph: Parity,
    transitions: Vec<&'a [Range<usize>]>,
}

impl Alternating {
    /// The graph without its dummy letter, if no transition has several targets.
    fn existential(&self, cx: &mut Context) -> Result<Option<Graph<Marks>>, OverBudget> {
        let is_existential = self.transitions.iter().flatten().all(|edges| edges.len() == 1);
        is_existential.then(|| self.graph.after_first_letter(cx)).transpose()
    }

    pub fn to_buchi(&self, cx: &mut Context) -> Result<Buchi, OverBudget> {
        if let Some(graph) = self.existential(cx)? {
            return graph.to_buchi(&self.condition, cx)?.simplify(cx);
        }
        let (graph, originals) = self.graph.to_parity(&self.condition, cx)?;
        // In the dual, odd is accepting. So the priorities 0 and 1 alone are Büchi's condition.
        let graph = graph.recolour(|_, it| it.colour + 1).with_fewest_priorities(&mut cx.meter)?;
        let transitions = originals.iter().map(|&state| &*self.transitions[state]).collect();
        let game = Game { graph, transitions };
        let buchi = match game.graph.greatest_priority() {
            0 | 1 => game.breakpoints(cx)?,
            _ => game.without_even_paths(cx)?.normalize(cx)?.to_buchi(cx)?,
        };
        buchi.after_first_letter(cx)?.simplify(cx)
    }

    pub fn to_parity(&self, cx: &mut Context) -> Result<Parity, OverBudget> {
        match self.existential(cx)? {
            Some(graph) if graph.is_deterministic(cx)? => {
                graph.to_parity(&self.condition, cx)?.0.minimize(cx)
            }
            _ => self.to_buchi(cx)?.determinize(cx),
        }
    }
}

impl Game<'_> {
    /// Accepts if each path sees priority 1 infinitely often.
    fn breakpoints(&self, cx: &mut Context) -> Result<Buchi, OverBudget> {
        // For each state in play, whether it owes.
        Buchi::explore(BTreeMap::from([(0, true)]), cx, |level, cx| {
            let choices = self.choices(level.keys().copied(), cx, |next, state, edges| {
                let next: &mut BTreeMap<usize, bool> = next;
                for edge in &self.graph.rows[state][edges] {
                    *next.entry(edge.target).or_default() |= level[&state] && edge.colour == 0;
                }
            })?;
            let edge = |(mut next, label): (BTreeMap<usize, bool>, Label)| {
                let accepts = next.values().all(|owes| !owes);
                next.values_mut().for_each(|owes| *owes |= accepts);
                Edge::new(label, accepts, next)
            };
            Ok(choices.into_iter().map(edge).collect())
        })
    }

    /// Accepts if on no path the greatest recurring priority is even. It is nondeterministic.
    fn without_even_paths(&self, cx: &mut Context) -> Result<Parity, OverBudget> {
        // The Büchi automaton's states: one of ours, and maybe a guess of that priority.
        let guesses = (0..=self.graph.greatest_priority()).step_by(2).map(Some).chain([None]);
        let all =
            (0..self.graph.len()).flat_map(|state| guesses.clone().map(move |it| (state, it)));
        cx.meter.hold(48 * self.graph.len() * guesses.clone().count())?;
        let paths = Pool::from_iter(all);
        let find = |state, guess| paths.find(&(state, guess));
        Parity::explore(SafraTree::new(find(0, None)), cx, |tree, cx| {
            let states = BTreeSet::from_iter(tree.states().map(|it| paths[it as usize].0));
            let choices = self.choices(states.into_iter(), cx, |chosen, state, edges| {
                BTreeMap::insert(chosen, state, (edges.start, edges.end));
            })?;
            cx.meter.work(choices.len() * 16 * tree.size())?;
            let edge = |(chosen, label): (BTreeMap<usize, (usize, usize)>, Label)| {
                let (next, priority) = tree.step(paths.len() as u32, |path| {
                    let (state, guess) = paths[path as usize];
                    let (start, end) = chosen[&state];
                    let mut successors = vec![];
                    for &Edge { colour, target, .. } in &self.graph.rows[state][start..end] {
                        let follows =
                            |it: &_| guess.is_none() || *it == guess && guess >= Some(colour);
                        let next =
                            guesses.clone().filter(follows).filter_map(|it| find(target, it));
                        successors.extend(next.map(|next| (next, guess == Some(colour))));
                    }
                    successors
                });
                Edge::new(label, priority + 1, next)
            };
            Ok(choices.into_iter().map(edge).collect())
        })
    }

    /// What `add` makes of each way to pick a transition for each of `states`, with its letters.
    fn choices<T: Clone + Default + Ord + Hash>(
        &self,
        states: impl Iterator<Item = usize>,
        cx: &mut Context,
        add: impl Fn(&mut T, usize, Range<usize>),
    ) -> Result<BTreeMap<T, Label>, OverBudget> {
        let mut choices = BTreeMap::from([(T::default(), Label::TRUE)]);
        for state in states {
            for (choice, letters) in core::mem::take(&mut choices) {
                for edges in self.transitions[state] {
                    let label = cx.and(letters, self.graph.rows[state][edges.start].label)?;
                    if label != Label::FALSE {
                        let mut longer = choice.clone();
                        add(&mut longer, state, edges.clone());
                        cx.meter.work(8 * LOOKUP + weight(&longer))?;
                        cx.meter.afford(choices.len() * (256 + 2 * weight(&longer)))?;
                        let known = choices.entry(longer).or_insert(Label::FALSE);
                        *known = cx.or(*known, label)?;
                    }
                }
            }
        }
        Ok(choices)
    }
}
