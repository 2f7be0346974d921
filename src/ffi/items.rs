//! The events of JSON and CBOR, from a host's own parser and to its callback.

use super::callbacks::tg_string;
#[cfg(feature = "items")]
use {
    super::{
        arguments,
        status::{status, tg_status},
        validator::tg_validator,
    },
    crate::{
        bytes::{array_at, put, span, u8_at},
        item::{self, Kind},
        validator::ItemEvent,
    },
};

/// What a `tg_item` is: one of the `TG_ITEM_` numbers.
pub type tg_item_kind = u32;

/// `null`.
pub const TG_ITEM_NULL: tg_item_kind = 0;
/// `false`.
pub const TG_ITEM_FALSE: tg_item_kind = 1;
/// `true`.
pub const TG_ITEM_TRUE: tg_item_kind = 2;
/// A number, in `content` as JSON writes it. Needs the feature `json`.
pub const TG_ITEM_NUMBER: tg_item_kind = 3;
/// A string, in `content` without its escapes. In a callback a lone surrogate has become U+FFFD.
pub const TG_ITEM_TEXT: tg_item_kind = 4;
/// An array begins. Its items follow, and then `TG_ITEM_END`.
pub const TG_ITEM_ARRAY: tg_item_kind = 5;
/// A map begins. Its keys and values follow in turn, and then `TG_ITEM_END`.
pub const TG_ITEM_MAP: tg_item_kind = 6;
/// The integer `argument`. This and the next five, and keys other than text, need the feature `cbor`.
pub const TG_ITEM_UNSIGNED: tg_item_kind = 7;
/// The float `real`.
pub const TG_ITEM_FLOAT: tg_item_kind = 8;
/// A byte string, in `content`. Items that are embedded in it make no events.
pub const TG_ITEM_BYTES: tg_item_kind = 9;
/// The next item has the tag `argument`. There is no `TG_ITEM_END` for it.
pub const TG_ITEM_TAG: tg_item_kind = 10;
/// The simple value `argument`, other than `false`, `true` and `null`.
pub const TG_ITEM_SIMPLE: tg_item_kind = 11;
/// The integer -1 - `argument`.
pub const TG_ITEM_NEGATIVE: tg_item_kind = 12;
/// The innermost array or map ends.
pub const TG_ITEM_END: tg_item_kind = 13;

/// One event of a JSON or CBOR document. A field that its kind does not use is ignored, and in a
/// callback it is zero or empty. It will never have more fields.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_item {
    /// What it is.
    pub kind: tg_item_kind,
    /// Whether `content` is only a part, and the next event has the next one. The last part may be
    /// empty. Text is cut between characters.
    pub has_more: bool,
    /// In a callback, whether the item is the key of a member.
    pub is_key: bool,
    /// The text of a number of JSON, or the bytes of a string or a byte string.
    pub content: tg_string,
    /// The number in an integer, a tag or a simple value.
    pub argument: u64,
    /// The value of a float.
    pub real: f64,
}

/// The next event of a JSON or CBOR document, under `TG_FORMAT_EVENTS`. After the last one,
/// `tg_finish` gives the verdict. Needs the feature `json` or `cbor`.
///
/// Returns what `tg_start` does. Text that is not UTF-8, and a number or a simple value that JSON or
/// CBOR does not have, is `TG_MALFORMED`.
///
/// # Safety
/// `validator` is from `tg_validator_init`. `item` and its `content` are readable, and are not kept.
#[cfg(feature = "items")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_pass_item(
    validator: *mut tg_validator,
    item: *const tg_item,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe {
        let mut buffer = [0; _];
        let event = arguments::object(item)?.event(&mut buffer)?;
        Ok(tg_validator::enter(validator)?.item_event(event)?)
    })
}

// These have the numbers that `Kind` has, so a cast converts them.
#[cfg(feature = "items")]
const _: () = {
    assert!(TG_ITEM_NULL == Kind::Null as u32 && TG_ITEM_NUMBER == Kind::Number as u32);
    assert!(TG_ITEM_FALSE == Kind::False as u32 && TG_ITEM_TRUE == Kind::True as u32);
    assert!(TG_ITEM_TEXT == Kind::Text as u32 && TG_ITEM_BYTES == Kind::Bytes as u32);
    assert!(TG_ITEM_ARRAY == Kind::Array as u32 && TG_ITEM_MAP == Kind::Map as u32);
    assert!(TG_ITEM_UNSIGNED == Kind::Integer as u32 && TG_ITEM_FLOAT == Kind::Float as u32);
    assert!(TG_ITEM_TAG == Kind::Tag as u32 && TG_ITEM_SIMPLE == Kind::Simple as u32);
};

#[cfg(feature = "items")]
impl tg_item {
    /// The event, with any number written to `buffer`.
    ///
    /// # Safety
    /// `content` is as [`arguments::bytes`] needs it.
    unsafe fn event<'e>(&self, buffer: &'e mut [u8; 9]) -> Result<ItemEvent<'e>, tg_status> {
        let kind = match self.kind {
            ..=TG_ITEM_SIMPLE => Kind::of(self.kind as u8),
            TG_ITEM_NEGATIVE => Kind::Integer,
            TG_ITEM_END => return Ok(ItemEvent::End),
            _ => return Err(tg_status::TG_BAD_ARGUMENT),
        };
        *buffer = item::integer(self.kind == TG_ITEM_NEGATIVE, self.argument);
        let len = match kind {
            Kind::Number | Kind::Text | Kind::Bytes => {
                // SAFETY: the caller's.
                let content = unsafe { arguments::bytes(self.content.data, self.content.len) }?;
                let part = if self.has_more { ItemEvent::Piece } else { ItemEvent::Whole };
                return Ok(part(kind, content));
            }
            Kind::Integer | Kind::Tag | Kind::Simple => buffer.len(),
            Kind::Float => {
                put(buffer, 0, self.real.to_be_bytes());
                size_of::<f64>()
            }
            _ => 0,
        };
        Ok(ItemEvent::Whole(kind, span(buffer, 0, len)))
    }

    /// What a callback gets for `event`.
    pub(super) fn of(event: ItemEvent<'_>, is_key: bool) -> Self {
        let (has_more, empty) = (matches!(event, ItemEvent::Piece(..)), b"".as_slice().into());
        let end =
            Self { kind: TG_ITEM_END, has_more, is_key, content: empty, argument: 0, real: 0.0 };
        let (ItemEvent::Whole(kind, content) | ItemEvent::Piece(kind, content)) = event else {
            return end;
        };
        let mut item = Self { kind: kind as u32, ..end };
        match (kind, content) {
            // A lone surrogate is always a piece of its own.
            (Kind::Text, [0xED, 0xA0..=0xBF, _]) => item.content = "\u{FFFD}".as_bytes().into(),
            (Kind::Number | Kind::Text | Kind::Bytes, _) => item.content = content.into(),
            (Kind::Float, _) => item.real = f64::from_be_bytes(array_at(content, 0)),
            _ => item.argument = u64::from_be_bytes(array_at(content, 1)),
        }
        if kind == Kind::Integer && u8_at(content, 0) != 0 {
            item.kind = TG_ITEM_NEGATIVE;
        }
        item
    }
}
