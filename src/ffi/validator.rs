//! Setting a validator up in the caller's memory, and feeding it bytes.

use core::{
    cell::{RefCell, RefMut},
    ffi::c_void,
    mem::MaybeUninit,
};

use super::{
    arguments,
    callbacks::Hooks,
    image::tg_image,
    options::{self, tg_format, tg_options},
    status::{status, tg_status},
};
use crate::{Options, Validator};

/// Checks one document after another. It lives in the memory that it was given, which is all
/// there is to free. It points into that memory, so a copy of the bytes is no validator. One thread
/// at a time may use it, even where it is `const`.
pub struct tg_validator {
    /// Borrowed during a call, so that a callback cannot come back in.
    pub(super) inner: RefCell<Validator<'static>>,
    pub(super) hooks: Hooks,
}

/// The bytes of its memory that a validator itself takes, at most, in any build. A good part is
/// room to grow, and the number is fixed. `TG_VALIDATOR_SIZE` picks this or one of the next two.
pub const TG_VALIDATOR_SIZE_LARGE: usize = 1536;
/// The same where pointers have 32 bits, and the feature `fast` is left out. Such a library is
/// linked statically, with the header of its own release, which may have another number here.
pub const TG_VALIDATOR_SIZE_SMALL: usize = 512;
/// The same where `doctype`, `sets`, `identity`, `unique` and `structs` are left out too.
pub const TG_VALIDATOR_SIZE_LEAN: usize = 248;

/// What the struct needs at any address.
const MIN_SIZE: usize = size_of::<tg_validator>() + align_of::<tg_validator>() - 1;

const IS_LARGE: bool = usize::BITS > 32 || cfg!(feature = "fast");

/// What is set aside for the struct. The room to grow is not lent to documents, or a program could
/// meet a limit sooner with a later shared library.
const OWN_SIZE: usize = if IS_LARGE { TG_VALIDATOR_SIZE_LARGE } else { MIN_SIZE };

const _: () = {
    let promised = if IS_LARGE {
        TG_VALIDATOR_SIZE_LARGE
    } else if cfg!(any(
        feature = "doctype",
        feature = "sets",
        feature = "identity",
        feature = "unique",
        feature = "structs"
    )) {
        TG_VALIDATOR_SIZE_SMALL
    } else {
        TG_VALIDATOR_SIZE_LEAN
    };
    assert!(MIN_SIZE <= promised, "the header promises a smaller validator");
};

impl tg_validator {
    /// The validator behind a C argument, unless it is in the middle of a call.
    ///
    /// # Safety
    /// As for [`arguments::object`].
    pub(super) unsafe fn enter<'v>(
        validator: *const Self,
    ) -> Result<RefMut<'v, Validator<'static>>, tg_status> {
        // SAFETY: the caller's.
        let validator = unsafe { arguments::object(validator) }?;
        validator.inner.try_borrow_mut().map_err(|_| tg_status::TG_BUSY)
    }
}

/// Sets `*bytes` to the memory that `tg_validator_init_with` needs for documents of `depth`
/// levels, the validator itself included; `SIZE_MAX` if no memory could be enough. A `max_depth` in
/// `options` takes the place of `depth`.
///
/// Returns `TG_OK`, `TG_BAD_IMAGE`, `TG_WRONG_FORMAT` or `TG_UNSUPPORTED`.
///
/// # Safety
/// `image` and its bytes are readable. `options` is null or readable. `bytes` is writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_memory_needed(
    image: *const tg_image,
    format: tg_format,
    options: *const tg_options,
    depth: usize,
    bytes: *mut usize,
) -> tg_status {
    status(|| {
        // SAFETY: the caller's.
        let (bytes, image, options) = unsafe {
            (arguments::output(bytes)?, tg_image::get(image)??, options::options(options)?)
        };
        let format = options::format(format)?;
        format.check(&image)?;
        let depth = options.max_depth.unwrap_or(depth).max(1);
        bytes
            .write(options.memory_needed(&image, format).for_depth(depth).saturating_add(OWN_SIZE));
        Ok(())
    })
}

/// Sets up a validator in `memory`, to go as far as that allows, and points `*validator` to it. It writes
/// all of the memory, so `tg_reset` is the cheaper way to the next document.
///
/// Returns `TG_OK`; or, with `*validator` null, `TG_SHORT`, `TG_BAD_IMAGE`, `TG_WRONG_FORMAT` or
/// `TG_UNSUPPORTED`. Whatever it returns, an earlier validator in `memory` is gone.
///
/// # Safety
/// `image` is readable and `validator` writable. `memory` points to `len` bytes, of any alignment
/// and content. For as long as the validator is used, nothing else touches or moves them, and the
/// image's bytes do not change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_validator_init(
    image: *const tg_image,
    format: tg_format,
    memory: *mut c_void,
    len: usize,
    validator: *mut *mut tg_validator,
) -> tg_status {
    // SAFETY: the caller's.
    unsafe { init(image, format, Ok(|| &Options::DEFAULT), memory, len, validator) }
}

/// Like `tg_validator_init`, with limits and choices.
///
/// Returns what `tg_validator_init` does.
///
/// # Safety
/// As for `tg_validator_init`. `options` is null or readable, and is not kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_validator_init_with(
    image: *const tg_image,
    format: tg_format,
    options: *const tg_options,
    memory: *mut c_void,
    len: usize,
    validator: *mut *mut tg_validator,
) -> tg_status {
    // SAFETY: the caller's.
    unsafe {
        let options = options::options(options);
        init(
            image,
            format,
            options.as_ref().map(|options| move || options).map_err(|&status| status),
            memory,
            len,
            validator,
        )
    }
}

