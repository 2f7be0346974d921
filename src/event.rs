//! The events of XML and of ranked trees, from a decoder to the engine. `item` has those of JSON
//! and CBOR.
//!
//! A decoder pushes events into a sink and knows nothing of schemas; the engine receives them and
//! knows nothing of bytes. All text is UTF-8, normalised as XML asks, and cut only between
//! characters.
//!
//! For `<a x="1">hi</a>` a [`Sink`] gets `start(a)`, `attribute(x, "1")`, `open`, `text("hi")` and
//! `end(a)`. For the term `f(a, b)` a [`RankedSink`] gets the symbols `f`, `a` and `b`. Events borrow
//! their strings from the input wherever they can, so passing one copies nothing.

/// The namespace that the prefix `xml` stands for.
pub(crate) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
/// The namespace that the prefix `xmlns` stands for.
#[cfg(feature = "xml")]
pub(crate) const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";
/// The namespace of XML Schema's own elements and built-in types.
pub(crate) const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
/// The namespace of `xsi:type`, `xsi:nil` and the schema locations.
#[cfg(feature = "alloc")]
pub(crate) const XSI_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Whether to bind `prefix` to `uri` misuses `xml` or `xmlns`, or the namespace of either.
#[cfg(feature = "xml")]
#[inline(always)]
pub(crate) fn is_reserved_binding(prefix: &[u8], uri: &[u8]) -> bool {
    (prefix == b"xml") != (uri == XML_NAMESPACE.as_bytes())
        || prefix == b"xmlns"
        || uri == XMLNS_NAMESPACE.as_bytes()
}

/// A place in a document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// Bytes of input before the place.
    pub offset: u64,
    /// The line, from 1; 0 where the input has no lines.
    pub line: u64,
    /// The character in the line, from 1; 0 where the input has no lines.
    pub column: u64,
}

/// Why there is no verdict: something ran out, or was left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The document nests deeper than the memory allows.
    Depth,
    /// A tag, with the open names, namespaces and declared entities, outgrew its memory.
    Markup,
    /// An ambiguous schema has more readings of the document than the memory holds.
    Alternatives,
    /// The table of IDs and keys, or of unique items, is full.
    Table,
    /// Entity references nest too deeply.
    EntityDepth,
    /// Entities expand to too much text for the size of the document.
    Amplification,
    /// The document refers to an entity whose text or declaration is in a file that was not read.
    ExternalEntity,
    /// The document is in an encoding that this build does not decode. In a known superset of
    /// ASCII, that shows only at the first character that is not ASCII.
    Encoding,
    /// The document has an internal subset, and this build lacks the `doctype` feature.
    InternalSubset,
    /// A value is too long to be compared, or matches a pattern's counts in too many ways, or
    /// `xsi:type` names a datatype that was left out.
    Value,
    /// A particle with a bound past 32 bits was repeated more often than can be counted.
    Count,
    /// The document declares XML 1.1, and has something that XML 1.0 reads differently.
    Version,
    /// A value does not fit its field in the struct that is being filled.
    Field,
    /// A list in that struct is full.
    List,
}

impl Limit {
    /// The limit for a markup memory of fixed size in which a token does not fit in `room`, beside
    /// `nested` bytes of open elements.
    pub(crate) fn of_markup(room: usize, nested: usize) -> Self {
        if nested / 3 > room { Self::Depth } else { Self::Markup }
    }
}

/// A sink's number for a namespace, so that it compares a URI once for each declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NamespaceId(pub u16);

impl NamespaceId {
    /// No namespace, in every sink.
    pub(crate) const NONE: Self = Self(0);
}

/// The name of an element or an attribute.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'a> {
    /// As the document spells it, with its prefix.
    pub written: &'a [u8],
    /// Without the prefix.
    pub local: &'a [u8],
    /// The namespace; empty for none.
    pub uri: &'a [u8],
    /// What [`Sink::namespace`] answered for `uri`.
    pub namespace: NamespaceId,
}

/// What a value may refer to at its place in the document.
pub(crate) trait Context {
    /// The namespace bound to `prefix`. The empty prefix always has one, which may be empty.
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]>;

    /// Whether `name` is declared as an unparsed entity.
    fn is_unparsed_entity(&self, name: &[u8]) -> bool;
}

