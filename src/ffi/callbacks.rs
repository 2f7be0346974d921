//! Handing a C host the events that passed.

use core::{
    cell::Cell,
    ffi::{c_char, c_void},
};

use super::{
    arguments,
    items::tg_item,
    status::{status, tg_status},
    structs::tg_value,
    validator::tg_validator,
};
#[cfg(feature = "items")]
use crate::validator::{Call, ItemObserver, Place};
use crate::{
    event::Name,
    validator::{Observer, Reply},
};

/// UTF-8 with no terminator, or the bytes of a `TG_ITEM_BYTES`. In a callback it lasts until that
/// returns. It will never have more fields.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_string {
    /// The first byte. In a callback it is never null, and must not be read if `len` is zero.
    pub data: *const c_char,
    /// The number of bytes.
    pub len: usize,
}

/// The name of an element or an attribute. Later releases may add fields at the end.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_name {
    /// The namespace; empty for none.
    pub uri: tg_string,
    /// The name without its prefix.
    pub local: tg_string,
    /// The name as the document spells it.
    pub written: tg_string,
}

/// Functions that receive each event in `tg_feed`'s bytes once the schema has passed it. A later
/// event may still be rejected. Any of them may be null. Under `TG_FORMAT_EVENTS` none is called.
///
/// Each must return: no `longjmp`, no exception. If it calls its own validator it gets `TG_BUSY`.
/// It must leave the chunk and the validator's memory alone, and so must not set that up anew.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct tg_callbacks {
    /// An element begins.
    pub start: Option<unsafe extern "C" fn(user: *mut c_void, name: *const tg_name)>,
    /// An attribute of the element that has just begun, or a DTD's default for one.
    pub attribute:
        Option<unsafe extern "C" fn(user: *mut c_void, name: *const tg_name, value: tg_string)>,
    /// A piece of text. Where it is cut depends on the chunks. If it is part of a typed value, that
    /// value has been checked only when `end` is called.
    pub text: Option<unsafe extern "C" fn(user: *mut c_void, text: tg_string)>,
    /// An element ends.
    pub end: Option<unsafe extern "C" fn(user: *mut c_void, name: *const tg_name)>,
    /// The next node of a ranked tree, with its symbol's number and name.
    pub symbol: Option<unsafe extern "C" fn(user: *mut c_void, number: u32, name: tg_string)>,
    /// A document in XML, JSON or CBOR is invalid. Here alone `tg_describe` and `tg_get_report` may
    /// be called, and tell of this error. On true, validation goes on to further errors, but
    /// `tg_finish` never gives `TG_OK`, and no other callback is called again. Needs the feature
    /// `recovery`. A complement has no such errors.
    pub error: Option<unsafe extern "C" fn(user: *mut c_void) -> bool>,
    /// The next event of JSON or CBOR. Where a scalar is cut into parts depends on the chunks, and
    /// it has been checked only at its last.
    pub item: Option<unsafe extern "C" fn(user: *mut c_void, item: *const tg_item)>,
    /// After `tg_set_typed`: the next value, once the schema has passed it.
    /// Defaults come as if they had been written.
    pub value: Option<unsafe extern "C" fn(user: *mut c_void, value: *const tg_value)>,
    /// With a target from `treegate compile --struct --each`: an item of such a list has ended, and
    /// the schema has passed it. `name` is the number of its name, and `item` points to its field.
    pub each: Option<unsafe extern "C" fn(user: *mut c_void, name: u32, item: *const c_void)>,
    /// Must be zero.
    pub reserved: [usize; 5],
}

/// Sets the callbacks, or with null removes them. `user` is passed to each.
///
/// Returns `TG_OK`, or `TG_UNSUPPORTED` for an `error` callback without the feature `recovery`.
///
/// # Safety
/// `validator` is from `tg_validator_init`. `callbacks` is null, or is kept: it may lie in flash,
/// and must not change or go while it is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_set_callbacks(
    validator: *mut tg_validator,
    callbacks: *const tg_callbacks,
    user: *mut c_void,
) -> tg_status {
    status(|| {
        // SAFETY: the caller's.
        let (_idle, hooks, callbacks) = unsafe {
            (tg_validator::enter(validator)?, &(*validator).hooks, arguments::optional(callbacks)?)
        };
        if let Some(callbacks) = callbacks {
            arguments::check_reserved(&callbacks.reserved)?;
            if callbacks.error.is_some() && !cfg!(feature = "recovery") {
                return Err(tg_status::TG_UNSUPPORTED);
            }
        }
        hooks.callbacks.set(callbacks);
        hooks.user.set(user);
        #[cfg(not(has_elements))]
        hooks.as_observer.set(callbacks.and(Some(|hooks| hooks)));
        Ok(())
    })
}

