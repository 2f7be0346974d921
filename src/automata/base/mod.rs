//! The tools that all constructions share. Nothing here knows what kind of automaton it serves.
//!
//! | module | holds |
//! |---|---|
//! | [`budget`] | the bounds on time and memory, and the meter that counts against them |
//! | [`intern`] | numbering values in the order in which they are first seen |
//! | [`subsets`] | the subset construction on words |
//! | [`partition`] | partition refinement, for every minimization |
//! | [`components`] | strongly connected components |
//! | [`hitting_sets`] | minimal hitting sets, for the top-down complement |
//! | [`bits`], [`lists`] | sparse bit sets; adjacency lists and tuples |

pub(super) mod bits;
pub(super) mod budget;
pub(super) mod components;
pub(super) mod hitting_sets;
pub(super) mod intern;
pub(super) mod lists;
pub(super) mod partition;
pub(super) mod subsets;
