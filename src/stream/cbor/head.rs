//! The head of an item: an initial byte, and an argument of up to eight bytes (RFC 8949, section 3).
//!
//! In `19 01 F4`, the top three bits of `19` say "unsigned integer", and the low five say that two
//! bytes of argument follow, which give 500.

use super::Malformed;

/// The major types.
pub(super) mod major {
    pub const UNSIGNED: u8 = 0;
    pub const NEGATIVE: u8 = 1;
    pub const BYTES: u8 = 2;
    pub const TEXT: u8 = 3;
    pub const ARRAY: u8 = 4;
    pub const MAP: u8 = 5;
    pub const TAG: u8 = 6;
}

/// The first byte of a head.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Initial(pub u8);

impl Initial {
    pub const FALSE: Self = Self(0xF4);
    pub const TRUE: Self = Self(0xF5);
    pub const NULL: Self = Self(0xF6);
    /// A simple value whose number is in the next byte.
    pub const LONG_SIMPLE: Self = Self(0xF8);
    pub const HALF: Self = Self(0xF9);
    pub const SINGLE: Self = Self(0xFA);
    pub const DOUBLE: Self = Self(0xFB);
    /// The end of an item of indefinite length.
    pub const BREAK: Self = Self(0xFF);

    #[inline]
    pub fn major(self) -> u8 {
        self.0 >> 5
    }

    /// The "additional information".
    #[inline]
    pub fn info(self) -> u8 {
        self.0 & 31
    }

    #[inline]
    pub fn is_indefinite(self) -> bool {
        self.info() == 31
    }
}

/// An argument as it is read. In a string, it then counts the bytes down, chunk by chunk.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Argument {
    pub value: u64,
    /// The bytes of the value that are still to come.
    pub missing: u8,
    /// Whether this is a string of indefinite length whose break has not come.
    pub is_chunked: bool,
}

impl Argument {
    /// Starts on the argument that `initial` announces. An indefinite length counts as zero.
    #[inline]
    pub fn begin(&mut self, initial: Initial) -> Result<(), Malformed> {
        (self.value, self.missing) = match initial.info() {
            info @ ..24 => (info.into(), 0),
            info @ 24..28 => (0, 1 << (info - 24)),
            28..31 => return Err(Malformed::Reserved),
            _ => (0, 0),
        };
        Ok(())
    }

    /// Takes one of the missing bytes.
    #[inline]
    pub fn push(&mut self, byte: u8) {
        self.value = self.value << 8 | u64::from(byte);
        self.missing = self.missing.wrapping_sub(1);
    }

    /// How many of the next bytes are the string's content, up to `most`.
    #[inline]
    pub fn content_len(&self, most: usize) -> usize {
        if self.missing > 0 { 0 } else { self.value.min(most as u64) as usize }
    }

    /// Whether the string has no more bytes.
    #[inline]
    pub fn is_over(&self) -> bool {
        self.value == 0 && !self.is_chunked
    }

    /// Takes a byte between the contents of two chunks, in a string of the type `major`.
    pub fn push_between_chunks(&mut self, byte: u8, major: u8) -> Result<(), Malformed> {
        let initial = Initial(byte);
        if self.missing > 0 {
            self.push(byte);
        } else if initial == Initial::BREAK {
            self.is_chunked = false;
        } else if initial.major() == major && !initial.is_indefinite() {
            self.begin(initial)?;
        } else {
            return Err(Malformed::Chunk);
        }
        Ok(())
    }
}

/// The binary64 number that equals a binary16 or binary32 one, given the width of its fraction and
/// its greatest exponent field. A NaN keeps its payload. Integers alone are used, since a
/// microcontroller would link a library for floats.
#[inline]
fn widen(bits: u32, fraction_width: u32, top: u32) -> u64 {
    let sign = u32::from(bits >> fraction_width > top);
    let field = bits >> fraction_width & top;
    let mut fraction = bits << (32 - fraction_width);
    let mut exponent = field + 1023 - top / 2;
    if field == top {
        exponent = 0x7FF;
    } else if field == 0 && fraction == 0 {
        exponent = 0;
    } else if field == 0 {
        // A subnormal number becomes a normal one, whose leading 1 is implied.
        while fraction >> 31 == 0 {
            fraction <<= 1;
            exponent -= 1;
        }
        fraction <<= 1;
    }
    u64::from(sign << 11 | exponent) << 52 | u64::from(fraction) << 20
}

/// The bits of the binary64 number for a float's head.
#[inline]
pub(super) fn float(initial: Initial, argument: u64) -> u64 {
    let (fraction_width, top) = match initial {
        Initial::HALF => (10, 0x1F),
        Initial::SINGLE => (23, 0xFF),
        _ => return argument,
    };
    widen(argument as u32, fraction_width, top)
}
