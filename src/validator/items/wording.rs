//! The words for a data item that is invalid.
//!
//! A schema that takes only JSON's data model gets JSON's words: objects and strings, not maps and texts.

use crate::{
    engine::{
        Allowed, Fault, Violation,
        items::{Problem, Run, Unit, Wanted},
    },
    image::items::schema_flag,
    item::Kind,
    message::Message,
    value::check,
};

/// Longer lists end in "and N more".
const MAX_LISTED: usize = 12;
/// Longer byte strings end in "...".
const MAX_BYTES: usize = 24;

/// Says what is wrong with the item at which `run` stopped.
pub(in crate::validator) fn explain(
    run: &Run<'_>,
    violation: Violation,
    message: &mut Message<'_>,
) {
    match violation {
        Violation::DuplicateMember => subject(run, message).text(" occurs twice"),
        Violation::DuplicateItem => {
            subject(run, message).text(" equals an earlier item, and items must be unique")
        }
        Violation::Embedded => message.text("the byte string does not hold well-formed CBOR"),
        Violation::NotJson if run.is_in_key() => {
            message.text("a JSON Schema takes only texts as keys")
        }
        Violation::NotJson => {
            subject(run, message).text(" has no counterpart in JSON, so no JSON Schema takes it")
        }
        Violation::Excluded => {
            message.text("the document is in the language that is to be excluded")
        }
        _ => problem(run, violation, message),
    };
    name_rule(run, message);
}

/// Says why there is no verdict on an item whose type the schema leaves undefined.
pub(in crate::validator) fn explain_undefined(run: &Run<'_>, message: &mut Message<'_>) {
    message.text("this item needs a name that the schema does not define");
    name_rule(run, message);
}

fn name_rule(run: &Run<'_>, message: &mut Message<'_>) {
    if let Some((name, line)) = run.rule() {
        message.text(", by the rule ").quoted(name);
        if line > 0 {
            message.text(" on line ").number(line.into());
        }
    }
}

fn problem<'m, 'o>(
    run: &Run<'_>,
    violation: Violation,
    message: &'m mut Message<'o>,
) -> &'m mut Message<'o> {
    let the = |kind, message: &'m mut Message<'o>| message.text("the ").text(noun(run, kind));
    let kind = run.refused_kind();
    match run.problem() {
        Problem::Wrong if violation == Violation::Type => {
            message.text(article(run, kind)).text(noun(run, kind)).text(" is not allowed here")
        }
        Problem::Unexpected if violation == Violation::Item => {
            message.text("no item is allowed here")
        }
        Problem::Wrong | Problem::Unexpected => subject(run, message).text(" is not allowed here"),
        Problem::Missing(_) => the(kind, message).text(" lacks a required member"),
        Problem::TooLarge(kind) if kind.is_container() => the(kind, message).text(" is too large"),
        Problem::TooSmall(kind) if kind.is_container() => the(kind, message).text(" is too small"),
        Problem::Embedded { has_too_many } => {
            message.text("the byte string holds too ");
            message.text(if has_too_many { "many items" } else { "few items" })
        }
        Problem::TooLarge(_) => subject(run, message).text(" is too long"),
        Problem::TooSmall(_) => subject(run, message).text(" is too short"),
        Problem::Unfinished if kind == Kind::Tag => message.text("the tag or its content is wrong"),
        Problem::Unfinished if kind == Kind::Map => {
            message.text("the map lacks a member that it must have")
        }
        Problem::Unfinished => the(kind, message).text(" lacks an item that it must have"),
        Problem::Excluded if !run.image.has_schema_flag(schema_flag::JSON_MODEL) => {
            subject(run, message).text(" is ruled out here, as by `.ne` or `.default`")
        }
        Problem::Excluded => subject(run, message)
            .text(" makes a match that the schema forbids, by `not`, `oneOf` or `maxContains`"),
        Problem::Conflict => {
            subject(run, message).text(" does not go with an earlier part of the document")
        }
    }
}

/// Names the item that was refused, with its beginning if it has a spelling.
fn subject<'m, 'o>(run: &Run<'_>, message: &'m mut Message<'o>) -> &'m mut Message<'o> {
    let (kind, found) = (run.refused_kind(), run.found.detail());
    // These are found before the content has been read.
    let is_unread = matches!(run.fault, Fault::Invalid(Violation::Size | Violation::Type));
    let has_spelling =
        !found.is_empty() && !kind.is_container() || kind == Kind::Text && !is_unread;
    match kind {
        _ if run.is_tag_number() => message.text("the tag"),
        _ if run.is_in_key() => message.text("the member"),
        Kind::Null | Kind::False | Kind::True => message.text(noun(run, kind)),
        _ if has_spelling => message.text("the value"),
        _ => message.text("the ").text(noun(run, kind)),
    };
    if has_spelling {
        message.text(" ").quoted(found).text(if run.found.is_cut() { "..." } else { "" });
    }
    message
}

