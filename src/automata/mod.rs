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

// | folder    | subject                                                                    |
// |-----------|----------------------------------------------------------------------------|
// | `base/`   | budgets, interning, bit sets, partition refinement, subset construction    |
// | `word/`   | regular expressions and automata on words, for patterns and content models |
// | `ranked/` | automata on trees whose symbols have fixed arities                         |
// | `hedge/`  | automata on trees with any number of children, which schemas become        |
// | `omega/`  | automata on infinite words and trees, and parity games                     |
//
// Each uses only those above it. Each `mod.rs` is a map of its folder, and
// `docs/automata/constructions.md` lists every construction with its cost.
mod base;
pub(crate) mod hedge;
pub mod omega;
pub(crate) mod ranked;
pub(crate) mod word;

// Terms are parsed in `notation`, but this is the error's public path.
pub use crate::notation::term::TermError;
pub use base::budget::{Budget, OverBudget};
pub(crate) use base::{
    budget::Meter, components::components, intern::Pool, partition::bisimulation,
};
pub use ranked::alphabet::{Alphabet, AlphabetError, Symbol};
pub(crate) use ranked::alphabet::{ends_name, is_control};
pub use ranked::automaton::{Automaton, Builder, Rule, State};
pub use ranked::boolean::CombineError;
pub use ranked::complement::game::Strategy;
pub use ranked::sample::Sampler;
pub use ranked::top_down::TopDown;
pub use ranked::top_down::exchange::Conflict;
pub use ranked::top_down::union::TopDownUnion;
pub use ranked::top_down::violations::{Conflux, Confluxes};
pub use ranked::transducer::Transducer;
pub use ranked::transducer::preimage::Mistyped;
pub use ranked::tree::Tree;
pub(crate) use ranked::{
    boolean::{align, intersection::intersection},
    complement::complement_bottom_up,
    minimize::minimize,
};
