//! Narrowing a schema to the roots that the user names.
//!
//! In a DTD or an XML Schema, any top-level element may be the root, so the start of the grammar is
//! a wide choice. Keeping only `gpx` of `gpx | wpt` lets the compiler trim every type that `gpx`
//! cannot reach.

use alloc::{format, string::String, vec::Vec};

use hashbrown::HashSet;

use super::{Diagnostic, Severity};
use crate::{
    automata::hedge::{Expr, Hedge, NameSet, QName},
    shape::{Key, Shapes},
};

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

/// Keeps only the roots of `shapes` that a valid document of `hedge` can have.
pub(super) fn restrict_shapes(shapes: &mut Shapes, hedge: &Hedge) {
    let (is_live, mut listed, mut has_others) = (hedge.live_types(), HashSet::new(), false);
    for alternative in hedge.exprs.alternatives(hedge.start) {
        match &hedge.exprs[alternative] {
            Expr::Element(_, of) if !is_live[of.0 as usize] => {}
            Expr::Element(names, _) if names.is_finite() => {
                listed.extend(names.listed_names().iter().map(|it| (&it.namespace, &it.local)));
            }
            _ => has_others = true,
        }
    }
    let (all, mut named) = (core::mem::take(&mut shapes.roots), HashSet::new());
    let mut wildcard = None;
    for root in &all {
        match &root.key {
            Key::Element { namespace, local } if listed.contains(&(namespace, local)) => {
                named.insert((namespace, local));
                shapes.roots.push(root.clone());
            }
            Key::Element { .. } => {}
            _ => wildcard = Some(root),
        }
    }
    // A name that was chosen from a wildcard has no member of its own.
    shapes.roots.extend(wildcard.filter(|_| has_others || named.len() < listed.len()).cloned());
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
