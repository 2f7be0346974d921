//! Opening images.

use core::ffi::{c_char, c_void};

use super::{
    arguments::{self, Buffer},
    status::{status, tg_status},
};
use crate::{Image, ImageError};

/// A compiled schema: a view of read-only bytes, which any number of threads may share.
///
/// `treegate compile --emit c` writes one, and so do `tg_image_open` and `tg_compile`. The struct
/// may be copied or dropped at any time; the bytes must outlast each validator that uses them. It
/// will never have more fields: `state` stands for whatever a later release keeps.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_image {
    /// The bytes. They need no alignment.
    pub bytes: *const u8,
    /// How many there are.
    pub len: usize,
    /// Zero, or what the library has set for these very bytes. While it is zero, each function that
    /// takes the image checks its bytes first.
    pub state: usize,
}

impl tg_image {
    pub(super) const UNCHECKED: usize = 0;
    /// Not a small number, which a struct that was left uninitialised might well hold.
    const OPENED: usize = 0x7467_7467;
    /// Opened, and its bytes are a boxed slice.
    #[cfg(feature = "alloc")]
    pub(super) const OWNED: usize = !Self::OPENED;

    /// The image behind a C argument.
    ///
    /// # Safety
    /// `image` is as [`arguments::object`] needs it, and its bytes as [`arguments::bytes`] does.
    #[inline(always)]
    pub(super) unsafe fn get<'a>(
        image: *const Self,
    ) -> Result<Result<Image<'a>, ImageError>, tg_status> {
        // SAFETY: the caller's.
        let Self { bytes, len, state } = *unsafe { arguments::object(image) }?;
        // SAFETY: the caller's.
        let image = Image::assume_checked(unsafe { arguments::bytes(bytes, len) }?);
        // No bytes are ever unsafe to run, so a false `state` can only give wrong verdicts.
        Ok(match state {
            Self::OPENED => Ok(image),
            #[cfg(feature = "alloc")]
            Self::OWNED => Ok(image),
            _ => image.check().map(|()| image),
        })
    }
}

/// Checks an image's bytes once, so that no later call has to.
///
/// Returns `TG_OK`, `TG_BAD_IMAGE` or `TG_UNSUPPORTED`. In each case `*image` is set, and
/// `tg_image_describe` tells why it was refused.
///
/// # Safety
/// `image` is writable. `bytes` points to `len` bytes, which do not change while they are in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_image_open(
    image: *mut tg_image,
    bytes: *const c_void,
    len: usize,
) -> tg_status {
    status(|| {
        // SAFETY: the caller's.
        let image = unsafe { arguments::output(image) }?;
        let image = image.write(tg_image { bytes: bytes.cast(), len, state: tg_image::UNCHECKED });
        // SAFETY: the caller's.
        unsafe { tg_image::get(image) }??;
        image.state = tg_image::OPENED;
        Ok(())
    })
}

/// Sets `*image` to the schema that every well-formed document satisfies. It has no bytes.
///
/// Returns `TG_OK`.
///
/// # Safety
/// `image` is writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_image_well_formed(image: *mut tg_image) -> tg_status {
    status(|| {
        let bytes = Image::WELL_FORMED.as_bytes();
        let opened = tg_image { bytes: bytes.as_ptr(), len: bytes.len(), state: tg_image::OPENED };
        // SAFETY: the caller's.
        unsafe { arguments::output(image) }?.write(opened);
        Ok(())
    })
}

/// Says why an image is refused, naming any feature that it needs and this build lacks. The
/// message is empty if the image is good.
///
/// Returns `TG_OK`, or `TG_SHORT` if the message was cut.
///
/// # Safety
/// `image` and its bytes are readable. `message` points to `capacity` writable bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_image_describe(
    image: *const tg_image,
    message: *mut c_char,
    capacity: usize,
) -> tg_status {
    status(|| {
        // SAFETY: the caller's.
        let (buffer, image) = unsafe { (Buffer::new(message, capacity)?, tg_image::get(image)?) };
        image.err().map_or(Ok(()), |error| buffer.fill(|message| error.explain(message)))
    })
}
