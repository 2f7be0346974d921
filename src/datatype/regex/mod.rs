//! Patterns: from regular expressions to the automata that a device runs.
//!
//! A pattern becomes the table of its minimal deterministic automaton if that is found within an
//! allowance of steps. Otherwise it becomes a [`Program`], which is run on sets of states.
//!
//! For a table, counted repetitions are written out, but for one case that is common in practice.
//! Where the rest of a pattern has a fixed width, the count follows from the length of the text:
//! `[A-Z].{0,3999}` is `[A-Z].*` on texts of 1 to 4,000 characters.
//!
//! | module | holds |
//! |---|---|
//! | [`syntax`], [`class`], [`blocks`] | XML Schema's syntax, and the sets of characters that it names |
//! | [`ecma`], [`search`] | the syntax of ECMA-262, and finding a match anywhere in a text |
//! | [`abnf`] | grammars without recursion |
//! | [`builder`] | what the parsers share |
//! | [`crate::automata::word`] | expressions, and their minimal deterministic automata |
//! | [`program`] | the form for patterns that get no table |
//! | [`bound`] | the most bytes that a match can have |
//! | [`examples`] | texts that match, for samples and counterexamples |

pub(super) mod abnf;
mod blocks;
pub(super) mod bound;
mod builder;
mod class;
pub(super) mod ecma;
mod examples;
mod program;
pub(super) mod search;
pub(super) mod syntax;

use alloc::{format, string::String, vec::Vec};

pub(crate) use class::unicode_property;
pub(super) use examples::{ODDEST, oddness};

use super::{DatatypeError, quoted, texts::language::LONGEST_COUNTED};
use crate::automata::{
    Meter,
    word::{Dfa, Expression, Node, TooLarge, determinize},
};
use bound::TextBound;
use program::Program;

/// A repetition up to this count is cheap enough to write out.
const SMALL_COUNT: u64 = 8;
/// The number of ASCII characters, whose classes a table lists one by one.
const ASCII: u32 = 128;

/// The automaton of an expression of our own making, with every repetition written out.
pub(super) fn automaton(source: &str) -> Result<Dfa, TooLarge> {
    let (expression, _) = syntax::parse(&[source]).map_err(|_| TooLarge)?;
    determinize(&expression, Effort::BUILT_IN, &mut Meter::unlimited())
}

/// The steps that a schema has spent on tables that were large, or too large. The more it has
/// spent, the sooner the next table is given up, so that no number of such patterns makes compiling
/// slow.
///
/// All of this work is charged to the schema's budget, but the allowances do not grow with it. They
/// refuse no schema: they only choose between a table and state sets, which match the same texts.
/// With fixed allowances, a pattern has the same form in the image under every budget.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effort(u64);

impl Effort {
    /// The allowance of a built-in expression, which questions need as a table.
    const BUILT_IN: u64 = 200_000_000;
    /// What the large tables of a schema share. Each may take a quarter of what is left.
    const SHARED: u64 = 128_000_000;
    /// A table of some thousands of transitions takes less.
    const SMALL: u64 = 300_000;
    /// After this, even such a table is too much.
    const EXHAUSTED: u64 = 2 * Self::SHARED;
    /// For tests of state sets on small patterns: no table is made.
    #[cfg(test)]
    pub(super) const NO_TABLES: Self = Self(u64::MAX);

    /// The steps that the next table may take.
    pub(super) fn allowance(self) -> u64 {
        match self.0 {
            ..Self::EXHAUSTED => (Self::SHARED.saturating_sub(self.0) / 4).max(Self::SMALL),
            spent => Self::SMALL / 16 / (spent / Self::EXHAUSTED),
        }
    }
}

