//! Unions and exceptions, flattened to steps that only jump forward.
//!
//! While text passes, every step's datatype reads it in a state of its own. At the end the steps
//! are followed from one verdict to the next, so nesting in the schema needs no recursion here.
//!
//! The union of `int` and `date` has two steps. The first accepts if the text is an `int`, and
//! otherwise goes to the second, which accepts or says that no member fits. Time and scratch are
//! the sums of those of the steps.

use super::{
    Mismatch, Values,
    section::{Record, Rule, Step, tag},
};

/// Follows the steps of the choice `number` from `first`. Gives the datatype that accepted.
///
/// An atom or a list counts as a choice of itself alone.
#[inline]
pub(super) fn decide<'i>(
    values: Values<'i>,
    number: u16,
    first: u16,
    mut test: impl FnMut(Record<'i>, usize) -> Result<(), Mismatch>,
) -> Result<u16, Mismatch> {
    let record = values.record(number);
    if record.tag() != tag::CHOICE {
        return test(record, 0).map(|()| number);
    }
    let mut at = first;
    loop {
        let step = Step(record.steps().get(usize::from(at)).ok_or(Mismatch::LIMIT)?);
        let verdict = test(values.record(step.datatype()), step.offset(record));
        match step.target(verdict.is_ok()) {
            _ if verdict.is_err_and(|mismatch| mismatch.rule == Rule::Limit) => {
                return Err(Mismatch::LIMIT);
            }
            Step::ACCEPT | Step::REJECT => return verdict.map(|()| step.datatype()),
            Step::NO_MEMBER => return Err(Mismatch::new(Rule::Union, number)),
            Step::EXCLUDED => return Err(Mismatch::new(Rule::Excluded, number)),
            next if next > at => at = next,
            _ => return Err(Mismatch::LIMIT),
        }
    }
}

/// The state that begins at `offset`.
#[inline]
pub(super) fn state_at(states: &mut [u8], offset: usize) -> &mut [u8] {
    states.get_mut(offset..).unwrap_or_default()
}
