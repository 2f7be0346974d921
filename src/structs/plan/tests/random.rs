//! Random shapes, not in normal form, and random documents that they admit.
//!
//! Each value of a document is a positive number that no other has. Constants and defaults are
//! negative. Keys begin with `k`, and the names of items with `i`.

use alloc::{
    boxed::Box,
    format,
    string::{String, ToString},
    vec,
    vec::Vec,
};

use fastrand::Rng;

use crate::shape::{
    Encoding, Form, Key, Member, Model, Occurs, Particle, ParticleId, Scalar, ShapeId, Shapes,
    Space,
};

pub(super) fn shapes(rng: &mut Rng, model: Model) -> Shapes {
    let mut maker = Maker { rng, shapes: Shapes { model, ..Shapes::default() } };
    let root = match model {
        Model::Items => Member { key: Key::Position, ..element("r", maker.shape(3)) },
        _ => element("r", maker.record(3)),
    };
    Shapes { roots: vec![root], ..maker.shapes }
}

pub(super) fn element(name: &str, shape: ShapeId) -> Member {
    let key = Key::Element { namespace: String::new(), local: name.into() };
    Member { key, name: name.into(), doc: String::new(), shape, default: None }
}

struct Maker<'r> {
    rng: &'r mut Rng,
    shapes: Shapes,
}

fn integer(min: i128, max: i128) -> Form {
    Form::Scalar(Scalar::Integer { min: Some(min), max: Some(max), constants: Vec::new() })
}

impl Maker<'_> {
    fn shape(&mut self, depth: u32) -> ShapeId {
        let is_xml = self.shapes.model != Model::Items;
        let form = match self.rng.u8(if depth == 0 { 0..6 } else { 0..16 }) {
            0..=2 => integer(-9, 1 << 20),
            3 => Form::Scalar(Scalar::Text { max_bytes: Some(8), space: Space::Collapse }),
            4 => Form::Scalar(Scalar::Null),
            5 => {
                let value = self.rng.i128(-3..0);
                integer(value, value)
            }
            6 if is_xml => {
                Form::Words { item: self.shapes.add(integer(0, 1 << 20)), occurs: self.occurs() }
            }
            6 => Form::Scalar(Scalar::Bytes { max_bytes: Some(8), encoding: Encoding::Raw }),
            7 if !is_xml => Form::Tag(self.rng.u64(..2), self.shape(depth - 1)),
            8 | 9 if !is_xml => Form::OneOf((0..3).map(|_| self.shape(depth - 1)).collect()),
            10 | 11 if !is_xml => Form::Array(self.particle(depth - 1, 2, true)),
            12 if !is_xml => {
                let item = self.particle(depth - 1, 0, true);
                let list = Particle::Repeat(item, self.occurs());
                Form::Array(self.shapes.particle(list))
            }
            _ => return self.record(depth),
        };
        self.shapes.add(form)
    }

    fn record(&mut self, depth: u32) -> ShapeId {
        let particle = self.particle(depth - 1, 3, false);
        self.shapes.add(Form::Record(particle))
    }

    fn occurs(&mut self) -> Occurs {
        let min = self.rng.u64(..3) / 2;
        Occurs { min, max: self.rng.choice([None, Some(1), Some(1), Some(2), Some(3)]).unwrap() }
    }

    fn particle(&mut self, depth: u32, groups: u32, is_array: bool) -> ParticleId {
        let parts = |this: &mut Self| {
            (0..this.rng.u8(2..4)).map(|_| this.particle(depth, groups - 1, is_array)).collect()
        };
        let particle = match if groups == 0 { 0 } else { self.rng.u8(..10) } {
            0..=2 => Particle::Member(self.member(depth, is_array)),
            3 if !is_array => Particle::Interleave(parts(self)),
            3 | 4 => Particle::Sequence(parts(self)),
            5 | 6 => Particle::Choice { name: String::new(), parts: parts(self) },
            _ => Particle::Repeat(self.particle(depth, groups - 1, is_array), self.occurs()),
        };
        self.shapes.particle(particle)
    }

    fn member(&mut self, depth: u32, is_array: bool) -> Member {
        let number = self.rng.u8(..27);
        let name = format!("{}{number}", if is_array { 'i' } else { 'k' });
        let (namespace, local) = (String::new(), name.clone());
        let (key, depth) = match self.shapes.model {
            _ if is_array => (Key::Position, depth),
            Model::Items => (Key::Name(local), depth),
            _ if number >= 24 => (Key::Attribute { namespace, local }, 0),
            _ => (Key::Element { namespace, local }, depth),
        };
        let shape = self.shape(depth);
        let has_default =
            !is_array && self.shapes[shape].form == integer(-9, 1 << 20) && self.rng.u8(..4) == 0;
        Member { key, name, doc: String::new(), shape, default: has_default.then(|| "-7".into()) }
    }
}

