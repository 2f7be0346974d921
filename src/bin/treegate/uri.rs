//! URI references, as far as they lead to local files.

use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;

use crate::read::escape_invalid;

/// The scheme of `reference`, if it has one. A single letter is a drive.
pub fn scheme(reference: &str) -> Option<&str> {
    let (scheme, _) = reference.split_once(':')?;
    let is_scheme = scheme.len() > 1
        && scheme.starts_with(|c: char| c.is_ascii_alphabetic())
        && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
    is_scheme.then_some(scheme)
}

/// `reference` resolved against the URI `base`. Dot segments are left for [`without_dots`].
pub fn join(base: &str, reference: &str) -> String {
    // These name folders, and what is joined or appended later belongs inside.
    let slash = if matches!(reference.rsplit('/').next(), Some("." | "..")) { "/" } else { "" };
    let kept = if scheme(reference).is_some() {
        0
    } else if reference.is_empty() {
        base.len()
    } else if reference.starts_with("//") {
        scheme(base).map_or(0, |scheme| scheme.len() + ":".len())
    } else if reference.starts_with('/') {
        let authority = scheme(base).and(base.find("://")).map(|start| start + "://".len());
        authority.map_or(0, |start| base[start..].find('/').map_or(base.len(), |end| start + end))
    } else {
        base.rfind('/').map_or(0, |slash| slash + 1)
    };
    format!("{}{reference}{slash}", &base[..kept])
}

/// Whether `reference` has two dots in a row, however they are spelt.
pub fn may_climb(reference: &str) -> bool {
    percent_decode_str(reference).decode_utf8_lossy().contains("..")
}

/// The URI reference for `path`.
pub fn from_path(path: &Path) -> String {
    // A second slash at the start would make a host of the first folder.
    let path: PathBuf = path.components().collect();
    // No path holds a NUL, so that can stand for the `%` of an escape until the others are escaped.
    let text = escape_invalid(path.as_os_str(), "\0").replace(std::path::MAIN_SEPARATOR, "/");
    let text = text.replace('%', "%25").replace('#', "%23").replace('\0', "%");
    if scheme(&text).is_some() { format!("./{text}") } else { text }
}

/// The path that `reference` spells without its fragment, unless it is on another machine.
pub fn to_path(reference: &str) -> Option<PathBuf> {
    let reference = reference.split('#').next()?;
    let path = match scheme(reference) {
        Some(scheme) if scheme.eq_ignore_ascii_case("file") => &reference["file:".len()..],
        Some(_) => return None,
        None => reference,
    };
    let path = match path.strip_prefix("//") {
        Some(rest) => {
            let (host, path) = rest.split_at(rest.find('/')?);
            (host.is_empty() || host.eq_ignore_ascii_case("localhost")).then_some(path)?
        }
        None => path,
    };
    let has_drive = cfg!(windows) && path.starts_with('/') && path.get(2..3) == Some(":");
    let path = percent_decode_str(&path[usize::from(has_drive)..]).collect::<Vec<_>>();
    // On Windows, two leading separators name a network share.
    let is_separator = |byte: &&u8| std::path::is_separator(char::from(**byte));
    let is_share = path.iter().take(2).filter(is_separator).count() == 2;
    (!is_share).then(|| from_bytes(path))
}

#[cfg(unix)]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}

/// What the user wrote in the place of a path, if it is a URL and no file has that name.
pub fn as_url(argument: &Path) -> Option<&str> {
    argument.to_str().filter(|text| scheme(text).is_some() && !argument.exists())
}

/// The file that the whole of `uri` names, unless it is on another machine.
pub fn to_file(uri: &str) -> Option<PathBuf> {
    to_path(uri).map(prefer_plain)
}

/// `path` without dot segments, unless only a symbolic link makes sense of them.
pub fn prefer_plain(path: PathBuf) -> PathBuf {
    let plain = without_dots(&path);
    if plain != path && !plain.exists() && path.exists() { path } else { plain }
}

/// `path` without `.` and with each `..` cancelled, as in a URI.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            _ => plain.push(component),
        }
    }
    plain
}
