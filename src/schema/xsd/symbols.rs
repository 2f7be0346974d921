//! The named definitions of all files, with redefinitions in place (§2.5, §4.2.2).
//!
//! A redefinition takes over its name everywhere, also in the file that it redefines. Only its
//! reference to itself means the original. In `<redefine><complexType name="T"> … <extension
//! base="T">`, that one `base` is recorded as meaning the old `T`, and every other look-up finds
//! the new one.

use alloc::{format, vec, vec::Vec};

use hashbrown::HashMap;

use super::Result;
use super::documents::{Document, DocumentId, Documents};
use super::node::Node;
use crate::automata::Meter;
use crate::automata::hedge::QName;
use crate::event::XSD_NAMESPACE;
use crate::schema::{Diagnostic, Reading, Severity, Warnings};

/// A symbol space: names clash only within one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Type,
    Element,
    Attribute,
    Group,
    AttributeGroup,
    Notation,
    IdentityConstraint,
}

impl Space {
    fn of(tag: &str) -> Option<Self> {
        Some(match tag {
            "simpleType" | "complexType" => Self::Type,
            "element" => Self::Element,
            "attribute" => Self::Attribute,
            "group" => Self::Group,
            "attributeGroup" => Self::AttributeGroup,
            "notation" => Self::Notation,
            _ => return None,
        })
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Element => "element",
            Self::Attribute => "attribute",
            Self::Group => "group",
            Self::AttributeGroup => "attribute group",
            Self::Notation => "notation",
            Self::IdentityConstraint => "identity constraint",
        }
    }
}

/// A namespace and a local name, borrowed from a file.
pub(super) type Name<'a> = (&'a str, &'a str);

/// The XML representation of a component: an element of a schema file, with the document that gives
/// its names their meaning.
#[derive(Clone, Copy)]
pub(super) struct Representation<'a> {
    pub node: &'a Node,
    pub document: &'a Document,
}

impl<'a> Representation<'a> {
    /// The children with one of `tags`.
    pub(super) fn all(self, tags: &'a [&str]) -> impl Iterator<Item = Self> {
        self.node.all(tags).map(move |node| Self { node, ..self })
    }

    /// The first child with one of `tags`.
    pub(super) fn child(self, tags: &[&str]) -> Option<Self> {
        self.node.child(tags).map(|node| Self { node, ..self })
    }

    /// The only child, where the syntax demands one.
    pub(super) fn inner(self) -> Self {
        Self { node: &self.node.children[0], ..self }
    }

    /// An attribute, or else the attribute `fallback` of the `schema` element.
    pub(super) fn inherited(self, name: &str, fallback: &str) -> &'a str {
        self.node.get(name).unwrap_or_else(|| self.document.root.text(fallback))
    }

    /// Its `name`, in the target namespace.
    pub(super) fn own_name(self) -> Name<'a> {
        (&self.document.namespace, self.node.text("name"))
    }

    /// A copy of [`Self::own_name`].
    pub(super) fn name(self) -> QName {
        QName::new(&self.document.namespace, self.node.text("name"))
    }

    /// The `name` of a local declaration, whose `form` falls back to `default`.
    pub(super) fn local_name(self, default: &str) -> QName {
        match self.inherited("form", default) {
            "qualified" => self.name(),
            _ => QName::new("", self.node.text("name")),
        }
    }

    /// The name that `reference` means. In a file that took on the namespace of its includer, so
    /// do the references to no namespace.
    pub(super) fn expand(self, reference: &'a str) -> Name<'a> {
        match self.node.prefixes.expand(reference).unwrap_or(("", reference)) {
            ("", local) if !self.document.root.has("targetNamespace") => {
                (&self.document.namespace, local)
            }
            name => name,
        }
    }

    /// `reference` is in a namespace that this file may not refer to.
    pub(super) fn unimported(self, reference: &str) -> Diagnostic {
        let message = match self.expand(reference).0 {
            "" => format!("`{reference}` is in no namespace; it needs a prefix, or an `import`"),
            other => format!("`{reference}` is in `{other}`, which this file does not import"),
        };
        self.node.fault("src-resolve.4", message)
    }
}

/// An index into [`Symbols::definitions`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Symbol(pub usize);

