//! The Cargo features that an image needs, as a set of bits.
//!
//! A build that lacks a feature has no code for it, and would pass over what the image says. So the
//! compiler records what the image uses, and opening refuses it unless the build has all of that.

use super::Feature;

/// A set of [`Feature`]s. The datatype families have the bits that `value` gives them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Needs(pub u32);

/// By bit: each feature's name, and whether this build has it.
const FEATURES: [(&str, bool); 15] = [
    ("datatypes", cfg!(feature = "datatypes")),
    ("patterns", cfg!(feature = "patterns")),
    ("numbers", cfg!(feature = "numbers")),
    ("floats", cfg!(feature = "floats")),
    ("calendar", cfg!(feature = "calendar")),
    ("ranked", cfg!(feature = "ranked")),
    ("sets", cfg!(feature = "sets")),
    ("identity", cfg!(feature = "identity")),
    ("xsi", cfg!(feature = "xsi")),
    // A host with its own parser applies a DTD's defaults itself.
    ("doctype", cfg!(feature = "doctype") || !cfg!(feature = "xml")),
    ("large-patterns", cfg!(feature = "large-patterns")),
    ("items", cfg!(feature = "items")),
    ("unique", cfg!(feature = "unique")),
    ("formats", cfg!(feature = "formats")),
    ("monitors", cfg!(feature = "monitors")),
];

impl Needs {
    #[cfg(feature = "alloc")]
    pub(crate) const NUMBERS: Self = Self(1 << 2);
    #[cfg(feature = "alloc")]
    pub(crate) const FLOATS: Self = Self(1 << 3);
    #[cfg(feature = "alloc")]
    pub(crate) const RANKED: Self = Self(1 << 5);
    pub(crate) const SETS: Self = Self(1 << 6);
    pub(crate) const IDENTITY: Self = Self(1 << 7);
    #[cfg(feature = "alloc")]
    pub(crate) const XSI: Self = Self(1 << 8);
    #[cfg(feature = "alloc")]
    pub(crate) const DOCTYPE: Self = Self(1 << 9);
    #[cfg(feature = "alloc")]
    pub(crate) const ITEMS: Self = Self(1 << 11);
    #[cfg(feature = "items")]
    pub(crate) const UNIQUE: Self = Self(1 << 12);
    #[cfg(feature = "alloc")]
    pub(crate) const PATTERNS: Self = Self(1 << 1);
    #[cfg(feature = "alloc")]
    pub(crate) const LARGE_PATTERNS: Self = Self(1 << 10);
    #[cfg(feature = "alloc")]
    pub(crate) const FORMATS: Self = Self(1 << 13);
    #[cfg(feature = "alloc")]
    pub(crate) const MONITORS: Self = Self(1 << 14);

    /// The first bit that has no meaning yet.
    pub(super) const END: u32 = 1 << FEATURES.len();

    /// What this build has.
    pub(super) const BUILT: Self = {
        let (mut bits, mut bit) = (0, 0);
        while bit < FEATURES.len() {
            bits |= (FEATURES[bit].1 as u32) << bit;
            bit += 1;
        }
        Self(bits)
    };

    pub(crate) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Adds `other` if `condition` holds.
    #[cfg(feature = "alloc")]
    pub(crate) fn add(&mut self, other: Self, condition: bool) {
        self.0 |= u32::from(condition) * other.0;
    }

    pub(super) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub(super) fn first(self) -> Option<Feature> {
        (self.0 != 0).then(|| Feature(self.0.trailing_zeros() as u8))
    }

    pub(super) fn features(self) -> impl Iterator<Item = Feature> {
        (0..32).filter(move |bit| self.0 >> bit & 1 != 0).map(Feature)
    }
}

impl Feature {
    /// Its name in `Cargo.toml`.
    #[must_use]
    pub fn name(self) -> &'static str {
        FEATURES.get(usize::from(self.0)).map_or("", |feature| feature.0)
    }
}
