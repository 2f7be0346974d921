//! The target that writes values at the offsets of a C struct.
//!
//! Every write goes through [`Struct::bytes`], which keeps it among the struct's values. So neither a
//! document nor a layout's offsets can reach anything else.

use core::{mem::offset_of, slice};

use super::{
    attached::{Attach, Attached},
    tg_step, tg_time,
};
use crate::{
    ffi::callbacks::Hooks,
    fill::{
        Time,
        machine::{Place, Stack, Target},
        table::{LAST_STEP, Op, flag, kind},
    },
    validator::Observer,
};

/// The values of a user's struct. A callback may read them, so no reference to them is kept.
pub(super) struct Struct {
    hooks: &'static Hooks,
    steps: *const tg_step,
    step_count: usize,
    values: *mut u8,
    len: usize,
}

impl Attach for Struct {
    const IS_TYPED: bool = false;

    unsafe fn new(hooks: &'static Hooks, Attached { layout, target, .. }: &Attached) -> Self {
        let (steps, step_count) = (layout.steps, layout.step_count);
        Self { hooks, steps, step_count, values: *target, len: layout.work }
    }
}

impl Struct {
    #[cfg_attr(feature = "fast", inline(always))]
    fn bytes(&mut self, offset: u32, len: usize) -> Option<&mut [u8]> {
        // SAFETY: see `Attached`. No callback runs while this is borrowed.
        let values = unsafe { slice::from_raw_parts_mut(self.values, self.len) };
        values.get_mut(offset as usize..)?.get_mut(..len)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    fn copy(&mut self, offset: u32, bytes: &[u8]) -> Option<()> {
        self.bytes(offset, bytes.len()).map(|field| field.copy_from_slice(bytes))
    }

    /// Writes the low `size` bytes of `number`.
    #[cfg_attr(feature = "fast", inline(always))]
    fn put(&mut self, offset: u32, size: u32, number: u64) -> Option<()> {
        let bytes = number.to_ne_bytes();
        let low = |size| match cfg!(target_endian = "big") {
            true => bytes.get(bytes.len().wrapping_sub(size)..),
            false => bytes.get(..size),
        };
        // With a constant size the copy is one instruction, and not a call.
        match size {
            0 if cfg!(feature = "fast") => Some(()),
            1 if cfg!(feature = "fast") => self.copy(offset, low(1)?),
            4 if cfg!(feature = "fast") => self.copy(offset, low(4)?),
            8 if cfg!(feature = "fast") => self.copy(offset, low(8)?),
            _ => self.copy(offset, low(size as usize)?),
        }
    }

    #[inline(always)]
    fn count(&mut self, place: &Place) -> Option<u32> {
        let bytes = self.bytes(place.mark, place.mark_size as usize)?.iter();
        let append = |count: u32, &byte| count << 8 | u32::from(byte);
        Some(if cfg!(target_endian = "big") {
            bytes.fold(0, append)
        } else {
            bytes.rfold(0, append)
        })
    }

    #[inline(always)]
    fn take_step(&mut self, step: &tg_step, place: &mut Place) -> Option<()> {
        let (op, mut number) = (step.how as u8 & 7, step.how >> 8);
        (place.mark, place.mark_size) = (place.offset.wrapping_add(step.mark), step.how >> 4 & 7);
        if op != Op::Mark as u8 {
            (place.offset, place.size) = (place.offset.wrapping_add(step.offset), step.size);
        }
        if op == Op::Push as u8 || op == Op::Last as u8 {
            let index = self.count(place)?.wrapping_sub((op == Op::Last as u8).into());
            number = (index < number).then(|| index + 1)?;
            place.offset = place.offset.wrapping_add(index.wrapping_mul(step.size));
        } else if op == Op::Renew as u8 {
            self.bytes(place.offset, place.size as usize)?.fill(0);
        }
        self.put(place.mark, place.mark_size, number.into())
    }
}

impl Target for Struct {
    #[inline(always)]
    fn clear(&mut self) {
        // SAFETY: see `Attached`.
        unsafe { self.values.write_bytes(0, self.len) }
    }

