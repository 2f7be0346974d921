//! Which elements have a tuple in their node table (Structures §3.11.5).
//!
//! A `keyref` is resolved in the node table of its scope. An element's table has a tuple if its own
//! constraint selects it, or if the table of exactly one child has it. To copy whole tables upwards
//! at each end tag would cost their size times the depth. So a tuple is propagated lazily, when it
//! is next looked at.
//!
//! A *table* here is only a small record for an element that has a scope in it. Once the element
//! has ended, the record links to that of its parent, so the tables are a union-find forest whose
//! roots are open. The contents are stored with the tuples: each has a list of its *memberships* in
//! tables that lie on one path, innermost first.
//!
//! Let `s` have the key, in `<r><s>…</s><s>…</s></r>`, and let both select the tuple (1):
//!
//! | when | the memberships of (1) |
//! |---|---|
//! | the first `s` selects it | first `s`: `OWN` |
//! | the second `s` selects it | second `s`: `OWN`; `r`: `ONE_CHILD` |
//! | a `keyref` of `r` looks for it | `r`: `CONFLICT`, so the reference fails |
//!
//! The list begins in the tuple's data, and its last membership stands in the place of a link. So a
//! tuple with one membership, as nearly all are, needs no more memory.

use super::index::{Index, set_word, word};
use crate::event::Limit;

/// A table, in the index: its element's depth, then its parent, or [`OPEN`], or [`NO_PARENT`].
const PARENT: usize = 4;
const OPEN: usize = 0;
pub(super) const NO_PARENT: usize = 1;

/// A membership is a table's offset plus a reason. A list is zero, or one membership, or the offset
/// of a cell. A cell has a membership, and at this offset the rest of the list. Tables and cells
/// are aligned, so that their offsets leave the bits of the reason clear.
const REST: usize = 4;
const ALIGN: usize = 4;

// The reasons of a membership.
const REASON: usize = ALIGN - 1;
const OWN: usize = 1;
const ONE_CHILD: usize = 2;
const CONFLICT: usize = 3;

/// A new table for the open element at `depth`.
pub(super) fn open(memory: &mut [u8], index: &mut Index, depth: usize) -> Result<usize, Limit> {
    index.record(memory, ALIGN, &[depth, OPEN])
}

/// The element of `table` has ended.
pub(super) fn close(memory: &mut [u8], table: usize, parent: usize) {
    set_word(memory, table + PARENT, parent);
}

/// Whether the innermost open `table` has `tuple`.
pub(super) fn has(memory: &mut [u8], table: usize, tuple: usize) -> bool {
    propagate(memory, tuple);
    let membership = split(memory, word(memory, tuple)).0;
    membership == table + OWN || membership == table + ONE_CHILD
}

/// Whether it takes no search to see that `tuple` is one of the open `table`'s own.
pub(super) fn is_known_own(memory: &[u8], table: usize, tuple: usize) -> bool {
    word(memory, tuple) == table + OWN
}

fn is_cell(list: usize) -> bool {
    list != 0 && list & REASON == 0
}

/// The first membership of `list`, or zero, and the rest of it.
fn split(memory: &[u8], list: usize) -> (usize, usize) {
    if is_cell(list) { (word(memory, list), word(memory, list + REST)) } else { (list, 0) }
}

/// Replaces the first membership of the list that the word at `place` holds.
fn set_first(memory: &mut [u8], place: usize, membership: usize) {
    let list = word(memory, place);
    set_word(memory, if is_cell(list) { list } else { place }, membership);
}

/// A place in a tuple's list of memberships, which only moves outwards.
pub(super) struct Memberships(usize);

impl Memberships {
    /// The start of the list, with every table in it open.
    pub(super) fn of(memory: &mut [u8], tuple: usize) -> Self {
        propagate(memory, tuple);
        Self(tuple)
    }

    /// Makes the tuple one of `table`'s own. False if it was already.
    pub(super) fn add(
        &mut self,
        memory: &mut [u8],
        index: &mut Index,
        table: usize,
    ) -> Result<bool, Limit> {
        loop {
            let list = word(memory, self.0);
            let membership = split(memory, list).0;
            if list == 0 || membership & !REASON == table {
                set_first(memory, self.0, table + OWN);
                return Ok(membership & REASON != OWN);
            }
            let is_further_in = word(memory, membership & !REASON) > word(memory, table);
            if is_further_in && is_cell(list) {
                self.0 = list + REST;
                continue;
            }
            let cell = if is_further_in { [membership, table + OWN] } else { [table + OWN, list] };
            let cell = index.record(memory, ALIGN, &cell)?;
            set_word(memory, self.0, cell);
            return Ok(true);
        }
    }
}

/// Hands `tuple` up from the elements that have ended to the innermost open one around them.
fn propagate(memory: &mut [u8], tuple: usize) {
    let (mut list, mut inherited) = (word(memory, tuple), None);
    let membership = loop {
        let (membership, rest) = split(memory, list);
        if list == 0 || word(memory, (membership & !REASON) + PARENT) == OPEN {
            break membership;
        }
        // If an ended element had the tuple from one child and now gets it from another, it has
        // lost it.
        let is_inherited =
            membership & REASON == OWN || membership & REASON == ONE_CHILD && inherited.is_none();
        (inherited, list) = (is_inherited.then_some((list, membership & !REASON)), rest);
    };
    set_word(memory, tuple, list);
    let Some((from, table)) = inherited else { return };
    let parent = open_ancestor(memory, table);
    if parent == NO_PARENT {
        return;
    }
    if membership == parent + ONE_CHILD {
        set_first(memory, tuple, parent + CONFLICT);
    } else if membership & !REASON != parent {
        set_word(memory, tuple, from);
        set_first(memory, tuple, parent + ONE_CHILD);
    }
}

/// The first open table among the ancestors of `table`, or [`NO_PARENT`]. It compresses the path.
fn open_ancestor(memory: &mut [u8], mut table: usize) -> usize {
    loop {
        let parent = word(memory, table + PARENT);
        if parent == NO_PARENT || word(memory, parent + PARENT) == OPEN {
            return parent;
        }
        set_word(memory, table + PARENT, word(memory, parent + PARENT));
        table = parent;
    }
}
