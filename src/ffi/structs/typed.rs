//! The target that passes each value to a C callback.

use super::{
    TG_VALUE_BOOL, TG_VALUE_BYTES, TG_VALUE_END, TG_VALUE_ENUM, TG_VALUE_FLOAT, TG_VALUE_INTEGER,
    TG_VALUE_NULL, TG_VALUE_START, TG_VALUE_TEXT, TG_VALUE_TIME, TG_VALUE_UNSIGNED,
    attached::{Attach, Attached},
    tg_time, tg_value, tg_value_kind,
};
use crate::{
    ffi::callbacks::Hooks,
    fill::{
        Time,
        machine::{Stack, Target},
        table::kind,
    },
    validator::Observer,
};

/// The callbacks of a validator.
pub(super) struct Typed(&'static Hooks);

impl Attach for Typed {
    const IS_TYPED: bool = true;

    unsafe fn new(hooks: &'static Hooks, _: &Attached) -> Self {
        Self(hooks)
    }
}

impl Typed {
    /// Without a callback, the value would be lost.
    fn tell(
        &self,
        stack: &Stack<'_>,
        kind: tg_value_kind,
        fill: impl FnOnce(&mut tg_value),
    ) -> Option<()> {
        let (name, text, time) =
            (stack.top.name().into(), b"".as_slice().into(), tg_time::default());
        let mut value = tg_value { kind, name, integer: 0, real: 0.0, text, time };
        fill(&mut value);
        self.call(stack, &value)
    }

    fn call(&self, stack: &Stack<'_>, value: &tg_value) -> Option<()> {
        let callback = self.0.callbacks()?.value?;
        if stack.is_told() {
            // SAFETY: whoever set the callback answers for it.
            unsafe { callback(self.0.user(), value) }
        }
        Some(())
    }
}

impl Target for Typed {
    fn clear(&mut self) {}

    fn enter(&mut self, stack: &mut Stack<'_>) -> Option<()> {
        match stack.top.kind() {
            ..=kind::WORDS => self.tell(stack, TG_VALUE_START, |_| {}),
            _ => Some(()),
        }
    }

    fn number(&mut self, stack: &Stack<'_>, is_negative: bool, bits: u64) -> Option<()> {
        let (kind, real) = match stack.top.kind() {
            kind::BOOL => (TG_VALUE_BOOL, 0.0),
            kind::ENUM => (TG_VALUE_ENUM, 0.0),
            #[cfg(feature = "floats")]
            kind::SINGLE => (TG_VALUE_FLOAT, f32::from_bits(bits as u32).into()),
            kind::DOUBLE => (TG_VALUE_FLOAT, f64::from_bits(bits)),
            _ if i64::try_from(bits).is_ok() => (TG_VALUE_INTEGER, 0.0),
            _ if is_negative => return None,
            _ => (TG_VALUE_UNSIGNED, 0.0),
        };
        let integer = if is_negative { !bits } else { bits } as i64;
        self.tell(stack, kind, |value| (value.integer, value.real) = (integer, real))
    }

    fn time(&mut self, stack: &Stack<'_>, time: &Time) -> Option<()> {
        self.tell(stack, TG_VALUE_TIME, |value| value.time = (*time).into())
    }

    fn append(&mut self, stack: &mut Stack<'_>, bytes: &[u8]) -> Option<()> {
        let kind = match stack.top.kind() {
            kind::TEXT => super::is_c_string(bytes).then_some(TG_VALUE_TEXT)?,
            _ => TG_VALUE_BYTES,
        };
        self.tell(stack, kind, |value| value.text = bytes.into())
    }

    fn takes_pieces(&self, _: &Stack<'_>) -> bool {
        false
    }

    fn leave(&mut self, stack: &Stack<'_>) -> Option<()> {
        match stack.top.kind() {
            ..=kind::WORDS => self.tell(stack, TG_VALUE_END, |_| {}),
            kind::NULL => self.tell(stack, TG_VALUE_NULL, |_| {}),
            _ => Some(()),
        }
    }

    fn with_raw(&self, tell: impl FnOnce(&mut dyn Observer)) {
        Hooks::observer(&mut { self.0 }).map(tell);
    }
}
