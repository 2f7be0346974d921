//! What `inspect` says about a ranked language: its class, and its confluxes.

use serde_json::{Value, json};
use treegate::automata::{Automaton, Budget, Confluxes, OverBudget, TopDown, TopDownUnion};

use super::{counted, size};

/// The most DTAs that the engine runs side by side.
const MAX_DTAS: usize = 64;

/// The most violations that are listed for a person.
const MAX_LISTED: usize = 5;

/// The class of a language, and facts about its minimal bottom-up automaton.
pub struct Class {
    /// The class for programs, and for people.
    name: (&'static str, String),
    dtas: Option<usize>,
    confluxes: Result<Confluxes, OverBudget>,
}

impl Class {
    /// Finds out what it can within a part of `budget`.
    pub fn of(automaton: &Automaton, budget: Budget) -> Self {
        let budget = Budget::new(budget.steps / 4, budget.bytes);
        let answer = automaton.to_top_down(budget);
        let union = match &answer {
            Ok(TopDown::Yes(dta)) => Ok(TopDownUnion::Yes(vec![dta.clone()])),
            _ => automaton.to_top_down_union(MAX_DTAS, budget),
        };
        let dtas = if let Ok(TopDownUnion::Yes(dtas)) = &union { Some(dtas.len()) } else { None };
        let name = match (union, answer) {
            _ if automaton.is_empty() => ("empty", "empty".into()),
            (Ok(TopDownUnion::Yes(dtas)), _) if dtas.len() == 1 => {
                ("top-down", format!("top-down deterministic ({})", size(&dtas[0])))
            }
            (Ok(TopDownUnion::Yes(dtas)), _) => {
                ("union", format!("a union of {} DTAs", dtas.len()))
            }
            (Ok(TopDownUnion::No(_)), _) => {
                ("no-union", format!("no union of {MAX_DTAS} DTAs or fewer"))
            }
            (_, Ok(_)) => {
                ("not-top-down", "not top-down deterministic; no union of DTAs was found".into())
            }
            (_, Err(error)) => ("unknown", format!("unknown: {error}")),
        };
        Self { name, dtas, confluxes: automaton.confluxes(budget) }
    }

    /// The facts for people, each with a label.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let mut rows = vec![("class", self.name.1.clone())];
        let confluxes = match &self.confluxes {
            Ok(confluxes) => confluxes,
            Err(error) => return [rows, vec![("bottom-up", format!("unknown: {error}"))]].concat(),
        };
        let Confluxes { minimal, groups, violations_are_bounded, .. } = confluxes;
        rows.push(("bottom-up", format!("{} when minimal", size(minimal))));
        rows.push(("confluxes", counted(groups.len(), "group")));
        let mut symbols = violating_symbols(confluxes);
        let mut violations = counted(symbols.len(), "group");
        symbols.sort_unstable();
        symbols.dedup();
        if !symbols.is_empty() {
            let more = if symbols.len() > MAX_LISTED { " and others" } else { "" };
            let bound = if *violations_are_bounded { "a bounded" } else { "any" };
            symbols.truncate(MAX_LISTED);
            violations += &format!(", on {}{more}; {bound} number in one tree", symbols.join(", "));
        }
        rows.push(("violations", violations));
        rows
    }

    /// The facts for programs.
    pub fn to_json(&self) -> Value {
        let minimal = self.confluxes.as_ref().ok().map(|confluxes| {
            json!({
                "states": confluxes.minimal.state_count(),
                "rules": confluxes.minimal.rules().len(),
                "confluxes": confluxes.groups.len(),
                "violations": violating_symbols(confluxes).len(),
                "violations_are_bounded": confluxes.violations_are_bounded,
            })
        });
        json!({ "class": self.name.0, "dtas": self.dtas, "minimal_bottom_up": minimal })
    }
}

/// The symbol of each violating group.
fn violating_symbols(confluxes: &Confluxes) -> Vec<&str> {
    let violations = confluxes.groups.iter().filter(|group| group.is_violation);
    violations.map(|group| confluxes.minimal.alphabet().name(group.symbol)).collect()
}
