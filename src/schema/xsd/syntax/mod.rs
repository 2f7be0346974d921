//! Checks one file against the schema for schemas, and turns it into [`Node`]s.
//!
//! `rules` has that schema as a table. Each content model in it is a sequence of slots, so one pass
//! over an element's children, moving forward through the slots, checks it. `<simpleType>` has the
//! slots `annotation?` and `restriction | list | union`. Later stages can then rely on required
//! attributes and children being there.

mod newer;
mod rules;

use alloc::{borrow::ToOwned, format, rc::Rc, string::String, vec::Vec};
use core::fmt::Display;

use hashbrown::HashSet;

use super::{
    Result,
    node::{Node, Prefixes, newer},
    version::{CONDITIONS, FaultyIn, VERSIONING, Version},
};
use crate::{
    chars::is_ncname,
    datatype::{Builtin, FacetKind, collapsed},
    event::{XML_NAMESPACE, XSD_NAMESPACE},
    grammar::shapes::add_documentation,
    schema::{
        Diagnostic, Reading, Source, Warnings,
        xml::{Attribute, Node as Xml},
    },
};
use rules::{NOTE, Occurs, Rule, SCHEMA, Slot, ValueSyntax};

/// How many bytes a name or a namespace may have. Components copy them freely.
const LONGEST_NAME: usize = 4096;

/// Checks `root`, which must be an `xs:schema` element of `source`, as `version` sees its content.
pub(super) fn schema(
    root: Xml<'_>,
    source: &Rc<Source>,
    version: Version,
    reading: &Reading<'_>,
) -> Result<Node> {
    let (warnings, keeps_docs) = (&reading.warnings, reading.options.shapes);
    let mut checker = Checker { source, version, warnings, keeps_docs, ids: HashSet::new() };
    if (root.namespace(), root.name()) != (XSD_NAMESPACE, "schema") {
        let message = format!("the root must be `schema` in the namespace `{XSD_NAMESPACE}`");
        return Err(checker.fault(root.offset(), message));
    }
    checker.element(root, "schema", &SCHEMA)
}

struct Checker<'a> {
    source: &'a Rc<Source>,
    version: Version,
    warnings: &'a Warnings,
    keeps_docs: bool,
    ids: HashSet<String>,
}

