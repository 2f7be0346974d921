//! A sink that writes its events down, and the means to run documents through it.

mod chunking;
mod doctype;
mod rules;

use alloc::{format, string::String, vec, vec::Vec};

use super::{EntityLimits, XmlDecoder};
use crate::event::{
    Context, Declarations, Entity, Name, NamespaceId, OtherMarkup, Position, Refused, Sink,
};
use crate::message::Message;
use crate::stream::Halt;

const LIMITS: EntityLimits = EntityLimits { depth: 64, expansion: 1 << 20, amplification: 100 };

/// Refuses the names `no` and `late`, the latter at its end, and the text `!`.
#[derive(Clone, Debug, Default)]
struct Recorder {
    log: String,
    is_validating: bool,
    /// Whether there is a DTD, with the entities and defaults below.
    has_dtd: bool,
    recovers: bool,
    /// The last text was said to be followed by an end tag.
    expects_end: bool,
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

impl Recorder {
    fn name(&mut self, before: &str, name: Name<'_>) {
        assert!(name.written.ends_with(name.local));
        assert_eq!(name.namespace, self.namespace(name.uri));
        self.log += before;
        if !name.uri.is_empty() {
            self.log += &format!("{{{}}}", text(name.uri));
        }
        self.log += text(name.local);
    }
}

impl Declarations<'static> for Recorder {
    fn is_validating(&self) -> bool {
        self.is_validating
    }

    fn stand_for_external_subset(&self) -> bool {
        self.has_dtd
    }

    fn include_internal_subset(&self) -> bool {
        false
    }

    fn entity(&self, name: &[u8]) -> Option<Entity<'static>> {
        match name {
            b"inner" => Some(Entity::Internal(b"1\r2")),
            b"chapter" => Some(Entity::External(b"<c>&inner;\r\n</c>\r")),
            b"far" => Some(Entity::Unread),
            _ => None,
        }
        .filter(|_| self.has_dtd)
    }

    fn has_defaults(&self) -> bool {
        self.has_dtd
    }

    fn attribute_default(
        &self,
        element: &[u8],
        index: usize,
    ) -> Option<(&'static [u8], &'static [u8])> {
        let defaults: [(&[u8], &[u8]); 2] = [(b"p:x", b"&"), (b"xmlns:p", b"dtd")];
        defaults.get(index).copied().filter(|_| element == b"d")
    }
}

impl Sink<'static> for Recorder {
    fn namespace(&self, uri: &[u8]) -> NamespaceId {
        NamespaceId(uri.len() as u16)
    }

    fn wants_namespace_declarations(&self) -> bool {
        false
    }

    fn goes_first(&self, name: Name<'_>) -> bool {
        name.local == b"type"
    }

    fn start(&mut self, name: Name<'_>) -> Result<(), Refused> {
        assert!(!self.expects_end);
        self.name("<", name);
        if name.local == b"no" { Err(Refused) } else { Ok(()) }
    }

    fn attribute(
        &mut self,
        name: Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Result<(), Refused> {
        self.name(" ", name);
        self.log += &format!("='{}'", text(value));
        match name.local {
            b"no" => return Err(Refused),
            b"prefix" => self.log += context.namespace_of(value).map_or("unbound", text),
            b"entity" => self.log += &format!("{}", context.is_unparsed_entity(value)),
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, _: &dyn Context) -> Result<(), Refused> {
        self.log += ">";
        Ok(())
    }

    fn text(&mut self, piece: &[u8], last: bool, _: &dyn Context) -> Result<(), usize> {
        assert!(!piece.is_empty() && !self.expects_end);
        self.expects_end = last;
        // What follows a refusal in the same piece depends on the cuts, so recovery has none.
        let fault = text(piece).find('!').filter(|_| !self.recovers);
        self.log += text(&piece[..fault.unwrap_or(piece.len())]);
        fault.map_or(Ok(()), Err)
    }

    fn other_markup(&mut self, markup: OtherMarkup) -> Result<(), Refused> {
        assert!(!self.expects_end);
        self.log += if markup == OtherMarkup::Ignorable { "~" } else { "^" };
        Ok(())
    }

    fn end(&mut self, name: Name<'_>, _: &dyn Context) -> Result<(), Refused> {
        self.expects_end = false;
        self.name("</", name);
        self.log += ">";
        if name.local == b"late" { Err(Refused) } else { Ok(()) }
    }

    fn recover<'p>(&mut self, at: Position, path: impl Iterator<Item = &'p [u8]> + Clone) -> bool {
        if self.recovers {
            self.log +=
                &format!("[{} {}]", at.offset, path.map(text).collect::<Vec<_>>().join("/"));
        }
        self.recovers
    }
}

/// All that can be observed of decoding a document.
#[derive(Debug, PartialEq, Eq)]
struct Outcome {
    log: String,
    result: Result<(), Halt>,
    position: Position,
    path: String,
    message: String,
}

fn decode_chunks<'c>(
    mut chunks: impl Iterator<Item = &'c [u8]>,
    memory: usize,
    mut sink: Recorder,
) -> Outcome {
    let mut memory = vec![b'>'; memory];
    let mut decoder = XmlDecoder::new(&mut memory).with_limits(LIMITS);
    let fed = chunks.try_for_each(|chunk| decoder.feed(Some(chunk), &mut sink));
    let result = fed.and_then(|()| decoder.feed(None, &mut sink));
    let mut message = String::new();
    if let Err(Halt::Malformed(syntax)) = result {
        decoder.explain(syntax, &mut Message(&mut |piece| message += text(piece)));
    }
    let path = decoder.path().map(text).collect::<Vec<_>>().join("/");
    Outcome { log: sink.log, result, position: decoder.position(), path, message }
}

/// Decodes `document` whole, and checks that small chunks give the same.
fn decode_with(document: &[u8], memory: usize, sink: &Recorder) -> Outcome {
    let whole = decode_chunks([document].into_iter(), memory, sink.clone());
    for size in [1, 7] {
        let cut = decode_chunks(document.chunks(size), memory, sink.clone());
        assert_eq!(cut, whole, "chunks of {size} in {memory}: {}", document.escape_ascii());
    }
    whole
}

fn decode(document: impl AsRef<[u8]>) -> Outcome {
    decode_with(document.as_ref(), 4096, &Recorder::default())
}

/// The events of a well-formed document.
#[track_caller]
fn events(document: impl AsRef<[u8]>) -> String {
    let outcome = decode(document);
    assert_eq!(outcome.result, Ok(()), "{outcome:?}");
    outcome.log
}

/// Checks that decoding halts at the place that `¦` marks.
#[track_caller]
fn assert_halts_with(marked: &str, halt: impl Into<Halt>, sink: &Recorder) {
    let outcome = decode_with(marked.replace('¦', "").as_bytes(), 4096, sink);
    let expected = (Err(halt.into()), marked.find('¦').unwrap() as u64);
    assert_eq!((outcome.result, outcome.position.offset), expected, "{marked}");
}

#[track_caller]
fn assert_halts(marked: &str, halt: impl Into<Halt>) {
    assert_halts_with(marked, halt, &Recorder::default());
}
