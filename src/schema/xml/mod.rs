//! Files in XML that are read whole: schemas, and the documents that `explain` is asked about.
//!
//! They go through the same decoder as any document, into a tree whose depth is bounded, so that a
//! reader can recurse over it.

mod builder;
mod prefixes;
mod tree;

use alloc::{format, string::String, vec};

use super::{Diagnostic, Doctype, ReadLimit, ReadOptions, Reading, Severity, Source};
use crate::event::Limit;
use crate::grammar::Dtd;
use crate::message::Message;
use crate::stream::{EntityLimits, Halt, XmlDecoder};
use builder::{Builder, TooLarge};
pub(crate) use prefixes::Prefixes;
use tree::Tree;
pub(crate) use tree::{Attribute, Node, NodeId};

/// How deep the elements of a file may nest.
pub(crate) const MAX_DEPTH: usize = 200;

/// A well-formed file whose elements nest at most [`MAX_DEPTH`] deep.
#[derive(Debug)]
pub(crate) struct Xml<'s> {
    source: &'s Source,
    tree: Tree<'s>,
}

impl<'s> Xml<'s> {
    /// Parses a schema's file. The files that its DOCTYPE names are read only if an entity needs
    /// them: many schemas name a DTD that nobody has.
    pub(crate) fn read(source: &'s Source, reading: &mut Reading<'_>) -> Result<Self, Diagnostic> {
        match Self::decode(source, None, reading.options) {
            Err((Halt::Limit(Limit::ExternalEntity), _)) => {
                let doctype = Doctype::of(source.clone(), reading.resolver, reading.options)?;
                Self::parse(source, Some(&doctype.dtd), reading.options)
            }
            result => result.map_err(|(_, diagnostic)| diagnostic),
        }
    }

    /// Parses `source`, with the entities and defaults of its internal subset and of `dtd`.
    pub(crate) fn parse(
        source: &'s Source,
        dtd: Option<&Dtd>,
        options: &ReadOptions,
    ) -> Result<Self, Diagnostic> {
        Self::decode(source, dtd, options).map_err(|(_, diagnostic)| diagnostic)
    }

    fn decode(
        source: &'s Source,
        dtd: Option<&Dtd>,
        options: &ReadOptions,
    ) -> Result<Self, (Halt, Diagnostic)> {
        let (depth, expansion) = (options.max_entity_depth, options.max_expansion);
        let limits = EntityLimits { depth, expansion, amplification: 0 };
        // The decoder holds one tag and the DOCTYPE. They are small, so its memory starts small.
        let mut size = 64 << 10;
        loop {
            let mut memory = vec![0; size];
            let mut decoder = XmlDecoder::new(&mut memory).with_limits(limits);
            decoder.assume_utf8();
            let mut builder = Builder::new(&source.text, dtd, options.budget);
            let chunks = [Some(source.text.as_bytes()), None];
            match chunks.into_iter().try_for_each(|chunk| decoder.feed(chunk, &mut builder)) {
                Ok(()) => return Ok(Self { source, tree: builder.tree }),
                Err(Halt::Limit(Limit::Markup | Limit::Depth))
                    if size as u64 <= options.budget.bytes.min(u32::MAX.into()) / 4 =>
                {
                    size *= 4;
                }
                Err(halt) => {
                    return Err((halt, refusal(source, &decoder, halt, builder.refusal, limits)));
                }
            }
        }
    }

    /// The node above the root element.
    pub(crate) fn document(&self) -> Node<'_> {
        Node::document(&self.tree)
    }

    /// The root element.
    pub(crate) fn root(&self) -> Node<'_> {
        self.document().children().next().unwrap_or(self.document())
    }

    /// A rule that `node` breaks.
    pub(crate) fn fault(&self, node: Node<'_>, message: impl Into<String>) -> Diagnostic {
        self.source.fault(node.offset(), message)
    }
}

