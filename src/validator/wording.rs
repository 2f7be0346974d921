//! The words of a report, written piece by piece and without `core::fmt`.
//!
//! Each [`Violation`] has a template, which takes less flash than code for each sentence would. For
//! `<b>` inside `<a>`, "element %n is not allowed here in %p" becomes "element `b` is not allowed
//! here in `a`". Paths and lists have no buffer, so they are walked twice: to count, and to write.

use super::{Report, Stop, report::Origin};
use crate::{
    engine::{Allowed, Violation},
    event::{Limit, XML_NAMESPACE},
    message::Message,
};

/// Longer lists end in "and N more".
const MAX_LISTED: usize = 12;
/// Longer paths lose their beginning.
const MAX_PATH_STEPS: usize = 16;

/// Whether the engine has kept a name or a value for `stop`.
pub(super) fn has_found(stop: Stop) -> bool {
    use Violation::{Abstract, Excluded, Incomplete, Markup, MissingAttribute, Text};
    matches!(stop, Stop::Invalid(violation) if !matches!(violation, Abstract | Excluded | Incomplete | Markup | MissingAttribute | Text))
}

/// Whether the detail that the engine has kept with the name is a value, and not a namespace.
pub(super) fn has_value(stop: Stop) -> bool {
    use Violation::{Attribute, DuplicateMember, Element, Field, Member};
    !matches!(stop, Stop::Invalid(Element | Attribute | Field | Member | DuplicateMember))
}

/// The position, the error, what was expected and the path, on one line.
pub(super) fn line(report: &Report<'_>, message: &mut Message<'_>) {
    let position = report.position();
    if position.line != 0 {
        message
            .text("line ")
            .number(position.line)
            .text(", column ")
            .number(position.column)
            .text(", ");
    }
    message.text("offset ").number(position.offset).text(": ");
    headline(report, message);
    expectation(report, "; ", message);
    let depth = depth(report);
    if depth > 0 {
        message.text(if depth > MAX_PATH_STEPS { "; at ..." } else { "; at " });
        let mut left = depth;
        report.walk_path(&mut |name| {
            left -= 1;
            if left < MAX_PATH_STEPS {
                step(report, name, message);
            }
        });
    }
}

/// One step of a path.
#[inline(always)]
pub(super) fn step(_report: &Report<'_>, name: &[u8], message: &mut Message<'_>) {
    message.text("/");
    #[cfg(feature = "items")]
    if _report.item_run().is_some() {
        return super::items::wording::step(name, message);
    }
    message.foreign(name);
}

pub(super) fn headline(report: &Report<'_>, message: &mut Message<'_>) {
    #[cfg(feature = "items")]
    match (report.stop(), report.origin(), report.item_run()) {
        (Stop::Invalid(violation), _, Some(run)) => {
            return super::items::wording::explain(run, violation, message);
        }
        (Stop::Limit(Limit::Value), _, Some(run)) if run.is_at_undefined() => {
            return super::items::wording::explain_undefined(run, message);
        }
        (Stop::Limit(limit), Origin::Stopped(validator), _)
            if let Some(words) = validator.pipeline.as_items().and_then(|it| it.explain(limit)) =>
        {
            message.text(words);
            return;
        }
        _ => {}
    }
    match (report.stop(), report.origin()) {
        (Stop::Invalid(violation), _) => explain(report, violation, message),
        (Stop::Malformed, Origin::Stopped(validator)) => validator.explain_syntax(message),
        (stop, _) => _ = message.text(summary(stop)),
    }
}

