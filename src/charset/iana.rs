//! Where IANA's encodings differ from the web's.
//!
//! Browsers read a page that is labelled ISO-8859-9 as windows-1254, and Shift_JIS as windows-31J,
//! since so many pages are mislabelled. XML allows no such guess: in ISO-8859-9 the byte `80` is a
//! control character and no euro sign, and in Shift_JIS `81 60` is a wave dash and no tilde.

use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, ISO_2022_JP, KOI8_U, SHIFT_JIS, WINDOWS_874, WINDOWS_1252,
    WINDOWS_1254,
};

use super::Charset;

/// From a character's bytes and the web's reading of them, to IANA's. `None` if it has none.
pub(super) type Correction = fn(&[u8], char) -> Option<char>;

/// The web's label for a name in lower case that only IANA, `iconv` or Java has.
pub(super) fn web_label(label: &str) -> &str {
    match label {
        "utf16" => "utf-16",
        "csascii" | "iso646-us" | "us" | "ibm367" | "cp367" => "us-ascii",
        "latin-1" | "latin_1" => "latin1",
        "latin-9" | "latin9" => "l9",
        "tis620" | "cstis620" => "tis-620",
        "cp874" => "windows-874",
        "cp932" | "cswindows31j" => "windows-31j",
        "eucjp" => "euc-jp",
        "cp936" | "ms936" | "windows-936" => "gbk",
        "euc-cn" => "gb2312",
        "cp949" | "ms949" => "windows-949",
        "cp950" | "ms950" => "big5",
        "macroman" => "macintosh",
        "cskoi8u" => "koi8-u",
        _ => label,
    }
}

/// The encoding that `label` means, where the web reads it as `table`.
pub(super) fn charset(label: &str, table: &'static Encoding) -> Charset {
    let label = web_label(label);
    let has = |parts: &[&str]| parts.iter().any(|part| label.contains(part));
    let same: Correction = |_, web| Some(web);
    let (name, correct): (_, Correction) = match table {
        it if it == WINDOWS_1252 && has(&["ascii", "ansi"]) => {
            ("US-ASCII", |_, web| web.is_ascii().then_some(web))
        }
        it if it == WINDOWS_1252 && !has(&["1252"]) => ("ISO-8859-1", iso_8859),
        it if it == WINDOWS_1254 && !has(&["1254"]) => ("ISO-8859-9", iso_8859),
        it if it == WINDOWS_874 && has(&["8859"]) => ("ISO-8859-11", iso_8859),
        it if it == WINDOWS_874 && has(&["tis"]) => {
            ("TIS-620", |bytes, web| (!matches!(bytes, [0x80..=0xA0])).then_some(web))
        }
        // The web fills the gaps of Microsoft's tables with control characters.
        it if it.name().starts_with("windows-") => {
            (it.name(), |_, web| (!('\u{80}'..='\u{9F}').contains(&web)).then_some(web))
        }
        it if it == KOI8_U && !has(&["-ru"]) => ("KOI8-U", koi8_u),
        it if it == SHIFT_JIS && has(&["31j", "932"]) => ("windows-31J", same),
        it if it == SHIFT_JIS => ("Shift_JIS", shift_jis),
        it if it == EUC_JP => ("EUC-JP", euc_jp),
        it if it == ISO_2022_JP => ("ISO-2022-JP", iso_2022_jp),
        it if it == GBK && has(&["gbk"]) => ("GBK", |bytes, web| (bytes.len() <= 2).then_some(web)),
        it if it == GBK => ("GB2312", gb2312),
        it if it == EUC_KR && has(&["euc"]) => {
            ("EUC-KR", |bytes, web| (!matches!(bytes, [..0xA1, _] | [_, ..0xA1])).then_some(web))
        }
        it if it == EUC_KR => ("windows-949", same),
        it if it == BIG5 && has(&["hkscs"]) => ("Big5-HKSCS", same),
        it if it == BIG5 => {
            ("Big5", |bytes, web| (!matches!(bytes, [..0xA1 | 0xFA..=0xFF, _])).then_some(web))
        }
        it => (it.name(), same),
    };
    Charset { name, table, correct }
}

/// Windows has printable characters where every part of ISO 8859 has control characters.
fn iso_8859(bytes: &[u8], web: char) -> Option<char> {
    Some(if let &[byte @ 0x80..=0x9F] = bytes { byte.into() } else { web })
}

/// The web has KOI8-RU's two Belarusian letters in the place of box drawings (RFC 2319).
fn koi8_u(bytes: &[u8], web: char) -> Option<char> {
    Some(match bytes {
        [0xAE] => '\u{255D}',
        [0xBE] => '\u{256C}',
        _ => web,
    })
}

fn shift_jis(bytes: &[u8], web: char) -> Option<char> {
    match *bytes {
        [0x80] => None,
        // A first byte stands for two rows, and the second byte tells which.
        [first, second] => {
            let pair = first - if first < 0xA0 { 0x81 } else { 0xC1 };
            jis_x_0208(2 * pair + 1 + u8::from(second >= 0x9F), web)
        }
        _ => Some(web),
    }
}

fn euc_jp(bytes: &[u8], web: char) -> Option<char> {
    if let &[first @ 0xA1..=0xFF, _] = bytes { jis_x_0208(first - 0xA0, web) } else { Some(web) }
}

/// The bytes may begin with an escape sequence.
fn iso_2022_jp(bytes: &[u8], web: char) -> Option<char> {
    match (bytes, web) {
        (_, '\0'..='\x7F' | '¥' | '‾') => Some(web),
        (_, '\u{FF61}'..='\u{FF9F}') => None,
        ([.., first, _], _) => jis_x_0208(first.wrapping_sub(0x20), web),
        _ => None,
    }
}

/// A character in `row`. Microsoft adds rows, and maps six characters to look-alikes.
fn jis_x_0208(row: u8, web: char) -> Option<char> {
    matches!(row, 1..=8 | 16..=84).then_some(match web {
        '\u{FF5E}' => '\u{301C}',
        '\u{2225}' => '\u{2016}',
        '\u{FF0D}' => '\u{2212}',
        '\u{FFE0}' => '¢',
        '\u{FFE1}' => '£',
        '\u{FFE2}' => '¬',
        other => other,
    })
}

/// GBK adds to GB 2312 wherever there was room, and maps two characters otherwise.
fn gb2312(bytes: &[u8], web: char) -> Option<char> {
    match bytes {
        [..0x80] => Some(web),
        [0xA1, 0xA4] => Some('\u{30FB}'),
        [0xA1, 0xAA] => Some('\u{2015}'),
        [0xA2, 0xA1..=0xAA | 0xE3] | [0xA6, 0xD9..=0xF5] | [0xA8, 0xBB..=0xC0] => None,
        [0xA1..=0xF7, 0xA1..=0xFE] if !('\u{E000}'..='\u{F8FF}').contains(&web) => Some(web),
        _ => None,
    }
}
