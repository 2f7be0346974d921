//! Each form for ranked trees against the definitions of acceptance and of "earliest".

use std::collections::BTreeSet;

use fastrand::Rng;
use treegate::automata::Budget;
use treegate::{
    CompileOptions, Form, Format, Image, Limit, Options, Stop, Validator, Violation, compile,
    write_binary,
};

use crate::{compiled, outcome, run_with, schema};

const SYMBOLS: [(&str, usize); 5] = [("a", 0), ("b", 0), ("g", 1), ("f", 2), ("h", 3)];

type States = BTreeSet<usize>;

struct Random {
    states: usize,
    /// A symbol, the children and the target. State 0 is final.
    rules: Vec<(usize, Vec<usize>, usize)>,
}

impl Random {
    fn new(random: &mut Rng, states: usize, rules: usize, is_top_down: bool) -> Self {
        let mut rule = |_| {
            let symbol = random.usize(..SYMBOLS.len());
            (
                symbol,
                (0..SYMBOLS[symbol].1).map(|_| random.usize(..states)).collect(),
                random.usize(..states),
            )
        };
        let mut rules: Vec<_> = (0..rules).map(&mut rule).collect();
        let mut seen = BTreeSet::new();
        rules.retain(|&(symbol, _, target)| !is_top_down || seen.insert((symbol, target)));
        Self { states, rules }
    }

    fn timbuk(&self) -> String {
        let ops = SYMBOLS.map(|(name, arity)| format!("{name}:{arity}")).join(" ");
        let states: String = (0..self.states).map(|state| format!(" q{state}")).collect();
        let mut text =
            format!("Ops {ops}\nAutomaton A\nStates{states}\nFinal States q0\nTransitions\n");
        for (symbol, children, target) in &self.rules {
            let children: Vec<_> = children.iter().map(|child| format!("q{child}")).collect();
            text += &format!("{}({}) -> q{target}\n", SYMBOLS[*symbol].0, children.join(","));
        }
        text
    }

    /// The sets of states that `symbol` can have, over children with any of the given sets.
    fn apply(&self, symbol: usize, children: &[BTreeSet<States>]) -> BTreeSet<States> {
        let all: Vec<_> = self.rules.iter().filter(|rule| rule.0 == symbol).collect();
        let mut live = BTreeSet::from([all]);
        for (place, sets) in children.iter().enumerate() {
            let narrow = |rules: &Vec<_>, set: &States| {
                rules
                    .iter()
                    .copied()
                    .filter(|rule: &&(_, Vec<_>, _)| set.contains(&rule.1[place]))
                    .collect()
            };
            live = live
                .iter()
                .flat_map(|rules| sets.iter().map(move |set| narrow(rules, set)))
                .collect();
        }
        live.iter().map(|rules| rules.iter().map(|rule| rule.2).collect()).collect()
    }

    /// The sets of states that trees have; if `merged`, only their union.
    fn holes(&self, merged: bool) -> BTreeSet<States> {
        let mut sets = BTreeSet::new();
        loop {
            let of = |symbol: usize| self.apply(symbol, &vec![sets.clone(); SYMBOLS[symbol].1]);
            let mut next: BTreeSet<States> = (0..SYMBOLS.len()).flat_map(of).collect();
            if merged {
                next = BTreeSet::from([next.into_iter().flatten().collect()]);
            }
            if next == sets {
                return sets;
            }
            sets = next;
        }
    }

    fn completions(
        &self,
        prefix: &mut std::slice::Iter<usize>,
        holes: &BTreeSet<States>,
    ) -> BTreeSet<States> {
        let Some(&symbol) = prefix.next() else { return holes.clone() };
        let children: Vec<_> =
            (0..SYMBOLS[symbol].1).map(|_| self.completions(prefix, holes)).collect();
        self.apply(symbol, &children)
    }

    /// The first node after which no completion is in the language, or in its complement.
    fn earliest(
        &self,
        tree: &[usize],
        holes: &BTreeSet<States>,
        complement: bool,
    ) -> Option<usize> {
        let can_pass = |end: usize| {
            self.completions(&mut tree[..=end].iter(), holes)
                .iter()
                .any(|set| set.contains(&0) != complement)
        };
        (0..tree.len()).find(|&end| !can_pass(end))
    }

    /// A tree that mostly follows the rules.
    fn tree(&self, random: &mut Rng, state: usize, depth: usize, out: &mut Vec<usize>) {
        let fitting: Vec<_> = self
            .rules
            .iter()
            .filter(|rule| rule.2 == state && (depth > 0 || rule.1.is_empty()))
            .collect();
        match random.choice(fitting).filter(|_| random.u8(..12) > 0) {
            Some((symbol, children, _)) => {
                out.push(*symbol);
                children.iter().for_each(|&child| self.tree(random, child, depth - 1, out));
            }
            None => out.push(random.usize(..2)),
        }
    }
}

