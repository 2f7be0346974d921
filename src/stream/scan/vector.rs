//! Scans many bytes at a time, written once for vectors of any width.
//!
//! Each search compares all bytes of a vector at once, and takes the first lane that matched. To find
//! `<` in `tea</ite`, the comparison gives the lanes `00010000`, and so the index 3. That is a few
//! instructions for each 8, 16 or 32 bytes. [`super::lanes`] has the operations for each processor.

use super::lanes::{Baseline, Job, Lanes, widest};
use super::{Stops, TEXT_STOPS, plain_character};
use crate::bytes::{tail, u8_at};
use crate::stream::utf8::is_continuation;

/// The start of some input. Its fixed size spares the short cases their checks of bounds.
pub(in crate::stream) type Window = [u8; 33];

/// The first bytes of a name, and what happened to follow them.
#[derive(Clone, Copy)]
pub(in crate::stream) struct Block(Baseline);

impl Block {
    #[inline(always)]
    pub(in crate::stream) fn new(bytes: &[u8]) -> Self {
        Self(Baseline::load(bytes).unwrap_or(Baseline::splat(0)))
    }

    /// Whether the block has `len` bytes, and `bytes` begin with them.
    #[inline(always)]
    pub(in crate::stream) fn begins(self, bytes: &[u8], len: usize) -> bool {
        self.0.equals(Self::new(bytes).0).not().first().unwrap_or(Baseline::WIDTH) >= len
    }
}

/// The index of the first byte that `wanted` marks, among those that fill whole vectors.
#[inline(always)]
fn find(bytes: &[u8], wanted: impl Fn(Baseline) -> Baseline) -> Option<usize> {
    let mut at = 0;
    for block in bytes.chunks_exact(Baseline::WIDTH) {
        if let Some(index) = wanted(Baseline::load(block)?).first() {
            return Some(at + index);
        }
        at += Baseline::WIDTH;
    }
    None
}

/// The length of the name that `bytes` begin with, up to a colon or a byte that is not ASCII.
/// Like the three below, it may have no answer near the end of `bytes`.
#[inline(always)]
pub(in crate::stream) fn name_len(bytes: &[u8]) -> Option<usize> {
    let len = plain_name_len(bytes)?;
    // Of the name characters, those below `A` cannot be the first.
    (len > 0 && u8_at(bytes, 0) >= b'A').then_some(len)
}

/// The length of the run of ASCII name characters, colons aside, that `bytes` begin with.
#[inline(always)]
pub(in crate::stream) fn plain_name_len(bytes: &[u8]) -> Option<usize> {
    find(bytes, |lanes| {
        let letters = lanes.or(Lanes::splat(0x20)).within(b'a', b'z');
        letters.or(lanes.within(b'-', b'9').xor(lanes.is(b'/'))).or(lanes.is(b'_')).not()
    })
}

/// How many bytes at the start of `bytes` are known not to be `byte`: all up to the first that is,
/// if they fill a vector.
#[inline(always)]
pub(in crate::stream) fn clear_of(bytes: &[u8], byte: u8) -> usize {
    let Some(last) = bytes.len().checked_sub(Baseline::WIDTH) else { return 0 };
    let in_last =
        || find(tail(bytes, last), |lanes| lanes.is(byte)).map_or(bytes.len(), |at| last + at);
    find(bytes, |lanes| lanes.is(byte)).unwrap_or_else(in_last)
}

/// As [`name_len`], for a name that ends in the first vector.
#[inline(always)]
pub(in crate::stream) fn short_name_len(bytes: &[u8]) -> Option<usize> {
    name_len(bytes.get(..Baseline::WIDTH)?)
}

/// The length of an element's text, if it is ASCII and ends in the window.
#[inline(always)]
pub(in crate::stream) fn short_text_len(window: &Window) -> Option<usize> {
    let len = find(window, |lanes| not_plain_ascii(lanes, TEXT_STOPS))?;
    u8_at(window, len).is_ascii().then_some(len)
}

/// The length of the white space that `window` begins with, if a tag follows it there.
#[inline(always)]
pub(in crate::stream) fn indent_len(window: &Window) -> Option<usize> {
    let len = find(window, |lanes| lanes.is(b' ').or(lanes.within(b'\t', b'\n')).not())?;
    (u8_at(window, len) == b'<').then_some(len)
}

/// How many bytes at the start of `bytes`, in whole vectors, stand for themselves in any attribute
/// value.
#[inline(always)]
pub(in crate::stream) fn plain_value_len(bytes: &[u8]) -> usize {
    find(bytes, not_plain_in_value).unwrap_or(bytes.len() / Baseline::WIDTH * Baseline::WIDTH)
}

