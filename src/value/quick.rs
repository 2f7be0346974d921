//! Short cuts for the values that documents are full of, when they arrive whole.
//!
//! Each knows only the usual spelling of a valid value. For an `int` from 0 to 100, `42` is parsed
//! as a machine integer and found in the record's [`ValidRange`]. The texts `+42` and `420` are not
//! recognised, and go to the scanner, which accepts the first and says what is wrong with the
//! second.

use super::{
    Builtin, Families, Mismatch, Values,
    atom::{
        self,
        calendar::days_in_month,
        space::{is_normal, split_run},
        text,
    },
    builtin::Scanner,
    pattern,
    section::{Record, Rule, ValidRange, table::Table},
};
use crate::chars::count_chars;

/// See [`Values::quick_verdict`].
#[cfg(feature = "fast")]
#[inline(never)]
pub(super) fn of_datatype(values: Values, number: u16, text: &[u8]) -> Option<bool> {
    use super::section::tag;
    let record = values.record(number);
    match record.tag() {
        _ if !super::HAS_DATATYPES || record.has_ids() => None,
        tag::ATOM => of_atom(values, record, text),
        _ => of_members(values, number, text),
    }
}

#[cfg(feature = "fast")]
#[inline(always)]
fn of_atom(values: Values, record: Record, text: &[u8]) -> Option<bool> {
    match record.builtin() {
        builtin if record.0.len() < Record::HEADER || builtin.is_dtd() => None,
        builtin if builtin <= Builtin::Token => of_string(values, record, text),
        _ => accepts(values, record, text).then_some(true),
    }
}

#[cfg(feature = "fast")]
#[inline(always)]
fn of_string(values: Values, record: Record, text: &[u8]) -> Option<bool> {
    match verdict(values, record, text) {
        Some(verdict) => Some(verdict.is_ok()),
        None => is_string(values, record, record.builtin(), text).then_some(true),
    }
}

/// The verdict of a union of atoms, or of what a default stands for, if each that is tried has one.
#[cfg(feature = "fast")]
#[inline(never)]
fn of_members(values: Values, number: u16, text: &[u8]) -> Option<bool> {
    use super::{Datatype, choice::decide, section::tag};
    let number = if text.is_empty() { number } else { values.without_default(Datatype(number)) };
    let verdict = decide(values, number, 0, |member, _| {
        match (member.tag() == tag::ATOM).then(|| of_atom(values, member, text)).flatten() {
            Some(true) => Ok(()),
            Some(false) => Err(Mismatch::new(Rule::Lexical, number)),
            None => Err(Mismatch::LIMIT),
        }
    });
    verdict.map_or_else(|why| why.limit().is_none().then_some(false), |_| Some(true))
}

/// The verdict of the atom `record`, if it is a string with one enumeration or pattern and `text`
/// needs no normalising. Unions are full of these and most of them fail, so a quick refusal
/// matters.
#[inline(always)]
pub(super) fn verdict(values: Values, record: Record, text: &[u8]) -> Option<Result<(), Mismatch>> {
    let only = record.only_facet().filter(|_| record.builtin() <= Builtin::Token)?;
    let data = values.entry(only.data());
    let holds = match only.rule() {
        Rule::Enumeration if Table(data).contains(text) => true,
        _ if !is_normal(record.white_space(), text) => return None,
        Rule::Enumeration => false,
        Rule::Pattern if Families::PATTERNS.are_built() && !record.has_large_patterns() => {
            pattern::matches(values, data, text)
        }
        _ => return None,
    };
    Some(only.require(holds))
}

