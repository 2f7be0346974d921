//! From a regular expression to the automaton that [`crate::value::pattern::state_set`] runs.
//!
//! This is Thompson's construction, laid out like code: `a|bc` is *fork 3, read a, jump 5, read b,
//! read c, stop*. A repetition is written out if it is small, or if many separate counts could be
//! live at once, as in `.*a.{200}`, where each then takes one bit. Any other gets a counter. The
//! cost is linear in the states.

use alloc::{boxed::Box, vec, vec::Vec};

use hashbrown::HashMap;

use crate::{
    automata::word::{CharSet, Expression, Node, TooLarge},
    bytes::put,
    value::pattern::state_set::{BLOCK, BLOCK_IN_ROW, COUNTER, HEAD, HEADER, UNBOUNDED, op},
};

/// Up to this many states, any repetition is written out.
const SMALL: u64 = 64;
/// Up to this many, so is one that could have more than [`FEW_INTERVALS`] live at a state.
const LARGE: u64 = 1 << 13;
/// The same if it has no forks, so that its states move a word at a time.
const LARGE_AND_STRAIGHT: u64 = 1 << 17;
const FEW_INTERVALS: u64 = 4;
/// Past this many states in all, less is written out.
const MANY_STATES: u64 = 1 << 19;
/// A character costs up to the square of the rows that are in use.
const MAX_ROWS: u64 = 512;
/// The bytes that rows may take, unless that leaves fewer than [`MIN_ROWS`].
const ROOM: u64 = 64 << 10;
const MIN_ROWS: u64 = 16;

/// An automaton's entry, but for the numbers of the entries that hold its sets of characters.
#[derive(Debug)]
pub(super) struct Program {
    bytes: Vec<u8>,
    /// The entry of each set that is more than one range, and the offsets where its number belongs.
    sets: Vec<(Vec<u8>, Vec<usize>)>,
    pub states: usize,
    pub rows: usize,
}

impl Program {
    /// The automaton for `expression`, which has been simplified. Fails on a count past 32 bits, and
    /// on a look-around.
    pub(super) fn new(expression: &Expression) -> Result<Self, TooLarge> {
        let plan = |shrink| Plan::new(&expression.root, true, shrink);
        let mut whole = plan(0)?;
        for shrink in [4, 8, 32] {
            if whole.states > MANY_STATES {
                whole = plan(shrink)?;
            }
        }
        let mut states = Vec::new();
        whole.emit(0, &mut states);
        states.push(State::Stop);

        let counters = COUNTER * usize::from(whole.levels);
        let stride = counters + BLOCK_IN_ROW * states.len().div_ceil(BLOCK);
        let most_rows = (ROOM / stride as u64).clamp(MIN_ROWS, MAX_ROWS);
        // One row serves all the states that are in no counted repetition.
        let rows = whole.counted.united.saturating_add(1).min(most_rows) as usize;
        let mut bytes = vec![0, whole.levels];
        let header = [HEAD + counters + rows * stride, states.len() - 1];
        bytes.extend(header.map(|number| (number as u32).to_le_bytes()).as_flattened());
        let mut program = Self { bytes, sets: Vec::new(), states: states.len(), rows };
        program.write(&states, &expression.sets);
        Ok(program)
    }

    /// About how many bytes it takes.
    pub(super) fn size(&self) -> usize {
        self.bytes.len() + self.sets.iter().map(|set| set.0.len()).sum::<usize>()
    }

    /// The entry. `store` keeps the entry of a set, and gives its number.
    pub(super) fn to_bytes<E>(
        &self,
        mut store: impl FnMut(Vec<u8>) -> Result<u16, E>,
    ) -> Result<Vec<u8>, E> {
        let mut bytes = self.bytes.clone();
        for (set, places) in &self.sets {
            let number = store(set.clone())?;
            places.iter().for_each(|&at| put(&mut bytes, at, number.to_le_bytes()));
        }
        Ok(bytes)
    }

    /// Writes a block of instructions for each 64 states. Equal blocks are written once.
    fn write(&mut self, states: &[State], sets: &[CharSet]) {
        self.bytes.resize(HEADER + 4 * states.len().div_ceil(BLOCK), 0);
        let (mut blocks, mut places) = (HashMap::new(), vec![Vec::new(); sets.len()]);
        for (index, block) in states.chunks(BLOCK).enumerate() {
            let at = *blocks.entry(block).or_insert_with(|| self.block(block, sets, &mut places));
            put(&mut self.bytes, HEADER + 4 * index, at.to_le_bytes());
        }
        let used = sets.iter().zip(places).filter(|(_, places)| !places.is_empty());
        self.sets = used.map(|(set, places)| (ranges(set), places)).collect();
    }

