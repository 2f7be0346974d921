//! From a schema to the types that hold its values, in C and in Rust.
//!
//! This is `treegate compile --struct` for a build script. The program then reads documents into
//! those types with a [`Filler`](crate::fill::Filler). `docs/structs.md` has the rest.
//!
//! ```
//! use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
//! use treegate::structs::{StructOptions, Structs};
//!
//! let mut options = ReadOptions::default();
//! options.shapes = true;
//! let file = Resource::new("probe.cddl", "probe = {periodMs: 10..60000}");
//! let schema = Schema::read(&file, &mut NoFiles, &options)?;
//! let compiled = treegate::compile(&schema, &Default::default())?;
//!
//! let structs = Structs::new(&schema, &compiled.image(), &StructOptions::default())?;
//! assert!(structs.to_rust("probe").contains("pub period_ms: u16,"));
//! assert!(structs.to_c("probe").contains("uint16_t period_ms;"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod emit;
mod error;
mod options;
mod plan;

use alloc::string::{String, ToString};

use crate::{
    fill::table::has,
    image::{Flag, Image},
    schema::Schema,
};
#[doc(hidden)] // For the command.
pub use emit::{byte_rows, fingerprint, wrap};
pub use error::{StructError, StructErrorKind};
pub use options::StructOptions;
use plan::Plan;

/// The types for the values of one schema, with the table by which the library fills them.
#[derive(Clone, Debug)]
pub struct Structs {
    plan: Plan,
}

impl Structs {
    /// Lays out the values of `schema`, which was read with
    /// [`ReadOptions::shapes`](crate::schema::ReadOptions::shapes). The result works only with
    /// `image`, which must have been compiled from it.
    ///
    /// # Errors
    /// If a part that is to be kept has no layout, an option does not suit the schema, or the
    /// budget runs out. Ranked trees and complements have no layout at all.
    pub fn new(
        schema: &Schema,
        image: &Image<'_>,
        options: &StructOptions,
    ) -> Result<Self, StructError> {
        if image.is_ranked() {
            return Err(StructError::unsupported("structs are not implemented for ranked trees"));
        }
        if image.has(Flag::Complement) {
            let message = "a complement has no structs, since the schema rejects its documents";
            return Err(StructError::unsupported(message));
        }
        let shapes = schema.shapes().ok_or_else(|| {
            let message = "there are no types to make structs from: the schema has only rules, \
                           or was read without `ReadOptions::shapes`";
            StructError::wrong_option(message.into())
        })?;
        Ok(Self { plan: plan::make(&shapes.normalized(options.budget)?, image, options)? })
    }

    /// A header for C99 and C++17, with the document's struct `name` and with `name_layout`. Every
    /// other identifier begins with `name` too. The image is not in it.
    #[must_use]
    pub fn to_c(&self, name: &str) -> String {
        emit::Header::new(&self.plan, name).to_string()
    }

    /// Items of Rust, for a module of their own or for `include!`. The document's type is `name` in
    /// camel case, and implements [`Layout`](crate::fill::Layout). The image is not among them.
    #[must_use]
    pub fn to_rust(&self, name: &str) -> String {
        emit::Module::new(&self.plan, name).to_string()
    }

    /// The Cargo features that a build needs to fill these types, beside those of the image.
    pub fn features(&self) -> impl Iterator<Item = &'static str> + use<> {
        let has_floats = self.plan.header.flags & has::FLOATS != 0;
        ["structs"].into_iter().chain(has_floats.then_some("floats"))
    }
}
