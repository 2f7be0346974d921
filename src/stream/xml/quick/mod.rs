//! The fast path, for the simple content that most documents consist of.
//!
//! It takes text, comments, the predefined entities, and tags that have ASCII names, few
//! attributes, no namespace declarations, no defaults and no value to normalise. A token must be
//! clear of the ends of the chunk and of the memory. Anything else, and every fault, is left
//! untouched for the general parser, so this changes the speed and nothing more.
//!
//! The names of the elements that it opens stay in the chunk, and go on the stack only if they are
//! still open when it stops. For `<a><b>1</b><c xmlns="u">` it passes on the events of `a` and `b`,
//! declines `c`, and copies only the name `a`. Each tag is read once, not three times. An element
//! such as `b`, with no attributes and only text, is offered to the sink whole.

mod lexer;

use core::num::NonZeroUsize;

use heapless::Vec;

use super::attributes::prefix_of;
use super::cursor::Parse;
use super::parser::Parser;
use super::stack::{MIN_TOKEN, Stack, XMLNS};
use super::tag::{FEW_ATTRIBUTES, expand};
use super::tree::Node;
use crate::bytes::{is_same, span, tail, u8_at};
use crate::chars::is_space;
use crate::event::{Demand, Frames, Name, NamespaceId, OtherMarkup, Refused, Sink, Started};
use crate::stream::scan::vector::{self, Block, Window};
use lexer::{QualifiedName, after_comment, name_after_first, name_in, only_text, text_len};

/// A name and its value.
type Attribute<'a> = (QualifiedName<'a>, &'a [u8]);
type Attributes<'a> = Vec<Attribute<'a>, FEW_ATTRIBUTES>;

// The kinds of memory that the sink may have.
/// Fixed shares, which the sink checks by itself.
const FIXED: u8 = 0;
/// A pool of which the sink takes only [`Frames`], which are counted here.
const FRAMES: u8 = 1;
/// Any other pool. The sink is asked before each token that its credit does not cover.
const POOLED: u8 = 2;

/// The most elements that stay open without being on the stack.
const MAX_PENDING: usize = 32;

/// The open elements that are not on the stack yet.
struct Pending<'a> {
    /// Each with the first bytes from its start, to compare an end tag with.
    names: Vec<(&'a [u8], Block), MAX_PENDING>,
    /// The bytes in use, as if they were on it: the decoder's, and the frames that are counted.
    used: usize,
    /// The most that `used` and a start tag may come to together.
    limit: usize,
    /// The bytes of a frame, if they are counted here.
    frame: usize,
    /// The most that `used` and a start tag have come to, if the frames are counted here.
    peak: usize,
    /// What is left of the [`Sink::credit`]; none once that has been too small.
    credit: Option<usize>,
    /// The last prefix of an element, and its namespace. No binding changes on this path.
    prefix: (&'a [u8], NamespaceId),
}

/// A start tag that has been read.
#[derive(Clone, Copy)]
struct Tag<'a> {
    /// The input from its `<` on.
    rest: &'a [u8],
    window: &'a Window,
    element: QualifiedName<'a>,
    /// The input after its `>`.
    after: &'a [u8],
    /// Whether it ends with `/>`.
    is_empty: bool,
}

