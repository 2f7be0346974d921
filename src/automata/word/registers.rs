//! Registers, and the guards and effects that transitions have on them.
//!
//! A plain table of states explodes on whatever is counted or unordered: n attributes in any order
//! take 2^n states. So a run also has a few 32-bit registers. A transition has a [`Program`]: a
//! guard that must hold of the registers, and the effects that then change them.
//!
//! For `a{2,5}`, the first `a` sets [`Register::Need`] to 1 and [`Register::Room`] to 4. Each
//! further `a` requires that `Room` is not zero, and counts both down. Leaving requires that `Need`
//! is zero, and clears `Room`. The size is the same whatever the bounds are.
//!
//! A register that no active part of the expression uses is always zero. So entering a part needs
//! no test, and equal configurations have equal bytes.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use crate::automata::Pool;

/// The most registers of a run, so that a register's number fits in a byte.
pub(crate) const MAX_REGISTERS: usize = 256;

/// The counter of one repetition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Counter {
    pub index: u32,
    /// Whether its bounds are equal, so that going on and leaving exclude each other.
    pub is_exact: bool,
}

/// A 32-bit register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Register {
    /// One bit for each attribute of the type.
    Seen(u32),
    /// Fields that tell where the operands of an interleave stand.
    Fields(u32),
    /// How many more rounds a repetition needs.
    Need(Counter),
    /// How many more rounds it allows.
    Room(Counter),
}

/// Some bits of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bits {
    pub register: Register,
    pub mask: u32,
}

impl Bits {
    /// All of `register`.
    pub(crate) fn all(register: Register) -> Self {
        Self { register, mask: u32::MAX }
    }
}

/// An index of a [`Guard`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GuardId(u32);

impl GuardId {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);
}

/// A condition on the registers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Guard {
    /// The bits are as in the value.
    Equal(Bits, u32),
    /// The bits are not as in the value.
    Differ(Bits, u32),
    /// Each part holds.
    And(Box<[GuardId]>),
    /// One part holds.
    Or(Box<[GuardId]>),
}

/// A change to the registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Effect {
    /// Makes the bits as in the value.
    Set(Bits, u32),
    /// Counts down, and stays at zero.
    Decrement(Register),
    /// Counts down a bound that was too large to store; at zero there is no verdict.
    Meter(Register),
}

/// An index of a [`Program`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ProgramId(pub(in crate::automata) u32);

impl ProgramId {
    pub(crate) const ALWAYS: Self = Self(0);
    pub(crate) const NEVER: Self = Self(1);
}

/// A guard, and the effects that follow if it holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Program {
    pub guard: GuardId,
    pub effects: Box<[Effect]>,
}

/// Interned guards and programs.
#[derive(Clone, Debug)]
pub(crate) struct Programs {
    guards: Pool<Guard>,
    programs: Pool<Program>,
    /// Parts and effects that were put together so far, as a measure of work.
    pub size: usize,
}

impl Default for Programs {
    fn default() -> Self {
        let program = |guard| Program { guard, effects: Box::default() };
        Self {
            guards: [Guard::And(Box::default()), Guard::Or(Box::default())].into_iter().collect(),
            programs: [GuardId::TRUE, GuardId::FALSE].map(program).into_iter().collect(),
            size: 0,
        }
    }
}

impl Programs {
    pub(crate) fn guard(&self, id: GuardId) -> &Guard {
        &self.guards[id.0 as usize]
    }

    pub(crate) fn program(&self, id: ProgramId) -> &Program {
        &self.programs[id.0 as usize]
    }

    /// That `bits` are as in `value`.
    pub(crate) fn equal(&mut self, bits: Bits, value: u32) -> GuardId {
        if bits.mask == 0 { GuardId::TRUE } else { self.intern(Guard::Equal(bits, value)) }
    }

    /// That `bits` are not as in `value`.
    pub(crate) fn differ(&mut self, bits: Bits, value: u32) -> GuardId {
        match bits.mask.count_ones() {
            0 => GuardId::FALSE,
            1 => self.equal(bits, value ^ bits.mask),
            _ => self.intern(Guard::Differ(bits, value)),
        }
    }

