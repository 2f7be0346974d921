//! Complex type definitions (§3.4.2, §3.4.3), and the constraints on extension (§3.4.6).
//!
//! Inheritance is resolved here, so that each type holds all of its content and attributes. With a
//! base whose content is `x`:
//!
//! | derivation with the content `y` | content | attributes | attribute wildcard |
//! |---|---|---|---|
//! | extension | `x, y` | the base's and its own | the union of both |
//! | restriction | `y` | its own, and the base's that it does not replace or prohibit | its own |
//!
//! Whether `y` does restrict `x` is checked later, in `constraints`.

use alloc::{format, vec, vec::Vec};

use super::{Builder, particles::group};
use crate::{
    datatype::Builtin,
    schema::xsd::{
        Result,
        components::{
            Attributes, Complex, Compositor, Content, Kind, Methods, Particle, Type, TypeRef,
        },
        node::Node,
        symbols::Representation,
    },
};

impl<'a> Builder<'a, '_> {
    pub(super) fn complex_type(&mut self, repr: Representation<'a>) -> Result<TypeRef> {
        let wrapper = repr.child(&["simpleContent", "complexContent"]);
        // Without a wrapper, the type itself reads as a restriction of `anyType`.
        let derivation = wrapper.map_or(repr, Representation::inner);
        let base = match derivation.node.get("base") {
            Some(reference) => self.type_named(derivation, reference)?,
            None => TypeRef::ANY,
        };
        let is_extension = derivation.node.tag == "extension";
        let method = if is_extension { Methods::EXTENSION } else { Methods::RESTRICTION };
        self.check_not_final(derivation, base, method)?;

        let content = if wrapper.is_some_and(|wrapper| wrapper.node.tag == "simpleContent") {
            Content::Simple(self.simple_content(derivation, base)?)
        } else {
            let mixed = wrapper.and_then(|at| at.node.flag("mixed")).or(repr.node.flag("mixed"));
            self.complex_content(derivation, base, mixed.unwrap_or(false))?
        };
        let attributes = self.derived_attributes(derivation, base)?;
        let relevant = Methods::EXTENSION | Methods::RESTRICTION;
        self.add_type(Type {
            node: repr.node,
            name: None,
            base,
            method,
            depth: self.out[base].depth + 1,
            finals: Methods::parse(repr.inherited("final", "finalDefault"), relevant),
            blocks: Methods::parse(repr.inherited("block", "blockDefault"), relevant),
            is_abstract: repr.node.flag("abstract").unwrap_or(false),
            kind: Kind::Complex(Complex { attributes, content }),
        })
    }

    fn check_not_final(
        &self,
        repr: Representation<'a>,
        base: TypeRef,
        method: Methods,
    ) -> Result<()> {
        let base = &self.out[base];
        if !base.finals.contains(method) {
            return Ok(());
        }
        let is_extension = method == Methods::EXTENSION;
        let rule = if is_extension { "cos-ct-extends.1.1" } else { "derivation-ok-restriction.1" };
        let message = format!("{} is final for `{}`", base.describe(), repr.node.tag);
        self.warnings.tolerate(|| repr.node.fault(rule, message).at(base.node.place()))
    }

    fn simple_content(&mut self, repr: Representation<'a>, base: TypeRef) -> Result<TypeRef> {
        let inner = repr.child(&["simpleType"]).map(|at| self.type_definition(at)).transpose()?;
        let content = self.out[base].complex().map(|complex| &complex.content);
        let unrestricted = match (repr.node.tag, content, inner) {
            ("extension", None, _) => return Ok(base),
            ("extension", Some(Content::Simple(content)), _) => return Ok(*content),
            ("restriction", Some(Content::Simple(content)), _) => inner.unwrap_or(*content),
            ("restriction", Some(content), Some(inner)) if content.is_mixed_and_emptiable() => {
                inner
            }
            ("restriction", Some(content), None) if content.is_mixed_and_emptiable() => {
                let base = self.out[base].describe();
                let message = format!("{base} has mixed content, so this needs a `simpleType`");
                self.warnings.tolerate(|| repr.node.fault("src-ct.2", message))?;
                self.builtin(Builtin::String)
            }
            (_, content, _) => {
                let why = match content {
                    None => "is a simple type, which `simpleContent` can only extend",
                    Some(content) if content.is_mixed_and_emptiable() => {
                        "has mixed content, which takes a `restriction` with a `simpleType`"
                    }
                    Some(_) => "does not have simple content",
                };
                let message = format!("{} {why}", self.out[base].describe());
                return Err(repr.node.fault("src-ct.2", message));
            }
        };
        let restricted = self.restriction(repr, unrestricted)?;
        self.add_type(restricted)
    }

    fn complex_content(
        &mut self,
        repr: Representation<'a>,
        base: TypeRef,
        is_mixed: bool,
    ) -> Result<Content<'a>> {
        let node = repr.node;
        let Some(inherited) = self.out[base].complex().map(|complex| complex.content.clone())
        else {
            let message =
                format!("{} is a simple type; use `simpleContent`", self.out[base].describe());
            return Err(node.fault("src-ct.1", message));
        };
        let own = self.explicit_content(repr)?;
        match (node.tag, inherited) {
            ("extension", inherited) if own.is_none() && !is_mixed => return Ok(inherited),
            ("extension", Content::Elements { particle, is_mixed: was_mixed }) => {
                let particle = self.extended(node, particle, own, [was_mixed, is_mixed])?;
                return Ok(Content::Elements { particle, is_mixed });
            }
            // As in Xerces, the extension's content then replaces the base's.
            ("extension", Content::Simple(_)) => {
                let message = "simple content cannot be extended with elements or mixed text";
                self.warnings.tolerate(|| node.fault("cos-ct-extends.1.4", message))?;
            }
            _ => {}
        }
        let particle = match own {
            Some(particle) => particle,
            None if is_mixed => {
                Particle::once(node, group(node, Compositor::Sequence, Vec::new())?)
            }
            None => return Ok(Content::Empty),
        };
        Ok(Content::Elements { particle, is_mixed })
    }

    /// The `inherited` particle, followed by the extension's `own`.
    fn extended(
        &self,
        node: &'a Node,
        inherited: Particle<'a>,
        own: Option<Particle<'a>>,
        [was_mixed, is_mixed]: [bool; 2],
    ) -> Result<Particle<'a>> {
        // Mixed content with no particle is an empty sequence, which would follow an `all` group.
        if inherited.is_all() && own.as_ref().map_or(was_mixed, Particle::is_all) {
            let message = match own {
                Some(_) => "an `all` group cannot be extended with another",
                None => "mixed content with an `all` group cannot be extended",
            };
            let fault = node.fault_in_1_0("cos-all-limited.1.2", message);
            return Err(fault.at(inherited.node.place()));
        }
        let message = "a type and its extension must both be mixed, or neither";
        let mismatch = || node.fault("cos-ct-extends.1.4", message);
        match own {
            None if was_mixed == is_mixed => Ok(inherited),
            None => self.warnings.tolerate(mismatch).map(|()| inherited),
            Some(_) if was_mixed != is_mixed => Err(mismatch()),
            Some(own) => {
                Ok(Particle::once(node, group(node, Compositor::Sequence, vec![inherited, own])?))
            }
        }
    }

    /// The particle among the children of `repr`, unless it is plainly empty.
    fn explicit_content(&mut self, repr: Representation<'a>) -> Result<Option<Particle<'a>>> {
        let Some(model) = repr.child(&["group", "all", "choice", "sequence"]) else {
            return Ok(None);
        };
        let is_empty = |particle: &Particle<'_>| match model.node.tag {
            "group" => false,
            "choice" => model.node.children.is_empty() && particle.min == 0,
            _ => model.node.children.is_empty(),
        };
        Ok(self.particle(model)?.filter(|particle| !is_empty(particle)))
    }

    /// The attributes that `repr` declares, with those that it inherits from `base`.
    fn derived_attributes(
        &mut self,
        repr: Representation<'a>,
        base: TypeRef,
    ) -> Result<Attributes<'a>> {
        let (mut own, prohibited) = self.attributes(repr)?;
        if let Some(Complex { attributes: inherited, .. }) = self.out[base].complex() {
            self.meter.items(inherited.weight(), repr.node)?;
            let is_extension = repr.node.tag == "extension";
            for (name, inherited) in &inherited.uses {
                if is_extension || !own.uses.contains_key(name) && !prohibited.contains(name) {
                    own.add(inherited, repr.node)?;
                }
            }
            if let Some(inherited) = inherited.wildcard.as_ref().filter(|_| is_extension) {
                let union = own.wildcard.as_ref().unwrap_or(inherited).union(inherited);
                if !union.is_expressible() {
                    let message = "no wildcard is the union of this type's and its base's";
                    self.warnings.tolerate(|| repr.node.fault_in_1_0("src-ct.5", message))?;
                }
                own.wildcard = Some(union);
            }
        }
        self.check_one_id(&own, repr.node, "ct-props-correct.5")?;
        Ok(own)
    }
}
