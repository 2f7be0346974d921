//! Tells whether an array has two equal items, in the caller's table.
//!
//! Each item inside such an array is reduced to a *canonical form* and interned in an
//! [index](crate::engine::index), so equal items get the same entry. The form of a container has
//! only the entries of its children, which is hash-consing with no hash. Take
//! `[{"a": 1, "b": 1.0}, {"b": 1e0, "a": 1}]`:
//!
//! | item | form | entry |
//! |---|---|---|
//! | `"a"`, `"b"` | `Text a`, `Text b` | A, C |
//! | `1`, `1.0`, `1e0` | `Number 1 × 10^0` | B |
//! | either map | `Map (A B) (C B)`, sorted by entry | D |
//!
//! An entry's word of data names the innermost open array that has the item and must be unique. The
//! second map finds its own array named there, so it is a repetition. Each byte of the document is
//! in one form, so the time is linear but for sorting the members of each map.
//!
//! The index grows from the start of the table, and a stack from its end. For each open container
//! that has a frame, and then a word for each child so far: its entry. An item of an inner array
//! that must be unique also has the word of data that it displaced.

#[cfg(feature = "fast")]
mod ahead;
mod forms;
#[cfg(test)]
mod tests;

#[cfg(feature = "fast")]
use crate::engine::index::small::SmallTable;
use crate::{
    bytes::strict,
    engine::index::{Draft, Index, set_word, word},
    event::Limit,
    item::Kind,
};

// A frame has the offset of its parent's, its kind, and whether its items must be unique.
const PARENT: usize = 0;
const KIND: usize = 4;
const IS_UNIQUE: usize = 5;
const FRAME: usize = 6;

/// No frame is at this offset, since the index is there.
const NO_FRAME: usize = 0;

/// Records the items inside arrays that must be unique.
///
/// It must get the events of each such array and of all that is in it, and ignores any others.
pub(super) struct Recorder<'a> {
    pub table: &'a mut [u8],
    index: Index,
    /// The lowest byte of the stack.
    top: usize,
    /// The frame of the innermost container.
    frame: usize,
    /// The scalar that is open, and its form so far.
    scalar: Option<(Kind, Draft)>,
    /// Whether the numbers so far came as text, if there were any.
    has_textual_numbers: Option<bool>,
    high_water_mark: usize,
    /// An event that a short cut has passed on before it declined, and that will come again.
    ahead: Option<Ahead>,
    #[cfg(feature = "fast")]
    small: SmallTable,
}

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "fast"), allow(dead_code, reason = "only short cuts go ahead"))]
enum Ahead {
    Opened,
    Closed(Result<bool, Limit>),
}

impl<'a> Recorder<'a> {
    /// A recorder that is idle.
    pub(super) fn new(table: &'a mut [u8]) -> Self {
        let len = table.len().min(Index::MOST);
        let table = table.get_mut(..len).unwrap_or_default();
        Self {
            table,
            index: Index::default(),
            top: len,
            frame: NO_FRAME,
            scalar: None,
            has_textual_numbers: None,
            high_water_mark: 0,
            ahead: None,
            #[cfg(feature = "fast")]
            small: SmallTable::EMPTY,
        }
    }

    /// Prepares for another document.
    pub(super) fn reset(&mut self) {
        self.stop();
        self.high_water_mark = 0;
    }

    /// Forgets all that is open, and frees the table.
    pub(super) fn stop(&mut self) {
        (self.index.len, self.top, self.ahead) = (0, self.table.len(), None);
        (self.frame, self.scalar, self.has_textual_numbers) = (NO_FRAME, None, None);
    }

    /// Whether an array that must be unique is open.
    #[inline]
    pub(super) fn is_recording(&self) -> bool {
        self.frame != NO_FRAME || self.ahead.is_some()
    }

    /// The most bytes of the table that were taken between two items.
    pub(super) fn high_water_mark(&self) -> usize {
        self.high_water_mark
    }

    fn in_use(&self) -> usize {
        self.index.len + (self.table.len() - self.top)
    }

    /// An item begins. Only an array can have to be unique.
    pub(super) fn open(&mut self, kind: Kind, must_be_unique: bool) -> Result<(), Limit> {
        if let Some(ahead) = self.ahead.filter(|_| cfg!(feature = "fast")) {
            self.ahead = matches!(ahead, Ahead::Closed(_)).then_some(ahead);
            return Ok(());
        }
        if !self.is_recording() {
            if !must_be_unique {
                return Ok(());
            }
            self.index = Index::new(self.table);
            #[cfg(feature = "fast")]
            {
                self.small = SmallTable::EMPTY;
            }
        }
        // Embedded items have no form. Nor do numbers as text share one with numbers in binary,
        // which only a host's events can mix.
        let is_textual = kind == Kind::Number;
        let is_mixed = matches!(kind, Kind::Number | Kind::Integer | Kind::Float)
            && self.has_textual_numbers.replace(is_textual) == Some(!is_textual);
        if is_mixed || self.scalar.is_some() {
            return Err(Limit::Value);
        } else if kind.is_container() {
            let [a, b, c, d] = (self.frame as u32).to_le_bytes();
            // A forged image could ask it of a map, whose children must be one word each.
            let is_unique = must_be_unique && kind == Kind::Array;
            self.push::<FRAME>([a, b, c, d, kind as u8, is_unique.into()])?;
            self.frame = self.top;
        } else {
            let (arena, _) = split(self.table, self.top);
            self.scalar = Some((kind, self.index.extend(arena, Draft::EMPTY, &[kind as u8])?));
        }
        Ok(())
    }

