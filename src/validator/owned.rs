//! A validator together with its memory, for a `static`.
//!
//! A [`Validator`] borrows its memory, and no struct can hold both a value and a borrow of it. So
//! between calls the validator is stored with its areas taken out and only their sizes noted. Each
//! call puts them back, wherever the struct then is.

use core::{fmt, mem};

use super::{Format, Options, SetupError, Stop, Validator, arena};
use crate::image::Image;

/// A [`Validator`] that owns `N` bytes of memory, so that it can be moved or stand in a `static`.
///
/// It suits a document that arrives over many calls of a handler. Each call of
/// [`with`](Self::with) copies the validator, but not its memory, to the stack and back.
///
/// ```
/// use std::sync::Mutex; // On a device, a `critical_section::Mutex` with a `RefCell`.
/// use treegate::{Format, Image, Options, OwnedValidator, Stop};
///
/// static VALIDATOR: Mutex<OwnedValidator<512>> = Mutex::new(OwnedValidator::new());
///
/// fn on_receive(chunk: &[u8]) -> Result<(), Stop> {
///     VALIDATOR.lock().unwrap().with(|validator| validator.feed(chunk))
/// }
///
/// VALIDATOR.lock().unwrap().set_up(Image::WELL_FORMED, Format::Xml, &Options::DEFAULT)?;
/// on_receive(b"<list><it")?;
/// on_receive(b"em/></list>")?;
/// VALIDATOR.lock().unwrap().with(|validator| validator.finish())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct OwnedValidator<const N: usize> {
    memory: [u8; N],
    /// The validator without its areas, and their sizes.
    stored: Option<(Validator<'static>, [usize; 3])>,
}

impl<const N: usize> OwnedValidator<N> {
    /// A validator that is yet to be [set up](Self::set_up).
    #[must_use]
    pub const fn new() -> Self {
        Self { memory: [0; N], stored: None }
    }

    /// Prepares for documents of `image`, in the place of any earlier ones.
    ///
    /// # Errors
    /// As [`Validator::with_options`].
    pub fn set_up(
        &mut self,
        image: Image<'static>,
        format: Format,
        options: &Options,
    ) -> Result<(), SetupError> {
        self.stored = None;
        let validator = Validator::with_options(image, format, options, &mut self.memory)?;
        self.stored = Some(detach(validator));
        Ok(())
    }

    /// Lends the validator to `act`, in the state that the last call left it in.
    ///
    /// # Errors
    /// Those of `act`; or [`Stop::OutOfOrder`] if the validator has not been set up.
    pub fn with<T>(
        &mut self,
        act: impl FnOnce(&mut Validator<'_>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let (mut validator, [table, engine, markup]) =
            self.stored.take().ok_or(Stop::OutOfOrder)?;
        let memory = self.memory.get_mut(..table + engine + markup).ok_or(Stop::OutOfOrder)?;
        let areas = arena::split(memory, table, engine).ok_or(Stop::OutOfOrder)?;
        for (place, area) in validator.pipeline.areas().into_iter().zip(areas) {
            place.into_iter().zip([area]).for_each(|(place, area)| *place = area);
        }
        let outcome = act(&mut validator);
        self.stored = Some(detach(validator));
        outcome
    }
}

/// Takes the areas out of a validator whose image is `'static`, and gives their sizes.
#[allow(unsafe_code, reason = "what is left borrows nothing but the image")]
fn detach(mut validator: Validator<'_>) -> (Validator<'static>, [usize; 3]) {
    let sizes = validator.pipeline.areas().map(|area| area.map_or(0, |area| mem::take(area).len()));
    // SAFETY: a validator borrows only its areas, which are now empty, and its image. That is the
    // `'static` one of `set_up`: `act` works for any lifetime, so it can put no shorter one there.
    (unsafe { mem::transmute::<Validator<'_>, Validator<'static>>(validator) }, sizes)
}

impl<const N: usize> Default for OwnedValidator<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> fmt::Debug for OwnedValidator<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OwnedValidator").finish_non_exhaustive()
    }
}
