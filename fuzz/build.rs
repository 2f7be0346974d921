//! Compiles the C halves of the targets against the committed header.

fn main() {
    let files = ["targets/documents/calls.c", "src/filling.c"];
    files.iter().for_each(|file| println!("cargo::rerun-if-changed={file}"));
    println!("cargo::rerun-if-changed=../include/treegate.h");
    let mut build = cc::Build::new();
    build.files(files).include("../include").warnings_into_errors(true).compile("calls");
}
