//! Grammars in ABNF (RFC 5234 and 7405) that have no recursion, as regular expressions.
//!
//! Each rule is written out where it is used: with `pair = 2digit` and `digit = %x30-39`, the
//! element `pair` is `[0-9]{2}`. That can double the size at each rule, so the size is bounded.
//!
//! As RFC 9165 has it, no rule is predefined, and a line may end with a bare line feed. A rule ends
//! where the next begins, so indentation does not matter.

use alloc::{boxed::Box, format, string::String, vec, vec::Vec};

use hashbrown::HashMap;
use regex_syntax::utf8::Utf8Sequences;

use super::builder::{Builder, Parsed, check_depth};
use crate::{
    automata::word::{CharSet, Expression, Node},
    datatype::{DatatypeError, quoted},
};

/// What becomes of the numbers in a grammar.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::datatype) enum Symbols {
    /// Each is one symbol of the expression.
    Plain,
    /// Each is a code point, and the expression reads the bytes of its UTF-8.
    Utf8,
}

/// The expression for `source`: an element, and then the rules that it uses.
pub(in crate::datatype) fn parse(source: &str, symbols: Symbols) -> Parsed<Expression> {
    let mut parser = Parser {
        source,
        rest: source,
        symbols,
        rules: HashMap::new(),
        open: None,
        depth: 0,
        scanned: 0,
        builder: Builder::default(),
    };
    parser.alternation()?;
    parser.rules()?;
    // Every rule is known and well-formed now, so the second pass can follow the names.
    (parser.rest, parser.open, parser.builder) = (source, Some(Vec::new()), Builder::default());
    let root = parser.alternation()?;
    Ok(parser.builder.finish(root))
}

struct Parser<'a> {
    source: &'a str,
    rest: &'a str,
    symbols: Symbols,
    /// By a rule's name in lower case, where each of its definitions starts.
    rules: HashMap<String, Vec<&'a str>>,
    /// The rules that are being written out; none in the first pass.
    open: Option<Vec<String>>,
    depth: usize,
    /// The bytes that have been read, and not yet counted.
    scanned: usize,
    builder: Builder,
}

impl<'a> Parser<'a> {
    fn rules(&mut self) -> Parsed<()> {
        while !self.rest.is_empty() {
            if !self.sees_rule() {
                return self.fault("an element or a rule must stand here");
            }
            let name = self.name();
            self.skip_space();
            let is_addition = self.eat("=/") || !self.eat("=");
            let definitions = self.rules.entry(name.to_ascii_lowercase()).or_default();
            definitions.push(self.rest);
            if definitions.len() > 1 && !is_addition {
                return self.fault(&format!("`{name}` is defined twice"));
            }
            self.alternation()?;
        }
        Ok(())
    }

    fn alternation(&mut self) -> Parsed<Node> {
        self.depth += 1;
        check_depth("ABNF", self.depth)?;
        let mut branches = vec![self.concatenation()?];
        while self.eat("/") {
            branches.push(self.concatenation()?);
        }
        self.depth -= 1;
        Ok(Node::choice(branches))
    }

    fn concatenation(&mut self) -> Parsed<Node> {
        let mut parts = Vec::new();
        loop {
            self.skip_space();
            // A rule is read again at each use, with its comments and its long names.
            self.builder.count(1 + core::mem::take(&mut self.scanned) / 64)?;
            if self.rest.is_empty() || self.rest.starts_with(['/', ')', ']']) || self.sees_rule() {
                break;
            }
            parts.push(self.repetition()?);
        }
        if parts.is_empty() {
            self.fault("an element is missing")
        } else {
            Ok(Node::sequence(parts))
        }
    }

    fn repetition(&mut self) -> Parsed<Node> {
        let (min, max) = match (self.number(10), self.eat("*")) {
            (None, false) => return self.element(),
            (count, false) => (count.unwrap_or(0), count),
            (min, true) => (min.unwrap_or(0), self.number(10)),
        };
        match max {
            Some(max) if max < min => self.fault("a repetition's maximum is below its minimum"),
            // RFC 3986 writes the empty text as `0<pchar>`.
            Some(0) if self.eat("<") => self.until('>').map(|_| Node::sequence([])),
            _ => Ok(Node::Repeat { body: Box::new(self.element()?), min, max }),
        }
    }

    fn element(&mut self) -> Parsed<Node> {
        match () {
            () if self.eat("(") => self.group(")"),
            () if self.eat("[") => {
                Ok(Node::Repeat { body: Box::new(self.group("]")?), min: 0, max: Some(1) })
            }
            () if self.eat("\"") || self.eat("%i\"") => self.string(false),
            () if self.eat("%s\"") => self.string(true),
            () if self.eat("%b") => self.values(2),
            () if self.eat("%d") => self.values(10),
            () if self.eat("%x") => self.values(16),
            () if self.eat("<") => match self.until('>')? {
                _ if self.open.is_none() => Ok(Node::sequence([])),
                prose => Err(not_implemented(&format!("the prose {}", quoted(prose)))),
            },
            () => match self.name() {
                "" => self.fault("an element must stand here"),
                name => self.rule(name),
            },
        }
    }

