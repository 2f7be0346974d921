//! Files of temporal rules, their faults and warnings, and the state of a monitor.

use treegate::{
    CompileOptions, Format, Framing, Monitor, RuleState::*, Stop, Validator, schema::Severity,
};

use super::{compile, follow, read};

const JSON_LINES: (Format, Framing) = (Format::Json, Framing::Lines);
const XML: (Format, Framing) = (Format::Xml, Framing::Concatenated);

#[track_caller]
fn breaks_at(
    number: usize,
    rules: &str,
    files: &[(&str, &str)],
    kind: (Format, Framing),
    stream: &str,
) {
    let states = follow(&compile(rules, files), kind, stream.as_bytes());
    assert_eq!(states.iter().position(|&(state, _)| state == Broken), Some(number - 1));
}

#[test]
fn three_notations_say_the_same() {
    for rule in [
        "ltl { G(a -> X !a) }",
        "s1s { forall x: forall y: a(x) and a(y) and x < y -> exists z: x < z and z < y and not a(z) }",
        r#"hoa { HOA: v1 States: 2 Start: 0 AP: 1 "a" Acceptance: 0 t
            --BODY-- State: 0 [!0] 0 [0] 1 State: 1 [!0] 0 --END-- }"#,
    ] {
        let stream = "{\"a\":true}\n{\"a\":1}\n{\"a\":true}\n[]\n{\"a\":true}\n{\"a\":true}\n";
        breaks_at(6, &format!("require it: {rule}"), &[], JSON_LINES, stream);
    }
}

