//! A rule for ranked trees, as an automaton.
//!
//! Each notation has its own construction. A forbidden rule needs the complement, which in general
//! takes a subset construction, so it is taken as early as a notation allows:
//!
//! | notation | complemented by |
//! |---|---|
//! | a path, MSO | negating the formula |
//! | an alternating automaton | its dual, which swaps `and` with `or` |
//! | a deterministic tree-walking automaton | another tree-walking automaton |
//! | an expression, any other walking automaton | determinizing the result bottom-up |
//!
//! The rules are then intersected one by one. That multiplies their states, so each result is
//! minimized if that is cheap.

pub(super) mod expression;
mod machines;
pub(super) mod transducer;

use alloc::vec::Vec;

use super::{cursor::Cursor, formula, heading::Notation, names::Naming};
use crate::{
    automata::{
        Alphabet, Automaton, Meter, OverBudget, align, complement_bottom_up, intersection, minimize,
    },
    schema::Diagnostic,
};

/// Reads a rule that is `wanted` or forbidden, and gives the trees over `alphabet` that it allows.
pub(super) fn read(
    cursor: &mut Cursor<'_>,
    (notation, wanted): (Notation, bool),
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Result<Automaton, Diagnostic> {
    let start = *cursor;
    // Each stage copies the alphabet.
    start.paid(meter.work(4096 + 8 * alphabet.bytes()))?;
    let as_wanted = |automaton: Automaton, meter: &mut Meter| {
        if wanted { Ok(automaton) } else { complement_bottom_up(&automaton, meter) }
    };
    let automaton = meter.stage(1, |meter| {
        start.paid(match notation {
            Notation::Path | Notation::Mso => {
                let (is_mso, naming) = (notation == Notation::Mso, Naming::Ranked(alphabet));
                let language = formula::read(cursor, is_mso, naming, wanted, meter)?;
                let classes: Vec<usize> =
                    start.paid(language.classes.of_symbols(alphabet, meter))?;
                language.binary.to_ranked(alphabet, &classes, meter)
            }
            Notation::Temporal(_) => {
                return Err(start.limit("temporal rules are not implemented for ranked trees"));
            }
            Notation::Expression => as_wanted(expression::read(cursor, alphabet, meter)?, meter),
            Notation::Alternating => {
                let automaton = machines::alternating(cursor, alphabet, meter)?;
                if wanted { automaton } else { automaton.dual() }.to_automaton(meter)
            }
            Notation::Walking => match machines::walking(cursor, alphabet, meter)? {
                walker if !wanted && walker.is_deterministic() => {
                    walker.complement(meter).and_then(|it| it.to_automaton(meter))
                }
                walker => walker.to_automaton(meter).and_then(|it| as_wanted(it, meter)),
            },
        })
    })?;
    start.paid(smaller(automaton, meter))
}

/// The trees of `allowed` that were allowed `before`, over symbols that it shares.
pub(super) fn narrowed(
    before: Option<&Automaton>,
    allowed: Automaton,
    meter: &mut Meter,
) -> Result<Automaton, OverBudget> {
    let Some(before) = before else { return Ok(allowed) };
    meter.work(4 * before.bytes())?;
    let [before, allowed] =
        align(before, &allowed).expect("a rule's alphabet extends the schema's");
    smaller(meter.stage(1, |meter| intersection(&before, &allowed, meter))?, meter)
}

/// The minimal deterministic automaton, if it is cheap to find and has no more states.
fn smaller(automaton: Automaton, meter: &mut Meter) -> Result<Automaton, OverBudget> {
    meter.reserve(automaton.bytes())?;
    let minimal = meter.stage(32, |meter| minimize(&automaton, meter)).ok();
    Ok(minimal.filter(|it| it.state_count() <= automaton.state_count()).unwrap_or(automaton))
}
