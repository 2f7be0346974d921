//! What CDDL asks of strings: ABNF, the patterns of XML Schema, and bits.

use alloc::{format, string::String};

use super::{Checks, Formula, TextChecks, expect, verdict};
use crate::{
    automata::Meter,
    datatype::{Check, DatatypeError},
    item::Kind,
};

fn abnf(source: &str, is_on_bytes: bool) -> Result<Checks, DatatypeError> {
    TextChecks::default().abnf(source, is_on_bytes, &mut Meter::unlimited())
}

#[test]
fn abnf_has_all_of_its_forms() {
    let source = "(Word 2*3num [end])\r\n\
        word = \"ab\" ; a comment = \"\n  / %s\"Cd\"\nWORD =/ %d120.121 0<prose>\n\
        num = %X30-39\nend = *1%b100001 2%i\"z\"\nunused = <prose> unused";
    let valid = ["aB12", "Cd123", "xy00!zZ", "ab12zz"];
    expect(&abnf(source, false).unwrap(), &valid, &["cd12", "XY12", "ab1", "ab1234", "ab12!"]);
}

#[test]
fn abnf_reads_code_points_or_bytes() {
    let passes = |source, is_on_bytes, bytes: &[u8]| {
        verdict(&abnf(source, is_on_bytes).unwrap(), Kind::Bytes, bytes).unwrap()
    };
    assert!(passes("2%xE9-FFFFFFFFF", false, "é😀".as_bytes()));
    assert!(
        !passes("*%x0-10FFFF", false, b"\xE9") && !passes("*%x0-10FFFF", false, b"\xED\xA0\x80")
    );
    assert!(passes("%xE9 %x80", true, b"\xE9\x80") && !passes("%xE9", true, "é".as_bytes()));
    // A count by length, and state sets.
    assert!(passes("20%x0-FF", true, &[0x80; 20]) && !passes("20%x0-FF", true, &[0xC3; 21]));
    let large = "*%x0-FF %xFF 30%x0-FF";
    assert!(passes(large, true, &[0xFF; 31]) && !passes(large, true, &[0xFF; 30]));
}

#[test]
fn faulty_abnf_is_told_from_what_is_not_implemented() {
    for source in [
        "",
        "a",
        "DIGIT",
        "a\na = (\"x\"",
        "a\na = \"x\"\na = \"y\"",
        "%x39-30",
        "3*2\"a\"",
        "\"a\")",
        "\"é\"",
    ] {
        assert!(!abnf(source, false).err().expect(source).is_limit(), "{source}");
    }
    let doubling: String = (0..40).map(|n| format!("r{n} = r{0} r{0}\n", n + 1)).collect();
    for (source, name) in [
        ("a\na = \"(\" b \")\"\nb = [a]", "recursion of the rule `a`"),
        ("<a letter>", "prose"),
        (&format!("r0\n{doubling}r40 = \"0123456789abcdef\""), "more than"),
        (&"(".repeat(99), "nests"),
    ] {
        let error = abnf(source, false).err().expect(source);
        assert!(error.is_limit() && error.message.contains(name), "{}", error.message);
    }
}

#[test]
fn a_pattern_of_xml_schema_matches_the_whole_text() {
    let checks = TextChecks::default().xsd(r"[a-z-[b]]\d\/^", &mut Meter::unlimited()).unwrap();
    expect(&checks, &["a1/^", "c٣/^"], &["b1/^", "a1/^ "]);
}

#[test]
fn bits_count_from_the_low_end_of_the_first_byte() {
    let checks = Formula::Atom(Check::bits_of_bytes(&[9..=9, 0..=2, 30..=u64::MAX]));
    for bit in 0..40 {
        let bytes = (1u64 << bit).to_le_bytes();
        assert_eq!(verdict(&checks, Kind::Bytes, &bytes), Ok(matches!(bit, 0..=2 | 9 | 30..)));
    }
    assert_eq!(verdict(&checks, Kind::Bytes, &[]), Ok(true));
}
