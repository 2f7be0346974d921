//! Compiles the C half of the target `calls` against the committed header.

fn main() {
    println!("cargo::rerun-if-changed=targets/documents/calls.c");
    println!("cargo::rerun-if-changed=../include/treegate.h");
    let mut build = cc::Build::new();
    build
        .file("targets/documents/calls.c")
        .include("../include")
        .warnings_into_errors(true)
        .compile("calls");
}
