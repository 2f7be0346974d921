//! Finding and reading the files that a schema refers to.

use std::{
    collections::HashMap,
    format, fs,
    path::{Path, PathBuf},
    string::String,
    vec::Vec,
};

use super::{Catalogs, Confinement, catalog::Log, location, nearby, path, read};
use crate::schema::{Diagnostic, Reference, Resolver, Resource, Severity};

/// A file that is read again counts this many times less. Real schemas import one file from
/// hundreds of others, which takes time but no more memory.
const REPEAT_DISCOUNT: usize = 64;

/// Finds the files of one schema on disk, and remembers which it has read.
///
/// A reference is tried in the user's catalogs, as a path relative to the file that holds it, in
/// the system's catalog, and at last by its namespace or public identifier.
#[derive(Debug)]
pub struct FileResolver<'a> {
    catalogs: &'a Catalogs,
    /// The first name of each file, by its canonical path.
    names: HashMap<PathBuf, PathBuf>,
    /// The files read, catalogs among them, and the catalogs and large files that were not.
    log: Log,
    /// What is left of the limit.
    room: usize,
    confinement: Option<&'a Confinement>,
    depends_on_confinement: bool,
}

impl<'a> FileResolver<'a> {
    /// A resolver for a schema that is trusted: it reads any regular file.
    #[must_use]
    pub fn new(catalogs: &'a Catalogs) -> Self {
        let (names, log, room) = (HashMap::new(), Log::default(), catalogs.max_schema_size);
        Self { catalogs, names, log, room, confinement: None, depends_on_confinement: false }
    }

    /// A resolver for what a document names. Besides the catalogs' files, it reads only those that
    /// `confinement` allows.
    #[must_use]
    pub fn confined(catalogs: &'a Catalogs, confinement: &'a Confinement) -> Self {
        Self { confinement: Some(confinement), ..Self::new(catalogs) }
    }

    /// Reads a file that the user named. It may be a pipe, or a URL that leads to a local file.
    ///
    /// # Errors
    /// If it cannot be read, or is past the limit on a schema's size.
    pub fn open(&mut self, path: &Path) -> Result<Resource, Diagnostic> {
        if let Some(url) = path::as_url(path) {
            let resource = self.resolve(Reference::new("", url, None));
            self.check_size()?;
            return resource.map_err(|why| Diagnostic::new(Severity::Unreadable, why));
        }
        let bytes = read::any(path, self.room).map_err(|mut fault| {
            let remark = (!path.exists()).then(|| self.other_case(path));
            fault.message.extend(remark.flatten());
            fault
        })?;
        self.room -= bytes.len();
        Ok(self.resource(path, canonical(path), bytes))
    }

    /// The files that were read, catalogs among them, each as often as it was.
    #[must_use]
    pub fn files(&self) -> &[PathBuf] {
        &self.log.read
    }

    /// Whether another [`Confinement`] could have given other files.
    #[must_use]
    #[doc(hidden)] // For the command.
    pub fn depends_on_confinement(&self) -> bool {
        self.depends_on_confinement
    }

    /// To be called after reading a schema, since a reader may go on without a file that it cannot
    /// have.
    ///
    /// # Errors
    /// If a file was refused for its size.
    pub fn check_size(&self) -> Result<(), Diagnostic> {
        let refusal = self.log.faults.iter().find(|fault| fault.severity == Severity::Limit);
        refusal.cloned().map_or(Ok(()), Err)
    }

    /// The local path that `reference` means. No file need be there.
    ///
    /// # Errors
    /// A message for the user, if it is a URL that no catalog maps, or a path that is not allowed.
    #[doc(hidden)] // For the command.
    pub fn locate(&mut self, reference: Reference<'_>) -> Result<PathBuf, String> {
        let Reference { base, target, public_id } = reference;
        let local = local_path(&path::from_location(base), target);
        let is_local = || local.as_ref().is_some_and(|path| path.exists());
        let Some(mapped) = self.catalogs.map(reference, is_local, &mut self.log) else {
            let local = local.ok_or_else(|| self.how_to_map(reference))?;
            return self.admit(local);
        };
        let path = path::from_uri(&mapped).ok_or_else(|| {
            format!("a catalog maps `{target}` to `{mapped}`, which is no local file")
        })?;
        // A catalog vouches for its files, but not for a way out of a prefix that it rewrites.
        let may_escape = path::may_climb(target) || public_id.is_some_and(path::may_climb);
        if may_escape { self.admit(path) } else { Ok(path) }
    }