impl Checker<'_> {
    fn element(&mut self, xml: Xml<'_>, tag: &'static str, rule: &Rule) -> Result<Node> {
        let mut node = self.node(xml, tag);
        self.attributes(xml, rule, &mut node)?;
        if core::ptr::eq(rule, &NOTE) {
            if self.keeps_docs && tag == "documentation" {
                node.doc = xml.all_text();
            }
            return Ok(node);
        }
        check_lengths(&node)?;
        let mut progress = Progress { slots: rule.children, is_filled: false };
        for child in xml.children() {
            if let Some((tag, rule)) = self.admit(child, tag, &mut progress)? {
                let child = self.element(child, tag, rule)?;
                match tag {
                    "annotation" | "documentation" => add_documentation(&mut node.doc, &child.doc),
                    _ => node.children.push(child),
                }
            }
        }
        if progress.is_complete() {
            return Ok(node);
        }
        let fault =
            || self.fault(xml.offset(), format!("`{tag}` is incomplete: {}", progress.expected()));
        if tag != "group" {
            return Err(fault());
        }
        self.warnings.tolerate(fault)?;
        node.children.push(self.node(xml, "sequence"));
        Ok(node)
    }

    /// A node in the place of `xml`, with nothing in it.
    fn node(&self, xml: Xml<'_>, tag: &'static str) -> Node {
        Node {
            tag,
            attributes: Vec::new(),
            children: Vec::new(),
            doc: String::new(),
            prefixes: xml.prefixes().clone(),
            source: self.source.clone(),
            offset: xml.offset(),
        }
    }

    /// The name and rule of `child`, if it is an element.
    fn admit(
        &self,
        child: Xml<'_>,
        parent: &str,
        progress: &mut Progress,
    ) -> Result<Option<(&'static str, &'static Rule)>> {
        let offset = child.offset();
        if child.has_characters() {
            return Err(self.fault(offset, format!("`{parent}` cannot hold text")));
        }
        if !child.is_element() || !self.version.sees(child, self.source)? {
            return Ok(None);
        }
        let name = child.name();
        if child.namespace() != XSD_NAMESPACE {
            let message = format!("`{name}` is not in XML Schema's namespace; put it in `appinfo`");
            return Err(self.fault(offset, message));
        }
        match progress.advance(name) {
            None if newer::ELEMENTS.contains(&name) => Err(self.newer(offset, name)),
            None => {
                let (expected, versions) = (progress.expected(), newer::on_child(parent, name));
                let message = format!("`{name}` cannot stand here in `{parent}`: {expected}");
                Err(self.fault_in(versions, offset, message))
            }
            found => Ok(found),
        }
    }

    fn attributes(&mut self, xml: Xml<'_>, rule: &Rule, node: &mut Node) -> Result<()> {
        for attribute in xml.attributes() {
            if let Some((name, form)) = self.declared(xml, attribute, rule)? {
                let value = self.value(xml, attribute, form)?;
                node.attributes.extend(value.map(|value| (name, value)));
            }
        }
        match rule.required.iter().find(|name| !node.has(name)) {
            Some(name) => {
                Err(self.fault(node.offset, format!("`{}` needs the attribute `{name}`", node.tag)))
            }
            None => Ok(()),
        }
    }

    /// What `rule` says of `attribute`, unless it has no meaning for the schema.
    fn declared(
        &self,
        xml: Xml<'_>,
        attribute: Attribute<'_>,
        rule: &Rule,
    ) -> Result<Option<rules::Attribute>> {
        let Attribute { written, namespace, name, value, offset } = attribute;
        let known = rule.attributes.iter().copied().flatten().find(|(known, _)| *known == name);
        match (namespace, known) {
            ("", Some(&known)) => return Ok(Some(known)),
            ("", _) if name == "id" && !core::ptr::eq(rule, &NOTE) => {
                return Ok(Some(("id", ValueSyntax::NcName)));
            }
            ("", _) if newer::ATTRIBUTES.contains(&name) => return Err(self.newer(offset, name)),
            ("" | XSD_NAMESPACE, _) => {
                let (tag, versions) =
                    (xml.name(), newer::on_attribute(xml, name, value.trim_ascii()));
                let message = format!("`{tag}` cannot have the attribute `{written}` here");
                let fault = || self.fault_in(versions, offset, message);
                // On any other element, other validators refuse it too. It is likely a misspelling
                // of an attribute that matters, so it is never tolerated.
                if !matches!(tag, "schema" | "notation" | "restriction")
                    && FacetKind::from_name(tag).is_none()
                {
                    return Err(fault());
                }
                self.warnings.tolerate(fault)?;
            }
            (VERSIONING, _) if !CONDITIONS.contains(&name) => {
                let message = format!("`{written}` is not a condition, and has no effect");
                self.warnings.warn(|| self.source.fault(offset, message));
            }
            (XML_NAMESPACE, _) if name == "lang" && !Builtin::Language.admits(value) => {
                self.warnings
                    .tolerate(|| self.fault(offset, "`xml:lang` must be a language tag"))?;
            }
            _ => {}
        }
        Ok(None)
    }

    /// The normalised value of `attribute`, unless it counts as absent.
    fn value(
        &mut self,
        xml: Xml<'_>,
        attribute: Attribute<'_>,
        form: ValueSyntax,
    ) -> Result<Option<String>> {
        let Attribute { name, value, offset, .. } = attribute;
        let value =
            if matches!(form, ValueSyntax::Raw) { value.to_owned() } else { collapsed(value) };
        if !conforms(&value, form, xml.prefixes()) {
            let versions = newer::on_attribute(xml, name, &value);
            let message = format!("`{name}` must be {}, not `{value}`", describe(form));
            let fault = || self.fault_in(versions, offset, message);
            // No document depends on these, or can name such a notation.
            if !matches!(name, "id" | "source") && xml.name() != "notation" {
                return Err(fault());
            }
            self.warnings.tolerate(fault)?;
        }
        if name == "id" && !self.ids.insert(value.clone()) {
            self.warnings
                .tolerate(|| self.fault(offset, format!("the id `{value}` is already taken")))?;
        }
        let rule = match (xml.name(), name, &*value) {
            ("schema", "targetNamespace", "") => "sch-props-correct.1",
            ("import", "namespace", "") => "src-import.1",
            _ => return Ok(Some(value)),
        };
        let message = format!("for no namespace, leave `{name}` out [{rule}]");
        self.warnings.tolerate(|| self.source.fault(offset, message)).map(|()| None)
    }

    fn fault(&self, offset: usize, message: impl Display) -> Diagnostic {
        self.fault_in(FaultyIn::Both, offset, message)
    }

    fn fault_in(&self, versions: FaultyIn, offset: usize, message: impl Display) -> Diagnostic {
        versions.fault("schema for schemas", message).at(self.source.place(offset))
    }

    fn newer(&self, offset: usize, name: &str) -> Diagnostic {
        newer(name).at(self.source.place(offset))
    }
}

/// How far an element's children have come through its rule.
struct Progress {
    /// The current slot and those after it.
    slots: &'static [Slot],
    /// Whether the current slot has a child already.
    is_filled: bool,
}

impl Progress {
    /// Whether the slot at `index` still needs a child.
    fn is_wanting(&self, index: usize) -> bool {
        matches!(self.slots[index].0, Occurs::One | Occurs::Some) && !(index == 0 && self.is_filled)
    }

    fn is_complete(&self) -> bool {
        !(0..self.slots.len()).any(|index| self.is_wanting(index))
    }

