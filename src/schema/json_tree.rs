//! Files in JSON that are read whole: schemas.
//!
//! They go through the same decoder as any document. The tree is flat, so that nothing recurses on
//! its depth: values are numbered in the order of the file, and a container has a range of one list
//! of children. For `{"b": 1, "a": 2}` that range holds the keys `b`, `a` and then, sorted for
//! lookup, `a`, `b`. A member's value has the number after its key.

use alloc::{string::String, vec::Vec};
use core::ops::Range;

use super::{Diagnostic, Source};
use crate::event::Refused;
use crate::item::{ItemSink, Kind};
use crate::stream::{Halt, JsonDecoder};

/// A value or a key of a [`Json`]. An earlier one is less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ValueId(u32);

/// A well-formed file.
#[derive(Debug, Default)]
pub(crate) struct Json {
    nodes: Vec<Node>,
    children: Vec<ValueId>,
    /// The content of all scalars.
    bytes: Vec<u8>,
    /// The same with U+FFFD, which is as long, for each lone surrogate.
    text: String,
    repeated_keys: Vec<ValueId>,
}

#[derive(Debug)]
struct Node {
    kind: Kind,
    offset: u32,
    /// In `children` for a container, else in `bytes`.
    content: Range<u32>,
}

impl Json {
    /// Parses `source`, in time linear in its length but for sorting the keys.
    pub(crate) fn parse(source: &Source) -> Result<Self, Diagnostic> {
        if u32::try_from(source.text.len()).is_err() {
            return Err(source.limit(0, "a schema's file can have at most 4 GiB"));
        }
        // The decoder passes over a byte-order mark, which here is a file's second.
        let at = if source.text.starts_with('\u{FEFF}') { '\u{FEFF}'.len_utf8() } else { 0 };
        let mut builder = Builder { source: source.text.as_bytes(), at, ..Builder::default() };
        let mut decoder = JsonDecoder::START;
        let chunks = [Some(builder.source), None];
        let result = chunks.into_iter().try_for_each(|chunk| decoder.feed(chunk, &mut builder));
        let offset = decoder.position().offset as usize;
        match result {
            Ok(()) => Ok(builder.finish()),
            Err(Halt::Malformed(syntax)) => Err(source.fault(offset, syntax.message())),
            Err(_) => Err(source.limit(offset, "the file's encoding is not implemented")),
        }
    }

    /// The outermost value.
    pub(crate) fn root(&self) -> Value<'_> {
        self.value(ValueId(0))
    }

    /// The value with this number.
    pub(crate) fn value(&self, id: ValueId) -> Value<'_> {
        Value { json: self, id }
    }

    /// The keys that a later, equal key overrides.
    pub(crate) fn repeated_keys(&self) -> impl Iterator<Item = Value<'_>> {
        self.repeated_keys.iter().map(|&id| self.value(id))
    }
}

/// A value or a key, with its file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value<'a> {
    json: &'a Json,
    id: ValueId,
}

impl<'a> Value<'a> {
    pub(crate) fn id(self) -> ValueId {
        self.id
    }

    pub(crate) fn kind(self) -> Kind {
        self.node().kind
    }

    /// Where it begins in the file's text.
    pub(crate) fn offset(self) -> usize {
        self.node().offset as usize
    }

    pub(crate) fn as_bool(self) -> Option<bool> {
        matches!(self.kind(), Kind::True | Kind::False).then(|| self.kind() == Kind::True)
    }

