//! The automaton itself, and how one is put together.
//!
//! A [`Builder`] takes rules in any order, and sorts them by target, symbol and children. So the
//! rules of one state are a range of one array, and those with one symbol are found in it by binary
//! search. An automaton never changes once it is built.

use alloc::{borrow::Cow, format, string::String, vec::Vec};
use core::{fmt, ops::Range};

use hashbrown::HashSet;

use crate::automata::{Alphabet, OverBudget, Symbol, base::budget::Meter};

/// A state of one [`Automaton`], numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub(crate) u32);

impl State {
    /// The state's number.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The rule `symbol(children) -> target`.
///
/// Read bottom-up, it gives a node the state `target` if its children have the states `children`.
/// Read top-down, it sends `children` down from a node that has `target`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule<'a> {
    /// The state of the node.
    pub target: State,
    /// The label of the node.
    pub symbol: Symbol,
    /// The state of each child.
    pub children: &'a [State],
}

/// Rules of any arity, in two flat arrays.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Rules {
    /// Each rule's target, its symbol, and where its children end.
    heads: Vec<(State, Symbol, u32)>,
    children: Vec<State>,
}

impl Rules {
    fn get(&self, index: usize) -> Rule<'_> {
        let (target, symbol, end) = self.heads[index];
        let start = index.checked_sub(1).map_or(0, |previous| self.heads[previous].2);
        Rule { target, symbol, children: &self.children[start as usize..end as usize] }
    }

    fn push(&mut self, rule: Rule<'_>) {
        self.children.extend_from_slice(rule.children);
        let end = u32::try_from(self.children.len()).expect("rules have under 2^32 children");
        self.heads.push((rule.target, rule.symbol, end));
    }

    fn sorted(mut self) -> Self {
        self.heads.shrink_to_fit();
        self.children.shrink_to_fit();
        let mut order: Vec<u32> = (0..self.heads.len() as u32).collect();
        order.sort_by_key(|&index| self.get(index as usize));
        order.dedup_by_key(|index| self.get(*index as usize));
        let mut sorted = Self {
            heads: Vec::with_capacity(order.len()),
            children: Vec::with_capacity(self.children.len()),
        };
        order.into_iter().for_each(|index| sorted.push(self.get(index as usize)));
        sorted
    }
}

/// A nondeterministic finite automaton on ranked trees.
///
/// It has no direction of its own: the final states of the bottom-up reading are the initial
/// states of the top-down one. It is parsed from Timbuk, and displayed as Timbuk.
///
/// `==` compares states and rules, not languages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    alphabet: Alphabet,
    /// The name of every state, or of none.
    names: Vec<String>,
    finals: Vec<State>,
    rules: Rules,
    /// Where each state's rules start, and at last where they all end.
    starts: Vec<u32>,
}

