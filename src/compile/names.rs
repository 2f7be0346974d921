//! Writing the string pool, the labels and their hash table.
//!
//! The engine compares 16-bit labels, not strings. Each namespace has a label, and so has each pair
//! of a namespace's label and a local name: `{urn:a}item` takes one for `urn:a` and one for `item`.
//! To find the label of a name in a document, the engine hashes its text and probes linearly. The
//! table is at most three quarters full, so that takes a few probes.

use alloc::{string::String, vec, vec::Vec};

use super::{CompileError, fit};
use crate::{
    automata::{Pool, hedge::QName},
    image::{
        Section, Sections,
        names::{Label, Spelling, hash},
    },
};

/// The names and other strings of an image under construction.
#[derive(Default)]
pub(super) struct Names {
    labels: Pool<(Label, String)>,
    strings: Vec<u8>,
}

impl Names {
    /// The label of `text` in `namespace`. Labels are given out in order, from 0.
    pub(super) fn label(&mut self, namespace: Label, text: &str) -> Result<Label, CompileError> {
        fit(self.labels.intern((namespace, text.into())) as usize, Label::URI.0.into(), "names")
            .map(Label)
    }

    /// How many labels have been given out.
    pub(super) fn len(&self) -> usize {
        self.labels.len()
    }

    pub(super) fn namespace(&mut self, uri: &str) -> Result<Label, CompileError> {
        self.label(Label::URI, uri)
    }

    pub(super) fn name(&mut self, name: &QName) -> Result<Label, CompileError> {
        let namespace = self.namespace(&name.namespace)?;
        self.label(namespace, &name.local)
    }

    /// The offset and the length of `bytes` in the pool. A pool past 4 GiB fails with its image.
    pub(super) fn string(&mut self, bytes: &[u8]) -> [u32; 2] {
        let offset = self.strings.len();
        self.strings.extend(bytes);
        [offset as u32, bytes.len() as u32]
    }

    pub(super) fn write(mut self, sections: &mut Sections) -> Result<(), CompileError> {
        let labels = core::mem::take(&mut self.labels);
        // At most three slots in four are taken, and at least one is free to end a search.
        let mut slots = vec![Label::ANY; (labels.len() * 4 / 3 + 1).next_power_of_two()];
        let mask = slots.len() - 1;
        for (label, (namespace, text)) in (0..).map(Label).zip(labels.iter()) {
            let len = fit(text.len(), 1 << 16, "bytes in a name")?;
            let [offset, _] = self.string(text.as_bytes());
            Spelling { offset, len, namespace: *namespace }.write(&mut sections[Section::LABELS.0]);
            let mut slot = hash(text.as_bytes()) & mask;
            while slots[slot] != Label::ANY {
                slot = (slot + 1) & mask;
            }
            slots[slot] = label;
        }
        sections[Section::SLOTS.0] = slots.iter().flat_map(|label| label.0.to_le_bytes()).collect();
        sections[Section::STRINGS.0] = self.strings;
        Ok(())
    }
}
