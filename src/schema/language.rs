//! Telling a schema's language: by its name where that is plain, else by how it begins.
//!
//! White space, comments and processing instructions are skipped. Then `Ops` means Timbuk, `{`
//! JSON Schema, `;` CDDL, `<!ELEMENT` a DTD, and a start tag whatever its namespace says. Any other
//! text is a file of rules if a line begins as a rule does, and else RELAX NG's compact syntax.

use super::{Diagnostic, Reading, Source, json, rules, timbuk, xml::Xml, xsd};
use crate::event::XSD_NAMESPACE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    Timbuk,
    Dtd,
    Xsd,
    RelaxNg,
    /// RELAX NG's compact syntax.
    Compact,
    Rules,
    /// JSON Schema.
    Json,
    Cddl,
}

impl Language {
    pub(super) fn of(source: &Source, reading: &mut Reading<'_>) -> Result<Self, Diagnostic> {
        let extension = source.location.rsplit_once('.').map_or("", |(_, extension)| extension);
        match extension.to_ascii_lowercase().as_str() {
            "timbuk" => Ok(Self::Timbuk),
            "dtd" => Ok(Self::Dtd),
            "xsd" | "wsdl" => Ok(Self::Xsd),
            "rng" => Ok(Self::RelaxNg),
            "rnc" => Ok(Self::Compact),
            "rules" => Ok(Self::Rules),
            "cddl" => Ok(Self::Cddl),
            "json" | "yaml" | "yml" => Ok(Self::Json),
            _ => Self::of_content(source, reading),
        }
    }

    fn of_content(source: &Source, reading: &mut Reading<'_>) -> Result<Self, Diagnostic> {
        let mut text = source.text.trim_start();
        while let Some(rest) =
            [("<?", "?>"), ("<!--", "-->"), ("#", "\n")].iter().find_map(|pair| skip(text, *pair))
        {
            text = rest.trim_start();
        }
        if timbuk::begins(text) {
            return Ok(Self::Timbuk);
        }
        if json::begins(text) {
            return Ok(Self::Json);
        }
        if text.starts_with('%') || text.starts_with("<!") && !text.starts_with("<!DOCTYPE") {
            return Ok(Self::Dtd);
        }
        if text.starts_with(';') {
            return Ok(Self::Cddl);
        }
        if !text.starts_with('<') {
            return Ok(if rules::has_rule(source) { Self::Rules } else { Self::Compact });
        }
        let xml = Xml::read(source, reading)?;
        match xml.root().namespace() {
            XSD_NAMESPACE => Ok(Self::Xsd),
            _ if xsd::is_wsdl(xml.root()) => Ok(Self::Xsd),
            namespace if namespace.starts_with("http://relaxng.org/ns/structure/") => {
                Ok(Self::RelaxNg)
            }
            _ => Err(xml.fault(
                xml.root(),
                "this is XML, but neither an XML Schema, a WSDL file nor a RELAX NG grammar",
            )),
        }
    }
}

/// What follows the bracketed piece that `text` begins with.
fn skip<'t>(text: &'t str, (open, close): (&str, &str)) -> Option<&'t str> {
    Some(text.strip_prefix(open)?.split_once(close)?.1)
}

#[test]
fn content_tells_the_language() {
    let source = |text: &str| Source { location: "schema".into(), text: text.into() };
    let options = super::ReadOptions::default();
    let of =
        |text| Language::of(&source(text), &mut Reading::new(&mut super::NoFiles, &options)).ok();
    assert_eq!(of("\nOps a:0"), Some(Language::Timbuk));
    assert_eq!(of("Ops = element a { empty }"), Some(Language::Compact));
    assert_eq!(of("<?xml version='1.0'?><!-- <a> --><!ELEMENT a EMPTY>"), Some(Language::Dtd));
    assert_eq!(
        of("<!-- -->\n<schema xmlns='http://www.w3.org/2001/XMLSchema'/>"),
        Some(Language::Xsd)
    );
    assert_eq!(of("<empty xmlns='http://relaxng.org/ns/structure/1.0'/>"), Some(Language::RelaxNg));
    assert_eq!(of("namespace p = 'urn:p'\nforbid deep: //p:a//p:a"), Some(Language::Rules));
    assert_eq!(of("start = forbid\nforbid = element p:a { empty }"), Some(Language::Compact));
    assert_eq!(of(" {}"), Some(Language::Json));
    assert_eq!(of("# YAML\ntype: object"), Some(Language::Json));
    assert_eq!(of("<html/>"), None);
}