/// What a validator keeps of its callbacks.
#[derive(Default)]
pub(super) struct Hooks {
    callbacks: Cell<Option<&'static tg_callbacks>>,
    user: Cell<*mut c_void>,
    /// Set with the callbacks. A program that sets none thus links none of the code that calls them.
    /// A validator for XML has no room for it.
    #[cfg(not(has_elements))]
    as_observer: Cell<Option<AsObserver>>,
    #[cfg(feature = "structs")]
    pub target: Cell<Option<super::structs::attached::Attached>>,
    /// The error, for as long as the `error` callback runs.
    #[cfg(feature = "recovery")]
    pub pending: Cell<*const crate::Report<'static>>,
}

#[cfg(not(has_elements))]
type AsObserver = for<'h> fn(&'h mut &'h Hooks) -> &'h mut dyn Observer;

impl Hooks {
    /// Runs `act` with the observer that fills the target and calls the callbacks, if there is any.
    #[inline(always)]
    pub(super) fn observe<T>(&self, mut act: impl FnMut(Option<&mut dyn Observer>) -> T) -> T {
        #[cfg(feature = "structs")]
        if let Some(target) = self.target.get() {
            let mut outcome = None;
            target.lend(self, &mut |observer| outcome = Some(act(Some(observer))));
            if let Some(outcome) = outcome {
                return outcome;
            }
        }
        act(Self::observer(&mut { self }))
    }

    #[cfg(feature = "structs")]
    pub(super) fn callbacks(&self) -> Option<&'static tg_callbacks> {
        self.callbacks.get()
    }

    #[cfg(feature = "structs")]
    pub(super) fn user(&self) -> *mut c_void {
        self.user.get()
    }

    #[inline(always)]
    pub(super) fn observer<'h>(hooks: &'h mut &'h Self) -> Option<&'h mut dyn Observer> {
        #[cfg(has_elements)]
        return hooks.callbacks.get().is_some().then_some(hooks);
        #[cfg(not(has_elements))]
        hooks.as_observer.get().map(|convert| convert(hooks))
    }
}

impl Observer for &Hooks {
    fn wants_events(&self) -> bool {
        self.callbacks.get().is_some_and(|to| {
            to.start.is_some()
                || to.attribute.is_some()
                || to.text.is_some()
                || to.end.is_some()
                || to.symbol.is_some()
                || cfg!(feature = "items") && to.item.is_some()
        })
    }

    fn start(&mut self, name: &Name<'_>) -> Reply {
        if let Some(start) = self.callbacks.get().and_then(|to| to.start) {
            // SAFETY: whoever set the callback answers for it.
            unsafe { start(self.user.get(), &name.into()) }
        }
        Ok(())
    }

    fn attribute(&mut self, name: &Name<'_>, value: &[u8]) -> Reply {
        if let Some(attribute) = self.callbacks.get().and_then(|to| to.attribute) {
            // SAFETY: whoever set the callback answers for it.
            unsafe { attribute(self.user.get(), &name.into(), value.into()) }
        }
        Ok(())
    }

    fn text(&mut self, piece: &[u8]) {
        if let Some(text) = self.callbacks.get().and_then(|to| to.text) {
            // SAFETY: whoever set the callback answers for it.
            unsafe { text(self.user.get(), piece.into()) }
        }
    }

    fn end(&mut self, name: &Name<'_>) -> Reply {
        if let Some(end) = self.callbacks.get().and_then(|to| to.end) {
            // SAFETY: whoever set the callback answers for it.
            unsafe { end(self.user.get(), &name.into()) }
        }
        Ok(())
    }

    #[cfg(feature = "fast")]
    fn wants_names_at_ends(&self) -> bool {
        self.callbacks.get().is_some_and(|to| to.end.is_some())
    }

    #[cfg(feature = "ranked")]
    fn symbol(&mut self, number: u32, name: &[u8]) {
        if let Some(symbol) = self.callbacks.get().and_then(|to| to.symbol) {
            // SAFETY: whoever set the callback answers for it.
            unsafe { symbol(self.user.get(), number, name.into()) }
        }
    }

    #[cfg(feature = "recovery")]
    fn error(&mut self, report: &crate::Report<'_>) -> bool {
        let Some(error) = self.callbacks.get().and_then(|to| to.error) else { return false };
        self.pending.set(core::ptr::from_ref(report).cast());
        // SAFETY: whoever set the callback answers for it.
        let goes_on = unsafe { error(self.user.get()) };
        self.pending.set(core::ptr::null());
        goes_on
    }
}

#[cfg(feature = "items")]
impl ItemObserver for &Hooks {
    fn passed(&mut self, call: Call<'_>, place: Place<'_>) -> Reply {
        if let Some(item) = self.callbacks.get().and_then(|to| to.item)
            && let Some((event, is_key)) = call.event(place)
        {
            // SAFETY: whoever set the callback answers for it.
            unsafe { item(self.user.get(), &tg_item::of(event, is_key)) }
        }
        Ok(())
    }
}

impl From<&[u8]> for tg_string {
    fn from(bytes: &[u8]) -> Self {
        Self { data: bytes.as_ptr().cast(), len: bytes.len() }
    }
}

impl From<&Name<'_>> for tg_name {
    fn from(name: &Name<'_>) -> Self {
        Self { uri: name.uri.into(), local: name.local.into(), written: name.written.into() }
    }
}
