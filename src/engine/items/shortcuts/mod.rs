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
use trial::{Begun, Open, Scalar, Trial};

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
    /// The edge of the next value or item, or [`NO_EDGE`], and its context.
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
            (self.is_live, self.edge, self.context) = (false, NO_EDGE, Context::ANY);
        }
    }

    /// Chooses the edge of the next item, where that depends on its index.
    #[inline(always)]
    fn choose_by_index(&mut self) -> Option<()> {
        let index = self.header.size.min(self.state.named().into()) as u16;
        if self.is_live {
            self.choose(index, self.row_edge(index)?.context());
        }
        (self.header.size < u32::MAX - 1).then_some(())
    }

    /// Whether the next item changes its array just by being there.
    #[inline(always)]
    fn has_effect(&self, edge: Option<Edge<'a>>) -> bool {
        edge.is_some_and(|edge| edge.enter() != Program::EMPTY)
            || self.header.size >= self.state.safe_size()
    }

    /// Passes a scalar to the recorder, if that is inside an array that must be unique.
    #[inline(always)]
    fn record(&mut self, _kind: Kind, _content: &[u8]) -> Option<()> {
        #[cfg(feature = "unique")]
        if self.is_recording {
            self.run.recorder.scalar_ahead(_kind, _content)?;
        }
        Some(())
    }

    /// A scalar that takes `self.edge`, which has no effect by itself.
    #[inline(always)]
    fn plain_child(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        self.record(kind, content)?;
        let state = self.context.state(kind);
        if state != StateId::ANY {
            self.test_child(state, kind, content)?;
        }
        self.recorded();
        Some(())
    }

    #[inline(never)]
    fn test_child(&mut self, state: StateId, kind: Kind, content: &[u8]) -> Option<()> {
        let scalar = Scalar { kind, content, free: self.end };
        let outputs = self.trial().scalar(state, scalar)?;
        if outputs != 0 {
            let parent = self.open_item(self.header.is_array().into());
            let leave = self.row_edge(self.edge)?.leave();
            let is_decided = self.trial().pass_up(parent, leave, outputs, true)?;
            self.changed(is_decided);
        }
        Some(())
    }

    /// A scalar that is an item at or past the `limit`.
    #[inline(never)]
    fn item_by_index(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        self.choose_by_index()?;
        self.record(kind, content)?;
        let (edge, scalar) = (self.row_edge(self.edge), Scalar { kind, content, free: self.end });
        let outputs = match self.context.state(kind) {
            StateId::ANY => 0,
            state => self.trial().scalar(state, scalar)?,
        };
        if outputs != 0 || self.has_effect(edge) {
            let array = self.open_item(1);
            let (_, is_decided) = self.trial().enter_item(array, edge, outputs, true)?;
            self.changed(is_decided);
        }
        self.recorded();
        Some(())
    }

    /// Records `child`, takes its edge, and passes up what its kind and any `declared` size decide.
    #[inline(never)]
    fn begin(&mut self, child: Open<'a>, _kind: Kind, declared: Option<u64>) -> Option<Begun> {
        if declared.is_some_and(|len| len >= u64::from(u32::MAX - 1)) {
            return None;
        }
        let (is_item, edge) = (self.header.is_array(), self.row_edge(self.edge));
        let has_effect = is_item && self.header.size >= self.limit && self.has_effect(edge);
        #[cfg(feature = "unique")]
        {
            let must_be_unique = child.state.has(state_flag::COUNTS_DUPLICATES);
            if self.is_recording || must_be_unique {
                // Whether an array is recorded depends on whether its edge skips it.
                (self.is_recording || !has_effect).then_some(())?;
                self.run.recorder.open_ahead(_kind, must_be_unique)?;
                self.is_recording = true;
            }
        }
        let mut begun = Begun::default();
        if has_effect || declared.is_some() || child.state.has(state_flag::DECIDES_AT_ONCE) {
            let (parent, declared) = (self.open_item(is_item.into()), declared.map(|it| it as u32));
            begun = self.trial().begin(parent, edge, is_item, child, declared)?;
            self.changed(begun.is_parent_decided);
        }
        self.recorded();
        Some(begun)
    }

    /// Passes the outputs of the innermost item to `parent`, and tells whether all of its own are now true.
    #[inline(never)]
    fn end_unusually(&mut self, parent: Open<'a>) -> Option<bool> {
        let item = self.open_item(0);
        let outputs = self.trial().end(item)?;
        if outputs == 0 || self.header.edge == NO_EDGE {
            return Some(false);
        }
        let leave = self.run.image.item_edge(parent.state, self.header.edge).leave();
        self.trial().pass_up(parent, leave, outputs, true)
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

    /// Notes that the stack reaches to `end`.
    #[inline(always)]
    fn reach(&mut self, end: usize) {
        self.run.high_water_mark = self.run.high_water_mark.max(end + self.run.scalar_room);
    }

    /// Takes the edge of a key, and tells the context of the value.
    #[inline(always)]
    fn take_member(&mut self, edge: Edge<'a>) -> Option<ContextId> {
        let mark = edge.mark();
        if mark.is_some_and(|mark| edge.has(edge_flag::ONCE) && self.stack.bit(self.top, mark)) {
            return None;
        }
        let skips = edge.enter() != Program::EMPTY && self.enter_member(edge.enter())?;
        if let Some(mark) = mark {
            self.stack.set_bit(self.top, mark);
        }
        Some(if skips { ContextId::ANY } else { edge.context() })
    }

    /// Runs the program of a key's edge, and tells whether nothing is wanted of the value.
    #[inline(never)]
    fn enter_member(&mut self, enter: Program) -> Option<bool> {
        let map = self.open_item(1);
        let (skips, is_decided) = self.trial().enter_member(map, enter)?;
        self.changed(is_decided);
        Some(skips || is_decided)
    }

    /// Takes the edge of a key that the schema does not name, and keeps the key.
    #[inline(never)]
    fn take_other(&mut self, edge: Edge<'a>, kind: Kind, key: &[u8]) -> Option<ContextId> {
        if self.state.has(state_flag::TESTS_KEYS) {
            let (map, key_edge) = (self.top, self.row_edge(self.state.named() + 1)?);
            let key = Scalar { kind, content: key, free: self.end };
            self.trial().set_guards(map, key_edge, key)?;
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
            self.reach(end);
            self.end = end;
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
        self.record(kind, key)?;
        if self.is_live {
            let (index, edge) = self.run.image.item_row(self.state).find(kind, key)?;
            let is_plain = index < self.state.named()
                || edge.context() == ContextId::ANY && !self.state.has(state_flag::TESTS_KEYS);
            let context =
                if is_plain { self.take_member(edge)? } else { self.take_other(edge, kind, key)? };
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
        self.plain_child(kind, content)?;
        self.end_child();
        Some(())
    }

    #[inline(always)]
    fn item(&mut self, kind: Kind, content: &[u8]) -> Option<()> {
        if self.header.size < self.limit {
            self.plain_child(kind, content)?;
        } else {
            self.item_by_index(kind, content)?;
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
        self.reach(self.end + levels * FRAME_HEADER);
        self.header.size += u32::from(self.header.is_array());
        self.end_child();
    }

    #[inline(always)]
    fn ignores(&self, kind: Kind) -> bool {
        let has_context = || !self.header.is_array() || self.header.size < self.limit;
        self.context.state(kind) == StateId::ANY && has_context() && !self.is_recording
    }

    #[inline(always)]
    fn open(&mut self, kind: Kind, len: Option<u64>, spare: usize) -> Option<()> {
        let is_item = self.header.is_array();
        if self.is_at_key() || self.run.depth >= self.run.settings.max_depth {
            return None;
        }
        let is_by_index = is_item && self.header.size >= self.limit;
        if is_by_index {
            self.choose_by_index()?;
        }
        let id = self.context.state(kind);
        let (frame, mut state) = (Frame(self.end + spare), self.run.image.item_state(id));
        let end = frame.0 + state.frame_len();
        self.has_room(end).then(|| self.stack.clear(self.end, end))?;
        let back = (frame.0 - self.top.0) as u16;
        let mut header =
            Header { back, state: id, kind: kind as u8, flags: 0, edge: self.edge, size: 0 };
        let declared = len.filter(|&len| !state.is_safe_size(len));
        let has_work = state.has(state_flag::DECIDES_AT_ONCE | state_flag::COUNTS_DUPLICATES);
        if has_work || is_by_index || self.is_recording || declared.is_some() {
            let begun = self.begin(Open { frame, state, size: 0 }, kind, declared)?;
            if begun.is_skipped {
                (header.edge, header.state, state) = (NO_EDGE, StateId::ANY, State::ANY);
            } else if begun.is_decided {
                header.flags = flag::IS_DECIDED;
            }
        }
        self.header.size += u32::from(is_item);
        self.stack.update_header(self.top, self.header);
        self.stack.push_header(frame, header);
        self.reach(end);
        (self.top, self.header, self.end) = (frame, header, frame.0 + state.frame_len());
        self.run.depth += 1;
        self.enter(state);
        Some(())
    }

    #[inline(always)]
    fn close(&mut self) -> Option<()> {
        if self.header.back == 0 || self.header.has(flag::IS_KEY | flag::IS_EXCUSED) {
            return None;
        }
        let frame = Frame(self.top.0.checked_sub(self.header.back.into())?);
        let mut parent = self.stack.header(frame).filter(|parent| parent.is_container())?;
        #[cfg(feature = "unique")]
        if self.is_recording {
            self.run.recorder.close_ahead()?;
        }
        let state = self.run.image.item_state(parent.state);
        let word = self.stack.word(self.top, FRAME_HEADER);
        if self.header.state != StateId::ANY
            && !self.state.is_usual_end(word, self.header.size)
            && self.end_unusually(Open { frame, state, size: parent.size })?
        {
            parent.flags |= flag::IS_DECIDED;
        }
        if self.is_recording {
            self.recorded();
            self.is_recording = self.run.is_recording();
        }
        (self.top, self.header) = (frame, parent);
        self.run.depth = self.run.depth.wrapping_sub(1);
        self.enter(state);
        self.end_child();
        Some(())
    }

    #[inline(always)]
    fn innermost(&self) -> Option<Kind> {
        let is = |kind: Kind| self.header.kind == kind as u8;
        let kind = [Kind::Map, Kind::Array].into_iter().find(|&kind| is(kind));
        (self.top != Frame::DOCUMENT).then_some(kind.unwrap_or(Kind::Tag))
    }

    #[inline(always)]
    fn is_at_key(&self) -> bool {
        !self.header.is_array() && !self.header.has(flag::IN_VALUE)
    }
}
