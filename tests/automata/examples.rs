//! The examples of docs/automata/theory.md and of the papers that it cites.

use treegate::automata::{Automaton, Confluxes, TopDown};

use crate::languages::{
    BUDGET, automaton, finite, is_equivalent, nth_from_leaf, nth_from_root, spine,
};
use crate::oracle::{TERMS, Term, automata, check_conflict};
use crate::questions::checked_union;

/// Whether there is a DTA, by both procedures and on both forms of the automaton.
fn has_dta(automaton: &Automaton) -> bool {
    let conflict = automaton.top_down_conflict(BUDGET).unwrap();
    conflict.iter().for_each(|conflict| check_conflict(automaton, conflict));
    for form in [automaton, &automaton.minimize(BUDGET).unwrap()] {
        match form.to_top_down(BUDGET).unwrap() {
            TopDown::Yes(dta) => assert!(conflict.is_none() && is_equivalent(&dta, automaton)),
            TopDown::No(found) => {
                assert!(conflict.is_some());
                check_conflict(automaton, &found);
            }
        }
    }
    conflict.is_none()
}

fn violations(confluxes: &Confluxes) -> usize {
    confluxes.groups.iter().filter(|group| group.is_violation).count()
}

/// Checks a row of the table: the violations, whether they are bounded, and the DTAs needed.
fn check_row(automaton: &Automaton, violating: usize, bounded: bool, dtas: Option<usize>) {
    let confluxes = automaton.confluxes(BUDGET).unwrap();
    assert_eq!((violations(&confluxes), confluxes.violations_are_bounded), (violating, bounded));
    assert_eq!(has_dta(automaton), dtas == Some(1));
    assert_eq!(checked_union(automaton, 16), dtas);
    assert_eq!(checked_union(&confluxes.minimal, 16), dtas);
}

#[test]
fn a_violation_and_no_dta() {
    check_row(&finite("f(a,b) f(b,a)"), 1, true, Some(2));
}

#[test]
fn no_violation_as_the_trees_end_in_different_final_states() {
    check_row(&finite("f(a,b) f(b,a) g(f(a,b))"), 0, true, Some(2));
}

#[test]
fn no_violation_one_final_state_and_still_no_dta() {
    let language = finite("h(f(a,b)) h(f(b,a)) g(f(a,b))");
    assert_eq!(language.minimize(BUDGET).unwrap().final_states().len(), 1);
    check_row(&language, 0, true, Some(2));
}

#[test]
fn a_violation_and_yet_a_dta() {
    check_row(&finite("g(f(a,a)) g(f(a,b)) g(f(b,a)) g(f(b,b)) h(f(a,b))"), 1, true, Some(1));
}

#[test]
fn example_8_has_a_conflux_and_a_dta() {
    let language = finite("f(a,f(a,b)) f(a,f(b,a)) f(a,f(a,a)) f(a,f(b,b))");
    check_row(&language, 0, true, Some(1));
    let groups = language.confluxes(BUDGET).unwrap().groups;
    assert_eq!(groups.iter().map(|group| group.rules).collect::<Vec<_>>(), [4]);
    assert_eq!(language.path_closure(BUDGET).unwrap().state_count(), 4);
}

#[test]
fn no_violation_and_no_finite_union() {
    let lists = "a -> a b -> b f(a,b) -> x f(b,a) -> x nil -> list cons(x,list) -> list";
    let language = automaton("list", lists).union(&finite("g(f(a,b))")).unwrap();
    check_row(&language, 0, true, None);
    assert_eq!(checked_union(&language, 40), None);
}

#[test]
fn unboundedly_many_violations_and_yet_a_dta() {
    let rules = "a -> a b -> b a -> any b -> any f(any,any) -> pair f(a,b) -> ab
        g(pair) -> x h(ab) -> x nil -> list cons(x,list) -> list";
    check_row(&automaton("list", rules), 1, false, Some(1));
}

#[test]
fn a_cycle_that_passes_no_violation_leaves_them_bounded() {
    let rules = "a -> a b -> b f(a,b) -> x f(b,a) -> x g(x) -> x cons(a,x) -> x";
    check_row(&automaton("x", rules), 1, true, Some(2));
}

#[test]
fn examples_16_and_17_need_exponentially_many_dtas() {
    for m in 1..=3 {
        let (language, needed) = (spine(m), 1 << (m + 2));
        assert_eq!(language.minimize(BUDGET).unwrap().state_count(), m + 4);
        assert_eq!(checked_union(&language, needed), Some(needed));
        assert_eq!(checked_union(&language, needed - 1), None);
    }
}

