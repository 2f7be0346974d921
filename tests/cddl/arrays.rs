//! Arrays, which match as parsing expressions (RFC 8610, appendix A).

use crate::{check, image, offset};

#[test]
fn occurrences_count() {
    check("a = [1, 2*2 2, 1*3 3]", "[1, 2, 2, 3]|[1, 2, 2, 3, 3, 3]", "[1, 2, 2]|[1, 2, 3, 3]");
    check("a = [? 1, + 2, *1 3]", "[2]|[1, 2, 2, 3]", "[1]|[1, 1, 2]|[2, 3, 3]");
    check("a = [2* (1, 2)]", "[1, 2, 1, 2]|[1, 2, 1, 2, 1, 2]", "[1, 2]|[1, 2, 1, 2, 1]");
    check("a = [*3]", "[]|[3, 3, 3, 3]", "[1]");
    check("a = [1 * 2]", "[1]|[1, 2, 2]", "[2]");
}

#[test]
fn keys_are_labels() {
    check("a = [x: 1, tstr => 2 3: 3,]", "[1, 2, 3]", r#"["x", 2, 3]"#);
}

#[test]
fn a_repetition_gives_nothing_back() {
    check("a = [* int, int]", "", "[]|[1]|[1, 2]");
    check("a = [? 1, uint]", "[2]|[1, 1]", "[1]|[2, 2]");
    check("a = [* uint, int]", "[1, -1]|[-1]", "[1, 1]");
}

#[test]
fn the_first_alternative_that_matches_is_kept() {
    check("a = [1 // 1, 2]", "[1]", "[1, 2]");
    check("a = [1, 2 // 1]", "[1]|[1, 2]", "[2]");
    check("a = [? 1 // 2]", "[]|[1]", "[2]");
    check("a = [(1, 2 // 1), 2]", "[1, 2, 2]", "[1, 2]");
}

#[test]
fn a_round_that_fails_is_taken_back_whole() {
    check("a = [* (1, 2), 1, 3]", "[1, 3]|[1, 2, 1, 3]", "[1, 2, 3]");
    check("a = [(* 1, 2 // * 1, 3), 4]", "[1, 1, 3, 4]|[1, 2, 4]", "[1, 1, 4]");
}

#[test]
fn a_round_that_takes_nothing_ends_the_repetition() {
    check("a = [* (? 1, ? 2), 3]", "[3]|[2, 1, 1, 3]", "[1]");
    check("a = [* (? 1 // 2)]", "[1, 1]", "[2]");
}

#[test]
fn long_counts_take_no_room() {
    check("a = [5*6 int, tstr]", r#"[1, 1, 1, 1, 1, ""]"#, r#"[1, 1, 1, 1, ""]"#);
    check("a = [*5 int, * tstr]", r#"[1, 1, 1, 1, 1, ""]"#, r#"[1, 1, 1, 1, 1, 1]|["", 1]"#);
    for cddl in
        ["a = [nil, 9*1000000 int]", "a = [*1000000 int, tstr]", "a = [99999*99999 int, nil]"]
    {
        assert!(image(cddl).image().as_bytes().len() < 2000, "{cddl}");
    }
}

#[test]
fn a_wrong_length_is_rejected_at_the_head() {
    assert_eq!(offset("a = [int, int]", "[1, 2, 3]"), Some(0));
    assert_eq!(offset("a = [? tstr, 2* (int, int)]", "[1, 2, 3]"), Some(0));
    assert_eq!(offset("a = [* (1, tstr // 2, int)]", "[2, 0, 1, 0, 2, 0]"), Some(4));
}
