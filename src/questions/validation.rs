//! Running the validator on a document that a question has made or was given.
//!
//! The questions work on a model of the schema that leaves out keys and approximates some
//! datatypes. No document is handed out, and no verdict given, until the compiled schema has
//! confirmed it.

use alloc::{string::String, string::ToString, vec};

use super::{NoAnswer, sample::document::DEEPEST};
use crate::{
    CompileOptions, Compiled, Format, Options, Stop, Validator, automata::Budget, compile,
    schema::Schema,
};

/// As many as the command line allows a document by default.
const MAX_ALTERNATIVES: usize = 1024;

/// What the validator says, with its report unless the document is valid.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Valid,
    Invalid(String),
    Malformed(String),
    /// The document is past a limit.
    None(String),
}

/// A compiled schema. To have one also shows that the content models nest within bounds.
#[derive(Debug)]
pub(super) struct DocumentValidator {
    compiled: Compiled,
    /// The most memory for each of the markup, the table of IDs and keys, and the alternatives.
    room: usize,
}

impl DocumentValidator {
    pub fn new(schema: &Schema, budget: Budget) -> Result<Self, NoAnswer> {
        let options = CompileOptions { budget, ..CompileOptions::default() };
        let compiled = compile(schema, &options).map_err(NoAnswer::Compile)?;
        let room = budget.bytes.max(Budget::DEFAULT.bytes) / 4;
        Ok(Self { compiled, room: usize::try_from(room).unwrap_or(usize::MAX) })
    }

    /// Most documents need little memory, so that is tried first.
    pub fn verdict(&self, document: &str) -> Verdict {
        let mut share = document.len().saturating_mul(8).saturating_add(8192);
        loop {
            match self.verdict_within(document, share.min(self.room)) {
                Verdict::None(_) if share < self.room => share = share.saturating_mul(16),
                verdict => return verdict,
            }
        }
    }

    /// The verdict with `share` bytes each for the markup, the table and further alternatives.
    fn verdict_within(&self, document: &str, share: usize) -> Verdict {
        let options = Options {
            max_depth: Some(4 * DEEPEST),
            max_markup: Some(share),
            max_table: Some(share),
            max_alternatives: MAX_ALTERNATIVES,
            transcoded: true,
            ..Options::DEFAULT
        };
        let image = self.compiled.image();
        let needed = options.memory_needed(&image, Format::Xml).for_depth(4 * DEEPEST);
        let mut memory = vec![0; needed.saturating_add(share)];
        let mut validator = match Validator::with_options(image, Format::Xml, &options, &mut memory)
        {
            Ok(validator) => validator,
            Err(error) => return Verdict::None(error.to_string()),
        };
        let outcome = validator.feed(document.as_bytes()).and_then(|()| validator.finish());
        let report = validator.report().map(|report| report.to_string()).unwrap_or_default();
        match outcome {
            Ok(()) => Verdict::Valid,
            Err(Stop::Invalid(_)) => Verdict::Invalid(report),
            Err(Stop::Malformed) => Verdict::Malformed(report),
            Err(_) => Verdict::None(report),
        }
    }
}
