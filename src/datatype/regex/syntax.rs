//! A parser for the regular expressions of XML Schema 1.0, Part 2, appendix F.
//!
//! A fault that leaves the meaning clear, such as `\/`, does not stop it. The first of those in each
//! pattern is handed back with the expression, for the caller to refuse or to tolerate.
//!
//! The parser is a recursive descent, with a bound on the depth. `[a-c]+|x` gives a choice between
//! a repetition of set 0 and set 1.

use alloc::{boxed::Box, format, vec::Vec};

use hashbrown::HashMap;
use regex_syntax::hir::ClassUnicode;

use super::builder::{Parsed, check_depth, check_size};
use super::class::{self, negated_if, of_ranges};
use crate::{
    automata::word::{CharSet, Expression, Node},
    datatype::{DatatypeError, quoted},
};

/// How many ranges count as one piece when they are only copied.
const RANGES_A_PIECE: usize = 32;

/// Parses `sources` as alternatives. Also gives the faults that leave their meaning clear.
pub(in crate::datatype) fn parse(sources: &[&str]) -> Parsed<(Expression, Vec<DatatypeError>)> {
    let mut parser = Parser::default();
    let (mut alternatives, mut faults) = (Vec::new(), Vec::new());
    for (index, source) in sources.iter().enumerate() {
        (parser.source, parser.rest) = (source, source);
        alternatives.push(parser.whole().map_err(|error| error.at(index))?);
        faults.extend(parser.tolerated.take().map(|fault| fault.at(index)));
    }
    let Parser { sets, pieces, .. } = parser;
    Ok((Expression { root: Node::choice(alternatives), sets, pieces }, faults))
}

/// What a backslash begins.
enum Escape {
    Character(char),
    Set(ClassUnicode),
}

#[derive(Default)]
struct Parser<'a> {
    source: &'a str,
    rest: &'a str,
    depth: usize,
    sets: Vec<CharSet>,
    /// The index of each set, by its spelling.
    known: HashMap<&'a str, usize>,
    /// What each escape stands for, since looking up a category is slow.
    escapes: HashMap<&'a str, ClassUnicode>,
    pieces: usize,
    /// The first fault in this source that leaves its meaning clear.
    tolerated: Option<DatatypeError>,
}

impl<'a> Parser<'a> {
    fn whole(&mut self) -> Parsed<Node> {
        let node = self.choice()?;
        if self.eat(")") { self.fault("`)` closes no group") } else { Ok(node) }
    }

    fn choice(&mut self) -> Parsed<Node> {
        let mut branches = Vec::new();
        loop {
            self.count(1)?;
            let mut pieces = Vec::new();
            while !self.rest.is_empty() && !self.rest.starts_with(['|', ')']) {
                let atom = self.atom()?;
                pieces.push(self.quantified(atom)?);
            }
            branches.push(<[Node; 1]>::try_from(pieces).map_or_else(Node::Sequence, |[only]| only));
            if !self.eat("|") {
                return Ok(Node::choice(branches));
            }
        }
    }

    fn atom(&mut self) -> Parsed<Node> {
        let start = self.rest;
        let set = match self.next("a character")? {
            '(' => {
                let inner = self.nested(Self::choice)?;
                return if self.eat(")") { Ok(inner) } else { self.fault("a `(` is not closed") };
            }
            '[' => self.class()?,
            '.' => class::dot(),
            '\\' => match self.escape()? {
                Escape::Character(c) => of_ranges([(c, c)]),
                Escape::Set(set) => set,
            },
            // In `a{2}{3}`, some would read a second count and some a text.
            c @ ('{' | '}') if c == '}' || !self.rest.starts_with(|c: char| c.is_ascii_digit()) => {
                self.tolerate(&format!("`{c}` must be escaped"));
                of_ranges([(c, c)])
            }
            c @ ('?' | '*' | '+' | '{') => {
                return self.fault(&format!("`{c}` has nothing to repeat"));
            }
            ']' => return self.fault("`]` must be escaped"),
            c => of_ranges([(c, c)]),
        };
        self.intern(&start[..start.len() - self.rest.len()], set)
    }

