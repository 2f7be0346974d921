//! Parity games and infinite trees at the command line, and the examples of their page.

use crate::commands::Folder;

const PAGE: &str = include_str!("../../docs/automata/infinite-trees.md");

/// The page's blocks of one language, without their fences.
fn blocks(language: &str) -> impl Iterator<Item = &'static str> {
    let fenced = PAGE.split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// A folder with the page's files, each of which begins with its name in a comment.
fn folder() -> Folder {
    let folder = Folder::new();
    for block in blocks("text") {
        folder.write(block.split([' ', ':', '\n']).nth(1).unwrap(), block);
    }
    folder
}

#[test]
fn the_page_shows_what_the_commands_print() {
    let (folder, mut count) = (folder(), 0);
    for session in blocks("console").flat_map(|block| block.split("$ treegate ").skip(1)) {
        let (line, shown) = session.split_once('\n').unwrap();
        let is_no = ["no: ", "rejected: "].iter().any(|word| shown.starts_with(word));
        let ran = folder.run(line, is_no.into());
        assert_eq!(if is_no { ran.talk + &ran.out } else { ran.out + &ran.talk }, shown, "{line}");
        count += 1;
    }
    assert!(count >= 6);
}

#[test]
fn each_of_the_two_is_the_complement_of_the_other() {
    let folder = folder();
    folder.run("complement infinitely.timbuk -o other", 0);
    folder.run("equal other finitely.timbuk", 0);
    folder.run("intersect finitely.timbuk infinitely.timbuk -o none", 0);
    folder.run("sample none", 1);
    folder.run("union finitely.timbuk infinitely.timbuk -o all", 0);
    folder.run("sample --invalid all", 1);
    folder.run("difference all infinitely.timbuk -o other", 0);
    folder.run("equal other finitely.timbuk", 0);
    folder.write("witness", &folder.run("subset all finitely.timbuk", 1).out);
    folder.run("validate -s infinitely.timbuk witness", 0);
    folder.run("validate -s finitely.timbuk witness", 1);
    folder.run("validate --complement -s finitely.timbuk witness", 0);
    assert!(folder.run("explain --dot -s finitely.timbuk witness", 1).out.starts_with("digraph"));
    assert!(folder.run("draw finitely.timbuk", 0).out.contains(": 1\""));
}

#[test]
fn a_finite_automaton_is_one_with_odd_priorities() {
    let folder = folder();
    let rules = "Transitions e -> q  g(q) -> q";
    folder.write("finite", &format!("Final States q {rules}"));
    folder.write("odd", &format!("Final States q Priorities q : 3 {rules}"));
    folder.write("even", &format!("Priorities q:0 Final States q {rules}"));
    folder.run("equal finite odd", 0);
    assert_eq!(folder.run("equal finite even", 1).out, "t0 = g(t0)\n");
    folder.write("term", &format!("{}e{}", "g(".repeat(10_000), ")".repeat(10_000)));
    folder.run("validate -s odd term", 0);
    folder
        .write("named", "States Priorities q Final States Priorities Transitions e -> Priorities");
    folder.run("minimize named", 0);
    folder.write(
        "listed",
        "States\nPriorities q:0\nFinal States\nPriorities\nTransitions e -> Priorities",
    );
    assert_eq!(folder.run("sample listed", 0).out, "e\n");
}

#[test]
fn a_witness_with_odd_symbols_reads_back() {
    let folder = folder();
    folder.write("odd", "Final States p Priorities p:0 q:1 Transitions =\";(p,q) -> p  t0 -> q");
    let witness = folder.run("sample odd", 0).out;
    assert_eq!(witness, "t0 = \"=\"\";\"(t0, t1); t1 = t0()\n");
    folder.write("witness", &witness);
    folder.run("validate -s odd witness", 0);
}

#[test]
fn games_may_have_gaps_names_and_any_order() {
    let folder = folder();
    folder.write("g.pg", "\u{feff}parity 9;\r\nstart 4;\r\n9 1 1 4, 9 \"a;b\";\r\n4 2 0 9,4 \"\";");
    assert_eq!(folder.run("solve g.pg", 0).out, "paritysol 9;\n4 0 4;\n9 1 9;\n");
    assert_eq!(folder.run("solve --json g.pg", 0).json()["won_by_even"], 1);
}

#[test]
fn faults_and_limits_are_named() {
    let folder = folder();
    let (tree, timbuk) = ("validate -s finitely.timbuk", "sample");
    for (command, text, status, words) in [
        ("solve", "", 2, "expected a node's number"),
        ("solve", "0 1 2 0;", 2, "0 or 1"),
        ("solve", "0 1 0;", 2, "a successor"),
        ("solve", "0 1 0 1;", 2, "node 1, which is not given"),
        ("solve", "0 1 0 1; 2 1 0 0;", 2, "node 1, which is not given"),
        ("solve", "0 1 0 0; 0 2 0 0;", 2, "given twice"),
        ("solve", "parity 1; 2 1 0 2;", 2, "no node above 1"),
        ("solve", "0 1 0 0 \"a;\n1 1 0 0 \"b\";", 2, "never closed"),
        ("solve", "0 4294967296 0 0;", 3, "4294967295"),
        ("solve --budget 1e-9", "0 1 0 0;", 3, "--budget"),
        (tree, "t = b(t, u)", 1, "`u` has no equation"),
        (tree, "t = b(t, t); t = a(t, t)", 1, "an equation already"),
        (tree, "t = u; u = b(u, u)", 1, "must begin with a symbol"),
        (tree, "t = b(t, u); u = u", 1, "must begin with a symbol"),
        (tree, "t = b(t, b(t))", 1, "arity"),
        (timbuk, "Final States p Priorities p:0 Transitions g(q) -> p", 2, "`q` has no priority"),
        (timbuk, "Final States p Priorities p:0 r:1 Transitions", 2, "no state `r`"),
        (timbuk, "Final States p Priorities p:0 p:1 Transitions", 2, "a priority already"),
        (timbuk, "Final States p\nPriorities p=0\nTransitions", 2, "as in `q:2`"),
        (timbuk, "Final States p Transitions Priorities p:0", 2, "must come before"),
        (timbuk, "Ops e:0 Final States p Priorities p:0 Transitions p -> p", 3, "epsilon"),
    ] {
        folder.write("input", text);
        let talk = folder.run(&format!("{command} input"), status).talk;
        assert!(talk.contains(words), "{text}: {talk}");
    }
    for command in ["minimize", "inspect", "compile", "complement --bottom-up", "sample -n 2"] {
        let talk = folder.run(&format!("{command} finitely.timbuk"), 3).talk;
        assert!(talk.contains("infinite trees"), "{talk}");
    }
    folder.run("complement --budget 1e-6 finitely.timbuk", 3);
}
