//! The images for what documents name, compiled once for all that name the same.

pub mod hints;
pub mod json;
pub mod naming;
pub mod prolog;
pub mod tag;

use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use treegate::{
    Compiled, Image,
    files::{Catalogs, Confinement, FileResolver, location},
    schema::{Diagnostic, Doctype, NoFiles, Reference, Resolver, Resource, Schema, Severity},
};

use super::input::Input;
use crate::{
    failure::{Failure, Status},
    finding::Finding,
    program::Compiler,
    read::Unpacker,
};
use hints::Hint;
use naming::{DoctypeText, Language, Model, Naming, ONLY_OTHER_LANGUAGES, Skipped};

/// How many compilations are kept. Documents may each bring a DTD of their own.
const MAX_KEPT: usize = 32;
const ANY_DOCUMENT: &str = "start = any any = element * { (attribute * { text } | text | any)* }";

/// The schemas of a document. It must be valid under each.
#[derive(Default)]
pub struct Named {
    pub images: Vec<NamedImage>,
    pub warnings: Vec<Finding>,
    /// An image that accepts any document, and has the entities from the DOCTYPE's files.
    entities: Option<Compiled>,
    /// The confinement under which its files were read, if that mattered.
    confinement: Option<Confinement>,
}

/// One schema of a document.
pub struct NamedImage {
    /// The words for how the document names it.
    pub name: String,
    pub compiled: Compiled,
    pub xsd: Option<Xsd>,
}

/// An XML Schema, with the canonical paths of its files.
pub struct Xsd {
    pub schema: Schema,
    files: HashSet<PathBuf>,
}

impl Named {
    /// Whether there is an XML Schema, to which hints below the root could add.
    pub fn has_xsd(&self) -> bool {
        self.xsds().next().is_some()
    }

    fn xsds(&self) -> impl Iterator<Item = &Xsd> {
        self.images.iter().filter_map(|image| image.xsd.as_ref())
    }

    /// The image under which to search the document for hints.
    pub fn any_document(&self) -> Image<'_> {
        self.entities.as_ref().map_or(Image::WELL_FORMED, Compiled::image)
    }
}

/// The outcome of a compilation, and the first document that asked for it.
type Slot = Arc<OnceLock<(String, Result<Arc<Named>, Failure>)>>;

/// Compiles what documents name.
pub struct Schemas<'a> {
    compiler: &'a Compiler,
    catalogs: &'a Catalogs,
    /// The user's schema. A document then names only its entities.
    pub given: Option<&'a Schema>,
    /// The folders that every document may name files in.
    allowed: &'a [PathBuf],
    kept: Mutex<HashMap<String, Slot>>,
}

impl<'a> Schemas<'a> {
    pub fn new(
        compiler: &'a Compiler,
        catalogs: &'a Catalogs,
        given: Option<&'a Schema>,
        allowed: &'a [PathBuf],
    ) -> Self {
        Self { compiler, catalogs, given, allowed, kept: Mutex::default() }
    }

    /// Whether the user's schema is compiled again for a document that has entities in files.
    pub fn adds_entities(&self) -> bool {
        self.given.is_some() && !self.allowed.is_empty()
    }

    /// The images for what `input` names.
    pub fn get(&self, naming: &Naming, input: &Input) -> Result<Arc<Named>, Failure> {
        let confinement = self.confinement(input);
        let compile = || self.compile(naming, input, &confinement).map(Arc::new);
        let slot = self.slot(self.key(naming, &input.path));
        let (first, named) = slot.get_or_init(|| (input.name.clone(), compile()));
        // Findings with places in the document that came first are of no use to another.
        let is_general = named.as_ref().is_ok_and(|named| {
            let mut locations = named.warnings.iter().flat_map(|warning| &warning.locations);
            locations.all(|location| location.file != *first)
                && named.confinement.iter().all(|it| *it == confinement)
        });
        if is_general || *first == input.name { named.clone() } else { compile() }
    }

