//! One image for the schema of the messages, the propositions and the monitors.
//!
//! The propositions join the schema, so that the pass that validates a message also finds which of
//! them hold: as further formulas for JSON and CBOR, and as further tracks for XML. The monitors
//! become one table, which a note points to. The image is as large as all of them together.

use alloc::vec::Vec;

use super::{CompileError, CompileOptions, Draft, difference::add_track, fit, lower as lower_body};
use crate::{
    automata::{
        hedge::Role,
        omega::{Branch, Verdict},
    },
    image::{
        Needs, Section,
        monitors::{BROKEN, HOLDS_AT_END, KEPT, RECORD, STATE},
        notes::{self, NOTES, Topic},
    },
    schema::{Body, Monitored, TemporalRule},
};

pub(super) fn lower(schema: &Monitored, options: &CompileOptions) -> Result<Draft, CompileError> {
    if options.complement {
        return Err(CompileError::incompatible("temporal rules have no complement"));
    }
    let (body, first) = with_propositions(schema, options)?;
    let mut draft = lower_body(&body, options)?;
    let table = table(&schema.rules, first)?;
    let strings = &mut draft.sections[Section::STRINGS.0];
    let place = [strings.len() as u32, table.len() as u32];
    strings.extend(table);
    // Its topic is the last, so the notes stay in order.
    let rules = schema.rules.len() as u16;
    notes::write(Topic::Monitors, 0, rules, place, &mut draft.sections[NOTES.0]);
    draft.header.needs.add(Needs::MONITORS, true);
    Ok(draft)
}

/// The schema of the messages with the propositions, and the engine's number for the first of those.
fn with_propositions(
    schema: &Monitored,
    options: &CompileOptions,
) -> Result<(Body, usize), CompileError> {
    let mut body = schema.messages.clone();
    let first = if let Body::Xml(grammar) = &body { 1 + grammar.hedge.tracks.len() } else { 0 };
    for proposition in &schema.propositions {
        match (&mut body, proposition) {
            (Body::Items(items), Body::Items(other)) => {
                let formula = items.constraints.import(other);
                items.propositions.push(formula);
            }
            (Body::Xml(grammar), Body::Xml(other)) => {
                if !other.is_rules_alone
                    && lower_body(proposition, options)?.header.needs.has(Needs::IDENTITY)
                {
                    return Err(CompileError::incompatible(
                        "the IDs and keys of a proposition's schema cannot be checked; \
                        use a path, or leave them out with `--no-identity`",
                    ));
                }
                add_track(grammar, other, Role::Proposition).map_err(CompileError::incompatible)?;
            }
            _ => return Err(CompileError::incompatible("a proposition does not suit the schema")),
        }
    }
    Ok((body, first))
}

/// The table of `rules`, in which the propositions are numbered from `first`.
fn table(rules: &[TemporalRule], first: usize) -> Result<Vec<u8>, CompileError> {
    let field = |number: usize| fit(number, STATE.into(), "states and tests of monitors");
    let (mut names, mut records) = (Vec::new(), Vec::new());
    let name_records = rules.iter().map(|rule| rule.name.len().div_ceil(RECORD)).sum::<usize>();
    let mut headings = Vec::new();
    for TemporalRule { name, monitor, propositions } in rules {
        let states = rules.len() + name_records + records.len();
        let tests = states + monitor.states.len();
        let index = |branch| match branch {
            Branch::State(state) => field(states + state as usize),
            Branch::Test(test) => field(tests + test as usize),
        };
        let name_len = fit(name.len(), 1 << 16, "bytes in a name")?;
        headings.push([field(states)?, field(rules.len() + names.len() / RECORD)?, name_len]);
        names.extend(name.bytes());
        names.resize(names.len().next_multiple_of(RECORD), 0);
        for state in &monitor.states {
            let verdict = match state.verdict {
                Verdict::Open => 0,
                Verdict::Broken => BROKEN,
                Verdict::Kept => KEPT,
            };
            let at_end = if state.holds_at_end { HOLDS_AT_END } else { 0 };
            records.push([STATE, index(state.next)?, verdict | at_end]);
        }
        for test in &monitor.tests {
            let proposition = field(first + propositions[test.proposition as usize])?;
            records.push([proposition, index(test.branches[0])?, index(test.branches[1])?]);
        }
    }
    let bytes = |records: Vec<[u16; 3]>| records.into_iter().flatten().flat_map(u16::to_le_bytes);
    Ok(bytes(headings).chain(names).chain(bytes(records)).collect())
}