impl<'a, 'i: 'a, S: Sink<'i>> Parser<'a, S> {
    /// Parses content for as long as it is of the simple kind.
    #[inline]
    pub(super) fn quick_content(&mut self) -> Parse {
        if !self.sink.is_pooled() {
            return self.quick_tokens::<FIXED>(Frames::default());
        }
        match self.sink.frames() {
            Some(frames) => self.quick_tokens::<FRAMES>(frames),
            None => self.quick_tokens::<POOLED>(Frames::default()),
        }
    }

    /// The loop, in one copy for each kind of `MEMORY`, so that each pays only for its own checks.
    #[inline(never)]
    fn quick_tokens<const MEMORY: u8>(&mut self, frames: Frames) -> Parse {
        let used = self.stack.held() + frames.used;
        let room = self.stack.top().saturating_sub(MIN_TOKEN);
        let free = frames.most.saturating_sub(frames.used);
        let mut pending = Pending {
            names: Vec::new(),
            used,
            limit: used + if MEMORY == FRAMES && frames.size > 0 { room.min(free) } else { room },
            frame: frames.size,
            peak: 0,
            credit: Some(0),
            prefix: (b"", NamespaceId::NONE),
        };
        let has_declarations =
            self.stack.declared.has_attribute_lists() || self.sink.has_defaults();
        let mut rest = self.rest;
        while let Some(window) = rest.first_chunk::<{ size_of::<Window>() }>() {
            let after = match window {
                [b'<', b'/', ..] => self.quick_end_tag::<MEMORY>(rest, window, &mut pending)?,
                [b'<', ..] => {
                    self.quick_start_tag::<MEMORY>(rest, window, &mut pending, has_declarations)?
                }
                _ => self.quick_text::<MEMORY>(rest, window, &mut pending)?,
            };
            rest = match after {
                Some(after) => after,
                None => match self.quick_other::<MEMORY>(rest, &mut pending)? {
                    Some(after) => after,
                    None => break,
                },
            };
        }
        self.rest = rest;
        if MEMORY == FRAMES {
            self.sink.note_total_use(pending.peak);
        }
        self.push_pending(&mut pending)
    }

    /// Takes a comment or a predefined entity. Like the functions for text and for tags, it returns
    /// what follows the token that `rest` begins with, if it took it.
    #[inline(never)]
    fn quick_other<const MEMORY: u8>(
        &mut self,
        rest: &'a [u8],
        pending: &mut Pending<'a>,
    ) -> Parse<Option<&'a [u8]>> {
        let (text, after): (&[u8], _) = match rest {
            [b'<', b'!', b'-', b'-', comment @ ..] => (b"", after_comment(comment)),
            [b'&', b'l', b't', b';', after @ ..] => (b"<", Some(after)),
            [b'&', b'g', b't', b';', after @ ..] => (b">", Some(after)),
            [b'&', b'a', b'm', b'p', b';', after @ ..] => (b"&", Some(after)),
            [b'&', b'q', b'u', b'o', b't', b';', after @ ..] => (b"\"", Some(after)),
            _ => return Ok(None),
        };
        if after.is_none() || MEMORY == POOLED && !self.sink_has_room(MIN_TOKEN, false, pending) {
            return Ok(None);
        }
        let passes = match text {
            [] => self.sink.other_markup(OtherMarkup::Ignorable).is_ok(),
            _ => self.sink.text(text, false, &self.stack).is_ok(),
        };
        if MEMORY == POOLED {
            self.sink.note_use(pending.used + MIN_TOKEN, false);
        }
        if !passes {
            self.quick_refused(rest, 0, pending)?;
        }
        Ok(after)
    }

    #[inline(always)]
    fn quick_text<const MEMORY: u8>(
        &mut self,
        rest: &'a [u8],
        window: &Window,
        pending: &mut Pending<'a>,
    ) -> Parse<Option<&'a [u8]>> {
        if window[0] <= b' '
            && let Some((space, after)) =
                vector::indent_len(window).and_then(|it| rest.split_at_checked(it))
            && (MEMORY != POOLED || self.sink_has_room(space.len(), false, pending))
            && self.sink.quick_space(space)
        {
            return Ok(Some(after));
        }
        let len = text_len(rest, window);
        let Some((text @ [_, ..], after)) = rest.split_at_checked(len) else {
            let is_pair = window.starts_with(b"\r\n") && self.has_raw_line_ends();
            return Ok(rest.get(1..).filter(|_| is_pair));
        };
        if MEMORY == POOLED && !self.sink_has_room(len, false, pending) {
            return Ok(None);
        }
        if let Err(index) = self.sink.text(text, after.starts_with(b"</"), &self.stack) {
            self.quick_refused(rest, index.min(text.len()), pending)?;
        }
        Ok(Some(after))
    }

    #[inline(always)]
    fn quick_end_tag<const MEMORY: u8>(
        &mut self,
        rest: &'a [u8],
        window: &Window,
        pending: &mut Pending<'a>,
    ) -> Parse<Option<&'a [u8]>> {
        let len = match pending.names.last() {
            Some((name, block))
                if block.begins(tail(window, 2), name.len()) || tail(rest, 2).starts_with(name) =>
            {
                name.len()
            }
            Some(_) => return Ok(None),
            None => match self.closing_name(rest) {
                Some(len) => len.get(),
                None => return Ok(None),
            },
        };
        let Some((name, [b'>', after @ ..])) = tail(rest, 2).split_at_checked(len) else {
            return Ok(None);
        };
        if MEMORY == POOLED && !self.sink_has_room(len, false, pending) {
            return Ok(None);
        }
        self.quick_end::<MEMORY>(name, rest, pending)?;
        Ok(Some(after))
    }

    /// The length of the name on top of the stack, if the end tag that `rest` begins with has it
    /// and would fit in memory, and if the name of the parent is right under it.
    #[inline(never)]
    fn closing_name(&self, rest: &[u8]) -> Option<NonZeroUsize> {
        let (len, _) = name_in(rest.get(2..)?)?;
        let [b'>', outer @ ..] = self.stack.records().strip_prefix(span(rest, 2, len.get()))?
        else {
            return None;
        };
        (u8_at(outer, 0) > b' ' && len.get() + 3 <= self.stack.top()).then_some(len)
    }

    #[inline(always)]
    fn quick_end<const MEMORY: u8>(
        &mut self,
        name: &'a [u8],
        token: &'a [u8],
        pending: &mut Pending<'a>,
    ) -> Parse {
        if !self.sink.quick_end() && self.end_by_name(name).is_err() {
            self.quick_refused(token, 0, pending)?;
        }
        let size = pending.cost_of::<MEMORY>(name);
        if pending.names.pop().is_some() {
            pending.used -= size;
        } else {
            self.stack.layout.height -= name.len() + 1;
            // The name and the frame are freed in different areas, so the limit falls with them.
            pending.used = pending.used.saturating_sub(size);
            pending.limit = pending.limit.saturating_sub(size);
        }
        Ok(())
    }

    /// This and the next two pass on the events that the sink has not taken in a quicker way.
    #[inline(never)]
    fn end_by_name(&mut self, name: &[u8]) -> Result<(), Refused> {
        let name = QualifiedName::new(name).resolve(&self.stack, self.sink, true);
        name.map_or(Ok(()), |name| self.sink.end(name, &self.stack))
    }

    /// The prefix, here and below, was found to be bound when the tag was read.
    #[inline(never)]
    fn start_by_name(&mut self, whole: &[u8], local: usize) -> Result<(), Refused> {
        let name = QualifiedName { whole, local }.resolve(&self.stack, self.sink, true);
        name.map_or(Ok(()), |name| self.sink.start(name))
    }

    #[inline(never)]
    fn attribute_by_name(&mut self, &(name, value): &Attribute<'_>) -> Result<(), Refused> {
        let name = name.resolve(&self.stack, self.sink, false);
        name.map_or(Ok(()), |name| self.sink.attribute(name, value, &self.stack))
    }

    #[inline(always)]
    fn quick_start_tag<const MEMORY: u8>(
        &mut self,
        rest: &'a [u8],
        window: &'a Window,
        pending: &mut Pending<'a>,
        has_declarations: bool,
    ) -> Parse<Option<&'a [u8]>> {
        let Some((element, after)) = name_after_first(rest, window) else { return Ok(None) };
        let tag = Tag { rest, window, element, after, is_empty: false };
        match after {
            [b'>', after @ ..] => {
                self.quick_element::<MEMORY>(Tag { after, ..tag }, &[], pending, has_declarations)
            }
            _ => self.quick_rest_of_tag::<MEMORY>(tag, pending, has_declarations),
        }
    }

    /// Goes on with a `tag` that has more than its name. Only the name has been read.
    #[inline(always)]
    fn quick_rest_of_tag<const MEMORY: u8>(
        &mut self,
        tag: Tag<'a>,
        pending: &mut Pending<'a>,
        has_declarations: bool,
    ) -> Parse<Option<&'a [u8]>> {
        let mut attributes = Attributes::new();
        let Some((after, is_empty)) = self.read_attributes(tag.after, &mut attributes) else {
            return Ok(None);
        };
        let tag = Tag { after, is_empty, ..tag };
        self.quick_element::<MEMORY>(tag, &attributes, pending, has_declarations)
    }

    /// Passes on a start tag, and with it the rest of its element if that is only text.
    #[inline(always)]
    fn quick_element<const MEMORY: u8>(
        &mut self,
        Tag { rest, window, element, after, is_empty }: Tag<'a>,
        attributes: &[Attribute<'a>],
        pending: &mut Pending<'a>,
        has_declarations: bool,
    ) -> Parse<Option<&'a [u8]>> {
        let len = rest.len() - after.len();
        let used = pending.used + pending.cost_of::<MEMORY>(element.whole);
        if used + len > pending.limit
            || MEMORY == POOLED && !self.sink_has_room(len, true, pending)
            || has_declarations && self.is_affected_by_declarations(element.whole, attributes)
            || pending.names.is_full()
        {
            return Ok(None);
        }
        let namespace = match element.local {
            0 => Some(self.stack.default_number()),
            _ => self.number_of(element.prefix(), pending),
        };
        let Some(namespace) = namespace else { return Ok(None) };
        if MEMORY == FRAMES {
            pending.peak = pending.peak.max(used + len.max(MIN_TOKEN));
        }

        let name = Name { written: element.whole, local: element.local(), uri: b"", namespace };
        let block = Block::new(tail(window, 1));
        let max_text = if MEMORY == POOLED { pending.credit.unwrap_or(0) } else { usize::MAX };
        let started = self.sink.quick_start(
            name,
            attributes.is_empty(),
            #[inline(always)]
            || {
                only_text(after, element.whole, block)
                    .filter(|it| !is_empty && it.len() <= max_text)
            },
            &self.stack,
        );
        if let Some(Started::Ended { text_len }) = started {
            if MEMORY == POOLED {
                self.sink.note_use(used + len.max(MIN_TOKEN), true);
            }
            return Ok(Some(tail(after, text_len + element.whole.len() + b"</>".len())));
        }
        _ = pending.names.push((element.whole, block));
        pending.used = used;
        if started.is_none() && self.start_by_name(element.whole, element.local).is_err() {
            self.quick_refused(rest, 0, pending)?;
        }
        if started != Some(Started::Open) {
            self.quick_attributes(attributes, rest, pending)?;
        }
        if MEMORY == POOLED {
            self.sink.note_use(used + len.max(MIN_TOKEN), false);
        }
        if is_empty {
            self.quick_end::<MEMORY>(element.whole, rest, pending)?;
        }
        Ok(Some(after))
    }

    /// Passes on the attributes of the tag that `rest` begins with, and their end.
    #[inline(always)]
    fn quick_attributes(
        &mut self,
        attributes: &[Attribute<'a>],
        rest: &'a [u8],
        pending: &mut Pending<'a>,
    ) -> Parse {
        for attribute @ &(name, value) in attributes {
            let is_taken =
                name.local == 0 && self.sink.quick_attribute(name.whole, value, &self.stack);
            if !is_taken && self.attribute_by_name(attribute).is_err() {
                let at = name.whole.as_ptr().addr() - rest.as_ptr().addr();
                self.quick_refused(rest, at, pending)?;
            }
        }
        if let Err(Refused) = self.sink.open(&self.stack) {
            self.quick_refused(rest, 0, pending)?;
        }
        Ok(())
    }

    /// The number of the namespace of an element's `prefix`, if that is bound.
    #[inline(never)]
    fn number_of(&self, prefix: &'a [u8], pending: &mut Pending<'a>) -> Option<NamespaceId> {
        if !is_same(prefix, pending.prefix.0) {
            pending.prefix = (prefix, namespace_of(&self.stack, self.sink, prefix)?.1);
        }
        Some(pending.prefix.1)
    }

    /// Whether the sink's part of a pool has room for the events of a token of `len` bytes.
    #[inline(always)]
    fn sink_has_room(&mut self, len: usize, opens: bool, pending: &mut Pending<'a>) -> bool {
        if let Some(credit) = &mut pending.credit
            && let Some(left) = credit.checked_sub(len + Demand::OVERHEAD)
        {
            *credit = left;
            return true;
        }
        self.ask_for_room(len, opens, pending)
    }

    #[inline(never)]
    fn ask_for_room(&mut self, len: usize, opens: bool, pending: &mut Pending<'a>) -> bool {
        let cost = len + Demand::OVERHEAD;
        pending.credit = pending.credit.and_then(|_| self.sink.credit().checked_sub(cost));
        pending.credit.is_some() || self.sink.has_room(&Demand { len, opens, ..Demand::default() })
    }

    /// Reads a start tag after its name. Returns what follows it, and whether it ends with `/>`.
    #[inline(always)]
    fn read_attributes(
        &self,
        mut rest: &'a [u8],
        attributes: &mut Attributes<'a>,
    ) -> Option<(&'a [u8], bool)> {
        loop {
            match rest {
                [b'>', after @ ..] => return Some((after, false)),
                [b'/', b'>', after @ ..] => return Some((after, true)),
                [space, next, ..] if is_space(*space) => {
                    rest = if *next >= b'A' {
                        self.read_attribute(rest, attributes)?
                    } else {
                        rest.get(1..)?
                    };
                }
                _ => return None,
            }
        }
    }

    /// Reads the attribute after the first byte of `rest`, and returns what follows it.
    #[inline(always)]
    fn read_attribute(&self, rest: &'a [u8], attributes: &mut Attributes<'a>) -> Option<&'a [u8]> {
        let window = rest.first_chunk()?;
        let (name, rest) = name_after_first(rest, window)?;
        let [b'=', quote @ (b'"' | b'\''), rest @ ..] = rest else { return None };
        let (value, [_, after @ ..]) = rest.split_at_checked(vector::value_len(rest, *quote)?)?
        else {
            return None;
        };
        let is_like = |&(earlier, _): &Attribute<'_>| {
            earlier.whole.last() == name.whole.last() && earlier.local() == name.local()
        };
        if tail(window, 1).starts_with(b"xmlns")
            || name.local > 0 && !self.can_pass_in_order(name.whole, attributes.is_empty())
            || attributes.iter().any(is_like)
        {
            return None;
        }
        attributes.push((name, value)).ok().map(|()| after)
    }

    /// Whether a prefixed attribute can be passed on in the order of the tag.
    #[inline(never)]
    fn can_pass_in_order(&self, name: &[u8], is_first: bool) -> bool {
        binding_of(&self.stack, prefix_of(name)).is_some_and(|binding| {
            is_first || !self.sink.goes_first(expand(&self.stack, self.sink, name, binding))
        })
    }

    /// Whether a DTD adds to the tag's attributes or may change their values.
    #[inline(never)]
    fn is_affected_by_declarations(&self, element: &[u8], attributes: &[Attribute<'_>]) -> bool {
        let declared = &self.stack.declared;
        let list = declared.attribute_list(element);
        !declared.first_default(list).is_none()
            || self.sink.has_defaults() && self.sink.attribute_default(element, 0).is_some()
            || attributes.iter().any(|(name, value)| {
                value.contains(&b' ') && declared.is_tokenized(list, name.whole)
            })
    }

    /// Acts on the refusal of an event that is at `at` in `token`.
    #[cold]
    fn quick_refused(&mut self, token: &'a [u8], at: usize, pending: &mut Pending<'a>) -> Parse {
        if self.sink.is_pooled() {
            self.sink.note_total_use(pending.peak);
        }
        // Recovery may take more than a frame for each element, so no more are opened here.
        pending.limit = 0;
        self.push_pending(pending)?;
        self.rest = token;
        self.refused(at)
    }

    fn push_pending(&mut self, pending: &mut Pending<'a>) -> Parse {
        self.stack.reserve(0);
        pending.names.iter().try_for_each(|(name, _)| self.stack.push_element(name))?;
        pending.names.clear();
        Ok(())
    }
}

