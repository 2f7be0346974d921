//! The complement of a deterministic tree-walking automaton, by Sipser's backward search.
//!
//! A walker can reject by walking for ever, so its verdict cannot just be turned round. But the
//! configurations that lead to acceptance form a finite tree, in which each has its one successor
//! as its parent. Another walker can search that tree depth first, with no stack: it accepts if it
//! gets through without meeting the start.
//!
//! A configuration is a node and a state. Suppose that only "go up and accept", from the state `y`
//! at a first child, leads to acceptance. The search starts at the root, looks at each neighbour,
//! and finds that transition at the first child. It then lists the predecessors of `y` there. When
//! they are done, it takes the transition forwards to get back, and goes on with the next state.
//! For n states and arities up to r, the new walker has O(rn²) states.

use super::{Direction, View, Walking};
use crate::automata::{
    OverBudget, Pool,
    base::budget::{LOOKUP, Meter},
};

/// A state of the search. Each holds the old state whose predecessors are being listed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Search {
    /// At the configuration's node, about to look at a neighbour: 0 is the node itself, 1 its
    /// parent, and the children follow.
    Neighbour(u32, usize),
    /// At a neighbour, looking for a state, from this one on, that comes by this direction.
    Scan(u32, Direction, u32),
    Done,
}

impl Walking {
    /// A deterministic walker that always halts, and accepts what this deterministic one does not.
    pub(crate) fn complement(&self, meter: &mut Meter) -> Result<Self, OverBudget> {
        let mut states: Pool<Search> =
            [Search::Neighbour(self.accept, 0), Search::Done].into_iter().collect();
        let mut complement = Self::new(self.alphabet.clone(), 0, 1);
        let mut from = 0;
        while let Some(&search) = states.get(from as usize) {
            for view in Self::views(&self.alphabet) {
                meter.hold(400)?;
                if let Some((next, direction)) = self.search(search, view, meter)? {
                    complement.allow(view, from, states.intern(next), direction);
                }
            }
            from += 1;
        }
        Ok(complement)
    }

    fn search(
        &self,
        search: Search,
        view: View,
        meter: &mut Meter,
    ) -> Result<Option<(Search, Direction)>, OverBudget> {
        use Direction::{Down, Stay, Up};
        use Search::{Done, Neighbour, Scan};
        let is_root = view.place == 0;
        Ok(Some(match search {
            Done => return Ok(None),
            Neighbour(state, 0) if is_root && state == self.start => return Ok(None),
            Neighbour(state, 0) => (Scan(state, Stay, 0), Stay),
            Neighbour(state, 1) if is_root => (Neighbour(state, 2), Stay),
            Neighbour(state, 1) => (Scan(state, Down(view.place), 0), Up),
            Neighbour(state, next) if next - 1 <= self.alphabet.arity(view.symbol) => {
                (Scan(state, Up, 0), Down(next - 1))
            }
            Neighbour(state, _) if is_root && state == self.accept => (Done, Stay),
            // The old transition tells which scan this configuration was found by.
            Neighbour(state, _) => {
                let successor = self.moves.get(&(view, state)).and_then(|moves| moves.first());
                return Ok(successor.map(|&(to, direction)| (Scan(to, direction, state + 1), Stay)));
            }
            Scan(state, direction, least) => {
                for (&(_, from), moves) in self.moves.range((view, least)..=(view, u32::MAX)) {
                    meter.work(LOOKUP)?;
                    if moves.contains(&(state, direction)) {
                        return Ok(Some((Neighbour(from, 0), Stay)));
                    }
                }
                let next = match direction {
                    Stay => 1,
                    Down(_) => 2,
                    Up => view.place + 2,
                };
                (Neighbour(state, next), direction)
            }
        }))
    }
}
