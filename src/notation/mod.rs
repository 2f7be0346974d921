//! Trees and automata as text, kept apart from the mathematics in [`crate::automata`].
//!
//! [`term`] reads and writes trees, and [`dot`] draws automata and strategies for Graphviz.
//! [`omega`] writes automata on infinite words. The
//! languages that schemas are written in, Timbuk among them, are in `schema`.

pub(crate) mod dot;
mod omega;
pub(crate) mod term;
