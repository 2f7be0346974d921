//! Each construction against the [`oracle`], on seeded random input.

mod oracle;

use alloc::{format, string::ToString, vec::Vec};

use fastrand::Rng;

use super::{Automaton, Branch, Monitor, Property, Verdict};
use crate::{
    automata::{Budget, base::partition::Partition},
    schema::Resource,
};
use oracle::{Formula, Word, accepts, has, random_hoa};

const BUDGET: Budget = Budget::DEFAULT;

fn read(text: &str) -> Property {
    Property::read(&Resource::new("", text), BUDGET).unwrap_or_else(|it| panic!("{text}: {it:?}"))
}

/// Checks `automaton`, and what its HOA reads back as, on random lassos.
#[track_caller]
fn check(automaton: &Automaton, expected: impl Fn(&Word) -> bool, source: &str) {
    let text = automaton.to_string();
    let reread = read(&text).automaton().unwrap().to_string();
    assert_eq!(reread.split("--BODY--").last(), text.split("--BODY--").last());
    let mut random = Rng::with_seed(text.len() as u64);
    for word in (0..12).map(|_| Word::random(&mut random)) {
        assert_eq!(accepts(automaton, &word), expected(&word), "{word:?}\n{source}\n{text}");
    }
}

fn check_constructions(property: &Property, holds: impl Fn(&Word) -> bool, source: &str) {
    let buchi = property.to_buchi(BUDGET).unwrap();
    assert!(buchi.state_marks().is_some());
    check(&buchi, &holds, source);
    check(&property.determinize(BUDGET).unwrap(), &holds, source);
    check(&property.complement(BUDGET).unwrap(), |word| !holds(word), source);
    let members = Vec::from_iter(property.members(3, 0, BUDGET).unwrap().take(3));
    assert_eq!(members.is_empty(), buchi.edge_count() == 0);
    assert!(members.iter().all(|it| holds(&Word::of(it, &mut Rng::with_seed(0)))), "{source}");
}

fn formulas(count: u64, largest: usize) -> impl Iterator<Item = Formula> {
    (0..count)
        .map(move |seed| Formula::random(2 + seed as usize % largest, &mut Rng::with_seed(seed)))
}

#[test]
fn automata_of_ltl_accept_its_models() {
    for formula in formulas(80, 8) {
        let (text, holds) = (formula.ltl(), |word: &Word| formula.holds(word, 0));
        check_constructions(&read(&text), holds, &text);
        check(&read(&text).to_generalized_buchi(BUDGET).unwrap(), holds, &text);
    }
}

#[test]
fn any_condition_and_alternation_keep_their_words() {
    let random = &mut Rng::with_seed(0);
    for round in 0..75 {
        let text = match round % 3 {
            0 => random_hoa(3, 2, u32::MAX, random),
            1 => random_hoa(3, 1, 3, random),
            _ => random_hoa(2, 2, 4, random),
        };
        let property = read(&text);
        let holds = |word: &Word| accepts(property.automaton().unwrap(), word);
        check(property.automaton().unwrap(), holds, &text);
        // From alternation to determinism there are two exponentials.
        match property.to_generalized_buchi(BUDGET).unwrap() {
            buchi if buchi.state_count() > 6 => check(&buchi, holds, &text),
            _ => check_constructions(&property, holds, &text),
        }
    }
}

#[test]
fn the_complement_by_profiles_accepts_the_other_words() {
    for formula in formulas(60, 6) {
        let complement = read(&formula.ltl()).complement_ramsey(BUDGET).unwrap();
        check(&complement, |word| !formula.holds(word, 0), &formula.ltl());
    }
}

#[test]
fn boolean_operations_and_inclusion_agree_with_both_formulas() {
    let all = Vec::from_iter(formulas(50, 6));
    for [first, second] in all.array_windows() {
        let source = format!("{} and {}", first.ltl(), second.ltl());
        let (a, b) = (read(&first.ltl()), read(&second.ltl()).to_buchi(BUDGET).unwrap().into());
        let only_first = |word: &Word| first.holds(word, 0) && !second.holds(word, 0);
        let either = |word: &Word| first.holds(word, 0) || second.holds(word, 0);
        let both = |word: &Word| first.holds(word, 0) && second.holds(word, 0);
        check(&a.union(&b, BUDGET).unwrap(), either, &source);
        check(&a.intersection(&b, BUDGET).unwrap(), both, &source);
        check(&a.difference(&b, BUDGET).unwrap(), only_first, &source);
        match a.member_outside(&b, BUDGET).unwrap() {
            Some(lasso) => {
                assert!(only_first(&Word::of(&lasso, &mut Rng::with_seed(0))), "{source}")
            }
            None => assert!(!Word::lassos(3).any(|word| only_first(&word)), "{source}"),
        }
    }
}

