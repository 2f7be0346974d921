//! Schemas that are written in XML, as trees with places.
//!
//! `roxmltree` does the parsing. This module bounds what it may build, so that a reader can recurse
//! over the tree, and turns its errors and positions into the project's own.

mod survey;

use alloc::{format, string::String, string::ToString, vec};

use roxmltree::{Document, Error, Node, ParsingOptions, TextPos};

use super::{Diagnostic, ReadOptions, Source};
use crate::event::{Context, XML_NAMESPACE};
use survey::Survey;

/// How deep the elements of a schema may nest.
pub(crate) const MAX_DEPTH: usize = 200;

/// A well-formed file whose elements nest at most [`MAX_DEPTH`] deep.
#[derive(Debug)]
pub(crate) struct Xml<'s> {
    /// The file.
    pub source: &'s Source,
    document: Document<'s>,
}

impl<'s> Xml<'s> {
    /// Parses `source` within the default limits.
    pub(crate) fn parse(source: &'s Source) -> Result<Self, Diagnostic> {
        Self::within(source, &ReadOptions::default())
    }

    /// Parses `source`, expanding the entities of its internal subset.
    pub(crate) fn within(source: &'s Source, options: &ReadOptions) -> Result<Self, Diagnostic> {
        let survey = Survey::of(source, options)?;
        let nodes_limit = survey.max_nodes;
        let options = ParsingOptions { allow_dtd: true, nodes_limit, ..ParsingOptions::default() };
        let document = Document::parse_with_options(&source.text, options)
            .map_err(|error| refusal(source, &survey, &error))?;
        let xml = Self { source, document };
        xml.check_depth()?;
        Ok(xml)
    }

    /// The root element.
    pub(crate) fn root(&self) -> Node<'_, 's> {
        self.document.root_element()
    }

    /// A rule that `node` breaks.
    pub(crate) fn fault(&self, node: Node<'_, '_>, message: impl Into<String>) -> Diagnostic {
        self.source.fault(node.range().start, message)
    }

    fn check_depth(&self) -> Result<(), Diagnostic> {
        // Nodes are numbered in document order, so a parent's depth is known before its children's.
        let mut depths = vec![0; self.document.descendants().len()];
        for node in self.document.descendants().filter(Node::is_element) {
            let depth = node.parent().map_or(0, |parent| depths[parent.id().get_usize()]) + 1;
            if depth > MAX_DEPTH {
                let message = format!("the schema's elements nest more than {MAX_DEPTH} deep");
                return Err(self.source.limit(node.range().start, message));
            }
            depths[node.id().get_usize()] = depth;
        }
        Ok(())
    }
}

/// The namespaces that are in scope at an element.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope<'a, 's>(pub Node<'a, 's>);

impl<'a> Scope<'a, '_> {
    /// The namespace bound to `prefix`. The empty prefix always has one, which may be empty.
    pub(crate) fn namespace(self, prefix: &str) -> Option<&'a str> {
        match prefix {
            "" => Some(self.0.default_namespace().unwrap_or("")),
            "xml" => Some(XML_NAMESPACE),
            _ => self.0.lookup_namespace_uri(Some(prefix)),
        }
    }
}

impl Context for Scope<'_, '_> {
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]> {
        self.namespace(str::from_utf8(prefix).ok()?).map(str::as_bytes)
    }

    /// Entities belong to the document, so a schema may name any.
    fn is_unparsed_entity(&self, _: &[u8]) -> bool {
        true
    }
}

fn refusal(source: &Source, survey: &Survey<'_>, error: &Error) -> Diagnostic {
    let offset = match error {
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => source.text.trim_end().len(),
        _ => offset_of(&source.text, error.pos()),
    };
    let reason = error.to_string().replace(&format!(" at {}", error.pos()), "");
    let limit = match error {
        Error::NodesLimitReached => survey.too_many("nodes"),
        Error::AttributesLimitReached | Error::NamespacesLimitReached => reason,
        Error::EntityReferenceLoop(_) => {
            "the schema's entities are recursive, or refer to one another too often".into()
        }
        Error::UnknownEntityReference(name, _) if survey.names_files => {
            format!(
                "`&{name};` needs a file, and in a schema's own DOCTYPE that is not implemented"
            )
        }
        _ => return source.fault(offset, format!("the schema is not well-formed XML: {reason}")),
    };
    source.limit(offset, limit)
}

