//! The standard meta-schemas, written out from the table of keywords.
//!
//! Real schemas refer to parts of them, as in `draft-07/schema#/definitions/stringArray`, so the
//! definitions have the names by which they are known.

use alloc::{format, string::String, vec, vec::Vec};

use super::{
    dialect::{Draft, Vocabulary},
    keyword::{KEYWORDS, TYPES, ValueType},
};

/// The text of the meta-schema at `uri`, if that is a standard one.
pub(super) fn text(uri: &str) -> Option<String> {
    let (draft, path) = Draft::split(uri)?;
    let writer = Writer(draft);
    let folder = draft.folder();
    let mut members = vec![
        format!(r#""$schema": "{folder}schema""#),
        format!(r#""{}": "{folder}{path}""#, if draft == Draft::D4 { "id" } else { "$id" }),
        writer.header().into(),
        writer.definitions(),
    ];
    if let Some(name) = path.strip_prefix("meta/") {
        let (_, vocabulary) = draft.vocabularies().iter().find(|known| known.0 == name)?;
        members.push(format!(r#""$vocabulary": {{"{folder}vocab/{name}": true}}"#));
        members.push(writer.properties(|it| it == *vocabulary));
    } else if path != "schema" {
        return None;
    } else if draft < Draft::D2019 {
        members.push(writer.properties(|_| true));
    } else {
        let names = draft.vocabularies().iter().filter(|known| known.0 != "format-assertion");
        let parts = list(names.map(|(name, _)| format!(r#"{{"$ref": "meta/{name}"}}"#)));
        members.push(format!(r#""allOf": [{parts}]"#));
        members.push(writer.properties(|it| it == Vocabulary::Compatibility));
    }
    Some(format!("{{{}}}", list(members)))
}

/// Writes the members of a meta-schema for a draft.
struct Writer(Draft);

impl Writer {
    fn header(&self) -> &'static str {
        match self.0 {
            Draft::D4 => {
                r#""type": "object",
                "dependencies": {"exclusiveMinimum": ["minimum"], "exclusiveMaximum": ["maximum"]}"#
            }
            Draft::D6 | Draft::D7 => r#""type": ["object", "boolean"]"#,
            Draft::D2019 => r#""type": ["object", "boolean"], "$recursiveAnchor": true"#,
            Draft::D2020 => r#""type": ["object", "boolean"], "$dynamicAnchor": "meta""#,
        }
    }

    fn properties(&self, is_wanted: impl Fn(Vocabulary) -> bool) -> String {
        let keywords = KEYWORDS.iter().filter(|it| it.drafts.contains(&self.0));
        let keywords = keywords.filter(|it| is_wanted(it.vocabulary));
        let members =
            keywords.map(|it| format!(r#""{}": {}"#, it.name, self.value_type(it.value_type)));
        format!(r#""properties": {{{}}}"#, list(members))
    }

    fn definitions(&self) -> String {
        let count = if self.0 == Draft::D4 { "positiveInteger" } else { "nonNegativeInteger" };
        let definitions = [
            (count, self.value_type(ValueType::Count)),
            (&format!("{count}Default0"), self.value_type(ValueType::Count)),
            ("simpleTypes", type_name()),
            ("stringArray", self.value_type(ValueType::Names)),
            ("schemaArray", self.value_type(ValueType::Schemas)),
            ("anchorString", self.value_type(ValueType::Anchor)),
            ("uriString", self.value_type(ValueType::Uri)),
            ("uriReferenceString", self.value_type(ValueType::UriReference)),
        ];
        let keyword = if self.0 < Draft::D2019 { "definitions" } else { "$defs" };
        let members = definitions.iter().map(|(name, schema)| format!(r#""{name}": {schema}"#));
        format!(r#""{keyword}": {{{}}}"#, list(members))
    }

    /// The schema for the values that have `value_type`.
    fn value_type(&self, value_type: ValueType) -> String {
        use ValueType::*;
        let is_4 = self.0 == Draft::D4;
        let typed = |name: &str, rest: &str| format!(r#"{{"type": "{name}"{rest}}}"#);
        let either = |a: String, b: String| format!(r#"{{"anyOf": [{a}, {b}]}}"#);
        let formatted = |name| format!(r#", "format": "{name}""#);
        let set = |least: bool, item: String| {
            let least = u8::from(least);
            typed(
                "array",
                &format!(r#", "minItems": {least}, "uniqueItems": true, "items": {item}"#),
            )
        };
        let map = |value: String, key: ValueType| {
            let key = if is_4 {
                String::new()
            } else {
                format!(r#", "propertyNames": {}"#, self.value_type(key))
            };
            typed("object", &format!(r#", "additionalProperties": {value}{key}"#))
        };
        match value_type {
            Any => "{}".into(),
            Boolean => typed("boolean", ""),
            Text => typed("string", ""),
            Uri | UriReference if is_4 => typed("string", ""),
            Uri => typed("string", &formatted("uri")),
            UriReference => typed("string", &formatted("uri-reference")),
            Identifier => {
                typed("string", &(formatted("uri-reference") + r#", "pattern": "^[^#]*#?$""#))
            }
            Anchor if self.0 == Draft::D2019 => {
                typed("string", r#", "pattern": "^[A-Za-z][\\w.:-]*$""#)
            }
            Anchor => typed("string", r#", "pattern": "^[A-Za-z_][\\w.-]*$""#),
            Pattern => typed("string", &formatted("regex")),
            Number => typed("number", ""),
            Positive => typed("number", r#", "not": {"maximum": 0}"#),
            Count => typed("integer", r#", "minimum": 0"#),
            Values if is_4 => set(true, self.value_type(Any)),
            Array | Values => typed("array", ""),
            Types => either(type_name(), set(true, type_name())),
            Names => set(is_4, self.value_type(Text)),
            NamesByName => map(self.value_type(Names), Any),
            BooleansByUri => map(self.value_type(Boolean), Uri),
            SchemaOrBoolean if is_4 => either(self.value_type(Schema), self.value_type(Boolean)),
            Schema | SchemaOrBoolean => self.schema().into(),
            Schemas => typed("array", &format!(r#", "minItems": 1, "items": {}"#, self.schema())),
            SchemaOrSchemas => either(self.value_type(Schema), self.value_type(Schemas)),
            SchemasByName => map(self.value_type(Schema), Any),
            SchemasByPattern => map(self.value_type(Schema), Pattern),
            SchemasOrNamesByName => {
                map(either(self.value_type(Schema), self.value_type(Names)), Any)
            }
        }
    }

    /// The reference to the outermost meta-schema.
    fn schema(&self) -> &'static str {
        match self.0 {
            Draft::D4 | Draft::D6 | Draft::D7 => r##"{"$ref": "#"}"##,
            Draft::D2019 => r##"{"$recursiveRef": "#"}"##,
            Draft::D2020 => r##"{"$dynamicRef": "#meta"}"##,
        }
    }
}

fn type_name() -> String {
    format!(r#"{{"enum": [{}]}}"#, list(TYPES.map(|name| format!(r#""{name}""#))))
}

fn list(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(",\n")
}
