//! Trees and automata as text, kept apart from the mathematics in [`crate::automata`].
//!
//! [`term`] reads and writes trees, and [`dot`] draws automata and strategies for Graphviz. The
//! languages that schemas are written in, Timbuk among them, are in `schema`.

pub(crate) mod dot;
pub(crate) mod term;
