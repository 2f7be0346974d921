//! The fast path, for the simple content that most documents consist of.
//!
//! It takes text, and tags that have ASCII names, few attributes, no namespace declarations, no
//! defaults and no value to normalise, and that are clear of the ends of the chunk and the memory.
//! Anything else, and every fault, it leaves untouched for the general parser, so it changes the
//! speed and nothing more.
//!
//! The names of the elements that it opens stay in the chunk, and go on the stack only if they are
//! still open when it stops. For `<a><b>1</b><c xmlns="u">` it passes on the events of `a` and `b`,
//! declines `c`, and copies only the name `a`. Each tag is read once, not three times.

use core::num::NonZeroUsize;

use heapless::Vec;

use super::attributes::prefix_of;
use super::cursor::Parse;
use super::parser::Parser;
use super::stack::{LEAST_TOKEN, Stack, XMLNS};
use super::tag::{FEW_ATTRIBUTES, expand};
use super::tree::Node;
use crate::bytes::{span, tail, u8_at};
use crate::chars::is_space;
use crate::event::{Demand, Frames, Name, NamespaceId, Refused, Sink};
use crate::stream::scan::TEXT_STOPS;
use crate::stream::scan::vector::{self, Block, Window};

/// A name as it is written.
#[derive(Clone, Copy)]
struct QualifiedName<'a> {
    whole: &'a [u8],
    /// Where the local part begins; zero if there is no prefix.
    local: usize,
}

/// The length of a name, and where its local part begins. Unlike a [`QualifiedName`] it comes back from
/// a call in registers.
type NameShape = (NonZeroUsize, usize);

/// A tag's attributes, with their values.
type Attributes<'a> = Vec<(QualifiedName<'a>, &'a [u8]), FEW_ATTRIBUTES>;

// The kinds of memory that the sink may have.
/// Fixed shares, which the sink checks by itself.
const FIXED: u8 = 0;
/// A pool of which the sink takes only [`Frames`], which are counted here.
const FRAMES: u8 = 1;
/// Any other pool. The sink is asked before each token.
const POOLED: u8 = 2;

/// The most elements that stay open without being on the stack.
const MAX_PENDING: usize = 32;

