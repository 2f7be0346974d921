//! XML events from a host's own parser.
//!
//! The engine and the reports need some things that a decoder would keep: the open names for a path,
//! the namespace bindings for values such as that of `xsi:type`, and the attributes of the current
//! tag. [`Host`] keeps them as a stack of records. Under an XML Schema the attributes are deferred to
//! the end of their tag, since the engine must see `xsi:type` first, wherever it stands.
//!
//! After `start("", "a")`, `start("", "b")` and `attribute("", "x", "1")` the stack is:
//!
//! ```text
//! | Element 1 "a" 0 | Element 1 "b" 10 | Attribute 0 "" links | More 1 "x" | More 1 "1" |
//! 0                 10                 20 = mark
//! ```
//!
//! The end of the tag cuts the stack back to `mark`. The end of `b` cuts it back to 10, the number
//! that its record ends with. Both take constant time.
//!
//! The feature `xml` brings the checks of well-formedness. Without it the host is trusted.

#[cfg(feature = "fast")]
mod prefixes;
#[cfg(feature = "xml")]
mod well_formed;

#[cfg(feature = "fast")]
use prefixes::{BINDING, Prefixes, Scope};
#[cfg(feature = "xml")]
pub(super) use well_formed::EventError;

use super::{Cause, Stop, driver::EngineSink, pool::HAS_POOL};
use crate::{
    bytes::{
        strict::{put, span},
        u8_at, u32_at,
    },
    event::{Demand, Limit, Name, Refused, Sink, XML_NAMESPACE},
    image::{Flag, Image},
};

/// An event, as the host gives it.
#[derive(Clone, Copy)]
pub(crate) enum Event<'e> {
    /// A prefix and its namespace, for the element that comes next.
    Prefix(&'e [u8], &'e [u8]),
    /// A namespace and a local name.
    Start(&'e [u8], &'e [u8]),
    /// A namespace, a local name and a value.
    Attribute(&'e [u8], &'e [u8], &'e [u8]),
    Text(&'e [u8]),
    End,
}

/// A record is its kind, its length in 32 bits, and its bytes.
const HEAD: usize = LENGTH + WORD;
/// Where in a record its length is.
const LENGTH: usize = 1;
/// The size of a length, a link or a mark.
const WORD: usize = size_of::<u32>();
/// The size of an attribute's two links in its tag's search tree. A link is the offset of a child's
/// record, or zero.
const LINKS: usize = if cfg!(feature = "xml") { 2 * WORD } else { 0 };

/// The bytes of a binding, beside its prefix and its namespace.
#[cfg(not(feature = "fast"))]
const BINDING: usize = 2 * HEAD;

#[derive(Clone, Copy)]
enum Kind {
    /// An open element's name. Four bytes follow it: the [`Host::mark`] of its parent.
    Element,
    /// A prefix; the next record is its namespace.
    #[cfg(not(feature = "fast"))]
    Prefix,
    /// An attribute's namespace, and [`LINKS`] bytes after it. The next record is its name, and the
    /// one after that its value, if that is deferred.
    Attribute,
    /// Part of what the record before it began.
    More,
}

/// A stack of records in the caller's memory.
pub(super) struct Host<'m> {
    pub memory: &'m mut [u8],
    len: usize,
    /// Where the innermost element's record ends.
    mark: usize,
    is_in_tag: bool,
    /// Each binding records the value of `mark` at the time, which identifies its element.
    #[cfg(feature = "fast")]
    prefixes: Prefixes,
    /// The events that have passed.
    pub count: u64,
    pub is_complete: bool,
}

impl<'m> Host<'m> {
    /// The bytes needed at depth 0, and for each level. A DTD has no use for namespaces, and its
    /// attributes are never deferred.
    pub(super) fn memory(image: &Image<'_>) -> (usize, usize) {
        (if image.has(Flag::Dtd) { 176 } else { 512 }, 24)
    }

