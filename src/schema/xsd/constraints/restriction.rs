//! Derivation Valid (Restriction, Complex) (§3.4.6).
//!
//! Whatever is valid for a restriction must be valid for its base. So it may make an optional
//! attribute required or narrow its type, but not the reverse, and may add one only where the base
//! has a wildcard for it. Content models are compared in `particles`.

use alloc::format;

use crate::{
    automata::Meter,
    datatype::Datatypes,
    schema::{
        Warnings,
        xsd::{
            Result,
            components::{AttributeUse, Attributes, Components, Content, Methods, Type},
            node::Node,
        },
    },
};

/// Checks that one thing admits no more than another. Where it does, a lenient reading takes it as
/// it is written.
pub(super) struct Restrictions<'c, 'b> {
    pub components: &'c Components<'c>,
    pub datatypes: &'b mut Datatypes,
    pub meter: Meter,
    pub warnings: &'b Warnings,
}

impl<'c> Restrictions<'c, '_> {
    pub(super) fn complex_type(&mut self, derived: &'c Type<'c>) -> Result<()> {
        let base = &self.components[derived.base];
        let (Some(new), Some(old)) = (derived.complex(), base.complex()) else { return Ok(()) };
        self.attributes(derived.node, &new.attributes, &old.attributes)?;
        let why = match (&new.content, &old.content) {
            (Content::Simple(new), Content::Simple(old)) => {
                if self.components.derives(*new, *old, Methods::NONE) {
                    return Ok(());
                }
                "its simple content is not derived from the base's"
            }
            (Content::Simple(_), old) if old.is_mixed_and_emptiable() => return Ok(()),
            (Content::Empty, Content::Empty) => return Ok(()),
            (Content::Empty, Content::Elements { particle, .. }) if particle.is_emptiable() => {
                return Ok(());
            }
            (Content::Empty, _) => "it is empty, and the base's content is not optional",
            (
                Content::Elements { is_mixed: true, .. },
                Content::Elements { is_mixed: false, .. },
            ) => "it is mixed, and the base is not",
            (Content::Elements { particle: new, .. }, Content::Elements { particle: old, .. }) => {
                return self.particle(new, old);
            }
            _ => "it has content of a kind that the base does not admit",
        };
        let message = format!("this type does not restrict {}: {why}", base.describe());
        let rule = "derivation-ok-restriction.5";
        self.warnings.tolerate(|| derived.node.fault(rule, message).at(base.node.place()))
    }

    /// Clauses 2 to 4, which also hold for a redefined attribute group.
    pub(super) fn attributes(
        &mut self,
        at: &Node,
        new: &Attributes<'_>,
        old: &Attributes<'_>,
    ) -> Result<()> {
        self.meter.items(old.weight(), at)?;
        for (name, used) in &new.uses {
            match old.uses.get(name) {
                Some(inherited) => self.attribute(used, inherited)?,
                None if old.wildcard.as_ref().is_some_and(|any| any.names.contains(name)) => {}
                None => {
                    let message = format!("a restriction cannot add the attribute `{name}`");
                    self.warnings
                        .tolerate(|| used.node.fault("derivation-ok-restriction.2.2", message))?;
                }
            }
        }
        let mut dropped = old.uses.iter().filter(|(name, _)| !new.uses.contains_key(*name));
        if let Some((name, used)) = dropped.find(|(_, used)| used.is_required) {
            let message = format!("a restriction cannot drop the required attribute `{name}`");
            let rule = "derivation-ok-restriction.3";
            self.warnings.tolerate(|| at.fault(rule, message).at(used.node.place()))?;
        }
        let why = match (&new.wildcard, &old.wildcard) {
            (Some(_), None) => "add an attribute wildcard",
            (Some(new), Some(old)) if !new.is_subset(old) => "widen the attribute wildcard",
            (Some(new), Some(old)) if new.process < old.process => {
                "weaken the attribute wildcard's `processContents`"
            }
            _ => return Ok(()),
        };
        let message = format!("a restriction cannot {why}");
        self.warnings.tolerate(|| at.fault("derivation-ok-restriction.4", message))
    }

    fn attribute(&mut self, new: &AttributeUse<'_>, old: &AttributeUse<'_>) -> Result<()> {
        let Some(why) = self.attribute_mismatch(new, old)? else { return Ok(()) };
        let message = format!("in a restriction, the attribute `{}` {why}", new.declaration.name);
        let rule = "derivation-ok-restriction.2.1";
        self.warnings.tolerate(|| new.node.fault(rule, message).at(old.node.place()))
    }

    /// Why `new` does not restrict `old`, if it does not.
    pub(super) fn attribute_mismatch(
        &mut self,
        new: &AttributeUse<'_>,
        old: &AttributeUse<'_>,
    ) -> Result<Option<&'static str>> {
        let of = old.declaration.of;
        Ok(if core::ptr::addr_eq(new, old) {
            None
        } else if old.is_required && !new.is_required {
            Some("must stay required")
        } else if !self.components.derives(new.declaration.of, of, Methods::NONE) {
            Some("must have a type derived from the one that it has in the base")
        } else if !self.components.keeps_fixed(self.datatypes, of, new.value, old.value)? {
            Some("must keep its fixed value")
        } else {
            None
        })
    }
}
