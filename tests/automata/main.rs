//! The constructions on ranked automata, against brute force and against the literature.

#![cfg(feature = "alloc")]

mod budgets;
#[cfg(feature = "cli")]
mod commands;
mod compiling;
mod examples;
#[cfg(feature = "cli")]
mod infinite;
mod languages;
mod oracle;
mod properties;
mod questions;
mod text;
