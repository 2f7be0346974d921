//! Deterministic parity automata.

pub(super) mod safra;
