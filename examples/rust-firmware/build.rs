//! Compiles the schema at build time.

use std::{env, error::Error, fs, path::PathBuf};

use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};

const SCHEMA: &str = "../data/menu.dtd";

fn main() -> Result<(), Box<dyn Error>> {
    let file = Resource::new(SCHEMA, fs::read(SCHEMA)?);
    let schema = Schema::read(&file, &mut NoFiles, &ReadOptions::default())?;
    let image = treegate::compile(&schema, &Default::default())?.into_bytes();
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("menu.tgi"), image)?;
    println!("cargo::rerun-if-changed={SCHEMA}");

    // For cortex-m-rt, which looks for memory.x.
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    Ok(())
}