/// What can be said of `stop` without the details.
pub(super) fn summary(stop: Stop) -> &'static str {
    match stop {
        Stop::Invalid(_) => "the document is invalid",
        Stop::Malformed => "the document is malformed",
        Stop::OutOfOrder => "a call came out of order, or does not suit the validator's format",
        Stop::Limit(Limit::Depth) => "the depth limit was reached",
        Stop::Limit(Limit::Markup) => {
            "the markup limit was reached: a tag, with the open names, namespaces and entities, outgrew its memory"
        }
        Stop::Limit(Limit::Alternatives) => {
            "the limit on alternatives was reached: the schema has too many readings of the document"
        }
        Stop::Limit(Limit::Table) if !cfg!(feature = "identity") => {
            "an ID needs the feature `identity`"
        }
        Stop::Limit(Limit::Table) => {
            "the table limit was reached: there is no room for more IDs and keys"
        }
        Stop::Limit(Limit::EntityDepth) => "the limit on nested entity references was reached",
        Stop::Limit(Limit::Amplification) => "the limit on entity amplification was reached",
        Stop::Limit(Limit::ExternalEntity) => {
            "this entity's text or declaration is in a file that was not read"
        }
        Stop::Limit(Limit::Encoding) if !cfg!(feature = "encodings") => {
            "text that is neither ASCII nor UTF-8 needs the feature `encodings`, or transcoding"
        }
        Stop::Limit(Limit::Encoding) => "the document's encoding is not implemented in this build",
        Stop::Limit(Limit::InternalSubset) => "an internal subset needs the feature `doctype`",
        Stop::Limit(Limit::Value)
            if cfg!(feature = "xsi")
                && !cfg!(all(feature = "patterns", feature = "floats", feature = "calendar")) =>
        {
            "the limit on values was reached, or xsi:type needs the feature `patterns`, `numbers`, \
             `floats` or `calendar`"
        }
        Stop::Limit(Limit::Value) if cfg!(feature = "formats") => {
            "the limit on values was reached: this one cannot be compared exactly, matches \
             a pattern's counts in too many ways, or is more than the check of its format can decide"
        }
        Stop::Limit(Limit::Value) => {
            "the limit on values was reached: this one cannot be compared exactly, or matches \
             a pattern's counts in too many ways"
        }
        Stop::Limit(Limit::Count) => "the limit on counting was reached: 4,294,967,296 repeats",
        Stop::Limit(Limit::Version) => "this needs XML 1.1, which is not implemented",
        Stop::Limit(Limit::Field | Limit::List) if !cfg!(feature = "structs") => "",
        Stop::Limit(Limit::Field) => "no field can hold this item; if too long, see --max-length",
        Stop::Limit(Limit::List) => {
            "the struct has no room for this item: see --max-items and --each"
        }
    }
}

