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
    let is_plain = record.facets().len() == 0;
    match builtin {
        _ if !builtin.needs().are_built() => false,
        _ if builtin.scanner() == Scanner::Number => is_in_valid_range(record.valid_range(), text),
        Builtin::Boolean => is_plain && text::boolean(text).is_some(),
        // The others take over a kilobyte of flash.
        _ if !cfg!(feature = "fast") => false,
        Builtin::DateTime => is_plain && is_date_time(text),
        Builtin::Date => is_plain && after_date(text).is_some_and(is_zone),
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
                && fraction.iter().all(u8::is_ascii_digit) =>
        {
            whole.wrapping_add(1)
        }
        _ => return false,
    };
    let (low, high) =
        if is_negative { (ceiling.wrapping_neg(), whole.wrapping_neg()) } else { (whole, ceiling) };
    range.low <= low && high <= range.high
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
            _ => atom::check_count(values, facet, text::characters(text) as u64).is_ok(),
        })
}

/// Whether `text` is an `NCName`, and so also a `Name` and an `NMTOKEN`.
fn is_ascii_name(text: &[u8]) -> bool {
    let is_start = |byte: u8| byte.is_ascii_alphabetic() | (byte == b'_');
    let is_later =
        |byte: u8| is_start(byte) | byte.is_ascii_digit() | (byte == b'-') | (byte == b'.');
    text.first().is_some_and(|&first| is_start(first)) && split_run(text, is_later).1.is_empty()
}
