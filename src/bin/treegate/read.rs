//! Reading a file whole, within a limit on its size.

use std::{
    ffi::OsStr,
    fs::{self, File},
    io::{self, Read},
    path::Path,
    sync::atomic::{AtomicBool, Ordering},
};

use crate::{
    failure::Failure,
    gzip::{self, Amplification},
    limits,
};

/// Why a file cannot be used.
#[derive(Clone, Debug)]
pub struct Unusable {
    /// The reason, with the file's name.
    pub message: String,
    /// Whether a higher limit would help.
    pub is_too_large: bool,
}

impl Unusable {
    /// A reason other than size.
    pub fn because(message: String) -> Self {
        Self { message, is_too_large: false }
    }

    fn of(path: &Path, error: &io::Error) -> Self {
        Self {
            message: format!("cannot read `{}`: {error}", name(path)),
            is_too_large: error.kind() == io::ErrorKind::FileTooLarge,
        }
    }
}

impl From<Unusable> for Failure {
    fn from(Unusable { message, is_too_large }: Unusable) -> Self {
        match is_too_large {
            true => Self::limit(message).help(limits::MORE_SCHEMA),
            false => Self::trouble(message),
        }
    }
}

/// The name in messages of the input at `path`. Bytes that are not UTF-8 are written as `\xNN`.
pub fn name(path: &Path) -> String {
    if path == "-" { "<stdin>".into() } else { escape_invalid(path.as_os_str(), "\\x") }
}

/// `text`, with `prefix` and two hexadecimal digits for each byte that is not UTF-8.
pub fn escape_invalid(text: &OsStr, prefix: &str) -> String {
    let mut escaped = String::new();
    for chunk in text.as_encoded_bytes().utf8_chunks() {
        escaped += chunk.valid();
        escaped.extend(chunk.invalid().iter().map(|byte| format!("{prefix}{byte:02X}")));
    }
    escaped
}

/// Reserves standard input if `path` is `-`. A second reader would take it for an empty file.
pub fn claim(path: &Path) -> Result<(), Failure> {
    static IS_CLAIMED: AtomicBool = AtomicBool::new(false);
    if path == "-" && IS_CLAIMED.swap(true, Ordering::Relaxed) {
        return Err(Failure::trouble("standard input can be read only once"));
    }
    Ok(())
}

/// Opens a file that the user named, which may be a pipe, or `-` for standard input.
pub fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// Reads what [`open`] opens, if it has at most `most` bytes.
pub fn any(path: &Path, most: usize) -> Result<Vec<u8>, Unusable> {
    open(path).and_then(|file| whole(file, 1 << 16, most)).map_err(|it| Unusable::of(path, &it))
}

/// Reads a file that another file named. Opening a pipe or a device could block, or act.
pub fn regular(path: &Path, most: usize) -> Result<Vec<u8>, Unusable> {
    let read = || {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if metadata.len() > most as u64 {
            return Err(too_large());
        }
        // The kernel's endless pseudo-files claim to be empty, and are taken at their word.
        whole(Box::new(File::open(path)?.take(metadata.len())), metadata.len() as usize, most)
    };
    read().map_err(|error| Unusable::of(path, &error))
}

/// All of `file`, unpacked if it is gzip. It likely has `expected` bytes, and may have `most`.
fn whole(file: Box<dyn Read>, expected: usize, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected)?;
    let unpacked = gzip::unpack(file, Amplification::UNLIMITED)?;
    unpacked.take((most as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > most { Err(too_large()) } else { Ok(bytes) }
}

fn too_large() -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, "the limit on a schema's size was reached")
}
