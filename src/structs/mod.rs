//! From a schema to the types that hold its values, in C and in Rust.

mod emit;
mod error;
mod options;
mod plan;

pub use error::{StructError, StructErrorKind};
pub use options::StructOptions;
