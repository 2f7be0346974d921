//! Getting the files that a schema names: those that it refers to, and its meta-schemas.

use alloc::{format, string::String, vec::Vec};

use hashbrown::HashMap;

use super::{
    dialect::{Dialect, Draft, official_path},
    file::{File, Subschema},
    meta,
};
use crate::{
    automata::Meter,
    schema::{
        Diagnostic, Reading, Reference, Resource, Severity, Source, json_tree::Value, quota::Quota,
    },
};

/// The most meta-schemas between a schema and a standard one.
const LONGEST_META_CHAIN: usize = 16;
/// This dialect adds only annotations to draft 2020-12.
const OPENAPI_3_1: &str = "https://spec.openapis.org/oas/3.1/dialect/base";

pub(super) struct Loader<'r, 'a> {
    pub reading: &'r mut Reading<'a>,
    /// Pays for the files, and for the names in them.
    pub meter: Meter,
    quota: Quota,
    /// The dialects that have been named, by the file and the URI.
    dialects: HashMap<(String, String), Option<Dialect>>,
}

impl<'r, 'a> Loader<'r, 'a> {
    pub(super) fn new(reading: &'r mut Reading<'a>) -> Self {
        let (meter, quota) = (reading.options.meter_for_reading(), Quota::new(reading.options));
        Self { reading, meter, quota, dialects: HashMap::new() }
    }

    /// The file at `uri`, which `value` asks for; or else a standard meta-schema, or else the file
    /// at the relative reference `beside`.
    pub(super) fn fetch(
        &mut self,
        file: &File,
        value: Value<'_>,
        uri: &str,
        beside: Option<String>,
    ) -> Result<Resource, Diagnostic> {
        let mut resolve = |target: &str| {
            self.reading.resolver.resolve(Reference::new(&file.source.location, target, None))
        };
        let found = resolve(uri).or_else(|why| match (meta::text(uri), beside) {
            (Some(text), _) => Ok(Resource::new(uri, text)),
            (None, Some(beside)) => resolve(&beside).map_err(|also| format!("{also}; and {why}")),
            (None, None) => Err(why),
        });
        found.map_err(|why| file.locate(value, Diagnostic::new(Severity::Unreadable, why)))
    }

    pub(super) fn parse(&mut self, source: Source) -> Result<File, Diagnostic> {
        self.quota.take(source.text.len()).map_err(|past| past.at(source.place(0)))?;
        File::parse(source, &self.reading.warnings, &mut self.meter)
    }

    /// The dialect that the `$schema` of `schema` names. `outer` is that of its surroundings.
    pub(super) fn declared_dialect(
        &mut self,
        file: &File,
        schema: Value<'_>,
        outer: Dialect,
    ) -> Result<Option<Dialect>, Diagnostic> {
        let Some((_, uri)) = meta_schema_of(schema) else { return Ok(openapi_dialect(schema)) };
        let key = (file.source.location.clone(), String::from(uri));
        if let Some(&known) = self.dialects.get(&key) {
            return Ok(known);
        }
        let dialect = match self.dialect_of(file, schema, outer, 0) {
            Err(mut fault) if fault.severity == Severity::Unreadable => {
                fault.message = format!("`{uri}` is not a draft of JSON Schema; {}", fault.message);
                // Finding its place took a pass over the file.
                self.meter.charge(file.source.text.len());
                self.reading.tolerate(|| fault)?;
                None
            }
            result => Some(result?),
        };
        self.dialects.insert(key, dialect);
        Ok(dialect)
    }

    /// The dialect of `schema`, which is the `depth`th meta-schema in a chain.
    fn dialect_of(
        &mut self,
        file: &File,
        schema: Value<'_>,
        outer: Dialect,
        depth: usize,
    ) -> Result<Dialect, Diagnostic> {
        let Some((value, uri)) = meta_schema_of(schema) else { return Ok(outer) };
        match (Draft::split(uri), official_path(uri)) {
            (Some((draft, "schema" | "hyper-schema")), _) => return Ok(Dialect::standard(draft)),
            // This has always meant the latest draft.
            (_, Some("schema" | "hyper-schema")) => return Ok(Dialect::DEFAULT),
            (None, Some(_)) => {
                let drafts = "drafts 4, 6, 7, 2019-09 and 2020-12 are";
                return Err(file.limit(value, format!("`{uri}` is not implemented; {drafts}")));
            }
            _ if uri == OPENAPI_3_1 => return Ok(Dialect::DEFAULT),
            _ if depth == LONGEST_META_CHAIN => {
                let message = format!("more than {depth} meta-schemas build on one another");
                return Err(file.limit(value, message));
            }
            _ => {}
        }
        let id = schema.get("$id").or(schema.get("id")).and_then(Value::as_str);
        if id.is_some_and(|id| id.trim_end_matches('#') == uri) {
            return defined_dialect(file, schema, outer.draft);
        }
        let resource = self.fetch(file, value, uri, None)?;
        let meta = self.parse(Source::decode(&resource)?)?;
        let draft = self.dialect_of(&meta, meta.json.root(), outer, depth + 1)?.draft;
        defined_dialect(&meta, meta.json.root(), draft)
    }
}

/// The `$schema` of `schema`, and its URI without an empty fragment.
fn meta_schema_of(schema: Value<'_>) -> Option<(Value<'_>, &str)> {
    let value = schema.get("$schema")?;
    Some((value, value.as_str()?.trim_end_matches('#')))
}

/// The dialect of the schemas in `description`, if that is in a version of OpenAPI before 3.1.
fn openapi_dialect(description: Value<'_>) -> Option<Dialect> {
    let version = description.get("openapi").or(description.get("swagger"))?.as_str()?;
    match version.get(..3)? {
        "2.0" => Some(Dialect::standard(Draft::D4)),
        "3.0" => Some(Dialect::OPENAPI_3_0),
        _ => None,
    }
}

/// The dialect of the schemas that name `meta`, which is written in `draft`.
fn defined_dialect(file: &File, meta: Value<'_>, draft: Draft) -> Result<Dialect, Diagnostic> {
    let standard = Dialect::standard(draft);
    let schema = Subschema { file, value: meta, dialect: standard };
    let Some(vocabularies) = schema.get("$vocabulary") else { return Ok(standard) };
    let members: Option<Vec<_>> =
        vocabularies.members().map(|(uri, it)| uri.as_str().zip(it.as_bool())).collect();
    let Some(members) = members.filter(|members| !members.is_empty()) else {
        return Err(file.fault(vocabularies, "`$vocabulary` must map URIs to true or false"));
    };
    Dialect::custom(draft, members.into_iter()).map_err(|message| file.limit(vocabularies, message))
}
