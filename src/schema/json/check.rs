//! Whether a subschema is well-formed: the faults that its meta-schema would find, and warnings
//! about keywords that have no effect.

use alloc::{format, string::String, vec, vec::Vec};

use hashbrown::HashSet;

use super::{
    dialect::Draft,
    file::Subschema,
    keyword::{KEYWORDS, Keyword, TYPES, ValueType},
};
use crate::{
    datatype,
    item::Kind,
    schema::{Diagnostic, Warnings, json_tree::Value, spelling::distance},
};

/// The most unknown keywords whose spelling is looked at, since that is slow.
const MAX_SPELT: usize = 10_000;

/// The values that the keywords of `schema` hold as schemas.
pub(super) fn subschemas(schema: Subschema<'_>) -> Vec<Value<'_>> {
    let members = schema.value.members();
    let of =
        |(key, value): (Value<'_>, _)| Some(held(schema.dialect.keyword(key.as_str()?)?, value));
    members.filter_map(of).flatten().collect()
}

/// The parts of a `keyword`'s `value` that stand in the place of a schema.
fn held<'a>(keyword: &Keyword, value: Value<'a>) -> Vec<Value<'a>> {
    let values = value.members().map(|(_, value)| value);
    match keyword.value_type {
        ValueType::Schemas | ValueType::SchemaOrSchemas if value.kind() == Kind::Array => {
            value.items().collect()
        }
        ValueType::Schema | ValueType::SchemaOrBoolean | ValueType::SchemaOrSchemas => vec![value],
        ValueType::SchemasByName | ValueType::SchemasByPattern => values.collect(),
        ValueType::SchemasOrNamesByName => values.filter(|it| it.kind() != Kind::Array).collect(),
        _ => Vec::new(),
    }
}

/// How strictly a subschema is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A lenient reading passes the faults that leave its meaning clear.
    Used,
    /// A lenient reading passes all of its faults.
    Unused,
    /// It is used, and lies where the meta-schema of the first file does not look: in another file,
    /// or under an unknown keyword. A fault that leaves its meaning clear is only a warning.
    Borrowed,
}

/// Checks the keywords of `schema`, but not its subschemas.
pub(super) fn keywords(
    schema: Subschema<'_>,
    role: Role,
    warnings: &Warnings,
) -> Result<(), Diagnostic> {
    let is_used = role != Role::Unused;
    let mut checker = Checker { schema, warnings, role, name: "", is_used };
    if !matches!(schema.value.kind(), Kind::Map | Kind::True | Kind::False) {
        let found = article(schema.value);
        return checker.fault(
            schema.value,
            format!("a schema must be an object, true or false, not {found}"),
        );
    }
    for (key, value) in schema.value.members() {
        let Some(keyword) = key.as_str().and_then(|name| schema.dialect.keyword(name)) else {
            continue;
        };
        let is_ignored = schema.is_only_reference() && keyword.name != "$ref";
        checker.name = keyword.name;
        checker.is_used =
            is_used && !is_ignored && !keyword.is_annotation() && !keyword.is_definitions();
        checker.keyword(keyword, value)?;
    }
    Ok(())
}

/// Checks the value of the keyword `name`.
struct Checker<'a> {
    schema: Subschema<'a>,
    warnings: &'a Warnings,
    role: Role,
    name: &'static str,
    /// Whether a verdict can depend on it.
    is_used: bool,
}

