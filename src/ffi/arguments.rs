//! From raw pointers to references, with every check that can be made.

use core::{ffi::c_char, mem::MaybeUninit, slice};

use super::status::tg_status::{self, TG_BAD_ARGUMENT, TG_MISALIGNED, TG_NULL, TG_SHORT};
use crate::message::Message;

/// An object to read.
///
/// # Safety
/// If `pointer` is aligned and not null, it points to a `T` that lasts for `'a`.
pub(super) unsafe fn object<'a, T>(pointer: *const T) -> Result<&'a T, tg_status> {
    // SAFETY: the caller's.
    unsafe { optional(pointer) }?.ok_or(TG_NULL)
}

/// An object that may be left out.
///
/// # Safety
/// As for [`object`].
pub(super) unsafe fn optional<'a, T>(pointer: *const T) -> Result<Option<&'a T>, tg_status> {
    // SAFETY: it is aligned, and the caller answers for the rest.
    if pointer.is_aligned() { Ok(unsafe { pointer.as_ref() }) } else { Err(TG_MISALIGNED) }
}

/// A place for a result.
///
/// # Safety
/// If `pointer` is aligned and not null, it has room for a `T`, which nothing else uses for `'a`.
pub(super) unsafe fn output<'a, T>(pointer: *mut T) -> Result<&'a mut MaybeUninit<T>, tg_status> {
    if !pointer.is_aligned() {
        return Err(TG_MISALIGNED);
    }
    // SAFETY: it is aligned, and the caller answers for the rest.
    unsafe { pointer.cast::<MaybeUninit<T>>().as_mut() }.ok_or(TG_NULL)
}

/// Bytes to read. If there are none, the pointer may be null.
///
/// # Safety
/// If `pointer` is not null, it points to `len` bytes that do not change for `'a`.
pub(super) unsafe fn bytes<'a, T>(pointer: *const T, len: usize) -> Result<&'a [u8], tg_status> {
    if len == 0 {
        return Ok(&[]);
    }
    check_span(pointer, len)?;
    // SAFETY: the span is possible, and the caller answers for the rest.
    Ok(unsafe { slice::from_raw_parts(pointer.cast(), len) })
}

/// Bytes to write.
///
/// # Safety
/// If `pointer` is not null, it points to `len` bytes that nothing else uses for `'a`.
pub(super) unsafe fn room<'a, T>(
    pointer: *mut T,
    len: usize,
) -> Result<&'a mut [MaybeUninit<u8>], tg_status> {
    check_span(pointer, len)?;
    // SAFETY: the span is possible, and the caller answers for the rest.
    Ok(unsafe { slice::from_raw_parts_mut(pointer.cast(), len) })
}

/// A length past `isize::MAX` is most often a failed `read`'s -1.
fn check_span<T>(pointer: *const T, len: usize) -> Result<(), tg_status> {
    match isize::try_from(len) {
        _ if pointer.is_null() => Err(TG_NULL),
        Ok(_) => Ok(()),
        Err(_) => Err(TG_BAD_ARGUMENT),
    }
}

/// The number in a field, unless it is zero, which stands for the default.
pub(super) fn given<T: Default + PartialEq>(number: T) -> Option<T> {
    (number != T::default()).then_some(number)
}

/// Refuses what a later release may give a meaning.
pub(super) fn check_reserved(reserved: &[usize]) -> Result<(), tg_status> {
    if reserved.iter().all(|&word| word == 0) { Ok(()) } else { Err(TG_BAD_ARGUMENT) }
}

/// The caller's buffer for a message. It always holds a C string of whole characters.
pub(super) struct Buffer<'b> {
    /// What is left of it, from the terminator on.
    rest: &'b mut [MaybeUninit<u8>],
}

impl Buffer<'_> {
    /// Empties the buffer.
    ///
    /// # Safety
    /// As for [`room`].
    pub(super) unsafe fn new(pointer: *mut c_char, capacity: usize) -> Result<Self, tg_status> {
        // SAFETY: the caller's.
        let rest = unsafe { room(pointer, capacity) }?;
        rest.first_mut().ok_or(TG_SHORT)?.write(0);
        Ok(Self { rest })
    }

    /// Writes as much as fits of what `write` says.
    pub(super) fn fill(mut self, write: impl FnOnce(&mut Message<'_>)) -> Result<(), tg_status> {
        write(&mut Message(&mut |piece| piece.iter().for_each(|&byte| self.push(byte))));
        if self.rest.is_empty() { Err(TG_SHORT) } else { Ok(()) }
    }

    fn push(&mut self, byte: u8) {
        let rest = core::mem::take(&mut self.rest);
        let fits = rest.len() > byte.leading_ones() as usize;
        if let ([place, rest @ ..], true) = (rest, fits)
            && let Some(terminator) = rest.first_mut()
        {
            place.write(byte);
            terminator.write(0);
            self.rest = rest;
        }
    }
}
