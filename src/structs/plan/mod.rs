//! Lays shapes out as structs.

mod types;

pub(super) use types::*;
