//! The groups of datatypes that a build may leave out.
//!
//! Code asks [`Families::are_built`] in an ordinary condition. That is a constant, so the code of a
//! family that is left out is type-checked in every build, and then dropped by the optimiser.

/// A set of datatype features, with the bits that an image's header gives them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Families(pub u16);

impl Families {
    /// What a DTD needs.
    pub(crate) const NONE: Self = Self(0);
    /// Strings, names, booleans, binary data, lists and unions.
    pub(crate) const DATATYPES: Self = Self(1);
    /// The `pattern` facet.
    pub(crate) const PATTERNS: Self = Self(2);
    /// `decimal` and the integers.
    pub(super) const NUMBERS: Self = Self(4);
    /// `float` and `double`.
    pub(super) const FLOATS: Self = Self(8);
    /// Dates, times and durations.
    pub(super) const CALENDAR: Self = Self(16);
    /// Patterns that are run on sets of states, and values whose state takes more than 64 KiB.
    pub(crate) const LARGE_PATTERNS: Self = Self(1 << 10);

    /// Those in this build.
    pub(crate) const BUILT: Self = Self(
        cfg!(feature = "datatypes") as u16
            | (cfg!(feature = "patterns") as u16) << 1
            | (cfg!(feature = "numbers") as u16) << 2
            | (cfg!(feature = "floats") as u16) << 3
            | (cfg!(feature = "calendar") as u16) << 4
            | (cfg!(feature = "large-patterns") as u16) << 10,
    );

    /// Whether this build has all of these.
    #[inline]
    pub(super) const fn are_built(self) -> bool {
        self.0 & !Self::BUILT.0 == 0
    }
}
