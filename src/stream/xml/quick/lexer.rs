//! The lexical rules of the fast path: names, text and comments in their usual spelling.
//!
//! Each looks at a vector of bytes at a time and has no effect. On `<p:a x="1">`,
//! [`name_after_first`] gives `p:a` and the rest. Where a function gives `None`, the input may well
//! be legal: it is left to the [general rules](crate::stream::xml::cursor).

use core::num::NonZeroUsize;

use crate::bytes::{span, tail};
use crate::stream::scan::vector::{self, Block, Window};
use crate::stream::scan::{TEXT_STOPS, plain_len};
use crate::stream::xml::attributes::prefix_of;

/// A name as it is written.
#[derive(Clone, Copy)]
pub(super) struct QualifiedName<'a> {
    pub whole: &'a [u8],
    /// Where the local part begins; zero if there is no prefix.
    pub local: usize,
}

/// The length of a name, and where its local part begins. Unlike a [`QualifiedName`] it comes back
/// from a call in registers.
pub(super) type NameShape = (NonZeroUsize, usize);

impl<'n> QualifiedName<'n> {
    #[inline(always)]
    pub(super) fn new(whole: &'n [u8]) -> Self {
        // With no early exit this becomes vector code, and most names have no prefix.
        let has_prefix = whole.iter().fold(false, |any, &byte| any | (byte == b':'));
        Self { whole, local: if has_prefix { prefix_of(whole).len() + 1 } else { 0 } }
    }

    #[inline(always)]
    pub(super) fn prefix(self) -> &'n [u8] {
        span(self.whole, 0, self.local.saturating_sub(1))
    }

    #[inline(always)]
    pub(super) fn local(self) -> &'n [u8] {
        tail(self.whole, self.local)
    }
}

/// The length of the plain text that `rest` and its `window` begin with.
#[inline(always)]
pub(super) fn text_len(rest: &[u8], window: &Window) -> usize {
    vector::short_text_len(window).unwrap_or_else(|| vector::long_run(rest, 0, TEXT_STOPS))
}

/// The text that `content` begins with, if it does not begin with white space and the end tag of
/// `name` follows it. `block` has the first bytes of that name.
#[inline(always)]
pub(super) fn only_text<'a>(content: &'a [u8], name: &[u8], block: Block) -> Option<&'a [u8]> {
    let window = content.first_chunk().filter(|window: &&Window| window[0] > b' ')?;
    let (text @ [_, ..], [b'<', b'/', rest @ ..]) =
        content.split_at_checked(text_len(content, window))?
    else {
        return None;
    };
    let is_named = block.begins(rest, name.len()) || rest.starts_with(name);
    (is_named && rest.get(name.len()) == Some(&b'>')).then_some(text)
}

/// What follows the `-->` of the comment whose text `rest` begins with, if all of that is plain.
pub(super) fn after_comment(mut rest: &[u8]) -> Option<&[u8]> {
    loop {
        rest = match tail(rest, plain_len(rest, *b"---")) {
            [b'-', b'-', after @ ..] => return after.strip_prefix(b">"),
            [b'-', after @ ..] => after,
            _ => return None,
        };
    }
}

/// The name after the first byte of `rest`, which `window` begins, and what follows it.
#[inline(always)]
pub(super) fn name_after_first<'a>(
    rest: &'a [u8],
    window: &'a Window,
) -> Option<(QualifiedName<'a>, &'a [u8])> {
    let (len, local) = match vector::short_name_len(tail(window, 1)) {
        Some(len) if window.get(1 + len) != Some(&b':') => (len, 0),
        _ => name_in(rest.get(1..)?).map(|(len, local)| (len.get(), local))?,
    };
    let (whole, after) = rest.get(1..)?.split_at_checked(len)?;
    Some((QualifiedName { whole, local }, after))
}

/// The ASCII characters of the name that `bytes` begin with. The caller checks what follows them.
#[inline(never)]
pub(super) fn name_in(bytes: &[u8]) -> Option<NameShape> {
    let len = vector::name_len(bytes)?;
    let (local, len) = match bytes.get(len..)? {
        [b':', local @ ..] => (len + 1, len + 1 + vector::name_len(local)?),
        _ => (0, len),
    };
    Some((NonZeroUsize::new(len)?, local))
}