/// Markup in an element's content that is neither a tag nor text. Only a DTD restricts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OtherMarkup {
    /// A comment, a processing instruction or a reference to a declared entity.
    Ignorable,
    /// The start of a CDATA section, or a character reference. Its text follows.
    Escape,
}

/// A general entity that the schema declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entity<'a> {
    /// An internal entity, with its replacement text.
    Internal(&'a [u8]),
    /// An external parsed entity that was read: its text, after the text declaration.
    External(&'a [u8]),
    /// An external parsed entity that was not read.
    Unread,
    /// An unparsed entity.
    Unparsed,
}

/// What a DTD in the image adds to the documents that are read with it.
pub(crate) trait Declarations<'i> {
    /// Whether a schema is being checked. Then an entity that was not read is
    /// [`Limit::ExternalEntity`]; for mere well-formedness it is passed over.
    fn is_validating(&self) -> bool;

    /// Whether these are all that the document's external subset and parameter entities declare,
    /// so that an entity that is neither here nor in the internal subset is undeclared.
    fn stand_for_external_subset(&self) -> bool;

    /// Whether these include the document's own internal subset, and so take precedence over it.
    fn include_internal_subset(&self) -> bool;

    /// The general entity `name`.
    fn entity(&self, name: &[u8]) -> Option<Entity<'i>>;

    /// Whether [`Self::attribute_default`] is worth asking.
    fn has_defaults(&self) -> bool;

    /// The name and value of the `index`th attribute default of `element`, as written.
    fn attribute_default(&self, element: &[u8], index: usize) -> Option<(&'i [u8], &'i [u8])>;
}

/// Whether a source of events works out how much memory each token takes.
///
/// A build without these features saves that code. Its engine needs exactly one frame for each
/// element, so the source can simply be given all the rest.
pub(crate) const MEASURES_TOKENS: bool =
    cfg!(any(feature = "fast", feature = "identity", feature = "sets"));

/// The memory that a source of events needs for its next token, in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Demand {
    /// What it has now, at the start of its memory and before the part that it keeps at the end.
    pub room: usize,
    /// How many of those are in use, and must stay at the start.
    pub kept: usize,
    /// The least room with which it can go on. This is no less than `kept`.
    pub least: usize,
    /// The room that is certain to be enough, or [`Self::UNKNOWN`].
    pub wanted: usize,
    /// The length of the token.
    pub len: usize,
    /// Whether the token opens an element.
    pub opens: bool,
}

impl Demand {
    /// What a token counts against [`Sink::credit`], beside its length.
    #[cfg(feature = "fast")]
    pub(crate) const OVERHEAD: usize = 1024;

    /// Stands for a size that depends on the expansion of an entity.
    pub(crate) const UNKNOWN: usize = usize::MAX - 1;
}

/// How far [`Sink::quick_start`] has come.
#[cfg(feature = "fast")]
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Started {
    /// Attributes may follow.
    InTag,
    /// The attributes are over.
    Open,
    /// The element is over, and all its content was this many bytes of text.
    Ended { text_len: usize },
}

/// The memory of a sink that takes one frame for each open element and nothing else, in bytes.
#[cfg(feature = "fast")]
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frames {
    /// What an element takes.
    pub size: usize,
    /// What is in use.
    pub used: usize,
    /// The most that may be, with the pool divided as it is.
    pub most: usize,
}

/// A sink refused an event. The sink keeps the reason, so decoders need not know about schemas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Refused;

/// The receiver of an XML document's events.
///
/// An element is `start`, each `attribute`, `open`, its content, `end`. A refusal is placed at the
/// `<` of a tag for `start`, `open` and `end`, and at the name for `attribute`.
pub(crate) trait Sink<'i>: Declarations<'i> {
    /// Numbers a namespace, when it is declared.
    fn namespace(&self, uri: &[u8]) -> NamespaceId;

    /// The offset and the length of a namespace in [`Self::strings`], if it is there. The decoder
    /// then keeps no copy of it.
    fn place_of_namespace(&self, _: NamespaceId) -> Option<(u32, u16)> {
        None
    }

