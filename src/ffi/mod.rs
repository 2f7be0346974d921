//! The C ABI. Each function checks its arguments, converts them and delegates.
//!
//! The items have their C names, and their comments become `include/treegate.h`, whose opening
//! comment has the rules that all functions share. Without `std` this module also brings what a
//! static library needs to stand alone. Nothing here is part of the Rust API: `pub` is what cbindgen
//! looks for.

#![allow(unsafe_code, reason = "C passes raw pointers")]
#![expect(non_camel_case_types, reason = "one thing has one name in Rust and in C")]

mod arguments;
/// cbindgen:ignore
#[cfg(not(any(feature = "std", test)))]
mod freestanding;

// The header follows the order of these modules.

mod image;
mod options;
mod validator;

mod callbacks;
mod events;
mod items;
mod reason;
mod report;
mod sequence;
mod status;
mod structs;

#[cfg(feature = "alloc")]
mod compile;
