//! Patterns against a matcher that follows the definition.

use alloc::{boxed::Box, collections::BTreeSet};

use super::*;

/// A test for one character.
type Test = fn(char) -> bool;

enum Regex {
    One(&'static str, Test),
    Then(Box<[Regex; 2]>),
    Or(Box<[Regex; 2]>),
    Repeat(Box<Regex>, usize, Option<usize>),
}

impl Regex {
    /// A repetition has one of the `minima`, and one of the `spans` up to its maximum.
    fn random(random: &mut Rng, depth: usize, minima: &[usize], spans: &[usize]) -> Self {
        const CLASSES: [(&str, Test); 6] = [
            ("a", |c| c == 'a'),
            ("b", |c| c == 'b'),
            (".", |c| c != '\n'),
            ("[^a]", |c| c != 'a'),
            ("[a-é-[b]]", |c| matches!(c, 'a' | 'é')),
            (r"\S", |c| c != '\n'),
        ];
        let kind = if depth == 0 { 0 } else { random.u8(..6) };
        let mut part = || Self::random(random, depth - 1, minima, spans);
        match kind {
            0 => random.choice(CLASSES).map(|(source, test)| Self::One(source, test)).unwrap(),
            1 | 2 => Self::Then(Box::new([part(), part()])),
            3 => Self::Or(Box::new([part(), part()])),
            _ => {
                let (body, min) = (Box::new(part()), *random.choice(minima).unwrap());
                Self::Repeat(
                    body,
                    min,
                    random.choice(spans).map(|more| min + more).filter(|_| random.u8(..4) > 0),
                )
            }
        }
    }

    fn source(&self) -> String {
        match self {
            Self::One(source, _) => (*source).into(),
            Self::Then(parts) => parts[0].source() + &parts[1].source(),
            Self::Or(parts) => format!("({}|{})", parts[0].source(), parts[1].source()),
            Self::Repeat(body, min, None) => format!("({}){{{min},}}", body.source()),
            Self::Repeat(body, min, Some(max)) => format!("({}){{{min},{max}}}", body.source()),
        }
    }

    fn matches(&self, text: &str) -> bool {
        self.ends(text, &[0].into()).contains(&text.len())
    }

    /// Where in `text` a match can end that begins at one of `starts`.
    fn ends(&self, text: &str, starts: &BTreeSet<usize>) -> BTreeSet<usize> {
        match self {
            Self::One(_, test) => {
                let rests = starts.iter().filter_map(|&at| text[at..].strip_prefix(*test));
                rests.map(|rest| text.len() - rest.len()).collect()
            }
            Self::Then(parts) => parts[1].ends(text, &parts[0].ends(text, starts)),
            Self::Or(parts) => &parts[0].ends(text, starts) | &parts[1].ends(text, starts),
            Self::Repeat(..) if starts.is_empty() => BTreeSet::new(),
            Self::Repeat(body, min, max) => {
                let mut all = (0..*min).fold(starts.clone(), |at, _| body.ends(text, &at));
                let mut new = all.clone();
                for _ in *min..max.unwrap_or(usize::MAX) {
                    new = &body.ends(text, &new) - &all;
                    if new.is_empty() {
                        break;
                    }
                    all.extend(&new);
                }
                all
            }
        }
    }
}

fn pattern(source: &str) -> Facet<'_> {
    Facet { kind: FacetKind::Pattern, value: source, fixed: false, context: &Document }
}

fn compiled_in(mut pool: Datatypes, source: &str) -> Result<Checker, DatatypeError> {
    pool.restrict(Builtin::String.id(), &[pattern(source)]).map(|id| Checker::new(&pool, id))
}

fn compiled(source: &str) -> Result<Checker, DatatypeError> {
    compiled_in(Datatypes::default(), source)
}

/// A pool in which every pattern is run on sets of states.
fn without_tables() -> Datatypes {
    let mut pool = Datatypes::default();
    pool.effort = regex::Effort::NO_TABLES;
    pool
}

#[test]
fn tables_and_state_sets_agree_with_the_definition() {
    let mut random = Rng::with_seed(1);
    for _ in 0..300 {
        let regex = Regex::random(&mut random, 3, &[0, 1, 2], &[0, 1, 2, 3, 9]);
        let checkers = [Datatypes::default(), without_tables()]
            .map(|pool| compiled_in(pool, &regex.source()).unwrap());
        for _ in 0..30 {
            let text = jumble(&mut random, &["a", "a", "a", "b", "é", "\n", "😀"], 11);
            let verdicts = checkers.each_ref().map(|checker| checker.accepts(&text));
            assert_eq!(verdicts, [regex.matches(&text); 2], "{} {text:?}", regex.source());
        }
    }
}

