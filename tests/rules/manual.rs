//! The examples in `docs/schemas/rules.md` mean what it says.

use treegate::automata::{Budget, Transducer};

use crate::support::{automaton, compiled, rejection, schema};

/// The indented block of the manual that holds `word`.
fn block(word: &str) -> String {
    let lines: Vec<&str> = include_str!("../../docs/schemas/rules.md").lines().collect();
    let is_code = |line: &str| line.is_empty() || line.starts_with("    ");
    let blocks = lines.split(|line| !is_code(line)).map(|lines| lines.join("\n"));
    blocks.into_iter().find(|block| block.contains(word)).unwrap()
}

#[test]
fn rules_for_xml() {
    for (word, good, bad) in [
        ("unapproved", "<shop xmlns='urn:shop' version='2'/>", "<shop version='2'/>"),
        ("even-rows", "<t><tr/><tr/></t>", "<t><tr/><tr/><tr/></t>"),
    ] {
        let rules = compiled(&schema(&block(word)));
        assert!(rejection(&rules, good).is_none() && rejection(&rules, bad).is_some(), "{word}");
    }
}

#[test]
fn rules_for_ranked_trees() {
    for (word, good, bad) in [
        ("pattern", "f(f(a,a),a)", "f(f(a,a),g(a))"),
        ("lists", "cons(a,cons(b,nil))", "cons(a,b)"),
        ("both-leaves", "f(a,f(a,b))", "f(a,f(a,a))"),
        ("only-a", "f(a,f(a,a))", "f(a,f(a,b))"),
    ] {
        let rules = automaton(&block(word));
        assert_eq!([good, bad].map(|it| rules.accepts(&it.parse().unwrap())), [true, false]);
    }
}

#[test]
fn the_transducer() {
    let mirror: Transducer = block("mirror").parse().unwrap();
    let outputs = mirror.outputs(&"f(a,b)".parse().unwrap(), Budget::DEFAULT).unwrap();
    assert_eq!(outputs, ["f(b,a)".parse().unwrap()]);
}
