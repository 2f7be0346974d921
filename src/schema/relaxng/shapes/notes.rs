//! What a file says of its patterns besides their meaning: the names of definitions, documentation,
//! and the defaults of DTD Compatibility. It is kept only if shapes are asked for.

use alloc::{collections::BTreeMap, string::String};

use crate::{
    grammar::shapes::add_documentation,
    schema::{relaxng::syntax::NAMESPACE, xml::Node},
};

/// The namespace of `a:documentation` and `a:defaultValue`.
pub(in crate::schema::relaxng) const ANNOTATIONS: &str =
    "http://relaxng.org/ns/compatibility/annotations/1.0";

/// The notes of one file, by the offset of the pattern or definition that each is about.
pub(in crate::schema::relaxng) type Notes = BTreeMap<usize, Note>;

/// What is said of one pattern or definition.
#[derive(Debug, Default)]
pub(in crate::schema::relaxng) struct Note {
    /// The name of a definition; empty for a pattern.
    pub name: String,
    pub doc: String,
    pub default: Option<String>,
}

/// The notes of a file in XML syntax.
pub(in crate::schema::relaxng) fn of_xml(root: Node<'_>) -> Notes {
    let mut notes = Notes::new();
    for node in root.descendants().filter(|node| node.namespace() == NAMESPACE) {
        if let Some(name) = node.attribute("", "name").filter(|_| node.name() == "define") {
            notes.entry(node.offset()).or_default().name = name.trim_ascii().into();
        }
        if let Some(default) = node.attribute(ANNOTATIONS, "defaultValue") {
            notes.entry(node.offset()).or_default().default = Some(default.into());
        }
        // A `value` holds only text, so its documentation follows it.
        let mut owner = node;
        for child in node.children() {
            match (child.namespace(), child.name()) {
                (NAMESPACE, "value") => owner = child,
                (NAMESPACE, _) => owner = node,
                (ANNOTATIONS, "documentation") => {
                    let doc = &mut notes.entry(owner.offset()).or_default().doc;
                    add_documentation(doc, &child.all_text());
                }
                _ => {}
            }
        }
    }
    notes
}
