//! The fuzzer's choices, a byte each. Zero is always the ordinary one.

use treegate::Options;

/// The bytes that are yet to be used. After them come zeros.
pub struct Choices<'a>(pub &'a [u8]);

impl<'a> Choices<'a> {
    /// The next byte.
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    /// One of `items`.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[usize::from(self.byte()) % items.len()]
    }

    /// A length, and that many bytes.
    pub fn bytes(&mut self) -> &'a [u8] {
        let len = usize::from(self.byte()).min(self.0.len());
        self.0.split_off(..len).unwrap_or_default()
    }

    /// Options, whose limits may be tight enough to be reached.
    pub fn options(&mut self) -> Options {
        let (mut options, flags) = (Options::default(), self.byte());
        let mut limit = |unit| Some(usize::from(self.byte()) * unit).filter(|&limit| limit > 0);
        options.max_depth = limit(1).or(Some(24));
        options.max_markup = limit(4).or(Some(4096));
        options.max_table = limit(4);
        options.max_alternatives = limit(1).unwrap_or(options.max_alternatives);
        options.max_entity_depth = limit(1).map_or(options.max_entity_depth, |it| it as u32);
        // The default would let a few bytes keep each run busy for a second.
        options.max_expansion = limit(16).map_or(8192, |it| it as u32);
        options.max_amplification = 4;
        options.complement = flags & 1 != 0;
        options.identity = flags & 2 == 0;
        options.transcoded = flags & 4 != 0;
        options.deterministic = flags & 8 != 0;
        options.max_name = [options.max_name, 0, 3, 255][usize::from(flags >> 6)];
        options
    }
}
