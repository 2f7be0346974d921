//! A document's names, as the schema reads them and as a person does.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use roxmltree::Node;

use crate::{automata::hedge::QName, chars::is_name_char, schema::xml::Scope};

/// The text of a document.
pub(super) struct Spelling<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
    /// Whether names are taken as they are written.
    is_dtd: bool,
}

impl<'a> Spelling<'a> {
    pub fn new(text: &'a str, is_dtd: bool) -> Self {
        Self { text, line_starts: text.match_indices('\n').map(|(at, _)| at).collect(), is_dtd }
    }

    pub fn name(&self, node: Node<'_, '_>) -> QName {
        let tag = node.tag_name();
        match self.is_dtd && node.is_element() {
            true => QName::new("", self.written(node.range().start + 1)),
            false => QName::new(tag.namespace().unwrap_or(""), tag.name()),
        }
    }

    /// The name that is written at `offset`.
    fn written(&self, offset: usize) -> &str {
        let rest = self.text.get(offset..).unwrap_or("");
        rest.split(|c| !is_name_char(c)).next().unwrap_or("")
    }

    /// The attributes, without namespace declarations, which are left to the validator.
    pub fn attributes(&self, node: Node<'_, '_>) -> Vec<(QName, String)> {
        let name = |it: &roxmltree::Attribute<'_, '_>| match it.namespace() {
            _ if self.is_dtd => QName::new("", self.written(it.range().start)),
            namespace => QName::new(namespace.unwrap_or(""), it.name()),
        };
        node.attributes().map(|it| (name(&it), it.value().to_string())).collect()
    }

    pub fn label(&self, node: Node<'_, '_>) -> String {
        let line = 1 + self.line_starts.partition_point(|&at| at < node.range().start);
        match node {
            _ if node.is_root() => "the document".into(),
            _ if node.is_element() => {
                format!("<{}> (line {line})", self.written(node.range().start + 1))
            }
            _ if node.is_text() => format!("text (line {line})"),
            _ => format!("markup (line {line})"),
        }
    }
}

/// The type that the value of `xsi:type` names.
pub(super) fn type_named(node: Node<'_, '_>, text: &str) -> QName {
    let (prefix, local) = text.trim().split_once(':').unwrap_or(("", text.trim()));
    QName::new(Scope(node).namespace(prefix).unwrap_or(prefix), local)
}
