//! Tells what is XML Schema 1.1's from what is wrong in both versions.
//!
//! A name that 1.1 added is not implemented. Where 1.1 only relaxes a rule, the schema is faulty by
//! the rule of 1.0, and the message says that 1.1 allows it. If the schema declares that it is for
//! 1.1, that fault too counts as a feature that is not implemented.

use crate::schema::xml::Node as Xml;
use crate::schema::xsd::version::FaultyIn;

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

/// The versions in which `child` cannot stand in `parent`.
pub(super) fn on_child(parent: &str, child: &str) -> FaultyIn {
    FaultyIn::only_1_0_if(parent == "all" && matches!(child, "any" | "group"))
}

/// The versions in which `element` cannot have the attribute `name`, or not with this `value`.
pub(super) fn on_attribute(element: Xml<'_>, name: &str, value: &str) -> FaultyIn {
    let parent = element.parent().map_or("", Xml::name);
    let is_count = super::significant_digits(value).is_some();
    FaultyIn::only_1_0_if(match (element.name(), name) {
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
