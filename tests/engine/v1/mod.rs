//! A user of the first release. It names the API at the crate's root, and what compiling needs of
//! `schema`. `menu.rs` is what that release's `compile --emit rust` wrote.
//!
//! Never edit this folder. If a test here fails or does not build, a promise has been broken.

mod menu;

use std::{error::Error, fmt::Debug};

use treegate::schema::{
    Diagnostic, NoFiles, Place, ReadOptions, Reference, Resolver, Resource, Schema, Severity,
};
use treegate::{
    BINARY_MAGIC, CompileError, CompileOptions, Compiled, Expected, Feature, Form, Format, Image,
    ImageError, Limit, Listener, Memory, Name, Options, Position, Report, SetupError, Stop,
    Validator, Violation, compile, compile_difference, write_binary,
};

type Outcome = Result<(), Box<dyn Error>>;

#[test]
fn types_keep_their_traits_and_variants() {
    fn error<T: Error + Clone + Eq + Send + Sync + 'static>(_: &[T]) {}
    fn plain<T: Copy + Debug + Eq + Send + Sync>(_: &[T]) {}
    fn shared<T: Debug + Send + Sync>() {}
    use {Limit as L, Violation as V};

    error(&[Stop::Invalid(V::Element), Stop::Malformed, Stop::Limit(L::Depth), Stop::OutOfOrder]);
    error(&[SetupError::Short(1), SetupError::WrongFormat, SetupError::Unsupported]);
    error(&[ImageError::NotAnImage, ImageError::Version(2), ImageError::Later]);
    error::<CompileError>(&[]);
    error::<Diagnostic>(&[]);
    let _: fn(Feature) -> ImageError = ImageError::Feature;
    plain(&[V::Attribute, V::AttributeValue, V::MissingAttribute, V::Text, V::Markup, V::Value]);
    plain(&[V::Incomplete, V::Abstract, V::XsiType, V::XsiNil, V::DuplicateId, V::UnknownId]);
    plain(&[V::DuplicateKey, V::UnknownKey, V::Field, V::Symbol, V::UnknownSymbol, V::Rule]);
    plain(&[L::Markup, L::Alternatives, L::Table, L::EntityDepth, L::Amplification, L::Count]);
    plain(&[L::ExternalEntity, L::Encoding, L::InternalSubset, L::Value]);
    plain(&[Expected::Namespace(""), Expected::Any, Expected::Value(""), Expected::Text]);
    plain(&[Expected::End]);
    plain(&[Form::Deterministic, Form::Union, Form::StateSets]);
    plain(&[Format::Xml, Format::Term, Format::Binary, Format::Events]);
    plain(&[Severity::Warning, Severity::Faulty, Severity::Unreadable, Severity::Limit]);
    shared::<(Image, Validator, Schema, Compiled, ReadOptions, CompileOptions, Resource)>();
    assert_eq!(Options::default(), Options::DEFAULT);
}

#[test]
fn an_emitted_image_runs_in_its_emitted_memory() -> Outcome {
    let image = Image::open(&menu::MENU_IMAGE)?;
    assert!(image.as_bytes().starts_with(&Image::MAGIC) && !image.is_ranked());
    assert_eq!((image.form(), image.greatest_depth()), (Form::Deterministic, None));
    assert!(image.state_count() > 0 && image.features().map(Feature::name).next().is_none());
    assert_eq!(Image::open(&menu::MENU_IMAGE[..99]).err(), Some(ImageError::Damaged));
    let needed @ Memory { fixed, per_level, .. } =
        Options::DEFAULT.memory_needed(&image, Format::Xml);
    assert!(needed.for_depth(99) == fixed + 99 * per_level);
    assert!(needed.for_depth(99) <= menu::menu_memory(99));

    let mut memory = [0; menu::menu_event_memory(2)];
    let mut validator = Validator::new(image, Format::Events, &mut memory)?;
    validator.bind_prefix("p", "urn:p")?;
    validator.start("", "menu").and(validator.start("", "title"))?;
    validator.text("T").and(validator.end()).and(validator.start("", "item"))?;
    assert!(validator.attribute("", "ask", "maybe").is_err());
    assert_eq!(validator.report().map(|report| report.value()), Some("maybe"));

    let mut memory = [0; menu::menu_memory(2)];
    let mut validator = Validator::new(image, Format::Xml, &mut memory)?;
    validator.feed(b"<menu><title/><item action='a'/></menu>").and(validator.finish())?;
    validator.reset();
    let stop = validator.feed(b"<menu>\n <item/>").unwrap_err();
    let report: Report = validator.report().ok_or("no report")?;
    let Position { offset, line, column, .. } = report.position();
    assert_eq!((report.stop(), report.name(), offset, line, column), (stop, "item", 8, 2, 2));
    let (mut names, mut line) = (Vec::new(), Vec::new());
    report.path(|name| names.push(name.to_owned()));
    report.expected(|expected| {
        if let Expected::Name { uri: "", local, .. } = expected {
            names.push(local.into());
        }
    });
    assert_eq!(names, ["menu", "item", "title"]);
    report.describe(|piece| line.extend_from_slice(piece));
    assert_eq!(String::from_utf8(line)?, report.to_string());
    assert!(format!("{} {}", report.message(), report.expectation()).contains("title"));
    Ok(())
}

