//! Patterns that are too large for a table: a nondeterministic automaton, run on sets of states.
//!
//! The automaton is Thompson's, numbered so that a state that reads a character leads to the next
//! one. A set of states is a mask of machine words, so reading is `(live & matching) << 1`, and the
//! moves that read nothing are then followed one by one.
//!
//! A large repetition has a counter: the interval of how many more rounds it may take. The states
//! that have the same counters share a *row*, which is those intervals and one mask. Where a state
//! would be in two rows whose intervals nest or touch, it is kept once, with their union. So after
//! `aaa`, the pattern `a*a{5,9}` has one row for its second `a`, with 1 to 8 rounds to go after
//! the next, and not four rows.
//!
//! The image fixes the number of rows, so time is linear in the text. If they run out, there is no
//! verdict. Nothing here knows a syntax; `docs/internals/datatype-records.md` gives the bytes.

use crate::{
    bytes::{array_at, is_same, put, span, tail, u8_at, u16_at, u32_at},
    chars::next_code_point,
    value::Values,
};

/// What a state does: the low bits of its instruction. The other bits are its operand.
pub(crate) mod op {
    /// How many bits a code has.
    pub(crate) const BITS: u32 = 3;
    /// Nothing. The final state has it.
    #[cfg(feature = "alloc")]
    pub(crate) const STOP: u32 = 0;
    /// Reads a character that passes a test.
    pub(crate) const READ: u32 = 1;
    /// Goes to another state.
    pub(crate) const JUMP: u32 = 2;
    /// Goes to another state, and to the next.
    pub(crate) const FORK: u32 = 3;
    /// Sets a counter, and goes to the next state.
    pub(crate) const ENTER: u32 = 4;
    /// Counts down and goes back, and goes to the next state, as far as the counter allows each.
    pub(crate) const REPEAT: u32 = 5;
}

/// The bytes of an entry before the offsets of its instructions.
pub(crate) const HEADER: usize = 10;
/// The bytes of scratch before the counters and the rows: [`PHASE`] and [`USED`].
pub(crate) const HEAD: usize = 5;
/// The bytes of a counter: the fewest and the most further rounds.
pub(crate) const COUNTER: usize = 8;
/// How many states have their instructions in one block.
pub(crate) const BLOCK: usize = 64;
/// The bytes that a block's states take in a row: a bit for being live, and one for being pending.
pub(crate) const BLOCK_IN_ROW: usize = 2 * BLOCK / 8;
/// The most rounds of a repetition that has no maximum.
pub(crate) const UNBOUNDED: u32 = u32::MAX;

// In an entry's header, after a zero byte.
const COUNTER_COUNT: usize = 1;
const STATE_SIZE: usize = 2;
const FINAL_STATE: usize = 6;

// In a test, after the mask of the block's states that make it: a range of characters, and a set.
const TEST_FIRST: usize = 8;
const TEST_LAST: usize = 12;
const TEST_SET: usize = 16;

/// Zero before the first character, and then one of the two below.
const PHASE: usize = 0;
const RUNNING: u8 = 1;
const OVERFLOWED: u8 = 2;
/// The bytes of rows up to the last that may have a live state.
const USED: usize = 1;

/// A bit for each of some states: 64 on a workstation, and 32 where wider words would cost flash.
type Mask = usize;
const STATES: usize = Mask::BITS as usize;
/// A row has a mask of live states, then one of those that are still to be followed, and so on.
const PENDING: usize = size_of::<Mask>();
const PAIR: usize = 2 * PENDING;

/// The bytes of scratch that the automaton in `entry` needs.
#[inline]
pub(super) fn state_size(entry: &[u8]) -> usize {
    u32_at(entry, STATE_SIZE) as usize
}

/// Reads one more piece. Tells whether the text so far matches, unless the rows have run out.
#[inline(never)]
pub(in crate::value) fn feed(
    values: Values,
    entry: &[u8],
    state: &mut [u8],
    mut text: &[u8],
) -> Option<bool> {
    let (head, state) = state.split_first_chunk_mut::<HEAD>()?;
    let (counters, rows) =
        state.split_at_mut_checked(COUNTER * usize::from(u8_at(entry, COUNTER_COUNT)))?;
    let last = u32_at(entry, FINAL_STATE) as usize;
    let stride = counters.len() + BLOCK_IN_ROW * (last / BLOCK + 1);
    let used = (u32_at(head, USED) as usize).min(rows.len());
    let phase = core::mem::replace(&mut head[PHASE], OVERFLOWED);
    if phase == OVERFLOWED || stride > rows.len() {
        return None;
    }
    let mut run = Run { entry, counters, rows, stride, used };
    if phase != RUNNING {
        run.add(0)?;
    }
    loop {
        run.close()?;
        let Some((c, rest)) = next_code_point(text).filter(|_| run.used > 0) else { break };
        run.read(values, c);
        text = rest;
    }
    head[PHASE] = RUNNING;
    put(head, USED, (run.used as u32).to_le_bytes());
    Some(run.row_with(last, 0).is_some())
}

