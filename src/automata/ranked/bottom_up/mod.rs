//! The bottom-up subset construction.

pub(crate) mod determinize;
pub(crate) mod powerset;
pub(crate) mod subset_product;
