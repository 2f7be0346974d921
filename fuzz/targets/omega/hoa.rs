//! The reader of HOA, and the constructions on what it reads.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| treegate_fuzz::property::exercise("hoa", input));
