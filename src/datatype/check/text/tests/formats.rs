//! Formats and contents, on examples and against simple oracles.

use alloc::{format, string::String, vec::Vec};
use core::net::{Ipv4Addr, Ipv6Addr};

use fastrand::Rng;

use super::{Checks, Format, TextChecks, expect, format, passes, verdict};
use crate::{
    automata::Meter,
    datatype::{
        Content,
        check::text::format::{CATEGORIES, PROPERTIES},
    },
    event::Limit,
    item::Kind,
};

/// Up to `most` of `parts`, one after another.
fn jumble(random: &mut Rng, parts: &[&str], most: usize) -> String {
    (0..random.usize(..=most)).map(|_| parts[random.usize(..parts.len())]).collect()
}

#[test]
fn a_draft_has_only_its_own_formats() {
    assert!(Format::named("uuid", 7).is_none() && Format::named("uuid", 2019).is_some());
    expect(&format("email", 7), &["a@b=c", "\"a\tb\"@[x]"], &["a@b..c", "a(b)@c"]);
    let valid = ["\"a\\\"b\"@c", "a@[1.02.3.4]", "a@[IPv6:1::2:1.2.3.4]"];
    expect(&format("email", 2020), &valid, &["a@b=c", "a@b-", "a@[IPv6:1:2:3:4:5:6:7::]", "é@b"]);
    expect(&format("relative-json-pointer", 2019), &["0#", "10/a~0"], &["0-1#", "00"]);
    expect(&format("relative-json-pointer", 2020), &["0-1#", "1+2/a"], &["0+", "0+01"]);
}

#[test]
fn dates_and_leap_days_agree_with_the_calendar() {
    let (date, date_time) = (format("date", 7), format("date-time", 7));
    for year in (1896..1925).chain([0, 400, 1000, 2000, 2100]) {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let lengths = [0, 31, 28 + u32::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 0];
        for (month, len) in lengths.into_iter().enumerate() {
            for day in [0, 1, 28, 29, 30, 31, 32] {
                let text = format!("{year:04}-{month:02}-{day:02}");
                let exists = (1..=len).contains(&day);
                assert_eq!(passes(&date, &text), exists, "{text}");
                let leaps = |time| passes(&date_time, &format!("{text}T{time}"));
                assert_eq!(leaps("23:59:60Z"), exists && day == len, "{text}");
                assert_eq!(leaps("00:59:60.5+01:00"), exists && day == 1, "{text}");
            }
        }
    }
}

#[test]
fn a_leap_second_ends_a_day_in_utc() {
    let (time, random) = (format("time", 7), &mut Rng::with_seed(0));
    let clock = |minutes: i32| format!("{:02}:{:02}", minutes / 60, minutes % 60);
    for _ in 0..500 {
        let (offset, error) = (random.i32(-1439..1440), random.choice([0, 0, 1, 60]).unwrap());
        let local = clock((1439 + offset + error).rem_euclid(1440));
        let zone = format!("{}{}", if offset < 0 { '-' } else { '+' }, clock(offset.abs()));
        let fraction = ".5".repeat(random.usize(..2));
        assert_eq!(passes(&time, &format!("{local}:60{fraction}{zone}")), error == 0);
        assert!(passes(&time, &format!("{local}:59{fraction}{zone}")));
    }
    let long = format!("23:59:60.{}Z", "0".repeat(600));
    expect(&time, &[&long], &[&long.replace("23", "22")]);
}

#[test]
fn addresses_agree_with_the_standard_library() {
    let (ipv4, ipv6, random) = (format("ipv4", 4), format("ipv6", 4), &mut Rng::with_seed(0));
    for _ in 0..3000 {
        let octets = ["0", "9", "01", "99", "199", "249", "255", "256", "300", ""];
        let text = Vec::from_iter((0..random.usize(3..6)).map(|_| random.choice(octets).unwrap()))
            .join(".");
        assert_eq!(passes(&ipv4, &text), text.parse::<Ipv4Addr>().is_ok(), "{text}");
        let text = jumble(random, &["1:", "a0F9:", "0:", "2:", "3:", ":"], 8)
            + random.choice(["1", ":", "1.2.3.4", "12345", ":1"]).unwrap();
        assert_eq!(passes(&ipv6, &text), text.parse::<Ipv6Addr>().is_ok(), "{text}");
    }
}

