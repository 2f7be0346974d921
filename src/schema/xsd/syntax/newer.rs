//! Tells what is XML Schema 1.1's from what is plainly wrong.
//!
//! A name that 1.1 added is not implemented. Where 1.1 only relaxes a rule, the schema is faulty by
//! the rule of 1.0, and the message adds [`RELAXED`]. That is excused if the schema declares 1.1.

use crate::schema::xml::Node as Xml;
use crate::schema::xsd::node::RELAXED;

/// Elements that XML Schema 1.1 added.
pub(super) const ELEMENTS: &[&str] = &[
    "alternative",
    "assert",
    "assertion",
    "defaultOpenContent",
    "explicitTimezone",
    "openContent",
    "override",
];

/// Attributes that XML Schema 1.1 added.
pub(super) const ATTRIBUTES: &[&str] = &[
    "defaultAttributes",
    "defaultAttributesApply",
    "inheritable",
    "notNamespace",
    "notQName",
    "xpathDefaultNamespace",
];

/// The remark on a `child` that cannot stand in `parent`.
pub(super) fn on_child(parent: &str, child: &str) -> &'static str {
    remark(parent == "all" && matches!(child, "any" | "group"))
}

/// The remark on an attribute that `element` cannot have, or not with this `value`.
pub(super) fn on_attribute(element: Xml<'_>, name: &str, value: &str) -> &'static str {
    let parent = element.parent().map_or("", Xml::name);
    let is_count = super::significant_digits(value).is_some();
    remark(match (element.name(), name) {
        ("element", "minOccurs") => parent == "all" && is_count,
        ("element", "maxOccurs") => parent == "all" && (is_count || value == "unbounded"),
        ("all", "maxOccurs") => parent != "group" && value == "0",
        ("element", "substitutionGroup") => {
            parent == "schema" && value.split_ascii_whitespace().count() != 1
        }
        ("element" | "attribute", "targetNamespace") => parent != "schema",
        ("unique" | "key" | "keyref", "ref") => true,
        ("simpleType", "final") => parent == "schema" && value.contains("extension"),
        _ => false,
    })
}

fn remark(is_relaxed: bool) -> &'static str {
    if is_relaxed { RELAXED } else { "" }
}
