//! Counting an automaton's runs by size, and drawing one of a given size uniformly.
//!
//! The automaton is laid out as a grammar of sums and products, with a count for each part and
//! each size. Counts grow exponentially, so their logarithms are kept.
//!
//! With `a -> q` and `f(q,q) -> q`, there is one tree of size 1 and one of size 3. For size 5, the
//! children of the root have the sizes 1 and 3, or 3 and 1, with one tree for each split. So the
//! count is 2, and a draw takes each split half of the time. This is the recursive method of
//! Nijenhuis and Wilf. Counting up to size n costs O(n²) for each product.

use alloc::{vec, vec::Vec};

use fastrand::Rng;
use hashbrown::HashMap;

use crate::automata::{
    Automaton, OverBudget, State, Symbol,
    base::budget::{LOOKUP, Meter},
    ranked::bottom_up::determinize::Subsets,
};

/// The logarithm of a count of zero.
const NONE: f64 = f64::NEG_INFINITY;

/// A term this far below the largest of a sum is lost in rounding.
const NEGLIGIBLE: f64 = -37.0;

/// A set of sequences of trees, in terms of other parts.
#[derive(Debug)]
enum Part {
    /// A state: each rule's symbol, above the sequences of another part.
    Rules(Vec<(Symbol, usize)>),
    /// The empty sequence.
    Nothing,
    /// Any one of some earlier parts.
    Sum(Vec<usize>),
    /// One earlier part, then another.
    Product(usize, usize),
}

/// The counts of one part.
#[derive(Clone, Debug, Default)]
struct Row {
    /// The logarithm of the count, for each size.
    logs: Vec<f64>,
    /// The sizes whose count is not zero.
    sizes: Vec<u32>,
}

/// The number of runs of each size, up to the largest size that was asked for.
#[derive(Debug)]
pub(super) struct RunCounts {
    /// The states come first, then `Nothing`; the sum of the final states is last.
    parts: Vec<Part>,
    rows: Vec<Row>,
}

impl RunCounts {
    /// The counts of an automaton's runs.
    pub fn of_runs(automaton: &Automaton, meter: &mut Meter) -> Result<Self, OverBudget> {
        let mut layout = Layout::new(automaton.state_count());
        for rule in automaton.rules() {
            let children = rule.children.iter().map(|child| child.index());
            layout.add_rule(rule.symbol, children, rule.target, meter)?;
        }
        layout.finish(automaton.final_states().iter().copied(), meter)
    }

    /// The counts of a subset automaton's runs. Each tree has one run there, so these count trees.
    pub fn of_subsets(subsets: &Subsets<'_>, meter: &mut Meter) -> Result<Self, OverBudget> {
        let mut layout = Layout::new(subsets.state_count());
        let members = subsets.classes.iter().map(|class| class.members.iter().map(|it| it.index()));
        let classes: Vec<usize> = members.map(|states| layout.sum(states.collect())).collect();
        for (symbol, children, target) in subsets.steps() {
            layout.add_rule(
                symbol,
                children.iter().map(|&it| classes[it as usize]),
                target,
                meter,
            )?;
        }
        layout.finish(subsets.states_where(true), meter)
    }

    /// Whether some member has `size` nodes. Counts as far as that, if it has not yet.
    pub fn has_size(&mut self, size: usize, meter: &mut Meter) -> Result<bool, OverBudget> {
        let root = self.parts.len() - 1;
        let mut logs = Vec::new();
        for size in self.rows[root].logs.len()..=size {
            meter.hold(16 * self.parts.len())?;
            for part in 0..self.parts.len() {
                logs.clear();
                self.for_each_option(part, size, |_, log| logs.push(log));
                meter.work(LOOKUP + 4 * logs.len())?;
                let (row, log) = (&mut self.rows[part], log_sum(&logs));
                row.logs.push(log);
                row.sizes.extend((log > NONE).then_some(size as u32));
            }
        }
        Ok(self.rows[root].logs[size] > NONE)
    }

    /// The preorder of a member of a size for which [`Self::has_size`] said yes, and the steps
    /// that it took.
    pub fn draw(&self, size: usize, random: &mut Rng) -> (Vec<Symbol>, usize) {
        let (mut preorder, mut steps) = (Vec::new(), 0);
        let mut pending = vec![(self.parts.len() - 1, size)];
        while let Some((part, size)) = pending.pop() {
            let option = self.pick(part, size, random, &mut steps);
            match self.parts[part] {
                Part::Rules(ref rules) => {
                    preorder.push(rules[option].0);
                    pending.push((rules[option].1, size - 1));
                }
                Part::Nothing => {}
                Part::Sum(ref parts) => pending.push((parts[option], size)),
                Part::Product(first, rest) => {
                    pending.extend([(rest, size - option), (first, option)])
                }
            }
        }
        (preorder, steps)
    }

