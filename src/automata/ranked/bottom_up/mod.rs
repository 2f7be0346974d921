//! The bottom-up subset construction: a tree is given the set of all the states that it can reach.
//!
//! | module | builds | for |
//! |---|---|---|
//! | [`powerset`] | single steps, on demand | inclusion, games, checking witnesses, and the two below |
//! | [`determinize`] | every set that a tree reaches | determinization, the complement, sampling |
//! | [`subset_product`] | the sets that the trees of another automaton reach | the difference, inverse images |

pub(super) mod determinize;
pub(super) mod powerset;
pub(super) mod subset_product;
