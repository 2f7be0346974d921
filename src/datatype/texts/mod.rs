//! The texts of a datatype, for samples and for inclusion.
//!
//! | module | gives |
//! |---|---|
//! | `lexical` | regular expressions for built-in types and facets |
//! | `language` | one automaton for a datatype, exact or an over-approximation |
//! | `boundaries` | texts around the constants, where the automaton is not exact |
//! | `sample` | random values and near misses |
//! | `representatives` | a text for each way in which several datatypes can agree and differ |

mod boundaries;
pub(super) mod language;
mod lexical;
pub(super) mod representatives;
pub(super) mod sample;
