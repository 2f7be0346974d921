//! Questions about schemas for XML: samples, inclusion, explanations and pictures.
//!
//! | question | answered by |
//! |---|---|
//! | What does a valid document look like, or a nearly valid one? | [`Sampler`] |
//! | Does one schema accept all that another does? | [`member_outside`] |
//! | Why is this document accepted, or rejected? | [`explain()`] |
//! | How do the types of a schema fit together? | [`draw()`] |
//!
//! [`Automaton`](crate::automata::Automaton) answers the same questions for ranked trees. For XML,
//! a bound such as `maxOccurs="25000"` or a large interleaving makes a plain automaton too large to
//! build. So the work is done on the content models as they are written, by Brzozowski's
//! derivatives. Datatypes and keys make some questions undecidable, so each document that is handed
//! out has been through the validator first, and a question may end in [`NoAnswer`].

mod draw;
mod explain;
mod inclusion;
mod model;
mod sample;
mod validation;

use alloc::string::String;
use core::fmt;

pub use draw::draw;
pub use explain::{Explanation, explain};
pub use inclusion::{Scope, member_outside};
pub use sample::Sampler;

use crate::{
    CompileError,
    automata::OverBudget,
    grammar::Grammar,
    schema::{Body, Diagnostic, Schema},
};

/// The result of work that is charged to a budget.
type Metered<T = ()> = Result<T, OverBudget>;

/// Why a question has no answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum NoAnswer {
    /// The budget ran out.
    OverBudget(OverBudget),
    /// A schema is past a limit of the compiler.
    Compile(CompileError),
    /// The document to be explained cannot be read.
    Document(Diagnostic),
    /// A schema is for ranked trees: ask its [`Schema::automaton`].
    Ranked,
    /// There is neither a proof nor a document, for this reason.
    Undecided(String),
}

impl fmt::Display for NoAnswer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OverBudget(error) => error.fmt(f),
            Self::Compile(error) => error.fmt(f),
            Self::Document(error) => error.fmt(f),
            Self::Ranked => f.write_str("the schema is for ranked trees, and not for XML"),
            Self::Undecided(reason) => f.write_str(reason),
        }
    }
}

impl core::error::Error for NoAnswer {}

impl From<OverBudget> for NoAnswer {
    fn from(error: OverBudget) -> Self {
        Self::OverBudget(error)
    }
}

fn grammar(schema: &Schema) -> Result<&Grammar, NoAnswer> {
    match &schema.body {
        Body::Xml(grammar) if grammar.constrains_xsi() => Err(NoAnswer::Undecided(
            "questions are not implemented for a schema that requires or fixes an `xsi:` attribute"
                .into(),
        )),
        Body::Xml(grammar) => Ok(grammar),
        Body::Ranked(_) | Body::Parity(_) => Err(NoAnswer::Ranked),
        Body::Monitored(_) => {
            Err(NoAnswer::Undecided("questions are not implemented for temporal rules".into()))
        }
        Body::Items(_) => Err(NoAnswer::Undecided(
            "`subset`, `equal`, `sample`, `explain` and `draw` are not implemented for JSON Schema \
            and CDDL"
                .into(),
        )),
    }
}
