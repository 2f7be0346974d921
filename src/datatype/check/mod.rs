//! Checks on the scalars of JSON and CBOR, each as a record that [`crate::value::check`] runs.

mod number;
#[cfg(test)]
mod number_tests;
mod numeric;
mod text;

use alloc::sync::Arc;

use crate::image::Needs;
pub(crate) use number::{Number, NumberError};
pub(crate) use numeric::Interval;
pub(crate) use text::{Content, Format, Formula, TextChecks};

/// A test of a scalar's content, compiled. Its record refers to nothing outside itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Check {
    /// Its bytes in an image.
    pub record: Arc<[u8]>,
    /// The bytes of working memory that it needs for content that comes in pieces.
    pub scratch: usize,
    /// The features that it needs.
    pub needs: Needs,
}
