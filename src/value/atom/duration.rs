//! `duration`, read as a number of months and a number of seconds.
//!
//! `P1Y2M3DT4.5S` is 14 months, 259,204 seconds and the fraction `5`. The two numbers cannot be
//! added, because months differ in length. So the order is partial: `P1M` is neither above nor
//! below `P30D`.

use super::{
    calendar::{SECONDS_A_DAY, days_before, days_through},
    point::{Order, Point, class},
    scan::{Long, MALFORMED, PHASE, Scan, Word},
};

const MONTHS: Word = Word(12);
const SECONDS: Long = Long(16);
/// The number that awaits its unit.
const FIELD: Long = Long(24);

const NEGATIVE: u8 = 1;
const HAS_DIGIT: u8 = 2;
const HAS_POINT: u8 = 4;
/// The last thing read was a unit, so the text may end.
const COMPLETE: u8 = 8;

/// The letters in their order, each with its months or seconds. The phase counts those passed.
const UNITS: [(u8, u32); 8] = [
    (b'P', 0),
    (b'Y', 12),
    (b'M', 1),
    (b'D', 86_400),
    (b'T', 0),
    (b'H', 3600),
    (b'M', 60),
    (b'S', 1),
];
const DAYS: u8 = 3;
const TIME: u8 = 4;

/// Longer durations are all held as this one.
const MAX_MONTHS: u32 = 1 << 30;
const MAX_SECONDS: u64 = 1 << 59;

/// Whether `duration` is short enough to be compared with those that are not held exactly.
pub(super) fn is_exact(duration: &Point) -> bool {
    duration.minor < MAX_MONTHS / 4 && duration.major < 1 << 50
}

/// Reads one more byte. Tells whether it could belong to the lexical form.
pub(super) fn step(scan: &mut Scan, byte: u8) -> bool {
    let phase = scan.byte(PHASE);
    scan.lower(COMPLETE);
    match byte {
        b'-' if phase == 0 && !scan.has(NEGATIVE) => scan.raise(NEGATIVE),
        b'P' if phase == 0 => scan.set_byte(PHASE, 1),
        _ if phase == 0 => return false,
        b'T' if phase <= TIME && !scan.has(HAS_DIGIT | HAS_POINT) => scan.set_byte(PHASE, TIME + 1),
        b'.' if scan.has(HAS_DIGIT) && !scan.has(HAS_POINT) => {
            scan.lower(HAS_DIGIT);
            scan.raise(HAS_POINT);
        }
        b'0'..=b'9' => {
            scan.raise(HAS_DIGIT);
            if scan.has(HAS_POINT) {
                scan.hold_digit(byte);
            } else {
                scan.set_long(FIELD, scan.long(FIELD).min(MAX_SECONDS) * 10 + u64::from(byte & 15));
            }
        }
        _ => {
            return scan.has(HAS_DIGIT)
                && (byte == b'S' || !scan.has(HAS_POINT))
                && unit(scan, byte);
        }
    }
    true
}

fn unit(scan: &mut Scan, letter: u8) -> bool {
    let phase = scan.byte(PHASE);
    let mut allowed = phase..if phase <= TIME { TIME } else { UNITS.len() as u8 };
    let Some((index, size)) = allowed.find_map(|index| {
        UNITS.get(usize::from(index)).filter(|unit| unit.0 == letter).map(|unit| (index, unit.1))
    }) else {
        return false;
    };
    let amount = scan.long(FIELD).saturating_mul(size.into());
    if index < DAYS {
        let months = amount.saturating_add(scan.word(MONTHS).into());
        scan.set_word(MONTHS, months.min(MAX_MONTHS.into()) as u32);
    } else {
        scan.set_long(SECONDS, amount.saturating_add(scan.long(SECONDS)).min(MAX_SECONDS));
    }
    scan.set_long(FIELD, 0);
    scan.set_byte(PHASE, index + 1);
    scan.lower(HAS_DIGIT);
    scan.raise(COMPLETE);
    true
}

/// The duration that was read, if the text was one.
pub(super) fn point<'s>(scan: &'s Scan) -> Option<Point<'s>> {
    let (major, minor, digits) = (scan.long(SECONDS) as i64, scan.word(MONTHS), scan.digits());
    let class = match scan.has(NEGATIVE) {
        _ if major == 0 && minor == 0 && digits.len == 0 => class::ZERO,
        true => class::NEGATIVE,
        false => class::POSITIVE,
    };
    (scan.has(COMPLETE) && !scan.has(MALFORMED)).then_some(Point { class, major, minor, digits })
}

/// Compares two durations by adding them to the specification's four starting dates.
pub(super) fn compare(value: &Point, constant: &Point) -> Order {
    /// September 1696, February 1697, March 1903 and July 1903, in months since the year 1.
    const STARTS: [u16; 4] = [1695 * 12 + 8, 1696 * 12 + 1, 1902 * 12 + 2, 1902 * 12 + 6];
    /// Whole cycles of 400 years, added so that no duration leads back before the year 1.
    const CYCLES: u32 = (MAX_MONTHS / 4800 + 1) * 4800;

    if value.class != constant.class {
        return value.class.cmp(&constant.class).into();
    }
    let is_negative = value.class == class::NEGATIVE;
    let mut agreed = None;
    for &start in &STARTS {
        let day = |months: u32| {
            let months = if is_negative { months.wrapping_neg() } else { months };
            let end = (CYCLES + u32::from(start)).wrapping_add(months);
            days_through(end / 12) + days_before(end / 12 + 1, (end % 12) as u8 + 1)
        };
        let lead = (day(value.minor) - day(constant.minor)) * SECONDS_A_DAY;
        let order = value.compare_shifted(if is_negative { -lead } else { lead }, constant);
        if *agreed.get_or_insert(order) != order {
            return Order::Neither;
        }
    }
    agreed.unwrap_or(Order::Neither).reversed_if(is_negative)
}
