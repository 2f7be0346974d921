//! Lays shapes out as the types that a person would write, and builds the table that fills them.
//!
//! | stage | from | to |
//! |---|---|---|
//! | [`graph`] | shapes, [`roots`] and the options' [`paths`] | a node for each shape and state of the paths |
//! | [`walk`] | that graph | its kept nodes, children first, with recursion cut |
//! | [`layout`] | each node's [`terms`] | a field, by [`scalars`] and [`pieces`]; an automaton, by [`arrays`] |
//! | [`obstacles`] | the nodes that have no layout | their paths, and the flags that help |
//! | [`rows`], [`table`] | the fields | members and steps, with equal rows merged |
//!
//! No stage follows a path twice, so the time is linear in the graph, however many paths it has.

mod arrays;
mod graph;
mod layout;
mod obstacles;
mod paths;
mod pieces;
mod roots;
mod rows;
mod scalars;
mod table;
mod terms;
#[cfg(test)]
mod tests;
mod types;
mod walk;

pub(super) use types::*;

use super::{StructError, StructOptions};
use crate::{Image, automata::Meter, shape::Shapes};

/// The layout of `shapes`, which are in normal form, for the schema that `image` was compiled from.
pub(super) fn make(
    shapes: &Shapes,
    image: &Image<'_>,
    options: &StructOptions,
) -> Result<Plan, StructError> {
    let roots = roots::choose(shapes, options.typed);
    let plan = || {
        let meter = &mut Meter::new("laying out the structs", options.budget);
        let graph = graph::Graph::new(shapes, &roots, image, options, meter)?;
        let walk = walk::Walk::new(&graph, options.typed);
        let layout = layout::Layout::new(&graph, &walk, options, meter)?;
        let omitted = obstacles::check(&layout)?;
        let rows = rows::make(&layout, meter)?;
        Ok(Plan { omitted, ..table::write(layout, &rows, image)? })
    };
    plan().map_err(|error: StructError| match shapes.roots.len() {
        0 | 1 => error,
        _ => error.with_advice(roots::advice(&roots, shapes.roots.len())),
    })
}
