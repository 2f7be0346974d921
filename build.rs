//! Sets `has_elements` if the engine for XML is built. Only a build for data items can leave it out.
//!
//! With the feature `header`, also writes `treegate.h` to `OUT_DIR`. A test holds `include/` equal to it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(has_elements)");
    if cfg!(feature = "elements") || !cfg!(feature = "items") {
        println!("cargo::rustc-cfg=has_elements");
    }
    #[cfg(feature = "header")]
    write_header();
}

#[cfg(feature = "header")]
fn write_header() {
    println!("cargo::rerun-if-changed=src/ffi");
    let out_dir = std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    let mut config =
        cbindgen::Config::from_file("src/ffi/cbindgen.toml").expect("a sound cbindgen.toml");
    config.after_includes = config.after_includes.map(|text| {
        text.replace("@MAJOR@", env!("CARGO_PKG_VERSION_MAJOR"))
            .replace("@MINOR@", env!("CARGO_PKG_VERSION_MINOR"))
            .replace("@PATCH@", env!("CARGO_PKG_VERSION_PATCH"))
    });
    match cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate() {
        Ok(header) => _ = header.write_to_file(std::path::Path::new(&out_dir).join("treegate.h")),
        // rustc is about to say the same, and better.
        Err(cbindgen::Error::ParseSyntaxError { .. }) => {}
        Err(error) => panic!("cannot generate treegate.h: {error}"),
    }
}
