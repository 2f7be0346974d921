//! The checks on numbers against an oracle of big integers.

use alloc::{format, string::String, vec, vec::Vec};
use core::{
    cmp::Ordering,
    ops::{Bound, RangeBounds},
};

use fastrand::Rng;
use num_bigint::BigInt;

use super::{Check, Interval, Number, NumberError};
use crate::{
    item::{Kind, integer},
    message::Message,
    value::check::{self, number::Precision},
};

/// The oracle counts in units of ten to minus this power, so every number here is an integer.
const SCALE: i32 = 450;

fn exact(text: &str) -> BigInt {
    let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let power = SCALE + power.parse::<i32>().unwrap() - places as i32;
    mantissa.replace('.', "").parse::<BigInt>().unwrap() * BigInt::from(10).pow(power as u32)
}

fn is_multiple(text: &str, divisor: &str) -> bool {
    exact(text) % exact(divisor) == BigInt::ZERO
}

/// The shortest decimal of `value`. Of two that are equally near, it is the even one.
fn shortest(value: f64) -> String {
    let text = format!("{value:e}");
    let places = text.split(['.', 'e']).rev().nth(1).filter(|_| text.contains('.'));
    let even = format!("{value:.*e}", places.map_or(0, str::len));
    if even.parse() == Ok(value) { even } else { text }
}

fn number(text: &str) -> Number {
    Number::parse(text).unwrap()
}

/// A number from a small stock, so that equal and near ones are common.
fn some_text(random: &mut Rng) -> String {
    let edge = 1i128 << random.choice([7, 15, 53, 61, 63, 64]).unwrap();
    let digits = match random.u8(..8) {
        0..4 => format!("{}", random.u8(..13)),
        4 => format!("{}", random.u16(..)),
        5 | 6 => format!("{}", edge + random.i128(-2..=2)),
        _ => (0..random.usize(..40)).fold("1".into(), |text: String, _| {
            text + random.choice(["0", "0", "5", "9"]).unwrap()
        }),
    };
    let power = match random.u8(..8) {
        0..5 => 0,
        5 | 6 => random.i32(-3..3),
        _ => random.i32(-30..30),
    };
    let sign = if random.u8(..3) == 0 { "-" } else { "" };
    respell(random, &format!("{sign}{digits}e{power}"))
}

/// The same value as `text`, which has an exponent and no point, with the point somewhere else.
fn respell(random: &mut Rng, text: &str) -> String {
    let (digits, power) = text.split_once('e').unwrap();
    let (sign, digits) = digits.split_at(digits.starts_with('-').into());
    let power: i32 = power.parse().unwrap();
    let written = if random.u8(..3) == 0 { random.i32(-4..5) } else { 0 };
    let padded = format!("{0}{digits}{0}", "0".repeat(40));
    let (whole, fraction) = padded.split_at((40 + digits.len() as i32 + power - written) as usize);
    let fraction =
        format!("{}{}", fraction.trim_end_matches('0'), "0".repeat(random.usize(..3) / 2));
    let point = if fraction.is_empty() { "" } else { "." };
    let exponent = match written {
        0 => String::new(),
        _ if random.bool() => format!("E{written:+03}"),
        _ => format!("e{written}"),
    };
    format!("{sign}{:0>1}{point}{fraction}{exponent}", whole.trim_start_matches('0'))
}

/// The verdict on a number of JSON, which must be the same whole and in pieces.
fn on_text(check: &Check, text: &str, random: &mut Rng) -> bool {
    let whole = check::holds(&check.record, Kind::Number, &mut [], Some(text.as_bytes()));
    let mut scratch = vec![0; check.scratch];
    for piece in text.as_bytes().chunks(random.usize(1..8)) {
        check::feed(&check.record, &mut scratch, piece);
    }
    assert_eq!(check::holds(&check.record, Kind::Number, &mut scratch, None), whole, "{text}");
    whole.unwrap()
}

/// The verdict on the integer of CBOR with the value of `text`, if there is one.
fn on_integer(check: &Check, text: &str) -> Option<bool> {
    let value = i128::try_from(exact(text) / exact("1")).ok().filter(|_| is_multiple(text, "1"))?;
    let content = integer(value < 0, value.max(!value).try_into().ok()?);
    Some(check::holds(&check.record, Kind::Integer, &mut [], Some(&content)).unwrap())
}

fn on_float(check: &Check, value: f64) -> bool {
    check::holds(&check.record, Kind::Float, &mut [], Some(&value.to_be_bytes())).unwrap()
}

/// Floats at and beside the value of `text`, and those that are not finite.
fn floats_near(text: &str) -> [f64; 6] {
    let value: f64 = text.parse().unwrap();
    [value, value.next_up(), value.next_down(), f64::INFINITY, f64::NEG_INFINITY, f64::NAN]
}

type Ends = (Bound<String>, Bound<String>);

fn read_ends<T>((low, high): &Ends, read: impl Fn(&str) -> T) -> (Bound<T>, Bound<T>) {
    (low.as_ref().map(|text| read(text)), high.as_ref().map(|text| read(text)))
}

