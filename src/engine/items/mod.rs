//! Runs an alternating automaton over the data items of JSON and CBOR.
//!
//! Going down, an edge tells which formulas the parent wants to know of the child. Coming up, the
//! child's answers are the first bits of its frame, its *outputs*, and they set bits of the parent.
//! Mostly a bit says that something has *failed*, since that is what can be known early.
//!
//! ```text
//! {"anyOf": [{"properties": {"a": {"type": "string"}}}, {"required": ["b"]}]}
//! ```
//!
//! A map's state has bit 1 for "some `a` is no string", bit 2 for "there is a `b`", and one gate:
//! its output, bit 0, is bit 1 and not bit 2. The document `{"a": 7}` runs as follows:
//!
//! | event | bits of the map | |
//! |---|---|---|
//! | `{` | none | |
//! | `"a"` | none | the edge for `a` asks the value: are you no string? |
//! | `7` | 1 | the kind decides it. The gate waits, as bit 2 may still come |
//! | `}` | 1, 0 | bit 2 is now false. The output sets bit 0 of the document: invalid |
//!
//! Independent choices take a bit each and never multiply, and a negation costs nothing. An event
//! takes one search among a state's edges, and at most one pass over the gates of each frame whose
//! bits it changes.
//!
//! | module | job |
//! |---|---|
//! | [`frame`] | the layout of the stack |
//! | [`events`] | what each event does |
//! | [`circuit`] | the gates |
//! | [`search`] | finding a key or a constant in pieces |
//! | [`path`] | where the innermost item is |
//! | `unique`, `duplicates` | comparing the items of an array, and counting those that repeat |
//! | [`blame`], [`expected`], `focus` | why an event was refused, and what would have been right |
//! | `shortcuts` | the events that decide nothing, quickly |
//! | `recovery`, `ambiguity` | taking an event back, to go on after an error |

#[cfg(feature = "recovery")]
mod ambiguity;
mod blame;
mod circuit;
#[cfg(feature = "unique")]
mod duplicates;
mod events;
mod expected;
#[cfg(feature = "recovery")]
mod focus;
mod frame;
mod path;
#[cfg(feature = "recovery")]
mod recovery;
mod search;
#[cfg(feature = "fast")]
mod shortcuts;
#[cfg(feature = "unique")]
mod unique;

#[cfg(feature = "fast")]
use crate::item::Skim;
pub(crate) use expected::{Problem, Unit, Wanted};
#[cfg(feature = "recovery")]
pub(crate) use focus::Focus;
use frame::{Frame, NO_EDGE, SEARCH, Stack};

use super::{Fault, Found, Violation};
use crate::{
    event::{Limit, Refused},
    image::{
        Image,
        items::{State, StateId, schema_flag},
    },
    item::{ItemSink, Kind},
};

/// The limits and choices of a [`Run`].
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// How many arrays, maps and tags may be open at once.
    pub max_depth: usize,
    /// How many bytes of a key that the schema does not name are kept for messages.
    pub max_name: u8,
    /// Whether to accept the documents that the image rejects, and no others.
    pub is_complement: bool,
}

/// An image's run over one document.
pub(crate) struct Run<'a> {
    pub image: Image<'a>,
    pub stack: Stack<'a>,
    /// Why the last event was refused.
    pub fault: Fault,
    /// The beginning of the innermost scalar.
    pub found: Found,
    settings: Settings,
    top: Frame,
    /// The first free byte.
    end: usize,
    depth: usize,
    high_water_mark: usize,
    /// The room that is kept free for a scalar, so that it never matters whether one needs a frame.
    scalar_room: usize,
    /// The edge that the last key chose for its value.
    pending: u16,
    #[cfg(feature = "fast")]
    memo: shortcuts::memo::Memo,
    #[cfg(feature = "fast")]
    is_json_model: bool,
    #[cfg(feature = "recovery")]
    focus: Option<Focus>,
    /// Whether the image has rejected the document, and the complement was asked for.
    is_in_complement: bool,
    #[cfg(feature = "recovery")]
    journal: recovery::Journal,
    #[cfg(feature = "unique")]
    recorder: unique::Recorder<'a>,
}

impl<'a> Run<'a> {
    /// A run that must be reset before use. `memory` has at least the fixed part of
    /// [`Self::memory`].
    #[inline(always)]
    pub(crate) fn new(image: Image<'a>, memory: &'a mut [u8], settings: Settings) -> Self {
        Self {
            image,
            #[cfg(feature = "fast")]
            memo: shortcuts::memo::Memo::new(memory, image.as_bytes().len()),
            stack: Stack(memory),
            fault: Limit::Depth.into(),
            found: Found::default(),
            settings,
            top: Frame::DOCUMENT,
            end: 0,
            depth: 0,
            high_water_mark: 0,
            scalar_room: image.scalar_frame_len() + SEARCH,
            pending: NO_EDGE,
            #[cfg(feature = "fast")]
            is_json_model: image.has_schema_flag(schema_flag::JSON_MODEL),
            #[cfg(feature = "recovery")]
            focus: None,
            is_in_complement: false,
            #[cfg(feature = "recovery")]
            journal: recovery::Journal::default(),
            #[cfg(feature = "unique")]
            recorder: unique::Recorder::new(&mut []),
        }
    }

