//! From a validator's report to a finding.

use std::collections::HashSet;

use treegate::{Expected, Limit, Options, Report, Stop, Violation};

use super::{input::Input, limits};
use crate::finding::Finding;

/// Longer paths lose their beginning.
const MOST_STEPS: usize = 32;

/// The finding for `report` on `input`, which was validated under `options`.
pub fn finding(report: &Report, input: &Input, options: &Options) -> Finding {
    let position = report.position();
    let (path, depth) = path(report);
    // The open names can fill their memory before the levels run out.
    let stop = match report.stop() {
        Stop::Limit(Limit::Depth) if options.max_depth > Some(depth) => Stop::Limit(Limit::Markup),
        stop => stop,
    };
    let message = match input.contradicted(position) {
        Some(encoding) => format!("these bytes are not {encoding}, which the document declares"),
        None if stop != report.stop() => stop.to_string(),
        None => report.message().to_string(),
    };
    let mut finding = Finding::error(message);
    finding.spots.push(input.spot(position));
    finding.path = path;
    finding.note = Some(report.expectation().to_string()).filter(|note| !note.is_empty());
    let (mut seen, mut names) = (HashSet::new(), Vec::new());
    report.expected(|expected| {
        if let Expected::Name { local: text, .. } | Expected::Value(text) = expected {
            names.push(text);
        }
        let spelled = spell(expected);
        finding.expected.extend(seen.insert(spelled.clone()).then_some(spelled));
    });
    finding.help.extend(match stop {
        Stop::Limit(limit) => limits::advice(limit, options),
        Stop::Invalid(violation) => misspelt(report, violation)
            .and_then(|found| nearest(found, names.iter().copied()))
            .map(|near| format!("did you mean `{near}`?")),
        _ => None,
    });
    finding
}

/// The end of the path, and the number of steps in the whole.
fn path(report: &Report) -> (Option<String>, usize) {
    let mut depth: usize = 0;
    report.path(|_| depth += 1);
    let (mut path, mut left) = (String::from(if depth > MOST_STEPS { "..." } else { "" }), depth);
    report.path(|step| {
        if left <= MOST_STEPS {
            path.extend(["/", step]);
        }
        left -= 1;
    });
    ((depth > 0).then_some(path), depth)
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

/// What the writer may have misspelt.
fn misspelt<'r>(report: &Report<'r>, violation: Violation) -> Option<&'r str> {
    match violation {
        Violation::Element | Violation::Attribute => Some(report.name()),
        Violation::Symbol | Violation::UnknownSymbol => Some(report.name()),
        Violation::AttributeValue | Violation::Value | Violation::XsiType => Some(report.value()),
        _ => None,
    }
}

/// The name that `found` is a slip for: one edit in three characters, with case for free.
fn nearest<'a>(found: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let edits = |name: &'a str| {
        // A DTD's names keep their prefixes, and other schemas' have none.
        let found = if name.contains(':') { found } else { found.rsplit(':').next()? };
        let edits = strsim::osa_distance(&found.to_lowercase(), &name.to_lowercase());
        let is_near = edits <= found.chars().count().max(name.chars().count()) / 3;
        is_near.then_some((found != name, edits, name))
    };
    let (is_other, _, name) = names.filter_map(edits).min()?;
    is_other.then_some(name)
}
