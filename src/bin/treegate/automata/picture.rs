//! `explain` and `draw`.

use std::{fmt::Display, path::PathBuf};

use serde_json::json;
use treegate::{
    automata::{Tree, omega::RegularTree},
    questions::{draw, explain},
};

use super::{Destination, omega, unreadable};
use crate::{
    console::Console,
    failure::{Outcome, Status},
    load::Loader,
};

/// The arguments of `explain`.
#[derive(clap::Args, Debug)]
pub struct Explain {
    /// The schema. Several XML Schemas are read as one
    #[arg(long, short, required = true)]
    schema: Vec<PathBuf>,
    /// An XML document, a term such as `f(a,g(b))`, equations, binary preorder, or `-` for standard input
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
        let budget = self.loader.limits.budget;
        let schema = self.loader.schemas(&self.schema, console)?;
        let document = self.loader.open_alone(&self.document)?;
        if let Some(automaton) = schema.parity_automaton() {
            let tree = RegularTree::read(&document, budget).map_err(unreadable)?;
            let strategy = automaton.explain(&tree, budget)?;
            return self.write(strategy.is_accepted(), &strategy, strategy.dot(), console);
        }
        let Some(automaton) = schema.automaton() else {
            let explanation = explain(&schema, &document, budget)?;
            return self.write(explanation.is_accepted(), &explanation, explanation.dot(), console);
        };
        let tree = Tree::read(&document, automaton.alphabet(), budget).map_err(unreadable)?;
        let strategy = automaton.explain(&tree, budget)?;
        self.write(strategy.is_accepted(), &strategy, strategy.dot(), console)
    }

    fn write(
        &self,
        is_accepted: bool,
        text: impl Display,
        dot: impl Display,
        console: &Console,
    ) -> Outcome {
        let budget = self.loader.limits.budget;
        let facts = json!({ "verdict": if is_accepted { "valid" } else { "invalid" } });
        match self.dot {
            true => self.destination.write("dot", dot, facts, budget, console)?,
            false => self.destination.write("strategy", text, facts, budget, console)?,
        };
        Ok(if is_accepted { Status::Yes } else { Status::No })
    }
}

/// The arguments of `draw`.
#[derive(clap::Args, Debug)]
pub struct Draw {
    /// A schema, a file of LTL, S1S or HOA, or `-` for standard input
    #[arg(value_name = "A")]
    schema: PathBuf,
    /// A further XML Schema or WSDL file, to be read together with the first; may be repeated
    #[arg(long = "schema", short = 's', value_name = "SCHEMA")]
    further: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    loader: Loader,
}

impl Draw {
    /// Writes the picture in DOT.
    pub fn run(self, console: &Console) -> Outcome {
        let paths = Vec::from_iter([&self.schema].into_iter().chain(&self.further));
        if omega::is_property(&self.schema) {
            let property = omega::load_alone(&paths, false, self.loader.limits)?;
            return omega::draw(&property, &self.destination, self.loader.limits.budget, console);
        }
        let schema = self.loader.schemas(&paths, console)?;
        let budget = self.loader.limits.budget;
        let write =
            |dot: &dyn Display| self.destination.write("dot", dot, json!({}), budget, console);
        match (schema.parity_automaton(), schema.automaton()) {
            (Some(automaton), _) => write(&automaton.dot()),
            (_, Some(automaton)) => write(&automaton.dot()),
            _ => write(&draw(&schema, budget)?),
        }
    }
}
