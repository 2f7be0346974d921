//! Filling a C struct, and typed callbacks.

/// cbindgen:ignore
#[cfg(feature = "structs")]
pub(super) mod attached;
/// cbindgen:ignore
#[cfg(feature = "structs")]
mod fields;
/// cbindgen:ignore
#[cfg(feature = "structs")]
mod typed;

use super::callbacks::tg_string;
#[cfg(feature = "structs")]
use {
    super::{arguments, status::tg_status, validator::tg_validator},
    crate::fill::Time,
    attached::Attached,
    core::ffi::c_void,
};

/// One step from a struct to one of its fields. `treegate compile --struct` writes them.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_step {
    /// What it does, from `TG_STEP`.
    pub how: u32,
    /// Where in the struct the field is.
    pub offset: u32,
    /// The bytes of one value.
    pub size: u32,
    /// Where the field's flag, count or length is, or the tag of its union.
    pub mark: u32,
}

/// How the values of a document go into a struct. `treegate compile --struct` or `--typed` writes
/// one for one image. It will never have more fields.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_layout {
    /// Which member each name stands for.
    pub table: *const u8,
    /// The length of `table`.
    pub table_len: usize,
    /// The steps from the struct to each field.
    pub steps: *const tg_step,
    /// How many there are.
    pub step_count: usize,
    /// The size of the struct.
    pub size: usize,
    /// Where its values end, and the library's working memory begins.
    pub work: usize,
}

/// A date, a time or both, as the document writes it. A part that its type lacks is zero. It will
/// never have more fields.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct tg_time {
    /// It may be negative, or have more than four digits.
    pub year: i32,
    /// From 1.
    pub month: u8,
    /// From 1.
    pub day: u8,
    /// XML Schema writes the end of a day as 24.
    pub hour: u8,
    /// Up to 59.
    pub minute: u8,
    /// A leap second is 60.
    pub second: u8,
    /// Whether a time zone is given.
    pub has_offset: bool,
    /// How far that is ahead of UTC.
    pub offset_minutes: i16,
    /// The fraction of the second.
    pub nanosecond: u32,
}

/// What a `tg_value` is: one of the `TG_VALUE_` numbers.
pub type tg_value_kind = u32;

/// An element with attributes or children, a map, an array or a list begins.
pub const TG_VALUE_START: tg_value_kind = 1;
/// It ends.
pub const TG_VALUE_END: tg_value_kind = 2;
/// `null`, or an element that is always empty.
pub const TG_VALUE_NULL: tg_value_kind = 3;
/// 0 or 1, in `integer`.
pub const TG_VALUE_BOOL: tg_value_kind = 4;
/// An integer, in `integer`.
pub const TG_VALUE_INTEGER: tg_value_kind = 5;
/// One above `INT64_MAX`: cast `integer` to `uint64_t`.
pub const TG_VALUE_UNSIGNED: tg_value_kind = 6;
/// The float that is nearest to any other number, in `real`.
pub const TG_VALUE_FLOAT: tg_value_kind = 7;
/// A date, a time or both, in `time`.
pub const TG_VALUE_TIME: tg_value_kind = 8;
/// The number of an enumeration's value, in `integer`.
pub const TG_VALUE_ENUM: tg_value_kind = 9;
/// Text, in `text`. A zero follows it.
pub const TG_VALUE_TEXT: tg_value_kind = 10;
/// Bytes, with any base64 or hex decoded, in `text`.
pub const TG_VALUE_BYTES: tg_value_kind = 11;

/// A value of a document, whole and normalised. Read only the field that its kind names. Later
/// releases may add fields at the end.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_value {
    /// What it is.
    pub kind: tg_value_kind,
    /// The number of its name: one of the `NAME_` constants in the schema's header.
    pub name: u32,
    /// A boolean, an integer, or the number of an enumeration's value.
    pub integer: i64,
    /// A float.
    pub real: f64,
    /// Text or bytes.
    pub text: tg_string,
    /// A date, a time or both.
    pub time: tg_time,
}

/// From the next document on, fills the struct at `target` as `layout` says; or, with a null
/// `layout`, no longer. The struct is cleared now, and whenever a root begins. Trust its values only
/// once `tg_finish` has given `TG_OK`. One that does not fit is `TG_LIMIT`, and `tg_describe` has its
/// path. Needs the feature `structs`.
///
/// Returns `TG_OK`; or, with nothing changed, `TG_WRONG_LAYOUT` if the layout is another image's or
/// is from `--typed`, if `size` is not its struct's, or for a complement; `TG_WRONG_FORMAT` under
/// `TG_FORMAT_EVENTS`; or `TG_UNSUPPORTED` if it needs the feature `floats` or a later release.
///
/// # Safety
/// `validator` is from `tg_validator_init`. `layout` and what it points to are kept, and must not
/// change or go while it is set. `target` points to `size` bytes, which must not go either, and which
/// no callback changes.
#[cfg(feature = "structs")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_set_target(
    validator: *mut tg_validator,
    layout: *const tg_layout,
    target: *mut c_void,
    size: usize,
) -> tg_status {
    // SAFETY: the caller's.
    unsafe { Attached::set::<fields::Struct>(validator, layout, target, size) }
}

/// Like `tg_set_target`, for a layout from `treegate compile --typed`. Each value goes to the `value`
/// callback, and `work` is of the type that the header defines, which holds no values.
///
/// Returns what `tg_set_target` does.
///
/// # Safety
/// As for `tg_set_target`.
#[cfg(feature = "structs")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_set_typed(
    validator: *mut tg_validator,
    layout: *const tg_layout,
    work: *mut c_void,
    size: usize,
) -> tg_status {
    // SAFETY: the caller's.
    unsafe { Attached::set::<typed::Typed>(validator, layout, work, size) }
}

/// The whole seconds since 1970 began in UTC; 0 for null. A time without a zone is taken to be in
/// UTC, and one without a date to be on the first day of 1970. Needs the feature `structs`.
///
/// # Safety
/// `time` is null or readable.
#[cfg(feature = "structs")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_unix_time(time: *const tg_time) -> i64 {
    // SAFETY: the caller's.
    let Ok(&time) = (unsafe { arguments::object(time) }) else { return 0 };
    let tg_time { year, month, day, hour, minute, second, offset_minutes, .. } = time;
    Time { year, month, day, hour, minute, second, offset_minutes, ..Time::default() }.unix_time()
}

#[cfg(feature = "structs")]
impl From<Time> for tg_time {
    fn from(time: Time) -> Self {
        let Time { year, month, day, hour, minute, second, has_offset, offset_minutes, nanosecond } =
            time;
        Self { year, month, day, hour, minute, second, has_offset, offset_minutes, nanosecond }
    }
}

/// Whether `text` can stand in a C string of UTF-8. JSON may have a zero, or a lone surrogate.
#[cfg(feature = "structs")]
#[inline(always)]
fn is_c_string(text: &[u8]) -> bool {
    let is_suspect = || text.iter().fold(false, |any, &byte| any | (byte == 0) | (byte == 0xED));
    let mut before = 0;
    !cfg!(feature = "items")
        || cfg!(feature = "fast") && !is_suspect()
        || text.iter().all(|&byte| {
            (core::mem::replace(&mut before, byte) != 0xED || byte < 0xA0) && byte != 0
        })
}
