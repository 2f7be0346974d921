//! Automata on infinite words and trees, the logics of such words, and parity games.
//!
//! A [`Property`] is a set of infinite words. It is read from LTL, from S1S or from an automaton in
//! HOA, and its constructions give an [`Automaton`]. A letter says which propositions hold, and an
//! edge has a set of letters, kept as a decision diagram.
//!
//! ```
//! use treegate::automata::{Budget, omega::Property};
//! use treegate::schema::Resource;
//!
//! let ltl = |text| Property::read(&Resource::new("rule.ltl", text), Budget::DEFAULT);
//! let (often, finally) = (ltl("G F a")?, ltl("F G a")?);
//! assert_eq!(finally.member_outside(&often, Budget::DEFAULT)?, None);
//! let word = often.member_outside(&finally, Budget::DEFAULT)?.expect("they differ");
//! assert_eq!(word.to_string(), "cycle{a; !a}");
//! assert!(!finally.classes(Budget::DEFAULT)?.recurrence);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`TreeAutomaton`] accepts infinite trees, of which a [`RegularTree`] can be written down. Its
//! questions are decided by solving a [`Game`].

// | module        | subject                                                             |
// |---------------|---------------------------------------------------------------------|
// | `label`       | sets of letters                                                     |
// | `graph/`      | transition graphs, acceptance conditions, cycles, merging states    |
// | `buchi/`      | Büchi automata: products, emptiness, the complement by profiles     |
// | `parity/`     | deterministic parity automata: Safra trees, records, the classes    |
// | `logic/`      | LTL and S1S to automata                                             |
// | `alternation` | alternating to nondeterministic automata                            |
// | `automaton`   | an automaton as a file has it                                       |
// | `property`    | the questions, and which constructions answer each                  |
// | `monitor`     | the minimal automaton that judges finite prefixes                   |
// | `game/`       | parity games                                                        |
// | `tree/`       | parity automata on infinite trees                                   |
//
// The readers are in `schema/omega/`, and the writers in `notation/omega/`.
mod alternation;
pub(crate) mod automaton;
mod buchi;
pub(crate) mod game;
mod graph;
pub(crate) mod label;
pub(crate) mod logic;
mod monitor;
mod parity;
pub(crate) mod property;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

pub use automaton::Automaton;
pub use buchi::lasso::Lasso;
pub use game::{Game, Player, Solution};
pub(crate) use graph::condition::{Condition, Marks};
pub(crate) use monitor::{Branch, Monitor, Verdict};
pub use parity::classes::Classes;
use parity::safra::SafraTree;
pub use property::Property;
pub use tree::{RegularTree, TreeAutomaton, membership::TreeStrategy};
