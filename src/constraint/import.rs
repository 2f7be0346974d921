//! Copies one schema's formulas into another's, so that one image can run both.

use alloc::vec::Vec;

use super::{Constraints, Id, ItemSchema, Node};

impl Constraints {
    /// Copies all of `other`, and returns the copy of its root.
    pub(crate) fn import(&mut self, other: &ItemSchema) -> Id {
        let source = &other.constraints;
        let copy_of = |copies: &[Id], id: Id| copies[id.index()].negated_if(id.is_negated());
        // A node refers only to earlier ones, except through a rule.
        let mut copies = Vec::with_capacity(source.len());
        for index in 0..source.len() as u32 {
            let id = Id(index << 1);
            self.set_origin(source.origin(id).clone());
            let mut node = source.node(id).clone();
            node.for_each_id(|id| *id = copy_of(&copies, *id));
            copies.push(match node {
                Node::Rule(_) => self.declare(),
                Node::Any(operands) => self.any(operands),
                node => self.add(node),
            });
        }
        for (index, &copy) in copies.iter().enumerate() {
            if let Some(definition) = source.definition(Id((index as u32) << 1)) {
                self.define(copy, copy_of(&copies, definition));
            }
        }
        for (&id, &consequence) in &source.consequences {
            self.consequences.insert(copy_of(&copies, id), copy_of(&copies, consequence));
        }
        copy_of(&copies, other.root)
    }
}

impl Node {
    fn for_each_id(&mut self, each: impl FnMut(&mut Id)) {
        match self {
            Self::Any(ids) | Self::One(ids) | Self::Repeats(ids) => ids.iter_mut().for_each(each),
            Self::Members { key, value, .. } => [key, value].into_iter().for_each(each),
            Self::Items { item, .. } | Self::Embedded(item) => [item].into_iter().for_each(each),
            Self::Word(word) => word.positions.iter_mut().map(|at| &mut at.item).for_each(each),
            _ => {}
        }
    }
}
