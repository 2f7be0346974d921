//! What the constructions are made with: budgets, interning, bit sets and partition refinement.

pub(crate) mod bits;
pub(crate) mod budget;
pub(crate) mod hitting_sets;
pub(crate) mod partition;
pub(crate) mod pool;
pub(crate) mod tables;