/// The term, and the offset of each symbol in it.
fn term(tree: &mut std::slice::Iter<usize>, text: &mut String, offsets: &mut Vec<u64>) {
    let (name, arity) = SYMBOLS[*tree.next().unwrap()];
    offsets.push(text.len() as u64);
    *text += name;
    for child in 0..arity {
        text.push(if child == 0 { '(' } else { ',' });
        term(tree, text, offsets);
    }
    *text += if arity > 0 { ")" } else { "" };
}

/// The node at which `tree` is rejected, the same in every format.
fn rejection(image: Image, options: &Options, tree: &[usize]) -> Option<usize> {
    let mut memory = [0; 4096];
    let mut validator =
        Validator::with_options(image, Format::Events, options, &mut memory).unwrap();
    _ = tree.iter().try_for_each(|&symbol| validator.symbol(SYMBOLS[symbol].0));
    let by_events = outcome(&mut validator).map(|(stop, node, _)| (stop, node));
    assert!(matches!(by_events, None | Some((Stop::Invalid(_), _))));

    let (mut text, mut offsets, mut bytes) = (String::new(), Vec::new(), Vec::new());
    term(&mut tree.iter(), &mut text, &mut offsets);
    write_binary(tree.iter().map(|&symbol| symbol as u32), |byte| bytes.push(byte));
    let run = |format, document| {
        run_with(image, format, options, document).map(|(stop, offset, _)| (stop, offset))
    };
    assert_eq!(
        run(Format::Term, text.as_bytes()),
        by_events.map(|(stop, node)| (stop, offsets[node as usize]))
    );
    assert_eq!(run(Format::Binary, &bytes), by_events.map(|(stop, node)| (stop, 4 + node)));
    by_events.map(|(_, node)| node as usize)
}

fn options(complement: bool, budget: Budget) -> CompileOptions {
    let mut options = CompileOptions::default();
    (options.complement, options.budget) = (complement, budget);
    options
}

#[test]
fn every_form_rejects_at_the_earliest_node() {
    let mut random = Rng::with_seed(2);
    let (mut forms, mut accepted) = ([0; 3], 0);
    for round in 0..100 {
        let (states, rules) =
            if round % 50 == 0 { (70, 380) } else { (2 + round % 3, 5 + round % 9) };
        let mut automaton = Random::new(&mut random, states, rules, round % 4 == 1);
        if round % 4 == 3 {
            // A finite language is a finite union of DTAs.
            automaton = Random::new(&mut random, 3, 60, false);
            automaton
                .rules
                .retain(|(_, children, target)| children.iter().all(|child| child > target));
        }
        let (schema, holes) = (schema(&automaton.timbuk()), automaton.holes(true));
        for budget in
            [Budget::DEFAULT.divided_by(if round % 4 == 3 { 2 } else { 100 }), Budget::new(0, 0)]
        {
            let image = compile(&schema, &options(false, budget)).unwrap();
            forms[[Form::Deterministic, Form::Union, Form::StateSets]
                .iter()
                .position(|&form| form == image.image().form())
                .unwrap()] += 1;
            for _ in 0..8 {
                let mut tree = Vec::new();
                automaton.tree(&mut random, 0, 3, &mut tree);
                let expected = automaton.earliest(&tree, &holes, false);
                assert_eq!(
                    rejection(image.image(), &Options::default(), &tree),
                    expected,
                    "{tree:?}\n{}",
                    automaton.timbuk()
                );
                accepted += usize::from(expected.is_none());
            }
        }
    }
    assert!(
        forms[0] > 30 && forms[1] > 0 && forms[2] > 30 && accepted > 400,
        "{forms:?} {accepted}"
    );
}

#[test]
fn a_built_complement_rejects_earliest_and_one_on_the_fly_at_the_end() {
    let mut random = Rng::with_seed(3);
    let mut on_the_fly = Options::default();
    on_the_fly.complement = true;
    for round in 0..60 {
        let automaton = Random::new(&mut random, 2 + round % 2, 6 + round % 9, false);
        let (schema, holes) = (schema(&automaton.timbuk()), automaton.holes(false));
        let built = compile(&schema, &options(true, Budget::DEFAULT)).unwrap();
        let flagged = compile(&schema, &options(true, Budget::new(0, 0))).unwrap();
        let plain = compile(&schema, &CompileOptions::default()).unwrap();
        for _ in 0..8 {
            let mut tree = Vec::new();
            automaton.tree(&mut random, 0, 2, &mut tree);
            let expected = automaton.earliest(&tree, &holes, true);
            assert_eq!(rejection(built.image(), &Options::default(), &tree), expected);
            assert_eq!(
                rejection(flagged.image(), &Options::default(), &tree),
                expected.map(|_| tree.len() - 1)
            );
            assert_eq!(
                rejection(plain.image(), &on_the_fly, &tree),
                expected.map(|_| tree.len() - 1)
            );
            assert_eq!(
                rejection(flagged.image(), &on_the_fly, &tree).is_none(),
                expected.is_some()
            );
        }
    }
}

