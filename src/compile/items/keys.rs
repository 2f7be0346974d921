//! Splits a formula on keys into the constants that it names, and a test for all other keys.
//!
//! `additionalProperties` beside the property `id` and the pattern `^x-` has the formula "neither `id`
//! nor `^x-`". It names `id`, and is decided for that key here and now. For any other key it is
//! "not `^x-`", which is left to the engine.

use alloc::{collections::BTreeSet, vec, vec::Vec};

use hashbrown::HashSet;

use super::{Compiler, Failure};
use crate::{
    chars::count_chars,
    constraint::{Constraints, Id, Node},
    item::Kind,
    value::check,
};

/// A key or a scalar that a schema spells out: its kind and its content.
pub(super) type Constant = (Kind, Vec<u8>);

/// The constants that `key` holds of, if it is a plain list of them.
pub(super) fn listed(constraints: &Constraints, key: Id) -> Option<(Kind, &BTreeSet<Vec<u8>>)> {
    let key = constraints.unfoldings(key).last().unwrap_or(key);
    match constraints.node(key) {
        Node::Among { kind, contents } if !key.is_negated() => Some((*kind, contents)),
        _ => None,
    }
}

/// The one constant that `key` holds of, if it is so plain.
pub(super) fn single(constraints: &Constraints, key: Id) -> Option<Constant> {
    let (kind, contents) = listed(constraints, key).filter(|(_, contents)| contents.len() == 1)?;
    Some((kind, contents.first()?.clone()))
}

impl Compiler {
    /// The constants that occur in `key`.
    pub(super) fn named_in(&mut self, key: Id) -> Result<Vec<Constant>, Failure> {
        let (mut names, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![key]);
        while let Some(id) = pending.pop() {
            self.meter.work(16)?;
            if !seen.insert(id.positive()) {
                continue;
            }
            pending.extend(self.constraints.definition(id));
            pending.extend(self.constraints.node(id).operands());
            if let Node::Among { kind, contents } = self.constraints.node(id) {
                self.meter.work(32 * contents.len())?;
                names.extend(contents.iter().map(|content| (*kind, content.clone())));
            }
        }
        Ok(names)
    }

    /// What `key` says of the keys that it does not name.
    pub(super) fn for_other_keys(&mut self, key: Id) -> Result<Id, Failure> {
        let key = self.resolved(key)?;
        if let Some(&known) = self.other_keys.get(&key.positive()) {
            return Ok(known.negated_if(key.is_negated()));
        }
        // This bounds the recursion, here and in `holds_of`.
        self.circuit(key, Kind::Text)?;
        let id = key.positive();
        let parts = self.constraints.node(id).operands().to_vec();
        let parts: Vec<_> =
            parts.into_iter().map(|part| self.for_other_keys(part)).collect::<Result<_, _>>()?;
        let other = match self.constraints.node(id) {
            Node::Any(_) => self.constraints.any(parts),
            Node::One(_) => self.constraints.one(parts),
            Node::Among { .. } => Id::FALSE,
            _ => id,
        };
        self.other_keys.insert(id, other);
        Ok(other.negated_if(key.is_negated()))
    }

    /// Whether `key` holds of `constant`. [`Self::for_other_keys`] has passed it.
    pub(super) fn holds_of(&mut self, key: Id, constant: &Constant) -> Result<bool, Failure> {
        let key = self.resolved(key)?;
        let mut count = 0;
        for index in 0..self.constraints.node(key).operands().len() {
            let operand = self.constraints.node(key).operands()[index];
            count += usize::from(self.holds_of(operand, constant)?);
        }
        let (kind, content) = (constant.0, &constant.1[..]);
        let holds = match self.constraints.node(key) {
            Node::Any(_) => count > 0,
            Node::One(_) => count == 1,
            Node::Kinds(kinds) => kinds.has(kind),
            &Node::Size { kind: own, at_least } => own == kind && content.len() as u64 >= at_least,
            &Node::Characters { at_least } => {
                let characters = count_chars(content);
                kind == Kind::Text && characters as u64 >= at_least
            }
            Node::Among { kind: own, contents } => *own == kind && contents.contains(content),
            Node::Check(kinds, check) if kinds.has(kind) => {
                self.meter.work(32 + 2 * content.len() + check.scratch)?;
                let scratch = &mut vec![0; check.scratch];
                check::holds(&check.record, kind, scratch, Some(content)).or(Err(Failure::Key))?
            }
            Node::Embedded(_) if kind == Kind::Bytes => return Err(Failure::Key),
            _ => false,
        };
        Ok(holds != key.is_negated())
    }
}
