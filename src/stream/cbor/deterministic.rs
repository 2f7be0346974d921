//! The core deterministic encoding of RFC 8949, section 4.2.1: shortest forms, definite lengths,
//! and the keys of a map in the order of their bytes.
//!
//! A map keeps the start of its latest key. The next key is compared with that byte by byte, and
//! overwrites it as it goes. After `62 61 62`, the key `62 61 63` is tied for two bytes and then
//! greater. No encoding is a prefix of another, so a key that ends in a tie is a repeated one.
//! A key may hold maps, so a byte is shown to each map whose key is being recorded.
//!
//! The content of a byte string is no part of the encoding, even if it is decoded.

use super::head::{Initial, float, major};
use super::stack::extra;
use super::{CborDecoder, Malformed, Token};
use crate::bytes::{put, u8_at, u16_at};
use crate::event::Limit;
use crate::item::{Kind, Level, NestingSink};
use crate::stream::Halt;

/// How many bytes of a key are kept. Two keys that agree in all of them get no verdict.
pub(super) const KEPT: usize = if cfg!(feature = "fast") { 256 } else { 32 };

/// Words for that limit.
pub(super) const LIMIT: &str = if cfg!(feature = "fast") {
    "two keys agree in their first 256 bytes, so their order is not known"
} else {
    "two keys agree in their first 32 bytes, so their order is not known"
};

/// A map's extra bytes: its [`state`], the length of its key so far, and the kept bytes.
pub(super) const KEYS_LEN: usize = KEY + KEPT;
const STATE: usize = 0;
const LEN: usize = 1;
const KEY: usize = 3;

/// How a map's current key compares with the one before.
mod state {
    /// No key has begun.
    pub const EMPTY: u8 = 0;
    pub const TIED: u8 = 1;
    pub const GREATER: u8 = 2;
    /// The key is over, or as much of it is kept as can be.
    pub const RECORDED: u8 = 3;
}

/// How an encoding fails to be the deterministic one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deviation {
    LongArgument,
    LongFloat,
    LongBignum,
    Indefinite,
    KeyOrder,
    RepeatedKey,
}

impl Deviation {
    pub(super) fn message(self) -> &'static str {
        match self {
            Self::LongArgument => "not deterministic: this number or length has a shorter form",
            Self::LongFloat => "not deterministic: a shorter float has the same value",
            Self::LongBignum => "not deterministic: this bignum has a shorter form",
            Self::Indefinite => "not deterministic: the length is indefinite",
            Self::KeyOrder => "not deterministic: this key sorts before the previous one",
            Self::RepeatedKey => "not deterministic: this key is repeated",
        }
    }
}

impl From<Deviation> for Halt {
    fn from(deviation: Deviation) -> Self {
        Malformed::Encoding(deviation).into()
    }
}

/// What the decoder keeps to check the encoding.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Encoding {
    pub is_demanded: bool,
    /// Whether the last head was the tag of a bignum, or that of its bytes.
    is_in_bignum: bool,
    /// The open maps whose keys are being recorded.
    recording: u32,
}

impl Encoding {
    /// Whether each byte must be looked at.
    pub fn is_watching(&self) -> bool {
        self.recording > 0 || self.is_in_bignum
    }
}

impl CborDecoder {
    /// Whether the next token is held to the deterministic encoding.
    #[inline]
    pub(super) fn is_strict(&self) -> bool {
        self.encoding.is_demanded && !self.is_embedded()
    }

    /// Looks at the first byte of a step, before it is decoded.
    pub(super) fn check_byte(&mut self, byte: u8, sink: &mut impl NestingSink) -> Result<(), Halt> {
        if self.token == Token::Head && self.argument.missing == 0 && self.is_at_key(sink) {
            let keys = extra(sink, sink.level(), KEYS_LEN);
            let is_first = u8_at(keys, STATE) == state::EMPTY;
            put(keys, STATE, [if is_first { state::GREATER } else { state::TIED }, 0, 0]);
            self.encoding.recording += 1;
        }
        if self.encoding.is_in_bignum && (self.token == Token::Bytes || self.is_embedded()) {
            self.encoding.is_in_bignum = false;
            if byte == 0 {
                return Err(Deviation::LongBignum.into());
            }
        }
        let (mut level, mut unseen) = (sink.level(), self.encoding.recording);
        while unseen > 0
            && let Some(kind) = sink.kind(level)
        {
            if kind == Kind::Map && self.record(byte, level, sink)? {
                unseen -= 1;
            }
            level = sink.parent(level);
        }
        Ok(())
    }

