//! The bottom-up subset construction.
//!
//! Sets that enable the same rules at a position behave alike there, so the search combines masks
//! rather than sets. Only at the end is each step written out for every tuple of sets.
//!
//! With `a -> p`, `a -> q` and `f(p,q) -> r`, the leaf reaches {p, q}. That set enables the rule
//! for `f` at both positions, which gives `f({p,q}, {p,q}) -> {r}`. The set {r} enables nothing, so
//! the search ends. There can be 2^n sets for n states, and a rule for each tuple of them.

use alloc::{borrow::ToOwned, vec, vec::Vec};

use hashbrown::HashMap;

use super::powerset::{Mask, Powerset, Subset};
use crate::automata::{
    Automaton, Budget, Builder, OverBudget, State, Symbol,
    base::{
        bits::{self, Block},
        budget::{LOOKUP, Meter},
        lists::for_each_tuple,
    },
};

impl Automaton {
    /// A trimmed, bottom-up deterministic automaton for the same language.
    ///
    /// # Errors
    /// If the budget runs out: there can be exponentially many states.
    pub fn determinize(&self, budget: Budget) -> Result<Self, OverBudget> {
        determinize(self, &mut Meter::new("determinization", budget))
    }
}

/// [`Automaton::determinize`], as a stage of something larger.
pub(crate) fn determinize(input: &Automaton, meter: &mut Meter) -> Result<Automaton, OverBudget> {
    meter.work(2 * LOOKUP * input.size())?;
    let trimmed = input.trim();
    if trimmed.is_bottom_up_deterministic() {
        return Ok(trimmed);
    }
    // A set of useful states is useful, so the result needs no trimming.
    Subsets::explore(&trimmed, Sink::Omitted, meter)?.write_out(true, meter)
}

/// Whether the empty set is a state, so that every tree has a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sink {
    Omitted,
    Kept,
}

/// The sets that have one mask at one position of one symbol.
#[derive(Debug)]
pub(crate) struct Class {
    mask: Mask,
    pub members: Vec<State>,
}

/// The subset automaton in product form: a step stands for a rule on each tuple of members.
#[derive(Debug)]
pub(crate) struct Subsets<'a> {
    automaton: &'a Automaton,
    sink: Sink,
    powerset: Powerset<'a>,
    pub classes: Vec<Class>,
    /// For each symbol and position, the indices of its classes.
    slots: Vec<Vec<Vec<u32>>>,
    /// Each step's symbol and target.
    heads: Vec<(Symbol, State)>,
    /// Each step's classes, one step after another.
    children: Vec<u32>,
}

impl<'a> Subsets<'a> {
    /// Finds every set that a tree reaches.
    pub fn explore(
        automaton: &'a Automaton,
        sink: Sink,
        meter: &mut Meter,
    ) -> Result<Self, OverBudget> {
        let alphabet = automaton.alphabet();
        let mut is_used = vec![sink == Sink::Kept; alphabet.len()];
        automaton.rules().for_each(|rule| is_used[rule.symbol.index()] = true);
        let symbols: Vec<Symbol> = alphabet.symbols().filter(|it| is_used[it.index()]).collect();
        let mut this = Self {
            automaton,
            sink,
            powerset: Powerset::new(automaton, meter)?,
            classes: Vec::new(),
            slots: vec![Vec::new(); alphabet.len()],
            heads: Vec::new(),
            children: Vec::new(),
        };
        let mut places = Vec::new();
        for symbol in symbols {
            let arity = alphabet.arity(symbol);
            meter.hold(40 * arity)?;
            this.slots[symbol.index()].resize(arity, Vec::new());
            places.extend((0..arity).map(|position| (symbol, position)));
            if arity == 0 {
                let target = this.powerset.leaf(symbol, meter)?;
                this.heads.push((symbol, State(target.0)));
            }
        }

        let mut known = HashMap::new();
        let mut next = 0;
        while next < this.powerset.len() {
            for &(symbol, position) in &places {
                let mask = this.powerset.mask(Subset(next), symbol, position, meter)?;
                if sink == Sink::Omitted && this.powerset.rules(mask).is_empty() {
                    continue;
                }
                meter.hold(8)?;
                let fresh = this.classes.len();
                let class = *known.entry((symbol, position, mask)).or_insert(fresh);
                if class == fresh {
                    meter.hold(128)?;
                    this.classes.push(Class { mask, members: Vec::new() });
                    this.slots[symbol.index()][position].push(class as u32);
                    this.combine(symbol, position, meter)?;
                }
                this.classes[class].members.push(State(next));
            }
            next += 1;
        }
        Ok(this)
    }

