//! From declarations to a grammar: one type for each element name.
//!
//! | declaration | expression |
//! |---|---|
//! | `(a, b?)` | `a, b?`, with white space allowed between children |
//! | `(#PCDATA \| a)*` | `text & a*` |
//! | `ANY` | the same, with every declared element |
//! | `id ID #REQUIRED n CDATA #IMPLIED` | `@id & @n?` |
//!
//! A document with `standalone="yes"` must not depend on external markup declarations (section
//! 2.9). Each way to depend on one is taken out of the grammar here, so the engine need not know:
//! an attribute with an external default, for one, becomes required.

use alloc::{format, string::String, vec::Vec};

use super::{
    attributes::{Attribute, Kind, Presence},
    elements::{Content, Element, Particle, Term},
    entities::Definition,
    parser::{Declarations, Parser},
    shapes::shapes,
};
use crate::{
    automata::hedge::{ExprId, NameSet, Padding, QName, UNBOUNDED, ValueId},
    datatype::{Builtin, DatatypeError, Facet, FacetKind, Nowhere},
    grammar::{Dtd, Entity, Grammar},
    schema::Diagnostic,
};

impl Parser<'_, '_> {
    /// The grammar of all that was read, with `root` as the root or else any element.
    pub(super) fn into_grammar(mut self, root: Option<usize>) -> Result<Grammar, Diagnostic> {
        let declared = core::mem::take(&mut self.declared);
        self.check_notations(&declared)?;
        let mut lowering = Lowering {
            declared: &declared,
            is_standalone: self.header.is_standalone,
            grammar: Grammar::default(),
            dtd: Dtd { includes_internal_subset: root.is_some(), ..Dtd::default() },
            children: Vec::new(),
        };
        lowering.dtd.entities = self.entities(&declared).collect();
        lowering.types(root)?;
        self.reading
            .keep_shapes(|budget| shapes(&declared, &lowering.grammar.datatypes, budget))?;
        Ok(Grammar { dtd: Some(lowering.dtd), ..lowering.grammar })
    }

    /// The entities and defaults of all that was read, with no grammar.
    pub(super) fn into_dtd(mut self) -> Dtd {
        let declared = core::mem::take(&mut self.declared);
        let mut dtd = Dtd { includes_internal_subset: true, ..Dtd::default() };
        dtd.entities = self.entities(&declared).collect();
        for (element, list) in &declared.attributes {
            for (name, attribute) in &list.by_name {
                let key = || (element.clone(), name.clone());
                dtd.defaults.extend(attribute.presence.default().map(|it| (key(), it.into())));
            }
        }
        // Under another schema, any attribute can change the verdict.
        dtd.defaults_matter = !dtd.defaults.is_empty();
        dtd
    }

    fn check_notations(&mut self, declared: &Declarations) -> Result<(), Diagnostic> {
        for (name, mark) in &declared.notation_uses {
            if !declared.notations.contains(name) {
                let message = format!("the notation `{name}` is not declared (Notation Declared)");
                self.invalid(mark, message)?;
            }
        }
        for Element { name, content, .. } in &declared.elements {
            let notation = declared.attributes.get(name).and_then(|list| list.notation.as_ref());
            if let (Content::Empty, Some(mark)) = (content, notation) {
                self.invalid(mark, format!("`{name}` is EMPTY (No Notation on Empty Element)"))?;
            }
        }
        Ok(())
    }

    /// The general entities. All external ones are read: which a document will use is not known.
    fn entities(&mut self, declared: &Declarations) -> impl Iterator<Item = (String, Entity)> {
        declared.general.iter().filter_map(move |(name, declaration)| {
            let entity = match &declaration.definition {
                Definition::Unparsed => Entity::Unparsed,
                _ if self.header.is_standalone && declaration.is_external_markup => return None,
                Definition::External(id) => self.external_entity(id),
                Definition::Text(source) | Definition::File(source) => {
                    Entity::Internal(source.text.clone())
                }
            };
            Some((name.clone(), entity))
        })
    }
}

struct Lowering<'a> {
    declared: &'a Declarations,
    is_standalone: bool,
    grammar: Grammar,
    dtd: Dtd,
    /// Each declared element, as a child.
    children: Vec<ExprId>,
}

