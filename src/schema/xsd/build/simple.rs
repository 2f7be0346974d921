//! Simple type definitions (§3.14). What their facets mean is left to [`Datatypes`].
//!
//! [`Datatypes`]: crate::datatype::Datatypes

use alloc::{collections::BTreeSet, format, rc::Rc, vec, vec::Vec};

use super::Builder;
use crate::{
    automata::hedge::{QName, UNBOUNDED, ValueId},
    datatype::{Builtin, DatatypeError, Facet, FacetKind},
    event::XSD_NAMESPACE,
    schema::xsd::{
        Result,
        components::{
            Attributes, Complex, Compositor, Content, Group, Kind, Methods, Particle, Simple, Term,
            Type, TypeRef, builtins,
        },
        node::Node,
        symbols::{Representation, Space},
        wildcard::Wildcard,
    },
};

impl<'a> Builder<'a, '_> {
    /// Adds `anyType` (§3.4.7) and then the built-in simple types.
    pub(super) fn builtin_types(&mut self, node: &'a Node) {
        let any =
            Particle { node, min: 0, max: UNBOUNDED, term: Term::Wildcard(Wildcard::lax().into()) };
        let particle = Particle::once(node, Group::new(Compositor::Sequence, vec![any]).into());
        let attributes = Attributes { wildcard: Some(Wildcard::lax()), ..Attributes::default() };
        let content = Content::Elements { particle, is_mixed: true };
        let kind = Kind::Complex(Complex { attributes, content });
        self.add_builtin(node, "anyType", TypeRef::ANY, kind);
        let all = self.symbols.definitions.iter();
        let notations = all.filter(|definition| definition.space == Space::Notation);
        let notations: Vec<_> = notations.map(|definition| definition.repr.name()).collect();
        self.out.has_notations = !notations.is_empty();
        for builtin in builtins() {
            let base = builtin.base().map_or(TypeRef::ANY, |base| self.builtin(base));
            let value = match builtin {
                Builtin::Notation => self.datatypes.notations(&notations),
                _ => builtin.id(),
            };
            let simple =
                Simple { value, builtin, members: Rc::default(), item: None, is_enumerated: false };
            self.add_builtin(node, builtin.name(), base, Kind::Simple(simple));
        }
    }

    fn add_builtin(&mut self, node: &'a Node, name: &'static str, base: TypeRef, kind: Kind<'a>) {
        self.builtins.insert(name, TypeRef(self.out.types.len()));
        let name = Some(QName::new(XSD_NAMESPACE, name));
        self.out.types.push(Type { name, ..Type::restriction(node, base, 0, kind) });
    }

    pub(super) fn simple_type(&mut self, repr: Representation<'a>) -> Result<TypeRef> {
        let inner = repr.inner();
        let built = match inner.node.tag {
            "restriction" => {
                let base = self.operand(inner, "base", "src-simple-type.2")?;
                if base == TypeRef::ANY_SIMPLE {
                    let message = "`anySimpleType` cannot be restricted; start from `string`";
                    return Err(inner.node.fault("cos-st-restricts.1.1", message));
                }
                self.restriction(inner, base)?
            }
            "list" => self.list(inner)?,
            _ => self.union(inner)?,
        };
        // `final` cannot name extension here, but `#all` and `finalDefault` forbid it (§3.14.2).
        let relevant = Methods::EXTENSION | Methods::RESTRICTION | Methods::LIST | Methods::UNION;
        // An anonymous type serves only the derivation around it, which peers let pass.
        let finals = match repr.node.has("name") {
            true => Methods::parse(repr.inherited("final", "finalDefault"), relevant),
            false => Methods::NONE,
        };
        self.add_type(Type { node: repr.node, finals, ..built })
    }

    fn operand(
        &mut self,
        repr: Representation<'a>,
        attribute: &str,
        rule: &str,
    ) -> Result<TypeRef> {
        let message =
            || format!("`{}` needs either `{attribute}` or a `simpleType`", repr.node.tag);
        self.given_type(repr, attribute, rule)?.ok_or_else(|| repr.node.fault(rule, message()))
    }

    /// `of`, if a simple type may be derived from it by `method`.
    fn derivable(&self, of: TypeRef, method: Methods, at: &Node) -> Result<Simple> {
        let operand = &self.out[of];
        let Some(simple) = operand.simple() else {
            let message = format!("{} is not a simple type", operand.describe());
            return Err(at.fault("st-props-correct.1", message));
        };
        if operand.finals.contains(method) {
            let message = format!("{} is final for `{}`", operand.describe(), at.tag);
            return Err(at.fault("st-props-correct.3", message).at(operand.node.place()));
        }
        Ok(simple.clone())
    }

    /// `base`, restricted by the facets among the children of `repr`.
    pub(super) fn restriction(
        &mut self,
        repr: Representation<'a>,
        base: TypeRef,
    ) -> Result<Type<'a>> {
        let mut simple = self.derivable(base, Methods::RESTRICTION, repr.node)?;
        let is_enumerated = repr.child(&["enumeration"]).is_some();
        if simple.builtin == Builtin::Notation && is_enumerated {
            repr.all(&["enumeration"]).try_for_each(|member| self.check_notation(member))?;
            // `check_notation` allows for a namespace that the file took from its includer, and the
            // enumeration of the built-in type does not. So the base is replaced with one that
            // admits any name.
            if base == self.builtin(Builtin::Notation) {
                simple.value = Builtin::Notation.id();
            }
        }
        simple.is_enumerated |= is_enumerated;
        let (mut nodes, mut facets) = (Vec::new(), Vec::new());
        for node in &repr.node.children {
            let Some(kind) = FacetKind::from_name(node.tag) else { continue };
            let (value, fixed) = (node.text("value"), node.flag("fixed").unwrap_or(false));
            facets.push(Facet { kind, value, fixed, context: &*node.prefixes });
            nodes.push(node);
        }
        if !facets.is_empty() {
            let refusal = |error: DatatypeError| {
                error.facet.map_or(repr.node, |index| nodes[index]).refusal(error)
            };
            let faults;
            (simple.value, faults) =
                self.datatypes.restrict_leniently(simple.value, &facets).map_err(refusal)?;
            faults.into_iter().try_for_each(|fault| self.warnings.tolerate(|| refusal(fault)))?;
        }
        Ok(Type::restriction(repr.node, base, self.out[base].depth + 1, Kind::Simple(simple)))
    }

    fn check_notation(&self, member: Representation<'a>) -> Result<()> {
        let reference = member.node.text("value").trim_ascii();
        match self.symbols.get(Space::Notation, member.expand(reference)) {
            Some(_) => Ok(()),
            None => Err(self.symbols.undefined(Space::Notation, member, reference)),
        }
    }

    fn list(&mut self, repr: Representation<'a>) -> Result<Type<'a>> {
        let item = self.operand(repr, "itemType", "src-simple-type.3")?;
        let mut simple = self.derivable(item, Methods::LIST, repr.node)?;
        if self.datatypes.has_list(simple.value) {
            let message = "the items of a list must be atomic, or a union of atomic types";
            return Err(repr.node.fault("cos-st-restricts.2.1", message));
        } else if item == TypeRef::ANY_SIMPLE {
            let message = "`anySimpleType` cannot be the item type of a list; use `string`";
            self.warnings.tolerate(|| repr.node.fault("cos-st-restricts.2.1", message))?;
            simple.value = Builtin::String.id();
        }
        self.check_usable(item, repr.node)?;
        let value = self.datatypes.list(simple.value).map_err(|error| repr.node.refusal(error))?;
        let list = Simple { item: Some(item), ..constructed(value, BTreeSet::new()) };
        let depth = self.out[item].depth + 1;
        Ok(Type::restriction(repr.node, TypeRef::ANY_SIMPLE, depth, Kind::Simple(list)))
    }

    fn union(&mut self, repr: Representation<'a>) -> Result<Type<'a>> {
        let mut members = Vec::new();
        for reference in repr.node.text("memberTypes").split_ascii_whitespace() {
            members.push(self.type_named(repr, reference)?);
        }
        for inner in repr.all(&["simpleType"]) {
            members.push(self.type_definition(inner)?);
        }
        let Some(deepest) = members.iter().map(|&member| self.out[member].depth).max() else {
            let rule = "src-union-memberTypes-or-simpleTypes";
            return Err(repr.node.fault(rule, "a union needs a member"));
        };
        let (mut values, mut all) = (Vec::new(), BTreeSet::new());
        for &member in &members {
            let simple = self.derivable(member, Methods::UNION, repr.node)?;
            if member == TypeRef::ANY_SIMPLE {
                let message = "`anySimpleType` cannot be a member of a union; use `string`";
                self.warnings.tolerate(|| repr.node.fault("cos-st-restricts.3.1", message))?;
            }
            // The W3C's test suite has `NOTATION` itself among the members of valid unions.
            if !member.is_builtin_simple() {
                self.check_usable(member, repr.node)?;
            }
            self.meter.items(1 + simple.members.len(), repr.node)?;
            values.push(simple.value);
            all.extend(simple.members.iter().chain([&member]));
        }
        let value = self.datatypes.union(&values).map_err(|error| repr.node.refusal(error))?;
        let union = constructed(value, all);
        Ok(Type::restriction(repr.node, TypeRef::ANY_SIMPLE, deepest + 1, Kind::Simple(union)))
    }
}

/// A list or a union, before any restriction.
fn constructed(value: ValueId, members: BTreeSet<TypeRef>) -> Simple {
    let builtin = Builtin::AnySimpleType;
    Simple { value, builtin, members: members.into(), item: None, is_enumerated: false }
}
