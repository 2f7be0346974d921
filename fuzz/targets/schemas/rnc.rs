//! The reader of RELAX NG's compact syntax.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    treegate_fuzz::schema::exercise("rnc", input);
});