/// A part of a document.
pub(super) enum Tree<'s> {
    Null,
    Number(i128),
    Text(String),
    Bytes(String),
    Tag(u64, Box<Self>),
    Record(Vec<(&'s Member, Self)>),
    Array(Vec<(&'s Member, Self)>),
}

/// Writes one document.
pub(super) struct Author<'s, 'r> {
    rng: &'r mut Rng,
    shapes: &'s Shapes,
    /// Each value so far, with the keys that lead to it.
    pub values: Vec<(i128, Vec<&'s str>)>,
    /// The names of the members so far that have no value.
    pub markers: Vec<&'s str>,
    keys: Vec<&'s str>,
}

impl<'s, 'r> Author<'s, 'r> {
    pub(super) fn new(rng: &'r mut Rng, shapes: &'s Shapes) -> Self {
        Self { rng, shapes, values: Vec::new(), markers: Vec::new(), keys: Vec::new() }
    }

    fn value(&mut self) -> i128 {
        self.values.push((self.values.len() as i128 + 1, self.keys.clone()));
        self.values.len() as i128
    }

    fn rounds(&mut self, Occurs { min, max }: Occurs) -> u64 {
        self.rng.u64(min..=max.unwrap_or(2))
    }

    /// It fails if a key or an attribute has come twice.
    pub(super) fn tree(&mut self, shape: ShapeId) -> Option<Tree<'s>> {
        Some(match &self.shapes[shape].form {
            Form::Scalar(Scalar::Null) => Tree::Null,
            Form::Scalar(Scalar::Integer { min, max, .. }) if min == max => Tree::Number((*min)?),
            Form::Scalar(Scalar::Integer { .. }) => Tree::Number(self.value()),
            Form::Scalar(Scalar::Bytes { .. }) => Tree::Bytes(self.value().to_string()),
            Form::Scalar(_) | Form::Obstacle(_) => Tree::Text(self.value().to_string()),
            Form::Words { occurs, .. } => Tree::Text(
                (0..self.rounds(*occurs)).map(|_| format!(" {}", self.value())).collect(),
            ),
            Form::Tag(number, content) => Tree::Tag(*number, self.tree(*content)?.into()),
            Form::OneOf(parts) => {
                let part = self.rng.choice(parts)?;
                self.tree(*part)?
            }
            Form::Array(particle) => Tree::Array(self.members(*particle)?),
            Form::Record(particle) => {
                let members = self.members(*particle)?;
                let count = |key: &Key| members.iter().filter(|it| it.0.key == *key).count();
                let is_fine = |key| matches!(key, &Key::Element { .. }) || count(key) == 1;
                members.iter().all(|it| is_fine(&it.0.key)).then_some(())?;
                Tree::Record(members)
            }
        })
    }

    fn members(&mut self, particle: ParticleId) -> Option<Vec<(&'s Member, Tree<'s>)>> {
        let parts = match &self.shapes[particle] {
            Particle::Member(member) => {
                let (depth, count) = (self.keys.len(), self.values.len());
                self.keys.extend((member.key != Key::Position).then_some(&member.name[..]));
                let tree = self.tree(member.shape)?;
                self.keys.truncate(depth);
                self.markers.extend((self.values.len() == count).then_some(&member.name[..]));
                return Some(vec![(member, tree)]);
            }
            Particle::Sequence(parts) => parts.clone(),
            Particle::Interleave(parts) => {
                let mut parts = parts.clone();
                self.rng.shuffle(&mut parts);
                parts
            }
            Particle::Choice { parts, .. } => vec![*self.rng.choice(parts)?],
            Particle::Repeat(part, occurs) => vec![*part; self.rounds(*occurs) as usize],
        };
        let members: Option<Vec<_>> = parts.into_iter().map(|part| self.members(part)).collect();
        Some(members?.into_iter().flatten().collect())
    }
}
