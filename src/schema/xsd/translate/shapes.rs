//! From components to shapes.
//!
//! An element's shape is that of its type, but for what its declaration adds: `xsi:nil`, a default
//! for its text, and the derived types that `xsi:type` may name. If `U` extends `T` by a child `y`:
//!
//! ```text
//! <element name="a" type="T"/>                      a: OneOf[Record(x), Record(x, y)]
//! <element name="b" type="T" block="extension"/>    b: Record(x)
//! ```
//!
//! An element of a built-in type stays a plain value, or else one extension of `string` would make a
//! record of every string. If a document does give it an attribute, filling stops at a limit.
//!
//! Each type, group and declaration is described once. Records are made from a work list, so the
//! only recursion is that over nested groups, whose depth is limited.

use alloc::{rc::Rc, string::String, vec::Vec};
use core::cmp::Reverse;

use hashbrown::HashMap;

use super::Translator;
use crate::{
    automata::{Budget, OverBudget, hedge::UNBOUNDED},
    event::XSI_NAMESPACE,
    grammar::{
        Named,
        shapes::{ANY_NUMBER, Contents, EMPTY, ShapeBuilder},
    },
    schema::xsd::{
        components::{
            AttributeUse, Components, Compositor, Content, ElementRef, Group, Methods, Particle,
            Term, TypeRef, ValueConstraint,
        },
        node::Node,
    },
    shape::{Form, Member, Model, Occurs, ParticleId, ShapeId, Shapes},
};

type Result<T> = core::result::Result<T, OverBudget>;

impl Translator<'_> {
    /// The shapes of documents with any top-level element as the root.
    pub(super) fn shapes(&self, budget: Budget) -> Result<Shapes> {
        let components = self.components;
        let named = components.groups.iter();
        let mut shaper = Shaper {
            translator: self,
            components,
            out: ShapeBuilder::new(Model::Xml, budget),
            group_names: named
                .filter_map(|it| Some((core::ptr::from_ref(it.group()?), it.node.text("name"))))
                .collect(),
            simple_types: HashMap::new(),
            records: HashMap::new(),
            pending: Vec::new(),
            declared: HashMap::new(),
            heads: HashMap::new(),
            groups: HashMap::new(),
            attributes: HashMap::new(),
        };
        let globals = components.globals().filter(|&id| !components[id].is_abstract);
        let roots = globals.map(|id| shaper.element(id, "")).collect::<Result<_>>()?;
        while let Some((shape, usage)) = shaper.pending.pop() {
            *shaper.out.form_mut(shape) = shaper.record_form(usage)?;
        }
        let roots = shaper.out.choice("", roots);
        shaper.out.finish(roots)
    }
}

/// A type, with what an element's declaration adds to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Usage<'c> {
    of: TypeRef,
    is_nillable: bool,
    default: Option<&'c str>,
}

