//! Automata on the first-child/next-sibling encoding, and the way back from it.
//!
//! A node's left subtree is the list of its children, and its right one the list of its later
//! siblings. So a state stands for a set of lists of trees.
//!
//! With `end` for the empty list, `f(a,b)` is encoded as `f(a(end, b(end, end)), end)`. The way
//! back names a new state by two old ones, so n states become at most n².

use alloc::{collections::BTreeMap, format, vec, vec::Vec};

use crate::automata::{
    Alphabet, Automaton, Builder, OverBudget, Rule, State, Symbol,
    base::{
        budget::{LOOKUP, Meter},
        intern::Interner,
    },
    ranked::minimize::minimize_and_keep,
};

/// A trimmed automaton with one leaf symbol, which ends a list, and a binary one for each class.
#[derive(Debug)]
pub(crate) struct Binary(pub(super) Automaton);

/// A way to begin a list: a node of `class`, its children, and the rest of the list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub class: usize,
    pub children: State,
    pub rest: State,
}

impl Binary {
    pub(super) const END: Symbol = Symbol(0);

    pub(super) fn symbol(class: usize) -> Symbol {
        Symbol(class as u32 + 1)
    }

    pub(super) fn alphabet(classes: usize) -> Alphabet {
        let mut alphabet = Alphabet::default();
        alphabet.push("end", 0);
        (0..classes).for_each(|class| _ = alphabet.push(&format!("c{class}"), 2));
        alphabet
    }

    pub(crate) fn automaton(&self) -> &Automaton {
        &self.0
    }

    /// Whether the empty list is one of `state`'s.
    pub(crate) fn may_end(&self, state: State) -> bool {
        self.0.group(state, Self::END).len() > 0
    }

    /// The ways to begin one of `state`'s lists.
    pub(crate) fn links(&self, state: State) -> impl Iterator<Item = Link> {
        self.0.rules_to(state).filter_map(link)
    }

    /// The lists of children that an accepted tree whose root is of `class` can have.
    pub(crate) fn below(&self, class: usize) -> Self {
        let roots = self.roots().filter(|root| root.class == class);
        Self(self.0.trim_from(&roots.map(|root| root.children).collect::<Vec<_>>()))
    }

    /// The ways to begin an accepted list that holds one tree.
    pub(crate) fn roots(&self) -> impl Iterator<Item = Link> {
        let links = self.0.final_states().iter().flat_map(|&state| self.links(state));
        links.filter(|link| self.may_end(link.rest))
    }

    /// The accepted lists of one tree whose nodes are all of the first `classes` classes, in a form
    /// that has few alternatives when it is read from the root.
    pub(crate) fn with_few_alternatives(&self, classes: usize, meter: &mut Meter) -> Self {
        let mut builder = Builder::default();
        let [top, end] = [0, 1].map(|at| State(self.0.state_count() as u32 + at));
        builder.add_final(top);
        builder.add_rule(Self::END, &[], end);
        for root in self.roots().filter(|root| root.class < classes) {
            builder.add_rule(Self::symbol(root.class), &[root.children, end], top);
        }
        for rule in self.0.rules().filter(|rule| rule.symbol < Self::symbol(classes)) {
            builder.add_rule(rule.symbol, rule.children, rule.target);
        }
        let plain = builder.build(Self::alphabet(classes)).trim();
        if plain.is_top_down_deterministic() {
            return Self(plain);
        }
        // This only makes validation quicker. Determinization can be exponential, as for a long
        // path, so it gets a much smaller share of the budget.
        let share = if self.0.is_bottom_up_deterministic() { 8 } else { 128 };
        let other =
            meter.stage(share, |meter| unambiguous(&minimize_and_keep(&plain, meter)?, meter));
        Self(other.into_iter().chain([plain]).min_by_key(most_alternatives).expect("one is there"))
    }

