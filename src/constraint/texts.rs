//! Formulas on the content of texts and byte strings: patterns, formats, encodings and grammars.
//!
//! Like every atom, each is false of the kinds that it does not speak of. So JSON Schema's
//! `pattern` is "not a text, or [`TextTest::Ecma`]".

use alloc::{string::String, vec::Vec};

use hashbrown::HashMap;

use super::{Constraints, Id, Kinds, Node};
use crate::{
    automata::Meter,
    datatype::{Check, Content, DatatypeError, Format, Formula, TextChecks},
    item::Kind,
};

/// A formula, or why there is none: a faulty schema, or a [limit](DatatypeError::is_limit).
type Built<T = Id> = Result<T, DatatypeError>;

/// Compiles the tests on texts of one schema. Keep one for each [`Constraints`], since it compiles
/// a repeated pattern only once.
#[derive(Debug, Default)]
pub(crate) struct Texts {
    checks: TextChecks,
    known: HashMap<TextTest, Id>,
}

/// What a schema asks of a string.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum TextTest {
    /// It is a text in which this regular expression of ECMA-262 finds a match.
    Ecma(String),
    /// It is a text that matches this regular expression of XML Schema.
    Xsd(String),
    /// It is a text or a byte string that matches the controller of an `.abnf` (RFC 9165). The
    /// symbols are bytes if it `is_on_bytes`, as `.abnfb` is, and else code points.
    Abnf {
        source: String,
        is_on_bytes: bool,
    },
    Format(Format),
    Content(Content),
}

impl Texts {
    /// The item is a text in this format. `draft` is 4, 6, 7, 2019 or 2020. Gives none if that
    /// draft has no such format.
    pub(crate) fn format(
        &mut self,
        into: &mut Constraints,
        name: &str,
        draft: u16,
        meter: &mut Meter,
    ) -> Built<Option<Id>> {
        let Some(format) = Format::named(name, draft) else { return Ok(None) };
        let passes = self.passing(into, TextTest::Format(format), meter)?;
        let too_long = format.longest().map(|longest| Node::Characters { at_least: longest + 1 });
        let is_too_long = too_long.map_or(Id::FALSE, |node| into.add(node));
        Ok(Some(into.all([passes, !is_too_long])))
    }

    /// The item is a text with this `contentEncoding` and this `contentMediaType`. Also tells, for
    /// each of the two, whether it is given and is not checked.
    pub(crate) fn content(
        &mut self,
        into: &mut Constraints,
        encoding: Option<&str>,
        media_type: Option<&str>,
        meter: &mut Meter,
    ) -> Built<(Id, [bool; 2])> {
        let content = Content::new(encoding, media_type);
        let unchecked =
            [encoding.is_some() && !content.is_base64, media_type.is_some() && !content.is_json];
        Ok((self.passing(into, TextTest::Content(content), meter)?, unchecked))
    }

    /// The item is a string that passes `test`.
    pub(crate) fn passing(
        &mut self,
        into: &mut Constraints,
        test: TextTest,
        meter: &mut Meter,
    ) -> Built {
        if let Some(&id) = self.known.get(&test) {
            return Ok(id);
        }
        let formula = match &test {
            TextTest::Ecma(source) => self.checks.ecma(source, meter),
            TextTest::Xsd(source) => self.checks.xsd(source, meter),
            TextTest::Abnf { source, is_on_bytes } => self.checks.abnf(source, *is_on_bytes, meter),
            TextTest::Format(format) => format.checks(meter),
            TextTest::Content(content) => content.checks(meter),
        };
        let kinds: &[Kind] = match test {
            TextTest::Abnf { .. } => &[Kind::Text, Kind::Bytes],
            _ => &[Kind::Text],
        };
        let id = add(into, Kinds::of(kinds), formula?);
        self.known.insert(test, id);
        Ok(id)
    }
}

/// The item has one of `kinds`, and `formula` holds of its content.
fn add(into: &mut Constraints, kinds: Kinds, formula: Formula<Check>) -> Id {
    let mut add_each =
        |operands: Vec<_>| Vec::from_iter(operands.into_iter().map(|it| add(into, kinds, it)));
    match formula {
        Formula::Atom(check) => into.add(Node::Check(kinds, check)),
        Formula::All(operands) if operands.is_empty() => into.add(Node::Kinds(kinds)),
        Formula::All(operands) => {
            let operands = add_each(operands);
            into.all(operands)
        }
        Formula::Any(operands) => {
            let operands = add_each(operands);
            into.any(operands)
        }
    }
}
