//! Element Declarations Consistent (§3.8.6): in one content model, one name has one type.
//!
//! `(a: int, b, a: string)` breaks it. One walk over the model fills a table of names. The table
//! also counts the particles for each name, so that the check for ambiguity can ignore every name
//! that only one particle matches.

use alloc::{collections::BTreeMap, format, rc::Rc, vec, vec::Vec};

use hashbrown::HashMap;

use super::wide::{TermId, Wide, WideTerms, id_of};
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
    /// For each wide term, the declarations that stand for it in this model.
    representatives: HashMap<TermId, Vec<&'c Element<'c>>>,
}

impl<'c> Leaves<'c> {
    /// The leaves of `model`. With `wide_terms`, the names of those that meet nothing are left out.
    pub(super) fn of(
        components: &'c Components<'c>,
        model: &'c Particle<'c>,
        mut wide_terms: Option<&mut WideTerms<'c>>,
        meter: &mut Meter,
    ) -> Result<Self> {
        let mut leaves = Self::default();
        let (mut stack, mut wide) = (vec![model], Vec::new());
        while let Some(particle) = stack.pop() {
            meter.items(1, model.node)?;
            if let Some(terms) = &mut wide_terms
                && let Some(term) = terms.get(components, particle, meter)?
            {
                wide.push((particle, term));
                continue;
            }
            let element = match &particle.term {
                Term::Element(element) => *element,
                Term::Wildcard(wildcard) => {
                    meter.items(wildcard.names.listed_namespaces().len(), model.node)?;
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
            components
                .with_substitutes(element)
                .for_each(|id| leaves.add(particle, &components[id]));
        }
        if let Some(terms) = wide_terms {
            leaves.add_wide(&wide, terms, meter)?;
        }
        Ok(leaves)
    }

    fn add(&mut self, particle: &'c Particle<'c>, element: &'c Element<'c>) {
        let (first, count) = self.names.entry(&element.name).or_insert((element, 0));
        *count += 1;
        if first.of != element.of {
            self.clash.get_or_insert((particle.node, first));
        }
    }

    /// Adds the particles with `wide` terms, once all others are there.
    fn add_wide(
        &mut self,
        wide: &[(&'c Particle<'c>, Rc<Wide<'c>>)],
        terms: &mut WideTerms<'c>,
        meter: &mut Meter,
    ) -> Result<()> {
        let mut representatives = HashMap::new();
        for (particle, term) in wide {
            if representatives.contains_key(&term.id) {
                continue;
            }
            meter.items((self.names.len() + wide.len()) / 4, particle.node)?;
            let mut names = Vec::from_iter(self.names.keys().copied());
            names.extend(term.samples.iter().map(|sample| &sample.name));
            for (_, other) in wide.iter().filter(|(_, other)| other.id != term.id) {
                names.extend(terms.common_name([term, other], particle, meter)?);
            }
            let found = names.into_iter().filter_map(|name| Some((name, *term.by_name.get(name)?)));
            representatives
                .insert(term.id, Vec::from_iter(BTreeMap::from_iter(found).into_values()));
        }
        for (particle, term) in wide {
            meter.items(representatives[&term.id].len(), particle.node)?;
            representatives[&term.id].iter().for_each(|element| self.add(particle, element));
        }
        self.representatives = representatives;
        Ok(())
    }

    /// The declarations that stand for `term`, if it is wide.
    pub(super) fn representatives(
        &self,
        components: &Components<'_>,
        term: &Term<'_>,
    ) -> Option<&[&'c Element<'c>]> {
        self.representatives.get(&id_of(components, term)).map(Vec::as_slice)
    }

    /// Reports a name with two types. Each particle can still have its own.
    pub(super) fn check(&self, warnings: &Warnings) -> Result<()> {
        let Some((node, first)) = self.clash else { return Ok(()) };
        warnings.tolerate(|| {
            let message = format!("`{}` has two different types in one content model", first.name);
            node.fault("cos-element-consistent", message).at(first.node.place())
        })
    }

    /// Whether two particles may match one name. In most models none do.
    pub(super) fn has_contest(&self) -> bool {
        !self.wildcards.is_empty() || self.names.values().any(|&(_, count)| count > 1)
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