#[test]
fn intervals_agree_with_the_oracle() {
    let random = &mut Rng::with_seed(1);
    for _ in 0..500 {
        let stock: Vec<_> = (0..random.usize(1..6)).map(|_| some_text(random)).collect();
        let end = |random: &mut Rng| match (random.u8(..7), random.choice(&stock).unwrap().clone())
        {
            (0, _) => Bound::Unbounded,
            (1..3, text) => Bound::Excluded(text),
            (_, text) => Bound::Included(text),
        };
        let ends: Vec<Ends> = (0..random.usize(1..4)).map(|_| (end(random), end(random))).collect();
        let checks = Check::within(ends.iter().map(|ends| read_ends(ends, number)));
        let others: Vec<_> = (0..6).map(|_| some_text(random)).collect();
        // Rounding applies to the ends of the union, so a float is compared only where no two meet.
        let nearest = |text: &str| text.parse::<f64>().unwrap();
        let clash = |a: &String, b: &String| nearest(a) == nearest(b) && exact(a) != exact(b);
        let is_apart = !stock.iter().any(|a| stock.iter().any(|b| clash(a, b)));
        for text in stock.iter().chain(&others) {
            let expected = ends.iter().any(|ends| read_ends(ends, exact).contains(&exact(text)));
            let [check] = &checks[..] else {
                assert!(!expected && checks.is_empty());
                continue;
            };
            assert_eq!(on_text(check, text, random), expected, "{text} in {ends:?}");
            assert_ne!(on_integer(check, text), Some(!expected), "{text} in {ends:?}");
            for value in floats_near(text).into_iter().filter(|_| is_apart) {
                let is_in = ends.iter().any(|ends| read_ends(ends, nearest).contains(&value));
                assert_eq!(on_float(check, value), is_in && !value.is_nan(), "{value} in {ends:?}");
            }
        }
    }
}

#[test]
fn multiples_agree_with_the_oracle() {
    let random = &mut Rng::with_seed(2);
    let mut multiples = 0;
    for _ in 0..1500 {
        let divisor = some_text(random).replace("-0.", "0.");
        let Ok((check, serves_integers)) = Check::multiple_of(&number(&divisor)) else { continue };
        let product = exact(&divisor) * random.i32(-30..30) / exact("1e-30");
        for text in [some_text(random), respell(random, &format!("{product}e-30"))] {
            let expected = is_multiple(&text, &divisor);
            multiples += usize::from(expected);
            assert_eq!(on_text(&check, &text, random), expected, "{text} by {divisor}");
            if let Some(verdict) = on_integer(&check, &text) {
                let verdict = if serves_integers { verdict } else { number(&text).sign == 0 };
                assert_eq!(verdict, expected, "{text} by {divisor}");
            }
            for value in floats_near(&text) {
                let expected = value.is_finite() && is_multiple(&shortest(value), &divisor);
                assert_eq!(on_float(&check, value), expected, "{value:e} by {divisor}");
            }
        }
    }
    assert!(multiples > 900);
}

#[test]
fn integers_and_bits_agree_with_the_oracle() {
    let random = &mut Rng::with_seed(3);
    for _ in 0..2000 {
        let (text, mask) = (some_text(random), random.u64(..) | random.u64(..) | random.u64(..));
        let is_integer = is_multiple(&text, "1");
        assert_eq!(on_text(&Check::integer(), &text, random), is_integer, "{text}");
        let is_plain = !text.contains(['.', 'e', 'E']);
        assert_eq!(on_text(&Check::written_as_integer(), &text, random), is_plain, "{text}");
        let bits = u64::try_from(exact(&text) / exact("1"));
        let expected = is_integer && bits.is_ok_and(|bits| bits & !mask == 0);
        assert_eq!(on_text(&Check::only_bits(mask), &text, random), expected, "{text}");
        assert_ne!(on_integer(&Check::only_bits(mask), &text), Some(!expected), "{text}");
        for value in floats_near(&text) {
            assert_eq!(on_float(&Check::integer(), value), value.fract() == 0.0, "{value}");
        }
    }
}

#[test]
fn narrow_floats_are_told_by_value() {
    let random = &mut Rng::with_seed(4);
    let is_half = |value: f64| {
        let units = value.abs() * 2f64.powi(24);
        (0..30).any(|shift| units % 2f64.powi(shift) == 0.0 && units < 2f64.powi(shift + 11))
    };
    for _ in 0..1500 {
        let power = if random.bool() { random.i32(-40..20) } else { random.i32(-175..130) };
        let value = f64::from(random.i32(..) >> random.u32(5..32)) * 2f64.powi(power);
        let is_single = f64::from(value as f32) == value;
        for (precision, fits) in [(Precision::Half, is_half(value)), (Precision::Single, is_single)]
        {
            let check = Check::fits(precision);
            assert_eq!(on_float(&check, value), fits, "{value:e}");
            assert_eq!(on_text(&check, &format!("{value:e}"), random), fits, "{value:e}");
            assert!(on_float(&check, f64::NAN) && on_float(&check, f64::INFINITY));
        }
    }
}

