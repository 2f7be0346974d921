//! Refuses events that no XML document could give, such as an element named `1 2`.
//!
//! The engine and the datatypes assume well-formed input. For bytes the decoder ensures that, and for
//! a host's events this module does, in time linear in their strings.

use super::Event;
use crate::{
    chars::{is_char, is_name_char, is_name_start, is_space},
    event::is_reserved_binding,
    stream::utf8,
};

/// What is wrong with an event.
#[derive(Clone, Copy)]
pub(in crate::validator) enum EventError {
    Encoding,
    Character,
    Name,
    Binding,
    RepeatedAttribute,
}

impl EventError {
    pub(in crate::validator) fn message(self) -> &'static str {
        match self {
            Self::Encoding => "a string of this event is not UTF-8",
            Self::Character => "this event has a character that XML does not allow",
            Self::Name => "this event's name is not an XML name, or has a prefix",
            Self::Binding => "this prefix may not be bound to this namespace",
            Self::RepeatedAttribute => "this attribute comes twice",
        }
    }
}

/// Checks the rules that concern one event alone. Only under a DTD may names have colons.
pub(super) fn check(event: Event<'_>, is_dtd: bool) -> Result<(), EventError> {
    match event {
        Event::Prefix(prefix, uri) => check_binding(prefix, uri),
        Event::Start(uri, local) => check_text(uri).and(check_name(local, is_dtd)),
        Event::Attribute(uri, local, value) => {
            check_text(uri).and(check_name(local, is_dtd)).and(check_text(value))
        }
        Event::Text(text) => check_text(text),
        Event::End => Ok(()),
    }
}

fn check_binding(prefix: &[u8], uri: &[u8]) -> Result<(), EventError> {
    if !prefix.is_empty() {
        check_name(prefix, false)?;
    }
    if is_reserved_binding(prefix, uri) || uri.is_empty() && !prefix.is_empty() {
        return Err(EventError::Binding);
    }
    check_text(uri)
}

fn check_name(name: &[u8], allows_colon: bool) -> Result<(), EventError> {
    if !utf8::decode(name).is_ok_and(|(first, _)| is_name_start(first)) {
        return Err(EventError::Name);
    }
    check_each(name, |c| is_name_char(c) && (allows_colon || c != ':'), EventError::Name)
}

fn check_text(text: &[u8]) -> Result<(), EventError> {
    // With no early exit, the usual case is checked by vector.
    let is_plain = |byte| (b' '..0x80).contains(&byte) | is_space(byte);
    if text.iter().fold(true, |all, &byte| all & is_plain(byte)) {
        return Ok(());
    }
    check_each(text, is_char, EventError::Character)
}

fn check_each(
    mut text: &[u8],
    is_allowed: impl Fn(char) -> bool,
    error: EventError,
) -> Result<(), EventError> {
    while !text.is_empty() {
        let (c, len) = utf8::decode(text).map_err(|_| EventError::Encoding)?;
        if !is_allowed(c) {
            return Err(error);
        }
        text = crate::bytes::tail(text, len);
    }
    Ok(())
}