    fn intern(&mut self, spelling: &'a str, set: ClassUnicode) -> Parsed<Node> {
        let index = *self.known.entry(spelling).or_insert(self.sets.len());
        self.count(if index == self.sets.len() { set.ranges().len().max(1) } else { 1 })?;
        if index == self.sets.len() {
            self.sets.push(class::code_points(&set));
        }
        Ok(Node::Set(index))
    }

    fn quantified(&mut self, atom: Node) -> Parsed<Node> {
        let (min, max) = match () {
            () if self.eat("?") => (0, Some(1)),
            () if self.eat("*") => (0, None),
            () if self.eat("+") => (1, None),
            () if self.eat("{") => self.quantity()?,
            () => return Ok(atom),
        };
        Ok(Node::Repeat { body: Box::new(atom), min, max })
    }

    fn quantity(&mut self) -> Parsed<(u64, Option<u64>)> {
        let Some(min) = self.number() else { return self.fault("a number must follow `{`") };
        let max = if self.eat(",") { self.number() } else { Some(min) };
        if !self.eat("}") {
            self.fault("a `{` is not closed")
        } else if max.is_some_and(|max| max < min) {
            self.fault("a repetition's maximum is below its minimum")
        } else {
            Ok((min, max))
        }
    }

    fn number(&mut self) -> Option<u64> {
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = &self.rest[..self.rest.len() - after.len()];
        self.rest = after;
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(u64::MAX))
    }

    /// What follows a `[`.
    fn class(&mut self) -> Parsed<ClassUnicode> {
        let is_negated = self.eat("^");
        let mut ranges = Vec::new();
        let mut is_first = true;
        while !self.is_at_end_of_group() {
            self.class_member(is_first, &mut ranges)?;
            is_first = false;
            self.count(1)?;
        }
        if is_first {
            return self.fault("a class is empty");
        }
        let mut set = negated_if(is_negated, of_ranges(ranges));
        if self.eat("-[") {
            set.difference(&self.nested(Self::class)?);
        }
        if self.eat("]") { Ok(set) } else { self.fault("a subtraction must end its class") }
    }

    fn is_at_end_of_group(&self) -> bool {
        self.rest.starts_with(']') || self.rest.starts_with("-[")
    }

    fn class_member(&mut self, is_first: bool, ranges: &mut Vec<(char, char)>) -> Parsed<()> {
        let is_hyphen = self.rest.starts_with('-');
        let first = match self.class_character()? {
            // Elsewhere than first, a `-` that ends no range stands for itself.
            _ if is_hyphen && !(is_first && self.sees_range()) => {
                if !is_first && !self.is_at_end_of_group() {
                    self.tolerate("`-` must be escaped, or stand first or last in its class");
                }
                ranges.push(('-', '-'));
                return Ok(());
            }
            Escape::Character(first) => first,
            Escape::Set(set) => {
                ranges.extend(set.iter().map(|range| (range.start(), range.end())));
                return Ok(());
            }
        };
        let is_range = self.sees_range() && self.eat("-");
        if is_range && (is_hyphen || self.rest.starts_with('-')) {
            self.tolerate("`-` must be escaped at either end of a range");
        }
        let last = match is_range.then(|| self.class_character()).transpose()? {
            None => first,
            Some(Escape::Character(last)) if last >= first => last,
            Some(Escape::Character(_)) => return self.fault("a range runs backwards"),
            Some(Escape::Set(_)) => return self.fault("a range must end with one character"),
        };
        ranges.push((first, last));
        Ok(())
    }

    /// Whether a `-` follows that is neither the last of its class nor a subtraction.
    fn sees_range(&self) -> bool {
        self.rest.starts_with('-')
            && !["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end))
    }

    fn class_character(&mut self) -> Parsed<Escape> {
        match self.next("`]`")? {
            '\\' => self.escape(),
            '[' => self.fault("`[` must be escaped here"),
            c => Ok(Escape::Character(c)),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Parsed<Escape> {
        let start = self.rest;
        Ok(Escape::Character(match self.next("a character after `\\`")? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            c if r"\|.?*+(){}-[]^".contains(c) => c,
            'u' if let Some(c) = self.utf16() => {
                self.tolerate(
                    "`\\u` is not an escape; write the character, or `&#x` and its number",
                );
                c
            }
            letter if letter.is_alphanumeric() => return self.set(letter, start).map(Escape::Set),
            c => {
                self.tolerate(&format!("`\\{c}` is not an escape; write `{c}` alone"));
                c
            }
        }))
    }

    /// The character after a `\u`: four hexadecimal digits, or two such escapes for surrogates.
    fn utf16(&mut self) -> Option<char> {
        let unit = |text: &str| {
            let digits = text.get(..4).filter(|it| it.bytes().all(|byte| byte.is_ascii_hexdigit()));
            u16::from_str_radix(digits?, 16).ok()
        };
        let first = unit(self.rest)?;
        let second = self.rest[4..].strip_prefix(r"\u").and_then(unit);
        let c = char::decode_utf16([first].into_iter().chain(second)).next()?.ok()?;
        self.rest = &self.rest[r"\u0000".len() * c.len_utf16() - r"\u".len()..];
        Some(c)
    }

    /// The set of the escape that begins with `letter`, at `start`.
    fn set(&mut self, letter: char, start: &'a str) -> Parsed<ClassUnicode> {
        let name = matches!(letter, 'p' | 'P').then(|| self.name()).transpose()?;
        let spelling = &start[..start.len() - self.rest.len()];
        if !self.escapes.contains_key(spelling) {
            let set = match name {
                Some(name) => negated_if(letter == 'P', self.property(name)?),
                None => class::multi_character(letter)
                    .ok_or_else(|| self.error(&format!("`\\{letter}` is not an escape")))?,
            };
            self.escapes.insert(spelling, set);
        }
        let set = self.escapes[spelling].clone();
        self.count(set.ranges().len() / RANGES_A_PIECE).map(|()| set)
    }

    fn count(&mut self, pieces: usize) -> Parsed<()> {
        self.pieces += pieces;
        check_size(self.pieces)
    }

    /// What follows a `\p`.
    fn name(&mut self) -> Parsed<&'a str> {
        let Some((name, rest)) = self.rest.strip_prefix('{').and_then(|rest| rest.split_once('}'))
        else {
            return self.fault("a name in braces must follow `\\p`");
        };
        self.rest = rest;
        Ok(name)
    }

    fn property(&mut self, name: &str) -> Parsed<ClassUnicode> {
        if let Some(set) = class::property(name) {
            return Ok(set);
        }
        let reason = format!("`{name}` is no category or block of XML Schema 1.0");
        self.tolerate(&reason);
        class::foreign_property(name).ok_or_else(|| self.error(&reason))
    }

    fn nested<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        check_depth("a pattern", self.depth)?;
        let inner = parse(self);
        self.depth -= 1;
        inner
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self, expected: &str) -> Parsed<char> {
        let Some(c) = self.rest.chars().next() else {
            return self.fault(&format!("it ends before {expected}"));
        };
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    /// Notes a fault that leaves the meaning clear.
    fn tolerate(&mut self, reason: &str) {
        if self.tolerated.is_none() {
            self.tolerated = Some(self.error(reason));
        }
    }

    fn fault<T>(&self, reason: &str) -> Parsed<T> {
        Err(self.error(reason))
    }

    fn error(&self, reason: &str) -> DatatypeError {
        let column = self.source[..self.source.len() - self.rest.len()].chars().count();
        faulty(self.source, column, reason)
    }
}

/// The pattern `source` breaks its syntax at the character `column`.
pub(super) fn faulty(source: &str, column: usize, reason: &str) -> DatatypeError {
    let source = quoted(source);
    DatatypeError::fault(format!("the pattern {source} is faulty at character {column}: {reason}"))
}
