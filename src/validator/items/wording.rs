//! The words for a data item that is invalid.

use crate::{
    engine::{Violation, items::Run},
    message::Message,
};

/// Says what is wrong with the item at which `run` stopped.
pub(in crate::validator) fn explain(
    run: &Run<'_>,
    violation: Violation,
    message: &mut Message<'_>,
) {
    let (before, after) = match violation {
        Violation::Type => ("a value of this type is not allowed here", None),
        Violation::Value => ("the value", Some(" is not allowed here")),
        Violation::Member => ("the member", Some(" is not allowed here")),
        Violation::DuplicateMember => ("the member", Some(" occurs twice")),
        Violation::Item => ("no further item or member is allowed here", None),
        Violation::Size => ("this length is not allowed here", None),
        Violation::DuplicateItem => ("this item equals an earlier one", None),
        Violation::Embedded => ("the byte string does not hold well-formed CBOR", None),
        Violation::NotJson => ("JSON's data model has no such item", None),
        Violation::Excluded => ("the document is in the language that is to be excluded", None),
        _ => ("the array or map that ends here does not satisfy its schema", None),
    };
    message.text(before);
    if let Some(after) = after {
        if !run.found.detail().is_empty() {
            message.text(" ").quoted(run.found.detail());
            message.text(if run.found.is_cut() { "..." } else { "" });
        }
        message.text(after);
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
