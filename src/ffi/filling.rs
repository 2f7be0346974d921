//! The target that writes values at the offsets of a C struct, or passes them to a callback.
//!
//! Every write goes through [`Struct::bytes`], which keeps it among the struct's values. So neither a
//! document nor a damaged layout can reach anything else.

use core::{ptr::NonNull, slice};

use super::{
    callbacks::Hooks,
    target::{
        TG_VALUE_BOOL, TG_VALUE_BYTES, TG_VALUE_END, TG_VALUE_ENUM, TG_VALUE_FLOAT,
        TG_VALUE_INTEGER, TG_VALUE_NULL, TG_VALUE_START, TG_VALUE_TEXT, TG_VALUE_TIME,
        TG_VALUE_UNSIGNED, tg_layout, tg_step, tg_time, tg_value, tg_value_kind,
    },
};
use crate::{
    bytes::u8_at,
    event::{Limit, Name},
    fill::{
        machine::{Machine, Place, Scalar, Stack, Target},
        table::{LAST_STEP, Op, STATE_SIZE, flag, has, kind},
    },
    validator::{Heard, Observer},
};

// These have the numbers of their members' kinds, so a cast converts them.
const _: () = {
    assert!(TG_VALUE_NULL == kind::NULL as u32 && TG_VALUE_BOOL == kind::BOOL as u32);
    assert!(TG_VALUE_TIME == kind::TIME as u32 && TG_VALUE_ENUM == kind::ENUM as u32);
    assert!(TG_VALUE_TEXT == kind::TEXT as u32 && TG_VALUE_FLOAT == kind::DOUBLE as u32);
};

/// The observer of a validator that has a target.
pub(super) type Filling<'h> = Machine<'h, Struct<'h>>;

/// A layout and a struct that `tg_set_target` has checked.
#[derive(Clone, Copy)]
pub(super) struct Attached {
    layout: &'static tg_layout,
    target: *mut u8,
    /// As a pointer, so that a program which sets no target links none of this module.
    start: for<'s, 'h> fn(&'h Hooks, &'s mut Option<Filling<'h>>) -> Option<&'s mut dyn Observer>,
}

impl Attached {
    /// # Safety
    /// The layout's table and steps are readable. `target` is aligned to 4, as is the working memory
    /// in it, which has room for a `State`. All of it has been written.
    pub(super) unsafe fn new(layout: &'static tg_layout, target: *mut u8) -> Self {
        Self { layout, target, start }
    }

    /// Sets up the observer for one call, in `slot`.
    pub(super) fn observer<'s, 'h>(
        self,
        hooks: &'h Hooks,
        slot: &'s mut Option<Filling<'h>>,
    ) -> Option<&'s mut dyn Observer> {
        (self.start)(hooks, slot)
    }
}

fn start<'s, 'h>(
    hooks: &'h Hooks,
    slot: &'s mut Option<Filling<'h>>,
) -> Option<&'s mut dyn Observer> {
    let Attached { layout, target, .. } = hooks.target.get()?;
    // SAFETY: see `Attached::new`. The validator has been entered, so no other machine is running.
    unsafe {
        let state = target.add(layout.work);
        let work_len = layout.size - layout.work - STATE_SIZE;
        let work = slice::from_raw_parts_mut(state.add(STATE_SIZE), work_len);
        let table = slice::from_raw_parts(layout.table, layout.table_len);
        let steps = NonNull::new(layout.steps.cast_mut()).filter(|_| layout.step_count > 0);
        let steps =
            slice::from_raw_parts(steps.unwrap_or(NonNull::dangling()).as_ptr(), layout.step_count);
        let target = Struct { hooks, steps, values: target, len: layout.work };
        Some(slot.insert(Machine::new(table, &mut *state.cast(), work, target)))
    }
}

/// The values of a user's struct. A callback may read them, so no reference to them is kept.
pub(super) struct Struct<'h> {
    hooks: &'h Hooks,
    steps: &'h [tg_step],
    values: *mut u8,
    len: usize,
}

