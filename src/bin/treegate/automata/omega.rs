//! `buchi`, and what the other commands do with properties of infinite words.

use std::{
    fmt::Display,
    io::{self, BufRead},
    path::{Path, PathBuf},
};

use serde_json::json;
use treegate::automata::{
    Budget, OverBudget,
    omega::{Automaton, Property},
};

use super::{Destination, counted, print_sample};
use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    finding::printable,
    limits::SchemaLimits,
    load::Loader,
    output, read,
};

/// A construction on one property.
pub type Construct = fn(&Property, Budget) -> Result<Automaton, OverBudget>;
/// A construction on two.
pub type Combine = fn(&Property, &Property, Budget) -> Result<Automaton, OverBudget>;

/// The arguments of `buchi`.
#[derive(clap::Args, Debug)]
pub struct Buchi {
    /// A file of LTL, S1S or HOA, or `-` for standard input
    #[arg(value_name = "A")]
    input: PathBuf,
    /// Allow several acceptance sets, on edges
    #[arg(long, group = "form")]
    generalized: bool,
    /// Make it deterministic; the status is 1 if it cannot be
    #[arg(long, group = "form")]
    deterministic: bool,
    /// Write it as a sentence of S1S instead of HOA
    #[arg(long, group = "form")]
    s1s: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl Buchi {
    /// Writes the automaton.
    pub fn run(self, console: &Console) -> Outcome {
        let (property, budget) = (load(&self.input, self.limits)?, self.limits.budget);
        let automaton = if self.s1s {
            let sentence = property.to_s1s(budget)?;
            return self.destination.write("sentence", sentence, json!({}), budget, console);
        } else if self.deterministic {
            property.to_deterministic_buchi(budget)?.ok_or_else(|| {
                Failure::no("no deterministic Büchi automaton accepts these words")
                    .help("`determinize` gives a deterministic parity automaton")
            })?
        } else if self.generalized {
            property.to_generalized_buchi(budget)?
        } else {
            property.to_buchi(budget)?
        };
        write(&automaton, &self.destination, budget, console)
    }
}

/// Whether `path` is named as a property, or begins as HOA does. Nothing is taken from a pipe.
pub fn is_property(path: &Path) -> bool {
    const HOA: [u8; 4] = *b"HOA:";
    if path == "-" {
        return io::stdin().lock().fill_buf().is_ok_and(|start| start.starts_with(&HOA));
    }
    Property::is_named(&path.to_string_lossy()) || read::begins_with(path, HOA)
}

/// Reads the property at `path`.
pub fn load(path: &Path, limits: SchemaLimits) -> Result<Property, Failure> {
    let resource = Loader::within(limits).open_alone(path)?;
    // Any word is a formula of LTL, so a schema would get a puzzling message.
    if path.extension().is_some() && !is_property(path) {
        let message = format!("`{}` is not a property of infinite words", path.display());
        return Err(Failure::trouble(message).help("their names end in .ltl, .s1s or .hoa"));
    }
    Ok(Property::read(&resource, limits.budget)?)
}

/// Reads the one property at `paths`, or its complement.
pub fn load_alone(
    paths: &[impl AsRef<Path>],
    is_complemented: bool,
    limits: SchemaLimits,
) -> Result<Property, Failure> {
    let [path] = paths else {
        return Err(Failure::trouble("a property cannot be read together with other files"));
    };
    let property = load(path.as_ref(), limits)?;
    Ok(if is_complemented { property.complement(limits.budget)?.into() } else { property })
}

/// Writes an automaton as HOA, and tells its size.
pub fn write(
    automaton: &Automaton,
    destination: &Destination,
    budget: Budget,
    console: &Console,
) -> Outcome {
    let (states, edges) = (automaton.state_count(), automaton.edge_count());
    let facts = json!({ "states": states, "edges": edges });
    let status = destination.write("automaton", automaton, facts, budget, console)?;
    console.say(&format!("{}, {}", counted(states, "state"), counted(edges, "edge")));
    Ok(status)
}

/// Draws an automaton as it is, and a formula as a Büchi automaton.
pub fn draw(
    property: &Property,
    destination: &Destination,
    budget: Budget,
    console: &Console,
) -> Outcome {
    let automaton = match property.automaton() {
        Some(automaton) => automaton,
        None => &property.to_buchi(budget)?,
    };
    destination.write("dot", automaton.dot(), json!({}), budget, console)
}

/// Prints `count` of `lassos`.
pub fn sample(mut lassos: impl Iterator<Item: Display>, count: u64, console: &Console) -> Outcome {
    for _ in 0..count {
        let lasso = lassos.next().ok_or_else(|| Failure::no("there is no such word"))?;
        print_sample(lasso, json!({}), console)?;
    }
    Ok(Status::Yes)
}

/// Prints the propositions and the classes.
pub fn inspect(property: &Property, budget: Budget, console: &Console) -> Outcome {
    let (propositions, it) = (property.propositions(), property.classes(budget)?);
    let all = [
        ("safety", it.safety),
        ("guarantee", it.guarantee),
        ("recurrence", it.recurrence),
        ("persistence", it.persistence),
    ];
    let classes = Vec::from_iter(all.iter().filter(|(_, is_in)| *is_in).map(|(name, _)| *name));
    if console.json {
        let facts =
            json!({ "documents": "words", "propositions": propositions, "classes": classes });
        console.object(&facts)?;
        return Ok(Status::Yes);
    }
    let rows = [
        ("documents", "infinite words".into()),
        ("propositions", propositions.join(", ")),
        ("classes", classes.join(", ")),
    ];
    let lines = rows.map(|(key, value)| {
        format!("{key:12} {}\n", printable(if value.is_empty() { "none" } else { &value }))
    });
    output::write(None, lines.concat().as_bytes())?;
    Ok(Status::Yes)
}
