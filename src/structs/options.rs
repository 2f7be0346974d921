//! The user's choices for a layout.

use alloc::{string::String, vec::Vec};

use crate::automata::Budget;

/// Which values to keep, and how much room to give those that the schema does not bound.
///
/// A *path* is names with `/` between them, such as `/gpx/trk/name`. An attribute is `@lat`, an
/// element's text is `text()`, and a wildcard of the schema is `*`. In a key, `/` is `~1` and `~` is
/// `~0`. The items of an array are no step, unless they are named and the array is no plain list.
/// `/` alone is a document of JSON or CBOR. A path that does not begin with `/` matches at any depth,
/// so `trkpt` is every such element. A path that matches nothing is an error.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StructOptions {
    /// Whether there is no struct, and each value goes to a callback with the number of its name.
    /// Recursion and lists without a bound are then no obstacle.
    pub typed: bool,
    /// The bytes of a text or a byte string that the schema does not bound.
    pub max_length: Option<u32>,
    /// The items of a list that the schema does not bound.
    pub max_items: Option<u32>,
    /// The bytes for single paths, in the place of any other bound. The last that matches counts.
    pub lengths: Vec<(String, u32)>,
    /// The items for single paths, likewise.
    pub items: Vec<(String, u32)>,
    /// If there are any, only these paths and what is below them are kept.
    pub keep: Vec<String>,
    /// These paths are validated, and not kept.
    pub skip: Vec<String>,
    /// The same goes for whatever has no layout: recursion, wildcards, mixed content.
    pub skip_obstacles: bool,
    /// The items of these lists pass through one struct, and a callback gets each.
    pub each: Vec<String>,
    /// These numbers, times and enumerations are kept as text.
    pub text: Vec<String>,
    /// What each stage of making the layout may spend.
    pub budget: Budget,
}
