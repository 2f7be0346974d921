//! What the values of a document look like, in terms that all schema languages share.
//!
//! A grammar or a formula says which documents are valid. A [`Shape`] says less, and says it for a
//! reader: which members there are, how often, of which type, and what people call them. It may
//! admit more than the schema does and never less, since only valid documents are read through it.
//!
//! ```text
//! <xs:element name="broker"> with <port default="1883"> and @tls      {"properties": {"port": ...
//!
//! broker   Record(Sequence[@tls: Bool, port: Integer 1..=65535 = "1883"])
//! ```
//!
//! Each reader in `schema/` makes shapes if [`ReadOptions::shapes`] asks for them, and `structs/`
//! lays them out.
//!
//! [`ReadOptions::shapes`]: crate::schema::ReadOptions::shapes

mod normalize;

use alloc::{string::String, vec::Vec};
use core::ops::Index;

/// The most characters of a number or a time that can be read.
pub(crate) const LONGEST_NUMBER: u64 = 60;

/// The shapes of one schema. They may refer to each other in cycles; particles may not.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shapes {
    pub model: Model,
    pub shapes: Vec<Shape>,
    /// A particle's parts come before it.
    pub particles: Vec<Particle>,
    /// What a document may be: each root element, or one member with [`Key::Position`].
    pub roots: Vec<Member>,
}

/// The data model of the documents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Model {
    /// XML with namespaces.
    #[default]
    Xml,
    /// XML whose names are matched as they are written.
    Dtd,
    /// JSON and CBOR.
    Items,
}

/// An index into [`Shapes::shapes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ShapeId(pub u32);

/// An index into [`Shapes::particles`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ParticleId(pub u32);

/// A type of the schema.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    /// As the schema spells it, without a prefix; empty if it has none.
    pub name: String,
    /// The schema's documentation. It is the user's text, and may hold anything.
    pub doc: String,
    pub form: Form,
}

/// What a value consists of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Scalar(Scalar),
    /// Scalars between spaces, as in an `xs:list`.
    Words {
        item: ShapeId,
        occurs: Occurs,
    },
    /// Members that are found by their keys: those of an element, or of a map.
    Record(ParticleId),
    /// Members that are found by their positions.
    Array(ParticleId),
    /// An item with this tag of CBOR.
    Tag(u64, ShapeId),
    /// Any of these. In normal form no two of them admit one kind of item, and XML has none.
    OneOf(Vec<ShapeId>),
    /// There is no layout for it. The text is a clause that says why: "it may be any value".
    Obstacle(String),
}

/// A value without parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    /// Nothing but its presence: `null`, or an element that is always empty.
    Null,
    Bool,
    /// An integer within any bounds that there are, and the names that some of its values have.
    Integer {
        min: Option<i128>,
        max: Option<i128>,
        constants: Vec<(String, i128)>,
    },
    /// Any other number. It is single if only the values of a 32-bit float count.
    Float {
        is_single: bool,
    },
    Time(TimeForm),
    /// One of these texts, once its white space is normalised. Each has its documentation.
    Enum {
        values: Vec<(String, String)>,
        space: Space,
    },
    /// The bound is in bytes of UTF-8, after normalisation.
    Text {
        max_bytes: Option<u64>,
        space: Space,
    },
    /// The bound is in bytes after decoding.
    Bytes {
        max_bytes: Option<u64>,
        encoding: Encoding,
    },
}

/// What is done with white space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Space {
    Preserve,
    /// Tabs and line ends become spaces.
    Replace,
    /// Then each run of spaces becomes one, and those at the ends are dropped.
    Collapse,
}

/// How bytes are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Encoding {
    /// As a byte string of CBOR.
    Raw,
    /// As text, in either alphabet of RFC 4648, with or without padding.
    Base64,
    Hex,
}

/// Which parts of a date and a time are written. Any of them may have a time zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TimeForm {
    DateTime,
    Date,
    Time,
    YearMonth,
    Year,
    MonthDay,
    Month,
    Day,
}

