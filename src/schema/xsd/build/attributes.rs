//! Attribute declarations, uses and groups (§3.2, §3.5, §3.6).
//!
//! References to groups are resolved by copying, so a type ends with one flat map of attribute
//! uses. Its wildcard is the intersection of its own and those of its groups.

use alloc::{collections::BTreeSet, format, rc::Rc};

use super::{Builder, State, reference_of, value_constraint};
use crate::{
    automata::hedge::QName,
    datatype::Builtin,
    event::XSI_NAMESPACE,
    schema::xsd::{
        Result,
        components::{Attribute, AttributeUse, Attributes, TypeRef, ValueConstraint},
        node::Node,
        symbols::{Representation, Space},
        version::FaultyIn,
        wildcard::Wildcard,
    },
};

impl<'a> Builder<'a, '_> {
    pub(super) fn global_attribute(
        &mut self,
        repr: Representation<'a>,
    ) -> Result<Rc<Attribute<'a>>> {
        let attribute = self.attribute(repr, repr.name())?;
        self.out.attributes.push(attribute.clone());
        Ok(attribute)
    }

    fn attribute(&mut self, repr: Representation<'a>, name: QName) -> Result<Rc<Attribute<'a>>> {
        let node = repr.node;
        if name.local == "xmlns" {
            return Err(node.fault("no-xmlns", "an attribute cannot be named `xmlns`"));
        }
        if name.namespace == XSI_NAMESPACE {
            let fault =
                || node.fault("no-xsi", "attributes cannot be declared in the `xsi` namespace");
            if instance_attribute(&name.local).is_none() {
                return Err(fault());
            }
            // Schemas that are inferred from documents declare these. A lenient reading ignores the
            // declaration, and the attribute keeps its built-in meaning.
            self.warnings.tolerate(fault)?;
        }
        let of = self.given_type(repr, "type", "src-attribute.4")?.unwrap_or(TypeRef::ANY_SIMPLE);
        if self.out[of].simple().is_none() {
            let message =
                format!("an attribute needs a simple type, not {}", self.out[of].describe());
            return Err(node.fault("a-props-correct.1", message));
        }
        self.check_usable(of, node)?;
        let value =
            self.checked_value(value_constraint(node, "src-attribute.1")?, of, "a-props-correct")?;
        Ok(Rc::new(Attribute { node, name: name.into(), of, value }))
    }

    /// Whether a declaration, an item or a member may have the type `of`.
    pub(super) fn check_usable(&self, of: TypeRef, at: &Node) -> Result<()> {
        let simple = self.out.text_type(of);
        if simple.is_none_or(|simple| simple.builtin != Builtin::Notation || simple.is_enumerated) {
            return Ok(());
        }
        let message = "`NOTATION` can only be used through an enumeration of notations";
        self.warnings.tolerate(|| at.fault("enumeration-required-notation", message))
    }

    /// `value`, if it may be the default or fixed value of a declaration of type `of`. A lenient
    /// reading drops a default that is not valid.
    pub(super) fn checked_value(
        &mut self,
        value: Option<ValueConstraint<'a>>,
        of: TypeRef,
        rule: &str,
    ) -> Result<Option<ValueConstraint<'a>>> {
        let Some(ValueConstraint { node, text, is_fixed }) = value else { return Ok(None) };
        let kind = if is_fixed { "fixed" } else { "default" };
        if self.out.is_id(of) {
            let message = format!("an ID cannot have a {kind} value");
            self.warnings.tolerate(|| node.fault_in_1_0(rule, message))?;
        }
        let Some(datatype) = self.out.text_value(of) else {
            let message = format!("a {kind} value needs content that can be text alone");
            return Err(node.fault("cos-valid-default.2", message));
        };
        let why = match self.datatypes.check(datatype, text, &*node.prefixes) {
            Ok(()) => return Ok(value),
            Err(error) if error.is_limit() => return Err(node.refusal(error)),
            Err(error) => error.message,
        };
        let fault = || {
            let message = format!("the {kind} value is not valid: {why}");
            node.fault_in(FaultyIn::of_literal(text), rule, message)
        };
        if is_fixed { Err(fault()) } else { self.warnings.tolerate(fault).map(|()| None) }
    }

    fn attribute_use(&mut self, repr: Representation<'a>) -> Result<AttributeUse<'a>> {
        let node = repr.node;
        if node.has("default") && node.get("use").is_some_and(|mode| mode != "optional") {
            let message = "an attribute with a default must be optional";
            return Err(node.fault("src-attribute.2", message));
        }
        let is_required = node.get("use") == Some("required");
        let Some(reference) = reference_of(node, "src-attribute.3", &["name", "type", "form"])?
        else {
            let declaration = self.attribute(repr, repr.local_name("attributeFormDefault"))?;
            return Ok(AttributeUse { node, is_required, value: declaration.value, declaration });
        };
        let declaration = self.attribute_named(repr, reference)?;
        let own = value_constraint(node, "src-attribute.1")?;
        let own = self.checked_value(own, declaration.of, "au-props-correct.1")?;
        let mut value = own.or(declaration.value);
        if !self.out.keeps_fixed(self.datatypes, declaration.of, value, declaration.value)? {
            let message = "the declaration's value is fixed, so this one must be fixed and equal";
            let fault = || node.fault("au-props-correct.2", message).at(declaration.node.place());
            self.warnings.tolerate(fault)?;
            value = own.filter(|own| own.is_fixed).or(declaration.value);
        }
        Ok(AttributeUse { node, declaration, is_required, value })
    }

    fn attribute_named(
        &mut self,
        repr: Representation<'a>,
        reference: &str,
    ) -> Result<Rc<Attribute<'a>>> {
        if let (XSI_NAMESPACE, local) = repr.expand(reference)
            && let Some(builtin) = instance_attribute(local)
        {
            if !repr.document.can_see(XSI_NAMESPACE) {
                let message = format!("`{reference}` needs an `import` of its namespace");
                self.warnings.tolerate(|| repr.node.fault_in_1_0("src-resolve.4", message))?;
            }
            let (name, of) = (QName::new(XSI_NAMESPACE, local).into(), self.builtin(builtin));
            return Ok(Rc::new(Attribute { node: repr.node, name, of, value: None }));
        }
        match self.resolve(Space::Attribute, repr, reference)? {
            State::Attribute(attribute) => Ok(attribute),
            _ => Err(self.symbols.undefined(Space::Attribute, repr, reference)),
        }
    }

    pub(super) fn attribute_group(
        &mut self,
        repr: Representation<'a>,
    ) -> Result<Rc<Attributes<'a>>> {
        let (attributes, _) = self.attributes(repr)?;
        self.check_one_id(&attributes, repr.node, "ag-props-correct.3")?;
        Ok(attributes.into())
    }

    /// The attributes among the children of `repr`, and the names that they prohibit.
    pub(super) fn attributes(
        &mut self,
        repr: Representation<'a>,
    ) -> Result<(Attributes<'a>, BTreeSet<Rc<QName>>)> {
        let wildcard = repr.child(&["anyAttribute"]).map(Wildcard::read);
        let mut all = Attributes { wildcard, ..Attributes::default() };
        let mut prohibited = BTreeSet::new();
        for child in repr.all(&["attribute", "attributeGroup"]) {
            if child.node.tag == "attributeGroup" {
                self.include_group(child, &mut all)?;
                continue;
            }
            let used = Rc::new(self.attribute_use(child)?);
            match child.node.text("use") {
                "prohibited" => _ = prohibited.insert(used.declaration.name.clone()),
                _ => all.add(&used, child.node)?,
            }
        }
        Ok((all, prohibited))
    }

    fn include_group(&mut self, repr: Representation<'a>, all: &mut Attributes<'a>) -> Result<()> {
        let (node, reference) = (repr.node, repr.node.text("ref"));
        let State::AttributeGroup(group) = self.resolve(Space::AttributeGroup, repr, reference)?
        else {
            return Err(self.symbols.undefined(Space::AttributeGroup, repr, reference));
        };
        self.meter
            .items(group.weight() + all.wildcard.as_ref().map_or(0, Wildcard::weight), node)?;
        group.uses.values().try_for_each(|used| all.add(used, node))?;
        if let Some(other) = &group.wildcard {
            let common = all.wildcard.as_ref().unwrap_or(other).intersection(other);
            if !common.is_expressible() {
                let message = "no wildcard is the intersection of this group's and the others here";
                self.warnings.tolerate(|| node.fault_in_1_0("cos-aw-intersect", message))?;
            }
            all.wildcard = Some(common);
        }
        Ok(())
    }

    pub(super) fn check_one_id(&self, all: &Attributes<'a>, at: &Node, rule: &str) -> Result<()> {
        let declarations = all.uses.values().map(|used| &used.declaration);
        let mut ids = declarations.filter(|declaration| self.out.is_id(declaration.of));
        let (Some(first), Some(second)) = (ids.next(), ids.next()) else { return Ok(()) };
        let message = format!("`{}` and `{}` cannot both be IDs", first.name, second.name);
        self.warnings.tolerate(|| {
            at.fault_in_1_0(rule, message).at(first.node.place()).at(second.node.place())
        })
    }
}

impl<'a> Attributes<'a> {
    /// Adds `used`, unless it is there already by another way.
    pub(super) fn add(&mut self, used: &Rc<AttributeUse<'a>>, at: &Node) -> Result<()> {
        let name = &used.declaration.name;
        match self.uses.insert(name.clone(), used.clone()) {
            Some(other) if !Rc::ptr_eq(&other, used) => {
                let message = format!("the attribute `{name}` is declared twice");
                Err(at.fault("ct-props-correct.4", message).at(other.node.place()))
            }
            _ => Ok(()),
        }
    }
}

/// The type of an attribute that every schema has (§3.2.7).
fn instance_attribute(local: &str) -> Option<Builtin> {
    match local {
        "type" => Some(Builtin::QName),
        "nil" => Some(Builtin::Boolean),
        "schemaLocation" => Some(Builtin::AnySimpleType),
        "noNamespaceSchemaLocation" => Some(Builtin::AnyUri),
        _ => None,
    }
}
