//! Automata on infinite words as text: HOA, Graphviz and S1S; and lassos.
//!
//! All three write their labels through [`formulas`]. The readers are in `schema::omega`.
//! [`pgsolver`] writes the solutions of parity games, and [`tree`] what concerns infinite trees.

mod dot;
mod formulas;
mod hoa;
mod pgsolver;
mod s1s;
mod tree;

use core::fmt::{self, Display, Write};

use crate::automata::omega::Lasso;

impl Display for Lasso {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.prefix.iter().try_for_each(|it| write!(f, "{}; ", letter(it)))?;
        write!(f, "cycle{{{}}}", joined(self.cycle.iter().map(|it| letter(it)), "; ", ""))
    }
}

fn letter(values: &[(impl AsRef<str>, bool)]) -> impl Display {
    let literals = values.iter().map(|(it, value)| {
        fmt::from_fn(move |f| write!(f, "{}{}", if *value { "" } else { "!" }, name(it.as_ref())))
    });
    joined(literals, " & ", "1")
}

/// `items` with `separator` between them, or `none` if there are none.
fn joined(
    items: impl Iterator<Item: Display> + Clone,
    separator: &'static str,
    none: &'static str,
) -> impl Display {
    fmt::from_fn(move |f| {
        let mut items = items.clone();
        let Some(first) = items.next() else { return f.write_str(none) };
        write!(f, "{first}")?;
        items.try_for_each(|item| write!(f, "{separator}{item}"))
    })
}

/// A proposition as LTL has it: in quotes, unless it can only be read as a name.
fn name(name: &str) -> impl Display {
    let is_keyword =
        ["true", "false", "xor", "cycle"].iter().any(|it| it.eq_ignore_ascii_case(name));
    let is_plain = name
        .starts_with(|it: char| it.is_ascii_alphabetic() && !"FGXURVMW".contains(it))
        && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
    fmt::from_fn(
        move |f| if is_plain && !is_keyword { f.write_str(name) } else { quoted(name).fmt(f) },
    )
}

/// `text` in double quotes. The readers allow no control characters in a name.
fn quoted(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        f.write_char('"')?;
        for character in text.chars() {
            write!(f, "{}{character}", if matches!(character, '"' | '\\') { "\\" } else { "" })?;
        }
        f.write_char('"')
    })
}