    pub(super) fn new(memory: &'m mut [u8]) -> Self {
        Self {
            memory,
            len: 0,
            mark: 0,
            is_in_tag: false,
            #[cfg(feature = "fast")]
            prefixes: Prefixes::default(),
            count: 0,
            is_complete: false,
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(core::mem::take(&mut self.memory));
    }

    pub(super) fn event(
        &mut self,
        event: Event<'_>,
        sink: &mut EngineSink<'_, '_>,
    ) -> Result<(), Cause> {
        let is_in_order = match event {
            Event::Prefix(..) | Event::Start(..) => !self.is_complete,
            Event::Attribute(..) => self.is_in_tag,
            Event::Text(_) | Event::End => {
                self.is_in_tag || sink.driver.depth > 0 && !self.has_waiting_prefix()
            }
        };
        if !is_in_order {
            return Err(Cause::Stop(Stop::OutOfOrder));
        }
        #[cfg(feature = "xml")]
        let event =
            self.check(event, sink.driver.run.image.has(Flag::Dtd)).map_err(Cause::Event)?;
        if HAS_POOL && sink.is_pooled() {
            self.make_room(event, sink).map_err(|limit| Cause::Stop(Stop::Limit(limit)))?;
        }
        self.pass(event, sink)
            .map_err(|limit| Cause::Stop(limit.map_or(sink.driver.fault.into(), Stop::Limit)))?;
        self.count += 1;
        if HAS_POOL && sink.is_pooled() {
            sink.note_use(self.memory.len() - self.room() + self.len, false);
        }
        Ok(())
    }

    /// Gets from a pool the memory that `event` takes.
    #[inline(never)]
    fn make_room(&mut self, event: Event<'_>, sink: &mut EngineSink<'_, '_>) -> Result<(), Limit> {
        let (len, added) = match event {
            Event::Prefix(prefix, uri) => (0, BINDING + prefix.len() + uri.len()),
            Event::Start(_, local) => (0, HEAD + local.len() + WORD),
            Event::Attribute(uri, local, value) if defers_attributes(sink) => {
                (0, 3 * HEAD + LINKS + uri.len() + local.len() + value.len())
            }
            Event::Attribute(uri, local, value) => {
                (value.len(), 2 * HEAD + LINKS + uri.len() + local.len())
            }
            Event::Text(text) => (text.len(), 0),
            Event::End => (0, 0),
        };
        // Any event but an attribute first passes on the tag's attributes, and drops them.
        let is_closing = self.is_in_tag && !matches!(event, Event::Attribute(..));
        let base = if is_closing { self.mark } else { self.len };
        let demand = Demand {
            room: self.room(),
            kept: self.len,
            least: self.len.max(base + added),
            wanted: self.len.max(base + added),
            len: len + (self.len - base),
            opens: matches!(event, Event::Start(..)),
        };
        if sink.has_room(&demand) || sink.reshare(&mut self.memory, &demand) {
            return Ok(());
        }
        Err(sink.shortage(self.room() - self.mark, self.mark))
    }

    /// The bytes that the records may take.
    fn room(&self) -> usize {
        #[cfg(feature = "fast")]
        return self.memory.len() - self.prefixes.size();
        #[cfg(not(feature = "fast"))]
        self.memory.len()
    }

    /// The event, if it is well-formed, without the namespace that a DTD ignores.
    #[cfg(feature = "xml")]
    fn check<'e>(&mut self, event: Event<'e>, is_dtd: bool) -> Result<Event<'e>, EventError> {
        let event = match event {
            Event::Start(_, name) if is_dtd => Event::Start(b"", name),
            Event::Attribute(_, name, value) if is_dtd => Event::Attribute(b"", name, value),
            _ => event,
        };
        well_formed::check(event, is_dtd)?;
        if let Event::Attribute(uri, local, _) = event {
            self.link_attribute(uri, local)?;
        }
        Ok(event)
    }

    /// Makes the record that comes next a leaf of the tag's search tree, whose root is its first
    /// attribute. The bits of a name choose left or right at each level, so the depth of the tree
    /// is bounded by the length of the names, whatever their number.
    ///
    /// The decoder's tree is not used here. Its nodes take 26 bytes where these links take 8, and
    /// `memory_needed` may not grow.
    #[cfg(feature = "xml")]
    fn link_attribute(&mut self, uri: &[u8], local: &[u8]) -> Result<(), EventError> {
        let key = local.iter().chain(b" ").chain(uri);
        let mut bits = key.flat_map(|&byte| (0..8).map(move |bit| usize::from(byte >> bit & 1)));
        let mut records = Records { at: self.mark, ..self.records() };
        while let Some((_, other_uri)) = records.next() {
            let link = records.at - LINKS + WORD * bits.next().unwrap_or(0);
            if other_uri == uri && records.next().is_some_and(|(_, other)| other == local) {
                return Err(EventError::RepeatedAttribute);
            }
            records.at = u32_at(self.memory, link) as usize;
            if records.at == 0 {
                put(self.memory, link, (self.len as u32).to_le_bytes());
                break;
            }
        }
        Ok(())
    }

    /// Passes an event on. The error is a limit if this memory is full, and `None` if the sink
    /// refused the event and holds the reason.
    fn pass(
        &mut self,
        event: Event<'_>,
        sink: &mut EngineSink<'_, '_>,
    ) -> Result<(), Option<Limit>> {
        if self.is_in_tag && !matches!(event, Event::Attribute(..)) {
            self.close_tag(sink).map_err(|Refused| None)?;
        }
        let verdict = match event {
            Event::Prefix(prefix, uri) => return self.bind(prefix, uri).map_err(Some),
            Event::Start(uri, local) => {
                self.push(Kind::Element, local)?;
                self.append(&(self.mark as u32).to_le_bytes())?;
                (self.mark, self.is_in_tag) = (self.len, true);
                sink.start(name(sink, uri, local))
            }
            Event::Attribute(uri, local, value) => {
                if cfg!(feature = "xml") || defers_attributes(sink) {
                    self.push(Kind::Attribute, uri)?;
                    self.append(&[0; LINKS])?;
                    self.push(Kind::More, local)?;
                }
                if defers_attributes(sink) {
                    return self.push(Kind::More, value).map_err(Some);
                }
                sink.attribute(name(sink, uri, local), value, &self.scope())
            }
            Event::Text([]) => Ok(()),
            Event::Text(text) => sink.text(text, false, &self.scope()).map_err(|_| Refused),
            Event::End => {
                sink.end(name(sink, b"", b""), &self.scope()).map_err(|Refused| None)?;
                self.mark = u32_at(self.memory, self.mark.wrapping_sub(WORD)) as usize;
                (self.len, self.is_complete) = (self.mark, sink.driver.depth == 0);
                #[cfg(feature = "fast")]
                self.prefixes.unbind(self.memory, self.mark);
                Ok(())
            }
        };
        verdict.map_err(|Refused| None)
    }

    /// Ends the start tag. Deferred attributes are passed on in two rounds, `xsi:type` in the first.
    fn close_tag(&mut self, sink: &mut EngineSink<'_, '_>) -> Result<(), Refused> {
        let (scope, bytes, is_deferred) =
            (self.scope(), self.records().bytes, defers_attributes(sink));
        for first in [true, false].into_iter().filter(|_| is_deferred) {
            let mut records = Records { bytes, at: self.mark };
            while let (Some((_, uri)), Some((_, local)), Some((_, value))) =
                (records.next(), records.next(), records.next())
            {
                let name = name(sink, uri, local);
                if sink.goes_first(name) == first {
                    sink.attribute(name, value, &scope)?;
                }
            }
        }
        sink.open(&scope)?;
        (self.len, self.is_in_tag) = (self.mark, false);
        Ok(())
    }

    fn push(&mut self, kind: Kind, bytes: &[u8]) -> Result<(), Limit> {
        let at = self.len;
        self.append(&[kind as u8; HEAD])?;
        put(self.memory, at + LENGTH, (bytes.len() as u32).to_le_bytes());
        self.append(bytes)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Limit> {
        let end = self
            .len
            .checked_add(bytes.len())
            .filter(|&end| u32::try_from(end).is_ok())
            .ok_or(Limit::Markup)?;
        #[cfg(feature = "fast")]
        if end > self.room() {
            return Err(Limit::Markup);
        }
        let room = self.memory.get_mut(self.len..end).ok_or(Limit::Markup)?;
        room.iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
        self.len = end;
        Ok(())
    }

    fn records(&self) -> Records<'_> {
        Records { bytes: span(self.memory, 0, self.len), at: 0 }
    }

    /// The local names of the open elements, outermost first.
    pub(super) fn path(&self) -> impl Iterator<Item = &[u8]> {
        self.records().filter(|&(kind, _)| kind == Kind::Element as u8).map(|(_, name)| name)
    }
}

