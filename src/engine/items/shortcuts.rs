//! Short cuts for the events that decide nothing, which in a valid document are nearly all.
//!
//! Each looks first whether its event would change a bit that some gate watches. If so it declines,
//! having changed nothing that matters, and the general code runs. If not, a scalar needs no frame:
//! its state's program runs on one word in a register.

use super::{
    Run,
    frame::{Frame, Header, NO_EDGE, flag},
};
use crate::{
    bytes::put,
    image::items::{
        Code, ContextId, Edge, FRAME_HEADER, FRAME_SIZE_FIELD, Op, Program, State, StateId,
        edge_flag, state_flag,
    },
    item::Kind,
    value::check,
};

/// The longest key that is kept here. The general code cuts longer ones.
const MAX_KEPT: usize = 200;

impl<'a> Run<'a> {
    /// [`ItemSink::scalar`](crate::item::ItemSink::scalar), unless it declines.
    #[inline(always)]
    pub(super) fn quick_scalar(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        let header = self.quick_header(kind)?;
        if header.is_at_key() {
            return self.quick_key(header, kind, content);
        }
        let (edge, id) = self.quick_child(header, kind)?;
        if id != StateId::ANY {
            self.judge_scalar(header, edge, id, kind, content)?;
        }
        self.end_child(header);
        Some(())
    }

    /// The header of the innermost item, if short cuts may take its next child.
    #[inline(always)]
    fn quick_header(&self, kind: Kind) -> Option<Header> {
        // A float can be infinite, and the general code knows what fits JSON's model.
        let fits = kind < Kind::Float || !self.is_json_model;
        let header = self.stack.header(self.top)?;
        (self.takes_shortcuts() && fits && header.kind != Kind::Bytes as u8).then_some(header)
    }

    #[inline(always)]
    fn takes_shortcuts(&self) -> bool {
        #[cfg(feature = "unique")]
        if self.recorder.is_recording() {
            return false;
        }
        !self.settings.is_complement
    }

    /// The edge and the state of the next value or item.
    #[inline(always)]
    fn quick_child(&self, header: Header, kind: Kind) -> Option<(u16, StateId)> {
        if header.kind != Kind::Array as u8 {
            let is_live = self.pending != NO_EDGE && !header.has(flag::IS_DECIDED);
            return Some(match is_live {
                true => (self.pending, self.image.state_in(self.pending_context, kind)),
                false => (NO_EDGE, StateId::ANY),
            });
        }
        let Some(state) = self.quick_count(header)? else { return Some((NO_EDGE, StateId::ANY)) };
        let index = header.size.min(state.named().into()) as u16;
        let edge = self.image.item_edge(state, index);
        Some(match self.skips(edge)? {
            true => (NO_EDGE, StateId::ANY),
            false => (index, self.image.state_in(edge.context(), kind)),
        })
    }

