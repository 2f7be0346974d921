//! The files on the command line: each may be `-` for standard input, and may be gzipped.

use std::{
    collections::HashSet,
    fs::File,
    io::{self, Read},
    path::Path,
    sync::atomic::{AtomicBool, Ordering},
};

use treegate::{
    files::{self, FileResolver},
    schema::{Reference, Resolver, Resource},
};

use crate::{
    failure::Failure,
    gzip::{self, Amplification},
    limits,
};

/// The name in messages of the input at `path`.
pub fn name(path: &Path) -> String {
    if path == "-" { "<stdin>".into() } else { files::location(path) }
}

/// Reserves standard input if `path` is `-`. A second reader would take it for an empty file.
pub fn claim(path: &Path) -> Result<(), Failure> {
    static IS_CLAIMED: AtomicBool = AtomicBool::new(false);
    if path == "-" && IS_CLAIMED.swap(true, Ordering::Relaxed) {
        return Err(Failure::trouble("standard input can be read only once"));
    }
    Ok(())
}

/// Whether `path` is a file that begins with `magic`. A pipe can be read only once, and is left alone.
pub fn begins_with<const N: usize>(path: &Path, magic: [u8; N]) -> bool {
    let mut start = [0; N];
    path.is_file()
        && File::open(path).and_then(|mut it| it.read_exact(&mut start)).is_ok()
        && start == magic
}

/// Opens `path` as a stream, which may unpack as far as `limit` allows.
pub fn stream(path: &Path, limit: Amplification) -> io::Result<Box<dyn Read>> {
    gzip::unpack(
        if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) },
        limit,
    )
}

/// Reads all of `path` through `files`, if it unpacks to at most `most` bytes.
pub fn whole(path: &Path, files: &mut FileResolver, most: usize) -> Result<Resource, Failure> {
    claim(path)?;
    whole_claimed(path, files, most)
}

/// As [`whole`], for a path that has been through [`claim`].
pub fn whole_claimed(
    path: &Path,
    files: &mut FileResolver,
    most: usize,
) -> Result<Resource, Failure> {
    if path == "-" {
        return unpack(name(path), Box::new(io::stdin()), most);
    }
    let resource = files.open(path)?;
    if !resource.bytes.starts_with(&gzip::MAGIC) {
        return Ok(resource);
    }
    unpack(resource.location, Box::new(io::Cursor::new(resource.bytes)), most)
}

fn unpack(location: String, packed: Box<dyn Read>, most: usize) -> Result<Resource, Failure> {
    let mut bytes = Vec::new();
    gzip::unpack(packed, Amplification::UNLIMITED)
        .and_then(|reader| reader.take((most as u64).saturating_add(1)).read_to_end(&mut bytes))
        .map_err(|error| Failure::io("read", &location, &error))?;
    if bytes.len() > most {
        let message = format!("cannot read `{location}`: the limit on a schema's size was reached");
        return Err(Failure::limit(message).help(limits::MORE_SCHEMA));
    }
    Ok(Resource::new(location, bytes))
}

/// Unpacks those of the files that a schema names that are gzipped.
pub struct Unpacker<'r, 'a> {
    files: &'r mut FileResolver<'a>,
    /// What the files may still unpack to, together.
    room: usize,
    /// The locations that have been charged to `room`.
    counted: HashSet<String>,
    most: usize,
    failure: Option<Failure>,
}

impl<'r, 'a> Unpacker<'r, 'a> {
    /// Reads through `files`, and unpacks at most `most` bytes.
    pub fn new(files: &'r mut FileResolver<'a>, most: usize) -> Self {
        Self { files, room: most, counted: HashSet::new(), most, failure: None }
    }

    /// Fails if a file was damaged or too large, since a reader may have gone on without it.
    pub fn finish(self) -> Result<(), Failure> {
        self.files.check_size()?;
        self.failure.map_or(Ok(()), Err)
    }
}

impl Resolver for Unpacker<'_, '_> {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let resource = self.files.resolve(reference)?;
        if !resource.bytes.starts_with(&gzip::MAGIC) {
            return Ok(resource);
        }
        let Resource { location, bytes, .. } = resource;
        let is_new = self.counted.insert(location.clone());
        let most = if is_new { self.room } else { self.most };
        let resource =
            unpack(location, Box::new(io::Cursor::new(bytes)), most).map_err(|failure| {
                let message = failure.finding.as_ref().map(|finding| finding.message.clone());
                self.failure = Some(failure);
                message.unwrap_or_default()
            })?;
        self.room -= if is_new { resource.bytes.len() } else { 0 };
        Ok(resource)
    }
}
