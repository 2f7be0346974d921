//! The ways to make a datatype of others, apart from restriction by facets.
//!
//! A union is kept flat, and its neighbouring enumerations become one: `"a" | ("b" | int)` has the
//! two members `"a" | "b"` and `int`. A pattern or an enumeration on a union goes down to each member.

use alloc::vec::Vec;

use hashbrown::HashSet;

use super::{
    Builtin, DatatypeError, Datatypes, constant,
    definition::{Constant, Definition, Facets, List, Member},
};
use crate::{
    automata::hedge::{QName, ValueId},
    event::Context,
    value::section::WhiteSpace,
};

impl Datatypes {
    /// The lists of values of `item`.
    pub(crate) fn list(&mut self, item: ValueId) -> Result<ValueId, DatatypeError> {
        if item == Builtin::AnySimpleType.id() || self.has_list(item) {
            let message = "the items of a list must be atomic, or a union of atomic types";
            return Err(DatatypeError::fault(message));
        }
        let facets = Facets::new(WhiteSpace::Collapse);
        self.add(Definition::List(List { item, facets, sequence: None }))
    }

    /// The values of any of `members`. The first that admits a text gives its value.
    pub(crate) fn union(&mut self, members: &[ValueId]) -> Result<ValueId, DatatypeError> {
        let (mut flat, mut seen) = (Vec::new(), HashSet::new());
        for &member in members {
            self.spend(self.cost(member))?;
            let mut is_new = |member: &ValueId| seen.insert(*member);
            match &**self.definition(member) {
                Definition::Union(inner)
                    if inner.iter().all(|inner| inner.guard == inner.value) =>
                {
                    flat.extend(inner.iter().map(|inner| inner.value).filter(is_new));
                }
                _ => flat.extend(is_new(&member).then_some(member)),
            }
        }
        // Neighbouring enumerations of one type become one, so that a choice of a thousand values
        // is one search and not a thousand checks. Only neighbours are merged, since the order of
        // members decides a text's value.
        let runs: Vec<_> = flat.chunk_by(|&a, &b| self.differ_in_members_only(a, b)).collect();
        let merged = runs.into_iter().map(|run| self.merge(run));
        let merged = merged.map(|value| Member { guard: value, value }).collect();
        self.add(Definition::Union(merged))
    }

    /// The values of `of` that equal `text`: a fixed value, or RELAX NG's `value`.
    pub(crate) fn literal(
        &mut self,
        of: ValueId,
        text: &str,
        context: &dyn Context,
    ) -> Result<ValueId, DatatypeError> {
        let value = self.constant(of, text, context)?;
        self.refine(of, &[], Some(&[value]))
    }

    /// `of`, with empty text standing for `text`: a default or fixed value.
    pub(crate) fn or_default(
        &mut self,
        of: ValueId,
        text: &str,
        context: &dyn Context,
    ) -> Result<ValueId, DatatypeError> {
        // Its entities are looked up in the document, where its prefixes may mean something else.
        if self.has_entities(of) && self.mentions(of, &[Builtin::QName, Builtin::Notation]) {
            let message =
                "a default for a union of `ENTITY` and qualified names is not implemented";
            return Err(DatatypeError::limit(message));
        }
        let value = self.constant(of, text, context)?;
        let of = if let Definition::Default { of, .. } = **self.definition(of) { of } else { of };
        self.add(Definition::Default { of, value })
    }

    /// A DTD's enumeration of name tokens.
    pub(crate) fn tokens(&mut self, members: &[&str]) -> ValueId {
        self.enumeration(Builtin::DtdNmtoken, members.iter().copied().map(Constant::string))
    }

    /// The `NOTATION`s with these names.
    pub(crate) fn notations(&mut self, names: &[QName]) -> ValueId {
        self.enumeration(Builtin::Notation, names.iter().map(Constant::notation))
    }

    /// White space only.
    pub(crate) fn blank(&mut self) -> ValueId {
        self.enumeration(Builtin::Token, [Constant::string("")].into_iter())
    }

    /// The values of `of` whose texts `excluded` does not admit.
    pub(crate) fn except(
        &mut self,
        of: ValueId,
        excluded: ValueId,
    ) -> Result<ValueId, DatatypeError> {
        self.add(Definition::Except { of, excluded })
    }

