//! Maps, whose members are shared out among the entries in any order.

use crate::{check, image, offset};

#[test]
fn members_come_in_any_order() {
    let valid = r#"{"x": 1, 1: 2}|{h'00': 3, 1: 2, "x": 1}"#;
    check("a = {x: 1, 1: 2, ? h'00': 3}", valid, r#"{"x": 1}|{"x": 1, 1: 2, 2: 2}|{"x": 2, 1: 1}"#);
    check("a = {}", "{}", "{1: 1}|[]");
}

#[test]
fn a_key_has_any_type() {
    check("a = {* [int] => 1, ? true => 2, ? 1.5 => 3}", "{[0]: 1, true: 2, 1.5: 3}", "{[0]: 2}");
    check(r#"a = {+ tstr .regexp "x.*" => 1}"#, r#"{"x": 1, "xy": 1}"#, r#"{}|{"y": 1}"#);
}

#[test]
fn without_a_cut_a_member_goes_on_to_later_entries() {
    check("a = {? 1 => int, * int => any}", "{1: null}", "{null: 1}");
    check("a = {? 1 ^ => int, * int => any}", "{1: 1, 2: null}", "{1: null}");
    check("a = {? 1: int, * int => any}", "{1: 1}", "{1: null}");
    check("a = {* uint ^ => 1, * int => 2}", "{0: 1, -1: 2}", "{0: 2}");
    let patterned = r#"a = {? "xa" => 1, ? "b" => 1, * tstr .regexp "x." => 2}"#;
    check(patterned, r#"{"xa": 2}|{"b": 1}"#, r#"{"b": 2}"#);
}

#[test]
fn a_cut_does_not_reach_the_other_alternatives_of_its_choice() {
    let cddl = "a = {(0: 1, 1: int // 0: 2), * int => any}";
    check(cddl, "{0: 1, 1: 1}|{0: 2, 1: null}", "{0: 1, 1: null}|{0: 3}");
}

#[test]
fn a_leading_cut_holds_though_its_group_is_passed_over() {
    check(
        "a = {* $$x, * int => any}\n$$x //= (1: 1)\n$$x //= (2: 2)",
        "{1: 1, 2: 2, 3: 0}",
        "{2: 0}",
    );
    check("a = {? (1: 1, 2: 2), * int => any}", "{2: 0}|{1: 1, 2: 2}", "{1: 0}|{1: 1}");
}

#[test]
fn any_alternative_may_take_the_members() {
    check("a = {1: 1 // 1: 1, 2: 2}", "{1: 1}|{1: 1, 2: 2}", "{2: 2}");
    check("a = {? (1: 1 // 2: 2), ? (3: 3, 4: 4)}", "{}|{2: 2, 4: 4, 3: 3}", "{1: 1, 2: 2}|{3: 3}");
}

#[test]
fn entries_that_compete_share_the_members() {
    check(
        "a = {int => int, int => 6}",
        "{3: 5, 4: 6}|{4: 6, 3: 5}|{3: 6, 4: 6}",
        "{3: 5, 4: 5}|{3: 6}",
    );
    check("a = {1 => int, + int => any}", "{1: 1, 2: 2}", "{1: 1}|{2: 2, 3: 3}");
    check(
        "a = {2*3 uint => 0, ? nint => 0}",
        "{0: 0, 1: 0, -1: 0}",
        "{0: 0, -1: 0}|{0: 0, 1: 0, 2: 0, 3: 0}",
    );
}

#[test]
fn groups_are_repeated() {
    check("a = {+ (1: 1 // 2: 2 // 3: 3, 4: 4)}", "{2: 2}|{1: 1, 3: 3, 4: 4}", "{}|{1: 1, 3: 3}");
    check("a = {2*2 (1: 1 // 2: 2 // 3: 3)}", "{1: 1, 3: 3}", "{1: 1}|{1: 1, 2: 2, 3: 3}");
    check(
        "a = {*2 (uint => 0, nint => 0)}",
        "{}|{0: 0, 1: 0, -1: 0, -2: 0}",
        "{0: 0, 1: 0, -1: 0}",
    );
}

#[test]
fn a_named_key_may_not_come_twice() {
    check("a = {? 1 => int, * any => any}", "{1: 1, 2: 2, 2: 2}", "{1: 1, 1: 1}");
    check("a = {* &(x: 1, y: 2) => int, * any => int}", "{1: 1, 2: 2}", "{2: 1, 2: 1}");
    check("a = {* (1 => 1 // 2 => 2)}", "{1: 1}", "{1: 1, 1: 1}");
    check("a = {? true => int, * any => any}", "{true: 1, false: 1}", "{true: 1, true: 1}");
    check("a = {* (nil / 1.5) => int}", "{null: 1, 1.5: 1}", "{null: 1, null: 1}|{1.5: 1, 1.5: 2}");
    check("a = {* bool => int}", "{true: 1, false: 1}", "{false: 1, false: 1}");
    check(
        "a = {* ([1, nil] / {2: 3}) => int}",
        "{[1, null]: 1, {2: 3}: 1}",
        "{[1, null]: 1, [1, null]: 2}|{{2: 3}: 1, {2: 3}: 1}",
    );
    check("a = {? #6.1([]) => int, * any => any}", "{1([]): 1, 2([]): 1}", "{1([]): 1, 1([]): 1}");
    check("a = {* [int] => int, * k => int}\nk = [? k]", "{[1]: 1, [2]: 1, []: 1, [[]]: 1}", "");
    check("a = {* float => int}", "{1.5: 1, 1.5: 2}", "");
}

#[test]
fn a_fault_is_seen_where_it_is() {
    let cddl = "a = {1 => int, ? 2 => [int], ? (3 => int // 4 => int)}";
    assert_eq!(offset(cddl, "{1: 0, 2: [0], 3: 0, 4: 0}"), Some(0));
    assert_eq!(offset(cddl, "{5: 0, 1: 0}"), Some(1));
    assert_eq!(offset(cddl, "{1: null, 2: [0]}"), Some(2));
    assert_eq!(offset(cddl, "{2: [null], 1: 0}"), Some(3));
    assert_eq!(offset(cddl, "{3: 0, 4: 0, 1: 0}"), Some(3));
}

#[test]
fn independent_choices_do_not_multiply() {
    let size = |count: usize| {
        let choice = |n| format!("(a{n}: int // b{n}: tstr), ? (c{n}: int, d{n}: int),");
        let choices: String = (0..count).map(choice).collect();
        image(&format!("a = {{{choices} * tstr => any}}")).image().as_bytes().len()
    };
    assert!(size(40) < 5 * size(10));
}

#[test]
fn the_plugs_of_a_socket_do_not_multiply() {
    let plugs: String = (0..30).map(|n| format!("$$x //= ({n}: 0, -1{n}: 0)\n")).collect();
    for occurrence in ["*", "+"] {
        let cddl = format!("a = {{{occurrence} $$x, * int => any}}\n{plugs}");
        check(&cddl, "{29: 0, -13: 0, 3: 0, -129: 0, 99: 1}", "{3: 0, -13: 0, 4: 0}");
    }
}