#[test]
fn the_other_regular_formats_take_their_examples() {
    let cases: [(&str, &[&str], &[&str]); 8] = [
        (
            "duration",
            &["P1Y2M3DT4H5M6S", "PT36H", "P2W", "P0D"],
            &["P", "PT", "P1YT", "P1Y2D", "P1W1D", "P1H", "PT0.5S"],
        ),
        ("uuid", &["01234567-89ab-CDEF-0123-456789abcdef"], &["0123456789abcdef0123456789abcdef"]),
        ("uri", &["a:", "a+b://u:p@[v1.x]:8/%41?/?#/?"], &["/a", "a://b:c", "a:é", "a:#b#"]),
        ("uri-reference", &["", "a/b:c", "//h", "?"], &["1:b", "%4", "[::]"]),
        ("iri", &["a://é/ü?\u{E000}"], &["é:a", "a:\u{E000}", "a:\u{FFFE}"]),
        ("iri-reference", &["é#ü"], &["é:a", "a b"]),
        ("uri-template", &["/a{?b,c.d:12}{e*}"], &["{a", "{a:0}", "{a.}", "%"]),
        ("json-pointer", &["", "/", "/a~1é/ "], &["a", "/~", "/~2"]),
    ];
    for (name, valid, invalid) in cases {
        expect(&format(name, 2020), valid, invalid);
    }
}

#[test]
fn a_regex_follows_the_grammar_of_unicode_mode() {
    let regex = format("regex", 7);
    let long = r"(a|[b-c\]]{1,2}?)\p{Lu}".repeat(40);
    let valid =
        ["", r"\2(a)(b)", r"\k<n>(?<n>)", r"[\d-][--a]", r"\p{gc=Nd}\P{Alpha}", "(?<!a)|", &long];
    #[rustfmt::skip]
    let invalid = [
        "(a", "a)", "[a", "]", "a{", "*", "a+*", "(?=a)*", r"\2(a)", r"\k<m>(?<n>)", "(?<n>)(?<n>)",
        r"[\d-a]", r"[a-\d]", "[b-a]", r"\-", r"\p{lu}", r"\p{gc=Alpha}", r"\01", "a{2,1}", &long[1..],
    ];
    expect(&regex, &valid, &invalid);
    let many_names: String = (0..99).map(|number| format!("(?<n{number}>)")).collect();
    let long_count = format!("a{{{}}}", "0".repeat(70));
    for text in [r"\p{sc=Grek}", "(?<é>)", "(?i:a)", &"(".repeat(64), &many_names, &long_count] {
        assert_eq!(verdict(&regex, Kind::Text, text.as_bytes()), Err(Limit::Value), "{text}");
    }
}

#[test]
fn what_passes_as_a_regex_is_no_faulty_pattern() {
    let (regex, random) = (format("regex", 7), &mut Rng::with_seed(0));
    let compiles = |source: &str| {
        let compiled = TextChecks::default().ecma(source, &mut Meter::unlimited());
        compiled.err().is_none_or(|error| error.is_limit())
    };
    // None of these can make a spelling of Annex B.
    let parts =
        ["a", "z", "(", ")", "(?:", "(?<=", "|", "*", "?", "[a-z]", "[z-a]", "^", "-", r"\b"];
    for _ in 0..2000 {
        let source = jumble(random, &parts, 6);
        assert_eq!(passes(&regex, &source), compiles(&source), "{source}");
    }
    for name in CATEGORIES.split(' ').chain(PROPERTIES.split(' ')) {
        let source = format!(r"\p{{{name}}}");
        assert!(passes(&regex, &source) && compiles(&source), "{name}");
    }
}

fn content(encoding: Option<&str>, media_type: Option<&str>) -> Checks {
    Content::new(encoding, media_type).checks(&mut Meter::unlimited()).unwrap()
}

#[test]
fn content_is_decoded_and_checked() {
    let (base64, json) = (Some("BASE64"), Some("application/json; charset=utf-8"));
    expect(
        &content(base64, None),
        &["", "QQ==", "QUI=", "QUJD+/09"],
        &["Q", "QQ=", "QQ==QQ==", "QU JD"],
    );
    // `[{}]`, `"é"`, `12`; `[{}`, and a string with a byte that is not UTF-8.
    expect(&content(base64, json), &["W3t9XQ==", "IsOpIg==", "MTI="], &["W3t9", "IsMi", "MTI", ""]);
    assert_eq!(Content::new(Some("base32"), json), Content { is_base64: false, is_json: false });

    let json = content(None, json);
    let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
    expect(
        &json,
        &[&nested(255), r#"{"a":[1,{"]\"":2,"":3}],"b":0}"#],
        &["{\"a\":1\0\"b\":2}", "1,2"],
    );
    assert_eq!(verdict(&json, Kind::Text, nested(256).as_bytes()), Err(Limit::Value));
}

#[test]
#[cfg(feature = "cli")]
fn embedded_json_agrees_with_a_parser() {
    let (json, random) = (content(None, Some("application/json")), &mut Rng::with_seed(0));
    let parts = [
        "[", "]", "[1", "{", "}", r#"{"a":"#, r#","b":"#, ",", "0", "-1.5", "null", r#""\\""#, " ",
    ];
    for _ in 0..20_000 {
        let text = jumble(random, &parts, 6);
        let is_json = serde_json::from_str::<serde_json::Value>(&text).is_ok();
        assert_eq!(passes(&json, &text), is_json, "{text}");
    }
}
