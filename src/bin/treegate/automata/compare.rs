//! `subset` and `equal`.

use std::path::PathBuf;

use serde_json::json;
use treegate::{
    questions::{Scope, member_outside},
    schema::Schema,
};

use super::{infinite, omega, say_no, say_yes};
use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    load::Loader,
};

/// The arguments of a comparison.
#[derive(clap::Args, Debug)]
pub struct Compare {
    /// A schema, a file of LTL, S1S or HOA, or `-` for standard input
    #[arg(value_name = "A")]
    first: PathBuf,
    /// Another
    #[arg(value_name = "B")]
    second: PathBuf,
    /// Leave aside XML with `xsi:` attributes, comments, CDATA, idle `xmlns` or escaped white space
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    loader: Loader,
}

/// The indexes of two inputs, of which the first should lie within the second.
type Inclusion = [usize; 2];

impl Compare {
    /// Tells whether the first language lies within the second.
    pub fn subset(self, console: &Console) -> Outcome {
        self.run(&[[0, 1]], "the second accepts all that the first does", console)
    }

    /// Tells whether the languages are the same.
    pub fn equal(self, console: &Console) -> Outcome {
        self.run(&[[0, 1], [1, 0]], "they accept the same", console)
    }

    fn run(&self, inclusions: &[Inclusion], yes: &str, console: &Console) -> Outcome {
        let (first, second, limits) = (&self.first, &self.second, self.loader.limits);
        if omega::is_property(first) || omega::is_property(second) {
            let both = [omega::load(first, limits)?, omega::load(second, limits)?];
            return self.answer(inclusions, yes, console, |[inner, outer]| {
                let lasso = both[inner].member_outside(&both[outer], limits.budget)?;
                Ok(lasso.map(|lasso| lasso.to_string()))
            });
        }
        let both = [self.loader.schema(first, console)?, self.loader.schema(second, console)?];
        self.answer(inclusions, yes, console, |[inner, outer]| {
            self.witness(&both[inner], &both[outer])
        })
    }

    /// Says `yes` if each of `inclusions` holds. One that fails is an answer even if another has
    /// no verdict.
    fn answer(
        &self,
        inclusions: &[Inclusion],
        yes: &str,
        console: &Console,
        witness: impl Fn(Inclusion) -> Result<Option<String>, Failure>,
    ) -> Outcome {
        let mut undecided = None;
        for &inclusion in inclusions {
            match witness(inclusion) {
                Ok(None) => {}
                Ok(Some(witness)) => {
                    let [inner, outer] = inclusion
                        .map(|side| [&self.first, &self.second][side].display().to_string());
                    let reason = format!("`{inner}` accepts this, and `{outer}` does not");
                    let facts =
                        json!({ "verdict": "no", "witness": witness, "accepted_by": inner });
                    return say_no(&reason, &[witness], &facts, console);
                }
                Err(failure) if failure.status == Status::NoVerdict => undecided = Some(failure),
                Err(failure) => return Err(failure),
            }
        }
        undecided.map_or(Ok(()), Err)?;
        say_yes(yes, console)
    }

    /// A document that `inner` accepts and `outer` does not, confirmed by running both.
    fn witness(&self, inner: &Schema, outer: &Schema) -> Result<Option<String>, Failure> {
        if let Some([inner, outer]) = infinite::pair([inner, outer])? {
            let tree = inner.member_outside(&outer, self.loader.limits.budget)?;
            return Ok(tree.map(|tree| tree.to_string()));
        }
        let (Some(inner), Some(outer)) = (inner.automaton(), outer.automaton()) else {
            let scope = if self.plain { Scope::Plain } else { Scope::All };
            return Ok(member_outside(inner, outer, scope, self.loader.limits.budget)?);
        };
        Ok(inner.member_outside(outer, self.loader.limits.budget)?.map(|tree| tree.to_string()))
    }
}
