//! The difference of two automata: the product of the first with the subset automaton of the
//! second.
//!
//! A tree is rejected by the second exactly when its set of states has no final one. So the final
//! pairs are those of a final state and such a set. If the first accepts `a` and `b` in `s`, and
//! the second has only `a -> p` with `p` final, the pairs are (s, {p}) and (s, {}), and only the
//! one for `b` is final. The cost is at worst exponential in the second.

use alloc::vec;

use super::align;
use crate::automata::{
    Automaton, Budget, CombineError, base::budget::Meter,
    ranked::bottom_up::subset_product::subset_product,
};

impl Automaton {
    /// A trimmed automaton for the trees that this one accepts and `other` does not, over the
    /// symbols of either.
    ///
    /// # Errors
    /// If they give one symbol two arities, or the budget runs out.
    pub fn difference(&self, other: &Self, budget: Budget) -> Result<Self, CombineError> {
        let [first, second] = align(self, other)?;
        let meter = &mut Meter::new("the difference", budget);
        Ok(subset_product(&first, (&second, false), meter, |index, below, powerset, meter| {
            Ok(vec![powerset.step(first.rule(index).symbol, below.iter().copied(), meter)?])
        })?)
    }
}
