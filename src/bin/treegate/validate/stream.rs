//! One pass over a document, with a validator for each of its schemas.

use std::ops::Range;

use memchr::memmem;
use treegate::{
    Format, Image, Limit, Listener, Options, Report, Sequence, Stop, Validator, schema::Schema,
};

use super::{
    Event,
    check::Checker,
    input::Input,
    limits::{self, Arena},
    named::hints::{Hint, HintReader},
    parallel::Emit,
    wording,
};
use crate::{
    failure::{Failure, Outcome, Status},
    finding::Finding,
};

/// Each error's report walks its path, so this bounds the sum of their depths.
const MAX_PATH_STEPS: u64 = 50_000_000;

/// An image to validate under, and what its findings need.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub image: Image<'a>,
    /// How the document names it, if it names several.
    pub name: Option<&'a str>,
    /// What it was compiled from, if that is at hand.
    pub schema: Option<&'a Schema>,
}

/// A validator, and what its findings need.
pub struct Run<'a> {
    pub validator: Validator<'a>,
    options: Options,
    pub subject: Subject<'a>,
}

/// Looks out for a hint in a pipe that would have changed the schema.
pub struct Watch<'a> {
    pub reader: HintReader<'a>,
    pub is_new: &'a dyn Fn(&Hint, &Input) -> bool,
}

impl Checker<'_> {
    /// Runs all `subjects` over `input`.
    pub(super) fn stream(
        &self,
        subjects: &[Subject],
        input: &mut Input,
        arenas: &mut Vec<Arena>,
        mut watch: Option<Watch>,
        emit: Emit<Event>,
    ) -> Outcome {
        arenas.resize_with(subjects.len().max(arenas.len()), Arena::default);
        let runs = subjects.iter().zip(arenas).map(|(&it, arena)| self.run(it, input, arena));
        let mut runs: Vec<_> = runs.collect::<Result<_, _>>()?;
        let mut errors = Errors::new(emit);
        if let Some(framing) = input.framing {
            return self.sequence(framing, runs.swap_remove(0), errors, input);
        }
        let is_accepted = 'blocks: loop {
            let block = input.next().map_err(|failure| errors.outweigh(failure))?;
            errors.keep_going = self.keeps_going();
            let Some(block) = block else { break errors.feed_all(&mut runs, None, input) };
            self.progress.add(block.len());
            for piece in pieces(input.head(), block, watch.is_some()) {
                watch.iter_mut().try_for_each(|watch| watch.check(input, piece.clone()))?;
                let mut chunks = input.head()[piece].chunks(self.arguments.feeding.chunk_size);
                if !chunks.all(|chunk| errors.feed_all(&mut runs, Some(chunk), input)) {
                    break 'blocks false;
                }
            }
        };
        runs.iter_mut().for_each(|run| errors.refine(run, input));
        let stopped = runs.iter().filter_map(|run| Some((run.validator.report()?, run)));
        match stopped.min_by_key(|(report, _)| report.position().offset) {
            Some((report, run)) => Err(errors.outweigh(self.failure(run, &report, &errors, input))),
            None => Ok(if is_accepted { Status::Yes } else { Status::No }),
        }
    }

    fn run<'r>(
        &self,
        subject: Subject<'r>,
        input: &Input,
        arena: &'r mut Arena,
    ) -> Result<Run<'r>, Failure> {
        let (image, format) = (subject.image, input.format.format());
        let mut options = self.options(&image, format, input);
        let validator = match self.arguments.limits.memory {
            None => arena.validator(image, format, &options)?,
            Some(size) => {
                options = limits::as_in_firmware(options);
                let validator = arena.in_firmware(image, format, &options, size)?;
                validator.ok_or_else(|| limits::too_little(size))?
            }
        };
        Ok(Run { validator, options, subject })
    }

    /// The failure for the `report` with which `run` has stopped.
    pub(super) fn failure(
        &self,
        run: &Run,
        report: &Report,
        errors: &Errors,
        input: &Input,
    ) -> Failure {
        // The error that ends a whole document gets the full list of what was expected.
        let number = if input.message.is_some() { errors.count + 1 } else { 1 };
        let mut finding = finding(report, number, input, &run.options, &run.subject);
        if let (Stop::Limit(Limit::Encoding), Some(name)) = (report.stop(), &input.unknown_encoding)
        {
            finding.message = format!("the encoding `{name}` is not implemented");
        }
        if report.stop() == Stop::Limit(Limit::ExternalEntity) {
            let may_read_files = self.image.is_none() || self.schemas.adds_entities();
            finding.help.push(limits::on_external_entity(may_read_files).into());
        }
        let is_limit = matches!(report.stop(), Stop::Limit(_));
        Failure::new(if is_limit { Status::NoVerdict } else { Status::No }, finding)
    }
}

