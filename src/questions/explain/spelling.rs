//! The names of a document's nodes: as the schema matches them, and as an explanation shows them.
//!
//! A DTD matches `p:a` as it is written. Every other language matches its namespace and local name.

use alloc::{format, string::String, vec::Vec};

use crate::{automata::hedge::QName, schema::xml::Node};

/// How the nodes of a document are named.
pub(super) struct Spelling {
    line_ends: Vec<usize>,
    /// Whether names are taken as they are written.
    is_dtd: bool,
}

impl Spelling {
    pub fn new(text: &str, is_dtd: bool) -> Self {
        Self { line_ends: text.match_indices('\n').map(|(at, _)| at).collect(), is_dtd }
    }

    pub fn name(&self, node: Node<'_>) -> QName {
        match self.is_dtd {
            true => QName::new("", node.written()),
            false => QName::new(node.namespace(), node.name()),
        }
    }

    /// The attributes, without namespace declarations, which are left to the validator.
    pub fn attributes(&self, node: Node<'_>) -> Vec<(QName, String)> {
        let named = node.attributes().map(|it| match self.is_dtd {
            true => (QName::new("", it.written), it.value.into()),
            false => (QName::new(it.namespace, it.name), it.value.into()),
        });
        named.collect()
    }

    pub fn label(&self, node: Node<'_>) -> String {
        let line = 1 + self.line_ends.partition_point(|&at| at < node.offset());
        match node {
            _ if node.is_document() => "the document".into(),
            _ if node.is_element() => format!("<{}> (line {line})", node.written()),
            _ if node.text().is_some() => format!("text (line {line})"),
            _ => format!("markup (line {line})"),
        }
    }
}

/// The type that the value of `xsi:type` names.
pub(super) fn type_named(node: Node<'_>, text: &str) -> QName {
    let (prefix, local) = text.trim().split_once(':').unwrap_or(("", text.trim()));
    QName::new(node.prefixes().namespace(prefix).unwrap_or(prefix), local)
}
