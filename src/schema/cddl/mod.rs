//! CDDL: RFC 8610 with the grammar of RFC 9682 and the controls of RFC 9165.
//!
//! ```text
//! text --syntax--> terms --lower--> groups --array, map--> formulas
//!                              \-----------types---------/
//! ```
//!
//! | module | job |
//! |---|---|
//! | [`syntax`] | parses the files and the prelude, and checks the names |
//! | [`lower`] | expands names and generics, translates scalars and controls, and makes the shapes for structs |
//! | [`types`], [`sets`] | build formulas, and tell cheaply which are disjoint |
//! | [`group`] | what is inside an array or a map |
//! | [`array`](mod@array) | matches items in order, as a parsing expression |
//! | [`map`] | matches members in any order, by counting them |

mod array;
mod group;
mod lower;
mod map;
mod sets;
mod syntax;
mod types;

use alloc::{collections::BTreeSet, format, string::String, vec::Vec};

use super::{Diagnostic, Reading, Severity, Source, quota::Quota};
use crate::{
    automata::Meter,
    constraint::{Id, ItemSchema},
};
use lower::Lowering;
use syntax::{RuleId, Rules};
use types::Types;

/// A formula, or why there is none. An error without a place gets that of the term around it.
type Built<T = Id> = Result<T, Diagnostic>;

fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Severity::Faulty, message)
}

fn limit(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Severity::Limit, message)
}

/// Reads `sources` as if they were one file.
pub(super) fn read(mut sources: Vec<Source>, reading: &Reading<'_>) -> Built<ItemSchema> {
    let quota = Quota::new(reading.options);
    for source in &sources {
        quota.take(source.text.len()).map_err(|error| error.at(source.place(0)))?;
    }
    sources
        .push(Source { location: "the prelude".into(), text: include_str!("prelude.cddl").into() });
    let budget = reading.options.budget;
    let rules = Rules::read(&sources, &mut reading.options.meter_for_reading(), &reading.warnings)?;
    if rules.own().is_empty() {
        return Err(sources[0].fault(0, "a CDDL schema needs at least one rule"));
    }
    let mut lowering =
        Lowering::new(rules, Types::new(Meter::new("translating the rules", budget)));
    let (root, rules) = root(&mut lowering, reading)?;
    let constraints = lowering.types.constraints.clone();
    if reading.options.shapes {
        reading.origin.borrow_mut().shapes = Some(lowering.shapes(&rules)?);
    }
    check_unused(lowering, reading);
    let (propositions, unchecked) = (Vec::new(), BTreeSet::new());
    Ok(ItemSchema { constraints, root, propositions, is_cddl: true, unchecked })
}

/// The choice among the rules that the caller names, or else the first rule; and those rules.
fn root(lowering: &mut Lowering<'_>, reading: &Reading<'_>) -> Built<(Id, Vec<RuleId>)> {
    let (rules, names) = (&lowering.rules, &reading.options.roots);
    let find = |name: &String| {
        let unknown = || format!("the schema has no rule `{name}`{}", rules.suggestion(name));
        rules.find(name).ok_or_else(|| fault(unknown()))
    };
    let mut roots: Vec<_> = names.iter().map(find).collect::<Built<_>>()?;
    roots.extend(rules.own().first().filter(|_| names.is_empty()));
    lowering.types.has_json = roots.iter().any(|&rule| lowering.admits_json(rule));
    let (mut formulas, mut types) = (Vec::new(), Vec::new());
    for rule in roots {
        let Some(formula) = lowering.rule(rule)? else {
            let rules = &lowering.rules;
            let why = format!("`{}` is a group or is generic", rules.name(rule));
            let at = rules.position(rule);
            if !names.is_empty() {
                return Err(rules.fault(at, format!("{why}, so it cannot be the root")));
            }
            // A file of groups or generics is a sound part of some schema.
            let message = format!("{why}, so no document is valid; `--root` chooses another rule");
            reading.warn(|| rules.fault(at, message));
            continue;
        };
        formulas.push(formula);
        types.push(rule);
    }
    Ok((lowering.types.any(formulas), types))
}

/// Warns of the first fault in the rules that the root does not need.
fn check_unused(mut lowering: Lowering<'_>, reading: &Reading<'_>) {
    let rules = lowering.rules.own().to_vec();
    if let Some(mut error) = rules.into_iter().find_map(|rule| lowering.rule(rule).err())
        && error.severity == Severity::Faulty
    {
        error.message += "; the root does not use this";
        reading.warn(|| error);
    }
}