    /// Whether the innermost item is a map of the document itself, and it is a key's turn.
    fn is_at_key(&self, sink: &impl NestingSink) -> bool {
        self.is_strict() && self.progress.left & 1 == 0 && sink.innermost() == Some(Kind::Map)
    }

    /// Shows a byte to the map at `level`. Tells whether that was recording a key.
    fn record(
        &mut self,
        byte: u8,
        level: Level,
        sink: &mut impl NestingSink,
    ) -> Result<bool, Halt> {
        let keys = extra(sink, level, KEYS_LEN);
        let (mut state, len) = (u8_at(keys, STATE), u16_at(keys, LEN));
        if !matches!(state, state::TIED | state::GREATER) {
            return Ok(false);
        }
        let (at, is_full) = (KEY + usize::from(len), usize::from(len) == KEPT);
        if state == state::TIED && (is_full || byte < u8_at(keys, at)) {
            self.place = self.offset - u64::from(len);
            return Err(if is_full { Limit::Value.into() } else { Deviation::KeyOrder.into() });
        }
        if is_full {
            state = state::RECORDED;
            self.encoding.recording -= 1;
        } else {
            if byte != u8_at(keys, at) {
                state = state::GREATER;
            }
            put(keys, at, [byte]);
            put(keys, LEN, (len + 1).to_le_bytes());
        }
        put(keys, STATE, [state]);
        Ok(true)
    }

    /// Takes note that an item has ended, which may be a key.
    pub(super) fn check_end(&mut self, sink: &mut impl NestingSink) -> Result<(), Halt> {
        if !self.is_at_key(sink) {
            return Ok(());
        }
        let keys = extra(sink, sink.level(), KEYS_LEN);
        match u8_at(keys, STATE) {
            state::TIED => {
                self.place = self.offset - u64::from(u16_at(keys, LEN));
                return Err(Deviation::RepeatedKey.into());
            }
            state::GREATER => self.encoding.recording -= 1,
            _ => {}
        }
        put(keys, STATE, [state::RECORDED]);
        Ok(())
    }

    /// Checks that a well-formed head is the shortest for its argument.
    pub(super) fn check_head(&mut self, initial: Initial, argument: u64) -> Result<(), Deviation> {
        let is_bignum = self.encoding.is_in_bignum && initial.major() == major::BYTES;
        self.encoding.is_in_bignum =
            is_bignum || initial.major() == major::TAG && matches!(argument, 2 | 3);
        match (initial, initial.info()) {
            (Initial::HALF, _) => Ok(()),
            (Initial::SINGLE, _) if fits(float(initial, argument), 10, 15) => {
                Err(Deviation::LongFloat)
            }
            (Initial::DOUBLE, _) if fits(argument, 23, 127) => Err(Deviation::LongFloat),
            (Initial::SINGLE | Initial::DOUBLE, _) => Ok(()),
            (_, 31) => Err(Deviation::Indefinite),
            (_, 24) if argument < 24 => Err(Deviation::LongArgument),
            (_, info @ 25..28) if argument >> (4 << (info - 24)) == 0 => {
                Err(Deviation::LongArgument)
            }
            _ if is_bignum && argument <= 8 => Err(Deviation::LongBignum),
            _ => Ok(()),
        }
    }
}

/// Whether a binary64 number is also one of the format with this width of fraction and this
/// greatest exponent. A NaN is if its payload ends in enough zeros.
fn fits(bits: u64, fraction_width: i32, max_exponent: i32) -> bool {
    let exponent = (bits >> 52 & 0x7FF) as i32 - 1023;
    let used_width = 52 - (bits | 1 << 52).trailing_zeros() as i32;
    match exponent {
        -1023 => used_width == 0,
        1024 => used_width <= fraction_width,
        _ => {
            let lost_to_underflow = (1 - max_exponent - exponent).max(0);
            exponent <= max_exponent && used_width + lost_to_underflow <= fraction_width
        }
    }
}