/// In a template, `%n` is the name that was found, `%v` the value, `%d` a remark, `%e` the innermost
/// element, `%p` its parent, `%s` the namespace if that is the trouble (`%u`: the innermost
/// element's), and `%w` why a value failed.
fn template(violation: Violation, report: &Report<'_>) -> &'static str {
    let has_name = report.found().is_some_and(|found| !found.name().is_empty());
    match violation {
        Violation::Element if depth(report) < 2 => "element %n is not allowed as the root%s",
        Violation::Element => "element %n is not allowed here in %p%s",
        Violation::Attribute => "attribute %n is not allowed on %e%s",
        Violation::AttributeValue => "the value %v of attribute %n %w",
        Violation::MissingAttribute => "element %e lacks a required attribute",
        Violation::Text => "text is not allowed here in %e",
        Violation::Markup => {
            "a comment, reference, CDATA section or instruction is not allowed here in %e"
        }
        Violation::Incomplete => "element %e ends too soon",
        Violation::Value => "the value %v of element %e %w",
        Violation::Abstract if report.run().is_some_and(|run| run.is_undeclared()) => {
            "element %e is not declared%u"
        }
        Violation::Abstract => {
            "the type of element %e is abstract or has no valid content, and no xsi:type names another"
        }
        Violation::XsiType => "xsi:type names %v, which is no type that %e may have",
        Violation::XsiNil => "xsi:nil may not be %v on %e",
        Violation::DuplicateId => "the ID %v occurs twice",
        Violation::UnknownId => "no element has the ID %v, which is referred to",
        Violation::DuplicateKey => "the key %v occurs twice under the constraint %n",
        Violation::UnknownKey => "the constraint %n refers to the key %v, which does not occur",
        Violation::Field => "a field of the constraint %n %d",
        Violation::Symbol => "symbol %n is not allowed here",
        Violation::UnknownSymbol if has_name => "the alphabet has no symbol %n",
        Violation::UnknownSymbol => "the alphabet has no symbol with this number",
        Violation::Rule => "the rule %n is broken at %e",
        Violation::Excluded => "the document is in the language that is to be excluded",
        // Data items have their own words.
        _ => summary(report.stop()),
    }
}

fn explain(report: &Report<'_>, violation: Violation, message: &mut Message<'_>) {
    let (name, detail, is_cut) = report
        .found()
        .map_or((&[][..], &[][..], false), |found| (found.name(), found.detail(), found.is_cut()));
    let mut rest = template(violation, report).as_bytes();
    while let Some((first, after)) = rest.split_first_chunk::<1>() {
        rest = after;
        let (b"%", Some((key, after))) = (first, rest.split_first()) else {
            message.foreign(first);
            continue;
        };
        rest = after;
        match key {
            b'n' => {
                _ = message.quoted(name).text(if is_cut && detail.is_empty() { "..." } else { "" })
            }
            b'v' => _ = message.quoted(detail).text(if is_cut { "..." } else { "" }),
            b'd' => _ = message.foreign(detail),
            b'e' => ancestor(report, 0, message),
            b'p' => ancestor(report, 1, message),
            b's' => wrong_namespace(report, name, Some(detail), message),
            b'u' => {
                with_ancestor(report, 0, &mut |name| wrong_namespace(report, name, None, message))
            }
            _ if report.run().is_some_and(|run| run.explain_mismatch(message)) => {}
            _ => _ = message.text("is not among those allowed"),
        }
    }
}

fn depth(report: &Report<'_>) -> usize {
    let mut depth = 0;
    report.walk_path(&mut |_| depth += 1);
    depth
}

/// Names the open element that is `distance` above the innermost.
fn ancestor(report: &Report<'_>, distance: usize, message: &mut Message<'_>) {
    with_ancestor(report, distance, &mut |name| _ = message.quoted(name));
}

fn with_ancestor(report: &Report<'_>, distance: usize, act: &mut dyn FnMut(&[u8])) {
    let mut left = depth(report);
    report.walk_path(&mut |name| {
        left -= 1;
        if left == distance {
            act(name);
        }
    });
}

fn wrong_namespace(
    report: &Report<'_>,
    written: &[u8],
    uri: Option<&[u8]>,
    message: &mut Message<'_>,
) {
    let found = written.rsplit(|&byte| byte == b':').next().unwrap_or(written);
    let mut right = None;
    report.walk_expected(&mut |expected| match expected {
        Allowed::Name { uri: namespace, local } if local == found && Some(namespace) != uri => {
            right = right.or(Some(namespace))
        }
        _ => {}
    });
    if let Some(right) = right {
        message.text(": right name, wrong namespace; it ");
        if let Some(uri) = uri {
            namespace(uri, message.text("is in "));
            message.text(" and ");
        }
        namespace(right, message.text("should be in "));
    }
}

fn namespace(uri: &[u8], message: &mut Message<'_>) {
    match uri {
        b"" => message.text("no namespace"),
        _ => message.quoted(uri),
    };
}

/// Lists what was expected, after `separator`, if there is anything.
pub(super) fn expectation(report: &Report<'_>, separator: &str, message: &mut Message<'_>) {
    #[cfg(feature = "items")]
    if let (Stop::Invalid(violation), Some(run)) = (report.stop(), report.item_run()) {
        return super::items::wording::expectation(run, violation, separator, message);
    }
    let (mut count, mut index) = (0, 0);
    report.walk_expected(&mut |_| count += 1);
    let is_missing = report.stop() == Stop::Invalid(Violation::MissingAttribute);
    let is_attribute = is_missing || report.stop() == Stop::Invalid(Violation::Attribute);
    report.walk_expected(&mut |expected| {
        index += 1;
        match index {
            1 => message.text(separator).text(if is_missing { "missing: " } else { "expected " }),
            _ if index > MAX_LISTED => return,
            _ => message.text(if index == count && !is_missing { " or " } else { ", " }),
        };
        match expected {
            Allowed::Name { uri, local } if uri == XML_NAMESPACE.as_bytes() => {
                message.text("`xml:").foreign(local).text("`");
            }
            // An attribute that is written without a prefix has no namespace.
            Allowed::Name { uri: uri @ [_, ..], local } if is_attribute => {
                message.quoted(local).text(" in ").quoted(uri);
            }
            Allowed::Name { local: text, .. } | Allowed::Value(text) => _ = message.quoted(text),
            Allowed::Namespace(uri) => namespace(uri, message.text("a name in ")),
            Allowed::Any => _ = message.text("a name in another namespace"),
            Allowed::Text => _ = message.text("text"),
            Allowed::End => _ = message.text("the end tag"),
        }
    });
    if count > MAX_LISTED {
        let is_abridged = cfg!(feature = "recovery") && count == report.max_expected();
        message.text(if is_abridged { " or at least " } else { " or " });
        message.number((count - MAX_LISTED) as u64).text(" more");
    }
}
