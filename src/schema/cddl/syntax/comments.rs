//! The comments that document a rule or an entry.
//!
//! A line's comments belong to the first rule or entry on it: those just above it, the one at its
//! end, and those below that one which are indented further than the line.
//!
//! ```text
//! ; The port,
//! ? port: uint,  ; which is 1883
//!                ; if there is none.
//! ```

use alloc::{string::String, vec::Vec};

/// The bytes that are looked at on either side, so that a long line does not take quadratic time.
const REACH: usize = 4096;

/// The documentation of what begins at `offset` of `text`.
pub(super) fn documentation(text: &str, offset: usize) -> String {
    let start = text.ceil_char_boundary(offset.saturating_sub(REACH));
    let (before, after) =
        (&text[start..offset], &text[offset..text.floor_char_boundary(offset + REACH)]);
    let is_sign = |it: char| " \t,?*+/([{".contains(it) || it.is_ascii_digit();
    let above = before.trim_end_matches(is_sign);
    if start + above.len() > 0 && !above.ends_with('\n') {
        return String::new();
    }
    let margin = indentation(&before[above.len()..]);
    let above = above.lines().rev().take_while(|line| indentation(line) <= margin);
    let mut lines: Vec<_> = above.map_while(comment).collect();
    lines.reverse();
    let mut below = after.lines();
    if let Some((first, is_open)) = below.next().and_then(final_comment) {
        lines.push(first);
        let below = below.take_while(|line| !is_open && indentation(line) > margin);
        lines.extend(below.map_while(comment));
    }
    lines.join("\n").trim().into()
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// The text of a line that is only a comment, and no directive such as `;# import`.
fn comment(line: &str) -> Option<&str> {
    let text = line.trim_start().strip_prefix(';').filter(|text| !text.starts_with('#'))?;
    Some(text.trim_start_matches(';').trim())
}

/// The comment that ends `line`, unless it is about an entry within brackets that the line opens.
/// With it comes whether there are such brackets.
fn final_comment(line: &str) -> Option<(&str, bool)> {
    let (mut quote, mut depth) = (None, 0);
    let mut characters = line.char_indices();
    while let Some((index, next)) = characters.next() {
        match (quote, next) {
            (Some(_), '\\') => _ = characters.next(),
            (Some(_), _) => quote = quote.filter(|&quote| quote != next),
            (None, '"' | '\'') => quote = Some(next),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, ';') => {
                let is_ours = depth <= 0 || line[..index].trim_end().ends_with(['(', '[', '{']);
                return comment(&line[index..]).filter(|_| is_ours).map(|it| (it, depth > 0));
            }
            _ => {}
        }
    }
    None
}