impl Struct<'_> {
    fn bytes(&mut self, offset: u32, len: u32) -> Option<&mut [u8]> {
        // SAFETY: see `Attached::new`. No callback runs while this is borrowed.
        let values = unsafe { slice::from_raw_parts_mut(self.values, self.len) };
        values.get_mut(offset as usize..)?.get_mut(..len as usize)
    }

    /// Writes the low bytes of `number`, each inverted if `mask` is all ones. Gives the other bytes,
    /// shifted down, beside the last that was written.
    fn put(&mut self, offset: u32, size: u32, mut number: u64, mask: u8) -> Option<(u64, u8)> {
        let (bytes, mut last) = (self.bytes(offset, size)?, 0);
        for byte in &mut *bytes {
            (last, number) = (number as u8, number >> 8);
            *byte = last ^ mask;
        }
        if cfg!(target_endian = "big") {
            bytes.reverse();
        }
        Some((number, last))
    }

    fn mark(&mut self, place: &Place, number: u32) -> Option<()> {
        self.put(place.mark, place.mark_size, number.into(), 0).map(|_| ())
    }

    fn count(&mut self, place: &Place) -> Option<u32> {
        let bytes = self.bytes(place.mark, place.mark_size)?.iter();
        let append = |count: u32, &byte| count << 8 | u32::from(byte);
        Some(if cfg!(target_endian = "big") {
            bytes.fold(0, append)
        } else {
            bytes.rfold(0, append)
        })
    }

    fn take_step(&mut self, step: &tg_step, place: &mut Place) -> Option<()> {
        let (op, mut number) = (step.how as u8 & 7, step.how >> 8);
        (place.mark, place.mark_size) = (place.offset.wrapping_add(step.mark), step.how >> 4 & 7);
        let mut offset = step.offset;
        if op == Op::Push as u8 || op == Op::Last as u8 {
            let count = self.count(place)?.wrapping_add((op == Op::Push as u8).into());
            let index = Some(count.wrapping_sub(1)).filter(|&index| index < number)?;
            (offset, number) = (offset.wrapping_add(index.wrapping_mul(step.size)), count);
        }
        self.mark(place, number)?;
        if op != Op::Mark as u8 {
            (place.offset, place.size) = (place.offset.wrapping_add(offset), step.size);
        }
        if op == Op::Renew as u8 {
            // Without a callback, the items would be lost.
            self.hooks.callbacks()?.each?;
            self.bytes(place.offset, place.size)?.fill(0);
        }
        Some(())
    }

    fn store(&mut self, kind: u8, place: &Place, scalar: &Scalar) -> Option<()> {
        if kind == kind::TIME {
            let to = self.bytes(place.offset, size_of::<tg_time>() as u32)?.as_mut_ptr();
            // SAFETY: there are that many bytes, and a time has no padding.
            unsafe { to.cast::<tg_time>().write_unaligned(scalar.time.into()) };
            return Some(());
        }
        let mask = u8::from(scalar.is_negative).wrapping_neg();
        let (rest, last) = self.put(place.offset, place.size, scalar.bits, mask)?;
        let fits = if kind == kind::SIGNED { last < 0x80 } else { !scalar.is_negative };
        (fits && rest == 0).then_some(())
    }

    /// Passes a value to the typed callback. Without one, it would be lost.
    #[inline(never)]
    fn tell(
        &self,
        stack: &Stack<'_>,
        kind: tg_value_kind,
        scalar: &Scalar,
        text: &[u8],
    ) -> Option<()> {
        let (callback, member) = (self.hooks.callbacks()?.value?, stack.top());
        let real = match member.kind() {
            #[cfg(feature = "floats")]
            kind::SINGLE => f32::from_bits(scalar.bits as u32).into(),
            _ => f64::from_bits(scalar.bits),
        };
        let integer = if scalar.is_negative { !scalar.bits } else { scalar.bits } as i64;
        let (name, text, time) = (member.name().into(), text.into(), scalar.time.into());
        if stack.is_told() {
            // SAFETY: whoever set the callback answers for it.
            unsafe {
                callback(self.hooks.user(), &tg_value { kind, name, integer, real, text, time })
            }
        }
        Some(())
    }
}

