//! The rules of IDNA 2008 for one label of a host name: RFC 5891, 5892 and 5893.
//!
//! They rest on properties of Unicode, which the compiler puts into the record. So a firmware holds
//! no tables unless its schema asks for host names.

use crate::{
    bytes::{is_same, u32_at},
    value::{pattern::class_of, section::table::Table},
};

/// The properties of a code point, as bits above its canonical combining class.
pub(crate) mod property {
    /// RFC 5892 allows it, perhaps in some contexts only.
    pub(crate) const ALLOWED: u32 = 1 << 8;
    pub(crate) const MARK: u32 = 1 << 9;
    /// Normalization may join it to a character before it.
    pub(crate) const COMPOSES: u32 = 1 << 10;

    // Scripts.
    pub(crate) const GREEK: u32 = 1 << 11;
    pub(crate) const HEBREW: u32 = 1 << 12;
    pub(crate) const HAN_OR_KANA: u32 = 1 << 13;

    // Joining types: L or D, R or D, and T.
    pub(crate) const JOINS_NEXT: u32 = 1 << 14;
    pub(crate) const JOINS_PREVIOUS: u32 = 1 << 15;
    pub(crate) const TRANSPARENT: u32 = 1 << 16;

    // Bidirectional classes: L; R or AL; AN; EN; NSM. The others that are allowed are neutral.
    pub(crate) const LEFT_TO_RIGHT: u32 = 1 << 17;
    pub(crate) const RIGHT_TO_LEFT: u32 = 1 << 18;
    pub(crate) const ARABIC_NUMBER: u32 = 1 << 19;
    pub(crate) const EUROPEAN_NUMBER: u32 = 1 << 20;
    pub(crate) const NONSPACING: u32 = 1 << 21;
}

use property::*;

/// The canonical combining class of a virama.
const VIRAMA: u8 = 9;

/// A view of three strings: ranges that give each code point a class, the properties of each class
/// (u32), and the pairs of a starter and a mark that normalization changes (three bytes each).
#[derive(Clone, Copy)]
pub(super) struct Unicode<'i>(pub Table<'i>);

/// What the Bidi rule needs to know of a label.
pub(super) struct Direction {
    /// Whether it makes the rule apply to all labels of its name.
    pub is_right_to_left: bool,
    pub follows_rule: bool,
}

impl Unicode<'_> {
    fn properties(self, c: u32) -> u32 {
        u32_at(self.0.get(1), 4 * usize::from(class_of(self.0.get(0), c)))
    }

    fn has(self, c: Option<&u32>, property: u32) -> bool {
        c.is_some_and(|&c| self.properties(c) & property != 0)
    }

    /// Whether `label` is a U-label, but for its length, its normalization and its direction.
    pub(super) fn allows(self, label: &[u32]) -> bool {
        const HYPHEN: u32 = b'-' as u32;
        !matches!(label, [HYPHEN, ..] | [.., HYPHEN] | [_, _, HYPHEN, HYPHEN, ..])
            && !self.has(label.first(), MARK)
            && (0..label.len()).all(|at| match label.split_at_checked(at) {
                Some((before, [c, after @ ..])) => self.allows_between(before, *c, after),
                _ => false,
            })
    }

    /// The contextual rules of RFC 5892, appendix A.
    fn allows_between(self, before: &[u32], c: u32, after: &[u32]) -> bool {
        let mut others = before.iter().chain(after);
        let follows_virama = || before.last().is_some_and(|&c| self.properties(c) as u8 == VIRAMA);
        let is_opaque = |c: &&u32| !self.has(Some(c), TRANSPARENT);
        match c {
            0x200C => {
                follows_virama()
                    || self.has(before.iter().rfind(is_opaque), JOINS_NEXT)
                        && self.has(after.iter().find(is_opaque), JOINS_PREVIOUS)
            }
            0x200D => follows_virama(),
            0xB7 => [before.last(), after.first()] == [Some(&b'l'.into()); 2],
            0x375 => self.has(after.first(), GREEK),
            0x5F3 | 0x5F4 => self.has(before.last(), HEBREW),
            0x30FB => others.any(|c| self.has(Some(c), HAN_OR_KANA)),
            0x660..=0x669 => !others.any(|c| matches!(c, 0x6F0..=0x6F9)),
            0x6F0..=0x6F9 => !others.any(|c| matches!(c, 0x660..=0x669)),
            _ => self.has(Some(&c), ALLOWED),
        }
    }

    /// Whether `label` is in Normalization Form C. Each allowed character is so by itself, which
    /// leaves marks out of order, and marks that would change their starter.
    pub(super) fn is_normalized(self, label: &[u32]) -> bool {
        let (mut starter, mut previous) = (0, 0);
        label.iter().all(|&c| {
            let properties = self.properties(c);
            let class = properties as u8;
            let is_blocked = previous != 0 && previous >= class;
            let is_changed = class != 0 && previous > class
                || properties & COMPOSES != 0 && !is_blocked && self.changes(starter, c);
            (starter, previous) = (if class == 0 { c } else { starter }, class);
            !is_changed
        })
    }

    fn changes(self, starter: u32, mark: u32) -> bool {
        let ([a, b, c, _], [d, e, f, _]) = (starter.to_le_bytes(), mark.to_le_bytes());
        self.0.get(2).as_chunks::<6>().0.iter().any(|pair| is_same(pair, &[a, b, c, d, e, f]))
    }

    /// How `label` stands to the Bidi rule, in section 2 of RFC 5893.
    pub(super) fn direction(self, label: &[u32]) -> Direction {
        const NUMBERS: u32 = ARABIC_NUMBER | EUROPEAN_NUMBER;
        let all = label.iter().fold(0, |all, &c| all | self.properties(c));
        let last = label.iter().rfind(|c| !self.has(Some(c), NONSPACING));
        let is_right_to_left = all & (RIGHT_TO_LEFT | ARABIC_NUMBER) != 0;
        let (own, other) = match is_right_to_left {
            true => (RIGHT_TO_LEFT, LEFT_TO_RIGHT),
            false => (LEFT_TO_RIGHT, RIGHT_TO_LEFT),
        };
        let follows_rule = self.has(label.first(), own)
            && all & other == 0
            && self.has(last, own | NUMBERS)
            && all & NUMBERS != NUMBERS;
        Direction { is_right_to_left, follows_rule }
    }
}
