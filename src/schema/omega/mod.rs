//! Reading properties of infinite words: LTL in Spot's syntax, S1S, and automata in HOA.
//!
//! Each reader takes a [`Cursor`] and stops where its notation ends, so a property can be a file or
//! a part of one. `docs/automata/omega.md` has the three grammars.
//!
//! Parity games ([`pgsolver`]) and infinite trees ([`regular_tree`]) are read here too.

mod hoa;
mod ltl;
mod pgsolver;
mod regular_tree;
mod s1s;

use alloc::{format, string::String};

use super::{Diagnostic, Resource, Source, rules::cursor::Cursor};
use crate::automata::{Budget, Meter, Pool, is_control, omega::Property};

/// The most propositions, temporal operators or bound variables in one property. Each is a variable
/// of the decision diagrams, so this bounds their recursion.
const MOST: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Ltl,
    S1s,
    Hoa,
}

impl Notation {
    fn of_name(location: &str) -> Option<Self> {
        let location = location.strip_suffix(".gz").unwrap_or(location);
        match location.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "ltl" => Some(Self::Ltl),
            "s1s" => Some(Self::S1s),
            "hoa" => Some(Self::Hoa),
            _ => None,
        }
    }

    fn of_content(mut cursor: Cursor<'_>) -> Self {
        cursor.allow_block_comments(true);
        match cursor.peek_word() {
            "HOA" if cursor.sees("HOA:") => Self::Hoa,
            "exists" | "forall" => Self::S1s,
            _ => Self::Ltl,
        }
    }
}

impl Property {
    /// Reads a file. Its extension tells the notation: `.ltl`, `.s1s` or `.hoa`. Failing that, HOA
    /// begins with `HOA:`, S1S with a quantifier, and anything else is LTL.
    ///
    /// # Errors
    /// If the text is faulty, or past a limit.
    pub fn read(resource: &Resource, budget: Budget) -> Result<Self, Diagnostic> {
        let source = Source::decode(resource)?;
        let mut cursor = Cursor::new(&source, true);
        let notation = Notation::of_name(&source.location).unwrap_or(Notation::of_content(cursor));
        let property = read(&mut cursor, notation, &mut Meter::for_reading(budget))?;
        match notation {
            _ if cursor.rest().is_empty() => Ok(property),
            Notation::Hoa if cursor.sees("HOA:") => {
                Err(cursor.limit("several automata in one file are not implemented"))
            }
            Notation::Hoa => Err(cursor.expected("the end of the file")),
            _ => Err(cursor.expected("an operator or the end of the formula")),
        }
    }

    /// Whether a file's name says that it holds a property: by `.ltl`, `.s1s` or `.hoa`.
    #[must_use]
    #[doc(hidden)] // For the command.
    pub fn is_named(location: &str) -> bool {
        Notation::of_name(location).is_some()
    }
}

/// Reads one property, and leaves `cursor` after it. All those of a file share one `meter`.
pub(super) fn read(
    cursor: &mut Cursor<'_>,
    notation: Notation,
    meter: &mut Meter,
) -> Result<Property, Diagnostic> {
    cursor.allow_block_comments(true);
    let property = match notation {
        Notation::Ltl => ltl::read(cursor, meter),
        Notation::S1s => s1s::read(cursor, meter),
        Notation::Hoa => hoa::read(cursor, meter),
    };
    cursor.allow_block_comments(false);
    property
}

/// Fails at `place` if `count` of `things` are too many.
fn check_count(count: usize, things: &str, place: &Cursor<'_>) -> Result<(), Diagnostic> {
    if count > MOST {
        return Err(place.limit(format!("there are more {things} than the limit of {MOST}")));
    }
    Ok(())
}

/// The variable of the proposition `name`, which stands at `place`.
fn proposition(
    names: &mut Pool<String>,
    name: String,
    place: &Cursor<'_>,
) -> Result<u32, Diagnostic> {
    if name.contains(is_control) {
        return Err(place.fault("a proposition's name may not hold a control character"));
    }
    let variable = names.intern(name);
    check_count(names.len(), "propositions", place).map(|()| variable)
}

/// Text in double quotes, in which a backslash makes the next character plain.
fn string(cursor: &mut Cursor<'_>) -> Result<String, Diagnostic> {
    let inside =
        cursor.rest().strip_prefix('"').ok_or_else(|| cursor.expected("text in quotes"))?;
    let (mut text, mut characters) = (String::new(), inside.chars());
    loop {
        match characters.next().ok_or_else(|| cursor.fault("this quote is never closed"))? {
            '"' => break,
            '\\' => text.extend(characters.next()),
            character => text.push(character),
        }
    }
    cursor.advance(cursor.rest().len() - characters.as_str().len());
    Ok(text)
}