/// # Safety
/// As for [`tg_validator_init`].
#[inline(always)]
unsafe fn init<'o>(
    image: *const tg_image,
    format: tg_format,
    options: Result<impl FnOnce() -> &'o Options, tg_status>,
    memory: *mut c_void,
    len: usize,
    validator: *mut *mut tg_validator,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe {
        let validator = arguments::output(validator)?.write(core::ptr::null_mut());
        let built = build(image, format, options?, arguments::room(memory, len)?)?;
        built.inner.get_mut().reset();
        *validator = built;
        Ok(())
    })
}

/// Builds a validator in `memory`. The caller resets it, so that the stack frames of building and of
/// resetting do not add up.
///
/// The options come as a function, so that the defaults get a copy of their own in which they are
/// constants. That leaves the code for fixed shares out of most firmware.
///
/// # Safety
/// As for [`tg_validator_init`].
#[inline(never)]
unsafe fn build<'o>(
    image: *const tg_image,
    format: tg_format,
    options: impl FnOnce() -> &'o Options,
    memory: &'static mut [MaybeUninit<u8>],
) -> Result<&'static mut tg_validator, tg_status> {
    // SAFETY: the caller's.
    let image = unsafe { tg_image::get(image) }??;
    let (own, rest) = memory.split_at_mut_checked(OWN_SIZE).ok_or(tg_status::TG_SHORT)?;
    // SAFETY: any bytes are a `MaybeUninit`.
    let (_, places, _) = unsafe { own.align_to_mut::<MaybeUninit<tg_validator>>() };
    let place = places.first_mut().ok_or(tg_status::TG_SHORT)?;
    // C may hand over bytes that were never written, which Rust may not read.
    rest.fill(MaybeUninit::new(0));
    // SAFETY: they have just been written.
    let rest = unsafe { rest.assume_init_mut() };
    let inner = Validator::without_reset(image, options::format(format)?, options(), rest)?;
    Ok(place.write(tg_validator { inner: RefCell::new(inner), hooks: Hooks::default() }))
}

/// Sets `*bytes` to the most memory that the document has used since the last reset, the validator
/// itself included. Storing a key, or following the readings of an ambiguous schema, takes some
/// more bytes for a moment; `treegate inspect --fit` counts those too.
///
/// Returns `TG_OK`, or `TG_UNSUPPORTED` for ranked trees, and for XML where the memory has fixed
/// shares: with `max_markup` or `max_table`, or events in a build without `xml`, `identity` and `sets`.
///
/// # Safety
/// `validator` is from `tg_validator_init`. `bytes` is writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_high_water_mark(
    validator: *const tg_validator,
    bytes: *mut usize,
) -> tg_status {
    status(|| {
        // SAFETY: the caller's.
        let (bytes, validator) =
            unsafe { (arguments::output(bytes)?, tg_validator::enter(validator)?) };
        bytes.write(validator.high_water_mark().ok_or(tg_status::TG_UNSUPPORTED)? + OWN_SIZE);
        Ok(())
    })
}

/// Prepares for another document, at any point of the last one. Callbacks and any target stay.
///
/// Returns `TG_OK`.
///
/// # Safety
/// `validator` is from `tg_validator_init`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_reset(validator: *mut tg_validator) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe { tg_validator::enter(validator) }.map(|mut validator| validator.reset()))
}

/// Takes the next bytes of the document. How they are cut into chunks makes no difference.
///
/// Returns `TG_OK` while the document may still be valid; else `TG_INVALID`, `TG_MALFORMED` or
/// `TG_LIMIT`; or `TG_OUT_OF_ORDER` after `tg_finish` and under `TG_FORMAT_EVENTS`. Each of these
/// four is then the answer to all input until `tg_reset`.
///
/// # Safety
/// `validator` is from `tg_validator_init`. `chunk` points to `len` bytes, which are not kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_feed(
    validator: *mut tg_validator,
    chunk: *const c_void,
    len: usize,
) -> tg_status {
    // SAFETY: the caller's.
    match unsafe { arguments::bytes(chunk, len) } {
        // SAFETY: the caller's. As a tail call it adds nothing to the deepest stack.
        Ok(chunk) => unsafe { advance(validator, Some(chunk)) },
        Err(status) => status,
    }
}

/// Ends the document, and gives the verdict. A second call gives it again.
///
/// Returns `TG_OK` if the document is valid; else `TG_INVALID`, `TG_MALFORMED`, `TG_LIMIT`, or an
/// earlier call's `TG_OUT_OF_ORDER`.
///
/// # Safety
/// `validator` is from `tg_validator_init`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_finish(validator: *mut tg_validator) -> tg_status {
    // SAFETY: the caller's.
    unsafe { advance(validator, None) }
}

/// # Safety
/// As for [`arguments::object`].
unsafe fn advance(validator: *const tg_validator, chunk: Option<&[u8]>) -> tg_status {
    status(|| {
        // SAFETY: the caller's.
        let (mut inner, hooks) = unsafe { (tg_validator::enter(validator)?, &(*validator).hooks) };
        Ok(hooks.observe(|observer| inner.advance(chunk, observer))?)
    })
}
