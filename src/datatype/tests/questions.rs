//! Automata, samples and representatives, against the device's check.

use super::{examples::EXAMPLES, *};

/// `text` with a few characters replaced by nothing or by some of `parts`.
fn mutated(random: &mut Rng, text: &str) -> String {
    const PARTS: [&str; 16] =
        ["0", "1", "2", "4", "9", "-", "+", ".", ":", " ", "\t", "a", "Z", "=", "%", "#"];
    let mut characters = Vec::from_iter(text.chars());
    for _ in 0..random.usize(1..3) {
        let at = random.usize(..=characters.len());
        let end = random.usize(at..=(at + 1).min(characters.len()));
        characters.splice(at..end, jumble(random, &PARTS, 1).chars());
    }
    characters.into_iter().collect()
}

/// The automata are written from the grammars, with no code in common with the scanners.
#[test]
fn automata_samples_and_checks_agree() {
    let mut random = Rng::with_seed(7);
    for (recipe, valid, invalid) in EXAMPLES {
        let mut pool = Datatypes::default();
        let id = define(&mut pool, recipe).unwrap();
        let (checker, sampler) = (Checker::new(&pool, id), pool.sampler(id).unwrap());
        let mut texts =
            Vec::from_iter(valid.split('|').chain(invalid.split('|')).map(String::from));
        for _ in 0..4 {
            let miss = sampler.near_miss(&mut random, &Document).unwrap();
            assert!(!checker.accepts(&miss), "{recipe}: {miss:?}");
            match sampler.valid(&mut random, &Document) {
                Ok(text) => {
                    texts.extend([Some(text).filter(|text| checker.accepts(text)).unwrap(), miss])
                }
                Err(reason) => {
                    assert!(recipe.starts_with("ENTIT") && reason != NoText::Impossible, "{recipe}")
                }
            }
        }
        let language = pool.language(id).unwrap();
        let mutants =
            Vec::from_iter(texts.iter().cycle().take(300).map(|text| mutated(&mut random, text)));
        for text in texts.iter().chain(&mutants) {
            let dfa = &language.dfa;
            let end =
                text.chars().fold(0, |state, c| dfa.next(state, dfa.alphabet.class_of(c.into())));
            let is_excused = dfa.finals[end] && language.doubt.is_some();
            assert!(dfa.finals[end] == checker.accepts(text) || is_excused, "{recipe}: {text:?}");
        }
    }
}

#[test]
fn a_sampler_knows_when_there_is_nothing_to_give() {
    let mut pool = Datatypes::default();
    let mut sampler = |recipe| define(&mut pool, recipe).and_then(|id| pool.sampler(id)).unwrap();
    let random = &mut Rng::with_seed(8);
    assert_eq!(sampler("int / pattern=a").valid(random, &Document), Err(NoText::Impossible));
    assert_eq!(
        sampler("token / minLength=0").near_miss(random, &Document),
        Err(NoText::Impossible)
    );
    assert_eq!(
        sampler("string / pattern=.*")
            .near_miss(random, &Document)
            .map(|text| text.contains(['\n', '\r'])),
        Ok(true)
    );
}

/// The combinations that occur, each as a digit for each recipe, and whether that is proved.
fn combinations(recipes: &[&str]) -> (String, bool) {
    let pools = Vec::from_iter(recipes.iter().map(|recipe| {
        let mut pool = Datatypes::default();
        let id = define(&mut pool, recipe).unwrap();
        (pool, id)
    }));
    let found =
        representatives(&Vec::from_iter(pools.iter().map(|(pool, id)| (pool, *id))), &Document)
            .unwrap();
    let mut all = Vec::from_iter(found.texts.iter().map(|found| {
        let checked = pools.iter().map(|(pool, id)| Checker::new(pool, *id).accepts(&found.text));
        assert_eq!(found.is_member, Vec::from_iter(checked));
        String::from_iter(
            found.is_member.iter().map(|&is_member| if is_member { '1' } else { '0' }),
        )
    }));
    all.sort();
    (all.join(" "), found.doubt.is_none())
}

#[test]
fn representatives_cover_the_combinations_that_occur() {
    for (recipes, expected) in [
        (&["byte", "integer / minExclusive=-129;maxExclusive=128"][..], "00 11"),
        (
            &["decimal / maxExclusive=0.25", "decimal / maxInclusive=0.25", "int"],
            "000 001 010 110 111",
        ),
        (&["token / enumeration=a;enumeration=b", "string / pattern=[a-c]"], "00 01 10 11"),
        (&["string / maxLength=300", "string / pattern=.{0,299}"], "00 10 11"),
        (&["string / maxLength=70000", "string / maxLength=80000"], "00 01 11"),
        (
            &["double / minExclusive=0;maxInclusive=1", "double / minInclusive=0", "string"],
            "001 011 111",
        ),
        (&["byte / list / maxLength=2", "int / list"], "00 01 11"),
        (&["int / default 1", "int"], "00 10 11"),
        (&["date / minInclusive=2000-01-01", "date / minInclusive=2000-01-01"], "00 11"),
    ] {
        assert_eq!(combinations(recipes), (expected.into(), true), "{recipes:?}");
    }
}

#[test]
fn what_is_not_proved_is_said() {
    let dates = ["date / minInclusive=2000-01-01", "date / minInclusive=2001-01-01"];
    assert_eq!(combinations(&dates), ("00 10 11".into(), false));
    assert!(!combinations(&["float / maxInclusive=10", "int / maxInclusive=10"]).1);
}
