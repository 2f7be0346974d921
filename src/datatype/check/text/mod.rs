//! The records of the checks on texts and byte strings, which [`crate::value::check::text`] runs.
//!
//! One keyword may take several checks, so each function gives a [`Formula`]. All checks of one
//! keyword have the same description, since a message may show any of them.

mod format;
mod idna;
#[cfg(test)]
mod tests;

use alloc::{format, string::String, vec, vec::Vec};
use core::ops::RangeInclusive;

use super::Check;
pub(crate) use crate::datatype::regex::search::Formula;
use crate::{
    automata::{Meter, word::Expression},
    datatype::{
        DatatypeError,
        lower::table,
        regex::{
            Effort, Pattern,
            abnf::{self, Symbols},
            ecma, search, syntax,
        },
    },
    image::Needs,
    value::{
        Datatype,
        check::text::{
            bits,
            pattern::{IS_NEGATED, IS_ON_BYTES},
            tag,
        },
        pattern::state_size,
    },
};
pub(crate) use format::{Content, Format};

/// The steps that a table may take where state sets could stand in. It keeps a table under 100 kB.
const TABLE: u64 = 3_000_000;
/// The steps that it may take where they could not.
const NEEDED_TABLE: u64 = 100_000_000;
/// The steps that each atom of a pattern takes for each set, which it copies and sorts into classes.
const SET: usize = 256;

type Compiled<T = Formula<Check>> = Result<T, DatatypeError>;

/// Compiles the checks on the strings of one schema, which share an allowance for large tables.
#[derive(Debug, Default)]
pub(crate) struct TextChecks {
    effort: Effort,
}

/// An automaton, as the body of a record.
struct Body {
    bytes: Vec<u8>,
    scratch: usize,
    needs: Needs,
}

impl TextChecks {
    /// The texts in which a regular expression of ECMA-262 finds a match.
    pub(crate) fn ecma(&mut self, source: &str, meter: &mut Meter) -> Compiled {
        let Expression { root, sets, mut pieces } = ecma::parse(source)?;
        search::split(root, false).try_map(&mut |(root, is_negated)| {
            // Reading the source is charged once.
            let pieces = core::mem::take(&mut pieces);
            let expression = Expression { root, sets: sets.clone(), pieces };
            meter.charge(sets.iter().map(|set| SET + set.ranges().len()).sum());
            let flags = if is_negated { IS_NEGATED } else { 0 };
            let body = self.body(expression, source, flags, meter)?;
            Ok(body.into_check(tag::PATTERN, &matching(source)))
        })
    }

    /// The texts that match a regular expression of XML Schema.
    pub(crate) fn xsd(&mut self, source: &str, meter: &mut Meter) -> Compiled {
        // The faults that leave the meaning clear, such as `\/`, are common in CDDL.
        let (expression, _) = syntax::parse(&[source])?;
        let body = self.body(expression, source, 0, meter)?;
        Ok(Formula::Atom(body.into_check(tag::PATTERN, &matching(source))))
    }

    /// The strings that match an element of ABNF, which its rules follow. Its symbols are bytes if
    /// it `is_on_bytes`, and else the code points of UTF-8.
    pub(crate) fn abnf(&mut self, source: &str, is_on_bytes: bool, meter: &mut Meter) -> Compiled {
        // A byte string may be cut anywhere, and need not be UTF-8. So it is always read by bytes.
        let symbols = if is_on_bytes { Symbols::Plain } else { Symbols::Utf8 };
        let element = source.trim_start().lines().next().unwrap_or_default().trim_end();
        let body = self.body(abnf::parse(source, symbols)?, element, IS_ON_BYTES, meter)?;
        let description = format!("a string that matches the ABNF {}", shown(element));
        Ok(Formula::Atom(body.into_check(tag::PATTERN, &description)))
    }

    fn body(
        &mut self,
        expression: Expression,
        source: &str,
        flags: u8,
        meter: &mut Meter,
    ) -> Compiled<Body> {
        let allowance = match expression.root.looks_around() {
            true => NEEDED_TABLE,
            false => self.effort.allowance().min(TABLE),
        };
        let source = source[..source.ceil_char_boundary(256)].into();
        let pattern = Pattern::of(expression, source, allowance, &mut self.effort, meter)?;
        Body::new(&pattern, flags, meter)
    }
}

impl Body {
    fn new(pattern: &Pattern, flags: u8, meter: &mut Meter) -> Compiled<Self> {
        let mut entries = vec![Vec::new()];
        entries[0] = pattern.to_bytes(|ranges| {
            entries.push(ranges);
            u16::try_from(usize::from(Datatype::FIRST_ENTRY) + entries.len() - 1)
                .map_err(|_| DatatypeError::limit("a pattern has too many different classes"))
        })?;
        let sinks = pattern.sinks().into_iter().chain([u16::MAX; 2]).take(2);
        let mut bytes = vec![flags];
        bytes.extend(sinks.flat_map(u16::to_le_bytes).chain(table(&entries)?));
        pay(meter, bytes.len())?;
        let mut needs = Needs::PATTERNS;
        needs.add(Needs::LARGE_PATTERNS, pattern.is_large());
        Ok(Self { bytes, scratch: state_size(&entries[0]), needs })
    }

    fn into_check(self, tag: u8, description: &str) -> Check {
        let head = [tag, description.len() as u8];
        let record = [&head, description.as_bytes(), &self.bytes].concat().into();
        Check { record, scratch: self.scratch, needs: self.needs }
    }
}

impl Check {
    /// The byte strings in which only the `allowed` bits are set.
    pub(crate) fn bits_of_bytes(allowed: &[RangeInclusive<u64>]) -> Self {
        let ends = allowed.iter().flat_map(|range| [*range.start(), *range.end()]);
        let bytes = ends.flat_map(u64::to_le_bytes).collect();
        Body { bytes, scratch: bits::SCRATCH, needs: Needs::FORMATS }
            .into_check(tag::BITS, "a byte string with only the named bits set")
    }
}

/// Pays for a record of `len` bytes, and for the work that has been charged.
fn pay(meter: &mut Meter, len: usize) -> Compiled<()> {
    meter.charge_memory(len);
    meter.check().map_err(|over| DatatypeError {
        message: format!("{over}"),
        ..DatatypeError::over_budget()
    })
}

fn matching(source: &str) -> String {
    format!("a text that matches {}", shown(source))
}

/// `source` in backquotes, cut so that a description stays within 255 bytes.
fn shown(source: &str) -> String {
    let start = &source[..source.floor_char_boundary(200)];
    format!("`{start}`{}", if start.len() < source.len() { "..." } else { "" })
}
