//! `explain` and `draw`.

use std::{fmt::Display, path::PathBuf};

use serde_json::json;
use treegate::{
    automata::{TermError, Tree},
    questions::{draw, explain},
    schema::Resource,
};

use super::Destination;
use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    files::Files,
    finding::{Finding, Spot},
    load::Loader,
};

/// The arguments of `explain`.
#[derive(clap::Args, Debug)]
pub struct Explain {
    /// The schema
    #[arg(long, short)]
    schema: PathBuf,
    /// An XML document or a term such as `f(a,g(b))`, or `-` for standard input
    document: PathBuf,
    /// Write a Graphviz picture instead of indented text
    #[arg(long)]
    dot: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    loader: Loader,
}

impl Explain {
    /// Writes the winning strategy. The status is the tree's verdict.
    pub fn run(self, console: &Console) -> Outcome {
        let schema = self.loader.schema(&self.schema, console)?;
        let document = Files::new(&self.loader.locator()?).open(&self.document)?;
        let Some(automaton) = schema.automaton() else {
            let explanation = explain(&schema, &document, self.loader.limits.budget)?;
            return self.write(explanation.is_accepted(), &explanation, explanation.dot(), console);
        };
        let tree = parse_term(&document)?;
        let strategy = automaton.explain(&tree, self.loader.limits.budget)?;
        self.write(strategy.is_accepted, &strategy, strategy.dot(), console)
    }

    fn write(
        &self,
        is_accepted: bool,
        text: impl Display,
        dot: impl Display,
        console: &Console,
    ) -> Outcome {
        let facts = json!({ "verdict": if is_accepted { "valid" } else { "invalid" } });
        match self.dot {
            true => self.destination.write("dot", dot, facts, console)?,
            false => self.destination.write("strategy", text, facts, console)?,
        };
        Ok(if is_accepted { Status::Yes } else { Status::No })
    }
}

/// The term in a file.
pub fn parse_term(Resource { location, bytes, .. }: &Resource) -> Result<Tree, Failure> {
    let Ok(text) = str::from_utf8(bytes) else {
        return Err(Failure::limit(format!(
            "`{location}` is not UTF-8; this command reads only terms"
        )));
    };
    let text = text.trim_start_matches('\u{feff}');
    text.parse().map_err(|TermError { offset, message, .. }| {
        let (before, after) = text.split_at(offset);
        let (left, right) =
            (before.rsplit('\n').next().unwrap_or(""), after.lines().next().unwrap_or(""));
        let spot = Spot {
            file: location.clone(),
            line: before.matches('\n').count() as u64 + 1,
            column: left.chars().count() as u64 + 1,
            offset: Some((bytes.len() - after.len()) as u64),
            excerpt: Some((left.into(), right.into())),
        };
        Failure::new(Status::No, Finding { spots: vec![spot], ..Finding::error(message) })
    })
}

/// The arguments of `draw`.
#[derive(clap::Args, Debug)]
pub struct Draw {
    /// A schema, or `-` for standard input
    #[arg(value_name = "A")]
    schema: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    loader: Loader,
}

impl Draw {
    /// Writes the picture in DOT.
    pub fn run(self, console: &Console) -> Outcome {
        let schema = self.loader.schema(&self.schema, console)?;
        match schema.automaton() {
            Some(automaton) => self.destination.write("dot", automaton.dot(), json!({}), console),
            None => self.destination.write("dot", draw(&schema)?, json!({}), console),
        }
    }
}
