//! Copying one pool of datatypes into another.
//!
//! A definition refers only to earlier ones, so one pass in order can rename its parts and intern
//! it.

use alloc::{vec, vec::Vec};

use super::{
    Datatypes,
    definition::{Definition, Facets},
};
use crate::automata::hedge::ValueId;

impl Datatypes {
    /// Adds every datatype of `other`, and gives their ids here. Equal definitions become one.
    pub(crate) fn import(&mut self, other: &Self) -> Vec<ValueId> {
        let mut patterns = vec![0; other.patterns.len()];
        let mut sources = Vec::from_iter(&other.pattern_indexes);
        sources.sort_unstable_by_key(|&(_, index)| index);
        for (source, &index) in sources {
            patterns[index] = *self.pattern_indexes.entry(source.clone()).or_insert_with(|| {
                self.patterns.push(other.patterns[index].clone());
                self.patterns.len() - 1
            });
        }
        let renumber = |facets: &mut Facets| {
            facets.patterns.iter_mut().for_each(|index| *index = patterns[*index]);
            facets.patterns.sort_unstable();
        };
        let mut ids: Vec<ValueId> = Vec::new();
        for (index, definition) in other.definitions().enumerate() {
            // Built-in types have the same ids everywhere.
            if index < super::Builtin::ALL.len() {
                ids.push(ValueId(index as u32));
                continue;
            }
            let rename = |id: &mut ValueId| *id = ids[id.0 as usize];
            let mut definition = definition.clone();
            match &mut definition {
                Definition::Atom(_, facets) => renumber(facets),
                Definition::List(list) => {
                    renumber(&mut list.facets);
                    let edges = list.sequence.iter_mut().flat_map(|sequence| &mut sequence.edges);
                    edges.map(|edge| &mut edge.token).chain([&mut list.item]).for_each(rename);
                }
                Definition::Union(members) => members
                    .iter_mut()
                    .flat_map(|it| [&mut it.guard, &mut it.value])
                    .for_each(rename),
                Definition::Except { of, excluded } => [of, excluded].into_iter().for_each(rename),
                Definition::Default { of, .. } => rename(of),
            }
            ids.push(self.intern(definition));
        }
        ids
    }
}
