//! Finding and reading schema files. Nothing here, or anywhere, opens a network connection.

use std::{
    collections::HashMap,
    env, fs,
    path::{Path, PathBuf},
};

use treegate::schema::{Reference, Resolver, Resource};

use crate::{
    catalog::{Catalogs, Trail},
    failure::Failure,
    nearby,
    reach::Reach,
    read, uri,
};

const SYSTEM_CATALOG: &str = "/etc/xml/catalog";
/// A file that is read again counts this many times less. Real schemas import one file from
/// hundreds of others, which takes time but no more memory.
const REPEAT_DISCOUNT: usize = 64;

/// The catalogs and the limit in force. One serves all threads.
#[derive(Debug)]
pub struct Locator {
    catalogs: Catalogs,
    /// The user's own catalogs, which go before the file system.
    chosen: Vec<String>,
    /// The system's, which is large and so is asked only for what is not a local file.
    system: Vec<String>,
    /// The most bytes in the files of one schema.
    limit: usize,
}

impl Locator {
    /// Uses `given`, then those in `XML_CATALOG_FILES` or, if that is not set, the system's.
    pub fn new(given: &[PathBuf], limit: usize) -> Result<Self, Failure> {
        let catalogs = Catalogs::new(limit);
        let mut chosen: Vec<_> = given
            .iter()
            .map(|it| uri::as_url(it).map_or_else(|| uri::from_path(it), Into::into))
            .collect();
        if let Some(fault) = chosen.iter().find_map(|location| catalogs.fault(location)) {
            return Err(fault.into());
        }
        let mut system = Vec::new();
        match env::var_os("XML_CATALOG_FILES") {
            Some(one) if Path::new(&one).is_file() => chosen.push(uri::from_path(one.as_ref())),
            Some(list) => {
                chosen.extend(read::escape_invalid(&list, "%").split_whitespace().map(Into::into))
            }
            None if Path::new(SYSTEM_CATALOG).exists() => system.push(SYSTEM_CATALOG.into()),
            None => {}
        }
        Ok(Self { catalogs, chosen, system, limit })
    }

    /// What the catalogs in `list` make of `reference`. Schema languages disagree on what is a
    /// system identifier and what a URI, and so do the authors of catalogs: both are tried.
    fn map(&self, list: &[String], reference: Reference, trail: &mut Trail) -> Option<String> {
        let Reference { target, public_id, .. } = reference;
        let target = Some(target).filter(|target| !target.is_empty());
        let catalogs = &self.catalogs;
        (catalogs.external_id(list, public_id, target, trail))
            .or_else(|| catalogs.uri(list, target?, trail))
    }
}

/// The resolver for one schema. It remembers what it has read.
#[derive(Debug)]
pub struct Files<'a> {
    locator: &'a Locator,
    /// The first name of each file, by its canonical path.
    names: HashMap<PathBuf, PathBuf>,
    /// The paths that are not UTF-8, by their locations.
    paths: HashMap<String, PathBuf>,
    /// The files read, catalogs among them, and the catalogs and large files that were not.
    pub trail: Trail,
    /// What is left of the limit.
    room: usize,
    /// Bounds the files, if a document names them.
    reach: Option<&'a Reach>,
    /// Whether a document with another reach could have got other files.
    pub depends_on_reach: bool,
}

impl<'a> Files<'a> {
    /// A resolver for a schema that the user named.
    pub fn new(locator: &'a Locator) -> Self {
        let (names, paths, trail) = Default::default();
        Self {
            locator,
            names,
            paths,
            trail,
            room: locator.limit,
            reach: None,
            depends_on_reach: false,
        }
    }

    /// A resolver for a schema that a document names.
    pub fn within(reach: &'a Reach, locator: &'a Locator) -> Self {
        Self { reach: Some(reach), ..Self::new(locator) }
    }

    /// Reads a file that the user named, which may be a pipe, `-` for standard input, or a URL.
    pub fn open(&mut self, path: &Path) -> Result<Resource, Failure> {
        if let Some(url) = uri::as_url(path) {
            let resource = self.resolve(Reference::new("", url, None));
            return self.within_limit().and(resource.map_err(Failure::trouble));
        }
        read::claim(path)?;
        let bytes = read::any(path, self.room)?;
        self.room -= bytes.len();
        if path == "-" {
            return Ok(Resource::new(read::name(path), bytes));
        }
        Ok(self.resource(path, bytes))
    }

    /// Fails if a file was refused for its size. A reader hears only a message, and may go on
    /// without the file.
    pub fn within_limit(&self) -> Result<(), Failure> {
        let refusal = self.trail.faults.iter().find(|fault| fault.is_too_large);
        refusal.map_or(Ok(()), |fault| Err(fault.clone().into()))
    }

