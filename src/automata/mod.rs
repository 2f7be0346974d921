//! Automata on ranked trees, and their constructions.
//!
//! An [`Automaton`] is a set of rules `f(q1,…,qn) -> q` with some final states. Read from the
//! leaves up, any automaton can be made deterministic. Read from the root down, as a stream is,
//! only some can: [`Automaton::to_top_down`] gives that deterministic top-down automaton (DTA), or
//! three trees that show that there is none.
//!
//! An automaton is parsed from Timbuk and displayed as Timbuk, and a [`Tree`] as a term.
//!
//! ```
//! use treegate::automata::{Automaton, Budget, TopDown};
//!
//! let swaps: Automaton =
//!     "Final States r Transitions a -> p  b -> q  f(p,q) -> r  f(q,p) -> r".parse()?;
//! assert!(swaps.accepts(&"f(a,b)".parse()?));
//! let TopDown::No(conflict) = swaps.to_top_down(Budget::DEFAULT)? else { panic!() };
//! assert_eq!(conflict.mix.to_string(), "f(b,b)");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Whatever can explode takes a [`Budget`] and fails with [`OverBudget`]. Nothing recurses on the
//! depth of a tree, and the same input always gives the same output.

pub(crate) mod hedge;

// What automata and trees are.
mod alphabet;
mod automaton;
mod budget;
mod run;
mod term;
mod tree;

// What the constructions are made with.
mod beside;
mod bits;
mod forest;
mod group;
mod hitting;
mod partition;
mod powerset;
mod tables;
mod tiles;

// The constructions.
mod combine;
mod complement;
mod conflux;
mod cover;
mod decompose;
mod determinize;
mod difference;
mod epsilon;
mod exchange;
mod fooling;
mod inclusion;
mod intersection;
mod minimize;
mod smallest;
mod top_down;
mod trim;

// Other ways to describe a language, and transducers.
pub(crate) mod alternating;
mod backtrack;
mod elimination;
pub(crate) mod expression;
pub(crate) mod logic;
mod preimage;
pub(crate) mod transducer;
pub(crate) mod walking;

// Questions about a language or a tree.
mod census;
mod dot;
mod game;
mod sample;
mod violations;

pub use alphabet::{Alphabet, AlphabetError, Symbol};
pub(crate) use alphabet::{ends_name, is_control};
pub use automaton::{Automaton, Builder, Rule, State};
pub(crate) use budget::Meter;
pub use budget::{Budget, OverBudget};
pub use combine::CombineError;
pub use decompose::TopDownUnion;
pub(crate) use dot::{STYLE, escaped};
pub use exchange::Conflict;
pub use game::Strategy;
pub use preimage::Mistyped;
pub use sample::Sampler;
pub use term::TermError;
pub use top_down::TopDown;
pub use transducer::Transducer;
pub use tree::Tree;
pub use violations::{Conflux, Confluxes};
pub(crate) use {
    combine::align, complement::complement_bottom_up, intersection::intersection,
    minimize::minimize,
};