    /// Whether `hint` would add to `named`. It does not if its file has been read, nor if it has
    /// none and its namespace is there already: parts of documents often repeat a URL.
    pub fn is_new(&self, hint: &Hint, named: &Named, input: &Input) -> bool {
        let confinement = self.confinement(input);
        let mut files = FileResolver::confined(self.catalogs, &confinement);
        let base = location(&input.path);
        let file = files.locate(hint.reference(&base)).ok().and_then(|it| it.canonicalize().ok());
        !named.xsds().all(|xsd| {
            xsd.schema.has_namespace(&hint.namespace)
                && file.as_ref().is_none_or(|file| xsd.files.contains(file))
        })
    }

    fn confinement(&self, input: &Input) -> Confinement {
        match self.given {
            Some(_) => Confinement::only(self.allowed),
            None => Confinement::around(&input.path, self.allowed),
        }
    }

    /// A text that is the same for two documents only if their schemas are.
    fn key(&self, naming: &Naming, document: &Path) -> String {
        if let Some(uri) = &naming.json_schema {
            return format!("{:?}", (uri, document.parent().filter(|_| !uri.contains("://"))));
        }
        let mut files = FileResolver::new(self.catalogs);
        let base = &location(document);
        let mut locate = |reference| files.locate(reference).ok();
        let doctype = naming.doctype.as_ref().map(|DoctypeText { declaration, markup, .. }| {
            let subset = match markup.split('"').collect::<Vec<_>>()[..] {
                _ if markup.contains(['[', '\'']) => None,
                [_, system, _] => locate(Reference::new(base, system, None)),
                [_, public, _, system, _] => locate(Reference::new(base, system, Some(public))),
                _ => None,
            };
            (subset.ok_or(document.parent()), declaration, markup)
        });
        let models = naming.models.iter().map(|model| Reference::new(base, &model.href, None));
        let hints = naming.hints.iter().chain(&naming.inner_hints);
        let namespaces: Vec<_> = hints.clone().map(|hint| &hint.namespace).collect();
        let references = models.chain(hints.map(|hint| hint.reference(base)));
        let paths: Vec<_> = references.map(locate).collect();
        let root = (doctype.is_some() || !naming.models.is_empty()).then_some(&naming.root);
        format!("{:?}", (doctype, &naming.models, root, naming.hints.len(), namespaces, paths))
    }

    fn slot(&self, key: String) -> Slot {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.len() >= MAX_KEPT && !kept.contains_key(&key) {
            kept.clear();
        }
        kept.entry(key).or_default().clone()
    }

    fn compile(
        &self,
        naming: &Naming,
        input: &Input,
        confinement: &Confinement,
    ) -> Result<Named, Failure> {
        let files = FileResolver::confined(self.catalogs, confinement);
        let mut compilation = Compilation {
            compiler: self.compiler,
            base: location(&input.path),
            document: &input.path,
            files,
            doctype: None,
            named: Named::default(),
        };
        let outcome = match self.given {
            Some(schema) => compilation.given(schema, naming),
            None => compilation.all(naming),
        };
        let Compilation { files, named, .. } = compilation;
        files.check_size()?;
        outcome.map(|()| Named {
            confinement: files.depends_on_confinement().then(|| confinement.clone()),
            ..named
        })
    }
}

/// The work on what one document names.
struct Compilation<'a> {
    compiler: &'a Compiler,
    document: &'a Path,
    /// The document's location, for references from it.
    base: String,
    files: FileResolver<'a>,
    /// The entities and defaults that each image needs.
    doctype: Option<Doctype>,
    named: Named,
}

