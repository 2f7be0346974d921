//! The traits that generated Rust types implement, so that they are filled without `unsafe`.

use core::any::Any;

use super::Time;

/// A value of a document, whole and normalised; or the start or end of one that has parts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// An element with attributes or children, a map, an array or a list begins.
    Start,
    /// It ends.
    End,
    /// `null`, or an element that is always empty.
    Null,
    /// `false` or `true`.
    Bool(bool),
    /// An integer from −2⁶⁴ to 2⁶⁴ − 1.
    Integer(i128),
    /// The float that is nearest to any other number.
    Float(f64),
    /// A date, a time or both.
    Time(Time),
    /// The number of an enumeration's value, from 0.
    Enum(u32),
    /// Text.
    Text(&'a str),
    /// Bytes, with any base64 or hex decoded.
    Bytes(&'a [u8]),
}

/// A type that holds values of a document. Only generated code needs to implement or call it.
///
/// A method that gives `None` has been offered something that does not fit.
#[expect(unused_variables, reason = "the names document the methods")]
pub trait Fill: Any {
    /// Forgets all values.
    fn clear(&mut self);

    /// A field of a struct, which becomes present; or a variant, which becomes the chosen one.
    fn field(&mut self, index: usize) -> Option<&mut dyn Fill> {
        None
    }

    /// A new item of a list, or else its last.
    fn item(&mut self, is_new: bool) -> Option<&mut dyn Fill> {
        None
    }

    /// Stores a scalar. Text and bytes are appended.
    fn put(&mut self, value: Value<'_>) -> Option<()> {
        None
    }
}

/// The generated type of a whole document.
pub trait Layout: Fill + Default {
    /// Which member each name stands for. It belongs to one image.
    const TABLE: &'static [u8];
    /// The memory that it takes to follow a document.
    type Work: AsMut<[u8]>;
    /// That memory, at first.
    const WORK: Self::Work;
}

/// Implements [`Fill`] for types that take one kind of [`Value`].
macro_rules! scalars {
    ($($types:ty),+: $pattern:pat => $converted:expr) => {$(
        impl Fill for $types {
            fn clear(&mut self) {
                *self = Self::default();
            }

            fn put(&mut self, value: Value<'_>) -> Option<()> {
                let $pattern = value else { return None };
                *self = $converted;
                Some(())
            }
        }
    )+};
}

scalars!((): Value::Null => ());
scalars!(bool: Value::Bool(truth) => truth);
scalars!(i8, i16, i32, i64, u8, u16, u32, u64: Value::Integer(it) => it.try_into().ok()?);
// It was rounded to 32 bits before it was widened, so this is exact.
scalars!(f32: Value::Float(float) => float as f32);
scalars!(f64: Value::Float(float) => float);
scalars!(Time: Value::Time(time) => time);

impl<const N: usize> Fill for heapless::String<N> {
    fn clear(&mut self) {
        Self::clear(self);
    }

    fn put(&mut self, value: Value<'_>) -> Option<()> {
        let Value::Text(text) = value else { return None };
        self.push_str(text).ok()
    }
}

impl<T: Fill + Default, const N: usize> Fill for heapless::Vec<T, N> {
    fn clear(&mut self) {
        Self::clear(self);
    }

    fn item(&mut self, is_new: bool) -> Option<&mut dyn Fill> {
        if is_new {
            self.push(T::default()).ok()?;
        }
        Some(self.last_mut()?)
    }

    fn put(&mut self, value: Value<'_>) -> Option<()> {
        let Value::Bytes(bytes) = value else { return None };
        let list = (self as &mut dyn Any).downcast_mut::<heapless::Vec<u8, N>>()?;
        list.extend_from_slice(bytes).ok()
    }
}
