//! The types that `xsi:type` may name in the place of a declared one (cvc-elt.4).
//!
//! They are listed as a choice of "children" whose names are type names, so the engine finds one as
//! it finds a child. If `U` extends `T`, the list for `T` is `T | U`, and under `block="extension"`
//! it is `T`.
//!
//! A declaration's default or fixed value holds for whichever type is named, so it takes a state
//! for each of them. A thousand values and a thousand types would take a million. In such a case
//! the types are listed once without any value, and the engine applies it when a document names
//! one: see [`Deferred`].

use alloc::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
    vec::Vec,
};

use super::{DeclaredValue, Translator, Variant};
use crate::{
    automata::hedge::{Deferred, ExprId, NameSet, ValueId},
    datatype::Builtin,
    schema::xsd::{
        Result,
        components::{Content, Methods, TypeRef},
    },
};

/// Past this many pairs of a value and a type, for one declared type, values are deferred.
const MAX_PAIRS: usize = 4096;

/// What `xsi:type` may name, as in an [`Instance`](crate::automata::hedge::Instance).
#[derive(Clone, Default)]
pub(super) struct Substitutes {
    pub listed: Option<ExprId>,
    pub builtin: Option<ValueId>,
    pub deferred: Vec<Deferred>,
}

/// The types that may be named for the elements of one type that have a default, or a fixed value.
pub(super) struct Candidates {
    /// Those for which it does not matter what the value is.
    indifferent: ExprId,
    /// Those for which it is deferred, by the datatype that is to hold it.
    deferred: Vec<(ValueId, ExprId)>,
    /// Those that need a state for each value.
    others: Vec<TypeRef>,
}

impl<'c> Translator<'c> {
    pub(super) fn substitutes(&mut self, variant: &Variant<'c>) -> Result<Substitutes> {
        if variant.is_named {
            return Ok(Substitutes::default());
        }
        let (of, blocked) = (variant.of, variant.blocks | self.components[variant.of].blocks);
        let key = (of, blocked, variant.value);
        if let Some(known) = self.substitutes.get(&key) {
            return Ok(known.clone());
        }
        let mut found = match variant.value {
            Some(declared) => self.substitutes_under(declared, of, blocked)?,
            None => self.plain_substitutes(of, blocked)?,
        };
        found.listed = found.listed.filter(|&listed| listed != ExprId::NOTHING);
        self.substitutes.insert(key, found.clone());
        Ok(found)
    }

    fn plain_substitutes(&mut self, of: TypeRef, blocked: Methods) -> Result<Substitutes> {
        // The engine knows the built-in simple types, but not a declaration's value for them.
        let top = if of == TypeRef::ANY { TypeRef::ANY_SIMPLE } else { of };
        let has_builtin = top.is_builtin_simple() && !blocked.contains(Methods::RESTRICTION);
        let types = self.nameable(of, blocked, has_builtin)?;
        let listed = Vec::from_iter(types.into_iter().map(|it| self.named(it, None)));
        Ok(Substitutes {
            listed: Some(self.hedge.exprs.choice(listed)),
            builtin: self.components.text_value(top).filter(|_| has_builtin),
            deferred: Vec::new(),
        })
    }

    fn substitutes_under(
        &mut self,
        declared: DeclaredValue<'c>,
        of: TypeRef,
        blocked: Methods,
    ) -> Result<Substitutes> {
        let (node, DeclaredValue { text, is_fixed, .. }) = (self.components[of].node, declared);
        let candidates = self.candidates(of, blocked, is_fixed)?;
        self.meter.items(4 * (candidates.others.len() + candidates.deferred.len()), node)?;
        let (mut listed, mut deferred) = (Vec::from([candidates.indifferent]), Vec::new());
        for &other in &candidates.others {
            let value = (!self.has_no_effect(declared, other)).then_some(declared);
            listed.push(self.named(other, value));
        }
        for &(holder, types) in &candidates.deferred {
            let value = self.constrained(holder, Some(declared), node)?;
            deferred.extend(value.map(|value| Deferred {
                types,
                value,
                text: text.into(),
                is_fixed,
            }));
        }
        Ok(Substitutes { listed: Some(self.hedge.exprs.choice(listed)), builtin: None, deferred })
    }

