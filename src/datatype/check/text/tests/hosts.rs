//! Host names, and the domains of mail addresses.

use alloc::{format, string::String, vec::Vec};

use fastrand::Rng;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark, is_nfc};

use super::{expect, format, passes};
use crate::datatype::check::text::idna::allowed_others;

#[test]
fn a_labels_are_decoded_from_draft_7_on() {
    let longest = [&"a".repeat(63)[..]; 4].join(".");
    let valid = ["A-1.b", "ab--c", "XN--BCHER-KVA.ch", "xn--fiqs8s", &longest[2..]];
    // The last two are a snowman, and an `e` with a combining acute.
    let invalid = [
        "",
        "a.",
        "-a",
        "a_b",
        "bücher",
        &longest[1..],
        "xn--",
        "xn--99999999999",
        "xn--n3h",
        "xn--e-xbb",
    ];
    expect(&format("hostname", 7), &valid, &invalid);
    expect(&format("hostname", 6), &["xn--n3h"], &["a-", &"a".repeat(64)]);
}

#[test]
fn u_labels_follow_idna_2008() {
    let host = format("idn-hostname", 7);
    expect(
        &host,
        &["straße。Example", "日本語", "தமிழ்நாடு"],
        &["Bücher", "☃", "ü-", "üb--c", "\u{301}a", "ﬁ"],
    );
    // Contexts.
    expect(&host, &["col·legi", "カ・ナ", "می\u{200C}خواهم"], &["co·legi", "a・b", "ا\u{200C}ب"]);
    // Directions.
    expect(&host, &["שלום1.a1", "1a.é", "ب\u{64E}"], &["שלום.1a", "1שלום", "שaם", "ب1٢", "a٢"]);
    // The A-label of 57 of these has 63 characters.
    expect(&host, &[&"ü".repeat(57)], &[&"ü".repeat(58), &[&"ü".repeat(57)[..]; 4].join(".")]);
}

#[test]
fn normalization_agrees_with_a_normalizer() {
    let (host, random) = (format("idn-hostname", 7), &mut Rng::with_seed(0));
    let allowed = allowed_others();
    let composites =
        allowed.chars().filter(|&c| c < '\u{2000}' && !(0x590..0x900).contains(&u32::from(c)));
    let composites =
        Vec::from_iter(composites.filter(|&c| !is_combining_mark(c) && c.nfd().count() > 1));
    let marks =
        ['\u{301}', '\u{308}', '\u{323}', '\u{327}', '\u{31B}', '\u{305}', '\u{BBE}', '\u{BC6}'];
    for _ in 0..3000 {
        let first = random.choice(&composites).copied().unwrap();
        let mut label: String = if random.bool() {
            first.into()
        } else {
            first.nfd().take(random.usize(1..3)).collect()
        };
        label.extend((0..random.usize(..3)).map(|_| random.choice(marks).unwrap()));
        assert_eq!(passes(&host, &label), is_nfc(&label), "{}", label.escape_unicode());
    }
}

#[test]
fn a_mailbox_may_be_internationalized() {
    let valid = ["a@b", "é@[1.2.3.4]", "\"é@☃\"@bücher.ch", "☃@日本"];
    let too_long = format!("a@{}", "ü".repeat(60));
    let invalid = ["é", "é@", "é..a@b", "a@☃", "a@é。b", "a@é-", "a@é@é", &too_long];
    expect(&format("idn-email", 7), &valid, &invalid);
}
