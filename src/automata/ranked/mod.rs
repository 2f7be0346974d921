//! Automata on ranked trees, in which each symbol has a fixed number of children.
//!
//! | module | subject |
//! |---|---|
//! | [`alphabet`], [`tree`], [`automaton`] | the definitions |
//! | [`run`], [`trim`], [`smallest`], [`epsilon`] | membership, emptiness, a smallest member, epsilon rules |
//! | [`bottom_up`], [`minimize`] | determinization, and the minimal automata |
//! | [`boolean`], [`inclusion`] | union, intersection and difference; inclusion by antichains |
//! | [`top_down`] | deterministic top-down automata (DTAs) and their unions, after Leupold and Maneth |
//! | [`complement`] | both complements, alternation and the acceptance game, after Doyen |
//! | [`logic`], [`expression`], [`walking`] | other ways to define a language: PDL and MSO, regular tree expressions, tree-walking automata |
//! | [`transducer`] | tree transducers and type checking |
//! | [`sample`] | random members |
//! | [`uses`], [`forest`] | an index of rules by child; trees with shared subtrees |
//!
//! `docs/automata/theory.md` says where these depart from the papers, and why.

pub(super) mod alphabet;
pub(super) mod automaton;
pub(super) mod boolean;
mod bottom_up;
pub(crate) mod complement;
mod epsilon;
pub(crate) mod expression;
mod forest;
mod inclusion;
pub(crate) mod logic;
pub(super) mod minimize;
mod run;
pub(super) mod sample;
mod smallest;
pub(super) mod top_down;
pub(crate) mod transducer;
pub(super) mod tree;
mod trim;
mod uses;
pub(crate) mod walking;
