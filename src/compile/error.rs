//! Why a schema was not compiled.

use alloc::{
    format,
    string::{String, ToString},
};
use core::fmt;

use crate::{automata::CombineError, message::Message};

/// Why a schema was not compiled. The schema itself is not faulty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompileError {
    message: String,
    is_over_budget: bool,
}

impl CompileError {
    /// Whether a larger [`budget`](crate::CompileOptions::budget) may help.
    #[must_use]
    pub fn is_over_budget(&self) -> bool {
        self.is_over_budget
    }

    /// Two schemas, or a schema and an option, cannot be combined.
    pub(super) fn incompatible(message: &str) -> Self {
        Self::limit(message)
    }

    pub(super) fn of_combination(error: CombineError) -> Self {
        let is_over_budget = matches!(error, CombineError::OverBudget(_));
        Self { message: error.to_string(), is_over_budget }
    }

    pub(super) fn limit(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_over_budget: false }
    }

    pub(super) fn infinite() -> Self {
        Self::limit("an image of an automaton on infinite trees is not implemented")
    }

    pub(super) fn budget(what: &str) -> Self {
        Self { message: format!("{what} ran out of their budget"), is_over_budget: true }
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
