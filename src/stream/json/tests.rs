//! The decoder's events, faults and positions, at any chunking.

use alloc::{format, string::String, vec::Vec};

use super::*;
use crate::event::Refused;
use crate::item::Kind;

/// Writes its events down, and refuses a scalar that holds `!` or a 7.
#[derive(Default)]
struct Log {
    text: Vec<u8>,
    open: Vec<Kind>,
    is_lenient: bool,
    recovered: Vec<Position>,
}

impl ItemSink for Log {
    fn open(&mut self, kind: Kind, _: Option<u64>, _: usize) -> Result<(), Refused> {
        self.open.push(kind);
        self.text.extend(format!("{kind:?}(").bytes());
        Ok(())
    }

    fn piece(&mut self, bytes: &[u8]) -> Result<(), Refused> {
        assert!(!utf8_is_cut(bytes), "{bytes:x?}");
        self.text.extend(bytes);
        if bytes.contains(&b'!') || bytes.contains(&b'7') { Err(Refused) } else { Ok(()) }
    }

    fn close(&mut self) -> Result<(), Refused> {
        self.open.pop().unwrap();
        self.text.push(b')');
        Ok(())
    }

    fn innermost(&self) -> Option<Kind> {
        self.open.last().copied()
    }

    fn scalar(&mut self, kind: Kind, content: &[u8]) -> Result<(), Refused> {
        self.open(kind, None, 0)?;
        let result = if content.is_empty() { Ok(()) } else { self.piece(content) };
        self.close().and(result)
    }

    fn recover(&mut self, at: Position) -> bool {
        self.recovered.push(at);
        self.is_lenient
    }
}

fn utf8_is_cut(bytes: &[u8]) -> bool {
    crate::stream::utf8::is_continuation(bytes[0]) || bytes[bytes.len() - 1] >= 0xC0
}

fn run(input: &[u8], size: usize, log: &mut Log) -> Result<(), (Halt, Position)> {
    let mut decoder = JsonDecoder::START;
    let mut chunks = input.chunks(size).map(Some).chain([None]);
    chunks.try_for_each(|chunk| decoder.feed(chunk, log)).map_err(|halt| (halt, decoder.position()))
}

/// The events, or the halt with its place; the same at each chunk size.
fn decode(input: impl AsRef<[u8]>) -> String {
    let outcomes = [1, 2, 3, 7, usize::MAX].map(|size| {
        let mut log = Log::default();
        let Err((halt, Position { offset, line, column })) = run(input.as_ref(), size, &mut log)
        else {
            return log.text.escape_ascii().map(char::from).collect();
        };
        match halt {
            Halt::Malformed(Syntax::Json(fault)) => format!("{offset} {line}:{column} {fault:?}"),
            Halt::Malformed(syntax) => format!("{offset} {line}:{column} {syntax:?}"),
            other => format!("{offset} {line}:{column} {other:?}"),
        }
    });
    let input = input.as_ref().escape_ascii();
    assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "{input}: {outcomes:?}");
    outcomes[0].clone()
}

