//! Writes the validation rules (§3.3.4, §3.4.4, §3.9.4, §3.10.4) as a hedge automaton.
//!
//! How an element is validated depends on its type definition, and also on its declaration, which
//! can make it nillable, give it a default, or block derivations. So a state stands for a type
//! definition together with those: a [`Variant`].
//!
//! ```text
//! <element name="a" type="T"/>                    a: state 0
//! <element name="b" type="T"/>                    b: state 0
//! <element name="c" type="T" nillable="true"/>    c: state 1
//! ```
//!
//! States are made from a work list that starts at the root, so only those that a document can
//! reach exist. Each group, wildcard and list of `xsi:type` names is translated once and then
//! shared.

mod abstracts;
mod attributes;
mod content;
mod shapes;
mod substitutes;
mod wildcards;

use alloc::{format, rc::Rc, string::String, vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::{
    Result,
    components::{
        Attribute, Components, ElementRef, Group, Kind, Methods, TypeRef, ValueConstraint,
    },
    node::Prefixes,
    wildcard::{Process, Wildcard},
};
use crate::{
    automata::{
        Meter,
        hedge::{ElementType, ExprId, Hedge, Instance, NameSet, Nil, TypeId},
    },
    datatype::Datatypes,
    grammar::Grammar,
    schema::{ReadOptions, Reading},
};
use substitutes::{Candidates, Substitutes};
use wildcards::{Globals, Yielding};

pub(super) fn grammar<'c>(
    components: &'c Components<'c>,
    datatypes: Datatypes,
    reading: &Reading<'_>,
) -> Result<Grammar> {
    let mut translator = Translator::new(components, datatypes, reading.options);
    // The root is assessed as a strict wildcard would assess it (§5.2).
    let root = Wildcard { names: NameSet::any(), process: Process::Strict };
    translator.hedge.start = translator.wildcard(&root, false, components[TypeRef::ANY].node)?;
    while let Some((state, variant)) = translator.pending.pop() {
        translator.hedge.types[state.0 as usize] = translator.element_type(&variant)?;
    }
    translator.warn_of_abstracts(reading);
    reading.keep_shapes(|budget| translator.shapes(budget))?;
    let Translator { hedge, datatypes, .. } = translator;
    let constraints = components.constraints.clone();
    Ok(Grammar { hedge, datatypes, constraints, ..Grammar::default() })
}

/// A type definition, with all that an element's declaration says about its use.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Variant<'c> {
    of: TypeRef,
    value: Option<DeclaredValue<'c>>,
    nil: Nil,
    /// The derivations that `xsi:type` may not make use of.
    blocks: Methods,
    /// Whether the element has no declaration though it needs one, so that it needs `xsi:type`.
    needs_type: bool,
    constraints: &'c [u32],
    /// Whether a wildcard matches the element, and loses to any element particle that does.
    yields: bool,
    /// Whether only `xsi:type` leads here, so that there is no other type left to name.
    is_named: bool,
}

impl Variant<'_> {
    fn plain(of: TypeRef) -> Self {
        let (nil, blocks) = (Nil::Forbidden, Methods::NONE);
        Self {
            of,
            value: None,
            nil,
            blocks,
            needs_type: false,
            constraints: &[],
            yields: false,
            is_named: false,
        }
    }
}

/// A default or fixed value, wherever it was written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct DeclaredValue<'c> {
    text: &'c str,
    is_fixed: bool,
    prefixes: &'c Prefixes,
}

impl<'c> From<ValueConstraint<'c>> for DeclaredValue<'c> {
    fn from(ValueConstraint { node, text, is_fixed }: ValueConstraint<'c>) -> Self {
        Self { text, is_fixed, prefixes: &node.prefixes }
    }
}

