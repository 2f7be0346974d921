//! Bounds on the size of a schema, whose files and references can each be used many times over.
//!
//! Ten files that each include the next one twice are read a thousand times, so a file counts each
//! time that it is used.
//!
//! This is not a `Meter`, though both count bytes. A meter enforces the budget, which bounds
//! constructions and which a caller may make tiny without meaning to refuse files. A quota enforces
//! `max_schema_size`, which has its own flag and its own message. It also stays exhausted after a
//! failure, so that a DTD does not go on fetching its other entities, and it is charged through a
//! shared reference, while the text that it counts is borrowed.

use alloc::format;
use core::cell::Cell;

use super::{Diagnostic, ReadLimit, ReadOptions};

/// The bytes of [`ReadOptions::max_schema_size`] that one step of a reader has used.
#[derive(Debug)]
pub(super) struct Quota {
    used: Cell<usize>,
    limit: usize,
}

impl Quota {
    pub(super) fn new(options: &ReadOptions) -> Self {
        Self { used: Cell::new(0), limit: options.max_schema_size }
    }

    pub(super) fn used(&self) -> usize {
        self.used.get()
    }

    /// Counts `bytes`. Once a call has failed, every later one does. The caller adds the place.
    pub(super) fn take(&self, bytes: usize) -> Result<(), Diagnostic> {
        self.used.set(self.used().saturating_add(bytes));
        if self.used() <= self.limit {
            return Ok(());
        }
        let message =
            format!("as they are read, the schema's files come to more than {} bytes", self.limit);
        Err(Diagnostic::past(ReadLimit::SchemaSize, message))
    }
}
