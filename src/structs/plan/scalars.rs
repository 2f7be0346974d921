//! How a scalar is read and stored, and which kinds of item a shape admits.
//!
//! An integer in `1..=65535` is read as `UNSIGNED` and stored in 16 bits.

use alloc::{
    format,
    string::{String, ToString},
    vec,
    vec::Vec,
};

use super::{
    Integer, Value,
    paths::{Effect, Paths, State},
};
use crate::{
    fill::table::{flag, kind},
    item::{self, Kind},
    shape::{Encoding, Form, LONGEST_NUMBER, Model, Scalar, ShapeId, Shapes, Space, TimeForm},
    structs::StructOptions,
};

/// The bytes of a text without a bound, where values go to a callback.
const TYPED_LENGTH: u32 = 256;

/// The filter that admits every kind.
pub(super) const ANY_KIND: u16 = u16::MAX;

/// A scalar under the options.
pub(super) struct Leaf<'s> {
    pub scalar: &'s Scalar,
    /// As in its member of the table.
    pub kind: u8,
    pub flags: u8,
    /// The bytes of a text or a byte string, if there is a bound.
    pub length: Option<u32>,
}

impl<'s> Leaf<'s> {
    pub(super) fn new(
        scalar: &'s Scalar,
        model: Model,
        options: &StructOptions,
        paths: &mut Paths,
        state: &State,
    ) -> Self {
        let is_text = !matches!(scalar, Scalar::Null | Scalar::Bool | Scalar::Bytes { .. })
            && paths.apply(state, |effect| (effect == Effect::Text).then_some(())).is_some();
        let kind = if is_text { kind::TEXT } else { kind_of(scalar) };
        let flags = match scalar {
            Scalar::Text { space, .. } | Scalar::Enum { space, .. } => match space {
                Space::Preserve => 0,
                Space::Replace => flag::REPLACE,
                Space::Collapse => flag::COLLAPSE,
            },
            _ if model == Model::Items => 0,
            _ => flag::COLLAPSE,
        };
        let mut leaf = Self { scalar, kind, flags, length: None };
        if leaf.has_length() {
            let length = |effect| if let Effect::Length(len) = effect { Some(len) } else { None };
            leaf.length = paths.apply(state, length).or_else(|| length_of(scalar, options));
        }
        leaf
    }

    pub(super) fn has_length(&self) -> bool {
        matches!(self.kind, kind::TEXT | kind::BYTES | kind::BASE64 | kind::HEX)
    }

    /// Whether it has one possible value, and so need not be stored.
    pub(super) fn is_constant(&self) -> bool {
        self.kind != kind::TEXT
            && match self.scalar {
                Scalar::Null => true,
                Scalar::Integer { min, max, .. } => min.is_some() && min == max,
                Scalar::Enum { values, .. } => values.len() < 2,
                _ => false,
            }
    }

    /// Its type. An enumeration needs a definition, which this does not make.
    pub(super) fn value(&self) -> Value {
        let length = self.length.unwrap_or(0);
        match self.scalar {
            _ if self.kind == kind::TEXT => Value::Text(length),
            Scalar::Null | Scalar::Enum { .. } => Value::Unit,
            Scalar::Bool => Value::Bool,
            Scalar::Integer { min, max, .. } => Value::Integer(narrowest(*min, *max)),
            Scalar::Float { is_single: true } => Value::Single,
            Scalar::Float { is_single: false } => Value::Double,
            Scalar::Time(_) => Value::Time,
            Scalar::Text { .. } => Value::Text(length),
            Scalar::Bytes { .. } => Value::Bytes(length.max(1)),
        }
    }

