//! What the names in a rule mean.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

use super::cursor::{Cursor, local_name};
use crate::{
    automata::{
        Alphabet,
        hedge::{NameSet, QName},
    },
    event::XML_NAMESPACE,
    schema::Diagnostic,
};

/// The most bytes of a name or a literal in a path or a sentence, which are copied often.
const LONGEST: usize = 16 << 10;

/// Namespaces by prefix. The empty prefix has the one for element names without a prefix.
pub(super) type Prefixes = BTreeMap<String, String>;

/// How names are matched.
#[derive(Clone, Copy)]
pub(super) enum Naming<'a> {
    Namespaces(&'a Prefixes),
    /// As a DTD does.
    AsWritten,
    Ranked(&'a Alphabet),
}

/// Reads the name tests of one rule.
pub(super) struct Names<'a> {
    naming: Naming<'a>,
    /// Each element name so far, and its offset.
    pub elements: Vec<(QName, usize)>,
    /// The attribute names so far.
    pub attributes: NameSet,
}

impl<'a> Names<'a> {
    pub fn new(naming: Naming<'a>) -> Self {
        Self { naming, elements: Vec::new(), attributes: NameSet::default() }
    }

    pub fn element(&mut self, cursor: &mut Cursor<'_>) -> Result<NameSet, Diagnostic> {
        let start = *cursor;
        let names = match self.naming {
            Naming::Ranked(_) if cursor.sees_literal() => {
                NameSet::one(QName::new("", &cursor.literal()?))
            }
            Naming::Namespaces(prefixes) => {
                self.test(cursor, prefixes.get("").map_or("", |it| it))?
            }
            _ => self.test(cursor, "")?,
        };
        check_length(names.longest(), &start)?;
        for name in names.listed_names() {
            if matches!(self.naming, Naming::Ranked(symbols) if symbols.find(&name.local).is_none())
            {
                return Err(start.unknown_symbol(&name.local));
            }
            self.elements.push((name.clone(), start.offset));
        }
        Ok(names)
    }

    pub fn attribute(&mut self, cursor: &mut Cursor<'_>) -> Result<NameSet, Diagnostic> {
        if matches!(self.naming, Naming::Ranked(_)) {
            return Err(cursor.fault("ranked trees have no attributes"));
        }
        let (start, names) = (*cursor, self.test(cursor, "")?);
        check_length(names.longest(), &start)?;
        self.attributes = self.attributes.union(&names);
        Ok(names)
    }

    /// Reads `*`, `local`, `prefix:*` or `prefix:local`.
    fn test(&self, cursor: &mut Cursor<'_>, default: &str) -> Result<NameSet, Diagnostic> {
        let (start, first) = (*cursor, cursor.peek_name());
        if cursor.sees("*:") {
            return Err(cursor.limit("`*:name` is not implemented in rules"));
        } else if cursor.eat("*") {
            return Ok(NameSet::any());
        } else if first.is_empty() {
            return Err(cursor.expected("a name or `*`"));
        }
        let second = match cursor.rest()[first.len()..].strip_prefix(':') {
            Some(rest) if rest.starts_with('*') => "*",
            rest => rest.map_or("", local_name),
        };
        if second.is_empty() {
            return Ok(NameSet::one(QName::new(default, cursor.advance(first.len()))));
        }
        let written = cursor.advance(first.len() + 1 + second.len());
        let Naming::Namespaces(prefixes) = self.naming else {
            return match second {
                "*" => {
                    Err(start.limit("`prefix:*` is not implemented on a schema without namespaces"))
                }
                _ => Ok(NameSet::one(QName::new("", written))),
            };
        };
        let namespace = prefixes.get(first).map(String::as_str);
        let namespace = (namespace.or((first == "xml").then_some(XML_NAMESPACE)))
            .ok_or_else(|| start.fault(format!("the prefix `{first}` is not declared")))?;
        Ok(match second {
            "*" => NameSet::namespace(namespace),
            local => NameSet::one(QName::new(namespace, local)),
        })
    }
}

/// Reads the text that an attribute is compared with.
pub(super) fn literal(cursor: &mut Cursor<'_>) -> Result<String, Diagnostic> {
    let (start, text) = (*cursor, cursor.literal()?);
    check_length(text.len(), &start).map(|()| text)
}

fn check_length(bytes: usize, at: &Cursor<'_>) -> Result<(), Diagnostic> {
    if bytes > LONGEST {
        return Err(at.limit(format!("this is longer than the limit of {LONGEST} bytes")));
    }
    Ok(())
}