/// A match under way. A row is known by its offset.
struct Run<'a> {
    entry: &'a [u8],
    /// The counters of the state that is being added.
    counters: &'a mut [u8],
    rows: &'a mut [u8],
    /// The bytes of a row.
    stride: usize,
    used: usize,
}

impl Run<'_> {
    /// Moves every live state over the character `c`.
    fn read(&mut self, values: Values, c: u32) {
        let (mut row, end) = (0, core::mem::take(&mut self.used));
        while row < end {
            let (mut at, mut first, mut carry) = (row + self.counters.len(), 0, 0);
            row += self.stride;
            while at < row {
                let live = self.mask(at);
                let (mut rest, mut passed) = (live, 0);
                while rest != 0 {
                    let (_, instruction, alike) = self.lowest(first, rest);
                    let test = tail(self.entry, instruction.operand());
                    if instruction.code() == op::READ && passes(values, test, c) {
                        passed |= live & alike;
                    }
                    rest &= !alike;
                }
                if live | carry != 0 {
                    let next = passed << 1 | carry;
                    self.change(at, Mask::MAX, next);
                    carry = passed >> (STATES - 1);
                    if next != 0 {
                        self.used = row;
                    }
                }
                (at, first) = (at + PAIR, first + STATES);
            }
        }
    }

    /// Follows the moves that read nothing, until no state is pending.
    fn close(&mut self) -> Option<()> {
        // Four visits for each state of each row. It keeps a forged image from counting for ever.
        let mut fuel = self.rows.len().wrapping_mul(4 * BLOCK / BLOCK_IN_ROW);
        let (mut row, mut fuel_before) = (0, fuel);
        while row < self.used {
            let (mut at, mut first) = (row + self.counters.len() + PENDING, 0);
            while at < row + self.stride {
                let pending = self.mask(at);
                if pending == 0 {
                    (at, first) = (at + PAIR, first + STATES);
                    continue;
                }
                let (state, instruction, alike) = self.lowest(first, pending);
                self.set_mask(at, pending & !alike);
                if instruction.code() > op::READ {
                    fuel = fuel.checked_sub(1)?;
                    self.follow(row, instruction, None)?;
                    self.follow(row, instruction, Some(state + 1))?;
                }
            }
            row += self.stride;
            // A move may have led back to a place that this pass had left behind.
            if row >= self.used && fuel != fuel_before {
                (row, fuel_before) = (0, fuel);
            }
        }
        Some(())
    }

    /// Takes one of an instruction's two ways from `row`: to the `next` state, or to its target.
    fn follow(&mut self, row: usize, instruction: Instruction, next: Option<usize>) -> Option<()> {
        let (code, operand) = (instruction.code(), instruction.operand());
        copy(self.counters, tail(self.rows, row));
        let field = |index: usize| u32_at(self.entry, operand + 4 * index);
        let target = match (code, next) {
            (op::JUMP | op::FORK, None) => operand,
            (op::FORK, Some(next)) => next,
            (op::ENTER | op::REPEAT, _) => {
                let counter = field(0) as usize;
                let (target, rounds) = match (code, next, interval(self.counters, counter)) {
                    (op::ENTER, Some(next), _) => (next, (field(1), field(2))),
                    // An idle counter is zero, so that states outside it can share a row.
                    (op::REPEAT, Some(next), (0, _)) => (next, (0, 0)),
                    (op::REPEAT, None, (fewest, most @ 1..)) => {
                        let most = most - u32::from(most != UNBOUNDED);
                        (field(1) as usize, (fewest.saturating_sub(1), most))
                    }
                    _ => return Some(()),
                };
                set_interval(self.counters, counter, rounds);
                target
            }
            _ => return Some(()),
        };
        self.add(target)
    }

    /// Makes `state` live with [`Self::counters`], if it is not yet. Fails if no row is free.
    fn add(&mut self, state: usize) -> Option<()> {
        let ((at, bit), mut from) = (self.place(state), 0);
        while let Some(row) = self.row_with(state, from) {
            from = row + self.stride;
            match unite(self.counters, tail(self.rows, row)) {
                Union::Old => return Some(()),
                Union::New => {
                    self.change(row + at, bit, 0);
                    from = 0;
                }
                Union::Neither => {}
            }
        }
        let row = self.row_for_counters()?;
        self.change(row + at, 0, bit);
        Some(())
    }

    /// The row that has [`Self::counters`], or else a free one, which gets them.
    fn row_for_counters(&mut self) -> Option<usize> {
        let (mut row, len) = (0, self.counters.len());
        while row < self.used {
            if is_same(self.counters, span(self.rows, row, len)) {
                return Some(row);
            }
            row += self.stride;
        }
        row = 0;
        while row < self.used
            && span(self.rows, row + len, self.stride - len).iter().any(|&it| it != 0)
        {
            row += self.stride;
        }
        copy(self.rows.get_mut(row..row + self.stride)?, self.counters);
        self.used = self.used.max(row + self.stride);
        Some(row)
    }

    /// The first row, from `row` on, in which `state` is live.
    fn row_with(&self, state: usize, mut row: usize) -> Option<usize> {
        let (at, bit) = self.place(state);
        while row < self.used {
            if self.mask(row + at) & bit != 0 {
                return Some(row);
            }
            row += self.stride;
        }
        None
    }

    /// The offset in a row of the mask that says whether `state` is live, and its bit there.
    fn place(&self, state: usize) -> (usize, Mask) {
        (self.counters.len() + state / STATES * PAIR, 1 << (state % STATES))
    }

    /// The lowest of `states`, whose bit 0 is the state `first`, and its instruction. Also the
    /// states that are dealt with along with it: all in that mask that make the same test.
    #[cfg_attr(feature = "fast", inline(always))]
    fn lowest(&self, first: usize, states: Mask) -> (usize, Instruction, Mask) {
        let state = first + states.trailing_zeros() as usize;
        let block = u32_at(self.entry, HEADER + 4 * (state / BLOCK)) as usize;
        let instruction = Instruction(u32_at(self.entry, block.wrapping_add(4 * (state % BLOCK))));
        let mut alike = states & states.wrapping_neg();
        if instruction.code() == op::READ {
            alike |= mask_at(self.entry, instruction.operand() + first % BLOCK / 8);
        }
        (state, instruction, alike)
    }

    /// Clears and then sets bits, both in the mask of live states at `at` and in the pending ones.
    fn change(&mut self, at: usize, cleared: Mask, set: Mask) {
        self.set_mask(at, self.mask(at) & !cleared | set);
        self.set_mask(at + PENDING, self.mask(at + PENDING) & !cleared | set);
    }

    fn mask(&self, at: usize) -> Mask {
        mask_at(self.rows, at)
    }

    fn set_mask(&mut self, at: usize, mask: Mask) {
        put(self.rows, at, mask.to_le_bytes());
    }
}

