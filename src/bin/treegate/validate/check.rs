//! One document, from its path to its verdict: which images it is to run under.

use std::{path::Path, sync::Arc};

use treegate::{Format, Image, Options, Stop};

use super::{
    Event, MAX_HINTS, MAX_SCHEMAS, Validate,
    format::FormatName,
    input::Input,
    limits::{self, Arena},
    named::{
        Named, Schemas,
        hints::{Filter, Hint, HintReader},
        json,
        naming::{Naming, ONLY_OTHER_LANGUAGES, Skipped},
        prolog::Prolog,
    },
    parallel::Emit,
    progress::Progress,
    stream::{Subject, Watch},
    wording,
};
use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    finding::Finding,
    gzip::Amplification,
    namespaces,
};

const GIVE_SCHEMA: &str = "give one with --schema, or check less with --well-formed";

/// What the workers share.
pub(super) struct Checker<'a> {
    pub arguments: &'a Validate,
    pub console: &'a Console,
    /// The image for all documents, unless each names its own.
    pub image: Option<Image<'a>>,
    pub schemas: Schemas<'a>,
    pub progress: Progress<'a>,
}

/// A worker's memory.
#[derive(Default)]
pub(super) struct Arenas {
    for_schemas: Vec<Arena>,
    for_hints: Arena,
}

