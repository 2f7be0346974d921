//! What the compiler refuses, because no image could be right.

use treegate::{
    CompileOptions, Format, Listener, Validator, compile, compile_difference,
    schema::{NoFiles, ReadOptions, Resource, Schema},
};

fn read(location: &str, text: &str) -> Schema {
    Schema::read(&Resource::new(location, text), &mut NoFiles, &ReadOptions::default()).unwrap()
}

/// Why there is no difference of two DTDs with these further declarations.
fn refusal(kept: &str, excluded: &str) -> Option<String> {
    let [kept, excluded] =
        [kept, excluded].map(|more| read("r.dtd", &format!("<!ELEMENT r ANY> {more}")));
    compile_difference(&kept, &excluded, &CompileOptions::default()).err().map(|it| it.to_string())
}

#[test]
fn an_excluded_dtd_must_share_the_entities() {
    let entity = "<!ENTITY e 'text'>";
    for other in ["", "<!ENTITY e '<r/>'>"] {
        assert!(refusal(entity, other).unwrap().contains("different entities"), "{other}");
    }
    assert_eq!([entity, ""].map(|kept| refusal(kept, entity)), [None, None]);
}

#[test]
fn an_excluded_dtd_must_share_the_defaults_that_matter() {
    let default = "<!ATTLIST r xmlns:p CDATA 'v'>";
    assert!(refusal(default, "").unwrap().contains("different defaults"));
    assert!(refusal("", default).unwrap().contains("different defaults"));
    assert_eq!(refusal(default, default), None);
}

#[test]
fn a_listener_brings_no_default_that_the_excluded_dtd_lacks() {
    struct Anyone;
    impl Listener for Anyone {}
    let kept = read("r.dtd", "<!ELEMENT r EMPTY> <!ATTLIST r x CDATA 'v'>");
    let excluded = read("r.dtd", "<!ELEMENT r EMPTY>");
    let compiled = compile_difference(&kept, &excluded, &CompileOptions::default()).unwrap();
    for (document, is_new) in [("<r/>", false), ("<r x='v'/>", true)] {
        let mut memory = [0; 4096];
        let mut validator = Validator::new(compiled.image(), Format::Xml, &mut memory).unwrap();
        let verdict = validator.feed_with(document.as_bytes(), &mut Anyone).and(validator.finish());
        assert_eq!(verdict.is_ok(), is_new, "{document}");
    }
}

#[test]
fn too_many_attributes_are_refused_before_their_guards_are_made() {
    let attributes = Vec::from_iter((0..8200).map(|it| format!("attribute a{it} {{text}}")));
    let schema = read("r.rnc", &format!("element r {{ {} }}", attributes.join(" | ")));
    // This much pays for reading the attributes, and not for their guards.
    let mut options = CompileOptions::default();
    options.budget = options.budget.divided_by(100);
    let error = compile(&schema, &options).unwrap_err();
    assert!(error.to_string().contains("attribute masks"), "{error}");
}
