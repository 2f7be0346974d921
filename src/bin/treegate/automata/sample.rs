//! `sample`: random documents for testing a parser.

use std::path::PathBuf;

use serde_json::json;
use treegate::{automata::Automaton, questions::Sampler, schema::Schema};

use super::{counted, infinite, omega, print_sample};
use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    finding::Finding,
    load::Loader,
};

/// The arguments of `sample`.
#[derive(clap::Args, Debug)]
pub struct Sample {
    /// A schema, a file of LTL, S1S or HOA, or `-` for standard input
    schema: PathBuf,
    /// A further XML Schema or WSDL file, to be read together with the first; may be repeated
    #[arg(long = "schema", short = 's', value_name = "SCHEMA")]
    further: Vec<PathBuf>,
    /// Print near misses: documents that one small change has made invalid
    #[arg(long)]
    invalid: bool,
    /// About how many nodes or elements each document has
    #[arg(long, value_name = "N", default_value_t = 20)]
    size: usize,
    /// The same seed gives the same documents
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many documents to print
    #[arg(long, short = 'n', value_name = "N", default_value_t = 1)]
    count: u64,
    #[command(flatten)]
    loader: Loader,
}

impl Sample {
    /// Prints the documents.
    pub fn run(self, console: &Console) -> Outcome {
        let paths = Vec::from_iter([&self.schema].into_iter().chain(&self.further));
        if omega::is_property(&self.schema) {
            let limits = self.loader.limits;
            let property = omega::load_alone(&paths, self.invalid, limits)?;
            let lassos = property.members(self.size, self.seed, limits.budget)?;
            return omega::sample(lassos, self.count, console);
        }
        let schema = self.loader.schemas(&paths, console)?;
        if let Some(automaton) = schema.parity_automaton() {
            let budget = self.loader.limits.budget;
            return infinite::sample(automaton, self.invalid, self.count, budget, console);
        }
        match schema.automaton() {
            Some(automaton) => self.terms(automaton, console),
            None => self.documents(&schema, console),
        }
    }

    fn documents(&self, schema: &Schema, console: &Console) -> Outcome {
        let mut sampler = Sampler::new(schema, self.size, self.seed, self.loader.limits.budget)?;
        for _ in 0..self.count {
            let document = if self.invalid { sampler.near_miss()? } else { sampler.member()? };
            let document = document.ok_or_else(|| Failure::no("the schema accepts no document"))?;
            print_sample(document, json!({}), console)?;
        }
        Ok(Status::Yes)
    }

    fn terms(&self, automaton: &Automaton, console: &Console) -> Outcome {
        let mut sampler = automaton.sampler(self.size, self.seed, self.loader.limits.budget)?;
        if let Some(size) = sampler.size().filter(|&size| size != self.size) {
            console.say(&format!(
                "no member has {}; the nearest size is {size}",
                counted(self.size, "node")
            ));
        }
        if !sampler.is_uniform() {
            console.report(&Finding::warning(
                "the automaton is too large to determinize within the budget, \
                so a tree with more accepting runs is drawn more often",
            ))?;
        }
        for _ in 0..self.count {
            let (tree, lack) = match self.invalid {
                true => (sampler.near_miss()?, "the automaton accepts every tree over its symbols"),
                false => (sampler.member(), "the automaton accepts no tree"),
            };
            let tree = tree.ok_or_else(|| Failure::no(lack))?;
            print_sample(&tree, json!({ "size": tree.size() }), console)?;
        }
        Ok(Status::Yes)
    }
}
