//! Trees as terms: `f(a,g(b))`.
//!
//! A term does not declare its symbols, so the parser counts each node's children, and a name with
//! two different counts is an error. Reading and writing both keep the open nodes on a stack of
//! their own, so they take linear time at any depth.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::{fmt, str::FromStr};

use crate::automata::{Alphabet, Tree, ends_name};

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // How many children each open node still lacks.
        let mut open = Vec::new();
        for (name, arity) in self.preorder() {
            f.write_str(name)?;
            if arity > 0 {
                open.push(arity);
                f.write_str("(")?;
                continue;
            }
            while open.pop_if(|missing| *missing == 1).is_some() {
                f.write_str(")")?;
            }
            if let Some(missing) = open.last_mut() {
                *missing -= 1;
                f.write_str(",")?;
            }
        }
        Ok(())
    }
}

/// Why a text is not a term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TermError {
    /// The bytes of text before the fault.
    pub offset: usize,
    /// What is wrong.
    pub message: String,
}

impl fmt::Display for TermError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at byte {}: {}", self.offset, self.message)
    }
}

impl core::error::Error for TermError {}

impl FromStr for Tree {
    type Err = TermError;

    /// Reads one term. White space may stand around any name or sign, and a leaf may have `()`.
    fn from_str(text: &str) -> Result<Self, TermError> {
        let mut alphabet = Alphabet::default();
        let nodes = Parser { text, rest: text.trim_start() }.term()?.into_iter().map(|node| {
            let symbol = alphabet.insert(node.name, node.arity);
            symbol.map_err(|error| TermError { offset: node.offset, message: error.to_string() })
        });
        let nodes = nodes.collect::<Result<_, _>>()?;
        Ok(Self { labels: alphabet, nodes })
    }
}

struct Node<'a> {
    name: &'a str,
    offset: usize,
    arity: usize,
}

struct Parser<'a> {
    text: &'a str,
    /// What is not yet read, without leading white space.
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn term(mut self) -> Result<Vec<Node<'a>>, TermError> {
        let mut nodes: Vec<Node<'a>> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        loop {
            if let Some(&parent) = open.last() {
                nodes[parent].arity += 1;
            }
            nodes.push(self.node()?);
            if self.eat('(') && !self.eat(')') {
                open.push(nodes.len() - 1);
                continue;
            }
            while open.pop_if(|_| self.eat(')')).is_some() {}
            match open.last() {
                None if self.rest.is_empty() => return Ok(nodes),
                None => return Err(self.expected("the end of the term")),
                Some(_) if self.eat(',') => {}
                Some(_) => return Err(self.expected("`,` or `)`")),
            }
        }
    }

    fn node(&mut self) -> Result<Node<'a>, TermError> {
        let (name, rest) = self.rest.split_at(self.rest.find(ends_name).unwrap_or(self.rest.len()));
        if name.is_empty() {
            return Err(self.expected("a symbol"));
        }
        let node = Node { name, offset: self.offset(), arity: 0 };
        self.rest = rest.trim_start();
        Ok(node)
    }

    fn eat(&mut self, sign: char) -> bool {
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn expected(&self, what: &str) -> TermError {
        let message = match self.rest.chars().next() {
            Some(found) => format!("expected {what}, found `{}`", found.escape_debug()),
            None => format!("expected {what}, found the end of the text"),
        };
        TermError { offset: self.offset(), message }
    }
}
