//! Errors and warnings about a schema, with their places.
//!
//! The message is for people. A program goes by the [`Severity`] and by [`Diagnostic::limit`].

use alloc::{
    string::{String, ToString},
    vec::Vec,
};
use core::fmt;

use crate::{
    automata::OverBudget,
    datatype::{DatatypeError, DatatypeErrorKind},
    message::Message,
};

/// The kind of a [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The schema can be used all the same.
    Warning,
    /// The schema breaks a rule of its language.
    Faulty,
    /// A file that the schema needs could not be had.
    Unreadable,
    /// The schema is past a limit, or uses a feature that is not implemented.
    Limit,
}

/// A limit on reading that the caller can raise. Each is a field of
/// [`ReadOptions`](super::ReadOptions).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadLimit {
    /// `budget`, or the budget that a function was given.
    Budget,
    /// `max_entity_depth`.
    EntityDepth,
    /// `max_expansion`.
    Expansion,
    /// `max_schema_size`.
    SchemaSize,
}

/// What a program needs to know about a [`Diagnostic`] beyond its severity, so that none has to
/// search the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// The schema is past a limit that can be raised.
    Limit(ReadLimit),
    /// The schema breaks a rule of XML Schema 1.0 that 1.1 has relaxed or replaced.
    XsdVersion,
    Other,
}

/// A place in a schema's text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file, as the caller or the resolver named it.
    pub location: String,
    /// The line, from 1.
    pub line: usize,
    /// The character in the line, from 1.
    pub column: usize,
    /// The whole line, without its end; empty if it has more than 64 KiB.
    pub line_text: String,
}

/// An error in a schema, or a warning about it.
///
/// Its fields hold the schema's text as it is. Its [`Display`](fmt::Display) is one line, with
/// control codes escaped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What kind it is.
    pub severity: Severity,
    /// What is wrong, and the rule that says so.
    pub message: String,
    /// Where: the main place first, then any others that are involved.
    pub places: Vec<Place>,
    pub(super) cause: Cause,
}

impl Diagnostic {
    /// The limit that was reached, if it is one that the caller can raise.
    ///
    /// ```
    /// use treegate::schema::{NoFiles, ReadLimit, ReadOptions, Resource, Schema};
    ///
    /// let mut options = ReadOptions::default();
    /// options.max_schema_size = 100;
    /// let file = Resource::new("list.dtd", "<!ELEMENT list EMPTY>");
    /// let error = Schema::read(&file, &mut NoFiles, &options).unwrap_err();
    /// assert_eq!(error.limit(), Some(ReadLimit::SchemaSize));
    /// ```
    #[must_use]
    pub fn limit(&self) -> Option<ReadLimit> {
        match self.cause {
            Cause::Limit(limit) => Some(limit),
            Cause::XsdVersion | Cause::Other => None,
        }
    }

    /// A diagnostic with no place yet.
    pub(crate) fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), places: Vec::new(), cause: Cause::Other }
    }

    /// The schema is past `limit`, with no place yet.
    pub(crate) fn past(limit: ReadLimit, message: impl Into<String>) -> Self {
        Self { cause: Cause::Limit(limit), ..Self::new(Severity::Limit, message) }
    }

    /// The budget has run out, with no place yet.
    pub(crate) fn over_budget(error: OverBudget) -> Self {
        Self::past(ReadLimit::Budget, error.to_string())
    }

    /// Why a datatype was refused, with no place yet.
    pub(crate) fn of_datatype(error: DatatypeError) -> Self {
        match error.kind {
            DatatypeErrorKind::Fault => Self::new(Severity::Faulty, error.message),
            DatatypeErrorKind::Limit => Self::new(Severity::Limit, error.message),
            DatatypeErrorKind::OverBudget => Self::past(ReadLimit::Budget, error.message),
        }
    }

    /// Adds a place.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.places.push(place);
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Message::display(f, |message| {
            if let Some(Place { location, line, column, .. }) = self.places.first() {
                message.foreign(location.as_bytes()).text(":").number(*line as u64);
                message.text(":").number(*column as u64).text(": ");
            }
            message.foreign(self.message.as_bytes());
        })
    }
}

impl core::error::Error for Diagnostic {}
