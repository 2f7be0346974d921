//! The flags that put rules on top of a schema, or in its place.

use std::path::PathBuf;

use treegate::{files::FileResolver, schema::Rules};

use crate::{failure::Failure, load::Loader};

/// The id of the group of flags that each give a rule.
pub const ANY_RULE: &str = "rule";

/// Rules from the command line.
#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Rules")]
#[command(group = clap::ArgGroup::new(ANY_RULE).multiple(true))]
#[command(group = clap::ArgGroup::new("path").multiple(true))]
pub struct RuleFlags {
    /// Reject a document in which this XPath expression selects something
    #[arg(long, value_name = "EXPR", groups = [ANY_RULE, "path"])]
    forbid: Vec<String>,
    /// Reject a document in which this XPath expression selects nothing
    #[arg(long, value_name = "EXPR", groups = [ANY_RULE, "path"])]
    require: Vec<String>,
    /// A file of named rules, or one rule in LTL, S1S or HOA
    #[arg(id = "rules", long = "rules", value_name = "FILE", group = ANY_RULE)]
    pub files: Vec<PathBuf>,
    /// A prefix for --forbid and --require; `=URI` is for element names without one
    #[arg(long, value_name = "PREFIX=URI", value_parser = binding, requires = "path")]
    namespace: Vec<(String, String)>,
    /// Whether streams are judged at their ends too.
    #[arg(skip)]
    pub is_closed: bool,
}

impl RuleFlags {
    /// Whether no rule is given.
    pub fn is_empty(&self) -> bool {
        self.forbid.is_empty() && self.require.is_empty() && self.files.is_empty()
    }

    /// The rules, with their files read.
    pub fn gather(&self, loader: &Loader, files: &mut FileResolver) -> Result<Rules, Failure> {
        let mut rules = Rules::default();
        for path in &self.files {
            rules.file(&loader.open(path, files)?)?;
        }
        self.forbid.iter().fold(&mut rules, |rules, path| rules.forbid(path));
        self.require.iter().fold(&mut rules, |rules, path| rules.require(path));
        self.namespace.iter().fold(&mut rules, |rules, (prefix, uri)| rules.namespace(prefix, uri));
        if self.is_closed {
            rules.closed();
        }
        Ok(rules)
    }
}

fn binding(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once('=').filter(|(prefix, _)| !prefix.contains(':'));
    pair.map(|(prefix, uri)| (prefix.into(), uri.into())).ok_or("expected PREFIX=URI, or =URI")
}
