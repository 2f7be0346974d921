//! Where a command's result goes, and how large it may be.

use std::{
    fmt::{self, Display, Write},
    path::PathBuf,
};

use serde_json::{Value, json};
use treegate::automata::{Automaton, Budget};

use super::size;
use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    limits::MORE_BUDGET,
    output,
};

/// A text in a JSON object is escaped and copied, by buffers that double as they grow.
pub const JSON_COPIES: u64 = 8;

/// The `-o` flag.
#[derive(clap::Args, Debug)]
pub struct Destination {
    /// Write the result to this file instead of standard output
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl Destination {
    /// Writes a command's result. With `--json` it prints `facts`, and a result that is bound for
    /// standard output goes inside them, under `key`.
    pub fn write(
        &self,
        key: &str,
        result: impl Display,
        mut facts: Value,
        budget: Budget,
        console: &Console,
    ) -> Outcome {
        let path = output::file(self.output.as_deref());
        if console.json && path.is_none() {
            afford(&result, JSON_COPIES, budget)?;
            facts[key] = result.to_string().into();
            console.object(&facts)?;
            return Ok(Status::Yes);
        }
        afford(&result, 1, budget)?;
        let staged = output::stage(path, |out| write!(out, "{result}"))?;
        if console.json {
            console.object(&facts)?;
        }
        staged.commit()?;
        Ok(Status::Yes)
    }

    /// Writes an automaton as Timbuk, and tells its size after `what`.
    pub fn write_automaton(
        &self,
        automaton: &Automaton,
        what: &str,
        mut facts: Value,
        budget: Budget,
        console: &Console,
    ) -> Outcome {
        facts["states"] = json!(automaton.state_count());
        facts["rules"] = json!(automaton.rules().len());
        let status = self.write("automaton", automaton, facts, budget, console)?;
        console.say(&format!("{what}{}", size(automaton)));
        Ok(status)
    }
}

/// Checks that `result` fits the budget's memory `copies` times. A long name that many rules repeat
/// makes a text far larger than its automaton.
pub fn afford(result: impl Display, copies: u64, budget: Budget) -> Result<(), Failure> {
    let most = budget.bytes / copies;
    write!(Room(most), "{result}").map_err(|fmt::Error| {
        Failure::limit(format!("the result is longer than its budget of {most} bytes"))
            .help(MORE_BUDGET)
    })
}

/// How many more bytes may be written.
struct Room(u64);

impl Write for Room {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 = self.0.checked_sub(text.len() as u64).ok_or(fmt::Error)?;
        Ok(())
    }
}