impl Automaton {
    /// The symbols that its trees are made of.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The states, in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> + use<> {
        (0..self.state_count() as u32).map(State)
    }

    /// The name that `state` was read with; for a constructed one, `q` and its number.
    pub fn state_name(&self, state: State) -> Cow<'_, str> {
        self.names.get(state.index()).map_or_else(|| format!("q{}", state.0).into(), Cow::from)
    }

    /// The states that accept at the root, in order.
    pub fn final_states(&self) -> &[State] {
        &self.finals
    }

    /// Whether `state` accepts at the root.
    pub fn is_final(&self, state: State) -> bool {
        self.finals.binary_search(&state).is_ok()
    }

    /// The rules without repeats, ordered by target, then symbol, then children.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> + Clone {
        (0..self.rules.heads.len()).map(|index| self.rule(index))
    }

    /// The rules whose target is `state`, ordered by symbol, then children.
    pub fn rules_to(&self, state: State) -> impl ExactSizeIterator<Item = Rule<'_>> + Clone {
        self.indices_to(state).map(|index| self.rule(index))
    }

    /// Displays one of this automaton's rules as `f(p,q) -> r`.
    pub(crate) fn display_rule(&self, rule: Rule<'_>) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            f.write_str(self.alphabet.name(rule.symbol))?;
            for (position, &child) in rule.children.iter().enumerate() {
                write!(f, "{}{}", if position == 0 { '(' } else { ',' }, self.state_name(child))?;
            }
            let close = if rule.children.is_empty() { "" } else { ")" };
            write!(f, "{close} -> {}", self.state_name(rule.target))
        })
    }

    /// Whether no two rules share a symbol and children.
    pub fn is_bottom_up_deterministic(&self) -> bool {
        let mut seen = HashSet::new();
        self.rules().all(|rule| seen.insert((rule.symbol, rule.children)))
    }

    /// Whether this is a DTA: one final state at most, and no two rules that share a symbol and a
    /// target.
    pub fn is_top_down_deterministic(&self) -> bool {
        let mut neighbours = self.rules.heads.array_windows();
        self.finals.len() <= 1 && neighbours.all(|[a, b]| (a.0, a.1) != (b.0, b.1))
    }

    /// The rule at `index` in the order of [`Self::rules`].
    pub(crate) fn rule(&self, index: usize) -> Rule<'_> {
        self.rules.get(index)
    }

    /// The indices of the rules whose target is `state`.
    pub(in crate::automata) fn indices_to(&self, state: State) -> Range<usize> {
        self.starts[state.index()] as usize..self.starts[state.index() + 1] as usize
    }

    /// The rules with this target and this symbol.
    pub(crate) fn group(
        &self,
        target: State,
        symbol: Symbol,
    ) -> impl ExactSizeIterator<Item = Rule<'_>> + Clone {
        let all = self.indices_to(target);
        let heads = &self.rules.heads[all.clone()];
        let start = all.start + heads.partition_point(|head| head.1 < symbol);
        let end = all.start + heads.partition_point(|head| head.1 <= symbol);
        (start..end).map(|index| self.rule(index))
    }

    /// The number of states, rules and children together: the cost of one pass.
    pub(crate) fn size(&self) -> usize {
        self.starts.len() + self.rules.heads.len() + self.rules.children.len()
    }

    /// About how many bytes it takes.
    pub(crate) fn bytes(&self) -> usize {
        8 * self.size() + self.alphabet.bytes()
    }

    /// Gives each state the name of its counterpart in `origin`.
    pub(super) fn named_after(
        mut self,
        origin: &Self,
        states: impl Iterator<Item = State>,
    ) -> Self {
        self.names = states.map_while(|state| origin.names.get(state.index()).cloned()).collect();
        self
    }

    /// Names the states, in order.
    pub(crate) fn with_names(mut self, names: Vec<String>) -> Self {
        debug_assert_eq!(names.len(), self.state_count());
        self.names = names;
        self
    }
}

/// Collects the states and rules of an [`Automaton`].
///
/// ```
/// use treegate::automata::{Alphabet, Builder};
///
/// let mut alphabet = Alphabet::default();
/// let (zero, next) = (alphabet.insert("zero", 0)?, alphabet.insert("next", 1)?);
/// let mut builder = Builder::default();
/// let (even, odd) = (builder.add_state(), builder.add_state());
/// builder.add_rule(zero, &[], even);
/// builder.add_rule(next, &[even], odd);
/// builder.add_rule(next, &[odd], even);
/// builder.add_final(even);
/// assert!(builder.build(alphabet).accepts(&"next(next(zero))".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    state_count: u32,
    finals: Vec<State>,
    rules: Rules,
}

impl Builder {
    /// Adds a state.
    pub fn add_state(&mut self) -> State {
        self.state_count += 1;
        State(self.state_count - 1)
    }

    /// Makes `state` final.
    pub fn add_final(&mut self, state: State) {
        self.mention(state);
        self.finals.push(state);
    }

    /// Adds the rule `symbol(children) -> target`.
    pub fn add_rule(&mut self, symbol: Symbol, children: &[State], target: State) {
        children.iter().chain([&target]).for_each(|&state| self.mention(state));
        self.rules.push(Rule { target, symbol, children });
    }

    /// Adds a rule, and pays now for sorting and copying it later.
    pub(in crate::automata) fn add_metered(
        &mut self,
        symbol: Symbol,
        children: &[State],
        target: State,
        meter: &mut Meter,
    ) -> Result<(), OverBudget> {
        meter.work(100)?;
        meter.hold(32 + 12 * children.len())?;
        self.add_rule(symbol, children, target);
        Ok(())
    }

    /// Constructions number their own states, so any state that is used exists.
    fn mention(&mut self, state: State) {
        self.state_count = self.state_count.max(state.0 + 1);
    }

    /// The automaton over `alphabet`.
    ///
    /// # Panics
    /// If a rule's symbol is not in `alphabet`, or has another number of children there.
    pub fn build(mut self, alphabet: Alphabet) -> Automaton {
        self.finals.sort_unstable();
        self.finals.dedup();
        let rules = self.rules.sorted();
        let starts = (0..=self.state_count)
            .map(|state| rules.heads.partition_point(|head| head.0.0 < state) as u32)
            .collect();
        let built = Automaton { alphabet, names: Vec::new(), finals: self.finals, rules, starts };
        let fits = |rule: Rule<'_>| built.alphabet.arity(rule.symbol) == rule.children.len();
        assert!(built.rules().all(fits), "each rule has as many children as its symbol");
        built
    }
}
