//! The warnings of one reading, and the faults that a lenient reading turns into warnings.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

use super::{Diagnostic, Severity};

/// Collects warnings. It works through a shared reference, so every stage of a reader can hold it.
pub(crate) struct Warnings {
    is_lenient: bool,
    kept: RefCell<Vec<Diagnostic>>,
    /// How many were given, repeated ones too.
    given: Cell<usize>,
}

impl Warnings {
    /// No one would read more, and the place of each costs a pass over its file.
    const MOST: usize = 100;

    pub(super) fn new(is_lenient: bool) -> Self {
        Self { is_lenient, kept: RefCell::default(), given: Cell::new(0) }
    }

    /// Adds a warning, whatever severity `make` gives it.
    pub(crate) fn warn(&self, make: impl FnOnce() -> Diagnostic) {
        let warning = match self.given.get() {
            ..Self::MOST => Diagnostic { severity: Severity::Warning, ..make() },
            Self::MOST => Diagnostic::new(Severity::Warning, "further warnings are left out"),
            _ => return,
        };
        self.given.set(self.given.get() + 1);
        // A file or an entity that is used several times has the same warnings each time.
        let mut kept = self.kept.borrow_mut();
        if !kept.contains(&warning) {
            kept.push(warning);
        }
    }

    /// Reports a fault that leaves the schema's meaning clear. A lenient reading warns and goes on.
    ///
    /// # Errors
    /// In any other reading: the fault, with a mention of `--lenient`.
    pub(crate) fn tolerate(&self, fault: impl FnOnce() -> Diagnostic) -> Result<(), Diagnostic> {
        if self.is_lenient {
            self.warn(fault);
            return Ok(());
        }
        let mut fault = fault();
        fault.message += "; `--lenient` makes this a warning";
        Err(fault)
    }

    pub(super) fn into_vec(self) -> Vec<Diagnostic> {
        self.kept.into_inner()
    }
}