    /// A number as it is written.
    pub(crate) fn as_number(self) -> Option<&'a str> {
        self.content(Kind::Number).map(|range| &self.json.text[range])
    }

    /// A string, with U+FFFD for each lone surrogate.
    pub(crate) fn as_str(self) -> Option<&'a str> {
        self.content(Kind::Text).map(|range| &self.json.text[range])
    }

    /// A string as the engine gets it.
    pub(crate) fn as_bytes(self) -> Option<&'a [u8]> {
        self.content(Kind::Text).map(|range| &self.json.bytes[range])
    }

    /// The number of its items or members.
    pub(crate) fn len(self) -> usize {
        self.children(Kind::Array).len() + self.children(Kind::Map).len() / 2
    }

    /// The items of an array.
    pub(crate) fn items(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.children(Kind::Array).iter().map(|&id| self.json.value(id))
    }

    /// The item of an array at `index`.
    pub(crate) fn item(self, index: usize) -> Option<Self> {
        self.children(Kind::Array).get(index).map(|&id| self.json.value(id))
    }

    /// The keys and values of a map, in order. Of equal keys only the last counts.
    pub(crate) fn members(self) -> impl DoubleEndedIterator<Item = (Self, Self)> + Clone {
        let keys = self.children(Kind::Map);
        let member =
            |&key: &ValueId| [key, ValueId(key.0 + 1)].map(|id| self.json.value(id)).into();
        keys[..keys.len() / 2].iter().map(member)
    }

    /// The value of a map's member.
    pub(crate) fn get(self, name: impl AsRef<[u8]>) -> Option<Self> {
        let keys = self.children(Kind::Map);
        let sorted = &keys[keys.len() / 2..];
        let name_of = |&key: &ValueId| self.json.value(key).as_bytes();
        let index = sorted.binary_search_by_key(&Some(name.as_ref()), name_of).ok()?;
        Some(self.json.value(ValueId(sorted[index].0 + 1)))
    }

    fn node(self) -> &'a Node {
        &self.json.nodes[self.id.0 as usize]
    }

    fn content(self, kind: Kind) -> Option<Range<usize>> {
        let Range { start, end } = self.node().content;
        (self.kind() == kind).then_some(start as usize..end as usize)
    }

    fn children(self, kind: Kind) -> &'a [ValueId] {
        &self.json.children[self.content(kind).unwrap_or_default()]
    }
}

/// Makes a [`Json`] of events.
#[derive(Default)]
struct Builder<'s> {
    json: Json,
    source: &'s [u8],
    /// The end in `source` of the last token that made an event.
    at: usize,
    /// Each open value, and where its children begin in `pending`.
    open: Vec<(ValueId, usize)>,
    /// The children of the open containers.
    pending: Vec<ValueId>,
}

impl Builder<'_> {
    /// Moves to the next token that makes an event. The decoder has checked what lies before it.
    fn skip_separators(&mut self) {
        self.skip(|byte| byte <= b' ' || byte == b',' || byte == b':');
    }

    fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) {
        self.at += self.source[self.at..].iter().take_while(|&&byte| is_skipped(byte)).count();
    }

    /// Moves from the start of a whole scalar to its end.
    fn skip_scalar(&mut self, kind: Kind) {
        if kind != Kind::Text {
            let is_number = kind == Kind::Number;
            return self.skip(|it| it.is_ascii_alphanumeric() || is_number && b"+-.".contains(&it));
        }
        self.at += 1;
        while self.source[self.at] != b'"' {
            self.at += 1 + usize::from(self.source[self.at] == b'\\');
        }
        self.at += 1;
    }

    /// Lists the keys of a map, whose keys and values are `pending` from `start`.
    fn list_keys(&mut self, start: usize) {
        let mut sorted: Vec<ValueId> = self.pending[start..].iter().copied().step_by(2).collect();
        let name = |&key: &ValueId| self.json.value(key).as_bytes();
        sorted.sort_unstable_by_key(|key| (name(key), *key));
        let (mut kept, mut repeated) = (Vec::with_capacity(sorted.len()), Vec::new());
        for equal in sorted.chunk_by(|a, b| name(a) == name(b)) {
            let (earlier, last) = equal.split_at(equal.len() - 1);
            repeated.extend(earlier);
            kept.extend(last);
        }
        let first = self.json.children.len();
        self.json.children.extend(&kept);
        self.json.children[first..].sort_unstable();
        self.json.children.append(&mut kept);
        self.json.repeated_keys.append(&mut repeated);
    }

    fn finish(self) -> Json {
        let mut json = self.json;
        for chunk in json.bytes.utf8_chunks() {
            json.text += chunk.valid();
            // Each byte of a surrogate comes as a chunk of its own.
            if chunk.invalid() == [0xED] {
                json.text.push(char::REPLACEMENT_CHARACTER);
            }
        }
        json.repeated_keys.sort_unstable();
        json
    }
}

