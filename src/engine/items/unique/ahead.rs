//! Events from the short cuts, which pass one on before they know whether they will decline it.
//!
//! Recording cannot be undone. So the result is kept, and if the general code then passes the same
//! event, it gets that result.

use super::{Ahead, RECENT, Recorder};
use crate::{
    bytes::{is_same, u8_at},
    engine::index::key,
    item::Kind,
};

impl Recorder<'_> {
    /// Takes a whole scalar, and gives `None` if it is a repetition or there is no room. Until
    /// [`Self::catch_up`], the same event may come again, and then has the same result.
    #[inline(never)]
    pub(in crate::engine::items) fn scalar_ahead(
        &mut self,
        kind: Kind,
        content: &[u8],
    ) -> Option<()> {
        self.ahead.is_none().then_some(())?;
        let closed = match self.recent(kind, content) {
            Some(entry) => self.end_child(entry),
            None => self
                .open(kind, false)
                .and_then(|()| self.piece(content))
                .and_then(|()| self.close()),
        };
        if let Some(place) = Self::place_among_recent(kind, content).filter(|_| closed.is_ok()) {
            self.recent[place] = self.last_entry.try_into().unwrap_or(0);
        }
        self.ahead = Some(Ahead::Closed(closed));
        (closed == Ok(false)).then_some(())
    }

    /// The entry of a scalar that has come before, if it is still among the recent ones. The keys of
    /// an array of objects come again and again.
    #[inline(always)]
    fn recent(&self, kind: Kind, content: &[u8]) -> Option<usize> {
        let entry = usize::from(self.recent[Self::place_among_recent(kind, content)?]);
        // With less room the general code might find the table full.
        let has_room = self.index.len + content.len() + 64 <= self.top;
        let (&first, rest) =
            key(self.table, entry).split_first().filter(|_| entry != 0 && has_room)?;
        (first == kind as u8 && is_same(rest, content)).then_some(entry)
    }

    /// Numbers have none, since their forms differ from their contents.
    #[inline(always)]
    fn place_among_recent(kind: Kind, content: &[u8]) -> Option<usize> {
        let ends =
            usize::from(u8_at(content, 0)) + 7 * usize::from(content.last().copied().unwrap_or(0));
        matches!(kind, Kind::Null | Kind::False | Kind::True | Kind::Text)
            .then_some((ends + 3 * content.len() + kind as usize) % RECENT)
    }

    /// The same for the beginning of a container.
    #[inline(never)]
    pub(in crate::engine::items) fn open_ahead(
        &mut self,
        kind: Kind,
        must_be_unique: bool,
    ) -> Option<()> {
        self.ahead.is_none().then(|| self.open(kind, must_be_unique))?.ok()?;
        self.ahead = Some(Ahead::Opened);
        Some(())
    }

    /// The same for its end.
    #[inline(never)]
    pub(in crate::engine::items) fn close_ahead(&mut self) -> Option<()> {
        let closed = self.ahead.is_none().then(|| self.close())?;
        self.ahead = Some(Ahead::Closed(closed));
        (closed == Ok(false)).then_some(())
    }

    /// The event that went ahead will not come again.
    #[inline(always)]
    pub(in crate::engine::items) fn catch_up(&mut self) {
        self.ahead = None;
    }
}
