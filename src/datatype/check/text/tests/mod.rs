//! Compiles checks on strings, and runs their records whole and in pieces.

mod formats;
mod grammars;
mod hosts;
mod patterns;

use alloc::{vec, vec::Vec};

use fastrand::Rng;

use super::{Format, Formula, TextChecks};
use crate::{
    automata::Meter,
    datatype::{Check, Content},
    event::Limit,
    item::Kind,
    value::check,
};

type Checks = Formula<Check>;

fn pattern(source: &str) -> Checks {
    TextChecks::default().ecma(source, &mut Meter::unlimited()).unwrap()
}

fn format(name: &str, draft: u16) -> Checks {
    Format::named(name, draft).unwrap().checks(&mut Meter::unlimited()).unwrap()
}

fn atoms(checks: &Checks) -> Vec<&Check> {
    match checks {
        Formula::Atom(check) => vec![check],
        Formula::All(operands) | Formula::Any(operands) => {
            operands.iter().flat_map(atoms).collect()
        }
    }
}

/// The verdict on `content`, which is asserted to be the same in random pieces.
fn verdict(checks: &Checks, kind: Kind, content: &[u8]) -> Result<bool, Limit> {
    let each = |operands: &[Checks]| {
        operands.iter().map(|it| verdict(it, kind, content)).collect::<Result<Vec<_>, _>>()
    };
    let Check { record, scratch, .. } = match checks {
        Formula::Atom(check) => check,
        Formula::All(operands) => return Ok(!each(operands)?.contains(&false)),
        Formula::Any(operands) => return Ok(each(operands)?.contains(&true)),
    };
    let whole = check::holds(record, kind, &mut vec![0xA5; *scratch], Some(content));
    let mut random = Rng::with_seed(content.iter().map(|&byte| u64::from(byte)).sum());
    for one_in in [1, 4] {
        let mut scratch = vec![0; *scratch];
        let is_within_character = |byte: u8| kind == Kind::Text && byte & 0xC0 == 0x80;
        for piece in content.chunk_by(|_, &b| is_within_character(b) || random.u8(..one_in) > 0) {
            check::feed(record, &mut scratch, piece);
        }
        assert_eq!(check::holds(record, kind, &mut scratch, None), whole, "{content:?}");
    }
    whole
}

fn passes(checks: &Checks, text: &str) -> bool {
    verdict(checks, Kind::Text, text.as_bytes()).unwrap()
}

#[track_caller]
fn expect(checks: &Checks, valid: &[&str], invalid: &[&str]) {
    let wrong = valid.iter().filter(|text| !passes(checks, text));
    let wrong = Vec::from_iter(wrong.chain(invalid.iter().filter(|text| passes(checks, text))));
    assert!(wrong.is_empty(), "wrong verdicts on {wrong:?}");
}

#[test]
fn a_damaged_record_causes_no_panic() {
    let json = Content::new(Some("base64"), Some("application/json"));
    let all = Formula::All(vec![
        pattern("^(?!é)[ab]*a[ab]{40}$"),
        format("time", 7),
        format("idn-hostname", 7),
        format("regex", 7),
        json.checks(&mut Meter::unlimited()).unwrap(),
        Formula::Atom(Check::bits_of_bytes(&[0..=99])),
    ]);
    let texts =
        ["abé", "23:59:60+01:00", "xn--bcher-kva.é\u{301}", r"(?<n>\p{L})[a-z]\k<n>", "W3t9XQ=="];
    let mut random = Rng::with_seed(0);
    for Check { record, scratch, .. } in atoms(&all) {
        for _ in 0..300 {
            let mut record = record.to_vec();
            let reach = record.len().min(*random.choice(&[64, 256, usize::MAX]).unwrap());
            (0..3).for_each(|_| record[random.usize(..reach)] = random.u8(..));
            let mut scratch = Vec::from_iter((0..*scratch).map(|_| random.u8(..) & random.u8(..)));
            scratch[0] = 0;
            let text = random.choice(texts).unwrap().as_bytes();
            check::feed(&record, &mut scratch, text);
            _ = check::holds(&record, Kind::Text, &mut scratch, random.bool().then_some(text));
        }
    }
}
