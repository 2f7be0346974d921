//! The commands, run as a user runs them.

use std::{fs, process::Command};

use serde_json::Value;
use tempfile::TempDir;
use treegate::automata::Automaton;

use crate::languages::{automaton, finite, is_equivalent, nth_from_leaf, nth_from_root, spine};

/// A folder with some automata in it.
pub struct Folder(TempDir);

pub struct Ran {
    pub out: String,
    pub talk: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.put("swap", &finite("f(a,b) f(b,a)"));
        folder.put("square", &finite("f(a,a) f(a,b) f(b,a) f(b,b)"));
        folder.put("left", &finite("f(a,a) f(a,b)"));
        folder
    }

    fn put(&self, name: &str, automaton: &Automaton) {
        self.write(name, &automaton.to_string());
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Runs a command that should end with `status`.
    #[track_caller]
    pub fn run(&self, line: &str, status: i32) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_treegate"));
        let output = command.args(line.split(' ')).current_dir(&self.0).output().unwrap();
        let [out, talk] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        assert_eq!(output.status.code(), Some(status), "{line}: {talk}");
        Ran { out, talk }
    }
}

impl Ran {
    fn automaton(&self) -> Automaton {
        self.out.parse::<Automaton>().unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    fn verdicts(&self, automaton: &Automaton) -> Vec<bool> {
        self.out.lines().map(|line| automaton.accepts(&line.parse().unwrap())).collect()
    }
}

#[test]
fn constructions_print_their_languages() {
    let folder = Folder::new();
    for (line, trees) in [
        ("determinize swap", "f(a,b) f(b,a)"),
        ("minimize swap", "f(a,b) f(b,a)"),
        ("union swap left", "f(a,a) f(a,b) f(b,a)"),
        ("intersect swap left", "f(a,b)"),
        ("difference swap left", "f(b,a)"),
        ("difference swap square", ""),
        ("top-down left", "f(a,a) f(a,b)"),
        ("top-down --closure swap", "f(a,a) f(a,b) f(b,a) f(b,b)"),
        ("top-down --union swap", "f(a,b) f(b,a)"),
    ] {
        assert!(is_equivalent(&folder.run(line, 0).automaton(), &finite(trees)), "{line}");
    }
}

#[test]
fn complementing_twice_gives_the_language_back() {
    let folder = Folder::new();
    assert_eq!(folder.run("complement swap -o once", 0).out, "");
    folder.run("complement --bottom-up once -o twice", 0);
    folder.run("equal swap twice", 0);
    folder.run("equal swap once", 1);
}

#[test]
fn top_down_prints_two_members_and_then_their_mix() {
    let folder = Folder::new();
    folder.write("out", "old");
    let ran = folder.run("top-down swap -o out", 1);
    assert_eq!(ran.verdicts(&finite("f(a,b) f(b,a)")), [true, true, false]);
    assert_eq!(folder.read("out"), "old");
    assert_eq!(
        folder.run("top-down --json swap", 1).json()["mix"],
        ran.out.lines().last().unwrap()
    );
    assert_eq!(folder.run("top-down --json square", 0).json()["states"], 2);
}

#[test]
fn a_union_has_one_final_state_for_each_dta() {
    let folder = Folder::new();
    folder.put("spine", &spine(1));
    let ran = folder.run("top-down --union spine", 0);
    assert!(ran.talk.contains("8 DTAs"));
    assert_eq!(ran.automaton().final_states().len(), 8);
    assert_eq!(
        folder.run("top-down --union --json spine", 0).json()["parts"].as_array().unwrap().len(),
        8
    );
    assert_eq!(folder.run("top-down --union --max-dtas 7 spine", 1).verdicts(&spine(1)), [true; 8]);
}

#[test]
fn comparisons_print_a_witness() {
    let folder = Folder::new();
    assert_eq!(folder.run("subset swap square", 0).out, "");
    assert_eq!(folder.run("subset swap left", 1).out, "f(b,a)\n");
    assert_eq!(folder.run("equal --json swap square", 1).json()["accepted_by"], "square");
}

#[test]
fn a_spent_budget_is_status_3_and_can_be_raised() {
    let folder = Folder::new();
    folder.put("up", &nth_from_root(10));
    folder.put("down", &nth_from_leaf(30));
    folder.write("out", "old");
    let talk = folder.run("determinize up --budget 0.0001 -o out", 3).talk;
    assert!(talk.contains("determinization ran out") && talk.contains("--budget"), "{talk}");
    assert_eq!(folder.read("out"), "old");
    assert_eq!(folder.run("determinize up --budget 2", 0).automaton().state_count(), 1024);
    assert!(folder.run("complement down --budget 0.001", 3).talk.contains("--complement"));
    folder.run("determinize up --budget 0", 2);
}

#[test]
fn faulty_input_is_status_2() {
    let folder = Folder::new();
    folder.put("unary", &finite("f(a)"));
    folder.write("bad.timbuk", "Ops a:0\nFinal States q\nTransitions\nb -> q\n");
    assert!(folder.run("union swap unary", 2).talk.contains("`f` has arity 2"));
    assert!(folder.run("minimize bad.timbuk", 2).talk.contains("bad.timbuk:4:1"));
    assert!(folder.run("subset swap missing", 2).talk.contains("missing"));
}

#[test]
fn samples_follow_their_seed() {
    let folder = Folder::new();
    let trees = automaton("q", "a -> q b -> p f(q,q) -> q g(p) -> q");
    folder.put("trees", &trees);
    folder.put("empty", &finite(""));
    let sample = |flags: &str| folder.run(&format!("sample trees -n 5 --size 15 {flags}"), 0);
    assert_eq!(sample("--seed 1").verdicts(&trees), [true; 5]);
    assert_eq!(sample("--invalid").verdicts(&trees), [false; 5]);
    assert_eq!(sample("--seed 1").out, sample("--seed 1").out);
    assert_ne!(sample("--seed 1").out, sample("--seed 2").out);
    assert!(folder.run("sample empty", 1).talk.contains("accepts no tree"));
}

#[test]
fn explain_shows_the_winner_s_strategy() {
    let folder = Folder::new();
    folder.put("named", &automaton("top", "a -> A b -> B f(A,B) -> top f(B,A) -> top"));
    let explain = |term: &str, flags: &str, status| {
        folder.write("term", term);
        folder.run(&format!("explain --schema named term{flags}"), status)
    };
    assert_eq!(
        explain("f(b,a)", "", 0).out,
        "accepted: Automaton has a rule for every node\nf in top\n  1: b in B\n  2: a in A\n"
    );
    assert_eq!(
        explain("f(a,a)", "", 1).out,
        "rejected: against every rule, Pathfinder has a child where it fails
f in top
  | f(A,B) -> top fails at child 2
  | f(B,A) -> top fails at child 1
  1: a in B: no rule
  2: a in B: no rule
"
    );
    assert!(explain("f(a,a)", " --dot", 1).out.starts_with("digraph"));
    assert!(explain("f(a,\n a b)", "", 1).talk.contains("term:2:4"));
    folder.write("term", "\u{feff}f(b,a)\r\n");
    let of_term = folder.run("explain --schema named term", 0).out;
    let wide = Vec::from_iter("\u{feff}f(b,a)".encode_utf16().flat_map(u16::to_le_bytes));
    for (bytes, status, talk) in [
        (&wide[..], 0, ""),
        (b"\x89TGB\x02\x01\x00", 0, ""),
        (b"\x89TGB\x02\x01", 1, "ends before the tree"),
        (b"\x89TGB\x00\x00", 1, "byte 5: there is more input"),
        (b"\x89TGB\x03", 1, "no symbol has this number"),
    ] {
        fs::write(folder.0.path().join("tree"), bytes).unwrap();
        let ran = folder.run("explain --schema named tree", status);
        assert!(ran.talk.contains(talk) && (status != 0 || ran.out == of_term), "{}", ran.talk);
    }
    assert_eq!(folder.run("draw named", 0).out.matches("label=\"f\"").count(), 2);
}

#[test]
fn inspect_shows_the_class_and_the_violations() {
    let folder = Folder::new();
    let text = folder.run("inspect swap", 0).out;
    assert!(text.contains("a union of 2 DTAs") && text.contains("1 group, on f"), "{text}");
    let facts = &folder.run("inspect --json square", 0).json()["minimal_bottom_up"];
    assert_eq!([&facts["confluxes"], &facts["violations"]], [0, 0]);
}
