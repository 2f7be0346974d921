//! Element wildcards (§3.10.4): a choice of the top-level declarations that they match, and a leaf
//! for the other names.
//!
//! If `a` is the only top-level element, a wildcard for any name becomes:
//!
//! | `processContents` | expression |
//! |---|---|
//! | `skip` | any name, with any content |
//! | `lax` | `a` as declared, or any other name as `anyType` |
//! | `strict` | `a` as declared, or any other name if it has `xsi:type` |
//!
//! A namespace with many declarations is a choice of its own, which all wildcards share. So a
//! wildcard costs its namespaces, and not their declarations.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
    vec,
    vec::Vec,
};

use hashbrown::HashSet;

use super::attributes::UNTYPED;
use super::{Translator, Variant};
use crate::automata::hedge::{ElementType, ExprId, NameSet, Nil, TypeId, UNBOUNDED, WIDE};
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{ElementRef, Particle, Term, TypeRef};
use crate::schema::xsd::node::Node;
use crate::schema::xsd::wildcard::{Process, Wildcard};

/// Top-level declarations, by namespace.
pub(super) struct Globals<'c, T>(BTreeMap<&'c str, Rc<[T]>>);

impl<'c, T> Globals<'c, T> {
    pub(super) fn new(all: impl Iterator<Item = (&'c str, T)>) -> Self {
        let mut lists: BTreeMap<_, Vec<_>> = BTreeMap::new();
        all.for_each(|(namespace, global)| lists.entry(namespace).or_default().push(global));
        Self(lists.into_iter().map(|(namespace, list)| (namespace, list.into())).collect())
    }

    /// Those in the namespaces of `wildcard`.
    pub(super) fn matching(&self, wildcard: &Wildcard) -> Vec<(&'c str, Rc<[T]>)> {
        let names = &wildcard.names;
        let listed = names.listed_namespaces().iter();
        let entries: Vec<_> = match names.holds_others() {
            true => self.0.iter().filter(|entry| names.holds_namespace(entry.0)).collect(),
            false => listed.filter_map(|it| self.0.get_key_value(&**it)).collect(),
        };
        entries.into_iter().map(|(&namespace, list)| (namespace, list.clone())).collect()
    }
}

/// How the wildcards of a content model are written if they yield to its elements.
///
/// An element wins only over the wildcards of its own state. In `(any*, b?, other*)`, a first child
/// can lead to two states, and that of `other` would let a faulty `b` pass. So wildcards are split
/// into parts that are equal or disjoint, and the subset construction then makes one state of the two.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Yielding<'c> {
    /// The namespaces that are parts of their own.
    namespaces: Rc<BTreeSet<&'c str>>,
}

/// Whether a wildcard shares the choice for a namespace with these `declarations`.
pub(super) fn is_shared<T>(wildcard: &Wildcard, namespace: &str, declarations: &[T]) -> bool {
    declarations.len() > WIDE && wildcard.names != NameSet::namespace(namespace)
}

impl<'c> Translator<'c> {
    /// One element that `wildcard` matches. If it `yields`, it loses to any element particle that
    /// could match the same child.
    pub(super) fn wildcard(
        &mut self,
        wildcard: &Wildcard,
        yields: bool,
        at: &Node,
    ) -> Result<ExprId> {
        if wildcard.process == Process::Skip {
            let skipped = self.skipped(yields);
            return Ok(self.hedge.exprs.element(wildcard.names.clone(), skipped));
        }
        let key = (wildcard.clone(), yields);
        if let Some(&known) = self.wildcards.get(&key) {
            return Ok(known);
        }
        let (mut parts, mut declared, mut others) =
            (Vec::new(), Vec::new(), wildcard.names.clone());
        for (namespace, globals) in self.global_elements.matching(wildcard) {
            if is_shared(wildcard, namespace, &globals) {
                self.meter.items(1 + others.listed_namespaces().len(), at)?;
                let part = Wildcard { names: NameSet::namespace(namespace), ..*wildcard };
                parts.push(self.wildcard(&part, yields, at)?);
                others = others.difference(&part.names);
            } else {
                self.meter.items(globals.len(), at)?;
                parts.extend(globals.iter().map(|&id| self.element(id, yields)));
                declared.extend(globals.iter().map(|&id| self.components[id].name.clone()));
            }
        }
        let needs_type = wildcard.process == Process::Strict;
        let any = Variant::plain(TypeRef::ANY);
        let undeclared = self.state(Variant { nil: Nil::Ignored, needs_type, yields, ..any });
        let others = others.difference(&declared.into_iter().collect());
        parts.push(self.hedge.exprs.element(others, undeclared));
        let expr = self.hedge.exprs.choice(parts);
        self.wildcards.insert(key, expr);
        Ok(expr)
    }

