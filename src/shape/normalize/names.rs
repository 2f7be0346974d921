//! Names for united shapes: one that is equal to a part gets that part's name and documentation.

use alloc::{vec, vec::Vec};

use hashbrown::HashSet;

use super::{Normalizer, Result};
use crate::{
    automata::Meter,
    shape::{Form, Particle, ParticleId, Shape, ShapeId, Shapes},
};

impl Normalizer {
    /// The new shapes of those parts of a set that could lend it a name or documentation.
    pub(super) fn namesakes(&mut self, parts: &[ShapeId]) -> Result<Vec<ShapeId>> {
        let mut parts = match *parts {
            [only] => match &self.sets.old[only].form {
                Form::OneOf(inner) => {
                    self.sets.expand(inner, |it| !it.is_labelled(), &mut self.meter)?
                }
                _ => Vec::new(),
            },
            _ => parts.to_vec(),
        };
        parts.retain(|&part| self.sets.old[part].is_labelled());
        parts.iter().map(|&part| self.sets.of(&[part], &mut self.meter)).collect()
    }
}

impl Shape {
    /// Whether it has a name or documentation.
    pub(super) fn is_labelled(&self) -> bool {
        !self.name.is_empty() || !self.doc.is_empty()
    }
}

/// Two things that must be equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pair {
    Shapes(ShapeId, ShapeId),
    Particles(ParticleId, ParticleId),
}

impl Shapes {
    /// Gives each shape what it lacks of the name and the documentation of equal `namesakes`.
    pub(super) fn inherit_names(
        &mut self,
        namesakes: &[Vec<ShapeId>],
        meter: &mut Meter,
    ) -> Result<()> {
        // A namesake is mostly found after its set, and may itself inherit.
        for (index, others) in namesakes.iter().enumerate().rev() {
            for &other in others {
                if self.shapes[index].name.is_empty()
                    && self.are_equal(ShapeId(index as u32), other, meter)?
                {
                    let (name, doc) = (self[other].name.clone(), self[other].doc.clone());
                    meter.hold(name.len() + doc.len())?;
                    let shape = &mut self.shapes[index];
                    shape.name = name;
                    if shape.doc.is_empty() {
                        shape.doc = doc;
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether two shapes differ only in names, documentation and the freedom of their order.
    fn are_equal(&self, a: ShapeId, b: ShapeId, meter: &mut Meter) -> Result<bool> {
        let (mut seen, mut stack) = (HashSet::new(), vec![Pair::Shapes(a, b)]);
        while let Some(pair) = stack.pop() {
            meter.work(16)?;
            meter.afford(size_of::<Pair>() * (2 * seen.len() + stack.len()))?;
            let is_equal = match pair {
                Pair::Shapes(a, b) if a != b && seen.insert(pair) => {
                    if let Form::Scalar(scalar) = &self[a].form {
                        meter.work(scalar.size() / 16)?;
                    }
                    compare_forms(&self[a].form, &self[b].form, &mut stack)
                }
                Pair::Particles(a, b) if a != b && seen.insert(pair) => {
                    meter.work(self[a].parts().len())?;
                    compare_particles(&self[a], &self[b], &mut stack)
                }
                _ => true,
            };
            if !is_equal {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether two forms are equal, if the pairs that it adds to `rest` are.
fn compare_forms(a: &Form, b: &Form, rest: &mut Vec<Pair>) -> bool {
    match (a, b) {
        (Form::Record(a), Form::Record(b)) | (Form::Array(a), Form::Array(b)) => {
            rest.push(Pair::Particles(*a, *b));
            true
        }
        (Form::Words { item: a, occurs }, Form::Words { item: b, occurs: other }) => {
            rest.push(Pair::Shapes(*a, *b));
            occurs == other
        }
        (Form::Tag(number, a), Form::Tag(other, b)) => {
            rest.push(Pair::Shapes(*a, *b));
            number == other
        }
        (Form::OneOf(a), Form::OneOf(b)) => {
            rest.extend(a.iter().zip(b).map(|(&a, &b)| Pair::Shapes(a, b)));
            a.len() == b.len()
        }
        _ => a == b,
    }
}

/// The same for particles.
fn compare_particles(a: &Particle, b: &Particle, rest: &mut Vec<Pair>) -> bool {
    use Particle::{Choice, Interleave, Member, Repeat, Sequence};
    rest.extend(a.parts().iter().zip(b.parts()).map(|(&a, &b)| Pair::Particles(a, b)));
    match (a, b) {
        (Member(a), Member(b)) => {
            rest.push(Pair::Shapes(a.shape, b.shape));
            a.key == b.key && a.default == b.default
        }
        (Repeat(_, occurs), Repeat(_, other)) => occurs == other,
        (Sequence(a) | Interleave(a), Sequence(b) | Interleave(b))
        | (Choice { parts: a, .. }, Choice { parts: b, .. }) => a.len() == b.len(),
        _ => false,
    }
}
