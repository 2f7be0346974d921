//! Short cuts for the events that do not make the document invalid.
//!
//! A [`Cursor`] holds the innermost frame's header and its row in local variables, for as long as a
//! decoder has whole tokens. Most events then only look up an edge and find that nothing is wanted of
//! the value. A scalar needs no frame, since its gates run on a copy of a few words.
//!
//! An event that changes bits is first tried on such copies, up towards the root. If it would be
//! refused, or needs anything unusual, the cursor declines it with nothing changed, and the general
//! code runs. So every report comes from there.
//!
//! | module | job |
//! |---|---|
//! | [`trial`] | runs programs on copies |
//! | [`memo`] | remembers the results of long ones |

pub(super) mod memo;
mod trial;

use super::{
    Run,
    frame::{Frame, Header, NO_EDGE, Stack, flag},
};
use crate::{
    image::items::{
        Context, ContextId, Edge, FRAME_HEADER, Program, State, StateId, edge_flag, state_flag,
    },
    item::{Kind, Skim},
};
use trial::{Open, Trial};

/// The longest key that is kept here. The general code cuts longer ones.
const MAX_KEPT: usize = 200;

/// A run, with the facts about its innermost item at hand. They are written back when it is dropped.
pub(crate) struct Cursor<'r, 'a> {
    run: &'r mut Run<'a>,
    /// The run's, taken out of it so that a write here cannot seem to change its fields.
    stack: Stack<'a>,
    top: Frame,
    end: usize,
    header: Header,
    state: State<'a>,
    /// Whether the children take edges.
    is_live: bool,
    /// Below this size, one more child breaks no bound, and if it is an item it takes `edge`.
    limit: u32,
    /// The edge of the next value or item, and its context.
    edge: u16,
    context: Context<'a>,
    is_recording: bool,
}

impl<'a> Run<'a> {
    /// A cursor, unless the run is in a part that the short cuts leave alone.
    #[inline(always)]
    pub(super) fn cursor(&mut self) -> Option<Cursor<'_, 'a>> {
        let header = self.stack.header(self.top).filter(|header| header.is_container())?;
        if self.settings.is_complement || self.has_focus() {
            return None;
        }
        let mut cursor = Cursor {
            stack: Stack(core::mem::take(&mut self.stack.0)),
            top: self.top,
            end: self.end,
            header,
            state: State::ANY,
            is_live: false,
            limit: 0,
            edge: NO_EDGE,
            context: Context::ANY,
            is_recording: self.is_recording(),
            run: self,
        };
        cursor.enter(cursor.run.image.item_state(header.state));
        if cursor.is_live && header.has(flag::IN_VALUE) {
            let edge = cursor.run.pending;
            cursor.choose(
                edge,
                cursor
                    .row_edge(edge)
                    .filter(|_| edge != NO_EDGE)
                    .map_or(ContextId::ANY, Edge::context),
            );
        }
        Some(cursor)
    }

    /// Tells whether a cursor has taken one event.
    #[inline(never)]
    pub(super) fn with_cursor(
        &mut self,
        event: impl FnOnce(&mut Cursor<'_, 'a>) -> Option<()>,
    ) -> bool {
        self.cursor().is_some_and(|mut cursor| event(&mut cursor).is_some())
    }

    #[inline(always)]
    fn has_focus(&self) -> bool {
        #[cfg(feature = "recovery")]
        return self.focus.is_some();
        #[cfg(not(feature = "recovery"))]
        false
    }

    #[inline(always)]
    fn is_recording(&self) -> bool {
        #[cfg(feature = "unique")]
        return self.recorder.is_recording();
        #[cfg(not(feature = "unique"))]
        false
    }

    /// Whether the next bytes of the innermost scalar can change nothing.
    #[inline(always)]
    pub(super) fn ignores_content(&self) -> bool {
        let is_ignored = |header: Header| header.state == StateId::ANY && !header.has(flag::IS_KEY);
        self.stack.header(self.top).is_some_and(is_ignored) && !self.is_recording()
    }

    /// Whether the short cuts can take an item of this kind. The general code knows what of CBOR fits
    /// JSON's model.
    #[inline(always)]
    pub(super) fn is_plain(&self, kind: Kind) -> bool {
        kind < Kind::Float && (kind == Kind::Text || !self.is_at_key()) || !self.is_json_model
    }
}

impl Drop for Cursor<'_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.stack.update_header(self.top, self.header);
        self.run.stack.0 = core::mem::take(&mut self.stack.0);
        (self.run.top, self.run.end, self.run.pending) = (self.top, self.end, self.edge);
    }
}

