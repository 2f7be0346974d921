//! One file of a JSON Schema, and the keywords of the objects in it.

use alloc::{format, string::String, vec::Vec};

use super::dialect::Dialect;
use crate::{
    automata::{Meter, OverBudget},
    schema::{
        Diagnostic, Source, Warnings,
        json_tree::{Json, Value},
    },
};

/// The memory for one value of a file, and for a file besides its values.
const VALUE_BYTES: usize = 32;
const FILE_BYTES: usize = 4096;

/// A file that is well-formed JSON.
pub(super) struct File {
    pub source: Source,
    pub json: Json,
    line_ends: Vec<u32>,
}

impl File {
    pub(super) fn parse(
        source: Source,
        warnings: &Warnings,
        meter: &mut Meter,
    ) -> Result<Self, Diagnostic> {
        // A separator precedes each value, so the tree is paid for before it is made.
        let values = source.text.bytes().filter(|byte| b"[{,:\n".contains(byte)).count();
        let bytes = values.saturating_mul(VALUE_BYTES).saturating_add(FILE_BYTES);
        meter.hold(bytes).map_err(|error| source.over_budget(0, error))?;
        let json = Json::parse(&source).map_err(|fault| match is_yaml(&source.text) {
            true => source.fault(0, "this is YAML; convert the schema to JSON first"),
            false => fault,
        })?;
        let line_ends = source.text.match_indices('\n').map(|(end, _)| end as u32).collect();
        let file = Self { source, json, line_ends };
        for key in file.json.repeated_keys() {
            let name = key.as_str().unwrap_or_default();
            warnings.warn(|| {
                file.fault(key, format!("`{name}` comes again, and only the last counts"))
            });
        }
        Ok(file)
    }

    /// The line that `value` begins in, from 1.
    pub(super) fn line(&self, value: Value<'_>) -> u32 {
        self.line_ends.partition_point(|&end| (end as usize) < value.offset()) as u32 + 1
    }

    pub(super) fn fault(&self, value: Value<'_>, message: impl Into<String>) -> Diagnostic {
        self.source.fault(value.offset(), message)
    }

    pub(super) fn limit(&self, value: Value<'_>, message: impl Into<String>) -> Diagnostic {
        self.source.limit(value.offset(), message)
    }

    pub(super) fn over_budget(&self, value: Value<'_>, error: OverBudget) -> Diagnostic {
        self.source.over_budget(value.offset(), error)
    }

    /// Gives `diagnostic` the place of `value`.
    pub(super) fn locate(&self, value: Value<'_>, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(self.source.place(value.offset()))
    }
}

/// Whether `text` begins as a schema in YAML does, and as none in any other language.
pub(super) fn is_yaml(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'));
    let word = lines.next().and_then(|line| line.split_whitespace().next()).unwrap_or_default();
    let is_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || "$_-\"'".contains(c));
    matches!(word, "---" | "%YAML") || word.strip_suffix(':').is_some_and(is_name)
}

/// A value in the place of a schema.
#[derive(Clone, Copy)]
pub(super) struct Subschema<'a> {
    pub file: &'a File,
    pub value: Value<'a>,
    pub dialect: Dialect,
}

impl<'a> Subschema<'a> {
    /// The value of the member `name`, if its dialect has such a keyword.
    pub(super) fn get(self, name: &str) -> Option<Value<'a>> {
        self.value.get(name).filter(|_| self.dialect.keyword(name).is_some())
    }

    /// As [`Self::get`], if the value is a string.
    pub(super) fn text(self, name: &str) -> Option<&'a str> {
        self.get(name)?.as_str()
    }

    /// The members of the keyword `name`, whose value is an object.
    pub(super) fn members(
        self,
        name: &str,
    ) -> impl Iterator<Item = (Value<'a>, Value<'a>)> + use<'a> {
        self.get(name).into_iter().flat_map(Value::members)
    }

    /// Whether it has OpenAPI's `"nullable": true`, be that a keyword of its dialect or not.
    pub(super) fn is_marked_nullable(self) -> bool {
        self.value.get("nullable").and_then(Value::as_bool) == Some(true)
    }

    /// Whether it has a `$ref`, in a draft that ignores all keywords beside one.
    pub(super) fn is_only_reference(self) -> bool {
        self.dialect.is_before_2019() && self.text("$ref").is_some()
    }
}
