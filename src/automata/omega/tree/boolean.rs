//! Union, intersection, difference and inclusion.
//!
//! The union is the two automata side by side. The intersection runs both at once, and must turn
//! two parity conditions into one. For each even priority of the first automaton it keeps a
//! *record*: the second's greatest priority since the first last had that one or a greater. A
//! step's priority is a pair, ordered by the first's priority and then by its record, and is even
//! if both are. If the greatest priority that recurs in the first is even, its records cover all
//! the rest of the path, so the greatest of them that recurs is the second's.
//!
//! Let the first have 2, 1, 2, 1, … and the second 0, 3, 0, 3, …. The record of 2 is 3 whenever it
//! is used, so the pair (2, 3) recurs and the path is rejected. The size is the product of the two,
//! times a factor that is exponential only in the smaller number of priorities.

use alloc::{vec, vec::Vec};

use super::{RegularTree, TreeAutomaton, construction::Construction};
use crate::automata::{
    AlphabetError, Budget, CombineError, Meter, OverBudget, State,
    base::budget::LOOKUP,
    ranked::boolean::{over_one_alphabet, side_by_side},
};

impl TreeAutomaton {
    /// An automaton for the trees that either accepts.
    ///
    /// # Errors
    /// If they give one symbol two arities.
    pub fn union(&self, other: &Self) -> Result<Self, AlphabetError> {
        let [first, second] = over_one_alphabet(&self.rules, &other.rules)?;
        let rules = side_by_side(first.alphabet(), [&first, &second]);
        Ok(Self { rules, priorities: [&self.priorities[..], &other.priorities].concat() })
    }

    /// An automaton for the trees that both accept.
    ///
    /// # Errors
    /// If they give one symbol two arities, or the budget runs out.
    pub fn intersection(&self, other: &Self, budget: Budget) -> Result<Self, CombineError> {
        let meter = &mut Meter::new("the intersection", budget);
        let [first, second] = self.aligned(other, meter)?;
        Ok(product(&first, &second, meter)?.reduced(meter)?)
    }

    /// An automaton for the trees that this one accepts and `other` does not.
    ///
    /// # Errors
    /// If they give one symbol two arities, or the budget runs out.
    pub fn difference(&self, other: &Self, budget: Budget) -> Result<Self, CombineError> {
        let meter = &mut Meter::new("the difference", budget);
        Ok(self.without(other, meter)?.reduced(meter)?)
    }

    /// A tree that this automaton accepts and `other` does not, unless there is none.
    ///
    /// # Errors
    /// If they give one symbol two arities, or the budget runs out.
    pub fn member_outside(
        &self,
        other: &Self,
        budget: Budget,
    ) -> Result<Option<RegularTree>, CombineError> {
        let meter = &mut Meter::new("the inclusion test", budget);
        Ok(self.without(other, meter)?.member_metered(meter)?)
    }

    fn without(&self, other: &Self, meter: &mut Meter) -> Result<Self, CombineError> {
        let [first, second] = self.aligned(other, meter)?;
        Ok(product(&first, &second.complement_of_reduced(meter)?, meter)?)
    }

    /// Both automata, reduced, over the symbols of either.
    fn aligned(&self, other: &Self, meter: &mut Meter) -> Result<[Self; 2], CombineError> {
        let [first, second] = over_one_alphabet(&self.rules, &other.rules)?;
        let first = Self { rules: first, priorities: self.priorities.clone() };
        let second = Self { rules: second, priorities: other.priorities.clone() };
        Ok([first.reduced(meter)?, second.reduced(meter)?])
    }
}

/// The intersection of two reduced automata over one alphabet.
fn product(
    first: &TreeAutomaton,
    second: &TreeAutomaton,
    meter: &mut Meter,
) -> Result<TreeAutomaton, OverBudget> {
    let mut both = [first, second];
    both.sort_by_key(|automaton| automaton.greatest_priority());
    let [first, second] = both;
    let (evens, width) = (first.greatest_priority() / 2 + 1, (second.greatest_priority() | 1) + 1);
    // This keeps the pairs of priorities within 32 bits.
    meter.afford(16 * evens as usize * width as usize)?;
    let step = |pair: [State; 2], records: &[u32]| {
        let (own, other) = (first.priority(pair[0]), second.priority(pair[1]));
        let mut records = Vec::from_iter(records.iter().map(|&record| record.max(other)));
        let record = if own % 2 == 0 { records[own as usize / 2] } else { 1 };
        records[..=own as usize / 2].fill(0);
        ((pair, records), own * width + record)
    };
    let (mut result, bytes) = (Construction::new(), 4 * evens as usize);
    for &own in first.rules.final_states() {
        for &other in second.rules.final_states() {
            let state = result.state(step([own, other], &vec![0; evens as usize]), bytes, meter)?;
            result.add_initial(state);
        }
    }
    while let Some(([own, other], records)) = result.visit() {
        for rule in first.rules.rules_to(own) {
            meter.work(LOOKUP)?;
            for like in second.rules.group(other, rule.symbol) {
                let pairs = rule.children.iter().zip(like.children);
                let children =
                    pairs.map(|(&p, &q)| result.state(step([p, q], &records), bytes, meter));
                let children = children.collect::<Result<Vec<_>, _>>()?;
                result.add_rule(rule.symbol, &children, meter)?;
            }
        }
    }
    result.finish(first.rules.alphabet(), meter)
}
