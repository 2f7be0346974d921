//! How a named rule begins: `forbid name:`, and any notation.

use alloc::string::String;

use super::cursor::Cursor;
use crate::schema::{Diagnostic, Source};

/// Whether a line of `source` begins as a rule does, which none can in another schema language.
pub(in crate::schema) fn has_rule(source: &Source) -> bool {
    source.text.lines().any(|line| {
        let line = Source { location: String::new(), text: line.into() };
        let mut cursor = Cursor::new(&line, true);
        sees_heading(&cursor) && heading(&mut cursor).is_ok()
    })
}

/// Whether a rule's keyword is next, and not a symbol of that name.
pub(super) fn sees_heading(cursor: &Cursor<'_>) -> bool {
    let word = cursor.peek_word();
    matches!(word, "forbid" | "require") && !cursor.sees_after(word.len(), ":")
}

/// How a rule is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Path,
    Mso,
    Expression,
    Alternating,
    Walking,
}

/// What comes before a rule's text.
pub(super) struct Heading {
    pub name: String,
    /// Whether the rule is required, and not forbidden.
    pub wanted: bool,
    pub notation: Notation,
}

pub(super) fn heading(cursor: &mut Cursor<'_>) -> Result<Heading, Diagnostic> {
    let wanted = cursor.eat_keyword("require");
    if !wanted && !cursor.eat_keyword("forbid") {
        return Err(cursor.expected("`forbid` or `require`"));
    }
    let (start, name) = (*cursor, cursor.word("the rule's name")?);
    if name.is_empty() {
        return Err(start.fault("a rule's name cannot be empty"));
    }
    cursor.expect(":")?;
    let word = cursor.peek_word();
    let notation = match word {
        _ if !cursor.sees_after(word.len(), "{") => Notation::Path,
        "mso" => Notation::Mso,
        "expression" => Notation::Expression,
        "alternating" => Notation::Alternating,
        "walking" => Notation::Walking,
        _ => return Err(cursor.expected("`mso`, `expression`, `alternating` or `walking`")),
    };
    if notation != Notation::Path {
        cursor.advance(word.len());
        cursor.expect("{")?;
    }
    Ok(Heading { name, wanted, notation })
}
