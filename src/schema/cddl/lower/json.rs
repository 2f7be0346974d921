//! Whether a schema can have a document in JSON.
//!
//! Most cannot, since they require a tag, a byte string or an integer as a key. Their images then
//! need no tests for JSON's numbers, of which `0 / 1 / 2` as three alternatives would take three.

use hashbrown::HashMap;

use super::Lowering;
use crate::schema::cddl::{
    Built,
    syntax::{DEEPEST, Operator, RuleId, Structure, TermId, Value},
};

/// What a term is matched against.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Items,
    Members,
    Key,
}

type Known = HashMap<(Structure, Role), bool>;

impl Lowering<'_> {
    /// Whether some JSON may match `rule`. In doubt it is true.
    pub fn admits_json(&mut self, rule: RuleId) -> bool {
        let name = self.rules.reference(rule);
        // A fault is met again, and reported, when the rule is translated.
        self.rules.arity(rule) > 0
            || self.fits_json(name, Role::Items, &mut Known::new(), 0).unwrap_or(true)
    }

    fn fits_json(
        &mut self,
        id: TermId,
        role: Role,
        known: &mut Known,
        depth: usize,
    ) -> Built<bool> {
        let term = self.enter(id, |_, term| Ok(term.clone()))?;
        if let Some(&fits) =
            known.get(&(term.structure, role)).or((depth == DEEPEST).then_some(&true))
        {
            return Ok(fits);
        }
        known.insert((term.structure, role), true);
        let mut fit = |id, role| self.fits_json(id, role, known, depth + 1);
        let mut operands = term.operands.iter();
        let fits = match (&term.operator, &*term.operands) {
            (Operator::Value(Value::Bytes(_)) | Operator::Major(2, _), _) => false,
            (Operator::Value(Value::Integer(_)) | Operator::Major(0 | 1, _), _) => {
                role != Role::Key
            }
            (Operator::Tag, &[number, content]) => match self.constant(number)? {
                Some(Value::Integer(tag)) => self.is_json_bignum(tag, content),
                _ => self.is_json_bignum(2, content),
            },
            (Operator::Array, &[group]) => fit(group, Role::Items)?,
            (Operator::Map, &[group]) => fit(group, Role::Members)?,
            (Operator::Member { .. }, &[key, value]) if role == Role::Members => {
                fit(key, Role::Key)? && fit(value, Role::Items)?
            }
            (Operator::Member { .. }, &[_, first])
            | (Operator::Control(_) | Operator::Repeat { min: 1.., .. }, &[first, ..]) => {
                fit(first, role)?
            }
            // Only `&(name: 1)` as a key is common enough to be looked into.
            (Operator::Enumeration, &[group]) if role == Role::Key => {
                !matches!(self.constant(group)?, Some(Value::Integer(_)))
            }
            (Operator::Sequence, _) => {
                operands.try_fold(true, |all, &it| Built::Ok(all && fit(it, role)?))?
            }
            (Operator::Choice | Operator::GroupChoice, _) => {
                operands.try_fold(false, |any, &it| Built::Ok(any || fit(it, role)?))?
            }
            _ => true,
        };
        known.insert((term.structure, role), fits);
        Ok(fits)
    }
}