    /// The elements that may come next, each with the index of its slot.
    fn candidates(&self) -> impl Iterator<Item = (usize, &'static str, &'static Rule)> + use<> {
        let wanting = (0..self.slots.len()).find(|&index| self.is_wanting(index));
        let open = &self.slots[..wanting.map_or(self.slots.len(), |index| index + 1)];
        open.iter().enumerate().flat_map(|(index, (_, rules))| {
            rules.iter().flat_map(move |&rule| rule.tags.iter().map(move |&tag| (index, tag, rule)))
        })
    }

    fn advance(&mut self, name: &str) -> Option<(&'static str, &'static Rule)> {
        let (index, tag, rule) = self.candidates().find(|(_, tag, _)| *tag == name)?;
        (self.slots, self.is_filled) = match self.slots[index].0 {
            Occurs::Any | Occurs::Some => (&self.slots[index..], true),
            Occurs::One | Occurs::Optional => (&self.slots[index + 1..], false),
            Occurs::Instead => (&[][..], false),
        };
        Some((tag, rule))
    }

    fn expected(&self) -> String {
        let mut tags: Vec<_> = self.candidates().map(|(_, tag, _)| tag).collect();
        tags.sort_unstable();
        tags.dedup();
        if tags.is_empty() {
            "expected its end".into()
        } else {
            format!("expected {}", one_of(&tags))
        }
    }
}

fn conforms(value: &str, form: ValueSyntax, prefixes: &Prefixes) -> bool {
    let is_qname = |name: &str| prefixes.expand_checked(name).is_some();
    let mut items = value.split_ascii_whitespace();
    match form {
        ValueSyntax::Raw => true,
        ValueSyntax::Boolean => matches!(value, "true" | "false" | "1" | "0"),
        ValueSyntax::NcName => is_ncname(value),
        ValueSyntax::QName => is_qname(value),
        ValueSyntax::QNames => items.all(is_qname),
        ValueSyntax::Uri => Builtin::AnyUri.admits(value),
        ValueSyntax::Count => significant_digits(value).is_some(),
        ValueSyntax::CountOrUnbounded => {
            value == "unbounded" || significant_digits(value).is_some()
        }
        ValueSyntax::AtMostOne => matches!(significant_digits(value), Some("" | "1")),
        ValueSyntax::JustOne => significant_digits(value) == Some("1"),
        ValueSyntax::OneOf(words) => words.contains(&value),
        ValueSyntax::Methods(words) => value == "#all" || items.all(|item| words.contains(&item)),
        ValueSyntax::Namespaces => {
            matches!(value, "##any" | "##other")
                || items.all(|item| {
                    matches!(item, "##targetNamespace" | "##local")
                        || !item.starts_with("##") && Builtin::AnyUri.admits(item)
                })
        }
    }
}

fn check_lengths(node: &Node) -> Result<()> {
    let is_too_long = |(name, value): &(&str, String)| {
        value.len() > LONGEST_NAME
            && matches!(*name, "name" | "targetNamespace" | "namespace")
            && value.split(' ').any(|item| item.len() > LONGEST_NAME)
    };
    if node.prefixes.longest() <= LONGEST_NAME && !node.attributes.iter().any(is_too_long) {
        return Ok(());
    }
    let message = format!("a name or a namespace is longer than the limit of {LONGEST_NAME} bytes");
    Err(node.limit(message))
}

/// The digits of a non-negative integer, without leading zeros.
fn significant_digits(value: &str) -> Option<&str> {
    let digits = value.strip_prefix(['+', '-']).unwrap_or(value);
    let significant = digits.trim_start_matches('0');
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    (is_number && (significant.is_empty() || !value.starts_with('-'))).then_some(significant)
}

fn describe(form: ValueSyntax) -> String {
    match form {
        ValueSyntax::Raw => "text",
        ValueSyntax::Boolean => "`true` or `false`",
        ValueSyntax::NcName => "a name without a colon",
        ValueSyntax::QName => "a qualified name with a declared prefix",
        ValueSyntax::QNames => "a list of qualified names with declared prefixes",
        ValueSyntax::Uri => "a URI",
        ValueSyntax::Count => "a non-negative integer",
        ValueSyntax::CountOrUnbounded => "a non-negative integer or `unbounded`",
        ValueSyntax::AtMostOne => "0 or 1 for `all` and its elements",
        ValueSyntax::JustOne => "1 for `all`",
        ValueSyntax::Namespaces => {
            "`##any`, `##other`, or a list of URIs, `##targetNamespace` and `##local`"
        }
        ValueSyntax::OneOf(words) => return one_of(words),
        ValueSyntax::Methods(words) => return format!("`#all` or a list of {}", one_of(words)),
    }
    .into()
}

fn one_of(words: &[&str]) -> String {
    match words {
        [most @ .., last] if !most.is_empty() => format!("`{}` or `{last}`", most.join("`, `")),
        _ => format!("`{}`", words.concat()),
    }
}
