//! The two results that tie alternating automata on words to automata on trees.

use std::fmt::Write;

use fastrand::Rng;
use treegate::automata::Rule;

use crate::support::{automaton, compiled, for_seeds, random_automaton, read, rejection};

/// Each level of a tree takes one letter. If any tree is accepted, then so is one with no more
/// levels than there are states.
#[test]
fn emptiness_on_trees_is_membership_of_a_word_over_one_letter() {
    let mut counts = [0, 0];
    for seed in 0..60 {
        let trees = random_automaton(&mut Rng::with_seed(seed));
        let conjunction = |rule: Rule<'_>| {
            let children = rule.children.iter().map(|child| format!(" and q{}@1", child.index()));
            format!("true{}", String::from_iter(children))
        };
        let mut lines = String::from("root at x -> false\n");
        for rule in trees.rules() {
            _ = writeln!(lines, "q{} at x -> {}", rule.target.index(), conjunction(rule));
            if trees.is_final(rule.target) {
                _ = writeln!(lines, "root at x -> {}", conjunction(rule));
            }
        }
        trees.states().for_each(|it| _ = writeln!(lines, "q{} at end -> false", it.index()));
        let rules = format!("alphabet x:1, end:0 require it: alternating {{ start root {lines} }}");
        let levels = trees.state_count();
        let word = format!("{}end{}", "x(".repeat(levels), ")".repeat(levels));
        assert_eq!(automaton(&rules).accepts(&word.parse().unwrap()), !trees.is_empty(), "{trees}");
        counts[usize::from(trees.is_empty())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 0), "{counts:?}");
}

const STATES: usize = 3;

/// What each state asks of its successors at one letter of the word: all of one of these lists.
type Step = [Vec<Vec<usize>>; STATES];

/// A grammar for the accepting runs on one word. Its types are a state and a place in the word.
fn grammar_of_runs(word: &[Step]) -> String {
    let mut text = format!("start = q0-0 any{} = notAllowed\n", word.len());
    (0..STATES).for_each(|it| _ = writeln!(text, "q{it}-{} = notAllowed", word.len()));
    for (step, at) in word.iter().zip(0..) {
        let any = format!("any{}*", at + 1);
        let in_order = |states: &mut dyn Iterator<Item = &usize>| {
            String::from_iter(states.map(|state| format!("{any}, q{state}-{}, ", at + 1))) + &any
        };
        for (state, lists) in step.iter().enumerate() {
            // A list has at most two states, so these are all its orders.
            let orders = lists
                .iter()
                .flat_map(|it| [in_order(&mut it.iter()), in_order(&mut it.iter().rev())]);
            let content = Vec::from_iter(orders).join(") | (");
            _ = writeln!(text, "q{state}-{at} = element q{state} {{ ({content}) }}");
            _ = writeln!(text, "any{at} |= q{state}-{at}");
        }
    }
    text
}

/// A random tree with `state` at its root, and whether it is an accepting run on `word`.
fn random_tree(random: &mut Rng, state: usize, word: &[Step]) -> (String, bool) {
    let Some((step, rest)) = word.split_first() else { return (format!("<q{state}/>"), false) };
    let children = Vec::from_iter((0..random.usize(..=word.len())).map(|_| random.usize(..STATES)));
    let mut is_run = step[state].iter().any(|list| list.iter().all(|it| children.contains(it)));
    let mut content = String::new();
    for child in children {
        let (tree, is_child_run) = random_tree(random, child, rest);
        content += &tree;
        is_run &= is_child_run;
    }
    (format!("<q{state}>{content}</q{state}>"), is_run)
}

#[test]
fn the_accepting_runs_on_a_word_are_a_regular_hedge_language() {
    for_seeds(20, |random| {
        let mut list = |_| {
            let count = random.usize(..3);
            random.choose_multiple(0..STATES, count)
        };
        let word: [Step; 3] =
            [(); 3].map(|()| [(); STATES].map(|()| (0..2).map(&mut list).collect()));
        let runs = compiled(&read("runs.rnc", &grammar_of_runs(&word)).unwrap());
        let mut verdicts = [false; 2];
        for _ in 0..200 {
            let (tree, is_run) = random_tree(random, 0, &word);
            assert_eq!(rejection(&runs, &tree).is_none(), is_run, "{word:?} {tree}");
            verdicts[usize::from(is_run)] = true;
        }
        verdicts == [true; 2]
    });
}
