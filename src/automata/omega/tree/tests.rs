//! The constructions on seeded small automata, against all small regular trees.

use alloc::{string::ToString, vec::Vec};

use fastrand::Rng;

use super::*;
use crate::automata::{Alphabet, Budget, Builder, Rule, Symbol, base::lists::for_each_tuple};

const BUDGET: Budget = Budget::DEFAULT;

/// Two binary symbols, as in the textbooks; and one symbol of each arity, in another order.
fn alphabets() -> [Alphabet; 2] {
    [&[("a", 2), ("b", 2)][..], &[("e", 0), ("g", 1), ("a", 2)]].map(|symbols| {
        let mut alphabet = Alphabet::default();
        symbols.iter().for_each(|&(name, arity)| _ = alphabet.push(name, arity));
        alphabet
    })
}

fn random_automaton(random: &mut Rng, alphabet: &Alphabet, most_states: u32) -> TreeAutomaton {
    let (states, mut builder) = (random.u32(2..=most_states), Builder::default());
    (0..random.u8(1..3)).for_each(|_| builder.add_final(State(random.u32(..states))));
    for (target, symbol) in (0..states).flat_map(|it| alphabet.symbols().map(move |on| (it, on))) {
        for _ in 0..[0, 1, 1, 1, 2, 2][random.usize(..6)] {
            let children = (0..alphabet.arity(symbol)).map(|_| State(random.u32(..states)));
            builder.add_rule(symbol, &Vec::from_iter(children), State(target));
        }
    }
    let rules = builder.build(alphabet.clone());
    TreeAutomaton { priorities: rules.states().map(|_| random.u32(..5)).collect(), rules }
}

/// All trees with this many equations, each in the one numbering that a search from the root gives.
fn trees(alphabet: &Alphabet, count: u32) -> Vec<RegularTree> {
    let nodes = Vec::from_iter((0..count).map(State));
    let mut sides: Vec<(Symbol, Vec<State>)> = Vec::new();
    for symbol in alphabet.symbols() {
        _ = for_each_tuple(&vec![&nodes[..]; alphabet.arity(symbol)], |children| {
            sides.push((symbol, children.to_vec()));
            Ok::<_, ()>(())
        });
    }
    let (sides, mut trees) = (Vec::from_iter(&sides), Vec::new());
    _ = for_each_tuple(&vec![&sides[..]; nodes.len()], |chosen| {
        let (mut builder, mut seen) = (Builder::default(), 1);
        for (&node, (symbol, children)) in nodes.iter().zip(chosen) {
            let is_reached = node.0 < seen;
            let is_next = |child: &State| {
                seen += u32::from(child.0 == seen);
                child.0 < seen
            };
            if !(is_reached && children.iter().all(is_next)) {
                return Ok::<_, ()>(());
            }
            builder.add_rule(*symbol, children, node);
        }
        trees.push(RegularTree { nodes: builder.build(alphabet.clone()) });
        Ok(())
    });
    trees
}

fn small_trees(alphabet: &Alphabet, most: u32) -> Vec<RegularTree> {
    (1..=most).flat_map(|count| trees(alphabet, count)).collect()
}

/// Acceptance by its definition as a nested fixed point, with no game: a greatest one for each even
/// priority, and a least one for each odd. A set of positions is a mask for each node.
fn oracle(automaton: &TreeAutomaton, tree: &RegularTree) -> bool {
    fn fix(automaton: &TreeAutomaton, tree: &RegularTree, outer: &[Vec<u64>]) -> Vec<u64> {
        let greatest = automaton.greatest_priority();
        let Some(priority) = greatest.checked_sub(outer.len() as u32) else {
            let wins = |node: Rule<'_>| {
                let name = tree.nodes.alphabet().name(node.symbol);
                let fits = |rule: &Rule<'_>| {
                    let set = &outer[(greatest - automaton.priority(rule.target)) as usize];
                    let mut pairs = node.children.iter().zip(rule.children);
                    automaton.rules.alphabet().name(rule.symbol) == name
                        && pairs.all(|(child, state)| set[child.index()] >> state.0 & 1 == 1)
                };
                automaton.rules.rules().filter(fits).fold(0, |mask, it| mask | 1 << it.target.0)
            };
            return tree.nodes.rules().map(wins).collect();
        };
        let mut set = vec![if priority % 2 == 0 { u64::MAX } else { 0 }; tree.nodes.state_count()];
        loop {
            let next = fix(automaton, tree, &[outer, core::slice::from_ref(&set)].concat());
            if next == set {
                return set;
            }
            set = next;
        }
    }
    let at_root = fix(automaton, tree, &[])[0];
    automaton.rules.final_states().iter().any(|state| at_root >> state.0 & 1 == 1)
}