impl<'a> Compilation<'a> {
    /// Compiles the user's schema with the document's entities. If their files cannot be had there
    /// is no image, since the document may well do without them.
    fn given(&mut self, schema: &Schema, naming: &Naming) -> Result<(), Failure> {
        let Some(text) = &naming.doctype else { return Ok(()) };
        match self.read_doctype(text) {
            Ok(_) => {
                let (name, compiled) = ("the schema".into(), self.compile(schema)?);
                self.named.images.push(NamedImage { name, compiled, xsd: None });
                Ok(())
            }
            Err(fault) if fault.severity == Severity::Unreadable => {
                self.named.warnings.push(Finding { is_warning: true, ..Finding::from(&fault) });
                Ok(())
            }
            Err(fault) => Err(doctype_failure(fault)),
        }
    }

    fn all(&mut self, naming: &Naming) -> Result<(), Failure> {
        if let Some(uri) = &naming.json_schema {
            return self.add_json_schema(uri);
        }
        if let Some(text) = &naming.doctype {
            self.doctype(text, naming.has_others())?;
        }
        // Hints for other namespaces than the root's add to an XML Schema that an xml-model names.
        let covers_root = naming.hints.iter().any(|hint| hint.namespace == naming.root[0]);
        let added = naming.hints.iter().filter(|_| !covers_root).chain(&naming.inner_hints);
        let added = Vec::from_iter(added);
        naming.models.iter().try_for_each(|model| self.add_model(model, &added))?;
        if covers_root || !naming.hints.is_empty() && !self.named.has_xsd() {
            self.add_hints(naming)?;
        }
        if self.named.images.is_empty() {
            let reasons = self.named.warnings.iter().map(|warning| &warning.message);
            return Err(reasons.fold(Failure::limit(ONLY_OTHER_LANGUAGES), Failure::help));
        }
        if self.doctype.is_some() && self.named.has_xsd() {
            let any = Resource::new("any.rnc", ANY_DOCUMENT);
            let any = Schema::read(&any, &mut NoFiles, &Default::default())?;
            self.named.entities = Some(self.compile(&any)?);
        }
        Ok(())
    }

    fn add_json_schema(&mut self, uri: &str) -> Result<(), Failure> {
        let resources = [json::referring(uri, self.document)];
        let schema = self.compiler.loader.read(&resources, &mut self.files).map_err(|mut it| {
            // The user has never seen that file.
            let places = it.finding.iter_mut().map(|finding| &mut finding.locations);
            places.for_each(|places| places.retain(|place| place.file != resources[0].location));
            it
        })?;
        self.add("the `$schema`".into(), schema, None)
    }

    /// Adds the schema of `model`, with those of `hints` if it is an XML Schema.
    fn add_model(&mut self, model: &Model, hints: &[&Hint]) -> Result<(), Failure> {
        let start = self.files.files().len();
        let mut resources = vec![self.model(model)?];
        let is_xsd = match Language::of(&resources[0].bytes) {
            Language::NotImplemented(name) => {
                let warning = Skipped::Language(name.into()).warning();
                self.named.warnings.extend(warning.map(Finding::warning));
                return Ok(());
            }
            language => model.is_xsd || language == Language::Xsd,
        };
        if is_xsd && !hints.is_empty() {
            resources.push(self.importing(hints.iter().copied())?);
        }
        let schema = self.compiler.loader.read(&resources, &mut self.files)?;
        self.add(format!("the xml-model `{}`", model.href), schema, is_xsd.then_some(start))
    }

    /// Adds the one schema that all hints make.
    fn add_hints(&mut self, naming: &Naming) -> Result<(), Failure> {
        let start = self.files.files().len();
        let mut resources = vec![self.importing(naming.hints.iter().chain(&naming.inner_hints))?];
        let mut schema = self.compiler.loader.read(&resources, &mut self.files)?;
        // The root is another schema's, and the hints are for a vocabulary inside it.
        if !self.named.images.is_empty() && !schema.has_namespace(&naming.root[0]) {
            let message = "no xsi: schema location is for the root's namespace, so they check only \
                           the elements and attributes that they declare";
            self.named.warnings.push(Finding::warning(message));
            resources.push(hints::lax_root(&naming.root));
            schema = self.compiler.loader.read(&resources, &mut self.files)?;
        }
        self.add("the xsi: schema location".into(), schema, Some(start))
    }

