//! Running an automaton over the symbols of a ranked tree, in preorder.
//!
//! Each symbol has a fixed number of children, so `f(a,b)` comes as `f a b`, with no end tags. A
//! node ends when its last child does. The memory holds what the automaton allows at the next node,
//! and then a frame for each open node, with its symbol and what is needed for its later children:
//!
//! ```text
//! | the next node's states | frame of the root | … | innermost frame |
//! 0                        base                                      top
//! ```
//!
//! [`members`] runs deterministic top-down automata, and `sets` runs any other. Each has a worked
//! case.

mod members;
#[cfg(feature = "sets")]
mod sets;
#[cfg(all(feature = "fast", feature = "binary", feature = "sets"))]
mod shortcuts;

use super::{Allowed, Fault, Found, Violation};
#[cfg(feature = "sets")]
use crate::image::Layout;
use crate::{
    bytes::strict::{put, u16_at},
    event::Limit,
    image::{Image, names::Label},
};

/// One tree's run.
pub(crate) struct Run<'a> {
    pub image: Image<'a>,
    /// What belongs to the next node, followed by the frames.
    pub memory: &'a mut [u8],
    /// Where the frames begin.
    base: usize,
    stride: usize,
    /// Where the frames end.
    top: usize,
    /// Whether the root has ended.
    pub is_complete: bool,
    /// The members that can still accept.
    alive: u64,
    /// What the last refused event held.
    pub found: Found,
}

impl<'a> Run<'a> {
    /// The bytes needed at depth 0, and for each further level.
    pub(crate) fn memory(image: &Image<'_>) -> (usize, usize) {
        match image.layout() {
            #[cfg(feature = "sets")]
            Layout::Rules => sets::memory(image),
            _ => members::memory(image),
        }
    }

    pub(crate) fn new(image: Image<'a>, memory: &'a mut [u8]) -> Self {
        let (base, stride) = Self::memory(&image);
        Self {
            image,
            memory,
            base,
            stride,
            top: base,
            is_complete: false,
            alive: 0,
            found: Found::default(),
        }
    }

    /// Prepares for a new tree.
    pub(crate) fn reset(&mut self) {
        (self.top, self.is_complete) = (self.base, false);
        match self.image.layout() {
            #[cfg(feature = "sets")]
            Layout::Rules => self.reset_sets(),
            _ => self.reset_members(),
        }
    }

    /// The number of the symbol `name`.
    pub(crate) fn look_up(&mut self, name: &[u8]) -> Result<u16, Fault> {
        let label = self.image.label(Label::NO_NAMESPACE, name);
        if usize::from(label.0) >= self.image.symbol_count() {
            self.found.set(name, b"");
            return Err(Violation::UnknownSymbol.into());
        }
        Ok(label.0)
    }

    /// `symbol`, if the alphabet has it.
    pub(crate) fn known(&mut self, symbol: u32) -> Result<u16, Fault> {
        if symbol as usize >= self.image.symbol_count() {
            self.found.clear();
            return Err(Violation::UnknownSymbol.into());
        }
        Ok(symbol as u16)
    }

    /// Takes the next node.
    pub(crate) fn step(&mut self, symbol: u16) -> Result<(), Fault> {
        if self.top + self.stride > self.memory.len() {
            return Err(Limit::Depth.into());
        }
        put(self.memory, self.top, symbol.to_le_bytes());
        let passed = match self.image.layout() {
            #[cfg(feature = "sets")]
            Layout::Rules => self.step_sets(symbol),
            _ => self.step_members(symbol),
        };
        if !passed {
            self.found.set(self.name(symbol), b"");
            return Err(Violation::Symbol.into());
        }
        self.is_complete = self.top == self.base;
        Ok(())
    }

    /// Tells each symbol that could have stood in the place of a refused one.
    pub(crate) fn expected(&self, each: &mut dyn FnMut(Allowed<'a>)) {
        let is_allowed = |&symbol: &u16| match self.image.layout() {
            #[cfg(feature = "sets")]
            Layout::Rules => self.sets_allow(symbol),
            _ => self.members_allowing(symbol) != 0,
        };
        for symbol in (0..self.image.symbol_count() as u16).filter(is_allowed) {
            each(Allowed::Name { uri: b"", local: self.name(symbol) });
        }
    }

    /// Tells the symbols of the open nodes, outermost first.
    pub(crate) fn path(&self, each: &mut dyn FnMut(&[u8])) {
        let mut at = self.base;
        while at < self.top {
            each(self.name(u16_at(self.memory, at)));
            at += self.stride;
        }
    }

    pub(crate) fn name(&self, symbol: u16) -> &'a [u8] {
        self.image.spelling(Label(symbol)).1
    }
}
