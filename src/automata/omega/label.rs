//! Sets of letters as binary decision diagrams, so that 20 propositions are not a million letters.
//!
//! A letter gives a truth value to each variable. A [`Label`] tests variables in ascending order:
//! `a & !b` is "if a, then (if b then false, else true), else false". Equal nodes are shared, so
//! equal sets have equal labels. An operation takes at most the product of its operands' sizes, and
//! recurses once for each variable. The readers bound their number.

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::mem;

use hashbrown::HashMap;

use crate::automata::{Meter, OverBudget, Pool, base::budget::LOOKUP};

/// A set of letters: the index of a node in some [`Labels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label(u32);

impl Label {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    /// For the two constants, [`Node::CONSTANT`].
    pub variable: u32,
    /// Where it is false, and where it is true. Both are older than this node.
    pub branches: [Label; 2],
}

impl Node {
    pub const CONSTANT: u32 = u32::MAX;
}

/// The nodes of all the labels of some automata.
#[derive(Clone, Debug)]
pub(crate) struct Labels(Pool<Node>);

impl Labels {
    pub fn node(&self, label: Label) -> Node {
        self.0[label.0 as usize]
    }

    /// Whether `label` has the letter in which just those variables are true that `holds` picks.
    pub fn contains(&self, mut label: Label, holds: impl Fn(u32) -> bool) -> bool {
        while label > Label::TRUE {
            let Node { variable, branches } = self.node(label);
            label = branches[usize::from(holds(variable))];
        }
        label == Label::TRUE
    }

    /// What `label` is for each value of `variable`, which is not after its first.
    fn branches(&self, label: Label, variable: u32) -> [Label; 2] {
        let node = self.node(label);
        if node.variable == variable { node.branches } else { [label; 2] }
    }
}

/// Letters that some labels treat alike, with the index and the remainder of each that has them.
pub(super) type Class = (Label, Vec<(usize, Label)>);

/// What every construction works with: the labels, and the budget that is left.
pub(crate) struct Context {
    pub labels: Labels,
    pub meter: Meter,
    /// Three operands and their result, at the place of their hash. A newer entry replaces an older.
    cache: Vec<[u32; 4]>,
    misses: usize,
}

impl Context {
    const MAX_CACHED: usize = 1 << 19;
    const NODE_BYTES: usize = 64;

    pub fn new(meter: Meter) -> Self {
        let constant = |label| Node { variable: Node::CONSTANT, branches: [label; 2] };
        let labels = Labels([Label::FALSE, Label::TRUE].map(constant).into_iter().collect());
        Self { labels, meter, cache: vec![[0; 4]; 256], misses: 0 }
    }

    /// Tries work that only makes a result smaller, on one `share`th of the steps that are left.
    /// If that fails, the labels that it made are taken back.
    pub(super) fn attempt<T>(
        &mut self,
        share: u64,
        run: impl FnOnce(&mut Self) -> Result<T, OverBudget>,
    ) -> Option<T> {
        let count = self.labels.0.len();
        let mut meter = mem::replace(&mut self.meter, Meter::unlimited());
        let result = meter.stage(share, |stage| {
            mem::swap(stage, &mut self.meter);
            let result = run(self);
            mem::swap(stage, &mut self.meter);
            result
        });
        self.meter = meter;
        if result.is_err() && self.labels.0.len() > count {
            self.labels.0.truncate(count);
            self.cache.fill([0; 4]);
        }
        self.meter.charge_memory(Self::NODE_BYTES * (self.labels.0.len() - count));
        result.ok()
    }

    /// The letters in which `variable` is true.
    pub fn variable(&mut self, variable: u32) -> Result<Label, OverBudget> {
        self.node(variable, [Label::FALSE, Label::TRUE])
    }

    pub fn not(&mut self, label: Label) -> Result<Label, OverBudget> {
        self.minus(Label::TRUE, label)
    }

    pub fn and(&mut self, first: Label, second: Label) -> Result<Label, OverBudget> {
        self.choose(first.min(second), first.max(second), Label::FALSE)
    }

    pub fn or(&mut self, first: Label, second: Label) -> Result<Label, OverBudget> {
        self.choose(first.min(second), Label::TRUE, first.max(second))
    }

    pub(super) fn minus(&mut self, first: Label, second: Label) -> Result<Label, OverBudget> {
        self.choose(second, Label::FALSE, first)
    }

