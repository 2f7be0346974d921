//! `unevaluatedProperties` and `unevaluatedItems`, as formulas that need no annotations.
//!
//! Each keyword that evaluates children does so under a *condition*: that the branches on a way to
//! it hold. A child must then satisfy the schema unless a keyword with a true condition covers it.
//!
//! ```text
//! {"properties": {"a": ..}, "anyOf": [B, ..], "unevaluatedProperties": U}     B has the name "b"
//!
//! (B or each member "b" is U)  and  each member but "a" and "b" is U
//! ```
//!
//! A child has one name or index, so those cost an atom for each condition. But it can match any
//! set of patterns, or of `contains`: k conditions on those multiply the atoms by 2^k.

use alloc::{collections::BTreeMap, vec, vec::Vec};

use super::{
    graph::{Clause, Keys, SubschemaId},
    lower::Lowering,
};
use crate::{automata::OverBudget, constraint::Id};

/// Things that cover children, each with the conditions under any of which it does.
type Covers<T> = BTreeMap<T, Vec<Id>>;

/// A formula on children, and the condition under which those that satisfy it are evaluated.
type Class = (Id, Id);

impl<'a> Lowering<'a> {
    /// Each member that `owner` does not evaluate otherwise satisfies `value`.
    pub(super) fn unevaluated_properties(
        &mut self,
        owner: SubschemaId,
        value: SubschemaId,
    ) -> Result<Id, OverBudget> {
        let (mut names, mut patterns, mut cases) = (Covers::new(), Covers::new(), Vec::new());
        for (id, clause, condition) in self.evaluators(owner)? {
            let conditions = match *clause {
                Clause::Members { keys: Keys::Name(ref name), .. } => {
                    names.entry(name).or_default()
                }
                Clause::Members { keys: Keys::Pattern(key), .. } => {
                    patterns.entry(key).or_default()
                }
                Clause::Members { keys: Keys::Additional(_), .. } => &mut cases,
                Clause::UnevaluatedProperties(_) if id != owner => &mut cases,
                _ => continue,
            };
            conditions.push(condition);
        }
        let value = self.formula(value);
        if value == Id::TRUE || cases.contains(&Id::TRUE) {
            return Ok(Id::TRUE);
        }
        let mut classes = vec![(!self.out.constraints.texts(names.keys()), Id::FALSE)];
        for (condition, names) in self.by_condition(names) {
            classes.push((self.out.constraints.texts(names), condition));
        }
        let classes = self.split(classes, patterns)?;
        let constraints = &mut self.out.constraints;
        let mut parts = Vec::new();
        for (key, condition) in classes {
            let each = constraints.each_member(key, value);
            parts.push(constraints.any([condition, each]));
        }
        cases.push(constraints.all(parts));
        Ok(constraints.any(cases))
    }

    /// Each item that `owner` does not evaluate otherwise satisfies `item`.
    pub(super) fn unevaluated_items(
        &mut self,
        owner: SubschemaId,
        item: SubschemaId,
    ) -> Result<Id, OverBudget> {
        let (mut indexes, mut contained, mut cases) = (Covers::new(), Covers::new(), Vec::new());
        for (id, clause, condition) in self.evaluators(owner)? {
            let conditions = match *clause {
                Clause::Item { index, .. } => indexes.entry(index).or_default(),
                Clause::Contains { item, evaluates: true, .. } => {
                    contained.entry(self.formula(item)).or_default()
                }
                Clause::Items { .. } => &mut cases,
                Clause::UnevaluatedItems(_) if id != owner => &mut cases,
                _ => continue,
            };
            conditions.push(condition);
        }
        let item = self.formula(item);
        if item == Id::TRUE || cases.contains(&Id::TRUE) {
            return Ok(Id::TRUE);
        }
        // The indexes have no gaps, since each tuple begins at 0.
        let mut ranges = vec![(indexes.len() as u32, None, Id::FALSE)];
        for (condition, indexes) in self.by_condition(indexes) {
            let runs = indexes.chunk_by(|a, b| a + 1 == *b);
            ranges.extend(runs.map(|run| (run[0], Some(run[0] + run.len() as u32), condition)));
        }
        let classes = self.split(vec![(Id::TRUE, Id::FALSE)], contained)?;
        let mut parts = Vec::new();
        for (from, to, in_tuple) in ranges {
            for &(class, condition) in &classes {
                let item = self.out.implies(class, item);
                let each = self.out.constraints.each_item(from, to, item);
                parts.push(self.out.constraints.any([in_tuple, condition, each]));
                self.out.pay()?;
            }
        }
        cases.push(self.out.constraints.all(parts));
        Ok(self.out.constraints.any(cases))
    }

