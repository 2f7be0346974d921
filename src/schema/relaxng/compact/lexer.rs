//! The tokens of the compact syntax.

use alloc::{format, string::String, vec::Vec};

use crate::chars::{is_char, is_name_char};
use crate::schema::relaxng::{names::is_ncname, syntax::PIECE_SIZE};
use crate::schema::{Diagnostic, Source, quota::Quota};

const KEYWORDS: [&str; 19] = [
    "attribute",
    "datatypes",
    "default",
    "div",
    "element",
    "empty",
    "external",
    "grammar",
    "include",
    "inherit",
    "list",
    "mixed",
    "namespace",
    "notAllowed",
    "parent",
    "start",
    "string",
    "text",
    "token",
];

/// Those of two characters come first.
const SIGNS: [&str; 18] =
    ["|=", "&=", ">>", "=", "{", "}", "(", ")", "[", "]", ",", "|", "&", "?", "*", "+", "-", "~"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Keyword(&'static str),
    /// A name that is no keyword, or has a backslash before it.
    Identifier(String),
    /// `prefix:local`.
    Prefixed(String, String),
    /// `prefix:*`.
    Wildcard(String),
    /// One quoted segment.
    Literal(String),
    /// A line that begins with `##`.
    Documentation,
    Sign(&'static str),
    End,
}

impl Token {
    /// The name, where a keyword is as good as an identifier.
    pub(super) fn word(&self) -> Option<&str> {
        match self {
            Self::Keyword(word) => Some(word),
            Self::Identifier(word) => Some(word),
            _ => None,
        }
    }

    /// The token as a message names it.
    pub(super) fn describe(&self) -> String {
        match self {
            Self::Keyword(word) => format!("the keyword `{word}`"),
            Self::Identifier(word) => format!("`{word}`"),
            Self::Prefixed(prefix, local) => format!("`{prefix}:{local}`"),
            Self::Wildcard(prefix) => format!("`{prefix}:*`"),
            Self::Literal(_) => "a literal".into(),
            Self::Documentation => "a `##` comment, which must precede what it documents".into(),
            Self::Sign(sign) => format!("`{sign}`"),
            Self::End => "the end of the file".into(),
        }
    }
}

/// All tokens with their offsets. The last is [`Token::End`].
pub(super) fn tokenize(source: &Source, quota: &Quota) -> Result<Vec<(usize, Token)>, Diagnostic> {
    let mut lexer = Lexer { source, offset: 0 };
    let mut tokens = Vec::new();
    loop {
        let start = lexer.offset;
        let token = match lexer.peek()? {
            None => break,
            Some(' ' | '\t' | '\n' | '\r') => lexer.space().map(|()| None)?,
            Some('#') => lexer.comment()?,
            Some('"') => Some(lexer.literal("\"", "\"\"\"")?),
            Some('\'') => Some(lexer.literal("'", "'''")?),
            Some(c) => match SIGNS.iter().find(|sign| sign.starts_with(c) && lexer.eat(sign)) {
                Some(sign) => Some(Token::Sign(sign)),
                None => Some(lexer.name()?),
            },
        };
        if let Some(token) = token {
            quota.take(PIECE_SIZE).map_err(|limit| limit.at(source.place(start)))?;
            tokens.push((start, token));
        }
    }
    tokens.push((source.text.trim_end().len(), Token::End));
    Ok(tokens)
}

#[derive(Clone, Copy)]
struct Lexer<'s> {
    source: &'s Source,
    offset: usize,
}

impl<'s> Lexer<'s> {
    /// Takes a run of bytes at once. They must be ASCII characters of XML other than `\`.
    fn plain(&mut self, belongs: impl Fn(&u8) -> bool) -> &'s str {
        let rest = &self.source.text[self.offset..];
        let length = rest.bytes().take_while(belongs).count();
        self.offset += length;
        &rest[..length]
    }

    fn space(&mut self) -> Result<(), Diagnostic> {
        self.next()?;
        self.plain(|byte| matches!(byte, b' ' | b'\t' | b'\n'));
        Ok(())
    }

    /// The next character. An escape, `\x{..}`, may stand for one anywhere.
    fn next(&mut self) -> Result<Option<char>, Diagnostic> {
        let rest = &self.source.text[self.offset..];
        let Some(first) = rest.chars().next() else { return Ok(None) };
        let escape = rest.strip_prefix("\\x").map(|rest| rest.trim_start_matches('x'));
        let (c, length) = match escape.and_then(|rest| rest.strip_prefix('{')) {
            None => (Some(first), first.len_utf8()),
            Some(code) => {
                let (digits, after) = code.split_once('}').unwrap_or_default();
                let number = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.contains('+'));
                (number.and_then(char::from_u32), rest.len() - after.len())
            }
        };
        if !c.is_some_and(is_char) {
            return Err(self.source.fault(self.offset, "this is not a character that XML allows"));
        }
        self.offset += length;
        Ok(c)
    }

    fn peek(mut self) -> Result<Option<char>, Diagnostic> {
        self.next()
    }

    /// Passes `text` if it is next.
    fn eat(&mut self, text: &str) -> bool {
        let mut ahead = *self;
        let is_next = text.chars().all(|c| ahead.next() == Ok(Some(c)));
        if is_next {
            *self = ahead;
        }
        is_next
    }

    /// Whether the line ends here. An escaped line feed does not end it.
    fn is_at_line_end(&self) -> bool {
        matches!(self.source.text.as_bytes().get(self.offset), None | Some(b'\n'))
    }

    fn comment(&mut self) -> Result<Option<Token>, Diagnostic> {
        let is_documentation = self.eat("##");
        self.plain(|byte| matches!(byte, b'\t' | b' '..=b'~') && *byte != b'\\');
        while self.next()?.is_some_and(|c| c != '\n') {}
        Ok(is_documentation.then_some(Token::Documentation))
    }

    fn literal(&mut self, single: &str, triple: &str) -> Result<Token, Diagnostic> {
        let start = self.offset;
        let quote = if self.eat(triple) { triple } else { self.next().map(|_| single)? };
        let mut text = String::new();
        while !self.eat(quote) {
            let is_cut = quote == single && self.is_at_line_end();
            match self.next()? {
                Some(c) if !is_cut => text.push(c),
                _ => return Err(self.source.fault(start, "this literal is not closed")),
            }
        }
        Ok(Token::Literal(text))
    }

    fn name(&mut self) -> Result<Token, Diagnostic> {
        if self.eat("\\") {
            return self.ncname().map(Token::Identifier);
        }
        let name = self.ncname()?;
        Ok(if self.eat(":*") {
            Token::Wildcard(name)
        } else if self.eat(":") {
            Token::Prefixed(name, self.ncname()?)
        } else {
            let keyword = KEYWORDS.into_iter().find(|&keyword| keyword == name);
            keyword.map_or(Token::Identifier(name), Token::Keyword)
        })
    }

    fn ncname(&mut self) -> Result<String, Diagnostic> {
        let start = *self;
        let is_usual = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.');
        let mut name = String::from(self.plain(is_usual));
        while self.peek()?.is_some_and(|c| c != ':' && is_name_char(c)) {
            name.extend(self.next()?);
        }
        if is_ncname(&name) {
            return Ok(name);
        }
        let message = match start.peek()? {
            Some(c) => format!("a name cannot begin with {c:?}"),
            None => "the file ends where a name must follow".into(),
        };
        Err(self.source.fault(start.offset, message))
    }
}
