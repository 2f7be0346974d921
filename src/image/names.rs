//! Labels: the numbers that stand for names and namespaces, and the hash table that finds them.
//!
//! A namespace's label also serves as the wildcard for all of its names. So a name has up to three
//! labels to try, from the most specific on: its own, its namespace's, and [`Label::ANY`].
//!
//! The name `{urn:x}a` has the spelling `a` in the namespace with the label of `urn:x`, which in
//! turn has the spelling `urn:x` in the namespace [`Label::URI`]. A lookup hashes the text, and
//! probes the slots linearly until it finds that spelling or a free slot. Edges then compare 16-bit
//! numbers.

use super::{Image, Section};
use crate::bytes::{is_same, record};

/// A name or a namespace of the schema. For ranked trees, a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(pub u16);

impl Label {
    /// In XML, the names in no namespace.
    pub(crate) const NO_NAMESPACE: Self = Self(0);
    /// Any name; also what a lookup gives for a name or a namespace that the schema lacks.
    pub(crate) const ANY: Self = Self(0xFFFF);
    /// Text that is not just white space.
    pub(crate) const TEXT: Self = Self(0xFFFE);
    /// A branch of a fork, or a reference to another row.
    #[cfg(feature = "xsi")]
    pub(crate) const BRANCH: Self = Self(0xFFFD);
    /// The namespace in the spelling of a label that is itself a namespace.
    pub(crate) const URI: Self = Self(0xFFFC);
}

/// The labels of one name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Labels {
    pub name: Label,
    pub namespace: Label,
}

impl Labels {
    /// A label that is not a name, and so has no wildcard.
    pub(crate) const fn only(label: Label) -> Self {
        Self { name: label, namespace: label }
    }
}

/// What a label stands for.
#[derive(Clone, Copy)]
pub(crate) struct Spelling {
    pub offset: u32,
    pub len: u16,
    pub namespace: Label,
}

impl Spelling {
    const SIZE: usize = 8;

    #[inline]
    pub(super) fn from_bytes([a, b, c, d, e, f, g, h]: [u8; Self::SIZE]) -> Self {
        Self {
            offset: u32::from_le_bytes([a, b, c, d]),
            len: u16::from_le_bytes([e, f]),
            namespace: Label(u16::from_le_bytes([g, h])),
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn write(self, out: &mut alloc::vec::Vec<u8>) {
        out.extend(self.offset.to_le_bytes());
        out.extend(self.len.to_le_bytes());
        out.extend(self.namespace.0.to_le_bytes());
    }
}

/// Where the search for `text` begins, before masking with the table's size, a power of two.
#[inline]
pub(crate) fn hash(text: &[u8]) -> usize {
    let mix = |hash: u32, word: u32| (hash.rotate_left(5) ^ word).wrapping_mul(0x9E37_79B1);
    let last = match (text.last_chunk(), text) {
        (Some(&last), _) => u32::from_le_bytes(last),
        (None, short) => short.iter().fold(0, |word, &byte| word << 8 | u32::from(byte)),
    };
    let words = text.as_chunks().0.iter();
    let hash = words.fold(0, |hash, &word| mix(hash, u32::from_le_bytes(word)));
    (mix(hash, last) >> 15) as usize
}

impl<'i> Image<'i> {
    /// The namespace and the text of `label`.
    #[inline]
    pub(crate) fn spelling(&self, label: Label) -> (Label, &'i [u8]) {
        let spelling = Spelling::from_bytes(*record(self.section(Section::LABELS), label.0.into()));
        (spelling.namespace, self.string(spelling.offset, spelling.len.into()))
    }

    /// The offset and the length of the text of `label` in the string pool, if there is such a label.
    #[inline]
    pub(crate) fn place_of(&self, label: Label) -> Option<(u32, u16)> {
        let spelling = self.section(Section::LABELS).as_chunks().0.get(usize::from(label.0))?;
        let Spelling { offset, len, .. } = Spelling::from_bytes(*spelling);
        Some((offset, len))
    }

    /// Whether `label` stands for `text` in `namespace`.
    #[inline(always)]
    fn spells(&self, label: Label, namespace: Label, text: &[u8]) -> bool {
        let spelling = self.section(Section::LABELS).as_chunks().0.get(usize::from(label.0));
        spelling.copied().map(Spelling::from_bytes).is_some_and(|spelling| {
            usize::from(spelling.len) == text.len()
                && spelling.namespace == namespace
                && is_same(self.string(spelling.offset, spelling.len.into()), text)
        })
    }

    /// The label of `text` in `namespace`, or [`Label::ANY`].
    #[cfg_attr(feature = "fast", inline(always))]
    #[cfg_attr(not(feature = "fast"), inline)]
    pub(crate) fn label(&self, namespace: Label, text: &[u8]) -> Label {
        let slots = self.section(Section::SLOTS);
        let (count, start) = (slots.len() / 2, hash(text));
        for probe in start..start + count {
            let label = Label(u16::from_le_bytes(*record(slots, probe & (count - 1))));
            if label == Label::ANY || self.spells(label, namespace, text) {
                return label;
            }
        }
        Label::ANY
    }

    /// The label of the namespace `uri`, or [`Label::ANY`].
    pub(crate) fn namespace(&self, uri: &[u8]) -> Label {
        if uri.is_empty() { Label::NO_NAMESPACE } else { self.label(Label::URI, uri) }
    }
}
