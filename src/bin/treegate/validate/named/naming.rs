//! What the top of a document names: a DOCTYPE, `xml-model` instructions and `xsi:` hints.

use super::{hints::Hint, prolog::Prolog, tag::Tag};
use crate::namespaces::{RELAX_NG, XSD};

/// Why there is no verdict if all that a document names is passed over.
pub const ONLY_OTHER_LANGUAGES: &str =
    "the document names only schemas whose language is not implemented";

const WSDL: [&str; 2] = ["http://schemas.xmlsoap.org/wsdl/", "http://www.w3.org/ns/wsdl"];
const SCHEMATRON: [&str; 2] =
    ["http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron"];
const NVDL: &str = "http://purl.oclc.org/dsdl/nvdl/ns/structure/1.0";

/// All the schemas that a document names.
#[derive(Debug, Default)]
pub struct Naming {
    pub doctype: Option<DoctypeText>,
    pub models: Vec<Model>,
    /// The root's namespace and local name, if it has hints.
    pub root: [String; 2],
    /// Those on the root.
    pub hints: Vec<Hint>,
    /// Those below it, which add to the XML Schemas that the top names.
    pub inner_hints: Vec<Hint>,
    /// Why some `xml-model` instructions are not followed.
    pub skipped: Vec<Skipped>,
    /// The `$schema` of a document in JSON, which names nothing else.
    pub json_schema: Option<String>,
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
    /// Whether the instruction shows that the file is an XML Schema.
    pub is_xsd: bool,
}

/// The language of the file that an `xml-model` names, as far as it matters before that is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Xsd,
    NotImplemented(&'static str),
    Other,
}

impl Language {
    /// Told by the root of `file`, since an instruction need not say it.
    pub fn of(file: &[u8]) -> Self {
        let root = Tag::of_document(&encoding_rs::UTF_8.decode(file).0);
        match root.unwrap_or_default().name[0].as_str() {
            uri if uri == XSD || WSDL.contains(&uri) => Self::Xsd,
            uri if SCHEMATRON.contains(&uri) => Self::NotImplemented("Schematron"),
            NVDL => Self::NotImplemented("NVDL"),
            _ => Self::Other,
        }
    }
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

    /// All that `text` names, with the instructions of `group`. `warn` gets what is passed over.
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
            if naming.models.len() > crate::validate::MAX_SCHEMAS {
                break;
            }
        }
        let is_in_group = |skipped: &Skipped| matches!(skipped, Skipped::Language(_));
        if !group.is_empty() && naming.models.is_empty() && !naming.skipped.iter().any(is_in_group)
        {
            warn(format!("no xml-model is in the group `{group}`"));
        }
        let head = prolog.length.map(|length| &text[..length]);
        if let Some(root) = head.filter(|head| head.contains(Hint::MARK)).and_then(Tag::root) {
            for [namespace, local, value] in &root.attributes {
                naming.hints.extend(Hint::parse(namespace, local, value, &mut warn));
            }
            naming.root = root.name;
        }
        naming
    }

    /// Whether it names a schema other than its DOCTYPE.
    pub fn has_others(&self) -> bool {
        !self.models.is_empty() || !self.hints.is_empty()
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
        let attribute = |name| tag.attribute(name).filter(|value| !value.is_empty());
        let mut media_type = attribute("type").unwrap_or_default().split(';').map(str::trim_ascii);
        let essence = media_type.next().unwrap_or_default();
        let is_xsd = match attribute("schematypens") {
            None if essence == "text/css" => return Err(Skipped::Language("CSS".into())),
            None if href.ends_with(".sch") => return Err(Skipped::Language("Schematron".into())),
            None => href.to_ascii_lowercase().ends_with(".xsd"),
            Some(language @ (XSD | RELAX_NG)) => language == XSD,
            Some(other) => return Err(Skipped::Language(format!("`{other}`"))),
        };
        let charset =
            attribute("charset").or_else(|| media_type.find_map(|it| it.strip_prefix("charset=")));
        let charset = charset.map(|name| name.trim_matches('"').into());
        Ok(Self { href: href.into(), charset, is_xsd })
    }
}

impl Skipped {
    /// What to tell the user, unless it was asked for.
    pub fn warning(&self) -> Option<String> {
        match self {
            Self::Malformed => Some("a malformed xml-model is not followed".into()),
            Self::Language(name) => {
                Some(format!("an xml-model is not followed: {name} is not implemented"))
            }
            Self::Group(_) => None,
        }
    }
}
