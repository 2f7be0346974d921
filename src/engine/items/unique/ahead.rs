//! Events from the short cuts, which pass one on before they know whether they will decline it.
//!
//! Recording cannot be undone. So the result is kept, and if the general code then passes the same
//! event, it gets that result.

use super::{Ahead, Recorder, split};
use crate::{engine::index::Draft, event::Limit, item::Kind};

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
        let closed = self.whole(kind, content);
        self.ahead = Some(Ahead::Closed(closed));
        (closed == Ok(false)).then_some(())
    }

    /// Does what opening the scalar, passing its content and closing it would. One that has come before
    /// is not copied, and the keys of an array of objects come again and again.
    #[inline(always)]
    fn whole(&mut self, kind: Kind, content: &[u8]) -> Result<bool, Limit> {
        // With less room the general code might find the table full.
        let has_room = self.index.len + content.len() + 64 <= self.top;
        // The form of a number is not its content.
        if !has_room || matches!(kind, Kind::Number | Kind::Integer | Kind::Float) {
            self.open(kind, false)?;
            self.piece(content)?;
            return self.close();
        }
        let (arena, _) = split(self.table, self.top);
        let entry = match self.small.find(arena, kind as u8, content) {
            Ok(entry) => entry,
            Err(vacancy) => {
                let draft = self.index.extend(arena, Draft::EMPTY, &[kind as u8])?;
                let draft = self.index.extend(arena, draft, content)?;
                self.small.add(vacancy, &mut self.index, arena, draft)
            }
        };
        self.end_child(entry)
    }

    /// Like [`Self::scalar_ahead`], for the beginning of a container.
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