    fn candidates(
        &mut self,
        of: TypeRef,
        blocked: Methods,
        is_fixed: bool,
    ) -> Result<Rc<Candidates>> {
        if let Some(known) = self.candidates.get(&(of, blocked, is_fixed)) {
            return Ok(known.clone());
        }
        let types = self.nameable(of, blocked, false)?;
        let defers = types.len() * self.declared_values[of.0] > MAX_PAIRS
            && !self.components[of].is_abstract;
        let prefixes = &self.components[TypeRef::ANY].node.prefixes;
        let any_default = DeclaredValue { text: "", is_fixed, prefixes };
        let (mut indifferent, mut others) = (Vec::new(), Vec::new());
        let mut deferred: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for candidate in types {
            let content = self.components[candidate].complex().map(|complex| &complex.content);
            match (content, self.holder(candidate, is_fixed).filter(|_| defers)) {
                (_, Some(holder)) => {
                    deferred.entry(holder).or_default().push(self.named(candidate, None))
                }
                (Some(Content::Elements { is_mixed: true, .. }), _) if !is_fixed => {
                    indifferent.push(self.named(candidate, None));
                }
                _ if self.text(candidate).is_some() => others.push(candidate),
                _ if is_fixed => {}
                _ => indifferent.push(self.named(candidate, Some(any_default))),
            }
        }
        let exprs = &mut self.hedge.exprs;
        let deferred =
            deferred.into_iter().map(|(holder, types)| (holder, exprs.choice(types))).collect();
        let found =
            Rc::new(Candidates { indifferent: exprs.choice(indifferent), deferred, others });
        self.candidates.insert((of, blocked, is_fixed), found.clone());
        Ok(found)
    }

    /// The datatype that holds a value which is deferred for `of`, if it can be deferred.
    ///
    /// A fixed value needs one that reads a text as `of` does, so that a text is valid just if it
    /// equals the value and `of` admits that. This fails for a type with a pattern, unless it is a
    /// string: a pattern can tell `1` from `01`.
    fn holder(&self, of: TypeRef, is_fixed: bool) -> Option<ValueId> {
        use Builtin::{Entity, Id, IdRef, Notation, QName, UnsignedByte, UnsignedLong};
        let value = self.text(of).filter(|_| self.components.text_type(of).is_some())?;
        // These mean something else in the document than in the schema.
        if self.datatypes.mentions(value, &[QName, Notation, Entity]) {
            return None;
        } else if !is_fixed {
            return Some(Builtin::String.id());
        }
        let holder = match self.datatypes.reading(value)? {
            (builtin @ (Id | IdRef), _) => builtin,
            (_, space) if space == Builtin::String.white_space() => Builtin::String,
            (_, space) if space == Builtin::NormalizedString.white_space() => {
                Builtin::NormalizedString
            }
            (builtin, _) if builtin.primitive() == Builtin::String => Builtin::Token,
            _ if self.datatypes.has_patterns(value) => return None,
            // These have no sign.
            (builtin, _) if (UnsignedLong..=UnsignedByte).contains(&builtin) => UnsignedLong,
            (builtin, _) if builtin.is_integer() => Builtin::Integer,
            (builtin, _) => builtin,
        };
        Some(holder.id())
    }

    /// The edge for the name of the type `of`, under a declaration's `value`.
    fn named(&mut self, of: TypeRef, value: Option<DeclaredValue<'c>>) -> ExprId {
        let state = self.state(Variant { value, is_named: value.is_some(), ..Variant::plain(of) });
        let name = self.components[of].name.clone();
        self.hedge.exprs.element(name.map(NameSet::one).unwrap_or_default(), state)
    }

    /// The types that may be named for `of`, but for the built-in ones if it `has_builtin`.
    fn nameable(
        &mut self,
        of: TypeRef,
        blocked: Methods,
        has_builtin: bool,
    ) -> Result<Vec<TypeRef>> {
        let (components, all) = (self.components, self.descendants(of, blocked));
        // A listed type takes a state or an edge.
        self.meter.items(4 * all.len(), components[of].node)?;
        let needs_state = |&candidate: &TypeRef| {
            let definition = &components[candidate];
            definition.name.is_some()
                && match definition.simple().filter(|_| candidate.is_builtin_simple()) {
                    Some(simple) if simple.builtin.stands_alone() => !has_builtin,
                    Some(_) => components.has_notations,
                    None => !definition.is_abstract,
                }
        };
        Ok(all.into_iter().filter(needs_state).collect())
    }

    /// Whether `declared` is a default that makes no difference to `of`, which admits neither it nor
    /// empty text. Else each default on a `string` would take a state for each of a schema's codes.
    fn has_no_effect(&mut self, declared: DeclaredValue<'_>, of: TypeRef) -> bool {
        let DeclaredValue { text, is_fixed, prefixes } = declared;
        let Some(value) = self.text(of).filter(|_| !is_fixed) else { return false };
        [text, ""].into_iter().all(|text| self.datatypes.refuses(value, text, prefixes))
    }

    /// The types that derive from `base` by none of the `blocked` methods, itself included.
    pub(super) fn descendants(&self, base: TypeRef, blocked: Methods) -> BTreeSet<TypeRef> {
        let members = self.components.members(base, blocked).into_iter().flatten();
        let mut stack = Vec::from_iter(members.copied().chain([base]));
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
