//! Narrowing a schema to the roots that the user names.
//!
//! In a DTD or an XML Schema, any top-level element may be the root, so the start of the grammar is
//! a wide choice. Keeping only `gpx` of `gpx | wpt` lets the compiler trim every type that `gpx`
//! cannot reach.

use alloc::{format, string::String, vec::Vec};

use super::{Diagnostic, Severity};
use crate::automata::hedge::{Expr, Hedge, NameSet, QName};

/// Keeps only `roots`, if there are any. Each is `{namespace}local`, or `local` in any namespace.
pub(super) fn restrict(hedge: &mut Hedge, roots: &[String]) -> Result<(), Diagnostic> {
    if roots.is_empty() {
        return Ok(());
    }
    let mut kept = Vec::new();
    for root in roots {
        let before = kept.len();
        for alternative in hedge.exprs.alternatives(hedge.start) {
            let Expr::Element(names, of) = &hedge.exprs[alternative] else { continue };
            // XML Schema's wildcard root only waits for `xsi:type`; it declares nothing.
            let is_declared = names.is_finite() || hedge.types[of.0 as usize].instance.is_none();
            let chosen = choose(names, root);
            if is_declared && !chosen.is_empty() {
                kept.push(hedge.exprs.element(chosen, *of));
            }
        }
        if kept.len() == before {
            return Err(Diagnostic::new(
                Severity::Faulty,
                format!("the schema has no root element `{root}`"),
            ));
        }
    }
    hedge.start = hedge.exprs.choice(kept);
    Ok(())
}

fn choose(names: &NameSet, root: &str) -> NameSet {
    let wanted = match root.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
        Some((namespace, local)) => NameSet::one(QName::new(namespace, local)),
        None => names
            .listed_names()
            .iter()
            .filter(|name| name.local == root)
            .cloned()
            .chain([QName::new("", root)])
            .collect(),
    };
    names.intersection(&wanted)
}
