//! A handful of operations on many bytes at once, for each kind of processor.
//!
//! This is the decoders' only `unsafe` code. It reads memory only through references to arrays of
//! the vector's size; the rest is the promise that the processor has the instructions.

#![allow(unsafe_code, reason = "vector instructions are unsafe functions")]

/// A vector of bytes. Comparisons give all ones in a lane for true, and zero for false.
pub(in crate::stream) trait Lanes: Copy {
    /// At most 32.
    const WIDTH: usize;

    /// The first bytes of `bytes`, if there are enough.
    fn load(bytes: &[u8]) -> Option<Self>;
    fn splat(byte: u8) -> Self;
    fn equals(self, other: Self) -> Self;
    /// Compares lanes as signed numbers.
    fn less(self, other: Self) -> Self;
    fn wrapping_add(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// The index of the first true lane of a comparison.
    fn first(self) -> Option<usize>;
    /// The number of true lanes of a comparison.
    fn count(self) -> usize;

    #[inline(always)]
    fn is(self, byte: u8) -> Self {
        self.equals(Self::splat(byte))
    }

    /// True in the lanes from `low` to `high`, which are not all 256 values.
    #[inline(always)]
    fn within(self, low: u8, high: u8) -> Self {
        let from_least = self.wrapping_add(Self::splat(0x80_u8.wrapping_sub(low)));
        from_least.less(Self::splat((high - low).wrapping_add(0x81)))
    }

    #[inline(always)]
    fn not(self) -> Self {
        self.xor(Self::splat(0xFF))
    }
}

/// Work that can be done with vectors of any width.
pub(super) trait Job {
    /// Must be `#[inline(always)]`, to be compiled with the instructions that `L` needs.
    fn run<L: Lanes>(self) -> usize;
}

/// Does `job` with the widest vectors that this processor has.
#[inline]
pub(super) fn widest(job: impl Job) -> usize {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2", feature = "std"))]
    if std::is_x86_feature_detected!("avx2") && std::is_x86_feature_detected!("popcnt") {
        // SAFETY: both features have just been detected.
        return unsafe { avx2::run(job) };
    }
    job.run::<Baseline>()
}

core::cfg_select! {
    all(target_arch = "x86_64", target_feature = "sse2") => {
        pub(in crate::stream) use sse2::Sse2 as Baseline;
    }
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") => {
        pub(in crate::stream) use neon::Neon as Baseline;
    }
    _ => {
        pub(in crate::stream) type Baseline = u64;
    }
}

/// The low seven bits of each byte of a word.
const LOW: u64 = u64::from_ne_bytes([0x7F; 8]);

/// Copies the top bit of each byte to its other bits.
#[inline(always)]
fn spread(word: u64) -> u64 {
    ((word & !LOW) >> 7) * 0xFF
}

/// A word at a time, where there are no vectors.
impl Lanes for u64 {
    const WIDTH: usize = 8;

