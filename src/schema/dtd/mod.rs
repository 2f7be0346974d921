//! Document type definitions: XML 1.0, fifth edition, with Namespaces' rules on colons.
//!
//! The parser expands parameter entities as it meets them and collects declarations, checking each
//! constraint that concerns declarations alone. Lowering turns the rest, which concern the
//! document, into a grammar. Messages end with the name that the specification gives the rule.

mod ambiguity;
mod attributes;
mod doctype;
mod elements;
mod entities;
mod input;
mod lower;
mod parser;
mod prolog;

use alloc::format;

pub use doctype::Doctype;
use parser::Parser;

use super::{Diagnostic, Reading, Source};
use crate::grammar::Grammar;

/// Reads a DTD that stands alone. Any declared element may be the root.
pub(super) fn read(source: Source, reading: &mut Reading<'_>) -> Result<Grammar, Diagnostic> {
    prolog::check_characters(&source)?;
    let mut parser = Parser::new(source, true, reading);
    let start = parser.input.mark();
    prolog::text_declaration(&mut parser.input, parser.header)?;
    parser.subset()?;
    if parser.declared.elements.is_empty() {
        return Err(start.fault("this DTD declares no element"));
    }
    parser.into_grammar(None)
}

/// Reads the DTD of the document that begins with `source`: the internal subset, then the external.
pub(super) fn read_doctype(
    source: Source,
    reading: &mut Reading<'_>,
) -> Result<Grammar, Diagnostic> {
    let mut parser = Parser::new(source, false, reading);
    let (root, mark) = parser.doctype()?;
    let undeclared = || mark.fault(format!("the root `{root}` is not declared (Element Valid)"));
    let root = *parser.declared.element_index.get(&root).ok_or_else(undeclared)?;
    parser.into_grammar(Some(root))
}
