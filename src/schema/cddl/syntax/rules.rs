//! The rules of all files, by name.
//!
//! A rule gathers its `=`, `/=` and `//=` in the order of the files. A socket that has none is an
//! empty choice. Once the table is read, each name in it has its number of arguments. It is defined
//! too, unless the files say that they import a module, or the reading is lenient.

use alloc::{collections::BTreeSet, format, string::String, vec::Vec};

use super::{Operator, Position, TermId, Terms, comments, parser};
use crate::{
    automata::{Meter, Pool},
    constraint::Origin,
    schema::{Diagnostic, Source, Warnings, spelling::distance},
};

/// The index of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::schema::cddl) struct RuleId(u32);

/// `=`, `/=` or `//=`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Assignment {
    Plain,
    Type,
    Group,
}

/// One `name = body`.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub rule: RuleId,
    pub arity: usize,
    pub assignment: Assignment,
    pub body: TermId,
    pub position: Position,
    pub line: u32,
}

/// All that is said of one name.
#[derive(Default)]
struct Rule {
    definitions: Vec<Definition>,
    /// The one with a plain `=`.
    plain: Option<Definition>,
    /// The choice among the definitions, once all files are read.
    body: Option<TermId>,
}

/// A schema whose names are checked.
pub(in crate::schema::cddl) struct Rules<'s> {
    /// The schema's files, and then the prelude.
    pub(super) sources: &'s [Source],
    pub terms: Terms,
    names: Pool<&'s str>,
    rules: Vec<Rule>,
    /// The rules of the schema's own files, in the order of their first definitions.
    order: Vec<RuleId>,
}

impl<'s> Rules<'s> {
    /// Reads `sources`, of which the last is the prelude.
    pub fn read(
        sources: &'s [Source],
        meter: &mut Meter,
        warnings: &Warnings,
    ) -> Result<Self, Diagnostic> {
        let (terms, names) = Default::default();
        let mut rules = Self { sources, terms, names, rules: Vec::new(), order: Vec::new() };
        for file in 0..sources.len() {
            parser::parse(&mut rules, file, meter, warnings)?;
        }
        rules.gather_choices();
        rules.check_references(warnings)?;
        Ok(rules)
    }

    pub(super) fn intern(&mut self, name: &'s str) -> RuleId {
        let rule = RuleId(self.names.intern(name));
        self.rules.resize_with(self.names.len(), Rule::default);
        rule
    }

    pub(super) fn define(
        &mut self,
        new: Definition,
        warnings: &Warnings,
    ) -> Result<(), Diagnostic> {
        let (rule, name) = (self.rule(new.rule), self.name(new.rule));
        let conflict = |old: Definition, what: &str| {
            let first = self.sources[old.position.file].place(old.position.offset);
            self.fault(new.position, format!("`{name}` {what}")).at(first)
        };
        if let Some(old) = rule.plain.filter(|_| new.assignment == Assignment::Plain) {
            if self.terms[old.body].structure == self.terms[new.body].structure
                && old.arity == new.arity
            {
                return Ok(());
            }
            if !self.is_prelude(new.position) {
                let what = "is already defined otherwise; `/=` and `//=` add choices";
                return warnings.tolerate(|| conflict(old, what));
            }
            let message = format!("this `{name}` takes the place of the prelude's");
            warnings.warn(|| self.fault(old.position, message));
            return Ok(());
        }
        match rule.definitions.first() {
            Some(&old) if old.arity != new.arity => {
                return Err(conflict(old, "has another number of generic parameters elsewhere"));
            }
            None if !self.is_prelude(new.position) => self.order.push(new.rule),
            _ => {}
        }
        let rule = &mut self.rules[new.rule.0 as usize];
        rule.definitions.push(new);
        if new.assignment == Assignment::Plain {
            rule.plain = Some(new);
        }
        Ok(())
    }

    fn gather_choices(&mut self) {
        for (rule, name) in self.rules.iter_mut().zip(self.names.iter()) {
            let all = &rule.definitions;
            if all.is_empty() && !name.starts_with('$') {
                continue;
            }
            let is_group = all.iter().any(|it| it.assignment == Assignment::Group)
                || all.is_empty() && name.starts_with("$$");
            let operator = if is_group { Operator::GroupChoice } else { Operator::Choice };
            let bodies: Vec<_> = all.iter().map(|it| it.body).collect();
            let position = all.first().map_or(Position { file: 0, offset: 0 }, |it| it.position);
            rule.body = Some(self.terms.list(operator, &bodies, position));
        }
    }

    fn check_references(&self, warnings: &Warnings) -> Result<(), Diagnostic> {
        let is_import =
            |line: &str| line.starts_with(";# import") || line.starts_with(";# include");
        let mut lines = self.sources.iter().flat_map(|source| source.text.lines());
        let has_import = lines.any(|line| is_import(line.trim_start()));
        let mut undefined = BTreeSet::new();
        for term in &self.terms.terms {
            let Operator::Name(rule) = term.operator else { continue };
            let (name, arity, given) = (self.name(rule), self.arity(rule), term.operands.len());
            if self.rule(rule).body.is_none() && undefined.insert(rule) {
                self.report_undefined(name, term.position, has_import, warnings)?;
            }
            if arity != given && !self.rule(rule).definitions.is_empty() {
                let plural = if arity == 1 { "" } else { "s" };
                let message =
                    format!("`{name}` takes {arity} generic argument{plural}, not {given}");
                return Err(self.fault(term.position, message));
            }
        }
        Ok(())
    }

