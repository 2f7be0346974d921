//! `dateTime` and its seven parts, read against a layout and placed on one line of seconds.
//!
//! One scanner serves all eight types, because each has a [`layout`] string that it steps through.
//! `0001-01-02T00:00:00+01:00` becomes 82,800 seconds after the start of the year 1 in UTC. A
//! moment without a zone may be 14 hours either way, so the order is partial.

use super::{
    point::{Order, Point},
    scan::{Byte, COUNT, MALFORMED, PHASE, Scan, Word},
};
use crate::{bytes::u8_at, value::Builtin};

const YEAR: Word = Word(12);
/// The year modulo 400, which tells a leap year however long the number.
const CYCLE: Word = Word(16);
const YEAR_DIGITS: Byte = Byte(3);
// The fields of two digits, in the order of their letters in a layout.
const MONTH: Byte = Byte(20);
const DAY: Byte = Byte(21);
const HOUR: Byte = Byte(22);
const MINUTE: Byte = Byte(23);
const SECOND: Byte = Byte(24);
const ZONE_HOUR: Byte = Byte(25);
const ZONE_MINUTE: Byte = Byte(26);

const BEFORE_COMMON_ERA: u8 = 1;
const HAS_POINT: u8 = 2;
const HAS_ZONE: u8 = 4;
const WEST: u8 = 8;

/// Later years are all held as this one.
const MAX_YEAR: u32 = 400_000_000;
/// A moment is exact if it is fewer seconds than this from the year 1: some 285 million years.
pub(super) const HORIZON: u64 = 1 << 53;
/// The greatest offset of a time zone, in minutes.
const MAX_ZONE: u32 = 14 * 60;
pub(super) const SECONDS_A_DAY: i64 = 86_400;

/// `a` to `g` are the digits of the fields from the month on, `Y` is the year, `.` an optional
/// fraction and `Z` the start of an optional zone. Anything else stands for itself.
fn layout(builtin: Builtin) -> &'static [u8] {
    match builtin {
        Builtin::DateTime => b"Y-aa-bbTcc:dd:ee.Zff:gg",
        Builtin::Time => b"cc:dd:ee.Zff:gg",
        Builtin::Date => b"Y-aa-bbZff:gg",
        Builtin::GYearMonth => b"Y-aaZff:gg",
        Builtin::GYear => b"YZff:gg",
        Builtin::GMonthDay => b"--aa-bbZff:gg",
        Builtin::GDay => b"---bbZff:gg",
        _ => b"--aaZff:gg",
    }
}

/// Reads one more byte. Tells whether it could belong to the lexical form.
#[inline]
pub(super) fn step(builtin: Builtin, scan: &mut Scan, byte: u8) -> bool {
    let layout = layout(builtin);
    let mut phase = usize::from(scan.byte(PHASE));
    loop {
        match (layout.get(phase), byte) {
            (Some(b'Y'), b'0'..=b'9') => return year_digit(scan, byte & 15),
            (Some(b'Y'), b'-') if scan.byte(YEAR_DIGITS) == 0 && !scan.has(BEFORE_COMMON_ERA) => {
                scan.raise(BEFORE_COMMON_ERA);
                return true;
            }
            (Some(b'.'), b'.') if !scan.has(HAS_POINT) => {
                scan.raise(HAS_POINT);
                return true;
            }
            (Some(b'.'), b'0'..=b'9') if scan.has(HAS_POINT) => {
                scan.hold_digit(byte);
                return true;
            }
            (Some(b'Y' | b'.'), _) => {
                phase += 1;
                continue;
            }
            (Some(b'Z'), b'Z' | b'+' | b'-') => {
                scan.raise(if byte == b'-' { HAS_ZONE | WEST } else { HAS_ZONE });
                phase += if byte == b'Z' { "ff:gg".len() } else { 0 };
            }
            (Some(letter @ b'a'..), b'0'..=b'9') => {
                let field = Byte(MONTH.0 + usize::from(letter - b'a'));
                scan.set_byte(field, scan.byte(field).wrapping_mul(10).wrapping_add(byte & 15));
            }
            (Some(&literal @ ..b'a'), _) if literal == byte => {}
            _ => return false,
        }
        scan.set_byte(PHASE, phase as u8 + 1);
        return true;
    }
}

