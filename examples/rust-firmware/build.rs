//! Compiles the schema at build time.

use std::{env, error::Error, fs, path::PathBuf};

use treegate::schema::{ReadOptions, Schema};

fn main() -> Result<(), Box<dyn Error>> {
    let schema = Schema::from_path("../data/menu.dtd", &ReadOptions::default())?;
    let image = treegate::compile(&schema, &Default::default())?.into_bytes();
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("menu.tgi"), image)?;
    schema.files().iter().for_each(|file| println!("cargo::rerun-if-changed={file}"));

    // For cortex-m-rt, which looks for memory.x.
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    Ok(())
}
