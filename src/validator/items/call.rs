//! A decoder's calls on the engine, and the events that a listener gets for them.
//!
//! A listener sees the document and not the schema's view of it: a tag is one event, and a byte
//! string is its bytes whether or not the engine also gets the items inside it. A struct is filled
//! from the calls themselves, so a program that only does that links no code for events.

use super::ItemEvent;
use crate::{
    engine::items::Run,
    item::{ItemSink, Kind},
};

/// A call that the engine has passed.
#[derive(Clone, Copy)]
pub(crate) enum Call<'e> {
    Open(Kind),
    Piece(&'e [u8]),
    Close(Kind),
    Scalar(Kind, &'e [u8]),
}

/// Where in the document the engine is after a call.
#[derive(Clone, Copy)]
pub(crate) enum Place<'r> {
    /// The run tells.
    Of(&'r Run<'r>),
    /// The run is lent to the short cuts, or is ahead among the items inside a byte string.
    #[cfg(any(feature = "fast", feature = "cbor"))]
    Given { innermost: Kind, is_in_key: bool, is_at_key: bool },
}

impl<'e> Call<'e> {
    /// Whether a scalar is open after it.
    #[inline(always)]
    pub(crate) fn is_in_scalar(self) -> bool {
        matches!(self, Self::Piece(_)) || matches!(self, Self::Open(kind) if !kind.is_container())
    }

    /// Whether it ends an item, which the engine has then popped.
    #[inline(always)]
    pub(super) fn ends_item(self) -> bool {
        matches!(self, Self::Close(_) | Self::Scalar(..))
    }

    /// Any event that a listener gets for it, and whether that is of a key.
    pub(crate) fn event(self, place: Place<'_>) -> Option<(ItemEvent<'e>, bool)> {
        let (innermost, is_in_key, is_at_key) = match place {
            Place::Of(run) => {
                (run.innermost().unwrap_or(Kind::Null), run.is_in_key(), run.is_at_key())
            }
            #[cfg(any(feature = "fast", feature = "cbor"))]
            Place::Given { innermost, is_in_key, is_at_key } => (innermost, is_in_key, is_at_key),
        };
        let has_ended_key = innermost.has_members() && !is_at_key;
        Some(match self {
            Self::Open(kind @ (Kind::Array | Kind::Map)) => {
                (ItemEvent::Whole(kind, &[]), is_in_key)
            }
            Self::Open(_) | Self::Close(Kind::Tag) => return None,
            Self::Piece(piece) => (ItemEvent::Piece(innermost, piece), is_in_key),
            Self::Close(Kind::Array | Kind::Map) => (ItemEvent::End, has_ended_key),
            Self::Close(kind) => (ItemEvent::Whole(kind, &[]), has_ended_key),
            Self::Scalar(_, number) if innermost == Kind::Tag && has_ended_key => {
                (ItemEvent::Whole(Kind::Tag, number), is_in_key)
            }
            Self::Scalar(kind, content) => (ItemEvent::Whole(kind, content), has_ended_key),
        })
    }
}
