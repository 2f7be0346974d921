//! How many bytes of UTF-8 a text can have, given its patterns and its greatest length.
//!
//! A length counts characters, and a character takes up to four bytes. A pattern may bound both how
//! many there are and how wide each is. So `[a-z]*` alone bounds nothing, and a length of 31 alone
//! gives 124 bytes, but together they give 31. The cost is that of parsing the pattern.

use super::{
    ecma,
    search::{self, Formula},
    syntax,
};
use crate::automata::word::{CharSet, Node};

/// Stands for no bound. Sums and products stop at it.
const UNBOUNDED: u64 = u64::MAX;

/// What no text of some set exceeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TextBound {
    chars: u64,
    bytes: u64,
    /// The bytes of the widest character.
    width: u64,
}

impl TextBound {
    /// For all texts.
    pub(crate) const ANY: Self = Self { chars: UNBOUNDED, bytes: UNBOUNDED, width: 4 };
    /// For all texts in ASCII.
    pub(crate) const ASCII: Self = Self { width: 1, ..Self::ANY };
    const EMPTY: Self = Self { chars: 0, bytes: 0, width: 0 };

    /// For the texts of at most this many characters.
    pub(crate) const fn of_chars(chars: u64) -> Self {
        Self { chars, ..Self::ANY }
    }

    /// For the matches of a regular expression of XML Schema. A faulty one bounds nothing.
    pub(crate) fn of_xsd(source: &str) -> Self {
        syntax::parse(&[source]).map_or(Self::ANY, |(it, _)| Self::of_node(&it.root, &it.sets))
    }

    /// For the texts in which a regular expression of ECMA-262 finds a match. A faulty one bounds
    /// nothing.
    pub(crate) fn of_ecma(source: &str) -> Self {
        ecma::parse(source)
            .map_or(Self::ANY, |it| Self::of_formula(&search::split(it.root, false), &it.sets))
    }

    /// For the texts that are in both sets.
    pub(crate) fn and(self, other: Self) -> Self {
        self.combine(other, u64::min)
    }

    /// For the texts that are in either set.
    pub(crate) fn or(self, other: Self) -> Self {
        self.combine(other, u64::max)
    }

    /// The most bytes, if there is a bound.
    pub(crate) fn max_bytes(self) -> Option<u64> {
        Some(self.tightest()).filter(|&bytes| bytes != UNBOUNDED)
    }

    fn tightest(self) -> u64 {
        self.bytes.min(self.chars.saturating_mul(self.width))
    }

    fn combine(self, other: Self, pick: fn(u64, u64) -> u64) -> Self {
        Self {
            chars: pick(self.chars, other.chars),
            bytes: pick(self.tightest(), other.tightest()),
            width: pick(self.width, other.width),
        }
    }

    fn of_formula(formula: &Formula<(Node, bool)>, sets: &[CharSet]) -> Self {
        let of = |operand| Self::of_formula(operand, sets);
        match formula {
            Formula::Atom((node, false)) => Self::of_node(node, sets),
            Formula::Atom((_, true)) => Self::ANY,
            Formula::All(operands) => operands.iter().map(of).fold(Self::ANY, Self::and),
            Formula::Any(operands) => operands.iter().map(of).fold(Self::EMPTY, Self::or),
        }
    }

    /// For the matches of `node`, whose leaves are among `sets`.
    pub(super) fn of_node(node: &Node, sets: &[CharSet]) -> Self {
        let parts = node.parts().iter().map(|part| Self::of_node(part, sets));
        match node {
            Node::Set(set) => {
                let last = sets[*set].ranges().last().map_or(0, |range| range.1);
                // A surrogate is no `char`, and would take three bytes.
                let width = char::from_u32(last).map_or(3, char::len_utf8) as u64;
                Self { chars: 1, bytes: width, width }
            }
            Node::Look { .. } => Self::EMPTY,
            Node::Choice(_) => parts.fold(Self::EMPTY, Self::or),
            Node::Sequence(_) => parts.fold(Self::EMPTY, |a, b| Self {
                width: a.width.max(b.width),
                ..a.combine(b, u64::saturating_add)
            }),
            Node::Repeat { body, max, .. } => {
                let (once, rounds) = (Self::of_node(body, sets), max.unwrap_or(UNBOUNDED));
                let [chars, bytes] = [once.chars, once.bytes].map(|it| it.saturating_mul(rounds));
                Self { chars, bytes, ..once }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::{format, string::String, vec, vec::Vec};

    use fastrand::Rng;

    use super::TextBound;

    /// A random pattern with a finite language, and all of its matches.
    fn random(rng: &mut Rng, depth: u32) -> (String, Vec<String>) {
        let joined = |a: &[String], b: &[String]| -> Vec<String> {
            a.iter().flat_map(|a| b.iter().map(move |b| format!("{a}{b}"))).collect()
        };
        if depth == 0 {
            let chars = [(); 2].map(|()| String::from(["a", "é", "€", "𝄞"][rng.usize(..4)]));
            return (format!("[{}]", chars.concat()), chars.into());
        }
        let [(a, left), (b, right)] = [(); 2].map(|()| random(rng, depth - 1));
        match rng.u8(..3) {
            0 => (format!("({a}|{b})"), [left, right].concat()),
            1 => (format!("({a}{b})"), joined(&left, &right)),
            _ => (
                format!("({a}{{0,2}})"),
                [vec![String::new()], joined(&left, &left), left].concat(),
            ),
        }
    }

    #[test]
    fn the_bound_is_the_longest_match() {
        let mut rng = Rng::with_seed(21);
        for _ in 0..100 {
            let (source, matches) = random(&mut rng, 3);
            let longest = matches.iter().map(|it| it.len() as u64).max();
            assert_eq!(TextBound::of_xsd(&source).max_bytes(), longest, "{source}");
            assert_eq!(TextBound::of_ecma(&format!("^{source}$")).max_bytes(), longest, "{source}");
        }
    }

    #[test]
    fn a_pattern_of_xml_schema_bounds_the_bytes() {
        let octet = "(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])";
        let address = format!(r"({octet}\.){{3}}{octet}");
        let cases = [
            (&*address, Some(15)),
            ("[а-я]{2,5}|abcdefg", Some(10)),
            (r"\d{4}", Some(16)),
            ("€?()*", Some(3)),
            ("a+", None),
            ("(", None),
        ];
        for (source, bytes) in cases {
            assert_eq!(TextBound::of_xsd(source).max_bytes(), bytes, "{source}");
        }
    }

    #[test]
    fn a_search_bounds_the_bytes_only_between_anchors() {
        let cases = [
            (r"^\d{4}$", Some(4)),
            ("^a$|^bcd$", Some(3)),
            ("^(?!x-)[a-z]{1,9}$", Some(9)),
            ("^(?=[a-z]{1,9}$)", Some(9)),
            ("^(?![a-z]{1,9}$)", None),
            ("^a|b$", None),
            ("^abc", None),
            ("abc", None),
        ];
        for (source, bytes) in cases {
            assert_eq!(TextBound::of_ecma(source).max_bytes(), bytes, "{source}");
        }
    }

    #[test]
    fn a_length_counts_the_widest_character() {
        let length = TextBound::of_chars(31);
        assert_eq!(length.max_bytes(), Some(124));
        assert_eq!(length.and(TextBound::of_xsd("[a-z]*")).max_bytes(), Some(31));
        assert_eq!(length.and(TextBound::of_xsd("[a-zé]*")).max_bytes(), Some(62));
        assert_eq!(length.or(TextBound::of_xsd("a{200}")).max_bytes(), Some(200));
    }
}
