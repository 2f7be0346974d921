//! White-space normalisation of a text that arrives in pieces.
//!
//! The result is handed on in slices of the input, so nothing is copied. When collapsing, a space
//! is held back until the next word shows that it is not trailing: the pieces ` a ` and ` b ` give
//! `a`, then one space, then `b`.

use crate::{chars::is_space, value::section::WhiteSpace};

/// The states of collapsing. Zero is before the first word.
const IN_WORD: u8 = 1;
const AFTER_WORD: u8 = 2;

/// The longest prefix of `text` whose bytes all pass `test`, and the rest.
#[inline]
pub(in crate::value) fn split_run(text: &[u8], test: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    let mut len = 0;
    // Blocks with no early exit become vector code, where there is any.
    if cfg!(any(target_feature = "sse2", target_feature = "neon")) {
        let passes = |block: &&[u8; 16]| block.iter().fold(true, |all, &byte| all & test(byte));
        len = 16 * text.as_chunks().0.iter().take_while(passes).count();
    }
    while text.get(len).is_some_and(|&byte| test(byte)) {
        len += 1;
    }
    text.split_at_checked(len).unwrap_or((text, &[]))
}

/// Takes the next piece of normalised text off `text`: unless white space is preserved, a word or
/// one space. `state` is zero before a value's first piece.
pub(in crate::value) fn next_piece<'t>(
    white_space: WhiteSpace,
    state: &mut u8,
    text: &mut &'t [u8],
) -> Option<&'t [u8]> {
    if white_space == WhiteSpace::Preserve {
        return Some(core::mem::take(text)).filter(|all| !all.is_empty());
    }
    loop {
        let (&first, rest) = text.split_first()?;
        if !is_space(first) {
            break;
        }
        *text = rest;
        if white_space == WhiteSpace::Replace {
            return Some(b" ");
        } else if *state == IN_WORD {
            *state = AFTER_WORD;
        }
    }
    if core::mem::replace(state, IN_WORD) == AFTER_WORD {
        return Some(b" ");
    }
    let word;
    (word, *text) = split_run(text, |byte| !is_space(byte));
    Some(word)
}

/// Whether a word has been seen.
pub(in crate::value) fn has_word(state: u8) -> bool {
    state != 0
}

/// Whether normalising would leave `text` as it is.
#[inline]
pub(crate) fn is_normal(white_space: WhiteSpace, text: &[u8]) -> bool {
    let has_no_controls = || split_run(text, |byte| byte >= b' ').1.is_empty();
    match white_space {
        WhiteSpace::Preserve => true,
        WhiteSpace::Replace => has_no_controls(),
        WhiteSpace::Collapse => {
            split_run(text, |byte| byte > b' ').1.is_empty()
                || has_no_controls()
                    && text.split(|&byte| byte == b' ').all(|word| !word.is_empty())
        }
    }
}

/// The words of a whole text.
pub(crate) fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| is_space(byte)).filter(|word| !word.is_empty())
}