/// Whether a short cut shows that `text` is a value of the atom `record`. False says nothing.
#[cfg_attr(feature = "fast", inline(always))]
#[cfg_attr(not(feature = "fast"), inline)]
pub(super) fn accepts(values: Values, record: Record, text: &[u8]) -> bool {
    let builtin = record.builtin();
    // Counting the facets takes a division.
    let is_plain = if cfg!(feature = "fast") {
        record.0.len() <= Record::HEADER
    } else {
        record.facets().len() == 0
    };
    match builtin {
        _ if !builtin.needs().are_built() => false,
        _ if builtin.scanner() == Scanner::Number => is_in_valid_range(record.valid_range(), text),
        Builtin::Boolean => is_plain && text::boolean(text).is_some(),
        // The others take over a kilobyte of flash.
        _ if !cfg!(feature = "fast") => false,
        Builtin::DateTime => is_plain && is_date_time(text),
        Builtin::Date => is_plain && after_date(text).is_some_and(is_zone),
        Builtin::AnyUri => is_plain && is_uri(text),
        _ => builtin <= Builtin::IdRef && is_string(values, record, builtin, text),
    }
}

#[inline]
fn is_in_valid_range(range: ValidRange, text: &[u8]) -> bool {
    let (is_negative, digits) = match text {
        [b'-', digits @ ..] => (true, digits),
        _ => (false, text),
    };
    let (mut whole, mut rest) = (0i32, digits);
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        whole = whole.wrapping_mul(10).wrapping_add(i32::from(digit & 15));
        rest = after;
    }
    if !(1..=9).contains(&digits.len().wrapping_sub(rest.len())) {
        return false;
    }
    let ceiling = match rest {
        [] => whole,
        [b'.', fraction @ ..]
            if fraction.len().wrapping_sub(1) < range.places.into()
                && ends_in_digits(text, fraction) =>
        {
            whole.wrapping_add(1)
        }
        _ => return false,
    };
    let (low, high) =
        if is_negative { (ceiling.wrapping_neg(), whole.wrapping_neg()) } else { (whole, ceiling) };
    range.low <= low && high <= range.high
}

/// Whether `end`, which ends `text`, is all digits.
#[inline(always)]
fn ends_in_digits(text: &[u8], end: &[u8]) -> bool {
    if let (true, Some(&word), 1..=8) = (cfg!(feature = "fast"), text.last_chunk(), end.len()) {
        // A digit, and no other byte, becomes a number that stays below 16 when 6 is added.
        let word = (u64::from_le_bytes(word) ^ 0x3030_3030_3030_3030) >> (64 - 8 * end.len());
        return (word | word.wrapping_add(0x0606_0606_0606_0606)) & 0xF0F0_F0F0_F0F0_F0F0 == 0;
    }
    end.iter().all(u8::is_ascii_digit)
}

/// Whether `text` is a URI with no escape and no white space, and with a plain scheme or none.
#[inline(never)]
fn is_uri(text: &[u8]) -> bool {
    let is_plain = |byte: u8| (byte > b' ') & (byte != b'%') & (byte != b'#');
    let (address, fragment) = split_run(text, is_plain);
    let letters = address.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    let has_valid_start = match address.split_at_checked(letters) {
        Some(([_, ..], [b':', _, ..]) | (_, [b'/', ..])) => true,
        _ => split_run(address, |byte| byte != b':').1.is_empty(),
    };
    has_valid_start
        && match fragment {
            [b'#', fragment @ ..] => split_run(fragment, is_plain).1.is_empty(),
            rest => rest.is_empty(),
        }
}

/// Two digits as a number; anything else as one that is above 99.
#[inline]
fn pair(tens: u8, ones: u8) -> u32 {
    let (tens, ones) = (tens.wrapping_sub(b'0'), ones.wrapping_sub(b'0'));
    if ones > 9 { 100 } else { u32::from(tens) * 10 + u32::from(ones) }
}

/// What follows a valid date with a year from 1000 to 9999.
#[inline]
fn after_date(text: &[u8]) -> Option<&[u8]> {
    let &[c, d, y, z, b'-', m, n, b'-', e, f, ref rest @ ..] = text else { return None };
    let (century, year, month, day) = (pair(c, d), pair(y, z), pair(m, n), pair(e, f));
    let is_valid = (10..100).contains(&century)
        && year < 100
        && (1..=12).contains(&month)
        && day > 0
        && (day <= 28 || day <= days_in_month(century * 100 + year, month as u8).into());
    is_valid.then_some(rest)
}