    /// Writes what the instructions of `block` refer to, and then them. Gives their offset.
    fn block(&mut self, block: &[State], sets: &[CharSet], places: &mut [Vec<usize>]) -> u32 {
        let mut instructions: Vec<u32> = Vec::new();
        for (index, &state) in block.iter().enumerate() {
            if let Some(twin) = block[..index].iter().position(|&other| other == state) {
                instructions.push(instructions[twin]);
                continue;
            }
            let offset = |level: u8| COUNTER as u32 * u32::from(level);
            let (code, operand) = match state {
                State::Stop => (op::STOP, 0),
                State::Jump(to) => (op::JUMP, to),
                State::Fork(to) => (op::FORK, to),
                State::Enter { level, fewest, most } => {
                    (op::ENTER, self.append(&[offset(level), fewest, most]))
                }
                State::Repeat { level, body } => (op::REPEAT, self.append(&[offset(level), body])),
                State::Read(set) => {
                    let set = set as usize;
                    let alike =
                        block.iter().rfold(0, |mask, &it| mask << 1 | u64::from(it == state));
                    (op::READ, self.test(alike, &sets[set], &mut places[set]))
                }
            };
            instructions.push(operand << op::BITS | code);
        }
        self.append(&instructions)
    }

    /// Writes the test that the states `alike` make. Gives its offset.
    fn test(&mut self, alike: u64, set: &CharSet, places: &mut Vec<usize>) -> u32 {
        let first = set.ranges().first().map_or(1, |range| range.0);
        let last = set.ranges().last().map_or(0, |range| range.1);
        let at = self.append(&[alike as u32, (alike >> 32) as u32, first, last]);
        places.extend((set.ranges().len() > 1).then_some(self.bytes.len()));
        self.bytes.extend([0, 0]);
        at
    }

    fn append(&mut self, numbers: &[u32]) -> u32 {
        let at = self.bytes.len();
        self.bytes.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        at as u32
    }
}

/// The entry of ranges in which the characters of `set` have the class 1, and the others 0.
fn ranges(set: &CharSet) -> Vec<u8> {
    let starts = set.ranges().iter().map(|&(first, last)| [first << 8 | 1, (last + 1) << 8]);
    starts.flatten().flat_map(u32::to_le_bytes).collect()
}

/// A state, by what it does. See [`op`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum State {
    Stop,
    Read(u32),
    Jump(u32),
    Fork(u32),
    Enter { level: u8, fewest: u32, most: u32 },
    Repeat { level: u8, body: u32 },
}

/// An expression with the choice made for each repetition, and what that comes to.
struct Plan {
    kind: Kind,
    states: u64,
    /// How many of the states read a character.
    reads: u64,
    /// How many are in no repetition with a counter.
    uncounted: u64,
    /// The rows that the others can be in, summed over them.
    counted: Rows,
    /// How deeply counters nest.
    levels: u8,
}

enum Kind {
    Set(u32),
    Sequence(Vec<Plan>),
    Choice(Vec<Plan>),
    WrittenOut(Box<Plan>, Count),
    Counted(Box<Plan>, Count),
}

/// The bounds of a repetition.
#[derive(Clone, Copy)]
struct Count {
    min: u32,
    max: Option<u32>,
}

/// Two upper bounds on a number of rows.
#[derive(Clone, Copy, Default)]
struct Rows {
    /// Those that can be live at once, given that intervals that touch are united.
    united: u64,
    /// All that differ.
    distinct: u64,
}

impl Count {
    fn new(min: u64, max: Option<u64>) -> Result<Self, TooLarge> {
        let narrow = |count| u32::try_from(count).map_err(|_| TooLarge);
        Ok(Self { min: narrow(min)?, max: max.map(narrow).transpose()? })
    }

    /// How often the body stands in the written-out form, and how many forks do.
    fn copies_and_forks(self) -> (u32, u32) {
        match self.max {
            Some(max) => (max, max - self.min),
            None => (self.min.max(1), 1 + u32::from(self.min == 0)),
        }
    }

    /// The intervals that one state in the body can have. One of them begins at zero. The others
    /// begin below the minimum, and have kept the width that they began with.
    fn intervals(self) -> Rows {
        let min = u64::from(self.min.max(1));
        match self.max.map(u64::from) {
            Some(max) => {
                Rows { united: 1 + (min - 1).div_ceil(max - min + 2), distinct: min * max }
            }
            None => Rows { united: 1, distinct: min },
        }
    }
}