struct Translator<'c> {
    components: &'c Components<'c>,
    datatypes: Datatypes,
    hedge: Hedge,
    /// For each type, those whose base it is.
    derived: Vec<Vec<TypeRef>>,
    /// For each type, how many elements have it with a default or fixed value.
    declared_values: Vec<usize>,
    /// Whether a content model may be ambiguous.
    is_lenient: bool,
    global_elements: Globals<'c, ElementRef>,
    global_attributes: Globals<'c, &'c Attribute<'c>>,
    /// How many types have an attribute wildcard.
    wildcard_users: usize,
    /// For each type, the name of an element that has it.
    owners: HashMap<TypeRef, &'c str>,
    /// The attributes that identity constraints may see.
    fields: NameSet,
    states: HashMap<Variant<'c>, TypeId>,
    /// The states that have no rule yet.
    pending: Vec<(TypeId, Variant<'c>)>,
    /// The state of an element that a wildcard skips, and of one that a yielding wildcard does.
    skipped: [Option<TypeId>; 2],
    // What is translated already. A flag in a key tells whether wildcards yield.
    elements: HashMap<(ElementRef, bool), ExprId>,
    heads: HashMap<(ElementRef, bool), ExprId>,
    namespaces: HashMap<ElementRef, HashSet<&'c str>>,
    groups: HashMap<(*const Group<'c>, Option<Yielding<'c>>), ExprId>,
    wildcards: HashMap<(Wildcard, bool), ExprId>,
    attributes: HashMap<TypeRef, [ExprId; 2]>,
    attribute_wildcards: HashMap<Wildcard, [ExprId; 2]>,
    candidates: HashMap<(TypeRef, Methods, bool), Rc<Candidates>>,
    substitutes: HashMap<(TypeRef, Methods, Option<DeclaredValue<'c>>), Substitutes>,
    meter: Meter,
}

impl<'c> Translator<'c> {
    fn new(components: &'c Components<'c>, datatypes: Datatypes, options: &ReadOptions) -> Self {
        let mut derived = vec![Vec::new(); components.types.len()];
        for id in components.type_refs().filter(|&id| id != TypeRef::ANY) {
            derived[components[id].base.0].push(id);
        }
        let mut declared_values = vec![0; components.types.len()];
        for element in components.elements.iter().filter(|element| element.value.is_some()) {
            declared_values[element.of.0] += 1;
        }
        let namespace = |id: ElementRef| (&*components[id].name.namespace, id);
        Self {
            components,
            datatypes,
            hedge: Hedge::default(),
            derived,
            declared_values,
            is_lenient: options.lenient,
            global_elements: Globals::new(components.globals().map(namespace)),
            global_attributes: attributes::globals(components),
            wildcard_users: attributes::wildcard_users(components),
            owners: components.elements.iter().rev().map(|e| (e.of, &*e.name.local)).collect(),
            fields: attributes::fields(components),
            states: HashMap::new(),
            pending: Vec::new(),
            skipped: [None; 2],
            elements: HashMap::new(),
            heads: HashMap::new(),
            namespaces: HashMap::new(),
            groups: HashMap::new(),
            wildcards: HashMap::new(),
            attributes: HashMap::new(),
            attribute_wildcards: HashMap::new(),
            substitutes: HashMap::new(),
            candidates: HashMap::new(),
            meter: Meter::new("listing what wildcards and `xsi:type` admit", options.budget),
        }
    }

    fn state(&mut self, variant: Variant<'c>) -> TypeId {
        *self.states.entry(variant).or_insert_with_key(|variant| {
            let state = self.hedge.declare(String::new());
            self.pending.push((state, variant.clone()));
            state
        })
    }

    /// An element that `id` declares. An abstract declaration matches none.
    fn element(&mut self, id: ElementRef, yields: bool) -> ExprId {
        let element = &self.components[id];
        if element.is_abstract {
            return ExprId::NOTHING;
        } else if let Some(&known) = self.elements.get(&(id, yields)) {
            return known;
        }
        let nil = match element.value {
            _ if !element.is_nillable => Nil::Forbidden,
            Some(value) if value.is_fixed => Nil::OnlyFalse,
            _ => Nil::Allowed,
        };
        let state = self.state(Variant {
            value: element.value.map(DeclaredValue::from),
            nil,
            blocks: element.blocks.derivations(),
            constraints: &element.constraints,
            yields,
            ..Variant::plain(element.of)
        });
        let expr = self.hedge.exprs.element(NameSet::one(element.name.clone()), state);
        self.elements.insert((id, yields), expr);
        expr
    }

    fn element_type(&mut self, variant: &Variant<'c>) -> Result<ElementType> {
        let definition = &self.components[variant.of];
        // A state costs far more than an item of a search does.
        let name = definition.name.as_ref().map_or(0, |it| it.namespace.len() + it.local.len());
        self.meter.items(32 + name / 8, definition.node)?;
        let (content, padding) = self.content(variant.of, variant.value)?;
        let ([attributes, other_attributes], defaults) = match &definition.kind {
            Kind::Simple(_) => ([ExprId::EMPTY; 2], Vec::new()),
            Kind::Complex(complex) => (
                self.attributes(variant.of, &complex.attributes)?,
                self.defaults(&complex.attributes)?,
            ),
        };
        let Substitutes { listed: substitutes, builtin, deferred } = self.substitutes(variant)?;
        let (nil, is_abstract) = (variant.nil, definition.is_abstract || variant.needs_type);
        Ok(ElementType {
            origin: self.origin(variant),
            attributes,
            other_attributes,
            content,
            padding,
            instance: Some(Instance { nil, is_abstract, substitutes, builtin, deferred }),
            constraints: variant.constraints.to_vec(),
            defaults,
            yields: variant.yields,
        })
    }

    fn origin(&self, variant: &Variant<'_>) -> String {
        let definition = &self.components[variant.of];
        match &definition.name {
            _ if variant.needs_type => "an undeclared element".into(),
            Some(name) => name.local.clone(),
            None => format!("the type of `{}`", self.owners.get(&variant.of).unwrap_or(&"")),
        }
    }
}
