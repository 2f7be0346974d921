//! What the top of a document names: a DOCTYPE, `xml-model` instructions and `xsi:` hints.

use super::{hints::Hint, prolog::Prolog, tag::Tag};

const XSD: &str = "http://www.w3.org/2001/XMLSchema";
const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";

/// All the schemas that a document names.
#[derive(Debug, Default)]
pub struct Naming {
    pub doctype: Option<DoctypeText>,
    pub models: Vec<Model>,
    /// Those on the root.
    pub hints: Vec<Hint>,
    /// Those below it, which add to the XML Schemas that the top names.
    pub inner_hints: Vec<Hint>,
    /// Why some `xml-model` instructions are not followed.
    pub skipped: Vec<Skipped>,
}

/// A DOCTYPE, as it is written.
#[derive(Debug)]
pub struct DoctypeText {
    /// The XML declaration before it, or nothing.
    pub declaration: String,
    pub markup: String,
    /// The document up to its end.
    pub document: String,
}

/// An `xml-model` instruction, as in the W3C's note "Associating Schemas with XML documents".
#[derive(Debug, PartialEq, Eq)]
pub struct Model {
    pub href: String,
    /// The encoding of a file that does not tell its own.
    pub charset: Option<String>,
    pub is_xsd: bool,
}

/// Why an `xml-model` instruction is not followed.
#[derive(Debug)]
pub enum Skipped {
    Malformed,
    Language(String),
    /// It is in this group, and another or none was asked for.
    Group(String),
}

impl Naming {
    /// The DOCTYPE alone.
    pub fn of_doctype(prolog: &Prolog, text: &str) -> Self {
        let doctype = prolog.doctype.map(|markup| DoctypeText {
            declaration: prolog.declaration.into(),
            markup: markup.into(),
            document: text[..prolog.doctype_end].into(),
        });
        Self { doctype, ..Self::default() }
    }

    /// All that `text` names, with the instructions of `group`. `warn` hears what is passed over.
    pub fn of(prolog: &Prolog, text: &str, group: &str, mut warn: impl FnMut(String)) -> Self {
        let mut naming = Self::of_doctype(prolog, text);
        if prolog.names_catalog {
            warn("an oasis-xml-catalog instruction is not followed: only --catalog and XML_CATALOG_FILES name catalogs".into());
        }
        for data in &prolog.models {
            match Model::parse(data, group) {
                Ok(model) if naming.models.contains(&model) => {}
                Ok(model) => naming.models.push(model),
                Err(skipped) => {
                    skipped.warning().into_iter().for_each(&mut warn);
                    naming.skipped.push(skipped);
                }
            }
            if naming.models.len() > super::MOST_SCHEMAS {
                break;
            }
        }
        let head = prolog.length.map(|length| &text[..length]);
        if let Some(root) = head.filter(|head| head.contains(Hint::MARK)).and_then(Tag::root) {
            for [namespace, local, value] in &root.attributes {
                naming.hints.extend(Hint::parse(namespace, local, value, &mut warn));
            }
        }
        naming
    }

    /// Whether it names a schema other than its DOCTYPE.
    pub fn has_others(&self) -> bool {
        !self.models.is_empty() || !self.hints.is_empty()
    }

    /// Whether it names an XML Schema, to which hints below the root could add.
    pub fn has_xsd(&self) -> bool {
        !self.hints.is_empty() || self.models.iter().any(|model| model.is_xsd)
    }
}

impl DoctypeText {
    /// Whether it could name a file. If not, the decoder knows all its entities by itself.
    pub fn may_name_files(&self) -> bool {
        ["SYSTEM", "PUBLIC", "%"].iter().any(|word| self.markup.contains(word))
    }
}

impl Model {
    /// The instruction with these pseudo-attributes, if it is to be followed.
    fn parse(data: &str, group: &str) -> Result<Self, Skipped> {
        let tag = Tag::root(&format!("<xml-model {data}/>")).ok_or(Skipped::Malformed)?;
        let own_group = tag.attribute("group").unwrap_or_default();
        if own_group != group {
            return Err(Skipped::Group(own_group.into()));
        }
        let href = tag.attribute("href").ok_or(Skipped::Malformed)?;
        let is_xsd = match tag.attribute("schematypens") {
            None if href.ends_with(".sch") => return Err(Skipped::Language("Schematron".into())),
            None => href.to_ascii_lowercase().ends_with(".xsd"),
            Some(language @ (XSD | RELAX_NG)) => language == XSD,
            Some(other) => return Err(Skipped::Language(format!("`{other}`"))),
        };
        let charset = tag.attribute("charset").filter(|name| !name.is_empty()).map(String::from);
        Ok(Self { href: href.into(), charset, is_xsd })
    }
}

impl Skipped {
    fn warning(&self) -> Option<String> {
        match self {
            Self::Malformed => Some("a malformed xml-model is not followed".into()),
            Self::Language(name) => {
                Some(format!("an xml-model is not followed: {name} is not implemented"))
            }
            Self::Group(_) => None,
        }
    }
}
