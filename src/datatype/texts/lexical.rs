//! Lexical spaces and facets as regular expressions over normalised text.
//!
//! A bound becomes an expression by cases on the first digit that differs. The numbers above 25 are
//! those with three or more digits, `[3-9][0-9]`, `2[6-9]`, and 25 with a fraction that is not
//! zero. That is one alternative for each digit of the bound.

use alloc::{format, string::String, vec::Vec};

use crate::{
    datatype::{Builtin, definition::Constant},
    value::atom::point::{Point, class},
};

/// Any one character.
const ANY: &str = r"[\s\S]";
/// No text at all.
pub(super) const NOTHING: &str = "[a-[a]]";

const NC_NAME: &str = r"[\i-[:]][\c-[:]]*";
const DECIMAL: &str = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";

const YEAR: &str = "-?([1-9][0-9]{3,}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])";
const MONTH: &str = "(0[1-9]|1[0-2])";
const DAY: &str = "(0[1-9]|[12][0-9]|3[01])";
const TIME: &str = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)";
const ZONE: &str = r"(Z|[+\-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))?";

/// The lexical space of an atomic type, or of a DTD's list, with no regard to ranges.
pub(super) fn of_builtin(builtin: Builtin) -> String {
    use Builtin::*;
    match builtin {
        AnySimpleType | String | NormalizedString | Token | DtdCdata => format!("{ANY}*"),
        Language => "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*".into(),
        Nmtoken | DtdNmtoken => r"\c+".into(),
        Nmtokens | DtdNmtokens => r"\c+( \c+)*".into(),
        Name => r"\i\c*".into(),
        NcName | Id | IdRef | Entity | DtdId | DtdIdRef | DtdEntity => NC_NAME.into(),
        IdRefs | Entities | DtdIdRefs | DtdEntities => format!("{NC_NAME}( {NC_NAME})*"),
        QName | Notation => format!("({NC_NAME}:)?{NC_NAME}"),
        AnyUri => {
            let but = |others| format!("([^%#{others}]|%[0-9a-fA-F]{{2}})");
            let (any, in_segment) = (but(""), but(":/?"));
            format!(r"([a-zA-Z][a-zA-Z0-9+.\-]*:{any}+|{in_segment}*([/?]{any}*)?)(#{any}*)?")
        }
        Boolean => "true|false|1|0".into(),
        HexBinary => "([0-9a-fA-F]{2})*".into(),
        Base64Binary => {
            let digit = "([A-Za-z0-9+/] ?)";
            format!("({digit}{{4}})*({digit}{{2}}[AEIMQUYcgkosw048] ?=|{digit}[AQgw] ?= ?=)?")
        }
        Float | Double => format!(r"{DECIMAL}([eE][+\-]?[0-9]+)?|-?INF|NaN"),
        Decimal => DECIMAL.into(),
        Duration => {
            let time = format!("T({})", some_of(["[0-9]+H", "[0-9]+M", r"[0-9]+(\.[0-9]+)?S"]));
            format!("-?P(({})({time})?|{time})", some_of(["[0-9]+Y", "[0-9]+M", "[0-9]+D"]))
        }
        DateTime => format!("{}T{TIME}{ZONE}", date()),
        Time => format!("{TIME}{ZONE}"),
        Date => format!("{}{ZONE}", date()),
        GYearMonth => format!("{YEAR}-{MONTH}{ZONE}"),
        GYear => format!("{YEAR}{ZONE}"),
        GMonthDay => format!("--({}|02-29){ZONE}", day_of_common_year()),
        GDay => format!("---{DAY}{ZONE}"),
        GMonth => format!("--{MONTH}{ZONE}"),
        _ => r"[+\-]?[0-9]+".into(),
    }
}

/// At least one of three, in their order.
fn some_of([a, b, c]: [&str; 3]) -> String {
    format!("{a}({b})?({c})?|{b}({c})?|{c}")
}

fn day_of_common_year() -> String {
    format!("({MONTH}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)")
}

fn date() -> String {
    let fourth = "(0[48]|[2468][048]|[13579][26])";
    let leap_year = format!("-?(([1-9][0-9]*)?([0-9]{{2}}{fourth}|{fourth}00)|[1-9][0-9]*0000)");
    format!("({YEAR}-{}|{leap_year}-02-29)", day_of_common_year())
}