/// A child of `schema` or `redefine`.
pub(super) struct Definition<'a> {
    pub repr: Representation<'a>,
    pub space: Space,
    document: DocumentId,
    /// What it redefines.
    pub original: Option<Symbol>,
    /// Whether it refers to that original, by their common name.
    pub uses_original: bool,
    /// Whether a redefinition has taken its name.
    pub is_replaced: bool,
}

/// The definitions, by name.
pub(super) struct Symbols<'a> {
    pub documents: &'a Documents,
    warnings: &'a Warnings,
    pub definitions: Vec<Definition<'a>>,
    names: HashMap<(Space, Name<'a>), Symbol>,
    /// What each self-reference means, by its document and element.
    originals: HashMap<(*const Document, *const Node), Symbol>,
}

impl<'a> Symbols<'a> {
    pub(super) fn collect(documents: &'a Documents, reading: &'a Reading<'_>) -> Result<Self> {
        let (definitions, names, originals) = Default::default();
        let mut symbols =
            Self { documents, warnings: &reading.warnings, definitions, names, originals };
        let mut seen = vec![false; documents.all.len()];
        let mut order = Vec::new();
        // For each document, the given or imported one that first includes it.
        let mut tops = vec![0; seen.len()];
        for top in 0..seen.len() {
            for id in documents.closure(top, &mut seen) {
                tops[id] = top;
                order.push(id);
            }
        }
        for (id, document) in documents.all.iter().enumerate() {
            for node in &document.root.children {
                symbols.define(Representation { node, document }, id, &tops)?;
            }
        }
        let mut meter = Meter::new("applying the redefinitions", reading.options.budget);
        for id in order {
            for &(link, part) in &documents.all[id].parts {
                let link = &documents.all[id].root.children[link];
                if !link.children.is_empty() {
                    symbols.redefine(link, id, part, &mut meter)?;
                }
            }
        }
        Ok(symbols)
    }

    pub(super) fn get(&self, space: Space, name: Name<'_>) -> Option<Symbol> {
        self.names.get(&(space, name)).copied()
    }

    /// The definition that `reference` means at `repr`.
    pub(super) fn resolve(
        &self,
        space: Space,
        repr: Representation<'_>,
        reference: &str,
    ) -> Result<Symbol> {
        if let Some(&original) = self.originals.get(&key(repr)) {
            return Ok(original);
        }
        let name = repr.expand(reference);
        match (self.get(space, name), repr.document.can_see(name.0)) {
            (Some(symbol), true) => Ok(symbol),
            (Some(symbol), false) => {
                self.warnings.tolerate(|| repr.unimported(reference)).map(|()| symbol)
            }
            (None, true) => Err(self.undefined(space, repr, reference)),
            (None, false) => Err(repr.unimported(reference)),
        }
    }

    /// `reference` means nothing, perhaps because a file is missing.
    pub(super) fn undefined(
        &self,
        space: Space,
        repr: Representation<'_>,
        reference: &str,
    ) -> Diagnostic {
        let (namespace, local) = repr.expand(reference);
        let message = format!("there is no {} `{}`", space.noun(), QName::new(namespace, local));
        // .NET writes this where a message holds a `DataSet`.
        if (namespace, local) == (XSD_NAMESPACE, "schema") {
            let advice = "add a schema that declares it with another `--schema`";
            let message = format!("{message}: the schema for schemas is not built in; {advice}");
            return repr.node.fault("src-resolve", message);
        }
        let missing = self.documents.missing.iter().find(|file| file.namespace == namespace);
        let Some(file) = missing else { return repr.node.fault("src-resolve", message) };
        if file.is_hidden {
            return repr.node.limit(format!("{message}, and {}", file.message)).at(file.place());
        }
        let message = format!(
            "{message}, and {}; map its location or namespace to a local file in an XML catalog, or add that file with another `--schema`",
            file.message
        );
        Diagnostic::new(Severity::Unreadable, message).at(repr.node.place()).at(file.place())
    }

    fn define(
        &mut self,
        repr: Representation<'a>,
        document: DocumentId,
        tops: &[DocumentId],
    ) -> Result<()> {
        let Some(space) = Space::of(repr.node.tag) else { return Ok(()) };
        let Some(earlier) = self.get(space, repr.own_name()) else {
            self.push(repr, space, document);
            return Ok(());
        };
        let earlier = &self.definitions[earlier.0];
        let fault = || duplicate(space, repr, earlier.repr.node);
        // Other validators read only the first import of a namespace, and so never see a clash
        // between two imports. Of a notation, only the name matters.
        if tops[earlier.document] == tops[document] && space != Space::Notation {
            return Err(fault());
        }
        self.warnings.tolerate(fault)
    }

