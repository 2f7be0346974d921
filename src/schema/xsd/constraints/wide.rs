//! Terms that match one element of many names: a large substitution group, or a large plain choice.
//!
//! Many content models can refer to one such term, and none should pay for all of its names. Only
//! a name that another particle matches too can break a constraint. So in each model a few
//! declarations stand for the rest: those that its other particles name, one for each other wide
//! term that overlaps, and one for each namespace, which is all that a wildcard looks at.
//!
//! If `h` has a thousand substitutes in one namespace and `m` is among them, then `(h?, m)` is
//! checked as if `h` matched only `m` and one name for the namespace.

use alloc::{rc::Rc, vec::Vec};

use hashbrown::{HashMap, HashSet};

use crate::automata::Meter;
use crate::automata::hedge::{QName, WIDE};
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{Components, Compositor, Element, Particle, Term};

/// The address of a term's declaration or group.
pub(super) type TermId = *const ();

/// The identity of `term`.
pub(super) fn id_of(components: &Components<'_>, term: &Term<'_>) -> TermId {
    match term {
        Term::Element(element) => (&raw const components[*element]).cast(),
        Term::Wildcard(wildcard) => Rc::as_ptr(wildcard).cast(),
        Term::Group(group) => Rc::as_ptr(group).cast(),
    }
}

/// The declarations that a wide term matches, whose names all differ.
pub(super) struct Wide<'c> {
    pub id: TermId,
    pub by_name: HashMap<&'c QName, &'c Element<'c>>,
    /// One for each namespace.
    pub samples: Vec<&'c Element<'c>>,
}

/// The wide terms that were met so far.
#[derive(Default)]
pub(super) struct WideTerms<'c> {
    terms: HashMap<TermId, Option<Rc<Wide<'c>>>>,
    common: HashMap<[TermId; 2], Option<&'c QName>>,
}

impl<'c> WideTerms<'c> {
    /// The term of `particle`, if it is wide.
    pub(super) fn get(
        &mut self,
        components: &'c Components<'c>,
        particle: &'c Particle<'c>,
        meter: &mut Meter,
    ) -> Result<Option<Rc<Wide<'c>>>> {
        let parts = match &particle.term {
            Term::Element(head) if components[*head].substitutes.len() > WIDE => None,
            Term::Group(group)
                if group.compositor == Compositor::Choice && group.particles.len() > WIDE =>
            {
                Some(&group.particles)
            }
            _ => return Ok(None),
        };
        let id = id_of(components, &particle.term);
        if let Some(known) = self.terms.get(&id) {
            return Ok(known.clone());
        }
        let (mut wide, mut namespaces) =
            (Wide { id, by_name: HashMap::new(), samples: Vec::new() }, HashSet::new());
        for part in parts.map_or(core::slice::from_ref(particle), Vec::as_slice) {
            let is_once = parts.is_none() || (part.min, part.max) == (1, 1);
            let (&Term::Element(head), true) = (&part.term, is_once) else {
                return Ok(self.terms.entry(id).or_default().clone());
            };
            meter.items(1 + components[head].substitutes.len(), part.node)?;
            for element in components.with_substitutes(head).map(|it| &components[it]) {
                if wide.by_name.insert(&element.name, element).is_some() {
                    return Ok(self.terms.entry(id).or_default().clone());
                }
                wide.samples.extend(namespaces.insert(&element.name.namespace).then_some(element));
            }
        }
        Ok(self.terms.entry(id).or_insert(Some(Rc::new(wide))).clone())
    }

    /// A name that both match, and one that they give different types if there is any.
    pub(super) fn common_name(
        &mut self,
        [one, other]: [&Wide<'c>; 2],
        at: &Particle<'_>,
        meter: &mut Meter,
    ) -> Result<Option<&'c QName>> {
        if let Some(&known) = self.common.get(&[one.id, other.id]) {
            return Ok(known);
        }
        let (few, many) =
            if one.by_name.len() < other.by_name.len() { (one, other) } else { (other, one) };
        meter.items(few.by_name.len() / 8, at.node)?;
        let both = few
            .by_name
            .iter()
            .filter_map(|(&name, ours)| Some((ours.of == many.by_name.get(name)?.of, name)));
        Ok(*self.common.entry([one.id, other.id]).or_insert(both.min().map(|(_, name)| name)))
    }
}
