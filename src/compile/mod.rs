//! From a schema to an image, in the cheapest form that fits.
//!
//! A reader leaves a schema as expressions, which are easy to build and slow to run. The compiler
//! turns them into tables in which each event takes one look-up. Take this DTD, with `list` as its
//! root:
//!
//! ```text
//! <!ELEMENT list (item+ | (head, lost))>  <!ELEMENT item EMPTY>  <!ELEMENT head EMPTY>
//! ```
//!
//! 1. **Trim.** `lost` is not declared, so no `head` can be followed by a valid end. That
//!    alternative is removed, which leaves `item+`. This is why `<list><head/>` is rejected at
//!    `head`, and not later.
//! 2. **Encode.** Glushkov's construction makes a word automaton of each content model. An edge
//!    reads a child's name, and gives the child's type and the state for the next sibling:
//!
//! ```text
//! s0 --item--> (type item, s1)      the content of `list` starts in s0
//! s1 --item--> (type item, s1)      it may end in s1
//! ```
//!
//! 3. **Minimize.** States that accept the same siblings are merged, across all content models.
//! 4. **Determinize top-down.** If two edges of a state have the same name, the compiler tries to
//!    merge them. If it cannot, the engine must run sets of states, and [`Compiled::obstacle`] says
//!    why. Here no edges compete.
//! 5. **Lower.** Names become numbers, the edges of each state a row, guards and counters small
//!    programs, and datatypes records. The header lists the features that these need.
//!
//! Steps 1 to 4 are constructions in `automata::hedge`. This module runs them, and does step 5:
//!
//! | module | writes |
//! |---|---|
//! | `hedge` | states, element types and edges, for XML |
//! | `ranked` | the tables for ranked trees, which have steps of their own |
//! | `items` | the tables for JSON and CBOR, likewise |
//! | `rows` | the edges, so that rows share their tails |
//! | `programs` | guards and effects on registers |
//! | `names` | the strings, and the hash table of names |
//! | `notes` | entities, defaults, rules and identity constraints |
//! | `difference` | one image for two schemas |
//! | `monitors` | temporal rules, and their propositions |
//! | `key_bounds` | nothing: it counts the keys that a document can have |
//!
//! `docs/internals/image.md` has the bytes. Nothing that is written may depend on the order of a
//! hash table, since a schema must give the same image on every machine.

mod difference;
mod error;
mod hedge;
mod items;
mod key_bounds;
mod monitors;
mod names;
mod notes;
mod programs;
mod ranked;
mod rows;
mod value_index;

use alloc::{string::String, vec::Vec};

use crate::{
    automata::Budget,
    image::{Flag, Header, Image, Sections},
    schema::{Body, Schema},
};
pub use difference::compile_difference;
pub use error::{CompileError, CompileErrorKind};
pub use key_bounds::KeyBounds;

/// How to compile a schema.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompileOptions {
    /// Whether the image accepts the well-formed documents that the schema rejects.
    pub complement: bool,
    /// Whether the image checks IDs and keys. True by default.
    pub identity: bool,
    /// Bounds the work. The search for a cheaper form gets a small part of it.
    pub budget: Budget,
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self { complement: false, identity: true, budget: Budget::DEFAULT }
    }
}

/// An image in memory.
#[derive(Clone, Debug)]
pub struct Compiled {
    bytes: Vec<u8>,
    obstacle: Option<String>,
}

impl Compiled {
    /// The image, to validate with.
    #[must_use]
    pub fn image(&self) -> Image<'_> {
        Image::assume_checked(&self.bytes)
    }

    /// The image's bytes, to store. The same schema gives the same bytes on every machine.
    #[must_use]
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// What stood in the way of the deterministic form, if anything did.
    #[must_use]
    pub fn obstacle(&self) -> Option<&str> {
        self.obstacle.as_deref()
    }
}

/// An image that is yet to be put together.
struct Draft {
    header: Header,
    sections: Sections,
    obstacle: Option<String>,
}

impl Draft {
    /// Leaves the complement to the engine, which runs the automaton and negates its verdict.
    fn complemented(mut self) -> Self {
        self.header.set(Flag::Complement, true);
        self.header.greatest_depth = None;
        self
    }
}

/// Compiles `schema` to an image.
///
/// # Errors
/// If the schema is past the budget, or past a limit of the image format.
pub fn compile(schema: &Schema, options: &CompileOptions) -> Result<Compiled, CompileError> {
    compile_body(&schema.body, options)
}

fn lower(body: &Body, options: &CompileOptions) -> Result<Draft, CompileError> {
    Ok(match body {
        Body::Monitored(schema) => monitors::lower(schema, options)?,
        Body::Ranked(automaton) => ranked::lower(automaton, options)?,
        Body::Parity(_) => return Err(CompileError::infinite()),
        Body::Xml(grammar) if options.complement => hedge::lower(grammar, options)?.complemented(),
        Body::Xml(grammar) => hedge::lower(grammar, options)?,
        Body::Items(schema) if options.complement => items::lower(schema, options)?.complemented(),
        Body::Items(schema) => items::lower(schema, options)?,
    })
}

fn compile_body(body: &Body, options: &CompileOptions) -> Result<Compiled, CompileError> {
    let draft = lower(body, options)?;
    let bytes = draft
        .header
        .write(&draft.sections)
        .ok_or_else(|| CompileError::limit("the image would be longer than 4 GiB"))?;
    Ok(Compiled { bytes, obstacle: draft.obstacle })
}

/// `number` in 16 bits, if it is below `bound`.
fn fit(number: usize, bound: usize, what: &str) -> Result<u16, CompileError> {
    u16::try_from(number)
        .ok()
        .filter(|_| number < bound)
        .ok_or_else(|| CompileError::too_many(what, bound))
}