struct Shaper<'t, 'c> {
    translator: &'t Translator<'c>,
    components: &'c Components<'c>,
    out: ShapeBuilder,
    group_names: HashMap<*const Group<'c>, &'c str>,
    /// The records that have no form yet.
    pending: Vec<(ShapeId, Usage<'c>)>,
    // What is described already. A particle is `None` if nothing matches it.
    simple_types: HashMap<TypeRef, ShapeId>,
    records: HashMap<Usage<'c>, ShapeId>,
    /// With the derivations that are blocked, and `None` where the text's shape is the element's.
    declared: HashMap<(Usage<'c>, Methods), Option<ShapeId>>,
    heads: HashMap<ElementRef, Option<ParticleId>>,
    groups: HashMap<*const Group<'c>, Option<ParticleId>>,
    attributes: HashMap<*const AttributeUse<'c>, ParticleId>,
}

impl<'c> Shaper<'_, 'c> {
    /// The member that `id` declares. Any `doc` is that of a reference to it.
    fn element(&mut self, id: ElementRef, doc: &str) -> Result<ParticleId> {
        let element = &self.components[id];
        let usage = Usage {
            of: element.of,
            is_nillable: element.is_nillable && !element.value.is_some_and(|it| it.is_fixed),
            default: element.value.map(|value| value.text),
        };
        let blocked = (element.blocks | self.components[element.of].blocks).derivations();
        let (shape, default) = match self.declared(usage, blocked)? {
            Some(shape) => (shape, None),
            None => (self.text(element.of, element.value)?, usage.default.map(String::from)),
        };
        let doc = if doc.is_empty() { &element.node.doc } else { doc }.into();
        Ok(self.out.member(Member { doc, default, ..Named::Element.member(&element.name, shape) }))
    }

    /// The shape of an element whatever type it names, or `None` if it only ever has text.
    fn declared(&mut self, usage: Usage<'c>, blocked: Methods) -> Result<Option<ShapeId>> {
        self.out.pay(1)?;
        if let Some(&known) = self.declared.get(&(usage, blocked)) {
            return Ok(known);
        }
        let shape = match usage.of {
            TypeRef::ANY => Some(self.out.anything()),
            of if of.is_builtin_simple() && !usage.is_nillable => None,
            of => {
                let types = self.alternatives(of, blocked)?;
                let is_text = types.iter().chain([&of]).all(|&of| self.is_text(of));
                (usage.is_nillable || !is_text).then(|| self.one_of(&types, usage))
            }
        };
        self.declared.insert((usage, blocked), shape);
        Ok(shape)
    }

    /// The shape of an element that is declared as `usage` says, and has one of `types`.
    fn one_of(&mut self, types: &[TypeRef], usage: Usage<'c>) -> ShapeId {
        let records = Vec::from_iter(types.iter().map(|&of| self.record(Usage { of, ..usage })));
        if let [only] = records[..] {
            return only;
        }
        let shape = self.out.add(Form::OneOf(records));
        self.describe_record(shape, usage.of);
        shape
    }

    /// The types that an element of the type `base` may have, but for derived simple types.
    fn alternatives(&mut self, base: TypeRef, blocked: Methods) -> Result<Vec<TypeRef>> {
        let all = self.translator.descendants(base, blocked);
        self.out.pay(all.len())?;
        let counts = |&of: &TypeRef| {
            let definition = &self.components[of];
            let can_be_named = definition.name.is_some() && definition.complex().is_some();
            !definition.is_abstract && (of == base || can_be_named)
        };
        Ok(all.into_iter().filter(counts).collect())
    }

    /// Whether an element of the type `of` has text and nothing else.
    fn is_text(&self, of: TypeRef) -> bool {
        self.components[of].complex().is_none_or(|complex| {
            let has_only_text = match &complex.content {
                Content::Empty => false,
                Content::Simple(_) => true,
                Content::Elements { particle, is_mixed } => {
                    *is_mixed && particle.group().is_some_and(|group| group.particles.is_empty())
                }
            };
            let attributes = &complex.attributes;
            has_only_text && attributes.uses.is_empty() && attributes.wildcard.is_none()
        })
    }

    fn record(&mut self, usage: Usage<'c>) -> ShapeId {
        if let Some(&known) = self.records.get(&usage) {
            return known;
        }
        let shape = self.out.declare();
        self.describe_record(shape, usage.of);
        self.records.insert(usage, shape);
        self.pending.push((shape, usage));
        shape
    }

    /// The name of a simple type belongs to the text, and not to a record around it.
    fn describe_record(&mut self, shape: ShapeId, of: TypeRef) {
        let definition = &self.components[of];
        if definition.complex().is_some() {
            self.out.describe(shape, definition.node.text("name"), &definition.node.doc);
        }
    }

    fn record_form(&mut self, Usage { of, is_nillable, default }: Usage<'c>) -> Result<Form> {
        let (children, has_text) = match self.components[of].complex().map(|it| &it.content) {
            None | Some(Content::Simple(_)) => (EMPTY, true),
            Some(Content::Empty) => (EMPTY, false),
            Some(Content::Elements { particle, is_mixed }) => {
                (self.particle(particle)?.unwrap_or(EMPTY), *is_mixed)
            }
        };
        let attributes = self.attributes(of)?;
        let text = has_text.then(|| self.text(of, None)).transpose()?;
        Ok(self.out.record(Contents { is_nillable, attributes, children, text, default }))
    }

    /// `None` if nothing matches it.
    fn particle(&mut self, particle: &'c Particle<'c>) -> Result<Option<ParticleId>> {
        let term = match &particle.term {
            Term::Element(head) => self.head(*head, particle.node)?,
            Term::Wildcard(_) => Some(self.out.wildcard(Named::Element)),
            Term::Group(group) => self.group(group)?,
        };
        let occurs =
            Occurs { min: particle.min, max: Some(particle.max).filter(|&max| max != UNBOUNDED) };
        Ok(term.or((occurs.min == 0).then_some(EMPTY)).map(|term| self.out.repeat(term, occurs)))
    }

    /// The element `head` or one of its substitutes, where `node` declares it or refers to it.
    fn head(&mut self, head: ElementRef, node: &Node) -> Result<Option<ParticleId>> {
        let components = self.components;
        if components[head].substitutes.is_empty() && !components[head].is_abstract {
            return self.element(head, &node.doc).map(Some);
        } else if let Some(&known) = self.heads.get(&head) {
            return Ok(known);
        }
        let members = components.with_substitutes(head).filter(|&id| !components[id].is_abstract);
        let members: Vec<_> = members.map(|id| self.element(id, "")).collect::<Result<_>>()?;
        let name = &components[head].name.local;
        let choice = (!members.is_empty()).then(|| self.out.choice(name, members));
        self.heads.insert(head, choice);
        Ok(choice)
    }

    fn group(&mut self, group: &'c Rc<Group<'c>>) -> Result<Option<ParticleId>> {
        let key = Rc::as_ptr(group);
        if let Some(&known) = self.groups.get(&key) {
            return Ok(known);
        }
        let mut parts = Vec::with_capacity(group.particles.len());
        for particle in &group.particles {
            parts.extend(self.particle(particle)?);
        }
        let is_complete = parts.len() == group.particles.len();
        let name = self.group_names.get(&key).copied().unwrap_or_default();
        let particle = match group.compositor {
            Compositor::All => is_complete.then(|| self.out.interleave(parts)),
            Compositor::Sequence => is_complete.then(|| self.out.sequence(parts)),
            Compositor::Choice => (!parts.is_empty()).then(|| self.out.choice(name, parts)),
        };
        self.groups.insert(key, particle);
        Ok(particle)
    }

    /// The attributes of the type `of`: inherited ones first, and then as they stand in their files.
    fn attributes(&mut self, of: TypeRef) -> Result<ParticleId> {
        let components = self.components;
        let Some(complex) = components[of].complex() else { return Ok(EMPTY) };
        let all = &complex.attributes;
        self.out.pay(all.uses.len() * (1 + components[of].depth))?;
        let mut uses = Vec::from_iter(all.uses.iter().filter(|it| it.0.namespace != XSI_NAMESPACE));
        uses.sort_by_cached_key(|&(name, used)| {
            let bases = components.ancestry(of).filter_map(|base| components[base].complex());
            let owners = bases.filter(|base| base.attributes.uses.contains_key(name)).count();
            (Reverse(owners), &used.node.source.location, used.node.offset)
        });
        let parts = uses.into_iter().map(|(_, used)| self.attribute(used));
        let mut parts: Vec<_> = parts.collect::<Result<_>>()?;
        if all.wildcard.is_some() {
            let other = self.out.wildcard(Named::Attribute);
            parts.push(self.out.repeat(other, ANY_NUMBER));
        }
        Ok(self.out.interleave(parts))
    }

    fn attribute(&mut self, used: &Rc<AttributeUse<'c>>) -> Result<ParticleId> {
        if let Some(&known) = self.attributes.get(&Rc::as_ptr(used)) {
            return Ok(known);
        }
        let declaration = &used.declaration;
        let shape = self.text(declaration.of, used.value)?;
        let documented = if used.node.doc.is_empty() { declaration.node } else { used.node };
        let member = self.out.member(Member {
            doc: documented.doc.clone(),
            default: used.value.filter(|_| !used.is_required).map(|value| value.text.into()),
            ..Named::Attribute.member(&declaration.name, shape)
        });
        let particle =
            if used.is_required { member } else { self.out.repeat(member, Occurs::OPTIONAL) };
        self.attributes.insert(Rc::as_ptr(used), particle);
        Ok(particle)
    }

    /// The text of an element or attribute of the type `of`, with any default or fixed `value`.
    fn text(&mut self, of: TypeRef, value: Option<ValueConstraint<'c>>) -> Result<ShapeId> {
        let shape = match self.components[of].complex().map(|complex| &complex.content) {
            None => self.simple_type(of)?,
            Some(&Content::Simple(content)) => self.simple_type(content)?,
            Some(_) => self.out.text(),
        };
        let datatypes = &self.translator.datatypes;
        let is_literal =
            self.components.text_value(of).is_some_and(|it| datatypes.compares_texts(it));
        let fixed = value.filter(|value| value.is_fixed && is_literal);
        Ok(fixed.map_or(shape, |fixed| self.out.fixed(shape, fixed.text)))
    }

    fn simple_type(&mut self, of: TypeRef) -> Result<ShapeId> {
        if let Some(&known) = self.simple_types.get(&of) {
            return Ok(known);
        }
        let definition = &self.components[of];
        let Some(simple) = definition.simple() else { return Ok(self.out.text()) };
        let docs = self.enumeration_docs(simple.members.iter().copied().chain([of]))?;
        let doc_of = |value: &str| docs.get(value).copied();
        let shape = self.out.value(&self.translator.datatypes, simple.value, doc_of);
        if !of.is_builtin_simple() {
            self.out.describe(shape, definition.node.text("name"), &definition.node.doc);
        }
        // An item is no list, so this recurses once.
        if let Some(named) = simple.item.map(|item| self.simple_type(item)).transpose()?
            && let Form::Words { item, .. } = self.out.form_mut(shape)
        {
            *item = named;
        }
        self.simple_types.insert(of, shape);
        Ok(shape)
    }

    /// The documentation of each value that `types` or their bases enumerate. The nearest counts.
    fn enumeration_docs(
        &mut self,
        types: impl Iterator<Item = TypeRef>,
    ) -> Result<HashMap<&'c str, &'c str>> {
        let (components, mut docs) = (self.components, HashMap::new());
        for base in types.flat_map(|of| components.ancestry(of)) {
            let node = components[base].node;
            // A built-in type has no node of its own, and simple content has just the restriction.
            let facets = match node.tag {
                "simpleType" => node.child(&["restriction"]).map_or(&[][..], |it| &it.children),
                "restriction" => &node.children,
                _ => &[],
            };
            self.out.pay(1 + facets.len())?;
            for facet in facets.iter().filter(|it| it.tag == "enumeration" && !it.doc.is_empty()) {
                docs.entry(facet.text("value")).or_insert(&*facet.doc);
            }
        }
        Ok(docs)
    }
}
