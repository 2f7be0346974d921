//! The sets of old shapes that the new shapes stand for.

use alloc::{vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::Result;
use crate::{
    automata::{Meter, Pool},
    shape::{Encoding, Form, Model, Scalar, Shape, ShapeId, Shapes},
};

/// What tells the parts of a `OneOf` apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Null,
    Bool,
    Number,
    Text,
    Bytes,
    /// A map, or anything in XML.
    Record,
    Array,
    Tag(u64),
    Obstacle,
}

/// Old shapes, none a `OneOf`, by their kinds.
pub(super) type Groups = Vec<(Kind, Vec<ShapeId>)>;

/// Each set has the number of the new shape that stands for it.
pub(super) struct Sets {
    /// The old shapes, and the three below.
    pub old: Shapes,
    pub empty: ShapeId,
    /// The obstacle of a text beside elements.
    pub mixed: ShapeId,
    /// The obstacle of an element with several defaults.
    pub undecided: ShapeId,
    /// Each set in the order in which the schema has its parts.
    sets: Vec<Vec<ShapeId>>,
    /// The keys are sorted.
    numbers: HashMap<Vec<ShapeId>, ShapeId>,
}

impl Sets {
    pub(super) fn new(mut old: Shapes) -> Self {
        let empty = old.add(Form::Scalar(Scalar::Null));
        let mixed = old.add(Form::Obstacle("it may hold text or elements".into()));
        let undecided = old.add(Form::Obstacle("its name does not decide its default".into()));
        Self { old, empty, mixed, undecided, sets: Vec::new(), numbers: HashMap::new() }
    }

    /// The old shapes that a new one stands for.
    pub(super) fn get(&self, id: ShapeId) -> Option<&[ShapeId]> {
        self.sets.get(id.0 as usize).map(Vec::as_slice)
    }

    /// The new shape for these old ones.
    pub(super) fn of(&mut self, parts: &[ShapeId], meter: &mut Meter) -> Result<ShapeId> {
        let parts = self.expand(parts, |shape| !shape.is_labelled(), meter)?;
        let mut sorted = parts.clone();
        sorted.sort_unstable();
        let next = ShapeId(self.sets.len() as u32);
        let id = *self.numbers.entry(sorted).or_insert(next);
        if id == next {
            meter.hold(96 + 2 * size_of_val(&parts[..]))?;
            self.sets.push(parts);
        }
        Ok(id)
    }

    /// The distinct shapes that are left when each `OneOf` that `opens` is replaced by its parts.
    pub(super) fn expand(
        &self,
        shapes: &[ShapeId],
        opens: impl Fn(&Shape) -> bool,
        meter: &mut Meter,
    ) -> Result<Vec<ShapeId>> {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        let mut stack: Vec<_> = shapes.iter().rev().copied().collect();
        while let Some(id) = stack.pop() {
            meter.work(32)?;
            match &self.old[id].form {
                _ if !seen.insert(id) => {}
                Form::OneOf(parts) if opens(&self.old[id]) => stack.extend(parts.iter().rev()),
                _ => found.push(id),
            }
        }
        Ok(found)
    }

    /// What these old shapes may be. If that may be an obstacle, it is that alone.
    pub(super) fn by_kind(&self, parts: &[ShapeId], meter: &mut Meter) -> Result<Groups> {
        let (mut kinds, mut groups) = (Pool::default(), Groups::new());
        for leaf in self.expand(parts, |_| true, meter)? {
            let kind = self.kind(&self.old[leaf].form);
            if kind == Kind::Obstacle {
                return Ok(vec![(kind, vec![leaf])]);
            }
            match groups.get_mut(kinds.intern(kind) as usize) {
                Some((_, leaves)) => leaves.push(leaf),
                None => groups.push((kind, vec![leaf])),
            }
        }
        Ok(groups)
    }

    /// The same for a new shape.
    pub(super) fn kinds(&self, id: ShapeId, meter: &mut Meter) -> Result<Groups> {
        self.by_kind(&self.sets[id.0 as usize], meter)
    }

    fn kind(&self, form: &Form) -> Kind {
        match form {
            Form::Obstacle(_) | Form::OneOf(_) => Kind::Obstacle,
            _ if self.old.model != Model::Items => Kind::Record,
            Form::Record(_) => Kind::Record,
            Form::Array(_) => Kind::Array,
            Form::Tag(number, _) => Kind::Tag(*number),
            Form::Scalar(Scalar::Null) => Kind::Null,
            Form::Scalar(Scalar::Bool) => Kind::Bool,
            Form::Scalar(Scalar::Integer { .. } | Scalar::Float { .. }) => Kind::Number,
            Form::Scalar(Scalar::Bytes { encoding: Encoding::Raw, .. }) => Kind::Bytes,
            Form::Scalar(_) | Form::Words { .. } => Kind::Text,
        }
    }
}
