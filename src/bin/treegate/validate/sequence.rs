//! Many messages in one stream: the library cuts and checks them, and this reports what it finds.

use treegate::{Format, Framing, Monitor, Sequence, Stop, Violation};

use super::{
    check::Checker,
    input::{Input, Message},
    monitor::Rules,
    named::tag::Tag,
    stream::{Errors, Run},
};
use crate::failure::{Failure, Outcome, Status};

/// What `--framing` takes.
#[derive(clap::ValueEnum, Clone, Copy)]
pub enum FramingName {
    /// One after another: a CBOR sequence, JSON values or XML documents
    Concatenated,
    /// One on each line, as in JSON Lines
    Lines,
    /// JSON texts that each begin with the byte 0x1E (RFC 7464)
    Records,
    /// XML that ends in `]]>]]>`, or in chunks once the first has come (RFC 6242)
    Netconf,
    /// The children of a root that need never end, as in XMPP
    Children,
}

impl From<FramingName> for Framing {
    fn from(name: FramingName) -> Self {
        match name {
            FramingName::Concatenated => Self::Concatenated,
            FramingName::Lines => Self::Lines,
            FramingName::Records => Self::Records,
            FramingName::Netconf => Self::Chunked,
            FramingName::Children => Self::Children,
        }
    }
}

/// A pass over the messages of one stream.
struct Pass<'a, 'e> {
    checker: &'a Checker<'a>,
    sequence: Sequence,
    run: Run<'a>,
    rules: Rules<'a>,
    errors: Errors<'e>,
    /// That of the messages so far.
    status: Status,
}

impl Checker<'_> {
    /// How `input` is cut into messages, if it is to be.
    pub(super) fn framing(&self, input: &mut Input) -> Result<Option<Framing>, Failure> {
        let given = self.arguments.framing.map(Framing::from).or(input.format.framing());
        if given.is_some() || !self.arguments.sequence {
            return Ok(given);
        }
        let is_indented = matches!(input.head(), [b'{' | b'[', b'\r' | b'\n', ..]);
        Ok(Some(match input.format.format() {
            Format::Json if is_indented => Framing::Concatenated,
            Format::Xml => self.framing_of_xml(input)?,
            _ => Framing::Detect,
        }))
    }

    fn framing_of_xml(&self, input: &mut Input) -> Result<Framing, Failure> {
        self.read_prolog(input)?;
        let root = Tag::of_document(&input.head_text());
        Ok(match root.is_some_and(|root| root.name[1] == "stream") {
            true => Framing::Children,
            false => Framing::Detect,
        })
    }

    /// Validates each message of `input`, and follows any temporal rules.
    pub(super) fn sequence(
        &self,
        framing: Framing,
        run: Run,
        errors: Errors,
        input: &mut Input,
    ) -> Outcome {
        let format = input.format.format();
        let sequence = Sequence::new(format, framing).ok_or_else(|| {
            Failure::trouble(format!("the format of `{}` cannot have this framing", input.name))
                .help("`treegate validate --help` lists the choices for --format and --framing")
        })?;
        if format != Format::Cbor && !input.is_ascii_compatible() {
            return Err(Failure::limit("a stream of messages in UTF-16 is not implemented")
                .help("save the stream as UTF-8"));
        }
        let image = run.subject.image;
        let mut states = vec![0; Monitor::memory_needed(&image)];
        let rules = Rules::new(image, &mut states)?;
        let mut pass = Pass { checker: self, sequence, run, rules, errors, status: Status::Yes };
        match pass.all(input) {
            Ok(()) => Ok(pass.status),
            Err(failure) => Err(pass.errors.outweigh(failure)),
        }
    }
}

impl Pass<'_, '_> {
    fn all(&mut self, input: &mut Input) -> Result<(), Failure> {
        input.message = Some(Message { number: 1, offset: 0 });
        while let Some(mut block) = input.next()? {
            self.errors.keep_going = self.checker.keeps_going();
            self.checker.progress.add(block.len());
            while !block.is_empty() {
                let len = block.len().min(self.checker.arguments.feeding.chunk_size);
                let mut chunk = &input.head()[block.start..][..len];
                let (sequence, run) = (&mut self.sequence, &mut self.run);
                let verdict = self.errors.feed_sequence(sequence, run, Some(&mut chunk), input);
                block.start += len - chunk.len();
                if let Some(verdict) = verdict {
                    self.judge(verdict, input)?;
                    let offset = input.offset_of(block.start);
                    input.message = Some(Message { number: self.sequence.count() + 1, offset });
                }
            }
        }
        let last = self.errors.feed_sequence(&mut self.sequence, &mut self.run, None, input);
        last.map_or(Ok(()), |verdict| self.judge(verdict, input))?;
        self.end(input)
    }

    /// Acts on the verdict of a message.
    fn judge(&mut self, verdict: Result<(), Stop>, input: &mut Input) -> Result<(), Failure> {
        let Err(stop) = verdict else {
            let broken = self.rules.step(&self.run.validator, &self.sequence, input)?;
            return self.report_rules(broken);
        };
        let (number, offset) = (self.sequence.count(), self.sequence.start().offset);
        input.message = Some(Message { number, offset });
        self.errors.refine(&mut self.run, input);
        let Some(report) = self.sequence.report(&self.run.validator) else {
            // Each of its errors has been reported already.
            self.status = self.status.and(Status::No);
            return Ok(());
        };
        let mut failure = self.checker.failure(&self.run, &report, &self.errors, input);
        let mut depth = 0;
        report.path(|_| depth += 1);
        if let Some(advice) = self.advice(stop, depth, input) {
            failure = failure.help(advice);
        }
        // A message with no verdict may have been one that the rules had to see.
        let misleads_rules = failure.status != Status::No && !self.rules.is_empty();
        if !self.errors.keep_going || self.sequence.is_lost() || misleads_rules {
            return Err(failure);
        }
        self.status = self.status.and(failure.status);
        self.errors.pass_on(failure)
    }

    /// Another framing to try, if the first message fails near its root under one that was guessed.
    fn advice(&self, stop: Stop, depth: usize, input: &Input) -> Option<&'static str> {
        let is_guessed =
            self.checker.arguments.framing.is_none() && input.format.framing().is_none();
        match (input.format.format(), stop) {
            _ if !is_guessed || self.sequence.count() > 1 => None,
            (Format::Xml, Stop::Invalid(Violation::Element)) if depth == 1 => {
                Some("if the messages are the children of this root, pass `--framing children`")
            }
            (Format::Json, Stop::Malformed) => {
                Some("unless each message is one line, pass `--framing concatenated`")
            }
            _ => None,
        }
    }

    /// Reports the rules that are `broken`. That ends the stream, unless more findings are wanted.
    fn report_rules(&mut self, broken: Vec<Failure>) -> Result<(), Failure> {
        if broken.is_empty() {
            return Ok(());
        }
        self.status = self.status.and(Status::No);
        broken.into_iter().try_for_each(|failure| self.errors.pass_on(failure))?;
        match self.errors.keep_going {
            true => Ok(()),
            false => Err(Failure { status: Status::No, finding: None }),
        }
    }

    fn end(&mut self, input: &Input) -> Result<(), Failure> {
        let (count, end) = (self.sequence.count(), self.checker.arguments.monitoring);
        let broken = self.rules.end(count, end.unwrap_or_default(), input);
        self.report_rules(broken)?;
        if let Some(end) = end {
            self.errors.tell(self.rules.summary(count, end, input));
        }
        Ok(())
    }
}
