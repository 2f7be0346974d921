//! `top-down`: one DTA, a union of them, or the tightest one above the language.

use std::{num::NonZero, path::PathBuf};

use serde_json::json;
use treegate::automata::{self, Automaton, Builder, Conflict, TopDownUnion, Tree};

use super::{
    Destination, counted,
    destination::{JSON_COPIES, afford},
    load, say_no,
};
use crate::{
    console::Console,
    failure::{Failure, Outcome},
    limits::SchemaLimits,
};

/// The arguments of `top-down`.
#[derive(clap::Args, Debug)]
pub struct TopDown {
    /// An automaton in Timbuk, or `-` for standard input
    #[arg(value_name = "A")]
    input: PathBuf,
    /// Look for a union of DTAs, and write them side by side with one final state each
    #[arg(long)]
    union: bool,
    /// The most DTAs that the union may have
    #[arg(long, value_name = "K", default_value = "64", requires = "union")]
    max_dtas: NonZero<usize>,
    /// Build the tightest DTA that accepts at least the language
    #[arg(long, conflicts_with = "union")]
    closure: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl TopDown {
    /// Writes the automaton, or prints the trees that show that there is none.
    pub fn run(self, console: &Console) -> Outcome {
        let budget = self.limits.budget;
        let automaton = load(&self.input, self.limits, console)?;
        if self.union {
            return self.union(&automaton, console);
        }
        if self.closure {
            let closure = automaton.path_closure(budget)?;
            return self.destination.write_automaton(
                &closure,
                "the path closure: ",
                json!({}),
                budget,
                console,
            );
        }
        match automaton.to_top_down(budget)? {
            automata::TopDown::Yes(dta) => {
                let facts = json!({ "verdict": "yes" });
                self.destination.write_automaton(
                    &dta,
                    "yes: the minimal DTA has ",
                    facts,
                    budget,
                    console,
                )
            }
            automata::TopDown::No(Conflict { first, second, mix, .. }) => {
                let trees = [first, second, mix].map(|tree| tree.to_string());
                let facts = json!({ "verdict": "no", "members": trees[..2], "mix": trees[2] });
                let reason = "a DTA that accepts the first two trees, which are members, \
                    also accepts the third, which is not";
                say_no(reason, &trees, &facts, console)
            }
        }
    }

    fn union(&self, automaton: &Automaton, console: &Console) -> Outcome {
        let budget = self.limits.budget;
        let most = counted(self.max_dtas.get(), "DTA");
        match automaton.to_top_down_union(self.max_dtas.get(), budget)? {
            TopDownUnion::Yes(dtas) => {
                let union = union_of(&dtas)
                    .unwrap_or_else(|| Builder::default().build(automaton.alphabet().clone()));
                let mut texts = Vec::new();
                if console.json {
                    afford(&union, JSON_COPIES, budget)?;
                    texts.extend(dtas.iter().map(Automaton::to_string));
                }
                let what = format!("yes: a union of {}, with ", counted(dtas.len(), "DTA"));
                let facts = json!({ "verdict": "yes", "dtas": dtas.len(), "parts": texts });
                self.destination.write_automaton(&union, &what, facts, budget, console)
            }
            TopDownUnion::No(members) => {
                let members: Vec<String> = members.iter().map(Tree::to_string).collect();
                let reason = format!(
                    "it takes more than {most}: one that accepts any two of these members \
                    also accepts a tree outside the language"
                );
                say_no(&reason, &members, &json!({ "verdict": "no", "members": members }), console)
            }
            TopDownUnion::Unknown => Err(Failure::limit(format!(
                "unknown: found neither a union of at most {most} nor proof that it takes more"
            ))
            .help("another `--max-dtas` may settle it")),
        }
    }
}

/// The union of any automata over one alphabet, by halves, so that none is copied often.
fn union_of(parts: &[Automaton]) -> Option<Automaton> {
    if parts.len() <= 1 {
        return parts.first().cloned();
    }
    let (left, right) = parts.split_at(parts.len() / 2);
    Some(union_of(left)?.union(&union_of(right)?).expect("the parts share one alphabet"))
}
