//! `treegate validate`: documents streamed through the library's validator.

mod check;
mod fit;
mod format;
mod input;
mod limits;
mod monitor;
mod named;
mod parallel;
mod progress;
mod regular;
mod sequence;
mod stream;
mod wording;

use std::{collections::HashSet, num::NonZero, path::PathBuf};

use serde_json::json;
use treegate::Image;
use treegate::files::FileResolver;

use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    finding::{Finding, printable},
    output,
    program::{Compiler, Program},
    read,
    rules::ANY_RULE,
};
use check::Checker;
pub use fit::fit;
use format::FormatName;
use limits::DocumentLimits;
pub use limits::FIRMWARE_VALIDATOR;
pub use monitor::Monitor;
use named::Schemas;
use progress::Progress;
use sequence::FramingName;

/// How many `xml-model` instructions are followed. Each takes a validator of its own.
const MAX_SCHEMAS: usize = 16;
/// How many further XML Schemas may be named below the root.
const MAX_HINTS: usize = 1000;

/// Check documents against a schema, or against the one that each names
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("language").multiple(true).args(["schema", "forbid", "require", "rules"]))]
pub struct Validate {
    /// XML, JSON, JSON Lines, CBOR, a CBOR sequence, terms or binary preorder, gzipped or not; `-` is standard input
    #[arg(required = true, value_name = "DOCUMENT")]
    documents: Vec<PathBuf>,
    /// A DTD, an XML Schema, WSDL, a RELAX NG grammar, a JSON Schema, CDDL, a Timbuk automaton,
    /// rules or an image. Several XML Schemas, or several files of CDDL, are read as one
    #[arg(long, short)]
    schema: Vec<PathBuf>,
    /// Check only that the XML, JSON or CBOR is well-formed
    #[arg(long, conflicts_with_all = ["schema", "root", ANY_RULE])]
    well_formed: bool,
    /// Accept the well-formed documents that the schema rejects, and no others
    #[arg(long, requires = "language")]
    complement: bool,
    /// Demand the deterministic encoding of CBOR (RFC 8949, section 4.2.1)
    #[arg(long)]
    deterministic: bool,
    /// Go on after an error, and report the others too
    #[arg(long, short)]
    keep_going: bool,
    /// Let documents name any file in this folder; with --schema, the files of their entities
    #[arg(long, value_name = "FOLDER", conflicts_with = "well_formed")]
    allow_read: Vec<PathBuf>,
    /// Follow the xml-model instructions of this group, and not those without one
    #[arg(long, value_name = "NAME", conflicts_with_all = ["language", "well_formed"])]
    group: Option<String>,
    /// The documents' format [default: by their name and content]
    #[arg(long)]
    format: Option<FormatName>,
    /// Take each DOCUMENT as a stream of many messages
    #[arg(long, conflicts_with = "allow_read")]
    sequence: bool,
    /// What separates the messages; implies --sequence [default: by the stream's name and content]
    #[arg(long, conflicts_with = "allow_read")]
    framing: Option<FramingName>,
    #[command(flatten)]
    feeding: Feeding,
    #[command(flatten)]
    compiler: Compiler,
    #[command(flatten)]
    limits: DocumentLimits,
    /// Set by `treegate monitor`, which prints the state of each rule.
    #[arg(skip)]
    monitoring: Option<monitor::End>,
}