    /// The local file that `reference` means, or why there is none.
    pub fn locate(&mut self, reference: Reference) -> Result<PathBuf, String> {
        let Locator { chosen, system, .. } = self.locator;
        let local = local_path(self.path(reference.base), reference.target);
        let by_namespace =
            |list, trail: &mut Trail| self.locator.catalogs.uri(list, reference.public_id?, trail);
        let trail = &mut self.trail;
        let mut mapped = self.locator.map(chosen, reference, trail);
        if mapped.is_none() && !local.as_ref().is_some_and(|path| path.exists()) {
            mapped = (self.locator.map(system, reference, trail))
                .or_else(|| by_namespace(chosen, trail))
                .or_else(|| by_namespace(system, trail));
        }
        let Some(mapped) = mapped else {
            let local = local.ok_or_else(|| self.how_to_map(reference))?;
            return self.admit(local);
        };
        let Reference { target, public_id, .. } = reference;
        let path = uri::to_file(&mapped).ok_or_else(|| {
            format!("a catalog maps `{target}` to `{mapped}`, which is no local file")
        })?;
        // A catalog vouches for its files, but not for a way out of a prefix that it rewrites.
        let may_escape = uri::may_climb(target) || public_id.is_some_and(uri::may_climb);
        if may_escape { self.admit(path) } else { Ok(path) }
    }

    /// The location of the file at `path`: its name in messages, and the base of its references.
    pub fn location(&mut self, path: &Path) -> String {
        let location = read::name(path);
        if path.to_str().is_none() {
            self.paths.insert(location.clone(), path.into());
        }
        location
    }

    fn path<'p>(&'p self, location: &'p str) -> &'p Path {
        self.paths.get(location).map_or(location.as_ref(), PathBuf::as_path)
    }

    /// `path`, unless a document names it and it is out of reach.
    fn admit(&mut self, path: PathBuf) -> Result<PathBuf, String> {
        let Some(reach) = self.reach.filter(|it| !it.always_holds(&path)) else { return Ok(path) };
        self.depends_on_reach = true;
        if reach.holds(&path) { Ok(path) } else { Err(reach.refusal(&path)) }
    }

    fn how_to_map(&mut self, reference: Reference) -> String {
        let (name, entry) = match reference.target {
            "" => (reference.public_id.unwrap_or_default(), "uri name"),
            target => (target, "system systemId"),
        };
        let (step, copy) = match self.beside(reference).map(|copy| read::name(&copy)) {
            Some(copy) => (format!("if `{copy}` is a copy of it,"), copy),
            None => ("save a copy,".into(), "COPY".into()),
        };
        let fault = self.trail.faults.first().map(|fault| format!(" ({})", fault.message));
        let last = match self.locator.chosen.is_empty() {
            true => "an XML catalog, and name that with --catalog or XML_CATALOG_FILES",
            false => "your catalog",
        };
        format!(
            "no catalog maps `{name}` to a local file{}, and treegate never uses the network; \
             {step} put <{entry}=\"{name}\" uri=\"{copy}\"/> in {last}",
            fault.unwrap_or_default()
        )
    }

    /// What may have been meant by `reference`, which leads to `path`, where no file is.
    fn near_miss(&mut self, reference: Reference, path: &Path) -> Option<String> {
        if let Some(found) = nearby::in_other_case(path).and_then(|it| self.admit(it).ok()) {
            let found = read::name(&found);
            return Some(format!("; `{found}` differs only in letter case: rename one of the two"));
        }
        let has_drive = matches!(reference.target.as_bytes(), [_, b':', b'/' | b'\\', ..]);
        let remark = if has_drive && !cfg!(windows) { "; that is a path on Windows" } else { "" };
        let advice = match self.beside(reference) {
            Some(found) => format!("if `{}` is meant, name that or map it", read::name(&found)),
            None if has_drive => "write a relative path, or map this one".into(),
            None => return None,
        };
        Some(format!("{remark}; {advice} in an XML catalog"))
    }

    /// The file of the same name beside the one that holds `reference`.
    fn beside(&mut self, reference: Reference) -> Option<PathBuf> {
        self.admit(nearby::beside(self.path(reference.base), reference.target)?).ok()
    }

    fn resource(&mut self, path: &Path, bytes: Vec<u8>) -> Resource {
        let name = self.names.entry(canonical(path)).or_insert_with(|| path.into()).clone();
        let location = self.location(&name);
        self.trail.read.push(name);
        Resource::new(location, bytes)
    }
}

impl Resolver for Files<'_> {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let path = self.locate(reference)?;
        let discount = if self.names.contains_key(&canonical(&path)) { REPEAT_DISCOUNT } else { 1 };
        let bytes = read::regular(&path, self.room.saturating_mul(discount)).map_err(|fault| {
            let remark = (!path.exists()).then(|| self.near_miss(reference, &path));
            let message = fault.message.clone() + &remark.flatten().unwrap_or_default();
            self.trail.faults.extend(fault.is_too_large.then_some(fault));
            message
        })?;
        self.room -= bytes.len() / discount;
        Ok(self.resource(&path, bytes))
    }
}

fn canonical(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// The path that `target` spells in the file at `base`, whether or not a file is there.
fn local_path(base: &Path, target: &str) -> Option<PathBuf> {
    let folder = base.parent().unwrap_or("".as_ref());
    let target = Some(target).filter(|target| !target.is_empty())?;
    let path = uri::prefer_plain(folder.join(uri::to_path(target)?));
    // People also write file names as they are, and with Windows' separators.
    let literal = || uri::prefer_plain(folder.join(target.replace('\\', "/")));
    let is_share = target.chars().take(2).all(|c| c == '/' || c == '\\');
    let is_literal = !path.is_file() && !is_share && literal().is_file();
    Some(if is_literal { literal() } else { path })
}