#[inline(always)]
fn not_plain_in_value(lanes: Baseline) -> Baseline {
    let quotes_and_ampersand = lanes.is(b'"').or(lanes.within(b'&', b'\''));
    quotes_and_ampersand.or(lanes.is(b'<')).or(lanes.less(Lanes::splat(b' ')))
}

/// The length of an attribute value up to `quote`, if it needs no normalising.
#[inline(always)]
pub(in crate::stream) fn value_len(bytes: &[u8], quote: u8) -> Option<usize> {
    let mut len = 0;
    loop {
        len += find(bytes.get(len..)?, not_plain_in_value)?;
        if *bytes.get(len)? == quote {
            return Some(len);
        }
        len += character_in_value(bytes.get(len..)?)?;
    }
}

#[cold]
fn character_in_value(bytes: &[u8]) -> Option<usize> {
    plain_character(bytes, *b"<&&").filter(|_| u8_at(bytes, 0) >= b' ')
}

/// See [`super::plain_len`]. Most runs are short and ASCII, and end in the inlined part.
#[inline(always)]
pub(super) fn plain_len(bytes: &[u8], stops: Stops) -> usize {
    let mut at = 0;
    while at < 32
        && let Some(lanes) = Baseline::load(tail(bytes, at))
    {
        let Some(index) = not_plain_ascii(lanes, stops).first() else {
            at += Baseline::WIDTH;
            continue;
        };
        at += index;
        if u8_at(bytes, at).is_ascii() {
            return at;
        }
        break;
    }
    long_run(bytes, at, stops)
}

/// As [`plain_len`], for a run that is likely to be long and is plain up to `at`.
#[inline(never)]
pub(in crate::stream) fn long_run(bytes: &[u8], at: usize, stops: Stops) -> usize {
    widest(PlainRun::<true> { bytes, at, stops })
}

/// As [`plain_len`], in a string of JSON. There a tab or a line feed is not plain either.
#[cfg(feature = "json")]
#[inline(always)]
pub(in crate::stream) fn string_len(bytes: &[u8]) -> usize {
    const STOPS: Stops = *b"\"\\\\";

    #[inline(never)]
    fn long_string(bytes: &[u8], at: usize) -> usize {
        widest(PlainRun::<false> { bytes, at, stops: STOPS })
    }

    let start = bytes.get(..64).unwrap_or(bytes);
    match find(start, |lanes| lanes.less(Lanes::splat(b' ')).or(any_of(lanes, STOPS))) {
        Some(len) if u8_at(bytes, len).is_ascii() => len,
        found => long_string(bytes, found.unwrap_or(start.len() - start.len() % Baseline::WIDTH)),
    }
}

/// As [`string_len`], up to the first byte that is not ASCII.
#[cfg(feature = "json")]
#[inline(always)]
pub(in crate::stream) fn ascii_string_len(bytes: &[u8]) -> usize {
    let stop = |lanes: Baseline| {
        lanes.less(Lanes::splat(b' ')).or(lanes.is(b'"')).or(lanes.is(b'\\')).first()
    };
    let mut rest = bytes;
    while let Some(lanes) = Baseline::load(rest) {
        if let Some(index) = stop(lanes) {
            return bytes.len() - rest.len() + index;
        }
        rest = tail(rest, Baseline::WIDTH);
    }
    let is_plain = |byte: &&u8| matches!(**byte, b' '..0x80) && !b"\"\\".contains(byte);
    bytes.len() - rest.len() + rest.iter().take_while(is_plain).count()
}

/// How many bytes at the start of `bytes`, within one vector, are known to be blanks.
#[cfg(feature = "json")]
#[inline(always)]
pub(in crate::stream) fn blank_len(bytes: &[u8]) -> usize {
    Baseline::load(bytes).map_or(0, |lanes| lanes.is(b' ').not().first().unwrap_or(Baseline::WIDTH))
}

#[inline(always)]
fn any_of<L: Lanes>(lanes: L, [a, b, c]: Stops) -> L {
    lanes.is(a).or(lanes.is(b)).or(lanes.is(c))
}

#[inline(always)]
fn not_plain_ascii<L: Lanes>(lanes: L, stops: Stops) -> L {
    lanes.less(L::splat(b' ')).xor(lanes.within(b'\t', b'\n')).or(any_of(lanes, stops))
}

/// Finds the end of a run that is known to be plain up to `at`, a character's start. `SPACES`
/// tells whether tabs and line feeds are plain.
#[derive(Clone, Copy)]
struct PlainRun<'a, const SPACES: bool> {
    bytes: &'a [u8],
    at: usize,
    stops: Stops,
}

