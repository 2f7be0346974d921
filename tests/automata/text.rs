//! Terms, Timbuk and DOT.

use treegate::automata::{Alphabet, AlphabetError, Automaton, Builder, CombineError, Tree};
use treegate::schema::{NoFiles, ReadOptions, Resource, Schema, Severity};

use crate::languages::{BUDGET, automaton, finite, is_equivalent};
use crate::oracle::{TERMS, Term, automata};

#[test]
fn terms_survive_a_round_trip() {
    for term in TERMS.iter() {
        assert_eq!(term.tree().to_string(), term.to_string());
        assert_eq!(&Term::of(&term.tree()), term);
    }
    assert_eq!(" f ( a() ,\n é ) ".parse::<Tree>(), "f(a,é)".parse());
}

#[test]
fn faulty_terms_are_placed() {
    for (text, message) in [
        ("", "at byte 0: expected a symbol, found the end of the text"),
        ("f(a,)", "at byte 4: expected a symbol, found `)`"),
        ("f(a b)", "at byte 4: expected `,` or `)`, found `b`"),
        ("f(a))", "at byte 4: expected the end of the term, found `)`"),
        ("f(\u{1b})", "at byte 2: expected a symbol, found `\\u{1b}`"),
        ("f(f(a),a)", "at byte 2: `f` has arity 2 in one place and 1 in another"),
    ] {
        assert_eq!(text.parse::<Tree>().unwrap_err().to_string(), message);
    }
}

#[test]
fn timbuk_survives_a_round_trip() {
    for automaton in automata(40).chain([finite("")]) {
        let text = automaton.to_string();
        let read = text.parse::<Automaton>().unwrap();
        assert!(read.rules().eq(automaton.rules()));
        assert_eq!(read.to_string(), text);
    }
}

/// Reads a file whose name does not tell its language.
fn by_content(text: &str) -> Automaton {
    let file = Resource::new("schema", text);
    let schema = Schema::read(&file, &mut NoFiles, &ReadOptions::default()).expect(text);
    schema.automaton().expect(text).clone()
}

#[test]
fn any_names_read_back_the_same() {
    let pieces =
        ["a", "#", ":", "0", ":0", "*", "-", ">", "=", "\"", "_", "$", "é", "Final", "Vars", "q0"];
    let (mut random, mut named) = (fastrand::Rng::with_seed(0), 0);
    let mut name =
        || String::from_iter((0..random.u8(1..3)).map(|_| random.choice(pieces).unwrap()));
    for _ in 0..1500 {
        let (mut alphabet, mut builder) = (Alphabet::default(), Builder::default());
        let state = builder.add_state();
        builder.add_final(state);
        for arity in [0, 1, 0, 2] {
            if let Ok(symbol) = alphabet.insert(&name(), arity) {
                builder.add_rule(symbol, &vec![state; arity], state);
            }
        }
        let built = builder.build(alphabet);
        let (text, expression) = (built.to_string(), built.to_expression(BUDGET).unwrap());
        let read = by_content(&text);
        assert!(read.alphabet() == built.alphabet() && read.rules().eq(built.rules()), "{text}");
        assert_eq!(by_content(&expression).alphabet(), built.alphabet(), "{expression}");

        let (p, q) = (name(), name());
        let text = format!("Final States {q} Transitions a -> {p} f({p},{q}) -> {q}");
        if let Ok(automaton) = text.parse::<Automaton>() {
            assert_eq!(by_content(&automaton.to_string()), automaton, "{text}");
            named += 1;
        }
    }
    assert!(named > 1000);
}

#[test]
fn no_name_holds_a_control_code() {
    for name in ["\u{1b}[2J", "\u{9b}2J", "a\u{202e}b", "\u{feff}a"] {
        assert!(Alphabet::default().insert(name, 0).is_err());
        assert!(format!("Final States {name} Transitions").parse::<Automaton>().is_err());
    }
}

#[test]
fn timbuk_is_read_as_tools_and_people_write_it() {
    for text in [
        "Ops f:2 a:0\n\n\nAutomaton A1\n\nStates q1:0 q0:0 \n\nFinal States q1 \n\nTransitions \na -> q0\nf(q0,q0) -> q1\n",
        "Ops \nAutomaton anonymous\nStates \nFinal States 1\nTransitions\na -> 0\nf(0, 0) -> 1",
        "# pairs\nAutomaton my pairs\nOps f : 2, a :0\nFinal States r:0\nStates p, r # two\nTransitions\n#a -> r\na()->p f (p,\n\tp)->r",
        "(* a (* nested *) comment *)(**) States p r (* two *) Final States r Transitions a -> p f(p,p) -> r",
        "Ops f:2 a:0 States p q s r Final States r Transitions p -> q q -> p a -> p f(q,p) -> s s -> r",
        "Ops f:2 a:0 States * #r Final States #r Transitions a -> * f(*,*) -> #r",
    ] {
        assert!(is_equivalent(&by_content(text), &finite("f(a,a)")), "{text}");
    }
    for text in ["Ops #:0 Final States q Transitions # -> q", "Final States q Transitions # -> q"] {
        assert!(text.parse::<Automaton>().unwrap().accepts(&"#".parse().unwrap()));
    }
}