fn refusal(
    source: &Source,
    decoder: &XmlDecoder<'_>,
    halt: Halt,
    too_large: Option<TooLarge>,
    EntityLimits { depth, expansion, .. }: EntityLimits,
) -> Diagnostic {
    let offset = decoder.position().offset as usize;
    let limit = match (halt, too_large) {
        (Halt::Malformed(syntax), _) => {
            let mut reason = vec![];
            decoder.explain(syntax, &mut Message(&mut |piece| reason.extend_from_slice(piece)));
            let reason = String::from_utf8_lossy(&reason);
            return source.fault(offset, format!("this file is not well-formed XML: {reason}"));
        }
        (_, Some(TooLarge::Depth)) => {
            Diagnostic::new(Severity::Limit, format!("elements nest more than {MAX_DEPTH} deep"))
        }
        (Halt::Refused | Halt::Limit(Limit::Markup | Limit::Depth), _) => {
            Diagnostic::past(ReadLimit::Budget, "this file has more markup than its budget allows")
        }
        (Halt::Limit(Limit::EntityDepth), _) => Diagnostic::past(
            ReadLimit::EntityDepth,
            format!("entities nest more than {depth} deep"),
        ),
        (Halt::Limit(Limit::Amplification), _) => {
            let message = format!("entities expand past the limit of {expansion} bytes");
            Diagnostic::past(ReadLimit::Expansion, message)
        }
        (Halt::Limit(Limit::ExternalEntity), _) => {
            Diagnostic::new(Severity::Limit, "this entity's file could not be read")
        }
        (Halt::Limit(_), _) => Diagnostic::new(
            Severity::Limit,
            "this file needs an encoding or a version of XML that is not implemented",
        ),
    };
    limit.at(source.place(offset))
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::{automata::Budget, event::XML_NAMESPACE};

    fn source(text: &str) -> Source {
        Source { location: "s.xml".into(), text: text.into() }
    }

    fn parse(source: &Source) -> Result<Xml<'_>, Diagnostic> {
        Xml::parse(source, None, &ReadOptions::default())
    }

    fn refusal(text: &str) -> Diagnostic {
        parse(&source(text)).unwrap_err()
    }

    #[test]
    fn a_syntax_error_has_its_place() {
        let error = refusal("<a>\n é<b></c></a>");
        assert_eq!(error.severity, Severity::Faulty);
        assert_eq!((error.places[0].line, error.places[0].column), (2, 6));
    }

    #[test]
    fn nodes_have_their_places_also_from_entities() {
        let text = "<!DOCTYPE a [<!ENTITY e '<c d=\"\"/>'>]><a>x&amp;y<b  k='1'/>&e;</a>";
        let source = source(text);
        let xml = parse(&source).unwrap();
        let at = |offset: usize| &text[offset..offset + 2];
        let elements = xml.root().descendants().filter(|node| node.is_element());
        assert_eq!(elements.map(|node| at(node.offset())).collect::<Vec<_>>(), ["<a", "<b", "&e"]);
        let attributes = xml.root().descendants().flat_map(Node::attributes);
        assert_eq!(attributes.map(|it| at(it.offset)).collect::<Vec<_>>(), ["k=", "&e"]);
        assert_eq!(xml.root().children().next().unwrap().text(), Some("x&y"));
    }

    #[test]
    fn nesting_is_bounded() {
        let nest = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
        assert!(parse(&source(&nest(MAX_DEPTH))).is_ok());
        assert_eq!(refusal(&nest(MAX_DEPTH + 1)).severity, Severity::Limit);
    }

    #[test]
    fn entities_expand_within_a_bound() {
        let with = |count| {
            let (text, references) = ("x".repeat(50_000), "&e;".repeat(count));
            source(&format!("<!DOCTYPE a [<!ENTITY e '{text}'>]><a b='{references}'/>"))
        };
        assert_eq!(parse(&with(2)).unwrap().root().attribute("", "b").unwrap().len(), 100_000);
        let options = ReadOptions { max_expansion: 99_999, ..ReadOptions::default() };
        let error = Xml::parse(&with(2), None, &options).unwrap_err();
        assert_eq!(error.limit(), Some(ReadLimit::Expansion), "{error}");
    }

    #[test]
    fn the_budget_bounds_nodes_and_attributes() {
        let options = ReadOptions { budget: Budget::new(0, 9_000), ..ReadOptions::default() };
        for child in ["<b/><b/>", "<b c=''/>"] {
            let with = |count| source(&format!("<a>{}</a>", child.repeat(count)));
            assert!(Xml::parse(&with(40), None, &options).is_ok());
            let error = Xml::parse(&with(60), None, &options).unwrap_err();
            assert_eq!(error.limit(), Some(ReadLimit::Budget), "{error}");
        }
    }

    #[test]
    fn the_internal_subset_is_applied_whole() {
        let source = source(
            "<?xml\nversion='1.0'?><!DOCTYPE a [<!ENTITY % p '<!ATTLIST a min CDATA \"&#38;lt;\"
             xmlns CDATA \"u\">'> %p; <!ENTITY e '<b xmlns=\"v\"/>'>]><a>&e;</a>",
        );
        let xml = parse(&source).unwrap();
        assert_eq!(xml.root().attribute("", "min"), Some("<"));
        let elements = xml.root().descendants().filter(|node| node.is_element());
        assert_eq!(elements.map(Node::namespace).collect::<Vec<_>>(), ["u", "v"]);
    }

    #[test]
    fn an_entity_that_was_not_read_is_no_fault() {
        assert_eq!(refusal("<!DOCTYPE a SYSTEM 's'><a>&e;</a>").severity, Severity::Limit);
        assert_eq!(refusal("<a>&e;</a>").severity, Severity::Faulty);
    }

    #[test]
    fn prefixes_resolve_in_scope() {
        let source = source("<a xmlns='d' xmlns:p='t' xmlns:r='s'><b xmlns:p='u'/></a>");
        let xml = parse(&source).unwrap();
        let scope = xml.root().children().next().unwrap().prefixes();
        let namespaces = ["", "p", "r", "xml", "q"].map(|prefix| scope.namespace(prefix));
        assert_eq!(namespaces, [Some("d"), Some("u"), Some("s"), Some(XML_NAMESPACE), None]);
    }
}
