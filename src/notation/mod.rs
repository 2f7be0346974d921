//! Trees and automata as text, kept apart from the mathematics in [`crate::automata`].
//!
//! [`term`] reads and writes trees, [`strategy`] writes strategies, and [`dot`] draws automata and
//! strategies for Graphviz. [`omega`] does the writing for infinite words and trees. The languages
//! that schemas are written in, Timbuk among them, are in `schema`.

pub(crate) mod dot;
mod omega;
mod strategy;
pub(crate) mod term;
