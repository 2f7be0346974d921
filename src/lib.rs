//! Validates streamed XML, JSON, CBOR and trees with no heap, and rejects at the earliest point.
//!
//! A schema (XML Schema, DTD, RELAX NG, JSON Schema, CDDL, a tree automaton or rules) is compiled to
//! a read-only [`Image`]. A [`Validator`] runs that over a document's bytes, in any chunks and in
//! memory that the caller owns, and stops as soon as no ending could make the document valid.
//!
//! ```
//! use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
//! use treegate::{CompileOptions, Format, Image, Validator};
//!
//! // On a workstation or in a build script, with the feature `alloc`.
//! let dtd = "<!ELEMENT menu (title, item+)> <!ELEMENT title (#PCDATA)> <!ELEMENT item EMPTY>";
//! let file = Resource::new("menu.dtd", dtd);
//! let schema = Schema::read(&file, &mut NoFiles, &ReadOptions::default())?;
//! let bytes = treegate::compile(&schema, &CompileOptions::default())?.into_bytes();
//!
//! // On the device, with `core` alone.
//! let mut memory = [0; 1024];
//! let mut validator = Validator::new(Image::open(&bytes)?, Format::Xml, &mut memory)?;
//! validator.feed(b"<menu><title>Pumps</ti")?;
//! validator.feed(b"tle><item/></menu>")?;
//! validator.finish()?;
//!
//! validator.reset();
//! assert!(validator.feed(b"<menu><item/>").is_err());
//! let report = validator.report().expect("a report follows each failure");
//! assert_eq!(report.position().column, 7);
//! assert_eq!(report.expectation().to_string(), "expected `title`");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A host with its own parser gives [events](Validator::start) in the place of bytes. One without
//! gets the events that passed from a [`Listener`].
//!
//! # Features
//!
//! The crate is always `no_std`. With no features it has the engine for deterministic XML schemas.
//! `json` and `cbor` replace that engine, unless `xml` or `elements` is on too.
//!
//! | feature | adds |
//! |---|---|
//! | `xml`, `json`, `cbor`, `terms`, `binary` | a decoder, with its engine |
//! | `sequences`, `monitors` | `Sequence`, for many messages in one stream, and `Monitor`, for rules on their order |
//! | `structs` | the module `fill`, which reads a document's values into a struct |
//! | `full` | everything that needs no heap; `docs/firmware.md` lists its parts |
//! | `alloc` | the compiler and the modules `schema`, `structs`, `automata` and `questions` |
//! | `fast` | speed, for more flash, stack and RAM; `alloc` implies it |
//! | `std` | the module `files`, and the choice of vector instructions at run time |
//! | `capi` | the C API, which `include/treegate.h` declares |
//! | `cli` | the command, by default |

#![no_std]
// A partial build leaves out callers, and the linker then drops what only they used. Gating each
// helper too would bury the code in conditions. With `full`, nothing may be dead.
#![cfg_attr(not(feature = "full"), allow(dead_code))]

#[cfg(any(feature = "alloc", test))]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod bytes;
mod chars;
mod engine;
mod event;
mod image;
#[cfg(feature = "items")]
mod item;
mod message;
mod stream;
mod validator;
mod value;

#[cfg(feature = "alloc")]
pub mod automata;
#[cfg(feature = "alloc")]
mod charset;
#[cfg(feature = "alloc")]
mod compile;
#[cfg(feature = "alloc")]
mod constraint;
#[cfg(feature = "alloc")]
mod datatype;
#[cfg(feature = "capi")]
mod ffi;
#[cfg(feature = "std")]
pub mod files;
#[cfg(feature = "structs")]
pub mod fill;
#[cfg(feature = "alloc")]
mod grammar;
#[cfg(feature = "alloc")]
mod notation;
#[cfg(feature = "alloc")]
pub mod questions;
#[cfg(feature = "alloc")]
pub mod schema;
#[cfg(feature = "alloc")]
mod shape;
#[cfg(feature = "alloc")]
pub mod structs;
#[cfg(feature = "alloc")]
mod uri;

#[cfg(feature = "alloc")]
#[doc(hidden)] // For the command.
pub use compile::KeyBounds;
#[cfg(feature = "alloc")]
pub use compile::{
    CompileError, CompileErrorKind, CompileOptions, Compiled, compile, compile_difference,
};
pub use engine::Violation;
pub use event::{Limit, Position};
pub use image::{Feature, Form, Image, ImageError};
#[cfg(feature = "binary")]
pub use stream::binary::{BINARY_MAGIC, write_binary};
#[cfg(feature = "sequences")]
pub use stream::framing::Framing;
#[cfg(feature = "items")]
pub use validator::Item;
#[cfg(feature = "sequences")]
pub use validator::Sequence;
pub use validator::{
    Expected, Format, Listener, Memory, Name, Options, OwnedValidator, Report, SetupError, Stop,
    Validator,
};
#[cfg(feature = "monitors")]
pub use validator::{Monitor, RestoreError, Rule, RuleState};

#[cfg(all(doctest, feature = "std"))]
#[doc = include_str!("../README.md")]
struct Readme;
