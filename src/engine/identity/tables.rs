//! Which elements have a tuple in their node table (Structures §3.11.5).
//!
//! An element has a tuple if its own constraint selects it, or if exactly one child has it. To hand
//! whole tables up at each end tag would cost their size times the depth, so it is done for one
//! tuple at a time, when that is next looked at.
//!
//! A *holder* stands for an element with a scope in it. Once the element has ended, its holder
//! names its parent's as its heir, and the holders are a union-find forest whose roots are open.
//! Each tuple has a list of *claims* by holders that lie on one path, innermost first. The list
//! begins in the tuple's data, and its last claim stands in the place of a link. So a tuple with one
//! claim, as nearly all are, needs no more memory.

use super::index::{Index, set_word, word};
use crate::event::Limit;

/// A holder, in the index: its element's depth, then its heir, or [`OPEN`], or [`NO_HEIR`].
const HEIR: usize = 4;
const OPEN: usize = 0;
pub(super) const NO_HEIR: usize = 1;

/// A claim is a holder's offset plus a ground. A list is zero, or one claim, or the offset of a cell
/// with a claim and then this, the rest of the list. Both offsets leave the bits of the ground clear.
const REST: usize = 4;
const ALIGN: usize = 4;

// The grounds of a claim.
const GROUND: usize = ALIGN - 1;
const OWN: usize = 1;
const ONE_CHILD: usize = 2;
const CONFLICT: usize = 3;

/// A new holder for the open element at `depth`.
pub(super) fn open(memory: &mut [u8], index: &mut Index, depth: usize) -> Result<usize, Limit> {
    index.record(memory, ALIGN, &[depth, OPEN])
}

/// The element of `holder` has ended.
pub(super) fn close(memory: &mut [u8], holder: usize, heir: usize) {
    set_word(memory, holder + HEIR, heir);
}

/// Whether the innermost open `holder` has `tuple`.
pub(super) fn has(memory: &mut [u8], holder: usize, tuple: usize) -> bool {
    settle(memory, tuple);
    let claim = split(memory, word(memory, tuple)).0;
    claim == holder + OWN || claim == holder + ONE_CHILD
}

/// Whether it takes no search to see that `tuple` is one of the open `holder`'s own.
pub(super) fn is_surely_own(memory: &[u8], holder: usize, tuple: usize) -> bool {
    word(memory, tuple) == holder + OWN
}

fn is_cell(list: usize) -> bool {
    list != 0 && list & GROUND == 0
}

/// The first claim of `list`, or zero, and the rest of it.
fn split(memory: &[u8], list: usize) -> (usize, usize) {
    if is_cell(list) { (word(memory, list), word(memory, list + REST)) } else { (list, 0) }
}

/// Replaces the first claim of the list that the word at `place` holds.
fn set_first(memory: &mut [u8], place: usize, claim: usize) {
    let list = word(memory, place);
    set_word(memory, if is_cell(list) { list } else { place }, claim);
}

/// A place in a tuple's list of claims, which only moves outwards.
pub(super) struct Claims(usize);

impl Claims {
    /// The start of the list, with every holder in it open.
    pub(super) fn of(memory: &mut [u8], tuple: usize) -> Self {
        settle(memory, tuple);
        Self(tuple)
    }

    /// Makes the tuple one of `holder`'s own. False if it was already.
    pub(super) fn add(
        &mut self,
        memory: &mut [u8],
        index: &mut Index,
        holder: usize,
    ) -> Result<bool, Limit> {
        loop {
            let list = word(memory, self.0);
            let claim = split(memory, list).0;
            if list == 0 || claim & !GROUND == holder {
                set_first(memory, self.0, holder + OWN);
                return Ok(claim & GROUND != OWN);
            }
            let is_further_in = word(memory, claim & !GROUND) > word(memory, holder);
            if is_further_in && is_cell(list) {
                self.0 = list + REST;
                continue;
            }
            let cell = if is_further_in { [claim, holder + OWN] } else { [holder + OWN, list] };
            let cell = index.record(memory, ALIGN, &cell)?;
            set_word(memory, self.0, cell);
            return Ok(true);
        }
    }
}

/// Hands `tuple` up from the elements that have ended to the innermost open one around them.
fn settle(memory: &mut [u8], tuple: usize) {
    let (mut list, mut handed) = (word(memory, tuple), None);
    let claim = loop {
        let (claim, rest) = split(memory, list);
        if list == 0 || word(memory, (claim & !GROUND) + HEIR) == OPEN {
            break claim;
        }
        let is_had = claim & GROUND == OWN || claim & GROUND == ONE_CHILD && handed.is_none();
        (handed, list) = (is_had.then_some((list, claim & !GROUND)), rest);
    };
    set_word(memory, tuple, list);
    let Some((from, holder)) = handed else { return };
    let heir = open_heir(memory, holder);
    if heir == NO_HEIR {
        return;
    }
    if claim == heir + ONE_CHILD {
        set_first(memory, tuple, heir + CONFLICT);
    } else if claim & !GROUND != heir {
        set_word(memory, tuple, from);
        set_first(memory, tuple, heir + ONE_CHILD);
    }
}

/// The first open holder among the heirs of `holder`, or [`NO_HEIR`]. Shortens the way there.
fn open_heir(memory: &mut [u8], mut holder: usize) -> usize {
    loop {
        let heir = word(memory, holder + HEIR);
        if heir == NO_HEIR || word(memory, heir + HEIR) == OPEN {
            return heir;
        }
        set_word(memory, holder + HEIR, word(memory, heir + HEIR));
        holder = heir;
    }
}