    /// The same texts as `of`, none of which is an ID or refers to one.
    pub(crate) fn without_identity(&mut self, of: ValueId) -> ValueId {
        if !self.has_ids(of) {
            return of;
        }
        let mut definition = Definition::clone(self.definition(of));
        match &mut definition {
            Definition::Atom(Builtin::DtdIdRefs, _) => {
                return self.without_identity(Builtin::IdRefs.id());
            }
            Definition::Atom(builtin, _) => *builtin = Builtin::NcName,
            Definition::Union(members) => {
                members
                    .iter_mut()
                    .for_each(|member| member.value = self.without_identity(member.value));
            }
            Definition::List(List { item: of, .. })
            | Definition::Except { of, .. }
            | Definition::Default { of, .. } => {
                *of = self.without_identity(*of);
            }
        }
        self.intern(definition)
    }

    fn enumeration(
        &mut self,
        builtin: Builtin,
        members: impl Iterator<Item = Constant>,
    ) -> ValueId {
        let facets =
            Facets { members: Some(distinct(members)), ..Facets::new(builtin.white_space()) };
        self.intern(Definition::Atom(builtin, facets))
    }

    /// Whether both are enumerations of one atomic type with no other facets.
    fn differ_in_members_only(&self, a: ValueId, b: ValueId) -> bool {
        let enumerated = |id| match &**self.definition(id) {
            Definition::Atom(
                builtin,
                Facets { members: Some(_), white_space, counts, bounds, patterns, .. },
            ) => Some((builtin, white_space, counts, bounds, patterns)),
            _ => None,
        };
        enumerated(a).is_some() && enumerated(a) == enumerated(b)
    }

    /// One enumeration for a `run` of datatypes that differ in their members only.
    fn merge(&mut self, run: &[ValueId]) -> ValueId {
        let (Definition::Atom(builtin, first), [_, _, ..]) = (&**self.definition(run[0]), run)
        else {
            return run[0];
        };
        let members = run.iter().filter_map(|&id| match &**self.definition(id) {
            Definition::Atom(_, facets) => facets.members.clone(),
            _ => None,
        });
        let facets = Facets { members: Some(distinct(members.flatten())), ..first.clone() };
        self.intern(Definition::Atom(*builtin, facets))
    }

    /// The values of `of` that match `patterns` and are among `members`.
    pub(super) fn refine(
        &mut self,
        of: ValueId,
        patterns: &[usize],
        members: Option<&[Constant]>,
    ) -> Result<ValueId, DatatypeError> {
        if patterns.is_empty() && members.is_none() {
            return Ok(of);
        }
        let mut definition = Definition::clone(self.definition(of));
        match &mut definition {
            Definition::Atom(builtin, facets) => {
                refine_facets(facets, patterns, members);
                facets
                    .members_of(*builtin)
                    .try_for_each(|member| constant::check_comparable(*builtin, member))?;
            }
            Definition::List(list) => {
                refine_facets(&mut list.facets, patterns, members);
                if let Some(members) = &list.facets.members {
                    list.sequence = Some(self.enumeration_automaton(list.item, members)?);
                }
            }
            Definition::Union(all) => {
                for member in all {
                    member.value = self.refine(member.value, patterns, members)?;
                }
            }
            Definition::Except { of, .. } => *of = self.refine(*of, patterns, members)?,
            Definition::Default { of, value } => {
                *of = self.refine(*of, patterns, members)?;
                if members.is_some_and(|all| all.iter().all(|member| member.key != value.key)) {
                    return Ok(*of);
                }
            }
        }
        self.add(definition)
    }
}

fn refine_facets(facets: &mut Facets, patterns: &[usize], members: Option<&[Constant]>) {
    facets.patterns.extend(patterns);
    facets.patterns.sort_unstable();
    facets.patterns.dedup();
    if let Some(members) = members {
        let old: Option<HashSet<_>> =
            facets.members.as_ref().map(|old| old.iter().map(|member| &member.key).collect());
        let kept = members
            .iter()
            .filter(|member| old.as_ref().is_none_or(|old| old.contains(&member.key)));
        let kept = distinct(kept.cloned());
        drop(old);
        facets.members = Some(kept);
    }
}

/// The first constant with each value.
fn distinct(constants: impl Iterator<Item = Constant>) -> Vec<Constant> {
    let mut seen = HashSet::new();
    constants
        .filter(|constant| seen.insert((constant.key.clone(), constant.items.is_some())))
        .collect()
}
