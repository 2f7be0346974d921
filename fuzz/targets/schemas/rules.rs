//! The reader of rules.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    treegate_fuzz::schema::exercise("rules", input);
});
