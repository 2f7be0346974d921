//! What every XML schema language is read into, and what the compiler lowers.
//!
//! The structure is a hedge automaton: a set of element types, each with a regular expression over
//! its attributes, text and children. The rest of a [`Grammar`] is what no tree automaton can
//! express: the meaning of values, identity constraints, and the entities and defaults that a DTD
//! adds to a document.
//!
//! ```text
//! <!ELEMENT list (item+)>  <!ELEMENT item EMPTY>  <!ATTLIST item id ID #REQUIRED>
//!
//! start        list:T0 | item:T1
//! T0           attributes: empty     content: (item:T1)+
//! T1           attributes: @id:V     content: empty
//! datatypes    V is the DTD's type ID
//! ```
//!
//! A DTD has one type for each name. XML Schema and RELAX NG may give one name several.
//!
//! The hedge automaton is worded without XML. This is what its terms stand for:
//!
//! | in the automaton | in XML |
//! |---|---|
//! | `Instance` | what `xsi:nil` and `xsi:type` may say |
//! | `Padding::Space` | white space in any form, comments and processing instructions may stand between children |
//! | `Padding::LiteralSpace` | the same without CDATA sections and character references: a DTD's element content |
//! | `Padding::Markup` | only comments and processing instructions: XML Schema's empty content |
//! | `Padding::Nothing` | a DTD's `EMPTY` |
//! | `yields` | the type comes from a wildcard, which loses to an element that competes with it |

mod import;
pub(crate) mod shapes;
mod value_constraint;

use alloc::{collections::BTreeMap, string::String, vec::Vec};

use crate::{
    automata::hedge::{Expr, Hedge, NameSet},
    event::XSI_NAMESPACE,
};

/// A schema for XML documents.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grammar {
    /// The structure.
    pub hedge: Hedge,
    /// What the values in the structure mean.
    pub datatypes: crate::datatype::Datatypes,
    /// The identity constraints, which element types refer to by index.
    pub constraints: Vec<Constraint>,
    /// Present for a DTD, whose names are matched as written and not by namespace.
    pub dtd: Option<Dtd>,
    /// What a document's DOCTYPE adds to it, where the schema is not that DTD.
    pub doctype: Option<Dtd>,
    /// Whether the main language is that of all documents, so that only the tracks count.
    pub is_rules_alone: bool,
}

impl Grammar {
    /// Whether an XML Schema requires an `xsi:` attribute or fixes its value.
    pub(crate) fn constrains_xsi(&self) -> bool {
        let is_xsi = |names: &NameSet| names.is_finite() && names.meets_namespace(XSI_NAMESPACE);
        let mut exprs = self.hedge.exprs.iter();
        self.hedge.types.iter().any(|of| of.instance.is_some())
            && exprs.any(|(_, expr)| matches!(expr, Expr::Attribute(names, _) if is_xsi(names)))
    }

    /// This grammar for the documents whose DOCTYPE declares `doctype`.
    pub(crate) fn with_declarations(&self, doctype: &Dtd) -> Self {
        let mut merged = doctype.clone();
        if let Some(own) = &self.dtd {
            // Of two equal keys the later stays, and the document's declaration is the binding one.
            merged.entities = own.entities.clone().into_iter().chain(merged.entities).collect();
            merged.defaults = own.defaults.clone().into_iter().chain(merged.defaults).collect();
            merged.defaults_matter |= own.defaults_matter;
        }
        Self { doctype: Some(merged), ..self.clone() }
    }
}

/// Whether a name is that of an element or of an attribute.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Named {
    Element,
    Attribute,
}

/// What a DTD adds to a document.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dtd {
    /// Whether it was read from a document's own DOCTYPE, internal subset and all.
    pub includes_internal_subset: bool,
    /// The general entities.
    pub entities: BTreeMap<String, Entity>,
    /// Normalised default values, by element and attribute.
    pub defaults: BTreeMap<(String, String), String>,
    /// For each attribute, the elements in which it is not `CDATA`, so that its spaces are
    /// collapsed.
    pub tokenized: BTreeMap<String, Vec<String>>,
    /// Whether a default can change a verdict: it has a prefix other than `xml`, declares a
    /// namespace, has an ID or an entity type, or is looked at by a rule or another schema.
    pub defaults_matter: bool,
}

impl Dtd {
    /// The names of the unparsed entities, in order.
    pub(crate) fn unparsed(&self) -> impl Iterator<Item = &str> {
        let entities = self.entities.iter();
        entities.filter(|(_, entity)| matches!(entity, Entity::Unparsed)).map(|(name, _)| &**name)
    }
}

/// A general entity.
#[derive(Clone, Debug)]
pub(crate) enum Entity {
    /// An internal entity's replacement text.
    Internal(String),
    /// An external parsed entity's text, after its text declaration and with line ends normalised.
    External(String),
    /// An external parsed entity that could not be read.
    Unread,
    /// An unparsed entity.
    Unparsed,
}

/// An `xs:unique`, `xs:key` or `xs:keyref`.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    /// Its local name, for messages.
    pub name: String,
    /// What it asks of the selected elements.
    pub kind: ConstraintKind,
    /// The alternatives that lead from the scope to the selected elements.
    pub selector: Vec<Path>,
    /// For each field, the alternatives that lead from a selected element to its value.
    pub fields: Vec<Vec<Path>>,
}

/// What an identity constraint asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConstraintKind {
    /// Complete tuples differ.
    Unique,
    /// Tuples are complete and differ.
    Key,
    /// Complete tuples occur among those of the constraint with this index.
    Reference(u32),
}

/// A downward path in XML Schema's subset of XPath.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Path {
    /// Whether it begins with `.//`.
    pub anywhere: bool,
    /// The child steps: each one name, one namespace or any name.
    pub steps: Vec<NameSet>,
    /// The final attribute step, if any.
    pub attribute: Option<NameSet>,
}
