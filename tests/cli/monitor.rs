//! `monitor`, and `validate --sequence`.

use serde_json::json;

use super::Folder;

const RULES: &str = "require answered: ltl { G(ask -> F answer) }
    require calm: ltl { G(ask -> X !ask) }  require greets: ltl { hello }";
const HELLO: &str = "{\"hello\": true}\n";
const ASK: &str = "{\"ask\": true}\n";

fn folder() -> Folder {
    let (waits, hurries) = ([HELLO, ASK].concat(), [HELLO, ASK, "\n", ASK, "[\n", ASK].concat());
    Folder::with(&[("a.rules", RULES), ("waits.jsonl", &waits), ("hurries.jsonl", &hurries)])
}

#[test]
fn a_broken_rule_is_named_with_its_message() {
    let folder = folder();
    folder
        .run("monitor a.rules hurries.jsonl")
        .ends(1, "breaks the rule `calm`")
        .ends(1, "in message 3");
    let last = folder.run("monitor --json a.rules hurries.jsonl").objects().pop().unwrap();
    assert_eq!(
        [&last["rule"], &last["index"], &last["line"]],
        [&json!("calm"), &json!(3), &json!(4)]
    );
    let all = folder.run("monitor --json -k a.rules hurries.jsonl").ends(1, "").objects();
    assert_eq!(json!(Vec::from_iter(all.iter().map(|it| &it["index"]))), json!([null, 3, 4, null]));
    assert_eq!(all[3]["rules"], json!({ "answered": "open", "calm": "broken", "greets": "kept" }));
}

#[test]
fn only_a_closed_log_can_leave_a_request_unanswered() {
    let folder = folder();
    let open = folder.run("monitor a.rules waits.jsonl").ends(0, "no finite stream can break");
    assert_eq!(
        open.out,
        "waits.jsonl: 2 messages\n  answered: open\n  calm: open\n  greets: kept\n"
    );
    let closed =
        folder.run("monitor --closed a.rules waits.jsonl").ends(1, "`answered` does not hold");
    assert!(!closed.err.contains("warning"));
}

#[test]
fn a_formula_is_a_rule_and_an_image_holds_it() {
    let folder = folder();
    folder.write("quiet.ltl", "G !ask");
    folder.pipe("monitor quiet.ltl -", ASK).ends(1, "`quiet`");
    folder.run("compile quiet.ltl -o quiet.tgi").ends(0, "");
    folder.write("any.json", "{}");
    folder.run("compile a.rules -s any.json -o a.image").ends(0, "");
    folder.run("monitor a.image hurries.jsonl").ends(1, "`calm`");
    folder.run("monitor quiet.tgi waits.jsonl").ends(1, "in message 2");
    folder.run("validate -s quiet.tgi waits.jsonl").ends(1, "in message 2");
    folder.pipe("validate -s quiet.tgi -", ASK).ends(0, "not checked on a lone document");
    folder.run("validate -s quiet.tgi --complement -q waits.jsonl").ends(1, "");
    folder.write("plain.rules", "forbid it: //a");
    folder.run("monitor plain.rules waits.jsonl").ends(2, "no temporal rule");
}

#[test]
fn the_rules_do_not_go_on_past_a_message_without_a_verdict() {
    let run = folder().pipe("monitor -k --max-depth 1 a.rules -", ["[[]]\n", ASK].concat());
    assert_eq!(run.ends(3, "depth limit").out, "");
}

#[test]
fn the_stream_shows_its_framing() {
    let folder = folder();
    for (flags, stream) in [
        ("--well-formed", "{}\n{}\n{,}"),
        ("--well-formed", "{\n}\n{\n}{,}"),
        ("--well-formed", "\x1E{}\n\x1E{}\n\x1E{,}"),
        ("-s list.dtd", "<list/><list/><other/>"),
        ("-s list.dtd", "<list/>]]>]]>\n#7\n<list/>\n##\n\n#8\n<other/>\n##\n"),
        ("-s list.dtd", "<s:stream xmlns:s='urn:s'><list/><list/><other/>"),
        ("-s list.dtd --framing children", "<log><list/><list/><other/>"),
    ] {
        folder.pipe(&format!("validate --sequence {flags} -"), stream).ends(1, "in message 3");
    }
    folder.pipe("validate --sequence -s list.dtd -", "<log><list/>").ends(1, "--framing children");
    folder.pipe("validate --framing records -s list.dtd -", "<list/>").ends(2, "framing");
    folder.pipe("validate --sequence -", "<list/>").ends(2, "names no schema");
}

#[test]
fn the_children_of_a_root_go_on_after_an_invalid_one() {
    let stream =
        "<stream><list><x/></list>\n<list><item id='a'/></list><x/><list><item id='a'/></list>";
    let run = folder().pipe("validate --sequence --json -k -s list.dtd -", stream).ends(1, "");
    let places = Vec::from_iter(run.objects().iter().map(|it| json!([it["index"], it["line"]])));
    assert_eq!(json!(places), json!([[1, 1], [3, 2]]));
}
