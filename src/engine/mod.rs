//! Running an image over events, in memory that the caller owns.
//!
//! [`hedge`] runs XML schemas and [`ranked`] runs tree automata. Both leave their state as it was
//! when they refuse an event, so that they can be asked what they expected instead.

mod fault;
pub(crate) mod hedge;
#[cfg(feature = "identity")]
mod identity;
#[cfg(feature = "ranked")]
pub(crate) mod ranked;

pub use fault::Violation;
pub(crate) use fault::{Allowed, Fault, Found};

use crate::{
    image::{Image, hedge::VALUES},
    value::Values,
};

/// The datatypes of an image for XML.
#[inline(always)]
fn values<'i>(image: &Image<'i>) -> Values<'i> {
    Values::new(image.section(VALUES))
}
