//! The word automaton of an array, by partial derivatives of its [suffixes](super::suffixes).
//!
//! A *move* is a test on the next item, with the suffix that must hold after it. In
//! `[? 1, uint]` the first entry gives nothing back, so the start has these two:
//!
//! | item | then |
//! |---|---|
//! | `1` | a `uint`, and the end |
//! | `uint` and not `1` | the end |
//!
//! Each move is a position of the automaton. Only a negation splits tests, and only those that may
//! overlap. So an array whose next item tells its next entry has one position for each entry. In
//! general there can be exponentially many, which the budget bounds.

use alloc::{collections::BTreeMap, format, rc::Rc, vec, vec::Vec};

use hashbrown::HashMap;

use super::suffixes::{Suffix, SuffixId, Suffixes};
use crate::{
    automata::Pool,
    constraint::{Id, Node, Position, Positions},
    schema::cddl::{Built, group::Group, limit, types::Types},
};

/// Each takes a bit of an open array's memory, and time for each item.
const MAX_POSITIONS: usize = 4096;

type Move = (Id, SuffixId);

/// A suffix, by what it asks of its first item.
struct State {
    /// One of these must be taken.
    moves: Vec<Move>,
    accepts_end: bool,
}

struct Derivatives<'t> {
    suffixes: Suffixes<'t>,
    states: HashMap<SuffixId, Rc<State>>,
}

/// The item is an array whose items `group` matches.
pub(super) fn formula(types: &mut Types, group: &Rc<Group>) -> Built {
    let mut derivatives = Derivatives { suffixes: Suffixes::new(types), states: HashMap::new() };
    let start = derivatives.suffixes.whole(group)?;
    let start = derivatives.state(start)?;
    let mut moves = Pool::<Move>::default();
    let first = start.moves.iter().map(|&it| moves.intern(it)).collect();
    let mut positions = Vec::new();
    while let Some(&(item, rest)) = moves.get(positions.len()) {
        if moves.len() > MAX_POSITIONS {
            let what = format!("the limit of {MAX_POSITIONS} positions in its automaton");
            return Err(limit(format!("this array is past {what}")));
        }
        let state = derivatives.state(rest)?;
        derivatives.suffixes.types.hold(8 * state.moves.len())?;
        let follow = state.moves.iter().map(|&it| moves.intern(it)).collect();
        positions.push(Position { item, follow, is_last: state.accepts_end });
    }
    let word = trim(Positions { positions, first, accepts_empty: start.accepts_end });
    let is_void = word.first.is_empty() && !word.accepts_empty;
    Ok(if is_void { Id::FALSE } else { types.constraints.add(Node::Word(word)) })
}