#[test]
fn counters_agree_with_the_definition() {
    let (mut random, mut verdicts) = (Rng::with_seed(2), [0; 2]);
    for _ in 0..400 {
        let regex = Regex::random(&mut random, 4, &[0, 1, 2, 3, 7, 20], &[0, 0, 1, 2, 12, 40, 70]);
        let checker = compiled_in(without_tables(), &regex.source()).unwrap();
        for _ in 0..6 {
            let text = jumble(&mut random, &["a", "aaaaaaa", "aaaaaaaaaaaaa", "b", "éé"], 14);
            let verdict = checker.whole(&text);
            assert_eq!(verdict.err().and_then(Mismatch::limit), None, "{}", regex.source());
            assert_eq!(verdict.is_ok(), regex.matches(&text), "{} {text:?}", regex.source());
            verdicts[usize::from(verdict.is_ok())] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 300), "{verdicts:?}");
}

#[test]
fn large_patterns_are_exact_at_their_bounds() {
    let times = |text: &str, count: usize| text.repeat(count);
    for (source, valid, invalid) in [
        ("(a|b)*a(a|b){200}", times("ab", 300) + "a", times("ab", 300)),
        ("[ab]*a[ab]{1000}", times("ab", 600) + "b", times("ab", 600)),
        (r"(\p{L}{1,1000})?", times("é", 1000), times("é", 1001)),
        (r".{0,1000}\S.{0,1000}", times("x", 2001), times("x", 2002)),
        ("(a{1,40}b?){1,40}", times("a", 1600), times("a", 1601)),
        ("(a|aa){2000}", times("a", 2000), times("a", 1999)),
        ("((a{3,4}){0,2}){1,90}", times("a", 720), times("a", 5)),
        ("(a{2,100}b){100,}", times("aab", 100), times("aab", 99)),
        ("a?((){99999}){99999}b?", "ab".into(), "ba".into()),
    ] {
        let checker = compiled_in(without_tables(), source).unwrap();
        assert!(checker.accepts(&valid) && !checker.accepts(&invalid), "{source}");
    }
}

#[test]
fn rows_that_run_out_give_no_verdict() {
    // The first count makes the rows long, and so few.
    let checker = compiled("(c+d{20000})?[ab]*a[ab]{1000000}").unwrap();
    assert!(!checker.accepts(&"ab".repeat(5)));
    assert!(checker.whole(&"ab".repeat(20)).unwrap_err().limit().is_some());
}

#[test]
fn large_patterns_combine_past_64_kib_of_scratch() {
    let mut pool = without_tables();
    let recipe = "token / pattern=[ab]*a[ab]{130000}|x+ / pattern=[ab]*b[ab]{130000}|x{2,} \
                  / pattern=.*c.{130000}|.{1,3} / or int / list";
    let id = define(&mut pool, recipe).unwrap();
    let checker = Checker::new(&pool, id);
    assert!(checker.values().scratch_size() > 1 << 16);
    assert!(checker.accepts("xx 12 xxx") && !checker.accepts("xx x") && !checker.accepts("1 xxxx"));
}

#[test]
fn any_number_of_patterns_is_inherited() {
    let steps: String = (1..300).map(|count| format!(" / pattern=a{{{count},}}")).collect();
    let checker = Checker::of(&format!("string{steps}"));
    assert!(checker.accepts(&"a".repeat(299)) && !checker.accepts(&"a".repeat(298)));
}

#[test]
fn constants_and_samples_keep_large_patterns() {
    for recipe in [
        "string / pattern=[ab]*a[ab]{24}",
        "string / pattern=(.{1,100000})?;minLength=7000",
        "token / pattern=(x{300}-){20,30};maxLength=6020",
        "string / pattern=[a-c]{6000}",
        "anyURI / pattern=[a-z]{70,80}:.{90,} / pattern=.*z.{30}",
    ] {
        let mut pool = without_tables();
        let id = define(&mut pool, recipe).unwrap();
        let text =
            pool.sampler(id).unwrap().valid(&mut Rng::with_seed(3), &Document).expect(recipe);
        assert!(pool.literal(id, &text, &Document).is_ok(), "{recipe}");
        assert!(pool.refuses(id, "\n", &Document), "{recipe}");
    }
}

