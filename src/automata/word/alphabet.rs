//! A partition of the characters into the classes that an automaton tells apart.
//!
//! A table with a column for each of a million characters would be too large, and most columns
//! would be equal. The sets `[a-z]` and `[aeiou]` need only three: the vowels, the other letters,
//! and everything else. The ends of all ranges cut the code points into intervals, and each set
//! then splits the classes that it covers in part. That costs at most the number of sets times the
//! number of intervals.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use hashbrown::HashMap;

use super::{CharSet, TooLarge};
use crate::automata::Pool;

/// One past the last code point.
const END: u32 = char::MAX as u32 + 1;

/// How many intervals the sets of one expression may cover, each set counted for itself.
const MAX_COVERED: usize = 2_000_000;

/// Classes of characters, numbered from zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Alphabet {
    /// The first code point of each interval, ascending from zero, with its class.
    intervals: Vec<(u32, usize)>,
    classes: usize,
}

impl Alphabet {
    /// Classes by equal labels, given each interval's start and label. Also gives each class's label.
    pub(super) fn from_labels<L: Clone + Eq + core::hash::Hash>(
        labelled: impl IntoIterator<Item = (u32, L)>,
    ) -> (Self, Vec<L>) {
        let mut labels = Pool::default();
        let number = |(start, label): (u32, L)| (start, labels.intern(label) as usize);
        let mut intervals: Vec<_> = labelled.into_iter().map(number).collect();
        intervals.dedup_by_key(|interval| interval.1);
        (Self { intervals, classes: labels.len() }, labels.to_vec())
    }

    /// The coarsest classes of which each set is a union, and each set's classes.
    pub(super) fn separating(sets: &[CharSet]) -> Result<(Self, Vec<Vec<usize>>), TooLarge> {
        let bounds = |set: &CharSet| -> Vec<_> {
            set.ranges().iter().map(|&(first, last)| [first, last + 1]).collect()
        };
        let starts = sorted_starts(sets.iter().flat_map(bounds).flatten());
        let index = |point| starts.partition_point(|&start| start < point);
        let covered =
            |set| bounds(set).into_iter().flat_map(|[first, end]| index(first)..index(end));
        if sets.iter().flat_map(covered).nth(MAX_COVERED).is_some() {
            return Err(TooLarge);
        }
        // Each set splits every class that it touches: the intervals that it covers get a new label
        // for each old one.
        let (mut labels, mut fresh) = (vec![0usize; starts.len()], 0);
        for set in sets {
            let mut split = HashMap::new();
            for at in covered(set) {
                labels[at] = *split.entry(labels[at]).or_insert_with(|| {
                    fresh += 1;
                    fresh
                });
            }
        }
        let alphabet = Self::from_labels(starts.iter().copied().zip(labels)).0;
        let classes_of = |set| {
            let mut classes: Vec<_> =
                covered(set).map(|at| alphabet.class_of(starts[at])).collect();
            classes.sort_unstable();
            classes.dedup();
            classes
        };
        let members = sets.iter().map(classes_of).collect();
        Ok((alphabet, members))
    }

    /// About how many intervals [`Self::separating`] visits for `sets`.
    pub(super) fn cost(sets: &[CharSet]) -> usize {
        let ranges: usize = sets.iter().map(|set| set.ranges().len()).sum();
        let is_wide = |set: &&CharSet| set.ranges().iter().any(|(first, last)| last - first >= 128);
        ranges + sets.iter().filter(is_wide).count().saturating_mul(ranges).min(MAX_COVERED)
    }

    /// The common refinement of `all`, and for each of its classes the class in each of them.
    pub(crate) fn refining<'a>(all: impl IntoIterator<Item = &'a Self>) -> (Self, Vec<Vec<usize>>) {
        let all = Vec::from_iter(all);
        let starts = sorted_starts(
            all.iter().flat_map(|one| one.intervals.iter().map(|interval| interval.0)),
        );
        Self::from_labels(
            starts
                .into_iter()
                .map(|start| (start, all.iter().map(|one| one.class_of(start)).collect())),
        )
    }

    /// How many classes there are.
    pub(crate) fn len(&self) -> usize {
        self.classes
    }

    /// The class of a code point.
    pub(crate) fn class_of(&self, point: u32) -> usize {
        self.intervals[self.intervals.partition_point(|interval| interval.0 <= point) - 1].1
    }

    /// Each interval of code points with its class, ascending.
    pub(crate) fn intervals(&self) -> impl Iterator<Item = (Range<u32>, usize)> {
        let ends = self.intervals.iter().skip(1).map(|interval| interval.0).chain([END]);
        self.intervals.iter().zip(ends).map(|(&(start, class), end)| (start..end, class))
    }
}

fn sorted_starts(points: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut starts: Vec<_> = points.filter(|&point| point < END).chain([0]).collect();
    starts.sort_unstable();
    starts.dedup();
    starts
}
