//! Document type definitions: XML 1.0, fifth edition, with Namespaces' rules on colons.
//!
//! The parser expands parameter entities as it meets them and collects declarations, checking each
//! constraint that concerns declarations alone. Lowering turns the rest, which concern the
//! document, into a grammar. Messages end with the name that the specification gives the rule.
//!
//! ```text
//! <!ENTITY % inline "b | i">
//! <!ELEMENT p (#PCDATA | %inline;)*>       p has the content  text & (b | i)*
//! ```
//!
//! Reading takes time linear in the text with its entities expanded, and that expansion is bounded.
//!
//! | module | job |
//! |---|---|
//! | `input` | the stack of open entities, and tokens |
//! | `parser`, `prolog` | subsets, conditional sections, and XML declarations |
//! | `elements`, `attributes`, `entities` | the declarations |
//! | `ambiguity` | the warning for a content model that is not deterministic |
//! | `lower`, `doctype` | the result: a grammar, or only entities and defaults |
//! | `shapes` | the result for structs |
//!
//! # The other scanner of declarations
//!
//! The decoder reads a document's internal subset too, in `stream/xml/subset.rs`. The two share the
//! character classes and no more. That one runs on a device with no heap, must be able to pause at
//! any byte, and drops content models. This one builds trees, fetches files, and keeps a place for
//! each name. It must also expand a parameter entity between any two tokens of a declaration, which
//! XML forbids in an internal subset. A common scanner would put that machinery into every
//! firmware.

mod ambiguity;
mod attributes;
mod doctype;
mod elements;
mod entities;
mod input;
mod lower;
mod parser;
mod prolog;
mod shapes;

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
