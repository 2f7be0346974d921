//! Ordered types against machine arithmetic.

use core::cmp::Ordering;

use super::*;

/// Whether a value in this order to a bound keeps it.
type Passes = fn(Ordering) -> bool;

const BOUNDS: [(&str, Passes); 5] = [
    ("minInclusive", Ordering::is_ge),
    ("minExclusive", Ordering::is_gt),
    ("maxInclusive", Ordering::is_le),
    ("maxExclusive", Ordering::is_lt),
    ("enumeration", Ordering::is_eq),
];

/// Checks each kind of bound at `constant` on `texts`, whose order to it is known.
fn check_bounds(base: &str, constant: &str, texts: &[(String, Option<Ordering>)]) {
    for (facet, passes) in BOUNDS {
        let checker = Checker::of(&format!("{base} / {facet}={constant}"));
        for (text, order) in texts {
            assert_eq!(
                checker.accepts(text),
                order.is_some_and(passes),
                "{base} {facet}={constant}: {text}"
            );
        }
    }
}

/// Some spelling of `thousandths` / 1000.
fn decimal(random: &mut Rng, thousandths: i64) -> String {
    let sign = if thousandths < 0 { "-" } else { random.choice(["", "", "+"]).unwrap() };
    let text = format!(
        "{sign}{}{}.{:03}",
        jumble(random, &["0"], 1),
        thousandths.abs() / 1000,
        thousandths.abs() % 1000
    );
    if random.bool() { text } else { text.trim_end_matches('0').trim_end_matches('.').into() }
}

#[test]
fn decimals_compare_as_scaled_integers() {
    let mut random = Rng::with_seed(2);
    let number = |random: &mut Rng| {
        random.i64(-12..=12) * 10i64.pow(random.choice([0, 2, 3, 3, 4, 11, 12]).unwrap())
    };
    for _ in 0..60 {
        let bound = number(&mut random);
        let near = [-1000, -1, 0, 1, 1000].map(|step| bound + step);
        let values = Vec::from_iter((0..20).map(|_| number(&mut random)).chain(near));
        let texts = Vec::from_iter(
            values.iter().map(|&value| (decimal(&mut random, value), Some(value.cmp(&bound)))),
        );
        check_bounds("decimal", &decimal(&mut random, bound), &texts);

        let total = random.u32(1..6);
        let checker = Checker::of(&format!("decimal / totalDigits={total}"));
        for (value, (text, _)) in values.iter().zip(&texts) {
            let fits = |places: u32| {
                value % 10i64.pow(3 - places) == 0
                    && value.abs() / 10i64.pow(3 - places) < 10i64.pow(total)
            };
            assert_eq!(checker.accepts(text), (0..=total.min(3)).any(fits), "{total}: {text}");
        }
    }
}

#[test]
fn floats_compare_after_rounding() {
    let mut random = Rng::with_seed(3);
    let edges = [0.0, 1.0, -2.0, 0.1, f32::MAX, f32::MIN_POSITIVE, -1e-45, 16_777_216.0];
    let keys = Checker::of("float");
    for bound in (0..30)
        .map(|_| f32::from_bits(random.u32(..)))
        .filter(|bound| bound.is_finite())
        .chain(edges)
    {
        // Doubles hold the exact midpoints between floats, and their neighbours.
        let wide = |float: f32| f64::from(float).clamp(-2f64.powi(128), 2f64.powi(128));
        let ties = [bound.next_down(), bound, bound.next_up()]
            .map(|near| wide(bound).midpoint(wide(near)));
        let texts = ties
            .iter()
            .flat_map(|tie| [tie.next_down(), *tie, tie.next_up()])
            .map(|value| format!("{value:.115e}"));
        let texts = Vec::from_iter(
            texts.map(|text| (text.clone(), text.parse::<f32>().unwrap().partial_cmp(&bound))),
        );
        let constant = format!("{bound:e}");
        check_bounds("float", &constant, &texts);
        for (text, order) in texts {
            assert_eq!(
                keys.key(&text) == keys.key(&constant),
                order == Some(Ordering::Equal),
                "{text}"
            );
        }
    }
}

