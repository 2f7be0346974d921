//! Element Declarations Consistent (§3.8.6): in one content model, one name has one type.

use alloc::{format, vec, vec::Vec};

use hashbrown::HashMap;

use crate::automata::Meter;
use crate::automata::hedge::{NameSet, QName};
use crate::schema::Warnings;
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{Components, Element, Particle, Term};
use crate::schema::xsd::node::Node;

/// What a content model's particles can match, as far as they could compete for an element.
#[derive(Default)]
pub(super) struct Leaves<'c> {
    /// For each name, a declaration of it and the number of particles that match it.
    names: HashMap<&'c QName, (&'c Element<'c>, usize)>,
    wildcards: Vec<&'c NameSet>,
    /// The greatest weight of a wildcard.
    heaviest: usize,
    /// The first particle that gives a name another type, and the earlier declaration.
    clash: Option<(&'c Node, &'c Element<'c>)>,
}

impl<'c> Leaves<'c> {
    pub(super) fn of(
        components: &'c Components<'c>,
        model: &'c Particle<'c>,
        meter: &mut Meter,
    ) -> Result<Self> {
        let mut leaves = Self::default();
        let mut stack = vec![model];
        while let Some(particle) = stack.pop() {
            meter.items(1, model.node)?;
            let element = match &particle.term {
                Term::Element(element) => *element,
                Term::Wildcard(wildcard) => {
                    meter.items(wildcard.names.odd_namespaces().len(), model.node)?;
                    leaves.wildcards.push(&wildcard.names);
                    leaves.heaviest = leaves.heaviest.max(wildcard.weight());
                    continue;
                }
                Term::Group(group) => {
                    stack.extend(group.particles.iter().rev());
                    continue;
                }
            };
            meter.items(components[element].substitutes.len(), model.node)?;
            for element in components.with_substitutes(element).map(|id| &components[id]) {
                let (first, count) = leaves.names.entry(&element.name).or_insert((element, 0));
                *count += 1;
                if first.of != element.of {
                    leaves.clash.get_or_insert((particle.node, first));
                }
            }
        }
        Ok(leaves)
    }

    /// Reports a name with two types. Each particle can still have its own.
    pub(super) fn check(&self, warnings: &Warnings) -> Result<()> {
        let Some((node, first)) = self.clash else { return Ok(()) };
        warnings.tolerate(|| {
            let message = format!("`{}` has two different types in one content model", first.name);
            node.fault("cos-element-consistent", message).at(first.node.place())
        })
    }

    /// Whether more than one particle can match `name`.
    pub(super) fn is_contested(&self, name: &QName) -> bool {
        self.names.get(name).is_some_and(|&(_, count)| count > 1) || self.has_wildcard_for(name)
    }

    pub(super) fn has_wildcard_for(&self, name: &QName) -> bool {
        self.wildcards.iter().any(|names| names.contains(name))
    }

    /// A declaration of `name`.
    pub(super) fn get(&self, name: &QName) -> Option<&'c Element<'c>> {
        self.names.get(name).map(|&(element, _)| element)
    }

    /// A declaration of each name, in no order.
    pub(super) fn elements(&self) -> impl ExactSizeIterator<Item = &'c Element<'c>> {
        self.names.values().map(|&(element, _)| element)
    }

    pub(super) fn heaviest(&self) -> usize {
        self.heaviest
    }

    pub(super) fn wildcard_count(&self) -> usize {
        self.wildcards.len()
    }
}
