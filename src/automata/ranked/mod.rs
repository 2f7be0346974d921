//! Automata on ranked trees, in folders by subject.

pub(crate) mod alphabet;
pub(crate) mod automaton;
pub(crate) mod boolean;
mod bottom_up;
pub(crate) mod complement;
mod epsilon;
pub(crate) mod expression;
mod forest;
pub(crate) mod inclusion;
pub(crate) mod logic;
pub(crate) mod minimize;
mod run;
pub(crate) mod sample;
mod smallest;
pub(crate) mod top_down;
pub(crate) mod transducer;
pub(crate) mod tree;
mod trim;
mod uses;
pub(crate) mod walking;
