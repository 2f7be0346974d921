//! The commands on properties of infinite words. The constructions have their own tests.

use serde_json::json;

use crate::Folder;

fn folder() -> Folder {
    Folder::with(&[("often.ltl", "GFa"), ("finally.ltl", "# settles\nF G a")])
}

fn hoa(header: &str, body: &str) -> String {
    format!("HOA: v1\nStart: 0 AP: 2 \"a\" \"b\" {header}\n--BODY--\n{body}\n--END--\n")
}

#[test]
fn constructions_chain_through_standard_input() {
    let folder = folder();
    folder.write("never.ltl", "FG!a");
    folder.write("unsettled.ltl", "GFa & GF!a");
    for (command, same) in [
        ("buchi finally.ltl", "finally.ltl"),
        ("buchi --generalized unsettled.ltl", "unsettled.ltl"),
        ("buchi --deterministic often.ltl", "often.ltl"),
        ("buchi --s1s finally.ltl", "finally.ltl"),
        ("determinize finally.ltl", "finally.ltl"),
        ("complement often.ltl", "never.ltl"),
        ("complement --ramsey often.ltl", "never.ltl"),
        ("union often.ltl finally.ltl", "often.ltl"),
        ("intersect often.ltl finally.ltl", "finally.ltl"),
        ("difference often.ltl finally.ltl", "unsettled.ltl"),
    ] {
        let result = folder.run(command).ends(0, "").out;
        folder.pipe(&format!("equal - {same}"), result).ends(0, "yes");
    }
    let buchi = folder.run("buchi often.ltl").ends(0, "2 states, 4 edges").out;
    let parity = folder.pipe("determinize --json -", buchi).objects().remove(0);
    assert!(parity["automaton"].as_str().unwrap().contains("acc-name: parity max even 3\n"));
}

#[test]
fn questions_are_answered_with_lassos_and_classes() {
    let folder = folder();
    folder.run("subset finally.ltl often.ltl").ends(0, "yes");
    let differ = folder.run("equal finally.ltl often.ltl").ends(1, "`often.ltl` accepts this");
    assert_eq!(differ.out, "cycle{a; !a}\n");
    folder.write("once.ltl", r#"a & !"Go \"on\"" & XG!a"#);
    assert_eq!(
        folder.run("sample once.ltl").out,
        r#"a & !"Go \"on\""; cycle{!a}"#.to_owned() + "\n"
    );
    assert!(folder.run("sample --invalid often.ltl").out.ends_with("cycle{!a}\n"));
    folder.write("empty.ltl", "Ga & F!a");
    folder.run("sample empty.ltl").ends(1, "no such word");
    folder.run("buchi --deterministic finally.ltl").ends(1, "no deterministic");
    let classes = |line| folder.run(line).objects()[0]["classes"].clone();
    assert_eq!(classes("inspect --json often.ltl"), json!(["recurrence"]));
    assert_eq!(classes("inspect --json --complement often.ltl"), json!(["persistence"]));
    assert!(folder.run("draw once.ltl").out.contains(r#"[label="a &amp; !\"Go \\\"on\\\"\""]"#));
    folder.run("union often.ltl lists.timbuk").ends(2, "not a property");
    folder.run("minimize often.ltl").ends(2, "a schema is needed");
}

#[test]
fn each_spelling_means_what_it_should() {
    let (folder, all) = (folder(), "Acceptance: 0 t");
    for (text, ltl) in [
        ("[]<>a && ~b \\/ FALSE".into(), "GFa & !b"),
        (
            "a xor b | c & d U e R f -> g <-> h".into(),
            "((a ^ b) | (c & (d U (e V f)))) -> (g <=> h)",
        ),
        ("F[1:2]a & G[2..]b & X[2!]c /* or /* so */ */".into(), "X(a | Xa) & XXGb & XXc"),
        ("F1=0 Ub".into(), "!\"F1\" U b"),
        ("forall x: x > 1 -> \"a\"(x + 1) and 0 in B".into(), "XXXGa & B"),
        (hoa(all, "State: 0 \"implicit\" 1 0 1 1 State: 1"), "G(a & !b)"),
        (hoa(&format!("Alias: @x 0 Alias: @y-1 !@x | 1 {all}"), "State: [@y-1] 0 0"), "G(a -> b)"),
        (hoa("tool: \"--BODY--\" 2 t Acceptance: 1 Fin(!0)", "State: 0 [0] 0 {0} [t] 0"), "FGa"),
        (
            hoa(
                "Acceptance: 1 Fin(0)",
                "State: 0 [t] 0&1 State: 1 {0} [!0] 1 [0] 2 State: 2 [t] 2",
            ),
            "GFa",
        ),
        (format!("HOA: v1 States: --ABORT-- {}", hoa(all, "State: 0 [1] 0")), "Gb"),
        (hoa("note: 1Acceptance: 0 t name: \"--ABORT--\"", "State: 0 [1] 0"), "Gb"),
        (format!("HOA: v1 {all} --BODY-- --END--"), "0"),
    ] {
        folder.write("same.ltl", ltl);
        folder.pipe("equal - same.ltl", &text).ends(0, "yes");
    }
}

#[test]
fn labels_stay_symbolic() {
    let folder = folder();
    let names = Vec::from_iter((0..40).map(|index| format!("p{index}")));
    folder.write("odd.ltl", format!("G({} -> F p0)", names.join(" xor ")));
    let complement = folder.run("complement odd.ltl").ends(0, "2 states").out;
    assert!(complement.len() < 20_000);
    folder.write("again.hoa", folder.pipe("complement -", complement).out);
    folder.run("equal again.hoa odd.ltl").ends(0, "yes");
}

#[test]
fn faults_and_limits_have_their_places() {
    let (folder, buchi) = (folder(), "Acceptance: 1 Inf(0)");
    for (text, status, words) in [
        ("G(a ->".into(), 2, "<stdin>:1:7"),
        ("a b".into(), 2, "an operator"),
        ("F[3:2]a".into(), 2, "ends before"),
        ("\"\u{1b}\"".into(), 2, "control character"),
        ("{a;b}[]-> c".into(), 3, "PSL"),
        ("X[1001]a".into(), 3, "limit of 1000"),
        ("(".repeat(65), 3, "limit of 64"),
        ("exists x: y < x".into(), 2, "`y` is not a position"),
        ("exists x: 0 in x".into(), 2, "a set is needed"),
        (hoa(buchi, "State: 0 [2] 0"), 2, "no proposition 2"),
        (hoa(buchi, "State: 0 [0] 0 {1}"), 2, "set below 1"),
        (hoa(buchi, "State: 0 0 0 0"), 2, "each letter"),
        (hoa(buchi, "State: 0 [0] 0 0"), 2, "or neither"),
        (hoa(buchi, "State: 0 State: 0"), 2, "twice"),
        (hoa(buchi, "--ABORT--"), 2, "gave it up"),
        (hoa("--ABORT--", ""), 2, "gave it up"),
        (hoa(buchi, "State: 0 [01] 0"), 2, "needless 0"),
        (hoa(buchi, "State: 4000000000"), 3, "--budget"),
        (hoa(buchi, "").repeat(2), 3, "several automata"),
        (hoa("States: 1 Acceptance: 0 t", "State: 1"), 2, "state below 1"),
        (hoa("", ""), 2, "`Acceptance:`"),
        (hoa("Secret: 1", ""), 3, "`Secret:`"),
    ] {
        folder.pipe("buchi -", text).ends(status, words);
    }
    folder.write("far.ltl", "F(a & X[30]b)");
    folder.run("determinize --budget 0.001 far.ltl").ends(3, "--budget");
}