#[test]
fn complements_hold_at_the_surrogates() {
    let sets = r"\p{Cn} \p{Co} \p{C} \p{Cn}\p{Co} \p{IsPrivateUse}\p{Cn} \w \W \d \i";
    for set in sets.split(' ').chain(["\u{D7FF}\u{E000}", "a-\u{D7FF}\u{E000}-\u{F000}"]) {
        let [inside, outside, rest] =
            [format!("[{set}]"), format!("[^{set}]"), format!(r"[\s\S-[{set}]]")]
                .map(|source| compiled(&source).unwrap());
        for c in ["\u{D7FB}", "\u{D7FE}", "\u{D7FF}", "\u{E000}", "\u{E001}", "\u{10FFFF}"] {
            assert_eq!(
                [outside.accepts(c), rest.accepts(c)],
                [!inside.accepts(c); 2],
                "{set} {c:?}"
            );
        }
    }
    for source in [r"\w", r"\P{C}"] {
        let checker = compiled(source).unwrap();
        assert!(!checker.accepts("\u{D7FF}") && !checker.accepts("\u{E000}"), "{source}");
    }
}

#[test]
fn clear_faults_can_be_tolerated() {
    for (source, valid, invalid) in [
        (r"a\/\$[\:-\@]", "a/$=", r"a\/$="),
        (r"[a-c-e][\d-z][\w-.]", "---", "d--"),
        ("[+--][--/]", ",.", ",0"),
        ("{a}", "{a}", "a"),
        (r"\u0041\uD83D\uDE00", "A😀", "u0041"),
        (r"\p{IsGreekandCoptic}\P{Cs}", "αa", "aa"),
    ] {
        let mut pool = Datatypes::default();
        let (id, faults) =
            pool.restrict_leniently(Builtin::String.id(), &[pattern(source)]).unwrap();
        let checker = Checker::new(&pool, id);
        assert!(
            faults.len() == 1 && checker.accepts(valid) && !checker.accepts(invalid),
            "{source}"
        );
    }
    for source in r"\b \1 a+? (?:a) a{1}{2} \uD83D \u12 [a-\d] \p{IsKlingon}".split(' ') {
        let result =
            Datatypes::default().restrict_leniently(Builtin::String.id(), &[pattern(source)]);
        assert!(result.is_err(), "{source}");
    }
}

#[test]
fn a_mismatch_says_that_there_are_no_anchors() {
    for (source, is_said) in [("^a", true), ("a$", true), ("[^a]", false)] {
        let error = compiled(source).unwrap().0.check(0, "a", &Document).unwrap_err();
        assert_eq!(error.message.contains("literal"), is_said, "{source}");
    }
}

#[test]
fn escapes_mean_what_xml_schema_says() {
    for (source, valid, invalid) in [
        (r"^a$", "^a$", "a"),
        (r"\d\w\W", "٣é_", "1__"),
        (r"\i\c\I", ":--", "-a-"),
        (r"\p{Lu}\P{L}\p{IsGreek}\p{Zl}", "É1α\u{2028}", "é1α\u{2028}"),
        (r"[-a][a-][\--/][^-]", "--.a", "--.-"),
        (r"[a-z-[b-y-[m]]]+", "amz", "ab"),
        (r"[^a-c-[x]]|", "", "x"),
    ] {
        let checker = compiled(source).unwrap();
        assert!(checker.accepts(valid) && !checker.accepts(invalid), "{source}");
    }
}

#[test]
fn other_dialects_are_refused() {
    let faulty = r"( ) a** a+? (?:a) a{,1} a{2,1} a{1 { ] [] [^] [a [b-a] [a-c-e] [\d-z] [a-\d] [[a]] [a-[b]c] \ \b \1 \$ \p \p{X} \p{Cs} \p{IsKlingon}";
    for source in faulty.split(' ') {
        assert!(compiled(source).is_err_and(|error| !error.is_limit()), "{source}");
    }
}

#[test]
fn large_counts_stay_small() {
    for (source, most_bytes, longest) in [
        (".{1,4000}", 300, 4000),
        ("a[a-z]{0,99999}", 300, 100_000),
        (r"\p{L}{1,255}", 6000, 255),
        ("[a-z]{0,500}[a-z0-9]{0,500}", 7000, 1000),
        ("([a-z]+ ?){1,100}a{0,3}|b", 2000, 0),
    ] {
        let checker = compiled(source).unwrap();
        assert!(checker.0.bytes.len() < most_bytes, "{source}: {}", checker.0.bytes.len());
        let accepts = |len| checker.whole(&"a".repeat(len)).is_ok();
        assert!(longest == 0 || accepts(longest) && !accepts(longest + 1), "{source}");
    }
}

#[test]
fn counts_and_nesting_have_limits() {
    for source in ["a?b{1,99999999999999999999}", &"(".repeat(1000)] {
        assert!(compiled(source).is_err_and(|error| error.is_limit()), "{source}");
    }
}
