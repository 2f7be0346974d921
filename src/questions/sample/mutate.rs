//! Small changes that may make a valid document invalid.
//!
//! A change drops, repeats or swaps a child, renames an element, adds text or an attribute, drops
//! an attribute, or replaces a value with one just outside its datatype. The document stays
//! well-formed. It may stay valid too, so the caller asks the validator.

use alloc::vec::Vec;

use super::document::{Attribute, Document, Item, Value};
use crate::{
    automata::hedge::QName,
    datatype::Datatypes,
    questions::model::{
        names::{TYPES, is_declaration},
        normal_form::ANY_TEXT,
        values::Texts,
    },
};

impl Document {
    /// Makes one random change, unless the one that was drawn does not fit the element.
    pub fn mutate(&mut self, texts: &mut Texts, datatypes: &Datatypes) -> Option<()> {
        let elements = self.subtree(0).split_off(1);
        let (node, other) = (*texts.random.choice(&elements)?, *texts.random.choice(&elements)?);
        let (word, other_name) =
            (Value { text: texts.word(), of: ANY_TEXT }, self.nodes[other].name.clone());
        let slot = texts.random.choice(Vec::from_iter(self.slots(node)));
        let child = texts.random.choice(0..self.nodes[node].content.len());
        let element = &mut self.nodes[node];
        let attribute = texts.random.choice(0..element.attributes.len()).filter(|&at| {
            let name = &element.attributes[at].name;
            !is_declaration(name) && name.namespace != TYPES
        });
        match texts.random.u8(..16) {
            0 | 1 => _ = element.content.remove(child?),
            2 | 3 => element.content.insert(child?, element.content[child?].clone()),
            4 | 5 => element.content.swap(child?.checked_sub(1)?, child?),
            6 => element.name = other_name,
            7 if texts.random.bool() => element.name.local.push('Z'),
            7 => {
                let name = QName::new("", "stray");
                element.attributes.push(Attribute { name, value: word, is_optional: true });
            }
            8 => element.content.insert(child.unwrap_or(0), Item::Text(word)),
            9 | 10 => _ = element.attributes.remove(attribute?),
            _ => self.set(slot?, texts.near_miss(datatypes, self.value(slot?)?.of)?),
        }
        Some(())
    }
}
