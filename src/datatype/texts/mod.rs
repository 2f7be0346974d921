//! The texts of a datatype, for samples and for inclusion.

mod boundaries;
pub(crate) mod language;
mod lexical;
pub(crate) mod representatives;
pub(crate) mod sample;
