//! Restrictions of substitution groups and with empty choices.

use crate::{Gate, derived, read};

/// `h` and `g` are abstract, and so is `lone`, which has no substitute.
const GROUP: &str = "<element name='h' abstract='true'/><element name='x'/>
    <element name='g' abstract='true' substitutionGroup='h'/>
    <element name='lone' abstract='true' substitutionGroup='h'/>
    <element name='a' substitutionGroup='g'/><element name='b' substitutionGroup='g'/>
    <element name='c' substitutionGroup='h'/>";

/// A model from words such as `choice* a b? /choice`.
fn model(words: &str) -> String {
    let tag = |word: &str| {
        let occurs = match word.chars().last() {
            Some('*') => "minOccurs='0' maxOccurs='unbounded'",
            Some('?') => "minOccurs='0'",
            _ => "",
        };
        match word.trim_end_matches(['*', '?']) {
            name if name.starts_with('/') => format!("<{name}>"),
            name @ ("all" | "choice" | "sequence") => format!("<{name} {occurs}>"),
            name => format!("<element ref='{name}' {occurs}/>"),
        }
    };
    words.split(' ').map(tag).collect()
}

fn restricts(own: &str, base: &str) -> bool {
    read(&(derived("restriction", &model(base), &model(own)) + GROUP)).is_ok()
}

#[test]
fn true_restrictions_pass() {
    for (own, base) in [
        ("sequence g /sequence", "sequence h /sequence"),
        ("sequence lone? x /sequence", "sequence h? x /sequence"),
        ("all g x /all", "all h x /all"),
        ("sequence a* /sequence", "sequence h* /sequence"),
        ("choice c b a /choice", "sequence h /sequence"),
        ("choice c g x /choice", "choice h x /choice"),
        ("sequence g /sequence", "choice b a /choice"),
        ("sequence h x /sequence", "choice* h x /choice"),
        ("choice a choice /choice /choice", "choice a b /choice"),
        ("choice a sequence choice /choice /sequence /choice", "choice a b /choice"),
        ("sequence x /sequence", "sequence x choice a sequence /sequence /choice /sequence"),
    ] {
        assert!(restricts(own, base), "{own}");
    }
    assert!(!restricts("sequence h /sequence", "sequence g /sequence"));
}

/// Whatever passes as a restriction admits no short content that its base refuses.
#[test]
fn nothing_that_passes_widens_its_base() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut words = |names: &[&str]| {
        let group = ["choice", "sequence"][random.usize(..2)];
        let mut words = String::from(group) + ["", "", "?", "*"][random.usize(..4)];
        for _ in 0..random.usize(1..3) {
            words += &format!(
                " {}{}",
                names[random.usize(..names.len())],
                ["", "", "?", "*"][random.usize(..4)]
            );
        }
        words + " /" + group
    };
    let letters = ["", "<a/>", "<c/>", "<x/>"];
    let mut passed = 0;
    for _ in 0..400 {
        let (own, base) = (words(&["h", "g", "lone", "a", "c", "x"]), words(&["h", "h", "g", "x"]));
        let roots = "<element name='own' type='d'/><element name='base' type='b'/>";
        let Ok(schema) =
            read(&(derived("restriction", &model(&base), &model(&own)) + GROUP + roots))
        else {
            continue;
        };
        passed += 1;
        let gate = Gate::of(&schema);
        for number in 0..64 {
            let content = [0, 2, 4].map(|shift| letters[number >> shift & 3]).concat();
            let admits =
                |root: &str| gate.complaint(&format!("<{root}>{content}</{root}>")).is_none();
            assert!(!admits("own") || admits("base"), "{own} widens {base} by {content}");
        }
    }
    assert!(passed > 20, "{passed}");
}