impl Target for Struct<'_> {
    fn enter(&mut self, stack: &mut Stack<'_>) -> Result<(), Limit> {
        let member = stack.top();
        if stack.is_at_root() {
            self.bytes(0, self.len as u32).unwrap_or_default().fill(0);
        }
        if stack.table.has(has::NO_STRUCT) && member.kind() <= kind::WORDS {
            self.tell(stack, TG_VALUE_START, &Scalar::ZERO, &[]).ok_or(Limit::Field)?;
        }
        for step in self.steps.get(member.steps().into()..).unwrap_or_default() {
            self.take_step(step, &mut stack.state.place).ok_or(Limit::List)?;
            if step.how as u8 & LAST_STEP != 0 {
                return Ok(());
            }
        }
        // A member without steps has no field of its own.
        stack.state.place.size = 0;
        Ok(())
    }

    fn append(&mut self, stack: &mut Stack<'_>, bytes: &[u8]) -> Option<()> {
        let is_text = stack.top().kind() == kind::TEXT;
        // A C string would end at a zero, and a lone surrogate of JSON is not UTF-8.
        let is_foreign = |(at, &byte)| byte == 0 || byte == 0xED && u8_at(bytes, at + 1) >= 0xA0;
        if cfg!(feature = "items") && is_text && bytes.iter().enumerate().any(is_foreign) {
            return None;
        }
        if stack.table.has(has::NO_STRUCT) {
            let kind = if is_text { TG_VALUE_TEXT } else { TG_VALUE_BYTES };
            return self.tell(stack, kind, &Scalar::ZERO, bytes);
        }
        let place = &mut stack.state.place;
        if place.size == 0 {
            return Some(());
        }
        let field = self.bytes(place.offset, place.size - u32::from(is_text))?;
        field.get_mut(place.len as usize..)?.get_mut(..bytes.len())?.copy_from_slice(bytes);
        place.len += bytes.len() as u32;
        if is_text { Some(()) } else { self.mark(place, place.len) }
    }

    fn leave(&mut self, stack: &mut Stack<'_>, scalar: &Scalar) -> Option<()> {
        let (member, place) = (stack.top(), &stack.state.place);
        let is_typed = stack.table.has(has::NO_STRUCT);
        let told = match member.kind() {
            kind::TEXT.. => None,
            kind @ kind::BOOL.. if !is_typed && place.size > 0 => {
                self.store(kind, place, scalar)?;
                None
            }
            ..=kind::WORDS => Some(TG_VALUE_END),
            kind::SIGNED | kind::UNSIGNED if scalar.bits >> 63 == 0 => Some(TG_VALUE_INTEGER),
            kind::SIGNED | kind::UNSIGNED if scalar.is_negative => return None,
            kind::SIGNED | kind::UNSIGNED => Some(TG_VALUE_UNSIGNED),
            kind::SINGLE => Some(TG_VALUE_FLOAT),
            kind => Some(kind.into()),
        };
        if let Some(kind) = told.filter(|_| is_typed) {
            self.tell(stack, kind, scalar, &[])?;
        }
        if member.has(flag::EACH) {
            let item = self.bytes(place.offset, 0)?.as_ptr().addr();
            let item = self.values.with_addr(item).cast();
            // SAFETY: whoever set the callback answers for it.
            unsafe { self.hooks.callbacks()?.each?(self.hooks.user(), member.name().into(), item) };
        }
        Some(())
    }
}

/// The raw callbacks hear of each event first.
impl Observer for Filling<'_> {
    fn wants_events(&self) -> bool {
        true
    }

    fn begin(&mut self, checksum: Option<u32>) {
        Self::begin(self, checksum);
    }

    fn start(&mut self, name: &Name<'_>) -> Heard {
        self.target.hooks.start(name)?;
        Self::start(self, name)
    }

    fn attribute(&mut self, name: &Name<'_>, value: &[u8]) -> Heard {
        self.target.hooks.attribute(name, value)?;
        Self::attribute(self, name, value)
    }

    fn text(&mut self, piece: &[u8]) {
        self.target.hooks.text(piece);
        Self::text(self, piece);
    }

    fn end(&mut self, name: &Name<'_>) -> Heard {
        self.target.hooks.end(name)?;
        Self::end(self)
    }

    #[cfg(feature = "fast")]
    fn wants_names_at_ends(&self) -> bool {
        self.target.hooks.wants_names_at_ends()
    }

    #[cfg(feature = "ranked")]
    fn symbol(&mut self, _: u32, _: &[u8]) {}

    #[cfg(feature = "recovery")]
    fn error(&mut self, report: &crate::Report<'_>) -> bool {
        self.target.hooks.error(report)
    }
}

#[cfg(feature = "items")]
impl crate::validator::ItemObserver for Filling<'_> {
    fn item(&mut self, event: crate::validator::ItemEvent<'_>, is_key: bool) -> Heard {
        self.target.hooks.item(event, is_key)?;
        Self::item(self, event, is_key)
    }

    fn key_at_fault(&self) -> &[u8] {
        Self::key_at_fault(self)
    }
}
