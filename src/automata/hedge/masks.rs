//! Choices whose branches have attributes in common, with the open branches as a mask.
//!
//! With an edge for each branch, an attribute that twenty branches allow would start twenty threads.
//! Instead each branch has a bit in the registers, which is set once the branch is ruled out. The
//! attribute then has one edge. It requires that one of its branches is still open, and rules out
//! all the others.
//!
//! ```text
//! (@k = "a", @x?, @y?) | (@k = "b", @x?) | @y?       the branches are the bits 0, 1 and 2
//!
//! edge      needs one of   rules out
//! @k = "a"  0              1, 2
//! @k = "b"  1              0, 2
//! @x        0, 1           2
//! @y        0, 2           1
//! ```
//!
//! Only a branch's *direct* attributes are merged: those that are in no further choice or
//! repetition, but may be optional. Any subset of them can be completed, so an open branch can
//! always be finished, and rejection stays earliest. An edge costs one op for each 32 branches.

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::ops::Range;

use hashbrown::HashMap;

use super::{
    NameSet, Need,
    glushkov::{Attribute, Branch, Positions, attribute_bit},
};
use crate::automata::word::{Bits, Effect, GuardId, Register};

/// A wider choice gets no mask, since each of its attributes would have to set many registers.
pub(super) const MAX_BRANCHES: usize = 256;

/// The numbers of the direct attributes of one choice. Its branches use the same bit for a name.
#[derive(Default)]
pub(super) struct SharedBits<'a> {
    /// Each with the last branch that has used it.
    numbers: HashMap<&'a NameSet, (u32, usize)>,
    /// The branch that is being read.
    pub branch: usize,
    /// Whether two branches have used one bit.
    pub is_shared: bool,
}

impl<'a> SharedBits<'a> {
    /// The number for an attribute with `names`, which is `unused` if they are new. A branch that
    /// has them twice gets none the second time.
    pub(super) fn number(&mut self, names: &'a NameSet, unused: u32) -> Option<u32> {
        let (number, user) = self.numbers.entry(names).or_insert((unused, usize::MAX));
        let last_user = core::mem::replace(user, self.branch);
        self.is_shared |= last_user < self.branch;
        (last_user != self.branch).then_some(*number)
    }
}

/// An attribute, and the branches that have it, by how much they need it.
struct Merged {
    attribute: Attribute,
    branches: [Vec<u32>; 3],
    /// Those that cannot be satisfied without it.
    required_by: Vec<u32>,
}

