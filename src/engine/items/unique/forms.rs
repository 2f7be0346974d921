//! The canonical forms of scalars and maps: the same bytes exactly if the values are equal.
//!
//! A form begins with its kind. A string then has its content, a number has its digits and its
//! exponent, and a map has its members, in an order that does not depend on the document's.

use crate::{
    bytes::{strict, tail},
    engine::index::{Draft, INNER, Index, set_word, word},
    event::Limit,
    item::Kind,
    value::check::number::canonical,
};

/// The entry of a value, and then that of its key.
type Member = [u8; 8];
const KEY: usize = 4;

/// In an entry's word of data: a later member of the map has this key. No offset has this bit.
const IS_TAKEN: usize = INNER;

/// Turns `draft`, which is a scalar's kind and content, into its form.
#[inline]
pub(super) fn of_scalar(
    index: &Index,
    arena: &mut [u8],
    kind: Kind,
    draft: Draft,
) -> Result<Draft, Limit> {
    match kind {
        Kind::Number => {
            let text = index.drafted_mut(arena, draft).get_mut(1..).unwrap_or_default();
            let (len, mut scale) = canonical::of_text(text)?;
            let mut draft = draft.truncated(1 + len);
            // The high bit tells these bytes from the digits.
            while scale != 0 {
                (draft, scale) = (index.extend(arena, draft, &[scale as u8 | 0x80])?, scale >> 7);
            }
            Ok(draft)
        }
        Kind::Integer | Kind::Float => {
            let form = canonical::of_binary(kind, tail(index.drafted(arena, draft), 1));
            let draft = index.extend(arena, Draft::EMPTY, &[Kind::Integer as u8])?;
            index.extend(arena, draft, &form)
        }
        _ => Ok(draft),
    }
}

/// Sorts `members`, which are given latest first. Of those with one key only the latest is kept,
/// as most parsers do.
pub(super) fn of_members<'m>(arena: &mut [u8], members: &'m mut [Member]) -> &'m [Member] {
    let mut len = 0;
    for at in 0..members.len() {
        let member = members[at];
        let (key, data) = (word(&member, KEY), word(arena, word(&member, KEY)));
        if data & IS_TAKEN == 0 {
            set_word(arena, key, data | IS_TAKEN);
            strict::put(members.as_flattened_mut(), 8 * len, member);
            len += 1;
        }
    }
    let members = members.get_mut(..len).unwrap_or_default();
    for key in members.iter().map(|member| word(member, KEY)) {
        set_word(arena, key, word(arena, key) & !IS_TAKEN);
    }
    heapsort(members);
    members
}

/// The sort of `core` recurses, may panic, and takes kilobytes of flash.
fn heapsort(members: &mut [Member]) {
    (0..members.len() / 2).rev().for_each(|root| sift_down(members, root));
    let mut heap = members;
    while let [greatest, .., last] = heap {
        core::mem::swap(greatest, last);
        heap = heap.split_last_mut().map_or(&mut [], |(_, rest)| rest);
        sift_down(heap, 0);
    }
}

fn sift_down(heap: &mut [Member], mut parent: usize) {
    loop {
        let rank = |at: usize| heap.get(at).map(|&member| u64::from_le_bytes(member));
        let child = 2 * parent + 1 + usize::from(rank(2 * parent + 2) > rank(2 * parent + 1));
        let is_in_order = rank(child) <= rank(parent);
        match heap.get_disjoint_mut([parent, child]) {
            Ok([above, below]) if !is_in_order => core::mem::swap(above, below),
            _ => return,
        }
        parent = child;
    }
}
