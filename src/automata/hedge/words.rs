//! Word automata for content models.
//!
//! A letter is a leaf of an expression together with a program. Two moves with the same letter do
//! the same to the registers, so the textbook constructions hold as they are.

use alloc::{vec, vec::Vec};

use super::{ExprId, Pool, ProgramId, Programs, refine::refine};

/// A transition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Move {
    /// An element, a wide choice of elements, text or a value. See also [`Self::link`].
    pub leaf: ExprId,
    pub program: ProgramId,
    pub to: u32,
}

impl Move {
    /// A move that reads nothing: its state has all the moves of the state `to` as well. A state has
    /// at most one, the first state has none, and they form no cycle.
    pub(super) fn link(to: u32) -> Self {
        Self { leaf: ExprId::EMPTY, program: ProgramId::ALWAYS, to }
    }

    pub(super) fn is_link(&self) -> bool {
        self.leaf == ExprId::EMPTY
    }
}

/// A state.
#[derive(Clone)]
pub(super) struct Spot {
    /// In the order of the content model.
    pub moves: Vec<Move>,
    /// What it takes to stop here; its effects clear the registers in use.
    pub exit: ProgramId,
}

impl Spot {
    /// The state that its link leads to.
    pub(super) fn link(&self) -> Option<usize> {
        self.moves.iter().find(|step| step.is_link()).map(|step| step.to as usize)
    }
}

/// A word automaton that starts in its first state.
#[derive(Clone)]
pub(super) struct Words(pub Vec<Spot>);

impl Default for Words {
    fn default() -> Self {
        Self(vec![Spot { moves: Vec::new(), exit: ProgramId::NEVER }])
    }
}

impl Words {
    /// Adds a state with no way out yet.
    pub(super) fn add_state(&mut self) -> u32 {
        self.0.extend(Self::default().0);
        self.0.len() as u32 - 1
    }

    /// The moves of `state`, with those that it has by links.
    pub(super) fn all_moves(&self, state: usize) -> impl Iterator<Item = &Move> {
        let chain = core::iter::successors(Some(state), |&state| self.0[state].link());
        chain.flat_map(|state| &self.0[state].moves).filter(|step| !step.is_link())
    }

    /// A small automaton for the same words: deterministic, unless that makes it much larger.
    pub(super) fn reduced(self, programs: &mut Programs) -> Self {
        if let [Spot { moves, .. }] = &self.0[..]
            && moves.is_empty()
        {
            return self;
        }
        self.determinized(programs).unwrap_or(self).minimized()
    }

    fn determinized(&self, programs: &mut Programs) -> Option<Self> {
        let size: usize = self.0.iter().map(|spot| spot.moves.len()).sum();
        let mut steps_left = 4 * size + 1024;
        let mut subsets: Pool<Vec<u32>> = [vec![0]].into_iter().collect();
        let mut spots = Vec::new();
        while let Some(subset) = subsets.get(spots.len()) {
            let members = || subset.iter().map(|&member| &self.0[member as usize]);
            let exit = programs.either_exit(&members().map(|spot| spot.exit).collect::<Vec<_>>());
            let mut moves: Vec<_> =
                members().flat_map(|spot| spot.moves.iter().copied()).zip(0u32..).collect();
            steps_left = steps_left.checked_sub(moves.len())?;
            moves.sort();
            let same_letter = |a: &(Move, u32), b: &(Move, u32)| {
                (a.0.leaf, a.0.program) == (b.0.leaf, b.0.program)
            };
            let mut groups: Vec<_> = moves.chunk_by(same_letter).collect();
            groups.sort_by_key(|group| group[0].1);
            let mut targets = Vec::new();
            let mut latest = 0;
            let merge = |group: &[(Move, u32)]| {
                targets.clear();
                targets.extend(group.iter().map(|(step, _)| step.to));
                targets.dedup();
                // The elements of a choice all lead to one state.
                if subsets[latest as usize] != targets {
                    latest =
                        subsets.find(&targets).unwrap_or_else(|| subsets.intern(targets.clone()));
                }
                Move { to: latest, ..group[0].0 }
            };
            spots.push(Spot { moves: groups.into_iter().map(merge).collect(), exit });
        }
        Some(Self(spots))
    }

    fn minimized(self) -> Self {
        let moves_of = |moves: &[Move], classes: &[u32]| -> Vec<Move> {
            moves.iter().map(|step| Move { to: classes[step.to as usize], ..*step }).collect()
        };
        // Renaming seldom disturbs this order, and then sorting again is one pass.
        let mut sorted: Vec<_> = self.0.iter().map(|spot| spot.moves.clone()).collect();
        sorted.iter_mut().for_each(|moves| moves.sort());
        // Only the size of a content model is paid for, and many can share one long chain.
        let most_steps = 16 * sorted.iter().map(|moves| 1 + moves.len()).sum::<usize>();
        let (classes, firsts) = refine(self.0.len(), most_steps, |state, classes| {
            let mut moves = moves_of(&sorted[state], classes);
            moves.sort_unstable();
            ((self.0[state].exit, moves), self.0[state].moves.len())
        });
        let spot = |state: usize| Spot {
            moves: moves_of(&self.0[state].moves, &classes),
            exit: self.0[state].exit,
        };
        Self(firsts.into_iter().map(spot).collect())
    }
}
