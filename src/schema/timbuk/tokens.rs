//! Timbuk's names, signs and comments.
//!
//! A name may hold almost anything, `#` and `*` included, so a comment is known by where it
//! stands. `(*` opens one only after white space. `#` begins one before white space or at the start
//! of a line, unless the reader can take it for a symbol.
//!
//! That is why the rules' `Cursor`, which skips every `#` comment before its parser sees it, is not
//! used here.

use crate::automata::ends_name;

/// The words that begin the sections of an automaton.
pub(super) const KEYWORDS: [&str; 5] = ["Ops", "Automaton", "States", "Final", "Transitions"];

/// A name, a sign, or nothing at the end of the file.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    pub offset: usize,
}

impl<'a> Token<'a> {
    /// The first token of `text` from `offset` on. For one that begins with `#`, `is_symbol` tells
    /// from it and the text after it whether it is a symbol or a comment. A comment that is never
    /// closed is the token `(*`.
    pub fn first(text: &'a str, offset: usize, is_symbol: impl Fn(&str, &str) -> bool) -> Self {
        let mut rest = &text[offset..];
        loop {
            rest = rest.trim_start();
            let (token, offset) = (leading(rest), text.len() - rest.len());
            let (before, after) = (&text[..offset], &rest[token.len()..]);
            let is_apart = before.is_empty() || before.ends_with(char::is_whitespace);
            rest = if rest.starts_with("(*") && (is_apart || before.ends_with("*)")) {
                let Some(after) = after_comment(rest) else { return Self { text: "(*", offset } };
                after
            } else if token.starts_with('#')
                && (token == "#" || begins_line(before))
                && !is_symbol(token, after)
            {
                rest.split_once('\n').map_or("", |(_, after)| after)
            } else {
                return Self { text: token, offset };
            };
        }
    }

    pub fn is_name(self) -> bool {
        !(self.text.is_empty() || self.text == "->" || self.text.starts_with(ends_name))
    }

    pub fn is_keyword(self) -> bool {
        KEYWORDS.contains(&self.text)
    }
}

/// The two parts of `name:digits`.
pub(super) fn ranked(text: &str) -> Option<(&str, &str)> {
    let (name, digits) = text.rsplit_once(':')?;
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    (is_number && !name.is_empty()).then_some((name, digits))
}

/// The name or the sign that `text` begins with.
fn leading(text: &str) -> &str {
    let ends = |&(at, character): &(usize, char)| {
        ends_name(character) || (character == '-' && text[at..].starts_with("->"))
    };
    match text.char_indices().find(ends) {
        Some((0, '-')) => "->",
        Some((0, sign)) => &text[..sign.len_utf8()],
        Some((end, _)) => &text[..end],
        None => text,
    }
}

fn begins_line(before: &str) -> bool {
    let before = before.trim_end_matches([' ', '\t']);
    before.is_empty() || before.ends_with('\n')
}

/// What follows the comment `(* … *)` that `text` begins with. Comments nest, as in OCaml.
fn after_comment(text: &str) -> Option<&str> {
    let (mut depth, mut at) = (1_usize, 2);
    while depth > 0 {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"(*" => (depth + 1, at + 2),
            b"*)" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(&text[at..])
}