    /// `yes` on the letters of `test`, and `no` on the others.
    fn choose(&mut self, test: Label, yes: Label, no: Label) -> Result<Label, OverBudget> {
        self.meter.work(1)?;
        match (test, yes, no) {
            (Label::TRUE, ..) => return Ok(yes),
            (Label::FALSE, ..) => return Ok(no),
            (_, Label::TRUE, Label::FALSE) => return Ok(test),
            _ if yes == no => return Ok(yes),
            _ => {}
        }
        self.cached([test.0, yes.0, no.0], |cx| {
            let first = |label| cx.labels.node(label).variable;
            let variable = first(test).min(first(yes)).min(first(no));
            let [test, yes, no] = [test, yes, no].map(|it| cx.labels.branches(it, variable));
            let branches = [cx.choose(test[0], yes[0], no[0])?, cx.choose(test[1], yes[1], no[1])?];
            cx.node(variable, branches)
        })
    }

    /// What `label` says of the other variables if `variable` has `value`.
    pub(super) fn assume(
        &mut self,
        label: Label,
        variable: u32,
        value: bool,
    ) -> Result<Label, OverBudget> {
        let Node { variable: first, branches: [no, yes] } = self.labels.node(label);
        if first >= variable {
            return Ok(self.labels.branches(label, variable)[usize::from(value)]);
        }
        // No label is as large as the key's last part, so `choose` has no such key.
        self.cached([label.0, variable, u32::MAX - u32::from(value)], |cx| {
            let branches = [cx.assume(no, variable, value)?, cx.assume(yes, variable, value)?];
            cx.node(first, branches)
        })
    }

    /// Copies a label of `source`, with `variables[i]` for its variable `i`.
    pub(super) fn import(
        &mut self,
        (source, variables): (&Labels, &[u32]),
        label: Label,
        copies: &mut HashMap<Label, Label>,
    ) -> Result<Label, OverBudget> {
        if let Some(&copy) = copies.get(&label).or((label <= Label::TRUE).then_some(&label)) {
            return Ok(copy);
        }
        let Node { variable, branches: [no, yes] } = source.node(label);
        let no = self.import((source, variables), no, copies)?;
        let yes = self.import((source, variables), yes, copies)?;
        let test = self.variable(variables[variable as usize])?;
        let copy = self.choose(test, yes, no)?;
        copies.insert(label, copy);
        Ok(copy)
    }

    /// Divides all letters by what they leave of `labels`, once the variables below `end` are read.
    pub(super) fn split(
        &mut self,
        labels: impl Iterator<Item = Label>,
        end: u32,
    ) -> Result<Vec<Class>, OverBudget> {
        let keyed = |store: &Labels, mut rests: Vec<(usize, Label)>| {
            rests.retain(|&(_, rest)| rest != Label::FALSE);
            (rests.iter().fold(end, |first, &(_, it)| first.min(store.node(it).variable)), rests)
        };
        let start = keyed(&self.labels, labels.enumerate().collect());
        let (mut open, mut classes) = (BTreeMap::from([(start, Label::TRUE)]), Vec::new());
        let mut bytes = 0;
        // In the order of the variables, so a class has all its letters before it is divided.
        while let Some(((variable, rests), letters)) = open.pop_first() {
            self.meter.work(24 * LOOKUP + 8 * rests.len())?;
            if variable == end {
                classes.push((letters, rests));
                continue;
            }
            bytes += 64 + size_of_val(&*rests);
            self.meter.afford(bytes)?;
            let test = self.variable(variable)?;
            let halves = [self.minus(letters, test)?, self.and(letters, test)?];
            for (value, half) in halves.into_iter().enumerate() {
                let rest = |&(index, label)| (index, self.labels.branches(label, variable)[value]);
                let key = keyed(&self.labels, rests.iter().map(rest).collect());
                let known = open.entry(key).or_insert(Label::FALSE);
                *known = self.or(*known, half)?;
            }
        }
        Ok(classes)
    }

    fn node(&mut self, variable: u32, branches: [Label; 2]) -> Result<Label, OverBudget> {
        if branches[0] == branches[1] {
            return Ok(branches[0]);
        }
        let count = self.labels.0.len();
        let index = self.labels.0.intern(Node { variable, branches });
        self.meter.hold(if index as usize == count { Self::NODE_BYTES } else { 0 })?;
        Ok(Label(index))
    }

    fn cached(
        &mut self,
        key: [u32; 3],
        compute: impl FnOnce(&mut Self) -> Result<Label, OverBudget>,
    ) -> Result<Label, OverBudget> {
        let mix = |hash: u64, part| (hash ^ u64::from(part)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = (key.into_iter().fold(0, mix) >> 40) as usize;
        let [known @ .., result] = self.cache[hash & (self.cache.len() - 1)];
        if known == key {
            return Ok(Label(result));
        }
        self.meter.work(3 * LOOKUP)?;
        self.misses += 1;
        if self.misses > self.cache.len() && self.cache.len() < Self::MAX_CACHED {
            // Each entry is then at both of the places that its hash could now give.
            self.cache.extend_from_within(..);
        }
        let result = compute(self)?;
        let place = hash & (self.cache.len() - 1);
        self.cache[place] = [key[0], key[1], key[2], result.0];
        Ok(result)
    }
}
