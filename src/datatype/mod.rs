//! Datatypes as a schema defines them, and their lowering to the section that [`crate::value`]
//! runs.
//!
//! A schema derives types from one another in long chains, and a device should not walk those. So a
//! restriction is folded into its base at once: `int` with `minInclusive 0`, restricted again by
//! `minInclusive 5` and `maxInclusive 9`, is one atom with the bounds 5 and 9. The facets of a
//! union are pushed down into its members, so only atoms and lists have any. Definitions are
//! interned, so equal ones have one id and are stored once.
//!
//! | module | job |
//! |---|---|
//! | `definition`, `facet`, `pool` | what a datatype is, and where they are kept |
//! | `restrict`, `sequence` | derivation by restriction; automata over the tokens of a list |
//! | `constant` | the values that a schema spells out |
//! | `regex` | patterns |
//! | `lower` | the records of an image |
//! | `shape` | what a struct holds a value as |
//! | `texts` | samples and comparisons, for the questions |
//!
//! # Adding a built-in type
//!
//! 1. In `value/builtin.rs`, append it to `Builtin`, `Builtin::ALL` and `NAMES`. The numbers are
//!    part of the image format, and must stay below 64. Give it its base, its scanner and the
//!    feature that it needs; several of those methods test ranges of numbers.
//! 2. Teach the scanner in `value/atom/` its lexical space and its canonical form. The compiler
//!    checks a schema's constants with the same code.
//! 3. In `restrict.rs`, see that `check_applicable` allows the right facets on it.
//! 4. In `texts/lexical.rs`, give `of_builtin` its lexical space as a regular expression.
//! 5. In `shape.rs`, say what it is read as, unless that is a text.
//! 6. Add valid and invalid texts to `tests/examples.rs`, and a row to `docs/schemas/datatypes.md`.
//!
//! XML Schema and RELAX NG look types up by [`Builtin::from_name`], so they need no change, unless
//! the name is in `NEWER_TYPES` of `schema/xsd/version.rs`.
//!
//! # Adding a facet
//!
//! 1. Name it in `facet.rs`, and in the schema for schemas, `schema/xsd/syntax/rules.rs`.
//! 2. Give it a field in `Facets`, in `definition.rs`.
//! 3. In `restrict.rs`, say where it applies (`check_applicable`) and how it narrows its base
//!    (`narrow`).
//! 4. Give it a `Rule` in `value/section/`, and write it in `lower/mod.rs`.
//! 5. Check it in `value/atom/` or `value/list.rs`, and word its failure in `value/explain.rs`.
//! 6. In `texts/language.rs`, narrow the automaton by it, or set `doubt`. Otherwise `subset` would
//!    take the automaton for exact.
//! 7. If it bounds a number or a length, narrow the form by it in `shape.rs`.
//!
//! An image that uses a new type or facet must have a feature bit that older engines refuse: see
//! `docs/internals/image.md`.

mod check;
mod constant;
mod definition;
mod facet;
mod import;
mod lower;
mod pool;
mod regex;
mod restrict;
mod sequence;
mod shape;
#[cfg(test)]
mod tests;
mod texts;

use alloc::{string::String, vec::Vec};

use hashbrown::HashSet;

pub(crate) use crate::value::Builtin;
pub(crate) use check::Check;
pub(crate) use check::{Content, Format, Formula, Interval, Number, NumberError, TextChecks};
pub(crate) use constant::Nowhere;
pub(crate) use facet::{Facet, FacetKind};
pub(crate) use lower::LoweredValues;
pub(crate) use pool::Datatypes;
pub(crate) use regex::bound::TextBound;
pub(crate) use texts::representatives::{Representatives, representatives};
pub(crate) use texts::sample::{NoText, Sampler};

use crate::{
    automata::hedge::{QName, ValueId},
    event::Context,
    message::Message,
    value::{Datatype, section::WhiteSpace},
};
use definition::{Constant, Definition, Facets, List, Member};

impl Builtin {
    /// XML Schema's type with this local name.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::named(name.as_bytes())
    }

    /// The local name.
    pub(crate) fn name(self) -> &'static str {
        str::from_utf8(self.spelling()).unwrap_or_default()
    }

    /// Whether `text` is a value of this type, with no prefix declared.
    pub(crate) fn admits(self, text: &str) -> bool {
        let ids = [Datatype(self as u16)].into();
        LoweredValues { ids, ..LoweredValues::default() }.check(0, text, &Nowhere).is_ok()
    }

    /// The type's id, which is the same in every pool.
    pub(crate) const fn id(self) -> ValueId {
        ValueId(self as u32)
    }
}

