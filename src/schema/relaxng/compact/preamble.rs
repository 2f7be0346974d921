//! The declarations of prefixes at the head of a file.

use alloc::{collections::BTreeMap, format, string::String};

use super::{Parser, Result, Token};
use crate::event::XML_NAMESPACE;
use crate::schema::relaxng::{datatypes::XSD_LIBRARY, uri};

/// What the prefixes of a file stand for.
pub(super) struct Prefixes<'a> {
    inherited: &'a str,
    /// `None` is `inherit`. The empty prefix has the default namespace.
    namespaces: BTreeMap<&'a str, Option<String>>,
    libraries: BTreeMap<&'a str, String>,
}

impl<'a> Prefixes<'a> {
    pub(super) fn new(inherited: &'a str) -> Self {
        Self { inherited, namespaces: BTreeMap::new(), libraries: BTreeMap::new() }
    }

    pub(super) fn default_namespace(&self) -> &str {
        self.namespace("").unwrap_or(self.inherited)
    }

    pub(super) fn namespace(&self, prefix: &str) -> Option<&str> {
        match self.namespaces.get(prefix) {
            Some(namespace) => Some(namespace.as_deref().unwrap_or(self.inherited)),
            None => (prefix == "xml").then_some(XML_NAMESPACE),
        }
    }

    /// The length of the longest URI that a prefix, or the lack of one, can stand for.
    pub(super) fn longest_uri(&self) -> usize {
        let declared = self.namespaces.values().flatten().chain(self.libraries.values());
        declared.map(String::len).fold(self.inherited.len(), usize::max)
    }

    /// Whether `prefix` is declared as `inherit`.
    pub(super) fn inherits(&self, prefix: &str) -> bool {
        self.namespaces.get(prefix) == Some(&None)
    }
}

impl<'a> Parser<'a> {
    pub(super) fn preamble(&mut self) -> Result<()> {
        while let Token::Keyword(keyword @ ("namespace" | "default" | "datatypes")) = *self.peek() {
            let offset = self.offset();
            self.advance();
            match keyword {
                "datatypes" => self.declare_library(offset)?,
                _ => self.declare_namespace(keyword == "default", offset)?,
            }
        }
        Ok(())
    }

    /// The namespace of `prefix`, which is used at `offset`.
    pub(super) fn namespace(&self, prefix: &str, offset: usize) -> Result<&str> {
        self.prefixes.namespace(prefix).ok_or_else(|| {
            self.source.fault(offset, format!("the namespace prefix `{prefix}` is not declared"))
        })
    }

    /// The datatype library of `prefix`, which is used at `offset`.
    pub(super) fn library(&self, prefix: &str, offset: usize) -> Result<&str> {
        let declared = self.prefixes.libraries.get(prefix).map(String::as_str);
        declared.or((prefix == "xsd").then_some(XSD_LIBRARY)).ok_or_else(|| {
            self.source.fault(offset, format!("the datatypes prefix `{prefix}` is not declared"))
        })
    }

    fn declare_namespace(&mut self, is_default: bool, offset: usize) -> Result<()> {
        if is_default && !self.eat(&Token::Keyword("namespace")) {
            return Err(self.expected("`namespace`"));
        }
        let has_prefix = !is_default || self.peek().word().is_some();
        let prefix = has_prefix.then(|| self.word("a prefix")).transpose()?;
        self.expect("=")?;
        let inherits = self.eat(&Token::Keyword("inherit"));
        let namespace = (!inherits).then(|| self.literal()).transpose()?;
        let is_xml = namespace.as_deref() == Some(XML_NAMESPACE);
        if prefix.is_some_and(|prefix| prefix == "xmlns" || (prefix == "xml") != is_xml) {
            let message = "the prefixes `xml` and `xmlns`, and XML's namespace, are reserved";
            return Err(self.source.fault(offset, message));
        }
        for prefix in prefix.into_iter().chain(is_default.then_some("")) {
            if self.prefixes.namespaces.insert(prefix, namespace.clone()).is_some() {
                let message = match prefix {
                    "" => "the default namespace is declared twice".into(),
                    _ => format!("the namespace prefix `{prefix}` is declared twice"),
                };
                return Err(self.source.fault(offset, message));
            }
        }
        Ok(())
    }

    fn declare_library(&mut self, offset: usize) -> Result<()> {
        let prefix: &'a str = self.word("a prefix")?;
        self.expect("=")?;
        let library = self.literal()?;
        let fault = |message| self.source.fault(offset, message);
        uri::check_library(&library).map_err(fault)?;
        if prefix == "xsd" && library != XSD_LIBRARY {
            return Err(fault(format!("the datatypes prefix `xsd` must stand for {XSD_LIBRARY}")));
        }
        match self.prefixes.libraries.insert(prefix, library) {
            Some(_) => Err(fault(format!("the datatypes prefix `{prefix}` is declared twice"))),
            None => Ok(()),
        }
    }
}
