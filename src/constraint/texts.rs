//! Formulas on the content of texts and byte strings: patterns, formats, encodings and grammars.
//!
//! Like every atom, each is false of the kinds that it does not speak of. So JSON Schema's
//! `pattern` is "not a text, or [`Texts::pattern`]".

use alloc::format;
use core::ops::RangeInclusive;

use super::{Constraints, Id};
use crate::{
    automata::Meter,
    datatype::{DatatypeError, DatatypeErrorKind},
};

/// A formula, or why there is none: a faulty schema, or a [limit](DatatypeError::is_limit).
type Built<T = Id> = Result<T, DatatypeError>;

/// Compiles the tests on texts of one schema. Keep one for each [`Constraints`], since it compiles
/// a repeated pattern only once.
#[derive(Debug, Default)]
pub(crate) struct Texts {}

impl Texts {
    /// The item is a text in which this regular expression of ECMA-262 finds a match.
    pub(crate) fn pattern(&mut self, _: &mut Constraints, source: &str, _: &mut Meter) -> Built {
        Err(not_implemented(source))
    }

    /// The item is a text that matches this regular expression of XML Schema.
    pub(crate) fn xsd_pattern(
        &mut self,
        _: &mut Constraints,
        source: &str,
        _: &mut Meter,
    ) -> Built {
        Err(not_implemented(source))
    }

    /// The item is a text in this format. `draft` is 4, 6, 7, 2019 or 2020. Gives none if that
    /// draft has no such format.
    pub(crate) fn format(
        &mut self,
        _: &mut Constraints,
        name: &str,
        _draft: u16,
        _: &mut Meter,
    ) -> Built<Option<Id>> {
        Err(not_implemented(name))
    }

    /// The item is a text with this `contentEncoding` and this `contentMediaType`. Also tells, for
    /// each of the two, whether it is given and is not checked.
    pub(crate) fn content(
        &mut self,
        _: &mut Constraints,
        _encoding: Option<&str>,
        _media_type: Option<&str>,
        _: &mut Meter,
    ) -> Built<(Id, [bool; 2])> {
        Err(not_implemented("content"))
    }

    /// The item is a text or a byte string that matches `source`, the controller of an `.abnf`
    /// (RFC 9165): an element, and then rules. If it `is_on_bytes`, as `.abnfb` is, the symbols are
    /// bytes and not code points.
    pub(crate) fn abnf(
        &mut self,
        _: &mut Constraints,
        _source: &str,
        _is_on_bytes: bool,
        _: &mut Meter,
    ) -> Built {
        Err(not_implemented("ABNF"))
    }

    /// The item is a byte string in which only bits with the `allowed` numbers are set. The ranges
    /// may overlap, and come in any order.
    pub(crate) fn bits(&mut self, _: &mut Constraints, _allowed: &[RangeInclusive<u64>]) -> Built {
        Err(not_implemented(".bits"))
    }
}

fn not_implemented(what: &str) -> DatatypeError {
    let message = format!("`{what}` is not implemented");
    DatatypeError { message, facet: None, kind: DatatypeErrorKind::Limit }
}