    /// The next bytes of the open scalar.
    #[inline]
    pub(super) fn piece(&mut self, bytes: &[u8]) -> Result<(), Limit> {
        if let Some((_, draft)) = &mut self.scalar {
            *draft = self.index.extend(split(self.table, self.top).0, *draft, bytes)?;
        }
        Ok(())
    }

    /// The innermost item ends. Tells whether it equals an earlier item of its parent, and that
    /// must be unique.
    pub(super) fn close(&mut self) -> Result<bool, Limit> {
        if let Some(Ahead::Closed(closed)) = self.ahead.take().filter(|_| cfg!(feature = "fast")) {
            return closed;
        }
        let form = match self.scalar.take() {
            Some((kind, draft)) => {
                forms::of_scalar(&self.index, split(self.table, self.top).0, kind, draft)?
            }
            None if !self.is_recording() || self.is_outermost() => {
                self.stop();
                return Ok(false);
            }
            None => self.pop_container()?,
        };
        #[cfg(feature = "fast")]
        let entry = self.small.intern(&mut self.index, split(self.table, self.top).0, form);
        #[cfg(not(feature = "fast"))]
        let entry = self.index.intern(split(self.table, self.top).0, form);
        self.end_child(entry)
    }

    #[inline]
    fn end_child(&mut self, entry: usize) -> Result<bool, Limit> {
        let is_repeated = self.add_child(entry)?;
        self.high_water_mark = self.high_water_mark.max(self.in_use());
        Ok(is_repeated)
    }

    /// Ends the open scalar, if there is one, whatever it equals.
    #[cfg(feature = "recovery")]
    pub(super) fn close_scalar(&mut self) {
        if self.scalar.is_some() || self.ahead.is_some() {
            // The document is invalid already, and a table that is full now will be so again.
            _ = self.close();
        }
    }

    fn is_outermost(&self) -> bool {
        word(self.table, self.frame + PARENT) == NO_FRAME
    }

    fn is_unique(&self) -> bool {
        strict::u8_at(self.table, self.frame + IS_UNIQUE) != 0
    }

    /// Takes the innermost container off the stack, and drafts its form.
    fn pop_container(&mut self) -> Result<Draft, Limit> {
        let kind = Kind::of(strict::u8_at(self.table, self.frame + KIND));
        let (is_unique, parent) = (self.is_unique(), word(self.table, self.frame + PARENT));
        let (arena, stack) = split(self.table, self.top);
        let (children, _) = split(stack, self.frame - self.top);
        (self.top, self.frame) = (self.frame + FRAME, parent);
        let draft = self.index.extend(arena, Draft::EMPTY, &[kind as u8])?;
        if kind.has_members() {
            let members = forms::of_members(arena, children.as_chunks_mut().0);
            return self.index.extend(arena, draft, members.as_flattened());
        } else if !is_unique {
            return self.index.extend(arena, draft, children);
        }
        // The latest item comes first, so each entry ends with the word that it had at the start.
        children.as_chunks::<8>().0.iter().try_fold(draft, |draft, item| {
            set_word(arena, word(item, 0), word(item, 4));
            self.index.extend(arena, draft, strict::span(item, 0, 4))
        })
    }

    /// Gives the innermost container a child, and tells whether that is a forbidden repetition.
    fn add_child(&mut self, entry: usize) -> Result<bool, Limit> {
        let mut is_repeated = false;
        if self.is_unique() {
            let holder = word(self.table, entry);
            is_repeated = holder == self.frame;
            set_word(self.table, entry, self.frame);
            if self.is_outermost() {
                // Nothing will be compared with this array, so it needs no form.
                return Ok(is_repeated);
            }
            self.push((holder as u32).to_le_bytes())?;
        }
        self.push((entry as u32).to_le_bytes())?;
        Ok(is_repeated)
    }

    fn push<const N: usize>(&mut self, bytes: [u8; N]) -> Result<(), Limit> {
        self.top =
            self.top.checked_sub(N).filter(|&top| top >= self.index.len).ok_or(Limit::Table)?;
        strict::put(self.table, self.top, bytes);
        Ok(())
    }
}

/// The bytes before `at`, and the others.
#[inline]
fn split(bytes: &mut [u8], at: usize) -> (&mut [u8], &mut [u8]) {
    bytes.split_at_mut_checked(at).unwrap_or_default()
}
