//! Sets of code points. Surrogates are among them, because a text of JSON may hold one alone.

use alloc::vec::Vec;

/// The last code point.
const LAST: u32 = char::MAX as u32;

/// A set of code points, as inclusive ranges that ascend and do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct CharSet(Vec<(u32, u32)>);

impl CharSet {
    /// The union of inclusive ranges. What lies beyond Unicode is left out.
    pub(crate) fn new(ranges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let ranges = ranges.into_iter().map(|(first, last)| (first, last.min(LAST)));
        let mut ranges = Vec::from_iter(ranges.filter(|(first, last)| first <= last));
        ranges.sort_unstable();
        ranges.dedup_by(|later, earlier| {
            let touches = later.0 <= earlier.1 + 1;
            if touches {
                earlier.1 = earlier.1.max(later.1);
            }
            touches
        });
        Self(ranges)
    }

    /// Every code point.
    pub(crate) fn all() -> Self {
        Self::new([(0, LAST)])
    }

    /// Whether it has every code point.
    pub(crate) fn is_all(&self) -> bool {
        self.0 == [(0, LAST)]
    }

    /// The first and the last code point of each range.
    pub(crate) fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    /// Its members but the surrogates, ascending.
    pub(crate) fn chars(&self) -> impl Iterator<Item = char> {
        self.0.iter().flat_map(|&(first, last)| first..=last).filter_map(char::from_u32)
    }

    /// Whether `point` is in it.
    pub(crate) fn contains(&self, point: u32) -> bool {
        let at = self.0.partition_point(|range| range.1 < point);
        self.0.get(at).is_some_and(|range| range.0 <= point)
    }

    /// Its complement if `condition` holds, and else itself.
    pub(crate) fn negated_if(self, condition: bool) -> Self {
        if !condition {
            return self;
        }
        let starts = [0].into_iter().chain(self.0.iter().map(|range| range.1 + 1));
        let ends = self.0.iter().map(|range| range.0).chain([LAST + 1]);
        Self::new(starts.zip(ends).filter_map(|(start, end)| Some((start, end.checked_sub(1)?))))
    }
}
