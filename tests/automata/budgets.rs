//! What happens when things are too large, too deep or too wide.

use treegate::automata::{
    Automaton, Budget, CombineError, OverBudget, TopDown, TopDownUnion, Tree,
};

use crate::languages::{BUDGET, automaton, doubling, finite, nth_from_leaf, nth_from_root, spine};
use crate::oracle::check_conflict;

const SMALL: Budget = Budget::DEFAULT.divided_by(2000);

fn over<T>(result: Result<T, CombineError>) -> Option<OverBudget> {
    if let Err(CombineError::OverBudget(error)) = result { Some(error) } else { None }
}

#[test]
fn each_construction_names_itself() {
    let (up, down) = (nth_from_root(40), nth_from_leaf(40));
    let tiny = Budget::new(100, BUDGET.bytes);
    let tree = "a(end)".parse().unwrap();
    let errors = [
        (up.determinize(SMALL).err(), "determinization"),
        (up.minimize(SMALL).err(), "minimization"),
        (up.complement_bottom_up(SMALL).err(), "the bottom-up complement"),
        (up.top_down_conflict(SMALL).err(), "the test for top-down determinism"),
        (down.complement_top_down(SMALL).err(), "the top-down complement"),
        (down.to_top_down(SMALL).err(), "conflux elimination"),
        (down.path_closure(SMALL).err(), "the path closure"),
        (down.to_top_down_union(4, SMALL).err(), "the search for a union of DTAs"),
        (over(down.difference(&up, SMALL)), "the difference"),
        (over(down.intersection(&up, tiny)), "the intersection"),
        (over(down.member_outside(&up, tiny)), "the inclusion check"),
        (spine(1).sampler(1 << 20, 0, SMALL).err(), "sampling"),
        (up.explain(&tree, tiny).err(), "the explanation"),
    ];
    for (error, construction) in errors {
        assert!(error.unwrap().to_string().starts_with(construction), "{construction}");
    }
}

#[test]
fn the_error_says_what_ran_out() {
    let message = |budget| nth_from_root(40).determinize(budget).unwrap_err().to_string();
    assert_eq!(
        message(Budget::new(90_000, BUDGET.bytes)),
        "determinization ran out of its budget of 90000 steps"
    );
    assert_eq!(
        message(Budget::new(BUDGET.steps, 1 << 20)),
        "determinization ran out of its budget of 1 MiB of memory"
    );
}

#[test]
fn exponential_witnesses_are_not_written_out() {
    let huge = automaton("d40", &doubling(40));
    assert!(!huge.is_empty());
    let tells =
        |error: OverBudget, nodes: u64| error.to_string().contains(&format!(" {nodes} nodes"));
    assert!(tells(huge.smallest_member(BUDGET).unwrap_err(), (1 << 41) - 1));
    let error = over(huge.member_outside(&finite("a"), BUDGET)).unwrap();
    assert!(tells(error, (1 << 41) - 1));

    let swapped = automaton("x", &(doubling(100) + "b -> b f(b,d100) -> x f(d100,b) -> x"));
    assert!(tells(swapped.to_top_down(BUDGET).unwrap_err(), u64::MAX));
    assert!(swapped.sampler(5, 0, BUDGET).is_err());
}

#[test]
fn the_polynomial_test_says_no_where_elimination_explodes_first() {
    let chain: String = (0..20).map(|at| format!("g(c{at}) -> c{} ", at + 1)).collect();
    let deep = automaton("c20", &format!("x -> x y -> y f(x,y) -> c0 f(y,x) -> c0 {chain}"));
    let language = nth_from_leaf(20).union(&deep).unwrap();
    let TopDown::No(conflict) = language.to_top_down(SMALL.times(20)).unwrap() else { panic!() };
    check_conflict(&language, &conflict);
}

#[test]
fn a_dta_is_found_without_determinizing() {
    assert!(matches!(nth_from_root(60).to_top_down(SMALL), Ok(TopDown::Yes(_))));
}

#[test]
fn depth_needs_no_stack() {
    const DEPTH: usize = 5000;
    let run = || {
        let chain: String = (0..DEPTH).map(|at| format!("g(c{at}) -> c{} ", at + 1)).collect();
        let rules = format!("a -> a b -> b f(a,b) -> c0 f(b,a) -> c0 {chain}");
        let deep = automaton(&format!("c{DEPTH}"), &rules);
        let TopDown::No(conflict) = deep.to_top_down(BUDGET).unwrap() else { panic!() };
        let mix: Tree = conflict.mix.to_string().parse().unwrap();
        assert!(deep.accepts(&conflict.first) && !deep.accepts(&mix));
        assert!(deep.explain(&mix, BUDGET).unwrap().to_string().len() < 300 * DEPTH);
        assert_eq!(deep.confluxes(BUDGET).unwrap().minimal.state_count(), DEPTH + 3);
        assert!(matches!(deep.to_top_down_union(0, BUDGET), Ok(TopDownUnion::No(_))));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn wide_rules_cost_their_width() {
    let children = vec!["x"; 300].join(",");
    let wide = automaton("q", &format!("a -> x a -> q w({children}) -> q"));
    let states = |result: Automaton| result.state_count();
    assert_eq!(wide.minimize(SMALL).map(states), Ok(2));
    assert_eq!(wide.complement_top_down(BUDGET).map(states), Ok(3));
    assert!(wide.complement_bottom_up(SMALL).is_err());
}