impl Plan {
    /// The plan for `node`. It `is_in_step` if it can only start at one offset of the text at a
    /// time, so that a counter in it has only one value. Each unit of `shrink` halves what may be
    /// written out.
    fn new(node: &Node, mut is_in_step: bool, shrink: u32) -> Result<Self, TooLarge> {
        Ok(match node {
            Node::Set(set) => Self { reads: 1, ..Self::of(Kind::Set(*set as u32), 1) },
            Node::Look { .. } => return Err(TooLarge),
            Node::Sequence(parts) => {
                let plans = parts.iter().map(|part| {
                    let plan = Self::new(part, is_in_step, shrink);
                    is_in_step = is_in_step && part.width().is_some();
                    plan
                });
                Self::of(Kind::Sequence(plans.collect::<Result<_, _>>()?), 0)
            }
            Node::Choice(parts) => {
                let plans = parts.iter().map(|part| Self::new(part, is_in_step, shrink));
                let forks_and_jumps = 2 * (parts.len() as u64 - 1);
                Self::of(Kind::Choice(plans.collect::<Result<_, _>>()?), forks_and_jumps)
            }
            Node::Repeat { body, min, max } => {
                is_in_step = is_in_step && (*max == Some(1) || body.width().is_some());
                let count = Count::new(*min, *max)?;
                let intervals =
                    if is_in_step { Rows { united: 1, distinct: 1 } } else { count.intervals() };
                Self::new(body, is_in_step, shrink)?.repeated(count, intervals, shrink)
            }
        })
    }

    fn repeated(self, count: Count, intervals: Rows, shrink: u32) -> Self {
        let (copies, forks) = count.copies_and_forks();
        let most = match intervals.united {
            ..=FEW_INTERVALS => SMALL,
            _ if self.reads == self.states && u64::from(forks) < SMALL => LARGE_AND_STRAIGHT,
            _ => LARGE,
        };
        if copies == 1
            || self.states.saturating_mul(copies.into()) + u64::from(forks) <= most >> shrink
        {
            return Self::of(Kind::WrittenOut(self.into(), count), forks.into());
        }
        let before = 1 + u64::from(count.min == 0);
        let mut plan = Self::of(Kind::Counted(self.into(), count), 1);
        let [united, distinct] = [plan.counted.united, plan.counted.distinct]
            .map(|inner| inner.saturating_add(plan.uncounted));
        // Rows that agree in all counters but one are united in that one.
        plan.counted = Rows {
            united: (united.saturating_mul(intervals.distinct))
                .min(distinct.saturating_mul(intervals.united)),
            distinct: distinct.saturating_mul(intervals.distinct),
        };
        Self { states: plan.states + before, uncounted: before, levels: plan.levels + 1, ..plan }
    }

    /// The sum of the parts of `kind`, and of `own` more states.
    fn of(kind: Kind, own: u64) -> Self {
        let (parts, times) = match &kind {
            Kind::Set(_) => (&[][..], 1),
            Kind::Sequence(parts) | Kind::Choice(parts) => (&parts[..], 1),
            Kind::WrittenOut(body, count) => {
                (core::slice::from_ref(&**body), count.copies_and_forks().0)
            }
            Kind::Counted(body, _) => (core::slice::from_ref(&**body), 1),
        };
        let sum = |of: fn(&Self) -> u64| {
            parts.iter().map(of).fold(0, u64::saturating_add).saturating_mul(times.into())
        };
        Self {
            states: own + sum(|part| part.states),
            reads: sum(|part| part.reads),
            uncounted: own + sum(|part| part.uncounted),
            counted: Rows {
                united: sum(|part| part.counted.united),
                distinct: sum(|part| part.counted.distinct),
            },
            levels: parts.iter().map(|part| part.levels).max().unwrap_or(0),
            kind,
        }
    }

    /// Appends the states, which are within `level` counters.
    fn emit(&self, level: u8, out: &mut Vec<State>) {
        let here = |out: &Vec<State>| out.len() as u32;
        let end = here(out) + self.states as u32;
        match &self.kind {
            Kind::Set(set) => out.push(State::Read(*set)),
            Kind::Sequence(parts) => parts.iter().for_each(|part| part.emit(level, out)),
            Kind::Choice(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    let has_next = index + 1 < parts.len();
                    out.extend(has_next.then_some(State::Fork(here(out) + part.states as u32 + 2)));
                    part.emit(level, out);
                    out.extend(has_next.then_some(State::Jump(end)));
                }
            }
            Kind::WrittenOut(body, count) => {
                for copy in 0..count.copies_and_forks().0 {
                    out.extend((copy >= count.min).then_some(State::Fork(end)));
                    body.emit(level, out);
                }
                out.extend(count.max.is_none().then(|| State::Fork(end - 1 - body.states as u32)));
            }
            Kind::Counted(body, Count { min, max }) => {
                out.extend((*min == 0).then_some(State::Fork(end)));
                let (fewest, most) = (min.saturating_sub(1), max.map_or(UNBOUNDED, |max| max - 1));
                out.push(State::Enter { level, fewest, most });
                let first = here(out);
                body.emit(level + 1, out);
                out.push(State::Repeat { level, body: first });
            }
        }
    }
}
