//! The decoder of terms under each sample image. The parts are a tree and the choices.

#![no_main]

use treegate::Format;
use treegate_fuzz::outcome::exercise_tree;

libfuzzer_sys::fuzz_target!(|input: &[u8]| exercise_tree(Format::Term, input));
