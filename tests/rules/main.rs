//! Rules in each notation, against evaluators that follow the definitions.

#![cfg(feature = "alloc")]

mod alternating_words;
#[cfg(feature = "cli")]
mod command;
mod errors;
mod examples;
mod expressions;
mod machines;
mod manual;
mod paths;
mod sentences;
mod support;
mod transducers;