    /// The clauses that apply to the same item as `owner`, each with its subschema and with the
    /// condition under which it counts, given that `owner`'s other clauses hold.
    fn evaluators(
        &mut self,
        owner: SubschemaId,
    ) -> Result<Vec<(SubschemaId, &'a Clause, Id)>, OverBudget> {
        let mut found = Vec::new();
        // In falling rank, a subschema has its turn after all the ways to it are known.
        let mut ways = BTreeMap::from([((self.ranks[owner.index()], owner), vec![Id::TRUE])]);
        while let Some(((_, id), conditions)) = ways.pop_last() {
            let condition = self.out.constraints.any(conditions);
            for (clause, _) in &self.graph[id] {
                self.out.meter.hold(clause.size())?;
                found.push((id, clause, condition));
                for (next, guard) in self.guarded(clause) {
                    let way = self.out.constraints.all([condition, guard]);
                    ways.entry((self.ranks[next.index()], next)).or_default().push(way);
                    self.out.pay()?;
                }
            }
        }
        Ok(found)
    }

    /// The subschemas whose annotations `clause` keeps if it holds, each with when it does so.
    fn guarded(&mut self, clause: &Clause) -> Vec<(SubschemaId, Id)> {
        match *clause {
            Clause::Also(schema) => vec![(schema, Id::TRUE)],
            Clause::Dependent { present, schema } => vec![(schema, present)],
            Clause::AnyOf(ref branches) | Clause::OneOf(ref branches) => {
                branches.iter().map(|&branch| (branch, self.formula(branch))).collect()
            }
            Clause::If { condition, then, otherwise } => {
                let holds = self.formula(condition);
                let cases = [(Some(condition), holds), (then, holds), (otherwise, !holds)];
                cases.into_iter().filter_map(|(schema, guard)| Some((schema?, guard))).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Groups the things that cover under the same condition.
    fn by_condition<T>(&mut self, covers: Covers<T>) -> BTreeMap<Id, Vec<T>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (cover, conditions) in covers {
            groups.entry(self.out.constraints.any(conditions)).or_default().push(cover);
        }
        groups
    }

    /// Divides each class by which of `tests` its children pass. Leaves out those that are always
    /// evaluated.
    fn split(
        &mut self,
        mut classes: Vec<Class>,
        tests: Covers<Id>,
    ) -> Result<Vec<Class>, OverBudget> {
        for (condition, tests) in self.by_condition(tests) {
            let test = self.out.constraints.any(tests);
            for (class, evaluated) in core::mem::take(&mut classes) {
                let constraints = &mut self.out.constraints;
                let failing = (constraints.all([class, !test]), evaluated);
                let passing =
                    (constraints.all([class, test]), constraints.any([evaluated, condition]));
                classes.extend([failing, passing].into_iter().filter(is_open));
                self.out.pay()?;
            }
        }
        classes.retain(is_open);
        Ok(classes)
    }
}

/// Whether a child can be in the class and not be evaluated.
fn is_open(&(class, evaluated): &Class) -> bool {
    class != Id::FALSE && evaluated != Id::TRUE
}
