//! The parts of XML Schema that are more than a content model: wildcards that lose to elements, and
//! values that are applied only once `xsi:type` has named a type.

use treegate::questions::{Sampler, explain};

use super::*;

/// The lenient reading of a root `r` with this sequence, and of an abstract element `h`.
fn sequence(particles: &str) -> Schema {
    let text = format!(
        "<schema xmlns:xs='{XSD}'><element name='h' abstract='true'/><element name='r'>
        <complexType><sequence>{particles}</sequence></complexType></element></schema>"
    );
    let text = text.replace('<', "<xs:").replace("<xs:/", "</xs:");
    let mut options = ReadOptions::default();
    options.lenient = true;
    Schema::read(&resource("schema.xsd", &text), &mut NoFiles, &options).unwrap()
}

const XSD: &str = "http://www.w3.org/2001/XMLSchema";
const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Checks that `explain` gives these verdicts, and that `sample` agrees with the validator.
#[track_caller]
fn check(schema: &Schema, cases: &[(impl AsRef<str>, bool)]) {
    let compiled = compiled(schema);
    for (document, is_valid) in cases.iter().map(|(text, is_valid)| (text.as_ref(), *is_valid)) {
        let told = explain(schema, &resource("a.xml", document), Budget::DEFAULT).unwrap();
        assert_eq!(
            [verdicts(&compiled, &[document])[0], told.is_accepted()],
            [is_valid; 2],
            "{document}"
        );
    }
    let mut sampler = Sampler::new(schema, 4, 0, Budget::DEFAULT).unwrap();
    for _ in 0..10 {
        let drawn = [sampler.member(), sampler.near_miss()].map(|it| it.unwrap().unwrap());
        assert_eq!(verdicts(&compiled, &drawn), [true, false], "{drawn:?}");
    }
}

#[test]
fn an_element_wins_over_a_wildcard() {
    let any = "<any processContents='skip' minOccurs='0' maxOccurs='unbounded'/>";
    let free = sequence(any);
    for (element, child) in [("name='a' type='xs:int'", "<a>x</a>"), ("ref='h'", "<h/>")] {
        let schema = sequence(&format!("<element {element} minOccurs='0'/>{any}"));
        check(
            &schema,
            &[(format!("<r>{child}</r>"), false), (format!("<r><b/>{child}</r>"), true)],
        );
        assert!(outside(&free, &schema, Scope::All).unwrap().is_some());
        assert_eq!(outside(&schema, &schema, Scope::All).unwrap(), None);
    }
}

/// Enough values and types that the values are deferred. The element `e7` has the value `seventh`.
fn many_values(kind: &str, seventh: u32) -> Schema {
    xsd(&String::from_iter((0..70).map(|n| {
        let value = if n == 7 { seventh } else { n };
        format!(
            "<xs:element name='e{n}' type='xs:int' {kind}='{value}'/><xs:simpleType name='t{n}'>
            <xs:restriction base='xs:int'><xs:maxInclusive value='{n}'/></xs:restriction>
            </xs:simpleType>"
        )
    })))
}

#[test]
fn a_deferred_value_holds_for_the_named_type() {
    let typed = |of, text| format!("<e7 xmlns:i='{XSI}' i:type='{of}'>{text}</e7>");
    for (kind, is_free) in [("default", true), ("fixed", false)] {
        let cases = [("t7", "", true), ("t6", "", false), ("t8", "07", true), ("t8", "1", is_free)];
        let schema = many_values(kind, 7);
        check(&schema, &cases.map(|(of, text, is_valid)| (typed(of, text), is_valid)));
        let witness = outside(&schema, &many_values(kind, 8), Scope::All);
        assert!(witness.unwrap().is_some(), "{kind}");
    }
}