#[test]
fn s1s_goes_to_automata_and_back() {
    for formula in formulas(30, 4) {
        let (ltl, holds) = (read(&formula.ltl()), |word: &Word| formula.holds(word, 0));
        let first_order = format!("exists x0: x0 = 0 and {}", formula.s1s(0));
        for text in [first_order, ltl.to_s1s(BUDGET).unwrap().to_string()] {
            check(&read(&text).determinize(BUDGET).unwrap(), holds, &text);
        }
    }
    // LTL cannot count.
    let text = "exists E: 0 in E and forall x: (x in E <-> not x + 1 in E) and (x in E -> x in a)";
    let at_even_positions = |word: &Word| {
        let cycle = word.letters[word.cycle.unwrap()..].iter();
        word.letters.iter().chain(cycle).step_by(2).all(|&letter| has(letter, "a"))
    };
    check_constructions(&read(text), at_even_positions, text);
}

#[test]
fn landwebers_tests_find_the_classes_and_their_automata() {
    for (text, expected) in [
        ("X a", [true, true, true, true]),
        ("G(a -> X b)", [true, false, true, true]),
        ("a U b", [false, true, true, true]),
        ("G a | F b", [false, false, true, true]),
        ("G(a -> F b)", [false, false, true, false]),
        ("a U G b", [false, false, false, true]),
        ("G F a -> G F b", [false; 4]),
    ] {
        let it = read(text).classes(BUDGET).unwrap();
        assert_eq!([it.safety, it.guarantee, it.recurrence, it.persistence], expected, "{text}");
    }
    for formula in formulas(80, 7) {
        let property = read(&formula.ltl());
        let classes = property.classes(BUDGET).unwrap();
        let buchi = property.to_deterministic_buchi(BUDGET).unwrap();
        assert_eq!(buchi.is_some(), classes.recurrence);
        let Some(buchi) = buchi else { continue };
        check(&buchi, |word| formula.holds(word, 0), &formula.ltl());
        for (state, row) in buchi.states.iter().enumerate() {
            let takes = |letter: u8| {
                let holds = move |variable: u32| letter >> variable & 1 == 1;
                row.iter().filter(|it| buchi.labels.contains(it.label, holds)).count()
            };
            assert!((0..4).all(|letter| takes(letter) <= 1));
            let is_sink =
                row.iter().all(|it| it.targets == [state]) && (0..4).all(|it| takes(it) == 1);
            assert!(!classes.guarantee || is_sink || row.iter().all(|it| it.marks.is_empty()));
        }
    }
}

#[test]
fn a_repeated_start_costs_no_more_than_one() {
    let (starts, edges) = ("Start: 0 ".repeat(300), "[t] 0 {0} ".repeat(300));
    let text = format!("HOA: v1 Acceptance: 1 Inf(0) {starts} --BODY-- State: 0 {edges} --END--");
    assert_eq!(read(&text).to_buchi(BUDGET.divided_by(1000)).unwrap().edge_count(), 1);
}

/// The state that `letters` lead to from `start`.
fn after(monitor: &Monitor, property: &Property, start: u32, letters: &[u8]) -> usize {
    letters.iter().fold(start as usize, |state, &letter| {
        let mut branch = monitor.states[state].next;
        loop {
            let test = match branch {
                Branch::State(next) => return next as usize,
                Branch::Test(index) => monitor.tests[index as usize],
            };
            let holds = has(letter, &property.propositions()[test.proposition as usize]);
            branch = test.branches[usize::from(holds)];
        }
    })
}

