//! What a validator keeps of its target, and the machine that is made of that for each call.

use core::{ffi::c_void, slice};

use super::tg_layout;
use crate::{
    ffi::{
        arguments,
        callbacks::Hooks,
        status::{status, tg_status},
        validator::tg_validator,
    },
    fill::{
        machine::{Machine, State, Target},
        table::{STATE_SIZE, Table, has},
    },
    validator::Observer,
};

/// What is to be done with an observer.
type Act<'a> = &'a mut dyn FnMut(&mut dyn Observer);

/// A target for C. It is made anew for each call, and lasts no longer than that.
pub(super) trait Attach: Target {
    /// Whether its layouts are those without a struct.
    const IS_TYPED: bool;

    /// # Safety
    /// `attached` is that of `hooks`, whose validator has been entered.
    unsafe fn new(hooks: &'static Hooks, attached: &Attached) -> Self;
}

/// A layout, and a struct of its size that has been written. The working memory lies within that.
#[derive(Clone, Copy)]
pub(in crate::ffi) struct Attached {
    pub(super) layout: &'static tg_layout,
    pub(super) target: *mut u8,
    /// As a pointer, so that a program links only the kind of target that it sets.
    lend: fn(&Self, &Hooks, Act<'_>),
}

impl Attached {
    /// # Safety
    /// As for [`tg_set_target`](super::tg_set_target).
    #[inline(always)]
    pub(super) unsafe fn set<T: Attach>(
        validator: *const tg_validator,
        layout: *const tg_layout,
        target: *mut c_void,
        size: usize,
    ) -> tg_status {
        // SAFETY: the caller's.
        status(|| unsafe {
            let checksum = tg_validator::enter(validator)?.checksum();
            let attached = &(*validator).hooks.target;
            let Some(layout) = arguments::optional(layout)? else {
                attached.set(None);
                return Ok(());
            };
            let table = Table::new(arguments::bytes(layout.table, layout.table_len)?);
            table.check(checksum?)?;
            if table.has(has::NO_STRUCT) != T::IS_TYPED
                || size != layout.size
                || size.saturating_sub(layout.work) < STATE_SIZE
            {
                return Err(tg_status::TG_WRONG_LAYOUT);
            }
            arguments::output(target.cast::<u8>())?;
            target.cast::<u8>().write_bytes(0, size);
            attached.set(Some(Self { layout, target: target.cast(), lend: lend::<T> }));
            Ok(())
        })
    }

    /// Runs `act` with the observer. The validator of `hooks` must have been entered.
    pub(in crate::ffi) fn lend(&self, hooks: &Hooks, act: Act<'_>) {
        (self.lend)(self, hooks, act);
    }
}

fn lend<T: Attach>(attached: &Attached, hooks: &Hooks, act: Act<'_>) {
    let layout = attached.layout;
    // SAFETY: `set` has checked the sizes, and a table that passed has bytes. Any bytes are a state.
    // The validator has been entered, so no other machine is running, and this one ends here.
    unsafe {
        let state = attached.target.add(layout.work);
        let len = layout.size - layout.work - STATE_SIZE;
        let (work, state) = (slice::from_raw_parts_mut(state.add(STATE_SIZE), len), state.cast());
        let table = slice::from_raw_parts(layout.table, layout.table_len);
        let target = T::new(&*core::ptr::from_ref(hooks), attached);
        let mut machine =
            Machine::new(table, core::ptr::read_unaligned::<State>(state), work, target);
        act(&mut machine);
        state.write_unaligned(machine.state());
    }
}
