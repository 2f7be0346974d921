//! The outcome of a call.

use core::ffi::c_char;

use crate::{ImageError, SetupError, Stop};

/// The outcome of a call. The numbers are fixed, and later releases may add to them: take
/// one that you do not know for a failure.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum tg_status {
    /// Success. Only from `tg_finish` does it mean that a document is valid.
    TG_OK = 0,
    /// The schema rejects the document.
    TG_INVALID = 1,
    /// The input is not a document of its format.
    TG_MALFORMED = 2,
    /// There is no verdict: a limit was reached.
    TG_LIMIT = 3,
    /// The call came at the wrong time, or does not suit the validator's format.
    TG_OUT_OF_ORDER = 4,
    /// The call came from one of the validator's own callbacks.
    TG_BUSY = 5,
    /// A pointer is null.
    TG_NULL = 6,
    /// A pointer is not aligned for its type.
    TG_MISALIGNED = 7,
    /// The memory or the buffer is too short.
    TG_SHORT = 8,
    /// A number or a flag is unknown, a reserved field is not zero, or a length is impossible.
    TG_BAD_ARGUMENT = 9,
    /// The bytes are not an image, or are damaged.
    TG_BAD_IMAGE = 10,
    /// The format and the image are not for the same kind of document.
    TG_WRONG_FORMAT = 11,
    /// The image or the format needs a feature that this build left out, or a later release.
    TG_UNSUPPORTED = 12,
    /// The schema is faulty, or a file that it needs could not be had.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code, reason = "only the compiler gives it"))]
    TG_BAD_SCHEMA = 13,
    /// The layout does not belong to the image, or the struct not to the layout.
    TG_WRONG_LAYOUT = 14,
}

/// What a status means, in a few words. The string is static, and never null.
#[unsafe(no_mangle)]
pub extern "C" fn tg_status_text(status: u32) -> *const c_char {
    const TEXTS: [&core::ffi::CStr; tg_status::TG_WRONG_LAYOUT as usize + 1] = [
        c"ok",
        c"invalid",
        c"malformed",
        c"limit reached",
        c"call out of order",
        c"call from a callback",
        c"null pointer",
        c"misaligned pointer",
        c"memory too short",
        c"bad argument",
        c"bad image",
        c"wrong format for the image",
        c"not supported by this build",
        c"bad schema",
        c"wrong layout",
    ];
    TEXTS.get(status as usize).unwrap_or(&c"unknown status").as_ptr()
}

/// Runs the body of a C function, in which `?` returns a status.
#[inline(always)]
pub(super) fn status(body: impl FnOnce() -> Result<(), tg_status>) -> tg_status {
    body().err().unwrap_or(tg_status::TG_OK)
}

impl From<Stop> for tg_status {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Invalid(_) => Self::TG_INVALID,
            Stop::Malformed => Self::TG_MALFORMED,
            Stop::Limit(_) => Self::TG_LIMIT,
            Stop::OutOfOrder => Self::TG_OUT_OF_ORDER,
        }
    }
}

impl From<ImageError> for tg_status {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::NotAnImage | ImageError::Damaged => Self::TG_BAD_IMAGE,
            ImageError::Version(_) | ImageError::Later | ImageError::Feature(_) => {
                Self::TG_UNSUPPORTED
            }
        }
    }
}

impl From<SetupError> for tg_status {
    fn from(error: SetupError) -> Self {
        match error {
            SetupError::Short(_) => Self::TG_SHORT,
            SetupError::WrongFormat => Self::TG_WRONG_FORMAT,
            SetupError::Unsupported => Self::TG_UNSUPPORTED,
            SetupError::WrongLayout => Self::TG_WRONG_LAYOUT,
        }
    }
}
