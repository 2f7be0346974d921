//! Events from the host's own parser.

use core::ffi::c_char;

use super::{
    arguments::bytes,
    status::{status, tg_status},
    validator::tg_validator,
};
use crate::validator::Event;

/// An element begins. `uri` is its namespace, empty for none. Under a DTD `uri` is ignored, `local`
/// is the name as written, and namespace declarations are attributes.
///
/// The host has replaced references and normalised line ends and attribute values. With the feature
/// `xml`, an event that no XML could give is `TG_MALFORMED`: bytes that are not UTF-8, a bad name,
/// character or binding, or an attribute that comes twice. Without it the host answers for those
/// too, and a breach can spoil the verdict but nothing else.
///
/// Returns `TG_OK` while the document may still be valid; else `TG_INVALID`, `TG_MALFORMED` or
/// `TG_LIMIT`; or `TG_OUT_OF_ORDER` if the event cannot come here or the format is not
/// `TG_FORMAT_EVENTS`. Each of these four is then the answer to all input until `tg_reset`.
///
/// # Safety
/// `validator` is from `tg_validator_init`. Each string has as many bytes as its length says, needs
/// no terminator, and is not kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_start(
    validator: *mut tg_validator,
    uri: *const c_char,
    uri_len: usize,
    local: *const c_char,
    local_len: usize,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe {
        pass(validator, Event::Start(bytes(uri, uri_len)?, bytes(local, local_len)?))
    })
}

/// Binds `prefix`, empty for the default, to `uri` for the element that starts next. Only values
/// that hold a prefix need it, such as that of `xsi:type`. No text or end may come before that
/// element.
///
/// Returns what `tg_start` does.
///
/// # Safety
/// As for `tg_start`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_bind_prefix(
    validator: *mut tg_validator,
    prefix: *const c_char,
    prefix_len: usize,
    uri: *const c_char,
    uri_len: usize,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe {
        pass(validator, Event::Prefix(bytes(prefix, prefix_len)?, bytes(uri, uri_len)?))
    })
}

/// An attribute of the element that has just begun. A missing one, and any wrong one under an XML
/// Schema, fails the first call after the attributes.
///
/// Returns what `tg_start` does.
///
/// # Safety
/// As for `tg_start`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_attribute(
    validator: *mut tg_validator,
    uri: *const c_char,
    uri_len: usize,
    local: *const c_char,
    local_len: usize,
    value: *const c_char,
    value_len: usize,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe {
        let (uri, local) = (bytes(uri, uri_len)?, bytes(local, local_len)?);
        pass(validator, Event::Attribute(uri, local, bytes(value, value_len)?))
    })
}

/// A piece of text inside an element, cut anywhere between characters.
///
/// Returns what `tg_start` does.
///
/// # Safety
/// As for `tg_start`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_text(
    validator: *mut tg_validator,
    text: *const c_char,
    len: usize,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe { pass(validator, Event::Text(bytes(text, len)?)) })
}

/// The innermost element ends. After the root's end, `tg_finish` gives the verdict.
///
/// Returns what `tg_start` does.
///
/// # Safety
/// `validator` is from `tg_validator_init`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_end(validator: *mut tg_validator) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe { pass(validator, Event::End) })
}

/// The next node of a ranked tree, in preorder. Needs the feature `ranked`.
///
/// Returns what `tg_start` does.
///
/// # Safety
/// As for `tg_start`.
#[cfg(feature = "ranked")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_symbol(
    validator: *mut tg_validator,
    name: *const c_char,
    len: usize,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe { Ok(tg_validator::enter(validator)?.symbol_bytes(bytes(name, len)?)?) })
}

/// # Safety
/// As for [`tg_validator::enter`].
unsafe fn pass(validator: *const tg_validator, event: Event<'_>) -> Result<(), tg_status> {
    // SAFETY: the caller's.
    Ok(unsafe { tg_validator::enter(validator) }?.event(event)?)
}
