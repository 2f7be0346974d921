//! Identity-constraint definitions: `unique`, `key` and `keyref` (§3.11).

use alloc::format;

use hashbrown::HashMap;

use super::Builder;
use crate::grammar::{Constraint, ConstraintKind};
use crate::schema::xsd::symbols::{Name, Representation, Space, duplicate};
use crate::schema::xsd::{Result, xpath};

impl Builder<'_, '_> {
    /// Builds the constraints of all element declarations. They share one symbol space.
    pub(super) fn identity_constraints(&mut self) -> Result<()> {
        let mut names = HashMap::new();
        for (index, &repr) in self.identities.iter().enumerate() {
            if let Some(earlier) = names.insert(repr.own_name(), index) {
                let earlier = self.identities[earlier].node;
                return Err(duplicate(Space::IdentityConstraint, repr, earlier));
            }
        }
        for &repr in &self.identities {
            let kind = match repr.node.tag {
                "unique" => ConstraintKind::Unique,
                "key" => ConstraintKind::Key,
                _ => ConstraintKind::Reference(self.referenced_key(repr, &names)? as u32),
            };
            self.out.constraints.push(Constraint {
                name: repr.node.text("name").into(),
                kind,
                selector: xpath::parse(repr.inner().node)?,
                fields: repr.node.all(&["field"]).map(xpath::parse).collect::<Result<_>>()?,
            });
        }
        Ok(())
    }

    fn referenced_key(
        &self,
        repr: Representation<'_>,
        names: &HashMap<Name<'_>, usize>,
    ) -> Result<usize> {
        let reference = repr.node.text("refer");
        let name = repr.expand(reference);
        if !repr.document.can_see(name.0) {
            return Err(repr.unimported(reference));
        }
        let Some(&index) = names.get(&name) else {
            return Err(self.symbols.undefined(Space::IdentityConstraint, repr, reference));
        };
        let key = self.identities[index].node;
        let (rule, why) = if key.tag == "keyref" {
            ("c-props-correct.1", "is not a `key` or a `unique`")
        } else if key.children.len() != repr.node.children.len() {
            ("c-props-correct.2", "has a different number of fields")
        } else {
            return Ok(index);
        };
        Err(repr.node.fault(rule, format!("`{reference}` {why}")).at(key.place()))
    }
}
