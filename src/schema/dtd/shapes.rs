//! From declarations to shapes: one for each element name.
//!
//! ```text
//! <!ELEMENT item (#PCDATA)>  <!ATTLIST item unit (g | kg) "g">
//!
//! item   Record(Sequence[@unit: Enum = "g", Text])
//! ```

use alloc::{string::String, vec::Vec};

use super::{
    attributes::{Attribute, Kind, Presence},
    elements::{Content, Element, Particle, Term},
    parser::Declarations,
};
use crate::{
    automata::{Budget, OverBudget, hedge::QName},
    datatype::Datatypes,
    grammar::{
        Named,
        shapes::{ANY_NUMBER, Contents, EMPTY, ShapeBuilder},
    },
    shape::{Form, Member, Model, Occurs, ParticleId, Scalar, ShapeId, Shapes, Space},
};

/// The shapes of documents with any declared element as the root.
pub(super) fn shapes(
    declared: &Declarations,
    datatypes: &Datatypes,
    budget: Budget,
) -> Result<Shapes, OverBudget> {
    let out = ShapeBuilder::new(Model::Dtd, budget);
    let mut shaper = Shaper { declared, datatypes, out, children: Vec::new() };
    let shapes = Vec::from_iter(declared.elements.iter().map(|element| shaper.declare(element)));
    for (element, shape) in declared.elements.iter().zip(shapes) {
        shaper.define(element, shape);
        shaper.out.pay(1)?;
    }
    let roots = shaper.out.choice("", shaper.children);
    shaper.out.finish(roots)
}

struct Shaper<'a> {
    declared: &'a Declarations,
    datatypes: &'a Datatypes,
    out: ShapeBuilder,
    /// Each declared element, as a member.
    children: Vec<ParticleId>,
}

impl Shaper<'_> {
    fn declare(&mut self, Element { name, content, doc, .. }: &Element) -> ShapeId {
        let shape = match content {
            Content::Any => self.out.anything(),
            Content::Mixed(_) => self.out.text(),
            Content::Empty | Content::Children(_) => self.out.declare(),
        };
        let member = Named::Element.member(&QName::new("", name), shape);
        self.children.push(self.out.member(Member { doc: doc.clone(), ..member }));
        shape
    }

    /// Makes `shape` a record, if `element` needs one.
    fn define(&mut self, element: &Element, shape: ShapeId) {
        let (children, text) = match &element.content {
            Content::Any => return,
            Content::Empty => (EMPTY, None),
            Content::Mixed(names) => {
                let children = names.iter().filter_map(|name| self.child(name)).collect();
                let child = self.out.choice("", children);
                (self.out.repeat(child, ANY_NUMBER), Some(self.out.text()))
            }
            Content::Children(model) => (self.particle(model).unwrap_or(EMPTY), None),
        };
        let attributes = self.attributes(&element.name);
        if [attributes, children] != [EMPTY; 2] {
            let contents =
                Contents { is_nillable: false, attributes, children, text, default: None };
            *self.out.form_mut(shape) = self.out.record(contents);
            self.out.describe(shape, &element.name, &element.doc);
        }
    }

    /// An element that is not declared can never be valid.
    fn child(&self, name: &str) -> Option<ParticleId> {
        self.declared.element_index.get(name).map(|&index| self.children[index])
    }

    /// `None` if nothing matches it.
    fn particle(&mut self, particle: &Particle) -> Option<ParticleId> {
        let body = match &particle.term {
            Term::Name(name, _) => self.child(name),
            Term::Sequence(parts) => {
                let parts: Option<_> = parts.iter().map(|part| self.particle(part)).collect();
                parts.map(|parts| self.out.sequence(parts))
            }
            Term::Choice(parts) => {
                let parts = Vec::from_iter(parts.iter().filter_map(|part| self.particle(part)));
                (!parts.is_empty()).then(|| self.out.choice("", parts))
            }
        };
        let (min, max) = (u64::from(!particle.is_optional), (!particle.repeats).then_some(1));
        let body = body.or(particle.is_optional.then_some(EMPTY))?;
        Some(self.out.repeat(body, Occurs { min, max }))
    }

    fn attributes(&mut self, element: &str) -> ParticleId {
        let all = self.declared.attributes.get(element).into_iter().flat_map(|list| &list.by_name);
        let mut all =
            Vec::from_iter(all.filter(|(name, _)| name.split(':').next() != Some("xmlns")));
        all.sort_unstable_by_key(|(_, attribute)| attribute.position);
        let parts = all.into_iter().map(|(name, it)| self.attribute(name, it)).collect();
        self.out.interleave(parts)
    }

    fn attribute(&mut self, name: &str, attribute: &Attribute) -> ParticleId {
        let mut shape = match &attribute.kind {
            Kind::Notation(members) | Kind::Enumeration(members) => {
                let values = members.iter().map(|it| (it.clone(), String::new())).collect();
                self.out.add(Form::Scalar(Scalar::Enum { values, space: Space::Collapse }))
            }
            kind => self.out.value(self.datatypes, kind.builtin().id(), |_| None),
        };
        if let Presence::Fixed(text) = &attribute.presence {
            shape = self.out.fixed(shape, text);
        }
        let member = self.out.member(Member {
            doc: attribute.doc.clone(),
            default: attribute.presence.default().map(String::from),
            ..Named::Attribute.member(&QName::new("", name), shape)
        });
        match attribute.presence {
            Presence::Required => member,
            _ => self.out.repeat(member, Occurs::OPTIONAL),
        }
    }
}
