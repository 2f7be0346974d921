//! `transform`, `preimage` and `typecheck`.

use std::path::PathBuf;

use serde_json::json;
use treegate::automata::{Mistyped, Transducer, Tree};

use super::{Destination, load, say_no, say_yes, unreadable};
use crate::{console::Console, failure::Outcome, limits::SchemaLimits, load::Loader};

/// The arguments of `transform`.
#[derive(clap::Args, Debug)]
pub struct Transform {
    /// A bottom-up transducer
    transducer: PathBuf,
    /// A term, binary preorder, or `-` for standard input
    document: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl Transform {
    /// Writes each output on a line.
    pub fn run(self, console: &Console) -> Outcome {
        let (loader, budget) = (Loader::within(self.limits), self.limits.budget);
        let transducer = Transducer::read(&loader.open_alone(&self.transducer)?, budget)?;
        let document = loader.open_alone(&self.document)?;
        let input =
            Tree::read(&document, transducer.domain().alphabet(), budget).map_err(unreadable)?;
        let outputs = transducer.outputs(&input, budget)?;
        if outputs.is_empty() {
            let reason = format!("the transducer has no output for `{}`", self.document.display());
            return say_no(&reason, &outputs, &json!({ "verdict": "no" }), console);
        }
        let lines: String = outputs.iter().map(|tree| tree.to_string() + "\n").collect();
        self.destination.write("terms", lines, json!({ "count": outputs.len() }), budget, console)
    }
}

/// The arguments of `preimage`.
#[derive(clap::Args, Debug)]
pub struct Preimage {
    /// A bottom-up transducer
    transducer: PathBuf,
    /// A schema for outputs
    #[arg(value_name = "B")]
    outputs: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl Preimage {
    /// Writes the automaton of the inputs that have an output in the language.
    pub fn run(self, console: &Console) -> Outcome {
        let (loader, budget) = (Loader::within(self.limits), self.limits.budget);
        let transducer = Transducer::read(&loader.open_alone(&self.transducer)?, budget)?;
        let inputs = transducer.preimage(&load(&self.outputs, self.limits, console)?, budget)?;
        self.destination.write_automaton(&inputs, "", json!({}), budget, console)
    }
}

/// The arguments of `typecheck`.
#[derive(clap::Args, Debug)]
pub struct Typecheck {
    /// A bottom-up transducer
    transducer: PathBuf,
    /// A schema for inputs
    #[arg(value_name = "A")]
    inputs: PathBuf,
    /// A schema for outputs
    #[arg(value_name = "B")]
    outputs: PathBuf,
    /// Let an input have no output at all
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    limits: SchemaLimits,
}

impl Typecheck {
    /// Tells whether each input has an output, and only outputs that are allowed.
    pub fn run(self, console: &Console) -> Outcome {
        let (loader, budget) = (Loader::within(self.limits), self.limits.budget);
        let transducer = Transducer::read(&loader.open_alone(&self.transducer)?, budget)?;
        let inputs = load(&self.inputs, self.limits, console)?;
        let outputs = load(&self.outputs, self.limits, console)?;
        if let Some(Mistyped { input, output, .. }) =
            transducer.typecheck(&inputs, &outputs, budget)?
        {
            let output = output.as_ref().map(Tree::to_string);
            let shown = output.as_ref().map_or("an output".into(), |it| format!("`{it}`"));
            let reason =
                format!("this input gives {shown}, which `{}` rejects", self.outputs.display());
            let facts = json!({ "verdict": "no", "witness": input.to_string(), "output": output });
            return say_no(&reason, &[input], &facts, console);
        }
        if !self.partial
            && let Some(input) = inputs.member_outside(transducer.domain(), budget)?
        {
            let facts = json!({ "verdict": "no", "witness": input.to_string() });
            return say_no(
                "this input has no output (--partial allows that)",
                &[input],
                &facts,
                console,
            );
        }
        say_yes("every output is allowed", console)
    }
}