#[test]
fn long_binary_trees_get_the_same_verdict_in_one_chunk_as_in_bytes() {
    let (mut random, mut long) = (Rng::with_seed(5), 0);
    for round in 0..40 {
        let mut automaton = Random::new(&mut random, 3, 24, round % 2 == 0);
        automaton.rules.retain(|rule| rule.0 > 1);
        automaton.rules.extend((0..3).flat_map(|state| [(0, vec![], state), (1, vec![], state)]));
        let budget = if round % 2 == 0 { Budget::DEFAULT } else { Budget::new(0, 0) };
        let image = compile(&schema(&automaton.timbuk()), &options(false, budget)).unwrap();
        for spoil in [false, true, true] {
            let (mut tree, mut bytes) = (Vec::new(), Vec::new());
            automaton.tree(&mut random, 0, 7, &mut tree);
            write_binary(tree.iter().map(|&symbol| symbol as u32), |byte| bytes.push(byte));
            // What follows the tree makes the chunk long enough for the cache of state sets.
            bytes.resize(bytes.len() + 256, 0);
            let at = random.usize(4..4 + tree.len());
            bytes[at] = if spoil { random.u8(..6) } else { bytes[at] };
            let (stop, offset, _) =
                run_with(image.image(), Format::Binary, &Options::default(), &bytes).unwrap();
            assert!(spoil || (stop, offset) == (Stop::Malformed, 4 + tree.len() as u64));
            long += usize::from(offset > 20);
        }
    }
    assert!(long > 10, "{long}");
}

const LISTS: &str = "Ops nil:0 cons:2 x:0\nAutomaton A\nStates l e\nFinal States l\nTransitions\nnil -> l\ncons(e,l) -> l\nx -> e";

#[test]
fn a_report_has_the_path_and_the_symbols_expected() {
    let (.., report) = run_with(
        compiled(LISTS).image(),
        Format::Term,
        &Options::default(),
        b"cons(x,\n cons(x, x))",
    )
    .unwrap();
    assert_eq!(
        report,
        "line 2, column 10, offset 17: symbol `x` is not allowed here; expected `nil` or `cons`; at /cons/cons"
    );
}

#[test]
fn a_complement_never_accepts_what_is_not_a_tree() {
    let (lists, mut options) = (compiled(LISTS), Options::default());
    options.complement = true;
    let stop = |format, document: &[u8]| {
        run_with(lists.image(), format, &options, document).map(|outcome| outcome.0)
    };
    assert_eq!(stop(Format::Term, b"cons(nil,nil)"), None);
    assert_eq!(stop(Format::Term, b"cons(nil,y)"), Some(Stop::Invalid(Violation::UnknownSymbol)));
    assert_eq!(
        stop(Format::Binary, b"\x89TGB\x01\x00\x03"),
        Some(Stop::Invalid(Violation::UnknownSymbol))
    );
    for term in ["cons(nil)", "cons(nil,nil", "x x", ""] {
        assert_eq!(stop(Format::Term, term.as_bytes()), Some(Stop::Malformed), "{term}");
    }
    for binary in
        [&b"\x89TGB\x01\x00"[..], b"\x89TGB\x02\x02", b"\x89TGB\x82\x00", b"\x89TGI\x02", b"\x89TG"]
    {
        assert_eq!(stop(Format::Binary, binary), Some(Stop::Malformed), "{binary:?}");
    }
}

#[test]
fn the_depth_limit_is_exact() {
    let (lists, mut options) = (compiled(LISTS), Options::default());
    options.max_depth = Some(3);
    let stop = |document: &[u8]| {
        run_with(lists.image(), Format::Binary, &options, document).map(|outcome| outcome.0)
    };
    assert_eq!(stop(b"\x89TGB\x01\x02\x01\x02\x00"), None);
    assert_eq!(stop(b"\x89TGB\x01\x02\x01\x02\x01\x02\x00"), Some(Stop::Limit(Limit::Depth)));
    assert_eq!(lists.image().greatest_depth(), None);
    assert_eq!(compiled(&LISTS.replace("(e,l)", "(e,e)")).image().greatest_depth(), Some(2));
}
