//! Reading a text a word at a time, for all the notations of rules and for transducers.
//!
//! There is no lexer, because what makes a token depends on the notation: `*` is a name test, a
//! repetition or a product. The parser asks for what it expects. A cursor is `Copy`, so a copy
//! serves to look ahead and to remember a place for a message.
//!
//! RELAX NG's compact syntax and Timbuk cannot use it. The first has escapes inside its tokens, and
//! in the second `#` and quotes can be part of a name.

use alloc::{
    format,
    string::{String, ToString},
};

use crate::{
    automata::{Alphabet, OverBudget, Symbol},
    chars::{is_name_char, is_name_start},
    schema::{Diagnostic, Source},
};

/// Bounds the recursion of the parsers, and of what works on their results.
const DEEPEST: usize = 64;

/// A position in a source, always past any white space and comments.
#[derive(Clone, Copy)]
pub(in crate::schema) struct Cursor<'s> {
    pub source: &'s Source,
    pub offset: usize,
    has_comments: bool,
    has_block_comments: bool,
    depth: usize,
}

impl<'s> Cursor<'s> {
    pub fn new(source: &'s Source, has_comments: bool) -> Self {
        let mut cursor =
            Self { source, offset: 0, has_comments, has_block_comments: false, depth: 0 };
        cursor.advance(0);
        cursor
    }

    /// Says whether `/* */`, which may nest, is a comment from here on.
    pub fn allow_block_comments(&mut self, is_allowed: bool) {
        self.has_block_comments = is_allowed;
        self.advance(0);
    }

    pub fn rest(&self) -> &'s str {
        &self.source.text[self.offset..]
    }

    /// Takes `length` bytes.
    pub fn advance(&mut self, length: usize) -> &'s str {
        let (taken, mut rest) = self.rest().split_at(length);
        rest = rest.trim_start();
        while let Some(after) = self.after_comment(rest) {
            rest = after.trim_start();
        }
        self.offset = self.source.text.len() - rest.len();
        taken
    }

    /// What follows the comment that `text` begins with, unless that is never closed.
    fn after_comment(&self, text: &'s str) -> Option<&'s str> {
        if self.has_comments && text.starts_with('#') {
            return Some(text.split_once('\n').map_or("", |(_, after)| after));
        }
        let (mut rest, mut open) =
            (text.strip_prefix("/*").filter(|_| self.has_block_comments)?, 1);
        while open > 0 {
            let at = rest.as_bytes().windows(2).position(|pair| pair == b"/*" || pair == b"*/")?;
            open += if rest[at..].starts_with('/') { 1 } else { -1 };
            rest = &rest[at + 2..];
        }
        Some(rest)
    }

    pub fn sees(&self, sign: &str) -> bool {
        self.rest().starts_with(sign)
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        self.sees(sign) && !self.advance(sign.len()).is_empty()
    }

    pub fn expect(&mut self, sign: &str) -> Result<(), Diagnostic> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// The letters, digits, `_` and `-` that come next.
    pub fn peek_word(&self) -> &'s str {
        prefix(self.rest(), is_word_char)
    }

    /// The XML name without a colon that comes next, or nothing.
    pub fn peek_name(&self) -> &'s str {
        local_name(self.rest())
    }

    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.peek_word() == keyword && self.eat(keyword)
    }

    pub fn expect_keyword(&mut self, keyword: &str) -> Result<(), Diagnostic> {
        if self.eat_keyword(keyword) { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    /// Whether `sign` follows the next `length` bytes.
    pub fn sees_after(mut self, length: usize, sign: &str) -> bool {
        self.advance(length);
        self.sees(sign)
    }

    pub fn sees_literal(&self) -> bool {
        self.rest().starts_with(['"', '\''])
    }

    /// Text in quotes, in which the quote itself is doubled.
    pub fn literal(&mut self) -> Result<String, Diagnostic> {
        let Some(quote) = self.rest().chars().next().filter(|_| self.sees_literal()) else {
            return Err(self.expected("text in quotes"));
        };
        let (mut text, mut rest) = (String::new(), &self.rest()[1..]);
        loop {
            let (piece, after) =
                rest.split_once(quote).ok_or_else(|| self.fault("this quote is never closed"))?;
            text += piece;
            let Some(more) = after.strip_prefix(quote) else {
                self.advance(self.rest().len() - after.len());
                return Ok(text);
            };
            text.push(quote);
            rest = more;
        }
    }

    /// A word, or anything in quotes.
    pub fn word(&mut self, what: &str) -> Result<String, Diagnostic> {
        match self.peek_word() {
            "" if self.sees_literal() => self.literal(),
            "" => Err(self.expected(what)),
            word => Ok(self.advance(word.len()).into()),
        }
    }

    pub fn number(&mut self, what: &str) -> Result<usize, Diagnostic> {
        let digits = prefix(self.rest(), |c| c.is_ascii_digit());
        let number = digits.parse().map_err(|_| self.expected(what))?;
        self.advance(digits.len());
        Ok(number)
    }

    pub fn symbol(&mut self, alphabet: &Alphabet) -> Result<Symbol, Diagnostic> {
        let (start, name) = (*self, self.word("a symbol")?);
        alphabet.find(&name).ok_or_else(|| start.unknown_symbol(&name))
    }

    /// Adds a symbol that stands here.
    pub fn declare(
        &self,
        alphabet: &mut Alphabet,
        name: &str,
        arity: usize,
    ) -> Result<Symbol, Diagnostic> {
        alphabet.insert(name, arity).map_err(|error| match arity > Alphabet::MAX_ARITY {
            true => self.limit(error.to_string()),
            false => self.fault(error.to_string()),
        })
    }

    pub fn unknown_symbol(&self, name: &str) -> Diagnostic {
        self.fault(format!("the symbol `{name}` is not in the alphabet"))
    }

    /// Goes one level deeper, until [`Self::leave`].
    pub fn enter(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(self.limit(format!("this is nested deeper than the limit of {DEEPEST}")));
        }
        Ok(())
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let Some(first) = self.rest().chars().next() else {
            let message = format!("expected {what}, found the end of the text");
            return self.source.fault(self.source.text.trim_end().len(), message);
        };
        let more = self.peek_word().chars().take(40).skip(1);
        let found: String = [first].into_iter().chain(more).collect();
        self.fault(format!("expected {what}, found `{}`", found.escape_debug()))
    }

    pub fn fault(&self, message: impl Into<String>) -> Diagnostic {
        self.source.fault(self.offset, message)
    }

    /// `result`, with a spent budget as a limit that was reached here.
    pub fn paid<T>(&self, result: Result<T, OverBudget>) -> Result<T, Diagnostic> {
        result.map_err(|error| self.source.over_budget(self.offset, error))
    }

    pub fn limit(&self, message: impl Into<String>) -> Diagnostic {
        self.source.limit(self.offset, message)
    }
}

pub(super) fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-')
}

/// The XML name without a colon that `text` begins with, or nothing.
pub(super) fn local_name(text: &str) -> &str {
    if text.starts_with(is_name_start) { prefix(text, |c| c != ':' && is_name_char(c)) } else { "" }
}

/// The characters that `belongs` takes, up to any arrow.
fn prefix(text: &str, belongs: fn(char) -> bool) -> &str {
    let end = text.char_indices().find(|&(at, c)| !belongs(c) || text[at..].starts_with("->"));
    &text[..end.map_or(text.len(), |(at, _)| at)]
}
