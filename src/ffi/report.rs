//! Where a document stopped, and why.

use core::ffi::c_char;

use super::{
    arguments::{self, Buffer},
    reason::tg_reason,
    status::{status, tg_status},
    validator::tg_validator,
};
use crate::{Position, Report};

/// Where and why a document was not accepted.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_report {
    /// `TG_INVALID`, `TG_MALFORMED`, `TG_LIMIT` or `TG_OUT_OF_ORDER`.
    pub status: tg_status,
    /// The rule that was broken, or the limit that was reached.
    pub reason: tg_reason,
    /// The bytes before the place; under `TG_FORMAT_EVENTS`, the calls that passed.
    pub offset: u64,
    /// The line, from 1; 0 where the input has no lines.
    pub line: u64,
    /// The character in the line, from 1; 0 where the input has no lines.
    pub column: u64,
    /// Set to zero.
    pub reserved: [u64; 2],
}

/// Tells where and why the document was not accepted. It links far less code than `tg_describe`.
///
/// Returns `TG_OK`, or `TG_OUT_OF_ORDER` if nothing has stopped the document. An error that the
/// `error` callback went on from has not.
///
/// # Safety
/// `validator` is from `tg_validator_init`. `report` is writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_get_report(
    validator: *const tg_validator,
    report: *mut tg_report,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe {
        let place = arguments::output(report)?;
        with_report(validator, |report| {
            let (stop, Position { offset, line, column }) = (report.stop(), report.position());
            let (status, reason) = (stop.into(), stop.into());
            place.write(tg_report { status, reason, offset, line, column, reserved: [0; 2] });
            Ok(())
        })
    })
}

/// Says on one line why the document was not accepted: the place, what was found, what was
/// expected, and the path.
///
/// Returns `TG_OK`; `TG_SHORT` if the message was cut; or `TG_OUT_OF_ORDER`, with an empty message,
/// where `tg_get_report` does.
///
/// # Safety
/// `validator` is from `tg_validator_init`. `message` points to `capacity` writable bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_describe(
    validator: *const tg_validator,
    message: *mut c_char,
    capacity: usize,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe {
        let buffer = Buffer::new(message, capacity)?;
        with_report(validator, |report| buffer.fill(|message| report.describe(&mut message.0)))
    })
}

/// Shows `read` the error that a callback is being told of, or else the one that stopped the run.
///
/// # Safety
/// As for [`arguments::object`].
unsafe fn with_report(
    validator: *const tg_validator,
    read: impl FnOnce(&Report<'_>) -> Result<(), tg_status>,
) -> Result<(), tg_status> {
    // SAFETY: the caller's; and `pending` is set only while its report lives.
    #[cfg(feature = "recovery")]
    if let Some(report) = unsafe { arguments::object(validator)?.hooks.pending.get().as_ref() } {
        return read(report);
    }
    // SAFETY: the caller's.
    let validator = unsafe { tg_validator::enter(validator) }?;
    read(&validator.report().ok_or(tg_status::TG_OUT_OF_ORDER)?)
}
