//! What the compiler refuses, because no image could be right.

use treegate::{
    CompileOptions, compile, compile_difference,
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
fn an_excluded_dtd_must_share_the_defaults() {
    let default = "<!ATTLIST r x CDATA 'v'>";
    for other in ["", "<!ATTLIST r x CDATA #REQUIRED>", "<!ATTLIST r x ENTITY 'v'>"] {
        assert!(refusal(default, other).unwrap().contains("different defaults"), "{other}");
    }
    assert_eq!([default, ""].map(|kept| refusal(kept, default)), [None, None]);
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
