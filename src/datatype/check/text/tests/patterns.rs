//! The regular expressions of ECMA-262, against a backtracking matcher.

use alloc::{boxed::Box, format, string::String, vec::Vec};

use fastrand::Rng;

use super::{TextChecks, atoms, expect, pattern, verdict};
use crate::{
    automata::Meter,
    datatype::{DatatypeError, regex::Effort},
    image::Needs,
    item::Kind,
    message::Message,
    value::check,
};

const SURROGATE: u32 = 0xD800;
/// The characters of the texts, with their bytes.
const LETTERS: [(u32, &[u8]); 6] = [
    (0x61, b"a"),
    (0x62, b"b"),
    (0x2D, b"-"),
    (0xA, b"\n"),
    (0x1F600, "😀".as_bytes()),
    (SURROGATE, b"\xED\xA0\x80"),
];
/// Atoms, and which of those characters each matches.
const ATOMS: [(&str, &[u32]); 10] = [
    ("a", &[0x61]),
    ("b", &[0x62]),
    (r"\-", &[0x2D]),
    (r"\w", &[0x61, 0x62]),
    (".", &[0x61, 0x62, 0x2D, 0x1F600, SURROGATE]),
    ("[^]", &[0x61, 0x62, 0x2D, 0xA, 0x1F600, SURROGATE]),
    (r"[^a\ud800-\udfff]", &[0x62, 0x2D, 0xA, 0x1F600]),
    (r"[\ud83d\ude00\s]", &[0xA, 0x1F600]),
    (r"[\0-\uffff]", &[0x61, 0x62, 0x2D, 0xA, SURROGATE]),
    ("[]", &[]),
];

