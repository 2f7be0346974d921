//! A smaller automaton for the same trees, since a complement is exponential in its operand.
//!
//! Three steps: drop the states that accept nothing, take the [fewest
//! priorities](crate::automata::omega::graph::cycles), and merge bisimilar states. With `g(q) -> p`
//! and `g(p) -> q`, and the priorities 1 and 4, both states get 0 and become one. It costs a game,
//! and a pass for each round of refinement. The result need not be minimal.

use alloc::vec::Vec;

use super::{TreeAutomaton, construction::Construction};
use crate::automata::{
    Meter, OverBudget, State,
    base::{
        budget::LOOKUP,
        lists::Lists,
        partition::{Partition, Signature, moore},
    },
    omega::graph::cycles,
};

impl TreeAutomaton {
    pub(super) fn reduced(&self, meter: &mut Meter) -> Result<Self, OverBudget> {
        let reduced = meter.stage(1, |meter| {
            let moves = self.play(meter)?;
            let mut live =
                self.renamed(|state| moves.rules[state.index()].map(|_| state), meter)?;
            let edges = live.rules.rules().flat_map(|rule| {
                rule.children.iter().map(move |child| (rule.target.index(), child.0))
            });
            let edges = Lists::new(live.state_count(), edges);
            let children = |state| edges.get(state).iter().map(|&child| child as usize);
            let fewest = cycles::normalized(&live.priorities, children, meter)?;
            live.priorities = fewest.into_iter().map(|priority| priority.unwrap_or(0)).collect();
            live.merged(meter)
        })?;
        meter.reserve(reduced.rules.bytes()).map(|()| reduced)
    }

    /// The quotient by bisimilarity.
    pub(super) fn merged(&self, meter: &mut Meter) -> Result<Self, OverBudget> {
        let signature = |state: usize, block_of: &[u32]| {
            let mut key = Vec::from_iter(self.rules.rules_to(State(state as u32)).map(|rule| {
                (rule.symbol, Vec::from_iter(rule.children.iter().map(|it| block_of[it.index()])))
            }));
            let size: usize = key.iter().map(|(_, children)| 8 + children.len()).sum();
            key.sort_unstable();
            key.dedup();
            Signature { key, steps: LOOKUP * (1 + size), bytes: 8 * size }
        };
        // A long chain of states takes a round for each, and merging only saves space.
        let by_priority = Partition::by_key(self.priorities.iter());
        let blocks = meter.stage(8, |meter| moore(by_priority, meter, signature)).ok();
        let first = |it: &Partition, state: State| it.firsts[it.block_of[state.index()] as usize];
        let stand_in = |state| blocks.as_ref().map_or(state, |it| State(first(it, state) as u32));
        self.renamed(|state| Some(stand_in(state)), meter)
    }

    /// What is reachable if each state is replaced by its `stand_in`. A state that has none is
    /// dropped, with the rules that have it as a child.
    fn renamed(
        &self,
        stand_in: impl Fn(State) -> Option<State>,
        meter: &mut Meter,
    ) -> Result<Self, OverBudget> {
        let mut result = Construction::new();
        let key = |state| stand_in(state).map(|state| (state, self.priority(state)));
        for initial in self.rules.final_states().iter().filter_map(|&state| key(state)) {
            let state = result.state(initial, 0, meter)?;
            result.add_initial(state);
        }
        while let Some(state) = result.visit() {
            for rule in self.rules.rules_to(state) {
                let keys: Option<Vec<_>> = rule.children.iter().map(|&child| key(child)).collect();
                let Some(keys) = keys else { continue };
                let children = keys.into_iter().map(|key| result.state(key, 0, meter));
                let children = children.collect::<Result<Vec<_>, _>>()?;
                result.add_rule(rule.symbol, &children, meter)?;
            }
        }
        result.finish(self.rules.alphabet(), meter)
    }
}
