//! The commands that build automata and answer questions about languages.

pub mod class;
mod compare;
mod construct;
mod destination;
mod infinite;
pub mod omega;
mod picture;
mod sample;
mod top_down;
mod transducers;

use std::{fmt::Display, path::Path};

use serde_json::{Value, json};
use treegate::{
    automata::{
        Automaton, CombineError,
        omega::{Property, TreeAutomaton},
    },
    questions::NoAnswer,
    schema::{Diagnostic, Schema, Severity},
};

use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    finding::Finding,
    limits::SchemaLimits,
    load::Loader,
    output,
};
use destination::Destination;

/// One of these commands.
#[derive(clap::Subcommand, Debug)]
pub enum Command {
    /// Build the minimal deterministic top-down automaton (DTA), or show that there is none
    TopDown(top_down::TopDown),
    /// Build a Büchi automaton for a property of infinite words: LTL, S1S or HOA
    Buchi(omega::Buchi),
    /// Build an automaton for the trees over the same symbols, or the words, that are rejected
    Complement(construct::Complement),
    /// Build a deterministic bottom-up automaton, or for infinite words a parity automaton
    Determinize(construct::Unary),
    /// Build the minimal deterministic bottom-up automaton
    Minimize(construct::Unary),
    /// Build an automaton for the trees that A or B accepts
    Union(construct::Binary),
    /// Build an automaton for the trees that both A and B accept
    Intersect(construct::Binary),
    /// Build an automaton for the trees that A accepts and B does not
    Difference(construct::Binary),
    /// Tell whether B accepts all that A does; if not, print a document that shows it
    Subset(compare::Compare),
    /// Tell whether A and B accept the same; if not, print a document that shows it
    Equal(compare::Compare),
    /// Print random valid documents, or near misses
    Sample(sample::Sample),
    /// Show why a document is accepted or rejected
    Explain(picture::Explain),
    /// Write an automaton or a schema's content models as a Graphviz picture
    Draw(picture::Draw),
    /// Write an automaton as a regular tree expression
    Expression(construct::Unary),
    /// Run a transducer on a term, and print each output
    Transform(transducers::Transform),
    /// Build an automaton for the trees that a transducer can take into B
    Preimage(transducers::Preimage),
    /// Tell whether a transducer takes every A to a B; if not, print an input that shows it
    Typecheck(transducers::Typecheck),
    /// Find who wins each node of a parity game, and how
    Solve(infinite::Solve),
}

impl Command {
    /// Runs the command.
    pub fn run(self, console: &Console) -> Outcome {
        match self {
            Self::Buchi(command) => command.run(console),
            Self::Determinize(it) if it.is_on_words() => {
                it.on_words(Property::determinize, console)
            }
            Self::Union(it) if it.is_on_words() => it.on_words(Property::union, console),
            Self::Intersect(it) if it.is_on_words() => it.on_words(Property::intersection, console),
            Self::Difference(it) if it.is_on_words() => it.on_words(Property::difference, console),
            Self::TopDown(command) => command.run(console),
            Self::Complement(command) => command.run(console),
            Self::Determinize(command) => command.run(Automaton::determinize, console),
            Self::Minimize(command) => command.run(Automaton::minimize, console),
            Self::Union(command) => {
                command.run(|a, b, _| Ok(a.union(b)?), |a, b, _| Ok(a.union(b)?), console)
            }
            Self::Intersect(command) => {
                command.run(Automaton::intersection, TreeAutomaton::intersection, console)
            }
            Self::Difference(command) => {
                command.run(Automaton::difference, TreeAutomaton::difference, console)
            }
            Self::Subset(command) => command.subset(console),
            Self::Equal(command) => command.equal(console),
            Self::Sample(command) => command.run(console),
            Self::Explain(command) => command.run(console),
            Self::Draw(command) => command.run(console),
            Self::Expression(command) => command.expression(console),
            Self::Transform(command) => command.run(console),
            Self::Preimage(command) => command.run(console),
            Self::Typecheck(command) => command.run(console),
            Self::Solve(command) => command.run(console),
        }
    }
}

impl From<NoAnswer> for Failure {
    fn from(error: NoAnswer) -> Self {
        match error {
            NoAnswer::OverBudget(error) => error.into(),
            NoAnswer::Compile(error) => error.into(),
            NoAnswer::Document(fault) => unreadable(fault),
            NoAnswer::Ranked => Self::trouble("one schema is for XML, and one for ranked trees"),
            _ => Self::limit(error.to_string()),
        }
    }
}

impl From<CombineError> for Failure {
    fn from(error: CombineError) -> Self {
        match error {
            CombineError::OverBudget(error) => error.into(),
            _ => Self::trouble(format!("the two automata do not fit together: {error}")),
        }
    }
}

/// A document that cannot be read is invalid, unless it is past a limit.
pub fn unreadable(fault: Diagnostic) -> Failure {
    match fault.severity {
        Severity::Limit => fault.into(),
        _ => Failure::new(Status::No, Finding::from(&fault)),
    }
}

/// The automaton of a schema for ranked trees. A command that takes XML schemas too asks
/// [`Schema::automaton`] itself.
fn ranked<'s>(schema: &'s Schema, path: &Path) -> Result<&'s Automaton, Failure> {
    schema.automaton().ok_or_else(|| {
        let path = path.display();
        if schema.parity_automaton().is_some() {
            let message =
                format!("`{path}` is for infinite trees, for which this is not implemented");
            return Failure::limit(message);
        }
        Failure::limit(format!(
            "`{path}` is a schema for XML, JSON or CBOR, for which this is not implemented"
        ))
        .help("this command takes tree automata in Timbuk, and rules with an alphabet")
        .help("for those, `compile --complement` and `compile A --except B` write images")
    })
}

/// Reads the automaton at `path`.
fn load(path: &Path, limits: SchemaLimits, console: &Console) -> Result<Automaton, Failure> {
    ranked(&Loader::within(limits).schema(path, console)?, path).cloned()
}

/// `count` of `noun`, as in "1 state" and "2 states".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// An automaton's size in words.
fn size(automaton: &Automaton) -> String {
    let (states, rules) = (automaton.state_count(), automaton.rules().len());
    format!("{}, {}", counted(states, "state"), counted(rules, "rule"))
}

/// Prints a line of `sample`: `document` for a person, or with further `facts` for a program.
fn print_sample(
    document: impl Display,
    mut facts: Value,
    console: &Console,
) -> Result<(), Failure> {
    if !console.json {
        return output::write(None, format!("{document}\n").as_bytes());
    }
    facts["document"] = document.to_string().into();
    console.object(&facts)
}

/// Answers yes, with a `reason` for a person.
fn say_yes(reason: &str, console: &Console) -> Outcome {
    console.say(&format!("yes: {reason}"));
    if console.json {
        console.object(&json!({ "verdict": "yes" }))?;
    }
    Ok(Status::Yes)
}

/// Answers no: `reason` for a person and `witnesses` a line each, or `facts` for a program.
fn say_no(reason: &str, witnesses: &[impl Display], facts: &Value, console: &Console) -> Outcome {
    console.say(&format!("no: {reason}"));
    if console.json {
        console.object(facts)?;
    } else {
        output::stage(None, |out| witnesses.iter().try_for_each(|it| writeln!(out, "{it}")))?
            .commit()?;
    }
    Ok(Status::No)
}