    /// None of the attributes with these numbers was seen.
    pub(crate) fn unseen(&mut self, attributes: Range<u32>) -> GuardId {
        let below =
            |end: u32, word: u32| ((1u64 << end.saturating_sub(32 * word).min(32)) - 1) as u32;
        let words = attributes.start / 32..attributes.end.div_ceil(32);
        let mask = |word| below(attributes.end, word) & !below(attributes.start, word);
        let bits = |word| Bits { register: Register::Seen(word), mask: mask(word) };
        match words.len() {
            0 => return GuardId::TRUE,
            1 => return self.equal(bits(words.start), 0),
            _ => {}
        }
        let parts: Vec<_> = words.map(|word| self.equal(bits(word), 0)).collect();
        self.and(&parts)
    }

    /// Each of `parts` holds. Tests of one register are joined into one.
    pub(crate) fn and(&mut self, parts: &[GuardId]) -> GuardId {
        let mut nontrivial = parts.iter().filter(|&&part| part != GuardId::TRUE);
        if let (only, None) = (nontrivial.next(), nontrivial.next()) {
            return only.copied().unwrap_or(GuardId::TRUE);
        }
        let mut equalities: Vec<(Bits, u32)> = Vec::new();
        let mut others = Vec::new();
        for part in parts.iter().flat_map(|part| self.conjuncts(part)) {
            match *self.guard(*part) {
                _ if *part == GuardId::FALSE => return GuardId::FALSE,
                Guard::Equal(bits, value) => {
                    match equalities.iter_mut().find(|(known, _)| known.register == bits.register) {
                        Some((known, v)) if (*v ^ value) & known.mask & bits.mask != 0 => {
                            return GuardId::FALSE;
                        }
                        Some((known, v)) => (known.mask, *v) = (known.mask | bits.mask, *v | value),
                        None => equalities.push((bits, value)),
                    }
                }
                _ => others.push(*part),
            }
        }
        if let (&[(bits, value)], []) = (&equalities[..], &others[..]) {
            self.size += 1;
            return self.equal(bits, value);
        }
        others.extend(equalities.into_iter().map(|(bits, value)| self.equal(bits, value)));
        self.join(others, Guard::And)
    }

    /// One of `parts` holds.
    pub(crate) fn or(&mut self, parts: &[GuardId]) -> GuardId {
        if parts.contains(&GuardId::TRUE) {
            return GuardId::TRUE;
        }
        self.join(parts.iter().copied().filter(|&part| part != GuardId::FALSE).collect(), Guard::Or)
    }

    /// `guard` does not hold.
    pub(crate) fn not(&mut self, guard: GuardId) -> GuardId {
        match self.guard(guard).clone() {
            Guard::Differ(bits, value) => self.equal(bits, value),
            Guard::Equal(bits, value) => {
                // The bits differ if one that should be set is clear, or one that should be clear
                // is set.
                let ones = (0..32).map(|bit| value & 1 << bit).filter(|&mask| mask != 0);
                let mut ways =
                    Vec::from_iter(ones.map(|mask| self.equal(Bits { mask, ..bits }, 0)));
                let zeros = Bits { mask: bits.mask & !value, ..bits };
                ways.push(self.differ(zeros, 0));
                self.or(&ways)
            }
            Guard::And(parts) => {
                let parts = Vec::from_iter(parts.iter().map(|&part| self.not(part)));
                self.or(&parts)
            }
            Guard::Or(parts) => {
                let parts = Vec::from_iter(parts.iter().map(|&part| self.not(part)));
                self.and(&parts)
            }
        }
    }

    fn join(&mut self, mut parts: Vec<GuardId>, make: fn(Box<[GuardId]>) -> Guard) -> GuardId {
        self.size += parts.len();
        parts.sort_unstable();
        parts.dedup();
        if let [only] = parts[..] { only } else { self.intern(make(parts.into())) }
    }

    fn intern(&mut self, guard: Guard) -> GuardId {
        GuardId(self.guards.intern(guard))
    }