    /// Declines if one more child may be too many. Gives the state if the child takes an edge.
    #[inline(always)]
    fn quick_count(&self, header: Header) -> Option<Option<State<'a>>> {
        let state = self.image.item_state(header.state);
        let is_live = state.has(state_flag::HAS_CHILDREN) && !header.has(flag::IS_DECIDED);
        (header.size < state.safe_size().min(u32::MAX - 1)).then_some(is_live.then_some(state))
    }

    /// Whether taking `edge` skips the child. Declines if it changes a bit.
    #[inline(always)]
    fn skips(&self, edge: Edge<'_>) -> Option<bool> {
        if edge.enter() == Program::EMPTY {
            Some(false)
        } else {
            self.dry_run(edge.enter(), self.top, 0)
        }
    }

    /// Counts an item, or goes on from a value to the next key.
    #[inline(always)]
    fn end_child(&mut self, header: Header) {
        if header.kind == Kind::Array as u8 {
            self.stack.set_counter(self.top, FRAME_SIZE_FIELD, header.size + 1);
            return;
        }
        self.stack.set_flags(self.top, header.flags & !(flag::IN_VALUE | flag::KEEPS_KEY));
        if header.has(flag::KEEPS_KEY) {
            self.end -= 1 + usize::from(self.settings.max_name);
        }
    }

    #[inline(always)]
    fn quick_key(&mut self, header: Header, kind: Kind, key: &[u8]) -> Option<()> {
        if kind != Kind::Text && self.is_json_model {
            return None;
        }
        let (mut flags, mut pending) = (header.flags | flag::IN_VALUE, NO_EDGE);
        if let Some(state) = self.quick_count(header)? {
            let index = self.image.find_constant(state, kind, key);
            let is_named = index < state.named();
            if !is_named && state.has(state_flag::TESTS_KEYS) {
                self.set_guards(state, kind, key)?;
            }
            let edge = self.image.item_edge(state, index);
            if !self.skips(edge)? && edge.context() != ContextId::ANY {
                (pending, self.pending_context) = (index, edge.context());
                if !is_named && self.settings.max_name > 0 {
                    self.quick_keep(kind, key)?;
                    flags |= flag::KEEPS_KEY;
                }
            }
            // Only a named key has a mark, so nothing has been kept if this declines.
            if let Some(mark) = edge.mark() {
                if edge.has(edge_flag::ONCE) && self.stack.bit(self.top, mark) {
                    return None;
                }
                self.stack.set_bit(self.top, mark);
            }
        }
        self.pending = pending;
        self.stack.set_flags(self.top, flags);
        self.stack.set_counter(self.top, FRAME_SIZE_FIELD, header.size + 1);
        Some(())
    }

    /// Tests a key that the schema does not name. No gate reads the guards, and each key sets them
    /// anew, so this does no harm if the short cut declines afterwards.
    #[inline(never)]
    fn set_guards(&mut self, state: State<'a>, kind: Kind, key: &[u8]) -> Option<()> {
        let edge = self.image.item_edge(state, state.named().wrapping_add(1));
        let key_state = self.image.item_state(self.image.state_in(edge.context(), kind));
        let outputs = self.scalar_outputs(key_state, kind, key)?;
        let mut holds = true;
        for op in self.image.program(edge.enter()).chain(self.image.program(edge.leave())) {
            let word = self.stack.word(self.top, op.at());
            let word = match op.code() {
                Code::Lower => word & !op.mask(),
                Code::Raise if holds => word | op.mask(),
                Code::Child => {
                    holds = op.at() == FRAME_HEADER && outputs & op.mask() != 0;
                    continue;
                }
                _ => continue,
            };
            put(self.stack.0, self.top.0 + op.at(), word.to_le_bytes());
        }
        Some(())
    }

    #[inline(never)]
    fn quick_keep(&mut self, kind: Kind, key: &[u8]) -> Option<()> {
        let most = usize::from(self.settings.max_name);
        if kind != Kind::Text || key.len() > most.min(MAX_KEPT) {
            return None;
        }
        self.reserve(self.end + 1 + most + self.scalar_room).ok()?;
        let (len, bytes) = self.stack.bytes(self.end, 1 + key.len()).split_first_mut()?;
        *len = key.len() as u8;
        bytes.get_mut(..key.len())?.copy_from_slice(key);
        self.end += 1 + most;
        Some(())
    }

    /// Declines unless the outputs of a scalar leave its parent as it is.
    #[inline(never)]
    fn judge_scalar(
        &mut self,
        parent: Header,
        edge: u16,
        id: StateId,
        kind: Kind,
        content: &[u8],
    ) -> Option<()> {
        let outputs = self.scalar_outputs(self.image.item_state(id), kind, content)?;
        self.is_inert(self.top, parent.state, edge, outputs)
    }

    /// Declines unless a child that ends with these outputs leaves `parent` as it is.
    #[inline(always)]
    fn is_inert(&self, parent: Frame, state: StateId, edge: u16, outputs: u64) -> Option<()> {
        if outputs != 0 && edge != NO_EDGE {
            let edge = self.image.item_edge(self.image.item_state(state), edge);
            self.dry_run(edge.leave(), parent, outputs)?;
        }
        Some(())
    }

    #[inline(always)]
    fn scalar_outputs(&mut self, state: State<'a>, kind: Kind, content: &[u8]) -> Option<u64> {
        let mut word = 0;
        let index = self.image.find_constant(state, kind, content);
        if index < state.named() {
            let edge = self.image.item_edge(state, index);
            word = 1u64.checked_shl(edge.mark()? as u32)?;
            for op in self.image.program(edge.enter()) {
                word |= (op.at() == FRAME_HEADER).then(|| op.mask())?;
            }
        }
        let size = u32::try_from(content.len()).ok().filter(|&size| size < u32::MAX)?;
        self.outputs(state, word, size, Some((kind, content)))
    }

    /// The outputs of an item that ends, given its first word and its size. Declines if its gates
    /// need more than that.
    #[inline(always)]
    fn outputs(
        &mut self,
        state: State<'a>,
        mut word: u64,
        size: u32,
        scalar: Option<(Kind, &[u8])>,
    ) -> Option<u64> {
        let (mut count, mut is_gate_over) = (0, false);
        for op in self.image.program(state.program()) {
            let is_first = op.at() == FRAME_HEADER;
            let term = match (op.code(), scalar) {
                (Code::Raise, _) if is_first => {
                    word |= if count >= op.threshold() { op.mask() } else { 0 };
                    is_gate_over = true;
                    continue;
                }
                (Code::Set, _) if is_first => super::circuit::ones(word & op.mask()),
                (Code::ClearAtEnd, _) if is_first => super::circuit::ones(!word & op.mask()),
                (code @ (Code::AtLeast | Code::Below), _) => {
                    let reaches = match scalar {
                        _ if op.at() == FRAME_SIZE_FIELD => size >= op.number(),
                        Some((_, text)) => has_characters(text, op.number() as usize),
                        None => self.stack.counter(self.top, op.at()) >= op.number(),
                    };
                    usize::from(reaches == (code == Code::AtLeast))
                }
                (Code::Check, Some((kind, content))) => {
                    // The room that is kept free for a scalar's frame holds its scratch.
                    let scratch = self.stack.bytes(self.end, op.threshold());
                    scratch.fill(0);
                    check::holds(self.image.check_record(op), kind, scratch, Some(content))
                        .ok()?
                        .into()
                }
                _ => return None,
            };
            count = if is_gate_over { term } else { count + term };
            is_gate_over = false;
        }
        Some(word & state.output_mask()?)
    }

    /// Whether an edge's program would skip the child. Declines if it would change `frame`.
    #[inline(never)]
    fn dry_run(&self, program: Program, frame: Frame, outputs: u64) -> Option<bool> {
        let (mut count, mut is_gate_over, mut skips) = (0, false, false);
        for op in self.image.program(program) {
            let (code, word) = (op.code(), self.stack.word(frame, op.at()));
            let term = match code {
                Code::Set => word & op.mask(),
                Code::Clear => !word & op.mask(),
                Code::Child if op.at() == FRAME_HEADER => outputs & op.mask(),
                Code::Ended => 1,
                _ if !code.is_effect() => return None,
                _ => {
                    is_gate_over = true;
                    match code {
                        _ if count < op.threshold() => {}
                        Code::Skip => skips = true,
                        Code::Raise if !word & op.mask() == 0 => {}
                        Code::Lower if word & op.mask() == 0 => {}
                        _ => return None,
                    }
                    continue;
                }
            };
            count = super::circuit::ones(term) + if is_gate_over { 0 } else { count };
            is_gate_over = false;
        }
        Some(skips)
    }

    /// [`ItemSink::open`](crate::item::ItemSink::open) for an array, a map or a tag, unless it declines.
    #[inline(always)]
    pub(super) fn quick_open(&mut self, kind: Kind, len: Option<u64>, spare: usize) -> Option<()> {
        let parent = self.quick_header(kind)?;
        if !kind.is_container() || parent.is_at_key() || self.depth >= self.settings.max_depth {
            return None;
        }
        let (edge, id) = self.quick_child(parent, kind)?;
        let state = self.image.item_state(id);
        if state.has(state_flag::DECIDES_AT_ONCE | state_flag::COUNTS_DUPLICATES)
            || len.is_some_and(|len| !state.is_safe_size(len))
        {
            return None;
        }
        let frame = Frame(self.end + spare);
        let end = frame.0 + state.frame_len();
        self.reserve(end + self.scalar_room).ok()?;
        if parent.kind == Kind::Array as u8 {
            self.end_child(parent);
        }
        self.stack.clear(self.end, end);
        self.stack.write_header(frame, self.top, kind, 0);
        self.stack.set_state(frame, id);
        self.stack.set_edge(frame, edge);
        (self.top, self.end, self.depth) = (frame, end, self.depth + 1);
        Some(())
    }

    /// [`ItemSink::close`](crate::item::ItemSink::close) for an array, a map or a tag, unless it declines.
    #[inline(always)]
    pub(super) fn quick_close(&mut self) -> Option<()> {
        let header = self.stack.header(self.top)?;
        let is_plain =
            !header.has(flag::IS_KEY | flag::IS_EXCUSED) && Kind::of(header.kind).is_container();
        if !is_plain || !self.takes_shortcuts() || self.has_focus() {
            return None;
        }
        let frame = self.stack.parent(self.top);
        let parent = self.stack.header(frame).filter(|parent| parent.kind != Kind::Bytes as u8)?;
        if header.state != StateId::ANY {
            let word = self.stack.word(self.top, FRAME_HEADER);
            let outputs =
                self.outputs(self.image.item_state(header.state), word, header.size, None)?;
            self.is_inert(frame, parent.state, header.edge, outputs)?;
        }
        self.stack.set_flags(frame, parent.flags & !(flag::IN_VALUE | flag::KEEPS_KEY));
        self.end = frame.0 + self.image.item_state(parent.state).frame_len();
        (self.top, self.depth) = (frame, self.depth.wrapping_sub(1));
        Some(())
    }
}

/// Whether `text` has at least `count` code points. Mostly its length tells.
#[inline(always)]
fn has_characters(text: &[u8], count: usize) -> bool {
    text.len() >= count
        && (text.len().div_ceil(4) >= count
            || text.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() >= count)
}
