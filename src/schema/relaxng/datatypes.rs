//! The three datatype libraries: the built-in one, XML Schema's, and DTD Compatibility's.

use alloc::{format, string::String, vec::Vec};

use super::{
    files::{Files, Position},
    syntax::{Data, DatatypeName, Value},
};
use crate::{
    automata::hedge::ValueId,
    datatype::{Builtin, DatatypeError, Datatypes, Facet, FacetKind},
    event::Context,
    schema::{Diagnostic, warnings::Warnings},
};

/// The library of XML Schema's datatypes.
pub(super) const XSD_LIBRARY: &str = "http://www.w3.org/2001/XMLSchema-datatypes";
const COMPATIBILITY_LIBRARY: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

/// The strings that a `data` or a `value` admits, before any exception.
#[derive(Clone, Copy, Debug)]
pub(super) struct Typed {
    pub value: ValueId,
    pub id_type: Option<IdType>,
}

/// The part that a value plays in cross-references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum IdType {
    Id,
    Reference,
    References,
}

impl Typed {
    fn new(builtin: Builtin, value: ValueId) -> Self {
        let id_type = match builtin {
            Builtin::Id => Some(IdType::Id),
            Builtin::IdRef => Some(IdType::Reference),
            Builtin::IdRefs => Some(IdType::References),
            _ => None,
        };
        Self { value, id_type }
    }
}

/// The context of a literal: the namespace of its own prefix is the only one that it can ask for.
struct Binding<'a>(Option<&'a str>);

impl Context for Binding<'_> {
    fn namespace_of(&self, _: &[u8]) -> Option<&[u8]> {
        self.0.map(str::as_bytes)
    }

    fn is_unparsed_entity(&self, _: &[u8]) -> bool {
        true
    }
}

/// The meaning of the `value` at `position`.
pub(super) fn value(
    value: &Value,
    position: Position,
    files: &Files,
    datatypes: &mut Datatypes,
) -> Result<Typed, Diagnostic> {
    let builtin = look_up(&value.datatype).map_err(|message| files.fault(position, message))?;
    let literal =
        datatypes.literal(builtin.id(), &value.text, &Binding(value.namespace.as_deref()));
    Ok(Typed::new(builtin, literal.map_err(|error| refusal(error, position, files))?))
}

/// The meaning of the `data` at `position`, with its parameters.
pub(super) fn data(
    data: &Data,
    position: Position,
    files: &Files,
    datatypes: &mut Datatypes,
    warnings: &Warnings,
) -> Result<Typed, Diagnostic> {
    let builtin = look_up(&data.datatype).map_err(|message| files.fault(position, message))?;
    let (mut patterns, mut facets, mut positions) = (Vec::new(), Vec::new(), Vec::new());
    for param in &data.params {
        let position = position.file.at(param.offset);
        let fault = || {
            let (datatype, param) = (&data.datatype.name, &param.name);
            files.fault(position, format!("`{datatype}` has no parameter `{param}` (section 4.16)"))
        };
        let kind = FacetKind::from_name(&param.name)
            .filter(|_| data.datatype.library == XSD_LIBRARY)
            .ok_or_else(fault)?;
        // RELAX NG leaves these two out, but XML Schema says what they mean.
        if matches!(kind, FacetKind::Enumeration | FacetKind::WhiteSpace) {
            warnings.tolerate(fault)?;
        }
        let facet = Facet { kind, value: &param.value, fixed: false, context: &Binding(None) };
        if kind == FacetKind::Pattern {
            patterns.push((facet, position));
        } else {
            facets.push(facet);
            positions.push(position);
        }
    }
    let mut restrict = |base, facets: &[Facet], positions: &[Position]| {
        let refusal = |error: DatatypeError| {
            let position = error.facet.and_then(|facet| positions.get(facet)).unwrap_or(&position);
            refusal(error, *position, files)
        };
        let (value, faults) = datatypes.restrict_leniently(base, facets).map_err(refusal)?;
        faults
            .into_iter()
            .try_for_each(|fault| warnings.tolerate(|| refusal(fault)))
            .map(|()| value)
    };
    let mut value = restrict(builtin.id(), &facets, &positions)?;
    // A value must match every pattern, so each is a step of its own.
    for (pattern, position) in patterns {
        value = restrict(value, &[pattern], &[position])?;
    }
    Ok(Typed::new(builtin, value))
}

fn look_up(DatatypeName { library, name }: &DatatypeName) -> Result<Builtin, String> {
    let builtin = match (library.as_str(), name.as_str()) {
        // RELAX NG has no notations, so any qualified name will do.
        (XSD_LIBRARY, "NOTATION") => Some(Builtin::QName),
        (XSD_LIBRARY, "anySimpleType") => None,
        (XSD_LIBRARY, _)
        | ("", "string" | "token")
        | (COMPATIBILITY_LIBRARY, "ID" | "IDREF" | "IDREFS") => Builtin::from_name(name),
        ("" | COMPATIBILITY_LIBRARY, _) => None,
        _ => return Err(format!("the datatype library `{library}` is not known (section 4.16)")),
    };
    builtin.ok_or_else(|| {
        let library = if library.is_empty() { "the built-in library" } else { library };
        format!("there is no datatype `{name}` in {library} (section 4.16)")
    })
}

/// A datatype's error as a diagnostic at `position`.
pub(super) fn refusal(error: DatatypeError, position: Position, files: &Files) -> Diagnostic {
    Diagnostic::of_datatype(error).at(files.place(position))
}
