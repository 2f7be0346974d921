//! Parity automata on infinite trees.
//!
//! The rules are those of a ranked automaton, read from the root down, and each state has a
//! priority. A run accepts if, on each of its infinite paths, the greatest priority that recurs is
//! even. Symbols have any arity, so a tree may have leaves too, and each needs a rule.
//!
//! | module | holds |
//! |---|---|
//! | [`emptiness`] | the game on states and rules, and the regular tree that a strategy gives |
//! | [`membership`] | the same game on a regular tree, and the winner's strategy |
//! | [`boolean`] | union, intersection, difference and inclusion |
//! | [`complement`] | Rabin's complementation |
//! | [`reduce`] | fewer states and priorities |
//! | [`construction`] | exploring the reachable states of a new automaton |

mod boolean;
mod complement;
mod construction;
mod emptiness;
pub(crate) mod membership;
mod reduce;

use alloc::{vec, vec::Vec};

use crate::automata::{Alphabet, Automaton, Rule, State};

/// A nondeterministic parity automaton on ranked trees, infinite or not.
///
/// It is parsed from Timbuk with a section `Priorities`, and displayed so. A run begins at the root
/// in one of the `Final States`.
///
/// ```
/// use treegate::automata::{Budget, omega::TreeAutomaton};
///
/// let finitely_many_a: TreeAutomaton = "Final States p  Priorities p:0 q:1  Transitions
///     a(q,q) -> p  a(q,q) -> q  b(p,p) -> p  b(p,p) -> q".parse()?;
/// let budget = Budget::DEFAULT;
/// assert!(finitely_many_a.accepts(&"t = a(u, u); u = b(u, u)".parse()?, budget)?);
/// let rejected = finitely_many_a.complement(budget)?.member(budget)?.expect("there is one");
/// assert!(!finitely_many_a.accepts(&rejected, budget)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TreeAutomaton {
    /// Its final states are the initial ones here.
    pub(crate) rules: Automaton,
    pub(crate) priorities: Vec<u32>,
}

impl TreeAutomaton {
    /// The symbols that its trees are made of.
    pub fn alphabet(&self) -> &Alphabet {
        self.rules.alphabet()
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.priorities.len()
    }

    /// The number of rules.
    pub fn rule_count(&self) -> usize {
        self.rules.rules().len()
    }

    pub(crate) fn priority(&self, state: State) -> u32 {
        self.priorities[state.index()]
    }

    fn greatest_priority(&self) -> u32 {
        self.priorities.iter().copied().max().unwrap_or(0)
    }
}

impl From<Automaton> for TreeAutomaton {
    /// The same finite trees: with only odd priorities, no infinite path is accepted.
    fn from(rules: Automaton) -> Self {
        Self { priorities: vec![1; rules.state_count()], rules }
    }
}

/// A tree, infinite or not, that has finitely many different subtrees.
///
/// It is parsed from equations such as `t = f(t, u); u = f(u, u)`, and displayed so. The first
/// gives the root. Like a [`Tree`](crate::automata::Tree), it is matched to an automaton by names.
#[derive(Clone, Debug)]
pub struct RegularTree {
    /// A state and its one rule for each node. The root is state 0.
    pub(crate) nodes: Automaton,
}

impl RegularTree {
    /// The symbols in its equations.
    pub fn alphabet(&self) -> &Alphabet {
        self.nodes.alphabet()
    }

    /// The symbol and the children of `node`.
    pub(crate) fn equation(&self, node: State) -> Rule<'_> {
        self.nodes.rule(node.index())
    }
}

#[cfg(test)]
mod tests;
