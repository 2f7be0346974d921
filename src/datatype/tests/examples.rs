//! Verdicts, messages, keys and IDs that the specification dictates.

use super::*;
use crate::{
    automata::hedge::{Exprs, UNBOUNDED},
    event::Limit,
    value::IdRole,
};

/// A recipe, texts that are values, and texts that are not, each list separated by `|`.
#[rustfmt::skip]
pub(super) const EXAMPLES: &[(&str, &str, &str)] = &[
    ("string / length=2", "ab|é€| \t", "a|abc|"),
    ("normalizedString / enumeration=a b", "a b|a\tb", " a b|a  b"),
    ("token / enumeration=a b;enumeration=", " a \n b || ", "ab|a b c"),
    ("string / enumeration= a;enumeration=b / whiteSpace=collapse", "b| b", " a|a"),
    ("token / enumeration=j;enumeration=i;enumeration=h;enumeration=g;enumeration=f;enumeration=e;enumeration=d;enumeration=c;enumeration=bb;enumeration=b", "b|bb|e|j| j", "a|bbb|k|"),
    ("token / minLength=2;maxLength=3 / pattern=a.*;pattern=.*b / pattern=[^c]*", "ax| x  b ", "a|xx|acb|axxb"),
    ("language", "en|de-CH-1996|i-x", "|en-|1a|abcdefghi|a--b|a b"),
    ("NMTOKEN", "1:a|·| a ", "|a b|a!"),
    ("Name", ":a|é1", "1a|-|·"),
    ("NCName / maxLength=3", "a.b|_", "a:b|:|abcd"),
    ("ENTITY", "logo| logo ", "other"),
    ("ENTITIES", "logo logo", "|logo other"),
    ("IDREFS / maxLength=2", "a| a\tb ", "| |a b c|a 1"),
    ("QName", "a|p:a", "r:a|p:|:a|p:a:b|p:1"),
    ("QName / enumeration=p:a;enumeration=b;maxLength=1", "q:a|b", "a|p:b|p:aa"),
    ("anyURI", "|http://a/b c?%7E#é|./a:b|urn:x", "%|%4g|a#b#c|:a|1a:b|a:"),
    ("boolean", "true|0| false ", "|TRUE|2|true 1|falsee"),
    ("boolean / fixed true", "1|true", "0|false"),
    ("hexBinary / length=2", "0aF9", "0a|0aF|0g00|0a F9"),
    ("hexBinary / enumeration=0a", "0A|0a", "0b|0a0a"),
    ("base64Binary", "|QUJD|QU\nI=|Q Q = =", "QUJ|QUJ=|QR==|=|QQ=|QQ==QUJD|QQ===|QU-D"),
    ("base64Binary / maxLength=4 / enumeration=QUJD QQ==", "QUJDQQ==| Q UJDQQ= =", "QUJD|QUJDQUI="),
    ("decimal", "1|-1.|+.5|007.0", "|.|-|1e1|1 1|1.2.3|--1|INF"),
    ("decimal / minInclusive=-90.0;maxExclusive=90", "-90|89.999999999999999999999|-0", "90.0|-90.0000000000000000001|100"),
    ("decimal / totalDigits=3;fractionDigits=2", "123|1.23|0012.30|0.01", "1234|1000|12.34|0.001"),
    ("decimal / enumeration=1.50;enumeration=0", "01.5|-0.0", "1.51|15|-1.5"),
    ("byte", "-128|+127|000", "128|-129|1.0|1."),
    ("unsignedLong", "18446744073709551615|-0", "18446744073709551616|-1|100000000000000000000"),
    ("negativeInteger", "-1|-99999999999999999999999", "0|-0|1"),
    ("float", "1e5|-.5E-3|INF|-INF|NaN|1e999", "+INF|-NaN|e1|1e|1e1.0|inf|INFINF|1INF"),
    ("float / maxInclusive=0.1", "0.1|0.100000003|-INF", "0.10000001|NaN|INF"),
    ("double / minExclusive=0", "5e-324|INF", "0|-0|1e-400|NaN"),
    ("double / enumeration=NaN;enumeration=1;enumeration=-INF", "NaN|1.00000000000000001|-INF|-1e999", "INF|1.000000000000001"),
    ("dateTime", "2000-02-29T24:00:00.0Z|-0001-01-01T00:00:00.5+14:00|123456789012-12-31T23:59:59",
        "1900-02-29T00:00:00|0000-01-01T00:00:00|01000-01-01T00:00:00|2000-01-01T24:00:01|2000-01-01T00:00:60|2000-01-01T00:00:00.|2000-01-01T00:00:00+14:01|2000-04-31T00:00:00|2000-01-01|2000-01-01T00:00:00Z0"),
    ("dateTime / maxInclusive=2000-01-01T00:00:00Z", "2000-01-01T01:00:00+01:00|1999-12-31T09:59:59.9|-999999999999999999999999999999-01-01T00:00:00",
        "2000-01-01T00:00:00.0000000000001Z|1999-12-31T10:00:00|999999999999999999999999999999-01-01T00:00:00"),
    ("date / enumeration=2000-03-01+12:00", "2000-02-29-12:00", "2000-03-01|2000-03-01Z"),
    ("time / minExclusive=00:00:00", "00:00:00.1|23:59:59", "24:00:00|00:00:00|1:00:00"),
    ("gYearMonth", "2000-12|-2000-01Z", "2000-13|200-01|2000"),
    ("gYear / minInclusive=-0001", "-0001|0001|20000", "-0002|0000|2000-01|"),
    ("gMonthDay", "--02-29|--12-31-05:00", "--02-30|--04-31|-02-01"),
    ("gDay / maxExclusive=---31", "---30|---01Z", "---31|---00|---32"),
    ("gMonth", "--01|--12Z", "--00|--01--"),
    ("duration", "P1Y2M3DT4H5M6.7S|-PT0S|P1M|PT1M", "P|PT|P1DT|P1M1Y|P1S|PT1D|P1.5Y|PT1.S|P-1Y|1Y|PT1S1|P1Y1Y"),
    ("duration / maxInclusive=P1M", "P27D|P1M|-P1Y", "P28D|P30D|P32D|P1MT0.1S|P99999999999999999999999Y"),
    ("duration / minExclusive=-P1Y", "-P364D|-P11M|PT0S", "-P12M|-P365D|-P367D"),
    ("duration / enumeration=P1D", "PT24H|PT86400.0S", "P1M|-P1D"),
    ("int / list / length=2;pattern=1 .*", "1 2| 1\n\n-3 ", "1|2 1|1 x|1 2 3"),
    ("int / or boolean / list / enumeration=1 true;enumeration=", "01 true|| ", "1|1 1|true 1|1 true 1"),
    ("int / or token / enumeration=1;enumeration=a", "01| a", "2|b"),
    ("token / or int / enumeration=1", "1", "01"),
    ("int / or string / pattern= ?.", "1| 1 |a| a", "12|ab"),
    ("int / list / or boolean / enumeration=1 2;enumeration=true / or date", "1 02|true|2000-01-01", "1|false"),
    ("int / default 5", "|5|6", " |x"),
    ("int / default 5 / or boolean", "|true|1", " "),
    ("int / except 5 / or boolean", "4|true", "5|05|x"),
];

