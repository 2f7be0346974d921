//! Which elements have a tuple in their node table (Structures §3.11.5).
//!
//! An element has a tuple if its own constraint selects it, or if exactly one child has it. To hand
//! whole tables up at each end tag would cost their size times the depth, so it is done for one
//! tuple at a time, when that is next looked at.
//!
//! A *holder* stands for an element with a scope in it. Once the element has ended, its holder
//! names its parent's as its heir, and the holders are a union-find forest whose roots are open.
//! Each tuple has a list of *claims* by holders that lie on one path, innermost first.

use super::index::{Index, set_word, word};
use crate::event::Limit;

/// A holder, in the index: its element's depth, then its heir, or [`OPEN`], or [`NO_HEIR`].
const HEIR: usize = 4;
const OPEN: usize = 0;
pub(super) const NO_HEIR: usize = 1;

/// A claim, in the index: the next claim, then these.
const HOLDER: usize = 4;
const GROUND: usize = 8;

// The grounds of a claim.
const OWN: usize = 0;
const ONE_CHILD: usize = 1;
const CONFLICT: usize = 2;

/// A new holder for the open element at `depth`.
pub(super) fn open(memory: &mut [u8], index: &mut Index, depth: usize) -> Result<usize, Limit> {
    index.record(memory, [depth, OPEN])
}

/// The element of `holder` has ended.
pub(super) fn close(memory: &mut [u8], holder: usize, heir: usize) {
    set_word(memory, holder + HEIR, heir);
}

/// Whether the innermost open `holder` has `tuple`.
pub(super) fn has(memory: &mut [u8], holder: usize, tuple: usize) -> bool {
    settle(memory, tuple);
    let claim = word(memory, tuple);
    claim != 0 && word(memory, claim + HOLDER) == holder && word(memory, claim + GROUND) != CONFLICT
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
        let mut claim = word(memory, self.0);
        while claim != 0 && word(memory, word(memory, claim + HOLDER)) > word(memory, holder) {
            (self.0, claim) = (claim, word(memory, claim));
        }
        if claim != 0 && word(memory, claim + HOLDER) == holder {
            let is_new = word(memory, claim + GROUND) != OWN;
            set_word(memory, claim + GROUND, OWN);
            return Ok(is_new);
        }
        let new = index.record(memory, [claim, holder, OWN])?;
        set_word(memory, self.0, new);
        Ok(true)
    }
}

/// Hands `tuple` up from the elements that have ended to the innermost open one around them.
fn settle(memory: &mut [u8], tuple: usize) {
    let (mut claim, mut handed) = (word(memory, tuple), None);
    while claim != 0 && word(memory, word(memory, claim + HOLDER) + HEIR) != OPEN {
        handed = match word(memory, claim + GROUND) {
            OWN => Some(claim),
            ONE_CHILD if handed.is_none() => Some(claim),
            _ => None,
        };
        claim = word(memory, claim);
    }
    if let Some(handed) = handed {
        let heir = open_heir(memory, word(memory, handed + HOLDER));
        if claim != 0 && word(memory, claim + HOLDER) == heir {
            if word(memory, claim + GROUND) == ONE_CHILD {
                set_word(memory, claim + GROUND, CONFLICT);
            }
        } else if heir != NO_HEIR {
            set_word(memory, handed + HOLDER, heir);
            set_word(memory, handed + GROUND, ONE_CHILD);
            claim = handed;
        }
    }
    set_word(memory, tuple, claim);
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