#[cfg(not(feature = "fast"))]
impl Host<'_> {
    #[inline(always)]
    fn bind(&mut self, prefix: &[u8], uri: &[u8]) -> Result<(), Limit> {
        self.push(Kind::Prefix, prefix)?;
        self.push(Kind::More, uri)
    }

    /// Whether, outside a tag, a prefix has been bound for an element that is yet to start.
    #[inline(always)]
    fn has_waiting_prefix(&self) -> bool {
        self.len != self.mark
    }

    #[inline(always)]
    fn scope(&self) -> Records<'_> {
        self.records()
    }
}

#[cfg(feature = "fast")]
impl Host<'_> {
    fn bind(&mut self, prefix: &[u8], uri: &[u8]) -> Result<(), Limit> {
        let free = self.memory.get_mut(self.len..).unwrap_or_default();
        self.prefixes.bind(free, self.mark, prefix, uri)
    }

    fn has_waiting_prefix(&self) -> bool {
        self.prefixes.end_with(self.memory, self.mark)
    }

    fn scope(&self) -> Scope<'_> {
        Scope(self.prefixes, self.memory)
    }
}

/// The namespace of a prefix that has not been bound.
#[inline(always)]
pub(super) fn implicit_namespace(prefix: &[u8]) -> Option<&'static [u8]> {
    match prefix {
        b"" => Some(b""),
        b"xml" => Some(XML_NAMESPACE.as_bytes()),
        _ => None,
    }
}

