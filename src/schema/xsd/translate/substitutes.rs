//! The types that `xsi:type` may name in the place of a declared one (cvc-elt.4).

use alloc::{collections::BTreeSet, vec::Vec};

use super::{Preset, Translator, Variant};
use crate::automata::hedge::{ExprId, NameSet, ValueId};
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{Methods, TypeRef};

/// The `substitutes` and the `builtin` of an [`Instance`](crate::automata::hedge::Instance).
pub(super) type Substitutes = (Option<ExprId>, Option<ValueId>);

impl<'c> Translator<'c> {
    pub(super) fn substitutes(&mut self, variant: &Variant<'c>) -> Result<Substitutes> {
        let (components, of) = (self.components, variant.of);
        let blocked = variant.blocks | components[of].blocks;
        let key = (of, blocked, variant.value);
        if let Some(&known) = self.substitutes.get(&key) {
            return Ok(known);
        }
        // The engine knows the built-in simple types, but not a declaration's value for them.
        let top = if of == TypeRef::ANY { TypeRef::ANY_SIMPLE } else { of };
        let is_open = variant.value.is_none() && !blocked.contains(Methods::RESTRICTION);
        let builtin = top.is_builtin_simple() && is_open;
        let candidates = self.descendants(of, blocked);
        // A listed type takes a state or an edge.
        self.meter.items(4 * candidates.len(), components[of].node)?;

        let mut listed = Vec::new();
        for candidate in candidates {
            let definition = &components[candidate];
            let needs_state = match definition.simple().filter(|_| candidate.is_builtin_simple()) {
                Some(simple) if simple.builtin.stands_alone() => !builtin,
                Some(_) => components.has_notations,
                None => !definition.is_abstract,
            };
            if let Some(name) = &definition.name
                && needs_state
            {
                let value = variant.value.filter(|&preset| !self.is_idle(preset, candidate));
                let state = self.state(Variant { value, ..Variant::plain(candidate) });
                listed.push(self.hedge.exprs.element(NameSet::one(name.clone()), state));
            }
        }
        let listed = (!listed.is_empty()).then(|| self.hedge.exprs.choice(listed));
        let found = (listed, components.text_value(top).filter(|_| builtin));
        self.substitutes.insert(key, found);
        Ok(found)
    }

    /// Whether `preset` is a default that makes no difference to `of`, which admits neither it nor
    /// empty text. Else each default on a `string` would take a state for each of a schema's codes.
    fn is_idle(&mut self, preset: Preset<'_>, of: TypeRef) -> bool {
        let Some(value) = self.text(of).filter(|_| !preset.is_fixed) else { return false };
        [preset.text, ""]
            .into_iter()
            .all(|text| self.datatypes.refuses(value, text, preset.prefixes))
    }

    /// The types that derive from `base` by none of the `blocked` methods, itself included.
    fn descendants(&self, base: TypeRef, blocked: Methods) -> BTreeSet<TypeRef> {
        let mut stack: Vec<_> = self
            .components
            .members(base, blocked)
            .into_iter()
            .flatten()
            .copied()
            .chain([base])
            .collect();
        let mut found = BTreeSet::new();
        while let Some(next) = stack.pop() {
            if found.insert(next) {
                let derived = self.derived[next.0].iter();
                stack.extend(derived.filter(|&&id| !blocked.contains(self.components[id].method)));
            }
        }
        found
    }
}
