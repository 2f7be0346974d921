//! The compact syntax, by recursive descent.
//!
//! This file has the parser's state and the grammar level; [`preamble`], [`patterns`] and
//! [`annotations`] have the rest of its methods. Two tokens of look-ahead decide every choice, so
//! parsing is linear.
//!
//! The parser works on a list of tokens, and not on the rules' `Cursor`, which compares slices of
//! the text. Here an escape such as `\x{65}` may stand for any character, even inside a keyword or
//! a sign, so no slice can be compared until the lexer has decoded it.

mod annotations;
mod lexer;
mod patterns;
mod preamble;

use alloc::{format, string::String, vec::Vec};

use super::shapes::notes::Notes;
use super::syntax::{Component, Definition, Kind, Link, LinkId, Operator, Pattern, Tree};
use super::uri;
use crate::schema::xml::MAX_DEPTH;
use crate::schema::{Diagnostic, Source, quota::Quota};
use lexer::Token;
use preamble::Prefixes;

type Result<T> = core::result::Result<T, Diagnostic>;

/// Parses a file that inherits `namespace`.
pub(super) fn parse(
    source: &Source,
    namespace: &str,
    quota: &Quota,
    keeps_notes: bool,
) -> Result<Tree> {
    let tokens = lexer::tokenize(source, quota)?;
    let prefixes = Prefixes::new(namespace);
    let mut parser = Parser {
        source,
        tokens: &tokens,
        prefixes,
        links: Vec::new(),
        schematron: None,
        notes: keeps_notes.then(Notes::new),
        sibling: None,
        depth: 0,
    };
    parser.preamble()?;
    // Any token may get a copy of a URI.
    let copies = parser.tokens.len().saturating_mul(parser.prefixes.longest_uri());
    quota.take(copies).map_err(|limit| limit.at(source.place(parser.offset())))?;
    let root = parser.top_level()?;
    let notes = parser.notes.unwrap_or_default();
    Ok(Tree { root, links: parser.links, schematron: parser.schematron, notes })
}

struct Parser<'a> {
    source: &'a Source,
    /// Those not yet read, with their offsets. The last, [`Token::End`], always stays.
    tokens: &'a [(usize, Token)],
    prefixes: Prefixes<'a>,
    links: Vec<Link>,
    schematron: Option<usize>,
    /// Present if they are to be kept.
    notes: Option<Notes>,
    /// The offset of a `>>` whose annotation would be a sibling of the pattern just read, and not
    /// its child.
    sibling: Option<usize>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn top_level(&mut self) -> Result<Pattern> {
        let (start, offset) = (self.tokens, self.offset());
        self.annotations()?;
        let is_grammar = matches!(
            (self.peek(), self.peek_second()),
            (Token::End | Token::Keyword("start" | "div" | "include"), _)
                | (_, Token::Sign("=" | "|=" | "&=" | "["))
        );
        self.tokens = start;
        let root = if is_grammar {
            Kind::Grammar(self.components(false)?).at(offset)
        } else {
            self.pattern()?
        };
        if let Some(offset) = self.sibling.filter(|_| !is_grammar) {
            let message = "`>>` cannot follow a file's only pattern; put `start =` before it";
            return Err(self.source.fault(offset, message));
        }
        match self.peek() {
            Token::End => Ok(root),
            _ => Err(self.expected("the end of the file")),
        }
    }

    fn components(&mut self, in_include: bool) -> Result<Vec<Component>> {
        let mut components = Vec::new();
        loop {
            match (self.peek(), self.peek_second()) {
                (Token::End | Token::Sign("}"), _) => return Ok(components),
                (Token::Identifier(_) | Token::Prefixed(..), Token::Sign("[")) => {
                    self.annotation_element()?;
                }
                _ => self.component(in_include, &mut components)?,
            }
        }
    }

    fn component(&mut self, in_include: bool, components: &mut Vec<Component>) -> Result<()> {
        self.annotations()?;
        let offset = self.offset();
        let name = match self.peek() {
            Token::Keyword("start") => None,
            Token::Identifier(name) => Some(name.clone()),
            Token::Keyword("div") => {
                self.advance();
                components.extend(self.braced(|parser| parser.components(in_include))?);
                return Ok(());
            }
            Token::Keyword("include") if !in_include => {
                self.advance();
                let link = self.link(offset)?;
                let overrides = match self.peek() {
                    Token::Sign("{") => self.braced(|parser| parser.components(true))?,
                    _ => Vec::new(),
                };
                components.push(Component::Include { offset, link, overrides });
                return Ok(());
            }
            _ => return Err(self.expected("a definition")),
        };
        self.advance();
        let combine = match self.peek() {
            Token::Sign("=") => None,
            Token::Sign("|=") => Some(Operator::Choice),
            Token::Sign("&=") => Some(Operator::Interleave),
            _ => return Err(self.expected("`=`, `|=` or `&=`")),
        };
        self.advance();
        if let (Some(notes), Some(name)) = (&mut self.notes, &name) {
            notes.entry(offset).or_default().name.clone_from(name);
        }
        let body = self.pattern()?;
        components.push(Component::Definition(Definition { offset, name, combine, body }));
        Ok(())
    }

    /// What follows `include` or `external`.
    fn link(&mut self, offset: usize) -> Result<LinkId> {
        let target = self.literal()?;
        uri::check_reference(&target).map_err(|message| self.source.fault(offset, message))?;
        let namespace = if self.eat(&Token::Keyword("inherit")) {
            self.expect("=")?;
            let (offset, prefix) = (self.offset(), self.word("a prefix")?);
            self.namespace(prefix, offset)?
        } else {
            self.prefixes.default_namespace()
        };
        self.links.push(Link { offset, target, namespace: namespace.into() });
        Ok(LinkId(self.links.len() - 1))
    }

    /// Segments joined by `~`.
    fn literal(&mut self) -> Result<String> {
        let mut text = String::new();
        loop {
            let Token::Literal(segment) = self.peek() else {
                return Err(self.expected("a literal"));
            };
            text += segment;
            self.advance();
            if !self.eat(&Token::Sign("~")) {
                return Ok(text);
            }
        }
    }

    /// An identifier or a keyword.
    fn word(&mut self, what: &str) -> Result<&'a str> {
        let word = self.peek().word().ok_or_else(|| self.expected(what))?;
        self.advance();
        Ok(word)
    }

    fn braced<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.between("{", "}", inside)
    }

    /// All recursion passes through here, and is bounded here.
    fn between<T>(
        &mut self,
        open: &'static str,
        close: &'static str,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth == MAX_DEPTH {
            let message = format!("the schema's brackets nest more than {MAX_DEPTH} deep");
            return Err(self.source.limit(self.offset(), message));
        }
        self.expect(open)?;
        self.depth += 1;
        let result = inside(self)?;
        self.depth -= 1;
        self.expect(close)?;
        Ok(result)
    }

    fn expect(&mut self, sign: &'static str) -> Result<()> {
        if self.eat(&Token::Sign(sign)) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = self.peek().describe();
        self.source.fault(self.offset(), format!("expected {what}, but found {found}"))
    }

    fn eat(&mut self, token: &Token) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn advance(&mut self) {
        if self.tokens.len() > 1 {
            self.tokens = &self.tokens[1..];
        }
    }

    fn peek(&self) -> &'a Token {
        &self.tokens[0].1
    }

    fn peek_second(&self) -> &'a Token {
        self.tokens.get(1).map_or(&Token::End, |(_, token)| token)
    }

    fn offset(&self) -> usize {
        self.tokens[0].0
    }
}
