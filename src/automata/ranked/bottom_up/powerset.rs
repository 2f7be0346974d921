//! The bottom-up subset automaton, built only as far as it is asked for.
//!
//! All that matters about a set of states as the i-th child of `f` is which `f`-rules it enables
//! there. That set of rules is its *mask*. A step intersects one mask for each child and collects
//! the targets of the rules that are left. Many sets share a mask, so steps are cached by masks.
//!
//! Let rule 0 be `f(p,q) -> r` and rule 1 be `f(q,q) -> s`. As the first child, {p} has the mask
//! {0}. As the second, {q} has {0, 1}. Their intersection is {0}, so `f({p}, {q})` is {r}. A new
//! step costs at most a pass over the symbol's rules, and a known one a look-up.

use alloc::{borrow::ToOwned, vec, vec::Vec};

use hashbrown::HashMap;

use crate::automata::{
    Automaton, OverBudget, State, Symbol,
    base::{
        bits::{self, Block, Gatherer},
        budget::{LOOKUP, Meter},
        intern::Interner,
        lists::Lists,
    },
    ranked::forest::{Forest, Node},
};

/// A set of states in a [`Powerset`], numbered from 0 in the order of discovery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Subset(pub u32);

/// A set of one symbol's rules in a [`Powerset`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Mask(u32);

/// A rule that a state enables at a position, by its number among its symbol's rules.
#[derive(Clone, Copy, Debug, Default)]
struct Enabled {
    symbol: u32,
    position: u32,
    rule: u32,
}

/// The sets of states that trees reach in one automaton.
#[derive(Debug)]
pub(crate) struct Powerset<'a> {
    automaton: &'a Automaton,
    /// For each symbol, the target of each of its rules.
    targets: Lists<u32>,
    /// For each state, ordered by symbol and position.
    enabled: Lists<Enabled>,
    subsets: Interner<Block>,
    /// For each of those, whether it holds a final state.
    verdicts: Vec<bool>,
    masks: Interner<Block>,
    mask_of: HashMap<(Subset, Symbol, u32), Mask>,
    /// The steps taken so far, each a symbol and masks, and where they led.
    steps: Interner<u32>,
    results: Vec<Subset>,
    gatherer: Gatherer,
    key: Vec<u32>,
    rules: Vec<Block>,
}

impl<'a> Powerset<'a> {
    pub fn new(automaton: &'a Automaton, meter: &mut Meter) -> Result<Self, OverBudget> {
        meter.hold(24 * automaton.size())?;
        let symbols = automaton.alphabet().len();
        let targets = automaton.rules().map(|rule| (rule.symbol.index(), rule.target.0));
        let mut counts = vec![0; symbols];
        let mut entries = Vec::new();
        for found in automaton.rules() {
            let (symbol, rule) = (found.symbol.0, counts[found.symbol.index()]);
            counts[found.symbol.index()] += 1;
            for (&child, position) in found.children.iter().zip(0..) {
                entries.push((child, Enabled { symbol, position, rule }));
            }
        }
        let entries = entries.iter().map(|&(child, entry)| (child.index(), entry));
        let mut enabled = Lists::new(automaton.state_count(), entries);
        enabled.sort_each_by_key(|entry| (entry.symbol, entry.position));
        Ok(Self {
            automaton,
            targets: Lists::new(symbols, targets),
            enabled,
            subsets: Interner::new(),
            verdicts: Vec::new(),
            masks: Interner::new(),
            mask_of: HashMap::new(),
            steps: Interner::new(),
            results: Vec::new(),
            gatherer: Gatherer::new(automaton.state_count().max(automaton.rules().len())),
            key: Vec::new(),
            rules: Vec::new(),
        })
    }

    /// How many sets have been met.
    pub fn len(&self) -> u32 {
        self.subsets.len()
    }

    /// The states of `subset`.
    pub fn states(&self, subset: Subset) -> &[Block] {
        self.subsets.get(subset.0)
    }

    /// The rules of `mask`.
    pub fn rules(&self, mask: Mask) -> &[Block] {
        self.masks.get(mask.0)
    }

    /// Whether `subset` holds any of `states`.
    pub fn meets(&self, subset: Subset, states: &[State]) -> bool {
        bits::members(self.states(subset)).any(|it| states.binary_search(&State(it as u32)).is_ok())
    }

    /// Whether the trees that reach `subset` are accepted.
    pub fn is_final(&self, subset: Subset) -> bool {
        self.verdicts[subset.0 as usize]
    }

    /// The rules of `symbol` whose child at `position` is in `subset`.
    pub fn mask(
        &mut self,
        subset: Subset,
        symbol: Symbol,
        position: usize,
        meter: &mut Meter,
    ) -> Result<Mask, OverBudget> {
        let key = (symbol.0, position as u32);
        let mut work = 0;
        for state in bits::members(self.subsets.get(subset.0)) {
            let all = self.enabled.get(state);
            let start = all.partition_point(|it| (it.symbol, it.position) < key);
            for entry in all[start..].iter().take_while(|it| (it.symbol, it.position) == key) {
                self.gatherer.insert(entry.rule as usize);
                work += 1;
            }
            work += LOOKUP;
        }
        let (mask, _) = self.masks.intern(self.gatherer.take(), meter)?;
        meter.work(work)?;
        Ok(Mask(mask))
    }

