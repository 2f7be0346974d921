//! Texts that an expression matches, for patterns that have no deterministic automaton to walk on.
//!
//! A text is made by one descent through the expression. Each part takes its shortest form, but for
//! a number of spare characters that the repetitions use up as they come: with two to spare,
//! `a{1,2}b+` gives `aabb`. The cost is about that of the text.

use alloc::{string::String, vec, vec::Vec};

use fastrand::Rng;

use crate::{
    automata::{
        Meter,
        word::{Alphabet, CharSet, Expression, Node},
    },
    chars::is_char,
};

/// How many texts are tried.
const ATTEMPTS: u64 = 96;
/// How many nodes they may visit in all.
const MAX_VISITS: u64 = 1 << 22;
/// A text of more characters is slow to check, so few are made, and plain ones.
const LONG: u64 = 10_000;

/// Some matches of `expression`. Most have about `least` characters, or as few more as they can.
pub(super) fn examples(expression: &Expression, least: u64) -> Vec<String> {
    let tree = Measured::new(&expression.root);
    let mut writer = Writer {
        characters: expression.sets.iter().map(plainest).collect(),
        random: Rng::with_seed(0),
        text: String::new(),
        spare: 0,
        is_greedy: false,
        is_monotonous: tree.shortest > LONG,
        visits: Meter::for_attempt(MAX_VISITS),
    };
    let texts = (0..if tree.shortest > LONG { 2 } else { ATTEMPTS }).filter_map(|attempt| {
        writer.spare = least.saturating_sub(tree.shortest).saturating_add(attempt / 4);
        writer.is_greedy = attempt % 2 == 0;
        writer.text.clear();
        writer.write(&tree).map(|()| writer.text.clone())
    });
    texts.collect()
}

/// The least odd characters of `set` that a document may hold.
fn plainest(set: &CharSet) -> Vec<char> {
    const CONSIDERED: usize = 128;
    let mut characters = Vec::from_iter(set.chars().filter(|&c| is_char(c)).take(CONSIDERED));
    let least = characters.iter().copied().map(oddness).min();
    characters.retain(|&c| Some(oddness(c)) == least);
    characters
}

/// A node with its lengths, which are then not worked out at each visit.
struct Measured<'a> {
    node: &'a Node,
    parts: Vec<Self>,
    shortest: u64,
    longest: u64,
}

impl<'a> Measured<'a> {
    fn new(node: &'a Node) -> Self {
        let (shortest, longest) = node.lengths();
        Self { node, parts: node.parts().iter().map(Self::new).collect(), shortest, longest }
    }
}

struct Writer {
    /// For each set.
    characters: Vec<Vec<char>>,
    random: Rng,
    text: String,
    /// How many characters the text should still gain over its shortest form.
    spare: u64,
    /// Whether the first repetitions take all that is spare, and not just some of it.
    is_greedy: bool,
    /// Whether each set always gives the same character, which keeps a check's counts together.
    is_monotonous: bool,
    visits: Meter,
}

impl Writer {
    /// Fails at an empty set, or when the visits are used up.
    fn write(&mut self, tree: &Measured) -> Option<()> {
        self.visits.work(1).ok()?;
        match *tree.node {
            Node::Set(set) if self.is_monotonous => self.text.push(*self.characters[set].first()?),
            Node::Set(set) => self.text.push(*self.random.choice(&self.characters[set])?),
            Node::Sequence(_) => tree.parts.iter().try_for_each(|part| self.write(part))?,
            Node::Look { .. } => return None,
            Node::Choice(_) => {
                let aim = tree.shortest.saturating_add(self.spare);
                let miss = |part: &&Measured| aim.abs_diff(aim.clamp(part.shortest, part.longest));
                // Of a few branches, the nearest to the aim; of one, any.
                let draws = if self.is_greedy { 8 } else { 1 };
                let drawn = (0..draws).filter_map(|_| self.random.choice(&tree.parts));
                let part = drawn.min_by_key(miss)?;
                self.spare = self.spare.saturating_sub(part.shortest - tree.shortest);
                self.write(part)?;
            }
            Node::Repeat { min, max, .. } => {
                let body = &tree.parts[0];
                (0..min).try_for_each(|_| self.write(body))?;
                let rounds =
                    if self.is_greedy { self.spare } else { self.random.u64(..=self.spare) };
                for _ in 0..rounds.min(max.map_or(u64::MAX, |max| max - min)) {
                    let Some(spare) = self.spare.checked_sub(body.shortest) else { break };
                    self.spare = spare;
                    self.write(body)?;
                }
            }
        }
        Some(())
    }
}

impl Alphabet {
    /// A few characters of each class that a document may hold, the plainest first.
    pub(crate) fn examples(&self) -> Vec<Vec<char>> {
        /// Enough for all of ASCII.
        const FROM_AN_INTERVAL: usize = 128;
        let mut examples = vec![Vec::new(); self.len()];
        for (range, class) in self.intervals() {
            if examples[class].len() < FROM_AN_INTERVAL {
                let characters = range.filter_map(char::from_u32).filter(|&c| is_char(c));
                examples[class].extend(characters.take(FROM_AN_INTERVAL));
            }
        }
        examples.iter_mut().for_each(|class| class.sort_by_key(|&c| oddness(c)));
        examples
    }
}

/// How much trouble `c` gives a reader, or another validator: from 0 for `a` to [`ODDEST`].
pub(in crate::datatype) fn oddness(c: char) -> u8 {
    match c {
        'a'..='z' | '0'..='9' => 0,
        'A'..='Z' | '-' | '.' | ':' | '=' => 1,
        '!'..='~' => 2,
        ' ' => 3,
        _ if c.is_alphanumeric() => 4,
        _ => ODDEST,
    }
}

/// The greatest [`oddness`].
pub(in crate::datatype) const ODDEST: u8 = 5;
