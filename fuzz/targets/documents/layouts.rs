//! Filling by a forged layout. The parts are a document, the choices, the table and the steps.

#![no_main]

use treegate_fuzz::filling::{self, Layout};
use treegate_fuzz::{choices::Choices, outcome::formats, parts, samples};

/// Where an image has its checksum, and a table has that of its image.
const CHECKSUM: std::ops::Range<usize> = 12..16;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [document, choices, table, steps] = parts(input);
    let mut choices = Choices(choices);
    let image = choices.pick(&*samples::FILLED);
    let (format, chunk) = (choices.pick(&formats(image)), usize::from(choices.byte()) + 1);
    let [size, work] =
        [(); 2].map(|()| u16::from_le_bytes([choices.byte(), choices.byte()]).into());

    let mut table = Box::<[u8]>::from(table);
    if let Some(checksum) = table.get_mut(CHECKSUM) {
        checksum.copy_from_slice(&image.as_bytes()[CHECKSUM]);
    }
    let words: Vec<_> = steps.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    let layout = Layout { table, steps: words.as_chunks().0.into(), size, work };
    filling::check(image, format, &layout, document, chunk);
});
