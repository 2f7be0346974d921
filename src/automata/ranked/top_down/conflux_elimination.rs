//! Conflux elimination: Lemma 7 of Leupold and Maneth, repaired.
//!
//! Each group of rules is replaced by one rule, whose i-th child is a new state that stands for
//! the set of the group's i-th children. Starting from the set of all final states, this gives a
//! DTA for the path closure. It keeps the language if each group is the product of its columns;
//! for a bottom-up deterministic automaton, only then.
//!
//! The group `f(p,p) -> r`, `f(p,q) -> r` has the columns {p} and {p, q}. It has both tuples of
//! their product, so `f({p}, {p,q}) -> {r}` replaces it. The group `f(p,q) -> r`, `f(q,p) -> r` has
//! only two of four tuples, and a missing one, such as `f(q,q)`, leads to a witness. There can be
//! 2^n sets for n states.
//!
//! The lemma as printed looks at one target at a time. But a new state stands for several old ones,
//! whose rules together may be a product where none is alone, or the reverse.

use alloc::{vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::{exchange::Conflict, group::Group};
use crate::automata::{
    Automaton, Builder, OverBudget, Rule, State, Symbol,
    base::{
        budget::{LOOKUP, Meter},
        intern::Interner,
    },
    ranked::{
        bottom_up::powerset::{Powerset, Subset},
        forest::Node,
        minimize::minimize_dta,
        smallest::Smallest,
    },
};

/// How many of a group's missing tuples are tried as witnesses.
const TRIALS: usize = 16;

/// What elimination found out.
#[derive(Debug)]
pub(super) enum Outcome {
    /// Every group was a product, and this is the minimal DTA.
    Exact(Automaton),
    /// There is no DTA.
    Refuted(Conflict),
    /// Some group was no product, but other runs made up for each missing tuple that was tried.
    /// This is the minimal DTA of the path closure.
    Closure(Automaton),
}

/// Eliminates the confluxes of a trimmed automaton, and stops at the first proof that it can't.
pub(super) fn eliminate(trimmed: &Automaton, meter: &mut Meter) -> Result<Outcome, OverBudget> {
    let mut walk = Walk::new(trimmed, meter)?;
    let mut refuter = None;
    while let Some((set, group)) = walk.next_violation(meter)? {
        let refuter = match &mut refuter {
            Some(refuter) => refuter,
            None => refuter.insert(Refuter::new(trimmed, meter)?),
        };
        if let Some(conflict) = refuter.refute(&walk, set, &group, meter)? {
            return Ok(Outcome::Refuted(conflict));
        }
    }
    let dta = walk.finish(meter)?;
    Ok(if refuter.is_none() { Outcome::Exact(dta) } else { Outcome::Closure(dta) })
}

/// The minimal DTA for the path closure of a trimmed automaton's language.
pub(super) fn close(trimmed: &Automaton, meter: &mut Meter) -> Result<Automaton, OverBudget> {
    let mut walk = Walk::new(trimmed, meter)?;
    while walk.next_violation(meter)?.is_some() {}
    walk.finish(meter)
}

/// The step by which a set was first reached.
#[derive(Clone, Copy, Debug)]
struct Origin {
    parent: State,
    symbol: Symbol,
    position: usize,
}

/// The breadth-first walk over sets of states, each of which is a state of the DTA.
struct Walk<'a> {
    automaton: &'a Automaton,
    sets: Interner<State>,
    origins: Vec<Option<Origin>>,
    /// How many sets have been opened, and the groups of the last that are still to do.
    opened: u32,
    groups: vec::IntoIter<Group<'a>>,
    builder: Builder,
}

impl<'a> Walk<'a> {
    fn new(automaton: &'a Automaton, meter: &mut Meter) -> Result<Self, OverBudget> {
        let (mut sets, mut builder) = (Interner::new(), Builder::default());
        if !automaton.final_states().is_empty() {
            builder.add_final(State(sets.intern(automaton.final_states(), meter)?.0));
        }
        let groups = Vec::new().into_iter();
        Ok(Self { automaton, sets, origins: vec![None], opened: 0, groups, builder })
    }

    /// Replaces groups up to and including the next that is no product.
    fn next_violation(
        &mut self,
        meter: &mut Meter,
    ) -> Result<Option<(State, Group<'a>)>, OverBudget> {
        loop {
            while let Some(group) = self.groups.next() {
                let (set, columns) = (State(self.opened - 1), group.columns());
                self.replace(set, group.symbol(), &columns, meter)?;
                if !group.is_product_of(&columns) {
                    return Ok(Some((set, group)));
                }
            }
            if self.opened == self.sets.len() {
                return Ok(None);
            }
            self.groups = self.automaton.groups(self.sets.get(self.opened), meter)?.into_iter();
            self.opened += 1;
        }
    }

