//! Writing the parts of a schema that are not in the automaton: a DTD's entities and defaults, the
//! names of rules, and identity constraints.
//!
//! Each is a *note*: a topic, a key, a 16-bit detail and a string. `<!ENTITY e "x">` has the topic
//! `Entity`, the label of `e` as its key, its kind as the detail, and the string `x`. Notes are
//! sorted by topic and key, so the engine finds one by binary search. The sort is stable, which
//! keeps the fields of a constraint in order.

use alloc::{collections::BTreeMap, vec, vec::Vec};

use super::{CompileError, fit, names::Names};
use crate::{
    automata::hedge::{NameSet, QName, Role, StateId, Track},
    grammar::{self, Constraint, ConstraintKind, Dtd, Entity},
    image::{
        names::Label,
        notes::{self, Candidate, EntityKind, KEY, Path, Topic, UNIQUE},
    },
};

/// The notes of an image under construction.
#[derive(Default)]
pub(super) struct Notes {
    notes: Vec<(Topic, u16, u16, [u32; 2])>,
    /// For each alternative of a selector: its last two names, its constraint, and its note's bytes.
    selectors: Vec<([Label; 2], u16, [u32; 2])>,
    /// How many of the notes are [`Topic::Paths`].
    paths: usize,
}

impl Notes {
    pub(super) fn add_dtd(&mut self, dtd: &Dtd, names: &mut Names) -> Result<(), CompileError> {
        for (name, entity) in &dtd.entities {
            let (kind, text) = match entity {
                Entity::Internal(text) => (EntityKind::Internal, text.as_str()),
                Entity::External(text) => (EntityKind::External, text.as_str()),
                Entity::Unread => (EntityKind::Unread, ""),
                Entity::Unparsed => (EntityKind::Unparsed, ""),
            };
            let key = names.label(Label::NO_NAMESPACE, name)?;
            self.notes.push((Topic::Entity, key.0, kind as u16, names.string(text.as_bytes())));
        }
        for ((element, attribute), value) in &dtd.defaults {
            let element = names.label(Label::NO_NAMESPACE, element)?;
            let attribute = names.label(Label::NO_NAMESPACE, attribute)?;
            self.notes.push((
                Topic::DtdDefault,
                element.0,
                attribute.0,
                names.string(value.as_bytes()),
            ));
        }
        Ok(())
    }

    pub(super) fn add_track(&mut self, track: &Track, start: StateId, names: &mut Names) {
        let name = match &track.role {
            Role::Rule(name) => name.as_bytes(),
            Role::Excluded => &[],
            Role::Proposition => notes::PROPOSITION,
        };
        self.notes.push((Topic::Track, 0, start.0 as u16, names.string(name)));
    }

    /// Makes the element with number `key` the scope of a constraint.
    pub(super) fn add_scope(&mut self, key: u16, constraint: u32) {
        self.notes.push((Topic::Scope, key, constraint as u16, [0, 0]));
    }

    /// Gives the element with number `key` a default for the attribute `name`.
    pub(super) fn add_default(
        &mut self,
        key: u16,
        name: &QName,
        datatype: u16,
        names: &mut Names,
    ) -> Result<(), CompileError> {
        let name = names.name(name)?;
        self.notes.push((Topic::Default, key, name.0, names.string(&datatype.to_le_bytes())));
        Ok(())
    }

    /// Adds the constraint with number `index`, its selector and its fields.
    pub(super) fn add_constraint(
        &mut self,
        index: usize,
        constraint: &Constraint,
        names: &mut Names,
    ) -> Result<(), CompileError> {
        let number = |index: usize| fit(index, KEY.into(), "identity constraints");
        let kind = match constraint.kind {
            ConstraintKind::Unique => UNIQUE,
            ConstraintKind::Key => KEY,
            ConstraintKind::Reference(other) => number(other as usize)?,
        };
        let number = number(index)?;
        self.notes.push((
            Topic::Constraint,
            number,
            kind,
            names.string(constraint.name.as_bytes()),
        ));
        let paths = self.paths..self.paths + 1 + constraint.fields.len();
        self.paths = paths.end;
        for alternatives in [&constraint.selector].into_iter().chain(&constraint.fields) {
            let mut bytes = Vec::new();
            for path in alternatives {
                bytes.extend(path_bytes(path, names)?);
            }
            self.notes.push((Topic::Paths, number, 0, names.string(&bytes)));
        }
        for path in &constraint.selector {
            let (last, selector) = (last_names(path, names)?, &path_bytes(path, names)?);
            let candidate = Candidate { constraint: number, kind, paths: paths.clone(), selector };
            self.selectors.push((last, number, names.string(&candidate.write(last[1]))));
        }
        Ok(())
    }

    /// Lists each selector under the first constraint of its declaration.
    fn index_selectors(&mut self) {
        let scopes: Vec<_> = self.notes.iter().filter(|note| note.0 == Topic::Scope).collect();
        let firsts: BTreeMap<u16, u16> = scopes
            .chunk_by(|a, b| a.1 == b.1)
            .flat_map(|scopes| scopes.iter().map(|scope| (scope.2, scopes[0].2)))
            .collect();
        self.selectors.sort_unstable();
        for &([last, _], constraint, bytes) in &self.selectors {
            let first = firsts.get(&constraint);
            self.notes.extend(first.map(|&first| (Topic::Selector, first, last.0, bytes)));
        }
    }

    pub(super) fn write(mut self, out: &mut Vec<u8>) {
        self.index_selectors();
        self.notes.sort_by_key(|&(topic, key, ..)| (topic, key));
        self.notes
            .into_iter()
            .for_each(|(topic, key, detail, bytes)| notes::write(topic, key, detail, bytes, out));
    }
}

/// The names in the last two steps of `path`, innermost first.
fn last_names(path: &grammar::Path, names: &mut Names) -> Result<[Label; 2], CompileError> {
    let mut last = [Label::ANY; 2];
    for (label, step) in last.iter_mut().zip(path.steps.iter().rev()) {
        if let [name] = step.listed_names() {
            *label = names.name(name)?;
        }
    }
    Ok(last)
}

/// A word with the flags and the number of tests, and then the label of each test. The innermost
/// comes first, since the engine matches a path from the current node upwards.
fn path_bytes(path: &grammar::Path, names: &mut Names) -> Result<Vec<u8>, CompileError> {
    let tests = path.attribute.iter().chain(path.steps.iter().rev());
    let flags = u16::from(path.anywhere) * Path::ANYWHERE
        + u16::from(path.attribute.is_some()) * Path::TO_ATTRIBUTE;
    let mut words =
        vec![flags + fit(tests.clone().count(), Path::TO_ATTRIBUTE.into(), "steps in a path")?];
    for test in tests {
        words.push(test_label(test, names)?.0);
    }
    Ok(words.into_iter().flat_map(u16::to_le_bytes).collect())
}

fn test_label(test: &NameSet, names: &mut Names) -> Result<Label, CompileError> {
    match (test.listed_names(), test.listed_namespaces()) {
        ([name], _) => names.name(name),
        (_, [namespace]) => names.namespace(namespace),
        _ => Ok(Label::ANY),
    }
}
