//! The rules on ID types, from section 4 of RELAX NG DTD Compatibility.
//!
//! A validator must know whether a value is an ID or a reference, even where several patterns match
//! its element. So the names of the element and the attribute alone must decide it.
//! `element a { attribute id { xsd:ID } }` thus conflicts with
//! `element * { attribute * { text }* }`, which *competes* for the `id` of an `a` and gives it no
//! ID type.
//!
//! The attributes with an ID type go into a table by the two names, and every other attribute
//! pattern is looked up there. That is one look-up for each pair of names, or a pass over the table
//! for a wildcard.

use alloc::{collections::BTreeMap, format, vec, vec::Vec};

use hashbrown::HashMap;

use super::datatypes::IdType;
use super::files::{Files, Position};
use super::graph::{Form, Graph, Node, NodeId};
use crate::automata::hedge::{NameSet, QName};
use crate::automata::{Budget, Meter};
use crate::schema::Diagnostic;

const RULE: &str = "(DTD Compatibility, section 4)";
/// The steps of a budget that an attribute or a pair of names costs, with the memory for it.
const ITEM: usize = 500;

/// An attribute pattern in an element pattern.
struct Use<'g> {
    elements: &'g NameSet,
    element_position: Position,
    attributes: &'g NameSet,
    position: Position,
    id_type: Option<IdType>,
}

/// For each attribute's name and element's name, the first use with an ID type.
type Table<'g> = BTreeMap<&'g QName, BTreeMap<&'g QName, &'g Use<'g>>>;

/// Checks the patterns that the start leads to.
pub(super) fn check(graph: &Graph, files: &Files, budget: Budget) -> Result<(), Diagnostic> {
    if !graph.nodes.iter().any(|node| id_type(node).is_some()) {
        return Ok(());
    }
    check_parents(graph, files)?;
    let mut search = Search { files, meter: Meter::new("checking the ID types", budget) };
    let uses = search.uses(graph)?;
    let table = search.tabulate(&uses)?;
    uses.iter().try_for_each(|this| search.check_competitors(this, &table))
}

fn id_type(node: &Node) -> Option<IdType> {
    match node.form {
        Form::Data(typed, _) => typed.id_type,
        _ => None,
    }
}

fn check_parents(graph: &Graph, files: &Files) -> Result<(), Diagnostic> {
    let mut children = graph.reachable().flat_map(|(_, node)| match &node.form {
        Form::Attribute(..) => &[],
        Form::Element(element) => core::slice::from_ref(&element.content),
        form => form.parts(),
    });
    children.find(|&&child| id_type(&graph[child]).is_some()).map_or(Ok(()), |&child| {
        let message = format!("an ID type must be the whole value of an attribute {RULE}");
        Err(files.fault(graph[child].position, message))
    })
}

/// The search for attributes whose names leave their ID type open.
struct Search<'f> {
    files: &'f Files,
    meter: Meter,
}

impl Search<'_> {
    fn spend(&mut self, items: usize, position: Position) -> Result<(), Diagnostic> {
        self.files.pay(position, &mut self.meter, items.saturating_mul(ITEM))
    }

    /// The uses of attributes that have an ID type, or may share a name with one that has.
    fn uses<'g>(&mut self, graph: &'g Graph) -> Result<Vec<Use<'g>>, Diagnostic> {
        let with_id_type = graph.nodes.iter().filter_map(|node| match &node.form {
            Form::Attribute(names, value) => id_type(&graph[*value]).map(|_| names.listed_names()),
            _ => None,
        });
        let contested: NameSet = with_id_type.flatten().cloned().collect();
        let matters = |names: &NameSet| {
            !names.is_finite() || names.listed_names().iter().any(|name| contested.contains(name))
        };
        // One attribute stands for all in a pattern that have its names and ID type.
        let mut classes = HashMap::new();
        let mut within: Vec<Vec<(NodeId, NodeId)>> = vec![Vec::new(); graph.nodes.len()];
        for (id, node) in graph.reachable() {
            let copies = node.form.parts().iter().map(|part| within[part.0].len()).sum();
            self.spend(copies, node.position)?;
            let mut attributes = match &node.form {
                Form::Attribute(names, value) if matters(names) => {
                    vec![(*classes.entry((names, id_type(&graph[*value]))).or_insert(id), id)]
                }
                form => form.parts().iter().flat_map(|part| &within[part.0]).copied().collect(),
            };
            attributes.sort_unstable();
            attributes.dedup_by_key(|&mut (class, _)| class);
            within[id.0] = attributes;
        }
        let mut uses = Vec::new();
        for (_, node) in graph.reachable() {
            let Form::Element(element) = &node.form else { continue };
            let (elements, element_position) = (&element.names, node.position);
            self.spend(within[element.content.0].len(), element_position)?;
            for &(_, attribute) in &within[element.content.0] {
                if let Form::Attribute(attributes, value) = &graph[attribute].form {
                    let (position, id_type) = (graph[attribute].position, id_type(&graph[*value]));
                    uses.push(Use { elements, element_position, attributes, position, id_type });
                }
            }
        }
        Ok(uses)
    }

    fn tabulate<'g>(&mut self, uses: &'g [Use<'g>]) -> Result<Table<'g>, Diagnostic> {
        let (files, mut table) = (self.files, Table::new());
        for this in uses.iter().filter(|this| this.id_type.is_some()) {
            let ([attribute], true) = (this.attributes.listed_names(), this.attributes.is_finite())
            else {
                let message =
                    format!("an attribute with an ID type must have a single name {RULE}");
                return Err(files.fault(this.position, message));
            };
            if !this.elements.is_finite() {
                let message = format!("an element with a wildcard may not have an ID type {RULE}");
                let fault = files.fault(this.element_position, message);
                return Err(fault.at(files.place(this.position)));
            }
            self.spend(this.elements.listed_names().len(), this.position)?;
            for element in this.elements.listed_names() {
                table.entry(attribute).or_default().entry(element).or_insert(this);
            }
        }
        Ok(table)
    }

    /// Fails if another use gives an attribute and an element that `this` covers another ID type.
    fn check_competitors<'g>(
        &mut self,
        this: &Use<'g>,
        table: &Table<'g>,
    ) -> Result<(), Diagnostic> {
        for (attribute, elements) in self.entries(table, this.attributes, this.position)? {
            let others = self.entries(elements, this.elements, this.position)?;
            if let Some((element, other)) =
                others.iter().find(|(_, other)| other.id_type != this.id_type)
            {
                let message =
                    format!("the attribute `{attribute}` of `{element}` has two ID types {RULE}");
                let fault = self.files.fault(this.position, message);
                return Err(fault.at(self.files.place(other.position)));
            }
        }
        Ok(())
    }

    /// The entries of `map` that have one of `names`.
    fn entries<'m, 'g, T>(
        &mut self,
        map: &'m BTreeMap<&'g QName, T>,
        names: &'g NameSet,
        position: Position,
    ) -> Result<Vec<(&'g QName, &'m T)>, Diagnostic> {
        if names.is_finite() {
            self.spend(names.listed_names().len(), position)?;
            let found = names.listed_names().iter().filter_map(|name| Some((name, map.get(name)?)));
            return Ok(found.collect());
        }
        self.spend(map.len(), position)?;
        let found = map.iter().filter(|(name, _)| names.contains(name));
        Ok(found.map(|(&name, value)| (name, value)).collect())
    }
}
