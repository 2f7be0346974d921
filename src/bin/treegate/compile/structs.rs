//! The flags that add types for a document's values to the emitted code.

use treegate::{
    Image,
    automata::Budget,
    structs::{StructOptions, Structs},
};

use crate::{failure::Failure, limits::short_size, program::Program};

/// The id of the group of flags that ask for types.
const ANY_TYPES: &str = "types";

/// Which values to keep, and in how much room.
#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Structs (a PATH is like /gpx/trk/name, trkpt or trkpt/@lat)")]
#[command(group = clap::ArgGroup::new(ANY_TYPES).conflicts_with("complement"))]
pub struct StructFlags {
    /// Also write a struct, which the validator fills with the document's values
    #[arg(long = "struct", group = ANY_TYPES)]
    has_struct: bool,
    /// Also write what the validator needs to give each value to a callback
    #[arg(long, group = ANY_TYPES)]
    typed: bool,
    /// The bytes of each text that the schema does not bound, or of the one at PATH
    #[arg(long, value_name = "[PATH=]N", value_parser = bound, requires = ANY_TYPES)]
    max_length: Vec<Bound>,
    /// The items of each list that the schema does not bound, or of the one at PATH
    #[arg(long, value_name = "[PATH=]N", value_parser = bound, requires = ANY_TYPES)]
    max_items: Vec<Bound>,
    /// Keep only these paths; the rest is still validated
    #[arg(long, value_name = "PATH", requires = ANY_TYPES)]
    keep: Vec<String>,
    /// Validate this path, and do not keep it
    #[arg(long, value_name = "PATH", requires = ANY_TYPES)]
    skip: Vec<String>,
    /// Skip whatever has no layout, such as recursion, wildcards and mixed content
    #[arg(long, requires = ANY_TYPES)]
    skip_obstacles: bool,
    /// Pass the items of this list through one struct, and give each to a callback
    #[arg(long, value_name = "PATH", requires = ANY_TYPES)]
    each: Vec<String>,
    /// Keep this number, time or enumeration as text
    #[arg(long, value_name = "PATH", requires = ANY_TYPES)]
    text: Vec<String>,
}

/// A number, for one path or for all that have no other.
type Bound = (Option<String>, u32);

impl StructFlags {
    /// Whether types are asked for.
    pub fn are_wanted(&self) -> bool {
        self.has_struct || self.typed
    }

    /// The types for `image`, which is that of `program`, if they are asked for.
    pub fn structs(
        &self,
        program: &Program,
        image: &Image,
        budget: Budget,
    ) -> Result<Option<Structs>, Failure> {
        if !self.are_wanted() {
            return Ok(None);
        }
        let schema = program.schema().ok_or_else(|| {
            Failure::trouble("an image does not hold the types that structs are made from")
                .help("give the schema that it was compiled from")
        })?;
        let mut options = StructOptions::default();
        options.typed = self.typed;
        (options.max_length, options.lengths) = split(&self.max_length);
        (options.max_items, options.items) = split(&self.max_items);
        options.keep.clone_from(&self.keep);
        options.skip.clone_from(&self.skip);
        options.skip_obstacles = self.skip_obstacles;
        options.each.clone_from(&self.each);
        options.text.clone_from(&self.text);
        options.budget = budget;
        Ok(Some(Structs::new(schema, image, &options)?))
    }
}

fn bound(text: &str) -> Result<Bound, &'static str> {
    match text.rsplit_once('=') {
        Some((path, number)) => Ok((Some(path.into()), short_size(number)?)),
        None => Ok((None, short_size(text)?)),
    }
}

/// The last bound without a path, and those with one.
fn split(bounds: &[Bound]) -> (Option<u32>, Vec<(String, u32)>) {
    let general = bounds.iter().rfind(|(path, _)| path.is_none()).map(|&(_, number)| number);
    (general, bounds.iter().filter_map(|(path, number)| Some((path.clone()?, *number))).collect())
}