#[test]
fn verdicts_are_the_specifications_at_any_cut() {
    for (recipe, valid, invalid) in EXAMPLES {
        let checker = Checker::of(recipe);
        for (texts, expected) in [(valid, true), (invalid, false)] {
            for text in texts.split('|') {
                assert_eq!(checker.accepts(text), expected, "{recipe}: {text:?}");
                for (cut, _) in text.char_indices() {
                    assert_eq!(checker.streamed([&text[..cut], &text[cut..]]), checker.whole(text));
                }
            }
        }
    }
}

#[test]
fn long_values_pass_in_fixed_scratch() {
    let repeated = |recipe, first, piece: &str, last| {
        let (checker, piece) = (Checker::of(recipe), piece.repeat(100));
        assert!(checker.scratch().len() < 128);
        checker
            .streamed([first].into_iter().chain(core::iter::repeat_n(&*piece, 100)).chain([last]))
    };
    assert_eq!(repeated("base64Binary / length=30001", "", "QUJD\n", "QQ=="), Ok(()));
    assert_eq!(repeated("byte", "-", "0000", "128"), Ok(()));
    assert_eq!(repeated("float / enumeration=1", "0.", "0", "1e10001"), Ok(()));
    assert_eq!(repeated("int / list / length=10000", "", "7 ", ""), Ok(()));
    assert!(repeated("decimal / maxInclusive=1", "1.", "0", "1").is_err());
}