#[test]
fn the_games_agree_with_the_fixed_point() {
    let (mut random, mut counts) = (Rng::with_seed(0), [0, 0]);
    for alphabet in &alphabets() {
        let trees = small_trees(alphabet, 2);
        for _ in 0..40 {
            let automaton = random_automaton(&mut random, alphabet, 4);
            assert_eq!(
                automaton.to_string().parse::<TreeAutomaton>().unwrap().priorities,
                automaton.priorities
            );
            let member =
                automaton.member(BUDGET).unwrap().map(|it| it.to_string().parse().unwrap());
            assert!(member.as_ref().is_none_or(|tree| oracle(&automaton, tree)), "{automaton}");
            for tree in &trees {
                let expected = oracle(&automaton, tree);
                assert_eq!(automaton.accepts(tree, BUDGET), Ok(expected), "{automaton}{tree}");
                assert!(!expected || member.is_some(), "{automaton}");
                counts[usize::from(expected)] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

/// The plays that a strategy allows are the paths of an automaton with one rule for each position.
/// With Pathfinder's, the priorities are one higher, and a position with no move is a leaf.
#[test]
fn strategies_win() {
    let mut random = Rng::with_seed(1);
    for alphabet in &alphabets() {
        for tree in small_trees(alphabet, 2).iter().flat_map(|tree| [tree; 4]) {
            let automaton = random_automaton(&mut random, alphabet, 3);
            let strategy = automaton.explain(tree, BUDGET).unwrap();
            let is_accepted = strategy.is_accepted();
            assert_eq!(is_accepted, oracle(&automaton, tree));
            let (mut plays, mut widths) = (Builder::default(), Alphabet::default());
            for (position, index) in strategy.positions.iter().zip(0..) {
                let equation = tree.equation(position.node);
                let legal = Vec::from_iter(automaton.rules.group(position.state, equation.symbol));
                assert_eq!(position.moves.len(), if is_accepted { 1 } else { legal.len() });
                let mut next = Vec::new();
                for step in &position.moves {
                    assert!(legal.iter().any(|rule| rule.children == step.children));
                    assert_eq!(step.next.len(), if is_accepted { step.children.len() } else { 1 });
                    for &(child, to) in &step.next {
                        let membership::Position { node, state, .. } =
                            strategy.positions[to as usize];
                        assert_eq!((node, state), (equation.children[child], step.children[child]));
                        next.push(State(to));
                    }
                }
                let symbol = widths.insert(&next.len().to_string(), next.len()).unwrap();
                plays.add_rule(symbol, &next, State(index));
            }
            plays.add_final(State(0));
            let priority =
                |it: &membership::Position| automaton.priority(it.state) + u32::from(!is_accepted);
            let priorities = strategy.positions.iter().map(priority).collect();
            let plays = TreeAutomaton { rules: plays.build(widths), priorities };
            assert!(oracle(&plays, &RegularTree { nodes: plays.rules.clone() }), "{strategy}");
        }
    }
}

#[test]
fn exactly_one_of_an_automaton_and_its_complement_accepts() {
    let (mut random, mut mixed) = (Rng::with_seed(2), 0);
    for alphabet in &alphabets() {
        let (few, more) = (small_trees(alphabet, 2), small_trees(alphabet, 3));
        for round in 0..40 {
            let automaton = random_automaton(&mut random, alphabet, 3);
            let complement = automaton.complement(BUDGET).unwrap();
            let mut verdicts = [false; 2];
            for tree in if round % 10 == 0 { &more } else { &few } {
                let is_accepted = oracle(&automaton, tree);
                assert_eq!(complement.accepts(tree, BUDGET), Ok(!is_accepted), "{automaton}{tree}");
                verdicts[usize::from(is_accepted)] = true;
            }
            assert_eq!(automaton.intersection(&complement, BUDGET).unwrap().state_count(), 0);
            mixed += usize::from(verdicts == [true; 2]);
        }
    }
    assert!(mixed > 40, "{mixed}");
}

#[test]
fn two_automata_combine_as_their_verdicts_do() {
    let (mut random, alphabets) = (Rng::with_seed(3), alphabets());
    let trees = Vec::from_iter(alphabets.iter().flat_map(|alphabet| small_trees(alphabet, 2)));
    for round in 0..40 {
        let first = random_automaton(&mut random, &alphabets[round % 2], 4);
        let second = random_automaton(&mut random, &alphabets[round / 2 % 2], 2);
        let both = first.intersection(&second, BUDGET).unwrap();
        let results =
            [first.union(&second).unwrap(), both, first.difference(&second, BUDGET).unwrap()];
        let outside = first.member_outside(&second, BUDGET).unwrap();
        assert!(outside.iter().all(|tree| oracle(&first, tree) && !oracle(&second, tree)));
        for tree in &trees {
            let (a, b) = (oracle(&first, tree), oracle(&second, tree));
            let verdicts = results.each_ref().map(|result| result.accepts(tree, BUDGET).unwrap());
            assert_eq!(verdicts, [a || b, a && b, a && !b], "{first}{second}{tree}");
            assert!(outside.is_some() || !a || b);
        }
    }
}

/// On a word, each automaton can have any priorities, which random rules seldom keep apart.
#[test]
fn an_intersection_meets_both_parity_conditions() {
    let (mut random, mut alphabet) = (Rng::with_seed(4), Alphabet::default());
    let letters = ["0", "1", "2", "3", "4"].map(|name| alphabet.push(name, 1));
    for _ in 0..10 {
        // The state is the last letter.
        let mut builder = Builder::default();
        builder.add_final(State(0));
        for (letter, target) in letters.iter().flat_map(|&it| (0..5).map(move |to| (it, to))) {
            builder.add_rule(letter, &[State(letter.0)], State(target));
        }
        let rules = builder.build(alphabet.clone());
        let [first, second] = [(); 2].map(|()| {
            let mut priorities = Vec::from_iter(0..5);
            random.shuffle(&mut priorities);
            TreeAutomaton { rules: rules.clone(), priorities }
        });
        let both = first.intersection(&second, BUDGET).unwrap();
        let complement = first.complement(BUDGET).unwrap();
        for length in (1..6).cycle().take(40) {
            let mut word = Builder::default();
            for at in 0..length {
                word.add_rule(letters[random.usize(..5)], &[State((at + 1) % length)], State(at));
            }
            let word = RegularTree { nodes: word.build(alphabet.clone()) };
            let (a, b) = (oracle(&first, &word), oracle(&second, &word));
            assert_eq!(both.accepts(&word, BUDGET), Ok(a && b));
            assert_eq!(complement.accepts(&word, BUDGET), Ok(!a));
        }
    }
}
