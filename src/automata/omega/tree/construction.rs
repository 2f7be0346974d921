//! Exploring the reachable states of a new automaton, from the root down.
//!
//! A construction names what it must remember by a *key*, such as a pair of states. A step to a key
//! has a priority, so a new state is a key with a priority. The states of one key have the same
//! rules, which are worked out once and copied at the end.

use alloc::vec::Vec;
use core::hash::Hash;

use super::TreeAutomaton;
use crate::automata::{
    Alphabet, Builder, Meter, OverBudget, Pool, State, Symbol, base::budget::LOOKUP,
};

/// An automaton that is being built.
pub(super) struct Construction<K> {
    pub keys: Pool<K>,
    /// The number of each state's key, and its priority.
    states: Pool<(u32, u32)>,
    /// The rules so far. Their targets are the numbers of keys, and their children are states.
    by_key: Builder,
    /// How many keys have been visited.
    visited: u32,
}

impl<K: Clone + Eq + Hash> Construction<K> {
    pub fn new() -> Self {
        let (keys, states) = (Pool::default(), Pool::default());
        Self { keys, states, by_key: Builder::default(), visited: 0 }
    }

    /// The state for `key` and `priority`. The key holds `bytes` on the heap.
    pub fn state(
        &mut self,
        (key, priority): (K, u32),
        bytes: usize,
        meter: &mut Meter,
    ) -> Result<State, OverBudget> {
        meter.work(4 * LOOKUP + bytes)?;
        let (keys, states) = (self.keys.len(), self.states.len());
        let state = self.states.intern((self.keys.intern(key), priority));
        if self.keys.len() > keys {
            meter.hold(64 + 2 * (size_of::<K>() + bytes))?;
            self.by_key.add_state();
        }
        meter.hold(64 * (self.states.len() - states))?;
        Ok(State(state))
    }

    /// Lets a run begin in `state`.
    pub fn add_initial(&mut self, state: State) {
        self.by_key.add_final(state);
    }

    /// The next key that needs its rules.
    pub fn visit(&mut self) -> Option<K> {
        let key = self.keys.get(self.visited as usize)?;
        self.visited += 1;
        Some(key.clone())
    }

    /// Adds a rule for the key that is being visited.
    pub fn add_rule(
        &mut self,
        symbol: Symbol,
        children: &[State],
        meter: &mut Meter,
    ) -> Result<(), OverBudget> {
        self.by_key.add_metered(symbol, children, State(self.visited - 1), meter)
    }

    /// The automaton, once all keys have been visited.
    pub fn finish(
        &mut self,
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Result<TreeAutomaton, OverBudget> {
        let by_key = core::mem::take(&mut self.by_key).build(alphabet.clone());
        let (mut builder, mut priorities) = (Builder::default(), Vec::new());
        self.states.iter().for_each(|_| _ = builder.add_state());
        by_key.final_states().iter().for_each(|&state| builder.add_final(state));
        for (&(key, priority), state) in self.states.iter().zip(0..) {
            priorities.push(priority);
            for rule in by_key.rules_to(State(key)) {
                builder.add_metered(rule.symbol, rule.children, State(state), meter)?;
            }
        }
        Ok(TreeAutomaton { rules: builder.build(alphabet.clone()), priorities })
    }
}
