//! The reader of XML Schema.

#![no_main]

use libfuzzer_sys::{fuzz_crossover, fuzz_mutator, fuzz_target};
use treegate_fuzz::{markup, schema};

fuzz_target!(|input: &[u8]| {
    schema::exercise("xsd", input);
});

fuzz_mutator!(|data: &mut [u8], len: usize, max_len: usize, seed: u32| {
    markup::mutate(data, len, max_len, seed)
});

fuzz_crossover!(|input: &[u8], donor: &[u8], out: &mut [u8], seed: u32| {
    markup::cross(input, donor, out, seed).unwrap_or(0)
});