/// A compiled pattern.
#[derive(Debug)]
pub(super) struct Pattern {
    /// As the schema spells it.
    pub source: String,
    /// Its faults that leave the meaning clear.
    pub faults: Vec<DatatypeError>,
    /// How many bytes a match can have.
    pub bound: TextBound,
    matcher: Matcher,
    /// The fewest characters of a match, where the matcher does not check that itself.
    shortest: u32,
    /// The most, or `u32::MAX` for any number.
    longest: u32,
    /// Simplified, and kept only if a walk on the table could not find a match.
    expression: Option<Expression>,
}

#[derive(Debug)]
enum Matcher {
    Table(Dfa),
    StateSets(Program),
}

/// What questions about all of a pattern's matches can know.
pub(super) struct Outline {
    /// Accepts every match.
    pub dfa: Result<Dfa, TooLarge>,
    /// The least and the greatest length of a match.
    pub lengths: (u64, Option<u64>),
    /// Whether each text that it accepts, and that has such a length, is a match.
    pub is_exact: bool,
}

impl Pattern {
    /// The pattern that matches what any of `sources` does. Its work is charged to `meter`.
    /// The `facet` of an error or a fault indexes them.
    pub(super) fn new(
        sources: &[&str],
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<Self, DatatypeError> {
        let (expression, faults) = syntax::parse(sources)?;
        let allowance = effort.allowance();
        Ok(Self { faults, ..Self::of(expression, sources.join("|"), allowance, effort, meter)? })
    }

    /// The pattern for an expression. It gets a table if that takes at most `allowance` steps.
    pub(super) fn of(
        mut expression: Expression,
        source: String,
        allowance: u64,
        effort: &mut Effort,
        meter: &mut Meter,
    ) -> Result<Self, DatatypeError> {
        let spent_before = meter.spent();
        let bound = TextBound::of_node(&expression.root, &expression.sets);
        let mut uncounted = expression.clone();
        let (shortest, longest) = count_by_length(&mut uncounted.root).unwrap_or((0, u32::MAX));
        let table = determinize(&uncounted, allowance, meter);
        let steps = meter.spent() - spent_before;
        let table = table.ok().filter(|dfa| dfa.alphabet.len() <= u8::MAX.into());
        if table.is_none() || steps > Effort::SMALL {
            effort.0 += steps;
        }
        meter.charge(64 * expression.pieces);
        let looks_around = expression.root.looks_around();
        if !looks_around {
            expression.simplify();
        }
        let matcher = match table {
            Some(dfa) => Matcher::Table(dfa),
            None if looks_around => {
                let source = quoted(&source);
                let message = format!(
                    "the pattern {source} has a look-around or an inner anchor, and is too large for a table"
                );
                return Err(DatatypeError::limit(message));
            }
            None => {
                let program = Program::new(&expression).map_err(|TooLarge| {
                    let message =
                        format!("the pattern {} counts beyond {}", quoted(&source), u32::MAX);
                    DatatypeError::limit(message).at(0)
                })?;
                meter.charge(4 * program.states + 2 * program.size());
                Matcher::StateSets(program)
            }
        };
        let is_walkable =
            matches!(matcher, Matcher::Table(_)) && u64::from(shortest) <= LONGEST_COUNTED;
        let expression = (!is_walkable).then_some(expression);
        Ok(Self { source, faults: Vec::new(), bound, matcher, shortest, longest, expression })
    }

    /// Whether it is run on sets of states.
    pub(super) fn is_large(&self) -> bool {
        matches!(self.matcher, Matcher::StateSets(_))
    }

    /// About how many bytes it takes.
    pub(super) fn size(&self) -> usize {
        let matcher = match &self.matcher {
            Matcher::Table(dfa) => {
                4 * dfa.len() * dfa.alphabet.len() + 16 * dfa.alphabet.intervals().count()
            }
            Matcher::StateSets(program) => program.size(),
        };
        let nodes = self.expression.as_ref().map_or(0, |it| {
            let ranges = it.sets.iter().map(|set| size_of_val(set.ranges()));
            ranges.sum::<usize>() + size_of::<Node>() * it.pieces.min(self.source.len())
        });
        2 * self.source.len() + matcher + nodes
    }

    /// About how much more than a table it costs for each character.
    pub(super) fn cost(&self) -> usize {
        match &self.matcher {
            Matcher::Table(_) => 0,
            Matcher::StateSets(program) => program.states / 128 + program.rows,
        }
    }

    /// An automaton and lengths that admit all of its matches.
    pub(super) fn outline(&self) -> Outline {
        /// A question has many datatypes, and does without an automaton that is slow to make.
        const ALLOWANCE: u64 = 4_000_000;
        if let Matcher::Table(dfa) = &self.matcher {
            let longest = (self.longest < u32::MAX).then_some(self.longest.into());
            let lengths = (self.shortest.into(), longest);
            return Outline { dfa: Ok(dfa.clone()), lengths, is_exact: true };
        }
        let wider = self.expression.as_ref().map(Expression::without_counts).ok_or(TooLarge);
        let dfa = wider.and_then(|wider| determinize(&wider, ALLOWANCE, &mut Meter::unlimited()));
        Outline { dfa, lengths: (0, None), is_exact: false }
    }

    /// Some matches, of at least `least` characters if it can be, where the outline may give none.
    pub(super) fn examples(&self, least: u64) -> Vec<String> {
        self.expression.as_ref().map_or(Vec::new(), |it| examples::examples(it, least))
    }

    /// The entry that [`crate::value::pattern`] runs. `store` keeps an
    /// entry of ranges, which patterns with the same categories share, and gives its number.
    pub(super) fn to_bytes(
        &self,
        store: impl FnMut(Vec<u8>) -> Result<u16, DatatypeError>,
    ) -> Result<Vec<u8>, DatatypeError> {
        match &self.matcher {
            Matcher::Table(dfa) => self.table(dfa, store),
            Matcher::StateSets(program) => program.to_bytes(store),
        }
    }

    /// The states of its table that no character leaves, by their numbers in the entry. A minimal
    /// automaton has at most two: one that rejects, and one that accepts.
    pub(super) fn sinks(&self) -> Vec<u16> {
        let Matcher::Table(dfa) = &self.matcher else { return Vec::new() };
        let is_sink = |state| (0..dfa.alphabet.len()).all(|class| dfa.next(state, class) == state);
        rows(dfa).into_iter().zip(0..).filter(|row| is_sink(row.0)).map(|row| row.1).collect()
    }

    /// The entry for a table.
    fn table(
        &self,
        dfa: &Dfa,
        store: impl FnOnce(Vec<u8>) -> Result<u16, DatatypeError>,
    ) -> Result<Vec<u8>, DatatypeError> {
        let beyond = || dfa.alphabet.intervals().filter(|(range, _)| range.end > ASCII);
        let mut classes = Vec::new();
        for class in beyond().map(|interval| interval.1).chain(0..dfa.alphabet.len()) {
            if !classes.contains(&class) {
                classes.push(class);
            }
        }
        let states = rows(dfa);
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
                let row = row_of[dfa.next(state, class)].to_le_bytes();
                bytes.extend(&row[..1 + usize::from(is_wide)]);
            }
        }
        Ok(bytes)
    }
}

/// The states in the order of their rows. Final ones are last, so that one comparison tells them.
fn rows(dfa: &Dfa) -> Vec<usize> {
    let mut states = Vec::from_iter(0..dfa.len());
    states.sort_by_key(|&state| dfa.finals[state]);
    states
}

fn inverse(permutation: &[usize]) -> Vec<u16> {
    let mut inverse = alloc::vec![0; permutation.len()];
    permutation.iter().enumerate().for_each(|(place, &item)| inverse[item] = place as u16);
    inverse
}

/// Replaces the one repetition whose count follows from the length of the text by a star, and gives
/// the least and the greatest length that stand in for the count.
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