impl Checker<'_> {
    pub(super) fn check(&self, path: &Path, arenas: &mut Arenas, emit: Emit<Event>) -> Outcome {
        let mut input = self.open(path)?;
        let told = || FormatName::of(&mut input, self.image.as_ref());
        input.format = self.arguments.format.map_or_else(told, Ok)?;
        if self.arguments.deterministic && input.format.format() != Format::Cbor {
            let message = format!("--deterministic is for CBOR, and `{}` is none", input.name);
            return Err(Failure::trouble(message).help("if it is, pass `--format cbor`"));
        }
        input.framing = self.framing(&mut input)?;
        if input.framing.is_none() && self.image.as_ref().is_some_and(super::has_monitors) {
            let mut warning = Finding::warning("temporal rules are not checked on a lone document");
            warning.help.push("for a stream of messages, pass --sequence".into());
            emit(Event::Finding(warning));
        }
        let is_xml = input.format == FormatName::Xml;
        match self.image {
            None if input.framing.is_some() => {
                let message =
                    format!("`{}` is a stream of messages, and names no schema", input.name);
                Err(Failure::trouble(message).help(GIVE_SCHEMA))
            }
            Some(image) if is_xml && !image.is_ranked() && self.schemas.adds_entities() => {
                self.with_entities(image, &mut input, arenas, emit)
            }
            Some(image) => self.under(image, &mut input, arenas, emit),
            None if is_xml => self.under_its_own(&mut input, arenas, emit),
            None if input.format == FormatName::Json => {
                self.under_its_json_schema(&mut input, arenas, emit)
            }
            None if input.format.is_items() => {
                let message = format!("`{}` is in a format that names no schema", input.name);
                Err(Failure::trouble(message).help(GIVE_SCHEMA))
            }
            None => {
                let message = format!("`{}` is a ranked tree, and names no schema", input.name);
                Err(Failure::trouble(message).help("give its automaton with --schema"))
            }
        }
    }

    fn open(&self, path: &Path) -> Result<Input, Failure> {
        let allowance = self.arguments.compiler.loader.entities.max_expansion.into();
        let factor = self.arguments.limits.max_amplification.into();
        Input::open(path, Amplification { allowance, factor })
    }

    fn under(
        &self,
        image: Image,
        input: &mut Input,
        arenas: &mut Arenas,
        emit: Emit<Event>,
    ) -> Outcome {
        let subject = Subject { image, name: None, schema: self.schemas.given };
        self.stream(&[subject], input, &mut arenas.for_schemas, None, emit)
    }

    /// Validates under the user's `image`, compiled again if the document has entities in files.
    fn with_entities(
        &self,
        image: Image,
        input: &mut Input,
        arenas: &mut Arenas,
        emit: Emit<Event>,
    ) -> Outcome {
        self.read_prolog(input)?;
        let text = input.head_text();
        let naming = Naming::of_doctype(&Prolog::scan(&text), &text);
        if !naming.doctype.as_ref().is_some_and(|doctype| doctype.may_name_files()) {
            return self.under(image, input, arenas, emit);
        }
        let named = self.named(&naming, input, arenas)?;
        warn_of(&named, emit);
        let image = named.images.first().map_or(image, |it| it.compiled.image());
        self.under(image, input, arenas, emit)
    }

    /// Validates under all the schemas that the document names.
    fn under_its_own(&self, input: &mut Input, arenas: &mut Arenas, emit: Emit<Event>) -> Outcome {
        self.read_prolog(input)?;
        let text = input.head_text();
        let prolog = Prolog::scan(&text);
        let group = self.arguments.group.as_deref().unwrap_or_default();
        let warn = |why| _ = emit(Event::Finding(Finding::warning(why).or_in(&input.name)));
        let mut naming = Naming::of(&prolog, &text, group, warn);
        let filter = Filter::new(input, &text[..prolog.length.unwrap_or(0)]);
        if naming.doctype.is_none() && !naming.has_others() {
            let failure = names_nothing(&naming, &text);
            // A fault at the top can hide a schema, and is then the better thing to report.
            if prolog.length.is_none() {
                self.under(Image::WELL_FORMED, input, arenas, emit)?;
            }
            return Err(failure);
        }
        if naming.models.len() > MAX_SCHEMAS {
            return Err(too_many("xml-model instructions", MAX_SCHEMAS));
        }
        let mut named = self.named(&naming, input, arenas)?;
        if named.has_xsd() && input.is_file() {
            naming.inner_hints = self.inner_hints(&input.path, filter, &named, arenas)?;
            if !naming.inner_hints.is_empty() {
                named = self.named(&naming, input, arenas)?;
            }
        }
        warn_of(&named, emit);
        let is_new = |hint: &Hint, input: &Input| self.schemas.is_new(hint, &named, input);
        let watch = (named.has_xsd() && !input.is_file())
            .then(|| self.hint_reader(&named, input, filter, &mut arenas.for_hints))
            .transpose()?
            .map(|reader| Watch { reader, is_new: &is_new });
        let subjects = named.images.iter().map(|it| Subject {
            image: it.compiled.image(),
            name: (named.images.len() > 1).then_some(&it.name),
            schema: it.xsd.as_ref().map(|xsd| &xsd.schema),
        });
        self.stream(&Vec::from_iter(subjects), input, &mut arenas.for_schemas, watch, emit)
    }

    /// Validates JSON under the schema that its `$schema` names.
    fn under_its_json_schema(
        &self,
        input: &mut Input,
        arenas: &mut Arenas,
        emit: Emit<Event>,
    ) -> Outcome {
        let json_schema = match input.is_file() {
            true => json::in_copy(self.open(&input.path)?)?,
            false => json::in_head(input, self.arguments.limits.max_markup)?,
        };
        if json_schema.is_none() {
            // A fault can hide the member, and is then the better thing to report.
            self.under(Image::WELL_FORMED, input, arenas, emit)?;
            let message = "the document has no `$schema` that names a schema";
            return Err(Failure::no(message).help(GIVE_SCHEMA));
        }
        let named = self.named(&Naming { json_schema, ..Naming::default() }, input, arenas)?;
        warn_of(&named, emit);
        self.under(named.images[0].compiled.image(), input, arenas, emit)
    }

    fn named(
        &self,
        naming: &Naming,
        input: &Input,
        arenas: &mut Arenas,
    ) -> Result<Arc<Named>, Failure> {
        self.schemas.get(naming, input).map_err(|failure| match failure.status {
            Status::No => failure,
            // What is malformed is invalid, whatever its schema would have said.
            _ => self.malformed_head(input, &mut arenas.for_hints).unwrap_or(failure),
        })
    }

    /// The hints in the file at `path` that would add to `named`.
    fn inner_hints(
        &self,
        path: &Path,
        filter: Filter,
        named: &Named,
        arenas: &mut Arenas,
    ) -> Result<Vec<Hint>, Failure> {
        // What cannot be read ends either pass, and is left for the validation to report.
        let (mut input, mut first_pass) = (self.open(path)?, filter);
        loop {
            let Ok(Some(block)) = input.next() else { return Ok(Vec::new()) };
            if first_pass.may_have_hints(input.head(), block) {
                break;
            }
        }
        let (mut input, mut hints) = (self.open(path)?, Vec::new());
        let mut reader = self.hint_reader(named, &input, filter, &mut arenas.for_hints)?;
        while let Ok(Some(block)) = input.next() {
            for hint in reader.feed(input.head(), block) {
                if !hints.contains(&hint) && self.schemas.is_new(&hint, named, &input) {
                    hints.push(hint);
                }
                if hints.len() > MAX_HINTS {
                    return Err(too_many("schemas named below the root", MAX_HINTS));
                }
            }
            match reader.validator.report() {
                Some(report) if matches!(report.stop(), Stop::Limit(_)) => {
                    let options = self.options(&named.any_document(), Format::Xml, &input);
                    let finding = wording::finding(&report, &input, &options);
                    return Err(Failure::new(Status::NoVerdict, finding));
                }
                Some(_) => break,
                None => {}
            }
        }
        Ok(hints)
    }

    fn hint_reader<'r>(
        &self,
        named: &'r Named,
        input: &Input,
        filter: Filter,
        arena: &'r mut Arena,
    ) -> Result<HintReader<'r>, Failure> {
        let image = named.any_document();
        let options = self.options(&image, Format::Xml, input);
        Ok(HintReader::new(arena.validator(image, Format::Xml, &options)?, filter))
    }

    /// Reads until the head of `input` holds the root's start tag.
    pub(super) fn read_prolog(&self, input: &mut Input) -> Result<(), Failure> {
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
        let format = input.format.format();
        let options = self.options(&Image::WELL_FORMED, format, input);
        let mut validator = arena.validator(Image::WELL_FORMED, format, &options).ok()?;
        _ = validator.feed(input.head());
        let report = validator.report().filter(|report| report.stop() == Stop::Malformed)?;
        Some(Failure::new(Status::No, wording::finding(&report, input, &options)))
    }

    /// Whether to go on after an error.
    pub(super) fn keeps_going(&self) -> bool {
        self.arguments.keep_going && self.console.has_reader()
    }

    pub(super) fn options(&self, image: &Image, format: Format, input: &Input) -> Options {
        let mut options = Options::default();
        options.complement = self.arguments.complement;
        options.identity = !self.arguments.compiler.no_identity;
        options.deterministic = self.arguments.deterministic;
        options.transcoded = input.is_transcoded();
        let entities = self.arguments.compiler.loader.entities;
        options.max_entity_depth = entities.max_entity_depth;
        options.max_expansion = entities.max_expansion;
        self.arguments.limits.apply(&mut options, image, format);
        options
    }
}

fn warn_of(named: &Named, emit: Emit<Event>) {
    named.warnings.iter().for_each(|warning| _ = emit(Event::Finding(warning.clone())));
}

/// The failure for a document that begins with `text`, and in which `naming` found no schema.
fn names_nothing(naming: &Naming, text: &str) -> Failure {
    let mut groups = Vec::new();
    for skipped in &naming.skipped {
        match skipped {
            Skipped::Language(_) => return Failure::limit(ONLY_OTHER_LANGUAGES),
            Skipped::Group(name) => groups.push(name),
            Skipped::Malformed => {}
        }
    }
    let advice = match groups.iter().find(|name| !name.is_empty()) {
        Some(name) => Some(format!("its xml-model is in a group, which `--group {name}` follows")),
        None => namespaces::misspelt_in(text, &[]),
    };
    let failure = Failure::no("the document has no DOCTYPE, and names no other schema");
    advice.into_iter().fold(failure, Failure::help).help(GIVE_SCHEMA)
}

fn too_many(what: &str, most: usize) -> Failure {
    Failure::limit(format!("the document has more {what} than the limit of {most}"))
        .help("give its schemas with --schema")
}
