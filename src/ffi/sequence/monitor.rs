//! Following temporal rules, and keeping their state across a reboot.

use core::{ffi::c_void, mem::MaybeUninit};

use super::SET_UP;
use crate::{
    Monitor, RuleState,
    ffi::{
        arguments,
        callbacks::tg_string,
        image::tg_image,
        status::{status, tg_status},
        validator::tg_validator,
    },
};

/// Follows the temporal rules of an image from message to message. It may be moved, but its memory
/// may not. One thread at a time may use it. Needs the feature `monitors`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_monitor {
    /// The library's own.
    pub state: usize,
    /// The library's own.
    pub opaque: [usize; 7],
}

const _: () = assert!(
    size_of::<Monitor<'_>>() <= size_of::<[usize; 7]>()
        && align_of::<Monitor<'_>>() <= align_of::<usize>()
);

/// What the messages so far mean for a temporal rule.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum tg_rule_state {
    /// Later messages decide.
    TG_RULE_OPEN = 0,
    /// No endless continuation satisfies it.
    TG_RULE_BROKEN = 1,
    /// Every one does.
    TG_RULE_KEPT = 2,
}

/// A temporal rule, as a monitor sees it now. It will never have more fields.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_rule {
    /// Its name, which lies in the image.
    pub name: tg_string,
    /// Its state, for a stream that may go on.
    pub state: tg_rule_state,
    /// Whether it holds of a log that ends here.
    pub holds_at_end: bool,
}

impl tg_monitor {
    /// Where the monitor behind a C argument lies.
    ///
    /// # Safety
    /// As for [`arguments::object`].
    unsafe fn inner(monitor: *const Self) -> Result<*mut Monitor<'static>, tg_status> {
        // SAFETY: the caller's. The struct has padding, so only its first word is read here.
        unsafe {
            if *arguments::object(monitor.cast::<usize>())? != SET_UP {
                return Err(tg_status::TG_OUT_OF_ORDER);
            }
            Ok((&raw const (*monitor).opaque).cast_mut().cast())
        }
    }
}

/// Sets up `*monitor` for the start of a stream. Its memory is two bytes for each rule: the
/// `NAME_MONITOR_MEMORY` of a header from `treegate compile`.
///
/// Returns `TG_OK`, `TG_SHORT`, `TG_BAD_IMAGE` or `TG_UNSUPPORTED`. After a failure, the other
/// functions return `TG_OUT_OF_ORDER` for this monitor.
///
/// # Safety
/// `monitor` is writable and `image` readable. `memory` points to `len` bytes, of any alignment and
/// content. For as long as the monitor is used, nothing else touches or moves them, and the image's
/// bytes do not change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_monitor_init(
    monitor: *mut tg_monitor,
    image: *const tg_image,
    memory: *mut c_void,
    len: usize,
) -> tg_status {
    // SAFETY: the caller's; and a `Monitor` fits in `opaque`.
    status(|| unsafe {
        let state = arguments::output(monitor.cast::<usize>())?.write(0);
        let inner = Monitor::new(tg_image::get(image)??, zeroed(memory, len)?)?;
        *state = SET_UP;
        (&raw mut (*monitor).opaque).cast::<Monitor<'_>>().write(inner);
        Ok(())
    })
}

/// Takes the message that `validator` has just accepted. Call it once for each.
///
/// Returns `TG_OK`; `TG_INVALID` if a rule is broken, by this message or an earlier one; or
/// `TG_OUT_OF_ORDER`, with no step taken, unless `validator` has accepted a document of the same
/// image, and not of its complement.
///
/// # Safety
/// `monitor` is from `tg_monitor_init`, and `validator` from `tg_validator_init`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_monitor_step(
    monitor: *mut tg_monitor,
    validator: *const tg_validator,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe {
        Ok((*tg_monitor::inner(monitor)?).step(&*tg_validator::enter(validator)?)?)
    })
}

/// Sets `*rule` to the rule with this index. They count from 0, in the order of their file.
///
/// Returns `TG_OK`, or `TG_BAD_ARGUMENT` past the last rule.
///
/// # Safety
/// `monitor` is from `tg_monitor_init`. `rule` is writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_monitor_rule(
    monitor: *const tg_monitor,
    index: usize,
    rule: *mut tg_rule,
) -> tg_status {
    status(|| {
        // SAFETY: the caller's.
        let (monitor, place) = unsafe { (&*tg_monitor::inner(monitor)?, arguments::output(rule)?) };
        let rule = monitor.rule(index).ok_or(tg_status::TG_BAD_ARGUMENT)?;
        let state = match rule.state() {
            RuleState::Open => tg_rule_state::TG_RULE_OPEN,
            RuleState::Broken => tg_rule_state::TG_RULE_BROKEN,
            RuleState::Kept => tg_rule_state::TG_RULE_KEPT,
        };
        place.write(tg_rule { name: rule.name.into(), state, holds_at_end: rule.holds_at_end() });
        Ok(())
    })
}

/// Writes the state of the rules to `saved`, and zeros after it. It takes four bytes more than the
/// monitor's memory: `NAME_MONITOR_SAVED`. It is the same on every machine.
///
/// Returns `TG_OK` or `TG_SHORT`.
///
/// # Safety
/// `monitor` is from `tg_monitor_init`. `saved` points to `len` writable bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_monitor_save(
    monitor: *const tg_monitor,
    saved: *mut c_void,
    len: usize,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe { Ok((*tg_monitor::inner(monitor)?).save(zeroed(saved, len)?).map(drop)?) })
}

/// Goes back to the state that `tg_monitor_save` wrote. Any bytes after that are ignored.
///
/// Returns `TG_OK`; or `TG_BAD_ARGUMENT`, with the monitor as it was, if the bytes are too few or
/// damaged, or were saved under another image.
///
/// # Safety
/// `monitor` is from `tg_monitor_init`. `saved` points to `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_monitor_restore(
    monitor: *mut tg_monitor,
    saved: *const c_void,
    len: usize,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe {
        let restored = (*tg_monitor::inner(monitor)?).restore(arguments::bytes(saved, len)?);
        restored.map_err(|_| tg_status::TG_BAD_ARGUMENT)
    })
}

/// Bytes to write. C may hand over some that were never written, which Rust may not read.
///
/// # Safety
/// As for [`arguments::room`].
unsafe fn zeroed<'a>(pointer: *mut c_void, len: usize) -> Result<&'a mut [u8], tg_status> {
    // SAFETY: the caller's; and all are written before they are lent.
    unsafe {
        let bytes = arguments::room(pointer, len)?;
        bytes.fill(MaybeUninit::new(0));
        Ok(bytes.assume_init_mut())
    }
}
