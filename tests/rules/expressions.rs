//! Regular tree expressions, to automata and back.

use std::rc::Rc;

use fastrand::Rng;
use treegate::automata::Budget;

use crate::support::{Doc, SYMBOLS, automaton, check, for_seeds, pick, random_automaton};

/// The nodes, as bits, whose subtrees match, given those that may stand in each of two holes.
type Meaning = Rc<dyn Fn(&Doc, [u32; 2]) -> u32>;

fn expression(random: &mut Rng, depth: u8) -> (String, Meaning) {
    let hole = usize::from(random.bool());
    if depth == 0 {
        return match random.u8(..8) {
            0 => ("[]".into(), Rc::new(|_, _| 0)),
            1 => ("_".into(), Rc::new(|_, _| u32::MAX)),
            2..4 => node(pick(random, &["a", "b"]), Vec::new()),
            _ => (format!("${hole}"), Rc::new(move |_, holes| holes[hole])),
        };
    }
    let parts = [expression(random, depth - 1), expression(random, depth - 1)];
    let [(left, first), (right, second)] = parts.clone();
    let filled = move |mut holes: [u32; 2], nodes| {
        holes[hole] = nodes;
        holes
    };
    match random.u8(..6) {
        0 => (
            format!("({left} | {right})"),
            Rc::new(move |doc, it| first(doc, it) | second(doc, it)),
        ),
        1 => {
            let fill = move |doc: &Doc, it| first(doc, filled(it, second(doc, it)));
            (format!("({left} .${hole} {right})"), Rc::new(fill))
        }
        2 | 3 => {
            let star = move |doc: &Doc, it: [u32; 2]| {
                doc.0.iter().fold(it[hole], |all, _| all | first(doc, filled(it, all)))
            };
            (format!("{left}*${hole}"), Rc::new(star))
        }
        _ => {
            let (name, arity) = pick(random, &SYMBOLS[2..]);
            node(name, parts[..arity].to_vec())
        }
    }
}

fn node(name: &'static str, parts: Vec<(String, Meaning)>) -> (String, Meaning) {
    let (texts, parts): (Vec<String>, Vec<Meaning>) = parts.into_iter().unzip();
    let matches = move |doc: &Doc, holes| {
        let below: Vec<u32> = parts.iter().map(|part| part(doc, holes)).collect();
        let fits = |&x: &usize| {
            doc.0[x].name == name
                && doc.0[x].children.iter().zip(&below).all(|(it, set)| set >> it & 1 == 1)
        };
        (1..doc.0.len()).filter(fits).map(|x| 1 << x).sum()
    };
    (format!("{name}({})", texts.join(", ")), Rc::new(matches))
}

#[test]
fn expressions_mean_what_their_definition_says() {
    for_seeds(40, |random| {
        let (text, matches) = expression(random, 3);
        let leaves = ["a", "b"].map(|name| node(name, Vec::new()).1);
        check(&format!("expression {{ {text} .$0 a .$1 b }}"), true, random.bool(), |doc| {
            matches(doc, [0, 1].map(|it| leaves[it](doc, [0; 2]))) & 2 != 0
        })
    });
}

#[test]
fn an_automaton_comes_back_from_its_expression() {
    for_seeds(60, |random| {
        let original = random_automaton(random);
        let text = original.to_expression(Budget::DEFAULT).unwrap();
        let back = automaton(&text);
        assert_eq!(original.member_outside(&back, Budget::DEFAULT), Ok(None), "{text}");
        assert_eq!(back.member_outside(&original, Budget::DEFAULT), Ok(None), "{text}");
        !original.is_empty()
    });
}

#[test]
fn odd_names_are_quoted() {
    let original =
        automaton(r#"alphabet "+":2, "_":0, 'x"y':0 require e: expression { "+"("_", 'x"y') }"#);
    let back = automaton(&original.to_expression(Budget::DEFAULT).unwrap());
    assert!(back.accepts(&"+(_,x\"y)".parse().unwrap()));
    assert!(!back.accepts(&"+(x\"y,x\"y)".parse().unwrap()));
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let term = "g(".repeat(3000) + "a" + &")".repeat(3000);
    let deep = automaton(&format!("alphabet g:1, a:0 require e: expression {{ {term} }}"));
    assert!(deep.accepts(&term.parse().unwrap()));
}
