//! Schemas on disk: includes, catalogs, limits on what a document may read, and encodings.
//!
//! The readers in [`schema`](crate::schema) open no file, and ask a
//! [`Resolver`](crate::schema::Resolver) for each one that they need. [`FileResolver`] is the one
//! that the command uses. Nothing here, or anywhere, opens a network connection: [`Catalogs`] map
//! URLs to local files.
//!
//! Most programs need only [`Schema::from_path`]. In a build script:
//!
//! ```
//! use treegate::schema::{ReadOptions, Schema};
//!
//! let schema = Schema::from_path("examples/data/readings.xsd", &ReadOptions::default())?;
//! for file in schema.files() {
//!     println!("cargo::rerun-if-changed={file}");
//! }
//! let image = treegate::compile(&schema, &Default::default())?.into_bytes();
//! # assert_eq!(schema.files(), ["examples/data/readings.xsd"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod catalog;
mod catalogs;
mod confinement;
mod nearby;
mod path;
mod read;
mod resolver;

use std::{path::Path, vec::Vec};

#[doc(hidden)] // For the command.
pub use crate::charset::Transcoder;
use crate::schema::{Diagnostic, ReadOptions, Schema};
pub use catalogs::Catalogs;
pub use confinement::Confinement;
#[doc(hidden)] // For the command.
pub use path::location;
pub use resolver::FileResolver;

impl Schema {
    /// Reads the schema at `path` and the files that it includes, as [`read`](Self::read) does.
    /// URLs go through the catalogs of `XML_CATALOG_FILES`, or else through the system's.
    ///
    /// # Errors
    /// If a file cannot be read, or the schema is faulty or past a limit.
    pub fn from_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Diagnostic> {
        let catalogs = Catalogs::new(&[], options)?;
        let mut resolver = FileResolver::new(&catalogs);
        let schema = Self::read(&resolver.open(path.as_ref())?, &mut resolver, options);
        resolver.check_size()?;
        let mut files: Vec<_> = resolver.files().iter().map(|path| location(path)).collect();
        files.sort();
        files.dedup();
        Ok(schema?.with_files(files))
    }
}
