//! `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation`, on the root and below it.
//!
//! An image cannot grow while it runs, so the hints below the root must be known beforehand. A file
//! is searched for them in a pass of its own. A pipe can only be watched as it goes by, and gets no
//! verdict if it turns out to name a further schema.

use std::{collections::HashSet, ops::Range, path::Path};

use memchr::memmem;
use treegate::{
    Listener, Name, Validator,
    files::location,
    schema::{Reference, Resource},
};

use crate::{
    namespaces::{XML, XSD, XSI},
    validate::input::Input,
};

/// Where the XML Schema for a namespace is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hint {
    /// Empty for none.
    pub namespace: String,
    pub target: String,
}

impl Hint {
    /// What the names of both attributes end with.
    pub const MARK: &str = "chemaLocation";

    /// The hints in an attribute, if it is one of the two.
    pub fn parse(uri: &str, local: &str, value: &str, mut warn: impl FnMut(String)) -> Vec<Self> {
        let words = || Vec::from_iter(value.split_ascii_whitespace());
        let hint = |namespace: &str, target| Self { namespace: namespace.into(), target };
        match (uri, local) {
            (XSI, "noNamespaceSchemaLocation") => vec![hint("", words().join(" "))],
            (XSI, "schemaLocation") => {
                let words = words();
                let (pairs, odd) = words.as_chunks();
                if let [odd] = odd {
                    warn(format!(
                        "xsi:schemaLocation holds pairs of a namespace and a file, and `{odd}` is \
                         alone; a space in a file's name is written `%20`"
                    ));
                }
                pairs.iter().map(|&[namespace, target]| hint(namespace, target.into())).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether the reader knows its namespace without a file.
    pub fn is_built_in(&self) -> bool {
        [XML, XSI].contains(&self.namespace.as_str())
    }

    /// The hint as a reference from the document at `base`.
    pub fn reference<'a>(&'a self, base: &'a str) -> Reference<'a> {
        Reference::new(base, &self.target, Some(&*self.namespace).filter(|name| !name.is_empty()))
    }
}

/// One schema that imports all of `hints`.
///
/// It stands beside `document` and names each file as that does, so the reader finds the same.
pub fn importing<'h>(hints: impl Iterator<Item = &'h Hint>, document: &Path) -> Resource {
    let mut text = format!("<schema xmlns='{XSD}' targetNamespace='urn:treegate:hints'>\n");
    for Hint { namespace, target } in hints {
        text += "<import ";
        if !namespace.is_empty() {
            text += &format!("namespace='{}' ", escape(namespace));
        }
        text += &format!("schemaLocation='{}'/>\n", escape(target));
    }
    let location = location(&document.with_file_name("<xsi hints>.xsd"));
    Resource::new(location, text + "</schema>")
}

/// A schema in which the element `root` may hold anything, and what is declared there is checked.
pub fn lax_root([namespace, local]: &[String; 2]) -> Resource {
    let target = match namespace.as_str() {
        "" => String::new(),
        _ => format!("targetNamespace='{}'", escape(namespace)),
    };
    let text = format!("<schema xmlns='{XSD}' {target}><element name='{local}'/></schema>");
    Resource::new("<root>.xsd", text)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('\'', "&apos;")
}

/// Tells, many times faster than a decoder could, that a document has no hints below its root.
#[derive(Clone, Copy)]
pub struct Filter {
    /// How often [`Hint::MARK`] may still occur before there may be such a hint.
    left: Option<usize>,
}

impl Filter {
    /// The filter for `input`, whose text up to the end of the root's start tag is `head`.
    pub fn new(input: &Input, head: &str) -> Self {
        // An entity can spell an attribute's name in other ways.
        let is_literal = input.is_ascii_compatible() && !head.contains("<!DOCTYPE");
        Self { left: is_literal.then(|| head.matches(Hint::MARK).count()) }
    }

    /// Looks at the next `block` of `window`, and tells whether there may have been a hint by now.
    pub fn may_have_hints(&mut self, window: &[u8], block: Range<usize>) -> bool {
        let bytes = &window[block.start.saturating_sub(Hint::MARK.len() - 1)..block.end];
        let count = || memmem::find_iter(bytes, Hint::MARK).count();
        self.left = self.left.and_then(|left| left.checked_sub(count()));
        self.left.is_none()
    }
}

/// Reads a document for its hints alone.
pub struct HintReader<'a> {
    /// Its report tells what ended the search early.
    pub validator: Validator<'a>,
    filter: Filter,
    collector: Collector,
}

impl<'a> HintReader<'a> {
    /// A reader around `validator`, which must accept any document.
    pub fn new(validator: Validator<'a>, filter: Filter) -> Self {
        Self { validator, filter, collector: Collector::default() }
    }

    /// Takes the next `block` of `window`, and gives the hints that are new in it.
    pub fn feed(&mut self, window: &[u8], block: Range<usize>) -> Vec<Hint> {
        _ = match self.filter.may_have_hints(window, block.clone()) {
            true => self.validator.feed_with(&window[block], &mut self.collector),
            false => self.validator.feed(&window[block]),
        };
        std::mem::take(&mut self.collector.new)
    }
}

#[derive(Default)]
struct Collector {
    seen: HashSet<Hint>,
    new: Vec<Hint>,
}

impl Listener for Collector {
    fn attribute(&mut self, name: Name<'_>, value: &str) {
        // An endless stream may name endless files, and must not fill the memory with them.
        if self.seen.len() > crate::validate::MAX_HINTS {
            self.seen.clear();
        }
        let hints = Hint::parse(name.uri, name.local, value, drop);
        self.new.extend(hints.into_iter().filter(|hint| self.seen.insert(hint.clone())));
    }
}