    fn replace(
        &mut self,
        parent: State,
        symbol: Symbol,
        columns: &[Vec<State>],
        meter: &mut Meter,
    ) -> Result<(), OverBudget> {
        let mut children = Vec::new();
        for (position, column) in columns.iter().enumerate() {
            let (child, is_new) = self.sets.intern(column, meter)?;
            if is_new {
                meter.hold(24)?;
                self.origins.push(Some(Origin { parent, symbol, position }));
            }
            children.push(State(child));
        }
        self.builder.add_metered(symbol, &children, parent, meter)
    }

    fn finish(self, meter: &mut Meter) -> Result<Automaton, OverBudget> {
        minimize_dta(&self.builder.build(self.automaton.alphabet().clone()), meter)
    }

    /// The rules, from the bottom up, that lead from `state` in `set` to a final state along the
    /// path by which `set` was reached; each with the position of that path.
    fn context(
        &self,
        mut set: State,
        mut state: State,
        smallest: &Smallest,
        meter: &mut Meter,
    ) -> Result<Vec<(Rule<'a>, usize)>, OverBudget> {
        let mut context = Vec::new();
        while let Some(Origin { parent, symbol, position }) = self.origins[set.index()] {
            let targets = self.sets.get(parent.0);
            let rules = targets.iter().flat_map(|&target| self.automaton.group(target, symbol));
            meter.work(LOOKUP * targets.len() + 2 * rules.clone().count())?;
            let rule = (rules.filter(|rule| rule.children[position] == state))
                .min_by_key(|&rule| smallest.size_with(rule))
                .expect("each state of a column comes from a rule");
            context.push((rule, position));
            (set, state) = (parent, rule.target);
        }
        Ok(context)
    }
}

/// Turns a tuple that a group lacks into three trees, and runs the mix to see that it is rejected.
struct Refuter<'a> {
    smallest: Smallest,
    powerset: Powerset<'a>,
    known: HashMap<Node, Subset>,
}

impl<'a> Refuter<'a> {
    fn new(trimmed: &'a Automaton, meter: &mut Meter) -> Result<Self, OverBudget> {
        let (smallest, powerset) = (Smallest::new(trimmed, meter)?, Powerset::new(trimmed, meter)?);
        Ok(Self { smallest, powerset, known: HashMap::new() })
    }

    fn refute(
        &mut self,
        walk: &Walk<'a>,
        set: State,
        group: &Group<'a>,
        meter: &mut Meter,
    ) -> Result<Option<Conflict>, OverBudget> {
        for (first, second, position) in self.missing_tuples(group, meter)? {
            let [own, other] = [first, second].map(|it| self.smallest.of(it.children[position]));
            let mut member = |rule: Rule<'a>, subtree, meter: &mut Meter| {
                let context = walk.context(set, rule.target, &self.smallest, meter)?;
                let mut path = [(rule, position)].into_iter().chain(context);
                path.try_fold(subtree, |tree, (rule, at)| {
                    self.smallest.around(rule, at, tree, meter)
                })
            };
            let trees = [
                member(first, own, meter)?,
                member(second, other, meter)?,
                member(first, other, meter)?,
            ];
            let forest = &self.smallest.forest;
            let reached = self.powerset.run(forest, trees[2], &mut self.known, meter)?;
            if !self.powerset.is_final(reached) {
                return Conflict::new(forest, trees, walk.automaton.alphabet(), meter).map(Some);
            }
        }
        Ok(None)
    }

    /// Some pairs of rules, small ones first, with a position at which the first rule does not
    /// allow the second's child. A group that is no product has at least one.
    fn missing_tuples(
        &self,
        group: &Group<'a>,
        meter: &mut Meter,
    ) -> Result<Vec<(Rule<'a>, Rule<'a>, usize)>, OverBudget> {
        let arity = group.rules[0].children.len();
        meter.work(4 * LOOKUP * arity * group.rules.len())?;
        let mut rules = group.rules.clone();
        rules.sort_by_cached_key(|&rule| self.smallest.size_with(rule));
        // The smallest rule for each child at each position.
        let mut donors = Vec::new();
        let mut seen = HashSet::new();
        for &rule in &rules {
            let fresh = (0..arity).filter(|&at| seen.insert((at, rule.children[at])));
            donors.extend(fresh.map(|position| (rule, position)));
        }
        let mut missing = Vec::new();
        for first in rules {
            let mut tuple = first.children.to_vec();
            for &(second, position) in &donors {
                meter.work(2 * LOOKUP + arity)?;
                tuple[position] = second.children[position];
                if group.find(&tuple).is_none() {
                    missing.push((first, second, position));
                }
                if missing.len() == TRIALS {
                    return Ok(missing);
                }
                tuple[position] = first.children[position];
            }
        }
        Ok(missing)
    }
}
