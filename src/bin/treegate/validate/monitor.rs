//! `treegate monitor`: validates a stream of messages, and follows temporal rules over it.

use std::path::PathBuf;

use serde_json::{Map, json};
use treegate::{Image, Rule, RuleState, Sequence, Stop, Validator};

use super::{
    Event, Feeding, Validate, format::FormatName, input::Input, limits::DocumentLimits,
    sequence::FramingName,
};
use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    finding::{Finding, printable},
    output,
    program::Compiler,
    read,
};

/// Check the order of the messages in a stream against temporal rules
#[derive(clap::Args)]
pub struct Monitor {
    /// A file of rules; one rule in LTL, S1S or HOA; or an image that holds rules
    #[arg(value_name = "RULES")]
    temporal_rules: PathBuf,
    /// Messages in JSON, CBOR or XML, gzipped or not; `-` is standard input. Each stream begins anew
    #[arg(required = true, value_name = "STREAM")]
    streams: Vec<PathBuf>,
    /// A schema that each message must satisfy
    #[arg(long, short)]
    schema: Vec<PathBuf>,
    /// The stream is a finished log: a rule that still waits for something at its end is broken
    #[arg(long)]
    closed: bool,
    /// Go on after a broken rule or an invalid message, which the rules then do not see
    #[arg(long, short)]
    keep_going: bool,
    /// The messages' format [default: by the stream's name and content]
    #[arg(long)]
    format: Option<FormatName>,
    /// What separates the messages [default: by the stream's name and content]
    #[arg(long)]
    framing: Option<FramingName>,
    #[command(flatten)]
    feeding: Feeding,
    #[command(flatten)]
    compiler: Compiler,
    #[command(flatten)]
    limits: DocumentLimits,
}

/// What the end of a stream means.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum End {
    /// More messages might have come.
    #[default]
    Open,
    Closed,
}

impl Monitor {
    pub fn run(mut self, console: &Console) -> Outcome {
        let is_named_image = self.temporal_rules.extension().is_some_and(|it| it == "tgi");
        match is_named_image || read::begins_with(&self.temporal_rules, Image::MAGIC) {
            true => self.schema.push(self.temporal_rules),
            false => self.compiler.rules.files.insert(0, self.temporal_rules),
        }
        self.compiler.rules.is_closed = self.closed;
        let validate = Validate {
            documents: self.streams,
            schema: self.schema,
            well_formed: false,
            complement: false,
            deterministic: false,
            keep_going: self.keep_going,
            allow_read: Vec::new(),
            group: None,
            format: self.format,
            sequence: true,
            framing: self.framing,
            feeding: self.feeding,
            compiler: self.compiler,
            limits: self.limits,
            monitoring: Some(if self.closed { End::Closed } else { End::Open }),
        };
        validate.run(console)
    }
}

/// The temporal rules of an image, over one stream.
pub struct Rules<'a> {
    monitor: treegate::Monitor<'a>,
    /// For each rule, whether it has been reported as broken.
    is_reported: Vec<bool>,
}

impl<'a> Rules<'a> {
    pub fn new(image: Image<'a>, states: &'a mut [u8]) -> Result<Self, Failure> {
        let monitor = treegate::Monitor::new(image, states)
            .map_err(|error| Failure::trouble(error.to_string()))?;
        Ok(Self { is_reported: vec![false; monitor.rules().count()], monitor })
    }

    pub fn is_empty(&self) -> bool {
        self.is_reported.is_empty()
    }

    /// Takes the message that `validator` has accepted, and gives a failure for each rule it breaks.
    pub fn step(
        &mut self,
        validator: &Validator,
        sequence: &Sequence,
        input: &Input,
    ) -> Result<Vec<Failure>, Failure> {
        match if self.is_empty() { Ok(()) } else { self.monitor.step(validator) } {
            Ok(()) => Ok(Vec::new()),
            Err(Stop::OutOfOrder) => Err(Failure::trouble("temporal rules have no complement")),
            Err(_) => Ok(self.report(End::Open, |name| Finding {
                index: Some(sequence.count()),
                locations: vec![input.location(sequence.start())],
                ..Finding::error(format!("this message breaks the rule `{name}`"))
            })),
        }
    }

    /// A failure for each further rule that is broken if the stream ends after `count` messages.
    pub fn end(&mut self, count: u64, end: End, input: &Input) -> Vec<Failure> {
        self.report(end, |name| Finding {
            index: Some(count).filter(|&count| count > 0),
            ..Finding::error(format!("the stream ends, and the rule `{name}` does not hold of it"))
                .or_in(&input.name)
        })
    }

    fn report(&mut self, end: End, finding: impl Fn(&str) -> Finding) -> Vec<Failure> {
        let mut failures = Vec::new();
        for (rule, is_reported) in self.monitor.rules().zip(&mut self.is_reported) {
            if !*is_reported && state(rule, end) == RuleState::Broken {
                *is_reported = true;
                let finding = Finding { rule: Some(rule.name().into()), ..finding(rule.name()) };
                failures.push(Failure::new(Status::No, finding));
            }
        }
        failures
    }

    pub(super) fn summary(&self, messages: u64, end: End, input: &Input) -> Event {
        let states = self.monitor.rules().map(|rule| (rule.name().into(), state(rule, end)));
        Event::Summary(Summary { file: input.name.clone(), messages, states: states.collect() })
    }
}

fn state(rule: Rule, end: End) -> RuleState {
    match end {
        End::Open => rule.state(),
        End::Closed if rule.holds_at_end() => RuleState::Kept,
        End::Closed => RuleState::Broken,
    }
}

/// The state of each rule at the end of a stream.
pub struct Summary {
    file: String,
    messages: u64,
    states: Vec<(String, RuleState)>,
}

impl Summary {
    pub fn print(&self, console: &Console) -> Result<(), Failure> {
        let Self { file, messages, states } = self;
        let states = states.iter().map(|(name, state)| match state {
            RuleState::Open => (name, "open"),
            RuleState::Broken => (name, "broken"),
            RuleState::Kept => (name, "kept"),
        });
        if console.quiet {
            return Ok(());
        }
        if console.json {
            let rules: Map<_, _> =
                states.map(|(name, state)| (name.clone(), state.into())).collect();
            return console.object(&json!({ "file": file, "messages": messages, "rules": rules }));
        }
        let plural = if *messages == 1 { "" } else { "s" };
        let mut text = format!("{}: {messages} message{plural}\n", printable(file));
        text.extend(states.map(|(name, state)| format!("  {}: {state}\n", printable(name))));
        output::write(None, text.as_bytes())
    }
}