#[test]
fn items_come_in_order() {
    assert_eq!(decode("0"), "Number(0)");
    assert_eq!(decode("\u{FEFF} -1.50E+3\r\n"), "Number(-1.50E+3)");
    assert_eq!(
        decode(r#"{"a": [true, false, null, [], {}], "": ""}"#),
        "Map(Text(a)Array(True()False()Null()Array()Map())Text()Text())"
    );
}

#[test]
fn escapes_become_utf8() {
    assert_eq!(decode(r#""\/\\\b\f\n\r\t\u0000""#), r"Text(/\\\x08\x0c\n\r\t\x00)");
    assert_eq!(decode(r#""\u00e9\uD834\uDD1E\uFFFF""#), decode("\"é𝄞\u{FFFF}\""));
    assert_eq!(decode(r#""\uD800\uD800a\uDC00""#), r"Text(\xed\xa0\x80\xed\xa0\x80a\xed\xb0\x80)");
    assert_eq!(decode(r#""\uD800\n\uD800""#), r"Text(\xed\xa0\x80\n\xed\xa0\x80)");
}

#[test]
fn utf16_is_told_with_or_without_a_mark() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let utf16 = |text: &str| decode(text.encode_utf16().flat_map(order).collect::<Vec<_>>());
        assert_eq!(utf16("\u{FEFF}[\"é𝄞\"]"), decode("[\"é𝄞\"]"));
        assert_eq!(utf16("1"), "Number(1)");
        assert_eq!(utf16("[\"𝄞\",]"), "12 1:6 TrailingComma");
    }
}

#[test]
fn faults_are_named_and_placed() {
    for (input, expected) in [
        ("", "0 1:1 UnexpectedEnd"),
        ("[1", "2 1:3 UnexpectedEnd"),
        ("1.", "2 1:3 UnexpectedEnd"),
        ("{} {}", "3 1:4 TrailingInput"),
        ("[1,\n ]", "5 2:2 TrailingComma"),
        ("{\"é\":1,}", "8 1:8 TrailingComma"),
        ("[1 // one\n]", "3 1:4 Comment"),
        ("{'a':1}", "1 1:2 SingleQuotes"),
        ("[NaN]", "1 1:2 NotFinite"),
        ("-Infinity", "0 1:1 NotFinite"),
        ("name: x", "0 1:1 Yaml"),
        ("key: x", "0 1:1 Yaml"),
        ("---\n", "1 1:2 Yaml"),
        ("<a/>", "0 1:1 Xml"),
        ("[tru]", "1 1:2 ExpectedValue"),
        ("{a:1}", "1 1:2 ExpectedKey"),
        ("{\"a\" 1}", "5 1:6 ExpectedColon"),
        ("[1}", "2 1:3 ExpectedItemEnd"),
        ("{\"a\":1]", "6 1:7 ExpectedMemberEnd"),
        ("[1.e1]", "3 1:4 ExpectedDigit"),
        ("[-01]", "3 1:4 LeadingZero"),
        (r#""\x""#, "2 1:3 Escape"),
        (r#""\u12g4""#, "5 1:6 ExpectedHex"),
        ("\"a\nb\"", "2 1:3 LineBreak"),
        ("\"a\tb\"", "2 1:3 Control"),
        ("[0, \"a\\n!\tb\"]", "4 1:5 Refused"),
        ("\n-17", "1 2:1 Refused"),
    ] {
        assert_eq!(decode(input), expected, "{input}");
    }
    for bytes in [&b"\x80"[..], b"\xC3(", b"\xE2\x82(", b"\xED\xA0\x80", b"\xF4\x90\x80\x80"] {
        assert_eq!(decode([b"\"\xC3\xA9", bytes, b"\""].concat()), "3 1:3 NotUtf8");
    }
}

#[test]
fn a_lenient_sink_hears_of_each_refusal() {
    for size in [1, 5, usize::MAX] {
        let mut log = Log { is_lenient: true, ..Log::default() };
        assert_eq!(run(b"{\"a!\": 7,\n \"b\": \"\\t!\"}", size, &mut log), Ok(()));
        let places: Vec<_> = log.recovered.iter().map(|at| (at.line, at.column)).collect();
        assert_eq!(places, [(1, 2), (1, 8), (2, 7)]);
    }
}

#[test]
fn decoding_can_stop_at_the_end_of_a_document() {
    for (input, len) in [(" {\"a\":[]} {}", 9), ("12\n3", 2), ("null[]", 4), ("\"\\n\"1", 4)] {
        let mut decoder = JsonDecoder::START;
        assert_eq!(decoder.feed_document(input.as_bytes(), &mut Log::default()), Ok(len));
        assert!(decoder.is_complete());
    }
}

#[cfg(feature = "cli")]
#[test]
fn random_tokens_are_judged_as_by_serde_json() {
    const TOKENS: &str = "[ [ ] ] { } , , : \"a\": \"a\" \"é\\n語\" \"012345689abcdefghijklmnopqrstuvwxyz\" \
        \" \\ \\u00e9 0 1 12 - . e + 1.5 1e2 true null fals \n \t é";
    let tokens: Vec<&str> = TOKENS.split(' ').chain([" ", "                    "]).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let inner: String =
            (0..random.usize(..7)).map(|_| *random.choice(&tokens).unwrap()).collect();
        let (before, after) = random.choice([("", ""), ("[", "]"), ("{\"k\":", "}")]).unwrap();
        let text = format!("{before}{inner}{after}");
        let is_accepted = decode(&text).ends_with(')');
        let expected = serde_json::from_str::<serde_json::Value>(&text).map(drop);
        let is_too_large = |error: &serde_json::Error| format!("{error}").contains("out of range");
        if !expected.as_ref().is_err_and(is_too_large) {
            assert_eq!(is_accepted, expected.is_ok(), "{text}");
        }
        accepted += usize::from(is_accepted);
    }
    assert!(accepted > 1_000);
}
