//! Dates and times, as XML Schema and RFC 3339 write them.

use super::number::split_sign;

/// A date, a time or both, as the document writes it. A part that its type lacks is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Time {
    /// It may be negative, or have more than four digits.
    pub year: i32,
    /// From 1.
    pub month: u8,
    /// From 1.
    pub day: u8,
    /// XML Schema writes the end of a day as 24.
    pub hour: u8,
    /// Up to 59.
    pub minute: u8,
    /// A leap second is 60.
    pub second: u8,
    /// Whether a time zone is given.
    pub has_offset: bool,
    /// How far that is ahead of UTC.
    pub offset_minutes: i16,
    /// The fraction of the second.
    pub nanosecond: u32,
}

impl Time {
    pub(super) const ZERO: Self = Self {
        year: 0,
        month: 0,
        day: 0,
        hour: 0,
        minute: 0,
        second: 0,
        has_offset: false,
        offset_minutes: 0,
        nanosecond: 0,
    };

    /// The whole seconds since 1970 began in UTC. A time without a zone is taken to be in UTC, and
    /// one without a date to be on the first day of 1970.
    ///
    /// ```
    /// # use treegate::fill::Time;
    /// let time = Time { year: 1970, month: 1, day: 2, offset_minutes: 60, ..Time::default() };
    /// assert_eq!(time.unix_time(), 23 * 3600);
    /// ```
    #[must_use]
    pub fn unix_time(&self) -> i64 {
        let year = if self.year == 0 && self.month == 0 { 1970 } else { self.year };
        // A year that begins in March has its leap day last.
        let (year, month) = match i32::from(self.month.max(1)) {
            month @ 3.. => (year, month - 3),
            month => (year.saturating_sub(1), month + 9),
        };
        let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
        let in_year = (153 * month + 2) / 5 + i32::from(self.day.max(1)) - 1;
        let days = i64::from(year) * 365 + i64::from(leap_days + in_year - DAYS_BEFORE_1970);
        let minutes =
            i32::from(self.hour) * 60 + i32::from(self.minute) - i32::from(self.offset_minutes);
        days * 86_400 + i64::from(minutes * 60 + i32::from(self.second))
    }
}

/// Since the first of March of the year 0.
const DAYS_BEFORE_1970: i32 = 719_468;

/// For each part from the year to the second, and then for the two of an offset: the character
/// before it, with the bit of lower case, and its greatest value.
const BEFORE: [u8; 8] = *b"---t::::";
const GREATEST: [u8; 8] = [0, 12, 31, 24, 59, 60, 23, 59];

/// Reads the parts from `first` to `last`, and any zone. JSON Schema may not have checked them.
pub(super) fn read(mut text: &[u8], [first, last]: [u8; 2], time: &mut Time) -> Option<()> {
    let is_before_era = text.first() == Some(&b'-');
    while let [b'-', rest @ ..] = text {
        text = rest;
    }
    let mut parts = [0; 8];
    read_parts(&mut text, first, last, &mut parts)?;
    if let [b'.', rest @ ..] = text {
        text = rest;
        for _ in 0..9 {
            time.nanosecond = time.nanosecond * 10 + take_digit(&mut text).unwrap_or(0);
        }
        // A finer fraction would be cut short.
        while let [b'0', rest @ ..] = text {
            text = rest;
        }
    }
    time.has_offset = !text.is_empty();
    if let [b'+' | b'-', ..] = text {
        let is_west;
        (is_west, text) = split_sign(text);
        read_parts(&mut text, 6, 7, &mut parts)?;
        let minutes = (parts[6] * 60 + parts[7]) as i16;
        time.offset_minutes = if is_west { -minutes } else { minutes };
    }
    time.year = if is_before_era { -(parts[0] as i32) } else { parts[0] as i32 };
    [time.month, time.day] = [parts[1] as u8, parts[2] as u8];
    [time.hour, time.minute, time.second] = [parts[3] as u8, parts[4] as u8, parts[5] as u8];
    matches!(text, [] | [b'Z' | b'z']).then_some(())
}

fn read_parts(text: &mut &[u8], first: u8, last: u8, parts: &mut [u32; 8]) -> Option<()> {
    for index in usize::from(first)..usize::from(last) + 1 {
        if index > first.into() && text.split_off_first()? | 0x20 != *BEFORE.get(index)? {
            return None;
        }
        let greatest = if index == 0 { 99_999_999 } else { u32::from(*GREATEST.get(index)?) };
        let part = parts.get_mut(index)?;
        *part = take_digit(text)?;
        while let Some(digit) = take_digit(text) {
            *part = Some(*part * 10 + digit).filter(|&part| part <= greatest)?;
        }
    }
    Some(())
}

fn take_digit(text: &mut &[u8]) -> Option<u32> {
    let [digit @ b'0'..=b'9', rest @ ..] = *text else { return None };
    *text = rest;
    Some((digit - b'0').into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn time(text: &str, parts: [u8; 2]) -> Option<Time> {
        let mut time = Time::default();
        read(text.as_bytes(), parts, &mut time).map(|()| time)
    }

    #[test]
    fn each_form_gives_its_parts() {
        let zero = Time::default();
        let whole = time("2026-03-14T09:26:53.5897932+01:00", [0, 5]).unwrap();
        assert_eq!((whole.unix_time(), whole.nanosecond), (1_773_476_813, 589_793_200));
        let date = Time { year: -44, month: 3, day: 15, ..zero };
        let zoned = Time { has_offset: true, offset_minutes: -330, ..date };
        assert_eq!(time("-0044-03-15", [0, 2]), Some(date));
        assert_eq!(time("-0044-03-15-05:30", [0, 2]), Some(zoned));
        assert_eq!(time("---09Z", [2, 2]), Some(Time { day: 9, has_offset: true, ..zero }));
        assert_eq!(time("00:01:02.0000000000", [3, 5]).unwrap().unix_time(), 62);
    }

    #[test]
    fn what_would_be_misread_or_cut_short_is_refused() {
        for text in ["", "2026-13-01", "2026/03/01", "2026-03-01x", "2026-03", "9999999999-01-01"] {
            assert_eq!(time(text, [0, 2]), None, "{text}");
        }
        assert_eq!(time("00:00:00.0000000001", [3, 5]), None);
    }

    #[test]
    fn days_follow_each_other() {
        let mut expected = -11_676_096_000;
        for year in 1600..2401 {
            let february = 28 + u8::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
            for (month, days) in (1..).zip([31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) {
                assert_eq!(Time { year, month, day: 1, ..Time::default() }.unix_time(), expected);
                expected += i64::from(days) * 86_400;
            }
        }
    }
}
