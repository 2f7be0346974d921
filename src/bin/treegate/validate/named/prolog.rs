//! A first look at the top of a document, to see which schemas it names.
//!
//! This only finds where things begin and end. Whether they are well-formed is the decoder's to say.
//! It is a scanner of its own because the decoder reports neither instructions nor the extent of a
//! DOCTYPE, and every firmware would pay for that in flash.

/// The parts of a document up to the end of its root's start tag.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Prolog<'a> {
    /// The XML declaration, or nothing.
    pub declaration: &'a str,
    /// The DOCTYPE, with its internal subset.
    pub doctype: Option<&'a str>,
    /// The length of the text up to the end of the DOCTYPE.
    pub doctype_end: usize,
    /// The pseudo-attributes of each `xml-model` instruction.
    pub models: Vec<&'a str>,
    /// Whether there is an `oasis-xml-catalog` instruction.
    pub names_catalog: bool,
    /// The length of the text up to the end of the root's start tag, if that was reached.
    pub length: Option<usize>,
    /// Whether more text could change the above.
    pub is_cut_short: bool,
}

impl<'a> Prolog<'a> {
    /// Finds the parts in `text`, which may end anywhere.
    pub fn scan(text: &'a str) -> Self {
        let mut prolog = Self::default();
        let mut rest = text.trim_ascii_start();
        while rest.starts_with('<') {
            let length = markup_len(rest);
            let (markup, after) = rest.split_at(length.unwrap_or(rest.len()));
            if markup.starts_with("<!DOCTYPE") && prolog.doctype.is_none() {
                (prolog.doctype, prolog.doctype_end) = (Some(markup), text.len() - after.len());
            }
            if length.is_none() {
                break;
            }
            if let Some(instruction) = markup.strip_prefix("<?") {
                match instruction.split_once(|c: char| c.is_ascii_whitespace()) {
                    Some(("xml", _)) => prolog.declaration = markup,
                    Some(("xml-model", data)) => prolog.models.extend(data.strip_suffix("?>")),
                    Some(("oasis-xml-catalog", _)) => prolog.names_catalog = true,
                    _ => {}
                }
            } else if !markup.starts_with("<!") {
                return Self { length: Some(text.len() - after.len()), ..prolog };
            }
            rest = after.trim_ascii_start();
        }
        // A character that a read cut in two is decoded as a replacement character.
        Self { is_cut_short: rest.starts_with('<') || rest.chars().nth(1).is_none(), ..prolog }
    }
}

/// The length of the comment, instruction, declaration or tag that `text` begins with, if it ends.
fn markup_len(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (0, 0_usize);
    loop {
        at += text[at..].find(['<', '>', '"', '\''])?;
        let rest = &text[at..];
        let spans = [("<!--", "-->"), ("<?", "?>"), ("\"", "\""), ("'", "'")];
        if let Some((open, close)) = spans.into_iter().find(|(open, _)| rest.starts_with(open)) {
            at += open.len() + rest[open.len()..].find(close)? + close.len();
        } else {
            at += 1;
            depth = if rest.starts_with('<') { depth + 1 } else { depth - 1 };
        }
        // Only a DOCTYPE holds other markup, and only one level of it.
        if depth == 0 || depth > 2 {
            return Some(at);
        }
    }
}
