//! The sets of characters that escapes stand for.
//!
//! `\d` is the general category `Nd`, `\i` is the characters that can begin an XML name, and a
//! capital letter gives the complement. The categories come from the tables of `regex-syntax`, and
//! the blocks from [`super::blocks`].

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::blocks::{BLOCKS, LATER_BLOCKS};
use crate::automata::word::CharSet;

/// The general categories that a pattern may name: each letter alone, or with one of the others.
const CATEGORIES: [(char, &str); 7] = [
    ('L', "ultmo"),
    ('M', "nce"),
    ('N', "dlo"),
    ('P', "cdseifo"),
    ('Z', "slp"),
    ('S', "mcko"),
    ('C', "cfon"),
];

/// Productions 4 and 4a of XML, as [`crate::chars`] has them.
#[rustfmt::skip]
const NAME_START: [(char, char); 16] = [
    (':', ':'), ('A', 'Z'), ('_', '_'), ('a', 'z'), ('\u{C0}', '\u{D6}'), ('\u{D8}', '\u{F6}'),
    ('\u{F8}', '\u{2FF}'), ('\u{370}', '\u{37D}'), ('\u{37F}', '\u{1FFF}'),
    ('\u{200C}', '\u{200D}'), ('\u{2070}', '\u{218F}'), ('\u{2C00}', '\u{2FEF}'),
    ('\u{3001}', '\u{D7FF}'), ('\u{F900}', '\u{FDCF}'), ('\u{FDF0}', '\u{FFFD}'),
    ('\u{10000}', '\u{EFFFF}'),
];
const NAME_LATER: [(char, char); 5] = [
    ('-', '.'),
    ('0', '9'),
    ('\u{B7}', '\u{B7}'),
    ('\u{300}', '\u{36F}'),
    ('\u{203F}', '\u{2040}'),
];

/// The characters in these inclusive ranges.
pub(super) fn of_ranges(ranges: impl IntoIterator<Item = (char, char)>) -> ClassUnicode {
    ClassUnicode::new(ranges.into_iter().map(|(first, last)| ClassUnicodeRange::new(first, last)))
}

/// The code points of `set`. A range that spans the surrogates has them.
pub(super) fn code_points(set: &ClassUnicode) -> CharSet {
    CharSet::new(set.iter().map(|range| (range.start().into(), range.end().into())))
}

/// The complement of `set` if `condition` holds, else `set`.
pub(super) fn negated_if(condition: bool, set: ClassUnicode) -> ClassUnicode {
    if !condition {
        return set;
    }
    // The crate's own negation sees a gap between U+D7FF and U+E000, and fills it with those two.
    let mut complement = of_ranges([('\0', char::MAX)]);
    complement.difference(&set);
    complement
}

/// What `.` matches.
pub(super) fn dot() -> ClassUnicode {
    negated_if(true, of_ranges([('\n', '\n'), ('\r', '\r')]))
}

/// What a backslash and `letter` match, if that is a multi-character escape.
pub(super) fn multi_character(letter: char) -> Option<ClassUnicode> {
    let set = match letter.to_ascii_lowercase() {
        's' => of_ranges([('\t', '\n'), ('\r', '\r'), (' ', ' ')]),
        'i' => of_ranges(NAME_START),
        'c' => of_ranges(NAME_START.into_iter().chain(NAME_LATER)),
        'd' => property("Nd")?,
        'w' => negated_if(true, from_tables(r"[\p{gc=P}\p{gc=Z}\p{gc=C}]")?),
        _ => return None,
    };
    Some(negated_if(letter.is_ascii_uppercase(), set))
}

/// The category or the block that `\p{name}` matches.
pub(super) fn property(name: &str) -> Option<ClassUnicode> {
    if let Some(name) = name.strip_prefix("Is") {
        return block(name, BLOCKS);
    }
    let is_category = CATEGORIES.iter().any(|&(major, minors)| {
        name.strip_prefix(major).is_some_and(|minor| minor.len() < 2 && minors.contains(minor))
    });
    is_category.then(|| from_tables(&alloc::format!(r"\p{{gc={name}}}")))?
}

/// What `\p{name}` matches for other validators, though XML Schema 1.0 has no such name.
pub(super) fn foreign_property(name: &str) -> Option<ClassUnicode> {
    match name {
        "Cs" => Some(ClassUnicode::empty()),
        _ => block(name.strip_prefix("Is")?, LATER_BLOCKS),
    }
}

fn block(name: &str, blocks: &[(&str, u32, u32)]) -> Option<ClassUnicode> {
    let mut ranges = blocks.iter().filter(|known| known.0 == name).peekable();
    ranges.peek()?;
    // The blocks of surrogates hold no characters.
    let characters = |&(_, first, last)| char::from_u32(first).zip(char::from_u32(last));
    Some(of_ranges(ranges.filter_map(characters)))
}

/// The code points with a property of Unicode, such as `Lu`, `Alphabetic` or `Script=Greek`.
pub(crate) fn unicode_property(name: &str) -> Option<CharSet> {
    const SURROGATES: (u32, u32) = (0xD800, 0xDFFF);
    let value = ["gc=", "General_Category="].iter().find_map(|key| name.strip_prefix(key));
    let value = value.unwrap_or(name);
    if matches!(value, "Cs" | "Surrogate") {
        return Some(CharSet::new([SURROGATES]));
    }
    // The tables know no surrogates, so they are taken out, and put back where they belong.
    let listed = code_points(&from_tables(&alloc::format!(r"\p{{{name}}}"))?);
    let has_surrogates = matches!(value, "C" | "Other" | "Any" | "Assigned");
    let others = listed.negated_if(!has_surrogates);
    let others = CharSet::new(others.ranges().iter().copied().chain([SURROGATES]));
    Some(others.negated_if(!has_surrogates))
}

/// A class in the syntax of the crate that has the Unicode tables.
fn from_tables(class: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(class).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(set)) => Some(set),
        HirKind::Literal(only) => {
            Some(of_ranges(str::from_utf8(&only.0).ok()?.chars().map(|c| (c, c))))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chars::{is_name_char, is_name_start};

    fn has(set: &ClassUnicode, c: char) -> bool {
        set.iter().any(|range| (range.start()..=range.end()).contains(&c))
    }

    #[test]
    fn name_escapes_agree_with_the_decoder() {
        let [start, later] = ['i', 'c'].map(|letter| multi_character(letter).unwrap());
        for c in ('\0'..='\u{3100}').chain('\u{D700}'..='\u{10010}').chain('\u{EFFF0}'..'\u{F0010}')
        {
            assert_eq!(
                (has(&start, c), has(&later, c)),
                (is_name_start(c), is_name_char(c)),
                "{c:?}"
            );
        }
    }

    #[test]
    fn each_category_is_the_union_of_its_parts() {
        for (major, minors) in CATEGORIES {
            let mut parts = ClassUnicode::empty();
            minors.chars().for_each(|minor| {
                parts.union(&property(&alloc::format!("{major}{minor}")).unwrap())
            });
            let mut whole = property(major.encode_utf8(&mut [0; 4])).unwrap();
            whole.symmetric_difference(&parts);
            assert_eq!(whole.ranges(), [], "{major}");
        }
    }
}
