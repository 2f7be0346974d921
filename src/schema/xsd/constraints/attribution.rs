//! Unique Particle Attribution (§3.8.6): what came before tells which particle matches an element.
//!
//! The test is exact, and its cost does not depend on the occurrence bounds. It is the one of
//! Kilpeläinen and Tuhkanen for regular expressions with counters. Each part of a model has the
//! particles that can come *first* in it, and those that can *continue* it once it could have
//! ended. Two different particles must not match one name if both are first, or if one continues a
//! part and the other is first in what follows.
//!
//! A repetition is *flexible* if after some input it can both go round again and end; only then do
//! its first particles continue it. `a{2,3}` is flexible and `a{2}` is not. A fixed count is also
//! flexible if the input does not tell how many rounds have passed, as in `(a{2,4} | b){2}`: see
//! [`Flexibility`].
//!
//! So `(a{2}, a)` passes: nothing continues `a{2}`. In `(a{2,3}, a)` the first `a` continues its
//! part, and competes with the second for the third child. One pass up the model merges the sets,
//! which is quadratic in the particles at worst.

use alloc::{collections::BTreeSet, format, vec::Vec};

use super::consistency::Leaves;
use crate::automata::Meter;
use crate::automata::hedge::{NameSet, QName, UNBOUNDED};
use crate::schema::Diagnostic;
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{Components, Compositor, Group, Particle, Term};
use crate::schema::xsd::node::Node;
use crate::schema::xsd::version::FaultyIn;

/// An ambiguity in `model`, if it has one.
pub(super) fn check<'c>(
    components: &'c Components<'c>,
    model: &'c Particle<'c>,
    leaves: &Leaves<'c>,
    meter: &mut Meter,
) -> Result<Option<Competitors<'c>>> {
    if !leaves.has_contest() {
        return Ok(None);
    }
    let mut analysis =
        Analysis { components, leaves, meter, positions: Vec::new(), competitors: None };
    analysis.particle(model, 1)?;
    let Analysis { positions, competitors, .. } = analysis;
    Ok(competitors.map(|(a, b)| Competitors(positions[a.min(b)], positions[a.max(b)])))
}

/// Two particles that compete for an element, in the order of the model.
pub(super) struct Competitors<'c>(&'c Particle<'c>, &'c Particle<'c>);

impl Competitors<'_> {
    /// The two particles' addresses, so that one ambiguity is reported only once.
    pub(super) fn nodes(&self) -> [*const Node; 2] {
        [self.0.node, self.1.node]
    }

    pub(super) fn report(&self, components: &Components<'_>) -> Diagnostic {
        let [one, other] = [self.0, self.1].map(|particle| {
            let line = particle.node.place().line;
            format!("{} on line {line}", components.describe(&particle.term))
        });
        let is_wildcard = |particle: &Particle<'_>| matches!(particle.term, Term::Wildcard(_));
        let versions = FaultyIn::only_1_0_if(is_wildcard(self.0) != is_wildcard(self.1));
        let message = format!(
            "the content model is ambiguous: one element could match either {one} or {other}"
        );
        self.1.node.fault_in(versions, "cos-nonambig", message).at(self.0.node.place())
    }
}

/// An element or wildcard particle, counted once for each way that group references lead to it.
type Position = usize;

/// A set of positions, by what they match. Names that only one particle matches are left out.
#[derive(Clone, Default)]
struct Positions<'c> {
    elements: BTreeSet<(&'c QName, Position)>,
    wildcards: Vec<(&'c NameSet, Position)>,
}

impl<'c> Positions<'c> {
    fn len(&self) -> usize {
        self.elements.len() + self.wildcards.len()
    }

    fn add(&mut self, other: &Self) {
        self.elements.extend(&other.elements);
        self.wildcards.extend(&other.wildcards);
    }

    /// Two different positions, one from each set, that match one name.
    fn competitors(&self, other: &Self) -> Option<(Position, Position)> {
        let by_name = other.elements.iter().flat_map(|&(name, theirs)| {
            let elements =
                self.elements.range((name, 0)..=(name, Position::MAX)).map(|entry| entry.1);
            let wildcards = self.wildcards.iter().filter(|(names, _)| names.contains(name));
            elements.chain(wildcards.map(|entry| entry.1)).map(move |ours| (ours, theirs))
        });
        let by_wildcard = other.wildcards.iter().flat_map(|&(names, theirs)| {
            let elements = self.elements.iter().filter(|(name, _)| names.contains(name));
            let wildcards =
                self.wildcards.iter().filter(|(own, _)| !own.intersection(names).is_empty());
            let ours = elements.map(|entry| entry.1).chain(wildcards.map(|entry| entry.1));
            ours.map(move |ours| (ours, theirs))
        });
        by_name.chain(by_wildcard).find(|(ours, theirs)| ours != theirs)
    }
}

/// The greatest ratio between two numbers of rounds of a part that match the same input.
/// For `a{2,3}` it is 3/2: six elements are three rounds or two.
#[derive(Clone, Copy)]
struct Flexibility {
    most: u128,
    fewest: u128,
}

impl Flexibility {
    const NONE: Self = Self { most: 1, fewest: 1 };
    /// With a ratio of two, any repeated part is flexible, so greater ratios need not be told
    /// apart.
    const FULL: Self = Self { most: 2, fewest: 1 };

    fn repeated(self, min: u64, max: u64) -> Self {
        if min == max {
            return self;
        }
        let (most, fewest) = (self.most * u128::from(max), self.fewest * u128::from(min));
        if max == UNBOUNDED || most / 2 >= fewest {
            return Self::FULL;
        }
        // The ratio is rounded to 64 bits. That loses precision only for bounds that no document is
        // long enough to reach.
        let excess = 64_u32.saturating_sub(most.leading_zeros());
        Self { most: most >> excess, fewest: fewest >> excess }
    }

    fn max(self, other: Self) -> Self {
        if self.most * other.fewest >= other.most * self.fewest { self } else { other }
    }

    /// Whether some input matches both `rounds` rounds and one fewer.
    fn is_flexible_for(self, rounds: u64) -> bool {
        (self.most - self.fewest) * u128::from(rounds) >= self.most
    }
}

/// What the rest of a model needs to know of a part.
struct Part<'c> {
    first: Positions<'c>,
    continuing: Positions<'c>,
    flexibility: Flexibility,
}

