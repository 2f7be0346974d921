//! The shortest decimal that reads back as a given double.
//!
//! The numbers that round to the double form an interval. Its ends and the double itself are scaled
//! by a power of ten to integers of 18 or 19 digits, exactly. Then digits are dropped for as long as
//! an integer is left between the ends. For the double 0.3 they are 0.299999999999999961… and
//! 0.300000000000000016…, and 3 × 10^−1 lies between.
//!
//! These are the steps of Ryū (Adams, 2018), with long multiplication in place of its tables. Each
//! thirteen powers of two or five cost a pass over at most 28 words.

use core::num::NonZero;

use super::float::{MIN_EXPONENT, MIN_NORMAL};

const TEN: NonZero<u64> = NonZero::new(10).unwrap();

/// The *d* and *s* for which *d* × 10^*s* is the shortest decimal of the double `m` × 2^`e`, and the
/// nearest of that length. `m` is not zero, and *d* does not end in zero.
#[inline(never)]
pub(super) fn shortest(m: u64, e: i32) -> (u64, i32) {
    // The fraction is log₁₀ 2.
    let mut s = (((e + 63 - m.leading_zeros() as i32) * 78_913) >> 18) - 17;
    // Below a power of two, doubles are twice as dense.
    let below = if m == MIN_NORMAL && e > MIN_EXPONENT { 1 } else { 2 };
    let [(low, is_low_exact), (value, is_exact), (high, is_high_exact)] =
        [4 * m - below, 4 * m, 4 * m + 2].map(|quarters| scaled(quarters, e - 2 - s, -s));
    // A tie rounds to the even double, so only that one has its ends.
    let has_ends = m.is_multiple_of(2);
    let mut first = low + u64::from(!(is_low_exact && has_ends));
    let mut last = high - u64::from(is_high_exact && !has_ends);
    let mut unit = NonZero::<u64>::MIN;
    while first.div_ceil(10) <= last / 10 {
        (first, last, s) = (first.div_ceil(10), last / 10, s + 1);
        unit = unit.saturating_mul(TEN);
    }
    let (d, twice_rest) = (value / unit, value % unit * 2);
    let rounds_up =
        twice_rest > unit.get() || twice_rest == unit.get() && (!is_exact || d % 2 == 1);
    ((d + u64::from(rounds_up)).max(first).min(last), s)
}

/// `m` × 2^`twos` × 5^`fives` without its fraction, and whether it has none. It must fit.
fn scaled(m: u64, twos: i32, fives: i32) -> (u64, bool) {
    /// The most fives in a word.
    const STEP: i32 = 13;
    let factors = |sign: i32| {
        [(2u64, sign * twos), (5, sign * fives)].into_iter().flat_map(|(base, count)| {
            (0..count).step_by(STEP as usize).map(move |at| base.pow(STEP.min(count - at) as u32))
        })
    };
    let (mut words, mut len, mut is_exact) = ([0u32; 28], 2, true);
    (words[0], words[1]) = (m as u32, (m >> 32) as u32);
    for factor in factors(1) {
        len += 1;
        let mut carry = 0;
        for word in words.iter_mut().take(len) {
            carry += u64::from(*word) * factor;
            (*word, carry) = (carry as u32, carry >> 32);
        }
    }
    for divisor in factors(-1).filter_map(NonZero::new) {
        let mut rest = 0;
        for word in words.iter_mut().take(len).rev() {
            rest = rest << 32 | u64::from(*word);
            (*word, rest) = ((rest / divisor) as u32, rest % divisor);
        }
        is_exact &= rest == 0;
    }
    (u64::from(words[1]) << 32 | u64::from(words[0]), is_exact)
}

#[test]
fn it_agrees_with_the_standard_library() {
    let mut random = fastrand::Rng::with_seed(1);
    let powers = (1..0x7FF).flat_map(|biased| [biased << 52, (biased << 52) - 1]);
    let others = (0..6000).map(|round| match round % 3 {
        0 => random.u64(1..0x7FF << 52),
        1 => random.u64(1..1 << 52) >> random.u32(..52) | 1,
        _ => (f64::from(random.u32(1..100_000)) * 10f64.powi(random.i32(-8..25))).to_bits(),
    });
    for bits in powers.chain(others).chain([1, f64::MAX.to_bits(), 1e23f64.to_bits()]) {
        let (m, e) = super::Float(bits).magnitude().unwrap();
        let ((d, s), value) = (shortest(m, e), f64::from_bits(bits));
        let ours = std::format!("{d}e{s}");
        assert_eq!(ours.parse(), Ok(value));
        // Of two that are equally near, we take the even one, as rounding to a given length does.
        let written = |text: std::string::String| text.split('e').next().unwrap().replace('.', "");
        let theirs = written(std::format!("{value:e}"));
        let even = written(std::format!("{value:.*e}", theirs.len() - 1));
        assert!([theirs, even].contains(&std::format!("{d}")), "{value:e} is not {ours}");
    }
}
