//! Warnings about the names in a rule.
//!
//! A rule that forbids a name which no document can have never fires, and nobody notices. The usual
//! cause is a missing prefix: `//item`, where the schema has `{urn:shop}item`.

use alloc::{format, vec::Vec};

use super::names::Names;
use crate::{
    automata::{
        Meter, OverBudget,
        hedge::{Expr, NameSet},
    },
    grammar::Grammar,
    schema::{Diagnostic, Severity, Source},
};

/// The elements that a grammar declares by name.
pub(super) fn declared(grammar: &Grammar) -> NameSet {
    let names = grammar.hedge.exprs.iter().flat_map(|(_, expr)| match expr {
        Expr::Element(names, _) if names.is_finite() => names.listed_names(),
        _ => &[],
    });
    names.cloned().collect()
}

/// Warns of each name that the schema has only in another namespace.
pub(super) fn warnings(
    names: &Names<'_>,
    declared: &NameSet,
    source: &Source,
    meter: &mut Meter,
) -> Result<Vec<Diagnostic>, OverBudget> {
    let mut warnings = Vec::new();
    for (name, offset) in names.elements.iter().filter(|(name, _)| !declared.contains(name)) {
        meter.work(2 * declared.listed_names().len())?;
        if let Some(like) = declared.listed_names().iter().find(|other| other.local == name.local) {
            let message = format!("the schema has no element `{name}`, but it has `{like}`");
            let place = source.place(*offset);
            meter.work(*offset / 4)?;
            meter.hold(256 + message.len() + place.line_text.len())?;
            warnings.push(Diagnostic::new(Severity::Warning, message).at(place));
        }
    }
    Ok(warnings)
}
