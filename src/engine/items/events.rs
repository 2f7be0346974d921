//! What each event does to the stack.
//!
//! An item is pushed before it is judged, and judged before it is popped. So a refused event leaves
//! the item at fault on top, where a report finds it.

use super::{
    Run,
    circuit::Progress,
    frame::{Frame, NO_EDGE, SEARCH, flag},
};
use crate::{
    chars::count_chars,
    engine::{Fault, Violation},
    event::Limit,
    image::items::{
        ContextId, FRAME_SIZE_FIELD, State, StateId, edge_flag, schema_flag, state_flag,
    },
    item::Kind,
};

impl<'a> Run<'a> {
    /// An item begins.
    pub(super) fn begin(
        &mut self,
        kind: Kind,
        len: Option<u64>,
        spare: usize,
    ) -> Result<(), Fault> {
        let parent = self.top;
        let (is_key, index) = (self.is_at_key(), self.choose_edge());
        let edge = self.image.item_edge(self.state_of(parent), index);
        let context = if index == NO_EDGE { ContextId::ANY } else { edge.context() };
        let frame = self.push(kind, self.image.state_in(context, kind), spare, is_key)?;
        self.stack.set_edge(frame, index);
        self.pending = NO_EDGE;
        #[cfg(feature = "unique")]
        self.record_item(kind)?;
        #[cfg(feature = "cbor")]
        self.check_model(kind, is_key)?;
        if is_key || self.stack.kind(parent) == Kind::Array {
            self.count_child(parent, index)?;
        }
        #[cfg(feature = "unique")]
        self.start_recording(kind)?;
        let state = self.state_of(frame);
        if state.has(state_flag::DECIDES_AT_ONCE) {
            self.settle(frame, Progress::Open, Self::violation(is_key, Violation::Type))?;
        }
        match len {
            Some(len) if cfg!(feature = "cbor") && state.has(state_flag::HAS_BOUNDS) => {
                self.declare(frame, len)
            }
            _ => Ok(()),
        }
    }

    /// The index of the edge that the next child of the innermost item takes.
    #[inline]
    fn choose_edge(&self) -> u16 {
        let state = self.state_of(self.top);
        if !self.has_live_children(self.top, state) {
            return NO_EDGE;
        }
        match self.stack.kind(self.top) {
            Kind::Array => self.stack.size(self.top).min(state.named().into()) as u16,
            Kind::Bytes => state.named(),
            _ if self.stack.has(self.top, flag::IN_VALUE) => self.pending,
            _ if state.has(state_flag::TESTS_KEYS) => state.named().wrapping_add(1),
            _ => NO_EDGE,
        }
    }

    #[inline]
    fn has_live_children(&self, frame: Frame, state: State<'_>) -> bool {
        state.has(state_flag::HAS_CHILDREN)
            && !self.stack.has(frame, flag::IS_DECIDED)
            && !self.is_in_complement
    }

    /// Whether an item of this kind and state has embedded items that matter.
    #[inline]
    pub(super) fn embeds(&self, kind: Kind, state: State<'_>) -> bool {
        cfg!(feature = "cbor") && kind == Kind::Bytes && state.has(state_flag::HAS_CHILDREN)
    }

    #[cfg_attr(feature = "fast", inline)]
    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn push(
        &mut self,
        kind: Kind,
        id: StateId,
        spare: usize,
        is_key: bool,
    ) -> Result<Frame, Limit> {
        let (frame, state) = (Frame(self.end + spare), self.image.item_state(id));
        let end = frame.0 + Self::frame_len(kind, state);
        let has_children = kind.is_container() || self.embeds(kind, state);
        if kind.is_container() && self.depth >= self.settings.max_depth {
            return Err(Limit::Depth);
        }
        self.reserve(end + if has_children { self.scalar_room } else { 0 })?;
        self.stack.bytes(self.end, end - self.end).fill(0);
        self.stack.write_header(frame, self.top, kind, if is_key { flag::IS_KEY } else { 0 });
        self.stack.set_state(frame, id);
        (self.top, self.end) = (frame, end);
        self.depth += usize::from(kind.is_container());
        self.found.clear();
        if !kind.is_container() {
            self.begin_search(frame, self.constants_of(frame), kind);
        }
        Ok(frame)
    }

    #[inline]
    pub(super) fn frame_len(kind: Kind, state: State<'_>) -> usize {
        state.frame_len() + if kind.is_container() { 0 } else { SEARCH }
    }

    /// Makes sure that the memory reaches to `end`.
    #[inline]
    pub(super) fn reserve(&mut self, end: usize) -> Result<(), Limit> {
        if end > self.stack.0.len() {
            return Err(Limit::Depth);
        }
        #[cfg(feature = "fast")]
        self.memo.make_room(end, self.stack.0.len());
        self.high_water_mark = self.high_water_mark.max(end);
        Ok(())
    }