impl<'a> Cursor<'_, 'a> {
    /// Works out the other fields for the item that `top` and `header` now stand for.
    #[inline(always)]
    fn enter(&mut self, state: State<'a>) {
        (self.state, self.is_live) = (state, false);
        (self.edge, self.context) = (NO_EDGE, Context::ANY);
        self.limit = state.safe_size().min(u32::MAX - 1);
        if !state.has(state_flag::HAS_CHILDREN) || self.header.has(flag::IS_DECIDED) {
            return;
        }
        self.is_live = true;
        if self.header.is_array() {
            match self.row_edge(0) {
                Some(edge) if state.named() == 0 && edge.enter() == Program::EMPTY => {
                    self.choose(0, edge.context());
                }
                _ => self.limit = 0,
            }
        }
    }

    /// The edge with this index, if the children take edges.
    #[inline(always)]
    fn row_edge(&self, index: u16) -> Option<Edge<'a>> {
        if self.is_live { self.run.image.item_row(self.state).edge(index) } else { None }
    }

    #[inline(always)]
    fn choose(&mut self, edge: u16, context: ContextId) {
        (self.edge, self.context) = (edge, self.run.image.context(context));
    }

    #[inline(always)]
    fn trial(&mut self) -> Trial<'_, 'a> {
        Trial { image: &self.run.image, stack: Stack(self.stack.0), memo: &self.run.memo }
    }

    /// The innermost item, as it is with `more` further children.
    #[inline(always)]
    fn open_item(&self, more: u32) -> Open<'a> {
        Open { frame: self.top, state: self.state, size: self.header.size + more }
    }

    /// Takes note of whether a change has made all outputs of the innermost item true.
    #[inline(always)]
    fn changed(&mut self, is_decided: bool) {
        if is_decided {
            self.header.flags |= flag::IS_DECIDED;
            (self.is_live, self.context) = (false, Context::ANY);
        }
    }

    /// The edge of the next item, its index and its context, where those depend on the index.
    #[inline(always)]
    fn edge_of_item(&self) -> Option<(Option<Edge<'a>>, u16, Context<'a>)> {
        let index = self.header.size.min(self.state.named().into()) as u16;
        let edge = self.row_edge(index);
        let context = edge.map_or(Context::ANY, |edge| self.run.image.context(edge.context()));
        (self.header.size < u32::MAX - 1).then_some((
            edge,
            edge.map_or(NO_EDGE, |_| index),
            context,
        ))
    }

    /// Whether the next item changes its array just by being there.
    #[inline(always)]
    fn has_effect(&self, edge: Option<Edge<'a>>) -> bool {
        edge.is_some_and(|edge| edge.enter() != Program::EMPTY)
            || self.header.size >= self.state.safe_size()
    }

    #[inline(always)]
    fn outputs(&mut self, context: Context<'a>, kind: Kind, content: &[u8]) -> Option<u64> {
        #[cfg(feature = "unique")]
        if self.is_recording {
            self.run.recorder.scalar_ahead(kind, content)?;
        }
        let end = self.end;
        match context.state(kind) {
            StateId::ANY => Some(0),
            state => self.trial().scalar(state, kind, content, end),
        }
    }

    /// A scalar that takes `self.edge`, as the child that makes the size grow by `more`.
    #[inline(always)]
    fn plain_child(&mut self, kind: Kind, content: &[u8], more: u32) -> Option<()> {
        let outputs = self.outputs(self.context, kind, content)?;
        if outputs != 0 {
            let (item, edge) = (self.open_item(more), self.row_edge(self.edge)?);
            let is_decided = self.trial().pass_up(item, edge.leave(), outputs, true)?;
            self.changed(is_decided);
        }
        self.recorded();
        Some(())
    }

    /// The event that the recorder has had ahead has passed.
    #[inline(always)]
    fn recorded(&mut self) {
        #[cfg(feature = "unique")]
        if self.is_recording {
            self.run.recorder.catch_up();
        }
    }

    /// Whether the memory reaches to `end`, with room for a scalar.
    #[inline(always)]
    fn has_room(&self, end: usize) -> bool {
        end + self.run.scalar_room <= self.run.memo.stack_limit
    }

    #[inline(always)]
    fn extend_to(&mut self, end: usize) {
        self.end = end;
        self.run.high_water_mark = self.run.high_water_mark.max(end + self.run.scalar_room);
    }

    /// Takes the edge of a key, and tells the context of the value.
    #[inline(always)]
    fn take_member(&mut self, edge: Edge<'a>) -> Option<ContextId> {
        let mark = edge.mark();
        if mark.is_some_and(|mark| edge.has(edge_flag::ONCE) && self.stack.bit(self.top, mark)) {
            return None;
        }
        let mut skips = false;
        if edge.enter() != Program::EMPTY {
            let (map, is_decided) = (self.open_item(1), &mut false);
            skips = self.trial().enter_member(map, edge.enter(), is_decided)?;
            self.changed(*is_decided);
            skips |= *is_decided;
        }
        if let Some(mark) = mark {
            self.stack.set_bit(self.top, mark);
        }
        Some(if skips { ContextId::ANY } else { edge.context() })
    }

    /// Takes the edge of a key that the schema does not name, and keeps the key.
    #[inline(always)]
    fn take_other(&mut self, edge: Edge<'a>, kind: Kind, key: &[u8]) -> Option<ContextId> {
        if self.state.has(state_flag::TESTS_KEYS) {
            let (map, end, key_edge) = (self.top, self.end, self.row_edge(self.state.named() + 1)?);
            self.trial().set_guards(map, key_edge, kind, key, end)?;
        }
        let most = usize::from(self.run.settings.max_name);
        if most == 0 || edge.context() == ContextId::ANY {
            return self.take_member(edge);
        }
        let end = self.end + 1 + most;
        let digits;
        let key = match kind {
            Kind::Text | Kind::Number => key,
            Kind::Integer => {
                digits = super::path::decimal(key);
                &digits
            }
            _ => &[],
        };
        if key.len().min(most) > MAX_KEPT || !self.has_room(end) {
            return None;
        }
        let key = super::path::beginning(key, most);
        let (len, bytes) = self.stack.bytes(self.end, 1 + key.len()).split_first_mut()?;
        *len = key.len() as u8;
        bytes.get_mut(..key.len())?.copy_from_slice(key);
        let context = self.take_member(edge)?;
        if context != ContextId::ANY {
            self.extend_to(end);
            self.header.flags |= flag::KEEPS_KEY;
        }
        Some(context)
    }

    /// Goes on from a value or an item that has ended.
    #[inline(always)]
    fn end_child(&mut self) {
        self.header.flags &= !(flag::IN_VALUE | flag::KEEPS_KEY);
        self.end = self.top.0 + self.state.frame_len();
    }
}

