//! An index of the values of an attribute that has many edges, each for an enumeration.
//!
//! Such an attribute tells the branches of a choice apart, and the engine would have to try its
//! value on every edge. So each member becomes a label, with the attribute's label as its namespace.
//! Under that label the row gets an *entry* for each edge that admits the member:
//!
//! ```text
//! label        child           next        program
//! type         "file"          required    p1          three edges
//! type         "block", "dir"  required    p2
//! type         "dir"           optional    p3
//! {type}dir    "block", "dir"  p2          fails       two of their four entries
//! {type}dir    "dir"           p3          fails
//! ```
//!
//! No name has such a label and no entry passes, so an engine may ignore them. The cost is linear
//! in the members.

use alloc::{collections::BTreeMap, rc::Rc, string::String, vec::Vec};

use hashbrown::HashMap;

use super::{CompileError, names::Names};
use crate::{
    automata::hedge::{Element, Letter, Siblings, Target, ValueId},
    datatype::{Datatypes, LoweredValues},
    image::{hedge::Edge, program::Program},
    value::{Datatype, Values},
};

/// A row gets at most this many entries.
const MAX_ENTRIES: usize = 256;
/// The index only saves time, so it stops before an image's labels or a row's edges could run out.
const MAX_IN_USE: usize = 1 << 14;

pub(super) struct ValueIndex<'a> {
    datatypes: &'a Datatypes,
    lowered: &'a LoweredValues,
    /// What [`Self::members`] has found.
    members: HashMap<ValueId, Option<Rc<[String]>>>,
}

impl<'a> ValueIndex<'a> {
    pub(super) fn new(datatypes: &'a Datatypes, lowered: &'a LoweredValues) -> Self {
        Self { datatypes, lowered, members: HashMap::new() }
    }

    /// Adds entries to `row`, which has the edges of the attributes of `element` in their order.
    pub(super) fn add_to(
        &mut self,
        row: &mut Vec<Edge>,
        element: &Element,
        siblings: &Siblings,
        names: &mut Names,
    ) -> Result<(), CompileError> {
        let mut edges = Vec::from_iter(element.attributes.iter().zip(row.iter().copied()));
        edges.sort_by_key(|(edge, _)| edge.letter);
        let end = MAX_IN_USE.min(row.len() + MAX_ENTRIES);
        for group in edges.chunk_by(|a, b| a.0.letter == b.0.letter) {
            let is_name = matches!(siblings.letter(group[0].0.letter), Letter::Name(_));
            if group.len() < Edge::MIN_INDEXED || !is_name || names.len() > MAX_IN_USE {
                continue;
            }
            let lists = group.iter().map(|(edge, lowered)| match edge.target {
                Target::Attribute(value, _) => self.members(value, Datatype(lowered.child)),
                _ => None,
            });
            let Some(lists) = lists.collect::<Option<Vec<_>>>() else { continue };
            if row.len() + lists.iter().map(|list| list.len()).sum::<usize>() > end {
                continue;
            }
            let mut by_member: BTreeMap<&str, Vec<Edge>> = BTreeMap::new();
            for (&(_, edge), list) in group.iter().zip(&lists) {
                list.iter().for_each(|member| by_member.entry(member).or_default().push(edge));
            }
            for (member, edges) in by_member {
                let label = names.label(edges[0].label, member)?;
                let entry =
                    |it: Edge| Edge { label, next: it.program.0, program: Program::NEVER, ..it };
                row.extend(edges.into_iter().map(entry));
            }
        }
        Ok(())
    }

    /// All texts of `value` that have their white space collapsed, if it is a short enumeration of
    /// strings that are no IDs. `datatype` is its number in the image.
    fn members(&mut self, value: ValueId, datatype: Datatype) -> Option<Rc<[String]>> {
        let find = || {
            let members = self.datatypes.collapsed_members(value)?;
            let values = Values::new(&self.lowered.bytes);
            let is_short = members.len() <= MAX_ENTRIES && members.iter().all(|it| it.len() < 256);
            if !is_short || values.has_ids(datatype) {
                return None;
            }
            // Where a verdict takes more than the text, the attribute is not indexed.
            let verdicts = members.iter().map(|it| values.quick_verdict(datatype, it.as_bytes()));
            let verdicts: Vec<_> = verdicts.collect::<Option<_>>()?;
            Some(members.into_iter().zip(verdicts).filter(|it| it.1).map(|it| it.0).collect())
        };
        self.members.entry(value).or_insert_with(find).clone()
    }
}