impl ItemSink for Builder<'_> {
    fn open(&mut self, kind: Kind, _: Option<u64>, _: usize) -> Result<(), Refused> {
        self.skip_separators();
        let id = ValueId(self.json.nodes.len() as u32);
        let start = self.json.bytes.len() as u32;
        self.json.nodes.push(Node { kind, offset: self.at as u32, content: start..start });
        self.at += usize::from(kind.is_container());
        self.pending.push(id);
        self.open.push((id, self.pending.len()));
        Ok(())
    }

    fn piece(&mut self, bytes: &[u8]) -> Result<(), Refused> {
        self.json.bytes.extend(bytes);
        Ok(())
    }

    fn close(&mut self) -> Result<(), Refused> {
        let (id, start) = self.open.pop().ok_or(Refused)?;
        let (kind, first_child) = (self.json.value(id).kind(), self.json.children.len() as u32);
        match kind {
            Kind::Array => self.json.children.extend(&self.pending[start..]),
            Kind::Map => self.list_keys(start),
            _ => {
                self.skip_scalar(kind);
                self.json.nodes[id.0 as usize].content.end = self.json.bytes.len() as u32;
                return Ok(());
            }
        }
        self.pending.truncate(start);
        self.json.nodes[id.0 as usize].content = first_child..self.json.children.len() as u32;
        self.skip_separators();
        self.at += 1;
        Ok(())
    }

    fn innermost(&self) -> Option<Kind> {
        self.open.last().map(|&(id, _)| self.json.value(id).kind())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Json, Diagnostic> {
        Json::parse(&Source { location: "a.json".into(), text: text.into() })
    }

    #[test]
    fn values_keep_their_text_order_and_place() {
        let text = r#" {"z": 0, "b\"": [1.50e1, true, "\uD800é"], "a": {}, "z": null}"#;
        let json = parse(text).unwrap();
        let root = json.root();
        let names: Vec<_> = root.members().filter_map(|(key, _)| key.as_str()).collect();
        assert_eq!((names, root.len()), (["b\"", "a", "z"].into(), 3));
        assert_eq!(root.get("z").map(Value::kind), Some(Kind::Null));
        assert_eq!(json.repeated_keys().map(Value::offset).collect::<Vec<_>>(), [2]);

        let array = root.get("b\"").unwrap();
        let [number, truth, string] = [0, 1, 2].map(|index| array.item(index).unwrap());
        assert_eq!((number.as_number(), truth.as_bool()), (Some("1.50e1"), Some(true)));
        assert_eq!(string.as_str(), Some("\u{FFFD}é"));
        assert_eq!(string.as_bytes(), Some(&b"\xED\xA0\x80\xC3\xA9"[..]));
        assert_eq!(Some(truth.offset()), text.find("true"));
        assert_eq!(root.get("z").map(Value::offset), text.find("null"));
    }

    #[test]
    fn a_byte_order_mark_shifts_no_place() {
        let text = "\u{FEFF}[[], true]";
        assert_eq!(parse(text).unwrap().root().item(1).map(Value::offset), text.find("true"));
    }

    #[test]
    fn depth_is_no_limit() {
        let json = parse(&["[".repeat(100_000), "]".repeat(100_000)].concat()).unwrap();
        assert_eq!(json.nodes.len(), 100_000);
    }

    #[test]
    fn a_fault_has_its_place() {
        let place = &parse("{\n  \"a\": 1,\n}").unwrap_err().places[0];
        assert_eq!((place.line, place.column), (3, 1));
    }
}
