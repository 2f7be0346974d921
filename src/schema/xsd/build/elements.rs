//! Element declarations and their substitution groups (§3.3).
//!
//! Substitution is transitive, so each element is listed under every head above it that does not
//! block it. If `c` names `b` as its head and `b` names `a`, then `a` has the substitutes `b` and
//! `c`. An element with no type takes that of its head, so types are settled only once all
//! declarations are built.

use alloc::{format, vec::Vec};
use core::iter::successors;

use super::{Builder, State, check_depth, circular, reference_of, value_constraint};
use crate::schema::xsd::components::{Element, ElementRef, Methods, TypeRef};
use crate::schema::xsd::symbols::{Representation, Space};
use crate::schema::xsd::{MAX_DEPTH, Result};

/// What an element with `ref` leaves to the declaration.
const DECLARING: &[&str] = &["name", "type", "nillable", "default", "fixed", "form", "block"];

impl<'a> Builder<'a, '_> {
    pub(super) fn enqueue(&mut self, repr: Representation<'a>, is_global: bool) -> ElementRef {
        self.queue.push((repr, is_global));
        ElementRef(self.queue.len() - 1)
    }

    /// The declaration that an `element` in a model group makes or refers to.
    pub(super) fn local_element(&mut self, repr: Representation<'a>) -> Result<ElementRef> {
        match reference_of(repr.node, "src-element.2", DECLARING)? {
            Some(reference) => self.element_named(repr, reference),
            None => Ok(self.enqueue(repr, false)),
        }
    }

    fn element_named(&mut self, repr: Representation<'a>, reference: &str) -> Result<ElementRef> {
        match self.resolve(Space::Element, repr, reference)? {
            State::Element(element) => Ok(element),
            _ => Err(self.symbols.undefined(Space::Element, repr, reference)),
        }
    }

    /// Builds the declarations in the queue, which grows as their anonymous types are built.
    pub(super) fn queued_elements(&mut self) -> Result<()> {
        let mut own_types = Vec::new();
        while let Some(&(repr, is_global)) = self.queue.get(own_types.len()) {
            own_types.push(self.given_type(repr, "type", "src-element.3")?);
            let element = self.element(repr, is_global)?;
            self.out.elements.push(element);
        }
        let all = (0..own_types.len()).map(ElementRef);
        for element in all.clone() {
            let inherited = self.heads(element)?.iter().find_map(|head| own_types[head.0]);
            let of = own_types[element.0].or(inherited).unwrap_or(TypeRef::ANY);
            self.out.elements[element.0].of = of;
            self.check_usable(of, self.out[element].node)?;
            self.out.elements[element.0].value =
                self.checked_value(self.out[element].value, of, "e-props-correct")?;
        }
        all.into_iter().try_for_each(|element| self.affiliate(element))
    }

    /// The declaration at `repr`, but for its type and its substitutes.
    fn element(&mut self, repr: Representation<'a>, is_global: bool) -> Result<Element<'a>> {
        let node = repr.node;
        let head = node.get("substitutionGroup").map(|head| self.element_named(repr, head));
        let first = self.identities.len() as u32;
        self.identities.extend(repr.all(&["unique", "key", "keyref"]));
        let derivations = Methods::EXTENSION | Methods::RESTRICTION;
        let blockable = derivations | Methods::SUBSTITUTION;
        Ok(Element {
            node,
            name: if is_global { repr.name() } else { repr.local_name("elementFormDefault") },
            is_global,
            of: TypeRef::ANY,
            value: value_constraint(node, "src-element.1")?,
            is_nillable: node.flag("nillable").unwrap_or(false),
            is_abstract: node.flag("abstract").unwrap_or(false),
            blocks: Methods::parse(repr.inherited("block", "blockDefault"), blockable),
            finals: Methods::parse(repr.inherited("final", "finalDefault"), derivations),
            head: head.transpose()?,
            substitutes: Vec::new(),
            constraints: (first..self.identities.len() as u32).collect(),
        })
    }

    /// The head of `element`, the head of that, and so on.
    fn heads(&self, element: ElementRef) -> Result<Vec<ElementRef>> {
        let chain = successors(self.out[element].head, |&head| self.out[head].head);
        let heads: Vec<_> = chain.take(MAX_DEPTH + 1).collect();
        if let [earlier @ .., last] = &heads[..]
            && earlier.contains(last)
        {
            return Err(circular(self.out[*last].node));
        }
        check_depth(heads.len(), self.out[element].node)?;
        Ok(heads)
    }

    /// Puts `member` in the substitution group of each head that admits it.
    fn affiliate(&mut self, member: ElementRef) -> Result<()> {
        let Element { node, of, head: Some(head), is_abstract, .. } = self.out[member] else {
            return Ok(());
        };
        let head = &self.out[head];
        if !self.out.derives(of, head.of, head.finals) {
            let is_final = self.out.derives(of, head.of, Methods::NONE);
            let how = if is_final { " by a method that its `final` allows" } else { "" };
            let message =
                format!("the type must derive from that of the head `{}`{how}", head.name);
            let fault = || node.fault("e-props-correct.4", message).at(head.node.place());
            // Xerces takes a head of `anySimpleType` as if it had no type.
            if is_final || head.of != TypeRef::ANY_SIMPLE {
                return Err(fault());
            }
            self.warnings.tolerate(fault)?;
        }
        for head in self.heads(member)? {
            self.meter.items(1 + self.out[of].depth, node)?;
            if !is_abstract && self.out.can_substitute(member, head) {
                self.out.elements[head.0].substitutes.push(member);
            }
        }
        Ok(())
    }
}
