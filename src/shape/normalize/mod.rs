//! The normal form of shapes, in which a member's key and an item's kind decide its type.
//!
//! - A [`OneOf`](Form::OneOf) has at least two parts. None is a `OneOf`, and no two admit one kind of
//!   item. XML has none.
//! - In a record, and among the roots, each key occurs in one member.
//! - No repeat is of a repeat, or has the bounds `0..=0` or `1..=1`. No branch of a choice is
//!   optional: the choice is. Particles are nested less than a hundred deep.
//!
//! This is a subset construction: each new shape stands for a set of old ones, so recursive shapes
//! are united like any others.
//!
//! ```text
//! OneOf[{a: 0..=9, b: Bool}, {a: 5..=20}, Null]      OneOf[{a: 0..=20, b: Bool?}, Null]
//! ```
//!
//! The sets can be exponentially many, but real schemas have about one for each shape. The result
//! may hold shapes and particles that no root leads to.

mod keys;
mod names;
mod particles;
mod scalars;
mod sets;
#[cfg(test)]
mod tests;

use alloc::{string::String, vec::Vec};

use self::{
    particles::Particles,
    sets::{Kind, Sets},
};
use super::{Form, Key, Member, Model, Occurs, Particle, ParticleId, Shape, ShapeId, Shapes};
use crate::automata::{Budget, Meter, OverBudget};

type Result<T> = core::result::Result<T, OverBudget>;

impl Shapes {
    /// Shapes in normal form that admit all that these do.
    pub(crate) fn normalized(&self, budget: Budget) -> Result<Self> {
        let mut normalizer = Normalizer {
            sets: Sets::new(self.clone()),
            particles: Particles::new(self.particles.len()),
            meter: Meter::new("uniting the schema's types", budget),
        };
        let roots = normalizer.roots(&self.roots)?;
        let (mut shapes, mut namesakes) = (Vec::new(), Vec::new());
        while let Some(parts) = normalizer.sets.get(ShapeId(shapes.len() as u32)) {
            let parts = parts.to_vec();
            namesakes.push(normalizer.namesakes(&parts)?);
            shapes.push(normalizer.shape(&parts)?);
        }
        let particles = normalizer.particles.to_vec();
        let mut normal = Self { model: self.model, shapes, particles, roots };
        normal.inherit_names(&namesakes, &mut normalizer.meter)?;
        Ok(normal)
    }
}

/// The construction's state.
struct Normalizer {
    sets: Sets,
    particles: Particles,
    meter: Meter,
}

impl Normalizer {
    fn roots(&mut self, roots: &[Member]) -> Result<Vec<Member>> {
        let mut members = Vec::new();
        for root in roots {
            let shape = self.sets.of(&[root.shape], &mut self.meter)?;
            members.push(self.add(Particle::Member(Member { shape, ..root.clone() }))?);
        }
        let counts = self.count(&members, false)?;
        counts.iter().map(|count| self.unite_members(count)).collect()
    }

    /// The shape that stands for a set.
    fn shape(&mut self, parts: &[ShapeId]) -> Result<Shape> {
        let groups = self.sets.by_kind(parts, &mut self.meter)?;
        let form = match &groups[..] {
            [] => Form::Obstacle("no value is valid for it".into()),
            [(kind, leaves)] => self.unite(*kind, leaves)?,
            _ => {
                let parts = groups.iter().map(|(_, leaves)| self.sets.of(leaves, &mut self.meter));
                Form::OneOf(parts.collect::<Result<_>>()?)
            }
        };
        let (name, doc) = match *parts {
            [only] => (self.sets.old[only].name.clone(), self.sets.old[only].doc.clone()),
            _ => (String::new(), String::new()),
        };
        self.meter.hold(size_of::<Shape>() + name.len() + doc.len())?;
        Ok(Shape { name, doc, form })
    }

    /// Unites old shapes of one kind.
    fn unite(&mut self, kind: Kind, leaves: &[ShapeId]) -> Result<Form> {
        let (mut particles, mut inner, mut scalars) = (Vec::new(), Vec::new(), Vec::new());
        for &leaf in leaves {
            match self.sets.old[leaf].form {
                Form::Record(particle) | Form::Array(particle) => particles.push(particle),
                Form::Tag(_, shape) => inner.push(shape),
                _ => scalars.push(leaf),
            }
        }
        let particles = particles.into_iter().map(|particle| self.particle(particle));
        let particles = particles.collect::<Result<Vec<_>>>()?;
        Ok(match kind {
            Kind::Obstacle => self.sets.old[leaves[0]].form.clone(),
            Kind::Tag(number) => Form::Tag(number, self.sets.of(&inner, &mut self.meter)?),
            Kind::Array => Form::Array(self.merged_choice("", &particles)?),
            _ if particles.is_empty() => self.unite_values(&scalars)?,
            _ => Form::Record(self.unite_elements(particles, &scalars)?),
        })
    }

    /// Unites records, and in XML the scalars that the same element may be.
    fn unite_elements(
        &mut self,
        mut records: Vec<ParticleId>,
        scalars: &[ShapeId],
    ) -> Result<ParticleId> {
        for &scalar in scalars {
            let is_empty = self.sets.old[scalar].form == self.sets.old[self.sets.empty].form;
            records.push(if is_empty { self.sequence(&[])? } else { self.text(scalar)? });
        }
        let record = self.unite_records(&records)?;
        let members = self.members(record)?;
        let mut keys = members.iter().map(|&(member, _)| &self.member(member).key);
        let text = keys.clone().position(|key| *key == Key::Text);
        let Some(text) = text.filter(|_| keys.any(|key| matches!(key, Key::Element { .. }))) else {
            return Ok(record);
        };
        let text = members[text].0;
        let shape = self.member(text).shape;
        if let [(Kind::Obstacle, _)] = self.sets.kinds(shape, &mut self.meter)?[..] {
            return Ok(record);
        }
        let key = self.key(text);
        let rest = self.erase(record, &|it| it == key)?;
        let text = self.text(self.sets.mixed)?;
        let text = self.repeat(text, Occurs::OPTIONAL)?;
        self.interleave(&[rest, text])
    }

    /// The member for an element's text, which has an old shape.
    fn text(&mut self, shape: ShapeId) -> Result<ParticleId> {
        let shape = self.sets.of(&[shape], &mut self.meter)?;
        let (name, doc) = (String::new(), String::new());
        self.add(Particle::Member(Member { key: Key::Text, name, doc, shape, default: None }))
    }

    fn is_xml(&self) -> bool {
        self.sets.old.model != Model::Items
    }
}