/// How the inputs reach the validators. No verdict depends on it.
#[derive(clap::Args)]
struct Feeding {
    /// The most that the validator is given at once
    #[arg(long, value_name = "SIZE", default_value = "128K", value_parser = crate::limits::size)]
    chunk_size: usize,
    /// How many inputs to check at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

/// What a worker reports about a document.
enum Event {
    /// A warning, or an error after which validation goes on.
    Finding(Finding),
    /// The end of a message, after which the stream goes on.
    Failure(Failure),
    /// The end of a stream that was monitored.
    Summary(monitor::Summary),
    /// The document's name, and how it ended.
    End(String, Outcome),
}

impl Validate {
    pub fn run(self, console: &Console) -> Outcome {
        self.documents.iter().try_for_each(|path| read::claim(path))?;
        let catalogs = self.compiler.loader.catalogs()?;
        let open =
            || self.compiler.open(&self.schema, false, &mut FileResolver::new(&catalogs), console);
        let program =
            (!self.schema.is_empty() || !self.compiler.rules.is_empty()).then(open).transpose()?;
        if let Some(automaton) = program.as_ref().and_then(|it| it.schema()?.parity_automaton()) {
            return self.regular_trees(automaton, console);
        }
        let image = program.as_ref().map(|program| program.image()).transpose()?;
        let given = program.as_ref().and_then(Program::schema);
        if program.is_some() && given.is_none() && !self.allow_read.is_empty() {
            return Err(Failure::trouble("an image cannot take in a document's entity files")
                .help("give the schema that it was compiled from, or leave out --allow-read"));
        }
        if self.monitoring.is_some() && !image.as_ref().is_some_and(has_monitors) {
            return Err(Failure::trouble("there is no temporal rule to monitor")
                .help("write one as `require NAME: ltl { ... }`, or use `validate --sequence`"));
        }
        let checker = Checker {
            arguments: &self,
            console,
            image: image.or(self.well_formed.then_some(Image::WELL_FORMED)),
            schemas: Schemas::new(&self.compiler, &catalogs, given, &self.allow_read),
            progress: Progress::new(&self.documents, !console.quiet),
        };
        let workers = match (self.documents.len(), self.feeding.jobs) {
            (1, _) => 1,
            (count, jobs) => jobs.map_or_else(parallel::default_workers, usize::from).min(count),
        };
        let mut printer =
            Printer { console, arguments: &self, status: Status::Yes, warned: HashSet::new() };
        parallel::in_order(
            &self.documents,
            workers,
            |arenas, path: &PathBuf, emit| {
                let outcome = checker.check(path, arenas, emit);
                emit(Event::End(read::name(path), outcome));
            },
            |event| checker.progress.suspend(|| printer.print(event)),
        )?;
        Ok(printer.status)
    }
}

fn has_monitors(image: &Image) -> bool {
    treegate::Monitor::memory_needed(image) > 0
}

/// Prints the events in order, and sums them up.
struct Printer<'a> {
    console: &'a Console,
    arguments: &'a Validate,
    status: Status,
    /// The warnings so far. One about a schema comes again with each document that names it.
    warned: HashSet<String>,
}

impl Printer<'_> {
    fn print(&mut self, event: Event) -> Result<(), Failure> {
        match event {
            Event::Finding(finding) => {
                let is_new =
                    !finding.is_warning || self.warned.insert(finding.to_json().to_string());
                if is_new { self.console.report(&finding) } else { Ok(()) }
            }
            Event::Failure(failure) => {
                self.console.fail(&failure);
                Ok(())
            }
            Event::Summary(summary) => summary.print(self.console),
            Event::End(name, outcome) => {
                let status = outcome.unwrap_or_else(|Failure { status, finding }| {
                    let finding = finding.map(|finding| Box::new(finding.or_in(&name)));
                    self.console.fail(&Failure { status, finding })
                });
                self.status = self.status.and(status);
                self.verdict(&name, status)
            }
        }
    }

    fn verdict(&self, name: &str, status: Status) -> Result<(), Failure> {
        let verdict = match (status, self.arguments.well_formed) {
            (Status::Yes, false) => "valid",
            (Status::Yes, true) => "well-formed",
            (Status::No, false) => "invalid",
            (Status::No, true) => "malformed",
            (Status::Trouble | Status::NoVerdict, _) => "no verdict",
        };
        match self.console {
            Console { quiet: true, .. } => Ok(()),
            _ if self.arguments.monitoring.is_some() => Ok(()),
            Console { json: true, .. } if status != Status::Yes => Ok(()),
            Console { json: true, .. } => {
                self.console.object(&json!({ "type": verdict, "file": name }))
            }
            _ => output::write(None, format!("{}: {verdict}\n", printable(name)).as_bytes()),
        }
    }
}
