//! The likely cause of a fault in a document, and the way out.

use treegate::{Expected, Position, Report, Violation};

use super::Input;
use crate::{
    finding::Finding,
    namespaces::{self, XINCLUDE, XML, XSD, XSI},
};

const INCLUDE_FIRST: &str =
    "XInclude is not processed; run `xmllint --xinclude` first, and validate its output";

const ADD_SCHEMA: &str = "add its schema with another `--schema`";

/// The advice for `finding`, which is about a malformed document.
pub fn on_syntax(finding: &Finding) -> Option<String> {
    let after = excerpt(finding);
    let has_prolog = after.starts_with("<?xml ") || after.starts_with("<!DOCTYPE");
    let has_tag = after.strip_prefix('<').is_some_and(|name| name.starts_with(char::is_alphabetic));
    let is_after_root = finding.message.starts_with("there is more input after");
    let advice = if has_prolog && (is_after_root || finding.path.is_some()) {
        "a second document begins here, and a file can hold only one; split the file"
    } else if has_tag && is_after_root {
        "a second document or root element begins here; split the file, or put one element around all"
    } else if finding.message == "expected the root element" && after.starts_with(['{', '[']) {
        "this looks like JSON, and is read as XML; JSON needs a JSON Schema or CDDL"
    } else if finding.message.ends_with("the DTD, which was not read") {
        "declare the prefix in the document, or validate against the DTD, whose defaults then count"
    } else {
        return None;
    };
    Some(advice.into())
}

/// The advice for bytes that are not in the `declared` encoding, if a larger one goes by its name.
pub fn on_encoding(declared: &str) -> Option<String> {
    let larger = match declared {
        "ISO-8859-11" | "TIS-620" => "windows-874",
        "Shift_JIS" => "windows-31J",
        "GB2312" | "GBK" => "GB18030",
        "EUC-KR" => "windows-949",
        "Big5" => "Big5-HKSCS",
        _ => return None,
    };
    Some(format!("many programs write {larger} under that name; if this one did, declare that"))
}

/// The advice for a document that begins with `head` and is malformed at `position`, if it is packed.
pub fn on_packing(head: &[u8], position: Position) -> Option<String> {
    let format = match head {
        _ if position.offset > 0 => return None,
        [b'B', b'Z', b'h', ..] => "bzip2",
        [0xFD, b'7', b'z', b'X', b'Z', ..] => "xz",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "Zstandard",
        [b'P', b'K', 3, 4, ..] => "ZIP",
        _ => return None,
    };
    Some(format!(
        "this is a {format} file, and only gzip is unpacked; unpack it into a pipe to `-`"
    ))
}

/// The advice for `finding`, which is about the `violation` of `report`.
pub fn on_violation(
    report: &Report,
    violation: Violation,
    expected: &[Expected],
    finding: &Finding,
    input: &Input,
) -> Option<String> {
    let names = || expected.iter().filter_map(name_or_value);
    let mut uris = Vec::from_iter(names().map(|(uri, _)| uri));
    uris.dedup();
    let (name, path) = (report.name(), finding.path.as_deref().unwrap_or_default());
    match violation {
        Violation::Element if report.namespace() == XINCLUDE => Some(INCLUDE_FIRST.into()),
        Violation::Element | Violation::Abstract if path.ends_with("/xi:include") => {
            Some(INCLUDE_FIRST.into())
        }
        // To a DTD the declaration is an attribute, and is refused before any `xi:include` is.
        Violation::Attribute
            if name.starts_with("xmlns")
                && namespaces::declared(excerpt(finding)).next() == Some(XINCLUDE) =>
        {
            Some(INCLUDE_FIRST.into())
        }
        Violation::Attribute if name == "xml:base" => Some(
            "if XInclude added it, `xmllint --xinclude --nofixup-base-uris` leaves it out".into(),
        ),
        Violation::Attribute if report.namespace() == XSI => {
            let known = ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"];
            did_you_mean(name, XSI, known.into_iter().map(|local| (XSI, local)))
        }
        Violation::Element | Violation::Attribute => {
            namespaces::misspelt(report.namespace(), &uris)
                .or_else(|| did_you_mean(name, report.namespace(), names()))
                .or_else(|| {
                    unloaded(report, report.namespace(), "a substitute for what is expected here")
                        .filter(|_| {
                            violation == Violation::Element && path.matches('/').count() > 1
                        })
                })
        }
        // The report has no namespace for these. The root's tag may have many lines.
        Violation::Abstract if path.matches('/').count() == 1 => {
            namespaces::misspelt_in(&input.head_text(), &uris).or_else(|| {
                let uri = namespace_of(path.trim_start_matches('/'), finding, input)?;
                unloaded(report, &uri, "this element")
            })
        }
        Violation::Abstract if finding.message.contains("is not declared") => {
            let element = path.rsplit('/').next().unwrap_or_default();
            let place = namespace_of(element, finding, input).map(|uri| format!(" in `{uri}`"));
            Some(format!(
                "a strict wildcard admits only declared elements, and no loaded schema declares this \
                one{}; {ADD_SCHEMA}",
                place.unwrap_or_default()
            ))
        }
        Violation::Abstract => namespaces::misspelt_in(excerpt(finding), &uris),
        Violation::XsiType => did_you_mean(report.value(), "", names().map(|(_, text)| ("", text)))
            .or_else(|| {
                unloaded(report, &namespace_of(report.value(), finding, input)?, "this type")
            }),
        Violation::Symbol | Violation::UnknownSymbol => did_you_mean(name, "", names()),
        Violation::AttributeValue | Violation::Value => {
            did_you_mean(report.value(), "", names().map(|(_, text)| ("", text)))
        }
        _ => None,
    }
}