#[test]
fn what_cannot_be_held_is_a_limit() {
    let limit = |recipe, text: String| Checker::of(recipe).whole(&text).unwrap_err().limit();
    assert_eq!(limit("QName", "p".repeat(65) + ":a"), Some(Limit::Value));
    assert_eq!(limit("QName", "p".repeat(64) + ":a"), None);
    assert_eq!(limit("ENTITY / or token", "e".repeat(65)), Some(Limit::Value));
    let far = define(&mut Datatypes::default(), "gYear / maxInclusive=999999999999");
    assert!(far.unwrap_err().is_limit());
}

#[test]
fn messages_name_the_facet() {
    for (recipe, text, message) in [
        ("decimal / maxInclusive=90", "91", "`91` is above the maximum 90 (maxInclusive)"),
        ("float / maxInclusive=1", "NaN", "`NaN` is neither above nor below the bound `1`"),
        ("token / enumeration=b;enumeration=a", "c", "`c` is not one of `b`, `a`"),
        ("token / pattern=[a-c]", "\u{9b}", "`\\xC2\\x9B` does not match the pattern `[a-c]`"),
        (
            "byte / list",
            "1 200",
            "`1 200` has an item that is outside the range of byte, -128 to 127",
        ),
        ("token / fixed a / or int", "b", "`b` fits no member of the union: `a`, int"),
        ("int / except 1", "1", "`1` is among the values that are excepted"),
        ("date", "today", "`today` is not a valid date"),
    ] {
        assert_eq!(Checker::of(recipe).0.check(0, text, &Document).unwrap_err().message, message);
    }
}

#[test]
fn keys_are_equal_exactly_when_values_are() {
    // Texts between two `|` are one value.
    for (recipe, values) in [
        ("decimal", "0,-0.0|1.50,+01.5|15|0.15|-1.5|100,100.0"),
        ("int / or token", "1,01|a, a|b"),
        ("boolean / list", "1 0,true  false|1|0 1|"),
        ("QName", "p:a,q:a|a|p:b"),
        ("hexBinary", "0a,0A|0b"),
        ("base64Binary", "QQ==,Q Q= =|QUI="),
        (
            "dateTime",
            "2000-01-01T00:00:00Z,1999-12-31T23:00:00.0-01:00|2000-01-01T00:00:00,1999-12-31T24:00:00|2000-01-01T00:00:00.01|2000-01-01T00:00:00.1",
        ),
        ("gYear", "99999999998|99999999999"),
        ("duration", "P1Y,P12M|P365D|-P1Y|P0D,-PT0.0S|PT1.5S"),
        ("float / default 1", ",1.0,0.99999999999|0,-0,1e-60|INF,1e39|NaN"),
    ] {
        let checker = Checker::of(recipe);
        let texts = values
            .split('|')
            .enumerate()
            .flat_map(|(value, texts)| texts.split(',').map(move |text| (value, text)));
        for (a, b) in texts.clone().flat_map(|a| texts.clone().map(move |b| (a, b))) {
            assert_eq!(checker.key(a.1) == checker.key(b.1), a.0 == b.0, "{recipe}: {a:?} {b:?}");
        }
    }
}

