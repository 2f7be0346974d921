//! Programs: what an edge asks of an open element's registers, and what it does to them.
//!
//! Registers hold what would explode a table of states: the attributes seen, where each operand
//! of an interleave stands, and counters. A program is a node in one shared graph. Its tests
//! branch until they reach [`Program::NEVER`] or a chain of effects. Links only lead to smaller
//! numbers, so every walk ends.
//!
//! The commonest program needs no op. An attribute that may come once has the number 2, which means
//! "bit 0 must be clear, and is set". If it is required, the element's exit is the number 512, the
//! first op: "if register 0, masked with 1, is 1, then `ALWAYS`, else `NEVER`".
//!
//! [`Image::test`] only reads the registers and [`Image::apply`] only changes them, so that the
//! engine can test a thread and apply the effects to its copy. An op takes 14 bytes:
//!
//! ```text
//! code:1  register:1  then:2  otherwise:2  mask:4  value:4
//! ```

use super::{Image, Section};
use crate::bytes::{record, u8_at, u16_at, u32_at};

/// The section of ops.
pub(crate) const OPS: Section = Section(6);

/// A node of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Program(pub u16);

impl Program {
    /// Passes, and does nothing.
    pub(crate) const ALWAYS: Self = Self(0);
    /// Fails.
    pub(crate) const NEVER: Self = Self(1);
    /// From here on, a number is the commonest program: one bit must be clear, and is set.
    pub(crate) const FIRST_ONCE: u16 = 2;
    /// From here on, a number is an op in the image.
    pub(crate) const FIRST_OP: u16 = 512;

    /// The byte and the bit in it, if this is a "once" program.
    #[inline]
    pub(crate) fn once(self) -> Option<(usize, u8)> {
        let bit = self.0.checked_sub(Self::FIRST_ONCE).filter(|_| self.0 < Self::FIRST_OP)?;
        Some((usize::from(bit / 8), 1 << (bit % 8)))
    }
}

/// What an op does with its register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Code {
    /// Goes to `then` if the bits of `mask` are as in `value`, else to `otherwise`.
    Test = 0,
    /// Makes the bits of `mask` as in `value`.
    Set = 1,
    /// Counts down, and stays at zero.
    #[cfg(feature = "alloc")]
    Decrement = 2,
    /// Counts down. If the register is zero already, a limit is reached and there is no verdict.
    Meter = 3,
}

/// One step of a program, to be written.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Op {
    pub code: Code,
    pub register: u8,
    pub then: Program,
    pub otherwise: Program,
    pub mask: u32,
    pub value: u32,
}

#[cfg(feature = "alloc")]
impl Op {
    pub(crate) fn write(self, out: &mut alloc::vec::Vec<u8>) {
        out.extend([self.code as u8, self.register]);
        out.extend([self.then.0, self.otherwise.0].map(u16::to_le_bytes).as_flattened());
        out.extend([self.mask, self.value].map(u32::to_le_bytes).as_flattened());
    }
}

/// An `Op` in an image, read in place.
#[derive(Clone, Copy)]
struct OpView<'i>(&'i OpBytes);

type OpBytes = [u8; 14];

impl OpView<'_> {
    // The offsets of the fields.
    const CODE: usize = 0;
    const REGISTER: usize = 1;
    const THEN: usize = 2;
    const OTHERWISE: usize = 4;
    const MASK: usize = 6;
    const VALUE: usize = 10;

    fn is(self, code: Code) -> bool {
        self.0[Self::CODE] == code as u8
    }

    fn register(self) -> usize {
        self.0[Self::REGISTER].into()
    }

    fn then(self) -> Program {
        Program(u16_at(self.0, Self::THEN))
    }

    fn otherwise(self) -> Program {
        Program(u16_at(self.0, Self::OTHERWISE))
    }

    fn mask(self) -> u32 {
        u32_at(self.0, Self::MASK)
    }

    fn value(self) -> u32 {
        u32_at(self.0, Self::VALUE)
    }
}

impl Image<'_> {
    /// The op that `program` begins with.
    #[inline]
    fn op(&self, program: Program) -> Option<OpView<'_>> {
        let index = program.0.checked_sub(Program::FIRST_OP)?;
        if cfg!(feature = "fast") {
            // A branch that is never taken costs less than choosing between the op and zeros.
            let at = size_of::<OpBytes>() * usize::from(index);
            return self.section(OPS).get(at..at + size_of::<OpBytes>())?.first_chunk().map(OpView);
        }
        Some(OpView(record(self.section(OPS), index.into())))
    }

    /// Runs the tests of `program`, and gives its effects if they pass.
    #[cfg_attr(feature = "fast", inline(always))]
    #[cfg_attr(not(feature = "fast"), inline)]
    pub(crate) fn test(&self, mut program: Program, registers: &[u8]) -> Option<Program> {
        while let Some(op) = self.op(program).filter(|op| op.is(Code::Test)) {
            let word = u32::from_le_bytes(*record(registers, op.register()));
            let next = if word & op.mask() == op.value() { op.then() } else { op.otherwise() };
            program = if next < program { next } else { Program::NEVER };
        }
        match program.once() {
            Some((byte, bit)) => (u8_at(registers, byte) & bit == 0).then_some(program),
            None => (program != Program::NEVER).then_some(program),
        }
    }

    /// Runs what [`Self::test`] gave, and tells whether no [`Code::Meter`] has run out.
    #[inline]
    pub(crate) fn apply(&self, mut effects: Program, registers: &mut [u8]) -> bool {
        while let Some(op) = self.op(effects).filter(|op| op.then() < effects)
            && let Some(register) = registers.as_chunks_mut().0.get_mut(op.register())
        {
            let word = match u32::from_le_bytes(*register) {
                word if op.is(Code::Set) => word & !op.mask() | op.value(),
                0 if op.is(Code::Meter) => return false,
                word => word.saturating_sub(1),
            };
            (*register, effects) = (word.to_le_bytes(), op.then());
        }
        if let Some((byte, bit)) = effects.once()
            && let Some(byte) = registers.get_mut(byte)
        {
            *byte |= bit;
        }
        true
    }
}
