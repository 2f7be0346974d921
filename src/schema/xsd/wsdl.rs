//! The XML Schemas inside a WSDL 1.1 or 2.0 file. Its messages and bindings are not read.

use crate::event::XSD_NAMESPACE;
use crate::schema::xml::Node;

const ROOTS: [(&str, &str); 2] = [
    ("http://schemas.xmlsoap.org/wsdl/", "definitions"),
    ("http://www.w3.org/ns/wsdl", "description"),
];

/// Whether `root` is that of a WSDL file.
pub(in crate::schema) fn is_wsdl(root: Node<'_>) -> bool {
    ROOTS.contains(&(root.namespace(), root.name()))
}

/// The `xs:schema` elements under `root`.
pub(super) fn schemas(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    types(root).filter(|node| node.name() == "schema")
}

/// The elements that name a further WSDL file or XML Schema, each with its location.
pub(super) fn links(root: Node<'_>) -> impl Iterator<Item = (Node<'_>, &str)> {
    let own = children(root, &["import", "include"]).map(|node| (node, "location"));
    let imports = types(root).filter(|node| node.name() == "import");
    let links = own.chain(imports.map(|node| (node, "schemaLocation")));
    links.filter_map(|(node, attribute)| Some((node, node.attribute("", attribute)?.trim_ascii())))
}

/// XML Schema's elements in `types`.
fn types(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let inside = children(root, &["types"]).flat_map(Node::children);
    inside.filter(|node| node.namespace() == XSD_NAMESPACE)
}

fn children<'a>(root: Node<'a>, names: &'a [&str]) -> impl Iterator<Item = Node<'a>> {
    let is_own = move |node: &Node<'_>| node.namespace() == root.namespace();
    root.children().filter(is_own).filter(|node| names.contains(&node.name()))
}