/// Whether attributes wait for the end of their tag.
fn defers_attributes(sink: &EngineSink<'_, '_>) -> bool {
    cfg!(feature = "xsi") && sink.driver.run.image.xsi() != 0
}

fn name<'n>(sink: &EngineSink<'_, '_>, uri: &'n [u8], local: &'n [u8]) -> Name<'n> {
    Name { written: local, local, uri, namespace: sink.namespace(uri) }
}

#[derive(Clone)]
struct Records<'m> {
    bytes: &'m [u8],
    at: usize,
}

impl<'m> Iterator for Records<'m> {
    type Item = (u8, &'m [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let (kind, len) =
            (u8_at(self.bytes, self.at), u32_at(self.bytes, self.at + LENGTH) as usize);
        let bytes = self.bytes.get(self.at + HEAD..)?.get(..len)?;
        self.at += HEAD + len;
        if kind == Kind::Element as u8 {
            self.at += WORD;
        } else if kind == Kind::Attribute as u8 {
            self.at += LINKS;
        }
        Some((kind, bytes))
    }
}

#[cfg(not(feature = "fast"))]
impl crate::event::Context for Records<'_> {
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]> {
        let mut uri = implicit_namespace(prefix);
        let mut records = self.clone();
        while let Some(record) = records.next() {
            if record == (Kind::Prefix as u8, prefix) {
                uri = records.next().map(|(_, uri)| uri);
            }
        }
        uri
    }

    fn is_unparsed_entity(&self, _: &[u8]) -> bool {
        false
    }
}
