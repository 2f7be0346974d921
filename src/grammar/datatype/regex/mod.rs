//! The `pattern` facet: from XML Schema's regular expressions to minimal automata and their tables.
//!
//! Counted repetitions are written out, but for one case that covers the large ones in practice.
//! Where the rest of a pattern has a fixed width, the count follows from the length of the text:
//! `[A-Z].{0,3999}` is `[A-Z].*` on texts of 1 to 4,000 characters.

mod alphabet;
mod blocks;
mod class;
mod dfa;
mod minimize;
mod nfa;
mod syntax;

use alloc::{format, string::String, vec::Vec};

pub(super) use alphabet::{Alphabet, ODDEST, oddness};
pub(super) use dfa::Dfa;

use super::{DatatypeError, quoted};
use syntax::Node;

/// A repetition up to this count is cheap enough to write out.
const SMALL_COUNT: u64 = 8;
/// The number of ASCII characters, whose classes a table lists one by one.
const ASCII: u32 = 128;

/// An automaton outgrew its budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TooLarge;

/// The automaton of an expression of our own making, with every repetition written out.
pub(super) fn automaton(source: &str) -> Result<Dfa, TooLarge> {
    let expression = syntax::parse(&[source]).map_err(|_| TooLarge)?;
    nfa::determinize(&expression).map(|(dfa, _)| dfa)
}

/// A compiled pattern.
#[derive(Debug)]
pub(super) struct Pattern {
    /// As the schema spells it.
    pub source: String,
    pub dfa: Dfa,
    /// The fewest characters of a match.
    pub shortest: u32,
    /// The most, or `u32::MAX` for any number.
    pub longest: u32,
}

impl Pattern {
    /// The pattern that matches what any of `sources` does, and the steps that it took to make.
    /// An error's `facet` indexes them.
    pub(super) fn new(sources: &[&str]) -> Result<(Self, usize), DatatypeError> {
        let mut expression = syntax::parse(sources)?;
        let (shortest, longest) = count_by_length(&mut expression.root).unwrap_or((0, u32::MAX));
        let source = sources.join("|");
        match nfa::determinize(&expression) {
            Ok((dfa, steps)) if dfa.alphabet.len() <= u8::MAX.into() => {
                Ok((Self { source, dfa, shortest, longest }, steps))
            }
            _ => {
                let message = format!("the pattern {} needs too large a table", quoted(&source));
                Err(DatatypeError::limit(message).at(0))
            }
        }
    }

    /// About how many bytes it takes.
    pub(super) fn size(&self) -> usize {
        let Self { source, dfa, .. } = self;
        2 * source.len()
            + 4 * dfa.len() * dfa.alphabet.len()
            + 16 * dfa.alphabet.intervals().count()
    }

    /// The entry that [`crate::value::pattern`] runs. `store` keeps the entry of the classes beyond
    /// ASCII, which patterns with the same categories share, and gives its number.
    pub(super) fn to_bytes(
        &self,
        store: impl FnOnce(Vec<u8>) -> Result<u16, DatatypeError>,
    ) -> Result<Vec<u8>, DatatypeError> {
        let Self { dfa, .. } = self;
        let beyond = || dfa.alphabet.intervals().filter(|(range, _)| range.end > ASCII);
        let mut classes = Vec::new();
        for class in beyond().map(|interval| interval.1).chain(0..dfa.alphabet.len()) {
            if !classes.contains(&class) {
                classes.push(class);
            }
        }
        let mut states = Vec::from_iter(0..dfa.len());
        states.sort_by_key(|&state| dfa.finals[state]);
        let (column_of, row_of) = (inverse(&classes), inverse(&states));

        let ranges = beyond().flat_map(|(range, class)| {
            (range.start.max(ASCII) << 8 | u32::from(column_of[class])).to_le_bytes()
        });
        let is_wide = dfa.len() > 256;
        let mut bytes = Vec::from([classes.len() as u8, is_wide.into()]);
        let first_final = states.partition_point(|&state| !dfa.finals[state]) as u16;
        bytes.extend(
            [store(ranges.collect())?, row_of[0], first_final].map(u16::to_le_bytes).as_flattened(),
        );
        bytes.extend([self.shortest, self.longest].map(u32::to_le_bytes).as_flattened());
        bytes.extend((0..ASCII).map(|point| column_of[dfa.alphabet.class_of(point)] as u8));
        for &state in &states {
            for &class in &classes {
                bytes.extend(
                    &row_of[dfa.next(state, class)].to_le_bytes()[..1 + usize::from(is_wide)],
                );
            }
        }
        Ok(bytes)
    }
}

fn inverse(permutation: &[usize]) -> Vec<u16> {
    let mut inverse = alloc::vec![0; permutation.len()];
    permutation.iter().enumerate().for_each(|(place, &item)| inverse[item] = place as u16);
    inverse
}

/// Frees the one repetition whose count follows from the length, and gives the lengths that
/// stand in for the count.
fn count_by_length(node: &mut Node) -> Option<(u32, u32)> {
    let parts = match node {
        Node::Sequence(parts) => parts.as_mut_slice(),
        only => core::slice::from_mut(only),
    };
    let widths: Vec<_> = parts.iter().map(Node::width).collect();
    let chosen = (0..parts.len()).max_by_key(|&index| widths[index].unwrap_or(u64::MAX))?;
    let mut others = widths.iter().enumerate().filter(|&(index, _)| index != chosen);
    let fixed = others.try_fold(0u64, |sum, (_, &width)| sum.checked_add(width?))?;
    let Node::Repeat { body, min, max } = &mut parts[chosen] else { return None };
    let width = body.width().filter(|&width| width > 0 && max.unwrap_or(*min) > SMALL_COUNT)?;
    let length = |count: u64| {
        u32::try_from(count.checked_mul(width)?.checked_add(fixed)?)
            .ok()
            .filter(|&length| length < u32::MAX)
    };
    let lengths = (length(*min)?, max.map_or(Some(u32::MAX), length)?);
    (*min, *max) = (0, None);
    Some(lengths)
}