    #[inline(always)]
    fn load(bytes: &[u8]) -> Option<Self> {
        bytes.first_chunk().copied().map(Self::from_le_bytes)
    }
    #[inline(always)]
    fn splat(byte: u8) -> Self {
        Self::from_ne_bytes([byte; 8])
    }
    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        let difference = self ^ other;
        spread(!(((difference & LOW) + LOW) | difference))
    }
    #[inline(always)]
    fn less(self, other: Self) -> Self {
        let low_bits_less = !((self | !LOW) - (other & LOW));
        spread((self & !other) | (!(self ^ other) & low_bits_less))
    }
    #[inline(always)]
    fn wrapping_add(self, other: Self) -> Self {
        ((self & LOW) + (other & LOW)) ^ ((self ^ other) & !LOW)
    }
    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self | other
    }
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self & other
    }
    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        self ^ other
    }
    #[inline(always)]
    fn count(self) -> usize {
        self.count_ones() as usize / 8
    }
    #[inline(always)]
    fn first(self) -> Option<usize> {
        (self != 0).then(|| self.trailing_zeros() as usize / 8)
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod sse2 {
    use super::Lanes;
    use core::arch::x86_64::*;

    #[derive(Clone, Copy)]
    pub(in crate::stream) struct Sse2(__m128i);

    // SAFETY, throughout: the target has SSE2.
    impl Lanes for Sse2 {
        const WIDTH: usize = 16;

        #[inline(always)]
        fn load(bytes: &[u8]) -> Option<Self> {
            bytes
                .first_chunk::<16>()
                .map(|bytes| Self(unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) }))
        }
        #[inline(always)]
        fn splat(byte: u8) -> Self {
            Self(unsafe { _mm_set1_epi8(byte.cast_signed()) })
        }
        #[inline(always)]
        fn equals(self, other: Self) -> Self {
            Self(unsafe { _mm_cmpeq_epi8(self.0, other.0) })
        }
        #[inline(always)]
        fn less(self, other: Self) -> Self {
            Self(unsafe { _mm_cmpgt_epi8(other.0, self.0) })
        }
        #[inline(always)]
        fn wrapping_add(self, other: Self) -> Self {
            Self(unsafe { _mm_add_epi8(self.0, other.0) })
        }
        #[inline(always)]
        fn or(self, other: Self) -> Self {
            Self(unsafe { _mm_or_si128(self.0, other.0) })
        }
        #[inline(always)]
        fn and(self, other: Self) -> Self {
            Self(unsafe { _mm_and_si128(self.0, other.0) })
        }
        #[inline(always)]
        fn xor(self, other: Self) -> Self {
            Self(unsafe { _mm_xor_si128(self.0, other.0) })
        }
        #[inline(always)]
        fn count(self) -> usize {
            unsafe { _mm_movemask_epi8(self.0) }.count_ones() as usize
        }
        #[inline(always)]
        fn first(self) -> Option<usize> {
            let mask = unsafe { _mm_movemask_epi8(self.0) };
            (mask != 0).then(|| mask.trailing_zeros() as usize)
        }
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2", feature = "std"))]
mod avx2 {
    use super::{Job, Lanes};
    use core::arch::x86_64::*;

    #[target_feature(enable = "avx2,popcnt")]
    pub(super) fn run(job: impl Job) -> usize {
        job.run::<Avx2>()
    }

    #[derive(Clone, Copy)]
    struct Avx2(__m256i);

    // SAFETY, throughout: the type is private, and only `run` hands it out.
    impl Lanes for Avx2 {
        const WIDTH: usize = 32;

        #[inline(always)]
        fn load(bytes: &[u8]) -> Option<Self> {
            bytes
                .first_chunk::<32>()
                .map(|bytes| Self(unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }))
        }
        #[inline(always)]
        fn splat(byte: u8) -> Self {
            Self(unsafe { _mm256_set1_epi8(byte.cast_signed()) })
        }
        #[inline(always)]
        fn equals(self, other: Self) -> Self {
            Self(unsafe { _mm256_cmpeq_epi8(self.0, other.0) })
        }
        #[inline(always)]
        fn less(self, other: Self) -> Self {
            Self(unsafe { _mm256_cmpgt_epi8(other.0, self.0) })
        }
        #[inline(always)]
        fn wrapping_add(self, other: Self) -> Self {
            Self(unsafe { _mm256_add_epi8(self.0, other.0) })
        }
        #[inline(always)]
        fn or(self, other: Self) -> Self {
            Self(unsafe { _mm256_or_si256(self.0, other.0) })
        }
        #[inline(always)]
        fn and(self, other: Self) -> Self {
            Self(unsafe { _mm256_and_si256(self.0, other.0) })
        }
        #[inline(always)]
        fn xor(self, other: Self) -> Self {
            Self(unsafe { _mm256_xor_si256(self.0, other.0) })
        }
        #[inline(always)]
        fn count(self) -> usize {
            unsafe { _mm256_movemask_epi8(self.0) }.count_ones() as usize
        }
        #[inline(always)]
        fn first(self) -> Option<usize> {
            let mask = unsafe { _mm256_movemask_epi8(self.0) };
            (mask != 0).then(|| mask.trailing_zeros() as usize)
        }
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon {
    use super::Lanes;
    use core::arch::aarch64::*;

    #[derive(Clone, Copy)]
    pub(in crate::stream) struct Neon(uint8x16_t);

    // SAFETY, throughout: the target has NEON.
    impl Lanes for Neon {
        const WIDTH: usize = 16;

        #[inline(always)]
        fn load(bytes: &[u8]) -> Option<Self> {
            bytes.first_chunk::<16>().map(|bytes| Self(unsafe { vld1q_u8(bytes.as_ptr()) }))
        }
        #[inline(always)]
        fn splat(byte: u8) -> Self {
            Self(unsafe { vdupq_n_u8(byte) })
        }
        #[inline(always)]
        fn equals(self, other: Self) -> Self {
            Self(unsafe { vceqq_u8(self.0, other.0) })
        }
        #[inline(always)]
        fn less(self, other: Self) -> Self {
            Self(unsafe { vcltq_s8(vreinterpretq_s8_u8(self.0), vreinterpretq_s8_u8(other.0)) })
        }
        #[inline(always)]
        fn wrapping_add(self, other: Self) -> Self {
            Self(unsafe { vaddq_u8(self.0, other.0) })
        }
        #[inline(always)]
        fn or(self, other: Self) -> Self {
            Self(unsafe { vorrq_u8(self.0, other.0) })
        }
        #[inline(always)]
        fn and(self, other: Self) -> Self {
            Self(unsafe { vandq_u8(self.0, other.0) })
        }
        #[inline(always)]
        fn xor(self, other: Self) -> Self {
            Self(unsafe { veorq_u8(self.0, other.0) })
        }
        #[inline(always)]
        fn count(self) -> usize {
            unsafe { vaddvq_u8(vshrq_n_u8::<7>(self.0)) }.into()
        }
        #[inline(always)]
        fn first(self) -> Option<usize> {
            // Narrowing leaves four bits of each lane.
            let mask = unsafe {
                vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(
                    self.0,
                ))))
            };
            (mask != 0).then(|| mask.trailing_zeros() as usize / 4)
        }
    }
}