    /// Adds a definition, and returns the one that had its name.
    fn push(
        &mut self,
        repr: Representation<'a>,
        space: Space,
        document: DocumentId,
    ) -> Option<Symbol> {
        let original = self.names.insert((space, repr.own_name()), Symbol(self.definitions.len()));
        let (uses_original, is_replaced) = (false, false);
        let definition = Definition { repr, space, document, original, uses_original, is_replaced };
        self.definitions.push(definition);
        original
    }

    /// Puts the children of `link` in the place of their namesakes in `part`.
    fn redefine(
        &mut self,
        link: &'a Node,
        id: DocumentId,
        part: DocumentId,
        meter: &mut Meter,
    ) -> Result<()> {
        let document = &self.documents.all[id];
        let mut is_in_part = vec![false; self.documents.all.len()];
        for inner in self.documents.closure(part, &mut is_in_part) {
            meter.items(1 + self.documents.all[inner].parts.len(), link)?;
        }
        for (node, space) in link.children.iter().filter_map(|n| Some((n, Space::of(n.tag)?))) {
            let repr = Representation { node, document };
            let Some(original) = self.push(repr, space, id) else {
                let message = format!("there is no {} `{}` to redefine", space.noun(), repr.name());
                return Err(node.fault("src-redefine", message));
            };
            let replaced = &mut self.definitions[original.0];
            if !is_in_part[replaced.document] || replaced.document == id {
                return Err(duplicate(space, repr, replaced.repr.node));
            }
            if replaced.repr.node.tag != node.tag {
                let old = replaced.repr.node;
                let message = format!("a `{}` cannot redefine a `{}`", node.tag, old.tag);
                return Err(node.fault("src-redefine", message).at(old.place()));
            }
            replaced.is_replaced = true;
            if let Some(reference) = self_reference(repr, space, self.warnings)? {
                self.originals.insert(key(reference), original);
                let last = self.definitions.len() - 1;
                self.definitions[last].uses_original = true;
            }
        }
        Ok(())
    }
}

fn key(repr: Representation<'_>) -> (*const Document, *const Node) {
    (repr.document, repr.node)
}

/// The name at `repr` was taken by `earlier`.
pub(super) fn duplicate(space: Space, repr: Representation<'_>, earlier: &Node) -> Diagnostic {
    let message = format!("the {} `{}` is defined twice", space.noun(), repr.name());
    repr.node.fault("sch-props-correct.2", message).at(earlier.place())
}

/// Where the redefinition at `repr` refers to its original (src-redefine.5 to 7).
fn self_reference<'a>(
    repr: Representation<'a>,
    space: Space,
    warnings: &Warnings,
) -> Result<Option<Representation<'a>>> {
    let is_own = |at: &Representation<'_>, attribute| {
        at.node.get(attribute).is_some_and(|name| at.expand(name) == repr.own_name())
    };
    if space == Space::Type {
        let content = repr.child(&["simpleContent", "complexContent"]).unwrap_or(repr);
        let derivation =
            content.child(&["restriction", "extension"]).filter(|at| is_own(at, "base"));
        if derivation.is_none() {
            let message = "a redefined type must have itself as its base";
            warnings.tolerate(|| repr.node.fault("src-redefine.5", message))?;
        }
        return Ok(derivation);
    }
    let (mut found, mut stack) = (None, vec![repr]);
    while let Some(at) = stack.pop() {
        stack.extend(at.all(&["sequence", "choice", "group", "attributeGroup"]));
        if !is_own(&at, "ref") {
            continue;
        }
        if found.replace(at).is_some() {
            let rule =
                if space == Space::Group { "src-redefine.6.1.1" } else { "src-redefine.7.1" };
            return Err(at.node.fault(rule, "a redefinition can refer to itself only once"));
        }
        if (at.node.occurs("minOccurs"), at.node.occurs("maxOccurs")) != (1, 1) {
            let message = "a group's reference to itself must occur exactly once";
            return Err(at.node.fault("src-redefine.6.1.2", message));
        }
    }
    Ok(found)
}
