//! Clause 1.5 of Derivation Valid (Extension) (§3.4.6): an extension cannot undo a restriction.
//!
//! One extension of the first ancestor, and then one restriction, must be able to give the type. So
//! what a restriction took away can only come back as a restriction of what it was.
//!
//! If `A` has an attribute `n` of type `int`, and its restriction `B` prohibits `n`, then an
//! extension of `B` may declare `n` again as a `byte`, but not as a `string`. Each extension is
//! compared with its first ancestor once.

use alloc::format;

use super::consistency::Leaves;
use super::restriction::Restrictions;
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{Complex, Content, Element, Methods, Type, TypeRef};
use crate::schema::xsd::node::Node;

impl<'c> Restrictions<'c, '_> {
    pub(super) fn extension(&mut self, derived: &'c Type<'c>) -> Result<()> {
        let (components, warnings) = (self.components, self.warnings);
        let ancestors = components.ancestry(derived.base).take_while(|&of| of != TypeRef::ANY);
        let (mut first, mut is_restricted) = (derived, false);
        for ancestor in ancestors {
            is_restricted |= first.method == Methods::RESTRICTION;
            first = &components[ancestor];
        }
        let all = [derived, &components[derived.base], first].map(Type::complex);
        let ([Some(new), Some(base), Some(old)], true) = (all, is_restricted) else {
            return Ok(());
        };
        let undone = |what: &str, at: &Node| {
            let message = format!("after a restriction of {}, {what}", first.describe());
            warnings.tolerate(|| derived.node.fault("cos-ct-extends.1.5", message).at(at.place()))
        };
        self.meter.items(old.attributes.uses.len(), derived.node)?;
        for (name, old) in &old.attributes.uses {
            if let Some(new) = new.attributes.uses.get(name)
                && let Some(why) = self.attribute_mismatch(new, old)?
            {
                return undone(&format!("the attribute `{name}` {why}"), old.node);
            }
        }
        if let Content::Elements { is_mixed: true, .. } = new.content
            && let Content::Elements { is_mixed: false, .. } = old.content
        {
            return undone("the content cannot become mixed", first.node);
        }
        let Some(Element { name, node, .. }) = self.retyped([new, base, old], derived.node)? else {
            return Ok(());
        };
        undone(&format!("the element `{name}` must have a restriction of its old type"), node)
    }

    /// An element of `old` that `base` lacks, and that `new` brings back with a foreign type.
    fn retyped(
        &mut self,
        [new, base, old]: [&'c Complex<'c>; 3],
        at: &Node,
    ) -> Result<Option<&'c Element<'c>>> {
        let (new, base, old) = (self.leaves(new)?, self.leaves(base)?, self.leaves(old)?);
        self.meter.items(old.elements().len().saturating_mul(old.wildcard_count()), at)?;
        let is_retyped = |was: &&Element<'_>| {
            let back = new.get(&was.name).filter(|_| base.get(&was.name).is_none());
            back.is_some_and(|back| !self.components.derives(back.of, was.of, Methods::EXTENSION))
                && !old.has_wildcard_for(&was.name)
        };
        Ok(old.elements().filter(is_retyped).min_by_key(|element| &element.name))
    }

    fn leaves(&mut self, of: &'c Complex<'c>) -> Result<Leaves<'c>> {
        match &of.content {
            Content::Elements { particle, .. } => {
                Leaves::of(self.components, particle, None, &mut self.meter)
            }
            _ => Ok(Leaves::default()),
        }
    }
}
