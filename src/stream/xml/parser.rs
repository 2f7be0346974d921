//! The parser's loop, and the constructs that may have any length: text, comments, processing
//! instructions and CDATA sections.
//!
//! The grammar of XML needs no recursion here, since the open elements are on the [`Stack`]. The state
//! between two tokens is the [`Part`] of the document and the [`Section`] that is open. In
//! `<!--a-b-->`, the token `<!--` opens a section; `a`, `-` and `b` pass as pieces, with nothing kept;
//! and `-->` closes it. So these constructs take no memory, however long they are.

use super::cursor::{Cursor, Parse, Reference, Stop};
use super::demand::Request;
use super::stack::{Path, Stack};
use crate::bytes::{span, tail};
use crate::event::{OtherMarkup, Position, Refused, Sink};
use crate::stream::encoding::Transcoder;
use crate::stream::lines::LineCounter;
use crate::stream::scan::{TEXT_STOPS, plain_len};
use crate::stream::{Syntax, utf8};

/// The parts of a document, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// Where the XML declaration may be.
    Start,
    Prolog,
    #[cfg(feature = "doctype")]
    Subset,
    /// Between the subset's `]` and the `>`.
    #[cfg(feature = "doctype")]
    AfterSubset,
    AfterDoctype,
    /// Inside the root element.
    Content,
    Epilog,
}

/// Markup whose content passes in pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    None,
    Comment,
    Instruction,
    Cdata,
}

/// What the parser remembers from one slice to the next, its memory aside.
#[derive(Debug)]
pub(super) struct State {
    pub transcoder: Transcoder,
    /// At the first byte that has not been parsed.
    pub lines: LineCounter,
    pub part: Part,
    pub section: Section,
    pub request: Request,
    /// The host has transcoded the document, so the declared encoding says nothing.
    pub is_transcoded: bool,
    pub is_standalone: bool,
    /// The DOCTYPE names an external subset, or refers to a parameter entity that was not read.
    pub has_unread_declarations: bool,
    /// The scratch holds the name that the fault is about.
    pub has_offending_name: bool,
    #[cfg(feature = "doctype")]
    pub entities: super::entity::Entities,
}

impl State {
    pub(super) fn new(transcoder: Transcoder, lines: LineCounter) -> Self {
        Self {
            transcoder,
            lines,
            part: Part::Start,
            section: Section::None,
            request: Request::None,
            is_transcoded: false,
            is_standalone: false,
            has_unread_declarations: false,
            has_offending_name: false,
            #[cfg(feature = "doctype")]
            entities: super::entity::Entities::default(),
        }
    }

    /// The place of the outermost reference, while the input is an entity's text.
    fn reference(&self) -> Option<Position> {
        #[cfg(feature = "doctype")]
        return self.entities.reference;
        #[cfg(not(feature = "doctype"))]
        None
    }

    pub(super) fn is_in_entity(&self) -> bool {
        self.reference().is_some()
    }

    /// The position after `text`, which is the next to be parsed.
    pub(super) fn position_after(&self, text: &[u8]) -> Position {
        let mut lines = self.lines;
        lines.advance(text, self.transcoder.encoding);
        self.reference().unwrap_or(lines.position)
    }
}

/// Parses one slice.
pub(super) struct Parser<'a, S> {
    /// The input from the start of the current token.
    pub rest: &'a [u8],
    /// The input from where the line counter is; empty in an entity.
    uncounted: &'a [u8],
    /// In the current token. It sees no more of `rest` than memory could hold, so that a token
    /// that is too long fails in the same way whether or not a chunk cuts it.
    pub cursor: Cursor<'a>,
    pub stack: Stack<'a>,
    pub state: &'a mut State,
    pub sink: &'a mut S,
}

