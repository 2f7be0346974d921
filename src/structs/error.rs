//! Why a schema has no layout, and what the user can do about it.

use alloc::{
    string::{String, ToString},
    vec::Vec,
};
use core::fmt;

use crate::automata::OverBudget;

/// The kind of a [`StructError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StructErrorKind {
    /// Something has no layout, or is past a limit.
    Obstacle,
    /// An option does not suit the schema, such as a path that matches nothing.
    WrongOption,
    /// The budget ran out. A larger one may help.
    OverBudget,
}

/// Why a schema was not laid out. The schema itself is not faulty.
///
/// Its message has a line for each of the first ten obstacles, with the flag that cures it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StructError {
    kind: StructErrorKind,
    message: String,
    obstacles: Vec<(String, String)>,
    advice: Vec<String>,
}

impl StructError {
    /// What kind of error it is.
    #[must_use]
    pub fn kind(&self) -> StructErrorKind {
        self.kind
    }

    /// The obstacles that the message names: the path of each, and its line of the message.
    pub fn obstacles(&self) -> impl Iterator<Item = (&str, &str)> {
        self.obstacles.iter().map(|(path, line)| (path.as_str(), line.as_str()))
    }

    /// Further lines of help, which concern no single obstacle.
    pub fn advice(&self) -> impl Iterator<Item = &str> {
        self.advice.iter().map(String::as_str)
    }

    /// The schema as a whole has no layout.
    pub(super) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(StructErrorKind::Obstacle, message.into())
    }

    pub(super) fn wrong_option(message: String) -> Self {
        Self::new(StructErrorKind::WrongOption, message)
    }

    /// Names `obstacles`, which are the first of `count`.
    pub(super) fn of_obstacles(obstacles: Vec<(String, String)>, count: u64) -> Self {
        let message = match (&obstacles[..], count) {
            ([(_, line)], 1) => line.clone(),
            _ => {
                let mut message = String::from("the schema has no layout as it is:");
                message.extend(obstacles.iter().flat_map(|(_, line)| ["\n  ", line]));
                match count.saturating_sub(obstacles.len() as u64) {
                    0 => {}
                    1_000_000.. => message += "\n  and over a million more",
                    more => message += &alloc::format!("\n  and {more} more"),
                }
                message
            }
        };
        Self { obstacles, ..Self::unsupported(message) }
    }

    pub(super) fn with_advice(mut self, line: impl Into<String>) -> Self {
        self.advice.push(line.into());
        self
    }

    fn new(kind: StructErrorKind, message: String) -> Self {
        Self { kind, message, obstacles: Vec::new(), advice: Vec::new() }
    }
}

impl From<OverBudget> for StructError {
    fn from(error: OverBudget) -> Self {
        Self::new(StructErrorKind::OverBudget, error.to_string())
    }
}

impl fmt::Display for StructError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl core::error::Error for StructError {}
