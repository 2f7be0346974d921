//! How a command ends.

use std::{io, path::Path};

use treegate::{
    CompileError,
    automata::OverBudget,
    schema::{Diagnostic, Severity},
    structs::{StructError, StructErrorKind},
};

use crate::{finding::Finding, limits};

/// An exit status. The numbers are a contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Valid; yes; done.
    Yes = 0,
    /// Invalid or malformed; no.
    No = 1,
    /// Wrong usage, an unreadable file, a faulty schema or image.
    Trouble = 2,
    /// A limit was reached, or a feature is not implemented.
    NoVerdict = 3,
}

impl Status {
    /// The status of two jobs together: trouble hides a "no", and a "no" stands whatever the
    /// missing verdict would have been.
    pub fn and(self, other: Self) -> Self {
        let worst_first = [Self::Trouble, Self::No, Self::NoVerdict];
        worst_first.into_iter().find(|&worst| self == worst || other == worst).unwrap_or(Self::Yes)
    }
}

/// What a command returns.
pub type Outcome = Result<Status, Failure>;

/// Why a command could not do its work.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The exit status.
    pub status: Status,
    /// What to tell the user; nothing if they have stopped listening.
    pub finding: Option<Box<Finding>>,
}

impl Failure {
    /// A failure with `status` that reports `finding`.
    pub fn new(status: Status, finding: Finding) -> Self {
        Self { status, finding: Some(Box::new(finding)) }
    }

    /// The answer is no: status 1.
    pub fn no(message: impl Into<String>) -> Self {
        Self::new(Status::No, Finding::error(message))
    }

    /// Wrong usage or faulty input: status 2.
    pub fn trouble(message: impl Into<String>) -> Self {
        Self::new(Status::Trouble, Finding::error(message))
    }

    /// A limit or a missing feature: status 3.
    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(Status::NoVerdict, Finding::error(message))
    }

    /// A failure to `verb` the file at `path`. A closed pipe goes without saying.
    pub fn io(verb: &str, path: impl AsRef<Path>, error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self { status: Status::Trouble, finding: None };
        }
        Self::trouble(format!("cannot {verb} `{}`: {error}", path.as_ref().display()))
    }

    /// Adds advice.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        if let Some(finding) = &mut self.finding {
            finding.help.push(help.into());
        }
        self
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        let mut finding = Finding::from(&diagnostic);
        if diagnostic.severity != Severity::Limit {
            return Self::new(Status::Trouble, finding);
        }
        finding.help.extend(diagnostic.limit().and_then(limits::advice).map(String::from));
        Self::new(Status::NoVerdict, finding)
    }
}

impl From<OverBudget> for Failure {
    fn from(error: OverBudget) -> Self {
        Self::limit(error.to_string()).help(limits::MORE_BUDGET)
    }
}

impl From<CompileError> for Failure {
    fn from(error: CompileError) -> Self {
        let failure = Self::limit(error.to_string());
        if error.is_over_budget() { failure.help(limits::MORE_BUDGET) } else { failure }
    }
}

impl From<StructError> for Failure {
    fn from(error: StructError) -> Self {
        let mut finding = Finding::error(error.to_string());
        // A finding's message is one line, so each of several obstacles becomes a line of help.
        if error.obstacles().count() > 1 {
            let text = std::mem::take(&mut finding.message);
            let mut lines = text.split("\n  ").map(String::from);
            finding.message = lines.next().unwrap_or_default().trim_end_matches(':').into();
            finding.help.extend(lines);
        }
        finding.help.extend(error.advice().map(String::from));
        match error.kind() {
            StructErrorKind::WrongOption => Self::new(Status::Trouble, finding),
            StructErrorKind::OverBudget => {
                Self::new(Status::NoVerdict, finding).help(limits::MORE_BUDGET)
            }
            _ => Self::new(Status::NoVerdict, finding),
        }
    }
}
