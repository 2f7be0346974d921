//! The tables of Unicode that [`crate::value::check::text::label`] reads.
//!
//! Which code points IDNA 2008 allows is derived from their properties, as in section 3 of RFC 5892.
//! Code points with equal properties are one class, and all that are not allowed are class zero.

use alloc::{collections::BTreeMap, string::String, vec, vec::Vec};
use core::cmp::Reverse;

use unicode_bidi::{BidiClass, bidi_class};
use unicode_joining_type::{JoiningType, get_joining_type};
use unicode_normalization::{
    IsNormalized,
    char::{canonical_combining_class, decompose_canonical},
    is_nfc, is_nfc_quick, is_nfkc_quick,
};

use super::{Compiled, pay};
use crate::{
    automata::{Meter, Pool, word::CharSet},
    datatype::{lower::table, regex::unicode_property},
    value::check::text::label::property::*,
};

/// The hyphen, the joiners, and the exceptions of section 2.6 that are allowed in some context.
#[rustfmt::skip]
const ALSO_ALLOWED: [(u32, u32); 11] = [
    (0x2D, 0x2D), (0xB7, 0xB7), (0xDF, 0xDF), (0x375, 0x375), (0x3C2, 0x3C2), (0x5F3, 0x5F4),
    (0x6FD, 0x6FE), (0xF0B, 0xF0B), (0x200C, 0x200D), (0x3007, 0x3007), (0x30FB, 0x30FB),
];

/// The other exceptions, the blocks of section 2.4, and the old Hangul jamo of section 2.9.
#[rustfmt::skip]
const DISALLOWED: [(u32, u32); 10] = [
    (0x640, 0x640), (0x7FA, 0x7FA), (0x302E, 0x302F), (0x3031, 0x3035), (0x303B, 0x303B),
    (0x20D0, 0x20FF), (0x1D100, 0x1D24F), (0x1100, 0x11FF), (0xA960, 0xA97F), (0xD7B0, 0xD7FF),
];

/// The syllables, which are allowed and alike. They compose only with jamo, which are disallowed.
const HANGUL: (u32, u32) = (0xAC00, 0xD7A3);

/// About what making the tables costs, in steps.
const STEPS: usize = 4_000_000;

/// The three tables. The last is empty unless normalization is to be checked.
pub(super) fn tables(checks_normalization: bool, meter: &mut Meter) -> Compiled<Vec<u8>> {
    let (ideographs, others) = (ideographs(), allowed_others());
    let sets = [
        (MARK, union(&["M"])),
        (GREEK, union(&["sc=Greek"])),
        (HEBREW, union(&["sc=Hebrew"])),
        (HAN_OR_KANA, union(&["sc=Han", "sc=Hiragana", "sc=Katakana"])),
    ];
    let mut classes = Pool::from_iter([0]);
    let singles = others.chars().map(|c| (c.into(), c.into()));
    let mut starts = Vec::new();
    for (first, last) in singles.chain(ideographs.ranges().iter().copied()).chain([HANGUL]) {
        let listed: u32 = sets.iter().filter(|set| set.1.contains(first)).map(|set| set.0).sum();
        let class = classes.intern(listed | char::from_u32(first).map_or(0, properties));
        starts.extend([(first, class), (last + 1, 0)]);
    }
    // Where one range ends and another starts, the start wins.
    starts.push((0, 0));
    starts.sort_by_key(|&(start, class)| (start, Reverse(class)));
    starts.dedup_by_key(|start| start.0);
    debug_assert!(classes.len() <= 256);
    starts.dedup_by_key(|start| start.1);
    let bytes = table(&[
        starts.iter().flat_map(|(start, class)| (start << 8 | class).to_le_bytes()).collect(),
        classes.iter().flat_map(|properties| properties.to_le_bytes()).collect(),
        if checks_normalization { changing_pairs(&others) } else { Vec::new() },
    ])?;
    meter.charge(STEPS);
    pay(meter, bytes.len()).map(|()| bytes)
}

/// Most of what is allowed. They all have the same properties, so none is looked at by itself.
fn ideographs() -> CharSet {
    union(&["Unified_Ideograph"])
}

/// The code points that are PVALID, CONTEXTJ or CONTEXTO, but for ideographs and [`HANGUL`].
pub(super) fn allowed_others() -> CharSet {
    let excluded = [
        union(&["Ll", "Lu", "Lo", "Nd", "Lm", "Mn", "Mc"]).negated_if(true),
        union(&["Changes_When_Casefolded", "Default_Ignorable_Code_Point"]),
        ideographs(),
    ];
    let excluded = excluded.iter().flat_map(CharSet::ranges).chain(&DISALLOWED).chain([&HANGUL]);
    let candidates = CharSet::new(excluded.copied()).negated_if(true);
    let stable = candidates.chars().filter(|&c| is_nfkc_quick([c].into_iter()) != IsNormalized::No);
    CharSet::new(stable.map(|c| (c.into(), c.into())).chain(ALSO_ALLOWED))
}

fn union(names: &[&str]) -> CharSet {
    let sets = Vec::from_iter(names.iter().filter_map(|name| unicode_property(name)));
    CharSet::new(sets.iter().flat_map(CharSet::ranges).copied())
}

/// The properties of an allowed character, but for its script and its category.
fn properties(c: char) -> u32 {
    let direction = match bidi_class(c) {
        BidiClass::L => LEFT_TO_RIGHT,
        BidiClass::R | BidiClass::AL => RIGHT_TO_LEFT,
        BidiClass::AN => ARABIC_NUMBER,
        BidiClass::EN => EUROPEAN_NUMBER,
        BidiClass::NSM => NONSPACING,
        _ => 0,
    };
    let joining = match get_joining_type(c) {
        JoiningType::LeftJoining => JOINS_NEXT,
        JoiningType::RightJoining => JOINS_PREVIOUS,
        JoiningType::DualJoining => JOINS_NEXT | JOINS_PREVIOUS,
        JoiningType::Transparent => TRANSPARENT,
        _ => 0,
    };
    let composes = if composes(c) { COMPOSES } else { 0 };
    ALLOWED | direction | joining | composes | u32::from(canonical_combining_class(c))
}

fn composes(c: char) -> bool {
    is_nfc_quick([c].into_iter()) == IsNormalized::Maybe
}

/// Each starter and mark that together are not in Normalization Form C.
fn changing_pairs(allowed: &CharSet) -> Vec<u8> {
    // A mark can change a starter only if some composite has both that mark and the starter's base.
    let mut by_base = BTreeMap::<char, (Vec<char>, Vec<char>)>::new();
    for c in allowed.chars() {
        if let [base, marks @ ..] = &decomposition(c)[..]
            && !marks.is_empty()
        {
            let (starters, known) = by_base.entry(*base).or_insert((vec![*base], Vec::new()));
            starters.push(c);
            known.extend(marks);
        }
    }
    let marks = allowed.chars().filter(|&c| composes(c));
    let marks = Vec::from_iter(marks.map(|mark| (mark, decomposition(mark)[0])));
    let mut bytes = Vec::new();
    for (starters, known) in by_base.values() {
        for &(mark, _) in marks.iter().filter(|(_, start)| known.contains(start)) {
            let pairs = starters.iter().map(|&starter| [starter, mark]);
            for c in pairs.filter(|pair| !is_nfc(&String::from_iter(pair))).flatten() {
                bytes.extend(&u32::from(c).to_le_bytes()[..3]);
            }
        }
    }
    bytes
}

fn decomposition(c: char) -> Vec<char> {
    let mut parts = Vec::new();
    decompose_canonical(c, |part| parts.push(part));
    parts
}
