//! RELAX NG, in XML and in compact syntax.
//!
//! Reading follows the specification, whose section numbers the messages quote:
//!
//! 1. [`files`] has each file parsed into a [`syntax`] tree, by [`xml_syntax`] or [`compact`];
//! 2. [`scopes`] joins the trees into one [`graph`], in which a reference is an edge;
//! 3. [`simplify`] reduces that to the simple syntax, with operands before the patterns that have
//!    them;
//! 4. [`restrictions`] and [`ids`] check it;
//! 5. [`lower`] makes an element type of each `element` pattern, and [`shapes`] a shape.
//!
//! ```text
//! start = element list { item* }   item = element item { text }
//!
//! parsed       element list { empty | oneOrMore(ref item) }
//! simplified   element list { empty | oneOrMore(-> the node of `element item`) }
//! lowered      T0: (item:T1)*      T1: text
//! ```
//!
//! The specification simplifies by copying each definition to where it is used, which can take
//! exponential room. No step here copies one, so each visits a pattern once.

mod compact;
mod datatypes;
mod files;
mod graph;
mod ids;
mod lower;
mod names;
mod restrictions;
mod scopes;
mod shapes;
mod simplify;
mod syntax;
mod uri;
mod xml_syntax;

use super::{Diagnostic, Reading, Severity, Source, quota::Quota};
use crate::{datatype::Datatypes, grammar::Grammar};
use files::Files;
pub(super) use files::Notation;

/// Reads a schema whose main file is in `notation`.
pub(super) fn read(
    source: Source,
    notation: Notation,
    reading: &mut Reading<'_>,
) -> Result<Grammar, Diagnostic> {
    let files = Files::load(source, notation, reading)?;
    if let Some(place) = files.schematron() {
        let message = "embedded Schematron rules are not checked";
        reading.warn(|| Diagnostic::new(Severity::Warning, message).at(place));
    }
    let budget = reading.options.budget;
    let mut datatypes = Datatypes::within(budget);
    let full =
        scopes::join(&files, &mut datatypes, &reading.warnings, Quota::new(reading.options))?;
    let graph = simplify::simplify(&full, &files)?;
    let full = reading.options.shapes.then_some(full);
    restrictions::check(&graph, &files, reading)?;
    let has_ids = match ids::check(&graph, &files, budget) {
        Ok(()) => true,
        Err(limit) if limit.severity == Severity::Limit => return Err(limit),
        Err(mut fault) => {
            fault.message += ", so IDs and their references will not be checked";
            reading.tolerate(|| fault)?;
            false
        }
    };
    let hedge = lower::lower(&graph, &files, &mut datatypes, has_ids)?;
    if let Some(full) = full {
        reading.keep_shapes(|budget| shapes::shapes(&full, &files, &mut datatypes, budget))?;
    }
    Ok(Grammar { hedge, datatypes, ..Grammar::default() })
}
