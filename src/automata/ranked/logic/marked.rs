//! Complete deterministic bottom-up automata on binary trees that are marked with variables.
//!
//! A letter is a class and one bit for each variable. A node variable must mark exactly one node,
//! and a tree where one does not has no verdict. Keeping that apart from "no" means that negation
//! needs no repair, and that all invalid markings share one state.
//!
//! The automaton for "x is an `a`" has four states: no node is marked x (no verdict), one is and it
//! is an `a` (yes), one is and it is not (no), and several are (the sink).
//!
//! An automaton is a dense table, with n² · c · 2^v entries for n states, c classes and v
//! variables. That is why [`Marked::project`] has a subset construction of its own: `bottom_up`
//! works on lists of rules, and would need a symbol for every marking and a rule for every entry.

use alloc::{vec, vec::Vec};

use super::{Binary, Class, Label, Relation, Variable};
use crate::automata::{
    Builder, OverBudget, Pool, State,
    base::{
        budget::{LOOKUP, Meter},
        intern::Interner,
        partition::{Partition, Signature, moore},
    },
};

/// An automaton whose state 0 is that of the empty tree.
#[derive(Debug)]
pub(super) struct Marked {
    letters: Letters,
    verdicts: Vec<Option<bool>>,
    /// For each pair of states in the order of [`pairs_with`], the target of each letter.
    targets: Vec<u32>,
}

/// A letter has its class in the high bits, and a low bit for each variable.
#[derive(Debug)]
struct Letters {
    /// 1 if the automaton reads no label.
    classes: usize,
    /// In order.
    variables: Vec<Variable>,
}

impl Letters {
    fn new(classes: usize, mut variables: Vec<Variable>) -> Self {
        variables.sort_unstable();
        variables.dedup();
        Self { classes, variables }
    }

    fn count(&self) -> usize {
        self.classes.saturating_mul(2_usize.saturating_pow(self.variables.len() as u32))
    }

    fn class(&self, letter: usize) -> usize {
        letter >> self.variables.len()
    }

    /// The bit of `variable`, or 0 if it has none.
    fn bit(&self, variable: Variable) -> usize {
        self.variables.binary_search(&variable).map_or(0, |at| 1 << at)
    }

    /// For each letter, the one of `other` that agrees with it and has no further marks.
    fn seen_by(&self, other: &Self, meter: &mut Meter) -> Result<Vec<usize>, OverBudget> {
        meter.hold(self.count().saturating_mul(16))?;
        let translate = |letter| {
            let class = self.class(letter).min(other.classes - 1);
            let marks = self.variables.iter().filter(|&&it| letter & self.bit(it) != 0);
            marks.fold(class << other.variables.len(), |letter, &it| letter | other.bit(it))
        };
        Ok((0..self.count()).map(translate).collect())
    }
}

/// The pairs whose greater state is `newest`. Listed so, a table grows only at its end.
fn pairs_with(newest: u32) -> impl Iterator<Item = (u32, u32)> {
    let with_left = (0..=newest).map(move |right| (newest, right));
    with_left.chain((0..newest).map(move |left| (left, newest)))
}

/// The table of the states that `step` reaches from 0. It must number them as it meets them.
fn explore(
    letters: &Letters,
    meter: &mut Meter,
    mut step: impl FnMut(u32, u32, &mut [u32], &mut Meter) -> Result<(), OverBudget>,
) -> Result<Vec<u32>, OverBudget> {
    let (mut targets, mut newest, mut greatest) = (Vec::new(), 0, 0);
    while newest <= greatest {
        for (left, right) in pairs_with(newest) {
            meter.hold(letters.count().saturating_mul(8))?;
            let start = targets.len();
            targets.resize(start + letters.count(), 0);
            step(left, right, &mut targets[start..], meter)?;
            greatest = targets[start..].iter().copied().fold(greatest, u32::max);
        }
        newest += 1;
    }
    Ok(targets)
}

/// What a binary tree shows of the node variables `x` and `y`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Seen {
    xs: u8,
    ys: u8,
    /// Whether `y` is the tree's root or one of its later siblings.
    is_level: bool,
    holds: bool,
}

impl Marked {
    pub fn truth() -> Self {
        Self { letters: Letters::new(1, Vec::new()), verdicts: vec![Some(true)], targets: vec![0] }
    }

    /// That `x` has `label`.
    pub fn has(
        x: Variable,
        label: Label,
        classes: &[Class],
        meter: &mut Meter,
    ) -> Result<Self, OverBudget> {
        let letters = Letters::new(classes.len(), vec![x]);
        Self::atom(letters, [x, x], meter, |letters, letter, _| {
            classes[letters.class(letter)][label.0 as usize]
        })
    }

