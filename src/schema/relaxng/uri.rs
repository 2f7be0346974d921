//! What RELAX NG asks of the URIs in `href` and `datatypeLibrary`.

use alloc::{format, string::String};

use crate::uri::scheme;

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_library_is_absolute() {
        assert!(["", "s:x", "s://h/%aF"].iter().all(|uri| check_library(uri).is_ok()));
        let faulty = ["x", "s:", "a/s:x", "s_t:x", "s:x#y", "s:%a", "s:%gg"];
        assert!(faulty.iter().all(|uri| check_library(uri).is_err()));
    }
}
