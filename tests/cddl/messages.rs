//! What is said of an invalid item.

use treegate::{Format, Validator};

use crate::{Item, image};

/// The report on `item` has `words`, in any chunks.
#[track_caller]
fn says(cddl: &str, item: &str, words: &str) {
    let (compiled, mut memory) = (image(cddl), vec![0; 1 << 14]);
    for size in [1, usize::MAX] {
        let mut validator = Validator::new(compiled.image(), Format::Cbor, &mut memory).unwrap();
        _ = Item::parse(item).cbor(true).chunks(size).try_for_each(|it| validator.feed(it));
        let report = validator.report().unwrap().to_string();
        assert!(report.contains(words), "{item} under {cddl}: {report}");
    }
}

#[test]
fn a_word_automaton_tells_what_could_come_next() {
    let rounds = "a = [* (1, tstr // 2, int, ? float), ? bool]";
    says(rounds, "[1, 2]", "expected a text string");
    says(rounds, "[3]", "expected 1 or 2");
    says(rounds, r#"[2, 1, "x"]"#, "a text string is not allowed here");
    says(rounds, r#"[2, 1, "x"]"#, "expected `false`, `true`, 1, 2 or a float");
    says(rounds, "[true, 1]", "no item is allowed here");
    let options = "a = [? int, tstr, * bstr, ? {x: int}]";
    says(options, r#"["a", 1]"#, "expected a map or a byte string");
    says(options, r#"["a", {}]"#, "the map is too small");
}

#[test]
fn constants_of_every_kind_are_listed() {
    says("a = h'01fe' / h'03'", "h'04'", "expected h'01fe' or h'03'");
    says("a = undefined / #7.32", "null", "expected `undefined` or simple(32)");
    says("a = tdate / uri", "5(1)", "expected 0 or 32");
    says("a = 0.0..1.0", "1", "expected a float");
}

#[test]
fn a_map_that_declares_too_few_members_is_told_the_required_keys() {
    says("a = {1: int, ? 2: int, 3: int}", "{1: 1}", "at least 2 members, among them 1, 3");
}

#[test]
fn the_words_are_those_of_cddl() {
    says("\nroot = [int]", "1", "by the rule `root` on line 2");
    says(r#"a = tstr .default "x""#, r#""x""#, "`.default`");
    says("a = bstr .cbor int", "h''", "the byte string holds too few items");
    says("a = bstr .cbor int", "h'0101'", "the byte string holds too many items");
}