    /// Whether `default` is one of its values. JSON Schema and CDDL do not demand that.
    pub(super) fn admits(&self, default: &str) -> bool {
        let starts_with_digit = default.trim_start_matches('-').starts_with(char::is_numeric);
        match self.scalar {
            Scalar::Null => false,
            Scalar::Bool => matches!(default, "true" | "false"),
            Scalar::Integer { min, max, .. } => default.parse::<i128>().is_ok_and(|value| {
                (min.unwrap_or(i64::MIN.into())..=max.unwrap_or(u64::MAX.into())).contains(&value)
            }),
            Scalar::Float { .. } => default.parse::<f64>().is_ok(),
            Scalar::Time(_) => starts_with_digit,
            Scalar::Enum { values, .. } => values.iter().any(|(value, _)| value == default),
            Scalar::Text { .. } | Scalar::Bytes { .. } => true,
        }
    }

    /// The bytes that `default` takes in its field, if that has a length.
    pub(super) fn length_of(&self, default: &str) -> usize {
        let digits = || default.bytes().filter(|&it| it > b' ' && it != b'=').count();
        match self.kind {
            kind::TEXT if self.flags == flag::COLLAPSE => {
                default.split_ascii_whitespace().collect::<Vec<_>>().join(" ").len()
            }
            kind::TEXT => default.len(),
            kind::BYTES | kind::HEX => digits() / 2,
            kind::BASE64 => digits() * 3 / 4,
            _ => 0,
        }
    }
}

fn kind_of(scalar: &Scalar) -> u8 {
    match scalar {
        Scalar::Null => kind::NULL,
        Scalar::Bool => kind::BOOL,
        Scalar::Integer { min, max, .. } if narrowest(*min, *max).is_signed => kind::SIGNED,
        Scalar::Integer { .. } => kind::UNSIGNED,
        Scalar::Float { is_single: true } => kind::SINGLE,
        Scalar::Float { is_single: false } => kind::DOUBLE,
        Scalar::Time(_) => kind::TIME,
        Scalar::Enum { .. } => kind::ENUM,
        Scalar::Text { .. } => kind::TEXT,
        Scalar::Bytes { encoding: Encoding::Raw, .. } => kind::BYTES,
        Scalar::Bytes { encoding: Encoding::Base64, .. } => kind::BASE64,
        Scalar::Bytes { encoding: Encoding::Hex, .. } => kind::HEX,
    }
}

/// The bound of `scalar` as text or bytes, if no path gives one.
fn length_of(scalar: &Scalar, options: &StructOptions) -> Option<u32> {
    let clamp = |len: u64| u32::try_from(len).unwrap_or(u32::MAX);
    match scalar {
        Scalar::Text { max_bytes, .. } | Scalar::Bytes { max_bytes, .. } => {
            max_bytes.map(clamp).or(options.max_length).or(options.typed.then_some(TYPED_LENGTH))
        }
        Scalar::Enum { values, .. } => {
            Some(values.iter().map(|(value, _)| clamp(value.len() as u64)).max().unwrap_or(0))
        }
        _ => options.max_length.or(Some(clamp(LONGEST_NUMBER))),
    }
}

/// The narrowest type for this range, or else one of 64 bits.
fn narrowest(min: Option<i128>, max: Option<i128>) -> Integer {
    let is_signed = min.is_none_or(|min| min < 0);
    let fits = |bits: &u8| {
        let end = 1i128 << (bits - u8::from(is_signed));
        min.is_some_and(|min| min >= -end) && max.is_some_and(|max| max < end)
    };
    Integer { is_signed, bits: [8, 16, 32].into_iter().find(fits).unwrap_or(64) }
}

/// The argument of a time's member: the first part that is written, and the last.
pub(super) fn time_parts(form: TimeForm) -> u16 {
    u16::from_le_bytes(match form {
        TimeForm::DateTime => [0, 5],
        TimeForm::Date => [0, 2],
        TimeForm::Time => [3, 5],
        TimeForm::YearMonth => [0, 1],
        TimeForm::Year => [0, 0],
        TimeForm::MonthDay => [1, 2],
        TimeForm::Month => [1, 1],
        TimeForm::Day => [2, 2],
    })
}