    /// Takes each step that has the newest class at `position`, by a depth-first search over the
    /// other positions that turns back once no rule is left.
    fn combine(
        &mut self,
        symbol: Symbol,
        position: usize,
        meter: &mut Meter,
    ) -> Result<(), OverBudget> {
        let slots = &self.slots[symbol.index()];
        meter.work(slots.len())?;
        if slots.iter().any(Vec::is_empty) {
            return Ok(());
        }
        let mut choices: Vec<&[u32]> = slots.iter().map(Vec::as_slice).collect();
        choices[position] = &choices[position][choices[position].len() - 1..];

        // `left[depth]` is what the newest class and the choices before `depth` all enable.
        let mut left: Vec<Vec<Block>> = vec![Vec::new(); choices.len() + 1];
        left[0] = self.powerset.rules(self.classes[choices[position][0] as usize].mask).into();
        let mut tried = vec![0];
        while let Some(depth) = tried.len().checked_sub(1) {
            let Some(&class) = choices[depth].get(tried[depth]) else {
                tried.pop();
                continue;
            };
            tried[depth] += 1;
            let mask = self.powerset.rules(self.classes[class as usize].mask);
            let (before, after) = left.split_at_mut(depth + 1);
            let rules = &mut after[0];
            meter.work(4 + before[depth].len() + mask.len())?;
            before[depth].clone_into(rules);
            bits::intersect(rules, mask);
            if rules.is_empty() && self.sink == Sink::Omitted {
                continue;
            }
            if depth + 1 < choices.len() {
                tried.push(0);
                continue;
            }
            meter.hold(8 + 4 * choices.len())?;
            let target = self.powerset.targets(symbol, bits::members(rules), meter)?;
            self.heads.push((symbol, State(target.0)));
            self.children.extend(choices.iter().zip(&tried).map(|(all, tried)| all[tried - 1]));
        }
        Ok(())
    }

    /// Each step: its symbol, the index of each child's class, and its target.
    pub fn steps(&self) -> impl Iterator<Item = (Symbol, &[u32], State)> {
        self.heads.iter().scan(self.children.as_slice(), |rest, &(symbol, target)| {
            Some((symbol, rest.split_off(..self.automaton.alphabet().arity(symbol))?, target))
        })
    }

    /// The number of sets.
    pub fn state_count(&self) -> usize {
        self.powerset.len() as usize
    }

    /// The sets whose trees get this verdict from the original automaton.
    pub fn states_where(&self, accepted: bool) -> impl Iterator<Item = State> {
        let all = 0..self.powerset.len();
        all.filter(move |&set| self.powerset.is_final(Subset(set)) == accepted).map(State)
    }

    /// The automaton of the trees that get this verdict from the original one.
    pub fn write_out(self, accepted: bool, meter: &mut Meter) -> Result<Automaton, OverBudget> {
        let mut builder = Builder::default();
        self.states_where(accepted).for_each(|state| builder.add_final(state));
        for (symbol, classes, target) in self.steps() {
            let members = |&class: &u32| self.classes[class as usize].members.as_slice();
            let choices: Vec<&[State]> = classes.iter().map(members).collect();
            for_each_tuple(&choices, |tuple| builder.add_metered(symbol, tuple, target, meter))?;
        }
        Ok(builder.build(self.automaton.alphabet().clone()))
    }
}