fn year_digit(scan: &mut Scan, digit: u8) -> bool {
    let (year, count) = (scan.word(YEAR).min(MAX_YEAR), scan.byte(YEAR_DIGITS));
    scan.set_word(YEAR, (year * 10 + u32::from(digit)).min(MAX_YEAR));
    scan.set_word(CYCLE, scan.word(CYCLE).wrapping_mul(10).wrapping_add(digit.into()) % 400);
    scan.set_byte(YEAR_DIGITS, count.saturating_add(1));
    // Only a year of four digits may begin with a zero.
    count < 4 || year >= 1000
}

/// The days in `month`, from 1 to 12, of `year`.
#[inline]
pub(in crate::value) fn days_in_month(year: u32, month: u8) -> u8 {
    let is_leap = || year.is_multiple_of(if year.is_multiple_of(25) { 16 } else { 4 });
    match month {
        2 => 28 + u8::from(is_leap()),
        _ => 30 + ((month ^ month >> 3) & 1),
    }
}

/// The days in the years from 1 to `year`.
pub(super) fn days_through(year: u32) -> i64 {
    i64::from(year) * 365 + i64::from(year / 4 - year / 100 + year / 400)
}

/// The days of `year` before `month`.
pub(super) fn days_before(year: u32, month: u8) -> i64 {
    (1..month).map(|earlier| u32::from(days_in_month(year, earlier))).sum::<u32>().into()
}

/// The moment that was read, if the text was one.
pub(super) fn point<'s>(builtin: Builtin, scan: &'s Scan) -> Option<Point<'s>> {
    let layout = layout(builtin);
    let is_complete = matches!(
        layout.get(scan.byte(PHASE).into()..),
        Some([] | [b'Z', ..] | [b'Y' | b'.', b'Z', ..])
    );
    if !is_complete || scan.has(MALFORMED) || scan.has(HAS_POINT) && scan.word(COUNT) == 0 {
        return None;
    }
    let zone = u32::from(scan.byte(ZONE_HOUR)) * 60 + u32::from(scan.byte(ZONE_MINUTE));
    if zone > MAX_ZONE || scan.byte(ZONE_MINUTE) > 59 {
        return None;
    }
    let to_utc = if scan.has(WEST) { zone as i32 * 60 } else { zone as i32 * -60 };
    let major =
        day(layout, scan)? * SECONDS_A_DAY + i64::from(time_of_day(builtin, scan)? + to_utc);
    Some(Point { class: scan.has(HAS_ZONE).into(), major, minor: 0, digits: scan.digits() })
}

/// The days since the start of the year 1. A missing field is taken from 1 January of a leap year.
fn day(layout: &[u8], scan: &Scan) -> Option<i64> {
    let field = |letter, register| {
        if layout.iter().all(|&known| known != letter) { 1 } else { scan.byte(register) }
    };
    let (month, day) = (field(b'a', MONTH), field(b'b', DAY));
    let (year, cycle) = (scan.word(YEAR), scan.word(CYCLE));
    let lacks_year = u8_at(layout, 0) == b'Y' && (year == 0 || scan.byte(YEAR_DIGITS) < 4);
    if lacks_year || !(1..=12).contains(&month) || day == 0 || day > days_in_month(cycle, month) {
        return None;
    }
    let new_year = match scan.has(BEFORE_COMMON_ERA) {
        true => -days_through(year),
        false => days_through(year.saturating_sub(1)),
    };
    Some(new_year + days_before(cycle, month) + i64::from(day - 1))
}

fn time_of_day(builtin: Builtin, scan: &Scan) -> Option<i32> {
    let [hour, minute, second] = [scan.byte(HOUR), scan.byte(MINUTE), scan.byte(SECOND)];
    match (hour, minute, second) {
        (24, 0, 0) if scan.digits().len > 0 => None,
        (24, 0, 0) if builtin == Builtin::Time => Some(0),
        (24, 0, 0) | (..24, ..60, ..60) => {
            Some((i32::from(hour) * 60 + i32::from(minute)) * 60 + i32::from(second))
        }
        _ => None,
    }
}

/// Compares two moments. One with a zone and one without are ordered only if every zone agrees.
pub(super) fn compare(value: &Point, constant: &Point) -> Order {
    let uncertainty = if value.class == constant.class { 0 } else { i64::from(MAX_ZONE * 60) };
    let earliest = value.compare_shifted(-uncertainty, constant);
    if earliest == value.compare_shifted(uncertainty, constant) { earliest } else { Order::Neither }
}