    /// `path`, unless the confinement rules it out.
    fn admit(&mut self, path: PathBuf) -> Result<PathBuf, String> {
        let confinement = self.confinement.filter(|it| !it.always_allows(&path));
        let Some(confinement) = confinement else { return Ok(path) };
        self.depends_on_confinement = true;
        if confinement.allows(&path) { Ok(path) } else { Err(confinement.refusal(&path)) }
    }

    fn how_to_map(&mut self, reference: Reference) -> String {
        let (name, entry) = match reference.target {
            "" => (reference.public_id.unwrap_or_default(), "uri name"),
            target => (target, "system systemId"),
        };
        let (step, copy) = match self.beside(reference).map(|copy| location(&copy)) {
            Some(copy) => (format!("if `{copy}` is a copy of it,"), copy),
            None => ("save a copy,".into(), "COPY".into()),
        };
        let fault = self.log.faults.first().map(|fault| format!(" ({})", fault.message));
        let last = match self.catalogs.has_chosen() {
            true => "your catalog",
            false => "an XML catalog, and name that with --catalog or XML_CATALOG_FILES",
        };
        format!(
            "no catalog maps `{name}` to a local file{}, and treegate never uses the network; \
             {step} put <{entry}=\"{name}\" uri=\"{copy}\"/> in {last}",
            fault.unwrap_or_default()
        )
    }

    /// What may have been meant by `reference`, which leads to `path`, where no file is.
    fn near_miss(&mut self, reference: Reference, path: &Path) -> Option<String> {
        if let Some(remark) = self.other_case(path) {
            return Some(remark + ": rename one of the two");
        }
        let has_drive = matches!(reference.target.as_bytes(), [_, b':', b'/' | b'\\', ..]);
        let remark = if has_drive && !cfg!(windows) { "; that is a path on Windows" } else { "" };
        let advice = match self.beside(reference) {
            Some(found) => format!("if `{}` is meant, name that or map it", location(&found)),
            None if has_drive => "write a relative path, or map this one".into(),
            None => return None,
        };
        Some(format!("{remark}; {advice} in an XML catalog"))
    }

    /// The remark on a file that Windows would take for the one at `path`.
    fn other_case(&mut self, path: &Path) -> Option<String> {
        let found = self.admit(nearby::in_other_case(path)?).ok()?;
        Some(format!("; `{}` differs only in letter case", location(&found)))
    }

    /// The file of the same name beside the one that holds `reference`.
    fn beside(&mut self, reference: Reference) -> Option<PathBuf> {
        self.admit(nearby::beside(&path::from_location(reference.base), reference.target)?).ok()
    }

    /// The file at `path`, whose canonical path is `real`.
    fn resource(&mut self, path: &Path, real: PathBuf, bytes: Vec<u8>) -> Resource {
        let name = self.names.entry(real).or_insert_with(|| path.into()).clone();
        let location = location(&name);
        self.log.read.push(name);
        Resource::new(location, bytes)
    }
}

impl Resolver for FileResolver<'_> {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let path = self.locate(reference)?;
        let real = canonical(&path);
        let discount = if self.names.contains_key(&real) { REPEAT_DISCOUNT } else { 1 };
        let bytes = read::regular(&path, self.room.saturating_mul(discount)).map_err(|fault| {
            let remark = (!path.exists()).then(|| self.near_miss(reference, &path));
            let message = fault.message.clone() + &remark.flatten().unwrap_or_default();
            self.log.faults.extend((fault.severity == Severity::Limit).then_some(fault));
            message
        })?;
        self.room -= bytes.len() / discount;
        Ok(self.resource(&path, real, bytes))
    }
}

fn canonical(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// The path that `target` spells in the file at `base`, whether or not a file is there.
fn local_path(base: &Path, target: &str) -> Option<PathBuf> {
    let folder = base.parent().unwrap_or("".as_ref());
    let target = Some(target).filter(|target| !target.is_empty())?;
    let path = path::prefer_plain(folder.join(path::from_reference(target)?));
    // People also write file names as they are, and with Windows' separators.
    let literal = || path::prefer_plain(folder.join(target.replace('\\', "/")));
    let is_share = target.chars().take(2).all(|c| c == '/' || c == '\\');
    let is_literal = !path.is_file() && !is_share && literal().is_file();
    Some(if is_literal { literal() } else { path })
}
