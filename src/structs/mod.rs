//! From a schema to the types that hold its values, in C and in Rust.

mod emit;
mod options;
mod plan;

pub use options::StructOptions;
