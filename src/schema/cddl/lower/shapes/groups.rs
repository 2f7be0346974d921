//! The particles of groups. A group that nothing matches, such as an empty socket, has none.

use alloc::{
    string::{String, ToString},
    vec::Vec,
};

use hashbrown::HashMap;

use super::Shaper;
use crate::{
    schema::cddl::{
        Built,
        sets::Set,
        syntax::{Operator, Term, TermId, UNBOUNDED, Value},
    },
    shape::{Key, Member, Occurs, Particle, ParticleId, ShapeId},
};

/// Where a group stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Context {
    Array,
    Map,
    /// In a repetition within a map. A named key still comes at most once, so `* (a: 1 // b: 2)` is
    /// `? a: 1, ? b: 2`.
    Rounds,
}

impl<'s> Shaper<'_, 's> {
    /// The particle of the group in `array`.
    pub(super) fn items(&mut self, group: TermId, array: ShapeId) -> Built<ParticleId> {
        let Some(particle) = self.group(group, Context::Array)? else { return Ok(self.empty) };
        self.headed(particle, &self.shapes[array].name.clone())
    }

    /// The particle of the group in a map.
    pub(super) fn members(&mut self, group: TermId) -> Built<ParticleId> {
        Ok(self.group(group, Context::Map)?.unwrap_or(self.empty))
    }

    fn group(&mut self, id: TermId, context: Context) -> Built<Option<ParticleId>> {
        self.named_group(id, context, self.name(id))
    }

    fn named_group(
        &mut self,
        id: TermId,
        context: Context,
        name: &'s str,
    ) -> Built<Option<ParticleId>> {
        let group = self.enter(id, |this, term| {
            if !term.operator.is_group() {
                return Ok(None);
            }
            let key = ((term.structure, term.position), context, name);
            if let Some(&known) = this.groups.get(&key) {
                return Ok(Some(known));
            }
            let particle = this.group_of(id, term, context, name)?;
            this.groups.insert(key, particle);
            Ok(Some(particle))
        })?;
        match group {
            Some(particle) => Ok(particle),
            None if context == Context::Array => self.item(name.into(), id, id),
            // The only type that a map may hold without a key is an empty socket.
            None => Ok(None),
        }
    }

    fn group_of(
        &mut self,
        id: TermId,
        term: &Term,
        context: Context,
        name: &'s str,
    ) -> Built<Option<ParticleId>> {
        match (&term.operator, &*term.operands) {
            (Operator::Member { .. }, &[label, value]) if context == Context::Array => {
                let label = Some(self.label(label, value)).filter(|it| !it.is_empty());
                self.item(label.unwrap_or_else(|| name.into()), value, id)
            }
            (Operator::Member { .. }, &[key, value]) => self.entry(key, value, context, name),
            (&Operator::Repeat { min, max }, &[group]) => {
                self.repeat(group, (min, max), context, name)
            }
            (operator, operands) => {
                let parts: Vec<_> =
                    operands.iter().map(|&it| self.group(it, context)).collect::<Built<_>>()?;
                if *operator == Operator::GroupChoice {
                    return self.either(parts.into_iter().flatten().collect(), context, name);
                }
                let Some(parts) = parts.into_iter().collect() else { return Ok(None) };
                let sequence = self.list(parts, Particle::Sequence)?;
                self.headed(sequence, if context == Context::Array { name } else { "" }).map(Some)
            }
        }
    }

    fn repeat(
        &mut self,
        group: TermId,
        (min, max): (u64, u64),
        context: Context,
        name: &'s str,
    ) -> Built<Option<ParticleId>> {
        let inner = if context == Context::Map && max > 1 { Context::Rounds } else { context };
        let name = Some(self.name(group)).filter(|own| !own.is_empty()).unwrap_or(name);
        match self.named_group(group, inner, name)? {
            None => Ok((min == 0).then_some(self.empty)),
            Some(_) if max == 0 => Ok(Some(self.empty)),
            Some(part) if inner == Context::Rounds || part == self.empty => Ok(Some(part)),
            Some(part) => {
                let occurs = Occurs { min, max: (max != UNBOUNDED).then_some(max) };
                self.particle(Particle::Repeat(part, occurs)).map(Some)
            }
        }
    }

    /// A choice among `parts`, of which each round may take another.
    fn either(
        &mut self,
        parts: Vec<ParticleId>,
        context: Context,
        name: &str,
    ) -> Built<Option<ParticleId>> {
        match context {
            _ if parts.len() < 2 => Ok(parts.first().copied()),
            Context::Rounds => self.list(parts, Particle::Interleave).map(Some),
            _ => self.particle(Particle::Choice { name: name.into(), parts }).map(Some),
        }
    }

    fn list(
        &mut self,
        mut parts: Vec<ParticleId>,
        make: fn(Vec<ParticleId>) -> Particle,
    ) -> Built<ParticleId> {
        parts.retain(|&part| part != self.empty);
        match parts[..] {
            [] => Ok(self.empty),
            [only] => Ok(only),
            _ => self.particle(make(parts)),
        }
    }

    /// `particle`, with `name` for a nameless literal at its head, as in `name = [0, int]`.
    fn headed(&mut self, particle: ParticleId, name: &str) -> Built<ParticleId> {
        if let Particle::Sequence(parts) = &self.shapes[particle]
            && let Some(Particle::Member(head)) = parts.first().map(|&head| &self.shapes[head])
            && head.name.is_empty()
            && !name.is_empty()
            && self.is_literal(head.shape)
        {
            let (mut parts, head) = (parts.clone(), Member { name: name.into(), ..head.clone() });
            parts[0] = self.particle(Particle::Member(head))?;
            return self.particle(Particle::Sequence(parts));
        }
        Ok(particle)
    }

    /// The name of `label: value` where keys are only labels.
    pub(super) fn label(&self, label: TermId, value: TermId) -> String {
        match (&self.term(label).operator, self.name(label)) {
            (Operator::Value(Value::Text(text)), _) => text.to_string(),
            (_, "") => self.name(value).into(),
            (_, name) => name.into(),
        }
    }

    /// An item of the type `value`, in the entry that is written at `entry`.
    fn item(&mut self, name: String, value: TermId, entry: TermId) -> Built<Option<ParticleId>> {
        let (shape, doc) = (self.shape(value)?, self.doc(entry, None)?);
        if self.alternatives(shape).is_empty() {
            return Ok(None);
        }
        let member = Member { key: Key::Position, name, doc, shape, default: None };
        self.particle(Particle::Member(member)).map(Some)
    }

    /// The members that `key => value` stands for, in a rule called `group`.
    fn entry(
        &mut self,
        key: TermId,
        value: TermId,
        context: Context,
        group: &str,
    ) -> Built<Option<ParticleId>> {
        let (shape, doc) = (self.shape(value)?, self.doc(key, Some(key))?);
        if self.alternatives(shape).is_empty() {
            return Ok(None);
        }
        let Some(keys) = self.keys(key)? else { return self.wildcard(doc, context).map(Some) };
        let rule = key_rule(self.name(key), group);
        let summary = summary(&doc);
        let names = [rule, group, self.name(value), &summary];
        let (default, mut parts) = (self.default(value, shape)?, Vec::new());
        let (is_alone, mut constants) = (keys.len() == 1, self.constant_names(key)?);
        for key in keys {
            let name = match &key {
                Key::Name(text) if !is_alone || rule.is_empty() => Some(text.clone()),
                Key::Integer(value) if !is_alone || rule.is_empty() => constants.remove(value),
                _ => None,
            };
            let name = name.unwrap_or_else(|| {
                names
                    .into_iter()
                    .find(|it| !it.is_empty() && !it.starts_with("$$"))
                    .unwrap_or("")
                    .into()
            });
            let member = Member { key, name, doc: doc.clone(), shape, default: default.clone() };
            parts.push(self.member(member, context, Some(1))?);
        }
        self.either(parts, context, rule)
    }

    fn constant_names(&mut self, key: TermId) -> Built<HashMap<i128, String>> {
        let shape = self.shape(key)?;
        Ok(self.constants(shape).map(|(name, value)| (*value, name.clone())).collect())
    }

    fn wildcard(&mut self, doc: String, context: Context) -> Built<ParticleId> {
        let shape = self.obstacle("the schema gives only the type of its keys")?;
        let member = Member { key: Key::Wildcard, name: String::new(), doc, shape, default: None };
        self.member(member, context, None)
    }

    /// A member of a map, which comes `max` times at most in all rounds.
    fn member(&mut self, member: Member, context: Context, max: Option<u64>) -> Built<ParticleId> {
        let member = self.particle(Particle::Member(member))?;
        match context {
            Context::Rounds => self.particle(Particle::Repeat(member, Occurs { min: 0, max })),
            _ => Ok(member),
        }
    }

    /// The keys of the type `id`, if it lists them.
    fn keys(&mut self, id: TermId) -> Built<Option<Vec<Key>>> {
        let formula = self.lowering.known_formula(id)?;
        let Set { classes, integers, simple, tags, texts, bytes, .. } =
            &self.lowering.types.bounds(formula).may;
        let has_others = *classes != 0 || !simple.is_empty() || !tags.is_empty();
        if has_others || texts.is_complement || bytes.is_complement || !integers.is_sparse() {
            return Ok(None);
        }
        let mut keys = Vec::new();
        keys.extend(integers.ranges().flatten().map(Key::Integer));
        keys.extend(texts.listed.iter().map(|it| Key::Name(String::from_utf8_lossy(it).into())));
        keys.extend(bytes.listed.iter().map(|it| Key::Bytes(it.to_vec())));
        Ok(Some(keys))
    }

    fn particle(&mut self, particle: Particle) -> Built<ParticleId> {
        let bytes = match &particle {
            Particle::Member(Member { key, name, doc, default, .. }) => {
                let key = match key {
                    Key::Name(text) => text.len(),
                    Key::Bytes(bytes) => bytes.len(),
                    _ => 0,
                };
                key + name.len() + doc.len() + default.as_ref().map_or(0, String::len)
            }
            Particle::Sequence(parts) | Particle::Interleave(parts) => 4 * parts.len(),
            Particle::Choice { name, parts } => name.len() + 4 * parts.len(),
            Particle::Repeat(..) => 0,
        };
        self.lowering.types.hold(2 * size_of::<Particle>() + bytes)?;
        Ok(self.shapes.particle(particle))
    }
}

/// The rule that names a member: that of its `key`, but the `group` in `nonce = (nonce-label => a)`.
fn key_rule<'s>(key: &'s str, group: &'s str) -> &'s str {
    let is_about_key = ["-key", "-label"].iter().any(|suffix| key.ends_with(suffix));
    if is_about_key && !group.is_empty() && !group.starts_with('$') { group } else { key }
}

/// A comment as a name, if it is at most three words, as in `4 => bstr ; key identifier`.
fn summary(doc: &str) -> String {
    let words: Vec<_> = doc.split(' ').take(4).collect();
    let is_word =
        |word: &&str| word.chars().all(|it| it.is_ascii_alphanumeric() || "-_".contains(it));
    let is_name =
        doc.starts_with(char::is_alphabetic) && words.len() < 4 && words.iter().all(is_word);
    if is_name { words.join("-") } else { String::new() }
}
