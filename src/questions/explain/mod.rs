//! Why a document is accepted or rejected.
//!
//! The validator gives the verdict, but keeps no history. So the document is read again, as a tree,
//! and `typing` finds the types that each element can have. An accepted document is shown with one
//! type for each element. A rejected one is shown with each type that an element could have had,
//! and where that fails. If `v` may be an `int` or a `NMTOKEN`, `<r><v>a b</v></r>` gives:
//!
//! ```text
//! <r> as element `r`
//!   <v> as element `v` in `N`: `a b` is not a valid int
//!   <v> as element `v` in `W`: `a b` is not a valid NMTOKEN
//! ```

mod explanation;
mod spelling;
mod typing;

use alloc::{format, vec::Vec};

use super::{
    NoAnswer, grammar,
    model::{names::is_declaration, normal_form::Model},
    validation::{DocumentValidator, Verdict},
};
use crate::{
    automata::{Budget, Meter, hedge::Expr},
    schema::{Diagnostic, ReadOptions, Resource, Schema, Severity, Source, xml::Xml},
};
pub use explanation::Explanation;
use spelling::Spelling;
use typing::Typing;

/// Explains the verdict on `document`, which is read whole and may nest 200 deep.
///
/// ```
/// use treegate::automata::Budget;
/// use treegate::questions::explain;
/// use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
///
/// let file = Resource::new("list.dtd", "<!ELEMENT list (item+)> <!ELEMENT item EMPTY>");
/// let schema = Schema::read(&file, &mut NoFiles, &ReadOptions::default())?;
/// let document = Resource::new("empty.xml", "<list/>");
/// let explanation = explain(&schema, &document, Budget::DEFAULT)?;
/// assert!(!explanation.is_accepted());
/// assert!(explanation.to_string().contains("the content ends too early"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the document is malformed, or something is past a limit.
pub fn explain(
    schema: &Schema,
    document: &Resource,
    budget: Budget,
) -> Result<Explanation, NoAnswer> {
    let (grammar, validator) = (grammar(schema)?, DocumentValidator::new(schema, budget)?);
    let source = Source::decode_entity(document).map_err(NoAnswer::Document)?;
    let mut meter = Meter::new("the explanation", budget);
    // The document is held as a tree, with at most a node for each `<` and an attribute for each
    // `=`.
    let nodes = source.text.matches(['<', '=']).count();
    meter.hold(nodes.saturating_mul(256).saturating_add(source.text.len().saturating_mul(12)))?;
    let xml = Xml::parse(&source, grammar.dtd.as_ref(), &ReadOptions::default());
    let (xml, rejection) = match (validator.verdict(&source.text), xml) {
        (Verdict::Valid, Ok(xml)) => (xml, None),
        (Verdict::Invalid(report), Ok(xml)) => (xml, Some(report)),
        // The validator stops at the first fault, and its verdict stands whatever follows.
        (Verdict::Invalid(report), Err(_)) => {
            return Ok(Explanation { rejection: Some(report), lines: Vec::new() });
        }
        (Verdict::Valid, Err(fault)) => return Err(NoAnswer::Document(fault)),
        (Verdict::Malformed(report), _) => {
            let message = format!("`{}` is not well-formed: {report}", source.location);
            return Err(NoAnswer::Document(Diagnostic::new(Severity::Faulty, message)));
        }
        (Verdict::None(report), _) => return Err(NoAnswer::Undecided(report)),
    };
    // The tree has no namespace declarations among its attributes, so a DTD must not ask for them.
    let undeclared = |expr: &Expr| match expr {
        Expr::Attribute(names, _)
            if grammar.dtd.is_some()
                && names.is_finite()
                && names.listed_names().iter().any(is_declaration) =>
        {
            Expr::Empty
        }
        other => other.clone(),
    };
    let mut model = Model::default();
    let languages = model.add(grammar, undeclared, &mut meter)?;
    let typing = Typing::new(model, meter, Spelling::new(&source.text, grammar.dtd.is_some()));
    Ok(Explanation { rejection, lines: typing.lines(xml.document(), &languages)? })
}
