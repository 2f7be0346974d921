//! The attributes of a complex type (cvc-complex-type.3 to 5).

use alloc::{format, vec::Vec};

use super::Translator;
use crate::automata::hedge::{AttributeDefault, ExprId, NameSet, QName, UNBOUNDED, ValueId};
use crate::event::XSI_NAMESPACE;
use crate::grammar::datatype::Builtin;
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{Attribute, Attributes, Components, TypeRef, ValueConstraint};
use crate::schema::xsd::wildcard::{Process, Wildcard};

/// Text that has no simple type, and so cannot be part of a key: an attribute with no declaration,
/// or mixed content. Where a declaration says `anySimpleType`, `string` stands for it.
pub(super) const UNTYPED: ValueId = Builtin::AnySimpleType.id();

impl<'c> Translator<'c> {
    /// `all` are the attributes of the type `of`.
    pub(super) fn attributes(&mut self, of: TypeRef, all: &Attributes<'c>) -> Result<ExprId> {
        if let Some(&known) = self.attributes.get(&of) {
            return Ok(known);
        }
        let mut parts = Vec::new();
        for (name, used) in &all.uses {
            // The engine takes these before the automaton sees them, and always admits them.
            if name.namespace == XSI_NAMESPACE {
                if used.is_required || used.value.is_some_and(|value| value.is_fixed) {
                    let message =
                        format!("to require or fix `xsi:{}` is not implemented", name.local);
                    return Err(used.node.limit(message));
                }
                continue;
            }
            let attribute = self.attribute(&used.declaration, used.value)?;
            parts.push(self.hedge.exprs.repeat(attribute, used.is_required.into(), 1));
        }
        if let Some(wildcard) = &all.wildcard {
            self.meter.items(self.components.attributes.len(), self.components[of].node)?;
            parts.push(self.other_attributes(wildcard, all)?);
        }
        let expr = self.hedge.exprs.interleave(parts);
        self.attributes.insert(of, expr);
        Ok(expr)
    }

    fn attribute(
        &mut self,
        declaration: &Attribute<'c>,
        value: Option<ValueConstraint<'c>>,
    ) -> Result<ExprId> {
        let mut datatype = self.datatype(declaration);
        if let Some(ValueConstraint { node, text, is_fixed: true }) = value {
            let fixed = self.datatypes.literal(datatype, text, &*node.prefixes);
            datatype = fixed.map_err(|error| node.refusal(error))?;
        }
        Ok(self.hedge.exprs.attribute(NameSet::one(QName::clone(&declaration.name)), datatype))
    }

    fn datatype(&self, declaration: &Attribute<'_>) -> ValueId {
        self.text(declaration.of).unwrap_or(UNTYPED)
    }

    /// The datatype of text alone in an element or attribute of type `of`, if it may hold that.
    pub(super) fn text(&self, of: TypeRef) -> Option<ValueId> {
        match self.components.text_type(of).map(|simple| simple.value) {
            Some(UNTYPED) => Some(Builtin::String.id()),
            None => self.components.text_value(of).map(|_| UNTYPED),
            typed => typed,
        }
    }

    /// What `wildcard` admits beside the uses in `all`.
    fn other_attributes(&mut self, wildcard: &Wildcard, all: &Attributes<'c>) -> Result<ExprId> {
        let components = self.components;
        let mut names =
            wildcard.names.difference(&all.uses.keys().map(|name| QName::clone(name)).collect());
        let (mut repeatable, mut ids) = (Vec::new(), Vec::new());
        if wildcard.process != Process::Skip {
            let declared =
                || components.attributes.iter().filter(|global| names.contains(&global.name));
            for global in declared() {
                let attribute = self.attribute(global, global.value)?;
                if components.is_id(global.of) { &mut ids } else { &mut repeatable }
                    .push(attribute);
            }
            names =
                names.difference(&declared().map(|global| QName::clone(&global.name)).collect());
        }
        // An element has at most one ID attribute, and if one is declared, it is that one.
        if all.uses.values().any(|used| components.is_id(used.declaration.of)) {
            ids.clear();
        }
        let exprs = &mut self.hedge.exprs;
        if wildcard.process != Process::Strict {
            repeatable.push(exprs.attribute(names, UNTYPED));
        }
        let (repeatable, id) = (exprs.choice(repeatable), exprs.choice(ids));
        let parts = [exprs.repeat(repeatable, 0, UNBOUNDED), exprs.optional(id)];
        Ok(exprs.interleave(parts))
    }

    /// The values that stand in for absent attributes of `all`, where they can change a verdict.
    pub(super) fn defaults(&mut self, all: &Attributes<'c>) -> Result<Vec<AttributeDefault>> {
        let mut defaults = Vec::new();
        for (name, used) in all.uses.iter().filter(|(_, used)| !used.is_required) {
            self.meter.items(1, used.node)?;
            let Some(ValueConstraint { node, text, .. }) = used.value else { continue };
            let (of, datatypes) = (self.datatype(&used.declaration), &mut self.datatypes);
            if self.fields.contains(name) || datatypes.has_ids(of) || datatypes.has_entities(of) {
                self.meter.items(8 + (name.namespace.len() + name.local.len()) / 8, node)?;
                let datatype = datatypes.or_default(of, text, &*node.prefixes);
                let datatype = datatype.map_err(|error| node.refusal(error))?;
                defaults.push(AttributeDefault { name: QName::clone(name), datatype });
            }
        }
        Ok(defaults)
    }
}

/// The names of the attributes that some identity constraint may take a value from.
pub(super) fn fields(components: &Components<'_>) -> NameSet {
    let paths = components.constraints.iter().flat_map(|it| it.fields.iter().flatten());
    let tests = paths.filter_map(|path| path.attribute.as_ref());
    match tests.clone().all(NameSet::is_finite) {
        true => tests.flat_map(NameSet::odd_names).cloned().collect(),
        false => NameSet::any(),
    }
}
