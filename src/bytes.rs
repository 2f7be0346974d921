//! Accessors for little-endian numbers in byte slices, which need no alignment.
//!
//! A read past the end gives zero and a write past the end does nothing, so a release build has no
//! path to a panic. There are two sets of accessors, and the choice depends on who computed the
//! offset:
//!
//! | the offset | use | out of range |
//! |---|---|---|
//! | comes from an image or a document, or is past the end on purpose | this module | is silent in every build |
//! | was computed by this crate, in working memory | [`strict`] | is a bug, and fails a debug assertion |
//!
//! So an offset that a forged image can push out of range must never reach [`strict`].

/// The `N` bytes at `at`, or zeros.
#[inline]
pub(crate) fn array_at<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    likely(likely(bytes.get(at..)).and_then(<[u8]>::first_chunk)).map_or([0; N], |&found| found)
}

/// The `index`th record of `N` bytes, or zeros. It is read in place, with no copy on the stack.
#[inline]
pub(crate) fn record<const N: usize>(bytes: &[u8], index: usize) -> &[u8; N] {
    let found = if cfg!(feature = "fast") && !N.is_power_of_two() {
        // Counting the records would take a division.
        let at = index.saturating_mul(N);
        bytes.get(at..at.saturating_add(N)).and_then(<[u8]>::first_chunk)
    } else {
        bytes.as_chunks().0.get(index)
    };
    likely(found).unwrap_or(const { &[0; N] })
}

/// Marks an access as one that is in range. A branch that is never taken costs less than choosing
/// between two results.
#[inline(always)]
pub(crate) fn likely<T>(found: Option<T>) -> Option<T> {
    if cfg!(feature = "fast") && found.is_none() {
        core::hint::cold_path();
    }
    found
}

/// Equality without a call to `memcmp`, which costs more than a short name does.
#[inline(always)]
pub(crate) fn is_same(a: &[u8], b: &[u8]) -> bool {
    #[inline(always)]
    fn ends_agree<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk() && a.last_chunk::<N>() == b.last_chunk()
    }
    match a.len() {
        len if len != b.len() => false,
        _ if !cfg!(feature = "fast") => a.iter().zip(b).all(|(a, b)| a == b),
        17.. => a == b,
        8.. => ends_agree::<8>(a, b),
        4.. => ends_agree::<4>(a, b),
        2.. => ends_agree::<2>(a, b),
        _ => a.first() == b.first(),
    }
}

/// The byte at `at`, or zero.
#[inline]
pub(crate) fn u8_at(bytes: &[u8], at: usize) -> u8 {
    bytes.get(at).copied().unwrap_or(0)
}

/// The 16-bit number at `at`, or zero.
#[inline]
pub(crate) fn u16_at(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes(array_at(bytes, at))
}

/// The 32-bit number at `at`, or zero.
#[inline]
pub(crate) fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(array_at(bytes, at))
}

/// Writes `value` at `at` if all of it fits.
#[inline]
pub(crate) fn put<const N: usize>(bytes: &mut [u8], at: usize, value: [u8; N]) {
    if let Some(place) = likely(bytes.get_mut(at..)).and_then(<[u8]>::first_chunk_mut) {
        *place = value;
    }
}

/// The bytes from `at` on, or none.
#[inline]
pub(crate) fn tail(bytes: &[u8], at: usize) -> &[u8] {
    likely(bytes.get(at..)).unwrap_or(&[])
}

/// The `len` bytes at `at`, or none.
#[inline]
pub(crate) fn span(bytes: &[u8], at: usize, len: usize) -> &[u8] {
    likely(bytes.get(at..at.wrapping_add(len))).unwrap_or(&[])
}

/// The same accessors for working memory. With debug assertions, an access out of range panics.
/// Without them, each is exactly its namesake in the parent module.
#[allow(dead_code, reason = "which of them are used depends on the features")]
pub(crate) mod strict {
    /// Asserts that the `len` bytes at `at` are in `memory`. An empty range touches nothing.
    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    pub(crate) fn check(memory: &[u8], at: usize, len: usize) {
        debug_assert!(
            len == 0 || at <= memory.len() && len <= memory.len() - at,
            "{len} bytes at {at} are outside a working memory of {}",
            memory.len()
        );
    }

    /// The `N` bytes at `at`.
    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    pub(crate) fn array_at<const N: usize>(memory: &[u8], at: usize) -> [u8; N] {
        check(memory, at, N);
        super::array_at(memory, at)
    }

    /// The byte at `at`.
    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    pub(crate) fn u8_at(memory: &[u8], at: usize) -> u8 {
        check(memory, at, 1);
        super::u8_at(memory, at)
    }

    /// The 16-bit number at `at`.
    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    pub(crate) fn u16_at(memory: &[u8], at: usize) -> u16 {
        check(memory, at, 2);
        super::u16_at(memory, at)
    }

    /// The 32-bit number at `at`.
    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    pub(crate) fn u32_at(memory: &[u8], at: usize) -> u32 {
        check(memory, at, 4);
        super::u32_at(memory, at)
    }

    /// The `len` bytes at `at`.
    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    pub(crate) fn span(memory: &[u8], at: usize, len: usize) -> &[u8] {
        check(memory, at, len);
        super::span(memory, at, len)
    }

    /// Writes `value` at `at`.
    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    pub(crate) fn put<const N: usize>(memory: &mut [u8], at: usize, value: [u8; N]) {
        check(memory, at, N);
        super::put(memory, at, value);
    }

    /// Moves `len` bytes. The two places may overlap.
    #[cfg_attr(feature = "fast", inline)]
    #[cfg_attr(not(feature = "fast"), inline(never))]
    pub(crate) fn shift(memory: &mut [u8], from: usize, to: usize, len: usize) {
        check(memory, from.max(to), len);
        if !cfg!(feature = "fast") {
            // In a small build, `copy_within` would link `memmove` and a panic.
            for step in 0..len {
                let offset = if to < from { step } else { len - 1 - step };
                put(memory, to + offset, [u8_at(memory, from + offset)]);
            }
        } else if let Some(end) = from.checked_add(len)
            && from <= end
            && end <= memory.len()
            && to <= memory.len() - (end - from)
        {
            // These are the very checks of `copy_within`, so its panic is optimised away. With
            // `std`, that would link 270 kB for printing a backtrace.
            memory.copy_within(from..end, to);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_access_past_the_end_is_silent() {
        let mut bytes = [1, 2, 3];
        put(&mut bytes, 2, [9, 9]);
        assert_eq!(
            (bytes, u16_at(&bytes, 2), span(&bytes, 2, usize::MAX)),
            ([1, 2, 3], 0, &[][..])
        );
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "2 bytes at 2 are outside a working memory of 3")]
    fn a_strict_access_past_the_end_is_not() {
        strict::put(&mut [1, 2, 3], 2, [9, 9]);
    }
}
