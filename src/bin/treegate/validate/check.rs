//! One document, from its path to its verdict.

use std::path::Path;

use treegate::{BINARY_MAGIC, Format, Image, Listener, Options, Report, Stop};

use super::{
    FormatName, News, Validate,
    input::Input,
    limits::{self, Arena},
    named::Schemas,
    parallel::Emit,
    progress::Progress,
    prolog::Prolog,
    wording,
};
use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    finding::Finding,
    namespaces,
};

/// Each error's report walks its path, so this bounds the sum of their depths.
const MAX_PATH_STEPS: u64 = 50_000_000;

/// What the workers share.
pub(super) struct Checker<'a> {
    pub arguments: &'a Validate,
    pub console: &'a Console,
    /// The image for all documents, unless each names its own.
    pub image: Option<Image<'a>>,
    pub schemas: Schemas<'a>,
    pub progress: Progress<'a>,
}

impl Checker<'_> {
    pub(super) fn check(&self, path: &Path, arena: &mut Arena, emit: Emit<News>) -> Outcome {
        let mut input = Input::open(path)?;
        if let Some(image) = self.image {
            return self.stream(image, &mut input, arena, emit);
        }
        if self.format(&input, false) != Format::Xml {
            let message = format!("`{}` is a ranked tree, and names no schema", input.name);
            return Err(Failure::trouble(message).help("give its automaton with --schema"));
        }
        self.read_prolog(&mut input)?;
        let Some(named) = self.schemas.named_by(&input, |found| _ = emit(News::Finding(found)))
        else {
            // A fault at the top can hide a schema, and is then the better thing to report.
            if Prolog::scan(&input.head_text()).length.is_none() {
                self.stream(Image::WELL_FORMED, &mut input, arena, emit)?;
            }
            let message = "the document has no DOCTYPE, and names no other schema";
            let failure = Failure::new(Status::No, Finding::error(message));
            let misspelt = namespaces::misspelt_in(&input.head_text(), &[]);
            let failure = misspelt.into_iter().fold(failure, Failure::help);
            return Err(failure.help("give one with --schema, or check less with --well-formed"));
        };
        let named = named.map_err(|failure| match failure.status {
            Status::No => failure,
            // What is malformed is invalid, whatever its schema would have said.
            _ => self.malformed_head(&input, arena).unwrap_or(failure),
        })?;
        named.warnings.iter().for_each(|warning| _ = emit(News::Finding(warning.clone())));
        self.stream(named.compiled.image(), &mut input, arena, emit)
    }

    /// Reads until the head of `input` holds the root's start tag.
    fn read_prolog(&self, input: &mut Input) -> Result<(), Failure> {
        while Prolog::scan(&input.head_text()).is_cut_short {
            let length = input.head().len();
            if length > self.arguments.limits.max_markup {
                let advice = limits::raise("markup", self.arguments.limits.max_markup);
                let message = "the markup limit was reached before the root's start tag ended";
                return Err(Failure::limit(message).help(advice));
            }
            // A long head is scanned again only when it has grown by a part of itself.
            while input.head().len() <= length + length.saturating_sub(1 << 16) / 4 {
                if !input.read()? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// The fault in what has been read of `input`, if that is malformed already.
    fn malformed_head(&self, input: &Input, arena: &mut Arena) -> Option<Failure> {
        let options = self.options(&Image::WELL_FORMED, Format::Xml, input);
        let mut validator = arena.validator(Image::WELL_FORMED, Format::Xml, &options).ok()?;
        _ = validator.feed(input.head());
        let report = validator.report().filter(|report| report.stop() == Stop::Malformed)?;
        Some(Failure::new(Status::No, wording::finding(&report, input, &options)))
    }

    /// Runs the validator over `input`.
    fn stream(
        &self,
        image: Image,
        input: &mut Input,
        arena: &mut Arena,
        emit: Emit<News>,
    ) -> Outcome {
        let Validate { keep_going, chunk_size, .. } = *self.arguments;
        let format = self.format(input, image.is_ranked());
        let options = self.options(&image, format, input);
        let mut validator = arena.validator(image, format, &options)?;
        let mut errors = Errors::default();
        let result = loop {
            let block = input.next()?;
            let keep_going = keep_going && self.console.is_heard();
            let mut listener =
                Recovery { input, options: &options, keep_going, emit, errors: &mut errors };
            let Some(block) = block else { break validator.finish_with(&mut listener) };
            self.progress.add(block.len());
            let mut chunks = input.head()[block].chunks(chunk_size);
            if let Err(stop) =
                chunks.try_for_each(|chunk| validator.feed_with(chunk, &mut listener))
            {
                break Err(stop);
            }
        };
        let status = match result {
            Ok(()) => Status::Yes,
            Err(Stop::Limit(_)) if errors.count == 0 => Status::NoVerdict,
            Err(_) => Status::No,
        };
        match validator.report() {
            Some(report) => Err(Failure::new(status, wording::finding(&report, input, &options))),
            None => Ok(status),
        }
    }

    fn format(&self, input: &Input, expects_ranked: bool) -> Format {
        match self.arguments.format {
            Some(FormatName::Xml) => Format::Xml,
            Some(FormatName::Term) => Format::Term,
            Some(FormatName::Binary) => Format::Binary,
            None if input.head().starts_with(&BINARY_MAGIC) => Format::Binary,
            None if input.name.ends_with(".term") => Format::Term,
            None if input.name.ends_with(".xml") || input.head().starts_with(b"<?xml") => {
                Format::Xml
            }
            None if expects_ranked => Format::Term,
            None => Format::Xml,
        }
    }

    fn options(&self, image: &Image, format: Format, input: &Input) -> Options {
        let mut options = Options::default();
        options.complement = self.arguments.complement;
        options.identity = !self.arguments.compiler.no_identity;
        options.transcoded = input.is_transcoded();
        let entities = self.arguments.compiler.loader.entities;
        options.max_entity_depth = entities.max_entity_depth;
        options.max_expansion = entities.max_expansion;
        self.arguments.limits.apply(&mut options, image, format);
        options
    }
}

/// The errors of one document so far.
#[derive(Default)]
struct Errors {
    count: u64,
    path_steps: u64,
}

/// Reports each error and goes on, if that was asked for.
struct Recovery<'a> {
    input: &'a Input,
    options: &'a Options,
    keep_going: bool,
    emit: Emit<'a, News>,
    errors: &'a mut Errors,
}

impl Listener for Recovery<'_> {
    fn error(&mut self, report: &Report<'_>) -> bool {
        self.errors.count += 1;
        if !self.keep_going {
            return false;
        }
        report.path(|_| self.errors.path_steps += 1);
        if self.errors.path_steps > MAX_PATH_STEPS {
            let message = "the next error is the last: they are too many and too deep to go on";
            (self.emit)(News::Finding(Finding::warning(message)));
            return false;
        }
        let finding =
            wording::numbered_finding(report, self.errors.count, self.input, self.options);
        (self.emit)(News::Finding(finding))
    }

    fn wants_events(&self) -> bool {
        false
    }
}