impl Lowering<'_> {
    fn types(&mut self, root: Option<usize>) -> Result<(), Diagnostic> {
        let hedge = &mut self.grammar.hedge;
        for Element { name, .. } in &self.declared.elements {
            let of = hedge.declare(name.clone());
            self.children.push(hedge.exprs.element(only(name), of));
        }
        let any_child = hedge.exprs.choice(self.children.iter().copied());
        hedge.start = root.map_or(any_child, |root| self.children[root]);
        let anything = self.mixed(any_child);
        for (index, element) in self.declared.elements.iter().enumerate() {
            let (content, padding) = match &element.content {
                Content::Empty => (ExprId::EMPTY, Padding::Nothing),
                Content::Any => (anything, Padding::Space),
                Content::Mixed(names) => {
                    let children: Vec<_> = names.iter().map(|name| self.child(name)).collect();
                    let child = self.grammar.hedge.exprs.choice(children);
                    (self.mixed(child), Padding::Space)
                }
                Content::Children(model) if self.is_standalone && element.is_external_markup => {
                    (self.particle(model), Padding::Markup)
                }
                Content::Children(model) => (self.particle(model), Padding::LiteralSpace),
            };
            let attributes = self.attributes(&element.name)?;
            let of = &mut self.grammar.hedge.types[index];
            (of.attributes, of.content, of.padding) = (attributes, content, padding);
        }
        Ok(())
    }

    /// An element that is named but not declared can never be valid.
    fn child(&self, name: &str) -> ExprId {
        self.declared.element_index.get(name).map_or(ExprId::NOTHING, |&index| self.children[index])
    }

    fn mixed(&mut self, child: ExprId) -> ExprId {
        let exprs = &mut self.grammar.hedge.exprs;
        let children = exprs.repeat(child, 0, UNBOUNDED);
        exprs.interleave([ExprId::TEXT, children])
    }

    fn particle(&mut self, particle: &Particle) -> ExprId {
        let mut each = |parts: &[Particle]| parts.iter().map(|p| self.particle(p)).collect();
        let body = match &particle.term {
            Term::Name(name, _) => self.child(name),
            Term::Sequence(parts) => {
                let parts: Vec<_> = each(parts);
                self.grammar.hedge.exprs.sequence(parts)
            }
            Term::Choice(parts) => {
                let parts: Vec<_> = each(parts);
                self.grammar.hedge.exprs.choice(parts)
            }
        };
        let max = if particle.repeats { UNBOUNDED } else { 1 };
        self.grammar.hedge.exprs.repeat(body, u64::from(!particle.is_optional), max)
    }

    fn attributes(&mut self, element: &str) -> Result<ExprId, Diagnostic> {
        let mut parts = Vec::new();
        let list = self.declared.attributes.get(element);
        for (name, attribute) in list.into_iter().flat_map(|list| &list.by_name) {
            let must_have_no_effect = self.is_standalone && attribute.is_external_markup;
            let value = self
                .datatype(attribute, must_have_no_effect)
                .map_err(|error| Diagnostic::of_datatype(error).at(attribute.mark.place()))?;
            if attribute.kind != Kind::Cdata {
                self.dtd.tokenized.entry(name.clone()).or_default().push(element.into());
            }
            let default = attribute.presence.default();
            let is_required = matches!(attribute.presence, Presence::Required)
                || must_have_no_effect && default.is_some();
            let exprs = &mut self.grammar.hedge.exprs;
            let present = exprs.attribute(only(name), value);
            parts.push(if is_required { present } else { exprs.optional(present) });
            if let Some(default) = default.filter(|_| !is_required) {
                self.dtd.defaults_matter |= default_matters(name, &attribute.kind);
                self.dtd.defaults.insert((element.into(), name.clone()), default.into());
            }
        }
        Ok(self.grammar.hedge.exprs.interleave(parts))
    }

    fn datatype(
        &mut self,
        attribute: &Attribute,
        must_be_normal: bool,
    ) -> Result<ValueId, DatatypeError> {
        let datatypes = &mut self.grammar.datatypes;
        let mut value = match &attribute.kind {
            Kind::Notation(members) | Kind::Enumeration(members) => {
                // Enumerations that differ only in their order are one datatype.
                let mut members = Vec::from_iter(members.iter().map(String::as_str));
                members.sort_unstable();
                datatypes.tokens(&members)
            }
            kind => kind.builtin().id(),
        };
        if let Presence::Fixed(text) = &attribute.presence {
            value = datatypes.literal(value, text, &Nowhere)?;
        }
        if must_be_normal && attribute.kind != Kind::Cdata {
            let (kind, spare_space) = (FacetKind::Pattern, " .*|.* |.*  .*");
            let facet = Facet { kind, value: spare_space, fixed: false, context: &Nowhere };
            let abnormal = datatypes.restrict(Builtin::String.id(), &[facet])?;
            value = datatypes.except(value, abnormal)?;
        }
        Ok(value)
    }
}

/// Whether leaving out the default of the attribute `name` could change a verdict.
fn default_matters(name: &str, kind: &Kind) -> bool {
    let prefix = name.split_once(':').map(|(prefix, _)| prefix);
    name == "xmlns"
        || prefix.is_some_and(|prefix| prefix != "xml")
        || matches!(kind, Kind::Id | Kind::Idref | Kind::Idrefs | Kind::Entity | Kind::Entities)
}

fn only(name: &str) -> NameSet {
    NameSet::one(QName::new("", name))
}
