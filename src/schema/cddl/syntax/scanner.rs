//! Reading CDDL a sign or a name at a time.
//!
//! There is no lexer, because white space matters between tokens: `1*2 a` is one occurrence, and
//! `1 * 2` is two entries. So the parser asks for what it expects, and skips space where it may.

use alloc::{format, string::String};

use crate::schema::{Diagnostic, Source};

/// A position in a file. A copy serves to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'s> {
    pub source: &'s Source,
    pub offset: usize,
}

impl<'s> Scanner<'s> {
    pub fn rest(&self) -> &'s str {
        &self.source.text[self.offset..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn next_char(&mut self) -> Option<char> {
        self.peek().inspect(|next| self.offset += next.len_utf8())
    }

    pub fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'s str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|next| !is_wanted(next)).unwrap_or(rest.len())];
        self.offset += taken.len();
        taken
    }

    /// Whether `sign` comes next. As in ABNF, its letters may be in either case.
    pub fn sees(&self, sign: &str) -> bool {
        self.rest().get(..sign.len()).is_some_and(|next| next.eq_ignore_ascii_case(sign))
    }

    pub fn sees_digit(&self) -> bool {
        self.peek().is_some_and(|next| next.is_ascii_digit())
    }

    /// Takes `sign` if it comes next, with no space before it.
    pub fn eat(&mut self, sign: &str) -> bool {
        let is_next = self.sees(sign);
        self.offset += if is_next { sign.len() } else { 0 };
        is_next
    }

    /// Skips white space and comments.
    pub fn space(&mut self) -> &mut Self {
        loop {
            self.take_while(|next| matches!(next, ' ' | '\t' | '\n'));
            if !self.eat(";") {
                return self;
            }
            self.take_while(|next| next != '\n');
        }
    }

    pub fn expect(&mut self, sign: &str) -> Result<(), Diagnostic> {
        if self.space().eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// Takes a name, if one comes next. It may hold `-` and `.`, but not end in them.
    pub fn name(&mut self) -> Option<&'s str> {
        let is_letter = |next: char| next.is_ascii_alphabetic() || matches!(next, '@' | '_' | '$');
        self.peek().filter(|&first| is_letter(first))?;
        let name = { *self }
            .take_while(|next| is_letter(next) || matches!(next, '0'..='9' | '-' | '.'))
            .trim_end_matches(['-', '.']);
        self.offset += name.len();
        Some(name)
    }

    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        self.source.fault(self.offset, message)
    }

    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match ({ *self }.name(), self.peek()) {
            (Some(name), _) => format!("`{name}`"),
            (None, Some('\n')) => "the end of the line".into(),
            (None, Some(next)) if next.is_whitespace() && !next.is_ascii() => {
                format!("U+{:04X}, which only looks like a space", u32::from(next))
            }
            (None, Some(next)) => format!("`{next}`"),
            (None, None) => "the end of the file".into(),
        };
        self.fault(format!("expected {wanted}, found {found}"))
    }
}
