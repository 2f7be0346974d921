//! Streams of messages, and the temporal rules on them, through the library.

#![cfg(feature = "alloc")]

mod framing;
mod oracle;
mod rules;

use treegate::{
    Compiled, Format, Framing, Monitor, RuleState, Sequence, Validator,
    schema::{Diagnostic, ReadOptions, Reference, Resolver, Resource, Rules, Schema},
};

/// Files by their names.
struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Resolver for Files<'_> {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let found = self.0.iter().find(|(name, _)| *name == reference.target);
        found.map(|&(name, text)| Resource::new(name, text)).ok_or("no such file".into())
    }
}

/// `rules`, on top of the first of `files` if its name begins with `main`.
fn read(rules: &str, files: &[(&str, &str)]) -> Result<Schema, Diagnostic> {
    let (options, resolver) = (ReadOptions::default(), &mut Files(files));
    let main = files.first().filter(|(name, _)| name.starts_with("main"));
    let main =
        main.map(|&(name, text)| Schema::read(&Resource::new(name, text), resolver, &options));
    Rules::default().file(&Resource::new("a.rules", rules))?.read(
        main.transpose()?,
        resolver,
        &options,
    )
}

fn compile(rules: &str, files: &[(&str, &str)]) -> Compiled {
    treegate::compile(&read(rules, files).unwrap(), &Default::default()).unwrap()
}

/// After each message of `stream`, the state of the first rule and whether it holds at the end.
fn follow(
    compiled: &Compiled,
    (format, framing): (Format, Framing),
    mut stream: &[u8],
) -> Vec<(RuleState, bool)> {
    let (mut memory, mut states) = (vec![0; 8192], [0; 16]);
    let mut validator = Validator::new(compiled.image(), format, &mut memory).unwrap();
    let mut monitor = Monitor::new(compiled.image(), &mut states).unwrap();
    let (mut sequence, mut seen) = (Sequence::new(format, framing).unwrap(), Vec::new());
    while let Some(verdict) = sequence.feed(&mut validator, &mut stream) {
        assert_eq!(verdict, Ok(()), "{:?}", sequence.report(&validator));
        let outcome = monitor.step(&validator);
        assert_eq!(outcome.is_err(), monitor.rules().any(|it| it.state() == RuleState::Broken));
        seen.extend(monitor.rules().next().map(|rule| (rule.state(), rule.holds_at_end())));
    }
    assert_eq!(sequence.finish(&mut validator), None);
    seen
}