    fn report_undefined(
        &self,
        name: &str,
        at: Position,
        has_import: bool,
        warnings: &Warnings,
    ) -> Result<(), Diagnostic> {
        let fault = |advice: &str| self.fault(at, format!("`{name}` is not defined{advice}"));
        if name.contains("..") {
            return Err(fault("; a range after a name needs spaces: `a .. b`"));
        }
        let effect = ", so a document that needs it gets no verdict";
        if has_import {
            let advice = "a `;#` line is a comment, so give the file that it names as well";
            warnings.warn(|| fault(&format!("{effect}; {advice}")));
            return Ok(());
        }
        // `tolerate` would suggest `--lenient`, which is no help with a misspelt name.
        warnings.tolerate(|| fault(effect)).map_err(|_| fault(&self.suggestion(name)))
    }

    fn rule(&self, rule: RuleId) -> &Rule {
        &self.rules[rule.0 as usize]
    }

    fn is_prelude(&self, position: Position) -> bool {
        position.file + 1 == self.sources.len()
    }

    pub fn name(&self, rule: RuleId) -> &'s str {
        self.names[rule.0 as usize]
    }

    /// The number of its generic parameters.
    pub fn arity(&self, rule: RuleId) -> usize {
        self.rule(rule).definitions.first().map_or(0, |first| first.arity)
    }

    /// The rules of the schema's own files, in order.
    pub fn own(&self) -> &[RuleId] {
        &self.order
    }

    /// The rule that is defined under `name`.
    pub fn find(&self, name: &str) -> Option<RuleId> {
        self.defined().find(|&rule| self.name(rule) == name)
    }

    fn defined(&self) -> impl Iterator<Item = RuleId> {
        self.rules.iter().filter_map(|rule| Some(rule.definitions.first()?.rule))
    }

    /// A term that names `rule` without arguments, at the place of its definition.
    pub fn reference(&mut self, rule: RuleId) -> TermId {
        self.terms.add(Operator::Name(rule), &[], self.position(rule))
    }

    /// Where `rule` is first defined.
    pub fn position(&self, rule: RuleId) -> Position {
        self.rule(rule).definitions[0].position
    }

    /// Whether the schema's own files define `rule`.
    pub fn is_own(&self, rule: RuleId) -> bool {
        self.rule(rule).definitions.first().is_some_and(|first| !self.is_prelude(first.position))
    }

    /// The body of `rule`, with `arguments` for its parameters, if it is defined.
    pub fn instance(&mut self, rule: RuleId, arguments: &[TermId]) -> Option<TermId> {
        let body = self.rule(rule).body?;
        Some(if arguments.is_empty() { body } else { self.terms.substitute(body, arguments) })
    }

    /// The name and line of `rule`.
    pub fn origin(&self, rule: RuleId) -> Origin {
        Origin { name: self.name(rule).into(), line: self.rule(rule).definitions[0].line }
    }

    /// The comments on the rule or the entry that begins `at`.
    pub fn documentation(&self, at: Position) -> String {
        comments::documentation(&self.sources[at.file].text, at.offset)
    }

    /// "; did you mean ...?", if a rule's name is close to `name`.
    pub fn suggestion(&self, name: &str) -> String {
        let habits = [("string", "tstr"), ("boolean", "bool"), ("double", "float64")];
        let habit = habits.into_iter().find(|&(wrong, _)| wrong == name).map(|(_, right)| right);
        let known = self.defined().map(|rule| self.name(rule));
        let closest = known.filter_map(|other| Some((few_edits(name, other)?, other))).min();
        let meant = habit.or(closest.map(|(_, other)| other));
        meant.map_or_else(String::new, |meant| format!("; did you mean `{meant}`?"))
    }

    pub fn fault(&self, at: Position, message: impl Into<String>) -> Diagnostic {
        self.sources[at.file].fault(at.offset, message)
    }

    pub fn limit(&self, at: Position, message: impl Into<String>) -> Diagnostic {
        self.sources[at.file].limit(at.offset, message)
    }

    /// Places `error` at `at`, unless it has a place.
    pub fn locate(&self, at: Position, error: Diagnostic) -> Diagnostic {
        if error.places.is_empty() {
            error.at(self.sources[at.file].place(at.offset))
        } else {
            error
        }
    }
}

/// The edits that turn one name into another, if that is at most one for three characters.
fn few_edits(a: &str, b: &str) -> Option<usize> {
    const LONGEST: usize = 64;
    let longer = a.len().max(b.len());
    let is_worth_trying = longer <= LONGEST && a.len().abs_diff(b.len()) <= longer / 3;
    is_worth_trying.then(|| distance(a, b)).filter(|&edits| edits <= longer / 3)
}
