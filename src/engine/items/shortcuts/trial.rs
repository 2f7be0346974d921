//! Runs programs on a copy of a frame's first words, and writes the results back only if the document
//! stays valid. Each method gives `None`, with nothing changed, if it does not, or if it cannot tell.

use super::memo::{Key, Memo, WORDS, Words};
use crate::{
    chars::count_chars,
    engine::items::{
        circuit::ones,
        frame::{Frame, NO_EDGE, Stack, flag},
    },
    image::{
        Image,
        items::{Code, Edge, FRAME_HEADER, FRAME_SIZE_FIELD, Program, State, StateId, state_flag},
    },
    item::Kind,
    value::check,
};

/// How many frames one event may change.
const MAX_CHANGED: usize = 12;

/// What a trial works with.
pub(super) struct Trial<'t, 'a> {
    pub image: &'t Image<'a>,
    pub stack: Stack<'t>,
    pub memo: &'t Memo,
}

/// An open array, map or tag. Its header may be out of date.
#[derive(Clone, Copy)]
pub(super) struct Open<'a> {
    pub frame: Frame,
    pub state: State<'a>,
    pub size: u32,
}

/// What the beginning of an array, a map or a tag has done.
#[derive(Default)]
pub(super) struct Begun {
    pub is_skipped: bool,
    pub is_decided: bool,
    pub is_parent_decided: bool,
}

/// What terms read, besides the words.
#[derive(Clone, Copy)]
struct Inputs {
    size: u32,
    /// The child's outputs.
    child: u64,
    has_ended: bool,
    is_size_final: bool,
}

impl Inputs {
    #[inline(always)]
    fn of(size: u32, child: u64, has_ended: bool) -> Self {
        Self { size, child, has_ended, is_size_final: has_ended }
    }
}

/// A whole scalar.
#[derive(Clone, Copy)]
pub(super) struct Scalar<'c> {
    pub kind: Kind,
    pub content: &'c [u8],
    /// The end of the stack. The room that is kept free there for its frame holds a check's scratch.
    pub free: usize,
}