/// The texts of an unordered type that have from `min` to `max` units of its length.
pub(super) fn lengths(builtin: Builtin, min: u64, max: Option<u64>) -> String {
    let repeated = |unit: &str, scale: fn(u64) -> u64| {
        let max = max.map_or_else(String::new, |max| format!("{}", scale(max)));
        format!("{unit}{{{},{max}}}", scale(min))
    };
    match builtin {
        Builtin::HexBinary => repeated(ANY, |octets| 2 * octets),
        Builtin::Base64Binary => {
            format!("[ =]*{}", repeated("([^ =][ =]*)", |octets| (4 * octets).div_ceil(3)))
        }
        _ => repeated(ANY, |characters| characters),
    }
}

/// The lists of `min` to `max` items.
pub(super) fn items(min: u64, max: Option<u64>) -> String {
    let most_later = match max {
        Some(0) => return String::new(),
        Some(max) => format!("{}", max - 1),
        None => String::new(),
    };
    let or_none = if min == 0 { "|" } else { "" };
    format!("[^ ]+( [^ ]+){{{},{most_later}}}{or_none}", min.saturating_sub(1))
}

/// The spellings of a value of an unordered type or of `decimal`, among the texts of its type.
pub(super) fn spellings(builtin: Builtin, value: &Constant) -> String {
    let each = |spell: fn(char) -> String| value.text.chars().map(spell).collect();
    match builtin.primitive() {
        Builtin::Boolean => (if value.form() == b"1" { "true|1" } else { "false|0" }).into(),
        Builtin::HexBinary => {
            each(|c| format!("[{}{}]", c.to_ascii_lowercase(), c.to_ascii_uppercase()))
        }
        Builtin::Base64Binary => each(|c| if c == ' ' { String::new() } else { escaped(c) + " ?" }),
        Builtin::Decimal => {
            let (sign, whole, fraction) = decimal(value);
            let point =
                if fraction.is_empty() { r"(\.0*)?".into() } else { format!(r"\.{fraction}0*") };
            let sign = if value.form()[0] == class::ZERO { r"[+\-]?" } else { sign };
            format!("{sign}0*{whole}{point}")
        }
        _ => each(escaped),
    }
}

/// The decimal numbers that are further from zero than `value`, on its side; for zero, above it.
pub(super) fn beyond(value: &Constant) -> String {
    let (sign, whole, fraction) = decimal(value);
    // Where a number first differs, its digit is the greater.
    let greater = |digits: &str| {
        let places = digits.bytes().enumerate().filter(|&(_, digit)| digit < b'9');
        let start = |at, digit: u8| format!("{}[{}-9]", &digits[..at], char::from(digit + 1));
        Vec::from_iter(places.map(|(at, digit)| (at, start(at, digit))))
    };
    let mut ways = Vec::from([
        format!("[1-9][0-9]{{{},}}.*", whole.len()),
        format!(r"{whole}\.{fraction}0*[1-9].*"),
    ]);
    for (at, start) in greater(&whole) {
        ways.push(format!("{start}[0-9]{{{}}}.*", whole.len() - at - 1));
    }
    ways.extend(greater(&fraction).into_iter().map(|(_, start)| format!(r"{whole}\.{start}.*")));
    format!("{sign}0*({})", ways.join("|"))
}

/// The decimal numbers with at most `total` digits.
pub(super) fn total_digits(total: u64) -> String {
    let ways =
        (0..=total).map(|whole| format!(r"[0-9]{{0,{whole}}}(\.[0-9]{{0,{}}}0*)?", total - whole));
    format!(r"[+\-]?0*({})", Vec::from_iter(ways).join("|"))
}

/// The decimal numbers with at most `places` digits after the point.
pub(super) fn fraction_digits(places: u64) -> String {
    format!(r"[^.]*(\.[0-9]{{0,{places}}}0*)?")
}

/// An expression for the sign of `value`, and its digits before and after the point.
fn decimal(value: &Constant) -> (&'static str, String, String) {
    let sign = if Point::from_key(value.form()).class == class::NEGATIVE { "-" } else { r"\+?" };
    let digits = value.text.trim_start_matches(['+', '-']);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    (sign, whole.trim_start_matches('0').into(), fraction.trim_end_matches('0').into())
}

fn escaped(c: char) -> String {
    if r"\|.?*+(){}-[]^".contains(c) { format!(r"\{c}") } else { c.into() }
}