    /// One of a part's options, each as likely as its share of the count.
    fn pick(&self, part: usize, size: usize, random: &mut Rng, steps: &mut usize) -> usize {
        let total = self.rows[part].logs[size];
        let (mut picked, mut left) = (0, random.f64());
        self.for_each_option(part, size, |option, log| {
            *steps += 4;
            // If rounding leaves some probability over, it goes to the last possible option.
            if left >= 0.0 && log > NONE {
                picked = option;
                left -= libm::exp(log - total);
            }
        });
        picked
    }

    /// Calls `visit` with each way to make `part` at `size`, and the logarithm of its count. A way
    /// is the index of a rule or a summand, or the size of a product's first half.
    fn for_each_option(&self, part: usize, size: usize, mut visit: impl FnMut(usize, f64)) {
        let log = |part: usize, size: usize| self.rows[part].logs[size];
        match self.parts[part] {
            Part::Rules(ref rules) if size > 0 => {
                rules.iter().enumerate().for_each(|(at, rule)| visit(at, log(rule.1, size - 1)));
            }
            Part::Nothing if size == 0 => visit(0, 0.0),
            Part::Rules(_) | Part::Nothing => {}
            Part::Sum(ref parts) => {
                parts.iter().enumerate().for_each(|(at, &part)| visit(at, log(part, size)));
            }
            Part::Product(first, rest) => {
                // Loop over the half that has fewer sizes. For a list of items of bounded size,
                // that makes counting linear.
                let by_first = self.rows[first].sizes.len() <= self.rows[rest].sizes.len();
                let sizes = &self.rows[if by_first { first } else { rest }].sizes;
                for half in sizes.iter().map(|&it| it as usize).take_while(|&it| it <= size) {
                    let split = if by_first { half } else { size - half };
                    visit(split, log(first, split) + log(rest, size - split));
                }
            }
        }
    }
}

/// The logarithm of the sum of the numbers with these logarithms.
fn log_sum(logs: &[f64]) -> f64 {
    let largest = logs.iter().copied().fold(NONE, f64::max);
    if largest == NONE || logs.len() == 1 {
        return largest;
    }
    let terms = logs.iter().map(|log| log - largest).filter(|&log| log > NEGLIGIBLE);
    largest + libm::log(terms.map(libm::exp).sum())
}

/// Lays out rules as parts. Products are what costs, so they are shared, and rules that differ
/// only after their first child become one product with a sum.
struct Layout {
    parts: Vec<Part>,
    nothing: usize,
    /// Each rule's target, symbol, first child and other children.
    rules: Vec<(State, Symbol, usize, usize)>,
    sums: HashMap<Vec<usize>, usize>,
    products: HashMap<(usize, usize), usize>,
}

impl Layout {
    fn new(states: usize) -> Self {
        let parts = (0..states).map(|_| Part::Rules(Vec::new())).chain([Part::Nothing]).collect();
        let (sums, products) = (HashMap::new(), HashMap::new());
        Self { parts, nothing: states, rules: Vec::new(), sums, products }
    }

    fn add_rule(
        &mut self,
        symbol: Symbol,
        mut children: impl DoubleEndedIterator<Item = usize> + ExactSizeIterator,
        target: State,
        meter: &mut Meter,
    ) -> Result<(), OverBudget> {
        meter.work(16 * LOOKUP)?;
        meter.hold(48 + 128 * children.len().saturating_sub(2))?;
        let first = children.next().unwrap_or(self.nothing);
        let rest = children.rfold(self.nothing, |rest, child| self.product(child, rest));
        self.rules.push((target, symbol, first, rest));
        Ok(())
    }

    fn sum(&mut self, mut parts: Vec<usize>) -> usize {
        if let [only] = parts[..] {
            return only;
        }
        parts.sort_unstable();
        *self.sums.entry(parts).or_insert_with_key(|parts| {
            self.parts.push(Part::Sum(parts.clone()));
            self.parts.len() - 1
        })
    }

    fn product(&mut self, first: usize, rest: usize) -> usize {
        if rest == self.nothing {
            return first;
        }
        *self.products.entry((first, rest)).or_insert_with(|| {
            self.parts.push(Part::Product(first, rest));
            self.parts.len() - 1
        })
    }

    fn finish(
        mut self,
        finals: impl Iterator<Item = State>,
        meter: &mut Meter,
    ) -> Result<RunCounts, OverBudget> {
        let mut rules = core::mem::take(&mut self.rules);
        rules.sort_unstable();
        for alike in rules.chunk_by(|a, b| (a.0, a.1, a.2) == (b.0, b.1, b.2)) {
            let (target, symbol, first, _) = alike[0];
            let before = self.parts.len();
            let rests = self.sum(alike.iter().map(|rule| rule.3).collect());
            let children = self.product(first, rests);
            meter.hold(256 * (self.parts.len() - before))?;
            if let Part::Rules(rules) = &mut self.parts[target.index()] {
                rules.push((symbol, children));
            }
        }
        self.parts.push(Part::Sum(finals.map(State::index).collect()));
        Ok(RunCounts { rows: vec![Row::default(); self.parts.len()], parts: self.parts })
    }
}