    /// Promises that no [`Kind::Number`] will come. That takes [`Image::number_surplus`] less memory.
    #[cfg(feature = "cbor")]
    #[inline(always)]
    pub(crate) fn without_numbers(self) -> Self {
        Self { scalar_room: self.scalar_room - self.image.number_surplus(), ..self }
    }

    /// The bytes that are needed at depth 0, and for each level, without a decoder's spare bytes.
    /// A byte string with embedded items takes two levels.
    pub(crate) fn memory(image: &Image<'_>, max_name: u8) -> (usize, usize) {
        let keeps_keys = image.has_schema_flag(schema_flag::TESTS_OTHER_MEMBERS) && max_name > 0;
        let key = if keeps_keys { 1 + usize::from(max_name) } else { 0 };
        let document = image.item_state(StateId::DOCUMENT).frame_len();
        (document + image.scalar_frame_len() + SEARCH, image.container_frame_len() + key)
    }

    /// Prepares for another document.
    pub(crate) fn reset(&mut self) {
        (self.top, self.depth, self.is_in_complement) = (Frame::DOCUMENT, 0, false);
        #[cfg(feature = "unique")]
        self.recorder.reset();
        #[cfg(feature = "recovery")]
        self.set_focus(None);
        self.end = self.image.item_state(StateId::DOCUMENT).frame_len();
        self.high_water_mark = self.end + self.scalar_room;
        self.stack.bytes(0, self.end).fill(0);
        self.stack.write_header(self.top, self.top, Kind::Array, 0);
        self.stack.set_edge(self.top, NO_EDGE);
        if self.image.is_for_items() {
            self.stack.set_state(self.top, StateId::DOCUMENT);
        }
    }

    /// The memory of the table, if the build has one, and that of the stack.
    pub(crate) fn areas(&mut self) -> (Option<&mut &'a mut [u8]>, &mut &'a mut [u8]) {
        #[cfg(feature = "unique")]
        return (Some(&mut self.recorder.table), &mut self.stack.0);
        #[cfg(not(feature = "unique"))]
        (None, &mut self.stack.0)
    }

    /// Whether the document's item has ended.
    pub(crate) fn is_complete(&self) -> bool {
        self.top == Frame::DOCUMENT && self.stack.size(self.top) > 0
    }

    /// Whether the image has rejected the document and the complement was asked for.
    pub(crate) fn is_in_complement(&self) -> bool {
        self.is_in_complement
    }

    /// Whether the next item would be a key.
    pub(crate) fn is_at_key(&self) -> bool {
        self.stack.kind(self.top).has_members() && !self.stack.has(self.top, frame::flag::IN_VALUE)
    }

    /// Whether the innermost item is a key.
    pub(crate) fn is_in_key(&self) -> bool {
        self.stack.has(self.top, frame::flag::IS_KEY)
    }

    /// Whether the innermost item is the number of a tag.
    pub(crate) fn is_tag_number(&self) -> bool {
        self.stack.has(self.top, frame::flag::IS_KEY)
            && self.stack.kind(self.stack.parent(self.top)) == Kind::Tag
    }

    /// Whether the schema's proposition with this index holds of the complete document.
    pub(crate) fn proposition(&self, index: usize) -> bool {
        self.stack.bit(Frame::DOCUMENT, 1 + index)
    }

    /// The least memory with which the document would have come this far.
    pub(crate) fn high_water_mark(&self) -> usize {
        self.high_water_mark
    }