fn offset_of(text: &str, TextPos { row, col }: TextPos) -> usize {
    let lines = text.split_inclusive('\n').take(row.saturating_sub(1) as usize);
    let start: usize = lines.map(str::len).sum();
    let before = text[start..].chars().take(col.saturating_sub(1) as usize);
    start + before.map(char::len_utf8).sum::<usize>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{automata::Budget, schema::Severity};

    fn source(text: &str) -> Source {
        Source { location: "s.xml".into(), text: text.into() }
    }

    fn refusal(text: &str) -> Diagnostic {
        Xml::parse(&source(text)).unwrap_err()
    }

    #[test]
    fn a_syntax_error_has_its_place() {
        let error = refusal("<a>\n é<b></c></a>");
        assert_eq!(error.severity, Severity::Faulty);
        assert_eq!((error.places[0].line, error.places[0].column), (2, 6));
    }

    #[test]
    fn nesting_is_bounded() {
        let nest = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
        assert!(Xml::parse(&source(&nest(MAX_DEPTH))).is_ok());
        assert_eq!(refusal(&nest(100_000)).severity, Severity::Limit);
    }

    #[test]
    fn entities_expand_within_a_bound() {
        let with = |count| {
            let (text, references) = ("x".repeat(50_000), "&e;".repeat(count));
            format!("<!DOCTYPE a [<!-- ' --><!ENTITY e '{text}'>]><a>{references}</a>")
        };
        assert_eq!(Xml::parse(&source(&with(2))).unwrap().root().text().unwrap().len(), 100_000);
        assert_eq!(refusal(&with(1000)).severity, Severity::Limit);
        let options = ReadOptions { max_expansion: 99_999, ..ReadOptions::default() };
        let error = Xml::within(&source(&with(2)), &options).unwrap_err();
        assert!(error.message.contains("entities expand"), "{error}");
    }

    #[test]
    fn the_budget_bounds_nodes_and_attributes() {
        let options = ReadOptions { budget: Budget::new(0, 18_000), ..ReadOptions::default() };
        for (child, what) in [("<b/><b/>", "nodes"), ("<b c='' d=''/>", "attributes")] {
            let with = |count| source(&format!("<a>{}</a>", child.repeat(count)));
            assert!(Xml::within(&with(40), &options).is_ok());
            let error = Xml::within(&with(60), &options).unwrap_err();
            assert_eq!(error.message, format!("the schema has more {what} than its budget of 100"));
        }
    }

    #[test]
    fn attribute_defaults_are_not_skipped() {
        let with = |list| format!("<!DOCTYPE a [<!ATTLIST a {list}>]><a/>");
        assert!(Xml::parse(&source(&with("xmlns:p CDATA #FIXED 'u' id ID #IMPLIED"))).is_ok());
        for list in [
            "xmlns:p CDATA 'u' min CDATA '0'",
            "xmlns:p CDATA #IMPLIED min CDATA '0'",
            "xmlns CDATA 'u'",
            "><!ATTLIST b xmlns:p CDATA 'u'",
        ] {
            assert_eq!(refusal(&with(list)).severity, Severity::Limit, "{list}");
        }
    }

    #[test]
    fn what_the_parser_lacks_is_no_fault_of_the_schema() {
        for text in [
            "<!DOCTYPE a SYSTEM 's'><a>&e;</a>",
            "<!DOCTYPE a [<!ENTITY e SYSTEM 's'>]><a>&e;</a>",
            "<!DOCTYPE a [<!ENTITY e SYSTEM 's'><!ENTITY e ''>]><a>&e;</a>",
            "<!DOCTYPE a [<!ENTITY % p ''> %p;]><a/>",
            "<!DOCTYPE a [<!ENTITY e '&#38;#38;'>]><a>&e;</a>",
            "<!DOCTYPE a [<!ENTITY e '<b xmlns=\"u\"/>'>]><a>&e;</a>",
        ] {
            let Diagnostic { severity, message, .. } = refusal(text);
            assert!(severity == Severity::Limit && message.contains("not implemented"), "{text}");
        }
        assert_eq!(refusal("<a>&e;</a>").severity, Severity::Faulty);
    }

    #[test]
    fn what_is_searched_one_by_one_is_bounded() {
        let many = |count, item: fn(usize) -> String| (0..count).map(item).collect::<String>();
        let attributes = many(600, |n| format!(" a{n}=''"));
        let prefixes = many(300, |n| format!(" xmlns:p{n}='u'"));
        for (text, words) in [
            (format!("<a{attributes}/>"), "attributes"),
            (format!("<!DOCTYPE a [<!ENTITY e \"<b{attributes}/>\">]><a/>"), "attributes"),
            (format!("<a{prefixes}><!-- </a> --><b{prefixes}/></a>"), "in scope"),
            (
                format!("<!DOCTYPE a [{}]><a/>", many(600, |n| format!("<!ENTITY e{n} ''>"))),
                "entities",
            ),
        ] {
            assert!(refusal(&text).message.contains(words), "{words}");
        }
        let siblings = format!("<a><b{prefixes}/><b{prefixes}></b><b{prefixes}/></a>");
        assert!(Xml::parse(&source(&siblings)).is_ok());
    }

    #[test]
    fn prefixes_resolve_in_scope() {
        let source = source("<a xmlns='d' xmlns:p='u'/>");
        let xml = Xml::parse(&source).unwrap();
        let scope = Scope(xml.root());
        let namespaces = ["", "p", "xml", "q"].map(|prefix| scope.namespace(prefix));
        assert_eq!(namespaces, [Some("d"), Some("u"), Some(XML_NAMESPACE), None]);
    }
}