impl<const SPACES: bool> Job for PlainRun<'_, SPACES> {
    #[inline(always)]
    fn run<L: Lanes>(mut self) -> usize {
        loop {
            self.skip_ascii::<L>();
            // Where the vectors stop, `plain_character` decides.
            match plain_character(tail(self.bytes, self.at), self.stops) {
                Some(len) if SPACES || u8_at(self.bytes, self.at) >= b' ' => self.at += len,
                _ => return self.at,
            }
            self.skip_utf8::<L>();
        }
    }
}

impl<const SPACES: bool> PlainRun<'_, SPACES> {
    #[inline(always)]
    fn not_plain_ascii<L: Lanes>(&self, lanes: L) -> L {
        if SPACES {
            return not_plain_ascii(lanes, self.stops);
        }
        lanes.less(L::splat(b' ')).or(any_of(lanes, self.stops))
    }

    #[inline(always)]
    fn skip_ascii<L: Lanes>(&mut self) {
        for block in tail(self.bytes, self.at).chunks_exact(L::WIDTH) {
            if let Some(lanes) = L::load(block)
                && let Some(index) = self.not_plain_ascii(lanes).first()
            {
                self.at += index;
                return;
            }
            self.at += L::WIDTH;
        }
    }

    /// Skips plain characters below U+FFC0 for as long as each vector has some that are not ASCII.
    #[inline(always)]
    fn skip_utf8<L: Lanes>(&mut self) {
        let start = self.at;
        while let Some(window) = self.bytes.get(self.at.wrapping_sub(2)..)
            && let Some(lanes) = L::load(tail(window, 2))
            && let (Some(second_last), Some(last)) = (L::load(window), L::load(tail(window, 1)))
        {
            let high = lanes.less(L::splat(0));
            let must_continue = last.within(0xC0, 0xFF).or(second_last.within(0xE0, 0xFF));
            let low_half = lanes.less(L::splat(0xA0));
            let doubtful = (self.not_plain_ascii(lanes).xor(high))
                .or(must_continue.xor(lanes.less(L::splat(0xC0))))
                .or(lanes.within(0xC0, 0xC1).or(lanes.within(0xF0, 0xFF)))
                .or(last.is(0xE0).and(low_half))
                .or(last.is(0xED).and(low_half.not()))
                .or(last.is(0xEF).and(lanes.is(0xBF)));
            let stop = doubtful.first();
            self.at += stop.unwrap_or(L::WIDTH);
            if stop.is_some() || high.first().is_none() {
                break;
            }
        }
        // The last character may be incomplete.
        while self.at > start && !u8_at(self.bytes, self.at - 1).is_ascii() {
            self.at -= 1;
            if !is_continuation(u8_at(self.bytes, self.at)) {
                break;
            }
        }
    }
}

/// Bytes of UTF-8 that are worth counting.
#[derive(Clone, Copy, Debug)]
pub(in crate::stream) enum Class {
    /// A carriage return, or a line feed that does not follow one.
    LineEnd,
    /// The first byte of a character.
    Character,
    /// The first byte of a character beyond U+FFFF.
    Supplementary,
}

/// The number of bytes of a class in `bytes`, the first aside.
pub(in crate::stream) fn count(bytes: &[u8], class: Class) -> usize {
    widest(Count { bytes, class })
}

#[derive(Clone, Copy)]
struct Count<'a> {
    bytes: &'a [u8],
    class: Class,
}

impl Job for Count<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self) -> usize {
        let (mut total, mut rest) = (0, self.bytes);
        // Four vectors a turn, so that the loop costs little.
        while let Some(stretch) = rest.get(..=4 * L::WIDTH) {
            total += self.four_vectors::<L>(stretch);
            rest = tail(rest, 4 * L::WIDTH);
        }
        // What is left is padded with a byte that is of no class.
        let mut padded = [0x80; 4 * 32 + 1];
        padded.iter_mut().zip(rest).for_each(|(place, &byte)| *place = byte);
        total + self.four_vectors::<L>(&padded)
    }
}