    #[inline]
    fn state_of(&self, frame: Frame) -> State<'a> {
        self.image.item_state(self.stack.state(frame))
    }

    /// Ends the run with `violation`, unless it is the complement that counts.
    #[cold]
    fn reject(&mut self, violation: Violation) -> Result<(), Fault> {
        self.is_in_complement = self.settings.is_complement;
        if self.is_in_complement { Ok(()) } else { Err(violation.into()) }
    }

    /// Runs an event, and keeps the reason if it is refused.
    #[cfg_attr(feature = "fast", inline(never))]
    #[cfg_attr(not(feature = "fast"), inline(always))]
    fn pass(&mut self, event: impl FnOnce(&mut Self) -> Result<(), Fault>) -> Result<(), Refused> {
        event(self).map_err(|fault| self.refuse(fault))
    }

    /// Makes the changes so far final. A scalar is one step, however many pieces it comes
    /// in, so that no report depends on those.
    #[inline(always)]
    fn begin_step(&mut self) {
        #[cfg(feature = "recovery")]
        self.journal.clear();
    }

    /// Begins a step for more of the innermost item, unless that is all one step.
    #[inline(always)]
    fn continue_step(&mut self) {
        #[cfg(feature = "recovery")]
        {
            let kind = self.stack.kind(self.top);
            if kind.is_container()
                || self.embeds(kind, self.state_of(self.top))
                || self.stack.has(self.top, frame::flag::IS_EXCUSED)
            {
                self.begin_step();
            }
        }
    }

    /// The image's checksum, changed for a complement so that no struct's layout fits that.
    #[cfg(feature = "structs")]
    pub(crate) fn checksum(&self) -> u32 {
        self.image.checksum() ^ u32::from(self.settings.is_complement)
    }

    /// The last part of an event that ends an item. As a tail call, it saves the stack of the rest.
    #[inline(never)]
    fn end_item(&mut self, whole: Option<&[u8]>) -> Result<(), Refused> {
        self.finish(whole).map_err(|fault| self.refuse(fault))
    }

    #[inline(always)]
    fn refuse(&mut self, fault: Fault) -> Refused {
        self.fault = fault;
        Refused
    }
}

impl ItemSink for Run<'_> {
    #[inline(always)]
    fn open(&mut self, kind: Kind, len: Option<u64>, spare: usize) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if kind.is_container()
            && self.is_plain(kind)
            && self.with_cursor(|cursor| cursor.open(kind, len, spare))
        {
            return Ok(());
        }
        self.begin_step();
        #[cfg(feature = "fast")]
        return self.pass(|run| run.begin(kind, len, spare));
        #[cfg(not(feature = "fast"))]
        self.begin(kind, len, spare).map_err(|fault| self.refuse(fault))
    }

    #[inline]
    fn piece(&mut self, bytes: &[u8]) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if self.ignores_content() {
            return Ok(());
        }
        self.continue_step();
        self.pass(|run| {
            #[cfg(feature = "unique")]
            run.recorder.piece(bytes)?;
            run.content(bytes, false)
        })
    }

    #[inline]
    fn close(&mut self) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if self.with_cursor(|cursor| cursor.close()) {
            return Ok(());
        }
        self.continue_step();
        self.end_checks(None)?;
        self.end_item(None)
    }

    #[inline]
    fn scalar(&mut self, kind: Kind, content: &[u8]) -> Result<(), Refused> {
        #[cfg(feature = "fast")]
        if self.is_plain(kind) && self.with_cursor(|cursor| cursor.scalar(kind, content)) {
            return Ok(());
        }
        self.begin_step();
        self.pass(|run| run.whole(kind, content))?;
        self.end_checks(Some(content))?;
        self.end_item(Some(content))
    }

    #[cfg(feature = "fast")]
    #[inline(always)]
    fn skim(&mut self) -> Option<impl Skim> {
        self.cursor()
    }

    #[inline]
    fn innermost(&self) -> Option<Kind> {
        (self.top != Frame::DOCUMENT).then(|| self.stack.kind(self.top))
    }
}

#[cfg(feature = "cbor")]
impl crate::item::NestingSink for Run<'_> {
    #[inline]
    fn level(&self) -> crate::item::Level {
        crate::item::Level(self.top.0)
    }

    #[inline]
    fn parent(&self, level: crate::item::Level) -> crate::item::Level {
        crate::item::Level(self.stack.parent(Frame(level.0)).0)
    }

    #[inline]
    fn kind(&self, level: crate::item::Level) -> Option<Kind> {
        (level.0 != 0).then(|| self.stack.kind(Frame(level.0)))
    }

    #[inline]
    fn spare(&mut self, level: crate::item::Level, len: usize) -> &mut [u8] {
        self.stack.bytes(level.0.wrapping_sub(len), len)
    }

    #[inline]
    fn is_embedding(&self) -> bool {
        self.embeds(self.stack.kind(self.top), self.state_of(self.top))
    }

    #[cfg(feature = "fast")]
    #[inline(always)]
    fn skim_any(&mut self) -> Option<impl Skim> {
        if self.is_json_model { None } else { self.cursor() }
    }

    fn outer_piece(&mut self, level: crate::item::Level, bytes: &[u8]) {
        // It is judged at its end. Sooner, it would race with the items inside it.
        self.absorb(Frame(level.0), bytes, false);
    }

    fn abandon(&mut self, level: crate::item::Level) -> Result<(), Refused> {
        self.begin_step();
        self.pass(|run| run.drop_embedded(Frame(level.0)))
    }
}
