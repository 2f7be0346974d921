//! A parser for the regular expressions of ECMA-262, in Unicode mode and with no flags.
//!
//! It also takes the spellings of Annex B that have one meaning in all dialects, such as `\_`, a
//! lone `{` and `[\w-.]`. Only whether there is a match counts, so captures and laziness are
//! dropped. Anchors and word boundaries become look-arounds. The parser is a recursive descent,
//! with a bound on the depth.

use alloc::{boxed::Box, format, vec, vec::Vec};

use super::{
    builder::{Builder, Parsed, check_depth},
    search::{Side, open},
    syntax::faulty,
    unicode_property,
};
use crate::{
    automata::word::{CharSet, Expression, Node},
    datatype::{DatatypeError, quoted},
    value::pattern::token::{Fault, Lexer, Token},
};

const DIGITS: &[(u32, u32)] = &[(0x30, 0x39)];
const WORD: &[(u32, u32)] = &[(0x30, 0x39), (0x41, 0x5A), (0x5F, 0x5F), (0x61, 0x7A)];
const LINE_TERMINATORS: &[(u32, u32)] = &[(0xA, 0xA), (0xD, 0xD), (0x2028, 0x2029)];
#[rustfmt::skip]
const SPACES: &[(u32, u32)] = &[
    (0x9, 0xD), (0x20, 0x20), (0xA0, 0xA0), (0x1680, 0x1680), (0x2000, 0x200A), (0x2028, 0x2029),
    (0x202F, 0x202F), (0x205F, 0x205F), (0x3000, 0x3000), (0xFEFF, 0xFEFF),
];

/// The properties and scripts of ECMA-262 that the tables lack.
const MISSING: [&str; 4] = ["Changes_When_NFKC_Casefolded", "CWKCF", "=Unknown", "=Zzzz"];

/// The expression for the texts in which `source` finds a match.
pub(in crate::datatype) fn parse(source: &str) -> Parsed<Expression> {
    let mut builder = Builder::default();
    let anything = builder.anything()?;
    let mut parser = Parser { source, lexer: Lexer::new(source.as_bytes()), builder, anything };
    let root = open(parser.choice(0)?, Side::Start, &parser.anything);
    Ok(parser.builder.finish(open(root, Side::End, &parser.anything)))
}

struct Parser<'a> {
    source: &'a str,
    lexer: Lexer<'a>,
    builder: Builder,
    anything: Node,
}

impl<'a> Parser<'a> {
    /// The branches up to the `)` of a group at `depth`, or at depth zero up to the end.
    fn choice(&mut self, depth: usize) -> Parsed<Node> {
        check_depth("a pattern", depth)?;
        let (mut branches, mut terms, mut can_repeat) = (Vec::new(), Vec::new(), false);
        loop {
            let token = self.next(false)?;
            match token {
                None if depth > 0 => return self.fault("a `(` is not closed"),
                Some(Token::Close) if depth == 0 => return self.fault("`)` closes no group"),
                None | Some(Token::Close) => break,
                Some(Token::Or) => branches.push(Node::sequence(terms.drain(..))),
                Some(Token::Repeat { min, max }) => match terms.pop().filter(|_| can_repeat) {
                    Some(body) => terms.push(Node::Repeat { body: Box::new(body), min, max }),
                    None => return self.fault("a quantifier has nothing to repeat"),
                },
                Some(token) => terms.push(self.term(token, depth)?),
            }
            can_repeat = token.is_some_and(is_quantifiable);
        }
        branches.push(Node::sequence(terms));
        Ok(Node::choice(branches))
    }

    /// The atom or the assertion that begins with `token`.
    fn term(&mut self, token: Token, depth: usize) -> Parsed<Node> {
        let set = match token {
            Token::Group | Token::Capture(_) => return self.choice(depth + 1),
            Token::Look { is_behind, is_negated } => {
                let body = self.choice(depth + 1)?;
                return Ok(self.look(body, is_behind, is_negated));
            }
            Token::Anchor { is_start } => {
                return Ok(if is_start { Side::Start } else { Side::End }.anchor());
            }
            Token::Boundary { is_negated } => return self.boundary(is_negated),
            Token::Reference(_) | Token::NamedReference(_) => {
                return Err(self.error(Fault::NotImplemented("a back-reference")));
            }
            Token::OpenClass { is_negated } => self.class()?.negated_if(is_negated),
            token => self.set(token)?,
        };
        self.builder.set(set)
    }

