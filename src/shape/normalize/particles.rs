//! Building particles in their simplest form. Equal particles get one number.

use alloc::{string::String, vec, vec::Vec};

use super::{Normalizer, Result};
use crate::{
    automata::Pool,
    shape::{Key, Member, Occurs, Particle, ParticleId},
};

/// A deeper particle is flattened, which bounds all recursion over the new ones.
const MAX_DEPTH: u32 = 64;

/// The number of a [`Key`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct KeyId(u32);

/// The new particles.
pub(super) struct Particles {
    pool: Pool<Particle>,
    facts: Vec<Facts>,
    keys: Pool<Key>,
    /// What each old particle has become.
    normal: Vec<Option<ParticleId>>,
}

#[derive(Clone, Copy)]
struct Facts {
    depth: u32,
    may_be_empty: bool,
    /// That of its first member.
    key: Option<KeyId>,
}

impl Particles {
    pub(super) fn new(old: usize) -> Self {
        let (pool, keys) = Default::default();
        Self { pool, facts: Vec::new(), keys, normal: vec![None; old] }
    }

    pub(super) fn to_vec(&self) -> Vec<Particle> {
        self.pool.to_vec()
    }
}

impl Normalizer {
    /// The normal form of an old particle.
    pub(super) fn particle(&mut self, old: ParticleId) -> Result<ParticleId> {
        let mut stack = vec![old];
        loop {
            if let Some(normal) = self.particles.normal[old.0 as usize] {
                return Ok(normal);
            }
            let top = stack.pop().unwrap_or(old);
            let (parts, normal) = (self.sets.old[top].parts(), &self.particles.normal);
            if normal[top.0 as usize].is_some() {
                continue;
            }
            self.meter.work(1 + parts.len())?;
            match parts.iter().map(|it| normal[it.0 as usize]).collect::<Option<Vec<_>>>() {
                Some(parts) => self.particles.normal[top.0 as usize] = Some(self.join(top, parts)?),
                None => stack.extend([top].iter().chain(parts.iter().rev())),
            }
        }
    }

    /// The same, given the normal forms of its parts.
    fn join(&mut self, old: ParticleId, parts: Vec<ParticleId>) -> Result<ParticleId> {
        let joined = match self.sets.old[old].clone() {
            Particle::Member(member) => {
                let shape = self.sets.of(&[member.shape], &mut self.meter)?;
                if self.sets.kinds(shape, &mut self.meter)?.is_empty() {
                    return self.sequence(&[]);
                }
                self.add(Particle::Member(Member { shape, ..member }))?
            }
            Particle::Sequence(_) => self.merged_sequence(&parts)?,
            Particle::Interleave(_) => self.merged_interleave(&parts)?,
            Particle::Choice { name, .. } => self.merged_choice(&name, &parts)?,
            Particle::Repeat(_, occurs) => self.repeat(parts[0], occurs)?,
        };
        if self.facts(joined).depth > MAX_DEPTH {
            self.flatten(&[joined], true)
        } else {
            Ok(joined)
        }
    }

    /// Adds a particle as it is.
    pub(super) fn add(&mut self, particle: Particle) -> Result<ParticleId> {
        let mut parts = particle.parts().iter().map(|&part| self.facts(part));
        let depth = parts.clone().map(|part| part.depth + 1).max().unwrap_or(0);
        let mut key = parts.clone().find_map(|part| part.key);
        let may_be_empty = match &particle {
            Particle::Member(_) => false,
            Particle::Repeat(_, Occurs { min: 0, .. }) => true,
            Particle::Choice { .. } => parts.any(|part| part.may_be_empty),
            _ => parts.all(|part| part.may_be_empty),
        };
        let mut bytes = 2 * size_of::<Particle>() + size_of_val(particle.parts());
        if let Particle::Member(member) = &particle {
            key = Some(KeyId(self.particles.keys.intern(member.key.clone())));
            bytes += 2 * member.name.len() + member.doc.len();
        }
        self.meter.work(bytes / 4)?;
        let id = self.particles.pool.intern(particle);
        if id as usize == self.particles.facts.len() {
            self.meter.reserve(bytes)?;
            self.particles.facts.push(Facts { depth, may_be_empty, key });
        }
        Ok(ParticleId(id))
    }

