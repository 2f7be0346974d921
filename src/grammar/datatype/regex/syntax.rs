//! A strict parser for the regular expressions of XML Schema 1.0, Part 2, appendix F.

use alloc::{boxed::Box, format, vec::Vec};

use hashbrown::HashMap;
use regex_syntax::hir::ClassUnicode;

use super::class::{self, negated_if, of_ranges};
use crate::grammar::datatype::DatatypeError;

/// How deeply groups and subtractions may nest.
const DEEPEST: usize = 64;
/// How many branches, characters and ranges of escaped classes a pattern may have in all.
const MOST_PIECES: usize = 200_000;

/// A regular expression.
#[derive(Clone, Debug)]
pub(super) enum Node {
    /// One character from the set with this index.
    Set(usize),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat {
        body: Box<Node>,
        min: u64,
        max: Option<u64>,
    },
}

impl Node {
    /// The length of every match, if they all have the same.
    pub(super) fn width(&self) -> Option<u64> {
        match self {
            Self::Set(_) => Some(1),
            Self::Sequence(parts) => {
                parts.iter().try_fold(0u64, |sum, part| sum.checked_add(part.width()?))
            }
            Self::Choice(parts) => {
                parts.iter().map(Self::width).reduce(|a, b| a.filter(|_| a == b))?
            }
            Self::Repeat { body, min, max } => {
                body.width()?.checked_mul(max.filter(|max| max == min)?)
            }
        }
    }
}

/// A regular expression with the sets that it refers to.
pub(super) struct Expression {
    pub root: Node,
    pub sets: Vec<ClassUnicode>,
    /// How many branches, characters and ranges were read.
    pub pieces: usize,
}

/// Parses `sources` as alternatives.
pub(super) fn parse(sources: &[&str]) -> Result<Expression, DatatypeError> {
    let mut parser = Parser::default();
    let mut alternatives = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        (parser.source, parser.rest) = (source, source);
        alternatives.push(parser.whole().map_err(|error| error.at(index))?);
    }
    let Parser { sets, pieces, .. } = parser;
    Ok(Expression { root: single_or(alternatives, Node::Choice), sets, pieces })
}

fn single_or(parts: Vec<Node>, join: fn(Vec<Node>) -> Node) -> Node {
    <[Node; 1]>::try_from(parts).map_or_else(join, |[only]| only)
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
    sets: Vec<ClassUnicode>,
    /// The index of each set, by its spelling.
    known: HashMap<&'a str, usize>,
    pieces: usize,
}

type Parsed<T> = Result<T, DatatypeError>;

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
            branches.push(single_or(pieces, Node::Sequence));
            if !self.eat("|") {
                return Ok(single_or(branches, Node::Choice));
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
            c @ ('?' | '*' | '+' | '{') => {
                return self.fault(&format!("`{c}` has nothing to repeat"));
            }
            c @ (']' | '}') => return self.fault(&format!("`{c}` must be escaped")),
            c => of_ranges([(c, c)]),
        };
        self.intern(&start[..start.len() - self.rest.len()], set)
    }

    fn intern(&mut self, spelling: &'a str, set: ClassUnicode) -> Parsed<Node> {
        self.count(1)?;
        let index = *self.known.entry(spelling).or_insert(self.sets.len());
        if index == self.sets.len() {
            self.sets.push(set);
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
        if self.eat("-") {
            if !is_first && !self.is_at_end_of_group() {
                return self.fault("`-` must be escaped, or stand first or last in its class");
            }
            ranges.push(('-', '-'));
            return Ok(());
        }
        let first = match self.class_character()? {
            Escape::Character(first) => first,
            Escape::Set(set) => {
                ranges.extend(set.iter().map(|range| (range.start(), range.end())));
                return Ok(());
            }
        };
        let is_range =
            !["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end)) && self.eat("-");
        let last = match is_range.then(|| self.class_character()).transpose()? {
            None => first,
            Some(Escape::Character(last)) if last >= first => last,
            Some(Escape::Character(_)) => return self.fault("a range runs backwards"),
            Some(Escape::Set(_)) => return self.fault("a range must end with one character"),
        };
        ranges.push((first, last));
        Ok(())
    }

    fn class_character(&mut self) -> Parsed<Escape> {
        match self.next("`]`")? {
            '\\' => self.escape(),
            c @ ('[' | '-') => self.fault(&format!("`{c}` must be escaped here")),
            c => Ok(Escape::Character(c)),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Parsed<Escape> {
        let escape = match self.next("a character after `\\`")? {
            'n' => Escape::Character('\n'),
            'r' => Escape::Character('\r'),
            't' => Escape::Character('\t'),
            c if r"\|.?*+(){}-[]^".contains(c) => Escape::Character(c),
            letter @ ('p' | 'P') => Escape::Set(negated_if(letter == 'P', self.property()?)),
            letter => match class::multi_character(letter) {
                Some(set) => Escape::Set(set),
                None => return self.fault(&format!("`\\{letter}` is not an escape")),
            },
        };
        if let Escape::Set(set) = &escape {
            self.count(set.ranges().len())?;
        }
        Ok(escape)
    }

    fn count(&mut self, pieces: usize) -> Parsed<()> {
        self.pieces += pieces;
        if self.pieces > MOST_PIECES {
            let message = format!("a pattern has more than {MOST_PIECES} characters and ranges");
            return Err(DatatypeError::limit(message));
        }
        Ok(())
    }

    fn property(&mut self) -> Parsed<ClassUnicode> {
        let Some((name, rest)) = self.rest.strip_prefix('{').and_then(|rest| rest.split_once('}'))
        else {
            return self.fault("a name in braces must follow `\\p`");
        };
        self.rest = rest;
        class::property(name)
            .map_or_else(|| self.fault(&format!("`{name}` is no category or block")), Ok)
    }

    fn nested<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST {
            return Err(DatatypeError::limit(format!("a pattern nests more than {DEEPEST} deep")));
        }
        self.depth += 1;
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

    fn fault<T>(&self, reason: &str) -> Parsed<T> {
        let column = self.source[..self.source.len() - self.rest.len()].chars().count();
        let source = crate::grammar::datatype::quoted(self.source);
        Err(DatatypeError::fault(format!(
            "the pattern {source} is faulty at character {column}: {reason}"
        )))
    }
}