impl<'a> Trial<'_, 'a> {
    /// The outputs of `scalar`, which has the state `id`.
    #[inline(always)]
    pub(super) fn scalar(self, id: StateId, scalar: Scalar<'_>) -> Option<u64> {
        let (state, Scalar { kind, content, .. }) = (self.image.item_state(id), scalar);
        let size = u32::try_from(content.len()).ok().filter(|&size| size < u32::MAX)?;
        if kind == Kind::Bytes && state.has(state_flag::HAS_CHILDREN) {
            return None;
        }
        let found = self.image.item_row(state).find_named(kind, content);
        let word = match found {
            None => Some(0),
            Some((_, edge)) if edge.enter() != Program::EMPTY => None,
            Some((_, edge)) => 1u64.checked_shl(edge.mark()? as u32),
        };
        if word.is_some_and(|word| state.is_usual_end(word, size)) {
            return Some(0);
        }
        self.unusual_scalar(id, found, scalar)
    }

    /// The same by running its programs. It is the constant that is `found`, if any.
    #[inline(never)]
    fn unusual_scalar(
        mut self,
        id: StateId,
        found: Option<(u16, Edge<'a>)>,
        scalar: Scalar<'_>,
    ) -> Option<u64> {
        let state = self.image.item_state(id);
        // A constant's index stands for its content.
        let is_memoized = match found {
            None => state.is_long() && !state.has(state_flag::HAS_CHECKS | state_flag::HAS_BOUNDS),
            Some(_) => state.is_long() || state.has(state_flag::HAS_CHECKS),
        };
        let index = found.map_or(NO_EDGE, |(index, _)| index);
        let key =
            Key::new(Program::EMPTY, u32::MAX - 1, u64::from(id.0) << 16 | u64::from(index), true);
        let (words, _) = self.memoized(is_memoized.then_some(key), [0; _], |trial, _| {
            Some((trial.words_of(state, found.map(|(_, edge)| edge), scalar)?, false))
        })?;
        Some(words[0] & state.output_mask()?)
    }

    /// The words of `scalar` at its end, if it takes `edge`.
    #[inline(always)]
    fn words_of(
        &mut self,
        state: State<'a>,
        edge: Option<Edge<'a>>,
        scalar: Scalar<'_>,
    ) -> Option<Words> {
        let (mut words, inputs) = ([0; WORDS], Inputs::of(scalar.content.len() as u32, 0, true));
        if state.has(state_flag::HAS_CHECKS) {
            self.run_checks(state, &mut words, scalar)?;
        }
        if let Some(edge) = edge {
            let mark = edge.mark()?;
            *words.get_mut(mark / 64)? |= 1 << (mark % 64);
            if edge.enter() != Program::EMPTY {
                self.run(edge.enter(), &mut words, inputs)?;
            }
        }
        if state.is_usual_end(words[0], inputs.size) {
            return Some(words);
        }
        if state.has(state_flag::COUNTS_CHARACTERS) {
            *words.get_mut(word_index(state.register()))? = count_chars(scalar.content) as u64;
        }
        self.run(state.program(), &mut words, inputs).map(|_| words)
    }

    /// Raises the bit of each check that holds. The op after the check names it.
    #[inline(always)]
    fn run_checks(&mut self, state: State<'a>, words: &mut Words, it: Scalar<'_>) -> Option<()> {
        let mut ops = self.image.program(state.program());
        while let Some(check) = ops.find(|op| op.code() == Code::Check) {
            let (record, raise) = (self.image.check_record(check), ops.next()?);
            let scratch = self.stack.bytes(it.free, check.threshold());
            if check::holds(record, it.kind, scratch, Some(it.content)).ok()? {
                *words.get_mut(word_index(raise.at()))? |= raise.mask();
            }
        }
        Some(())
    }

    /// The outputs of `item`, which ends.
    #[inline(always)]
    pub(super) fn end(mut self, item: Open<'a>) -> Option<u64> {
        let words = self.load(item)?;
        let words = self.gates(item.state, words, Inputs::of(item.size, 0, true))?;
        Some(words[0] & item.state.output_mask()?)
    }

    /// Tests a key that the schema does not name. No gate reads the guards, and each key sets them
    /// anew, so this does no harm if the event is declined afterwards.
    #[inline(always)]
    pub(super) fn set_guards(mut self, map: Frame, edge: Edge<'a>, key: Scalar<'_>) -> Option<()> {
        let id = self.image.context(edge.context()).state(key.kind);
        let trial = Trial { stack: Stack(self.stack.0), ..self };
        let outputs = if id == StateId::ANY { 0 } else { trial.scalar(id, key)? };
        let mut holds = false;
        for program in [edge.enter(), edge.leave()] {
            for op in self.image.program(program) {
                let word = self.stack.word(map, op.at());
                match op.code() {
                    Code::Lower => self.stack.set_word(map, op.at(), word & !op.mask()),
                    Code::Raise if holds => self.stack.set_word(map, op.at(), word | op.mask()),
                    _ => holds = op.at() == FRAME_HEADER && outputs & op.mask() != 0,
                }
            }
        }
        Some(())
    }

    /// Runs the program of a key's edge. Tells whether it skips the value, and whether all of the map's
    /// outputs are now true.
    #[inline(always)]
    pub(super) fn enter_member(mut self, map: Open<'a>, enter: Program) -> Option<(bool, bool)> {
        // Mostly it only asks whether the branches that want the value have failed.
        let mut ops = self.image.program(enter);
        if let (Some(term), Some(effect)) = (ops.next(), ops.next())
            && (term.code(), effect.code()) == (Code::Set, Code::Skip)
        {
            return Some((!self.stack.word(map.frame, term.at()) & term.mask() == 0, false));
        }
        let old = self.load(map)?;
        let (new, skips) = self.step(map, old, enter, 0, false)?;
        Some((skips, self.commit(map, old, new)?))
    }

    /// Counts an item, takes its edge and passes its outputs up. Tells whether the edge skips it, and
    /// whether all of the array's outputs are now true.
    #[inline(never)]
    pub(super) fn enter_item(
        mut self,
        array: Open<'a>,
        edge: Option<Edge<'a>>,
        outputs: u64,
        has_ended: bool,
    ) -> Option<(bool, bool)> {
        let old = self.load(array)?;
        let (mut new, mut skips) = (old, false);
        let enter = edge.map_or(Program::EMPTY, Edge::enter);
        if enter != Program::EMPTY {
            (new, skips) = self.step(array, new, enter, 0, false)?;
        } else if array.size > array.state.safe_size() {
            new = self.gates(array.state, new, Inputs::of(array.size, 0, false))?;
        }
        if let Some(edge) = edge.filter(|_| outputs != 0 && !skips) {
            (new, _) = self.step(array, new, edge.leave(), outputs, has_ended)?;
        }
        Some((skips, self.commit(array, old, new)?))
    }

    /// Begins `child`, whose words are clear, and passes up what its kind decides.
    #[inline(always)]
    pub(super) fn begin(
        mut self,
        parent: Open<'a>,
        edge: Option<Edge<'a>>,
        is_item: bool,
        child: Open<'a>,
        declared: Option<u32>,
    ) -> Option<Begun> {
        let (mut words, mut outputs) = ([0; WORDS], 0);
        if declared.is_some() || child.state.has(state_flag::DECIDES_AT_ONCE) {
            let inputs = Inputs {
                is_size_final: declared.is_some(),
                ..Inputs::of(declared.unwrap_or(0), 0, false)
            };
            words = self.gates(child.state, self.load(child)?, inputs)?;
            outputs = words[0] & child.state.output_mask()?;
        }
        let trial = Trial { stack: Stack(self.stack.0), ..self };
        let (is_skipped, is_parent_decided) = match is_item {
            true => trial.enter_item(parent, edge, outputs, false)?,
            false if outputs == 0 => (false, false),
            false => (false, trial.pass_up(parent, edge?.leave(), outputs, false)?),
        };
        let is_decided = words != [0; WORDS] && self.store(child, words);
        Some(Begun { is_skipped, is_decided, is_parent_decided })
    }

    /// Passes a child's outputs to `item`, and tells whether all of its own are now true.
    #[inline(never)]
    pub(super) fn pass_up(
        mut self,
        item: Open<'a>,
        leave: Program,
        outputs: u64,
        has_ended: bool,
    ) -> Option<bool> {
        let old = self.load(item)?;
        let (new, _) = self.step(item, old, leave, outputs, has_ended)?;
        self.commit(item, old, new)
    }

    /// Gives `item` new words, and its ancestors all that follows from those. Tells whether all of
    /// its outputs have become true.
    #[inline(always)]
    fn commit(&mut self, item: Open<'a>, old: Words, new: Words) -> Option<bool> {
        if old == new {
            return Some(false);
        }
        let outputs = item.state.output_mask()?;
        if (old[0] ^ new[0]) & outputs != 0 {
            self.climb(item.frame, new[0] & outputs)?;
        }
        Some(self.store(item, new))
    }

    #[inline(never)]
    fn climb(&mut self, mut child: Frame, mut outputs: u64) -> Option<()> {
        let mut changed = heapless::Vec::<_, MAX_CHANGED, u8>::new();
        loop {
            if child == Frame::DOCUMENT && outputs & 1 != 0 {
                return None;
            }
            let (frame, edge) = (self.stack.parent(child), self.stack.edge(child));
            if edge == NO_EDGE {
                break;
            }
            let header = self
                .stack
                .header(frame)
                .filter(|it| it.is_container() && !it.has(flag::IS_EXCUSED))?;
            let item =
                Open { frame, state: self.image.item_state(header.state), size: header.size };
            let (old, leave) = (self.load(item)?, self.image.item_edge(item.state, edge).leave());
            let (new, _) = self.step(item, old, leave, outputs, false)?;
            changed.push((item, new, old != new)).ok()?;
            let mask = item.state.output_mask()?;
            if (old[0] ^ new[0]) & mask == 0 {
                break;
            }
            (child, outputs) = (frame, new[0] & mask);
        }
        for &(item, words, _) in changed.iter().filter(|(.., has_changed)| *has_changed) {
            if self.store(item, words) {
                self.stack.set(item.frame, flag::IS_DECIDED, true);
            }
        }
        Some(())
    }

    /// The words that the programs of `item` use, if they are few enough.
    #[inline(always)]
    fn load(&self, item: Open<'a>) -> Option<Words> {
        let count = Some(item.state.used_words()).filter(|&count| count <= WORDS)?;
        let word = |index| {
            if index < count { self.stack.word(item.frame, FRAME_HEADER + 8 * index) } else { 0 }
        };
        Some(core::array::from_fn(word))
    }

    /// Writes the words of `item`, and tells whether it needs no look at further children.
    #[inline(always)]
    fn store(&mut self, item: Open<'a>, words: Words) -> bool {
        for (index, word) in words.into_iter().enumerate().take(item.state.used_words()) {
            self.stack.set_word(item.frame, FRAME_HEADER + 8 * index, word);
        }
        let is_all_set = item.state.output_mask().is_some_and(|mask| !words[0] & mask == 0);
        is_all_set && item.state.has(state_flag::MAY_STOP) && item.frame != Frame::DOCUMENT
    }

    /// Runs an edge's program, and then the gates if it has changed anything.
    #[inline(always)]
    fn step(
        &mut self,
        item: Open<'a>,
        words: Words,
        program: Program,
        child: u64,
        has_ended: bool,
    ) -> Option<(Words, bool)> {
        // Equal programs are shared among states, so the gates that follow are part of the key.
        let is_oversized = item.size > item.state.safe_size();
        let key = Key::new(program, item.state.program().0, child, has_ended)
            .with_size(if is_oversized { item.size } else { 0 });
        self.memoized(item.state.is_long().then_some(key), words, |trial, old| {
            let mut new = old;
            let skips = trial.run(program, &mut new, Inputs::of(item.size, child, has_ended))?;
            if new != old || is_oversized {
                trial.run(item.state.program(), &mut new, Inputs::of(item.size, 0, false))?;
            }
            Some((new, skips))
        })
    }

    /// Runs the gates of `state`.
    #[inline(always)]
    fn gates(&mut self, state: State<'a>, words: Words, inputs: Inputs) -> Option<Words> {
        let size = if state.has(state_flag::HAS_BOUNDS) { inputs.size } else { 0 };
        let key =
            Key::new(state.program(), u32::MAX, inputs.is_size_final.into(), inputs.has_ended);
        let run = |trial: &mut Self, mut words| {
            trial.run(state.program(), &mut words, inputs).map(|_| (words, false))
        };
        Some(self.memoized(state.is_long().then_some(key.with_size(size)), words, run)?.0)
    }

    /// What `compute` gives for `words`, which is looked up first if there is a key for all else that
    /// it depends on.
    #[inline(always)]
    fn memoized(
        &mut self,
        key: Option<Key>,
        words: Words,
        compute: impl FnOnce(&mut Self, Words) -> Option<(Words, bool)>,
    ) -> Option<(Words, bool)> {
        let entry = key.and_then(|key| self.memo.entry(key, words));
        if let Some(known) = entry.and_then(|entry| entry.get(&self.stack)) {
            return Some(known);
        }
        let result = compute(self, words)?;
        entry.inspect(|entry| entry.set(&mut self.stack, result));
        Some(result)
    }

    /// Runs `program` as the general code would, and tells whether it skips the child.
    #[inline(never)]
    fn run(&self, program: Program, words: &mut Words, inputs: Inputs) -> Option<bool> {
        let (mut count, mut carried, mut skips) = (0, 0, false);
        for op in self.image.program(program) {
            let (index, mask) = (word_index(op.at()), op.mask());
            let term = match op.code() {
                Code::Set => ones(words.get(index)? & mask),
                Code::ClearAtEnd if !inputs.has_ended => 0,
                Code::Clear | Code::ClearAtEnd => ones(!words.get(index)? & mask),
                Code::Child => ones((index == 0).then_some(inputs.child)? & mask),
                Code::Ended => inputs.has_ended.into(),
                Code::ChildAgain if !inputs.has_ended => 0,
                Code::ChildAgain => {
                    let word = words.get_mut(index).filter(|_| op.threshold() == FRAME_HEADER)?;
                    usize::from(
                        core::mem::replace(word, *word | inputs.child & mask) & inputs.child & mask
                            != 0,
                    )
                }
                code @ (Code::AtLeast | Code::Below) => {
                    let is_final =
                        inputs.has_ended || inputs.is_size_final && op.at() == FRAME_SIZE_FIELD;
                    let reaches = match op.at() {
                        FRAME_SIZE_FIELD => inputs.size >= op.number(),
                        _ => *words.get(index)? as u32 >= op.number(),
                    };
                    usize::from(if code == Code::Below { is_final && !reaches } else { reaches })
                }
                // Its bit has been raised already.
                Code::Check => 0,
                effect => {
                    carried = 0;
                    if count >= op.threshold() {
                        skips |= effect == Code::Skip;
                        if effect != Code::Skip {
                            let word = words.get_mut(index)?;
                            *word = effect.apply(*word, mask);
                        }
                    }
                    continue;
                }
            };
            count = carried + term;
            carried = count;
        }
        Some(skips)
    }
}

/// The index among a frame's words of the one at the offset `at`.
#[inline(always)]
fn word_index(at: usize) -> usize {
    at.wrapping_sub(FRAME_HEADER) / 8
}
