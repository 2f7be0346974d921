//! A schema's text as a comment, which no compiler and no tool takes for anything else.

use alloc::{format, string::String, vec::Vec};
use core::{
    fmt::{self, Write},
    mem,
};

/// The width of a comment's text.
const WIDTH: usize = 88;

/// Writes `text` as a comment of C, unless it is blank.
pub(super) fn write_c(out: &mut dyn Write, indent: &str, text: &str) -> fmt::Result {
    let lines = wrap(text, WIDTH);
    for (index, line) in lines.iter().enumerate() {
        let start = if index == 0 { "/*" } else { " *" };
        let end = if index + 1 == lines.len() { " */" } else { "" };
        writeln!(out, "{}", format!("{indent}{start} {}{end}", escape_c(line)).trim_end())?;
    }
    Ok(())
}

/// Writes `text` as a doc comment of Rust, unless it is blank.
pub(super) fn write_rust(out: &mut dyn Write, indent: &str, text: &str) -> fmt::Result {
    wrap(text, WIDTH).iter().try_for_each(|line| {
        writeln!(out, "{}", format!("{indent}/// {}", escape_markdown(line)).trim_end())
    })
}

/// The lines of `text`, filled to `width`, with an empty one between paragraphs.
#[must_use]
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    let mut is_new_paragraph = false;
    for source in text.lines() {
        is_new_paragraph |= source.trim().is_empty();
        for word in source.split_whitespace().map(visible) {
            let is_full = line.chars().count() + word.chars().count() >= width;
            if !line.is_empty() && (is_new_paragraph || is_full) {
                lines.push(mem::take(&mut line));
                lines.extend(is_new_paragraph.then(String::new));
            }
            is_new_paragraph = false;
            line.extend([if line.is_empty() { "" } else { " " }, &word]);
        }
    }
    lines.extend((!line.is_empty()).then_some(line));
    lines
}

/// `word` with the code points of its control, bidirectional and invisible characters.
fn visible(word: &str) -> String {
    let mut shown = String::new();
    for c in word.chars() {
        let is_hidden = matches!(
            c,
            '\u{AD}' | '\u{61C}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{FEFF}'
                | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}'
        );
        if is_hidden || c.is_control() {
            _ = write!(shown, "U+{:04X}", u32::from(c));
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Parts the characters that would end or begin a comment, or make a trigraph.
fn escape_c(line: &str) -> String {
    let mut escaped = String::new();
    for c in line.chars() {
        let is_trigraph = escaped.ends_with("??") && "=/'()!<>-".contains(c);
        if is_trigraph || matches!((escaped.chars().last(), c), (Some('*'), '/') | (Some('/'), '*'))
        {
            escaped.push(' ');
        }
        escaped.push(c);
    }
    // A backslash would join the next line to this one.
    if escaped.ends_with('\\') {
        escaped.push('.');
    }
    escaped
}

/// Puts a backslash before whatever would begin code, a link, HTML, a list, a heading or a table.
fn escape_markdown(line: &str) -> String {
    let mut escaped = String::new();
    let digits = line.bytes().take_while(u8::is_ascii_digit).count();
    for (at, c) in line.char_indices() {
        let (before, after) = (&line[..at], &line[at + c.len_utf8()..]);
        let is_markup = match c {
            '\\' | '`' | '*' | '[' | ']' | '<' | '>' | '|' | '~' | '&' => true,
            '_' => {
                !(before.ends_with(char::is_alphanumeric)
                    && after.starts_with(char::is_alphanumeric))
            }
            ':' => at == 0 || after.starts_with("//"),
            '#' | '-' | '+' | '=' => at == 0,
            '.' | ')' => at > 0 && at == digits,
            _ => false,
        };
        escaped.extend(is_markup.then_some('\\'));
        escaped.push(c);
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(write: fn(&mut dyn Write, &str, &str) -> fmt::Result, text: &str) -> String {
        let mut out = String::new();
        write(&mut out, "", text).unwrap();
        out
    }

    #[test]
    fn c_comments_stay_comments() {
        assert_eq!(written(write_c, " \n\n "), "");
        assert_eq!(written(write_c, "a /*/ b???/\n c\u{202E}"), "/* a / * / b??? / cU+202E */\n");
        assert_eq!(written(write_c, "\n\nC:\\\n \n\nnext"), "/* C:\\.\n *\n * next */\n");
    }

    #[test]
    fn rust_comments_have_no_markup() {
        let text = "```\n\n1. [a](http://b) <i>\n\n    - a_b _c";
        let lines = [r"\`\`\`", r"1\. \[a\](http\://b) \<i\>", r"\- a_b \_c"];
        assert_eq!(written(write_rust, text), format!("/// {}\n", lines.join("\n///\n/// ")));
    }
}
