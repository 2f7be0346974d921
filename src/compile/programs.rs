//! Writing guards and effects as one graph of ops, in which equal tails are shared.
//!
//! A guard is a Boolean formula over registers, and the engine must evaluate it with no stack. So
//! it is compiled as a compiler does `&&` and `||`: each op makes one test, and names the op to go
//! to if the test passes and the one if it fails. `a || b`, followed by an effect, becomes:
//!
//! ```text
//! 1: test b    passed: 2    failed: 3
//! 3: test a    passed: 2    failed: NEVER
//! 2: effect    then: ALWAYS
//! ```
//!
//! Ops are made last first and interned, so equal tails are stored once. A guard takes one op for
//! each of its tests.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::{CompileError, fit};
use crate::{
    automata::{
        Pool,
        hedge::Usage,
        word::{Bits, Effect, Guard, GuardId, MAX_REGISTERS, ProgramId, Programs, Register},
    },
    image::{
        hedge::Edge,
        program::{Code, Op, Program},
    },
};

/// The ops of an image under construction.
pub(super) struct Ops<'a> {
    programs: &'a Programs,
    usage: Usage,
    ops: Pool<Op>,
    guards: HashMap<(GuardId, Program, Program), Program>,
    written: HashMap<ProgramId, Program>,
}

impl<'a> Ops<'a> {
    pub(super) fn new(programs: &'a Programs, usage: Usage) -> Self {
        Self {
            programs,
            usage,
            ops: Pool::default(),
            guards: HashMap::new(),
            written: HashMap::new(),
        }
    }

    /// How many registers a thread has: those for attributes, then fields, then counters.
    pub(super) fn width(&self) -> Result<u16, CompileError> {
        let width = (self.first_counter() + 2 * self.usage.counters) as usize;
        if width > MAX_REGISTERS { Err(too_many_registers()) } else { Ok(width as u16) }
    }

    fn first_counter(&self) -> u32 {
        self.usage.attribute_bits.div_ceil(32) + self.usage.field_bits.div_ceil(32)
    }

    fn index(&self, register: Register) -> u32 {
        match register {
            Register::Seen(word) => word,
            Register::Fields(word) => self.usage.attribute_bits.div_ceil(32) + word,
            Register::Need(counter) => self.first_counter() + 2 * counter.index,
            Register::Room(counter) => self.first_counter() + 2 * counter.index + 1,
        }
    }

    pub(super) fn program(&mut self, id: ProgramId) -> Result<Program, CompileError> {
        if let Some(&known) = self.written.get(&id) {
            return Ok(known);
        }
        let program = self.new_program(id)?;
        self.written.insert(id, program);
        Ok(program)
    }

    fn new_program(&mut self, id: ProgramId) -> Result<Program, CompileError> {
        let program = self.programs.program(id);
        // The commonest program is "this bit is clear; set it", for an attribute that may occur
        // once. Its number names the bit, so it needs no op.
        if let (&Guard::Equal(tested, 0), &[Effect::Set(bits, value)]) =
            (self.programs.guard(program.guard), &*program.effects)
            && (tested, value, value.count_ones()) == (bits, bits.mask, 1)
            && let once = u32::from(Program::FIRST_ONCE)
                + 32 * self.index(bits.register)
                + value.trailing_zeros()
            && once < Program::FIRST_OP.into()
        {
            return Ok(Program(once as u16));
        }
        let mut then = Program::ALWAYS;
        // Meters come first, so that a program that fails on one has changed nothing else.
        let (meters, others): (Vec<_>, Vec<_>) =
            program.effects.iter().partition(|effect| matches!(effect, Effect::Meter(_)));
        for &&effect in meters.iter().chain(&others).rev() {
            let (code, bits, value) = match effect {
                Effect::Set(bits, value) => (Code::Set, bits, value),
                Effect::Decrement(register) => (Code::Decrement, Bits::all(register), 0),
                Effect::Meter(register) => (Code::Meter, Bits::all(register), 0),
            };
            then = self.op(code, bits, value, [then, Program::NEVER])?;
        }
        self.branch(program.guard, [then, Program::NEVER])
    }

    /// The program that passes where `guard` holds, and does nothing.
    pub(super) fn guard(&mut self, guard: GuardId) -> Result<Program, CompileError> {
        self.branch(guard, [Program::ALWAYS, Program::NEVER])
    }

    /// The program that goes on with `then` where `guard` holds, and with `otherwise` where not.
    fn branch(
        &mut self,
        guard: GuardId,
        [then, otherwise]: [Program; 2],
    ) -> Result<Program, CompileError> {
        if let Some(&known) = self.guards.get(&(guard, then, otherwise)) {
            return Ok(known);
        }
        let program = match self.programs.guard(guard) {
            &Guard::Equal(bits, value) => self.op(Code::Test, bits, value, [then, otherwise])?,
            &Guard::Differ(bits, value) => self.op(Code::Test, bits, value, [otherwise, then])?,
            Guard::And(parts) => self
                .last_first(parts)
                .try_fold(then, |then, part| self.branch(part, [then, otherwise]))?,
            Guard::Or(parts) => self
                .last_first(parts)
                .try_fold(otherwise, |otherwise, part| self.branch(part, [then, otherwise]))?,
        };
        self.guards.insert((guard, then, otherwise), program);
        Ok(program)
    }

    /// `parts` in the order in which their ops are made. Single tests come last, and so run first.
    fn last_first(&self, parts: &'a [GuardId]) -> impl Iterator<Item = GuardId> + use<'a> {
        let programs = self.programs;
        let is_test =
            move |part| matches!(programs.guard(part), Guard::Equal(..) | Guard::Differ(..));
        let of_kind = move |wanted| parts.iter().copied().filter(move |&it| is_test(it) == wanted);
        of_kind(false).chain(of_kind(true))
    }

    fn op(
        &mut self,
        code: Code,
        bits: Bits,
        value: u32,
        [then, otherwise]: [Program; 2],
    ) -> Result<Program, CompileError> {
        let op = Op {
            code,
            register: self.index(bits.register) as u8,
            then,
            otherwise,
            mask: bits.mask,
            value,
        };
        fit(
            self.ops.intern(op) as usize + usize::from(Program::FIRST_OP),
            Edge::PROGRAMS,
            "guards and effects",
        )
        .map(Program)
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        self.ops.iter().for_each(|op| op.write(out));
    }
}

pub(super) fn too_many_registers() -> CompileError {
    CompileError::too_many("words of attribute masks and counters in an element", MAX_REGISTERS + 1)
}