/// The advice for a namespace that the schema knows nothing of, and that may define `what`.
fn unloaded(report: &Report, uri: &str, what: &str) -> Option<String> {
    (!report.knows_namespace(uri) && uri != XSD)
        .then(|| format!("no schema is loaded for `{uri}`; if it has {what}, {ADD_SCHEMA}"))
}

/// The namespace of `name`, if it is declared on the line of `finding` or at the document's start.
fn namespace_of(name: &str, finding: &Finding, input: &Input) -> Option<String> {
    let near = namespaces::of_name(name, excerpt(finding)).map(String::from);
    near.or_else(|| namespaces::of_name(name, &input.head_text()).map(String::from))
}

/// The line of `finding`, from its place on.
fn excerpt(finding: &Finding) -> &str {
    let excerpt = finding.locations.first().and_then(|location| location.excerpt.as_ref());
    excerpt.map_or("", |(_, after)| after)
}

/// A namespace and a local name, or no namespace and a value.
fn name_or_value<'a>(expected: &Expected<'a>) -> Option<(&'a str, &'a str)> {
    match *expected {
        Expected::Name { uri, local, .. } => Some((uri, local)),
        Expected::Value(value) => Some(("", value)),
        _ => None,
    }
}

/// The edits between two texts, if they are few enough for a slip: one in three characters, with
/// case for free.
fn misspelling(found: &str, meant: &str) -> Option<usize> {
    let lengths = [found, meant].map(|text| text.chars().count());
    let most = lengths[0].max(lengths[1]) / 3;
    if lengths[0].abs_diff(lengths[1]) > most {
        return None;
    }
    Some(strsim::osa_distance(&found.to_lowercase(), &meant.to_lowercase()))
        .filter(|&it| it <= most)
}

/// Suggests the key or the value that `found` is a misspelling of.
pub fn nearest(found: &str, expected: &[Expected]) -> Option<String> {
    let texts = expected.iter().filter_map(name_or_value).map(|(_, text)| text);
    let (_, meant) = texts.filter_map(|text| Some((misspelling(found, text)?, text))).min()?;
    (meant != found).then(|| format!("did you mean `{meant}`?"))
}

/// Suggests the name that `found`, which is in `namespace`, is a misspelling of.
fn did_you_mean<'a>(
    found: &str,
    namespace: &str,
    names: impl Iterator<Item = (&'a str, &'a str)>,
) -> Option<String> {
    let (prefix, local) = found.split_at(found.rfind(':').map_or(0, |colon| colon + 1));
    let edits = |(uri, name): (&'a str, &'a str)| {
        // A DTD's names keep their prefixes, and other schemas' have none.
        let found = if name.contains(':') { found } else { local };
        Some((found != name, misspelling(found, name)?, name, uri))
    };
    let (is_other, _, name, uri) = names.filter_map(edits).min()?;
    let prefix = match uri {
        XML => "xml:",
        _ if !is_other => return None,
        _ if !uri.is_empty() && uri == namespace => prefix,
        _ => "",
    };
    Some(format!("did you mean `{prefix}{name}`?"))
}