#[test]
fn a_proposition_is_any_schema_or_a_part_of_one() {
    let rules = "proposition big: schema 'a.json#/$defs/big' proposition list: schema 'b.cddl#list'
        require it: ltl { !big W list }";
    let files = [
        ("main.json", r#"{"type": ["number", "array"]}"#),
        ("a.json", r#"{"$defs": {"big": {"type": "number", "minimum": 10}}}"#),
        ("b.cddl", "other = any\nlist = [+ uint]"),
    ];
    breaks_at(3, rules, &files, JSON_LINES, "9\n[]\n10\n");
    assert_eq!(follow(&compile(rules, &files), JSON_LINES, b"[1]\n10\n")[1], (Kept, true));
}

#[test]
fn paths_see_a_dtd_and_its_defaults() {
    let dtd = "<!ELEMENT p:m EMPTY> <!ATTLIST p:m xmlns:p CDATA #FIXED 'urn:p' op (read | write) 'write'>";
    let rules = "forbid other: //other  proposition write: /p:m[@op = 'write']  require it: ltl { G !write }";
    breaks_at(2, rules, &[("main.dtd", dtd)], XML, "<p:m op=' read '/><p:m/>");
}

#[test]
fn no_memory_is_so_tight_that_a_proposition_is_lost() {
    let propositions = String::from_iter((0..12).map(|it| format!("proposition p{it}: /m{it}\n")));
    let all = Vec::from_iter((0..12).map(|it| format!("p{it}"))).join(" | ");
    let compiled = compile(&format!("{propositions} require it: ltl {{ G({all}) }}"), &[]);
    let mut steps = 0;
    for len in (2700..3000).step_by(3) {
        let (mut memory, mut states) = ([0; 3000], [0; 2]);
        let mut validator = Validator::new(compiled.image(), Format::Xml, &mut memory).unwrap();
        let mut monitor = Monitor::new(compiled.image(), &mut states).unwrap();
        for document in [format!("<m0 a='{}'/>", "x".repeat(len)), "<m11/>".into()] {
            validator.reset();
            if validator.feed(document.as_bytes()).and_then(|()| validator.finish()).is_ok() {
                assert_eq!(monitor.step(&validator), Ok(()), "after {len} bytes");
                steps += 1;
            }
        }
    }
    assert!(steps > 0);
}

#[test]
fn faults_are_named() {
    let files = [("b.json", "{}"), ("a.rules", "require it: /a"), ("bad.json", r#"{"type": 1}"#)];
    let rule = "require it: ltl { G p }";
    for (rules, severity, words) in [
        ("proposition p: /a proposition p: /b", Severity::Faulty, "`p` already"),
        ("proposition q: /a", Severity::Faulty, "`p` is not declared"),
        ("proposition q: /a proposition p: schema 'b.json'", Severity::Faulty, "messages are XML"),
        ("proposition p: schema 'none.json'", Severity::Unreadable, "no such file"),
        ("proposition p: schema 'bad.json'", Severity::Faulty, "type"),
        ("proposition p: schema 'a.rules'", Severity::Faulty, "file of rules"),
        ("proposition p: ltl { a }", Severity::Faulty, "expected a path"),
        ("require it: ltl { a }", Severity::Faulty, "`it` already"),
        ("alphabet a:0", Severity::Limit, "ranked trees"),
    ] {
        let fault = read(&format!("{rules}\n{rule}"), &files).unwrap_err();
        assert!(fault.severity == severity && fault.message.contains(words), "{rules}: {fault}");
        assert_eq!(fault.places.last().unwrap().location, "a.rules");
    }
}

#[test]
fn what_an_image_cannot_check_is_refused() {
    let mut options = CompileOptions::default();
    let files = [("a.dtd", "<!ELEMENT a EMPTY> <!ATTLIST a id ID #IMPLIED>")];
    let files = [("main.dtd", files[0].1), files[0]];
    let with_ids = read("proposition a: schema 'a.dtd' require it: ltl { G a }", &files).unwrap();
    assert!(treegate::compile(&with_ids, &options).is_err());
    options.identity = false;
    assert!(treegate::compile(&with_ids, &options).is_ok());
    assert!(treegate::compile_difference(&with_ids, &with_ids, &options).is_err());
    options.complement = true;
    assert!(treegate::compile(&with_ids, &options).is_err());
}

#[test]
fn a_rule_that_cannot_work_draws_a_warning() {
    let warnings = |rules: &str| {
        let schema = read(rules, &[("b.json", "{}")]).unwrap();
        String::from_iter(schema.warnings().iter().map(|warning| &*warning.message))
    };
    assert_eq!(warnings("require it: ltl { G(a -> X b) }"), "");
    assert!(
        warnings("require it: ltl { F a }").starts_with("no finite stream can break the rule `it`")
    );
    assert!(
        warnings("require it: ltl { G F a }").starts_with("no finite stream can break or keep")
    );
    assert!(warnings("require it: ltl { G a & F !a }").starts_with("no stream can keep"));
    let misspelt = "proposition start: schema 'b.json' require it: ltl { G !strat }";
    assert_eq!(warnings(misspelt), "no rule uses the proposition `start`");
    let many = String::from_iter((0..102).map(|n| format!("require r{n}: ltl {{ F a }}\n")));
    assert!(warnings(&many).ends_with("further warnings are left out"));
}

#[test]
fn a_saved_state_belongs_to_its_image() {
    let [ours, other] =
        ["a", "b"].map(|it| compile(&format!("require it: ltl {{ G({it} -> X !{it}) }}"), &[]));
    assert!(ours.image().features().any(|feature| feature.name() == "monitors"));
    let (mut memory, mut states, mut buffer) = ([0; 512], [0; 2], [0; 8]);
    let mut validator = Validator::new(ours.image(), Format::Json, &mut memory).unwrap();
    let mut monitor = Monitor::new(ours.image(), &mut states).unwrap();
    validator.feed(br#"{"a": true}"#).unwrap();
    assert_eq!(monitor.step(&validator), Err(Stop::OutOfOrder));
    validator.finish().unwrap();
    monitor.step(&validator).unwrap();
    let saved = monitor.save(&mut buffer).unwrap();
    assert_eq!(saved.len(), 6);

    let mut stranger = Monitor::new(other.image(), &mut states).unwrap();
    assert!(stranger.restore(saved).is_err());
    assert_eq!(stranger.step(&validator), Err(Stop::OutOfOrder));

    let mut rebooted = Monitor::new(ours.image(), &mut states).unwrap();
    for bit in 0..8 * saved.len() {
        let mut damaged = saved.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(
            rebooted.restore(&damaged).is_err() && rebooted.restore(&saved[..bit / 8]).is_err()
        );
    }
    rebooted.restore(saved).unwrap();
    assert!(rebooted.step(&validator).is_err());
}

#[test]
fn the_schemas_of_propositions_share_one_budget() {
    let json = format!(r#"{{"examples": [{}0]}}"#, "0,".repeat(20_000));
    let read = |count: usize| {
        let rules: String =
            (0..count).map(|n| format!("proposition p{n}: schema 'a.json' ")).collect();
        read(&(rules + "require it: ltl { G p0 }"), &[("a.json", &json)])
    };
    assert!(read(2).is_ok());
    assert!(read(1000).unwrap_err().message.contains("budget"));
}
