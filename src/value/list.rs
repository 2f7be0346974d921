//! Lists: each token is checked as an atom or a choice of atoms, and then forgotten.
//!
//! RELAX NG's `list`, and an enumeration of lists, add an automaton over the tokens. Each of its
//! edges names the step of the item's choice from which a token must be accepted.
//!
//! In a list of `int`, the pieces `1 2` and `3` are the items 1 and 23. The space ends the first
//! item, which is checked and counted, and its state is cleared for the next. So the scratch is
//! that of one item, however long the list.

use super::{
    Mismatch, Values,
    atom::{self, space},
    choice::{decide, state_at},
    pattern,
    section::{Record, Rule, Step, WhiteSpace},
};
use crate::{
    bytes::{array_at, put, u8_at, u16_at},
    event::Context,
};

/// The state of spacing (u8), whether an item failed (u8), its rule (u8) and entry (u16), and at
/// [`COUNT`] the items so far (u64). Two sets of the automaton's states follow, then the items'.
pub(crate) const HEAD: usize = 13;
const FAILED: usize = 1;
const FAILED_RULE: usize = 2;
const FAILED_ENTRY: usize = 3;
const COUNT: usize = 5;

/// The bytes of an edge: its source, its target and its first step.
const EDGE: usize = 6;
const SOURCE: usize = 0;
const TARGET: usize = 2;
const FIRST_STEP: usize = 4;

// The operands of a list's record.
pub(super) const ITEM: usize = 0;
const AUTOMATON: usize = 1;
const SET_SIZE: usize = 2;

/// Reads one more piece of the text.
pub(super) fn feed(
    values: Values,
    record: Record,
    state: &mut [u8],
    mut text: &[u8],
    context: &dyn Context,
) {
    let Some((patterns, state)) = pattern::split_state(values, record, state) else { return };
    while let [spacing, 0, ..] = state
        && let Some(piece) = space::next_piece(WhiteSpace::Collapse, spacing, &mut text)
    {
        _ = pattern::feed(values, record, patterns, piece);
        if piece == b" " {
            end_token(values, record, state, context);
            continue;
        }
        let items = state_at(state, HEAD + 2 * usize::from(record.operand(SET_SIZE)));
        let choice = values.record(record.operand(ITEM));
        for step in choice.steps().iter().map(Step) {
            atom::feed(
                values,
                values.record(step.datatype()),
                state_at(items, step.offset(choice)),
                piece,
            );
        }
    }
}

fn end_token(values: Values, record: Record, state: &mut [u8], context: &dyn Context) {
    let count = u64::from_le_bytes(array_at(state, COUNT));
    put(state, COUNT, count.wrapping_add(1).to_le_bytes());
    if let Err(mismatch) = take_token(values, record, count == 0, state_at(state, HEAD), context) {
        let [low, high] = mismatch.entry.to_le_bytes();
        put(state, FAILED, [1, mismatch.rule as u8, low, high]);
    }
}

/// Checks the token that the items have read, moves the automaton, and clears the items.
fn take_token(
    values: Values,
    record: Record,
    is_first: bool,
    state: &mut [u8],
    context: &dyn Context,
) -> Result<(), Mismatch> {
    let set_size = usize::from(record.operand(SET_SIZE));
    let (current, state) = state.split_at_mut_checked(set_size).ok_or(Mismatch::LIMIT)?;
    let (next, items) = state.split_at_mut_checked(set_size).ok_or(Mismatch::LIMIT)?;
    let mut decide_from = |first| {
        decide(values, record.operand(ITEM), first, |item, offset| {
            atom::finish(values, item, state_at(items, offset), context)
        })
    };
    decide_from(0)?;
    if set_size > 0 {
        let automaton = values.entry(record.operand(AUTOMATON));
        for edge in automaton.get(set_size..).unwrap_or_default().as_chunks::<EDGE>().0 {
            let (from, to) = (usize::from(u16_at(edge, SOURCE)), usize::from(u16_at(edge, TARGET)));
            let is_live =
                if is_first { from == 0 } else { u8_at(current, from / 8) >> (from % 8) & 1 != 0 };
            if !is_live {
                continue;
            }
            match decide_from(u16_at(edge, FIRST_STEP)) {
                Ok(_) => put(next, to / 8, [u8_at(next, to / 8) | 1 << (to % 8)]),
                Err(mismatch) if mismatch.rule == Rule::Limit => return Err(mismatch),
                Err(_) => {}
            }
        }
        current.iter_mut().zip(next).for_each(|(now, then)| *now = core::mem::take(then));
    }
    items.fill(0);
    Ok(())
}

/// The verdict on what was read.
pub(super) fn finish(
    values: Values,
    record: Record,
    state: &mut [u8],
    context: &dyn Context,
) -> Result<(), Mismatch> {
    let (patterns, state) = pattern::split_state(values, record, state).ok_or(Mismatch::LIMIT)?;
    if space::has_word(u8_at(state, 0)) && u8_at(state, FAILED) == 0 {
        end_token(values, record, state, context);
    }
    if u8_at(state, FAILED) != 0 {
        let rule = Rule::from_number(u8_at(state, FAILED_RULE));
        return Err(Mismatch { rule, entry: u16_at(state, FAILED_ENTRY), is_in_item: true });
    }
    let count = u64::from_le_bytes(array_at(state, COUNT));
    if count == 0 && record.builtin().item().is_some() {
        return Err(Mismatch::malformed(record.builtin()));
    }
    pattern::finish(values, record, patterns)?;
    // The automaton's entry begins with its set of final states.
    let finals = values.entry(record.operand(AUTOMATON));
    let is_final = match count {
        0 => u8_at(finals, 0) & 1 != 0,
        _ => (0..record.operand(SET_SIZE).into())
            .any(|at| u8_at(finals, at) & u8_at(state, HEAD + at) != 0),
    };
    record.facets().try_for_each(|facet| match facet.rule() {
        Rule::Enumeration | Rule::Sequence => facet.require(is_final),
        _ => atom::check_count(values, facet, count),
    })
}
