//! Random formulas on random streams, against the meaning of LTL on every short lasso.

use fastrand::Rng;
use treegate::{Format, Framing, RuleState};

use super::{compile, follow};

/// A letter has bit 0 for `a` and bit 1 for `b`.
type Letter = u8;

enum Formula {
    Proposition(u8),
    Unary(char, Box<Formula>),
    Binary(char, Box<Formula>, Box<Formula>),
}

impl Formula {
    fn random(operators: usize, random: &mut Rng) -> Self {
        let Some(rest) = operators.checked_sub(1) else { return Self::Proposition(random.u8(..2)) };
        let (operator, left) =
            (random.choice("!XFG&|UW".bytes()).unwrap().into(), random.usize(..=rest));
        let mut part = |operators| Box::new(Self::random(operators, random));
        match operator {
            '!' | 'X' | 'F' | 'G' => Self::Unary(operator, part(rest)),
            _ => Self::Binary(operator, part(left), part(rest - left)),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Proposition(bit) => ["a", "b"][usize::from(*bit)].into(),
            Self::Unary(operator, only) => format!("{operator}({})", only.text()),
            Self::Binary(operator, left, right) => {
                format!("({}) {operator} ({})", left.text(), right.text())
            }
        }
    }

    /// Whether it holds at `at` in `word`, which then goes back to `cycle`, or else ends.
    fn holds(&self, word: &[Letter], cycle: Option<usize>, at: usize) -> bool {
        let next = |&at: &usize| if at + 1 < word.len() { Some(at + 1) } else { cycle };
        let mut future = std::iter::successors(Some(at), next).take(word.len());
        let holds = |formula: &Self, at| formula.holds(word, cycle, at);
        match self {
            Self::Proposition(bit) => word[at] >> bit & 1 != 0,
            Self::Unary('!', only) => !holds(only, at),
            Self::Unary('X', only) => next(&at).is_none_or(|at| holds(only, at)),
            Self::Unary('F', only) => future.any(|at| holds(only, at)),
            Self::Unary(_, only) => future.all(|at| holds(only, at)),
            Self::Binary('&', left, right) => holds(left, at) && holds(right, at),
            Self::Binary('|', left, right) => holds(left, at) || holds(right, at),
            Self::Binary(until, left, right) => future
                .find(|&at| holds(right, at) || !holds(left, at))
                .map_or(*until == 'W', |at| holds(right, at)),
        }
    }
}

/// All words of at most two letters.
fn short_words() -> Vec<Vec<Letter>> {
    let pairs = (0..16).map(|pair| vec![pair / 4, pair % 4]);
    [vec![]].into_iter().chain((0..4).map(|letter| vec![letter])).chain(pairs).collect()
}

/// What a monitor must say after `prefix`, where the formula is `wanted` or forbidden.
fn expected(formula: &Formula, wanted: bool, prefix: &[Letter]) -> (RuleState, bool) {
    let words = short_words();
    let can_be = |value| {
        words.iter().any(|stem| {
            let holds = |cycle| {
                formula.holds(&[prefix, stem, cycle].concat(), Some(prefix.len() + stem.len()), 0)
            };
            words[1..].iter().any(|cycle| holds(cycle) == value)
        })
    };
    let at_end = formula.holds(prefix, None, 0) == wanted;
    match () {
        () if !can_be(wanted) => (RuleState::Broken, false),
        () if !can_be(!wanted) => (RuleState::Kept, at_end),
        () => (RuleState::Open, at_end),
    }
}

#[test]
fn every_format_agrees_with_the_lassos() {
    const XML: &str = "proposition a: /m[@a]  proposition b: schema 'b.rnc'";
    const HAS_B: &str = "element m { attribute a { text }?, element x { element b { empty } } }";
    let json = |l: Letter| {
        format!("{{\"a\": {}, \"b\": {}, \"c\": {{\"a\": true}}}}\n", l & 1 != 0, l & 2 != 0)
    };
    let cbor = |l: Letter| [0xA3, 0x61, b'a', 0xF4 + (l & 1), 0x61, b'b', 0xF4 + (l >> 1), 1, 0x40];
    let xml = |l: Letter| {
        format!(
            "<m{}><x>{}</x></m>",
            ["", " a=''"][usize::from(l & 1)],
            ["<c/>", "<b/>"][usize::from(l >> 1)]
        )
    };
    let random = &mut Rng::with_seed(1);
    for _ in 0..60 {
        let (formula, wanted) = (Formula::random(random.usize(1..=3), random), random.u8(..4) > 0);
        let rule = format!(
            "{} it: ltl {{ {} }}",
            if wanted { "require" } else { "forbid" },
            formula.text()
        );
        let (for_items, for_xml) =
            (compile(&rule, &[]), compile(&format!("{rule} {XML}"), &[("b.rnc", HAS_B)]));
        for _ in 0..3 {
            let word = [(); 4].map(|()| random.u8(..4));
            let states =
                Vec::from_iter((1..=4).map(|len| expected(&formula, wanted, &word[..len])));
            let documents = word.map(xml).concat();
            for (compiled, kind, stream) in [
                (&for_items, (Format::Json, Framing::Lines), word.map(json).concat().into_bytes()),
                (&for_items, (Format::Cbor, Framing::Detect), word.map(cbor).concat()),
                (
                    &for_xml,
                    (Format::Xml, Framing::Children),
                    format!("<log>{documents}").into_bytes(),
                ),
                (&for_xml, (Format::Xml, Framing::Concatenated), documents.into_bytes()),
            ] {
                assert_eq!(
                    follow(compiled, kind, &stream),
                    states,
                    "{rule} on {word:?} as {kind:?}"
                );
            }
        }
    }
}