/// `block` of `window`, cut before each hint if they are watched. So all that precedes a hint is
/// validated before the hint is seen, wherever the pipe cuts its blocks.
fn pieces(window: &[u8], block: Range<usize>, is_watched: bool) -> Vec<Range<usize>> {
    let searched = if is_watched { &window[block.clone()] } else { &[] };
    let cuts = memmem::find_iter(searched, Hint::MARK).map(|at| block.start + at);
    let mut start = block.start;
    cuts.chain([block.end]).map(|end| std::mem::replace(&mut start, end)..end).collect()
}

impl Watch<'_> {
    fn check(&mut self, input: &Input, piece: Range<usize>) -> Result<(), Failure> {
        let hints = self.reader.feed(input.head(), piece);
        let message = match hints.iter().find(|hint| (self.is_new)(hint, input)) {
            Some(Hint { target, .. }) => {
                format!("`{target}` is named below the root, and a pipe cannot be read again")
            }
            None => match self.reader.validator.report().map(|report| report.stop()) {
                // At any other limit the validators stop too, and have the better words.
                Some(Stop::Limit(Limit::Depth | Limit::Markup)) => {
                    "a limit was reached in the search for schemas named below the root".into()
                }
                _ => return Ok(()),
            },
        };
        Err(Failure::limit(message).help("save the document as a file, or give each --schema"))
    }
}

/// The errors of one document or stream so far.
pub struct Errors<'e> {
    emit: Emit<'e, Event>,
    pub keep_going: bool,
    count: u64,
    path_steps: u64,
    /// The number of the message that had the last error; 0 for a lone document.
    last_message: Option<u64>,
    /// For a second look at a document while its validator goes on.
    spare: Arena,
}

impl<'e> Errors<'e> {
    fn new(emit: Emit<'e, Event>) -> Self {
        let spare = Arena::default();
        Self { emit, keep_going: false, count: 0, path_steps: 0, last_message: None, spare }
    }

    /// Gives all `runs` a chunk, or the end. Tells whether all took it.
    fn feed_all(&mut self, runs: &mut [Run], chunk: Option<&[u8]>, input: &Input) -> bool {
        runs.iter_mut().fold(true, |has_passed, run| has_passed & self.feed(run, chunk, input))
    }

    /// Gives `run` a chunk, or the end. Tells whether it took it.
    fn feed(&mut self, run: &mut Run, chunk: Option<&[u8]>, input: &Input) -> bool {
        let Run { validator, options, subject } = run;
        let listener = &mut Recovery { errors: self, input, options, subject };
        match chunk {
            Some(chunk) => validator.feed_with(chunk, listener).is_ok(),
            None => validator.finish_with(listener).is_ok(),
        }
    }

    /// Gives `sequence` the front of a chunk, or the end. Tells the verdict on a message, if one comes.
    pub fn feed_sequence(
        &mut self,
        sequence: &mut Sequence,
        Run { validator, options, subject }: &mut Run,
        chunk: Option<&mut &[u8]>,
        input: &Input,
    ) -> Option<Result<(), Stop>> {
        let listener = &mut Recovery { errors: self, input, options, subject };
        match chunk {
            Some(chunk) => sequence.feed_with(validator, chunk, listener),
            None => sequence.finish_with(validator, listener),
        }
    }

