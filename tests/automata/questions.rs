//! Inclusion, unions of DTAs, samples and strategies, each checked against its own evidence.

use std::collections::BTreeMap;

use treegate::automata::{Automaton, Budget, TopDownUnion};

use crate::languages::{BUDGET, automaton, finite, is_equivalent, nth_from_root};
use crate::oracle::{TERMS, Term, automata, check_incompatible, members, pairs};

#[test]
fn inclusion_agrees_with_the_difference_and_gives_witnesses() {
    let mut counts = [0, 0];
    for (first, second) in pairs(150) {
        let both = first.union(&second).unwrap();
        for (smaller, larger) in [(&first, &second), (&first, &both), (&both, &second)] {
            let witness = smaller.member_outside(larger, BUDGET).unwrap().as_ref().map(Term::of);
            assert_eq!(witness.is_none(), smaller.difference(larger, BUDGET).unwrap().is_empty());
            assert!(witness.iter().all(|term| term.is_in(smaller) && !term.is_in(larger)));
            counts[usize::from(witness.is_some())] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count >= 100), "{counts:?}");
}

#[test]
fn inclusion_needs_no_determinization() {
    let words = nth_from_root(60);
    assert_eq!(words.member_outside(&words, BUDGET.divided_by(100)), Ok(None));
    let witness = words.member_outside(&nth_from_root(61), BUDGET.divided_by(100));
    assert_eq!(witness.unwrap().unwrap().size(), 61);
}

/// The number of DTAs, or `None` for "more than `most`", once the evidence is checked.
pub fn checked_union(automaton: &Automaton, most: usize) -> Option<usize> {
    check_union(automaton, most, automaton.to_top_down_union(most, BUDGET).unwrap())
}

fn check_union(automaton: &Automaton, most: usize, answer: TopDownUnion) -> Option<usize> {
    match answer {
        TopDownUnion::Yes(dtas) => {
            assert!(dtas.len() <= most && dtas.iter().all(Automaton::is_top_down_deterministic));
            let union = dtas.iter().fold(finite(""), |all, dta| all.union(dta).unwrap());
            assert!(is_equivalent(&union, automaton));
            Some(dtas.len())
        }
        TopDownUnion::No(trees) => {
            assert_eq!(trees.len(), most + 1);
            check_incompatible(automaton, &trees);
            None
        }
        TopDownUnion::Unknown => panic!("no answer for {automaton:?}"),
    }
}

#[test]
fn every_union_verdict_comes_with_its_proof() {
    let mut counts = BTreeMap::new();
    for automaton in automata(120) {
        let answer = automaton.to_top_down_union(3, BUDGET.divided_by(200)).unwrap();
        if answer != TopDownUnion::Unknown {
            *counts.entry(check_union(&automaton, 3, answer)).or_insert(0) += 1;
        }
    }
    // The search is incomplete: it reaches these figures, and leaves four cases undecided.
    for (answer, least) in [(None, 18), (Some(0), 14), (Some(1), 81), (Some(2), 3)] {
        assert!(counts[&answer] >= least, "{counts:?}");
    }
}

#[test]
fn a_visible_union_comes_apart() {
    for union in automata(120).skip(1).step_by(4) {
        assert!(checked_union(&union, 2).is_some());
    }
}

#[test]
fn overlapping_lists_come_apart_after_minimization() {
    let rules = "a -> x b -> x b -> y c -> y nil -> xs nil -> ys cons(x,xs) -> xs cons(y,ys) -> ys";
    assert_eq!(checked_union(&automaton("xs ys", rules).minimize(BUDGET).unwrap(), 64), Some(2));
}

#[test]
fn samples_are_uniform_over_trees_and_not_over_runs() {
    let mut tested = 0;
    for automaton in automata(40) {
        let of_size = members(&automaton).into_iter().filter(|term| term.size() == 5);
        let mut counts: BTreeMap<String, f64> = of_size.map(|it| (it.to_string(), 0.0)).collect();
        if counts.len() < 2 {
            continue;
        }
        let mut sampler = automaton.sampler(5, 1, BUDGET).unwrap();
        assert!(sampler.is_uniform());
        for _ in 0..30 * counts.len() {
            *counts.get_mut(&sampler.member().unwrap().to_string()).expect("a member") += 1.0;
        }
        let chi_squared: f64 = counts.values().map(|count| (count - 30.0).powi(2) / 30.0).sum();
        let freedom = counts.len() as f64 - 1.0;
        assert!(chi_squared < freedom + 5.0 * (2.0 * freedom).sqrt(), "{counts:?}");
        tested += 1;
    }
    assert!(tested >= 10);
}

#[test]
fn samples_have_the_nearest_size_that_exists() {
    let gaps = finite("g(g(a)) g(g(g(g(g(g(g(a)))))))");
    let size = |wanted| gaps.sampler(wanted, 0, BUDGET).unwrap().member().unwrap().size();
    assert_eq!([0, 3, 5, 6, 100].map(size), [3, 3, 3, 8, 8]);
    assert_eq!(finite("").sampler(5, 0, BUDGET).unwrap().member(), None);
}

#[test]
fn counts_beyond_any_float_still_give_samples() {
    let lists = automaton("list", "a -> x b -> x nil -> list cons(x,list) -> list");
    let tree = lists.sampler(10_001, 0, BUDGET).unwrap().member().unwrap();
    assert!(tree.size() == 10_001 && lists.accepts(&tree));
    assert!((2300..2700).contains(&tree.preorder().filter(|&(name, _)| name == "a").count()));
}

#[test]
fn a_sampler_says_when_it_is_not_uniform() {
    let words = nth_from_root(30);
    let mut sampler = words.sampler(40, 0, Budget::DEFAULT.divided_by(1000)).unwrap();
    assert!(!sampler.is_uniform());
    assert!(words.accepts(&sampler.member().unwrap()));
}

#[test]
fn near_misses_are_rejected() {
    for automaton in automata(60) {
        match automaton.sampler(9, 3, BUDGET).unwrap().near_miss().unwrap() {
            Some(tree) => assert!(!Term::of(&tree).is_in(&automaton)),
            None => assert_eq!(members(&automaton).len(), TERMS.len()),
        }
    }
    let everything = automaton("q", "a -> q f(q,q) -> q");
    assert_eq!(everything.sampler(9, 0, BUDGET).unwrap().near_miss(), Ok(None));
}
