//! Dates and times, as XML Schema and RFC 3339 write them.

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

/// The digits of a fraction that are kept.
const PLACES: usize = 9;

// The parts of a time's text count from the year.
const SECOND: usize = 5;
const FRACTION: usize = 6;
const OFFSET_HOURS: usize = 7;
const OFFSET_MINUTES: usize = 8;
/// Nothing may follow a `Z`.
const END: usize = 9;

/// For each part, the character before it in lower case, and its greatest value.
const BEFORE: [u8; END] = *b"---t::.+:";
const GREATEST: [u32; END] = [99_999_999, 12, 31, 24, 59, 60, 999_999_999, 23, 59];

impl Time {
    /// Reads the parts from `first` to `last`, and any fraction and zone.
    ///
    /// XML Schema has checked the text, and CDDL and JSON Schema may not have.
    #[inline(never)]
    pub(super) fn read(&mut self, text: &[u8], [first, last]: [u8; 2]) -> Option<()> {
        const IS_CHECKED: bool = !cfg!(feature = "items");
        let (mut parts, mut index, last) = ([0_u32; END], usize::from(first), usize::from(last));
        let (mut has_digits, mut places, mut sign) = (false, 0, 1);
        for &byte in text {
            let (part, digit) = (parts.get_mut(index)?, u32::from(byte).wrapping_sub(b'0'.into()));
            if digit < 10 {
                has_digits = true;
                places += usize::from(index == FRACTION);
                if index != FRACTION || places <= PLACES {
                    *part = part.wrapping_mul(10).wrapping_add(digit);
                    let greatest =
                        if IS_CHECKED && index > 0 { u32::MAX } else { *GREATEST.get(index)? };
                    (*part <= greatest).then_some(())?;
                } else if digit != 0 {
                    // A finer fraction would be cut short.
                    return None;
                }
            } else if core::mem::take(&mut has_digits) {
                index = match byte | 0x20 {
                    b'-' | b'+' if (last..OFFSET_HOURS).contains(&index) => {
                        // The comma lies between the two signs.
                        sign = i16::from(b',') - i16::from(byte);
                        OFFSET_HOURS
                    }
                    b'z' if IS_CHECKED || (last..OFFSET_HOURS).contains(&index) => END,
                    _ if !IS_CHECKED && index == last && last != SECOND => return None,
                    other if IS_CHECKED || *BEFORE.get(index + 1)? == other => index + 1,
                    _ => return None,
                };
            } else if !IS_CHECKED && (byte != b'-' || index != usize::from(first)) {
                return None;
            }
        }
        let is_whole = index == END
            || has_digits
                && (index == last
                    || index == OFFSET_MINUTES
                    || index == FRACTION && last == SECOND);
        let [year, month, day, hour, minute, second, nanosecond, hours, minutes] = parts;
        *self = Self {
            year: if text.first() == Some(&b'-') { -(year as i32) } else { year as i32 },
            month: month as u8,
            day: day as u8,
            hour: hour as u8,
            minute: minute as u8,
            second: second as u8,
            has_offset: index > FRACTION,
            offset_minutes: (hours.wrapping_mul(60).wrapping_add(minutes) as i16)
                .wrapping_mul(sign),
            nanosecond: (places..PLACES).fold(nanosecond, |scaled, _| scaled.wrapping_mul(10)),
        };
        (IS_CHECKED || is_whole).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn time(text: &str, parts: [u8; 2]) -> Option<Time> {
        let mut time = Time::default();
        time.read(text.as_bytes(), parts).map(|()| time)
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
        for text in
            ["", "2026-13-01", "2026/03/01", "2026-03-01T10Z", "2026-03", "9999999999-01-01"]
        {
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
