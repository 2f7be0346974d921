//! Making a generated document satisfy its IDs and keys, by changing values and dropping optional
//! parts.
//!
//! A repeated key is drawn again, and a reference is given the value of a random key. With the IDs
//! `a`, `a` and the reference `x`, one ID gets a number appended, and the reference becomes one of
//! the two. If no value will do, the attribute or the nearest optional element around it is
//! dropped.
//!
//! This is a best effort, which compares texts and not values. The validator decides. Each round
//! evaluates every constraint once in each of its scopes.

use alloc::{format, string::String, vec, vec::Vec};

use hashbrown::HashSet;

use super::{document::Slot, generate::Generator};
use crate::{
    automata::OverBudget,
    datatype::Builtin,
    grammar::{Constraint, ConstraintKind, Path},
    questions::model::{
        derivatives::VISIT,
        values::{IDS, REFERENCES, Within},
    },
};

/// One repair can undo another, so there are several rounds.
const ROUNDS: usize = 8;

/// Whether a repair changed anything.
type Changed = Result<bool, OverBudget>;

/// A selected element, and its fields if it has them all.
type Row = (usize, Option<Vec<Slot>>);

impl Generator<'_> {
    /// Repairs what it can.
    pub fn repair(&mut self) -> Result<(), OverBudget> {
        for _ in 0..ROUNDS {
            self.meter.work(4 * VISIT * self.document.nodes.len())?;
            let mut has_changed = self.separate_ids()?;
            for scope in self.document.subtree(0) {
                for index in self.model.of(self.document.nodes[scope].of).constraints.clone() {
                    let constraint = self.model.grammar.constraints[index as usize].clone();
                    has_changed |= match constraint.kind {
                        ConstraintKind::Reference(key) => self.refer(scope, &constraint, key)?,
                        _ => self.separate(scope, &constraint)?,
                    };
                }
            }
            if !(self.resolve_references()? || has_changed) {
                break;
            }
        }
        Ok(())
    }

    /// The values whose datatypes have a part among `builtins`, last first, so that dropping an
    /// attribute moves none that is yet to come.
    fn slots_of(&self, builtins: &[Builtin]) -> Vec<Slot> {
        let (document, datatypes) = (&self.document, &self.model.grammar.datatypes);
        let slots = document.subtree(0).into_iter().flat_map(|node| document.slots(node));
        let is_wanted = |&slot: &Slot| {
            document.value(slot).is_some_and(|value| datatypes.mentions(value.of, builtins))
        };
        Vec::from_iter(slots.filter(is_wanted)).into_iter().rev().collect()
    }

    fn text_at(&self, slot: Slot) -> String {
        self.document.value(slot).map_or("", |value| value.text.trim_ascii()).into()
    }

    fn tuple(&self, slots: &[Slot]) -> Vec<String> {
        slots.iter().map(|&slot| self.text_at(slot)).collect()
    }

    fn fits(&mut self, slot: Slot, text: &str) -> bool {
        let datatypes = &mut self.model.grammar.datatypes;
        self.document
            .value(slot)
            .is_some_and(|it| datatypes.check(it.of, text, &Within("")).is_ok())
    }

    /// Gives `slot` another value.
    fn redraw(&mut self, slot: Slot) {
        let numbered = format!("{}{}", self.text_at(slot), self.texts.random.u32(..100_000));
        if self.fits(slot, &numbered) {
            self.document.set(slot, numbered);
        } else if let Some(of) = self.document.value(slot).map(|value| value.of)
            && let Ok(value) = self.value(slot.0, of)
        {
            self.document.set(slot, value.text);
        }
    }

    /// Drops the attribute at `slot` if it is optional, or else the nearest optional element around
    /// it.
    fn discard(&mut self, (mut node, attribute): Slot) -> Result<(), OverBudget> {
        let attributes = &mut self.document.nodes[node].attributes;
        if let Some(index) =
            attribute.filter(|&at| attributes.get(at).is_some_and(|it| it.is_optional))
        {
            attributes.remove(index);
            return Ok(());
        }
        while node != 0 && !self.document.nodes[node].is_optional {
            node = self.document.nodes[node].parent;
        }
        self.document.remove(node);
        self.meter.work(self.document.nodes[self.document.nodes[node].parent].content.len())
    }

    /// Redraws `slots` until they differ from all in `seen`. Tells whether that took a change.
    fn make_unique(&mut self, slots: &[Slot], seen: &mut HashSet<Vec<String>>) -> Changed {
        for attempt in 0..ROUNDS {
            self.meter.work(4 * VISIT * slots.len())?;
            if seen.insert(self.tuple(slots)) {
                return Ok(attempt > 0);
            }
            self.redraw(slots[attempt % slots.len()]);
        }
        self.discard(slots[0])?;
        Ok(true)
    }

    fn separate_ids(&mut self) -> Changed {
        let (mut seen, mut has_changed) = (HashSet::new(), false);
        for slot in self.slots_of(&IDS) {
            has_changed |= self.make_unique(&[slot], &mut seen)?;
        }
        Ok(has_changed)
    }

    fn resolve_references(&mut self) -> Changed {
        let ids = Vec::from_iter(self.slots_of(&IDS).into_iter().map(|slot| self.tuple(&[slot])));
        let (known, mut has_changed) = (HashSet::from_iter(&ids), false);
        for slot in self.slots_of(&REFERENCES) {
            has_changed |= self.point(&[slot], &ids, &known)?;
        }
        Ok(has_changed)
    }

    /// Makes `slots` hold one of `targets`, which are also `known`. Tells whether that took a change.
    fn point(
        &mut self,
        slots: &[Slot],
        targets: &[Vec<String>],
        known: &HashSet<&Vec<String>>,
    ) -> Changed {
        if known.contains(&self.tuple(slots)) {
            return Ok(false);
        }
        for _ in 0..ROUNDS {
            if let Some(target) = self.texts.random.choice(targets)
                && slots.iter().zip(target).all(|(&slot, text)| self.fits(slot, text))
            {
                slots
                    .iter()
                    .zip(target)
                    .for_each(|(&it, text)| self.document.set(it, text.clone()));
                return Ok(true);
            }
        }
        self.discard(slots[0])?;
        Ok(true)
    }

    fn separate(&mut self, scope: usize, constraint: &Constraint) -> Changed {
        let (mut seen, mut has_changed) = (HashSet::new(), false);
        for (node, fields) in self.rows(scope, constraint)? {
            if let Some(slots) = fields {
                has_changed |= self.make_unique(&slots, &mut seen)?;
            } else if constraint.kind == ConstraintKind::Key {
                self.discard((node, None))?;
                has_changed = true;
            }
        }
        Ok(has_changed)
    }

    fn refer(&mut self, scope: usize, constraint: &Constraint, key: u32) -> Changed {
        let mut scopes = self.document.subtree(scope);
        self.meter.work(8 * scopes.len())?;
        scopes
            .retain(|&node| self.model.of(self.document.nodes[node].of).constraints.contains(&key));
        let (key, mut targets) = (self.model.grammar.constraints[key as usize].clone(), Vec::new());
        for scope in scopes {
            let rows = self.rows(scope, &key)?.into_iter();
            targets.extend(rows.filter_map(|(_, fields)| Some(self.tuple(&fields?))));
            self.meter.afford(128 * key.fields.len() * targets.len())?;
        }
        let (known, mut has_changed) = (HashSet::from_iter(&targets), false);
        for slots in self.rows(scope, constraint)?.into_iter().filter_map(|(_, fields)| fields) {
            has_changed |= self.point(&slots, &targets, &known)?;
        }
        Ok(has_changed)
    }

    /// The elements that `constraint` selects in `scope`, with their fields.
    fn rows(&mut self, scope: usize, constraint: &Constraint) -> Result<Vec<Row>, OverBudget> {
        let mut selected = self.follow_all(scope, &constraint.selector)?;
        selected.sort_unstable();
        selected.dedup();
        let mut rows = Vec::new();
        for (node, _) in selected {
            let mut fields = Vec::new();
            for paths in &constraint.fields {
                let mut slots = self.follow_all(node, paths)?.into_iter();
                fields.push(slots.find(|&slot| self.document.value(slot).is_some()));
            }
            rows.push((node, fields.into_iter().collect()));
        }
        Ok(rows)
    }

    fn follow_all(&mut self, from: usize, paths: &[Path]) -> Result<Vec<Slot>, OverBudget> {
        let mut slots = Vec::new();
        for path in paths {
            slots.extend(self.follow(from, path)?);
            self.meter.afford(2 * size_of_val(&slots[..]))?;
        }
        Ok(slots)
    }

    fn follow(&mut self, from: usize, path: &Path) -> Result<Vec<Slot>, OverBudget> {
        let document = &self.document;
        let mut nodes = if path.anywhere { document.subtree(from) } else { vec![from] };
        self.meter.work(VISIT * (2 + nodes.len() + path.steps.len()))?;
        for names in &path.steps {
            nodes = nodes.iter().flat_map(|&node| document.children(node)).collect();
            self.meter.work(8 * nodes.len())?;
            nodes.retain(|&child| names.contains(&document.nodes[child].name));
        }
        let slot = |node: usize| match &path.attribute {
            Some(names) => {
                let mut attributes = document.nodes[node].attributes.iter();
                Some((node, Some(attributes.position(|it| names.contains(&it.name))?)))
            }
            None => Some((node, None)),
        };
        Ok(nodes.into_iter().filter_map(slot).collect())
    }
}