impl Count<'_> {
    /// Counts in the four vectors after the first byte.
    #[inline(always)]
    fn four_vectors<L: Lanes>(self, bytes: &[u8]) -> usize {
        let mut total = 0;
        for index in 0..4 {
            let before = tail(bytes, index * L::WIDTH);
            if let (Some(before), Some(lanes)) = (L::load(before), L::load(tail(before, 1))) {
                let marked = match self.class {
                    Class::LineEnd => {
                        lanes.is(b'\r').or(lanes.is(b'\n').and(before.is(b'\r').not()))
                    }
                    Class::Character => L::splat(0xBF).less(lanes),
                    Class::Supplementary => lanes.within(0xF0, 0xF7),
                };
                total += marked.count();
            }
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chars::{is_name_char, is_name_start};
    use crate::stream::scan::plain_len_by_character;
    use alloc::vec::Vec;

    /// Compares each operation with its definition, for each pair of bytes.
    struct Operations;

    impl Job for Operations {
        fn run<L: Lanes>(self) -> usize {
            for [a, b] in (0..=u16::MAX).map(u16::to_be_bytes) {
                let (x, y) = (L::splat(a), L::splat(b));
                let is = |lanes: L, byte: u8| lanes.is(byte).not().first().is_none();
                let truth = |answer: bool| if answer { 0xFF } else { 0 };
                assert_eq!(x.equals(y).first(), (a == b).then_some(0));
                assert!(is(x.less(y), truth(a.cast_signed() < b.cast_signed())));
                assert!(is(x.wrapping_add(y), a.wrapping_add(b)));
            }
            L::WIDTH
        }
    }

    #[test]
    fn operations_match_their_definitions() {
        Operations.run::<u64>();
        Operations.run::<Baseline>();
        widest(Operations);
    }

    /// Mostly plain text, with a few of the characters and bytes that lie on a border.
    fn text(random: &mut fastrand::Rng) -> Vec<u8> {
        let common =
            random.choice([&["a", " ", "\n"][..], &["é", "a"], &["語", "ж", "\t"]]).unwrap();
        let rare = "\u{7F}\u{80}\u{7FF}\u{800}\u{D7FF}\u{E000}\u{FFC0}\u{FFFD}\u{FFFE}\u{FFFF}\u{10000}\u{10FFFF}<&]\r\0\x08\x0B\x1F";
        let rare: Vec<char> = rare.chars().collect();
        let invalid: [&[u8]; 9] = [
            b"\x80",
            b"\xC1\xBF",
            b"\xC3",
            b"\xE2\x82",
            b"\xE0\x9F\xBF",
            b"\xED\xA0\x80",
            b"\xF0\x8F\x80\x80",
            b"\xF4\x90\x80\x80",
            b"\xFF",
        ];
        let mut text = Vec::new();
        for _ in 0..random.usize(..120) {
            match random.u8(..100) {
                0 => text.extend(random.choice(invalid).unwrap()),
                1 | 2 => {
                    text.extend(random.choice(&rare).unwrap().encode_utf8(&mut [0; 4]).bytes())
                }
                _ => text.extend(random.choice(common).unwrap().bytes()),
            }
        }
        text
    }

    #[test]
    fn each_width_finds_the_same_run() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5_000 {
            let bytes = &text(&mut random);
            let expected = plain_len_by_character(bytes, TEXT_STOPS);
            let job = PlainRun::<true> { bytes, at: 0, stops: TEXT_STOPS };
            let found = [
                job.run::<u64>(),
                job.run::<Baseline>(),
                widest(job),
                plain_len(bytes, TEXT_STOPS),
            ];
            assert_eq!(found, [expected; 4], "{bytes:x?}");
        }
    }

    #[test]
    fn each_byte_is_classed_as_by_definition() {
        for byte in 0..=u8::MAX {
            let mut bytes = [b'a'; 64];
            (bytes[19], bytes[20]) = (byte, b'\'');
            let is_name = byte.is_ascii() && byte != b':' && is_name_char(byte.into());
            assert_eq!(name_len(&bytes), Some(19 + usize::from(is_name)));
            assert_eq!(name_len(&bytes[19..]).is_some(), is_name && is_name_start(byte.into()));
            let is_value = (b' '..0x80).contains(&byte) && !b"<&".contains(&byte);
            assert_eq!(
                value_len(&bytes, b'\''),
                is_value.then_some(19 + usize::from(byte != b'\''))
            );
        }
    }

    #[test]
    fn each_width_counts_the_same() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..500 {
            let bytes = &text(&mut random);
            for class in [Class::LineEnd, Class::Character, Class::Supplementary] {
                let is_of_class = |pair: &&[u8]| match class {
                    Class::LineEnd => pair[1] == b'\r' || pair[1] == b'\n' && pair[0] != b'\r',
                    Class::Character => !is_continuation(pair[1]),
                    Class::Supplementary => matches!(pair[1], 0xF0..0xF8),
                };
                let job = Count { bytes, class };
                let found = [job.run::<u64>(), job.run::<Baseline>(), widest(job)];
                assert_eq!(found, [bytes.windows(2).filter(is_of_class).count(); 3]);
            }
        }
    }
}
