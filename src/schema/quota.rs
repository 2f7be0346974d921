//! Bounds on the size of a schema, whose files and references can each be used many times over.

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
