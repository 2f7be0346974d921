//! Finds the files of a schema by following `include`, `import` and `redefine` (§4.2).
//!
//! The search is breadth first, and each file is parsed once, so cycles of includes and imports are
//! harmless. A file with no target namespace takes that of its includer, a *chameleon include*. If
//! `a.xsd` and `b.xsd` have different namespaces and both include such a `common.xsd`, it is one
//! tree of nodes but two [`Document`]s.

use alloc::{collections::VecDeque, format, rc::Rc, string::String, vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::node::Node;
use super::version::Version;
use super::{Result, syntax, wsdl};
use crate::automata::Meter;
use crate::event::{XML_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE};
use crate::schema::{
    Diagnostic, Place, Reading, Reference, Severity, Source,
    xml::{self, Xml},
};

const MAX_DOCUMENTS: usize = 10_000;

/// An index into [`Documents::all`].
pub(super) type DocumentId = usize;

/// A file's part in the schema. A file with no target namespace has one part for each namespace
/// that includes it.
pub(super) struct Document {
    pub root: Rc<Node>,
    /// The namespace of its definitions: its own, or that of the file that includes it.
    pub namespace: String,
    /// What it includes or redefines, each after the index of the child of `root` that says so.
    pub parts: Vec<(usize, DocumentId)>,
    /// The namespaces that it imports.
    imports: HashSet<String>,
}

impl Document {
    /// Whether its references may name things in `namespace` (src-resolve.4).
    pub(super) fn can_see(&self, namespace: &str) -> bool {
        namespace == self.namespace
            || namespace == XSD_NAMESPACE
            || self.imports.contains(namespace)
    }
}

/// A file that could not be had. That is no error until something in it is needed.
pub(super) struct Missing {
    pub namespace: String,
    /// What could not be had, and why.
    pub message: String,
    /// Whether it is there, but conditional inclusion hides it.
    pub is_hidden: bool,
    link: Link,
}

impl Missing {
    /// Where it was asked for.
    pub(super) fn place(&self) -> Place {
        self.link.node().place()
    }
}

/// An `include`, `import` or `redefine`: the child of `root` at `index`.
#[derive(Clone)]
struct Link {
    root: Rc<Node>,
    index: usize,
    /// The document that `root` is.
    from: DocumentId,
    /// Whether it has waited for the other links, since it leads to a file for another version.
    has_waited: bool,
}

impl Link {
    fn node(&self) -> &Node {
        &self.root.children[self.index]
    }
}

/// All files of a schema.
#[derive(Default)]
pub(super) struct Documents {
    /// Those that the caller gave come first.
    pub all: Vec<Document>,
    pub missing: Vec<Missing>,
    /// The version that the files are meant for.
    pub version: Version,
}

impl Documents {
    pub(super) fn load(sources: Vec<Source>, reading: &mut Reading<'_>) -> Result<Self> {
        let (documents, files, known, defined, deferred) = Default::default();
        let meter = Meter::new("reading the schema's files", reading.options.budget);
        let mut loader = Loader { reading, meter, documents, files, known, defined, deferred };
        let loaded = loader.begin(sources).and_then(|()| loader.follow_links());
        loaded.map_err(|fault| loader.documents.version.reclassify(fault))?;
        loader.finish()
    }

    /// `start` and all that it includes or redefines, each after its own parts. Those marked in
    /// `seen` are left out, and the others get marked.
    pub(super) fn closure(&self, start: DocumentId, seen: &mut [bool]) -> Vec<DocumentId> {
        let mut order = Vec::new();
        let mut stack = vec![(start, false)];
        while let Some((id, is_done)) = stack.pop() {
            if is_done {
                order.push(id);
            } else if !core::mem::replace(&mut seen[id], true) {
                stack.push((id, true));
                stack.extend(self.all[id].parts.iter().rev().map(|&(_, part)| (part, false)));
            }
        }
        order
    }
}

struct Loader<'a, 'r> {
    reading: &'a mut Reading<'r>,
    meter: Meter,
    documents: Documents,
    /// By location.
    files: HashMap<String, Rc<Node>>,
    known: HashMap<Key, DocumentId>,
    /// For each namespace that has a document, the kind and name of each definition in it.
    defined: HashMap<String, HashSet<(&'static str, String)>>,
    /// The links that wait.
    deferred: VecDeque<Link>,
}

impl Loader<'_, '_> {
    /// Adds the schemas that the caller gave. A WSDL file stands for those that it holds or names.
    fn begin(&mut self, sources: Vec<Source>) -> Result<()> {
        let mut pending = VecDeque::from(sources);
        let mut seen = HashSet::new();
        while let Some(source) = pending.pop_front().map(Rc::new) {
            if !seen.insert(source.location.clone()) {
                continue;
            }
            let xml = Xml::read(&source, self.reading)?;
            if !wsdl::is_wsdl(xml.root()) {
                let root = self.file(xml.root(), &source)?;
                self.add(&root, root.text("targetNamespace"))?;
                continue;
            }
            for schema in wsdl::schemas(xml.root()) {
                let root = self.check(schema, &source)?;
                // The files of several services each hold the schemas that they share.
                if !self.is_second_copy(&root, root.text("targetNamespace")) {
                    self.add(&root, root.text("targetNamespace"))?;
                    continue;
                }
                let message = "this schema was not read: another already defines its names";
                self.reading.warn(|| source.fault(schema.offset(), message));
            }
            for (link, target) in wsdl::links(xml.root()) {
                pending.push_back(self.follow(&source, link, target)?);
            }
        }
        if self.documents.all.is_empty() {
            return Err(Diagnostic::new(Severity::Faulty, "the WSDL has no XML Schema in `types`"));
        }
        Ok(())
    }

    /// The file that `link`, an element of the WSDL file `source`, names as `target`.
    fn follow(&mut self, source: &Source, link: xml::Node<'_>, target: &str) -> Result<Source> {
        let reference = Reference::new(&source.location, target, link.attribute("", "namespace"));
        let resource = self.reading.resolver.resolve(reference).map_err(|reason| {
            let message = format!("`{target}` was not read: {reason}");
            Diagnostic::new(Severity::Unreadable, message).at(source.place(link.offset()))
        })?;
        let paid = self.meter.hold(resource.bytes.len());
        paid.map_err(|over| source.over_budget(link.offset(), over))?;
        Source::decode(&resource)
    }

    /// Follows the links of each document, and of those that they add.
    fn follow_links(&mut self) -> Result<()> {
        let mut next = 0;
        loop {
            if let Some(root) = self.documents.all.get(next).map(|it| it.root.clone()) {
                let is_link = |node: &&Node| matches!(node.tag, "import" | "include" | "redefine");
                for index in 0..root.children.iter().take_while(is_link).count() {
                    self.link(&Link { root: root.clone(), index, from: next, has_waited: false })?;
                }
                next += 1;
            } else if let Some(link) = self.deferred.pop_front() {
                self.link(&link)?;
            } else {
                return Ok(());
            }
        }
    }

    fn link(&mut self, at: &Link) -> Result<()> {
        if at.node().tag == "import" { self.import(at) } else { self.include(at) }
    }

    fn include(&mut self, at: &Link) -> Result<()> {
        let (link, from) = (at.node(), at.from);
        let namespace = self.documents.all[from].namespace.clone();
        let Some(root) = self.fetch(at, &namespace)? else { return Ok(()) };
        if let Some(other) = root.get("targetNamespace").filter(|other| *other != namespace) {
            let rule = if link.tag == "include" { "src-include.2" } else { "src-redefine.3" };
            let message =
                format!("that file has another target namespace, `{other}`; use `import`");
            return Err(link.fault(rule, message).at(root.place()));
        }
        let part = self.add(&root, &namespace)?;
        self.documents.all[from].parts.push((at.index, part));
        Ok(())
    }

    fn import(&mut self, at: &Link) -> Result<()> {
        let link = at.node();
        let namespace = link.text("namespace");
        if namespace == at.root.text("targetNamespace") {
            let message = "a schema cannot import its own target namespace; use `include`";
            self.reading.tolerate(|| link.fault("src-import.1", message))?;
        }
        let Some(root) = self.fetch(at, namespace)? else { return Ok(()) };
        let found = root.text("targetNamespace");
        if found != namespace {
            let message = format!("that file's target namespace is `{found}`, not `{namespace}`");
            self.reading.tolerate(|| link.fault("src-import.3", message).at(root.place()))?;
        }
        // The location of an import is only a hint (§4.2.3), and a namespace often ships in copies.
        if self.is_second_copy(&root, found) {
            self.meter.items(root.children.len(), link)?;
            let file = &root.source.location;
            let message = format!("`{file}` was not read: another file already defines its names");
            self.reading.warn(|| link.source.fault(link.offset, message));
            return Ok(());
        }
        self.add(&root, found).map(drop)
    }

    /// Whether `root` is new to `namespace`, but all that it defines is not.
    fn is_second_copy(&self, root: &Node, namespace: &str) -> bool {
        if self.known.contains_key(&key(root, namespace)) {
            return false;
        }
        let Some(defined) = self.defined.get(namespace) else { return false };
        definitions(root).next().is_some() && definitions(root).all(|name| defined.contains(&name))
    }

    /// The file that the link names, or none if it is missing.
    fn fetch(&mut self, at: &Link, namespace: &str) -> Result<Option<Rc<Node>>> {
        let link = at.node();
        let target = link.text("schemaLocation");
        let public_id = link.get("namespace");
        let reference = Reference { base: &link.source.location, target, public_id };
        let reason = match self.reading.resolver.resolve(reference) {
            Ok(resource) => {
                // A new file's text is kept, where a known one was only read again.
                let known = self.files.get(&resource.location).cloned();
                let bytes_an_item = if known.is_some() { 1024 } else { 32 };
                self.meter.items(resource.bytes.len() / bytes_an_item, link)?;
                return match known {
                    Some(known) => Ok(Some(known)),
                    None => self.linked(at, namespace, Source::decode(&resource)?),
                };
            }
            Err(reason) => reason,
        };
        let message = match target {
            "" => format!("this `{}` names no file", link.tag),
            _ => format!("`{target}` was not read: {reason}"),
        };
        if link.tag == "redefine" && !link.children.is_empty() {
            let message = format!("{message} [src-redefine.1]");
            return Err(Diagnostic::new(Severity::Unreadable, message).at(link.place()));
        }
        let (namespace, link) = (namespace.into(), at.clone());
        self.documents.missing.push(Missing { namespace, message, is_hidden: false, link });
        Ok(None)
    }

    /// The file `source` that a link leads to, unless it is left out or has to wait.
    ///
    /// A file for the other version is left out only if another file defines its names. Else a lax
    /// wildcard would let its elements pass unchecked.
    fn linked(&mut self, at: &Link, namespace: &str, source: Source) -> Result<Option<Rc<Node>>> {
        let source = Rc::new(source);
        let xml = Xml::read(&source, self.reading)?;
        let schema = xml.root();
        let is_redefined = !at.node().children.is_empty();
        if !is_redefined && !self.documents.version.sees(schema, &source)? {
            if !at.has_waited {
                self.deferred.push_back(Link { has_waited: true, ..at.clone() });
                return Ok(None);
            }
            if Version::needed_for(schema, &source)?.is_none()
                || self.shares_a_definition(schema, namespace)
            {
                let message =
                    format!("`{}` was not read: its `vc:` attributes hide it", source.location);
                let (namespace, link) = (namespace.into(), at.clone());
                self.documents.missing.push(Missing { namespace, message, is_hidden: true, link });
                return Ok(None);
            }
        }
        self.file(schema, &source).map(Some)
    }

    /// Whether `namespace` already has one of the definitions in `schema`.
    fn shares_a_definition(&self, schema: xml::Node<'_>, namespace: &str) -> bool {
        let mut names =
            schema.children().filter_map(|it| Some((it.name(), it.attribute("", "name")?)));
        self.defined.get(namespace).is_some_and(|defined| {
            names.any(|(tag, name)| defined.contains(&(tag, name.trim_ascii().into())))
        })
    }

    /// Checks `schema`, which is the whole of `source`, and keeps it for further links.
    fn file(&mut self, schema: xml::Node<'_>, source: &Rc<Source>) -> Result<Rc<Node>> {
        let root = self.check(schema, source)?;
        self.files.insert(source.location.clone(), root.clone());
        Ok(root)
    }

    /// Checks an `xs:schema` element by itself, even if it is hidden.
    fn check(&mut self, schema: xml::Node<'_>, source: &Rc<Source>) -> Result<Rc<Node>> {
        let needed = Version::needed_for(schema, source)?;
        if needed != Some(Version::V1_0) {
            // Editors put such attributes on schemas that use nothing of 1.1.
            let message = "`vc:minVersion` or another condition hides this file from XML Schema 1.0; it is read as 1.0 all the same";
            self.reading.warn(|| source.fault(schema.offset(), message));
        }
        // What only a later version could see must not be dropped either.
        let version = &mut self.documents.version;
        *version = needed.unwrap_or(Version::V1_1).max(*version);
        syntax::schema(schema, source, *version, self.reading).map(Rc::new)
    }

    fn add(&mut self, root: &Rc<Node>, namespace: &str) -> Result<DocumentId> {
        let key = key(root, namespace);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        let id = self.documents.all.len();
        if id == MAX_DOCUMENTS {
            let message = format!("the schema has more files than the limit of {MAX_DOCUMENTS}");
            return Err(root.limit(message));
        }
        self.meter.items(root.weight(namespace), root)?;
        self.known.insert(key, id);
        self.defined.entry(namespace.into()).or_default().extend(definitions(root));
        self.documents.all.push(Document {
            root: root.clone(),
            namespace: namespace.into(),
            parts: Vec::new(),
            imports: root.all(&["import"]).map(|link| link.text("namespace").into()).collect(),
        });
        Ok(id)
    }

    /// Stands in for the missing files whose contents are known, and warns of the others.
    fn finish(mut self) -> Result<Documents> {
        let wants_xml = self.documents.missing.iter().any(|file| file.namespace == XML_NAMESPACE);
        if wants_xml && !self.defined.contains_key(XML_NAMESPACE) {
            let location = "built-in xml.xsd".into();
            let source = Rc::new(Source { location, text: include_str!("xml.xsd").into() });
            let xml = Xml::read(&source, self.reading)?;
            let root = self.file(xml.root(), &source)?;
            self.add(&root, XML_NAMESPACE)?;
        }
        self.documents.missing.retain(|file| {
            let is_built_in =
                [XML_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE].contains(&&*file.namespace);
            let is_supplied =
                file.link.node().tag == "import" && self.defined.contains_key(&file.namespace);
            if file.is_hidden || !is_built_in && !is_supplied {
                self.reading
                    .warn(|| Diagnostic::new(Severity::Warning, &file.message).at(file.place()));
            }
            file.is_hidden || !is_supplied
        });
        self.reading.origin.get_mut().namespaces = self.defined.into_keys().collect();
        Ok(self.documents)
    }
}

/// What tells documents apart: the location, the offset in the file, and the namespace.
type Key = (String, usize, String);

fn key(root: &Node, namespace: &str) -> Key {
    (root.source.location.clone(), root.offset, namespace.into())
}

/// The kind and name of each top-level definition.
fn definitions(root: &Node) -> impl Iterator<Item = (&'static str, String)> {
    root.children.iter().filter_map(|child| Some((child.tag, child.get("name")?.into())))
}