fn noun(run: &Run<'_>, kind: Kind) -> &'static str {
    let is_json = run.image.has_schema_flag(schema_flag::JSON_MODEL);
    match kind {
        Kind::Null => "`null`",
        Kind::False => "`false`",
        Kind::True => "`true`",
        Kind::Number => "number",
        Kind::Text if is_json => "string",
        Kind::Text => "text string",
        Kind::Array => "array",
        Kind::Map if is_json => "object",
        Kind::Map => "map",
        Kind::Integer => "integer",
        Kind::Float => "float",
        Kind::Bytes => "byte string",
        Kind::Tag => "tag",
        Kind::Simple => "simple value",
    }
}

fn article(run: &Run<'_>, kind: Kind) -> &'static str {
    match noun(run, kind).as_bytes() {
        [b'`', ..] => "",
        [b'a' | b'i' | b'o', ..] => "an ",
        _ => "a ",
    }
}

/// Whether `violation` is one that the schema's formulas decided, so that they can tell what was wanted.
fn is_from_formulas(violation: Violation) -> bool {
    use Violation::{Incomplete, Item, Member, Size, Type, Value};
    matches!(violation, Incomplete | Item | Member | Size | Type | Value)
}

/// Tells the keys or the texts that would have been right.
pub(in crate::validator) fn expected<'i>(
    run: &Run<'i>,
    violation: Violation,
    each: &mut dyn FnMut(Allowed<'i>),
) {
    if !is_from_formulas(violation) {
        return;
    }
    let is_key = run.is_in_key() || violation == Violation::Incomplete;
    run.wanted(&mut |wanted| match wanted {
        Wanted::Text(local) if is_key => each(Allowed::Name { uri: b"", local }),
        Wanted::Text(text) => each(Allowed::Value(text)),
        _ => {}
    });
}

/// Lists what was expected, after `separator`, if there is anything.
pub(in crate::validator) fn expectation(
    run: &Run<'_>,
    violation: Violation,
    separator: &str,
    message: &mut Message<'_>,
) {
    if !is_from_formulas(violation) {
        return;
    }
    let (mut count, mut index) = (0, 0);
    run.wanted(&mut |_| count += 1);
    let problem = run.problem();
    let opening = if matches!(problem, Problem::Missing(_)) { "missing: " } else { "expected " };
    run.wanted(&mut |wanted| {
        index += 1;
        match index {
            1 => message.text(separator).text(opening),
            _ if index > MAX_LISTED => return,
            _ if index == count && problem != Problem::Missing(false) => message.text(" or "),
            _ => message.text(", "),
        };
        describe(run, wanted, message);
    });
    if count > MAX_LISTED {
        message.text(" or ").number((count - MAX_LISTED) as u64).text(" more");
    }
    if problem == Problem::TooSmall(Kind::Map) {
        let mut listed = 0;
        run.required_keys(&mut |key| {
            listed += 1;
            match listed {
                1 => describe(run, key, message.text(", among them ")),
                ..=MAX_LISTED => describe(run, key, message.text(", ")),
                _ => {}
            }
        });
    }
}

fn describe(run: &Run<'_>, wanted: Wanted<'_, '_>, message: &mut Message<'_>) {
    match wanted {
        Wanted::Kind(kind) => _ = message.text(article(run, kind)).text(noun(run, kind)),
        Wanted::Text(text) => _ = message.quoted(text),
        Wanted::Integer(digits) => _ = message.foreign(digits),
        Wanted::Bytes(bytes) => {
            message.text("h'");
            for digit in bytes.iter().take(MAX_BYTES).flat_map(|byte| [byte >> 4, byte & 15]) {
                message.foreign(&[digit + if digit < 10 { b'0' } else { b'a' - 10 }]);
            }
            message.text(if bytes.len() > MAX_BYTES { "..." } else { "'" });
        }
        Wanted::Simple(23) => _ = message.text("`undefined`"),
        Wanted::Simple(number) => _ = message.text("simple(").number(number.into()).text(")"),
        Wanted::Check(record) => check::explain(record, message),
        Wanted::Count { is_most, count, unit } => {
            message.text(if is_most { "at most " } else { "at least " }).number(count.into());
            message.text(match unit {
                Unit::Bytes => " byte",
                Unit::Characters => " character",
                Unit::Items => " item",
                Unit::Members => " member",
                Unit::Matches => " matching part",
            });
            message.text(if count == 1 { "" } else { "s" });
        }
    }
}

/// Writes a key or an index as a step of a JSON Pointer (RFC 6901).
pub(in crate::validator) fn step(name: &[u8], message: &mut Message<'_>) {
    for part in name.split_inclusive(|&byte| byte == b'~' || byte == b'/') {
        match part {
            [start @ .., b'~'] => message.foreign(start).text("~0"),
            [start @ .., b'/'] => message.foreign(start).text("~1"),
            _ => message.foreign(part),
        };
    }
}