impl Skim for Cursor<'_, '_> {
    #[inline(always)]
    fn key(&mut self, kind: Kind, key: &[u8]) -> Option<()> {
        if self.header.size >= self.limit {
            return None;
        }
        self.outputs(Context::ANY, kind, key)?;
        if self.is_live {
            let (index, edge) = self.run.image.item_row(self.state).find(kind, key)?;
            let is_named = index < self.state.named();
            let context =
                if is_named { self.take_member(edge)? } else { self.take_other(edge, kind, key)? };
            match context {
                ContextId::ANY => (self.edge, self.context) = (NO_EDGE, Context::ANY),
                _ => self.choose(index, context),
            }
        }
        self.recorded();
        self.header.flags |= flag::IN_VALUE;
        self.header.size += 1;
        Some(())
    }

    #[inline(always)]
    fn value(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        self.plain_child(kind, content, 0)?;
        self.end_child();
        Some(())
    }

    #[inline(always)]
    fn item(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        if self.header.size < self.limit {
            self.plain_child(kind, content, 1)?;
        } else {
            let (edge, _, context) = self.edge_of_item()?;
            let outputs = self.outputs(context, kind, content)?;
            if outputs != 0 || self.has_effect(edge) {
                let array = self.open_item(1);
                let (_, is_decided) = self.trial().enter_item(array, edge, outputs, true)?;
                self.changed(is_decided);
            }
            self.recorded();
        }
        self.header.size += 1;
        Some(())
    }

    #[inline(always)]
    fn scalar(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        match (self.header.is_array(), self.header.has(flag::IN_VALUE)) {
            (true, _) => self.item(kind, content),
            (false, true) => self.value(kind, content),
            (false, false) => self.key(kind, content),
        }
    }

    #[inline(always)]
    fn spare(&mut self, len: usize) -> &mut [u8] {
        self.stack.bytes(self.top.0.wrapping_sub(len), len)
    }

    #[inline(always)]
    fn ignored_levels(&self, kind: Kind) -> usize {
        if !self.ignores(kind) {
            return 0;
        }
        let room = self.run.memo.stack_limit.saturating_sub(self.end + self.run.scalar_room);
        (room / FRAME_HEADER).min(self.run.settings.max_depth.saturating_sub(self.run.depth))
    }