    fn look(&self, body: Node, is_behind: bool, is_negated: bool) -> Node {
        let far_side = if is_behind { Side::Start } else { Side::End };
        Node::Look { body: Box::new(open(body, far_side, &self.anything)), is_behind, is_negated }
    }

    /// `\b` is `(?<=\w)(?!\w)|(?<!\w)(?=\w)`, and `\B` has the other two cases.
    fn boundary(&mut self, is_negated: bool) -> Parsed<Node> {
        let word = self.builder.set(CharSet::new(WORD.iter().copied()))?;
        let case = |follows_word: bool| {
            let behind = self.look(word.clone(), true, !follows_word);
            Node::sequence([behind, self.look(word.clone(), false, follows_word != is_negated)])
        };
        Ok(Node::Choice(vec![case(true), case(false)]))
    }

    /// What follows a `[` and its `^`.
    fn class(&mut self) -> Parsed<CharSet> {
        let mut members = Vec::new();
        loop {
            match self.next(true)? {
                None => return self.fault("a `[` is not closed"),
                Some(Token::CloseClass) => break,
                Some(token) => members.push(token),
            }
        }
        let (mut ranges, mut rest) = (Vec::new(), &members[..]);
        while !rest.is_empty() {
            let len = if matches!(rest, [_, Token::Hyphen, _, ..]) { 3 } else { 1 };
            let (part, later) = rest.split_at(len);
            rest = later;
            if let Some((first, last)) = character(part[0]).zip(character(part[len - 1])) {
                if last < first {
                    return self.fault("a range runs backwards");
                }
                ranges.push((first, last));
            } else {
                // Beside a set, a `-` stands for itself.
                for &token in part {
                    ranges.extend(self.set(token)?.ranges());
                }
            }
        }
        Ok(CharSet::new(ranges))
    }

    /// What a character, a dot or a class escape matches.
    fn set(&mut self, token: Token) -> Parsed<CharSet> {
        let (ranges, is_negated) = match token {
            Token::Property { name, is_negated } => {
                return Ok(self.property(name)?.negated_if(is_negated));
            }
            Token::Dot => (LINE_TERMINATORS, true),
            Token::Escape(letter @ (b'd' | b'D')) => (DIGITS, letter == b'D'),
            Token::Escape(letter @ (b's' | b'S')) => (SPACES, letter == b'S'),
            Token::Escape(letter) => (WORD, letter == b'W'),
            token => return Ok(CharSet::new(character(token).map(|c| (c, c)))),
        };
        Ok(CharSet::new(ranges.iter().copied()).negated_if(is_negated))
    }

    fn property(&mut self, name: &[u8]) -> Parsed<CharSet> {
        /// What looking a property up costs, in pieces.
        const LOOKUP: usize = 64;
        let name = str::from_utf8(name).unwrap_or_default();
        match unicode_property(name) {
            Some(set) => self.builder.count(LOOKUP + set.ranges().len()).map(|()| set),
            None if MISSING.iter().any(|missing| name.ends_with(missing)) => {
                Err(self.error(Fault::NotImplemented("this property")))
            }
            None => self.fault("Unicode has no such property"),
        }
    }

    fn next(&mut self, is_in_class: bool) -> Parsed<Option<Token<'a>>> {
        self.builder.count(1)?;
        self.lexer.next(is_in_class).transpose().map_err(|fault| self.error(fault))
    }

    fn fault<T>(&self, reason: &'static str) -> Parsed<T> {
        Err(self.error(Fault::Syntax(reason)))
    }

    fn error(&self, fault: Fault) -> DatatypeError {
        let read = self.source.len() - self.lexer.rest.len();
        let column = self.source.char_indices().take_while(|&(at, _)| at < read).count();
        match fault {
            Fault::Syntax(reason) => faulty(self.source, column, reason),
            Fault::NotImplemented(what) => DatatypeError::limit(format!(
                "{what} is not implemented, at character {column} of the pattern {}",
                quoted(self.source)
            )),
        }
    }
}

/// Whether a quantifier may follow the term that begins with `token`. Annex B allows it after a
/// look-ahead.
fn is_quantifiable(token: Token) -> bool {
    use Token::*;
    !matches!(
        token,
        Or | Repeat { .. } | Anchor { .. } | Boundary { .. } | Look { is_behind: true, .. }
    )
}

fn character(token: Token) -> Option<u32> {
    match token {
        Token::Character(c) => Some(c),
        Token::Hyphen => Some('-'.into()),
        _ => None,
    }
}
