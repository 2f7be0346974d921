//! From a validator's report to a finding.

mod advice;
mod cbor;
mod items;

use std::collections::{HashSet, VecDeque};

use treegate::{Expected, Format, Limit, Options, Report, Stop, Violation, schema::Schema};

use super::{input::Input, limits};
use crate::finding::Finding;

/// Longer paths lose their beginning.
const MAX_STEPS: usize = 32;
/// The most expected things that are listed for each error of a document but the first.
const MAX_LISTED: usize = 32;
/// Error number `n` looks at this many expected things, divided by `n`, to count them and to find
/// the one that was meant. So all errors together look at under a million more than they list.
const MAX_SEARCHED: u64 = 100_000;

/// The finding for `report` on `input`, which was validated under `options`.
pub fn finding(report: &Report, input: &Input, options: &Options) -> Finding {
    numbered_finding(report, 1, input, options)
}

/// The finding for the error of `input` that has this `number`, from 1.
pub fn numbered_finding(report: &Report, number: u64, input: &Input, options: &Options) -> Finding {
    let (most_listed, most_searched) = match number {
        ..=1 => (usize::MAX, usize::MAX),
        _ => (MAX_LISTED, ((MAX_SEARCHED / number) as usize).max(MAX_LISTED + 1)),
    };
    let report = &report.abridged(most_searched);
    let position = report.position();
    let is_items = input.format.is_items();
    let (path, depth) = path(report, is_items);
    // The open names can fill their memory before the levels run out.
    let stop = match report.stop() {
        Stop::Limit(Limit::Depth) if !is_items && options.max_depth > Some(depth) => {
            Stop::Limit(Limit::Markup)
        }
        stop => stop,
    };
    let message = match input.contradicted(position) {
        Some(encoding) => format!("these bytes are not {encoding}, which the document declares"),
        None if stop != report.stop() => stop.to_string(),
        None => report.message().to_string(),
    };
    let mut finding = Finding::error(message);
    finding.locations.push(input.location(position));
    finding.path = path;
    finding.index = input.message.map(|message| message.number);
    if input.format.format() == Format::Cbor {
        finding.bytes = items::bytes(report, number, depth, input);
    }
    finding.note = Some(report.expectation().to_string()).filter(|note| !note.is_empty());
    let (mut expected, mut seen) = (Vec::new(), HashSet::new());
    report.expected(|it| expected.push(it));
    let listed = expected.iter().take(most_listed).map(|&it| spell(it));
    finding.expected = listed.filter(|it| seen.insert(it.clone())).collect();
    finding.expects_more = expected.len() > most_listed;
    // The nearest of a part of the list may be far from what was meant.
    let whole = if expected.len() < most_searched { &expected[..] } else { &[] };
    let help = match stop {
        Stop::Limit(limit) => limits::advice(limit, options, is_items),
        _ if is_items => items::advice(report, whole, input),
        Stop::Invalid(violation) => advice::on_violation(report, violation, whole, &finding, input),
        _ if let Some(encoding) = input.contradicted(position) => advice::on_encoding(encoding),
        _ => advice::on_syntax(&finding).or_else(|| advice::on_packing(input.head(), position)),
    };
    finding.help.extend(help);
    finding
}

/// The cause and the way out, if `report` refuses a root for something that `schema` lacks.
pub fn why_no_root(report: &Report, schema: &Schema) -> Option<String> {
    if report.stop() != Stop::Invalid(Violation::Element) || path(report, false).1 > 1 {
        return None;
    }
    let name = report.name();
    let cause = schema.why_impossible(report.namespace(), name.rsplit(':').next()?)?;
    Some(format!("no `{name}` can be valid: {cause}"))
}

/// The end of the path, and the number of steps in the whole. A JSON Pointer is empty at the root.
fn path(report: &Report, is_pointer: bool) -> (Option<String>, usize) {
    let (mut steps, mut depth) = (VecDeque::new(), 0);
    report.path(|step| {
        let mut slot = steps.pop_front_if(|_| depth >= MAX_STEPS).unwrap_or_default();
        step.clone_into(&mut slot);
        steps.push_back(slot);
        depth += 1;
    });
    let mut path = String::from(if depth > MAX_STEPS { "..." } else { "" });
    for step in steps {
        path.extend(["/".into(), if is_pointer { items::step(&step) } else { step }]);
    }
    ((depth > 0 || is_pointer).then_some(path), depth)
}

/// For programs: a name as `local` or `{namespace}local`, and the rest in forms that no name has.
fn spell(expected: Expected) -> String {
    match expected {
        Expected::Name { uri: "", local, .. } | Expected::Value(local) => local.into(),
        Expected::Name { uri, local, .. } => format!("{{{uri}}}{local}"),
        Expected::Namespace(uri) => format!("{{{uri}}}*"),
        Expected::Text => "#text".into(),
        Expected::End => "#end".into(),
        _ => "*".into(),
    }
}
