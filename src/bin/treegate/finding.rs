//! One thing to tell the user, and its two forms: like rustc's errors, or a line of JSON.

use std::fmt::Write;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde_json::{Value, json};
use treegate::schema::{Diagnostic, Place, Severity};

use crate::namespaces;

/// Characters of a long line that are shown on each side of the caret.
const REACH: usize = 60;
/// Characters of a message that are shown. A name or a value in it can be of any length.
const LONGEST_MESSAGE: usize = 2000;
/// Follows a place that we spell out. The renderer goes on with the column that it counts in the
/// clipped line, which is then cut off. [`printable`] lets no other through.
const END_OF_PLACE: char = '\u{2029}';

/// An error or a warning.
#[derive(Clone, Debug, Default)]
pub struct Finding {
    /// Whether it leaves the verdict alone.
    pub is_warning: bool,
    /// What is wrong.
    pub message: String,
    /// Where: the main place first.
    pub locations: Vec<Location>,
    /// The number of the message, from 1, in a stream of many.
    pub index: Option<u64>,
    /// The temporal rule that is broken.
    pub rule: Option<String>,
    /// The open nodes, as `/a/b`; or a JSON Pointer.
    pub path: Option<String>,
    /// What is at fault, in a format that is not text.
    pub bytes: Option<Bytes>,
    /// What would have been allowed, for people.
    pub note: Option<String>,
    /// The same for programs.
    pub expected: Vec<String>,
    /// Whether more was expected than is listed.
    pub expects_more: bool,
    /// Advice.
    pub help: Vec<String>,
}

/// An item of CBOR, or its beginning.
#[derive(Clone, Debug)]
pub struct Bytes {
    pub hex: String,
    /// Its diagnostic notation; empty if it has none.
    pub notation: String,
}

/// A place in a file.
#[derive(Clone, Debug, Default)]
pub struct Location {
    /// The file's name.
    pub file: String,
    /// The line, from 1; 0 where there is none.
    pub line: u64,
    /// The character in the line, from 1.
    pub column: u64,
    /// The bytes before the place, where they are known.
    pub offset: Option<u64>,
    /// The line's text before the place, and from it on.
    pub excerpt: Option<(String, String)>,
}

impl Finding {
    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    /// A warning with no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self { is_warning: true, ..Self::error(message) }
    }

    /// Places it in `file`, if it has no place yet.
    pub fn or_in(mut self, file: &str) -> Self {
        if self.locations.is_empty() {
            self.locations.push(Location { file: file.into(), ..Location::default() });
        }
        self
    }

    /// The form for people, without a final line end.
    pub fn to_text(&self, renderer: &Renderer) -> String {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(shorten(&self.message)));
        for location in &self.locations {
            group = location.add_to(group);
        }
        let notes = self.notes().map(|note| Level::NOTE.message(shorten(&note)));
        let help = self.help.iter().map(|help| Level::HELP.message(shorten(help)));
        let text = renderer.render(&[group.elements(notes.chain(help))]);
        let is_miscounted = |c: char| c == ':' || c.is_ascii_digit();
        text.split(END_OF_PLACE).map(|piece| piece.trim_start_matches(is_miscounted)).collect()
    }

    fn notes(&self) -> impl Iterator<Item = String> {
        let bytes = self.bytes.as_ref().map(|Bytes { hex, notation }| match notation.as_str() {
            "" => format!("the bytes are {hex}"),
            _ => format!("the bytes are {hex}, which is {notation}"),
        });
        let message = self.index.map(|index| format!("in message {index}"));
        let path = self.path.as_ref().filter(|it| !it.is_empty()).map(|it| format!("in {it}"));
        [bytes, message, path, self.note.clone()].into_iter().flatten()
    }

    /// The form for programs.
    pub fn to_json(&self) -> Value {
        let mut object = self.locations.first().map_or_else(|| json!({}), Location::to_json);
        object["type"] = json!(if self.is_warning { "warning" } else { "error" });
        object["message"] = json!(self.message);
        let related: Vec<_> = self.locations.iter().skip(1).map(Location::to_json).collect();
        for (key, value) in [
            ("index", json!(self.index)),
            ("rule", json!(self.rule)),
            ("path", json!(self.path)),
            ("bytes", json!(self.bytes.as_ref().map(|bytes| &bytes.hex))),
            (
                "notation",
                json!(self.bytes.as_ref().map(|it| &it.notation).filter(|it| !it.is_empty())),
            ),
            ("expected", json!(self.expected)),
            ("note", json!(self.note.as_ref().filter(|_| self.expected.is_empty()))),
            ("expects_more", json!(self.expects_more.then_some(true))),
            ("help", json!(self.help)),
            ("related", json!(related)),
        ] {
            if !value.is_null() && value != json!([]) {
                object[key] = value;
            }
        }
        object
    }
}

