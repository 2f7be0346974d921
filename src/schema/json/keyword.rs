//! The keywords of five drafts, in one table.
//!
//! The table says where a schema has subschemas, what makes it faulty, and what the meta-schemas
//! are. A keyword whose value has changed its type has a row for each type.

use core::ops::RangeInclusive;

use super::dialect::{Draft, Vocabulary};

/// What a keyword's value must look like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ValueType {
    Any,
    Boolean,
    Text,
    Uri,
    UriReference,
    /// A URI reference without a fragment.
    Identifier,
    Anchor,
    Pattern,
    Number,
    /// A number above zero.
    Positive,
    /// An integer that is not negative.
    Count,
    Array,
    /// The values of an `enum`.
    Values,
    /// The name of a type, or an array of them.
    Types,
    /// An array of distinct strings.
    Names,
    NamesByName,
    BooleansByUri,
    Schema,
    /// Draft 4 has no Boolean schemas, except here.
    SchemaOrBoolean,
    /// An array of one schema or more.
    Schemas,
    SchemaOrSchemas,
    SchemasByName,
    SchemasByPattern,
    SchemasOrNamesByName,
}

/// A keyword, as some drafts define it.
#[derive(Debug)]
pub(super) struct Keyword {
    pub name: &'static str,
    pub drafts: RangeInclusive<Draft>,
    pub vocabulary: Vocabulary,
    pub value_type: ValueType,
}

impl Keyword {
    /// Whether no verdict depends on it, unless formats are asserted.
    pub(super) fn is_annotation(&self) -> bool {
        matches!(self.vocabulary, Vocabulary::MetaData | Vocabulary::Format | Vocabulary::Content)
            || self.name == "$comment"
    }

    /// Whether it can make a document invalid, with formats not asserted.
    pub(super) fn is_constraint(&self) -> bool {
        let is_reference = matches!(self.name, "$ref" | "$recursiveRef" | "$dynamicRef");
        let is_other =
            self.vocabulary == Vocabulary::Core || self.is_annotation() || self.is_definitions();
        is_reference || !is_other
    }

    /// Whether it only holds subschemas for others to refer to.
    pub(super) fn is_definitions(&self) -> bool {
        matches!(self.name, "definitions" | "$defs")
    }
}

/// The values of `type`.
pub(super) const TYPES: [&str; 7] =
    ["null", "boolean", "integer", "number", "string", "array", "object"];

pub(super) static KEYWORDS: &[Keyword] = {
    use {Draft::*, ValueType::*, Vocabulary::*};
    const ALL: RangeInclusive<Draft> = D4..=D2020;
    const fn row(
        name: &'static str,
        drafts: RangeInclusive<Draft>,
        vocabulary: Vocabulary,
        value_type: ValueType,
    ) -> Keyword {
        Keyword { name, drafts, vocabulary, value_type }
    }
    &[
        row("$schema", ALL, Core, Uri),
        row("$vocabulary", D2019..=D2020, Core, BooleansByUri),
        row("id", D4..=D4, Core, Text),
        row("$id", D6..=D7, Core, UriReference),
        row("$id", D2019..=D2020, Core, Identifier),
        row("$anchor", D2019..=D2020, Core, Anchor),
        row("$ref", ALL, Core, UriReference),
        row("$recursiveAnchor", D2019..=D2019, Core, Boolean),
        row("$recursiveRef", D2019..=D2019, Core, UriReference),
        row("$dynamicAnchor", D2020..=D2020, Core, Anchor),
        row("$dynamicRef", D2020..=D2020, Core, UriReference),
        row("$defs", D2019..=D2020, Core, SchemasByName),
        row("$comment", D7..=D2020, Core, Text),
        row("definitions", ALL, Compatibility, SchemasByName),
        row("dependencies", ALL, Compatibility, SchemasOrNamesByName),
        row("allOf", ALL, Applicator, Schemas),
        row("anyOf", ALL, Applicator, Schemas),
        row("oneOf", ALL, Applicator, Schemas),
        row("not", ALL, Applicator, Schema),
        row("if", D7..=D2020, Applicator, Schema),
        row("then", D7..=D2020, Applicator, Schema),
        row("else", D7..=D2020, Applicator, Schema),
        row("dependentSchemas", D2019..=D2020, Applicator, SchemasByName),
        row("properties", ALL, Applicator, SchemasByName),
        row("patternProperties", ALL, Applicator, SchemasByPattern),
        row("additionalProperties", ALL, Applicator, SchemaOrBoolean),
        row("propertyNames", D6..=D2020, Applicator, Schema),
        row("prefixItems", D2020..=D2020, Applicator, Schemas),
        row("items", D4..=D2019, Applicator, SchemaOrSchemas),
        row("items", D2020..=D2020, Applicator, Schema),
        row("additionalItems", D4..=D2019, Applicator, SchemaOrBoolean),
        row("contains", D6..=D2020, Applicator, Schema),
        row("unevaluatedItems", D2019..=D2019, Applicator, Schema),
        row("unevaluatedItems", D2020..=D2020, Unevaluated, Schema),
        row("unevaluatedProperties", D2019..=D2019, Applicator, Schema),
        row("unevaluatedProperties", D2020..=D2020, Unevaluated, Schema),
        row("type", ALL, Validation, Types),
        row("enum", ALL, Validation, Values),
        row("const", D6..=D2020, Validation, Any),
        row("multipleOf", ALL, Validation, Positive),
        row("minimum", ALL, Validation, Number),
        row("maximum", ALL, Validation, Number),
        row("exclusiveMinimum", D4..=D4, Validation, Boolean),
        row("exclusiveMaximum", D4..=D4, Validation, Boolean),
        row("exclusiveMinimum", D6..=D2020, Validation, Number),
        row("exclusiveMaximum", D6..=D2020, Validation, Number),
        row("minLength", ALL, Validation, Count),
        row("maxLength", ALL, Validation, Count),
        row("pattern", ALL, Validation, Pattern),
        row("minItems", ALL, Validation, Count),
        row("maxItems", ALL, Validation, Count),
        row("uniqueItems", ALL, Validation, Boolean),
        row("minContains", D2019..=D2020, Validation, Count),
        row("maxContains", D2019..=D2020, Validation, Count),
        row("minProperties", ALL, Validation, Count),
        row("maxProperties", ALL, Validation, Count),
        row("required", ALL, Validation, Names),
        row("dependentRequired", D2019..=D2020, Validation, NamesByName),
        row("format", ALL, Format, Text),
        row("contentEncoding", D7..=D2020, Content, Text),
        row("contentMediaType", D7..=D2020, Content, Text),
        row("contentSchema", D2019..=D2020, Content, Schema),
        row("title", ALL, MetaData, Text),
        row("description", ALL, MetaData, Text),
        row("default", ALL, MetaData, Any),
        row("examples", D6..=D2020, MetaData, Array),
        row("readOnly", D7..=D2020, MetaData, Boolean),
        row("writeOnly", D7..=D2020, MetaData, Boolean),
        row("deprecated", D2019..=D2020, MetaData, Boolean),
    ]
};
