//! Reads the values of a document into a struct, or hands them to a callback, in the validating
//! pass and with no heap.
//!
//! `treegate compile --struct`, or the module `structs` in a build script, writes the types for a
//! schema. The document's type implements [`Layout`], and a [`Filler`] of it is the validator's
//! [`Listener`](crate::Listener). `docs/structs.md` has a worked example.

// There is no generated parser. One machine follows the events that have passed through a table of
// members, and keeps a frame for each that is open. For `<port> +08883 </port>`:
//
//   start(port)   `xml` finds the member in its parent's row; the target takes its steps to a field
//   text          `scalar` collapses the text into the buffer, as `+08883`
//   end           `number` makes 8883 of that, and the target stores it if it fits
//
// The engine is not asked what type a value has, so it pays nothing for any of this.
//
//   table             the bytes of a layout
//   machine           the frames, and what a target must do
//   observer          takes the validator's events, for `xml` and `items`
//   scalar            text to values, with `number`, `float` and `time`
//   fields, filler    the targets for Rust; those for C are in `ffi/structs/`

mod fields;
mod filler;
#[cfg(feature = "floats")]
mod float;
#[cfg(feature = "items")]
mod items;
pub(crate) mod machine;
mod number;
mod observer;
mod scalar;
pub(crate) mod table;
mod time;
#[cfg(has_elements)]
mod xml;

pub use fields::{Fill, Layout, Value};
pub use filler::Filler;
/// The strings and lists in generated types are this crate's.
pub use heapless;
pub use time::Time;