impl Checker<'_> {
    fn keyword(&self, keyword: &Keyword, value: Value<'_>) -> Result<(), Diagnostic> {
        self.value(keyword.value_type, value)?;
        let Self { name, schema, .. } = *self;
        if schema.dialect.draft != Draft::D4 || keyword.value_type == ValueType::SchemaOrBoolean {
            return Ok(());
        }
        if let Some(boolean) = held(keyword, value).into_iter().find(|it| it.as_bool().is_some()) {
            self.harmless(boolean, "in draft 4 a schema must be an object".into())?;
        }
        match name.strip_prefix("exclusiveM").map(|rest| format!("m{rest}")) {
            Some(bound) if schema.get(&bound).is_none() => {
                self.harmless(value, format!("in draft 4 `{name}` needs `{bound}` beside it"))
            }
            _ => Ok(()),
        }
    }

    fn value(&self, value_type: ValueType, value: Value<'_>) -> Result<(), Diagnostic> {
        use ValueType::*;
        let (name, draft) = (self.name, self.schema.dialect.draft);
        if let Some(wanted) = mismatch(value_type, value) {
            return self
                .fault(value, format!("in {draft} `{name}` needs {wanted}{}", self.advice(value)));
        }
        let text = value.as_str().unwrap_or_default();
        let mut members = value.members().map(|(_, member)| member);
        match value_type {
            Identifier
                if text.split_once('#').is_some_and(|(_, fragment)| !fragment.is_empty()) =>
            {
                self.harmless(
                    value,
                    format!("in {draft} `$id` cannot have a fragment; use `$anchor`"),
                )
            }
            Anchor if !is_anchor(text, draft) => {
                self.harmless(value, format!("`{text}` is not a name that an anchor can have"))
            }
            Values | Names if draft == Draft::D4 && value.len() == 0 => {
                self.harmless(value, format!("in draft 4 `{name}` cannot have an empty array"))
            }
            Types | Schemas | SchemaOrSchemas
                if value.kind() == Kind::Array && value.len() == 0 =>
            {
                self.harmless(value, format!("`{name}` cannot have an empty array"))
            }
            Types if value.kind() == Kind::Text => self.type_name(value),
            Types => value
                .items()
                .try_for_each(|it| self.type_name(it))
                .and_then(|()| self.distinct(value)),
            Names => value
                .items()
                .try_for_each(|it| self.value(Text, it))
                .and_then(|()| self.distinct(value)),
            Values if draft == Draft::D4 => self.distinct(value),
            NamesByName => members.try_for_each(|it| self.value(Names, it)),
            BooleansByUri => members.try_for_each(|it| self.value(Boolean, it)),
            SchemasOrNamesByName => members
                .filter(|it| it.kind() == Kind::Array)
                .try_for_each(|it| self.value(Names, it)),
            _ => Ok(()),
        }
    }

    /// The way out, for the faults that come of writing in another draft.
    fn advice(&self, value: Value<'_>) -> &'static str {
        match (self.name, value.kind()) {
            ("items", Kind::Array) => "; use `prefixItems`, or name an earlier draft in `$schema`",
            ("exclusiveMinimum" | "exclusiveMaximum", Kind::True | Kind::False) => {
                "; give the bound itself, or name draft 4 in `$schema`"
            }
            ("required", Kind::True | Kind::False) => {
                "; list the name in the `required` of its object"
            }
            _ => "",
        }
    }

    fn type_name(&self, value: Value<'_>) -> Result<(), Diagnostic> {
        match value.as_str() {
            Some(name) if TYPES.contains(&name) => Ok(()),
            Some(name) => {
                self.fault(value, format!("`{name}` is not one of the types {}", TYPES.join(", ")))
            }
            None => self.value(ValueType::Text, value),
        }
    }

    /// Checks that no string comes twice in `array`.
    fn distinct(&self, array: Value<'_>) -> Result<(), Diagnostic> {
        let mut seen = HashSet::new();
        let repeat = array.items().find(|it| it.as_bytes().is_some_and(|text| !seen.insert(text)));
        repeat.map_or(Ok(()), |repeat| {
            let text = repeat.as_str().unwrap_or_default();
            self.harmless(repeat, format!("`{}` has `{text}` twice", self.name))
        })
    }

    fn fault(&self, value: Value<'_>, message: String) -> Result<(), Diagnostic> {
        if self.is_used {
            Err(self.schema.file.fault(value, message))
        } else {
            self.harmless(value, message)
        }
    }

    fn harmless(&self, value: Value<'_>, message: String) -> Result<(), Diagnostic> {
        let fault = || self.schema.file.fault(value, message);
        if self.role == Role::Borrowed {
            self.warnings.warn(fault);
            return Ok(());
        }
        self.warnings.tolerate(fault)
    }
}