#[test]
fn length_and_exponent_have_no_bound() {
    let random = &mut Rng::with_seed(5);
    let (zeros, huge) = ("0".repeat(5000), "9".repeat(40));
    let closed = |low, high| (Bound::Included(number(low)), Bound::Included(number(high)));
    let checks = [
        Check::within([closed("0", "1")]).remove(0),
        Check::within([closed("1e-999999999", "1e308")]).remove(0),
        Check::multiple_of(&number("0.75")).unwrap().0,
        Check::multiple_of(&number("1e308")).unwrap().0,
        Check::integer(),
    ];
    for (text, expected) in [
        (format!("1{zeros}e-5000"), [1, 1, 0, 0, 1]),
        (format!("0.{zeros}3e5001"), [0, 1, 1, 0, 1]),
        (format!("1.{zeros}1"), [0, 1, 0, 0, 0]),
        (format!("1{zeros}3"), [0, 0, 0, 0, 1]),
        (format!("1{zeros}50"), [0, 0, 1, 0, 1]),
        (format!("3e{huge}"), [0, 0, 1, 1, 1]),
        (format!("3e-{huge}"), [1, 0, 0, 0, 0]),
        (format!("-0e{huge}"), [1, 0, 1, 1, 1]),
        (format!("1e{zeros}308"), [0, 1, 0, 1, 1]),
    ] {
        let verdicts = checks.each_ref().map(|check| u8::from(on_text(check, &text, random)));
        assert_eq!(verdicts, expected, "{}", text.replace(&zeros, "0…"));
    }
}

#[test]
fn a_constant_beyond_doubles_is_neither_zero_nor_infinity() {
    let point = |text| (Bound::Included(number(text)), Bound::Included(number(text)));
    let texts = ["1e400", "-1e400", "1e-400", "-1e-400", "0.1", "0.10000000000000000000001", "2"];
    let check = Check::within(texts.map(point)).remove(0);
    let values = [f64::INFINITY, f64::NEG_INFINITY, f64::MAX, 0.0, 0.1, 1.0, 2.0, 3.0];
    assert_eq!(values.map(|value| u8::from(on_float(&check, value))), [0, 0, 0, 0, 1, 0, 1, 0]);
}

#[test]
fn constants_are_read_exactly() {
    let random = &mut Rng::with_seed(6);
    for _ in 0..1000 {
        let (a, b) = (some_text(random), some_text(random));
        assert_eq!(number(&a).cmp(&number(&b)), exact(&a).cmp(&exact(&b)), "{a} {b}");
        assert_eq!(exact(&format!("{}", number(&a))).cmp(&exact(&a)), Ordering::Equal, "{a}");
    }
    for (text, same) in [("0x1.9p3", "12.5"), ("-0b101", "-5"), ("0xFe", "254"), ("0x3p-2", "0.75")]
    {
        assert_eq!(number(text), number(same));
    }
    assert_eq!(number("0x1p-1074").to_f64(), 5e-324);
    assert_eq!(Number::from(i128::MIN).to_i128(), Some(i128::MIN));
    assert_eq!(
        ["2.0", "1e99", "-1"].map(|text| number(text).to_count()),
        [Some(2), Some(!0), None]
    );
    for text in ["", "-", "1.", ".5", "1e", "0x", "1e+-2", "é", "0b2"] {
        assert_eq!(Number::parse(text), Err(NumberError::Malformed), "{text}");
    }
    for text in ["1e1000000000", "1e-99999999999", "0x1p9999", &"1".repeat(2001)] {
        assert_eq!(Number::parse(text), Err(NumberError::TooLarge));
    }
    assert_eq!(Check::multiple_of(&number(&"1".repeat(38))), Err(NumberError::LongDivisor));
}

#[test]
fn records_explain_themselves() {
    use Bound::{Excluded, Included, Unbounded};
    let explained = |check: &Check| {
        let mut bytes = Vec::new();
        check::explain(&check.record, &mut Message(&mut |piece| bytes.extend(piece)));
        String::from_utf8(bytes).unwrap()
    };
    let within = |intervals: &[(Bound<&str>, Bound<&str>)]| {
        let read = |&(low, high): &(Bound<_>, Bound<_>)| -> Interval {
            (low.map(number), high.map(number))
        };
        explained(&Check::within(intervals.iter().map(read))[0])
    };
    assert_eq!(within(&[(Unbounded, Included("10"))]), "a number of at most 10");
    assert_eq!(within(&[(Excluded("-0.05"), Included("0"))]), "a number above -0.05 and at most 0");
    let points = ["-3", "1e30"].map(|text| (Included(text), Included(text)));
    assert_eq!(within(&points), "-3 or 1e30");
    let apart = [(Unbounded, Excluded("-1")), (Included("300"), Unbounded)];
    assert_eq!(within(&apart), "a number below -1 or a number of at least 300");
    assert_eq!(explained(&Check::multiple_of(&number("25e-9")).unwrap().0), "a multiple of 2.5e-8");
}
