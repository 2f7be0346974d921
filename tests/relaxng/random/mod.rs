//! Random grammars and documents: the engine must stop exactly where the [`oracle`] does.
//!
//! `TREEGATE_SEEDS=1000..50000` runs other seeds than the usual few.

mod counters;
mod document;
mod grammars;
mod oracle;
mod pattern;

use std::ops::Range;

use fastrand::Rng;
use treegate::{Format, Limit, Options, Stop, Validator, Violation};

use crate::{Files, Gate, lenient};
use document::{Event, Place};
use oracle::Oracle;
use pattern::Grammar;

/// A way to make schemas, and the events that their documents are made of.
struct Family {
    location: &'static str,
    generate: fn(&mut Rng) -> Grammar,
    write: fn(&Grammar) -> String,
    events: fn() -> Vec<Event>,
    /// About how many events a document has at most.
    length: usize,
}

/// How many documents had each outcome.
#[derive(Debug, Default)]
struct Tally {
    valid: usize,
    invalid: usize,
    undecided: usize,
}

fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("TREEGATE_SEEDS") else { return usual };
    let (start, end) = range.split_once("..").expect("TREEGATE_SEEDS is START..END");
    start.parse().unwrap()..end.parse().unwrap()
}

impl Family {
    fn test(&self, seeds: Range<u64>) {
        let mut tally = Tally::default();
        seeds.for_each(|seed| self.test_seed(seed, &mut tally));
        println!("{tally:?}");
        assert!(tally.valid * 10 > tally.invalid && tally.invalid * 10 > tally.valid, "{tally:?}");
        assert!(tally.undecided * 100 < tally.valid, "{tally:?}");
    }

    fn test_seed(&self, seed: u64, tally: &mut Tally) {
        let rng = &mut Rng::with_seed(seed);
        let (grammar, events) = ((self.generate)(rng), (self.events)());
        let gate = self.gate(&grammar).unwrap_or_else(|error| {
            panic!("seed {seed}: {error}\n{}", (self.write)(&grammar));
        });
        let (oracle, mut memory) = (Oracle::new(&grammar), vec![0; MEMORY]);
        for _ in 0..6 {
            let walk = document::walk(&oracle, &events, rng.usize(1..=self.length), rng);
            let mut documents: Vec<_> =
                (0..6).map(|_| document::mutate(&walk, &events, rng)).collect();
            documents.push(walk);
            for document in documents {
                match compare(&oracle, &gate, &document, &mut memory) {
                    Ok(Outcome::Valid) => tally.valid += 1,
                    Ok(Outcome::Invalid(_)) => tally.invalid += 1,
                    Ok(Outcome::Undecided) => tally.undecided += 1,
                    Err(_) => panic!("seed {seed}:\n{}", self.shrink(grammar.clone(), document)),
                }
            }
        }
    }

    fn gate(&self, grammar: &Grammar) -> Result<Gate, String> {
        let schema = Files(&[(self.location, &(self.write)(grammar))]).read_with(&lenient());
        schema.map(|schema| Gate::new(&schema)).map_err(|error| error.to_string())
    }

    /// Describes a small case on which the engine and the oracle still disagree.
    fn shrink(&self, mut grammar: Grammar, mut document: Vec<Event>) -> String {
        let mut memory = vec![0; MEMORY];
        let mut fault = |grammar: &Grammar, document: &[Event]| {
            compare(&Oracle::new(grammar), &self.gate(grammar).ok()?, document, &mut memory).err()
        };
        loop {
            let mut shorter = document::shorter(&document);
            if let Some(shorter) = shorter.find(|shorter| fault(&grammar, shorter).is_some()) {
                document = shorter;
            } else if let Some(smaller) =
                grammar.smaller().find(|it| fault(it, &document).is_some())
            {
                grammar = smaller;
            } else {
                return format!(
                    "{}\n{}",
                    (self.write)(&grammar),
                    fault(&grammar, &document).unwrap()
                );
            }
        }
    }
}

const MEMORY: usize = 1 << 19;

#[derive(Debug, PartialEq)]
enum Outcome {
    Valid,
    Invalid(Place),
    Undecided,
}

/// The outcome that both agree on, whole and byte by byte; or else what each says.
fn compare(
    oracle: &Oracle<'_>,
    gate: &Gate,
    document: &[Event],
    memory: &mut [u8],
) -> Result<Outcome, String> {
    let (xml, places) = document::write(document);
    let expected =
        oracle.first_fault(document).map_or(Outcome::Valid, |at| Outcome::Invalid(places[at]));
    let mut options = Options::default();
    options.max_markup = Some(1 << 14);
    let mut validator =
        Validator::with_options(gate.0.image(), Format::Xml, &options, memory).unwrap();
    for size in [xml.len(), 1] {
        validator.reset();
        let fed = xml.as_bytes().chunks(size).try_for_each(|chunk| validator.feed(chunk));
        let found = match fed.and_then(|()| validator.finish()) {
            Ok(()) => Outcome::Valid,
            Err(Stop::Limit(Limit::Alternatives)) => return Ok(Outcome::Undecided),
            Err(Stop::Invalid(violation)) => Outcome::Invalid(Place {
                offset: validator.report().unwrap().position().offset as usize,
                is_after_attributes: violation == Violation::MissingAttribute,
            }),
            Err(stop) => return Err(format!("{xml}\n{stop:?}")),
        };
        if found != expected {
            let report = validator.report();
            return Err(format!(
                "{xml}\noracle: {expected:?}\nin chunks of {size}: {found:?} {report:?}"
            ));
        }
    }
    Ok(expected)
}