/// A regular expression over members. In a map, and among attributes, their order is free.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Particle {
    Member(Member),
    Sequence(Vec<ParticleId>),
    /// Each part, in any order or shuffled together.
    Interleave(Vec<ParticleId>),
    /// One of the parts. Any name is that of the group or the substitution group's head.
    Choice {
        name: String,
        parts: Vec<ParticleId>,
    },
    Repeat(ParticleId, Occurs),
}

/// How often something may come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Occurs {
    pub min: u64,
    pub max: Option<u64>,
}

/// One attribute, child, member or item.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Member {
    pub key: Key,
    /// What the schema calls it: the key, or in CDDL the name of an item or of a constant key.
    /// Empty if there is none.
    pub name: String,
    pub doc: String,
    pub shape: ShapeId,
    /// The value of an attribute or a member that is absent, or of an element or a [`Key::Text`]
    /// that is empty. Only scalars and words have one. It is spelt as XML would spell it: `true`,
    /// `1.5`, a text without quotes, and raw bytes in hex.
    pub default: Option<String>,
}

/// How a member is found in a document.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Key {
    /// Under a DTD the namespace is empty, and `local` is the name as written.
    Element {
        namespace: String,
        local: String,
    },
    Attribute {
        namespace: String,
        local: String,
    },
    /// The text of an element that also has attributes. Its record has no elements, unless its
    /// shape is an obstacle.
    Text,
    /// The attribute `xsi:nil`, a `Bool`. If it is true, there is no text.
    Nil,
    /// A key of a map.
    Name(String),
    Integer(i128),
    Bytes(Vec<u8>),
    /// The next item of an array.
    Position,
    /// Any further names or keys that the schema asks for by a wildcard. Its shape is an obstacle.
    Wildcard,
}

impl Shapes {
    /// Adds a shape without a name.
    pub(crate) fn add(&mut self, form: Form) -> ShapeId {
        self.shapes.push(Shape { name: String::new(), doc: String::new(), form });
        ShapeId(self.shapes.len() as u32 - 1)
    }

    /// Adds a particle.
    pub(crate) fn particle(&mut self, particle: Particle) -> ParticleId {
        self.particles.push(particle);
        ParticleId(self.particles.len() as u32 - 1)
    }
}

impl Scalar {
    /// The bytes that it holds on the heap, by estimate.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Integer { constants, .. } => constants.iter().map(|it| 48 + it.0.len()).sum(),
            Self::Enum { values, .. } => values.iter().map(|it| 48 + it.0.len() + it.1.len()).sum(),
            _ => 0,
        }
    }
}

impl Particle {
    /// The particles directly within it.
    pub(crate) fn parts(&self) -> &[ParticleId] {
        match self {
            Self::Member(_) => &[],
            Self::Sequence(parts) | Self::Interleave(parts) | Self::Choice { parts, .. } => parts,
            Self::Repeat(part, _) => core::slice::from_ref(part),
        }
    }
}

impl Occurs {
    pub(crate) const ONCE: Self = Self { min: 1, max: Some(1) };
    pub(crate) const OPTIONAL: Self = Self { min: 0, max: Some(1) };

    /// The bounds of either count.
    pub(crate) fn or(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.zip(other.max).map(|(a, b)| a.max(b)) }
    }

    /// The bounds of the sum.
    pub(crate) fn and(self, other: Self) -> Self {
        let max = self.max.zip(other.max).and_then(|(a, b)| a.checked_add(b));
        Self { min: self.min.saturating_add(other.min), max }
    }

    /// The bounds of the product.
    pub(crate) fn times(self, other: Self) -> Self {
        let max = match (self.max, other.max) {
            (Some(0), _) | (_, Some(0)) => Some(0),
            (a, b) => a.zip(b).and_then(|(a, b)| a.checked_mul(b)),
        };
        Self { min: self.min.saturating_mul(other.min), max }
    }
}

impl Index<ShapeId> for Shapes {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0 as usize]
    }
}

impl Index<ParticleId> for Shapes {
    type Output = Particle;

    fn index(&self, id: ParticleId) -> &Particle {
        &self.particles[id.0 as usize]
    }
}
