//! The controls of RFC 8610 and RFC 9165.

use crate::{check, check_json, offset};

#[test]
fn size_counts_bytes() {
    check("a = tstr .size 2", r#""ab"|"é""#, r#""a"|"éé"|h'0102'"#);
    check("a = bstr .size (0 / 2..3)", "h''|h'0102'|h'010203'", "h'01'|h'01020304'");
    check("a = bstr .size (uint .le 1)", "h''|h'01'", "h'0102'");
    check("a = uint .size 2", "0|65535", "65536|-1");
    check("a = uint .size 16", "18446744073709551615", "-1");
    assert_eq!(offset("a = [bstr .size 2]", "[h'010203']"), Some(1));
}

#[test]
fn bits_are_numbered_from_the_lowest() {
    check("a = uint .bits &(x: 0, y: 2, z: 63)", "0|5|9223372036854775808", "2|8|-1");
    check("a = bstr .bits (1 / 8..9)", "h''|h'02'|h'020300'", "h'01'|h'0004'|h'000001'");
    check_json("a = uint .bits (0 / 2)", "5|4.0", "2|0.5");
}

#[test]
fn a_regexp_is_anchored() {
    check(r#"a = tstr .regexp "[a-z-[q]]+\\d""#, r#""ab1""#, r#""q1"|"ab1x"|h'6131'"#);
}

#[test]
fn cbor_is_one_item_and_a_sequence_is_an_array() {
    check("a = bstr .cbor [int]", "<<[1]>>", "<<>>|<<[1], [1]>>|<<[null]>>|h'81'|[1]");
    check("a = bstr .cborseq [* (1, 2)]", "<<>>|<<1, 2>>", "<<1>>|<<[1, 2]>>");
    check("a = bstr .cbor a / 0", "<<<<0>>>>", "<<<<1>>>>");
    check("a = bstr .cbor int / bstr .size 2", "<<1>>|h'ffff'", "h'ff'");
    check("a = (bstr .size 1) .cbor any", "<<1>>", "<<[1]>>|h'ff'");
}

#[test]
fn comparisons_go_by_value() {
    check("a = number .gt 0", "1|0.5", "0|-0.5|NaN");
    check("a = int .le 2.5", "2|-9", "3|2.0");
    check("a = (int .ge -1.5) .lt 2", "-1|1", "-2|2");
    check("a = number .eq 1", "1|1.0", "2");
    check("a = any .ne 1", r#"2|"x"|1.5"#, "1|1.0");
    check("a = [* int] .ne [1]", "[]|[1, 1]", "[1]");
    check_json("a = uint .lt 10", "9|9.0", "10|9.5");
}

#[test]
fn an_integer_between_two_floats_equals_neither() {
    let (below, above) = ("9007199254740992.0", "9007199254740994.0");
    check("a = float .ge 9007199254740993", above, below);
    check("a = float .lt 9007199254740993", below, above);
    check("a = number .eq 9007199254740993", "9007199254740993", below);
    check("a = number .le 18446744073709551615", above, "18446744073709551616.0");
}

#[test]
fn intersections_and_features() {
    check("a = {? 1: 1, ? 2: 2} .and {+ any => any}", "{2: 2}", "{}|{3: 3}");
    check("a = (1..5) .within (3..9)", "3|5", "2|6");
    check(r#"a = int .feature "x" / tstr .feature ["y", 1]"#, r#"1|"s""#, "null");
}

#[test]
fn a_default_is_not_sent() {
    check("a = {? 1: uint .default 7}", "{}|{1: 6}", "{1: 7}");
}

#[test]
fn constants_are_computed() {
    check("a = {k<1> => 0}\nk<n> = 10 .plus n", "{11: 0}", "{10: 0}");
    check("a = (1 .plus -0.5) / (0.5 .plus 1)", "0|1.5", "1|0.5");
    check("a = 1 .. (2 .plus 1)", "3", "4");
    check(r#"a = ("a" .cat 'b') / ('a' .cat "b")"#, r#""ab"|h'6162'"#, r#""a""#);
    check("a = \"  x\" .det '\n   y\n \n    z'", "\"x\ny\n\n z\"", "");
}

#[test]
fn abnf_is_a_pattern() {
    let rules = r#"g = "pair" .det '
        pair = 1*2digit "-" digit
        digit = %x30-39
    '"#;
    check(&format!("a = tstr .abnf g\n{rules}"), r#""1-2"|"12-3""#, r#""123-4"|"1-"|h'312d32'"#);
    check(r#"a = bstr .abnfb "(%x80-FF %x00)""#, "h'8000'", "h'7f00'|h'c28000'");
}
