//! The attributes of a complex type (cvc-complex-type.3 to 5).
//!
//! They become an interleaving. A required `a`, an optional `b` and a wildcard give
//! `@a & @b? & (@other)*`, where the wildcard loses the names `a` and `b`. Unless it skips, it also
//! has an alternative for each top-level declaration that it matches, with that declaration's
//! datatype.

use alloc::vec::Vec;

use super::{
    Translator,
    wildcards::{Globals, is_shared},
};
use crate::{
    automata::hedge::{AttributeDefault, ExprId, NameSet, QName, UNBOUNDED, ValueId},
    datatype::Builtin,
    event::XSI_NAMESPACE,
    schema::xsd::{
        Result,
        components::{Attribute, Attributes, Components, TypeRef, ValueConstraint},
        node::Node,
        wildcard::{Process, Wildcard},
    },
};

/// Text that has no simple type, and so cannot be part of a key: an attribute with no declaration,
/// or mixed content. Where a declaration says `anySimpleType`, `string` stands for it.
pub(super) const UNTYPED: ValueId = Builtin::AnySimpleType.id();

/// Past this many declarations in all types together, a wildcard is not copied for each type.
const MAX_COPIES: usize = 20_000;

impl<'c> Translator<'c> {
    /// `all` are the attributes of the type `of`. Gives the `attributes` and the `other_attributes`
    /// of its [`ElementType`](crate::automata::hedge::ElementType).
    pub(super) fn attributes(&mut self, of: TypeRef, all: &Attributes<'c>) -> Result<[ExprId; 2]> {
        if let Some(&known) = self.attributes.get(&of) {
            return Ok(known);
        }
        let (mut parts, mut others) = (Vec::new(), ExprId::EMPTY);
        for (name, used) in &all.uses {
            // The engine admits the `xsi:` attributes everywhere, so one needs an edge only if it
            // is required or fixed.
            let is_fixed = used.value.is_some_and(|value| value.is_fixed);
            if name.namespace != XSI_NAMESPACE || used.is_required || is_fixed {
                let attribute = self.attribute(&used.declaration, used.value)?;
                parts.push(self.hedge.exprs.repeat(attribute, used.is_required.into(), 1));
            }
        }
        if let Some(wildcard) = &all.wildcard {
            let names = all.uses.keys().filter(|name| wildcard.names.contains(name));
            let mut taken: NameSet = names.map(|name| QName::clone(name)).collect();
            let stays_whole = !taken.is_empty() && self.is_costly_to_copy(wildcard);
            if stays_whole {
                taken = NameSet::default();
            }
            let [repeatable, mut id] = self.matches(wildcard, &taken, self.components[of].node)?;
            // An element has at most one ID attribute, and if one is declared, it is that one.
            if all.uses.values().any(|used| self.components.is_id(used.declaration.of)) {
                id = ExprId::NOTHING;
            }
            let exprs = &mut self.hedge.exprs;
            let both = [exprs.repeat(repeatable, 0, UNBOUNDED), exprs.optional(id)];
            if stays_whole { others = exprs.interleave(both) } else { parts.extend(both) }
        }
        let exprs = [self.hedge.exprs.interleave(parts), others];
        self.attributes.insert(of, exprs);
        Ok(exprs)
    }

    fn is_costly_to_copy(&self, wildcard: &Wildcard) -> bool {
        let declared: usize =
            self.global_attributes.matching(wildcard).iter().map(|it| it.1.len()).sum();
        wildcard.process != Process::Skip && declared * self.wildcard_users > MAX_COPIES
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

    /// The choices of the attributes that `wildcard` matches and whose names are not `taken`: of
    /// those that are no IDs, and of those that are.
    fn matches(&mut self, wildcard: &Wildcard, taken: &NameSet, at: &Node) -> Result<[ExprId; 2]> {
        if let Some(&known) = self.attribute_wildcards.get(wildcard).filter(|_| taken.is_empty()) {
            return Ok(known);
        }
        let mut others = wildcard.names.difference(taken);
        let (mut parts, mut declared) = ([Vec::new(), Vec::new()], Vec::new());
        let globals = self.global_attributes.matching(wildcard);
        for (namespace, globals) in globals.iter().filter(|_| wildcard.process != Process::Skip) {
            if is_shared(wildcard, namespace, globals) && !taken.meets_namespace(namespace) {
                self.meter.items(1 + others.listed_namespaces().len(), at)?;
                let part = Wildcard { names: NameSet::namespace(namespace), ..*wildcard };
                let [repeatable, id] = self.matches(&part, &NameSet::default(), at)?;
                parts[0].push(repeatable);
                parts[1].push(id);
                others = others.difference(&part.names);
                continue;
            }
            self.meter.items(globals.len(), at)?;
            for global in globals.iter().filter(|global| !taken.contains(&global.name)) {
                let attribute = self.attribute(global, global.value)?;
                parts[usize::from(self.components.is_id(global.of))].push(attribute);
                declared.push(QName::clone(&global.name));
            }
        }
        if wildcard.process != Process::Strict {
            let others = others.difference(&declared.into_iter().collect());
            parts[0].push(self.hedge.exprs.attribute(others, UNTYPED));
        }
        let choices = parts.map(|parts| self.hedge.exprs.choice(parts));
        if taken.is_empty() {
            self.attribute_wildcards.insert(wildcard.clone(), choices);
        }
        Ok(choices)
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

/// The declarations that a wildcard can match. The engine knows those of `xsi:` itself.
pub(super) fn globals<'c>(components: &'c Components<'c>) -> Globals<'c, &'c Attribute<'c>> {
    let all = components.attributes.iter().map(|global| (&*global.name.namespace, &**global));
    Globals::new(all.filter(|(namespace, _)| *namespace != XSI_NAMESPACE))
}

/// How many types have an attribute wildcard.
pub(super) fn wildcard_users(components: &Components<'_>) -> usize {
    let complex = components.types.iter().filter_map(|definition| definition.complex());
    complex.filter(|complex| complex.attributes.wildcard.is_some()).count()
}

/// The names of the attributes that some identity constraint may take a value from.
pub(super) fn fields(components: &Components<'_>) -> NameSet {
    let paths = components.constraints.iter().flat_map(|it| it.fields.iter().flatten());
    let tests = paths.filter_map(|path| path.attribute.as_ref());
    match tests.clone().all(NameSet::is_finite) {
        true => tests.flat_map(NameSet::listed_names).cloned().collect(),
        false => NameSet::any(),
    }
}
