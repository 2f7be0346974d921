//! Resolving URI references (RFC 3986, section 5), for `xml:base`, `href` and catalogs.
//!
//! The crates for this want an absolute base and a legal reference. Here a base is most often a
//! relative path, and real schemas refer to names with spaces and backslashes in them.

use alloc::{format, string::String, vec::Vec};

/// `reference` as seen from `base`. If both are relative, so is the result.
pub(crate) fn join(base: &str, reference: &str) -> String {
    if base.is_empty() || scheme(reference).is_some() || reference.starts_with('/') {
        return merge(base, reference);
    }
    let merged = merge(base, reference);
    let (origin, path) = split_origin(&merged);
    format!("{origin}{}", without_dots(path))
}

/// As [`join`], but dot segments stay: only a file system knows what `..` means after a link.
pub(crate) fn merge(base: &str, reference: &str) -> String {
    // These name folders, and what is appended later belongs inside.
    let slash = |text: &str| if ends_with_dots(text) { "/" } else { "" };
    let base = base.split(['?', '#']).next().unwrap_or(base);
    let (origin, path) = split_origin(base);
    let kept = match reference.as_bytes() {
        _ if scheme(reference).is_some() => String::new(),
        [] | [b'?', ..] => base.into(),
        [b'/', b'/', ..] => scheme(base).unwrap_or_default().into(),
        [b'/', ..] => origin.into(),
        _ if ends_with_dots(path) || path.is_empty() && origin.contains("//") => format!("{base}/"),
        _ => format!("{origin}{}", &path[..path.rfind('/').map_or(0, |slash| slash + 1)]),
    };
    format!("{kept}{reference}{}", slash(reference))
}

/// The spelling by which `uri` is compared with others (RFC 3986, section 6.2.2).
pub(crate) fn normalized(uri: &str) -> String {
    let mut parts = uri.split('%');
    let mut plain = String::from(parts.next().unwrap_or_default());
    for part in parts {
        let digits = part.get(..2).filter(|it| it.bytes().all(|byte| byte.is_ascii_hexdigit()));
        match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()).map(char::from) {
            Some(c) if c.is_ascii_alphanumeric() || "-._~".contains(c) => plain.push(c),
            Some(c) => plain += &format!("%{:02X}", u32::from(c)),
            None => plain.push('%'),
        }
        plain += &part[digits.map_or(0, str::len)..];
    }
    let (plain, query) = plain.split_at(plain.find('?').unwrap_or(plain.len()));
    let (origin, path) = split_origin(plain);
    let path = if path.starts_with('/') { without_dots(path) } else { path.into() };
    format!("{}{path}{query}", origin.to_ascii_lowercase())
}

/// The scheme and authority of `uri`, and the rest.
fn split_origin(uri: &str) -> (&str, &str) {
    let scheme = scheme(uri).map_or(0, str::len);
    let authority = uri[scheme..].strip_prefix("//");
    uri.split_at(scheme + authority.map_or(0, |rest| 2 + rest.find('/').unwrap_or(rest.len())))
}

fn ends_with_dots(path: &str) -> bool {
    matches!(path.rsplit('/').next(), Some("." | ".."))
}

/// The scheme, with its colon.
pub(crate) fn scheme(uri: &str) -> Option<&str> {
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
    if ends_with_dots(path) {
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
            ("a/b?c", "?d", "a/b?d"),
            ("s://h", "x", "s://h/x"),
            ("s://h/a/b", "../../x", "s://h/x"),
            ("s://h/a/b", "/x", "s://h/x"),
            ("s://h/a/b", "//g/x", "s://g/x"),
            ("a/", "t:x", "t:x"),
        ] {
            assert_eq!(join(base, reference), joined, "{base} and {reference}");
        }
    }
}