    #[inline(always)]
    fn pass_over(&mut self, levels: usize) {
        self.extend_to(self.end + levels * FRAME_HEADER);
        self.header.size += u32::from(self.header.is_array());
        self.end_child();
    }

    #[inline(always)]
    fn ignores(&self, kind: Kind) -> bool {
        let has_context = !self.header.is_array() || self.header.size < self.limit;
        has_context && self.context.state(kind) == StateId::ANY && !self.is_recording
    }

    #[inline(always)]
    fn open(&mut self, kind: Kind, len: Option<u64>, spare: usize) -> Option<()> {
        let is_item = self.header.is_array();
        if !(is_item || self.header.has(flag::IN_VALUE))
            || self.run.depth >= self.run.settings.max_depth
        {
            return None;
        }
        let is_irregular = is_item && self.header.size >= self.limit;
        let (edge, mut index, context) = match is_irregular {
            true => self.edge_of_item()?,
            false => (None, if self.is_live { self.edge } else { NO_EDGE }, self.context),
        };
        let mut id = context.state(kind);
        let mut state = self.run.image.item_state(id);
        let frame = Frame(self.end + spare);
        let end = frame.0 + state.frame_len();
        let declared = len.filter(|&len| !state.is_safe_size(len));
        if !self.has_room(end) || declared.is_some_and(|len| len >= u64::from(u32::MAX - 1)) {
            return None;
        }
        let has_effect = is_irregular && self.has_effect(edge);
        #[cfg(feature = "unique")]
        let must_be_unique = state.has(state_flag::COUNTS_DUPLICATES);
        #[cfg(feature = "unique")]
        if self.is_recording || must_be_unique {
            // Whether an array is recorded depends on whether its edge skips it.
            (self.is_recording || !has_effect).then_some(())?;
            self.run.recorder.open_ahead(kind, must_be_unique)?;
            self.is_recording = true;
        }
        self.stack.clear(self.end, end);
        let mut flags = 0;
        if has_effect || declared.is_some() || state.has(state_flag::DECIDES_AT_ONCE) {
            let (parent, child) = (self.open_item(is_item.into()), Open { frame, state, size: 0 });
            let edge = self.row_edge(index);
            let begun =
                self.trial().begin(parent, edge, is_item, child, declared.map(|len| len as u32))?;
            self.changed(begun.is_parent_decided);
            flags = if begun.is_decided { flag::IS_DECIDED } else { 0 };
            if begun.is_skipped {
                (index, id, state, flags) = (NO_EDGE, StateId::ANY, State::ANY, 0);
            }
        }
        self.recorded();
        self.header.size += u32::from(is_item);
        self.stack.update_header(self.top, self.header);
        self.header = Header { state: id, kind: kind as u8, flags, edge: index, size: 0 };
        self.stack.push_header(frame, self.top, self.header);
        self.extend_to(end);
        (self.top, self.end) = (frame, frame.0 + state.frame_len());
        self.run.depth += 1;
        self.enter(state);
        Some(())
    }

    #[inline(always)]
    fn close(&mut self) -> Option<()> {
        let frame = self.stack.parent(self.top);
        let mut parent = self.stack.header(frame).filter(|parent| parent.is_container())?;
        if self.header.has(flag::IS_KEY | flag::IS_EXCUSED) {
            return None;
        }
        #[cfg(feature = "unique")]
        if self.is_recording {
            self.run.recorder.close_ahead()?;
        }
        let state = self.run.image.item_state(parent.state);
        if self.header.state != StateId::ANY {
            let item = self.open_item(0);
            let outputs = self.trial().end(item)?;
            if outputs != 0 && self.header.edge != NO_EDGE {
                let leave = self.run.image.item_edge(state, self.header.edge).leave();
                let item = Open { frame, state, size: parent.size };
                if self.trial().pass_up(item, leave, outputs, true)? {
                    parent.flags |= flag::IS_DECIDED;
                }
            }
        }
        self.recorded();
        self.is_recording = self.is_recording && self.run.is_recording();
        (self.top, self.header) = (frame, parent);
        self.run.depth = self.run.depth.wrapping_sub(1);
        self.enter(state);
        self.end_child();
        Some(())
    }

    #[inline(always)]
    fn innermost(&self) -> Option<Kind> {
        (self.top != Frame::DOCUMENT).then(|| Kind::of(self.header.kind))
    }

    #[inline(always)]
    fn is_at_key(&self) -> bool {
        !self.header.is_array() && !self.header.has(flag::IN_VALUE)
    }
}
