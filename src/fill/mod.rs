//! Turns the events of a valid document into typed values, and stores them in a struct.

pub(crate) mod table;