/// What `value` should be, if it plainly lacks `value_type`.
fn mismatch(value_type: ValueType, value: Value<'_>) -> Option<&'static str> {
    use ValueType::*;
    let is = |kind| value.kind() == kind;
    let is_boolean = value.as_bool().is_some();
    // A number that is past a limit is no fault, and is reported where it is used.
    let number = |test: fn(datatype::Number) -> bool| {
        value.as_number().is_some_and(|text| datatype::Number::parse(text).map_or(true, test))
    };
    let (fits, wanted) = match value_type {
        Any => return None,
        Boolean => (is_boolean, "true or false"),
        Text | Uri | UriReference | Identifier | Anchor | Pattern => (is(Kind::Text), "a string"),
        Number => (is(Kind::Number), "a number"),
        Positive => (number(|it| it > 0.into()), "a number above 0"),
        Count => (number(|it| it.to_count().is_some()), "an integer that is not negative"),
        Array | Values => (is(Kind::Array), "an array"),
        Types => (is(Kind::Text) || is(Kind::Array), "the name of a type, or an array of them"),
        Names => (is(Kind::Array), "an array of strings"),
        Schema | SchemaOrBoolean => (is(Kind::Map) || is_boolean, "a schema"),
        Schemas => (is(Kind::Array), "an array of schemas"),
        SchemaOrSchemas => {
            (is(Kind::Map) || is(Kind::Array) || is_boolean, "a schema, or an array of them")
        }
        NamesByName | BooleansByUri | SchemasByName | SchemasByPattern | SchemasOrNamesByName => {
            (is(Kind::Map), "an object")
        }
    };
    (!fits).then_some(wanted)
}

fn article(value: Value<'_>) -> &'static str {
    match value.kind() {
        Kind::Text => "a string",
        Kind::Number => "a number",
        Kind::Array => "an array",
        _ => "null",
    }
}

fn is_anchor(name: &str, draft: Draft) -> bool {
    let (first, others) = if draft == Draft::D2019 { ("", "-_.:") } else { ("_", "-_.") };
    name.starts_with(|c: char| c.is_ascii_alphabetic() || first.contains(c))
        && name.chars().all(|c| c.is_ascii_alphanumeric() || others.contains(c))
}

/// Warns of each member of `schema` that looks as if it had an effect and has none. `seen` holds
/// the names that need no second look, so that each draws one warning.
pub(super) fn warn_of_ignored(
    schema: Subschema<'_>,
    seen: &mut HashSet<String>,
    warnings: &Warnings,
) {
    let (draft, is_only_reference) = (schema.dialect.draft, schema.is_only_reference());
    for (key, _) in schema.value.members() {
        let name = key.as_str().unwrap_or_default();
        let keyword = schema.dialect.keyword(name);
        let is_ignored =
            keyword.is_none_or(|it| is_only_reference && it.is_constraint() && name != "$ref");
        let is_harmless = name == "nullable" && !loses_null(schema);
        if !is_ignored || is_harmless || seen.contains(name) {
            continue;
        }
        seen.insert(name.into());
        let message = match KEYWORDS.iter().find(|it| it.name == name) {
            Some(_) if keyword.is_some() => {
                format!("{draft} ignores `{name}` beside `$ref`; put both in an `allOf`")
            }
            Some(other) if other.is_constraint() => {
                format!(
                    "`{name}` is ignored, since this schema's dialect of {draft} has no such keyword"
                )
            }
            Some(_) => continue,
            None if name == "nullable" => {
                "`nullable` is ignored outside OpenAPI 3.0; add \"null\" to `type`".into()
            }
            None if seen.len() > MAX_SPELT => continue,
            None => match nearest_keyword(name, draft) {
                Some(meant) => {
                    format!("the unknown keyword `{name}` is ignored; did you mean `{meant}`?")
                }
                None => continue,
            },
        };
        warnings.warn(|| schema.file.fault(key, message));
    }
}

/// Whether `schema` has a `nullable` that its dialect ignores, and its `type` rejects `null`.
fn loses_null(schema: Subschema<'_>) -> bool {
    let lacks_null =
        |types: Value<'_>| types.items().chain([types]).all(|name| name.as_str() != Some("null"));
    let is_in_vain = schema.is_marked_nullable() && !schema.dialect.has_nullable;
    is_in_vain && schema.get("type").is_some_and(lacks_null)
}

/// Warns if `root` takes every document though it has something to say: it is a collection of
/// definitions, or no schema at all.
pub(super) fn warn_if_vacuous(root: Subschema<'_>, warnings: &Warnings) {
    let names = || root.value.members().filter_map(|(key, _)| key.as_str());
    // A keyword that is misspelt, or of another draft, has its own warning.
    let is_meant_to_constrain = |name| {
        let nearest = nearest_keyword(name, root.dialect.draft).unwrap_or(name);
        KEYWORDS.iter().any(|it| it.name == nearest && it.is_constraint())
    };
    let advice = if names().any(|name| matches!(name, "$defs" | "definitions" | "components")) {
        "pick a definition with `--root`"
    } else if names().any(|name| KEYWORDS.iter().all(|it| it.name != name)) {
        "is this file a JSON Schema?"
    } else {
        return;
    };
    if root.value.len() <= MAX_SPELT && !names().any(is_meant_to_constrain) {
        let message = format!("the root has no constraint, so every document is valid; {advice}");
        warnings.warn(|| root.file.fault(root.value, message));
    }
}

/// The keyword that `name` is probably a misspelling of.
fn nearest_keyword(name: &str, draft: Draft) -> Option<&'static str> {
    let edits = |known: &'static str| {
        let most = (known.len() / 4).min(3);
        let edits = (known.len().abs_diff(name.len()) <= most).then(|| distance(name, known))?;
        (edits <= most).then_some((edits, known))
    };
    let known = KEYWORDS.iter().filter(|it| it.drafts.contains(&draft));
    known.filter_map(|it| edits(it.name)).min().map(|(_, known)| known)
}
