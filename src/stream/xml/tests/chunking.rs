//! Cuts never matter, whatever the document and however little the memory.
//!
//! Whole documents take the quick path and small chunks cannot, so this compares those two as well.

use super::*;
use fastrand::Rng;

const PROLOGS: [&str; 5] = [
    "",
    "\u{FEFF}<?xml version='1.0' encoding='UTF-8' standalone='yes'?>\r\n",
    "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?><!DOCTYPE r PUBLIC 'p' '[>'>",
    "<!DOCTYPE r [<!ENTITY e 'x'><!ATTLIST a b ID #IMPLIED>]>",
    "<!DOCTYPE r SYSTEM 's' [<!ENTITY % p '<!ENTITY f \"y&#13;\">'> %p; <!--c--><?p?>
     <!ENTITY e '<a b=\"&f;\">&f; some more text ]</a>'><!ELEMENT a ((b|c)*,d)>
     <!ATTLIST d xmlns:q CDATA 'w' b (x|y) ' x ' c CDATA '&f;'>]>",
];
const NAMES: [&str; 9] =
    ["a", "b", "d", "é", "p:a", "p:type", "xml:b", "a-name.longer_than16", "sixteen-letters6"];
const VALUES: [&str; 8] = [
    "",
    "v",
    " two  words ",
    "é𝄞>",
    "&lt;&#10;",
    "\r\n\t",
    "p",
    "a value of more than sixteen bytes",
];
const CONTENT: [&str; 12] = [
    "\n    ",
    "\r\n",
    "\r",
    "]]",
    "é語𝄞",
    "a text that is long enough for more than one of the widest vectors",
    "&amp;",
    "&#xE9;",
    "&e;",
    "<!-- - é -->",
    "<?p ? ?>",
    "<![CDATA[]<&]]]>",
];
const DAMAGE: [&[u8]; 20] = [
    b"<",
    b">",
    b"/",
    b"&",
    b";",
    b"'",
    b"\"",
    b"=",
    b":",
    b" ",
    b"!",
    b"?",
    b"-",
    b"]]>",
    b"[",
    b"%",
    b"\0",
    b"\xC3",
    b"\xEF\xBF\xBE",
    b"<no no=''><late/></no>",
];

fn pick<T: Copy, const N: usize>(random: &mut Rng, items: [T; N]) -> T {
    items[random.usize(..N)]
}

fn content(random: &mut Rng, depth: usize, out: &mut String) {
    for _ in 0..random.usize(..5) {
        if depth == 0 || random.bool() {
            *out += pick(random, CONTENT);
            continue;
        }
        let name = pick(random, NAMES);
        *out += &format!("<{name}");
        for _ in 0..random.usize(..3) {
            let name = if random.u8(..8) == 0 {
                pick(random, ["xmlns", "xmlns:p"])
            } else {
                pick(random, NAMES)
            };
            *out += &format!(" {name}='{}'", pick(random, VALUES));
        }
        if random.u8(..4) == 0 {
            *out += "/>";
        } else {
            *out += ">";
            content(random, depth - 1, out);
            *out += &format!("</{name}>");
        }
    }
}

fn document(random: &mut Rng) -> Vec<u8> {
    let prolog = pick(random, PROLOGS);
    let mut text = format!("{prolog}<r xmlns:p='u'>");
    content(random, 4, &mut text);
    text += "</r>\n";
    let mut bytes = if !prolog.contains("encoding") && random.u8(..8) == 0 {
        text.insert_str(0, pick(random, ["\u{FEFF}", "\u{FEFF}", ""]));
        text.encode_utf16().flat_map(pick(random, [u16::to_le_bytes, u16::to_be_bytes])).collect()
    } else {
        text.into_bytes()
    };
    for _ in 0..pick(random, [0, 0, 1, 1, 2]) {
        let at = random.usize(..=bytes.len());
        let end = bytes.len().min(at + pick(random, [0, 0, 1, 1, 3, 1000]));
        let damage = if random.u8(..4) == 0 { &[] } else { pick(random, DAMAGE) };
        bytes.splice(at..end, damage.iter().copied());
    }
    bytes
}

#[test]
fn outcomes_do_not_depend_on_the_cuts() {
    let mut random = Rng::with_seed(1);
    let (mut passed, mut malformed, mut limited) = (0, 0, 0);
    for _ in 0..4_000 {
        let document = document(&mut random);
        let memory = pick(&mut random, [0..200, 0..800, 4096..4097].each_ref()).clone();
        let memory = random.usize(memory);
        let [is_validating, has_dtd, recovers] = [(); 3].map(|()| random.u8(..3) == 0);
        let sink = Recorder { is_validating, has_dtd, recovers, ..Recorder::default() };
        let whole = decode_with(&document, memory, &sink);

        let mut rest = &*document;
        let chunks = core::iter::from_fn(|| {
            let len = random.usize(..60).min(rest.len());
            (!rest.is_empty()).then(|| rest.split_off(..len).unwrap())
        });
        assert_eq!(decode_chunks(chunks, memory, sink), whole, "{}", document.escape_ascii());
        match whole.result {
            Ok(()) => passed += 1,
            Err(Halt::Limit(_)) => limited += 1,
            Err(_) => malformed += 1,
        }
    }
    assert!(passed.min(malformed).min(limited) > 500, "{passed} {malformed} {limited}");
}