#[test]
fn a_monitor_is_minimal_and_judges_each_prefix_by_its_continuations() {
    for (formula, with_end) in formulas(45, 5).zip([true, true, false].into_iter().cycle()) {
        let property = read(&formula.ltl());
        let monitor = property.monitor(true, with_end, BUDGET).unwrap();
        for prefix in (0..3).flat_map(Word::finite) {
            let mut outcomes =
                Word::lassos(3).chain(Word::lassos(4)).map(|Word { letters, cycle }| {
                    let cycle = cycle.map(|at| at + prefix.letters.len());
                    formula
                        .holds(&Word { letters: [&*prefix.letters, &letters].concat(), cycle }, 0)
                });
            let first = outcomes.next().unwrap();
            let decided = if first { Verdict::Kept } else { Verdict::Broken };
            let verdict = if outcomes.all(|it| it == first) { decided } else { Verdict::Open };
            let ends = verdict != Verdict::Broken && (!with_end || formula.holds(&prefix, 0));
            let state = monitor.states[after(&monitor, &property, 0, &prefix.letters)];
            let found = (state.verdict, state.holds_at_end);
            assert_eq!(found, (verdict, ends), "{} after {prefix:?}", formula.ltl());
        }
        let behaviour = |start| {
            let ends = (0..5)
                .flat_map(Word::finite)
                .map(|it| after(&monitor, &property, start, &it.letters));
            Vec::from_iter(
                ends.map(|end| monitor.states[end]).map(|it| (it.verdict, it.holds_at_end)),
            )
        };
        let distinct = Partition::by_key((0..monitor.states.len() as u32).map(behaviour));
        assert_eq!(distinct.firsts.len(), monitor.states.len(), "{}", formula.ltl());
    }
}

#[test]
fn the_three_notations_judge_the_end_of_a_stream_alike() {
    let hoa = |body| {
        format!("HOA: v1 Start: 0 AP: 2 \"a\" \"b\" Acceptance: 1 Inf(0) --BODY-- {body} --END--")
    };
    let answered = [
        "G(a -> F b)".to_string(),
        "forall x: a(x) -> exists y: x <= y and b(y)".to_string(),
        hoa("State: 0 {0} [!0|1] 0 [0&!1] 1  State: 1 [1] 0 [!1] 1"),
        hoa("State: 0 {0} [!0|1] 0 [0] 0&1  State: 1 [1] 2 [t] 1  State: 2 {0} [t] 2"),
    ];
    for property in answered.iter().map(|text| read(text)) {
        let monitor = property.monitor(true, true, BUDGET).unwrap();
        assert!(monitor.states.len() == 2 && !monitor.can_break() && !monitor.can_be_kept());
        for word in (0..4).flat_map(Word::finite) {
            let is_waiting = word.letters.iter().rfind(|&&letter| letter != 0) == Some(&1);
            let state = monitor.states[after(&monitor, &property, 0, &word.letters)];
            assert_eq!(state.holds_at_end, !is_waiting);
        }
    }
    for formula in formulas(20, 4) {
        let (ltl, s1s) =
            (read(&formula.ltl()), format!("exists x0: x0 = 0 and {}", formula.s1s(0)));
        let monitors = [ltl, read(&s1s)].map(|it| (it.monitor(true, true, BUDGET).unwrap(), it));
        for word in (1..4).flat_map(Word::finite) {
            let [first, second] = monitors.each_ref().map(|(monitor, property)| {
                let state = monitor.states[after(monitor, property, 0, &word.letters)];
                (state.verdict, state.holds_at_end)
            });
            assert_eq!(first, second, "{s1s} after {word:?}");
        }
    }
}

#[test]
fn damaged_text_is_refused_or_translated() {
    let random = &mut Rng::with_seed(0);
    let mut refused = 0;
    for formula in formulas(300, 5) {
        let s1s = format!("exists x0: {}", formula.s1s(0));
        for text in [formula.ltl(), s1s, random_hoa(2, 2, 4, random)] {
            let mut characters = Vec::from_iter(text.chars());
            let at = random.usize(..characters.len());
            let removed = at..characters.len().min(at + random.usize(..3));
            characters.splice(removed, random.choice(Vec::from_iter("\"\\é9/*@[]!&{:F ".chars())));
            let resource = Resource::new("", alloc::string::String::from_iter(characters));
            match Property::read(&resource, BUDGET) {
                Ok(property) => _ = property.to_buchi(BUDGET.divided_by(50_000)),
                Err(_) => refused += 1,
            }
        }
    }
    assert!((450..900).contains(&refused), "{refused}");
}