    fn conjuncts<'a>(&'a self, guard: &'a GuardId) -> &'a [GuardId] {
        match self.guard(*guard) {
            Guard::And(parts) => parts,
            _ => core::slice::from_ref(guard),
        }
    }

    /// The program of `guard` and `effects`.
    pub(crate) fn make(
        &mut self,
        guard: GuardId,
        effects: impl IntoIterator<Item = Effect>,
    ) -> ProgramId {
        if guard == GuardId::FALSE {
            return ProgramId::NEVER;
        }
        let effects = effects.into_iter();
        let mut joined: Vec<Effect> = Vec::with_capacity(effects.size_hint().0);
        for effect in effects {
            self.size += 1;
            match (joined.last_mut(), effect) {
                (_, Effect::Set(bits, _)) if bits.mask == 0 => {}
                (Some(Effect::Set(last, v)), Effect::Set(bits, value))
                    if last.register == bits.register =>
                {
                    (last.mask, *v) = (last.mask | bits.mask, *v & !bits.mask | value);
                }
                _ => joined.push(effect),
            }
        }
        if guard == GuardId::TRUE && joined.is_empty() {
            return ProgramId::ALWAYS;
        }
        ProgramId(self.programs.intern(Program { guard, effects: joined.into() }))
    }

    /// `first`, then `second`, whose guard must not read what `first` writes.
    pub(crate) fn then(&mut self, first: ProgramId, second: ProgramId) -> ProgramId {
        match (first, second) {
            (ProgramId::ALWAYS, other) | (other, ProgramId::ALWAYS) => other,
            (ProgramId::NEVER, _) | (_, ProgramId::NEVER) => ProgramId::NEVER,
            _ => {
                let (first, second) = (self.program(first), self.program(second));
                let effects = [&*first.effects, &second.effects].concat();
                let guard = self.and(&[first.guard, second.guard]);
                self.make(guard, effects)
            }
        }
    }

    /// `program`, where none of `rivals` holds.
    pub(crate) fn unless(&mut self, rivals: &[GuardId], program: ProgramId) -> ProgramId {
        let any = self.or(rivals);
        let none = self.not(any);
        let guard = self.make(none, []);
        self.then(guard, program)
    }

    /// The exit that passes if any of `exits` does. An exit's effects only clear registers, so it
    /// is safe to run those of all.
    pub(crate) fn either_exit(&mut self, exits: &[ProgramId]) -> ProgramId {
        if let [only] = exits {
            return *only;
        }
        let guards: Vec<_> = exits.iter().map(|&exit| self.program(exit).guard).collect();
        let mut effects: Vec<_> =
            exits.iter().flat_map(|&exit| &self.program(exit).effects).copied().collect();
        effects.sort_unstable();
        effects.dedup();
        let guard = self.or(&guards);
        self.make(guard, effects)
    }

    /// The tests that must all hold for `program` to pass.
    pub(crate) fn tests(&self, program: ProgramId) -> &[GuardId] {
        self.conjuncts(&self.program(program).guard)
    }

    /// Whether some test of one program contradicts a test of the other, so that they never both
    /// pass. It may say no for programs that exclude each other in a less direct way.
    pub(crate) fn exclude(&self, a: ProgramId, b: ProgramId) -> bool {
        let clash = |a: &GuardId, b: &GuardId| match (self.guard(*a), self.guard(*b)) {
            (Guard::Equal(x, v), Guard::Equal(y, w)) => {
                x.register == y.register && (v ^ w) & x.mask & y.mask != 0
            }
            (Guard::Equal(x, v), Guard::Differ(y, w))
            | (Guard::Differ(y, w), Guard::Equal(x, v)) => {
                // With equal bounds, `Need` and `Room` count down together, so they are zero
                // together.
                let is_same = x.register == y.register
                    || matches!((x.register, y.register), (Register::Need(c), Register::Room(d)) if c == d && c.is_exact);
                is_same && y.mask & !x.mask == 0 && v & y.mask == *w
            }
            _ => false,
        };
        self.tests(a).iter().any(|a| self.tests(b).iter().any(|b| clash(a, b)))
    }
}