    /// Text that lasts as long as the sink's schema.
    fn strings(&self) -> &'i [u8] {
        &[]
    }

    /// Whether the sink's memory and the decoder's are one pool. If not, the methods from here
    /// to [`Self::note_use`] play no part.
    fn is_pooled(&self) -> bool {
        false
    }

    /// Whether the token is certain to pass with the pool divided as it is.
    fn has_room(&mut self, _: &Demand) -> bool {
        true
    }

    /// The bytes of tokens that are certain to [have room](Self::has_room), one after the other.
    #[cfg(feature = "fast")]
    fn credit(&mut self) -> usize {
        0
    }

    /// The sink's frames, if they alone tell whether it [has room](Self::has_room).
    #[cfg(feature = "fast")]
    fn frames(&mut self) -> Option<Frames> {
        None
    }

    /// Takes note that this many bytes of the pool were in use, the sink's own included.
    #[cfg(feature = "fast")]
    fn note_total_use(&mut self, _bytes: usize) {}

    /// Divides the pool anew. Tells whether the decoder's `memory` now has the least that it needs.
    fn reshare(&mut self, _memory: &mut &mut [u8], _: &Demand) -> bool {
        false
    }

    /// Takes note that the decoder is using this many bytes, for the high-water mark. With
    /// `_with_child`, the sink adds the frame that it spared an element which it took whole.
    fn note_use(&mut self, _bytes: usize, _with_child: bool) {}

    /// The limit to report when a token does not fit in `room`, with `nested` bytes of open elements.
    fn shortage(&mut self, room: usize, nested: usize) -> Limit {
        Limit::of_markup(room, nested)
    }

    /// Whether namespace declarations are passed on as attributes, as a DTD needs.
    fn wants_namespace_declarations(&self) -> bool;

    /// Whether this prefixed attribute must come before the others, as `xsi:type` must.
    fn goes_first(&self, name: Name<'_>) -> bool;

    /// An element begins.
    fn start(&mut self, name: Name<'_>) -> Result<(), Refused>;

    /// An attribute of the element that has just begun.
    fn attribute(
        &mut self,
        name: Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Result<(), Refused>;

    /// The attributes are over.
    fn open(&mut self, context: &dyn Context) -> Result<(), Refused>;

    /// A piece of text, never empty. A refusal tells the index of the first byte at fault.
    ///
    /// `last` may be set if the end tag follows at once. It is a hint that lets a value be checked
    /// in place, and changes no verdict.
    fn text(&mut self, text: &[u8], last: bool, context: &dyn Context) -> Result<(), usize>;

    /// Markup that is neither a tag nor text, inside the root element.
    fn other_markup(&mut self, markup: OtherMarkup) -> Result<(), Refused>;

    /// The innermost element ends. Its namespace declarations are still in `context`.
    fn end(&mut self, name: Name<'_>, context: &dyn Context) -> Result<(), Refused>;

    /// Begins an element, if that needs no URI in `name` and is certain to pass. If the tag
    /// `is_bare` of attributes, the sink may [open](Self::open) the element too. If `only_text`
    /// then gives all of the content, which does not begin with white space, the sink may end it.
    #[cfg(feature = "fast")]
    fn quick_start<'t>(
        &mut self,
        _name: Name<'_>,
        _is_bare: bool,
        _only_text: impl FnOnce() -> Option<&'t [u8]>,
        _: &dyn Context,
    ) -> Option<Started> {
        None
    }

    /// Takes an attribute that has no prefix, if that is certain to pass. Tells whether it did.
    #[cfg(feature = "fast")]
    fn quick_attribute(&mut self, _name: &[u8], _value: &[u8], _: &dyn Context) -> bool {
        false
    }

    /// Takes text that is all white space, if that is certain to pass. Tells whether it did.
    #[cfg(feature = "fast")]
    fn quick_space(&mut self, _text: &[u8]) -> bool {
        false
    }

    /// Ends the innermost element, if that needs no name and is certain to pass. Tells whether it did.
    #[cfg(feature = "fast")]
    fn quick_end(&mut self) -> bool {
        false
    }

    /// Called after each refusal with its place and the open elements' names as written, outermost
    /// first, the refused tag's among them. On `true` decoding goes on as if the event had passed.
    fn recover<'p>(&mut self, at: Position, path: impl Iterator<Item = &'p [u8]> + Clone) -> bool;
}

/// The receiver of a ranked tree's symbols, in preorder.
pub(crate) trait RankedSink {
    /// The number and the arity of the symbol `name`, if the alphabet has it.
    fn look_up(&mut self, name: &[u8]) -> Result<(u32, u32), Refused>;

    /// The next node has the symbol with this number.
    fn symbol(&mut self, symbol: u32) -> Result<(), Refused>;
}
