//! Whatever the bytes of a section, a text or the scratch, every call returns.

use super::{examples::EXAMPLES, *};
use crate::value::Datatype;

fn exercise(section: &[u8], datatype: Datatype, text: &[u8], scratch: &mut [u8]) -> bool {
    let values = Values::new(section);
    let whole = values.check(datatype, text, scratch, &Document);
    // The state of a stream may be left over from another datatype.
    values.feed(datatype, scratch, text, &Document);
    let stale = values.finish(datatype, scratch, &Document);
    for mismatch in [whole, stale].into_iter().filter_map(Result::err) {
        assert!(!written(|message| values.explain(mismatch, message)).is_empty());
        values.members(mismatch).take(50).for_each(drop);
    }
    values.ids(datatype, text, scratch, &Document, &mut |_, _| {});
    values.canonical(datatype, text, scratch, &Document, &mut |_| {});
    whole.is_ok()
}

#[test]
fn damaged_sections_never_panic() {
    let mut random = Rng::with_seed(6);
    let mut accepted = 0;
    let large = ("string / pattern=(a{1,70000}b?){2,70000}|\\d", "aabaab|ab", "b");
    for (recipe, valid, invalid) in EXAMPLES.iter().chain([&large]) {
        let Checker(lowered) = Checker::of(recipe);
        let texts = Vec::from_iter(valid.split('|').chain(invalid.split('|')));
        for _ in 0..150 {
            let (mut section, mut text) =
                (lowered.bytes.clone(), Vec::from(*random.choice(&texts).unwrap()));
            for bytes in [&mut section, &mut text].into_iter().filter(|bytes| !bytes.is_empty()) {
                for _ in 0..random.usize(..4) {
                    let (at, any, small) =
                        (random.usize(..bytes.len()), random.u8(..), random.u8(..80));
                    bytes[at] = random.choice([any, small, 0, 0xFF]).unwrap();
                }
            }
            let len = random.usize(..400)
                + Values::new(&lowered.bytes).own_scratch_size() * random.usize(..2);
            let mut scratch = vec![0; len];
            random.fill(&mut scratch);
            let datatype = if random.bool() { lowered.ids[0] } else { Datatype(random.u16(..80)) };
            accepted += usize::from(exercise(&section, datatype, &text, &mut scratch));
        }
    }
    assert!(accepted > 100, "the damage should leave some checks running to their end");
}

#[test]
fn too_little_scratch_is_a_limit() {
    let Checker(lowered) = Checker::of("int / list");
    let verdict =
        Values::new(&lowered.bytes).check(lowered.ids[0], b"1 x", &mut [0; 20], &Document);
    assert!(verdict.unwrap_err().limit().is_some());
}