    /// As [`Self::mask`], for callers that ask the same again and again.
    #[inline]
    pub fn cached_mask(
        &mut self,
        subset: Subset,
        symbol: Symbol,
        position: usize,
        meter: &mut Meter,
    ) -> Result<Mask, OverBudget> {
        meter.work(LOOKUP / 2)?;
        let key = (subset, symbol, position as u32);
        if let Some(&mask) = self.mask_of.get(&key) {
            return Ok(mask);
        }
        meter.hold(48)?;
        let mask = self.mask(subset, symbol, position, meter)?;
        self.mask_of.insert(key, mask);
        Ok(mask)
    }

    /// The targets of some rules of `symbol`.
    pub fn targets(
        &mut self,
        symbol: Symbol,
        rules: impl Iterator<Item = usize>,
        meter: &mut Meter,
    ) -> Result<Subset, OverBudget> {
        let targets = self.targets.get(symbol.index());
        let work = rules.map(|rule| self.gatherer.insert(targets[rule] as usize)).count();
        meter.work(work)?;
        self.gathered(meter)
    }

    /// The set of the states in the gatherer.
    fn gathered(&mut self, meter: &mut Meter) -> Result<Subset, OverBudget> {
        let (subset, is_new) = self.subsets.intern(self.gatherer.take(), meter)?;
        if is_new {
            self.verdicts.push(self.meets(Subset(subset), self.automaton.final_states()));
        }
        Ok(Subset(subset))
    }

    /// The set that the leaf `symbol` reaches.
    pub fn leaf(&mut self, symbol: Symbol, meter: &mut Meter) -> Result<Subset, OverBudget> {
        self.targets(symbol, 0..self.targets.get(symbol.index()).len(), meter)
    }

    /// The set that `symbol` reaches above children with these masks.
    #[inline]
    pub fn step_by_masks(
        &mut self,
        symbol: Symbol,
        masks: &[Mask],
        meter: &mut Meter,
    ) -> Result<Subset, OverBudget> {
        self.key.clear();
        self.key.push(symbol.0);
        self.key.extend(masks.iter().map(|mask| mask.0));
        meter.work(LOOKUP + masks.len())?;
        if let Some(step) = self.steps.find(&self.key) {
            return Ok(self.results[step as usize]);
        }
        let result = self.compute_step(symbol, masks, meter)?;
        self.steps.intern(&self.key, meter)?;
        self.results.push(result);
        Ok(result)
    }

    fn compute_step(
        &mut self,
        symbol: Symbol,
        masks: &[Mask],
        meter: &mut Meter,
    ) -> Result<Subset, OverBudget> {
        let Some((&first, others)) = masks.split_first() else { return self.leaf(symbol, meter) };
        let mut rules = core::mem::take(&mut self.rules);
        self.rules(first).clone_into(&mut rules);
        for &mask in others {
            meter.work(rules.len() + self.rules(mask).len())?;
            bits::intersect(&mut rules, self.rules(mask));
        }
        let result = self.targets(symbol, bits::members(&rules), meter);
        self.rules = rules;
        result
    }

    /// The set that `symbol` reaches above children that reach these sets.
    pub fn step(
        &mut self,
        symbol: Symbol,
        children: impl Iterator<Item = Subset>,
        meter: &mut Meter,
    ) -> Result<Subset, OverBudget> {
        let masks = children.enumerate().map(|(at, it)| self.cached_mask(it, symbol, at, meter));
        let masks: Vec<Mask> = masks.collect::<Result<_, _>>()?;
        self.step_by_masks(symbol, &masks, meter)
    }

    /// The set that each node reaches, given each one's symbol and arity in preorder. A node
    /// without a symbol reaches the empty set.
    pub fn run_preorder(
        &mut self,
        nodes: impl DoubleEndedIterator<Item = (Option<Symbol>, usize)>,
        meter: &mut Meter,
    ) -> Result<Vec<Subset>, OverBudget> {
        let (mut reached, mut stack) = (Vec::new(), Vec::new());
        for (symbol, arity) in nodes.rev() {
            let children = stack.drain(stack.len() - arity..).rev();
            let subset = match symbol {
                Some(symbol) => self.step(symbol, children, meter)?,
                None => {
                    drop(children);
                    self.gathered(meter)?
                }
            };
            stack.push(subset);
            reached.push(subset);
        }
        reached.reverse();
        Ok(reached)
    }

    /// The set that the tree at `root` reaches. `known` keeps those of its subtrees for next time.
    pub fn run(
        &mut self,
        forest: &Forest,
        root: Node,
        known: &mut HashMap<Node, Subset>,
        meter: &mut Meter,
    ) -> Result<Subset, OverBudget> {
        let mut pending = vec![root];
        while let Some(&node) = pending.last() {
            let before = pending.len();
            pending.extend(forest.children(node).filter(|child| !known.contains_key(child)));
            if pending.len() == before {
                let children = forest.children(node).map(|child| known[&child]);
                let subset = self.step(forest.symbol(node), children, meter)?;
                meter.hold(24)?;
                known.insert(node, subset);
                pending.pop();
            }
        }
        Ok(known[&root])
    }
}
