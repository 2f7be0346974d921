//! Conditional inclusion (XML Schema 1.1, §4.2.2): `vc:` attributes hide an element from some
//! processors.
//!
//! A 1.0 processor never sees `<assert vc:minVersion="1.1"/>`. But a schema whose `schema` element
//! says that is meant for 1.1 alone. It is seen as 1.1 sees it, so that nothing of it is dropped,
//! and whatever 1.0 lacks is refused by name.

use alloc::format;
use core::fmt::Display;

use super::{Result, components::builtins};
use crate::{
    datatype::{Builtin, FacetKind},
    event::XSD_NAMESPACE,
    schema::{
        Diagnostic, Severity, Source,
        diagnostic::Cause,
        xml::{Attribute, Node as Xml},
    },
};

/// The namespace of the `vc:` attributes.
pub(super) const VERSIONING: &str = "http://www.w3.org/2007/XMLSchema-versioning";

/// The local names of the `vc:` attributes.
pub(super) const CONDITIONS: &[&str] = &[
    "facetAvailable",
    "facetUnavailable",
    "maxVersion",
    "minVersion",
    "typeAvailable",
    "typeUnavailable",
];

/// The built-in types that XML Schema 1.1 added.
pub(super) const NEWER_TYPES: &[&str] =
    &["anyAtomicType", "dateTimeStamp", "dayTimeDuration", "error", "yearMonthDuration"];

const NEWER_FACETS: &[&str] = &["assertion", "explicitTimezone"];

/// The version of XML Schema whose view of the files is taken.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Version {
    #[default]
    V1_0,
    V1_1,
}

impl Version {
    /// The first version that sees the element `schema`, if any does.
    pub(super) fn needed_for(schema: Xml<'_>, source: &Source) -> Result<Option<Self>> {
        if Self::V1_0.sees(schema, source)? {
            return Ok(Some(Self::V1_0));
        }
        Ok(Self::V1_1.sees(schema, source)?.then_some(Self::V1_1))
    }

    /// Whether `element` passes all of its conditions.
    pub(super) fn sees(self, element: Xml<'_>, source: &Source) -> Result<bool> {
        let mut is_seen = true;
        for attribute in element.attributes().filter(|it| it.namespace == VERSIONING) {
            is_seen &= self.passes(attribute, element).map_err(|form| {
                let Attribute { written, value, offset, .. } = attribute;
                let message = format!("`{written}` must be {form}, not `{value}`");
                source.fault(offset, message + " [conditional inclusion]")
            })?;
        }
        Ok(is_seen)
    }

    /// Whether one condition holds. The error is the form that its value should have.
    fn passes(self, condition: Attribute<'_>, element: Xml<'_>) -> Result<bool, &'static str> {
        let own = if self == Self::V1_0 { 1.0 } else { 1.1 };
        let number = || {
            let decimal =
                Some(condition.value.trim_ascii()).filter(|it| Builtin::Decimal.admits(it));
            decimal.and_then(|it| it.parse::<f64>().ok()).ok_or("a decimal number")
        };
        let has_all = |has: fn(Self, &str) -> bool| {
            condition.value.split_ascii_whitespace().try_fold(true, |all, name| {
                let expanded = element.prefixes().expand_checked(name);
                let (namespace, local) =
                    expanded.ok_or("a list of qualified names with declared prefixes")?;
                Ok(all && namespace == XSD_NAMESPACE && has(self, local))
            })
        };
        match condition.name {
            "minVersion" => Ok(own >= number()?),
            "maxVersion" => Ok(own < number()?),
            "typeAvailable" => has_all(Self::has_type),
            "typeUnavailable" => Ok(!has_all(Self::has_type)?),
            "facetAvailable" => has_all(Self::has_facet),
            "facetUnavailable" => Ok(!has_all(Self::has_facet)?),
            _ => Ok(true),
        }
    }

    fn has_type(self, name: &str) -> bool {
        name == "anyType"
            || builtins().any(|builtin| builtin.name() == name)
            || self == Self::V1_1 && NEWER_TYPES.contains(&name)
    }

    fn has_facet(self, name: &str) -> bool {
        FacetKind::from_name(name).is_some() || self == Self::V1_1 && NEWER_FACETS.contains(&name)
    }

    /// Turns a `fault` by the rules of 1.0 into "not implemented", if the schema is for 1.1 and
    /// that version may allow it.
    pub(super) fn reclassify(self, mut fault: Diagnostic) -> Diagnostic {
        if self == Self::V1_1
            && fault.severity == Severity::Faulty
            && fault.cause == Cause::XsdVersion
        {
            fault.severity = Severity::Limit;
            let reason = "this schema is for XML Schema 1.1, which is not implemented: ";
            fault.message.insert_str(0, reason);
        }
        fault
    }
}

/// The versions of XML Schema in which something is a fault.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FaultyIn {
    Both,
    /// 1.1 allows it, and the message says so.
    Only1_0,
    /// 1.1 has another rule in its place, which is not implemented and may or may not allow it.
    AtLeast1_0,
}

impl FaultyIn {
    pub(super) fn only_1_0_if(is_relaxed: bool) -> Self {
        if is_relaxed { Self::Only1_0 } else { Self::Both }
    }

    /// For a `literal` that is not a valid value. 1.1 added `+INF` and the year zero.
    pub(super) fn of_literal(literal: &str) -> Self {
        let literal = literal.trim_ascii();
        let is_year_zero = literal.trim_start_matches('-').split('-').next() == Some("0000");
        Self::only_1_0_if(literal == "+INF" || is_year_zero)
    }

    /// What to add to the message.
    pub(super) fn remark(self) -> &'static str {
        if self == Self::Only1_0 { "; only XML Schema 1.1 allows that" } else { "" }
    }

    /// Records the versions in a `fault`, for [`Version::reclassify`].
    pub(super) fn mark(self, mut fault: Diagnostic) -> Diagnostic {
        if self != Self::Both && fault.severity == Severity::Faulty {
            fault.cause = Cause::XsdVersion;
        }
        fault
    }

    /// A breach of the specification's `rule`, with no place yet.
    pub(super) fn fault(self, rule: &str, message: impl Display) -> Diagnostic {
        self.mark(Diagnostic::new(Severity::Faulty, format!("{message}{} [{rule}]", self.remark())))
    }
}
