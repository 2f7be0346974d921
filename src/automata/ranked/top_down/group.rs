//! Groups: the rules with one symbol whose targets lie in one set of states.
//!
//! A top-down automaton that is in such a set must send one state to each child, so it cannot
//! tell a group from the product of its columns.
//!
//! A *column* is the set of the children at one position. The group `f(p,q) -> r`, `f(q,p) -> r`
//! has the column {p, q} twice. Their product has four tuples and the group has two, so counting is
//! enough to see that they differ.

use alloc::vec::Vec;

use crate::automata::{
    Automaton, OverBudget, Rule, State, Symbol,
    base::budget::{LOOKUP, Meter},
};

/// At least one rule; all have the same symbol, and they are ordered by their distinct children.
#[derive(Debug)]
pub(crate) struct Group<'a> {
    pub rules: Vec<Rule<'a>>,
}

impl Automaton {
    /// The groups of `set`, ordered by symbol.
    pub(crate) fn groups(
        &self,
        set: &[State],
        meter: &mut Meter,
    ) -> Result<Vec<Group<'_>>, OverBudget> {
        let mut rules: Vec<Rule<'_>> = set.iter().flat_map(|&it| self.rules_to(it)).collect();
        let depth = 1 + set.len().max(1).ilog2() as usize;
        meter.work(rules.iter().map(|it| LOOKUP * (4 + it.children.len()) + 4 * depth).sum())?;
        rules.sort_by_key(|rule| (rule.symbol, rule.children));
        rules.dedup_by_key(|rule| (rule.symbol, rule.children));
        let groups = rules.chunk_by(|a, b| a.symbol == b.symbol);
        Ok(groups.map(|rules| Group { rules: rules.into() }).collect())
    }
}

impl Group<'_> {
    pub fn symbol(&self) -> Symbol {
        self.rules[0].symbol
    }

    /// For each position, the ordered set of the children there.
    pub fn columns(&self) -> Vec<Vec<State>> {
        let column = |position| {
            let mut column: Vec<State> =
                self.rules.iter().map(|it| it.children[position]).collect();
            column.sort_unstable();
            column.dedup();
            column
        };
        (0..self.rules[0].children.len()).map(column).collect()
    }

    /// Whether every tuple from `columns`, which are this group's, has a rule.
    pub fn is_product_of(&self, columns: &[Vec<State>]) -> bool {
        let tuples = columns.iter().try_fold(1, |count, column| column.len().checked_mul(count));
        tuples == Some(self.rules.len())
    }

    /// The index of the rule with these children.
    pub fn find(&self, children: &[State]) -> Option<usize> {
        self.rules.binary_search_by_key(&children, |rule| rule.children).ok()
    }
}