#[test]
fn a_dta_can_be_exponential_on_words() {
    let TopDown::Yes(dta) = nth_from_leaf(6).to_top_down(BUDGET).unwrap() else { panic!() };
    assert_eq!(dta.state_count(), 64);
    assert_eq!(nth_from_root(6).minimize(BUDGET).unwrap().state_count(), 64);
}

/// Doyen's automaton for L_k, started in `root`.
fn cousins(k: usize, root: &str) -> Automaton {
    let mut rules = format!("a -> q{k} b -> no f(q1,q1) -> q0 f(no,no) -> no ");
    for z in (0..=k).map(|at| format!("q{at}")).chain(["no".into()]) {
        let steps = (1..k).map(|at| (format!("q{}", at + 1), format!("q{at}")));
        for (child, target) in steps.chain([("q0".into(), "q0".into()), ("q1".into(), "no".into())])
        {
            rules += &format!("f({child},{z}) -> {target} f({z},{child}) -> {target} ");
        }
    }
    automaton(root, &rules)
}

#[test]
fn cousins_meet_exactly_k_levels_up() {
    fn has_a_at(term: &Term, depth: usize) -> bool {
        if depth == 0 { term.0 == "a" } else { term.1.iter().any(|it| has_a_at(it, depth - 1)) }
    }
    fn has_cousins(term: &Term, k: usize) -> bool {
        let meet_here = term.1.len() == 2 && term.1.iter().all(|child| has_a_at(child, k - 1));
        meet_here || term.1.iter().any(|child| has_cousins(child, k))
    }
    let leaves = ["a", "b"].map(|name| Term(name.into(), Vec::new()));
    let taller = |terms: Vec<Term>| {
        let pair = |a: &Term, b: &Term| Term("f".into(), vec![a.clone(), b.clone()]);
        let pairs = terms.iter().flat_map(|a| terms.iter().map(move |b| pair(a, b)));
        pairs.chain(leaves.clone()).collect::<Vec<_>>()
    };
    let terms = taller(taller(taller(leaves.to_vec())));
    for k in 1..=3 {
        let language = cousins(k, "q0");
        for term in terms.iter().step_by(5) {
            assert_eq!(language.accepts(&term.tree()), has_cousins(term, k), "{term} for {k}");
        }
        let [top_down, bottom_up] =
            [Automaton::complement_top_down, Automaton::complement_bottom_up]
                .map(|complement| complement(&language, BUDGET).unwrap());
        assert!(is_equivalent(&top_down, &bottom_up));
    }
    assert!(!cousins(3, "q0").accepts(&"f(f(f(a,a),b),b)".parse().unwrap()));
}

#[test]
fn on_words_the_top_down_complement_is_the_subset_construction() {
    let complement = nth_from_leaf(5).complement_top_down(BUDGET).unwrap();
    assert!(complement.is_top_down_deterministic());
    assert_eq!(complement.state_count(), 32);
}

#[test]
fn on_a_dta_the_top_down_complement_is_linear() {
    for dta in automata(80).step_by(4) {
        let complement = dta.complement_top_down(BUDGET).unwrap();
        assert!(complement.state_count() <= dta.state_count() + 1);
        assert!(complement.rules().len() <= 3 * complement.state_count() * dta.alphabet().len());
    }
}

#[test]
fn forbidding_a_pattern_takes_four_states_and_has_no_dta() {
    // No subtree may be f(f(_,_), g(…g(a))).
    let pattern = "a -> any g(any) -> any f(any,any) -> any a -> a g(a) -> gs g(gs) -> gs
        f(any,any) -> pair f(pair,gs) -> hit g(hit) -> hit f(hit,any) -> hit f(any,hit) -> hit";
    let pattern = automaton("hit", pattern);
    let language = pattern.complement_top_down(BUDGET).unwrap();
    assert_eq!(language.minimize(BUDGET).unwrap().state_count(), 4);
    assert_eq!(pattern.minimize(BUDGET).unwrap().state_count(), 5);
    assert!(!has_dta(&language));

    fn is_chain(term: &Term) -> bool {
        term.0 == "g" && (term.1[0].0 == "a" || is_chain(&term.1[0]))
    }
    fn is_allowed(term: &Term) -> bool {
        let is_hit = term.0 == "f" && term.1[0].0 == "f" && is_chain(&term.1[1]);
        "afg".contains(&term.0) && !is_hit && term.1.iter().all(is_allowed)
    }
    assert!(TERMS.iter().all(|term| term.is_in(&language) == is_allowed(term)));
}
