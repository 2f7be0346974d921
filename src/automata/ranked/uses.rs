//! An index of an automaton's rules by their children.
//!
//! Rules are stored by target, but a search from the leaves up asks the opposite: now that this
//! state is reached, which rules may apply? The rule `f(p,q) -> r` is a [`Use`] of `p` at position
//! 0 and of `q` at position 1. The index takes linear time to build.

use alloc::vec::Vec;
use core::cmp::Ordering;

use crate::automata::{Automaton, Rule, State, Symbol, base::lists::Lists};

/// A place where a state is a child in a rule.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Use {
    rule: u32,
    position: u32,
}

impl Use {
    /// The index of the rule.
    pub fn rule(self) -> usize {
        self.rule as usize
    }

    /// Which child, from 0.
    pub fn position(self) -> usize {
        self.position as usize
    }

    /// The items to try for each of `rule`'s children, after one was added to the list of the state
    /// that is used here. This position gets only the new item, and earlier positions do not get
    /// it. So over all uses of the state, each tuple with the new item comes up exactly once
    /// (semi-naive evaluation).
    pub fn fresh_choices<'l, T>(self, rule: Rule<'_>, lists: &'l [Vec<T>]) -> Vec<&'l [T]> {
        let state = rule.children[self.position()];
        let choices = rule.children.iter().enumerate().map(|(position, &child)| {
            let list = lists[child.index()].as_slice();
            match position.cmp(&self.position()) {
                Ordering::Equal => &list[list.len() - 1..],
                Ordering::Less if child == state => &list[..list.len() - 1],
                _ => list,
            }
        });
        choices.collect()
    }
}

impl Automaton {
    /// For each state, where it is a child.
    pub(crate) fn uses(&self) -> Lists<Use> {
        let entries = self.rules().zip(0..).flat_map(|(found, rule)| {
            let place =
                move |(child, position): (&State, _)| (child.index(), Use { rule, position });
            found.children.iter().zip(0..).map(place)
        });
        Lists::new(self.state_count(), entries)
    }

    /// For each symbol, the numbers of the states that it reaches as a leaf.
    pub(crate) fn leaves(&self) -> Lists<u32> {
        let leaves = self.rules().filter(|rule| rule.children.is_empty());
        Lists::new(self.alphabet().len(), leaves.map(|rule| (rule.symbol.index(), rule.target.0)))
    }

    /// As [`Self::uses`], with each state's ordered by [`Self::slot`].
    pub(super) fn uses_by_symbol(&self) -> Lists<Use> {
        let mut uses = self.uses();
        uses.sort_each_by_key(|&place| self.slot(place));
        uses
    }

    /// The symbol and the position of a use.
    pub(crate) fn slot(&self, place: Use) -> (Symbol, usize) {
        (self.rule(place.rule()).symbol, place.position())
    }

    /// Those of one state's ordered uses that are at `slot`.
    pub(super) fn uses_like<'u>(&self, uses: &'u [Use], slot: (Symbol, usize)) -> &'u [Use] {
        let uses = &uses[uses.partition_point(|&place| self.slot(place) < slot)..];
        &uses[..uses.partition_point(|&place| self.slot(place) == slot)]
    }
}