    fn group(&mut self, end: &str) -> Parsed<Node> {
        let inner = self.alternation()?;
        if self.eat(end) { Ok(inner) } else { self.fault(&format!("`{end}` is missing")) }
    }

    fn rule(&mut self, name: &str) -> Parsed<Node> {
        let Some(open) = &mut self.open else { return Ok(Node::sequence([])) };
        let key = name.to_ascii_lowercase();
        if open.contains(&key) {
            return Err(not_implemented(&format!("the recursion of the rule `{name}`")));
        }
        let Some(definitions) = self.rules.get(&key).cloned() else {
            return self.fault(&format!("`{name}` is not defined"));
        };
        open.push(key);
        let (after, mut branches) = (self.rest, Vec::new());
        for definition in definitions {
            self.rest = definition;
            branches.push(self.alternation()?);
        }
        self.rest = after;
        self.open.as_mut().and_then(Vec::pop);
        Ok(Node::choice(branches))
    }

    /// What follows an opening quote.
    fn string(&mut self, is_case_sensitive: bool) -> Parsed<Node> {
        let letters = self.until('"')?.bytes().map(|byte| {
            let cases = [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()];
            let cases = if is_case_sensitive { [byte; 2] } else { cases };
            self.builder.set(CharSet::new(cases.map(|case| (case.into(), case.into()))))
        });
        Ok(Node::sequence(letters.collect::<Parsed<Vec<_>>>()?))
    }

    /// The printable ASCII before `end`, which is passed too.
    fn until(&mut self, end: char) -> Parsed<&'a str> {
        let text = self.run(|c| c != end && matches!(c, ' '..='~'));
        match self.rest.strip_prefix(end) {
            Some(rest) => self.rest = rest,
            None => return self.fault(&format!("`{end}` is missing")),
        }
        Ok(text)
    }

    /// What follows a `%x` or its like: a range, or numbers with dots between them.
    fn values(&mut self, radix: u32) -> Parsed<Node> {
        let mut parts = Vec::new();
        loop {
            let first = self.number(radix);
            let is_range = parts.is_empty() && self.eat("-");
            match first.zip(if is_range { self.number(radix) } else { first }) {
                None => return self.fault("a number is missing"),
                Some((first, last)) if last < first => return self.fault("a range runs backwards"),
                Some((first, last)) => parts.push(self.range(first, last)?),
            }
            if is_range || !self.eat(".") {
                return Ok(Node::sequence(parts));
            }
        }
    }

    fn range(&mut self, first: u64, last: u64) -> Parsed<Node> {
        let [first, last] = [first, last].map(|number| number.try_into().unwrap_or(u32::MAX));
        if self.symbols == Symbols::Plain {
            return self.builder.range(first, last);
        }
        let mut branches = Vec::new();
        for (start, end) in [('\0', '\u{D7FF}'), ('\u{E000}', char::MAX)] {
            let ends = [first.max(start.into()), last.min(end.into())].map(char::from_u32);
            let [Some(start), Some(end)] = ends else { continue };
            for bytes in Utf8Sequences::new(start, end) {
                let bytes = bytes.as_slice().iter();
                let bytes = bytes.map(|it| self.builder.range(it.start.into(), it.end.into()));
                branches.push(Node::sequence(bytes.collect::<Parsed<Vec<_>>>()?));
            }
        }
        if branches.is_empty() {
            self.builder.set(CharSet::default())
        } else {
            Ok(Node::choice(branches))
        }
    }

    /// Whether a name and `=` come next.
    fn sees_rule(&mut self) -> bool {
        let start = self.rest;
        let has_name = !self.name().is_empty();
        self.skip_space();
        let is_rule = has_name && self.rest.starts_with('=');
        self.rest = start;
        is_rule
    }

    fn name(&mut self) -> &'a str {
        let has_name = self.rest.starts_with(|c: char| c.is_ascii_alphabetic());
        self.run(|c| has_name && (c.is_ascii_alphanumeric() || c == '-'))
    }

    /// A number of any length. It stops at `u64::MAX`.
    fn number(&mut self, radix: u32) -> Option<u64> {
        let digits = self.run(|c| c.is_digit(radix));
        (!digits.is_empty()).then(|| u64::from_str_radix(digits, radix).unwrap_or(u64::MAX))
    }

    fn skip_space(&mut self) {
        loop {
            self.run(|c| c.is_ascii_whitespace());
            if !self.eat(";") {
                return;
            }
            self.run(|c| c != '\n');
        }
    }

    fn run(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (run, rest) =
            self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        self.scanned += run.len() + 1;
        run
    }

    /// Passes `prefix`, in either case.
    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest.split_at_checked(prefix.len());
        found.filter(|it| it.0.eq_ignore_ascii_case(prefix)).map(|it| self.rest = it.1).is_some()
    }

    fn fault<T>(&self, reason: &str) -> Parsed<T> {
        let line = 1 + self.source[..self.source.len() - self.rest.len()].matches('\n').count();
        Err(DatatypeError::fault(format!("the ABNF is faulty in its line {line}: {reason}")))
    }
}

fn not_implemented(what: &str) -> DatatypeError {
    DatatypeError::limit(format!("{what} in ABNF is not implemented"))
}
