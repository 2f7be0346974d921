//! A layout before it is spelt in a language. Its names and comments are the schema's own text.

use alloc::{string::String, vec::Vec};

use crate::fill::table::{Header, MemberRecord, Op};

/// The types of one schema, and the table that fills them.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// Each comes after those that it holds. The last is the document's, and is a struct. Where
    /// values go to a callback, that has no fields, and the others are enumerations and constants.
    pub types: Vec<Type>,
    pub steps: Vec<Step>,
    pub header: Header,
    pub members: Vec<MemberRecord>,
    pub strings: Vec<u8>,
    /// The names that callbacks get, each at the index of its number. They all differ.
    pub names: Vec<String>,
    /// What `skip_obstacles` has left out: each path, and why.
    pub omitted: Vec<(String, String)>,
}

/// An index into [`Plan::types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TypeId(pub u32);

/// A type that gets a definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Type {
    /// The schema's name for it, or else that of the first member which has it.
    pub name: String,
    /// The names of the members around that one, innermost first, to tell equal names apart.
    pub context: Vec<String>,
    pub doc: String,
    pub definition: Definition,
}

/// What a type is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    /// It may have no fields.
    Struct(Vec<Field>),
    /// A tagged union, of at least one variant. None of them is optional.
    Union(Vec<Field>),
    /// Each value with its documentation. Their numbers count from 0.
    Enum(Vec<(String, String)>),
    /// Names for some values of an integer type.
    Constants(Integer, Vec<(String, i128)>),
}

impl Definition {
    /// The fields of a struct, or the variants of a union.
    pub(crate) fn fields(&self) -> &[Field] {
        if let Self::Struct(fields) | Self::Union(fields) = self { fields } else { &[] }
    }
}

/// A field of a struct, or a variant of a union.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Field {
    /// It is not empty, and another field may have the same.
    pub name: String,
    /// Whether it is an attribute, which can tell it from an element of that name.
    pub is_attribute: bool,
    pub doc: String,
    /// Its default, for a comment.
    pub default: Option<String>,
    pub value: Value,
    pub is_optional: bool,
    pub count: Count,
}

/// How many values a field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Count {
    One,
    /// At most so many: at least 1, and below 2²⁴. They are neither `Bytes`, which get a struct around
    /// them, nor `Unit`s.
    List(u32),
    /// One at a time, each for a callback that gets this number for its name. The same holds of them.
    Each(u16),
}

/// The type of one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    /// There is nothing to store. The field is optional or a variant, and its step is a `Mark`.
    Unit,
    Bool,
    Integer(Integer),
    Single,
    Double,
    Time,
    /// At most so many bytes, without a terminator.
    Text(u32),
    /// At most so many bytes, and at least 1.
    Bytes(u32),
    Defined(TypeId),
}

/// An integer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Integer {
    pub is_signed: bool,
    /// 8, 16, 32 or 64.
    pub bits: u8,
}

/// An [`Op`] on one field. The last step of a scalar leads to its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub op: Op,
    /// The struct or the union that has the field.
    pub owner: TypeId,
    pub field: u16,
    /// Whether it is the last step of its member.
    pub is_last: bool,
}