    /// An automaton for the accepted trees over `alphabet`, whose symbols are of `classes`.
    ///
    /// A new state is a pair of old ones: the trees that, put before a list of the second, make a
    /// list of the first. A rule is a chain of such pairs as long as its symbol's arity.
    pub(crate) fn to_ranked(
        &self,
        alphabet: &Alphabet,
        classes: &[usize],
        meter: &mut Meter,
    ) -> Result<Automaton, OverBudget> {
        let (mut pairs, mut builder) = (Interner::new(), Builder::default());
        let rests: Vec<Vec<State>> = self.0.states().map(|state| self.rests(state)).collect();
        for &top in self.0.final_states() {
            for &end in rests[top.index()].iter().filter(|&&rest| self.may_end(rest)) {
                builder.add_final(State(pairs.intern(&[top, end], meter)?.0));
            }
        }
        let mut next = 0;
        while next < pairs.len() {
            let [list, rest] = [0, 1].map(|at| pairs.get(next)[at]);
            for (symbol, &class) in alphabet.symbols().zip(classes) {
                let rules = self.0.group(list, Self::symbol(class));
                meter.work(LOOKUP + rules.len())?;
                for first in rules.filter_map(link).filter(|link| link.rest == rest) {
                    let length = alphabet.arity(symbol);
                    for_each_chain(&rests, first.children, length, meter, |chain, meter| {
                        if !self.may_end(chain[length]) {
                            return Ok(());
                        }
                        let children =
                            chain.windows(2).map(|it| Ok(State(pairs.intern(it, meter)?.0)));
                        let children: Vec<State> = children.collect::<Result<_, OverBudget>>()?;
                        builder.add_metered(symbol, &children, State(next), meter)
                    })?;
                }
            }
            next += 1;
        }
        Ok(builder.build(alphabet.clone()).trim())
    }

    fn rests(&self, state: State) -> Vec<State> {
        let mut rests: Vec<State> = self.links(state).map(|link| link.rest).collect();
        rests.sort_unstable();
        rests.dedup();
        rests
    }
}

fn link(rule: Rule<'_>) -> Option<Link> {
    let &[children, rest] = rule.children else { return None };
    Some(Link { class: rule.symbol.index() - 1, children, rest })
}

/// Calls `visit` with each walk of `length` steps from `first` through `successors`.
fn for_each_chain(
    successors: &[Vec<State>],
    first: State,
    length: usize,
    meter: &mut Meter,
    mut visit: impl FnMut(&[State], &mut Meter) -> Result<(), OverBudget>,
) -> Result<(), OverBudget> {
    let (mut chain, mut pending) = (Vec::new(), vec![(0, first)]);
    while let Some((depth, state)) = pending.pop() {
        meter.work(LOOKUP)?;
        chain.truncate(depth);
        chain.push(state);
        if depth == length {
            visit(&chain, meter)?;
        } else {
            pending.extend(successors[state.index()].iter().map(|&next| (depth + 1, next)));
        }
    }
    Ok(())
}

/// Conflux elimination that cannot fail. A group that is not a product is split into products, by
/// the set of later siblings that each list of children allows. The result is a DTA if the language
/// has one.
fn unambiguous(minimal: &Automaton, meter: &mut Meter) -> Result<Automaton, OverBudget> {
    let (mut sets, mut builder) = (Interner::new(), Builder::default());
    builder.add_final(State(sets.intern(minimal.final_states(), meter)?.0));
    let mut next = 0;
    while next < sets.len() {
        for group in minimal.groups(sets.get(next), meter)? {
            if group.symbol() == Binary::END {
                builder.add_metered(Binary::END, &[], State(next), meter)?;
                continue;
            }
            let mut products: BTreeMap<Vec<State>, Vec<State>> = BTreeMap::new();
            for row in group.rules.chunk_by(|a, b| a.children[0] == b.children[0]) {
                let rests = row.iter().map(|rule| rule.children[1]).collect();
                products.entry(rests).or_default().push(row[0].children[0]);
            }
            for (rests, children) in products {
                let pair = [sets.intern(&children, meter)?.0, sets.intern(&rests, meter)?.0];
                builder.add_metered(group.symbol(), &pair.map(State), State(next), meter)?;
            }
        }
        next += 1;
    }
    Ok(builder.build(minimal.alphabet().clone()).trim())
}

/// The most rules that share a target and a symbol.
fn most_alternatives(automaton: &Automaton) -> usize {
    let heads: Vec<_> = automaton.rules().map(|rule| (rule.target, rule.symbol)).collect();
    heads.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(0)
}