struct Log(String);

impl Listener for Log {
    fn start(&mut self, Name { uri, local, written, .. }: Name<'_>) {
        self.0.extend([uri, local, written]);
    }

    fn attribute(&mut self, _: Name<'_>, value: &str) {
        self.0 += value;
    }

    fn text(&mut self, text: &str) {
        self.0 += text;
    }

    fn end(&mut self, _: Name<'_>) {
        self.0 += ".";
    }

    fn symbol(&mut self, number: u32, name: &str) {
        self.0 += &format!("{number}{name}");
    }

    fn error(&mut self, _: &Report<'_>) -> bool {
        false
    }

    fn wants_events(&self) -> bool {
        true
    }
}

#[test]
fn options_and_listeners() -> Outcome {
    let mut options = Options::default();
    (options.max_depth, options.max_markup, options.max_table) = (Some(4), Some(512), Some(512));
    options.max_alternatives = 4_usize;
    [options.max_entity_depth, options.max_expansion, options.max_amplification] = [4_u32; 3];
    (options.complement, options.identity, options.transcoded) = (false, false, true);
    let (mut memory, mut log) = ([0; 4096], Log(String::new()));
    let mut validator =
        Validator::with_options(Image::WELL_FORMED, Format::Xml, &options, &mut memory)?;
    validator.feed_with(b"<p:a xmlns:p='u' b='c'>d</p:a>", &mut log)?;
    validator.finish_with(&mut log)?;
    assert_eq!(log.0, "uap:acd.");
    Ok(())
}

struct Files;

impl Resolver for Files {
    fn resolve(&mut self, reference: Reference<'_>) -> Result<Resource, String> {
        let Reference { base, target, public_id, .. } = reference;
        assert_eq!((base, public_id), ("a.xml", None));
        Ok(Resource::new(target, "<!ELEMENT a EMPTY>"))
    }
}

#[test]
fn reading_and_compiling() -> Outcome {
    let mut reading = ReadOptions::default();
    (reading.lenient, reading.roots) = (true, vec![String::from("a")]);
    [reading.max_entity_depth, reading.max_expansion] = [64_u32; 2];
    reading.max_schema_size = 1_usize << 20;
    let document = Resource::new("a.xml", "<!DOCTYPE a SYSTEM 'a.dtd'><a/>");
    let schema = Schema::from_doctype(&document, &mut Files, &reading)?;
    assert!(schema.warnings().is_empty() && schema.automaton().is_none());
    assert!(NoFiles.resolve(Reference::new(&document.location, "a.dtd", None)).is_err());

    let faulty = Resource::new("a.dtd", "\n?");
    let Diagnostic { severity, message, places, .. } =
        Schema::read(&faulty, &mut NoFiles, &reading).unwrap_err();
    let Place { location, line, column, line_text, .. } = &places[0];
    assert_eq!((severity, &**location, *line, *column), (Severity::Faulty, "a.dtd", 2, 1));
    assert!(!message.is_empty() && faulty.bytes.ends_with(line_text.as_bytes()));

    let timbuk =
        Resource::new("a", "Ops a:0 b:0 Automaton A States q Final States q Transitions a -> q");
    let trees = Schema::read(&timbuk, &mut NoFiles, &ReadOptions::default())?;
    let trees = Schema::from(trees.automaton().ok_or("no automaton")?.clone());
    let mut options = CompileOptions::default();
    (options.complement, options.identity, options.budget) = (true, false, reading.budget);
    assert!(!compile_difference(&schema, &trees, &options).unwrap_err().is_over_budget());
    let compiled = compile(&trees, &options)?;
    assert_eq!(compiled.obstacle(), None);

    let (mut memory, mut log, mut tree) = ([0; 256], Log(String::new()), Vec::new());
    write_binary([1], |byte| tree.push(byte));
    Validator::new(compiled.image(), Format::Binary, &mut memory)?.feed_with(&tree, &mut log)?;
    assert!(tree.starts_with(&BINARY_MAGIC) && log.0 == "1b");
    let bytes = compiled.into_bytes();
    let verdict = Validator::new(Image::open(&bytes)?, Format::Events, &mut memory)?.symbol("a");
    assert!(matches!(verdict, Err(Stop::Invalid(Violation::Symbol | Violation::Excluded))));
    Ok(())
}