    /// Beside other schemas, a DOCTYPE is one itself only if it declares an element.
    fn doctype(&mut self, text: &DoctypeText, has_others: bool) -> Result<(), Failure> {
        let may_matter = text.may_name_files() || text.markup.contains("<!ELEMENT");
        if !has_others || may_matter && self.read_doctype(text).map_err(doctype_failure)? {
            let options = self.compiler.loader.options();
            let dtd = Schema::from_doctype(&self.resource(text), &mut self.unpacker(), &options);
            let dtd = dtd.map_err(doctype_failure)?;
            self.named.warnings.extend(dtd.warnings().iter().map(Finding::from));
            let (name, compiled) = ("the DOCTYPE".into(), self.compiler.compile(&dtd, false)?);
            self.named.images.push(NamedImage { name, compiled, xsd: None });
        }
        Ok(())
    }

    /// Keeps the DOCTYPE's entities and defaults, and tells whether it declares an element.
    fn read_doctype(&mut self, text: &DoctypeText) -> Result<bool, Diagnostic> {
        let options = self.compiler.loader.options();
        let doctype = Doctype::read(&self.resource(text), &mut self.unpacker(), &options)?;
        self.named.warnings.extend(doctype.warnings().iter().map(Finding::from));
        Ok(self.doctype.insert(doctype).declares_elements())
    }

    fn unpacker(&mut self) -> Unpacker<'_, 'a> {
        Unpacker::new(&mut self.files, self.compiler.loader.limits.max_schema_size)
    }

    fn resource(&self, text: &DoctypeText) -> Resource {
        // The mark says that this is UTF-8 by now, whatever it declares.
        Resource::new(&self.base, ["\u{FEFF}", &text.document].concat())
    }

    fn model(&mut self, Model { href, charset, .. }: &Model) -> Result<Resource, Failure> {
        let mut files = Unpacker::new(&mut self.files, self.compiler.loader.limits.max_schema_size);
        let resource = files.resolve(Reference::new(&self.base, href, None));
        files.finish()?;
        Ok(charset.iter().fold(resource.map_err(Failure::trouble)?, Resource::with_encoding))
    }

    /// A reader passes over an import that it cannot find, so each is looked for here first.
    fn importing<'h>(
        &mut self,
        hints: impl Iterator<Item = &'h Hint> + Clone,
    ) -> Result<Resource, Failure> {
        for hint in hints.clone().filter(|hint| !hint.is_built_in()) {
            self.files.resolve(hint.reference(&self.base)).map_err(Failure::trouble)?;
        }
        Ok(hints::importing(hints, self.document))
    }

    /// Adds `schema`. If it is an XML Schema, its files are the resolver's from `xsd_start` on.
    fn add(
        &mut self,
        name: String,
        schema: Schema,
        xsd_start: Option<usize>,
    ) -> Result<(), Failure> {
        self.named.warnings.extend(schema.warnings().iter().map(Finding::from));
        let compiled = self.compile(&schema)?;
        let xsd = xsd_start.map(|start| {
            let read = self.files.files()[start..].iter();
            Xsd { schema, files: read.filter_map(|path| path.canonicalize().ok()).collect() }
        });
        self.named.images.push(NamedImage { name, compiled, xsd });
        Ok(())
    }

    fn compile(&self, schema: &Schema) -> Result<Compiled, Failure> {
        let extended = self.doctype.as_ref().map(|doctype| schema.with_doctype(doctype));
        self.compiler.compile(extended.as_ref().unwrap_or(schema), false)
    }
}

/// A DOCTYPE is a part of its document, so a fault in it makes that invalid.
fn doctype_failure(diagnostic: Diagnostic) -> Failure {
    let is_invalid = diagnostic.severity == Severity::Faulty;
    let failure = Failure::from(diagnostic);
    if is_invalid { Failure { status: Status::No, ..failure } } else { failure }
}
