//! Which catalogs are in force, and in which order they are asked.

use std::{
    env,
    path::{Path, PathBuf},
    string::String,
    vec::Vec,
};

use super::{
    catalog::{CatalogFiles, Log},
    path,
};
use crate::schema::{Diagnostic, ReadOptions, Reference};

const SYSTEM_CATALOG: &str = "/etc/xml/catalog";

/// OASIS XML catalogs, which map URLs and public identifiers to local files.
///
/// Each catalog file is read once, when a look-up first reaches it. One value serves all threads.
#[derive(Debug)]
pub struct Catalogs {
    files: CatalogFiles,
    /// The user's own catalogs, which go before the file system.
    chosen: Vec<String>,
    /// The system's, which is large and so is asked only for what is not a local file.
    system: Vec<String>,
    /// The most bytes in the files of one schema.
    pub(super) max_schema_size: usize,
}

impl Catalogs {
    /// The catalogs in `given`, then those in `XML_CATALOG_FILES` or, if that is not set, the
    /// system's. Each is held to the `max_schema_size` of `options`, and so are the files that a
    /// [`FileResolver`](super::FileResolver) reads, together.
    ///
    /// # Errors
    /// If one of `given` cannot be used. Any other is passed over, and named if a look-up fails.
    pub fn new(given: &[PathBuf], options: &ReadOptions) -> Result<Self, Diagnostic> {
        let files = CatalogFiles::new(options.max_schema_size);
        let uri =
            |file: &PathBuf| path::as_url(file).map_or_else(|| path::to_uri(file), Into::into);
        let mut chosen: Vec<_> = given.iter().map(uri).collect();
        chosen.iter().try_for_each(|uri| files.check(uri))?;
        let mut system = Vec::new();
        match env::var_os("XML_CATALOG_FILES") {
            Some(one) if Path::new(&one).is_file() => chosen.push(path::to_uri(one.as_ref())),
            Some(list) => {
                chosen.extend(path::escape_invalid(&list, "%").split_whitespace().map(Into::into));
            }
            None if Path::new(SYSTEM_CATALOG).exists() => system.push(SYSTEM_CATALOG.into()),
            None => {}
        }
        Ok(Self { files, chosen, system, max_schema_size: options.max_schema_size })
    }

    /// Whether the user has a catalog of their own.
    pub(super) fn has_chosen(&self) -> bool {
        !self.chosen.is_empty()
    }

    /// The URI that `reference` is mapped to. If it `is_local`, only the user's catalogs are asked.
    pub(super) fn map(
        &self,
        reference: Reference<'_>,
        is_local: impl FnOnce() -> bool,
        log: &mut Log,
    ) -> Option<String> {
        let chosen = self.by_target(&self.chosen, reference, log);
        if chosen.is_some() || is_local() {
            return chosen;
        }
        (self.by_target(&self.system, reference, log))
            .or_else(|| self.files.uri(&self.chosen, reference.public_id?, log))
            .or_else(|| self.files.uri(&self.system, reference.public_id?, log))
    }

    /// What the catalogs in `list` make of `reference`. Schema languages disagree on what is a
    /// system identifier and what a URI, and so do the authors of catalogs: both are tried.
    fn by_target(&self, list: &[String], reference: Reference, log: &mut Log) -> Option<String> {
        let Reference { target, public_id, .. } = reference;
        let target = Some(target).filter(|target| !target.is_empty());
        (self.files.external_id(list, public_id, target, log))
            .or_else(|| self.files.uri(list, target?, log))
    }
}
