//! Running an image over events, in memory that the caller owns.
//!
//! A validator that builds a tree needs memory for the whole document. This one keeps only a stack
//! with one *frame* for each open node. A frame says where the schema's automaton stands among that
//! node's children. The tables of the automaton are in the [image](crate::image), which is never
//! written.
//!
//! # A worked case
//!
//! ```text
//! <!ELEMENT list (item+)>   <!ELEMENT item EMPTY>   <!ATTLIST item id CDATA #REQUIRED>
//! ```
//!
//! compiles to two *elements*, which have the edges for attributes, and five *states*, which have
//! the edges for children. An edge for a child names the child's element and the state that follows
//! it.
//!
//! | | edges | may end |
//! |---|---|---|
//! | state 0, the document | `list`: element 0, then state 1 | no |
//! | state 1 | | yes |
//! | element 0, whose content is state 2 | | yes |
//! | state 2 | `item`: element 1, then state 3 | no |
//! | state 3 | `item`: element 1, then state 3 | yes |
//! | element 1, whose content is state 4 | `id`: bit 0 must be clear, and is set | if bit 0 is set |
//! | state 4 | | yes |
//!
//! The bit is in a *register* of the open element. With states alone, *n* attributes in any order
//! would take 2^*n* of them. A state or an element together with its registers is a *thread*, and
//! here each frame has just one. The document `<list><item id="a"/></list>` runs as follows:
//!
//! ```text
//! event              frames, outermost first
//!                    [state 0]
//! start list         [state 1] [element 0]
//! end of attributes  [state 1] [state 2]
//! start item         [state 1] [state 3] [element 1, bits 0]
//! attribute id       [state 1] [state 3] [element 1, bits 1]
//! end of attributes  [state 1] [state 3] [state 4]
//! end item           [state 1] [state 3]
//! end list           [state 1]
//! ```
//!
//! A start tag moves the parent on at once, so an end tag has only to test and pop. Without `id`,
//! the end of the attributes would be refused. The compiler has removed every state from which no
//! valid end can be reached, so the first event that has no edge is also the first that dooms the
//! document. (`docs/architecture.md` lists the exceptions, such as values.)
//!
//! A frame takes 12 bytes here, and an event takes one search among the edges of one row.
//!
//! # The parts
//!
//! | module | runs |
//! |---|---|
//! | [`hedge`] | schemas for XML, as above. Read it next: it shows frames with several threads |
//! | `identity` | IDs and keys, which no tree automaton can check. It observes the events that `hedge` has passed |
//! | `index` | a set of byte strings in the caller's memory, for IDs, keys and `uniqueItems` |
//! | `items` | JSON Schema and CDDL, whose choices and negations need an automaton of another kind |
//! | `ranked` | automata on ranked trees, which have no attributes and no end tags |
//!
//! Text is checked against its datatype by [`crate::value`]. When an automaton refuses an event, it
//! leaves its frames as they were, so that it can be asked what it expected instead.

mod fault;
pub(crate) mod hedge;
#[cfg(feature = "identity")]
mod identity;
#[cfg(any(feature = "identity", feature = "unique"))]
#[cfg_attr(not(feature = "identity"), allow(dead_code, reason = "keys use more of it"))]
mod index;
#[cfg(feature = "items")]
pub(crate) mod items;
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
