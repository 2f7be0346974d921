//! The polynomial test for top-down determinism.
//!
//! A language has a DTA exactly when two members with the same labelled path to a node can always
//! exchange their subtrees there. The test walks up such a path in a bottom-up deterministic
//! automaton with three states at once: those of the first tree, of the second, and of their mix.
//!
//! Take `a -> p`, `b -> q`, `f(p,q) -> r` and `f(q,p) -> r`, with `r` final. The triple (p, q, q)
//! stands for the subtrees `a`, `b` and `b`. As first children, the two rules take it to (r, r,
//! sink), because `f(q,q)` has no rule. So `f(a,b)` and `f(b,a)` are members, and their mix
//! `f(b,b)` is not. There are O(n³) triples for n states.

use alloc::{vec, vec::Vec};

use hashbrown::HashMap;

use crate::automata::{
    Alphabet, Automaton, Budget, OverBudget, State, Tree,
    base::{
        budget::{LOOKUP, Meter},
        intern::Interner,
    },
    ranked::{
        bottom_up::determinize::determinize,
        forest::{Forest, Node},
        smallest::Smallest,
        uses::Use,
    },
};

/// The proof that a language has no DTA: any DTA that accepts `first` and `second` accepts `mix`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// A member.
    pub first: Tree,
    /// A member with the same labels as `first` on the path down to some node.
    pub second: Tree,
    /// `first` with `second`'s subtree at that node. It is no member.
    pub mix: Tree,
}

impl Conflict {
    pub(super) fn new(
        forest: &Forest,
        trees: [Node; 3],
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Result<Self, OverBudget> {
        let [first, second, mix] = trees.map(|root| forest.tree(root, alphabet, meter));
        Ok(Self { first: first?, second: second?, mix: mix? })
    }
}

impl Automaton {
    /// Why the language has no DTA, or `None` if it has one. No DTA is built, and for a bottom-up
    /// deterministic automaton the verdict takes polynomial time.
    ///
    /// # Errors
    /// If the budget runs out: a nondeterministic automaton is determinized first.
    pub fn top_down_conflict(&self, budget: Budget) -> Result<Option<Conflict>, OverBudget> {
        let meter = &mut Meter::new("the test for top-down determinism", budget);
        find_conflict(&determinize(self, meter)?, meter)
    }
}

/// The state of a mix that has no run.
const SINK: State = State(u32::MAX);

/// How a triple was first reached: from which triple, by which rules of the two members.
#[derive(Clone, Copy, Debug)]
struct Origin {
    below: u32,
    places: [Use; 2],
}

/// The test, on a trimmed bottom-up deterministic automaton.
pub(super) fn find_conflict(
    automaton: &Automaton,
    meter: &mut Meter,
) -> Result<Option<Conflict>, OverBudget> {
    meter.hold(32 * automaton.size())?;
    let pairs = pairs_on_one_path(automaton, meter)?;
    let targets: HashMap<_, _> =
        automaton.rules().map(|rule| ((rule.symbol, rule.children), rule.target)).collect();
    let uses = automaton.uses_by_symbol();

    // If the mix has the first tree's state, it is accepted whenever that tree is. Such triples can
    // never give a conflict, so they are left out.
    let mut triples = Interner::new();
    for pair in (0..pairs.len()).map(|id| pairs.get(id)).filter(|pair| pair[0] != pair[1]) {
        triples.intern(&[pair[0], pair[1], pair[1]], meter)?;
    }
    meter.hold(24 * triples.len() as usize)?;
    let mut origins: Vec<Option<Origin>> = vec![None; triples.len() as usize];
    let mut below = 0;
    while below < triples.len() {
        let [first, second, mix] = [0, 1, 2].map(|at| triples.get(below)[at]);
        if automaton.is_final(first) && automaton.is_final(second) && !automaton.is_final(mix) {
            return witness(automaton, &triples, &origins, below, meter).map(Some);
        }
        for &place in uses.get(first.index()) {
            let rule = automaton.rule(place.rule());
            meter.work(4 * LOOKUP + rule.children.len())?;
            let mut children = rule.children.to_vec();
            children[place.position()] = mix;
            let mixed = targets.get(&(rule.symbol, children.as_slice())).map_or(SINK, |&it| it);
            if mixed == rule.target {
                continue;
            }
            for &other in automaton.uses_like(uses.get(second.index()), automaton.slot(place)) {
                meter.work(LOOKUP)?;
                let triple = [rule.target, automaton.rule(other.rule()).target, mixed];
                if pairs.find(&triple[..2]).is_some() && triples.intern(&triple, meter)?.1 {
                    meter.hold(24)?;
                    origins.push(Some(Origin { below, places: [place, other] }));
                }
            }
        }
        below += 1;
    }
    Ok(None)
}

/// The pairs of states that two members can have at the end of one labelled path.
fn pairs_on_one_path(
    automaton: &Automaton,
    meter: &mut Meter,
) -> Result<Interner<State>, OverBudget> {
    let mut columns = Vec::new();
    for state in automaton.states() {
        let groups = automaton.groups(&[state], meter)?;
        columns.push(groups.iter().map(|it| (it.symbol(), it.columns())).collect::<Vec<_>>());
    }
    let mut pairs = Interner::new();
    let add_all =
        |pairs: &mut Interner<State>, firsts: &[State], seconds: &[State], meter: &mut Meter| {
            let mut all = firsts.iter().flat_map(|&p| seconds.iter().map(move |&q| [p, q]));
            all.try_for_each(|pair| pairs.intern(&pair, meter).map(drop))?;
            meter.work(LOOKUP)
        };
    add_all(&mut pairs, automaton.final_states(), automaton.final_states(), meter)?;
    let mut next = 0;
    while next < pairs.len() {
        let [firsts, seconds] = [0, 1].map(|at| &columns[pairs.get(next)[at].index()]);
        for (symbol, own) in firsts {
            meter.work(LOOKUP)?;
            let found = seconds.binary_search_by_key(symbol, |(symbol, _)| *symbol);
            let others = found.map_or(&[][..], |at| &seconds[at].1);
            for (at, own) in own.iter().enumerate() {
                add_all(&mut pairs, own, others.get(at).map_or(&[], Vec::as_slice), meter)?;
            }
        }
        next += 1;
    }
    Ok(pairs)
}

/// The three trees behind the triple `top`.
fn witness(
    automaton: &Automaton,
    triples: &Interner<State>,
    origins: &[Option<Origin>],
    top: u32,
    meter: &mut Meter,
) -> Result<Conflict, OverBudget> {
    let (mut path, mut bottom) = (Vec::new(), top);
    while let Some(Origin { below, places }) = origins[bottom as usize] {
        path.push(places);
        bottom = below;
    }
    let mut smallest = Smallest::new(automaton, meter)?;
    let mut trees = [0, 1, 2].map(|at| smallest.of(triples.get(bottom)[at]));
    for [first, second] in path.into_iter().rev() {
        for (tree, place) in trees.iter_mut().zip([first, second, first]) {
            *tree =
                smallest.around(automaton.rule(place.rule()), place.position(), *tree, meter)?;
        }
    }
    Conflict::new(&smallest.forest, trees, automaton.alphabet(), meter)
}
