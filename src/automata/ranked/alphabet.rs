//! Ranked alphabets: symbols with a name and a fixed number of children.
//!
//! The tree `f(a,g(a))` is over the alphabet in which `f` has arity 2, `g` has 1 and `a` has 0.
//! Constructions use only a symbol's number. Names matter when two alphabets are merged, and in
//! text.

use alloc::{string::String, vec::Vec};
use core::fmt;

use hashbrown::DefaultHashBuilder;
use indexmap::IndexMap;

use crate::automata::{Meter, OverBudget};

/// A symbol of one [`Alphabet`], numbered from 0 in the order of insertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub(crate) u32);

impl Symbol {
    /// The symbol's number.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A finite set of named symbols, each with its arity.
#[derive(Clone, Debug, Default, Eq)]
pub struct Alphabet {
    /// By name, in the order of the symbols.
    arities: IndexMap<String, usize, DefaultHashBuilder>,
}

impl PartialEq for Alphabet {
    fn eq(&self, other: &Self) -> bool {
        // The order numbers the symbols, and maps compare equal in any order.
        self.arities.as_slice() == other.arities.as_slice()
    }
}

impl Alphabet {
    /// The greatest arity of a symbol.
    pub const MAX_ARITY: usize = u16::MAX as usize;

    /// The symbol `name`, added if it is new.
    ///
    /// # Errors
    /// If the name has another arity already, or could not be written in a term.
    pub fn insert(&mut self, name: &str, arity: usize) -> Result<Symbol, AlphabetError> {
        match self.find(name) {
            Some(symbol) if self.arity(symbol) == arity => Ok(symbol),
            Some(symbol) => Err(AlphabetError::ArityClash {
                name: name.into(),
                first: self.arity(symbol),
                second: arity,
            }),
            None if name.is_empty() || name.contains(ends_name) || name.contains("->") => {
                Err(AlphabetError::BadName(name.into()))
            }
            None if arity > Self::MAX_ARITY => Err(AlphabetError::TooWide(name.into())),
            None => Ok(self.push(name, arity)),
        }
    }

    /// Adds a symbol that is known to be new and well named.
    pub(crate) fn push(&mut self, name: &str, arity: usize) -> Symbol {
        Symbol(self.arities.insert_full(name.into(), arity).0 as u32)
    }

    /// The symbol called `name`.
    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.arities.get_index_of(name).map(|index| Symbol(index as u32))
    }

    /// The name of one of this alphabet's symbols.
    pub fn name(&self, symbol: Symbol) -> &str {
        self.arities.get_index(symbol.index()).expect("the symbol is of this alphabet").0
    }

    /// The number of children of one of this alphabet's symbols.
    pub fn arity(&self, symbol: Symbol) -> usize {
        self.arities[symbol.index()]
    }

    /// The number of symbols.
    pub fn len(&self) -> usize {
        self.arities.len()
    }

    /// Whether there is no symbol.
    pub fn is_empty(&self) -> bool {
        self.arities.is_empty()
    }

    /// The symbols, in order.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..self.arities.len() as u32).map(Symbol)
    }

    /// The symbol with this number.
    pub(crate) fn numbered(&self, number: u32) -> Option<Symbol> {
        ((number as usize) < self.len()).then_some(Symbol(number))
    }

    /// For each symbol, the one of `other` with its name and its arity.
    pub(in crate::automata) fn counterparts_in(&self, other: &Self) -> Vec<Option<Symbol>> {
        let counterpart = |(name, &arity): (&String, _)| {
            other.find(name).filter(|&symbol| other.arity(symbol) == arity)
        };
        self.arities.iter().map(counterpart).collect()
    }

    /// The bytes to pay for a symbol that is read from a file. They allow for the copies of the
    /// alphabet that any construction makes.
    pub(crate) fn room_for(name: &str) -> usize {
        2048 + 24 * name.len()
    }

    /// Pays for a tree of this many `nodes` that is about to be written out, and for its text.
    pub(super) fn hold_tree(&self, nodes: u64, meter: &mut Meter) -> Result<(), OverBudget> {
        meter.work(self.len())?;
        let longest = self.arities.keys().map(String::len).max().unwrap_or(0);
        meter.hold_tree(nodes, 24 + 4 * longest as u64)
    }

    /// About how many bytes a copy takes.
    pub(crate) fn bytes(&self) -> usize {
        self.arities.iter().map(|(name, _)| 128 + 2 * name.len()).sum()
    }
}

/// Whether `character` cannot be part of a name.
pub(crate) fn ends_name(character: char) -> bool {
    character.is_whitespace()
        || is_control(character)
        || matches!(character, '(' | ')' | ',' | '\u{feff}')
}

/// Whether `character` is a control character, a line separator or a bidirectional control.
pub(crate) fn is_control(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}')
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Why a symbol cannot join an alphabet.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AlphabetError {
    /// One name is used with two arities.
    #[non_exhaustive]
    ArityClash {
        /// The name.
        name: String,
        /// The arity that it had.
        first: usize,
        /// The arity that it was given next.
        second: usize,
    },
    /// The name is empty, or holds white space, a control character, `(`, `)`, `,` or `->`.
    BadName(String),
    /// The symbol's arity is above [`Alphabet::MAX_ARITY`].
    TooWide(String),
}

impl fmt::Display for AlphabetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ArityClash { name, first, second } => {
                write!(f, "`{name}` has arity {first} in one place and {second} in another")
            }
            Self::BadName(name) => write!(f, "{name:?} cannot be the name of a symbol"),
            Self::TooWide(name) => {
                write!(f, "`{name}` has more children than the limit of {}", Alphabet::MAX_ARITY)
            }
        }
    }
}

impl core::error::Error for AlphabetError {}
