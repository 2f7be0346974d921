//! Which files a document may name.
//!
//! Messages quote what was read, so a document that could name any file could have it printed.

use std::{
    format,
    path::{Path, PathBuf, absolute},
    string::String,
    vec::Vec,
};

use super::path::without_dots;

/// The files that are taken for parts of a schema, and so for no secret, wherever they are.
const SCHEMA_EXTENSIONS: [&str; 6] = ["dtd", "ent", "mod", "rnc", "rng", "xsd"];

/// Where a [`FileResolver`](super::FileResolver) may read for a document that is not trusted. A
/// file counts as being where its symbolic links lead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Confinement {
    /// Any file in or below these.
    folders: Vec<PathBuf>,
    /// The folder above the document's. Documents share entities as `../common/notice.xml`.
    project: Option<PathBuf>,
    /// Whether files that are named like schemas may be read anywhere.
    has_schemas: bool,
}

impl Confinement {
    /// For a `document` that names its own schema. It may name what is in or below its folder and
    /// those `allowed`, `.xml` files directly in a folder beside its own, and any file that is
    /// named like a schema.
    #[must_use]
    pub fn around(document: &Path, allowed: &[PathBuf]) -> Self {
        let names = [spelt(document), real(document)];
        let own = names.iter().filter_map(|name| name.parent());
        let folders: Vec<_> = own.map(PathBuf::from).chain(allowed.iter().cloned()).collect();
        let project = names[1].ancestors().nth(2).map(Path::to_path_buf);
        Self { project, has_schemas: true, ..Self::only(&folders) }
    }

    /// These folders and nothing else, for a document that is not trusted to name its schema.
    #[must_use]
    pub fn only(folders: &[PathBuf]) -> Self {
        let folders = folders.iter().flat_map(|folder| [spelt(folder), real(folder)]).collect();
        Self { folders, project: None, has_schemas: false }
    }

    /// Whether `path` may be read whichever folders are allowed.
    pub(super) fn always_allows(&self, path: &Path) -> bool {
        self.has_schemas && is_schema(path)
    }

    /// Why `path` may not be read, and what to do.
    pub(super) fn refusal(&self, path: &Path) -> String {
        let place = match self.has_schemas {
            true => "the document's folder and not named like a schema",
            false => "the folders that are allowed",
        };
        format!(
            "`{}` is outside {place}; if you trust the document, allow that folder too with \
             --allow-read",
            path.display()
        )
    }

    /// Whether `path` is in one of the folders, or is XML in a folder beside the document's.
    pub(super) fn allows(&self, path: &Path) -> bool {
        let path = real(path);
        self.folders.iter().any(|folder| path.starts_with(folder)) || self.is_neighbour(&path)
    }

    fn is_neighbour(&self, path: &Path) -> bool {
        // The root is no project, and programs keep their passwords in hidden folders.
        let project = self.project.as_ref().filter(|project| project.parent().is_some());
        let rest = project.and_then(|project| path.strip_prefix(project).ok());
        rest.is_some_and(|rest| {
            rest.components().count() == 2
                && !rest.as_os_str().as_encoded_bytes().starts_with(b".")
                && rest.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
        })
    }
}

fn is_schema(path: &Path) -> bool {
    let is_known = |found: &std::ffi::OsStr| {
        SCHEMA_EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known))
    };
    let path = real(path);
    path.extension().is_some_and(is_known) || is_json_schema(&path)
}

/// Any file of settings may end in `.json`, so here the name or the folder must say "schema".
fn is_json_schema(path: &Path) -> bool {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_among_schemas =
        path.parent().is_some_and(|it| matches!(&*name(it), "schema" | "schemas"));
    name(path).ends_with(if is_among_schemas { ".json" } else { "schema.json" })
}

/// Where `path` leads. A missing file gets a place too, so that a refusal does not tell what exists.
fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| spelt(path))
}

fn spelt(path: &Path) -> PathBuf {
    without_dots(&absolute(path).unwrap_or_else(|_| path.into()))
}
