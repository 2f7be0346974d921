//! XML events from a host's own parser.
//!
//! What is kept here is what a decoder would know: the open names for a report, the namespaces for
//! values such as `xsi:type`, and the attributes of one tag. Under an XML Schema those are held
//! back, since `xsi:type` must be seen first wherever it stands.
//!
//! The feature `xml` brings the checks of well-formedness. Without it the host is trusted.

#[cfg(feature = "xml")]
use super::flaw::{self, Flaw};
#[cfg(feature = "fast")]
use super::prefixes::{Prefixes, Scope};
use super::{Cause, Stop, judge::Hearing};
use crate::{
    bytes::{put, span, u8_at, u32_at},
    event::{Limit, Name, Refused, Sink, XML_NAMESPACE},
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
const HEAD: usize = 5;
/// Where an attribute's two children in its tag's search tree begin, or zero.
const LINKS: usize = if cfg!(feature = "xml") { 8 } else { 0 };

#[derive(Clone, Copy)]
enum Kind {
    /// An open element's name. Four bytes follow it: the [`Host::mark`] of its parent.
    Element,
    /// A prefix; the next record is its namespace.
    #[cfg(not(feature = "fast"))]
    Prefix,
    /// An attribute's namespace, and [`LINKS`] bytes after it. The next record is its name, and the
    /// one after that its value, if it is held back.
    Attribute,
    /// Part of what the record before it began.
    More,
}

/// A stack of records in the caller's memory.
pub(super) struct Host<'m> {
    memory: &'m mut [u8],
    len: usize,
    /// Where the innermost element's record ends.
    mark: usize,
    is_in_tag: bool,
    /// Each is owned by the mark at which it was bound.
    #[cfg(feature = "fast")]
    prefixes: Prefixes,
    /// The events that have passed.
    pub count: u64,
    pub is_complete: bool,
}

impl<'m> Host<'m> {
    /// The bytes needed at depth 0, and for each level. A DTD has no use for namespaces, and its
    /// attributes are never held back.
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
        sink: &mut Hearing<'_, '_>,
    ) -> Result<(), Cause> {
        let is_in_order = match event {
            Event::Prefix(..) | Event::Start(..) => !self.is_complete,
            Event::Attribute(..) => self.is_in_tag,
            Event::Text(_) | Event::End => {
                self.is_in_tag || sink.judge.depth > 0 && !self.has_waiting_prefix()
            }
        };
        if !is_in_order {
            return Err(Cause::Stop(Stop::OutOfOrder));
        }
        #[cfg(feature = "xml")]
        let event = self.check(event, sink.judge.run.image.has(Flag::Dtd)).map_err(Cause::Flaw)?;
        self.pass(event, sink)
            .map_err(|limit| Cause::Stop(limit.map_or(sink.judge.fault.into(), Stop::Limit)))?;
        self.count += 1;
        Ok(())
    }

    /// The event, if it is well-formed, without the namespace that a DTD ignores.
    #[cfg(feature = "xml")]
    fn check<'e>(&mut self, event: Event<'e>, is_dtd: bool) -> Result<Event<'e>, Flaw> {
        let event = match event {
            Event::Start(_, name) if is_dtd => Event::Start(b"", name),
            Event::Attribute(_, name, value) if is_dtd => Event::Attribute(b"", name, value),
            _ => event,
        };
        flaw::check(event, is_dtd)?;
        if let Event::Attribute(uri, local, _) = event {
            self.link_attribute(uri, local)?;
        }
        Ok(event)
    }

    /// Makes the record that comes next a leaf of the tag's search tree, whose root is its first
    /// attribute. A name's own bits lead the way down, so no path is longer than a name has bits.
    #[cfg(feature = "xml")]
    fn link_attribute(&mut self, uri: &[u8], local: &[u8]) -> Result<(), Flaw> {
        let key = local.iter().chain(b" ").chain(uri);
        let mut bits = key.flat_map(|&byte| (0..8).map(move |bit| usize::from(byte >> bit & 1)));
        let mut records = Records { at: self.mark, ..self.records() };
        while let Some((_, other_uri)) = records.next() {
            let link = records.at - LINKS + 4 * bits.next().unwrap_or(0);
            if other_uri == uri && records.next().is_some_and(|(_, other)| other == local) {
                return Err(Flaw::RepeatedAttribute);
            }
            records.at = u32_at(self.memory, link) as usize;
            if records.at == 0 {
                put(self.memory, link, (self.len as u32).to_le_bytes());
                break;
            }
        }
        Ok(())
    }

    /// Fails with a limit of its own, or with none if the sink refuses.
    fn pass(&mut self, event: Event<'_>, sink: &mut Hearing<'_, '_>) -> Result<(), Option<Limit>> {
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
                if cfg!(feature = "xml") || holds_back(sink) {
                    self.push(Kind::Attribute, uri)?;
                    self.append(&[0; LINKS])?;
                    self.push(Kind::More, local)?;
                }
                if holds_back(sink) {
                    return self.push(Kind::More, value).map_err(Some);
                }
                sink.attribute(name(sink, uri, local), value, &self.scope())
            }
            Event::Text([]) => Ok(()),
            Event::Text(text) => sink.text(text, false, &self.scope()).map_err(|_| Refused),
            Event::End => {
                sink.end(name(sink, b"", b""), &self.scope()).map_err(|Refused| None)?;
                self.mark = u32_at(self.memory, self.mark.wrapping_sub(4)) as usize;
                (self.len, self.is_complete) = (self.mark, sink.judge.depth == 0);
                #[cfg(feature = "fast")]
                self.prefixes.unbind(self.memory, self.mark);
                Ok(())
            }
        };
        verdict.map_err(|Refused| None)
    }

    fn close_tag(&mut self, sink: &mut Hearing<'_, '_>) -> Result<(), Refused> {
        let (scope, bytes, is_held) = (self.scope(), self.records().bytes, holds_back(sink));
        for first in [true, false].into_iter().filter(|_| is_held) {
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
        put(self.memory, at + 1, (bytes.len() as u32).to_le_bytes());
        self.append(bytes)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Limit> {
        let end = self
            .len
            .checked_add(bytes.len())
            .filter(|&end| u32::try_from(end).is_ok())
            .ok_or(Limit::Markup)?;
        #[cfg(feature = "fast")]
        if end > self.memory.len() - self.prefixes.size() {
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
fn holds_back(sink: &Hearing<'_, '_>) -> bool {
    cfg!(feature = "xsi") && sink.judge.run.image.xsi() != 0
}

fn name<'n>(sink: &Hearing<'_, '_>, uri: &'n [u8], local: &'n [u8]) -> Name<'n> {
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
        let (kind, len) = (u8_at(self.bytes, self.at), u32_at(self.bytes, self.at + 1) as usize);
        let bytes = self.bytes.get(self.at + HEAD..)?.get(..len)?;
        self.at += HEAD + len;
        if kind == Kind::Element as u8 {
            self.at += 4;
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