#[inline]
fn is_date_time(text: &[u8]) -> bool {
    let Some(&[b'T', h, i, b':', m, n, b':', s, t, ref rest @ ..]) = after_date(text) else {
        return false;
    };
    let mut rest = rest;
    if let [b'.', b'0'..=b'9', after @ ..] = rest {
        rest = after;
        while let [b'0'..=b'9', after @ ..] = rest {
            rest = after;
        }
    }
    pair(h, i) < 24 && pair(m, n) < 60 && pair(s, t) < 60 && is_zone(rest)
}

#[inline]
fn is_zone(text: &[u8]) -> bool {
    match *text {
        [] | [b'Z'] => true,
        [b'+' | b'-', h, i, b':', m, n] => pair(h, i) < 14 && pair(m, n) < 60,
        _ => false,
    }
}

#[inline(never)]
fn is_string(values: Values, record: Record, builtin: Builtin, text: &[u8]) -> bool {
    let mut facets = record.facets();
    // Members are normalised values of the built-in type, so one of them needs no other check.
    if facets.len() == 1
        && let Some(only) = record.facets().find(|facet| facet.rule() == Rule::Enumeration)
    {
        return Table(values.entry(only.data())).contains(text);
    }
    let is_lexical = match builtin {
        _ if builtin <= Builtin::Token => is_normal(record.white_space(), text),
        _ if builtin <= Builtin::Language => false,
        _ => is_ascii_name(text),
    };
    is_lexical
        && facets.all(|facet| match facet.rule() {
            Rule::Pattern => {
                Families::PATTERNS.are_built()
                    && pattern::matches(values, values.entry(facet.data()), text)
            }
            Rule::Enumeration => Table(values.entry(facet.data())).contains(text),
            rule => {
                let admits = |len: usize| atom::check_count(values, facet, len as u64).is_ok();
                // A character has one to four bytes, which mostly spares the count.
                rule == Rule::MinLength && admits(text.len().div_ceil(4))
                    || rule == Rule::MaxLength && admits(text.len())
                    || admits(count_chars(text))
            }
        })
}

/// Whether `text` is an `NCName`, and so also a `Name` and an `NMTOKEN`.
fn is_ascii_name(text: &[u8]) -> bool {
    let is_start = |byte: u8| byte.is_ascii_alphabetic() | (byte == b'_');
    let is_later =
        |byte: u8| is_start(byte) | byte.is_ascii_digit() | (byte == b'-') | (byte == b'.');
    text.first().is_some_and(|&first| is_start(first)) && split_run(text, is_later).1.is_empty()
}

#[test]
fn a_uri_that_a_short_cut_accepts_passes_the_scanner() {
    use crate::{datatype::Nowhere, value::Datatype};
    let (values, uri, mut accepted) = (Values::new(&[]), Datatype::ANY_URI, 0);
    for number in 0..8_usize.pow(5) {
        let digits = (0..5).map(|place| number >> (3 * place) & 7);
        let text = std::vec::Vec::from_iter(digits.filter_map(|it| b"a1:/#% ".get(it).copied()));
        if is_uri(&text) {
            let scratch = &mut std::vec![0; values.scratch_size()];
            values.feed(uri, scratch, &text, &Nowhere);
            assert!(values.finish(uri, scratch, &Nowhere).is_ok(), "{}", text.escape_ascii());
            accepted += 1;
        }
    }
    assert!(accepted > 1000);
}

#[test]
fn digits_are_told_from_all_other_bytes() {
    for (byte, at, len) in (0..=255).flat_map(|it| (0..81).map(move |n| (it, n / 9, n % 9))) {
        let mut text = *b"999999999";
        text[at] = byte;
        assert_eq!(ends_in_digits(&text, &text[len..]), at < len || byte.is_ascii_digit());
    }
}