enum Tree {
    Atom(usize),
    Assertion(&'static str),
    Look(&'static str, Box<Tree>),
    Sequence(Vec<Tree>),
    Choice(Vec<Tree>),
    Repeat(Box<Tree>, usize, Option<usize>),
}

impl Tree {
    fn random(random: &mut Rng, depth: u32, looks: bool) -> Self {
        let inner = |random: &mut Rng| Self::random(random, depth - 1, looks);
        let parts = |random: &mut Rng| (0..random.usize(2..4)).map(|_| inner(random)).collect();
        match random.u8(..if depth == 0 { 4 } else { 14 }) {
            3 if looks => Self::Assertion(random.choice(["^", "$", r"\b", r"\B"]).unwrap()),
            ..4 => Self::Atom(random.usize(..ATOMS.len()).min(random.usize(..ATOMS.len()))),
            4..7 if looks => {
                Self::Look(random.choice(["=", "!", "<=", "<!"]).unwrap(), inner(random).into())
            }
            4..10 => Self::Sequence(parts(random)),
            10 => Self::Choice(parts(random)),
            _ => {
                let min = random.usize(..3);
                let max = random.choice([None, Some(min + 1), Some(min + 2), Some(9)]).unwrap();
                Self::Repeat(inner(random).into(), min, max)
            }
        }
    }

    fn source(&self) -> String {
        let each = |parts: &[Self]| Vec::from_iter(parts.iter().map(Self::source));
        match self {
            Self::Atom(atom) => ATOMS[*atom].0.into(),
            Self::Assertion(spelling) => (*spelling).into(),
            Self::Look(kind, body) => format!("(?{kind}{})", body.source()),
            Self::Sequence(parts) => each(parts).concat(),
            Self::Choice(parts) => format!("({})", each(parts).join("|")),
            Self::Repeat(body, min, None) => format!("(?:{}){{{min},}}?", body.source()),
            Self::Repeat(body, min, Some(max)) => format!("(?:{}){{{min},{max}}}", body.source()),
        }
    }

    /// Whether a match from `at` ends somewhere that `then` accepts.
    fn matches(&self, text: &[u32], at: usize, then: &dyn Fn(usize) -> bool) -> bool {
        let is_word = |at: usize| matches!(text.get(at), Some(0x61 | 0x62));
        match self {
            Self::Atom(atom) => {
                text.get(at).is_some_and(|c| ATOMS[*atom].1.contains(c)) && then(at + 1)
            }
            Self::Assertion("^") => at == 0 && then(at),
            Self::Assertion("$") => at == text.len() && then(at),
            Self::Assertion(kind) => {
                (is_word(at.wrapping_sub(1)) != is_word(at)) == (*kind == r"\b") && then(at)
            }
            Self::Look(kind, body) => {
                let is_found = match kind.starts_with('<') {
                    true => (0..=at).any(|from| body.matches(text, from, &|end| end == at)),
                    false => body.matches(text, at, &|_| true),
                };
                is_found == kind.ends_with('=') && then(at)
            }
            Self::Sequence(parts) => Self::all_match(parts, text, at, then),
            Self::Choice(parts) => parts.iter().any(|part| part.matches(text, at, then)),
            Self::Repeat(body, min, max) => body.repeats(*min, max.unwrap_or(99), text, at, then),
        }
    }

    fn all_match(parts: &[Self], text: &[u32], at: usize, then: &dyn Fn(usize) -> bool) -> bool {
        let [first, rest @ ..] = parts else { return then(at) };
        first.matches(text, at, &|at| Self::all_match(rest, text, at, then))
    }

    fn repeats(
        &self,
        min: usize,
        max: usize,
        text: &[u32],
        at: usize,
        then: &dyn Fn(usize) -> bool,
    ) -> bool {
        let again = |end| {
            (min > 0 || end > at) && self.repeats(min.saturating_sub(1), max - 1, text, end, then)
        };
        min == 0 && then(at) || max > 0 && self.matches(text, at, &again)
    }
}

fn agree(seeds: core::ops::Range<u64>, effort: Effort, looks: bool) {
    for seed in seeds {
        let random = &mut Rng::with_seed(seed);
        let mut parts = Vec::from_iter(
            (0..random.usize(1..4)).map(|_| Tree::random(random, 2 + (seed % 2) as u32, looks)),
        );
        parts.splice(..0, random.bool().then_some(Tree::Assertion("^")));
        parts.extend(random.bool().then_some(Tree::Assertion("$")));
        let (tree, mut compiler) = (Tree::Sequence(parts), TextChecks { effort });
        let source = tree.source();
        let checks = compiler.ecma(&source, &mut Meter::unlimited()).unwrap();
        for _ in 0..40 {
            let (len, variety) = (random.usize(..7), random.usize(1..=LETTERS.len()));
            let (text, bytes): (Vec<_>, Vec<_>) =
                (0..len).map(|_| LETTERS[random.usize(..variety)]).unzip();
            let expected = (0..=len).any(|at| tree.matches(&text, at, &|_| true));
            assert_eq!(
                verdict(&checks, Kind::Text, &bytes.concat()),
                Ok(expected),
                "{source} on {text:x?}"
            );
        }
    }
}

#[test]
fn tables_agree_with_backtracking() {
    agree(0..600, Effort::default(), true);
}

#[test]
fn state_sets_agree_with_backtracking() {
    agree(0..200, Effort::NO_TABLES, false);
}

#[test]
fn escapes_mean_what_the_standard_says() {
    expect(
        &pattern(r"^\d\w\s$"),
        &["1_\u{FEFF}", "9z\u{2029}"],
        &["٣a ", "1é ", "1a\u{85}", "1a \n"],
    );
    expect(&pattern(r"^\cj\x41\u0042\u{1F600}\0[\b]\t$"), &["\nAB😀\0\x08\t"], &["\nAB"]);
    expect(&pattern(r"^\p{Lu}\P{L}\p{Script=Greek}[\p{Emoji}]$"), &["É-π😀"], &["é-π😀", "É-p😀"]);
    expect(&pattern("^.$"), &["😀", "\u{85}"], &["\r", "\u{2028}", "ab"]);
    for (source, has_surrogates) in
        [(r"\p{Cs}", true), (r"\P{L}", true), (r"\p{C}", true), (r"\p{Cn}", false)]
    {
        assert_eq!(verdict(&pattern(source), Kind::Text, b"\xED\xB0\x80"), Ok(has_surrogates));
    }
}

#[test]
fn the_clear_spellings_of_annex_b_are_taken() {
    expect(&pattern(r"^\_\@{a}]x{,2}\012$"), &["_@{a}]x{,2}\n"], &["_@{a}]xx\n"]);
    expect(&pattern(r"^[\w-.][+--][a-c-e]$"), &["-,-", ".+e"], &["/+a", "a+d"]);
}

fn error(source: &str) -> DatatypeError {
    TextChecks::default().ecma(source, &mut Meter::unlimited()).err().expect(source)
}

#[test]
fn a_fault_is_told_from_what_is_not_implemented() {
    for source in
        ["(", ")", "[a", "a**", "^*", "[b-a]", "a{2,1}", r"\A", r"\p{Nope}", "(?i)a", "\\", r"\u12"]
    {
        assert!(!error(source).is_limit(), "{source}");
    }
    let deep = "(".repeat(65) + &")".repeat(65);
    for (source, name) in [
        (r"(a)\1", "back-reference"),
        (r"(?<n>a)\k<n>", "back-reference"),
        ("(?i:a)", "modifier"),
        (r"a\b.{999999}b", "look-around"),
        (&deep, "nests"),
    ] {
        assert!(error(source).is_limit() && error(source).message.contains(name), "{source}");
    }
    assert!(error("aé+*").message.ends_with("at character 4: a quantifier has nothing to repeat"));
}

#[test]
fn long_counts_beside_a_look_ahead_stay_small() {
    let checks = pattern("^(?!x-)(?=.*[0-9]).{3,5000}(?<!-)$");
    let long = "1".repeat(5001);
    expect(&checks, &["ab1", &long[1..]], &["x-1", "abc", "a1", "a1-", &long]);
    assert!(atoms(&checks).iter().all(|it| it.record.len() < 300 && it.needs == Needs::PATTERNS));
}

#[test]
fn a_look_around_that_is_repeated_no_times_is_not_built() {
    expect(&pattern("^a(?=b)((?=c{4000000000}).){0}b$"), &["ab"], &["a", "acb"]);
}

#[test]
fn a_character_counts_at_any_place_in_a_long_text() {
    let checks = pattern("^[a-zé]*(-.*)?$");
    for at in 0..20 {
        let with = |inner| format!("{}{inner}{}", "a".repeat(at), "b".repeat(20 - at));
        expect(&checks, &[&with("é"), &with("-ü!")], &[&with("!"), &with("ü"), &with("-\n")]);
    }
}

#[test]
fn a_record_says_what_it_wants() {
    let mut said = Vec::new();
    check::explain(
        &atoms(&pattern("^\x1b+$"))[0].record,
        &mut Message(&mut |it| said.extend_from_slice(it)),
    );
    assert_eq!(said, br"a text that matches `^\x1B+$`");
}
