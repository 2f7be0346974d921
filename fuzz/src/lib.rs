//! What the fuzz targets share.
//!
//! An input is some parts with a line `~~` between them. A missing part is empty, so that a plain
//! schema or document is a seed.

pub mod choices;
#[cfg(feature = "compiler")]
pub mod filling;
pub mod items;
pub mod markup;
pub mod outcome;
#[cfg(feature = "compiler")]
pub mod property;
pub mod samples;
#[cfg(feature = "compiler")]
pub mod schema;
pub mod stream;

const SEPARATOR: &[u8] = b"\n~~\n";

/// The first `N` parts of an input; the last one has all that is left.
pub fn parts<const N: usize>(mut input: &[u8]) -> [&[u8]; N] {
    std::array::from_fn(|index| {
        let end = input.windows(SEPARATOR.len()).position(|window| window == SEPARATOR);
        let (part, rest) = input.split_at(end.filter(|_| index + 1 < N).unwrap_or(input.len()));
        input = rest.strip_prefix(SEPARATOR).unwrap_or(rest);
        part
    })
}

/// Panics if `text` could drive a terminal.
pub fn assert_printable(text: &str) {
    assert!(!text.contains(char::is_control), "a control code in {text:?}");
}
