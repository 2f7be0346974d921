//! The data model that JSON and CBOR share, and the events in which a document arrives.
//!
//! A document is a *data item*: a scalar, an array of items, or a map from items to items. Each is
//! `open`, its content, `close`. For `{"a": [1]}` an [`ItemSink`] gets:
//!
//! ```text
//! open(Map)  open(Text) piece("a") close  open(Array) open(Number) piece("1") close close  close
//! ```
//!
//! The sink keeps the stack of open items, so a decoder needs no memory of its own.

use crate::event::{Position, Refused};

/// What a data item is, and what its content consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    /// No content.
    Null,
    /// No content.
    False,
    /// No content.
    True,
    /// A number of JSON: its text, in pieces.
    Number,
    /// UTF-8 without escapes, in pieces that are cut between characters. A lone surrogate of JSON
    /// is encoded like any other code point.
    Text,
    /// Items.
    Array,
    /// Keys and values in turn.
    Map,
    /// An integer of CBOR: the bytes of [`integer`]. It always comes [whole](ItemSink::scalar).
    Integer,
    /// A float of CBOR, widened to 64 bits: those, big-endian. It always comes whole.
    Float,
    /// Bytes, in pieces; or also embedded items, as `NestingSink::is_embedding` tells.
    Bytes,
    /// Like a map with one member: the tag's number as an `Integer`, and its content.
    Tag,
    /// Any other simple value of CBOR: its number, as for `Integer`. It always comes whole.
    Simple,
}

impl Kind {
    /// Each kind, at the index of its number.
    pub(crate) const ALL: [Self; 12] = {
        use Kind::*;
        [Null, False, True, Number, Text, Array, Map, Integer, Float, Bytes, Tag, Simple]
    };

    /// The kind with this number.
    #[inline]
    pub(crate) fn of(number: u8) -> Self {
        Self::ALL.get(usize::from(number)).copied().unwrap_or(Self::Null)
    }

    /// Whether its content is keys and values.
    #[inline]
    pub(crate) fn has_members(self) -> bool {
        matches!(self, Self::Map | Self::Tag)
    }

    /// Whether its content is items.
    #[inline]
    pub(crate) fn is_container(self) -> bool {
        matches!(self, Self::Array | Self::Map | Self::Tag)
    }
}

/// The content of a [`Kind::Integer`]: `argument`, or −1 − `argument` if it is negative.
#[inline]
pub(crate) fn integer(is_negative: bool, argument: u64) -> [u8; 9] {
    let [a, b, c, d, e, f, g, h] = argument.to_be_bytes();
    [is_negative.into(), a, b, c, d, e, f, g, h]
}

/// An open item, as its sink names it. An inner level is greater than an outer one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Level(pub usize);

/// The receiver of a document's data items.
///
/// A refusal is placed at the start of a scalar, whichever of its events is refused, and at the
/// bracket that opens or closes a container.
pub(crate) trait ItemSink {
    /// An item begins. `len` is the number of its bytes, items or members, if that is declared.
    /// The sink keeps `spare` bytes with it, at most 4,096, which start as zeros.
    fn open(&mut self, kind: Kind, len: Option<u64>, spare: usize) -> Result<(), Refused>;

    /// The next bytes of the innermost item, which is a scalar. They are never empty.
    fn piece(&mut self, bytes: &[u8]) -> Result<(), Refused>;

    /// The innermost item ends.
    fn close(&mut self) -> Result<(), Refused>;

    /// A scalar with all of its content. It changes no verdict to pass one in this way.
    fn scalar(&mut self, kind: Kind, content: &[u8]) -> Result<(), Refused> {
        self.open(kind, None, 0)?;
        if !content.is_empty() {
            self.piece(content)?;
        }
        self.close()
    }

    /// The kind of the innermost open item.
    fn innermost(&self) -> Option<Kind>;

    /// A quicker way in for whole tokens, if there is one at this point.
    #[cfg(feature = "fast")]
    fn skim(&mut self) -> Option<impl Skim> {
        None::<core::convert::Infallible>
    }

    /// Called after each refusal, with its place. On `true` decoding goes on as if the event had
    /// passed.
    fn recover(&mut self, _at: Position) -> bool {
        false
    }
}