/// The open elements that are not on the stack yet.
struct Pending<'a> {
    /// Each with the first bytes from its start, to compare an end tag with.
    names: Vec<(QualifiedName<'a>, Block), MAX_PENDING>,
    /// What would be left of the memory if they were.
    room: usize,
    /// The bytes of the decoder's memory, apart from a carried token.
    size: usize,
    frames: Frames,
    /// The most bytes of the pool that were in use, if the frames are counted here.
    peak: usize,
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
        let (room, peak) = (self.stack.top(), 0);
        let mut pending =
            Pending { names: Vec::new(), room, size: room + self.stack.held(), frames, peak };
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
            let Some(after) = after else { break };
            rest = after;
        }
        self.rest = rest;
        if MEMORY == FRAMES {
            self.sink.note_total_use(pending.peak);
        }
        self.push_pending(&mut pending)
    }

    /// Like the two below, returns what follows the token that `rest` begins with, if it took it.
    #[inline(always)]
    fn quick_text<const MEMORY: u8>(
        &mut self,
        rest: &'a [u8],
        window: &Window,
        pending: &mut Pending<'a>,
    ) -> Parse<Option<&'a [u8]>> {
        let len =
            vector::short_text_len(window).unwrap_or_else(|| vector::long_run(rest, 0, TEXT_STOPS));
        let Some((text @ [_, ..], after)) = rest.split_at_checked(len) else {
            let is_pair = window.starts_with(b"\r\n") && self.has_raw_line_ends();
            return Ok(rest.get(1..).filter(|_| is_pair));
        };
        if MEMORY == POOLED && !self.sink_has_room(len, false) {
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
        let (len, local) = match pending.names.last() {
            Some((name, block))
                if block.begins(tail(window, 2), name.whole.len())
                    || tail(rest, 2).starts_with(name.whole) =>
            {
                (name.whole.len(), name.local)
            }
            Some(_) => return Ok(None),
            None => match self.closing_name(rest) {
                Some((len, local)) => (len.get(), local),
                None => return Ok(None),
            },
        };
        let Some((whole, [b'>', after @ ..])) = tail(rest, 2).split_at_checked(len) else {
            return Ok(None);
        };
        if MEMORY == POOLED && !self.sink_has_room(len, false) {
            return Ok(None);
        }
        let name = QualifiedName { whole, local };
        self.quick_end::<MEMORY>(name, rest, pending)?;
        Ok(Some(after))
    }

    /// The name on top of the stack, if the end tag that `rest` begins with has it and would fit
    /// in memory, and if the name of the parent is right under it.
    #[inline(never)]
    fn closing_name(&self, rest: &[u8]) -> Option<NameShape> {
        let (len, local) = name_in(rest.get(2..)?)?;
        let [b'>', outer @ ..] = self.stack.records().strip_prefix(span(rest, 2, len.get()))?
        else {
            return None;
        };
        (u8_at(outer, 0) > b' ' && len.get() + 3 <= self.stack.top()).then_some((len, local))
    }

    #[inline(always)]
    fn quick_end<const MEMORY: u8>(
        &mut self,
        name: QualifiedName<'a>,
        token: &'a [u8],
        pending: &mut Pending<'a>,
    ) -> Parse {
        if !self.sink.quick_end() && self.end_by_name(name).is_err() {
            self.quick_refused(token, 0, pending)?;
        }
        pending.room += name.whole.len() + 1;
        if MEMORY == FRAMES {
            pending.frames.used = pending.frames.used.saturating_sub(pending.frames.size);
        }
        if pending.names.pop().is_none() {
            self.stack.layout.height -= name.whole.len() + 1;
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn end_by_name(&mut self, name: QualifiedName<'a>) -> Result<(), Refused> {
        let binding = self.stack.binding(name.prefix()).unwrap_or_default();
        self.sink.end(expand(&self.stack, self.sink, name.whole, binding), &self.stack)
    }

    #[inline(always)]
    fn quick_start_tag<const MEMORY: u8>(
        &mut self,
        rest: &'a [u8],
        window: &'a Window,
        pending: &mut Pending<'a>,
        has_declarations: bool,
    ) -> Parse<Option<&'a [u8]>> {
        let mut attributes = Attributes::new();
        let Some((element, after, is_empty)) = self.read_start_tag(rest, window, &mut attributes)
        else {
            return Ok(None);
        };
        let len = rest.len() - after.len();
        if MEMORY == POOLED && !self.sink_has_room(len, true) {
            return Ok(None);
        }
        let frames = pending.frames.used + pending.frames.size;
        if MEMORY == FRAMES && frames > pending.frames.most {
            return Ok(None);
        }
        let Some(name) = element.resolve(&self.stack, self.sink, true) else { return Ok(None) };
        let name_size = element.whole.len() + 1;
        if len + name_size + LEAST_TOKEN > pending.room
            || has_declarations && self.is_affected_by_declarations(element.whole, &attributes)
            || pending.names.push((element, Block::new(tail(window, 1)))).is_err()
        {
            return Ok(None);
        }
        pending.room -= name_size;
        if MEMORY == FRAMES {
            pending.frames.used = frames;
            let markup = pending.size - pending.room + len;
            pending.peak = pending.peak.max(frames + markup);
        }

        if let Err(Refused) = self.sink.start(name) {
            self.quick_refused(rest, 0, pending)?;
        }
        for &(written, value) in &attributes {
            // Its prefix was found to be bound when it was read.
            if let Some(name) = written.resolve(&self.stack, self.sink, false)
                && let Err(Refused) = self.sink.attribute(name, value, &self.stack)
            {
                let at = written.whole.as_ptr().addr() - rest.as_ptr().addr();
                self.quick_refused(rest, at, pending)?;
            }
        }
        if let Err(Refused) = self.sink.open(&self.stack) {
            self.quick_refused(rest, 0, pending)?;
        }
        if MEMORY == POOLED {
            let names = self.stack.top() - pending.room;
            self.sink.note_use(self.stack.held() + names + len.max(LEAST_TOKEN));
        }
        if is_empty {
            self.quick_end::<MEMORY>(element, rest, pending)?;
        }
        Ok(Some(after))
    }

    /// Whether the sink's part of a pool has room for the events of a token of `len` bytes.
    #[inline(always)]
    fn sink_has_room(&mut self, len: usize, opens: bool) -> bool {
        self.sink.has_room(&Demand { len, opens, ..Demand::default() })
    }

    /// Returns the tag's name, what follows the tag, and whether it ends with `/>`.
    #[inline(always)]
    fn read_start_tag(
        &self,
        rest: &'a [u8],
        window: &'a Window,
        attributes: &mut Attributes<'a>,
    ) -> Option<(QualifiedName<'a>, &'a [u8], bool)> {
        let (element, mut rest) = name_after_first(rest, window)?;
        loop {
            match rest {
                [b'>', after @ ..] => return Some((element, after, false)),
                [b'/', b'>', after @ ..] => return Some((element, after, true)),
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
        let is_like = |&(earlier, _): &(QualifiedName<'_>, _)| {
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
    fn is_affected_by_declarations(&self, element: &[u8], attributes: &Attributes<'_>) -> bool {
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
        pending.frames.most = 0;
        self.push_pending(pending)?;
        self.rest = token;
        self.refused(at)
    }

    fn push_pending(&mut self, pending: &mut Pending<'a>) -> Parse {
        self.stack.reserve(0);
        pending.names.iter().try_for_each(|(name, _)| self.stack.push_element(name.whole))?;
        pending.names.clear();
        Ok(())
    }
}

impl<'n> QualifiedName<'n> {
    #[inline(always)]
    fn prefix(self) -> &'n [u8] {
        span(self.whole, 0, self.local.saturating_sub(1))
    }

    #[inline(always)]
    fn local(self) -> &'n [u8] {
        tail(self.whole, self.local)
    }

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

/// The name after the first byte of `rest`, which `window` begins, and what follows it.
#[inline(always)]
fn name_after_first<'a>(
    rest: &'a [u8],
    window: &'a Window,
) -> Option<(QualifiedName<'a>, &'a [u8])> {
    let (len, local) = match vector::short_name_len(tail(window, 1)) {
        Some(len) if window.get(1 + len) != Some(&b':') => (len, 0),
        _ => name_in(rest.get(1..)?).map(|(len, local)| (len.get(), local))?,
    };
    let (whole, after) = rest.get(1..)?.split_at_checked(len)?;
    Some((QualifiedName { whole, local }, after))
}

/// The ASCII characters of the name that `bytes` begin with. The caller checks what follows them.
#[inline(never)]
fn name_in(bytes: &[u8]) -> Option<NameShape> {
    let len = vector::name_len(bytes)?;
    let (local, len) = match bytes.get(len..)? {
        [b':', local @ ..] => (len + 1, len + 1 + vector::name_len(local)?),
        _ => (0, len),
    };
    Some((NonZeroUsize::new(len)?, local))
}
