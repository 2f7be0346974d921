//! Trees and automata as text: terms, and pictures in Graphviz's DOT.

pub(crate) mod dot;
pub(crate) mod term;
