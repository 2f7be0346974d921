//! Results: written whole or not at all.
//!
//! A file is built under another name beside its target and then renamed over it. What cannot be
//! replaced (a device, a pipe, an open descriptor) is written in place.

use std::{
    fs::{self, OpenOptions},
    io::{self, BufWriter, IsTerminal, Write},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use crate::{failure::Failure, finding::printable};

/// The name of standard output in messages.
pub const STDOUT: &str = "<stdout>";

/// Makes a write past `ulimit -f` fail as one to a full disk does. Its signal would otherwise end
/// the process, and leave the unfinished file behind.
pub fn survive_size_limit() {
    #[cfg(unix)]
    {
        use std::sync::{Arc, atomic::AtomicBool};
        let unread = Arc::new(AtomicBool::new(false));
        _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, unread);
    }
}

/// `path`, unless it names standard output.
pub fn file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| *path != "-" && *path != "/dev/stdout")
}

/// Writes `bytes` to `path`, or to standard output for none or `-`.
pub fn write(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    stage(path, |out| out.write_all(bytes))?.commit()
}

/// Lets `fill` write the result for `path`, or for standard output. A file stays as it was until
/// [`Staged::commit`].
pub fn stage(
    path: Option<&Path>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<Staged, Failure> {
    let path = file(path);
    let staged = match path {
        Some(path) => stage_file(path, fill),
        None => in_place(io::stdout().lock(), fill).map(|()| Staged(None)),
    };
    staged.map_err(|error| Failure::io("write", path.unwrap_or(STDOUT.as_ref()), &error))
}

/// A finished result, and the path that it is to take.
#[must_use]
pub struct Staged(Option<(NamedTempFile, PathBuf)>);

impl Staged {
    /// Puts the result in its place.
    pub fn commit(self) -> Result<(), Failure> {
        let Some((file, target)) = self.0 else { return Ok(()) };
        file.persist(&target).map_err(|failed| Failure::io("write", &target, &failed.error))?;
        Ok(())
    }
}

fn stage_file(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<Staged> {
    let existing = fs::metadata(path).ok();
    let is_special = existing.as_ref().is_some_and(|metadata| !metadata.is_file());
    let Some(target) = follow_links(path)?.filter(|_| !is_special) else {
        in_place(OpenOptions::new().append(true).open(path)?, fill)?;
        return Ok(Staged(None));
    };
    // Made by hand, so that it gets the permissions of any new file and not a secret's.
    let file = tempfile::Builder::new()
        .prefix(".treegate-")
        .make_in(target.parent().unwrap_or(&target), |path| {
            OpenOptions::new().write(true).create_new(true).open(path)
        })?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    buffered(file.as_file(), fill)?;
    Ok(Staged(Some((file, target))))
}

/// Some names have no spelling in a result's own syntax without their control codes, so these are
/// spelled out for a terminal here.
fn in_place(
    out: impl Write + IsTerminal,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if !out.is_terminal() {
        return buffered(out, fill);
    }
    let mut bytes = Vec::new();
    fill(&mut bytes)?;
    let lines: Vec<_> = String::from_utf8_lossy(&bytes).split('\n').map(printable).collect();
    buffered(out, |out| out.write_all(lines.join("\n").as_bytes()))
}

fn buffered(
    out: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    fill(&mut out)?;
    out.flush()
}

/// Where symbolic links lead, even if nothing is there yet; none if to an open descriptor.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(None);
        }
        let Ok(next) = fs::read_link(&path) else { return Ok(Some(path)) };
        path.pop();
        path.push(next);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
