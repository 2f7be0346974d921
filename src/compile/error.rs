//! Why a schema was not compiled.

use alloc::{
    format,
    string::{String, ToString},
};
use core::fmt;

use crate::{automata::CombineError, message::Message};

/// The kind of a [`CompileError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CompileErrorKind {
    /// The budget ran out. A larger one may help.
    OverBudget,
    /// The schema is past a fixed limit of the compiler or of the image format.
    TooLarge,
    /// The two schemas of [`compile_difference`](crate::compile_difference) cannot be combined.
    Incompatible,
}

/// Why a schema was not compiled. The schema itself is not faulty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompileError {
    message: String,
    kind: CompileErrorKind,
}

impl CompileError {
    /// What kind of error it is.
    ///
    /// ```
    /// use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
    /// use treegate::{CompileErrorKind, CompileOptions, compile_difference};
    ///
    /// let read = |name: &str, text: &str| {
    ///     Schema::read(&Resource::new(name, text), &mut NoFiles, &ReadOptions::default())
    /// };
    /// let dtd = read("a.dtd", "<!ELEMENT a EMPTY>")?;
    /// let grammar = read("a.rnc", "element a { empty }")?;
    /// let error = compile_difference(&dtd, &grammar, &CompileOptions::default()).unwrap_err();
    /// assert_eq!(error.kind(), CompileErrorKind::Incompatible);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn kind(&self) -> CompileErrorKind {
        self.kind
    }

    /// Whether a larger [`budget`](crate::CompileOptions::budget) may help.
    #[must_use]
    pub fn is_over_budget(&self) -> bool {
        self.kind == CompileErrorKind::OverBudget
    }

    pub(super) fn incompatible(message: &str) -> Self {
        Self { message: message.into(), kind: CompileErrorKind::Incompatible }
    }

    pub(super) fn of_combination(error: CombineError) -> Self {
        let kind = match error {
            CombineError::OverBudget(_) => CompileErrorKind::OverBudget,
            _ => CompileErrorKind::Incompatible,
        };
        Self { message: error.to_string(), kind }
    }

    pub(super) fn limit(message: impl Into<String>) -> Self {
        Self { message: message.into(), kind: CompileErrorKind::TooLarge }
    }

    pub(super) fn infinite() -> Self {
        Self::limit("an image of an automaton on infinite trees is not implemented")
    }

    pub(super) fn budget(what: &str) -> Self {
        Self {
            message: format!("{what} ran out of their budget"),
            kind: CompileErrorKind::OverBudget,
        }
    }

    pub(super) fn too_many(what: &str, bound: usize) -> Self {
        Self::limit(format!(
            "the schema needs more {what} than the {} that an image can hold",
            bound - 1
        ))
    }
}

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Message::display(f, |message| _ = message.foreign(self.message.as_bytes()))
    }
}

impl core::error::Error for CompileError {}
