//! Named languages that several tests use.

use std::fmt::Write;

use treegate::automata::{Automaton, Budget};

use crate::oracle::Term;

pub const BUDGET: Budget = Budget::DEFAULT;

pub fn automaton(finals: &str, rules: &str) -> Automaton {
    format!("Final States {finals} Transitions {rules}").parse::<Automaton>().unwrap()
}

/// The language of the terms in `text`, with one state for each node.
pub fn finite(text: &str) -> Automaton {
    fn add(Term(name, children): &Term, rules: &mut String) -> String {
        let children: Vec<String> = children.iter().map(|child| add(child, rules)).collect();
        let state = format!("q{}", rules.len());
        writeln!(rules, "{name}({}) -> {state}", children.join(",")).unwrap();
        state
    }
    let mut rules = String::new();
    let terms = text.split_whitespace().map(|term| Term::of(&term.parse().unwrap()));
    let finals: Vec<String> = terms.map(|term| add(&term, &mut rules)).collect();
    automaton(&finals.join(" "), &rules)
}

/// Leupold and Maneth's Example 17: a spine with m + 2 places for f(a,b) or f(b,a). Their
/// Example 16 is m = 1.
pub fn spine(m: usize) -> Automaton {
    let links: String = (1..=m).map(|at| format!("f(p,p{at}) -> p{} ", at + 1)).collect();
    let rules = format!("a -> qa b -> qb f(qa,qb) -> p f(qb,qa) -> p f(p,p) -> p1 {links}");
    automaton(&format!("p{}", m + 1), &rules)
}

/// The words over `a` and `b` whose `n`th letter from the root is `a`. It takes 2^n states to
/// read them from the leaf.
pub fn nth_from_root(n: usize) -> Automaton {
    let steps: String =
        (1..n).map(|at| format!("a(q{at}) -> q{0} b(q{at}) -> q{0} ", at + 1)).collect();
    automaton(
        &format!("q{n}"),
        &format!("end -> any a(any) -> any b(any) -> any a(any) -> q1 {steps}"),
    )
}

/// The words whose `n`th letter from the leaf is `a`. It takes 2^n states to read them from the
/// root, and n + 1 from the leaf.
pub fn nth_from_leaf(n: usize) -> Automaton {
    let steps: String =
        (1..n).map(|at| format!("a(q{at}) -> q{0} b(q{at}) -> q{0} ", at + 1)).collect();
    automaton("any", &format!("end -> q1 a(any) -> any b(any) -> any a(q{n}) -> any {steps}"))
}

/// The rules by which `d{height}` accepts just the full binary tree of that height.
pub fn doubling(height: usize) -> String {
    (0..height).fold("a -> d0 ".into(), |all, at| all + &format!("f(d{at},d{at}) -> d{} ", at + 1))
}

pub fn is_equivalent(first: &Automaton, second: &Automaton) -> bool {
    let is_within = |a: &Automaton, b| a.difference(b, BUDGET).unwrap().is_empty();
    is_within(first, second) && is_within(second, first)
}
