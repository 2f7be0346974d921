//! Deterministic top-down automata, one or up to 64 side by side.
//!
//! Each member has a state for the next node, and in each frame the cell of that node's later
//! children. A member that fails anywhere has failed for good, so one word tells which are alive.
//!
//! With the one rule `r -f-> (p, q)`, where `p` accepts the leaf `a` and `q` accepts `b`:
//!
//! | after | the next node's state | frames |
//! |---|---|---|
//! | | `r` | |
//! | `f` | `p` | `f`, with the cell of `q` |
//! | `a` | `q` | `f`, with no more cells |
//! | `b` | | none: the tree is complete |
//!
//! A symbol costs a lookup or two for each live member, and a frame two bytes for each member.

use super::Run;
use crate::{
    bytes::{
        self,
        strict::{put, u16_at},
    },
    image::{
        Image,
        ranked::{Cell, STARTS},
    },
};

/// In a frame, after the symbol: a cell for each member, in 16 bits.
const CELLS: usize = 2;

/// A state for each member; then in each frame the symbol, and a cell for each member.
pub(super) fn memory(image: &Image<'_>) -> (usize, usize) {
    (2 * image.width(), CELLS + 2 * image.width())
}

impl Run<'_> {
    pub(super) fn reset_members(&mut self) {
        self.alive = 0;
        for member in 0..self.image.width().min(64) {
            put(
                self.memory,
                2 * member,
                bytes::u16_at(self.image.section(STARTS), 2 * member).to_le_bytes(),
            );
            self.alive = self.alive << 1 | 1;
        }
    }

    /// Those live members that have a rule for `symbol` at the next node.
    pub(super) fn members_allowing(&self, symbol: u16) -> u64 {
        let has_rule = |&(member, _): &(usize, u64)| {
            self.image.step(u16_at(self.memory, 2 * member), symbol).state != Cell::REJECT
        };
        members(self.alive).filter(has_rule).fold(0, |set, (_, bit)| set | bit)
    }

    pub(super) fn step_members(&mut self, symbol: u16) -> bool {
        let alive = self.members_allowing(symbol);
        let Some((first, _)) = members(alive).next() else { return false };
        self.alive = alive;
        let is_leaf = self.image.arity(symbol) == 0;
        if is_leaf {
            // The members agree on the shape of the tree, so any one tells which nodes are done.
            while self.top > self.base
                && u16_at(self.memory, self.top - self.stride + CELLS + 2 * first) == Cell::END
            {
                self.top -= self.stride;
            }
            if self.top == self.base {
                return true;
            }
        } else {
            self.top += self.stride;
        }
        for (member, _) in members(alive) {
            let (state, rest) = (2 * member, self.top - self.stride + CELLS + 2 * member);
            let cell = match is_leaf {
                true => self.image.cell(u16_at(self.memory, rest)),
                false => self.image.step(u16_at(self.memory, state), symbol),
            };
            put(self.memory, state, cell.state.to_le_bytes());
            put(self.memory, rest, cell.rest.to_le_bytes());
        }
        true
    }
}

/// The number and the bit of each member of `set`.
fn members(set: u64) -> impl Iterator<Item = (usize, u64)> {
    let bits = core::iter::successors(Some(1u64), |bit| Some(bit << 1));
    bits.take_while(move |&bit| bit != 0 && bit <= set)
        .enumerate()
        .filter(move |(_, bit)| set & bit != 0)
}
