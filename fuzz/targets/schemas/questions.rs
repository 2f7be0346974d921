//! Samples, inclusion and explanations. The parts are a schema, a document and a second schema,
//! each in any language for XML. Where inclusion is proved, no document may contradict it.

#![no_main]

use treegate::questions::{Sampler, Scope, draw, explain, member_outside};
use treegate::{Stop, schema::Resource};
use treegate_fuzz::parts;
use treegate_fuzz::schema::{BUDGET, compile, read, verdict};

fn ask(input: &[u8]) -> Option<()> {
    let [inner, document, outer] = parts(input);
    let inner = read("", [inner, b"", b""]).filter(|schema| schema.automaton().is_none())?;
    _ = draw(&inner, BUDGET);
    _ = explain(&inner, &Resource::new("document", document), BUDGET)
        .map(|it| it.dot().to_string());
    let mut sampler = Sampler::new(&inner, 6, input.len() as u64, BUDGET).ok()?;
    _ = sampler.near_miss();

    let outer = read("", [outer, b"", b""])?;
    if member_outside(&inner, &outer, Scope::All, BUDGET).ok()?.is_none() {
        let outer = compile(&outer, false)?;
        for _ in 0..3 {
            let member = sampler.member().ok()??;
            let verdict = verdict(&outer, member.as_bytes());
            assert!(matches!(verdict, Ok(()) | Err(Stop::Limit(_))), "{verdict:?}: {member}");
        }
    }
    Some(())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    ask(input);
});
