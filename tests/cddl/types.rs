//! Literals, the prelude, ranges, tags, and the ways to combine rules.

use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};

use crate::{Item, accepts, check, check_json, compile, offset};

#[test]
fn numbers_are_written_in_three_radixes() {
    check("a = 0x1F / 0b101 / -0X10 / 0", "31|5|-16|0", "1|16|31.0");
    check("a = 1.5 / 1e2 / -0x1.8p1 / 25E-2", "1.5|100.0|-3.0|0.25", "100|-3|1.25");
    let ends = "18446744073709551615|-18446744073709551616";
    check(&format!("a = {}", ends.replace('|', " / ")), ends, "-1|18446744073709551614");
}

#[test]
fn strings_have_escapes_and_prefixes() {
    check(r#"a = "\u{6f}\uD83D\uDE00\u00e9\/\t""#, "\"o😀é/\t\"", r#""o""#);
    check(
        r"a = 'it\'s' / '' / 'x
'",
        "h'69742773'|h''|h'780a'",
        r#""it's"|h'78'"#,
    );
    check("a = h'0a ; ten\n FF' / b64'-_8' / b64'AQ=='", "h'0aff'|h'fbff'|h'01'", "h'0a'");
}

#[test]
fn the_prelude_is_there() {
    check("a = int", "0|-1|18446744073709551615", "1.0|2(h'01')|null");
    check("a = [uint, nint]", "[0, -1]", "[-1, -1]|[0, 0]");
    check("a = integer", "1|2(h'01')|3(h'')", "4(h'01')|2(1)");
    check("a = unsigned", "1|2(h'01')", "-1|3(h'01')");
    check("a = bool / nil / undefined", "true|false|null|undefined", "0|simple(0)");
    check("a = decfrac / time", "4([-2, 2(h'01')])|1(1.5)|1(2)", r#"4([1])|5([1, 1])|1("x")"#);
    check("a = uri / tdate / cbor-any", r#"32("x")|0("x")|55799([])"#, r#""x"|32(h'')|33("x")"#);
    check("a = any", "1|[{1: 2}]|9(undefined)", "");
}

#[test]
fn a_float_type_is_a_set_of_values() {
    check("a = float16", "1.5|65504.0|inf", "1|65505.0|0.1");
    check("a = float32", "1.5|65505.0", "0.1|1e100");
    check("a = float64", "1.5|0.1", "1");
}

#[test]
fn ranges_keep_integers_and_floats_apart() {
    check("a = -2..9", "-2|9", "-3|10|1.0");
    check("a = low ... high\nlow = 1\nhigh = 3", "1|2", "0|3");
    check("a = 0.0...1.0", "0.0|0.5", "0|1.0|-0.5|NaN");
    check("a = 5..1", "", "1|3|5");
}

#[test]
fn major_types_take_additional_information() {
    check("a = #0.24 / #1.3", "0|255|-4", "256|-3");
    check("a = #2.2 / #3 / #4.0 / #5.1", r#"h'0102'|"x"|[]|{1: 2}"#, "h'01'|[1]|{}");
    check("a = #7", "true|1.5|simple(99)|undefined", "0|[]");
    check("a = #7.<0..3 / 21> / #7.99", "simple(3)|true|simple(99)", "simple(4)|false|3");
    check("a = #6", "1(1)|999([])", "1");
    check("a = #6.7 / #6(tstr)", r#"7(1)|8("x")"#, "8(1)");
    check("a = #6.<n>(int) / #6.5(int)\nn = 10..20", "10(1)|20(1)|5(1)", r#"9(1)|21(1)|10("x")"#);
}

#[test]
fn a_tag_is_rejected_at_its_number_or_its_content() {
    assert_eq!(offset("a = [#6.1([int]) / #6.2(tstr)]", "[3([1])]"), Some(1));
    assert_eq!(offset("a = [#6.1([int]) / #6.2(tstr)]", "[2([1])]"), Some(2));
}

#[test]
fn rules_recur_through_containers() {
    check("a = [* a] / #6.1(a) / {* a => a} / 0", "0|[[0], 1(1({[0]: []}))]", "[[1]]|{[1]: 0}");
    check("a = [g]\ng = (0, ? [g])", "[0]|[0, [0, [0]]]", "[0, []]");
}

#[test]
fn generics_take_types_and_groups() {
    check("a = pair<1, pair<tstr, 2>>\npair<x, y> = [x, y]", r#"[1, ["s", 2]]"#, "[1, [2, 2]]");
    check("a = list<int>\nlist<t> = nil / [t, list<t>]", "[1, [2, null]]", "[1, [null, null]]");
    check("a = m<g>\nm<int> = {int, 0: 0}\ng = (1: 1)", "{1: 1, 0: 0}", "{0: 0}");
    check("a = {o<1>, o<2>}\no<k> = (? k => k)", "{}|{2: 2}", "{1: 2}");
    check("a = r<3>\nr<n> = 0 .. n\nr<n> /= [n]", "3|[3]", "4|[2]");
}

#[test]
fn sockets_start_empty() {
    check("a = [$t, * $$g]\n$t /= 1\n$t /= 2", "[1]|[2]", "[3]|[1, 1]");
    check("a = $none / [$$none] / {? 1: $none}", "{}", "0|[]|{1: 1}");
    check("a = 1\na /= 2\na = 1", "1|2", "3");
}

#[test]
fn unwrapping_takes_off_one_layer() {
    check("a = [~b, ~time]\nb = [1, [2]]", "[1, [2], 1.5]", "[[1, [2]], 1]|[1, [2], 1(1)]");
    check("a = {~b, 2: 2}\nb = c\nc = {1: 1}", "{1: 1, 2: 2}", "{2: 2}");
    check("a = ~b<1>\nb<t> = #6.1(#6.2(t))", "2(1)", "1|1(2(1))");
}

#[test]
fn an_enumeration_has_the_values_of_a_group() {
    check("a = &g / &(x: 9)\ng = (a: 1, ? b: 2 // h)\nh = (* c: 3..4)", "1|2|4|9", r#"5|"a""#);
    check("a = &(x: 1, $$more)", "1", "2");
}

#[test]
fn json_has_one_kind_of_number() {
    check_json("a = uint", "10|10.0|1e1|100e-1|-0|18446744073709551615", "1.5|-1|1e20|\"1\"");
    check_json("a = float", "1|0.1|-1e30", "null");
    check_json("a = 1..9 / 0.5", "1.0|9|5e-1", "1.5|10");
    check_json("a = unsigned", "1|1e30", "-1|-1e30|0.5");
    check_json("a = #6.3(bytes) / #6.4(bstr)", "-1|-1e30", "1");
    check_json(
        "a = {id: int, ? b: bstr}",
        r#"{"id": 1}"#,
        r#"{"id": 1, "b": ""}|{"id": 1, "id": 1}"#,
    );
    check_json("a = [? int, float]", "[1.5]|[1, 1]", "[1]");
}

#[test]
fn a_schema_that_no_json_can_match_has_no_tests_for_its_numbers() {
    let size = |cddl: &str| crate::image(cddl).image().as_bytes().len();
    let with_json = size("a = [tstr, 1 / 5..99]");
    assert!(size("a = [bstr, 1 / 5..99]") < with_json);
    check_json("a = [? bstr, 1] / {2 => 2} / {&(x: 1, y: \"k\") => 3}", r#"[1]|{"k": 3}"#, "[2]");
}

#[test]
fn several_files_are_one_schema_with_a_choice_of_roots() {
    let files = [("a.cddl", "a = [* $$item]\nb = 1"), ("b.cddl", "$$item //= (b, c)\nc = 2")];
    let files = files.map(|(name, text)| Resource::new(name, text));
    let verdicts = |roots: &[&str]| {
        let mut options = ReadOptions::default();
        options.roots = roots.iter().map(|&root| root.into()).collect();
        let compiled = compile(&Schema::read_all(&files, &mut NoFiles, &options).unwrap());
        ["[1, 2]", "1", "2"].map(|item| accepts(&compiled, &Item::parse(item)))
    };
    assert_eq!(verdicts(&[]), [true, false, false]);
    assert_eq!(verdicts(&["c"]), [false, false, true]);
    assert_eq!(verdicts(&["b", "c"]), [false, true, true]);
}
