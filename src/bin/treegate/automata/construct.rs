//! The commands that make one automaton from one or two.

use std::path::PathBuf;

use serde_json::json;
use treegate::automata::{Automaton, Budget, CombineError, OverBudget, omega::Property};

use super::{Destination, infinite, load, omega, ranked};
use crate::{
    console::Console,
    failure::{Failure, Outcome},
    limits::SchemaLimits,
    load::Loader,
};

/// The arguments of a construction on one automaton.
#[derive(clap::Args, Debug)]
pub struct Unary {
    /// An automaton in Timbuk, a file of LTL, S1S or HOA, or `-` for standard input
    #[arg(value_name = "A")]
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl Unary {
    /// Writes what `construct` makes of the input.
    pub fn run<E: Into<Failure>>(
        self,
        construct: impl FnOnce(&Automaton, Budget) -> Result<Automaton, E>,
        console: &Console,
    ) -> Outcome {
        let budget = self.limits.budget;
        let result =
            construct(&load(&self.input, self.limits, console)?, budget).map_err(E::into)?;
        self.destination.write_automaton(&result, "", json!({}), budget, console)
    }

    /// Whether the input is a property of infinite words.
    pub fn is_on_words(&self) -> bool {
        omega::is_property(&self.input)
    }

    /// Writes what `construct` makes of that property.
    pub fn on_words(self, construct: omega::Construct, console: &Console) -> Outcome {
        let result = construct(&omega::load(&self.input, self.limits)?, self.limits.budget)?;
        omega::write(&result, &self.destination, self.limits.budget, console)
    }

    /// Writes the input as a file of rules that holds one expression.
    pub fn expression(self, console: &Console) -> Outcome {
        let budget = self.limits.budget;
        let text = load(&self.input, self.limits, console)?.to_expression(budget)?;
        self.destination.write("expression", text, json!({}), budget, console)
    }
}

/// The arguments of `complement`.
#[derive(clap::Args, Debug)]
pub struct Complement {
    /// Determinize and swap the final states, instead of building from the root down
    #[arg(long)]
    bottom_up: bool,
    /// For infinite words: build a Büchi automaton from transition profiles, and do not determinize
    #[arg(long, conflicts_with = "bottom_up")]
    ramsey: bool,
    #[command(flatten)]
    unary: Unary,
}

impl Complement {
    /// Writes the complement.
    pub fn run(self, console: &Console) -> Outcome {
        if self.ramsey {
            return self.unary.on_words(Property::complement_ramsey, console);
        } else if !self.bottom_up && self.unary.is_on_words() {
            return self.unary.on_words(Property::complement, console);
        }
        let (construct, other): (fn(&_, _) -> _, _) = match self.bottom_up {
            true => (Automaton::complement_bottom_up, "without `--bottom-up` it may be smaller"),
            false => (Automaton::complement_top_down, "with `--bottom-up` it may be smaller"),
        };
        let advise = |error: OverBudget| {
            Failure::from(error).help(other).help(
                "`validate --complement` and `compile --complement` run it without building it",
            )
        };
        let Unary { input, destination, limits } = self.unary;
        let (schema, budget) = (Loader::within(limits).schema(&input, console)?, limits.budget);
        if let Some(automaton) = schema.parity_automaton().filter(|_| !self.bottom_up) {
            return infinite::write(&automaton.complement(budget)?, &destination, budget, console);
        }
        let result = construct(ranked(&schema, &input)?, budget).map_err(advise)?;
        destination.write_automaton(&result, "", json!({}), budget, console)
    }
}

/// The arguments of a construction on two automata.
#[derive(clap::Args, Debug)]
pub struct Binary {
    /// An automaton in Timbuk, a file of LTL, S1S or HOA, or `-` for standard input
    #[arg(value_name = "A")]
    first: PathBuf,
    /// Another; symbols and propositions are matched by name
    #[arg(value_name = "B")]
    second: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl Binary {
    /// Whether an input is a property of infinite words.
    pub fn is_on_words(&self) -> bool {
        omega::is_property(&self.first) || omega::is_property(&self.second)
    }

    /// Writes what `construct` makes of two such properties.
    pub fn on_words(self, construct: omega::Combine, console: &Console) -> Outcome {
        let first = omega::load(&self.first, self.limits)?;
        let result =
            construct(&first, &omega::load(&self.second, self.limits)?, self.limits.budget)?;
        omega::write(&result, &self.destination, self.limits.budget, console)
    }

    /// Writes what `construct` makes of the inputs.
    pub fn run(
        self,
        construct: fn(&Automaton, &Automaton, Budget) -> Result<Automaton, CombineError>,
        on_infinite_trees: infinite::Combine,
        console: &Console,
    ) -> Outcome {
        let (loader, budget) = (Loader::within(self.limits), self.limits.budget);
        let first = loader.schema(&self.first, console)?;
        let second = loader.schema(&self.second, console)?;
        if let Some([first, second]) = infinite::pair([&first, &second])? {
            let result = on_infinite_trees(&first, &second, budget)?;
            return infinite::write(&result, &self.destination, budget, console);
        }
        let result =
            construct(ranked(&first, &self.first)?, ranked(&second, &self.second)?, budget)?;
        self.destination.write_automaton(&result, "", json!({}), budget, console)
    }
}