#[test]
fn doubles_compare_after_rounding() {
    let mut random = Rng::with_seed(4);
    let keys = Checker::of("double");
    let bounds = Vec::from_iter(
        (0..12).map(|_| f64::from_bits(random.u64(..))).filter(|bound| bound.is_finite()),
    );
    for bound in bounds.into_iter().chain([0.0, 1.0, -0.3, f64::MAX, f64::MIN_POSITIVE, 5e-324]) {
        let exact = format!("{bound:.18e}");
        let (mantissa, exponent) = exact.split_once('e').unwrap();
        let texts = (0..12).map(|_| {
            format!("{}{:04}e{exponent}", &mantissa[..mantissa.len() - 4], random.u16(..10_000))
        });
        let texts = texts.chain(["2.4e-324", "2.5e-324", "-2.5e-324"].map(String::from));
        let texts = Vec::from_iter(
            texts.map(|text| (text.clone(), text.parse::<f64>().unwrap().partial_cmp(&bound))),
        );
        check_bounds("double", &exact, &texts);
        for (text, order) in texts.into_iter().take(4) {
            assert_eq!(
                keys.key(&text) == keys.key(&exact),
                order == Some(Ordering::Equal),
                "{text}"
            );
        }
    }
}

/// The moment that is `minutes` after the start of 1899, found by counting days.
fn date_time(minutes: i64) -> String {
    let (mut year, mut month, mut days) = (1899, 0, minutes / 1440);
    loop {
        let february = if year % 4 == 0 && year != 1900 { 29 } else { 28 };
        let length = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if days < length {
            return format!(
                "{year}-{:02}-{:02}T{:02}:{:02}:00",
                month + 1,
                days + 1,
                minutes / 60 % 24,
                minutes % 60
            );
        }
        (year, month, days) = (year + month / 11, (month + 1) % 12, days - length);
    }
}

#[test]
fn moments_compare_across_zones_and_months() {
    let mut random = Rng::with_seed(5);
    // The ends of 1899, of February 1900, of February 1904, and of 2000.
    for bound in [365, 424, 1885, 37_255].map(|days| days * 1440) {
        let texts = (0..60).map(|_| {
            let (moment, zone) = (bound + 420 * random.i64(-4..=4), 420 * random.i64(-2..=2));
            match random.bool() {
                true => (
                    format!("{}{:+03}:00", date_time(moment + zone), zone / 60),
                    Some(moment.cmp(&bound)),
                ),
                false => {
                    (date_time(moment), ((moment - bound).abs() > 840).then(|| moment.cmp(&bound)))
                }
            }
        });
        check_bounds("dateTime", &(date_time(bound) + "Z"), &Vec::from_iter(texts));
    }
}

#[test]
fn a_long_enumeration_agrees_with_its_members_alone() {
    let mut random = Rng::with_seed(9);
    let floats: [&[&str]; 2] = [
        &["NaN", "INF", "-INF", "0", "-0", "1", "-1", "16777217", "7"],
        &["", "", ".5", "e-50", "e39"],
    ];
    let kinds: [(&str, [&[&str]; 2]); 6] = [
        ("decimal", [&["-10", "-9", "-0", "0", "1", "09", "10", "100"], &["", ".0", ".01", ".5"]]),
        ("float", floats),
        ("double", floats),
        (
            "time",
            [
                &["00:00:00", "01:00:00", "02:00:00", "02:00:00.5", "23:00:00"],
                &["", "Z", "+01:00", "-14:00"],
            ],
        ),
        (
            "date",
            [
                &["-0001-01-01", "1999-12-31", "2000-01-01", "2000-01-02"],
                &["", "Z", "+12:00", "-12:00"],
            ],
        ),
        ("QName", [&["", "p:", "q:"], &["a", "a-", "a.b", "ab", "b", "c", "d", "é"]]),
    ];
    for (name, [heads, tails]) in kinds {
        let all =
            heads.iter().flat_map(|head| tails.iter().map(move |tail| format!("{head}{tail}")));
        let plain = Checker::of(name);
        let all = Vec::from_iter(all.filter(|text| plain.accepts(text)));
        for _ in 0..8 {
            let mut members = Vec::from_iter(all.iter().filter(|_| random.u8(..4) > 0));
            random.shuffle(&mut members);
            let facets: String =
                members.iter().map(|text| format!("enumeration={text};")).collect();
            let checker = Checker::of(&format!("{name} / {facets}"));
            for text in &all {
                let is_member = members.iter().any(|member| plain.key(member) == plain.key(text));
                assert_eq!(checker.accepts(text), is_member, "{text} in {name} / {facets}");
            }
        }
    }
}