impl Location {
    fn add_to<'a>(&self, group: Group<'a>) -> Group<'a> {
        let file = printable(&self.file);
        let place = match (self.line, self.offset) {
            (0, None) => file,
            (0, Some(offset)) => format!("{file}, byte {offset}"),
            (line, _) => format!("{file}:{line}:{}", self.column),
        };
        let Some((before, after)) = &self.excerpt else {
            return group.element(Origin::path(place));
        };
        let skipped = before.chars().count().saturating_sub(REACH);
        let mut text = String::from(if skipped > 0 { "..." } else { "" });
        text += &printable(&before.chars().skip(skipped).collect::<String>());
        let start = text.len();
        text += &printable(&clip(after, REACH));
        let caret = AnnotationKind::Primary.span(start..start + word_len(&text[start..]));
        let line = usize::try_from(self.line).unwrap_or(0);
        let snippet = Snippet::source(text).path(format!("{place}{END_OF_PLACE}"));
        group.element(snippet.line_start(line).annotation(caret))
    }

    fn to_json(&self) -> Value {
        let mut object = json!({ "file": self.file });
        if self.line > 0 {
            object["line"] = json!(self.line);
            object["column"] = json!(self.column);
        }
        if let Some(offset) = self.offset {
            object["offset"] = json!(offset);
        }
        object
    }
}

impl From<&Place> for Location {
    fn from(place: &Place) -> Self {
        let text = &place.line_text;
        let caret = text.char_indices().nth(place.column.saturating_sub(1));
        let (before, after) = text.split_at(caret.map_or(text.len(), |(index, _)| index));
        Self {
            file: place.location.clone(),
            line: place.line as u64,
            column: place.column as u64,
            offset: None,
            excerpt: (!text.is_empty()).then(|| (before.into(), after.into())),
        }
    }
}

impl From<&Diagnostic> for Finding {
    fn from(diagnostic: &Diagnostic) -> Self {
        let lines = diagnostic.places.iter().map(|place| &*place.line_text);
        let is_fault = diagnostic.severity == Severity::Faulty;
        Self {
            is_warning: diagnostic.severity == Severity::Warning,
            help: lines
                .filter(|_| is_fault)
                .find_map(|line| namespaces::misspelt_in(line, &[]))
                .into_iter()
                .collect(),
            locations: diagnostic.places.iter().map(Location::from).collect(),
            ..Self::error(&diagnostic.message)
        }
    }
}

/// Whether `c` could move the cursor, or reorder what a terminal shows.
pub fn is_control(c: char) -> bool {
    let is_mark = matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}');
    c.is_control() || is_mark || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its control codes, other than tabs, spelled out.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_control(c) && c != '\t' {
            _ = write!(shown, "{}", c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

fn shorten(message: &str) -> String {
    printable(&clip(message, LONGEST_MESSAGE))
}

fn clip(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// The length of what to underline: a string of JSON, a name with any `<` or `</` before it, or else
/// one character.
fn word_len(text: &str) -> usize {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
    if text.starts_with('"') && strings.next().is_some_and(|string| string.is_ok()) {
        return strings.byte_offset();
    }
    let name = ["</", "<"].iter().find_map(|open| text.strip_prefix(open)).unwrap_or(text);
    let rest = name.trim_start_matches(|c: char| c.is_alphanumeric() || "_-.:".contains(c));
    (text.len() - rest.len()).max(text.chars().next().map_or(0, char::len_utf8))
}