    /// One element that `wildcard` matches, unless an element particle does.
    pub(super) fn yielding_wildcard(
        &mut self,
        wildcard: &Wildcard,
        Yielding { namespaces }: &Yielding<'c>,
        at: &Node,
    ) -> Result<ExprId> {
        self.meter.items(namespaces.len() / 8, at)?;
        let (mut parts, mut rest) = (Vec::new(), wildcard.clone());
        for namespace in namespaces.iter().filter(|it| wildcard.names.holds_namespace(it)) {
            self.meter.items(1 + rest.names.listed_namespaces().len() / 8, at)?;
            let part = Wildcard { names: NameSet::namespace(namespace), ..*wildcard };
            parts.push(self.wildcard(&part, true, at)?);
            rest.names = rest.names.difference(&part.names);
        }
        parts.push(self.wildcard(&rest, true, at)?);
        Ok(self.hedge.exprs.choice(parts))
    }

    /// The state in which anything goes, `xsi:` attributes too.
    fn skipped(&mut self, yields: bool) -> TypeId {
        if let Some(known) = self.skipped[usize::from(yields)] {
            return known;
        }
        let state = self.hedge.declare("a skipped element".into());
        let exprs = &mut self.hedge.exprs;
        let attribute = exprs.attribute(NameSet::any(), UNTYPED);
        let child = exprs.element(NameSet::any(), state);
        let children = exprs.repeat(child, 0, UNBOUNDED);
        let skipped = &mut self.hedge.types[state.0 as usize];
        *skipped = ElementType {
            attributes: exprs.repeat(attribute, 0, UNBOUNDED),
            content: exprs.interleave([ExprId::TEXT, children]),
            yields,
            ..skipped.clone()
        };
        *self.skipped[usize::from(yields)].insert(state)
    }

    /// How the wildcards of `model` yield, if one matches a name that an element particle does.
    pub(super) fn yielding(&mut self, model: &'c Particle<'c>) -> Result<Option<Yielding<'c>>> {
        let (mut elements, mut wildcards) = (Vec::new(), Vec::new());
        let (mut stack, mut seen) = (vec![model], HashSet::new());
        while let Some(particle) = stack.pop() {
            match &particle.term {
                Term::Element(element) => elements.push(*element),
                Term::Wildcard(wildcard) => wildcards.push(&wildcard.names),
                Term::Group(group) if seen.insert(Rc::as_ptr(group)) => {
                    self.meter.items(1 + group.particles.len() / 8, model.node)?;
                    stack.extend(&group.particles);
                }
                Term::Group(_) => {}
            }
        }
        let mut namespaces = HashSet::new();
        for element in elements.into_iter().filter(|_| !wildcards.is_empty()) {
            namespaces.extend(self.namespaces_of(element).iter().copied());
        }
        self.meter.items(namespaces.len() * wildcards.len(), model.node)?;
        if !namespaces.iter().any(|it| wildcards.iter().any(|names| names.holds_namespace(it))) {
            return Ok(None);
        }
        let are_equal = wildcards.windows(2).all(|pair| pair[0] == pair[1]);
        let listed =
            wildcards.into_iter().filter(|_| !are_equal).flat_map(NameSet::listed_namespaces);
        let listed = Vec::from_iter(listed.map(|namespace| &**namespace));
        self.meter.items(listed.len(), model.node)?;
        Ok(Some(Yielding { namespaces: Rc::new(listed.into_iter().collect()) }))
    }

    /// The namespaces of `head` and of its substitutes.
    fn namespaces_of(&mut self, head: ElementRef) -> &HashSet<&'c str> {
        let components = self.components;
        self.namespaces.entry(head).or_insert_with(|| {
            components.with_substitutes(head).map(|id| &*components[id].name.namespace).collect()
        })
    }
}
