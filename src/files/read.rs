//! Reading a file whole, within a limit on its size.

use std::{
    format,
    fs::{self, File},
    io::{self, Read},
    path::Path,
    vec::Vec,
};

use super::location;
use crate::schema::{Diagnostic, ReadLimit, Severity};

/// Reads a file that the user named, which may be a pipe, if it has at most `most` bytes.
pub(super) fn any(path: &Path, most: usize) -> Result<Vec<u8>, Diagnostic> {
    let read = || {
        let file = File::open(path)?;
        // To find that out by reading would take up to twice the limit in memory.
        if file.metadata().is_ok_and(|it| it.is_file() && it.len() > most as u64) {
            return Err(too_large());
        }
        let mut bytes = Vec::with_capacity(1 << 16);
        file.take((most as u64).saturating_add(1)).read_to_end(&mut bytes)?;
        if bytes.len() > most { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|error| refusal(path, &error))
}

/// Reads a file that another file named. Opening a pipe or a device could block, or act.
pub(super) fn regular(path: &Path, most: usize) -> Result<Vec<u8>, Diagnostic> {
    let read = || {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if metadata.len() > most as u64 {
            return Err(too_large());
        }
        // The kernel's endless pseudo-files claim to be empty, and are taken at their word.
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(metadata.len() as usize)?;
        File::open(path)?.take(metadata.len()).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read().map_err(|error| refusal(path, &error))
}

fn too_large() -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, "the limit on a schema's size was reached")
}

fn refusal(path: &Path, error: &io::Error) -> Diagnostic {
    let message = format!("cannot read `{}`: {error}", location(path));
    match error.kind() {
        io::ErrorKind::FileTooLarge => Diagnostic::past(ReadLimit::SchemaSize, message),
        _ => Diagnostic::new(Severity::Unreadable, message),
    }
}
