//! From the graph of subschemas to one formula for each.
//!
//! Subschemas are taken from the leaves up, so that equal ones get the same formula. One that is
//! needed before its turn, which takes a cycle, becomes a rule. The cost is linear, but for
//! [`unevaluated`](super::unevaluated).

use alloc::{vec, vec::Vec};

use super::{
    Formulas,
    graph::{Clause, FEW, Graph, Keys, SubschemaId},
};
use crate::{
    automata::OverBudget,
    constraint::{Id, Node},
    item::Kind,
};

/// Makes the formulas of a graph's subschemas.
pub(super) struct Lowering<'a> {
    pub graph: &'a Graph,
    pub out: &'a mut Formulas,
    /// For each subschema, a number above those of the ones that it applies in place.
    pub ranks: Vec<u32>,
    formulas: Vec<Option<Id>>,
    /// For each subschema that allows only a few values, a formula for each of them.
    values: Vec<Option<Vec<Id>>>,
}

impl<'a> Lowering<'a> {
    /// Makes all formulas. The graph must have no [cycles](super::cycles) on one item.
    pub(super) fn run(
        graph: &'a Graph,
        out: &'a mut Formulas,
    ) -> Result<Self, (SubschemaId, OverBudget)> {
        let count = graph.clauses.len();
        let ranks = graph.in_place_components();
        let by_rank = graph.by_rank(&ranks);
        let (formulas, values) = (vec![None; count], vec![None; count]);
        let mut lowering = Self { graph, out, ranks, formulas, values };
        for id in by_rank {
            lowering.values[id.index()] = lowering.few_values(id);
        }
        for id in graph.postorder() {
            lowering.define(id).map_err(|error| (id, error))?;
        }
        Ok(lowering)
    }

    /// The formula of a subschema.
    pub(super) fn formula(&mut self, id: SubschemaId) -> Id {
        *self.formulas[id.index()].get_or_insert_with(|| self.out.constraints.declare())
    }

    fn define(&mut self, id: SubschemaId) -> Result<(), OverBudget> {
        let mut parts = Vec::new();
        for (clause, line) in &self.graph[id] {
            self.out.set_line(*line);
            parts.push(self.clause(id, clause)?);
        }
        let formula = self.out.constraints.all(parts);
        match self.formulas[id.index()] {
            Some(rule) => self.out.constraints.define(rule, formula),
            None => self.formulas[id.index()] = Some(formula),
        }
        self.out.pay()
    }

    fn clause(&mut self, owner: SubschemaId, clause: &Clause) -> Result<Id, OverBudget> {
        Ok(match *clause {
            Clause::Formula(formula) => formula,
            Clause::Values(_) => Id::TRUE,
            Clause::Also(schema) => self.formula(schema),
            Clause::AnyOf(ref branches) => {
                let branches = self.each(branches);
                self.out.constraints.any(branches)
            }
            Clause::OneOf(ref branches) => {
                let branches = self.each(branches);
                self.out.constraints.one(branches)
            }
            Clause::Not(schema) => !self.formula(schema),
            Clause::If { condition, then, otherwise } => {
                let [condition, then, otherwise] = [Some(condition), then, otherwise]
                    .map(|schema| schema.map_or(Id::TRUE, |schema| self.formula(schema)));
                let cases = [(condition, then), (!condition, otherwise)]
                    .map(|(premise, consequence)| self.out.constraints.when(premise, consequence));
                self.out.constraints.all(cases)
            }
            Clause::Dependent { present, schema } => {
                let schema = self.formula(schema);
                self.out.constraints.when(present, schema)
            }
            Clause::Members { ref keys, value } => self.members(keys, value),
            Clause::Names(name) => {
                let name = self.formula(name);
                self.out.constraints.each_member(!name, Id::FALSE)
            }
            Clause::Item { index, item } => self.items(index, Some(index + 1), item),
            Clause::Items { from, item } => self.items(from, None, item),
            Clause::Contains { item, least, most, .. } => self.contains(item, least, most),
            Clause::Unique => self.unique(owner),
            Clause::UnevaluatedProperties(value) => self.unevaluated_properties(owner, value)?,
            Clause::UnevaluatedItems(item) => self.unevaluated_items(owner, item)?,
        })
    }

    fn each(&mut self, schemas: &[SubschemaId]) -> Vec<Id> {
        schemas.iter().map(|&schema| self.formula(schema)).collect()
    }

    fn members(&mut self, keys: &Keys, value: SubschemaId) -> Id {
        let key = match *keys {
            Keys::Name(ref name) => self.out.constraints.texts([name]),
            Keys::Pattern(key) | Keys::Additional(key) => key,
        };
        let value = self.formula(value);
        self.out.constraints.each_member(key, value)
    }

    fn items(&mut self, from: u32, to: Option<u32>, item: SubschemaId) -> Id {
        let item = self.formula(item);
        self.out.constraints.each_item(from, to, item)
    }

    fn contains(&mut self, item: SubschemaId, least: u32, most: Option<u32>) -> Id {
        let item = self.formula(item);
        let constraints = &mut self.out.constraints;
        let mut count =
            |at_least| constraints.add(Node::Items { from: 0, to: None, item, at_least });
        let (enough, too_many) = (count(least), most.map_or(Id::FALSE, |most| count(most + 1)));
        let enough = self.out.if_kind(&[Kind::Array], enough);
        self.out.constraints.all([enough, !too_many])
    }

    /// A bit for each value spares the table, if the other clauses allow only a few in the items.
    fn unique(&mut self, owner: SubschemaId) -> Id {
        let clauses = || self.graph[owner].iter().map(|(clause, _)| clause);
        let items = clauses().filter_map(|clause| match *clause {
            Clause::Item { item, .. } | Clause::Items { item, .. } => Some(item),
            _ => None,
        });
        let covers_all = clauses().any(|clause| matches!(clause, Clause::Items { .. }));
        let node = match self.union_of_values(items).filter(|_| covers_all) {
            Some(values) if values.is_empty() => return Id::TRUE,
            Some(values) => Node::Repeats(values.into()),
            None => Node::Duplicates,
        };
        !self.out.constraints.add(node)
    }

    fn few_values(&self, id: SubschemaId) -> Option<Vec<Id>> {
        let bounds = self.graph[id].iter().filter_map(|(clause, _)| match clause {
            Clause::Formula(Id::FALSE) => Some(Vec::new()),
            Clause::Values(values) => Some(values.clone()),
            Clause::Also(schema) => self.values[schema.index()].clone(),
            Clause::AnyOf(branches) | Clause::OneOf(branches) => {
                self.union_of_values(branches.iter().copied())
            }
            _ => None,
        });
        bounds.min_by_key(Vec::len)
    }

    fn union_of_values(&self, schemas: impl Iterator<Item = SubschemaId>) -> Option<Vec<Id>> {
        let mut union = Vec::new();
        for schema in schemas {
            union.extend(self.values[schema.index()].as_ref()?);
            union.sort_unstable();
            union.dedup();
            if union.len() > FEW {
                return None;
            }
        }
        Some(union)
    }
}
