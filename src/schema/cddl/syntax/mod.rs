//! CDDL's text as terms, and the table of its rules.
//!
//! Whether `a = (b)` is a type or a group depends on `b`, so both are one kind of [`Term`] here:
//!
//! ```text
//! [* (1: tstr)]     Array(Repeat(Member(Value 1, Name tstr)))
//! ```
//!
//! Each term keeps its own position, for messages. Terms that are written alike share a [`Structure`],
//! so each is translated once.

mod comments;
mod literals;
mod parser;
mod rules;
mod scanner;

use alloc::{boxed::Box, rc::Rc, vec::Vec};
use core::ops::Index;

use crate::{automata::Pool, constraint::Number};
pub(super) use rules::{RuleId, Rules};

/// Bounds the recursion of the parser, and of all that works on its results.
pub(super) const DEEPEST: usize = 128;

/// The upper bound of an occurrence that has none.
pub(super) const UNBOUNDED: u64 = u64::MAX;

/// A place in one of the schema's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Position {
    pub file: usize,
    pub offset: usize,
}

/// A literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Integer(i128),
    Float(Number),
    Text(Rc<str>),
    Bytes(Rc<[u8]>),
}

/// A control operator of RFC 8610 or RFC 9165.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Control {
    Size,
    Bits,
    Regexp,
    Cbor,
    CborSeq,
    And,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    Default,
    Plus,
    Cat,
    Det,
    Abnf,
    AbnfB,
    Feature,
}

impl Control {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "size" => Self::Size,
            "bits" => Self::Bits,
            "regexp" => Self::Regexp,
            "cbor" => Self::Cbor,
            "cborseq" => Self::CborSeq,
            "and" | "within" => Self::And,
            "lt" => Self::Lt,
            "le" => Self::Le,
            "gt" => Self::Gt,
            "ge" => Self::Ge,
            "eq" => Self::Eq,
            "ne" => Self::Ne,
            "default" => Self::Default,
            "plus" => Self::Plus,
            "cat" => Self::Cat,
            "det" => Self::Det,
            "abnf" => Self::Abnf,
            "abnfb" => Self::AbnfB,
            "feature" => Self::Feature,
            _ => return None,
        })
    }
}

/// What a term makes of its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Value(Value),
    /// A rule, with its generic arguments.
    Name(RuleId),
    /// The generic parameter with this index.
    Parameter(usize),
    /// `a / b`
    Choice,
    /// `a..b`, `a...b`
    Range {
        is_inclusive: bool,
    },
    /// `target .control controller`
    Control(Control),
    /// `[group]`
    Array,
    /// `{group}`
    Map,
    /// `~name`
    Unwrap,
    /// `&group`
    Enumeration,
    /// `#6.<number>(content)`
    Tag,
    /// `#7.<number>`
    Simple,
    /// `#0` to `#5`, with the additional information if there is any.
    Major(u8, Option<u64>),
    /// `#`
    Any,
    /// `a, b`
    Sequence,
    /// `a // b`
    GroupChoice,
    /// `key => value`, `key ^ => value`
    Member {
        is_cut: bool,
    },
    /// `min*max group`
    Repeat {
        min: u64,
        max: u64,
    },
}

impl Operator {
    /// Whether it makes a group that is not also a type.
    pub fn is_group(&self) -> bool {
        matches!(
            self,
            Self::Sequence | Self::GroupChoice | Self::Member { .. } | Self::Repeat { .. }
        )
    }
}

/// The index of a [`Term`].
#[derive(Clone, Copy, Debug)]
pub(super) struct TermId(u32);

/// Equal for terms that differ only in their positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Structure(u32);

/// A type or a group.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub operator: Operator,
    pub operands: Rc<[TermId]>,
    pub structure: Structure,
    pub position: Position,
}

/// All terms of a schema.
#[derive(Default)]
pub(super) struct Terms {
    terms: Vec<Term>,
    structures: Pool<(Operator, Box<[Structure]>)>,
}

impl Terms {
    /// About the memory that a term takes, with its structure.
    pub const BYTES_EACH: usize = 256;

    pub fn add(&mut self, operator: Operator, operands: &[TermId], position: Position) -> TermId {
        let structures = operands.iter().map(|&operand| self[operand].structure).collect();
        let structure = Structure(self.structures.intern((operator.clone(), structures)));
        self.terms.push(Term { operator, operands: operands.into(), structure, position });
        TermId(self.terms.len() as u32 - 1)
    }

    /// A choice or a sequence of `operands`; or the operand itself, if there is just one.
    pub fn list(&mut self, operator: Operator, operands: &[TermId], position: Position) -> TermId {
        match *operands {
            [only] => only,
            _ => self.add(operator, operands, position),
        }
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// A copy of `id` with `arguments` in place of its generic parameters.
    pub fn substitute(&mut self, id: TermId, arguments: &[TermId]) -> TermId {
        let Term { operator, operands, position, .. } = self[id].clone();
        if let Operator::Parameter(index) = operator {
            return arguments[index];
        }
        let operands: Vec<_> = operands.iter().map(|&it| self.substitute(it, arguments)).collect();
        self.add(operator, &operands, position)
    }
}

impl Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize]
    }
}
