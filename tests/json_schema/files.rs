//! Schemas on disk.

#![cfg(feature = "std")]

use std::fs;

use treegate::files::{Catalogs, FileResolver};

use crate::*;

/// Writes `files` to a folder, and reads the first. One named `catalog.xml` is used as that.
fn read_from_disk(files: &[(&str, &str)]) -> Result<Schema, Diagnostic> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text.replace('\'', "\"")).unwrap();
    }
    let catalog = Some(folder.path().join("catalog.xml")).filter(|path| path.exists());
    let options = ReadOptions::default();
    let catalogs = Catalogs::new(catalog.as_slice(), &options)?;
    let mut resolver = FileResolver::new(&catalogs);
    Schema::read(&resolver.open(&folder.path().join(files[0].0))?, &mut resolver, &options)
}

#[test]
fn files_refer_to_each_other_by_relative_paths() {
    let schema = read_from_disk(&[
        ("a.json", "{'type': 'array', 'items': {'$ref': 'parts/b%20c.json#/$defs/x'}}"),
        ("parts/b c.json", "{'$defs': {'x': {'anyOf': [{'const': 1}, {'$ref': '../a.json'}]}}}"),
    ]);
    Gate::new(&schema.unwrap()).judges("[1, [1]]", "[[2]]");
}

#[test]
fn under_a_url_a_catalog_goes_before_the_file_beside() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
        <rewriteURI uriStartString='https://example.com/' rewritePrefix='copies/'/></catalog>";
    let files = [
        ("a.json", "{'$id': 'https://example.com/a.json', '$ref': 'b.json'}"),
        ("b.json", "{'const': 'beside'}"),
        ("copies/b.json", "{'const': 'mapped'}"),
        ("catalog.xml", catalog),
    ];
    Gate::new(&read_from_disk(&files).unwrap()).judges("'mapped'", "'beside'");
    Gate::new(&read_from_disk(&files[..2]).unwrap()).judges("'beside'", "'mapped'");
}

#[test]
fn a_url_that_nothing_maps_is_told_how_to() {
    let error =
        read_from_disk(&[("a.json", "{\n'$ref': 'https://example.com/b.json#/x'}")]).unwrap_err();
    assert_eq!((error.severity, error.places[0].line), (Severity::Unreadable, 2));
    assert!(error.message.contains("=\"https://example.com/b.json\" uri="), "{error}");
}

#[test]
fn an_openapi_description_has_the_dialect_of_its_version() {
    let gate = |version: &str, keywords: &str| {
        let schemas = format!("{{'schemas': {{'Price': {{'type': 'number', {keywords}}}}}}}");
        let description = format!("{{{version}, 'components': {schemas}}}");
        Gate::new(&read(&description, |options| options.roots = vec!["Price".into()]).unwrap())
    };
    let old = "'minimum': 0, 'exclusiveMinimum': true, 'nullable': true";
    let new = "'exclusiveMinimum': 0, 'nullable': true";
    gate("'swagger': '2.0'", old).judges("1", "0|null");
    gate("'openapi': '3.0.3'", old).judges("1|null", "0|[]");
    gate("'openapi': '3.1.0'", new).judges("1", "0|null");
    gate("'$schema': 'https://spec.openapis.org/oas/3.1/dialect/base'", new).judges("1", "0");
}
