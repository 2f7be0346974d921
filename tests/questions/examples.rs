//! Inclusion and differences, one feature at a time.

use treegate::compile_difference;

use super::*;

/// Asserts that `inner` lies strictly within `outer`, and gives the witness of that.
#[track_caller]
fn is_narrower(inner: &Schema, outer: &Schema) -> String {
    assert_eq!(outside(inner, outer, Scope::All).unwrap(), None);
    outside(outer, inner, Scope::All).unwrap().expect("a witness")
}

fn list(model: &str, constraints: &str) -> Schema {
    xsd(&format!(
        "<xs:element name='list'><xs:complexType><xs:sequence><xs:element name='item' {model}>
        <xs:complexType><xs:attribute name='n' type='xs:int' use='required'/></xs:complexType>
        </xs:element></xs:sequence></xs:complexType>{constraints}</xs:element>"
    ))
}

const KEY: &str = "<xs:key name='k'><xs:selector xpath='item'/><xs:field xpath='@n'/></xs:key>";

#[test]
fn datatypes_are_decided() {
    let of = |value: &str| rnc(&format!("element a {{ {value} }}"));
    let range = |most| of(&format!("xsd:int {{ minInclusive = '1' maxInclusive = '{most}' }}"));
    assert_eq!(is_narrower(&range(99), &range(100)), "<a>100</a>");
    assert_eq!(is_narrower(&of("'x' | 'y'"), &of("'x' | 'y' | '<'")), "<a>&lt;</a>");
    is_narrower(&of("xsd:string { pattern = '[a-c]{2}' }"), &of("xsd:string { maxLength = '2' }"));
}

#[test]
fn counts_are_not_unfolded_for_a_proof() {
    let most = |count: u32| list(&format!("maxOccurs='{count}'"), "");
    assert_eq!(outside(&most(1_000_000), &most(2_000_000), Scope::All).unwrap(), None);
    assert_eq!(is_narrower(&most(99), &most(100)).matches("<item").count(), 100);
    let failure = outside(&most(2_000_000), &most(1_000_000), Scope::All).unwrap_err();
    assert!(matches!(failure, NoAnswer::OverBudget(_)), "{failure}");
}

#[test]
fn a_change_below_a_wide_interleaving_is_found() {
    let wide = |last: &str| {
        let part = |n| format!("attribute a{n} {{ text }}? & element e{n} {{ empty }}? & ");
        let parts: String = (0..40).map(part).collect();
        rnc(&format!("element r {{ {parts} element z {{ element y {{ {last} }} }}? }}"))
    };
    assert_eq!(
        is_narrower(&wide("'p'"), &wide("'p' | 'q'")),
        "<r>\n  <z>\n    <y>q</y>\n  </z>\n</r>"
    );
}

#[test]
fn a_type_may_be_covered_only_by_several() {
    let one = rnc("element r { element a { element b { empty }? } }");
    let two = rnc("element r { element a { empty } | element a { element b { empty } } }");
    assert_eq!(outside(&one, &two, Scope::All).unwrap(), None);
}

#[test]
fn xsi_attributes_count() {
    let element = |more: &str| xsd(&format!("<xs:element name='a' type='xs:int' {more}/>"));
    assert!(is_narrower(&element(""), &element("nillable='true'")).contains("xsi:nil"));
    assert!(is_narrower(&element("block='restriction'"), &element("")).contains("xsi:type"));
}

