//! The C and the Rust that `compile --struct` and `--typed` emit, built and run as a user would.

use std::{fs, process::Command};

use crate::{BUILD, SCRATCH, heap_free, program, run, words};

const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/ffi-tests/structs");

/// Writes each header and each module.
pub fn emit() {
    for (name, schema, flags) in [
        ("kinds", "kinds.xsd", "--struct --max-length 8 --max-items point=2"),
        ("each", "kinds.xsd", "--struct --keep point --each point"),
        ("typed", "kinds.xsd", "--typed --max-length 8"),
        ("items", "items.cddl", "--struct"),
        ("deep", "deep.cddl", "--typed --max-length 8"),
        ("names", "names.json", "--struct --skip-obstacles"),
    ] {
        for extension in ["h", "rs"] {
            run(Command::new(env!("CARGO_BIN_EXE_treegate"))
                .args(["compile", &format!("{HERE}/{schema}"), "--name", name])
                .args(flags.split(' '))
                .args(["-o", &format!("{SCRATCH}/{name}.{extension}")]));
        }
    }
}

#[test]
fn c_reads_each_kind_of_field() {
    run(&mut heap_free("structs/values.c"));
}

#[test]
fn c_reaches_the_limits_on_typed_values() {
    run(&mut heap_free("structs/limits.c"));
}

/// Only GNU's dialects define `linux` and `unix`, and only the standard ones have trigraphs.
#[test]
fn hostile_names_and_comments_compile_as_c() {
    for dialect in ["-std=c99", "-std=gnu11"] {
        let flags = [dialect, &format!("{HERE}/other.c")];
        run(&mut program(&words("CC", "cc"), &flags, "structs/names.c"));
    }
}

/// Clippy compiles it, if that is installed.
#[test]
fn rust_reads_each_kind_of_field() {
    let rlib = &BUILD.rlib;
    let (source, executable) = (format!("{SCRATCH}/values.rs"), format!("{SCRATCH}/values.out"));
    fs::copy(format!("{HERE}/values.rs"), &source).unwrap();
    let clippy = Command::new("clippy-driver").arg("--version").output();
    let has_clippy = clippy.is_ok_and(|output| output.status.success());
    run(Command::new(if has_clippy { "clippy-driver" } else { "rustc" })
        .args(["--edition=2024", "-Dwarnings", &source, "-o", &executable])
        .arg(format!("--extern=treegate={}", rlib.display()))
        .arg(format!("-Ldependency={}", rlib.parent().unwrap().display()))
        .env("DOCUMENT", format!("{HERE}/kinds.xml")));
    run(&mut Command::new(executable));
}