impl Part<'_> {
    fn new(flexibility: Flexibility) -> Self {
        Self { first: Positions::default(), continuing: Positions::default(), flexibility }
    }
}

struct Analysis<'c, 'b> {
    components: &'c Components<'c>,
    leaves: &'b Leaves<'c>,
    meter: &'b mut Meter,
    positions: Vec<&'c Particle<'c>>,
    /// The first two positions found to compete.
    competitors: Option<(Position, Position)>,
}

impl<'c> Analysis<'c, '_> {
    /// The repetitions around `particle` can run it `rounds` times with nothing else between.
    fn particle(&mut self, particle: &'c Particle<'c>, rounds: u64) -> Result<Part<'c>> {
        let rounds = rounds.saturating_mul(particle.max);
        let mut part = match &particle.term {
            term if self.leaves.representatives(self.components, term).is_some() => {
                self.leaf(particle)?
            }
            Term::Group(group) if group.compositor == Compositor::Sequence => {
                self.sequence(group, rounds)?
            }
            Term::Group(group) => self.alternatives(group, rounds)?,
            _ => self.leaf(particle)?,
        };
        if particle.max > 1 {
            self.compete(&part.continuing, &part.first, particle)?;
            if particle.min < particle.max
                || particle.is_emptiable()
                || part.flexibility.is_flexible_for(rounds)
            {
                part.continuing.add(&part.first);
            }
        }
        part.flexibility = part.flexibility.repeated(particle.min, particle.max);
        Ok(part)
    }

    fn leaf(&mut self, particle: &'c Particle<'c>) -> Result<Part<'c>> {
        let position = self.positions.len();
        self.positions.push(particle);
        let mut part = Part::new(Flexibility::NONE);
        let components = self.components;
        let elements = match &particle.term {
            term if let Some(all) = self.leaves.representatives(components, term) => all.to_vec(),
            Term::Element(head) => {
                components.with_substitutes(*head).map(|id| &components[id]).collect()
            }
            Term::Wildcard(wildcard) => {
                part.first.wildcards.push((&wildcard.names, position));
                Vec::new()
            }
            Term::Group(_) => Vec::new(),
        };
        for element in elements {
            self.meter.items(self.leaves.wildcard_count(), particle.node)?;
            if self.leaves.is_contested(&element.name) {
                part.first.elements.insert((&element.name, position));
            }
        }
        Ok(part)
    }

    /// A choice, or an `all`, which is a whole model and so has nothing to continue.
    fn alternatives(&mut self, group: &'c Group<'c>, rounds: u64) -> Result<Part<'c>> {
        let mut whole = Part::new(Flexibility::NONE);
        for particle in &group.particles {
            let part = self.particle(particle, rounds)?;
            self.compete(&whole.first, &part.first, particle)?;
            self.meter.items(part.continuing.len(), particle.node)?;
            whole.first.add(&part.first);
            whole.continuing.add(&part.continuing);
            whole.flexibility = whole.flexibility.max(part.flexibility);
        }
        Ok(whole)
    }

    fn sequence(&mut self, group: &'c Group<'c>, rounds: u64) -> Result<Part<'c>> {
        let required = group.particles.iter().filter(|particle| !particle.is_emptiable()).count();
        let mut whole =
            Part::new(if required == 0 { Flexibility::FULL } else { Flexibility::NONE });
        let mut is_at_start = true;
        for particle in &group.particles {
            let is_required = !particle.is_emptiable();
            let can_be_alone = required == usize::from(is_required);
            let part = self.particle(particle, if can_be_alone { rounds } else { 1 })?;
            self.compete(&whole.continuing, &part.first, particle)?;
            if is_at_start {
                whole.first.add(&part.first);
            }
            if is_required {
                is_at_start = false;
                whole.continuing = part.continuing;
            } else {
                self.meter.items(part.continuing.len(), particle.node)?;
                whole.continuing.add(&part.first);
                whole.continuing.add(&part.continuing);
            }
            if can_be_alone {
                whole.flexibility = whole.flexibility.max(part.flexibility);
            }
        }
        Ok(whole)
    }

    fn compete(
        &mut self,
        one: &Positions<'c>,
        other: &Positions<'c>,
        at: &Particle<'_>,
    ) -> Result<()> {
        let by_name = other.len().saturating_mul(1 + one.wildcards.len());
        let by_wildcard = one.elements.len() + one.wildcards.len() * self.leaves.heaviest();
        let steps = other.wildcards.len().saturating_mul(by_wildcard).saturating_add(by_name);
        self.meter.items(steps, at.node)?;
        self.competitors = self.competitors.or_else(|| one.competitors(other));
        Ok(())
    }
}
