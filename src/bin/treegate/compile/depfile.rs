//! The files that were read, as a rule for a build system.

use std::{
    collections::HashSet,
    io::{self, Write},
    path::{Path, PathBuf},
};

/// A rule in the syntax that Make, Ninja and CMake share. The user's own file stays first, since
/// Make takes a first word with `=` in it for an assignment.
///
/// Each input also gets an empty rule, as under `cc -MP`. Without that, Make stops at an input that
/// has since been renamed, and never gets to write the list again.
pub fn write_rule(out: &mut dyn Write, target: &Path, inputs: &[PathBuf]) -> io::Result<()> {
    write_word(out, target)?;
    write!(out, ":")?;
    let mut seen = HashSet::new();
    let inputs: Vec<_> = inputs.iter().filter(|it| it.is_file() && seen.insert(*it)).collect();
    for input in &inputs {
        write!(out, " \\\n  ")?;
        write_word(out, input)?;
    }
    writeln!(out)?;
    // In a target these would make an assignment and a pattern.
    for input in inputs.iter().filter(|input| !input.to_string_lossy().contains(['=', '%'])) {
        write_word(out, input)?;
        writeln!(out, ":")?;
    }
    Ok(())
}

fn write_word(out: &mut dyn Write, path: &Path) -> io::Result<()> {
    let unspellable =
        || io::Error::other(format!("Make cannot spell the name `{}`", path.display()));
    let bytes = path.as_os_str().as_encoded_bytes();
    if bytes.iter().take(2).any(|&byte| byte == b'=') {
        return Err(unspellable());
    }
    bytes.iter().try_for_each(|&byte| match byte {
        b'\\' if cfg!(windows) => out.write_all(b"/"),
        b':' if cfg!(windows) => out.write_all(b":"),
        b' ' | b'#' | b':' => out.write_all(&[b'\\', byte]),
        b'$' => out.write_all(b"$$"),
        ..b' ' | b';' | b'|' | b'\\' => Err(unspellable()),
        _ => out.write_all(&[byte]),
    })
}
