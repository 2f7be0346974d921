//! Doyen's top-down construction, for complements and for alternating automata alike.
//!
//! A new state is a set of obligations, each of which is an old state. On a symbol, each obligation
//! gives some *clauses*. A clause is a disjunction of atoms, and the atom (i, q) is met by passing
//! the obligation q to child i. A *tile* says which set each child gets. Fewer obligations are
//! never harder to meet, so only minimal tiles are needed, and those are the minimal hitting sets
//! of the clauses.
//!
//! To refute both `f(p,q) -> r` and `f(q,p) -> r`, the clauses are "(0,p) or (1,q)" and "(0,q) or
//! (1,p)". The minimal tiles are ({p,q}, {}), ({p}, {p}), ({q}, {q}) and ({}, {p,q}). Both the sets
//! and the tiles of one set can be exponentially many.

use alloc::{vec, vec::Vec};

use crate::automata::{
    Alphabet, Automaton, Builder, OverBudget, State, Symbol,
    base::{
        budget::{LOOKUP, Meter},
        hitting_sets::for_each_minimal_hitting_set,
        intern::Interner,
    },
};

/// A child's position, and an obligation for it.
pub(super) type Atom = (usize, State);

/// A conjunction of disjunctions of atoms.
#[derive(Debug, Default)]
pub(crate) struct Clauses {
    atoms: Vec<Atom>,
    ends: Vec<usize>,
}

impl Clauses {
    /// Adds a clause, whose atoms are distinct.
    pub fn push(&mut self, clause: impl IntoIterator<Item = Atom>) {
        self.atoms.extend(clause);
        self.ends.push(self.atoms.len());
    }
}

/// The trimmed automaton of the trees that meet all of `initial`. `ask` adds an obligation's
/// clauses on a symbol.
pub(super) fn tile(
    alphabet: &Alphabet,
    initial: &[State],
    meter: &mut Meter,
    ask: impl Fn(State, Symbol, &mut Clauses),
) -> Result<Automaton, OverBudget> {
    let mut sets = Interner::new();
    let mut builder = Builder::default();
    builder.add_final(State(sets.intern(initial, meter)?.0));
    let mut children = Vec::new();
    let mut next = 0;
    while next < sets.len() {
        let set = sets.get(next).to_vec();
        for symbol in alphabet.symbols() {
            meter.work(LOOKUP * set.len())?;
            let mut clauses = Clauses::default();
            for &state in &set {
                ask(state, symbol, &mut clauses);
                meter.afford(96 * (clauses.atoms.len() + clauses.ends.len()))?;
            }
            for_each_tile(&clauses, alphabet.arity(symbol), meter, |tile, meter| {
                children.clear();
                for child in tile {
                    children.push(State(sets.intern(child, meter)?.0));
                }
                builder.add_metered(symbol, &children, State(next), meter)
            })?;
        }
        next += 1;
    }
    Ok(builder.build(alphabet.clone()).trim())
}

/// Calls `visit` with each minimal tile that meets `clauses`: an ordered set for each child.
pub(in crate::automata) fn for_each_tile(
    Clauses { atoms, ends }: &Clauses,
    arity: usize,
    meter: &mut Meter,
    mut visit: impl FnMut(&[Vec<State>], &mut Meter) -> Result<(), OverBudget>,
) -> Result<(), OverBudget> {
    meter.work(LOOKUP * (2 * (atoms.len() + ends.len()) + arity + 1))?;
    let mut vertices = atoms.clone();
    vertices.sort_unstable();
    vertices.dedup();
    let numbers: Vec<usize> = atoms.iter().map(|it| vertices.partition_point(|v| v < it)).collect();
    let starts = [0].iter().chain(ends);
    let mut edges: Vec<&[usize]> = starts.zip(ends).map(|(&at, &end)| &numbers[at..end]).collect();
    edges.sort_unstable();
    edges.dedup();

    let mut tile = vec![Vec::new(); arity];
    for_each_minimal_hitting_set(vertices.len(), &edges, meter, |chosen, meter| {
        meter.work(4 * chosen.len())?;
        tile.iter_mut().for_each(Vec::clear);
        for &vertex in chosen {
            let (position, state) = vertices[vertex];
            tile[position].push(state);
        }
        tile.iter_mut().for_each(|child| child.sort_unstable());
        visit(&tile, meter)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::Budget;

    /// The rules of Doyen's L_3 from `q1`: one child is in `q2`, and the other in any state.
    #[test]
    fn the_minimal_tiles_of_cousins() {
        let all: Vec<State> = (0..5).map(State).collect();
        let mut clauses = Clauses::default();
        for &any in &all {
            clauses.push([(0, all[2]), (1, any)]);
            clauses.push([(0, any), (1, all[2])]);
        }
        let meter = &mut Meter::new("the top-down complement", Budget::DEFAULT);
        let mut tiles = Vec::new();
        let collect = |tile: &[Vec<State>], _: &mut Meter| {
            tiles.push(tile.to_vec());
            Ok(())
        };
        for_each_tile(&clauses, 2, meter, collect).unwrap();
        tiles.sort();
        assert_eq!(
            tiles,
            [[vec![], all.clone()], [all.clone(), vec![]], [vec![all[2]], vec![all[2]]]]
        );
    }
}
