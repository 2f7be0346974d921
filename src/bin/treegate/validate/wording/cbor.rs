//! The bytes at fault in CBOR, in hex and in diagnostic notation (RFC 8949, section 8).
//!
//! `82 01 61 61` is shown as `[1, "a"]`. The bytes may be malformed or cut short, and then the
//! notation ends in `...`.

use std::fmt::Write;

use crate::finding::Bytes;

/// The most bytes that are shown. This also bounds the recursion.
const MAX_SHOWN: usize = 24;
/// The deepest item that is looked for.
const MAX_DEPTH: usize = 200;
const BREAK: u8 = 0xFF;

/// Reads items from the front of some bytes. A method gives `None` where they fail it.
#[derive(Clone)]
struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
}

/// A major type, additional information, and an argument unless the length is indefinite.
type Head = (u8, u8, Option<u64>);

impl<'a> Reader<'a> {
    fn head(&mut self) -> Option<Head> {
        let &first = self.bytes.get(self.at)?;
        self.at += 1;
        let argument = match first & 31 {
            info @ ..24 => Some(info.into()),
            info @ 24..28 => {
                let (bytes, is_whole) = self.take(1 << (info - 24));
                is_whole.then_some(())?;
                Some(bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte)))
            }
            31 if matches!(first >> 5, 2..6) => None,
            _ => return None,
        };
        Some((first >> 5, first & 31, argument))
    }

    /// Up to `len` bytes, and whether there were that many.
    fn take(&mut self, len: u64) -> (&'a [u8], bool) {
        let rest = &self.bytes[self.at..];
        let taken = &rest[..len.min(rest.len() as u64) as usize];
        self.at += taken.len();
        (taken, taken.len() as u64 == len)
    }

    /// Whether a container has an item or a chunk with this index. If not, takes any break.
    fn has_part(&mut self, (major, _, len): Head, index: u64) -> bool {
        match (major, len) {
            (6, _) => index == 0,
            (4, Some(len)) => index < len,
            (5, Some(len)) => index / 2 < len,
            (_, Some(_)) => false,
            (_, None) => {
                let is_break = self.bytes.get(self.at) == Some(&BREAK);
                self.at += usize::from(is_break);
                !is_break
            }
        }
    }

    /// Writes the next item's notation.
    fn write(&mut self, out: &mut String) -> Option<()> {
        let head @ (major, info, len) = self.head()?;
        let argument = len.unwrap_or(0);
        let (open, close) = match (major, len) {
            (0, _) => return write!(out, "{argument}").ok(),
            (1, _) => return write!(out, "{}", -1 - i128::from(argument)).ok(),
            (2 | 3, Some(len)) => return self.write_string(major == 3, len, out),
            (2 | 3, None) => ("(".into(), ')'),
            (4, _) => ("[".into(), ']'),
            (5, _) => ("{".into(), '}'),
            (6, _) => (format!("{argument}("), ')'),
            _ => return out.write_str(&simple(info, argument)).ok(),
        };
        out.extend([open.as_str(), if len.is_none() { "_ " } else { "" }]);
        let mut index = 0;
        while self.has_part(head, index) {
            *out += match index {
                0 => "",
                _ if major == 5 && index % 2 == 1 => ": ",
                _ => ", ",
            };
            self.write(out)?;
            index += 1;
        }
        out.write_char(close).ok()
    }

    fn write_string(&mut self, is_text: bool, len: u64, out: &mut String) -> Option<()> {
        let (content, is_whole) = self.take(len);
        *out += &match is_text {
            true => serde_json::json!(String::from_utf8_lossy(content)).to_string(),
            false => format!("h'{}'", hex(content, "")),
        };
        if !is_whole {
            out.pop();
        }
        is_whole.then_some(())
    }

    /// Passes over the next item, which `steps` arrays and maps hold. Adds it to `around` if it has
    /// the byte at `offset`, and after it those of its parts that do.
    fn find(&mut self, offset: usize, steps: usize, around: &mut Vec<Item>) -> Option<()> {
        let (start, depth) = (self.at, around.len());
        (start <= offset && start < self.bytes.len() && depth < MAX_DEPTH).then_some(())?;
        around.push(Item { start, steps, end: None });
        let head @ (major, _, len) = self.head()?;
        if let (2 | 3, Some(len)) = (major, len) {
            let mut content = self.clone();
            let is_whole = self.take(len).1;
            content.bytes = &self.bytes[..self.at];
            // Only a string that is decoded can have a fault inside it.
            while major == 2 && offset < self.at && content.at < self.at {
                if content.find(offset, steps, around).is_none() {
                    break;
                }
            }
            is_whole.then_some(())?;
        }
        let mut index = 0;
        while self.has_part(head, index) {
            self.find(offset, steps + usize::from(matches!(major, 4 | 5)), around)?;
            index += 1;
        }
        around[depth].end = Some(self.at);
        if self.at <= offset {
            around.truncate(depth);
        }
        Some(())
    }
}

/// Where an item is.
struct Item {
    start: usize,
    /// None if it goes on past the place that is looked for.
    end: Option<usize>,
    /// The length of its path.
    steps: usize,
}

/// The start of the item in `document` that a fault at `offset` is about. Where it is an array or a
/// map that ends there, `steps` is the length of its path, since several may.
pub fn start_of_item(document: &[u8], offset: usize, steps: Option<usize>) -> usize {
    let mut around = Vec::new();
    Reader { bytes: document, at: 0 }.find(offset, 0, &mut around);
    let is_container = |item: &&Item| matches!(document.get(item.start), Some(0x80..0xC0));
    let mut ended = around.iter().filter(|it| it.end == Some(offset + 1)).filter(is_container);
    let meant = ended.find(|item| Some(item.steps) == steps);
    meant.or(around.last()).map_or(offset, |item| item.start)
}

/// The first item of `bytes`, or its beginning.
pub fn show(bytes: &[u8]) -> Option<Bytes> {
    let mut reader = Reader { bytes: &bytes[..bytes.len().min(MAX_SHOWN)], at: 0 };
    let mut notation = String::new();
    let is_whole = reader.write(&mut notation).is_some();
    if !is_whole && !notation.is_empty() {
        notation += "...";
    }
    let more = if !is_whole && reader.at == MAX_SHOWN { " ..." } else { "" };
    (reader.at > 0).then(|| Bytes { hex: hex(&bytes[..reader.at], " ") + more, notation })
}

fn hex(bytes: &[u8], between: &str) -> String {
    Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).join(between)
}

/// The notation for major type 7.
fn simple(info: u8, argument: u64) -> String {
    let float = match info {
        20..=23 => return ["false", "true", "null", "undefined"][usize::from(info) - 20].into(),
        25 => half(argument as u16),
        26 => f32::from_bits(argument as u32).into(),
        27 => f64::from_bits(argument),
        _ => return format!("simple({argument})"),
    };
    format!("{float:?}").replace("inf", "Infinity")
}

fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}