/// Why a datatype can't be defined, or a text is not one of its values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DatatypeError {
    pub message: String,
    /// The index of the facet at fault.
    pub facet: Option<usize>,
    pub kind: DatatypeErrorKind,
}

/// What a [`DatatypeError`] is due to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DatatypeErrorKind {
    /// The definition breaks a rule of the specification, or the text is not a value.
    Fault,
    /// A fixed limit was reached, or a feature is not implemented.
    Limit,
    /// The budget ran out.
    OverBudget,
}

impl DatatypeError {
    fn fault(message: impl Into<String>) -> Self {
        Self { message: message.into(), facet: None, kind: DatatypeErrorKind::Fault }
    }

    fn limit(message: impl Into<String>) -> Self {
        Self { kind: DatatypeErrorKind::Limit, ..Self::fault(message) }
    }

    fn over_budget() -> Self {
        let message = "the schema's datatypes outgrow the budget";
        Self { kind: DatatypeErrorKind::OverBudget, ..Self::fault(message) }
    }

    /// Whether there is no verdict on the definition or the text, as opposed to a negative one.
    pub(crate) fn is_limit(&self) -> bool {
        self.kind != DatatypeErrorKind::Fault
    }

    fn at(self, facet: usize) -> Self {
        Self { facet: Some(facet), ..self }
    }
}

impl Datatypes {
    /// The lists of values of `item`.
    pub(crate) fn list(&mut self, item: ValueId) -> Result<ValueId, DatatypeError> {
        if item == Builtin::AnySimpleType.id() || self.has_list(item) {
            return Err(DatatypeError::fault(
                "the items of a list must be atomic, or a union of atomic types",
            ));
        }
        self.add(Definition::List(List {
            item,
            facets: Facets::new(WhiteSpace::Collapse),
            sequence: None,
        }))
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
        let merged = runs
            .into_iter()
            .map(|run| self.merge(run))
            .map(|value| Member { guard: value, value })
            .collect();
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

    /// The atomic type and the white space that give a text of `of` its value, if it is atomic.
    pub(crate) fn reading(&self, of: ValueId) -> Option<(Builtin, WhiteSpace)> {
        match &**self.definition(of) {
            Definition::Atom(builtin, facets) => Some((*builtin, facets.white_space)),
            _ => None,
        }
    }

    /// The members of `of` with their white space collapsed, if it is an enumeration of strings or a
    /// union of those. A text of `of` collapses to one of them.
    pub(crate) fn collapsed_members(&self, of: ValueId) -> Option<Vec<String>> {
        let atoms = match &**self.definition(of) {
            Definition::Union(members) => members.iter().map(|member| member.value).collect(),
            _ => Vec::from([of]),
        };
        let collapsed = |it: &Constant| Vec::from_iter(it.text.split_ascii_whitespace()).join(" ");
        let mut all = Vec::new();
        for atom in atoms {
            let Definition::Atom(builtin, facets) = &**self.definition(atom) else { return None };
            let is_string = builtin.primitive() == Builtin::String;
            all.extend(facets.members.as_ref().filter(|_| is_string)?.iter().map(collapsed));
        }
        all.sort_unstable();
        all.dedup();
        Some(all)
    }

    fn enumeration(
        &mut self,
        builtin: Builtin,
        members: impl Iterator<Item = Constant>,
    ) -> ValueId {
        let members = distinct(members);
        self.intern(Definition::Atom(
            builtin,
            Facets { members: Some(members), ..Facets::new(builtin.white_space()) },
        ))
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
    fn refine(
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
                    list.sequence = Some(self.spelling(list.item, members)?);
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
                if members
                    .is_some_and(|members| members.iter().all(|member| member.key != value.key))
                {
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

/// The message that `write` makes, as a string.
fn written(write: impl FnOnce(&mut Message)) -> String {
    let mut bytes = Vec::new();
    write(&mut Message(&mut |piece| bytes.extend(piece)));
    String::from_utf8_lossy(&bytes).into()
}

/// The start of a schema's text, between backquotes and safe to print.
fn quoted(text: &str) -> String {
    const LONGEST: usize = 200;
    let shown = &text[..text.floor_char_boundary(LONGEST)];
    written(|message| {
        _ = message.quoted(shown.as_bytes()).text(if shown.len() < text.len() { "..." } else { "" })
    })
}