    /// Moves the last error of `run` to the branch that the document meant, if that is still kept.
    pub fn refine(&self, run: &mut Run, input: &Input) {
        if let Some(document) = input.document_from(0).filter(|_| !self.keep_going) {
            run.validator.refine_report(document);
        }
    }

    /// Passes on what is no error.
    pub(super) fn tell(&mut self, event: Event) {
        (self.emit)(event);
    }

    /// Reports the failure of a message. Fails in turn if nobody is listening.
    pub fn pass_on(&mut self, failure: Failure) -> Result<(), Failure> {
        let status = failure.status;
        self.count += u64::from(status == Status::No);
        if (self.emit)(Event::Failure(failure)) {
            Ok(())
        } else {
            Err(Failure { status, finding: None })
        }
    }

    /// `failure`, but a document with an error is invalid whatever limit it then reaches.
    pub fn outweigh(&self, failure: Failure) -> Failure {
        match self.count {
            0 => failure,
            _ => Failure { status: failure.status.and(Status::No), ..failure },
        }
    }
}

/// Reports each error and goes on, if that was asked for.
struct Recovery<'a, 'e> {
    errors: &'a mut Errors<'e>,
    input: &'a Input,
    options: &'a Options,
    subject: &'a Subject<'a>,
}

impl Recovery<'_, '_> {
    /// The finding in the branch that was meant, if `report` is the first error of a JSON document
    /// or message and a second look moves it.
    fn refined(&mut self, report: &Report) -> Option<Finding> {
        let Self { input, options, subject, .. } = *self;
        let message = Some(input.message.map_or(0, |message| message.number));
        let is_first = std::mem::replace(&mut self.errors.last_message, message) != message;
        let is_json = input.format.format() == Format::Json;
        let document = input.document_from(0).filter(|_| is_first && is_json)?;
        let mut validator =
            self.errors.spare.validator(subject.image, Format::Json, options).ok()?;
        let stop = validator.feed(document).and_then(|()| validator.finish()).err()?;
        let old = validator.report().filter(|_| stop == report.stop())?.position();
        validator.refine_report(document);
        let refined = validator.report().filter(|it| it.position().offset < old.offset)?;
        // These positions count from the message's start, and that of `report` from the stream's.
        let (new, mut position) = (refined.position(), report.position());
        position.offset = position.offset.checked_sub(old.offset - new.offset)?;
        position.line = (position.line + new.line).checked_sub(old.line)?;
        position.column = match new.line == old.line {
            true => (position.column + new.column).checked_sub(old.column)?,
            false => new.column,
        };
        let finding = finding(&refined, self.errors.count, input, options, subject);
        Some(Finding { locations: vec![input.location(position)], ..finding })
    }
}

impl Listener for Recovery<'_, '_> {
    fn error(&mut self, report: &Report<'_>) -> bool {
        let errors = &mut *self.errors;
        if !errors.keep_going {
            return false;
        }
        errors.count += 1;
        report.path(|_| errors.path_steps += 1);
        if errors.path_steps > MAX_PATH_STEPS {
            let message = "the next error is the last: they are too many and too deep to go on";
            (errors.emit)(Event::Finding(Finding::warning(message)));
            return false;
        }
        let finding = self.refined(report).unwrap_or_else(|| {
            finding(report, self.errors.count, self.input, self.options, self.subject)
        });
        (self.errors.emit)(Event::Finding(finding))
    }

    fn wants_events(&self) -> bool {
        false
    }
}

/// The finding for error `number`, which says whose it is if `subject` has a name.
fn finding(
    report: &Report,
    number: u64,
    input: &Input,
    options: &Options,
    subject: &Subject,
) -> Finding {
    let mut finding = wording::numbered_finding(report, number, input, options);
    if let Some(cause) = subject.schema.and_then(|schema| wording::why_no_root(report, schema)) {
        finding.help = vec![cause];
    }
    let name = subject.name.filter(|_| matches!(report.stop(), Stop::Invalid(_)));
    finding.help.extend(name.map(|name| format!("this is the verdict of {name}")));
    finding
}
