//! Random transducers, run by rewriting text.

use std::collections::BTreeSet;

use fastrand::Rng;
use treegate::automata::{Budget, Mistyped, Transducer, Tree};

use crate::support::{Doc, SYMBOLS, TERMS, for_seeds, pick, random_automaton};

/// A symbol, its children's states, the target and the output.
type Rule = (&'static str, Vec<char>, char, &'static str);

fn rules(random: &mut Rng) -> Vec<Rule> {
    const OUTPUTS: [&[&str]; 3] = [
        &["a", "b", "g(a)"],
        &["$0", "g($0)", "f($0,$0)", "b"],
        &["f($1,$0)", "$1", "g($0)", "f($0,g($1))"],
    ];
    let mut rules = Vec::new();
    for (name, arity) in SYMBOLS {
        for _ in 0..=arity + usize::from(random.bool()) {
            let children = (0..arity).map(|_| pick(random, &['p', 'q'])).collect();
            rules.push((name, children, pick(random, &['p', 'q']), pick(random, OUTPUTS[arity])));
        }
    }
    rules
}

fn text((name, children, target, output): &Rule) -> String {
    let children: Vec<_> =
        children.iter().zip(0..).map(|(state, at)| format!("{state}(${at})")).collect();
    format!("{name}({}) -> {target}({output})\n", children.join(", "))
}

fn outputs(rules: &[Rule], doc: &Doc, x: usize, state: char) -> BTreeSet<String> {
    let mut all = BTreeSet::new();
    for (_, children, _, output) in rules.iter().filter(|it| (it.0, it.2) == (doc.0[x].name, state))
    {
        let mut built = vec![output.to_string()];
        for (at, &state) in children.iter().enumerate() {
            let below = outputs(rules, doc, doc.0[x].children[at], state);
            let fill = |old: &String| {
                below.iter().map(|it| old.replace(&format!("${at}"), it)).collect::<Vec<_>>()
            };
            built = built.iter().flat_map(fill).collect();
        }
        all.extend(built);
    }
    all
}

#[test]
fn outputs_inverse_images_and_type_checks_agree_with_rewriting() {
    for_seeds(16, |random| {
        let (rules, budget) = (rules(random), Budget::DEFAULT);
        let source = rules.iter().map(text).fold("final p\n".to_string(), |all, line| all + &line);
        let transducer: Transducer = source.parse().unwrap();
        let (inputs, allowed) = (random_automaton(random), random_automaton(random));
        let preimage = transducer.preimage(&allowed, budget).unwrap();
        let mut smallest_astray = None;
        for (doc, tree) in TERMS.iter() {
            let found = transducer.outputs(tree, budget).unwrap();
            let expected = outputs(&rules, doc, 1, 'p');
            assert_eq!(
                found.iter().map(Tree::to_string).collect::<BTreeSet<_>>(),
                expected,
                "{source}{tree}"
            );
            assert_eq!(transducer.domain().accepts(tree), !found.is_empty());
            assert_eq!(
                preimage.accepts(tree),
                found.iter().any(|it| allowed.accepts(it)),
                "{source}{tree}"
            );
            if inputs.accepts(tree) && found.iter().any(|it| !allowed.accepts(it)) {
                smallest_astray.get_or_insert(tree.size());
            }
        }
        let witness = transducer.typecheck(&inputs, &allowed, budget).unwrap();
        let size = witness.as_ref().map(|it| it.input.size());
        assert_eq!(size.filter(|&size| size <= 6), smallest_astray);
        if let Some(Mistyped { input, output, .. }) = &witness {
            let output = output.as_ref().unwrap();
            assert!(inputs.accepts(input) && !allowed.accepts(output));
            assert!(transducer.outputs(input, budget).unwrap().contains(output));
        }
        assert_eq!(
            transducer.typecheck(
                &inputs,
                &allowed.union(&allowed.complement_top_down(budget).unwrap()).unwrap(),
                budget
            ),
            Ok(None)
        );
        witness.is_some()
    });
}

#[test]
fn copying_meets_the_budget() {
    let double: Transducer = "final q  a -> q(a)  g(q($x)) -> q(f($x, $x))".parse().unwrap();
    let input = ("g(".repeat(80) + "a" + &")".repeat(80)).parse().unwrap();
    assert!(double.outputs(&input, Budget::DEFAULT).unwrap_err().to_string().contains("too large"));
}

#[test]
fn faults_have_their_places() {
    let fault = |text: &str| text.parse::<Transducer>().unwrap_err().to_string();
    assert_eq!(
        fault("final q\ng(q($x)) -> q($y)"),
        "transducer:2:15: no child has the variable `$y`"
    );
    assert_eq!(
        fault("final q\nf(q($x), q($x)) -> q(a)"),
        "transducer:2:12: two children have this variable"
    );
    assert!(fault("final q\na -> q(g(g))").contains("`g` has arity 0 in one place and 1"));
}
