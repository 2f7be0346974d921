//! Bottom-up tree transducers, and running one.
//!
//! A transducer is an automaton whose rules also build a tree, from new symbols and from what the
//! children have built. A child's output may be used once, several times or not at all.
//!
//! [`Transducer`] has an example. A run finds, from the leaves up, each state that a subtree
//! reaches and its outputs in that state. Outputs share their subtrees until they are written out,
//! since they can be exponentially many and exponentially large. [`preimage`] has inverse images
//! and type checking.

pub(in crate::automata) mod preimage;

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec,
    vec::Vec,
};

use super::forest::{Forest, Node};
use crate::automata::{
    Alphabet, Automaton, Budget, Builder, OverBudget, Rule, State, Symbol, Tree,
    base::{
        budget::{LOOKUP, Meter},
        lists::for_each_tuple,
    },
};

/// A nondeterministic bottom-up transducer on ranked trees.
///
/// ```
/// use treegate::automata::{Budget, Transducer};
///
/// let mirror: Transducer = "
///     final q
///     a -> q(a)
///     b -> q(b)
///     f(q($x), q($y)) -> q(f($y, $x))".parse()?;
/// let outputs = mirror.outputs(&"f(a,f(a,b))".parse()?, Budget::DEFAULT)?;
/// assert_eq!(outputs, ["f(f(b,a),a)".parse()?]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transducer {
    /// The rules without their outputs.
    domain: Automaton,
    /// For each of those rules, what it may build.
    templates: Vec<Vec<Template>>,
    pub(crate) output: Alphabet,
}

/// What a rule builds, in preorder.
pub(crate) type Template = Vec<Piece>;

/// A node of a [`Template`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Symbol(Symbol),
    /// The output of the child at this position.
    Child(usize),
}

/// The rules of a transducer: a target, a symbol and the children's states, and their templates.
pub(crate) type Rewrites = BTreeMap<(State, Symbol, Vec<State>), Vec<Template>>;

impl Transducer {
    /// `states` has the states and tells which are final.
    pub(crate) fn new(
        [input, output]: [Alphabet; 2],
        mut states: Builder,
        rewrites: Rewrites,
    ) -> Self {
        rewrites.keys().for_each(|(target, symbol, all)| states.add_rule(*symbol, all, *target));
        // The map is in the order of an automaton's rules.
        Self { domain: states.build(input), templates: rewrites.into_values().collect(), output }
    }

    /// An automaton for the trees that have an output.
    pub fn domain(&self) -> &Automaton {
        &self.domain
    }

    /// Every output for `input`, each once.
    ///
    /// # Errors
    /// If the budget runs out: outputs can be exponentially many, and exponentially large.
    pub fn outputs(&self, input: &Tree, budget: Budget) -> Result<Vec<Tree>, OverBudget> {
        self.run(input, &mut Meter::new("the transducer", budget))
    }

    /// [`Self::outputs`], as a stage of something larger.
    fn run(&self, input: &Tree, meter: &mut Meter) -> Result<Vec<Tree>, OverBudget> {
        let mut forest = Forest::new();
        let mut rules_of = vec![Vec::new(); self.domain.alphabet().len()];
        for (rule, templates) in self.domain.rules().zip(&self.templates) {
            rules_of[rule.symbol.index()].extend(templates.iter().map(|it| (rule, it)));
        }
        // In reverse preorder, a node finds its children's results on the stack, the first on top.
        let mut stack: Vec<Results> = Vec::new();
        for symbol in input.symbols_in(self.domain.alphabet()).into_iter().rev() {
            let Some(symbol) = symbol else { return Ok(Vec::new()) };
            let below = stack.len() - self.domain.alphabet().arity(symbol);
            let children: Vec<Results> = stack.drain(below..).rev().collect();
            let mut results = Results::new();
            for &(rule, template) in &rules_of[symbol.index()] {
                meter.work(LOOKUP * (1 + children.len() + template.len()))?;
                let Some(choices) = choices(rule, template, &children) else { continue };
                let choices: Vec<&[Node]> = choices.iter().map(Vec::as_slice).collect();
                for_each_tuple(&choices, |subtrees| {
                    let built = self.fold(template, subtrees, |symbol, children| {
                        forest.add(symbol, children.iter().copied(), meter)
                    })?;
                    let is_new = results.entry(rule.target).or_default().insert(built);
                    meter.hold(16 * usize::from(is_new))?;
                    meter.work(4 * LOOKUP)
                })?;
            }
            meter.hold(128 * results.len())?;
            stack.push(results);
        }
        let finals = stack.iter().flatten().filter(|(state, _)| self.domain.is_final(**state));
        let roots: BTreeSet<Node> = finals.flat_map(|(_, roots)| roots).copied().collect();
        let write_out = |root| {
            meter.hold(self.output.bytes())?;
            forest.tree(root, &self.output, meter)
        };
        roots.into_iter().map(write_out).collect()
    }

    /// The value of `template`, given the children's and how a symbol makes one from others.
    pub(crate) fn fold<T: Copy>(
        &self,
        template: &Template,
        children: &[T],
        mut apply: impl FnMut(Symbol, &[T]) -> Result<T, OverBudget>,
    ) -> Result<T, OverBudget> {
        let mut stack = Vec::new();
        for &piece in template.iter().rev() {
            let value = match piece {
                Piece::Child(position) => children[position],
                Piece::Symbol(symbol) => {
                    let below = stack.len() - self.output.arity(symbol);
                    apply(symbol, &stack.drain(below..).rev().collect::<Vec<_>>())?
                }
            };
            stack.push(value);
        }
        Ok(stack[0])
    }
}

/// The states that a subtree reaches, and its outputs in each.
type Results = BTreeMap<State, BTreeSet<Node>>;

/// The outputs to try for each child, if `rule` applies. One will do for a child that is dropped.
fn choices(rule: Rule<'_>, template: &Template, children: &[Results]) -> Option<Vec<Vec<Node>>> {
    let outputs = rule.children.iter().zip(children).map(|(state, results)| results.get(state));
    let outputs: Vec<_> = outputs.collect::<Option<_>>()?;
    let mut most = vec![1; children.len()];
    for piece in template {
        if let Piece::Child(position) = *piece {
            most[position] = usize::MAX;
        }
    }
    Some(
        outputs
            .iter()
            .zip(most)
            .map(|(all, most)| all.iter().copied().take(most).collect())
            .collect(),
    )
}
