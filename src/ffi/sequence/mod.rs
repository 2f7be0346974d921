//! Streams of messages: cutting them, and following temporal rules over them.
//!
//! Neither is part of `tg_validator`, so a program that has no use for them pays nothing. Each lives
//! in a struct of the caller's, whose first word tells whether it has been set up.

#[cfg(feature = "sequences")]
mod framing;
#[cfg(feature = "monitors")]
mod monitor;

/// Not a small number, which a struct that was left uninitialised might well hold.
#[cfg(any(feature = "sequences", feature = "monitors"))]
const SET_UP: usize = 0x7467_7371;
