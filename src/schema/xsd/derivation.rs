//! When one type or element may stand for another (§3.3.6, §3.4.6, §3.14.6).
//!
//! Each type has one base, so the question is a walk up the chain of bases, which stops at a step
//! whose method is blocked. If `C` restricts `B` and `B` extends `A`, then under
//! `block="extension"` a `C` may stand for a `B`, but not for an `A`.

use alloc::collections::BTreeSet;
use core::iter::successors;

use super::{
    Result,
    components::{
        Components, Content, ElementRef, Kind, Methods, Simple, TypeRef, ValueConstraint,
    },
};
use crate::{
    automata::hedge::ValueId,
    datatype::{Builtin, Datatypes},
    event::Context,
};

impl Components<'_> {
    /// `of`, its base, and so on up to `anyType`.
    pub(super) fn ancestry(&self, of: TypeRef) -> impl Iterator<Item = TypeRef> {
        successors(Some(of), |&of| (of != TypeRef::ANY).then(|| self[of].base))
    }

    /// Type Derivation OK: whether `derived` comes from `base` by none of the `blocked` methods.
    pub(super) fn derives(&self, derived: TypeRef, base: TypeRef, blocked: Methods) -> bool {
        let members = self.members(base, blocked);
        for step in self.ancestry(derived) {
            if step == base || members.is_some_and(|members| members.contains(&step)) {
                return true;
            }
            if blocked.contains(self[step].method) {
                break;
            }
        }
        false
    }

    /// The members of a union at any depth. They count as restrictions of it.
    pub(super) fn members(&self, union: TypeRef, blocked: Methods) -> Option<&BTreeSet<TypeRef>> {
        let simple = self[union].simple().filter(|_| !blocked.contains(Methods::RESTRICTION));
        simple.map(|simple| &*simple.members)
    }

    /// Substitution Group OK (Transitive), for a `member` whose chain of heads reaches `head`.
    pub(super) fn can_substitute(&self, member: ElementRef, head: ElementRef) -> bool {
        let (derived, head) = (self[member].of, &self[head]);
        let between = self.ancestry(derived).take_while(|&step| step != head.of).skip(1);
        let blocked =
            between.chain([head.of]).fold(head.blocks, |all, step| all | self[step].blocks);
        // Only a lenient reading lets a head of `anySimpleType` have a member of any type.
        let base = if head.of == TypeRef::ANY_SIMPLE { TypeRef::ANY } else { head.of };
        let is_derived = derived == head.of || self.derives(derived, base, blocked);
        !blocked.contains(Methods::SUBSTITUTION) && is_derived
    }

    /// `element` and the elements that may stand in its place.
    pub(super) fn with_substitutes(&self, element: ElementRef) -> impl Iterator<Item = ElementRef> {
        [element].into_iter().chain(self[element].substitutes.iter().copied())
    }

    /// The simple type that `of` is, or has as its content.
    pub(super) fn text_type(&self, of: TypeRef) -> Option<&Simple> {
        match &self[of].kind {
            Kind::Simple(simple) => Some(simple),
            Kind::Complex(complex) => match complex.content {
                Content::Simple(content) => self[content].simple(),
                _ => None,
            },
        }
    }

    /// The strings that text alone may be in an element or attribute of type `of`.
    pub(super) fn text_value(&self, of: TypeRef) -> Option<ValueId> {
        match self[of].complex() {
            Some(complex) if complex.content.is_mixed_and_emptiable() => Some(Builtin::String.id()),
            _ => self.text_type(of).map(|simple| simple.value),
        }
    }

    /// Whether `new` is fixed to the same value of the type `of`, if `old` is fixed.
    pub(super) fn keeps_fixed(
        &self,
        datatypes: &mut Datatypes,
        of: TypeRef,
        new: Option<ValueConstraint<'_>>,
        old: Option<ValueConstraint<'_>>,
    ) -> Result<bool> {
        let Some(old) = old.filter(|old| old.is_fixed) else { return Ok(true) };
        let Some(new) = new.filter(|new| new.is_fixed) else { return Ok(false) };
        let value = self.text_value(of).unwrap_or(Builtin::String.id());
        let texts = [new, old].map(|it| (it.text, &*it.node.prefixes as &dyn Context));
        datatypes.equal(value, texts).map_err(|error| new.node.refusal(error))
    }

    /// Whether `of`, or its content, is or is derived from `ID`.
    pub(super) fn is_id(&self, of: TypeRef) -> bool {
        self.text_type(of).is_some_and(|simple| simple.builtin == Builtin::Id)
    }
}
