//! The schema that a document names: by its DOCTYPE, an `xml-model` instruction, or `xsi:` hints.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use treegate::{
    Compiled,
    schema::{Reference, Resolver, Resource, Schema, Severity},
};

use super::{input::Input, prolog::Prolog};
use crate::{
    failure::{Failure, Status},
    files::{Files, Locator},
    finding::Finding,
    markup,
    program::Compiler,
    reach::Reach,
};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
const XSD: &str = "http://www.w3.org/2001/XMLSchema";
const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
/// How many compiled schemas are kept. Documents may each bring a DTD of their own.
const MOST_KEPT: usize = 32;

/// How a document names a schema.
enum Naming {
    /// The document up to the end of its DOCTYPE.
    Doctype(String),
    /// The `href` of an instruction.
    Model(String),
    /// Namespaces, and the XML Schema for each.
    Hints(Vec<(String, String)>),
}

/// Why an `xml-model` instruction is not followed.
enum Unfollowed {
    Malformed,
    Language(String),
}

/// A compiled schema, and the warnings about it.
pub struct Named {
    pub compiled: Compiled,
    pub warnings: Vec<Finding>,
    /// The reach under which its files were read, if that mattered.
    reach: Option<Reach>,
}

/// A schema, and the first document that named it.
type Slot = Arc<OnceLock<(String, Result<Arc<Named>, Failure>)>>;

/// Compiles what documents name, once for all that name the same.
pub struct Schemas<'a> {
    compiler: &'a Compiler,
    locator: &'a Locator,
    /// The folders that every document may name files in.
    allowed: &'a [PathBuf],
    kept: Mutex<HashMap<String, Slot>>,
}

impl<'a> Schemas<'a> {
    pub fn new(compiler: &'a Compiler, locator: &'a Locator, allowed: &'a [PathBuf]) -> Self {
        Self { compiler, locator, allowed, kept: Mutex::default() }
    }

    /// The schema that `input` names in its head, if it names one. `warn` hears of any others.
    pub fn named_by(
        &self,
        input: &Input,
        mut warn: impl FnMut(Finding),
    ) -> Option<Result<Arc<Named>, Failure>> {
        let text = input.head_text();
        let prolog = Prolog::scan(&text);
        let mut warn = |why: String| warn(Finding::warning(why).or_in(&input.name));
        if prolog.names_catalog {
            warn("an oasis-xml-catalog instruction is not followed; use --catalog".into());
        }
        let mut namings = namings(&prolog, &text, &mut warn);
        if namings.is_empty() {
            let is_foreign = |data: &&str| matches!(model(data), Err(Unfollowed::Language(_)));
            let message = "the document names only schemas whose language is not implemented";
            return prolog.models.iter().any(is_foreign).then(|| Err(Failure::limit(message)));
        }
        let naming = namings.remove(0);
        for other in namings {
            warn(format!("{} is not followed, since {} is", other.name(), naming.name()));
        }
        let reach = Reach::new(input.name.as_ref(), self.allowed);
        let slot = self.slot(self.key(&naming, &prolog, &input.name));
        let (first, named) =
            slot.get_or_init(|| (input.name.clone(), self.compile(&naming, input, &reach)));
        // Findings with places in the document that came first are of no use to another.
        let is_general = named.as_ref().is_ok_and(|named| {
            let mut spots = named.warnings.iter().flat_map(|warning| &warning.spots);
            spots.all(|spot| spot.file != *first) && named.reach.iter().all(|it| *it == reach)
        });
        let is_reusable = is_general || *first == input.name;
        Some(if is_reusable { named.clone() } else { self.compile(&naming, input, &reach) })
    }

    /// A text that is the same for two documents only if their schemas are.
    fn key(&self, naming: &Naming, prolog: &Prolog, base: &str) -> String {
        let find = |reference: Reference| Files::new(self.locator).locate(reference);
        let locate = |target, public: Option<&str>| find(Reference::new(base, target, public));
        let (declaration, doctype) = (prolog.declaration, prolog.doctype.unwrap_or_default());
        match naming {
            Naming::Model(href) => format!("{:?}", locate(href, None)),
            Naming::Hints(hints) => {
                let files =
                    hints.iter().map(|(name, target)| (name, find(hint(base, name, target))));
                format!("{:?}", files.collect::<Vec<_>>())
            }
            Naming::Doctype(_) => {
                let place = match doctype.split('"').collect::<Vec<_>>()[..] {
                    _ if doctype.contains(['[', '\'']) => None,
                    [_, system, _] => locate(system, None).ok(),
                    [_, public, _, system, _] => locate(system, Some(public)).ok(),
                    _ => None,
                };
                let place = place.as_deref().ok_or_else(|| Path::new(base).parent());
                format!("{place:?}{declaration}{doctype}")
            }
        }
    }

    fn slot(&self, key: String) -> Slot {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.len() >= MOST_KEPT && !kept.contains_key(&key) {
            kept.clear();
        }
        kept.entry(key).or_default().clone()
    }