/// A bit for each kind that an item of this shape may have.
pub(super) fn kinds(shapes: &Shapes, shape: ShapeId) -> u16 {
    let of_form = |form: &Form| {
        let kinds: &[Kind] = match form {
            Form::Scalar(Scalar::Null) => &[Kind::Null],
            Form::Scalar(Scalar::Bool) => &[Kind::False, Kind::True],
            Form::Scalar(Scalar::Integer { .. } | Scalar::Float { .. }) => {
                &[Kind::Number, Kind::Integer, Kind::Float]
            }
            Form::Scalar(Scalar::Bytes { encoding: Encoding::Raw, .. }) => &[Kind::Bytes],
            Form::Scalar(_) | Form::Words { .. } => &[Kind::Text],
            Form::Record(_) => &[Kind::Map],
            Form::Array(_) => &[Kind::Array],
            Form::Tag(..) => &[Kind::Tag],
            Form::OneOf(_) | Form::Obstacle(_) => return ANY_KIND,
        };
        kinds.iter().fold(0, |bits, &kind| bits | 1 << kind as u8)
    };
    match &shapes[shape].form {
        Form::OneOf(parts) => {
            parts.iter().fold(0, |bits, &part| bits | of_form(&shapes[part].form))
        }
        form => of_form(form),
    }
}

/// The keys that match the one value of a shape, if it has only one.
pub(super) fn constant_keys(form: &Form) -> Option<Vec<Vec<u8>>> {
    match form {
        Form::Scalar(Scalar::Null) => Some(vec![key(Kind::Null, &[])]),
        Form::Scalar(Scalar::Integer { min: Some(value), max, .. }) if *max == Some(*value) => {
            Some(vec![integer_key(*value), key(Kind::Number, value.to_string().as_bytes())])
        }
        Form::Scalar(Scalar::Enum { values, .. }) if values.len() == 1 => {
            Some(vec![key(Kind::Text, values[0].0.as_bytes())])
        }
        _ => None,
    }
}

/// A key of a map, as the table spells it.
pub(super) fn key(kind: Kind, content: &[u8]) -> Vec<u8> {
    [&[kind as u8], content].concat()
}

pub(super) fn integer_key(value: i128) -> Vec<u8> {
    let argument = if value < 0 { -1 - value } else { value };
    key(Kind::Integer, &item::integer(value < 0, argument as u64))
}

/// A name for an item or a variant that has nothing but its shape.
pub(super) fn description(shapes: &Shapes, shape: ShapeId) -> String {
    let is_bytes = |id: ShapeId| matches!(shapes[id].form, Form::Scalar(Scalar::Bytes { .. }));
    let word = match &shapes[shape].form {
        _ if !shapes[shape].name.is_empty() => &shapes[shape].name,
        Form::Scalar(Scalar::Enum { values, .. }) => match &values[..] {
            [(value, _)] if !value.is_empty() => value,
            _ => "keyword",
        },
        Form::Scalar(Scalar::Null) => "null",
        Form::Scalar(Scalar::Bool) => "boolean",
        Form::Scalar(Scalar::Integer { .. }) => "integer",
        Form::Scalar(Scalar::Float { .. }) => "number",
        Form::Scalar(Scalar::Time(_)) => "time",
        Form::Scalar(Scalar::Text { .. }) => "text",
        Form::Scalar(Scalar::Bytes { .. }) => "bytes",
        Form::Record(_) => "object",
        Form::Array(_) | Form::Words { .. } => "array",
        Form::Tag(2, content) if is_bytes(*content) => "biguint",
        Form::Tag(3, content) if is_bytes(*content) => "bignint",
        Form::Tag(number, _) => return format!("tag_{number}"),
        Form::OneOf(_) | Form::Obstacle(_) => "item",
    };
    word.into()
}
