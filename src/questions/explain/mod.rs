//! Why a document is accepted or rejected: the type that wins for each element, or else each type
//! that an element could have had, and where it fails.

mod explanation;
mod reader;
mod spelling;

use alloc::{format, vec::Vec};

use super::{
    NoAnswer, grammar,
    model::{forms::Forms, names::is_declaration},
    validation::{Judge, Verdict},
};
use crate::{
    automata::{Budget, Meter, hedge::Expr},
    schema::{Diagnostic, ReadOptions, Resource, Schema, Severity, Source, xml::Xml},
};
pub use explanation::Explanation;
use reader::Reader;
use spelling::Spelling;

/// Explains the verdict on `document`, which is read whole and may nest 200 deep.
///
/// # Errors
/// If the document is malformed, or something is past a limit.
pub fn explain(
    schema: &Schema,
    document: &Resource,
    budget: Budget,
) -> Result<Explanation, NoAnswer> {
    let (grammar, judge) = (grammar(schema)?, Judge::new(schema, budget)?);
    let source = Source::decode_entity(document).map_err(NoAnswer::Document)?;
    let mut meter = Meter::new("the explanation", budget);
    // The document is held as a tree, with a node or an attribute for each of these signs.
    let nodes = source.text.matches(['<', '=']).count();
    meter.hold(nodes.saturating_mul(256).saturating_add(source.text.len().saturating_mul(12)))?;
    let xml = Xml::parse(&source, grammar.dtd.as_ref(), &ReadOptions::default());
    let (xml, rejection) = match (judge.verdict(&source.text), xml) {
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
    let mut forms = Forms::default();
    let languages = forms.add(grammar, undeclared, &mut meter)?;
    let reader = Reader::new(forms, meter, Spelling::new(&source.text, grammar.dtd.is_some()));
    Ok(Explanation { rejection, lines: reader.lines(xml.document(), &languages)? })
}