    #[inline(always)]
    fn enter(&mut self, stack: &mut Stack<'_>) -> Option<()> {
        for index in stack.top.steps().into()..self.step_count {
            // SAFETY: whoever set the layout answers for its steps.
            let step = unsafe { &*self.steps.add(index) };
            self.take_step(step, &mut stack.state.place)?;
            if step.how as u8 & LAST_STEP != 0 {
                break;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn number(&mut self, stack: &Stack<'_>, is_negative: bool, bits: u64) -> Option<()> {
        let Place { offset, size, .. } = stack.state.place;
        let is_signed = stack.top.kind() == kind::SIGNED;
        let width = u64::BITS - bits.leading_zeros() + u32::from(is_signed);
        (size == 0 || width <= size.wrapping_mul(8) && is_signed >= is_negative).then_some(())?;
        self.put(offset, size, if is_negative { !bits } else { bits })
    }

    #[inline(always)]
    fn time(&mut self, stack: &Stack<'_>, time: &Time) -> Option<()> {
        const _: () = {
            assert!(size_of::<Time>() == 16 && size_of::<tg_time>() == 16);
            assert!(offset_of!(Time, year) == offset_of!(tg_time, year));
            assert!(offset_of!(Time, month) == offset_of!(tg_time, month));
            assert!(offset_of!(Time, day) == offset_of!(tg_time, day));
            assert!(offset_of!(Time, hour) == offset_of!(tg_time, hour));
            assert!(offset_of!(Time, minute) == offset_of!(tg_time, minute));
            assert!(offset_of!(Time, second) == offset_of!(tg_time, second));
            assert!(offset_of!(Time, has_offset) == offset_of!(tg_time, has_offset));
            assert!(offset_of!(Time, offset_minutes) == offset_of!(tg_time, offset_minutes));
            assert!(offset_of!(Time, nanosecond) == offset_of!(tg_time, nanosecond));
        };
        // SAFETY: it has the fields of a `tg_time` in their order, and they leave no padding.
        let bytes = unsafe { &*core::ptr::from_ref(time).cast::<[u8; 16]>() };
        self.copy(stack.state.place.offset, bytes.get(..stack.state.place.size as usize)?)
    }

    #[inline(always)]
    fn append(&mut self, stack: &mut Stack<'_>, bytes: &[u8]) -> Option<()> {
        let (is_text, place) = (stack.top.kind() == kind::TEXT, &mut stack.state.place);
        if place.size == 0 {
            return Some(());
        }
        // Text keeps a byte for its terminator, which is there since the struct was cleared.
        let room = place.size.wrapping_sub(place.len).wrapping_sub(is_text.into());
        (bytes.len() <= room as usize && (!is_text || super::is_c_string(bytes))).then_some(())?;
        self.copy(place.offset.wrapping_add(place.len), bytes)?;
        place.len = place.len.wrapping_add(bytes.len() as u32);
        if is_text { Some(()) } else { self.put(place.mark, place.mark_size, place.len.into()) }
    }

    #[inline(always)]
    fn takes_pieces(&self, _: &Stack<'_>) -> bool {
        true
    }

    #[inline(always)]
    fn leave(&mut self, stack: &Stack<'_>) -> Option<()> {
        if stack.top.has(flag::EACH) {
            // Without a callback, the item would be lost.
            let (each, name) = (self.hooks.callbacks()?.each?, stack.top.name().into());
            let item = self.values.wrapping_add(stack.state.place.offset as usize);
            // SAFETY: whoever set the callback answers for it.
            unsafe { each(self.hooks.user(), name, item.cast()) };
        }
        Some(())
    }

    #[inline(always)]
    fn with_raw(&self, tell: impl FnOnce(&mut dyn Observer)) {
        Hooks::observer(&mut { self.hooks }).map(tell);
    }
}