#[test]
fn ids_come_from_the_member_that_accepts() {
    let ids = |checker: &Checker, text: &str| {
        let (values, mut found) = (checker.values(), Vec::new());
        let mut each =
            |role, token: &[u8]| found.push((role, String::from_utf8_lossy(token).into_owned()));
        values.ids(checker.0.ids[0], text.as_bytes(), &mut checker.scratch(), &Document, &mut each);
        assert!(found.is_empty() || values.has_ids(checker.0.ids[0]));
        found
    };
    assert_eq!(ids(&Checker::of("ID"), " a "), [(IdRole::Id, "a".into())]);
    assert_eq!(ids(&Checker::of("IDREF / default d"), ""), [(IdRole::Reference, "d".into())]);
    assert_eq!(
        ids(&Checker::of("boolean / or IDREF / list"), "true b"),
        [(IdRole::Reference, "b".into())]
    );
    let mut pool = Datatypes::default();
    let plain = pool.without_identity(Builtin::IdRefs.id());
    assert_eq!(ids(&Checker::new(&pool, plain), "a b"), []);
}

#[test]
fn a_dtds_types_need_no_feature_and_no_scratch() {
    let mut pool = Datatypes::default();
    let fixed = pool.literal(Builtin::DtdNmtokens.id(), " a  b", &Document).unwrap();
    let cdata = pool.literal(Builtin::DtdCdata.id(), " a", &Document).unwrap();
    for (id, valid, invalid) in [
        (pool.tokens(&["on", "off"]), "on| off ", "|o|on off|\ton"),
        (fixed, "a b|a   b ", "a|a\tb"),
        (cdata, " a", "a"),
        (Builtin::DtdId.id(), "a| é1 ", "|1|a b|a:b"),
        (Builtin::DtdEntities.id(), "logo logo", "|logo a"),
    ] {
        let LoweredValues { bytes, ids, needs } = pool.lower(&[id]).unwrap();
        assert_eq!(needs, crate::value::Families::NONE);
        let accepts = |text: &str| {
            Values::new(&bytes).check(ids[0], text.as_bytes(), &mut [], &Document).is_ok()
        };
        assert!(valid.split('|').all(accepts) && !invalid.split('|').any(accepts), "{valid}");
    }
}

#[test]
fn a_token_list_is_a_regular_expression_over_values() {
    let (mut pool, mut exprs) = (Datatypes::default(), Exprs::default());
    let [number, name, unit] = ["int", "NMTOKENS", "token / fixed cm"]
        .map(|recipe| exprs.value(define(&mut pool, recipe).unwrap()));
    let (unit, optional_name) = (exprs.optional(unit), exprs.optional(name));
    let measure = exprs.sequence([number, unit]);
    let measures = exprs.repeat(measure, 1, UNBOUNDED);
    let pattern = exprs.sequence([optional_name, measures]);
    let id = pool.token_list(&exprs, pattern).unwrap();
    let checker = Checker::new(&pool, id);
    assert!(
        ["1", "cm 1", "a 1 cm 2 3 cm", " 1  cm "].into_iter().all(|text| checker.accepts(text))
    );
    assert!(
        !["", "a", "a cm", "1 cm cm", "a b 1", "! 1"].into_iter().any(|text| checker.accepts(text))
    );
}

#[test]
fn a_small_schema_has_a_small_section() {
    let mut pool = Datatypes::default();
    let used = [
        "decimal / minInclusive=-90.0;maxInclusive=90.0",
        "decimal / minInclusive=-180.0;maxExclusive=180.0",
        "decimal / minInclusive=0.0;maxExclusive=360.0",
        "integer / minInclusive=0;maxInclusive=1023",
        "string / enumeration=none;enumeration=2d;enumeration=3d;enumeration=dgps;enumeration=pps",
        "string / fixed 1.1",
        "dateTime",
    ]
    .map(|recipe| define(&mut pool, recipe).unwrap());
    let len = pool.lower(&used).unwrap().bytes.len();
    assert!(len < 400, "{len}");
}
