//! Binary preorder: a magic number, then each node's symbol as an unsigned LEB128 number.
//!
//! Symbols are numbered as the schema declares them, from 0. Their arities give the tree its
//! shape, so there are no brackets and no length. If the schema declares `a`, `b` and `f`, then
//! `f(a, b)` is `89 54 47 42 02 00 01`. Decoding takes constant time for each byte, and no memory.

/// The first bytes of a tree in binary preorder.
pub const BINARY_MAGIC: [u8; 4] = *b"\x89TGB";

/// Writes a tree in binary preorder, given its symbols' numbers in preorder.
///
/// ```
/// let mut bytes = Vec::new();
/// treegate::write_binary([2, 0, 300], |byte| bytes.push(byte));
/// assert_eq!(bytes, b"\x89TGB\x02\x00\xAC\x02");
/// ```
pub fn write_binary(symbols: impl IntoIterator<Item = u32>, mut out: impl FnMut(u8)) {
    BINARY_MAGIC.into_iter().for_each(&mut out);
    for mut symbol in symbols {
        while symbol >= 0x80 {
            out(symbol as u8 | 0x80);
            symbol >>= 7;
        }
        out(symbol as u8);
    }
}

/// The bytes are not binary preorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryError {
    Magic,
    Number,
    Truncated,
    Trailing,
}

impl BinaryError {
    pub(crate) fn message(self) -> &'static str {
        match self {
            Self::Magic => "this is not the magic number of binary preorder",
            Self::Number => "a symbol's number has more bytes than it needs, or more than 3",
            Self::Truncated => "the input ends before the tree does",
            Self::Trailing => "there is more input after the tree",
        }
    }
}

/// A push decoder for binary preorder.
#[derive(Default)]
pub(crate) struct BinaryDecoder {
    /// Where the number in progress began; in the magic number, the next byte.
    pub offset: u64,
    value: u32,
    /// The bytes of the number in progress so far.
    len: u8,
}

impl BinaryDecoder {
    /// Whether the next byte begins a number.
    #[cfg(all(feature = "fast", feature = "sets"))]
    pub(crate) fn is_between_symbols(&self) -> bool {
        self.len == 0 && self.offset >= BINARY_MAGIC.len() as u64
    }

    /// Takes a byte, and gives the symbol that it completes. Its place lasts until [`Self::advance`].
    #[inline]
    pub(crate) fn push(&mut self, byte: u8) -> Result<Option<u32>, BinaryError> {
        if let Some(&magic) = usize::try_from(self.offset).ok().and_then(|at| BINARY_MAGIC.get(at))
        {
            self.offset += u64::from(byte == magic);
            return if byte == magic { Ok(None) } else { Err(BinaryError::Magic) };
        }
        if self.len == 2 && byte >= 0x80 || self.len > 0 && byte == 0 {
            return Err(BinaryError::Number);
        }
        self.value |= u32::from(byte & 0x7F) << (7 * self.len);
        self.len += 1;
        Ok((byte < 0x80).then_some(self.value))
    }

    /// Moves on from the symbol that has just been given.
    #[inline]
    pub(crate) fn advance(&mut self) {
        *self = Self { offset: self.offset + u64::from(self.len), ..Self::default() };
    }
}
