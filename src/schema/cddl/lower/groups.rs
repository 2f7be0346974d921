//! From terms to [`Group`]s.

use alloc::{format, rc::Rc, vec::Vec};

use super::Lowering;
use crate::{
    constraint::Id,
    schema::cddl::{
        Built, fault,
        group::Group,
        limit,
        map::Key,
        sets::{Intervals, Set, class},
        syntax::{Control, DEEPEST, Operator, Term, TermId, Value},
    },
};

/// How deep a key is searched for whether it is one value. This also ends a recursive rule.
const DEEPEST_KEY: usize = 16;

/// Where a group stands, which decides what its keys mean.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Context {
    /// Keys are only labels.
    Array,
    Map,
}

impl Lowering<'_> {
    pub(super) fn group(&mut self, id: TermId, context: Context) -> Built<Rc<Group>> {
        let group = self.enter(id, |this, term| match (&term.operator, context) {
            (operator, _) if operator.is_group() => this.group_of(term, context).map(Some),
            (Operator::Choice, _) if term.operands.is_empty() => Ok(Some(Group::choice(&[]))),
            (_, Context::Array) => Ok(Some(Group::entry(None, this.formula_of(term)?))),
            (_, Context::Map) => Ok(None),
        })?;
        group.ok_or_else(|| self.locate(id, fault("an entry of a map needs a key: `key => type`")))
    }

    fn group_of(&mut self, term: &Term, context: Context) -> Built<Rc<Group>> {
        if let Some(known) = self.groups.get(&(term.structure, context)) {
            return Ok(known.clone());
        }
        let group = match (&term.operator, &*term.operands) {
            (&Operator::Member { is_cut }, &[key, value]) => {
                let key = (context == Context::Map).then(|| self.key(key, is_cut)).transpose()?;
                Group::entry(key, self.formula(value)?)
            }
            (&Operator::Repeat { min, max }, &[group]) => {
                Group::repeat(min, max, self.group(group, context)?)
            }
            (Operator::Sequence, parts) => Group::sequence(&self.groups(parts, context)?),
            (_, alternatives) => {
                let choice = Group::choice(&self.groups(alternatives, context)?);
                // Among single items, the order of the alternatives does not matter.
                match choice.alternatives().iter().map(|it| it.item()).collect::<Option<Vec<_>>>() {
                    Some(items) if items.len() > 1 => Group::entry(None, self.types.any(items)),
                    _ => choice,
                }
            }
        };
        if group.depth > DEEPEST {
            return Err(limit(format!("groups are nested past the limit of {DEEPEST} levels")));
        }
        self.groups.insert((term.structure, context), group.clone());
        Ok(group)
    }

    /// Translates each of `ids`, and pays for a list of all their children.
    fn groups(&mut self, ids: &[TermId], context: Context) -> Built<Vec<Rc<Group>>> {
        let groups: Vec<_> = ids.iter().map(|&id| self.group(id, context)).collect::<Built<_>>()?;
        self.types.hold(groups.iter().map(|group| 128 + 32 * group.children().len()).sum())?;
        Ok(groups)
    }

    /// `&group`: any of the values in the group. An empty socket there adds none, and takes none away.
    pub(super) fn enumeration(&mut self, group: TermId) -> Built {
        self.enter(group, |this, term| match (&term.operator, &*term.operands) {
            (Operator::Member { .. }, &[_, value]) => this.formula(value),
            (operator, parts) if operator.is_group() => {
                let values: Vec<_> =
                    parts.iter().map(|&it| this.enumeration(it)).collect::<Built<_>>()?;
                Ok(this.types.any(values))
            }
            _ => this.formula_of(term),
        })
    }

    fn key(&mut self, id: TermId, is_cut: bool) -> Built<Key> {
        let formula = self.known_formula(id)?;
        let mut key = Key { formula, named: Vec::new(), singles: Vec::new(), is_cut };
        self.name_literals(id, &mut key)?;
        Ok(key)
    }

    /// Adds the literals that the type `id` is a choice of to `key`.
    fn name_literals(&mut self, id: TermId, key: &mut Key) -> Built<()> {
        if let Some(value) = self.constant(id)? {
            match value {
                Value::Float(_) => key.singles.push(self.literal(&value)?),
                _ => key.named.push(value),
            }
            return self.types.hold(size_of::<Value>());
        }
        if self.is_single(id, 0)? {
            key.singles.push(self.formula(id)?);
            return self.types.hold(size_of::<Id>());
        }
        self.enter(id, |this, term| {
            let operands = match term.operator {
                // The prelude writes `bool` as a range, and the RFC as a choice.
                Operator::Simple if this.integers(term.operands[0])? == Intervals::of(20..22) => {
                    let both = [class::FALSE, class::TRUE].map(Set::of_classes);
                    key.singles.extend(both.map(|set| this.types.exactly(set)));
                    return this.types.hold(2 * size_of::<Id>());
                }
                Operator::Control(Control::And) => &term.operands[..],
                Operator::Control(_) => &term.operands[..1],
                Operator::Member { .. } => &term.operands[1..],
                Operator::Choice | Operator::Enumeration => &term.operands,
                ref operator if operator.is_group() => &term.operands,
                _ => &[],
            };
            operands.iter().try_for_each(|&operand| this.name_literals(operand, key))
        })
    }

    /// Whether `id` is made of literals alone, as `[1, #6.2(h'01')]` is. In doubt it is false.
    fn is_single(&mut self, id: TermId, depth: usize) -> Built<bool> {
        let term = match self.enter(id, |_, term| Ok(term.clone())) {
            Ok(term) if depth < DEEPEST_KEY => term,
            // A fault is met again, and reported, when the container is translated.
            _ => return self.types.check().map(|()| false),
        };
        match term.operator {
            Operator::Simple => {
                // The numbers from 24 to 31 stand for many values.
                let number = self.constant(term.operands[0]);
                Ok(matches!(number, Ok(Some(Value::Integer(..24 | 32..)))))
            }
            Operator::Array | Operator::Map | Operator::Tag => self.are_single(&term, depth),
            Operator::Sequence | Operator::Member { .. } if depth > 0 => {
                self.are_single(&term, depth)
            }
            _ => Ok(depth > 0 && matches!(self.constant(id), Ok(Some(_)))),
        }
    }

    fn are_single(&mut self, term: &Term, depth: usize) -> Built<bool> {
        term.operands.iter().try_fold(true, |all, &it| Ok(all && self.is_single(it, depth + 1)?))
    }
}