impl Derivatives<'_> {
    /// Derives `id` after its operands. A long sequence of options chains them, hence the stack.
    fn state(&mut self, id: SuffixId) -> Built<Rc<State>> {
        let mut stack = vec![id];
        while let Some(&top) = stack.last() {
            let (height, operands) = (stack.len(), self.suffixes.operands(top));
            stack.extend(operands.iter().filter(|&it| !self.states.contains_key(it)));
            self.suffixes.types.work(1 + operands.len())?;
            if stack.len() == height {
                stack.pop();
                if !self.states.contains_key(&top) {
                    let state = self.derive(top)?;
                    self.suffixes.types.hold(64 + size_of_val(&state.moves[..]))?;
                    self.states.insert(top, Rc::new(state));
                }
            }
        }
        Ok(self.states[&id].clone())
    }

    fn derive(&mut self, id: SuffixId) -> Built<State> {
        let operands = self.suffixes.operands(id).to_vec();
        let mut states = operands.iter().map(|it| &self.states[it]);
        let (moves, accepts_end) = match *self.suffixes.get(id) {
            Suffix::End => (Vec::new(), true),
            Suffix::Item(item, rest) => (vec![(item, rest)], false),
            Suffix::Or(_) | Suffix::Loop(_) => {
                let moves = states.clone().flat_map(|state| &state.moves).copied().collect();
                (moves, states.any(|state| state.accepts_end))
            }
            Suffix::And(_) => {
                let accepts_end = states.all(|state| state.accepts_end);
                (self.conjunction(operands)?, accepts_end)
            }
            Suffix::Not(operand) => {
                let accepts_end = !self.states[&operand].accepts_end;
                (self.conjunction(vec![id])?, accepts_end)
            }
        };
        Ok(State { moves: self.merge(moves)?, accepts_end })
    }

    /// Negations come last, when the tests are narrow and seldom have to be split.
    fn conjunction(&mut self, mut operands: Vec<SuffixId>) -> Built<Vec<Move>> {
        operands.sort_by_key(|&id| matches!(self.suffixes.get(id), Suffix::Not(_)));
        let mut moves = vec![(Id::TRUE, SuffixId::ANY)];
        for operand in operands {
            let mut narrowed = Vec::new();
            for (item, rest) in moves {
                let further = match *self.suffixes.get(operand) {
                    Suffix::Not(negated) => self.avoiding(item, &self.states[&negated].clone())?,
                    _ => self.following(item, &self.states[&operand].clone())?,
                };
                self.suffixes.types.hold(size_of_val(&further[..]))?;
                let both = |(item, also)| (item, self.suffixes.and(&[rest, also]));
                narrowed.extend(further.into_iter().map(both));
            }
            moves = narrowed;
            moves.retain(|&(_, rest)| rest != SuffixId::NONE);
        }
        Ok(moves)
    }

    /// The moves of `state` on an `item`.
    fn following(&mut self, item: Id, state: &State) -> Built<Vec<Move>> {
        let mut moves = Vec::new();
        for &(test, rest) in &state.moves {
            moves.extend(self.overlap(item, test)?.map(|both| (both, rest)));
        }
        Ok(moves)
    }

    /// The moves of the negation of `state` on an `item`: each of its moves must fail, now or later.
    fn avoiding(&mut self, item: Id, state: &State) -> Built<Vec<Move>> {
        let mut cases = vec![(item, SuffixId::NONE)];
        for &(test, rest) in &state.moves {
            for index in 0..cases.len() {
                let (item, rests) = cases[index];
                let Some(inside) = self.overlap(item, test)? else { continue };
                let outside = self.overlap(item, !test)?;
                let inside = if outside.is_some() { inside } else { item };
                cases[index] = (inside, self.suffixes.or(&[rests, rest]));
                cases.extend(outside.map(|outside| (outside, rests)));
            }
        }
        Ok(cases.into_iter().map(|(item, rests)| (item, self.suffixes.not(rests))).collect())
    }

    /// The items that are both `a` and `b`, unless there are plainly none.
    fn overlap(&mut self, a: Id, b: Id) -> Built<Option<Id>> {
        let types = &mut *self.suffixes.types;
        types.check()?;
        let both = if types.are_disjoint(a, b) { Id::FALSE } else { types.all([a, b]) };
        Ok(Some(both).filter(|&both| both != Id::FALSE))
    }

    /// Makes one move of all that lead to the same suffix.
    fn merge(&mut self, moves: Vec<Move>) -> Built<Vec<Move>> {
        self.suffixes.types.work(moves.len())?;
        let mut tests = BTreeMap::<_, Vec<_>>::new();
        for (item, rest) in moves {
            if item != Id::FALSE && rest != SuffixId::NONE {
                tests.entry(rest).or_default().push(item);
            }
        }
        Ok(tests.into_iter().map(|(rest, items)| (self.suffixes.types.any(items), rest)).collect())
    }
}

/// Drops the positions from which no end can be reached, so that an array is rejected at once.
fn trim(mut word: Positions) -> Positions {
    let mut sources = vec![Vec::new(); word.positions.len()];
    for (index, position) in word.positions.iter().enumerate() {
        position.follow.iter().for_each(|&next| sources[next as usize].push(index));
    }
    let mut live: Vec<_> = (0..sources.len()).filter(|&it| word.positions[it].is_last).collect();
    let mut is_live = vec![false; sources.len()];
    while let Some(index) = live.pop() {
        is_live[index] = true;
        live.append(&mut sources[index]);
    }
    let mut kept = 0..;
    let numbers: Vec<_> = is_live.iter().map(|&is| if is { kept.next() } else { None }).collect();
    let renumber = |all: &[u32]| all.iter().filter_map(|&old| numbers[old as usize]).collect();
    word.first = renumber(&word.first);
    word.positions = (word.positions.iter().zip(is_live).filter(|&(_, is_live)| is_live))
        .map(|(position, _)| Position { follow: renumber(&position.follow), ..*position })
        .collect();
    word
}
