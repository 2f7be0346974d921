//! `solve`, and what the other commands do with parity automata on infinite trees.

use std::{borrow::Cow, path::PathBuf};

use serde_json::json;
use treegate::{
    automata::{
        Budget, CombineError,
        omega::{Game, Player, TreeAutomaton},
    },
    schema::Schema,
};

use super::{
    Destination, counted,
    destination::{JSON_COPIES, afford},
    print_sample,
};
use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    limits::SchemaLimits,
    load::Loader,
};

/// The arguments of `solve`.
#[derive(clap::Args, Debug)]
// A game of a million nodes can be longer than any schema.
#[command(mut_arg("max_schema_size", |flag| flag.default_value("256M")))]
pub struct Solve {
    /// A parity game in PGSolver's format, gzipped or not, or `-` for standard input
    game: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl Solve {
    /// Writes the winners and their strategies.
    pub fn run(self, console: &Console) -> Outcome {
        let (loader, budget) = (Loader::within(self.limits), self.limits.budget);

        let game = Game::read(&loader.open_alone(&self.game)?, budget)?;
        let solution = game.solve(budget)?;
        let [even, odd] = [Player::Even, Player::Odd].map(|player| solution.won_by(player));
        let facts = json!({ "nodes": even + odd, "won_by_even": even, "won_by_odd": odd });
        let status = self.destination.write("solution", &solution, facts, budget, console)?;
        console.say(&format!("Even wins {}, and Odd {odd}", counted(even, "node")));
        Ok(status)
    }
}

/// A construction on two parity automata.
pub type Combine =
    fn(&TreeAutomaton, &TreeAutomaton, Budget) -> Result<TreeAutomaton, CombineError>;

/// Both schemas as parity automata, if either is one. The other may be for finite ranked trees.
pub fn pair(schemas: [&Schema; 2]) -> Result<Option<[Cow<'_, TreeAutomaton>; 2]>, Failure> {
    if schemas.iter().all(|schema| schema.parity_automaton().is_none()) {
        return Ok(None);
    }
    let automata = schemas.map(|schema| {
        let finite = || Some(Cow::Owned(schema.automaton()?.clone().into()));
        schema.parity_automaton().map(Cow::Borrowed).or_else(finite)
    });
    match automata {
        [Some(first), Some(second)] => Ok(Some([first, second])),
        _ => Err(Failure::trouble("only one schema is for ranked trees")),
    }
}

/// Writes `automaton` as Timbuk, and tells its size.
pub fn write(
    automaton: &TreeAutomaton,
    destination: &Destination,
    budget: Budget,
    console: &Console,
) -> Outcome {
    let (states, rules) = (automaton.state_count(), automaton.rule_count());
    let facts = json!({ "states": states, "rules": rules });
    let status = destination.write("automaton", automaton, facts, budget, console)?;
    console.say(&format!("{}, {}", counted(states, "state"), counted(rules, "rule")));
    Ok(status)
}

/// Prints a regular tree that `automaton` accepts, or one that it rejects.
pub fn sample(
    automaton: &TreeAutomaton,
    is_rejected: bool,
    count: u64,
    budget: Budget,
    console: &Console,
) -> Outcome {
    if count != 1 {
        return Err(Failure::limit("--count is not implemented for infinite trees"));
    }
    let (tree, lack) = match is_rejected {
        true => (automaton.complement(budget)?.member(budget)?, "every tree over its symbols"),
        false => (automaton.member(budget)?, "no tree"),
    };
    let tree = tree.ok_or_else(|| Failure::no(format!("the automaton accepts {lack}")))?;
    afford(&tree, JSON_COPIES, budget)?;
    print_sample(tree, json!({}), console).map(|()| Status::Yes)
}