#[test]
fn a_dtd_and_its_xml_schema_differ_only_outside_plain_documents() {
    let dtd = dtd("<!ELEMENT a (a*)> <!ATTLIST a c (x | y) #IMPLIED>");
    let xsd = xsd("<xs:element name='a'><xs:complexType><xs:sequence>
        <xs:element ref='a' minOccurs='0' maxOccurs='unbounded'/></xs:sequence>
        <xs:attribute name='c'><xs:simpleType><xs:restriction base='xs:token'>
        <xs:enumeration value='x'/><xs:enumeration value='y'/></xs:restriction></xs:simpleType>
        </xs:attribute></xs:complexType></xs:element>");
    assert!(is_narrower(&dtd, &xsd).contains("xmlns:"));
    assert_eq!(outside(&xsd, &dtd, Scope::Plain).unwrap(), None);
}

#[test]
fn a_wildcard_gives_no_plain_witness_with_an_xsi_attribute() {
    let grammar = rnc("element a { attribute * { text }* }");
    let xsd = xsd("<xs:element name='a'><xs:complexType mixed='true'>
        <xs:anyAttribute processContents='skip'/></xs:complexType></xs:element>");
    assert!(outside(&grammar, &xsd, Scope::All).unwrap().unwrap().contains("xsi:"));
    assert_eq!(outside(&grammar, &xsd, Scope::Plain).unwrap(), None);
}

#[test]
fn a_dtd_that_supplies_a_namespace_is_not_within_its_grammar() {
    let dtd = dtd("<!ELEMENT a EMPTY> <!ATTLIST a xmlns CDATA #FIXED 'urn:a'>");
    let grammar = rnc("default namespace = 'urn:a' element a { empty }");
    assert_eq!(outside(&dtd, &grammar, Scope::All).unwrap().as_deref(), Some("<a/>"));
}

#[test]
fn keys_and_ids_are_never_assumed() {
    is_narrower(&list("maxOccurs='9'", KEY), &list("maxOccurs='9'", ""));
    is_narrower(&list("maxOccurs='2'", KEY), &list("maxOccurs='3'", KEY));
    // This holds, since one item cannot repeat a key, but nothing here can prove it.
    let doubt = outside(&list("", ""), &list("", KEY), Scope::All).unwrap_err().to_string();
    assert!(doubt.contains("`k`") && doubt.contains("`list`"), "{doubt}");
    let with = |of: &str| dtd(&format!("<!ELEMENT a (a*)> <!ATTLIST a i {of} #REQUIRED>"));
    is_narrower(&with("ID"), &with("NMTOKEN"));
}

/// A list of items with four optional attributes. A constraint is `kind name selector fields...`,
/// and a `keyref` has its key in the place of its kind.
fn constrained(constraints: &[&str]) -> Schema {
    let constraint = |words: &&str| {
        let [kind, name, selector, fields @ ..] = &words.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{words}");
        };
        let (tag, refer) = match *kind {
            "key" | "unique" => (*kind, String::new()),
            key => ("keyref", format!("refer='{key}'")),
        };
        let fields =
            String::from_iter(fields.iter().map(|it| format!("<xs:field xpath='@{it}'/>")));
        format!(
            "<xs:{tag} name='{name}' {refer}><xs:selector xpath='{selector}'/>{fields}</xs:{tag}>"
        )
    };
    let attributes =
        ["a", "b", "x", "y"].map(|it| format!("<xs:attribute name='{it}' type='xs:boolean'/>"));
    xsd(&format!(
        "<xs:element name='list'><xs:complexType><xs:choice maxOccurs='9'>
        <xs:element name='i' type='item'/><xs:element name='j' type='item'/></xs:choice>
        </xs:complexType>{}</xs:element><xs:complexType name='item'>{}</xs:complexType>",
        String::from_iter(constraints.iter().map(constraint)),
        attributes.concat()
    ))
}

#[test]
fn constraints_may_be_dropped_weakened_renamed_or_reordered() {
    let strict = constrained(&["key k i|j a b", "k r i|j x y", "unique u * x"]);
    let is_proved = |outer| matches!(outside(&strict, &constrained(outer), Scope::All), Ok(None));
    for weaker in [
        &["unique u * x"][..],
        &["key k i|j a b"],
        &["unique v j x", "unique other j|i b a", "other s i y x"],
    ] {
        assert!(is_proved(weaker), "{weaker:?}");
    }
    for other in [
        &["key u * x"][..],
        &["key k i|j a"],
        &["key k i a b", "k r i|j x y"],
        &["key k i|j b a", "k r i|j x y"],
    ] {
        assert!(!is_proved(other), "{other:?}");
    }
}

#[test]
fn rules_are_intersected() {
    let rules = |text: &str| read("schema.rules", text).expect(text);
    let both = rules("require a: //b  forbid c: //b[not(c)]");
    is_narrower(&both, &rules("require a: //b"));
    assert_eq!(outside(&both, &rules("require c: //c"), Scope::All).unwrap(), None);
    let grammar = rnc("element a { element b { empty }? }");
    let image = compile_difference(&grammar, &rules("require a: //b"), &CompileOptions::default());
    assert_eq!(verdicts(&image.unwrap(), &["<a/>", "<a><b/></a>"]), [true, false]);
}

#[test]
fn an_excluded_schema_cannot_have_its_keys_checked() {
    let (kept, excluded) = (list("maxOccurs='3'", KEY), list("maxOccurs='2'", KEY));
    let mut options = CompileOptions::default();
    assert!(compile_difference(&kept, &excluded, &options).is_err());
    let documents = ["12", "123", "122"].map(|keys| {
        let items: String = keys.chars().map(|n| format!("<item n='{n}'/>")).collect();
        format!("<list>{items}</list>")
    });
    let image = compile_difference(&kept, &list("maxOccurs='2'", ""), &options).unwrap();
    assert_eq!(verdicts(&image, &documents), [false, true, false]);
    options.identity = false;
    let image = compile_difference(&kept, &excluded, &options).unwrap();
    assert_eq!(verdicts(&image, &documents), [false, true, true]);
    options.complement = true;
    let image = compile_difference(&kept, &excluded, &options).unwrap();
    assert_eq!(verdicts(&image, &documents), [true, false, false]);
    assert!(compile_difference(&kept, &dtd("<!ELEMENT a EMPTY>"), &options).is_err());
}