#[test]
fn faulty_timbuk_is_placed() {
    let head = "Ops f:2 a:0\nStates p q\nFinal States q\nTransitions\n";
    let rule = |rule: &str| format!("{head}{rule}");
    for (text, message) in [
        (rule("f(p) -> q"), "5:1: `f` has arity 2, but here it has 1"),
        (rule("g(p) -> q"), "5:1: the symbol `g` is not in `Ops`"),
        (rule("f(p,r) -> q"), "5:5: the state `r` is not in `States`"),
        (rule("f(p q) -> q"), "5:5: expected `,` or `)`, found `q`"),
        (rule("f(p,) -> q"), "5:5: expected a state, found `)`"),
        (rule("a q"), "5:3: expected `->`, found `q`"),
        (rule("a ->\n"), "5:5: expected a state, found the end of the file"),
        (rule("a -> q\nOps b:0"), "6:1: `Ops` after the rules: a file holds one automaton"),
        (rule("a -> q (* (* *)"), "5:8: this comment is never closed"),
        ("Ops f".into(), "1:5: expected a symbol with its arity, as in `f:2`, found `f`"),
        ("Ops f:1 f:2".into(), "1:9: `f` has arity 1, but here it has 2"),
        ("Ops a:0 Ops".into(), "1:9: a second `Ops` section"),
        ("Transitions".into(), "1:1: `Final States` must come before `Transitions`"),
        ("States p Final States q Transitions".into(), "1:23: the state `q` is not in `States`"),
    ] {
        let error = text.parse::<Automaton>().unwrap_err();
        assert_eq!(
            (error.severity, error.to_string()),
            (Severity::Faulty, format!("timbuk:{message}"))
        );
    }
    for (text, name) in [
        ("Ops f:99999999999999999999".into(), "more children"),
        ("Ops s:1 o:0 Vars X TRS R s(X) -> X".into(), "`Vars`"),
        (rule("a -> q Patterns a"), "`Patterns`"),
        (rule("a -> q Automaton B"), "one automaton"),
        (rule("f(f(p,p),p) -> q"), "a symbol in the place of a state"),
        (rule("f(a,p) -> q"), "a symbol in the place of a state"),
    ] {
        let error = text.parse::<Automaton>().unwrap_err();
        assert!(error.severity == Severity::Limit && error.message.contains(name), "{error}");
    }
}

#[test]
fn damaged_timbuk_is_refused_or_read_back_the_same() {
    let pieces =
        ["", " ", "\n", "#", ":", ":0", "(", ")", ",", "->", "-", "é", "\0", "Ops", "States", "q"];
    let mut random = fastrand::Rng::with_seed(0);
    let mut read = 0;
    for _ in 0..5000 {
        let mut text = String::from(
            "Ops f:2 a:0 Automaton A States Final States q Transitions a -> q f(q,q) -> q",
        );
        for _ in 0..2 {
            let at = text.floor_char_boundary(random.usize(..text.len()));
            let end = text.ceil_char_boundary(at + random.usize(..3));
            text.replace_range(at..end, random.choice(pieces).unwrap());
        }
        if let Ok(automaton) = text.parse::<Automaton>() {
            assert_eq!(automaton.to_string().parse::<Automaton>(), Ok(automaton), "{text}");
            read += 1;
        }
    }
    assert!(read > 100);
}

#[test]
fn alphabets_merge_by_name_unless_arities_clash() {
    let union = finite("f(a,a)").union(&finite("g(b) a")).unwrap();
    assert_eq!(union.alphabet().len(), 4);
    assert!(["f(a,a)", "g(b)", "a"].iter().all(|term| union.accepts(&term.parse().unwrap())));
    assert!(["f(a)", "h(a)"].iter().all(|term| !union.accepts(&term.parse().unwrap())));

    assert!(matches!(
        union.intersection(&finite("f(a)"), BUDGET),
        Err(CombineError::Alphabets(AlphabetError::ArityClash { first: 2, second: 1, .. }))
    ));
}

#[test]
fn names_stay_text_in_dot() {
    let odd = automaton("\"];x", "\\N&lt; -> \"];x");
    let tree = "\\N&lt;".parse().unwrap();
    for dot in [odd.dot().to_string(), odd.explain(&tree, BUDGET).unwrap().dot().to_string()] {
        assert!(dot.contains(r#"\"];x"#) && dot.contains(r"\\N&amp;lt;"), "{dot}");
    }
}
