//! Compiles the schema at build time, to an image and to the types for its values.

use std::{env, error::Error, fs, path::PathBuf};

use treegate::schema::{ReadOptions, Schema};
use treegate::structs::{StructOptions, Structs};

fn main() -> Result<(), Box<dyn Error>> {
    let mut options = ReadOptions::default();
    options.shapes = true;
    let schema = Schema::from_path("../data/gateway/gateway.xsd", &options)?;
    let compiled = treegate::compile(&schema, &Default::default())?;
    let structs = Structs::new(&schema, &compiled.image(), &StructOptions::default())?;

    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("gateway.tgi"), compiled.into_bytes())?;
    fs::write(out.join("gateway.rs"), structs.to_rust("gateway"))?;
    schema.files().iter().for_each(|file| println!("cargo::rerun-if-changed={file}"));

    // For cortex-m-rt, which looks for memory.x.
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    Ok(())
}