/// What a state does.
#[derive(Clone, Copy)]
struct Instruction(u32);

impl Instruction {
    fn code(self) -> u32 {
        self.0 % (1 << op::BITS)
    }

    /// A state to go to, or the offset in the entry of a test or of a counter's fields.
    fn operand(self) -> usize {
        (self.0 >> op::BITS) as usize
    }
}

#[inline]
fn mask_at(bytes: &[u8], at: usize) -> Mask {
    Mask::from_le_bytes(array_at(bytes, at))
}

/// Whether `c` is within the range of `test`, and in its set if it has one.
fn passes(values: Values, test: &[u8], c: u32) -> bool {
    let set = u16_at(test, TEST_SET);
    (u32_at(test, TEST_FIRST)..=u32_at(test, TEST_LAST)).contains(&c)
        && (set == 0 || super::class_of(values.entry(set), c) != 0)
}

/// What the union of two tuples of intervals is.
enum Union {
    /// The old tuple.
    Old,
    /// The new tuple, which has been widened to it.
    New,
    /// No tuple of intervals.
    Neither,
}

/// Widens `new` to its union with `old`, if one holds the other, or if they differ in just one
/// interval and touch there.
fn unite(new: &mut [u8], old: &[u8]) -> Union {
    let (mut is_within, mut is_around, mut differences) = (true, true, 0);
    let (mut at, mut widened) = (0, (0, (0, 0)));
    while at < new.len() {
        let (new, old) = (interval(new, at), interval(old, at));
        if new != old {
            if new.0.max(old.0).saturating_sub(1) > new.1.min(old.1) {
                return Union::Neither;
            }
            let both = (new.0.min(old.0), new.1.max(old.1));
            is_within &= both == old;
            is_around &= both == new;
            (differences, widened) = (differences + 1, (at, both));
        }
        at += COUNTER;
    }
    if is_within {
        Union::Old
    } else if is_around || differences == 1 {
        set_interval(new, widened.0, widened.1);
        Union::New
    } else {
        Union::Neither
    }
}

fn interval(counters: &[u8], at: usize) -> (u32, u32) {
    let both = u64::from_le_bytes(array_at(counters, at));
    (both as u32, (both >> 32) as u32)
}

fn set_interval(counters: &mut [u8], at: usize, (fewest, most): (u32, u32)) {
    put(counters, at, (u64::from(most) << 32 | u64::from(fewest)).to_le_bytes());
}

/// Copies as many bytes as both have.
fn copy(to: &mut [u8], from: &[u8]) {
    to.iter_mut().zip(from).for_each(|(to, &from)| *to = from);
}
