//! Datatypes as a schema defines them, and their lowering to the section that [`crate::value`] runs.
//!
//! A restriction is folded into its base at once, so no chain of derivation is left to walk. The
//! facets of a union are pushed down into its members, so only atoms and lists have any.

mod constant;
mod definition;
mod facet;
mod float;
mod import;
mod landmarks;
mod language;
mod lexical;
mod lower;
mod regex;
mod representatives;
mod restrict;
mod sample;
mod sequence;
#[cfg(test)]
mod tests;

use alloc::{format, rc::Rc, string::String, vec::Vec};

use hashbrown::{HashMap, HashSet};

pub(crate) use crate::value::Builtin;
pub(crate) use constant::Nowhere;
pub(crate) use facet::{Facet, FacetKind};
pub(crate) use lower::LoweredValues;
pub(crate) use representatives::{Representatives, representatives};
pub(crate) use sample::{NoText, Sampler};

use crate::{
    automata::hedge::{QName, ValueId},
    event::Context,
    message::Message,
    value::section::WhiteSpace,
};
use definition::{Constant, Definition, Facets, List, Member};
use regex::Pattern;

/// How deeply lists, unions and exceptions may nest.
const DEEPEST: u32 = 64;
/// How many parts a datatype may have, counting a shared part each time.
const MOST_PARTS: u32 = 50_000;

impl Builtin {
    /// XML Schema's type with this local name.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::named(name.as_bytes())
    }

    /// The local name.
    pub(crate) fn name(self) -> &'static str {
        str::from_utf8(self.spelling()).unwrap_or_default()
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
    /// Whether a limit of ours is the cause, and not a fault of the schema.
    pub is_limit: bool,
}

impl DatatypeError {
    fn fault(message: impl Into<String>) -> Self {
        Self { message: message.into(), facet: None, is_limit: false }
    }

    fn limit(message: impl Into<String>) -> Self {
        Self { is_limit: true, ..Self::fault(message) }
    }

    fn at(self, facet: usize) -> Self {
        Self { facet: Some(facet), ..self }
    }
}

/// A definition, and the measures that bound every recursion over it.
#[derive(Clone, Debug)]
struct Entry {
    definition: Rc<Definition>,
    depth: u32,
    parts: u32,
}

/// A pool of interned datatypes: equal definitions have equal ids.
#[derive(Clone, Debug)]
pub(crate) struct Datatypes {
    entries: Vec<Entry>,
    ids: HashMap<Rc<Definition>, ValueId>,
    patterns: Vec<Rc<Pattern>>,
    pattern_indexes: HashMap<Vec<String>, usize>,
    /// Datatypes that were lowered alone, to check constants.
    cache: HashMap<ValueId, Rc<LoweredValues>>,
}

impl Default for Datatypes {
    fn default() -> Self {
        let mut pool = Self {
            entries: Vec::new(),
            ids: HashMap::new(),
            patterns: Vec::new(),
            pattern_indexes: HashMap::new(),
            cache: HashMap::new(),
        };
        for builtin in Builtin::ALL {
            pool.intern(Definition::of_builtin(builtin));
        }
        pool
    }
}

impl Datatypes {
    /// The lists of values of `item`.
    pub(crate) fn list(&mut self, item: ValueId) -> Result<ValueId, DatatypeError> {
        if item == Builtin::AnySimpleType.id()
            || self.any_part(item, &|part| matches!(part, Definition::List(_)))
        {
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
        let mut flat = Vec::new();
        for &member in members {
            match &**self.definition(member) {
                Definition::Union(inner)
                    if inner.iter().all(|inner| inner.guard == inner.value) =>
                {
                    flat.extend(inner.iter().map(|inner| inner.value));
                }
                _ => flat.push(member),
            }
        }
        let mut seen = HashSet::new();
        flat.retain(|&member| seen.insert(member));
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
        let literal = self.refine(of, &[], Some(&[value]))?;
        self.within_budget(literal)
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

    /// Whether a value of `of` may hold an ID or a reference to one.
    pub(crate) fn has_ids(&self, of: ValueId) -> bool {
        match &**self.definition(of) {
            Definition::Atom(builtin, _) => builtin.role().is_some(),
            Definition::Union(members) => members.iter().any(|member| self.has_ids(member.value)),
            Definition::List(List { item: of, .. })
            | Definition::Except { of, .. }
            | Definition::Default { of, .. } => self.has_ids(*of),
        }
    }

    /// Whether a value of `of` may name an entity of the document.
    pub(crate) fn has_entities(&self, of: ValueId) -> bool {
        self.mentions(of, &[Builtin::Entity])
    }

    /// Whether some part of `of` is one of the atomic types `builtins`.
    pub(crate) fn mentions(&self, of: ValueId, builtins: &[Builtin]) -> bool {
        self.any_part(of, &|part| matches!(part, Definition::Atom(it, _) if builtins.contains(it)))
    }

    /// The atomic type and the white space that give a text of `of` its value, if it is atomic.
    pub(crate) fn reading(&self, of: ValueId) -> Option<(Builtin, WhiteSpace)> {
        match &**self.definition(of) {
            Definition::Atom(builtin, facets) => Some((*builtin, facets.white_space)),
            _ => None,
        }
    }

    fn definition(&self, id: ValueId) -> &Rc<Definition> {
        &self.entries[id.0 as usize].definition
    }

    /// Whether `test` holds for `of` or for anything that it is made of.
    fn any_part(&self, of: ValueId, test: &dyn Fn(&Definition) -> bool) -> bool {
        let definition = self.definition(of);
        test(definition) || definition.parts().into_iter().any(|part| self.any_part(part, test))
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
        Ok(self.intern(definition))
    }

    /// The index of the pattern that matches what any of `sources` does.
    fn pattern(&mut self, sources: &[&str]) -> Result<usize, DatatypeError> {
        let key: Vec<String> = sources.iter().map(|&source| source.into()).collect();
        if let Some(&known) = self.pattern_indexes.get(&key) {
            return Ok(known);
        }
        self.patterns.push(Rc::new(Pattern::new(sources)?));
        self.pattern_indexes.insert(key, self.patterns.len() - 1);
        Ok(self.patterns.len() - 1)
    }

    fn add(&mut self, definition: Definition) -> Result<ValueId, DatatypeError> {
        let id = self.intern(definition);
        self.within_budget(id)
    }

    fn within_budget(&self, id: ValueId) -> Result<ValueId, DatatypeError> {
        let Entry { depth, parts, .. } = self.entries[id.0 as usize];
        if depth > DEEPEST || parts > MOST_PARTS {
            return Err(DatatypeError::limit(format!(
                "a datatype has more than {DEEPEST} levels or {MOST_PARTS} parts"
            )));
        }
        Ok(id)
    }

    fn intern(&mut self, definition: Definition) -> ValueId {
        let entries = &mut self.entries;
        *self.ids.entry(Rc::new(definition)).or_insert_with_key(|definition| {
            let mut entry = Entry { definition: definition.clone(), depth: 0, parts: 1 };
            for part in definition.parts().iter().map(|part| &entries[part.0 as usize]) {
                entry.depth = entry.depth.max(part.depth + 1);
                entry.parts = entry.parts.saturating_add(part.parts);
            }
            entries.push(entry);
            ValueId(entries.len() as u32 - 1)
        })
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

/// What `write` says.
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
