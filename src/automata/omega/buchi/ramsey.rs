//! Büchi's complement, by transition profiles.
//!
//! The *profile* of a finite word says between which states it has a run, and whether through an
//! accepting edge. By Ramsey's theorem each infinite word splits into a prefix and pieces that all
//! have one profile `t`, with `tt = t`. Let the prefix lead to the set `S` of states, which `t` keeps.
//! The word is rejected exactly if `t` has no accepting loop on a state of `S`.
//!
//! So the complement follows the subsets, guesses such a `t`, and then accepts at the end of each
//! piece. For "infinitely many `a`" with one state, `t` is the profile of `!a`. A piece may have
//! fewer runs than `t`, so only the greatest `t` are guessed. There are up to 3^(n²) profiles.

use alloc::{collections::BTreeMap, vec, vec::Vec};

use super::Buchi;
use crate::automata::{
    OverBudget, Pool,
    omega::{
        graph::{Edge, Graph, weight},
        label::Context,
    },
};

/// For each pair of states that the word joins, whether it can do so through an accepting edge.
type Profile = BTreeMap<[usize; 2], bool>;

/// The automaton of the profiles of the runs from one set of states.
struct Pieces {
    graph: Graph<()>,
    /// The profile of each state.
    profiles: Vec<Profile>,
    /// The states whose profiles are worth guessing.
    rejecting: Vec<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum State {
    Prefix(usize),
    Piece { set: usize, guess: usize, at: usize },
}

impl Buchi {
    pub fn complement_by_profiles(&self, cx: &mut Context) -> Result<Self, OverBudget> {
        let (prefixes, sets) = self.subsets(cx)?;
        let pieces = sets.iter().map(|set| self.pieces(set, cx)).collect::<Result<Vec<_>, _>>()?;
        Self::explore(State::Prefix(0), cx, |state, cx| {
            let mut edges = Vec::new();
            match *state {
                State::Prefix(set) => {
                    for &Edge { label, target: set, .. } in &prefixes.rows[set] {
                        let guesses = pieces[set].rejecting.iter();
                        let next = guesses.map(|&guess| State::Piece { set, guess, at: 0 });
                        let next = next.chain([State::Prefix(set)]);
                        edges.extend(next.map(|next| Edge::new(label, false, next)));
                    }
                }
                State::Piece { set, guess, at } => {
                    let Pieces { graph, profiles, .. } = &pieces[set];
                    for &Edge { label, target, .. } in &graph.rows[at] {
                        cx.meter.work(4 * profiles[target].len())?;
                        edges.push(Edge::new(
                            label,
                            false,
                            State::Piece { set, guess, at: target },
                        ));
                        if is_within(&profiles[target], &profiles[guess]) {
                            edges.push(Edge::new(label, true, State::Piece { set, guess, at: 0 }));
                        }
                    }
                }
            }
            Ok(edges)
        })
    }

    fn pieces(&self, set: &[usize], cx: &mut Context) -> Result<Pieces, OverBudget> {
        let mut profiles = Vec::new();
        let empty_word = Profile::from_iter(set.iter().map(|&state| ([state; 2], false)));
        let graph = Graph::explore(empty_word, cx, |profile, cx| {
            profiles.push(profile.clone());
            let ends = Pool::from_iter(profile.keys().map(|&[_, end]| end)).to_vec();
            let mut edges = vec![];
            for (label, taken) in self.letters(&ends, cx)? {
                cx.meter.work(profile.len() * taken.len())?;
                let letter = taken.iter().map(|(from, edge)| ([*from, edge.target], edge.colour));
                edges.push(Edge::new(label, (), compose(profile, letter)));
            }
            Ok(edges)
        })?;
        let mut rejecting: Vec<usize> = Vec::new();
        for (state, profile) in profiles.iter().enumerate() {
            cx.meter.work(weight(profile) + profile.len() * (profile.len() + rejecting.len()))?;
            let is_rejecting = profile.iter().all(|(&[from, to], &accepts)| {
                set.binary_search(&to).is_ok() && !(accepts && from == to)
            });
            if is_rejecting
                && compose(profile, profile.iter().map(|(&pair, &it)| (pair, it))) == *profile
                && !rejecting.iter().any(|&other| is_within(profile, &profiles[other]))
            {
                rejecting.retain(|&other| !is_within(&profiles[other], profile));
                rejecting.push(state);
            }
        }
        Ok(Pieces { graph, profiles, rejecting })
    }
}

/// The profile of one word followed by another.
fn compose(first: &Profile, second: impl Iterator<Item = ([usize; 2], bool)> + Clone) -> Profile {
    let mut both = Profile::new();
    for (&[from, middle], &accepts) in first {
        for ([_, to], also) in second.clone().filter(|&([start, _], _)| start == middle) {
            *both.entry([from, to]).or_default() |= accepts || also;
        }
    }
    both
}

fn is_within(small: &Profile, large: &Profile) -> bool {
    small.iter().all(|(pair, accepts)| large.get(pair) >= Some(accepts))
}
