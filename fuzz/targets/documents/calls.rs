//! Sequences of C calls, which `calls.c` makes and checks.

#![no_main]

use treegate_fuzz::samples;

unsafe extern "C" {
    fn make_calls(image: *const u8, image_len: usize, script: *const u8, script_len: usize);
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, script)) = input.split_first() else { return };
    let mut images = samples::XML.iter().chain(&*samples::RANKED).cycle();
    let image = images.nth(choice.into()).unwrap().as_bytes();
    // SAFETY: both pointers have their lengths, and are not kept.
    unsafe { make_calls(image.as_ptr(), image.len(), script.as_ptr(), script.len()) };
});