impl Positions<'_> {
    /// Gives `branches` a mask, and merges their attributes, which are the last ones. Returns the
    /// guard that the choice is satisfied, and for each branch the guard that it may be taken.
    pub(super) fn mask_branches(&mut self, branches: &[Branch]) -> (GuardId, Vec<GuardId>) {
        let first = self.attribute_bits;
        let all = first..first + branches.len() as u32;
        self.use_attribute_bit(all.end - 1);
        // For each branch, those that are ruled out once it has its required attributes.
        let mut ruled_out = vec![words(&all, []); branches.len()];
        for merged in self.merge_attributes(branches, first) {
            let owners = words(&all, merged.branches.iter().flatten().copied());
            let others = words(&all, all.clone()).into_iter().zip(owners);
            let others: Vec<_> =
                others.map(|(all, own)| Bits { mask: all.mask & !own.mask, ..all }).collect();
            for &branch in &merged.required_by {
                let known = ruled_out[(branch - first) as usize].iter_mut();
                known.zip(&others).for_each(|(known, other)| known.mask |= other.mask);
            }
            self.add_merged(merged, &all, &others);
        }
        let mut by_guard: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut enabled = Vec::new();
        for ((branch, number), ruled_out) in branches.iter().zip(all.clone()).zip(ruled_out) {
            let satisfied = branch.fragment.satisfied;
            by_guard.entry(satisfied).or_default().push(number);
            let mut tests = vec![satisfied, self.programs.equal(attribute_bit(number), 0)];
            // These tests always pass, but they show `top_down` that the branches exclude each other.
            tests.extend(ruled_out.iter().map(|&bits| self.programs.equal(bits, bits.mask)));
            enabled.push(self.programs.and(&tests));
        }
        let is_uniform = by_guard.len() == 1;
        let ways = Vec::from_iter(by_guard.into_iter().map(|(satisfied, numbers)| {
            // Some branch is always open.
            let is_open = if is_uniform { GuardId::TRUE } else { self.is_open(&all, &numbers) };
            self.programs.and(&[satisfied, is_open])
        }));
        (self.programs.or(&ways), enabled)
    }

    /// Removes the attributes of `branches`, and returns them with the equal direct ones as one.
    fn merge_attributes(&mut self, branches: &[Branch], first: u32) -> Vec<Merged> {
        let is_optional = branches.iter().any(Branch::needs_no_attribute);
        let mut attributes = self.attributes.drain(branches[0].attributes.start..);
        let (mut merged, mut places) = (Vec::new(), HashMap::new());
        for (branch, number) in branches.iter().zip(first..) {
            for attribute in attributes.by_ref().take(branch.attributes.len()) {
                let Attribute { leaf, need, is_direct, .. } = attribute;
                let place = if is_direct {
                    *places.entry(leaf).or_insert(merged.len())
                } else {
                    merged.len()
                };
                if place == merged.len() {
                    let (branches, required_by) = Default::default();
                    merged.push(Merged { attribute, branches, required_by });
                }
                if is_direct && need == Need::Always {
                    merged[place].required_by.push(number);
                }
                merged[place].branches[need.min(branch.need(is_optional)) as usize].push(number);
            }
        }
        merged
    }

    /// Adds an attribute that rules out `others`. A report names it as missing only while a branch
    /// that needs it is open, so each degree of need has an edge. Their guards exclude each other.
    fn add_merged(&mut self, merged: Merged, all: &Range<u32>, others: &[Bits]) {
        let Attribute { leaf, number, mut guard, mut effects, .. } = merged.attribute;
        effects.extend(others.iter().map(|&bits| Effect::Set(bits, bits.mask)));
        let is_everywhere = others.iter().all(|bits| bits.mask == 0);
        let mut needs = Vec::from([Need::Optional, Need::WithOthers, Need::Always]);
        needs.retain(|&need| !merged.branches[need as usize].is_empty());
        while let Some(need) = needs.pop() {
            let branches = &merged.branches[need as usize];
            let is_open = match is_everywhere && needs.is_empty() {
                true => GuardId::TRUE,
                false => self.is_open(all, branches),
            };
            let (own, effects) = (self.programs.and(&[guard, is_open]), effects.clone());
            self.attributes.push(Attribute { effects, ..Attribute::new(leaf, number, own, need) });
            if !needs.is_empty() {
                let is_closed = self.programs.not(is_open);
                guard = self.programs.and(&[guard, is_closed]);
            }
        }
    }

    /// The guard that one of the branches with these `numbers` is not ruled out.
    fn is_open(&mut self, all: &Range<u32>, numbers: &[u32]) -> GuardId {
        let words = words(all, numbers.iter().copied()).into_iter();
        let tests = Vec::from_iter(words.map(|bits| self.programs.differ(bits, bits.mask)));
        self.programs.or(&tests)
    }
}

/// The bits with these `numbers`, in each of the registers that hold `all`.
fn words(all: &Range<u32>, numbers: impl IntoIterator<Item = u32>) -> Vec<Bits> {
    let registers = all.start / 32..all.end.div_ceil(32);
    let blank = |word| Bits { register: Register::Seen(word), mask: 0 };
    let mut words = Vec::from_iter(registers.clone().map(blank));
    for number in numbers {
        words[(number / 32 - registers.start) as usize].mask |= attribute_bit(number).mask;
    }
    words
}
