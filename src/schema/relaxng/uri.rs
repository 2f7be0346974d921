//! The little of RFC 3986 that `href`, `xml:base` and `datatypeLibrary` need.

use alloc::{format, string::String, vec::Vec};

/// Checks the URI of a datatype library: empty, or absolute and without a fragment (section 3).
pub(super) fn check_library(uri: &str) -> Result<(), String> {
    check_reference(uri)?;
    if uri.is_empty() || scheme(uri).is_some_and(|scheme| scheme.len() < uri.len()) {
        return Ok(());
    }
    Err(format!("the datatype library `{uri}` is not an absolute URI (section 3)"))
}

/// Checks a URI reference, which may not have a fragment (section 4.5).
pub(super) fn check_reference(uri: &str) -> Result<(), String> {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let first_segment = uri.split(['/', '?']).next().unwrap_or(uri);
    let problem = if uri.contains('#') {
        "may not have a fragment identifier"
    } else if !uri.split('%').skip(1).all(is_escape) {
        "has a `%` without two hexadecimal digits"
    } else if first_segment.contains(':') && scheme(uri).is_none() {
        "has a malformed scheme"
    } else {
        return Ok(());
    };
    Err(format!("the URI `{uri}` {problem} (sections 3 and 4.5)"))
}

/// `reference` as seen from `base`. If both are relative, so is the result.
pub(super) fn join(base: &str, reference: &str) -> String {
    if base.is_empty() || scheme(reference).is_some() {
        return reference.into();
    }
    let base = base.split(['?', '#']).next().unwrap_or(base);
    let scheme = scheme(base).unwrap_or("");
    let authority = base[scheme.len()..].strip_prefix("//");
    let authority = authority.map_or(0, |rest| 2 + rest.find('/').unwrap_or(rest.len()));
    let (origin, path) = base.split_at(scheme.len() + authority);
    let path = without_dots(path);
    let folder = match path.rfind('/') {
        Some(slash) => &path[..=slash],
        None if authority > 0 => "/",
        None => "",
    };
    match reference.as_bytes() {
        [] => base.into(),
        [b'/', b'/', ..] => format!("{scheme}{reference}"),
        [b'/', ..] => format!("{origin}{reference}"),
        _ => format!("{origin}{}", without_dots(&format!("{folder}{reference}"))),
    }
}

/// The scheme, with its colon.
fn scheme(uri: &str) -> Option<&str> {
    let (name, _) = uri.split_once(':')?;
    let is_scheme = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
    is_scheme.then(|| &uri[..=name.len()])
}

/// Cancels `x/..`, since the folder `x` need not exist.
fn without_dots(path: &str) -> String {
    let mut kept = Vec::new();
    for segment in path.split('/') {
        match (segment, kept.last()) {
            (".", _) | ("..", Some(&"")) => {}
            ("..", Some(&last)) if last != ".." => drop(kept.pop()),
            _ => kept.push(segment),
        }
    }
    if matches!(path.rsplit('/').next(), Some("." | "..")) {
        kept.push("");
    }
    kept.join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_joined_to_their_base() {
        for (base, reference, joined) in [
            ("", "../x", "../x"),
            ("a/b", "x", "a/x"),
            ("a/", "../../x", "../x"),
            ("a/b/", "..", "a/"),
            ("..", "x", "../x"),
            ("a/b/..", "x", "a/x"),
            ("a/b?c/d", "", "a/b"),
            ("s://h", "x", "s://h/x"),
            ("s://h/a/b", "../../x", "s://h/x"),
            ("s://h/a/b", "/x", "s://h/x"),
            ("s://h/a/b", "//g/x", "s://g/x"),
            ("a/", "t:x", "t:x"),
        ] {
            assert_eq!(join(base, reference), joined, "{base} and {reference}");
        }
    }

    #[test]
    fn a_library_is_absolute() {
        assert!(["", "s:x", "s://h/%aF"].iter().all(|uri| check_library(uri).is_ok()));
        let faulty = ["x", "s:", "a/s:x", "s_t:x", "s:x#y", "s:%a", "s:%gg"];
        assert!(faulty.iter().all(|uri| check_library(uri).is_err()));
    }
}
