//! Automata on infinite words.
#![allow(dead_code, unused_imports)]

mod parity;

pub(crate) use parity::safra::SafraTree;
