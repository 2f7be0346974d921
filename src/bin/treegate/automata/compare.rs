//! `subset` and `equal`.

use std::path::{Path, PathBuf};

use serde_json::json;
use treegate::{
    questions::{Scope, member_outside},
    schema::Schema,
};

use super::{infinite, say_no};
use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    load::Loader,
};

/// The arguments of a comparison.
#[derive(clap::Args, Debug)]
pub struct Compare {
    /// A schema, or `-` for standard input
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

/// One of the two schemas.
struct Side<'a> {
    path: &'a Path,
    schema: Schema,
}

impl Compare {
    /// Tells whether the first language lies within the second.
    pub fn subset(self, console: &Console) -> Outcome {
        let [first, second] = self.load(console)?;
        self.answer(&[[&first, &second]], "the second accepts all that the first does", console)
    }

    /// Tells whether the languages are the same.
    pub fn equal(self, console: &Console) -> Outcome {
        let [first, second] = self.load(console)?;
        self.answer(&[[&first, &second], [&second, &first]], "they accept the same", console)
    }

    fn load(&self, console: &Console) -> Result<[Side<'_>; 2], Failure> {
        let side = |path| self.loader.schema(path, console).map(|schema| Side { path, schema });
        Ok([side(&self.first)?, side(&self.second)?])
    }

    /// Says `yes` if each of `inclusions` holds. One that fails is an answer even if another has
    /// no verdict.
    fn answer(&self, inclusions: &[[&Side<'_>; 2]], yes: &str, console: &Console) -> Outcome {
        let mut undecided = None;
        for &[inner, outer] in inclusions {
            match self.witness(inner, outer) {
                Ok(None) => {}
                Ok(Some(witness)) => {
                    let [inner, outer] = [inner, outer].map(|side| side.path.display().to_string());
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
        console.say(&format!("yes: {yes}"));
        if console.json {
            console.object(&json!({ "verdict": "yes" }))?;
        }
        Ok(Status::Yes)
    }

    /// A document that `inner` accepts and `outer` does not, confirmed by running both.
    fn witness(&self, inner: &Side<'_>, outer: &Side<'_>) -> Result<Option<String>, Failure> {
        let (inner, outer) = (&inner.schema, &outer.schema);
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