    pub(super) fn sequence(&mut self, parts: &[ParticleId]) -> Result<ParticleId> {
        self.group(parts, Particle::Sequence, |it| matches!(it, Particle::Sequence(_)))
    }

    pub(super) fn interleave(&mut self, parts: &[ParticleId]) -> Result<ParticleId> {
        self.group(parts, Particle::Interleave, |it| matches!(it, Particle::Interleave(_)))
    }

    /// A group of `parts`, in which those that are empty or `is_alike` are replaced by their own.
    fn group(
        &mut self,
        parts: &[ParticleId],
        make: fn(Vec<ParticleId>) -> Particle,
        is_alike: fn(&Particle) -> bool,
    ) -> Result<ParticleId> {
        let mut flat = Vec::new();
        for &part in parts {
            self.meter.afford(size_of_val(&flat[..]))?;
            match self.get(part) {
                group if is_alike(group) || self.key(part).is_none() => flat.extend(group.parts()),
                _ => flat.push(part),
            }
        }
        match flat[..] {
            [] => self.add(Particle::Sequence(flat)),
            [only] => Ok(only),
            _ => self.add(make(flat)),
        }
    }

    pub(super) fn choice(&mut self, name: &str, parts: &[ParticleId]) -> Result<ParticleId> {
        let mut branches = Pool::default();
        for &part in parts {
            let part = match *self.get(part) {
                Particle::Repeat(inner, Occurs { min: 0, max }) => {
                    self.repeat(inner, Occurs { min: 1, max })?
                }
                _ => part,
            };
            let inner = match self.get(part) {
                Particle::Choice { name, parts } if name.is_empty() => parts.clone(),
                _ => self.key(part).map(|_| part).into_iter().collect(),
            };
            self.meter.work(8 * inner.len())?;
            inner.into_iter().for_each(|branch| _ = branches.intern(branch));
        }
        let choice = match branches.to_vec() {
            branches if branches.len() < 2 => self.sequence(&branches)?,
            parts => self.add(Particle::Choice { name: String::from(name), parts })?,
        };
        let is_optional = parts.iter().any(|&part| self.facts(part).may_be_empty);
        self.repeat(choice, if is_optional { Occurs::OPTIONAL } else { Occurs::ONCE })
    }

    pub(super) fn repeat(&mut self, part: ParticleId, occurs: Occurs) -> Result<ParticleId> {
        let (part, mut occurs) = match *self.get(part) {
            Particle::Repeat(inner, each) => (inner, occurs.times(each)),
            _ => (part, occurs),
        };
        match self.get(part) {
            _ if occurs.max == Some(0) || self.key(part).is_none() => return self.sequence(&[]),
            Particle::Member(member) if !member.key.may_repeat() => {
                occurs = Occurs { min: occurs.min.min(1), max: Some(1) };
            }
            Particle::Sequence(_) | Particle::Interleave(_)
                if occurs.max == Some(1) && self.facts(part).may_be_empty =>
            {
                occurs = Occurs::ONCE;
            }
            _ => {}
        }
        if occurs == Occurs::ONCE { Ok(part) } else { self.add(Particle::Repeat(part, occurs)) }
    }

    pub(super) fn get(&self, id: ParticleId) -> &Particle {
        &self.particles.pool[id.0 as usize]
    }

    /// The first member of a particle that is not empty.
    pub(super) fn member(&self, mut id: ParticleId) -> &Member {
        loop {
            match self.get(id) {
                Particle::Member(member) => return member,
                other => id = other.parts()[0],
            }
        }
    }

    /// The key of a particle's first member, unless it is empty.
    pub(super) fn key(&self, id: ParticleId) -> Option<KeyId> {
        self.facts(id).key
    }

    fn facts(&self, id: ParticleId) -> Facts {
        self.particles.facts[id.0 as usize]
    }
}

impl Key {
    fn may_repeat(&self) -> bool {
        matches!(self, Self::Element { .. } | Self::Position | Self::Wildcard)
    }
}
