pub(super) mod bits;
pub(super) mod budget;
pub(super) mod hitting_sets;
pub(super) mod intern;
pub(super) mod lists;
pub(super) mod partition;
pub(super) mod subsets;
