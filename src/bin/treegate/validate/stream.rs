//! One pass over a document, with a validator for each of its schemas.

use std::ops::Range;

use memchr::memmem;
use treegate::{Image, Limit, Listener, Options, Report, Stop, Validator, schema::Schema};

use super::{
    Event,
    check::Checker,
    hints::{Hint, HintReader},
    input::Input,
    limits::{self, Arena},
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
struct Run<'a> {
    validator: Validator<'a>,
    options: Options,
    subject: Subject<'a>,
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
        let mut runs = Vec::new();
        for (&subject @ Subject { image, .. }, arena) in subjects.iter().zip(arenas) {
            let format = self.format(input, image.is_ranked());
            let mut options = self.options(&image, format, input);
            let validator = match self.arguments.limits.memory {
                None => arena.validator(image, format, &options)?,
                Some(size) => {
                    options = limits::as_in_firmware(options);
                    let validator = arena.in_firmware(image, format, &options, size)?;
                    validator.ok_or_else(|| limits::too_little(size))?
                }
            };
            runs.push(Run { validator, options, subject });
        }
        let mut errors = Errors { emit, keep_going: false, count: 0, path_steps: 0 };
        let is_accepted = 'blocks: loop {
            let block = input.next().map_err(|failure| errors.outweigh(failure))?;
            errors.keep_going = self.arguments.keep_going && self.console.has_reader();
            let Some(block) = block else { break errors.feed(&mut runs, None, input) };
            self.progress.add(block.len());
            for piece in pieces(input.head(), block, watch.is_some()) {
                watch.iter_mut().try_for_each(|watch| watch.check(input, piece.clone()))?;
                let mut chunks = input.head()[piece].chunks(self.arguments.chunk_size);
                if !chunks.all(|chunk| errors.feed(&mut runs, Some(chunk), input)) {
                    break 'blocks false;
                }
            }
        };
        let reports = runs.iter().filter_map(|run| Some((run.validator.report()?, run)));
        let Some((report, run)) = reports.min_by_key(|(report, _)| report.position().offset) else {
            return Ok(if is_accepted { Status::Yes } else { Status::No });
        };
        let mut finding = finding(&report, 1, input, &run.options, &run.subject);
        if let (Stop::Limit(Limit::Encoding), Some(name)) = (report.stop(), &input.unknown_encoding)
        {
            finding.message = format!("the encoding `{name}` is not implemented");
        }
        if report.stop() == Stop::Limit(Limit::ExternalEntity) {
            let may_read_files = self.image.is_none() || self.schemas.adds_entities();
            finding.help.push(limits::on_external_entity(may_read_files).into());
        }
        let is_limit = matches!(report.stop(), Stop::Limit(_));
        let status = if is_limit { Status::NoVerdict } else { Status::No };
        Err(errors.outweigh(Failure::new(status, finding)))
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

/// The errors of one document so far.
struct Errors<'e> {
    emit: Emit<'e, Event>,
    keep_going: bool,
    count: u64,
    path_steps: u64,
}

impl Errors<'_> {
    /// Gives all `runs` a chunk, or the end. Tells whether all took it.
    fn feed(&mut self, runs: &mut [Run], chunk: Option<&[u8]>, input: &Input) -> bool {
        let mut has_passed = true;
        for Run { validator, options, subject } in runs {
            let listener = &mut Recovery { errors: self, input, options, subject };
            has_passed &= match chunk {
                Some(chunk) => validator.feed_with(chunk, listener).is_ok(),
                None => validator.finish_with(listener).is_ok(),
            };
        }
        has_passed
    }

    /// `failure`, but a document with an error is invalid whatever limit it then reaches.
    fn outweigh(&self, failure: Failure) -> Failure {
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
        let finding = finding(report, errors.count, self.input, self.options, self.subject);
        (errors.emit)(Event::Finding(finding))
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