impl<'a, 'i: 'a, S: Sink<'i>> Parser<'a, S> {
    pub(super) fn new(
        input: &'a [u8],
        stack: Stack<'a>,
        state: &'a mut State,
        sink: &'a mut S,
    ) -> Self {
        Self { rest: input, uncounted: input, cursor: Cursor::new(&[]), stack, state, sink }
    }

    /// Parses until the input is used up or there is a reason to stop. Leaves the line counter at
    /// the fault if there is one, and else at `rest`.
    #[inline(always)]
    pub(super) fn run(&mut self) -> Parse {
        #[cfg(feature = "doctype")]
        if self.state.is_in_entity() {
            (self.rest, self.uncounted) = (self.resume_entity(), &[]);
        }
        let mut result = self.tokens();
        if let Err(stop) = &mut result {
            *stop = self.classify(*stop);
        }
        self.count_lines();
        result
    }

    #[inline(never)]
    fn tokens(&mut self) -> Parse {
        loop {
            #[cfg(feature = "fast")]
            if self.state.part == Part::Content
                && self.state.section == Section::None
                && self.state.request == Request::None
            {
                self.quick_content()?;
            }
            if self.rest.is_empty() {
                break;
            }
            self.token()?;
            self.state.request = Request::None;
            self.rest = tail(self.rest, self.cursor.at);
            if self.state.part == Part::Start {
                self.state.part = Part::Prolog;
            }
        }
        #[cfg(feature = "doctype")]
        if self.state.is_in_entity() {
            self.cursor = Cursor::new(&[]);
            self.end_entity()?;
        }
        Ok(())
    }

    /// Replaces a syntax error by its real cause, if that is a cut token or a bad encoding, and
    /// moves `rest` to the place of the error.
    fn classify(&mut self, stop: Stop) -> Stop {
        let stop = match (stop, self.cursor.read_error) {
            (Stop::Malformed(_), Some(utf8::Fault::Cut)) => Stop::Cut,
            (Stop::Malformed(_), Some(_)) => self.state.transcoder.encoding.fault().into(),
            (Stop::Malformed(Syntax::ControlReference | Syntax::EmptyNamespace), _)
                if self.state.transcoder.version.is_1_1() =>
            {
                Stop::Version
            }
            _ => stop,
        };
        let stop = match stop {
            Stop::Cut if self.rest.len() < self.stack.room() => stop,
            Stop::Cut if self.sink.is_pooled() && self.state.request == Request::None => {
                self.state.request = Request::Everything;
                Stop::Reshare
            }
            Stop::Cut => Stop::Full,
            _ => stop,
        };
        match stop {
            Stop::Cut if self.state.is_in_entity() => return Syntax::UnbalancedEntity.into(),
            #[cfg(feature = "doctype")]
            Stop::Reshare if self.state.is_in_entity() => self.save_place(self.rest.len()),
            Stop::Cut | Stop::Full | Stop::Reshare => {}
            _ => {
                self.rest = tail(self.rest, self.cursor.at);
                self.state.request = Request::None;
            }
        }
        stop
    }

    /// Brings the line counter up to the current token.
    pub(super) fn count_lines(&mut self) {
        let len = self.uncounted.len().saturating_sub(self.rest.len());
        self.state.lines.advance(span(self.uncounted, 0, len), self.state.transcoder.encoding);
        self.uncounted = tail(self.uncounted, len);
    }

    /// The position of `at` in the current token.
    pub(super) fn position_at(&mut self, at: usize) -> Position {
        self.count_lines();
        self.state.position_after(span(self.rest, 0, at))
    }

    /// Parses a token or a piece of text, and leaves the cursor after it.
    fn token(&mut self) -> Parse {
        self.cursor = Cursor::new(self.rest);
        let first = self.cursor.peek();
        let part = self.state.part;
        if self.state.section != Section::None
            || part == Part::Content && !matches!(first, b'<' | b'&')
        {
            return self.characters();
        }
        let must_declare = self.must_declare_encoding();
        if !must_declare && self.cursor.spaces() {
            return Ok(());
        }
        self.cursor.bytes = self.rest.get(..self.stack.room()).unwrap_or(self.rest);
        match (part, first) {
            _ if must_declare && self.cursor.eat_word(b"<?xml") => self.xml_declaration(),
            _ if must_declare => Err(Syntax::UnmarkedUtf16.into()),
            #[cfg(feature = "doctype")]
            (Part::AfterSubset, _) => {
                self.state.part = Part::AfterDoctype;
                self.cursor.close()
            }
            (_, b'<') => self.markup(),
            (Part::Content, _) => self.reference(),
            #[cfg(feature = "doctype")]
            (Part::Subset, _) => self.between_declarations(),
            (Part::Epilog, _) => Err(Syntax::TrailingInput.into()),
            _ => Err(Syntax::ExpectedRoot.into()),
        }
    }

    /// Parses a token that begins with `<`.
    fn markup(&mut self) -> Parse {
        self.cursor.at = 1;
        if self.cursor.eat(b'?') {
            return self.instruction();
        }
        if self.cursor.eat_word(b"!--") {
            return self.begin(Section::Comment, OtherMarkup::Ignorable);
        }
        let fault = match (self.state.part, self.cursor.peek()) {
            #[cfg(feature = "doctype")]
            (Part::Subset, b'!') => return self.declaration(),
            (Part::Content, b'!') if self.cursor.eat_word(b"![CDATA[") => {
                return self.begin(Section::Cdata, OtherMarkup::Escape);
            }
            (Part::Start | Part::Prolog, b'!') if self.cursor.eat_word(b"!DOCTYPE") => {
                return self.doctype();
            }
            (Part::Epilog, _) => Syntax::TrailingInput,
            #[cfg(feature = "doctype")]
            (Part::Subset, _) => Syntax::Markup,
            (part, byte) if byte == b'!' || byte == b'/' && part != Part::Content => Syntax::Markup,
            _ => return self.tag(),
        };
        Err(self.cursor.fault_at(0, fault))
    }

    /// Parses the target of a processing instruction, after `<?`. In line, it would enlarge the
    /// frame that is under every event.
    #[cfg_attr(not(feature = "fast"), inline(never))]
    fn instruction(&mut self) -> Parse {
        self.cursor.ncname()?;
        let target = self.cursor.since(2);
        if target == b"xml" && self.state.part == Part::Start {
            return self.xml_declaration();
        }
        if target.eq_ignore_ascii_case(b"xml") {
            let is_after_root = self.state.part == Part::Epilog;
            let fault = if is_after_root { Syntax::TrailingInput } else { Syntax::ReservedTarget };
            return Err(self.cursor.fault_at(0, fault));
        }
        if self.cursor.eat_word(b"?>") {
            return self.begin(Section::None, OtherMarkup::Ignorable);
        }
        self.cursor.expect_spaces()?;
        self.begin(Section::Instruction, OtherMarkup::Ignorable)
    }

    fn begin(&mut self, section: Section, markup: OtherMarkup) -> Parse {
        self.other_markup(markup)?;
        self.state.section = section;
        Ok(())
    }

    pub(super) fn other_markup(&mut self, markup: OtherMarkup) -> Parse {
        if self.state.part != Part::Content {
            return Ok(());
        }
        self.make_room(Request::Other)?;
        let answer = self.sink.other_markup(markup);
        self.handle_answer(answer, 0)
    }

    /// Parses a reference in content.
    fn reference(&mut self) -> Parse {
        let c = match self.cursor.reference()? {
            Reference::Entity(name) => return self.entity_in_content(name),
            Reference::Predefined(c) => c,
            Reference::Character(c) => {
                self.other_markup(OtherMarkup::Escape)?;
                c
            }
        };
        self.emit_character(c)
    }

    /// Parses a piece of text or of a section's content, or the section's end.
    fn characters(&mut self) -> Parse {
        let (stops, end): (_, &[u8]) = match self.state.section {
            Section::None => (TEXT_STOPS, b"]]>"),
            Section::Cdata => (*b"]]]", b"]]>"),
            Section::Comment => (*b"---", b"--"),
            Section::Instruction => (*b"???", b"?>"),
        };
        self.cursor.at = plain_len(self.rest, stops);
        if self.cursor.at == 0 {
            if self.has_raw_line_ends() && self.cursor.eat(b'\r') {
                // The line feed of a pair is passed on with what follows it.
                let is_pair = self.cursor.peek() == b'\n';
                self.wait_if_cut()?;
                return if is_pair { Ok(()) } else { self.emit_character('\n') };
            }
            if self.cursor.eat_word(end) {
                return self.end_section();
            }
            self.wait_if_cut()?;
            self.cursor.character()?;
        }
        if !self.is_in_text() {
            return Ok(());
        }
        self.make_room(Request::Text)?;
        let last = self.state.section == Section::None && self.cursor.rest().starts_with(b"</");
        let text = self.cursor.since(0);
        match self.sink.text(text, last, &self.stack) {
            Ok(()) => Ok(()),
            Err(index) => self.refused(index.min(text.len())),
        }
    }

    fn end_section(&mut self) -> Parse {
        match self.state.section {
            Section::None => return Err(self.cursor.fault_at(0, Syntax::CdataEndInText)),
            Section::Comment if !self.cursor.eat(b'>') => {
                return Err(self.cursor.fault_at(0, Syntax::HyphensInComment));
            }
            _ => self.state.section = Section::None,
        }
        Ok(())
    }

    /// Stops if a look ahead has met the end of a chunk. Nothing follows the end of an entity.
    fn wait_if_cut(&self) -> Parse {
        if self.cursor.is_cut() && !self.state.is_in_entity() { Err(Stop::Cut) } else { Ok(()) }
    }

    /// Whether line ends in the input have yet to be normalised.
    pub(super) fn has_raw_line_ends(&self) -> bool {
        #[cfg(feature = "doctype")]
        return !self.state.is_in_entity() || self.state.entities.is_external;
        #[cfg(not(feature = "doctype"))]
        true
    }

    fn is_in_text(&self) -> bool {
        matches!(self.state.section, Section::None | Section::Cdata)
    }

    /// Passes on `c` as the text that the current token stands for.
    #[inline(always)]
    fn emit_character(&mut self, c: char) -> Parse {
        if !self.is_in_text() {
            return Ok(());
        }
        self.make_room(Request::Other)?;
        let answer = self.sink.text(utf8::encode(c, &mut [0; 4]), false, &self.stack);
        self.handle_answer(answer.map_err(|_| Refused), 0)
    }

    /// Acts on the sink's answer to an event that is at `at` in the current token.
    #[cfg_attr(feature = "fast", inline)]
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(super) fn handle_answer(&mut self, answer: Result<(), Refused>, at: usize) -> Parse {
        self.report_use();
        answer.or_else(|Refused| self.refused(at))
    }

    /// Halts at `at` in the current token, unless the sink wants to go on.
    #[cold]
    pub(super) fn refused(&mut self, at: usize) -> Parse {
        if cfg!(feature = "recovery") {
            let position = self.position_at(at);
            if self.sink.recover(position, Path(self.stack.records())) {
                return Ok(());
            }
        }
        self.cursor.at = at;
        Err(Stop::Refused)
    }

    /// A fault at `at` in the current token, for which room has been set aside. Keeps the name that
    /// it is about for the message.
    #[cold]
    pub(super) fn fault_with_name(&mut self, at: usize, syntax: Syntax, name: &[u8]) -> Stop {
        self.stack.layout.scratch = 0;
        self.state.has_offending_name = self.stack.write(name).is_ok();
        self.cursor.fault_at(at, syntax)
    }

    /// Deals with a reference, at `at`, to an entity that nothing at hand declares.
    pub(super) fn unknown_entity(
        &mut self,
        at: usize,
        name: &[u8],
        must_be_declared: bool,
    ) -> Parse {
        if !must_be_declared && !self.sink.is_validating() {
            return Ok(());
        }
        if must_be_declared
            || !self.state.has_unread_declarations
            || self.sink.stand_for_external_subset()
        {
            return Err(self.fault_with_name(at, Syntax::UndeclaredEntity, name));
        }
        self.cursor.at = at;
        Err(Stop::ExternalEntity)
    }
}

/// A build without the internal subset expands no entities but the predefined ones.
#[cfg(not(feature = "doctype"))]
impl<'a, 'i: 'a, S: Sink<'i>> Parser<'a, S> {
    fn entity_in_content(&mut self, name: &[u8]) -> Parse {
        if crate::event::MEASURES_TOKENS && self.must_ask() {
            self.ask(Request::Other, name.len())?;
        }
        self.stack.reserve(self.cursor.at);
        self.pass_entity(0, name)
    }

    pub(super) fn pass_entity(&mut self, at: usize, name: &[u8]) -> Parse {
        let must_be_declared = self.state.is_standalone || !self.state.has_unread_declarations;
        if !must_be_declared && self.sink.entity(name).is_some() {
            self.cursor.at = at;
            return Err(Stop::InternalSubset);
        }
        self.unknown_entity(at, name, must_be_declared)
    }
}
