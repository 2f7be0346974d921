//! Removing epsilon rules, which lead from a state to a state without reading a node.
//!
//! Each rule is copied to every state that its target reaches by epsilon rules: `a -> p` and
//! `p -> q` give `a -> q` as well. That can multiply the rules by the number of states.

use alloc::vec;

use crate::automata::{
    Automaton, Builder, OverBudget, State,
    base::{
        budget::{LOOKUP, Meter},
        lists::Lists,
    },
};

impl Automaton {
    /// The automaton in which, for each pair, the trees of the first state reach the second too.
    pub(crate) fn with_epsilons(
        self,
        pairs: &[[State; 2]],
        meter: &mut Meter,
    ) -> Result<Self, OverBudget> {
        if pairs.is_empty() {
            return Ok(self);
        }
        let successors =
            Lists::new(self.state_count(), pairs.iter().map(|[from, to]| (from.index(), to.0)));
        let mut builder = Builder::default();
        self.states().for_each(|_| _ = builder.add_state());
        self.final_states().iter().for_each(|&state| builder.add_final(state));
        let mut visited_for = vec![None; self.state_count()];
        for source in self.states().filter(|&state| self.rules_to(state).len() > 0) {
            let mut pending = vec![source];
            while let Some(target) = pending.pop() {
                meter.work(LOOKUP)?;
                if visited_for[target.index()].replace(source) != Some(source) {
                    for rule in self.rules_to(source) {
                        builder.add_metered(rule.symbol, rule.children, target, meter)?;
                    }
                    pending.extend(successors.get(target.index()).iter().map(|&it| State(it)));
                }
            }
        }
        Ok(builder.build(self.alphabet().clone()))
    }
}