    /// That `x` is in `set`.
    pub fn member(x: Variable, set: Variable, meter: &mut Meter) -> Result<Self, OverBudget> {
        let letters = Letters::new(1, vec![x, set]);
        Self::atom(letters, [x, x], meter, |letters, letter, _| letter & letters.bit(set) != 0)
    }

    /// That `x` stands in `relation` to `y`.
    pub fn related(
        relation: Relation,
        x: Variable,
        y: Variable,
        meter: &mut Meter,
    ) -> Result<Self, OverBudget> {
        Self::atom(Letters::new(1, vec![x, y]), [x, y], meter, |letters, letter, [below, after]| {
            letter & letters.bit(y) != 0
                || relation == Relation::Above && below.ys > 0
                || relation == Relation::Before && after.is_level
        })
    }

    /// The automaton of an atomic formula. `holds` decides it at the node `x`, from that node's
    /// letter and what was seen in its children and its later siblings.
    fn atom(
        letters: Letters,
        [x, y]: [Variable; 2],
        meter: &mut Meter,
        holds: impl Fn(&Letters, usize, [Seen; 2]) -> bool,
    ) -> Result<Self, OverBudget> {
        const INVALID: Seen = Seen { xs: 2, ys: 2, is_level: false, holds: false };
        let mut states: Pool<Seen> = [Seen::default()].into_iter().collect();
        let targets = explore(&letters, meter, |left, right, row, meter| {
            meter.work(LOOKUP * row.len())?;
            let [below, after] = [left, right].map(|state| states[state as usize]);
            for (letter, target) in row.iter_mut().enumerate() {
                let [is_x, is_y] = [x, y].map(|it| letter & letters.bit(it) != 0);
                let xs = below.xs + after.xs + u8::from(is_x);
                let ys = below.ys + after.ys + u8::from(is_y);
                let is_level = xs == 0 && (is_y || after.is_level);
                let holds =
                    below.holds || after.holds || is_x && holds(&letters, letter, [below, after]);
                let seen =
                    if xs > 1 || ys > 1 { INVALID } else { Seen { xs, ys, is_level, holds } };
                *target = states.intern(seen);
            }
            Ok(())
        })?;
        let verdicts = states.iter().map(|it| (it.xs == 1 && it.ys == 1).then_some(it.holds));
        Self { letters, verdicts: verdicts.collect(), targets }.minimized(meter)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.targets[..])
    }

    fn states(&self) -> core::ops::Range<u32> {
        0..self.verdicts.len() as u32
    }

    /// The target of each letter.
    fn row(&self, left: u32, right: u32) -> &[u32] {
        let (left, right) = (left as usize, right as usize);
        // The pairs of states below n take the first n² rows: see `pairs_with`.
        let pair = if left >= right { left * left + right } else { right * (right + 1) + 1 + left };
        let width = self.letters.classes << self.letters.variables.len();
        &self.targets[pair * width..][..width]
    }

    pub fn negated(mut self) -> Self {
        self.verdicts.iter_mut().flatten().for_each(|verdict| *verdict = !*verdict);
        self
    }

    /// The minimal automaton whose verdict is `join` of these two's.
    pub fn product(
        &self,
        other: &Self,
        join: fn(bool, bool) -> bool,
        meter: &mut Meter,
    ) -> Result<Self, OverBudget> {
        let letters = Letters::new(
            self.letters.classes.max(other.letters.classes),
            [&self.letters.variables[..], &other.letters.variables].concat(),
        );
        let own_letters = letters.seen_by(&self.letters, meter)?;
        let other_letters = letters.seen_by(&other.letters, meter)?;
        let (own_sink, other_sink, width) = (self.sink(), other.sink(), other.verdicts.len());
        meter.hold(8 * self.verdicts.len() * width)?;
        let mut numbers = vec![None; self.verdicts.len() * width];
        numbers[0] = Some(0);
        let (mut pairs, mut sink) = (vec![(0, 0)], None);
        let targets = explore(&letters, meter, |left, right, row, _| {
            let (left, right) = (pairs[left as usize], pairs[right as usize]);
            let (own_row, other_row) = (self.row(left.0, right.0), other.row(left.1, right.1));
            for (letter, target) in row.iter_mut().enumerate() {
                let pair = (own_row[own_letters[letter]], other_row[other_letters[letter]]);
                let number = if Some(pair.0) == own_sink || Some(pair.1) == other_sink {
                    &mut sink
                } else {
                    &mut numbers[pair.0 as usize * width + pair.1 as usize]
                };
                *target = *number.get_or_insert_with(|| {
                    pairs.push(pair);
                    pairs.len() as u32 - 1
                });
            }
            Ok(())
        })?;
        let verdict = |&(own, its): &(u32, u32)| {
            Some(join(self.verdicts[own as usize]?, other.verdicts[its as usize]?))
        };
        Self { letters, verdicts: pairs.iter().map(verdict).collect(), targets }.minimized(meter)
    }

    /// The minimal automaton that says yes if this one does for some marking with `variable`.
    pub fn project(self, variable: Variable, meter: &mut Meter) -> Result<Self, OverBudget> {
        let bit = self.letters.bit(variable);
        if bit == 0 {
            return Ok(self);
        }
        let others = self.letters.variables.iter().copied().filter(|&it| it != variable);
        let letters = Letters::new(self.letters.classes, others.collect());
        let (unmarked, sink) = (letters.seen_by(&self.letters, meter)?, self.sink());
        let mut sets = Interner::new();
        sets.intern(&[0], meter)?;
        let (mut set, mut is_in) = (Vec::new(), vec![false; self.verdicts.len()]);
        let targets = explore(&letters, meter, |left, right, row, meter| {
            let (lefts, rights) = (sets.get(left), sets.get(right));
            meter.work((lefts.len() * rights.len()).saturating_mul(row.len() + 2))?;
            let rows = lefts.iter().flat_map(|&l| rights.iter().map(move |&r| (l, r)));
            let rows: Vec<&[u32]> = rows.map(|(left, right)| self.row(left, right)).collect();
            for (target, &letter) in row.iter_mut().zip(&unmarked) {
                for state in rows.iter().flat_map(|row| [row[letter], row[letter | bit]]) {
                    if Some(state) != sink && !core::mem::replace(&mut is_in[state as usize], true)
                    {
                        set.push(state);
                    }
                }
                set.sort_unstable();
                *target = sets.intern(&set, meter)?.0;
                set.drain(..).for_each(|state| is_in[state as usize] = false);
            }
            Ok(())
        })?;
        // Yes if any state says yes, else no if any says no, else no verdict.
        let verdict = |set| sets.get(set).iter().filter_map(|&it| self.verdicts[it as usize]).max();
        Self { letters, verdicts: (0..sets.len()).map(verdict).collect(), targets }.minimized(meter)
    }

    /// The state of the markings that no context can make valid, if there is one.
    fn sink(&self) -> Option<u32> {
        self.states().find(|&state| {
            let mut rows = self.states().flat_map(|it| [self.row(state, it), self.row(it, state)]);
            self.verdicts[state as usize].is_none()
                && rows.all(|row| row.iter().all(|&target| target == state))
        })
    }

    /// The minimal automaton. Two states are merged if they have the same verdict, and lead to the
    /// same blocks as the left or the right child, whatever the other child is.
    fn minimized(self, meter: &mut Meter) -> Result<Self, OverBudget> {
        let by_verdict = Partition::by_key(self.verdicts.iter());
        let Partition { block_of, firsts } = moore(by_verdict, meter, |state, block_of| {
            let state = state as u32;
            let mut key = Vec::with_capacity(2 * self.verdicts.len() * self.letters.count());
            for row in self.states().flat_map(|it| [self.row(state, it), self.row(it, state)]) {
                key.extend(row.iter().map(|&target| block_of[target as usize]));
            }
            Signature { steps: LOOKUP + key.len(), bytes: 24 + size_of_val(&key[..]), key }
        })?;
        if firsts.len() == self.verdicts.len() {
            return Ok(self);
        }
        let pairs = (0..firsts.len() as u32).flat_map(pairs_with);
        let first = |block: u32| firsts[block as usize] as u32;
        let rows = pairs.flat_map(|(left, right)| self.row(first(left), first(right)));
        let targets = rows.map(|&target| block_of[target as usize]).collect();
        let verdicts = firsts.iter().map(|&first| self.verdicts[first]).collect();
        Ok(Self { letters: self.letters, verdicts, targets })
    }

    /// The automaton of the trees with the verdict `wanted`, once no variable is left.
    pub fn write_out(
        &self,
        wanted: bool,
        classes: usize,
        meter: &mut Meter,
    ) -> Result<Binary, OverBudget> {
        let mut builder = Builder::default();
        builder.add_rule(Binary::END, &[], State(0));
        let finals = self.states().filter(|&it| self.verdicts[it as usize] == Some(wanted));
        finals.for_each(|state| builder.add_final(State(state)));
        let letters = Letters::new(classes, Vec::new()).seen_by(&self.letters, meter)?;
        for (left, right) in self.states().flat_map(pairs_with) {
            for (class, &letter) in letters.iter().enumerate() {
                let (children, target) = ([left, right].map(State), self.row(left, right)[letter]);
                builder.add_metered(Binary::symbol(class), &children, State(target), meter)?;
            }
        }
        Ok(Binary(builder.build(Binary::alphabet(classes)).trim()))
    }
}