/// Takes the events of an [`ItemSink`] for as long as they are ordinary. A method that gives `None`
/// has declined: this must then be dropped, and the event goes to the sink itself.
///
/// It is quickest if the caller says where each scalar stands. All that it passes fits JSON's data
/// model, unless this came from `NestingSink::skim_any`.
#[cfg(feature = "fast")]
pub(crate) trait Skim {
    /// A whole scalar that is a key.
    fn key(&mut self, kind: Kind, content: &[u8]) -> Option<()>;

    /// A whole scalar that follows a key.
    fn value(&mut self, kind: Kind, content: &[u8]) -> Option<()>;

    /// A whole scalar that is an array's item, or the document.
    fn item(&mut self, kind: Kind, content: &[u8]) -> Option<()>;

    /// A whole scalar, wherever it stands. It may be a byte string, unless that has embedded items.
    fn scalar(&mut self, _kind: Kind, _content: &[u8]) -> Option<()> {
        None
    }

    /// The last `len` of the spare bytes of the innermost item.
    fn spare(&mut self, _len: usize) -> &mut [u8] {
        &mut []
    }

    /// Whether nothing is wanted of the next value or item, if it has this kind. Any bytes may then
    /// stand for its content.
    fn ignores(&self, _kind: Kind) -> bool {
        false
    }

    /// How deep the next value or item may nest to be [passed over](Self::pass_over), if it has this
    /// kind; zero if something is wanted of it.
    fn ignored_levels(&self, _kind: Kind) -> usize {
        0
    }

    /// A whole array or map that nests `levels` deep, with no spare bytes.
    fn pass_over(&mut self, _levels: usize) {}

    /// See [`ItemSink::open`]. It is an array, a map or a tag.
    fn open(&mut self, kind: Kind, len: Option<u64>, spare: usize) -> Option<()>;

    /// See [`ItemSink::close`].
    fn close(&mut self) -> Option<()>;

    /// See [`ItemSink::innermost`].
    fn innermost(&self) -> Option<Kind>;

    /// Whether the next item is a key.
    fn is_at_key(&self) -> bool {
        false
    }
}

#[cfg(feature = "fast")]
impl Skim for core::convert::Infallible {
    fn key(&mut self, _: Kind, _: &[u8]) -> Option<()> {
        None
    }

    fn value(&mut self, _: Kind, _: &[u8]) -> Option<()> {
        None
    }

    fn item(&mut self, _: Kind, _: &[u8]) -> Option<()> {
        None
    }

    fn open(&mut self, _: Kind, _: Option<u64>, _: usize) -> Option<()> {
        None
    }

    fn close(&mut self) -> Option<()> {
        None
    }

    fn innermost(&self) -> Option<Kind> {
        None
    }
}

/// What CBOR needs of a sink beyond that: a stack for the decoder, and items inside byte strings.
#[cfg(feature = "cbor")]
pub(crate) trait NestingSink: ItemSink {
    /// The innermost open item.
    fn level(&self) -> Level;

    /// The item that holds the one at `level`, or the document.
    fn parent(&self, level: Level) -> Level;

    /// The kind of the item at `level`; none for the document.
    fn kind(&self, level: Level) -> Option<Kind>;

    /// The last `len` of the spare bytes of the item at `level`.
    fn spare(&mut self, level: Level, len: usize) -> &mut [u8];

    /// Whether the byte string that has just been opened is also to be decoded. Its items are then
    /// passed as one array without a length, which is closed before the string is.
    fn is_embedding(&self) -> bool;

    /// As [`ItemSink::skim`], for items of every kind.
    #[cfg(feature = "fast")]
    fn skim_any(&mut self) -> Option<impl Skim> {
        None::<core::convert::Infallible>
    }

    /// The next bytes of the embedding byte string at `level`, before the events that they make.
    /// They are judged when it closes, or else the first refusal would depend on the chunks.
    fn outer_piece(&mut self, level: Level, bytes: &[u8]);

    /// The byte string at `level` holds no well-formed items. All that is open inside it is dropped,
    /// and its other bytes come as plain pieces.
    fn abandon(&mut self, level: Level) -> Result<(), Refused>;
}