    fn compile(
        &self,
        naming: &Naming,
        input: &Input,
        reach: &Reach,
    ) -> Result<Arc<Named>, Failure> {
        let mut files = Files::within(reach, self.locator);
        let schema = self.read(naming, input, &mut files);
        files.within_limit()?;
        let schema = schema?;
        Ok(Arc::new(Named {
            compiled: self.compiler.compile(&schema, false)?,
            warnings: schema.warnings().iter().map(Finding::from).collect(),
            reach: files.depends_on_reach.then(|| reach.clone()),
        }))
    }

    fn read(&self, naming: &Naming, input: &Input, files: &mut Files) -> Result<Schema, Failure> {
        let loader = &self.compiler.loader;
        match naming {
            Naming::Doctype(text) => {
                // The mark says that this is UTF-8 by now, whatever it declares.
                let bytes = ["\u{FEFF}", text].concat().into_bytes();
                let document = Resource::new(input.name.clone(), bytes);
                Schema::from_doctype(&document, files, &loader.options()).map_err(|diagnostic| {
                    let is_invalid = diagnostic.severity == Severity::Faulty;
                    let failure = Failure::from(diagnostic);
                    if is_invalid { Failure { status: Status::No, ..failure } } else { failure }
                })
            }
            Naming::Model(href) => {
                let schema = files
                    .resolve(Reference::new(&input.name, href, None))
                    .map_err(Failure::trouble)?;
                loader.read(&schema, files)
            }
            Naming::Hints(hints) => loader.read(&importing(hints, &input.name, files)?, files),
        }
    }
}

/// One schema that imports all that the document at `base` hints at.
///
/// A reader passes over an import that it cannot find, so each is looked for here first. The schema
/// stands beside the document and names each as the document does, so the reader finds the same.
fn importing(
    hints: &[(String, String)],
    base: &str,
    files: &mut Files,
) -> Result<Resource, Failure> {
    let mut text = format!("<schema xmlns='{XSD}' targetNamespace='urn:treegate:hints'>\n");
    for (namespace, target) in hints {
        let reference = hint(base, namespace, target);
        files.resolve(reference).map_err(Failure::trouble)?;
        let namespace = reference.public_id.map(|name| format!("namespace='{}' ", escape(name)));
        let namespace = namespace.unwrap_or_default();
        text += &format!("<import {namespace}schemaLocation='{}'/>\n", escape(target));
    }
    let location = Path::new(base).with_file_name("<xsi hints>.xsd");
    Ok(Resource::new(location.to_string_lossy(), text + "</schema>"))
}

fn hint<'a>(base: &'a str, namespace: &'a str, target: &'a str) -> Reference<'a> {
    Reference::new(base, target, Some(namespace).filter(|name| !name.is_empty()))
}

impl Naming {
    fn name(&self) -> String {
        match self {
            Self::Doctype(_) => "the DOCTYPE".into(),
            Self::Model(href) => format!("the xml-model `{href}`"),
            Self::Hints(_) => "the xsi: schema location".into(),
        }
    }
}

/// All that a document names, the one to follow first.
fn namings(prolog: &Prolog, text: &str, mut warn: impl FnMut(String)) -> Vec<Naming> {
    let mut namings = Vec::new();
    for data in &prolog.models {
        match model(data) {
            Ok(href) => namings.push(Naming::Model(href)),
            Err(Unfollowed::Malformed) => warn("a malformed xml-model is not followed".into()),
            Err(Unfollowed::Language(name)) => {
                warn(format!("an xml-model is not followed: {name} is not implemented"));
            }
        }
    }
    let head = prolog.length.map(|length| &text[..length]);
    if let Some(root) = head.filter(|head| head.contains(XSI)).and_then(markup::root) {
        let pairs = root.attribute_in(XSI, "schemaLocation").unwrap_or_default();
        let words: Vec<_> = pairs.split_ascii_whitespace().map(String::from).collect();
        let (pairs, odd) = words.as_chunks();
        if let [odd] = odd {
            warn(format!(
                "xsi:schemaLocation holds pairs of a namespace and a file, and `{odd}` is alone"
            ));
        }
        let plain = root.attribute_in(XSI, "noNamespaceSchemaLocation");
        let collapsed = |text: &str| Vec::from_iter(text.split_ascii_whitespace()).join(" ");
        let plain = plain.map(|target| (String::new(), collapsed(target)));
        let hints: Vec<_> = pairs.iter().cloned().map(<(_, _)>::from).chain(plain).collect();
        namings.extend((!hints.is_empty()).then_some(Naming::Hints(hints)));
    }
    if prolog.doctype.is_some() && (prolog.has_grammar() || namings.is_empty()) {
        namings.insert(0, Naming::Doctype(text[..prolog.doctype_end].into()));
    }
    namings
}

/// The `href` among an instruction's pseudo-attributes, if it is of a schema that can be read.
fn model(data: &str) -> Result<String, Unfollowed> {
    let tag = markup::root(&format!("<xml-model {data}/>")).ok_or(Unfollowed::Malformed)?;
    let href = tag.attribute("href").ok_or(Unfollowed::Malformed)?;
    match tag.attribute("schematypens") {
        None if href.ends_with(".sch") => Err(Unfollowed::Language("Schematron".into())),
        None | Some(XSD | RELAX_NG) => Ok(href.into()),
        Some(other) => Err(Unfollowed::Language(format!("`{other}`"))),
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('\'', "&apos;")
}
