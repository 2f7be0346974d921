//! How a named rule begins: `forbid name:`, and any notation.

use alloc::string::String;

use super::cursor::Cursor;
use crate::schema::{Diagnostic, Source, omega};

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
        || proposition(&mut cursor.clone()).is_some()
}

/// Reads `proposition name:` if that is next, and gives the name.
pub(super) fn proposition(cursor: &mut Cursor<'_>) -> Option<String> {
    let mut after = *cursor;
    // Before a colon, it is a symbol of an alphabet.
    let is_keyword = after.eat_keyword("proposition") && !after.sees(":");
    let name = is_keyword.then(|| after.word("a name").ok())??;
    (!after.sees("::") && after.eat(":")).then(|| *cursor = after)?;
    Some(name)
}

/// How a rule is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Path,
    Mso,
    Expression,
    Alternating,
    Walking,
    Temporal(omega::Notation),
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
        return Err(cursor.expected("`forbid`, `require` or `proposition`"));
    }
    let (start, name) = (*cursor, cursor.word("the rule's name")?);
    if name.is_empty() {
        return Err(start.fault("a rule's name cannot be empty"));
    }
    cursor.expect(":")?;
    Ok(Heading { name, wanted, notation: notation(cursor)? })
}

/// Reads any notation's name, and the `{` after it.
pub(super) fn notation(cursor: &mut Cursor<'_>) -> Result<Notation, Diagnostic> {
    let word = cursor.peek_word();
    let notation = match word {
        _ if !cursor.sees_after(word.len(), "{") => Notation::Path,
        "mso" => Notation::Mso,
        "expression" => Notation::Expression,
        "alternating" => Notation::Alternating,
        "walking" => Notation::Walking,
        "ltl" => Notation::Temporal(omega::Notation::Ltl),
        "s1s" => Notation::Temporal(omega::Notation::S1s),
        "hoa" => Notation::Temporal(omega::Notation::Hoa),
        _ => {
            let notations = "`ltl`, `s1s`, `hoa`, `mso`, `expression`, `alternating` or `walking`";
            return Err(cursor.expected(notations));
        }
    };
    if notation != Notation::Path {
        cursor.advance(word.len());
        cursor.expect("{")?;
    }
    Ok(notation)
}
