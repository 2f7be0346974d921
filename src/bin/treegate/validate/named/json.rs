//! The schema that a JSON document names in its `$schema` member.

use std::path::Path;

use treegate::{files::location, schema::Resource};

use crate::{failure::Failure, validate::input::Input};

/// No longer string is a member's name or a URI that matters.
const LONGEST_STRING: usize = 8 << 10;

/// Looks for `$schema` among the root's members, in constant memory. It follows only brackets and
/// strings, and leaves the syntax to the validator.
#[derive(Default)]
struct Search {
    depth: u64,
    is_in_string: bool,
    is_escaped: bool,
    /// The latest string directly in the root, with its quotes.
    string: Vec<u8>,
    /// Whether the next value is the one that is sought.
    is_at_value: bool,
}

impl Search {
    /// Takes more of the document. Gives the answer, once there is one.
    fn feed(&mut self, text: &[u8]) -> Option<Option<String>> {
        for &byte in text {
            if self.is_in_string {
                if self.string_ends_with(byte) && self.is_at_value {
                    return Some(self.string());
                }
                continue;
            }
            match (byte, self.depth) {
                (b' ' | b'\t' | b'\r' | b'\n', _) | (0xEF | 0xBB | 0xBF, 0) => {}
                (b'"', 1..) => {
                    self.is_in_string = true;
                    self.string.clear();
                    self.string.push(byte);
                }
                _ if self.is_at_value => return Some(None),
                (b'{', _) | (b'[', 1..) => self.depth += 1,
                (_, 0) | (b'}' | b']', 1) => return Some(None),
                (b'}' | b']', _) => self.depth -= 1,
                (b':', 1) => self.is_at_value = self.string().is_some_and(|it| it == "$schema"),
                _ => {}
            }
        }
        None
    }

    fn string_ends_with(&mut self, byte: u8) -> bool {
        if self.depth == 1 && self.string.len() < LONGEST_STRING {
            self.string.push(byte);
        }
        self.is_in_string = self.is_escaped || byte != b'"';
        self.is_escaped = !self.is_escaped && byte == b'\\';
        !self.is_in_string
    }

    fn string(&self) -> Option<String> {
        serde_json::from_slice(&self.string).ok()
    }
}

/// The `$schema` of `input`, which is read to find it, and can then no longer be validated.
pub fn in_copy(mut input: Input) -> Result<Option<String>, Failure> {
    let (mut search, mut decoder) = (Search::default(), input.text_decoder());
    while let Some(block) = input.next()? {
        if let Some(answer) = search.feed(&decoder(&input.head()[block])) {
            return Ok(answer);
        }
    }
    Ok(None)
}

/// The `$schema` of `input`, which keeps all that is read to find it, up to `most` bytes.
pub fn in_head(input: &mut Input, most: usize) -> Result<Option<String>, Failure> {
    let (mut search, mut decoder, mut seen) = (Search::default(), input.text_decoder(), 0);
    loop {
        let end = input.head().len().min(most);
        if let Some(answer) = search.feed(&decoder(&input.head()[seen..end])) {
            return Ok(answer);
        }
        seen = end;
        if input.head().len() > most {
            let message = format!(
                "the markup limit was reached: there is no `$schema` in the first {most} bytes, and \
                 a pipe cannot be read again"
            );
            let advice = "give --schema, save the document as a file, or raise --max-markup";
            return Err(Failure::limit(message).help(advice));
        }
        if !input.read()? {
            return Ok(None);
        }
    }
}

/// A schema beside `document` that only refers to `uri`. So that is resolved as any reference is,
/// with its fragment, and the meta-schemas are known.
pub fn referring(uri: &str, document: &Path) -> Resource {
    let text = serde_json::json!({ "$ref": uri }).to_string();
    Resource::new(location(&document.with_file_name("<$schema>.json")), text)
}