    /// The state among whose constants the scalar at `frame` is looked for.
    #[inline]
    fn constants_of(&self, frame: Frame) -> State<'a> {
        let is_key = self.stack.has(frame, flag::IS_KEY);
        self.state_of(if is_key { self.stack.parent(frame) } else { frame })
    }

    /// Whatever is wrong with a key is wrong with its member.
    #[inline]
    fn violation(is_key: bool, otherwise: Violation) -> Violation {
        if is_key { Violation::Member } else { otherwise }
    }

    #[cfg(feature = "cbor")]
    fn check_model(&mut self, kind: Kind, is_key: bool) -> Result<(), Fault> {
        let is_json = if is_key { kind == Kind::Text } else { kind < Kind::Bytes };
        if is_json || !self.image.has_schema_flag(schema_flag::JSON_MODEL) {
            return Ok(());
        }
        // Not `reject`: it is in neither the schema's language nor the complement.
        Err(Violation::NotJson.into())
    }

    /// Counts the item or the key that has just been pushed, and takes its edge.
    #[inline]
    fn count_child(&mut self, parent: Frame, index: u16) -> Result<(), Fault> {
        self.stack.add(parent, FRAME_SIZE_FIELD, 1);
        let is_over = self.is_oversized(parent)?;
        let mut has_changed = false;
        if index != NO_EDGE {
            let effects = self.take(parent, index)?;
            has_changed = effects.has_changed;
            if effects.skips {
                self.stack.set_edge(self.top, NO_EDGE);
                self.ignore_top();
            }
        }
        if is_over || has_changed {
            self.settle(parent, Progress::Open, Violation::Item)
        } else {
            Ok(())
        }
    }

    /// Wants nothing more of the innermost item.
    #[inline]
    pub(super) fn ignore_top(&mut self) {
        let (frame, kind) = (self.top, self.stack.kind(self.top));
        let search = self.stack.counter(frame, self.state_of(frame).frame_len());
        self.stack.set_state(frame, StateId::ANY);
        self.end = frame.0 + Self::frame_len(kind, self.state_of(frame));
        self.stack.set_counter(frame, self.state_of(frame).frame_len(), search);
    }

    /// Whether the size of `frame` may exceed a bound.
    #[inline]
    fn is_oversized(&self, frame: Frame) -> Result<bool, Limit> {
        let (size, state) = (self.stack.size(frame), self.state_of(frame));
        if size == u32::MAX && state.has(state_flag::HAS_BOUNDS) {
            return Err(Limit::Count);
        }
        Ok(size > state.safe_size())
    }

    /// Sets the mark of an edge of `frame`, and runs its program.
    #[inline]
    fn take(&mut self, frame: Frame, index: u16) -> Result<super::circuit::Effects, Fault> {
        let edge = self.image.item_edge(self.state_of(frame), index);
        if let Some(mark) = edge.mark() {
            if edge.has(edge_flag::ONCE) && self.stack.bit(frame, mark) {
                return Err(Violation::DuplicateMember.into());
            }
            self.stack.set_bit(frame, mark);
        }
        Ok(self.execute(edge.enter(), frame, frame, Progress::Open))
    }

    /// Judges a length that the item declares at its head.
    fn declare(&mut self, frame: Frame, len: u64) -> Result<(), Fault> {
        // No bound is greater than `u32::MAX`, which stands for all larger ones too.
        let size = u32::try_from(len).unwrap_or(u32::MAX).min(u32::MAX - 1);
        self.stack.set_counter(frame, FRAME_SIZE_FIELD, size);
        let progress = if u64::from(size) == len { Progress::Declared } else { Progress::Open };
        self.settle(frame, progress, Violation::Size)?;
        self.stack.set_counter(frame, FRAME_SIZE_FIELD, 0);
        Ok(())
    }

    /// A scalar begins, with all of its content. It is yet to be [finished](Self::finish).
    #[inline]
    pub(super) fn whole(&mut self, kind: Kind, content: &[u8]) -> Result<(), Fault> {
        #[cfg(feature = "recovery")]
        self.journal.ends_item(true);
        let begun = self.begin(kind, None, 0);
        #[cfg(feature = "unique")]
        let begun = begun.and(self.recorder.piece(content).map_err(Fault::from));
        begun?;
        // Infinities and NaNs have all bits of the exponent set.
        if let (Kind::Float, [0x7F | 0xFF, 0xF0..=0xFF, ..]) = (kind, content)
            && cfg!(feature = "cbor")
            && self.image.has_schema_flag(schema_flag::JSON_MODEL)
        {
            return Err(Violation::NotJson.into());
        }
        self.content(content, true)
    }

    /// The next piece of the innermost scalar, or all of it.
    pub(super) fn content(&mut self, piece: &[u8], is_whole: bool) -> Result<(), Fault> {
        let frame = self.top;
        self.keep_found(piece);
        self.absorb(frame, piece, is_whole);
        // A key is judged at its end, so that a message can name it.
        if self.is_oversized(frame)? && !self.stack.has(frame, flag::IS_KEY) {
            // How much of the content has come depends on the chunks, so a report gets none.
            self.settle(frame, Progress::Open, Violation::Size)
                .inspect_err(|_| self.found.clear())?;
        }
        Ok(())
    }

    /// Passes a piece to the search, the checks and the counters of `frame`.
    pub(super) fn absorb(&mut self, frame: Frame, piece: &[u8], is_whole: bool) {
        let state = self.state_of(frame);
        if !(cfg!(feature = "fast") && is_whole) {
            self.search(frame, self.constants_of(frame), self.stack.size(frame) as usize, piece);
        }
        if state.has(state_flag::HAS_CHECKS) && !is_whole {
            self.feed_checks(frame, piece);
        }
        if state.has(state_flag::COUNTS_CHARACTERS) {
            let characters = count_chars(piece);
            self.stack.add(frame, state.register(), characters);
        }
        self.stack.add(frame, FRAME_SIZE_FIELD, piece.len());
    }

    /// The innermost item ends. Its checks have been [ended](Self::end_checks). `whole` is its content,
    /// if that came whole.
    #[inline(always)]
    pub(super) fn finish(&mut self, whole: Option<&[u8]>) -> Result<(), Fault> {
        #[cfg(feature = "recovery")]
        self.journal.ends_item(true);
        #[cfg(feature = "unique")]
        let is_repeated = self.recorder.is_recording() && self.recorder.close()?;
        let (frame, parent) = (self.top, self.stack.parent(self.top));
        let (kind, is_key) = (self.stack.kind(frame), self.stack.has(frame, flag::IS_KEY));
        let constants = self.constants_of(frame);
        if cfg!(feature = "cbor") && kind == Kind::Bytes {
            self.is_oversized(frame)?;
        }
        let index = match whole {
            _ if kind.is_container() => constants.named(),
            #[cfg(feature = "fast")]
            Some(content) => {
                let found = self.image.item_row(constants).find_named(kind, content);
                found.map_or(constants.named(), |(index, _)| index)
            }
            _ => self.end_search(frame, constants),
        };
        if !is_key && index < constants.named() {
            self.take(frame, index)?;
        }
        let violation = if kind.is_container() { Violation::Incomplete } else { Violation::Value };
        self.settle(frame, Progress::Ended, Self::violation(is_key, violation))?;
        #[cfg(feature = "unique")]
        if is_repeated {
            self.count_duplicate(parent)?;
        }
        if is_key {
            self.choose_member(parent, index)?;
        }
        if parent == Frame::DOCUMENT && self.settings.is_complement && !self.is_in_complement {
            return Err(Violation::Excluded.into());
        }
        self.pop();
        if is_key && self.pending == constants.named() { Ok(self.keep_key()?) } else { Ok(()) }
    }

    /// Takes the edge for the key that has just ended.
    #[inline]
    fn choose_member(&mut self, map: Frame, index: u16) -> Result<(), Fault> {
        self.pending = NO_EDGE;
        let state = self.state_of(map);
        let is_excused = cfg!(feature = "recovery") && self.stack.has(self.top, flag::IS_EXCUSED);
        if is_excused || !self.has_live_children(map, state) {
            return Ok(());
        }
        self.pending = index;
        let effects = self.take(map, index)?;
        if effects.has_changed {
            self.settle(map, Progress::Open, Violation::Member)?;
        }
        let context = self.image.item_edge(state, index).context();
        if effects.skips || context == ContextId::ANY || self.stack.has(map, flag::IS_DECIDED) {
            self.pending = NO_EDGE;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn pop(&mut self) {
        let (frame, parent) = (self.top, self.stack.parent(self.top));
        self.depth = self.depth.saturating_sub(self.stack.kind(frame).is_container().into());
        self.stack.set(parent, flag::IN_VALUE | flag::KEEPS_KEY, false);
        self.stack.set(parent, flag::IN_VALUE, self.stack.has(frame, flag::IS_KEY));
        self.top = parent;
        self.end = parent.0 + Self::frame_len(self.stack.kind(parent), self.state_of(parent));
    }

    /// The byte string at `frame` holds no well-formed items.
    #[cfg(feature = "cbor")]
    pub(super) fn drop_embedded(&mut self, frame: Frame) -> Result<(), Fault> {
        // Nothing outside the string is being recorded, or its items would have been refused.
        #[cfg(feature = "unique")]
        self.recorder.stop();
        while self.top.0 > frame.0 {
            self.pop();
        }
        if self.embeds(Kind::Bytes, self.state_of(frame)) {
            self.take(frame, self.state_of(frame).named())?;
        }
        self.settle(frame, Progress::Open, Violation::Embedded)
    }
}
