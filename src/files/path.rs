//! Between paths and text: the locations in messages, and the URIs in schemas and catalogs.

use std::{
    borrow::Cow,
    ffi::OsStr,
    format,
    path::{self, Component, Path, PathBuf},
    string::String,
    vec::Vec,
};

use percent_encoding::percent_decode_str;

use crate::uri;

/// The [location](crate::schema::Resource::location) of the file at `path`: its name in messages,
/// and the base of its references. Bytes that are not UTF-8 are written as `\xNN`.
#[must_use]
pub fn location(path: &Path) -> String {
    escape_invalid(path.as_os_str(), "\\x")
}

/// The path that has this [`location`].
pub(super) fn from_location(location: &str) -> Cow<'_, Path> {
    let literal = Path::new(location);
    if !location.contains("\\x") || literal.parent().is_some_and(Path::exists) {
        return literal.into();
    }
    let escaped = location.replace('%', "%25").replace("\\x", "%");
    from_bytes(percent_decode_str(&escaped).collect()).into()
}

/// `text`, with `prefix` and two hexadecimal digits for each byte that is not UTF-8.
pub(super) fn escape_invalid(text: &OsStr, prefix: &str) -> String {
    let mut escaped = String::new();
    for chunk in text.as_encoded_bytes().utf8_chunks() {
        escaped += chunk.valid();
        escaped.extend(chunk.invalid().iter().map(|byte| format!("{prefix}{byte:02X}")));
    }
    escaped
}

/// The scheme of `reference` with its colon, if it has one. A single letter is a drive.
fn scheme(reference: &str) -> Option<&str> {
    uri::scheme(reference).filter(|scheme| scheme.len() > "C:".len())
}

/// What the user wrote in the place of a path, if it is a URL and no file has that name.
pub(super) fn as_url(argument: &Path) -> Option<&str> {
    argument.to_str().filter(|text| scheme(text).is_some() && !argument.exists())
}

/// Whether `reference` has two dots in a row, however they are spelt.
pub(super) fn may_climb(reference: &str) -> bool {
    percent_decode_str(reference).decode_utf8_lossy().contains("..")
}

/// The URI reference for `path`.
pub(super) fn to_uri(path: &Path) -> String {
    // A second slash at the start would make a host of the first folder.
    let path: PathBuf = path.components().collect();
    // No path holds a NUL, so that can stand for the `%` of an escape until the others are escaped.
    let text = escape_invalid(path.as_os_str(), "\0").replace(path::MAIN_SEPARATOR, "/");
    let text = text.replace('%', "%25").replace('#', "%23").replace('?', "%3F").replace('\0', "%");
    if scheme(&text).is_some() { format!("./{text}") } else { text }
}

/// The path that `reference` spells without its fragment, unless it is on another machine.
pub(super) fn from_reference(reference: &str) -> Option<PathBuf> {
    let reference = reference.split('#').next()?;
    let path = match scheme(reference) {
        Some(scheme) if scheme.eq_ignore_ascii_case("file:") => &reference[scheme.len()..],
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
    let path: Vec<_> = percent_decode_str(&path[usize::from(has_drive)..]).collect();
    // On Windows, two leading separators name a network share.
    let is_separator = |byte: &&u8| path::is_separator(char::from(**byte));
    let is_share = path.iter().take(2).filter(is_separator).count() == 2;
    (!is_share).then(|| from_bytes(path))
}

/// The file that the whole of `uri` names, unless it is on another machine.
pub(super) fn from_uri(uri: &str) -> Option<PathBuf> {
    from_reference(uri).map(prefer_plain)
}

#[cfg(unix)]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}

/// `path` without dot segments, unless only a symbolic link makes sense of them.
pub(super) fn prefer_plain(path: PathBuf) -> PathBuf {
    let plain = without_dots(&path);
    if plain != path && !plain.exists() && path.exists() { path } else { plain }
}

/// `path` without `.` and with each `..` cancelled, as in a URI.
pub(super) fn without_dots(path: &Path) -> PathBuf {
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