impl Pending<'_> {
    /// What an open element with this name adds to `used`.
    #[inline(always)]
    fn cost_of<const MEMORY: u8>(&self, name: &[u8]) -> usize {
        name.len() + 1 + if MEMORY == FRAMES { self.frame } else { 0 }
    }
}

impl<'n> QualifiedName<'n> {
    /// The name that this stands for, if its prefix is bound.
    #[inline(always)]
    fn resolve<'i>(
        self,
        stack: &'n Stack<'_>,
        sink: &impl Sink<'i>,
        is_element: bool,
    ) -> Option<Name<'n>> {
        let (local, (uri, namespace)) = match (self.local, is_element) {
            (0, true) => (self.whole, stack.default_namespace()),
            (0, false) => (self.whole, (&[][..], NamespaceId::NONE)),
            _ => (self.local(), namespace_of(stack, sink, self.prefix())?),
        };
        Some(Name { written: self.whole, local, uri, namespace })
    }
}

#[inline(never)]
fn namespace_of<'n, 'i>(
    stack: &'n Stack<'_>,
    sink: &impl Sink<'i>,
    prefix: &[u8],
) -> Option<(&'n [u8], NamespaceId)> {
    let name = expand(stack, sink, b"", binding_of(stack, prefix)?);
    Some((name.uri, name.namespace))
}

/// The binding of `prefix`, unless that is undeclared or `xmlns`.
#[inline(never)]
fn binding_of(stack: &Stack<'_>, prefix: &[u8]) -> Option<Node> {
    stack.binding(prefix).filter(|&binding| binding != XMLNS)
}
