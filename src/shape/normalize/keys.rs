//! Merging the members that have one key.
//!
//! A key that several parts of a group have is erased from each, and counted beside the group. That
//! forgets only where its members stand among the others.
//!
//! ```text
//! a, (b | c), a*       a+ & (b | c)
//! (a, b) | (a, c)      a, (b | c)
//! ```
//!
//! Each group takes time in proportion to the members below it.

use alloc::{string::String, vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::{Normalizer, Result, particles::KeyId};
use crate::{
    automata::Pool,
    shape::{Key, Member, Occurs, Particle, ParticleId},
};

/// The members with one key in the parts of a group.
pub(super) struct Count {
    key: Option<KeyId>,
    members: Vec<ParticleId>,
    occurs: Occurs,
    /// The first and the last part that has one.
    span: (usize, usize),
    /// Whether a branch of the choice has none.
    is_partial: bool,
}

impl Count {
    fn is_shared(&self) -> bool {
        self.members.len() > 1
    }
}

impl Normalizer {
    /// Each member of a particle, with how often it may come.
    pub(super) fn members(&mut self, particle: ParticleId) -> Result<Vec<(ParticleId, Occurs)>> {
        let (mut members, mut stack) = (Vec::new(), vec![(particle, Occurs::ONCE)]);
        while let Some((id, occurs)) = stack.pop() {
            self.meter.work(16)?;
            self.meter.afford(2 * size_of_val(&members[..]))?;
            let each = match self.get(id) {
                Particle::Member(_) => {
                    members.push((id, occurs));
                    continue;
                }
                Particle::Repeat(_, each) => *each,
                Particle::Choice { .. } => Occurs::OPTIONAL,
                _ => Occurs::ONCE,
            };
            stack.extend(self.get(id).parts().iter().rev().map(|&part| (part, occurs.times(each))));
        }
        Ok(members)
    }

    /// The keys of all `parts`, or of one of them, in the order in which they first come.
    pub(super) fn count(&mut self, parts: &[ParticleId], is_all: bool) -> Result<Vec<Count>> {
        let (mut keys, mut counts) = (Pool::default(), Vec::<Count>::new());
        let mut held = 0;
        for (index, &part) in parts.iter().enumerate() {
            for (member, occurs) in self.members(part)? {
                held += 2 * size_of::<ParticleId>();
                let key = self.key(member);
                if let Some(count) = counts.get_mut(keys.intern(key) as usize) {
                    count.members.push(member);
                    count.occurs =
                        if is_all { count.occurs.and(occurs) } else { count.occurs.or(occurs) };
                    count.span.1 = index;
                } else {
                    let (members, span) = (vec![member], (index, index));
                    counts.push(Count { key, members, occurs, span, is_partial: false });
                }
            }
            self.meter.afford(held)?;
        }
        for count in counts.iter_mut().filter(|it| !is_all && it.members.len() < parts.len()) {
            (count.occurs.min, count.is_partial) = (0, true);
        }
        Ok(counts)
    }

    /// The one member that stands for all with a key.
    pub(super) fn unite_members(&mut self, count: &Count) -> Result<Member> {
        let mut united = self.member(count.members[0]).clone();
        let (mut parts, mut has_one_default) = (Vec::new(), true);
        for &id in &count.members {
            let Member { name, doc, shape, default, .. } = self.member(id);
            let old = self.sets.get(*shape).unwrap_or_default();
            has_one_default &= *default == united.default;
            for (own, other) in [(&mut united.name, name), (&mut united.doc, doc)] {
                if own.is_empty() {
                    own.clone_from(other);
                }
            }
            parts.extend(old);
            self.meter.afford(size_of_val(&parts[..]))?;
        }
        // These get their default when they are empty, and the others when they are absent.
        let is_content = matches!(united.key, Key::Element { .. } | Key::Text);
        if united.key == Key::Text && count.is_partial {
            parts.push(self.sets.empty);
            has_one_default &= united.default.is_none();
        }
        if is_content && !has_one_default {
            parts.push(self.sets.undecided);
        }
        united.shape = self.sets.of(&parts, &mut self.meter)?;
        let has_one_kind = self.sets.kinds(united.shape, &mut self.meter)?.len() == 1;
        if !has_one_default || !has_one_kind || (count.is_partial && !is_content) {
            united.default = None;
        }
        Ok(united)
    }

    fn counted(&mut self, count: &Count) -> Result<ParticleId> {
        let member = self.unite_members(count)?;
        let member = self.add(Particle::Member(member))?;
        self.repeat(member, count.occurs)
    }

    /// The members of all `parts`, or of one of them, in any order.
    pub(super) fn flatten(&mut self, parts: &[ParticleId], is_all: bool) -> Result<ParticleId> {
        let counts = self.count(parts, is_all)?;
        let parts = counts.iter().map(|it| self.counted(it)).collect::<Result<Vec<_>>>()?;
        self.interleave(&parts)
    }

    /// A particle without the members whose keys are `erased`.
    pub(super) fn erase(
        &mut self,
        id: ParticleId,
        erased: &dyn Fn(Option<KeyId>) -> bool,
    ) -> Result<ParticleId> {
        let parts = self.get(id).parts().to_vec();
        let parts = parts.into_iter().map(|it| self.erase(it, erased));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        match self.get(id) {
            Particle::Member(_) if erased(self.key(id)) => self.sequence(&[]),
            same if same.parts() == parts => Ok(id),
            Particle::Member(_) | Particle::Sequence(_) => self.sequence(&parts),
            Particle::Interleave(_) => self.interleave(&parts),
            Particle::Choice { name, .. } => self.choice(&String::clone(name), &parts),
            &Particle::Repeat(_, occurs) => self.repeat(parts[0], occurs),
        }
    }

    /// The shared keys of `parts`, counted, and then each part without them.
    fn separate(
        &mut self,
        parts: &[ParticleId],
        counts: &[Count],
    ) -> Result<(Vec<ParticleId>, Vec<ParticleId>)> {
        let shared = || counts.iter().filter(|count| count.is_shared());
        let keys: HashSet<_> = shared().map(|count| count.key).collect();
        let counted = shared().map(|count| self.counted(count)).collect::<Result<_>>()?;
        let rest = parts.iter().map(|&part| self.erase(part, &|key| keys.contains(&key)));
        Ok((counted, rest.collect::<Result<_>>()?))
    }

    /// An interleave of `parts`, which are put in the order of their keys in `counts`.
    fn in_order(&mut self, mut parts: Vec<ParticleId>, counts: &[Count]) -> Result<ParticleId> {
        let keys: Pool<_> = counts.iter().map(|count| count.key).collect();
        parts.sort_by_cached_key(|&part| keys.find(&self.key(part)));
        self.interleave(&parts)
    }

    fn is_array(&self, parts: &[ParticleId]) -> bool {
        let first = parts.iter().find(|&&part| self.key(part).is_some());
        first.is_some_and(|&part| self.member(part).key == Key::Position)
    }

    pub(super) fn merged_interleave(&mut self, parts: &[ParticleId]) -> Result<ParticleId> {
        if self.is_array(parts) {
            return self.interleave(parts);
        }
        let counts = self.count(parts, true)?;
        let (counted, rest) = self.separate(parts, &counts)?;
        self.in_order([counted, rest].concat(), &counts)
    }

    pub(super) fn merged_sequence(&mut self, parts: &[ParticleId]) -> Result<ParticleId> {
        let whole = self.sequence(parts)?;
        let parts = self.steps(whole);
        if self.is_array(&parts) {
            return Ok(whole);
        }
        let mut ends: Vec<_> = (0..parts.len()).collect();
        for Count { span: (first, last), .. } in self.count(&parts, true)? {
            ends[first] = ends[first].max(last);
        }
        // The order is kept between the shortest runs of parts that share no key.
        let (mut runs, mut start, mut end) = (Vec::new(), 0, 0);
        for (index, &reach) in ends.iter().enumerate() {
            end = end.max(reach);
            if index == end {
                let run = &parts[start..=end];
                runs.push(if start == end { run[0] } else { self.merged_interleave(run)? });
                start = end + 1;
            }
        }
        self.sequence(&runs)
    }

    pub(super) fn merged_choice(&mut self, name: &str, parts: &[ParticleId]) -> Result<ParticleId> {
        let parts = parts.iter().copied().collect::<Pool<_>>().to_vec();
        if self.is_array(&parts) {
            let is_flattened = parts.len() > 1 && self.are_like_lists(&parts)?;
            return if is_flattened {
                self.flatten(&parts, false)
            } else {
                self.choice(name, &parts)
            };
        }
        let mut branches: Vec<_> = parts.iter().map(|&part| self.steps(part)).collect();
        self.meter.work(branches.iter().map(Vec::len).sum())?;
        let mut suffix = self.take_common_suffix(&mut branches)?;
        branches.iter_mut().for_each(|steps| steps.reverse());
        let prefix = self.take_common_suffix(&mut branches)?;
        branches.iter_mut().for_each(|steps| steps.reverse());
        suffix.reverse();

        let parts = branches.iter().map(|it| self.sequence(it)).collect::<Result<Vec<_>>>()?;
        let counts = self.count(&parts, false)?;
        let (mut middle, rest) = self.separate(&parts, &counts)?;
        middle.push(self.choice(name, &rest)?);
        let middle = self.in_order(middle, &counts)?;
        self.sequence(&[prefix, vec![middle], suffix].concat())
    }

    /// Takes off the steps that all branches end in, and gives them from the last one on.
    fn take_common_suffix(&mut self, branches: &mut [Vec<ParticleId>]) -> Result<Vec<ParticleId>> {
        let mut suffix = Vec::new();
        while let Some(ends) =
            branches.iter().map(|it| it.last().copied()).collect::<Option<Vec<_>>>()
            && let Some(&first) = ends.first()
        {
            suffix.push(if ends.iter().all(|&end| end == first) {
                first
            } else if ends.iter().all(|&end| self.is_list(end) && self.key(end) == self.key(first))
            {
                self.flatten(&ends, false)?
            } else {
                break;
            });
            branches.iter_mut().for_each(|steps| _ = steps.pop());
        }
        Ok(suffix)
    }

    /// Merges records by key. They are not made the branches of a choice, since a map may match
    /// several at once. A group that all of them have stays whole.
    pub(super) fn unite_records(&mut self, records: &[ParticleId]) -> Result<ParticleId> {
        let records = records.iter().copied().collect::<Pool<_>>().to_vec();
        if let [only] = records[..] {
            return Ok(only);
        }
        let counts = self.count(&records, false)?;
        let mut holders = HashMap::<_, usize>::new();
        for part in records.iter().flat_map(|&record| self.factors(record)) {
            *holders.entry(part).or_default() += 1;
        }
        let mut parts = self.factors(records[0]);
        parts.retain(|part| holders[part] == records.len());
        let common = self.count(&parts, true)?;
        let common: HashSet<_> = common.iter().map(|count| count.key).collect();
        for count in counts.iter().filter(|count| !common.contains(&count.key)) {
            parts.push(self.counted(count)?);
        }
        self.in_order(parts, &counts)
    }

    /// Whether the branches of an array are lists that the kind of an item cannot tell apart.
    fn are_like_lists(&mut self, parts: &[ParticleId]) -> Result<bool> {
        let (mut seen, mut is_ambiguous) = (HashSet::new(), false);
        for &part in parts {
            if self.key(part).is_none() {
                continue;
            }
            if !self.is_list(part) {
                return Ok(false);
            }
            for (kind, _) in self.sets.kinds(self.member(part).shape, &mut self.meter)? {
                is_ambiguous |= !seen.insert(kind);
            }
        }
        Ok(is_ambiguous)
    }

    /// Whether a particle is one member, which may be repeated.
    fn is_list(&self, id: ParticleId) -> bool {
        let id = if let Particle::Repeat(inner, _) = *self.get(id) { inner } else { id };
        matches!(self.get(id), Particle::Member(_))
    }

    /// A particle as the parts of a sequence.
    fn steps(&self, id: ParticleId) -> Vec<ParticleId> {
        if let Particle::Sequence(parts) = self.get(id) { parts.clone() } else { vec![id] }
    }

    /// A particle as parts that must all be there, in whatever order.
    fn factors(&self, id: ParticleId) -> Vec<ParticleId> {
        match self.get(id) {
            Particle::Sequence(parts) | Particle::Interleave(parts) => {
                parts.iter().flat_map(|&part| self.factors(part)).collect()
            }
            _ => vec![id],
        }
    }
}
