//! Datatypes as a schema defines them, and their lowering to the section that [`crate::value`]
//! runs.
//!
//! A schema derives types from one another in long chains, and a device should not walk those. So a
//! restriction is folded into its base at once: `int` with `minInclusive 0`, restricted again by
//! `minInclusive 5` and `maxInclusive 9`, is one atom with the bounds 5 and 9. The facets of a
//! union are pushed down into its members, so only atoms and lists have any. Definitions are
//! interned, so equal ones have one id and are stored once.
//!
//! | module | job |
//! |---|---|
//! | `definition`, `facet`, `pool` | what a datatype is, and where they are kept |
//! | `construct` | lists, unions, literals, defaults and exceptions |
//! | `restrict`, `sequence` | derivation by restriction; automata over the tokens of a list |
//! | `constant` | the values that a schema spells out |
//! | `regex` | patterns |
//! | `lower` | the records of an image |
//! | `shape` | what a struct holds a value as |
//! | `check` | the tests on scalars of JSON and CBOR |
//! | `texts` | samples and comparisons, for the questions |
//!
//! # Adding a built-in type
//!
//! 1. In `value/builtin.rs`, append it to `Builtin`, `Builtin::ALL` and `NAMES`. The numbers are
//!    part of the image format, and must stay below 64. Give it its base, its scanner and the
//!    feature that it needs; several of those methods test ranges of numbers.
//! 2. Teach the scanner in `value/atom/` its lexical space and its canonical form. The compiler
//!    checks a schema's constants with the same code.
//! 3. In `restrict.rs`, see that `check_applicable` allows the right facets on it.
//! 4. In `texts/lexical.rs`, give `of_builtin` its lexical space as a regular expression.
//! 5. In `shape.rs`, say what it is read as, unless that is a text.
//! 6. Add valid and invalid texts to `tests/examples.rs`, and a row to `docs/schemas/datatypes.md`.
//!
//! XML Schema and RELAX NG look types up by [`Builtin::from_name`], so they need no change, unless
//! the name is in `NEWER_TYPES` of `schema/xsd/version.rs`.
//!
//! # Adding a facet
//!
//! 1. Name it in `facet.rs`, and in the schema for schemas, `schema/xsd/syntax/rules.rs`.
//! 2. Give it a field in `Facets`, in `definition.rs`.
//! 3. In `restrict.rs`, say where it applies (`check_applicable`) and how it narrows its base
//!    (`narrow`).
//! 4. Give it a `Rule` in `value/section/`, and write it in `lower/mod.rs`.
//! 5. Check it in `value/atom/` or `value/list.rs`, and word its failure in `value/explain.rs`.
//! 6. In `texts/language.rs`, narrow the automaton by it, or set `doubt`. Otherwise `subset` would
//!    take the automaton for exact.
//! 7. If it bounds a number or a length, narrow the form by it in `shape.rs`.
//!
//! An image that uses a new type or facet must have a feature bit that older engines refuse: see
//! `docs/internals/image.md`.

mod check;
mod constant;
mod construct;
mod definition;
mod facet;
mod import;
mod lower;
mod pool;
mod regex;
mod restrict;
mod sequence;
mod shape;
#[cfg(test)]
mod tests;
mod texts;

use alloc::{string::String, vec::Vec};

pub(crate) use crate::value::Builtin;
pub(crate) use check::{
    Check, Content, Format, Formula, Interval, Number, NumberError, TextChecks,
};
pub(crate) use constant::{Nowhere, collapsed, collapsed_at};
pub(crate) use facet::{Facet, FacetKind};
pub(crate) use lower::LoweredValues;
pub(crate) use pool::Datatypes;
pub(crate) use regex::{bound::TextBound, unicode_property};
pub(crate) use texts::representatives::{Representatives, representatives};
pub(crate) use texts::sample::{NoText, Sampler};

use crate::{automata::hedge::ValueId, message::Message, value::Datatype};

impl Builtin {
    /// XML Schema's type with this local name.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::named(name.as_bytes())
    }

    /// The local name.
    pub(crate) fn name(self) -> &'static str {
        str::from_utf8(self.spelling()).unwrap_or_default()
    }

    /// Whether `text` is a value of this type, with no prefix declared.
    pub(crate) fn admits(self, text: &str) -> bool {
        let ids = [Datatype(self as u16)].into();
        LoweredValues { ids, ..LoweredValues::default() }.check(0, text, &Nowhere).is_ok()
    }

    /// The type's id, which is the same in every pool.
    pub(crate) const fn id(self) -> ValueId {
        ValueId(self as u32)
    }
}

/// Why a datatype can't be defined, or a text is not one of its values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DatatypeError {
    pub message: String,
    /// The index of the facet at fault.
    pub facet: Option<usize>,
    pub kind: DatatypeErrorKind,
}

/// What a [`DatatypeError`] is due to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DatatypeErrorKind {
    /// The definition breaks a rule of the specification, or the text is not a value.
    Fault,
    /// A fixed limit was reached, or a feature is not implemented.
    Limit,
    /// The budget ran out.
    OverBudget,
}

impl DatatypeError {
    fn fault(message: impl Into<String>) -> Self {
        Self { message: message.into(), facet: None, kind: DatatypeErrorKind::Fault }
    }

    fn limit(message: impl Into<String>) -> Self {
        Self { kind: DatatypeErrorKind::Limit, ..Self::fault(message) }
    }

    fn over_budget() -> Self {
        let message = "the schema's datatypes outgrow the budget";
        Self { kind: DatatypeErrorKind::OverBudget, ..Self::fault(message) }
    }

    /// Whether there is no verdict on the definition or the text, as opposed to a negative one.
    pub(crate) fn is_limit(&self) -> bool {
        self.kind != DatatypeErrorKind::Fault
    }

    fn at(self, facet: usize) -> Self {
        Self { facet: Some(facet), ..self }
    }
}

/// The message that `write` makes, as a string.
fn written(write: impl FnOnce(&mut Message)) -> String {
    let mut bytes = Vec::new();
    write(&mut Message(&mut |piece| bytes.extend(piece)));
    String::from_utf8_lossy(&bytes).into()
}

/// The start of a schema's text, between backquotes and safe to print.
fn quoted(text: &str) -> String {
    const LONGEST: usize = 200;
    let shown = &text[..text.floor_char_boundary(LONGEST)];
    written(|message| {
        _ = message.quoted(shown.as_bytes()).text(if shown.len() < text.len() { "..." } else { "" })
    })
}
