//! The readers of parity tree automata and of regular trees, which are the two parts.

#![no_main]

use treegate::{automata::omega::RegularTree, schema::Resource};
use treegate_fuzz::schema::{self, BUDGET};
use treegate_fuzz::{assert_printable, parts};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [automaton, tree] = parts(input);
    let tree = RegularTree::read(&Resource::new("0.tree", tree), BUDGET);
    let tree = tree.map_err(|diagnostic| assert_printable(&diagnostic.to_string()));
    let Some(read) = schema::read("timbuk", [automaton, b"", b""]) else { return };
    let Some(automaton) = read.parity_automaton() else { return };

    if let Ok(Some(member)) = automaton.member(BUDGET) {
        assert_ne!(automaton.accepts(&member, BUDGET), Ok(false), "its own member is rejected");
    }
    if let Ok(tree) = tree
        && automaton.accepts(&tree, BUDGET) == Ok(true)
        && let Ok(complement) = automaton.complement(BUDGET)
    {
        assert_ne!(complement.accepts(&tree, BUDGET), Ok(true), "the complement accepts it too");
    }
});
