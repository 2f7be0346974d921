//! Particles and model groups (§3.7 to §3.9).

use alloc::{format, rc::Rc, vec::Vec};

use super::{Builder, State, check_depth};
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{Compositor, Group, Particle, Term};
use crate::schema::xsd::node::{HUGE, Node};
use crate::schema::xsd::symbols::{Representation, Space};
use crate::schema::xsd::wildcard::Wildcard;

impl<'a> Builder<'a, '_> {
    /// The particle at `repr`. There is none if it occurs zero times.
    pub(super) fn particle(&mut self, repr: Representation<'a>) -> Result<Option<Particle<'a>>> {
        let node = repr.node;
        let (min, max) = (node.occurs("minOccurs"), node.occurs("maxOccurs"));
        let are_huge = (min, max) == (HUGE, HUGE);
        if min > max || are_huge && node.magnitude("minOccurs") > node.magnitude("maxOccurs") {
            let [min, max] = ["minOccurs", "maxOccurs"].map(|name| node.get(name).unwrap_or("1"));
            let message = format!("`minOccurs` is {min}, above the `maxOccurs` of {max}");
            return Err(node.fault("p-props-correct.2.1", message));
        }
        let term = match node.tag {
            "element" => Term::Element(self.local_element(repr)?),
            "any" => Term::Wildcard(Wildcard::read(repr).into()),
            "group" => Term::Group(self.group_named(repr, node.text("ref"))?),
            _ => Term::Group(self.nested(node, |this| this.model_group(repr))?),
        };
        let particle = Particle { node, min, max, term };
        if particle.is_all() && max > 1 {
            return Err(node.fault("cos-all-limited.1.2", "an `all` group cannot be repeated"));
        }
        Ok((max > 0).then_some(particle))
    }

    fn group_named(&mut self, repr: Representation<'a>, reference: &str) -> Result<Rc<Group<'a>>> {
        match self.resolve(Space::Group, repr, reference)? {
            State::Group(group) => Ok(group),
            _ => Err(self.symbols.undefined(Space::Group, repr, reference)),
        }
    }

    pub(super) fn group_definition(&mut self, repr: Representation<'a>) -> Result<Rc<Group<'a>>> {
        let group = self.model_group(repr.inner())?;
        self.out.groups.push(Particle::once(repr.node, group.clone()));
        Ok(group)
    }

    fn model_group(&mut self, repr: Representation<'a>) -> Result<Rc<Group<'a>>> {
        let compositor = match repr.node.tag {
            "all" => Compositor::All,
            "choice" => Compositor::Choice,
            _ => Compositor::Sequence,
        };
        let mut particles = Vec::new();
        for node in &repr.node.children {
            particles.extend(self.particle(Representation { node, ..repr })?);
        }
        group(repr.node, compositor, particles)
    }
}

/// A model group, if `particles` may stand in one.
pub(super) fn group<'a>(
    at: &Node,
    compositor: Compositor,
    particles: Vec<Particle<'a>>,
) -> Result<Rc<Group<'a>>> {
    if let Some(all) = particles.iter().find(|particle| particle.is_all()) {
        let message = "an `all` group must be the whole content of a type, extensions included";
        return Err(at.fault("cos-all-limited.1.2", message).at(all.node.place()));
    }
    let group = Group::new(compositor, particles);
    check_depth(group.depth, at)?;
    Ok(group.into())
}
