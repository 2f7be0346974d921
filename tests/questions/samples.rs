//! Random documents.

use treegate::questions::Sampler;

use super::*;

fn members(schema: &Schema, size: usize, seed: u64) -> Vec<String> {
    let mut sampler = Sampler::new(schema, size, seed, Budget::DEFAULT).unwrap();
    let [members, misses] = [Sampler::member, Sampler::near_miss]
        .map(|draw| Vec::from_iter((0..10).map(|_| draw(&mut sampler).unwrap().unwrap())));
    assert!(!verdicts(&compiled(schema), &members).contains(&false));
    assert!(!verdicts(&compiled(schema), &misses).contains(&true));
    members
}

#[test]
fn samples_are_seeded_and_about_the_size() {
    let schema = dtd("<!ELEMENT a (a*)> <!ATTLIST a i ID #REQUIRED to IDREFS #REQUIRED>");
    assert_eq!(members(&schema, 9, 1), members(&schema, 9, 1));
    assert_ne!(members(&schema, 9, 1), members(&schema, 9, 2));
    for member in members(&schema, 100, 0) {
        assert!((75..=125).contains(&member.matches("<a").count()), "{member}");
    }
}

#[test]
fn references_find_their_keys() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence>
        <xs:element name='k' type='xs:int' minOccurs='5' maxOccurs='9'/>
        <xs:element name='to' type='xs:long' minOccurs='5' maxOccurs='9'/>
        </xs:sequence></xs:complexType>
        <xs:key name='k'><xs:selector xpath='k'/><xs:field xpath='.'/></xs:key>
        <xs:keyref name='to' refer='k'><xs:selector xpath='to'/><xs:field xpath='.'/></xs:keyref>
        </xs:element>");
    members(&schema, 15, 0);
}

#[test]
fn names_and_values_are_written_as_they_are_meant() {
    let schema = rnc(r#"namespace p = 'urn:p&"' element p:a {
        attribute p:b { string '<&"\x{A}' }, element c { string ']]>\x{D}' } }"#);
    assert!(members(&schema, 2, 0).iter().all(|member| !member.contains(['\n', '\r'])));
    members(&dtd("<!ELEMENT p:a EMPTY> <!ATTLIST p:a xmlns:p CDATA #IMPLIED>"), 1, 0);
}

#[test]
fn an_abstract_type_is_replaced() {
    let schema = xsd("<xs:element name='a' type='base'/><xs:complexType name='base' abstract='1'/>
        <xs:complexType name='real'><xs:complexContent><xs:extension base='base'/>
        </xs:complexContent></xs:complexType>");
    assert!(members(&schema, 1, 0).iter().all(|member| member.contains("xsi:type=\"real\"")));
}

#[test]
fn a_schema_that_cannot_be_sampled_says_why() {
    let member = |schema| Sampler::new(&schema, 5, 0, Budget::DEFAULT).unwrap().member();
    assert_eq!(member(dtd("<!ELEMENT a (a)>")).unwrap(), None);
    let dangling = member(dtd("<!ELEMENT a EMPTY> <!ATTLIST a to IDREF #REQUIRED>"));
    assert!(dangling.unwrap_err().to_string().contains("ID"));
    let barren = "element b { xsd:int { pattern = 'x' } }";
    assert!(member(rnc(barren)).unwrap_err().to_string().contains("`b`"));
    assert_eq!(member(rnc(&format!("element a {{ {barren}* }}"))).unwrap().unwrap(), "<a/>");
}

#[test]
fn rules_are_kept_together() {
    let rules = |text| read("schema.rules", text).unwrap();
    members(&rules("require a: //b  forbid b: //b[not(c)]  require c: /r[@v = '2']"), 5, 0);
    let clash = rules("require a: //b/c  forbid b: //c");
    assert_eq!(Sampler::new(&clash, 5, 0, Budget::DEFAULT).unwrap().member().unwrap(), None);
}

#[test]
fn many_keys_get_the_memory_that_they_need() {
    let key = |n| {
        format!(
            "<xs:unique name='u{n}'><xs:selector xpath='e{n}'/><xs:field xpath='.'/></xs:unique>"
        )
    };
    let keys = String::from_iter((0..1000).map(key));
    members(&xsd(&format!("<xs:element name='r'><xs:complexType/>{keys}</xs:element>")), 1, 0);
}

#[test]
fn a_strict_wildcard_gets_declared_elements() {
    let schema = xsd("<xs:element name='a'><xs:complexType><xs:sequence>
        <xs:any minOccurs='0' maxOccurs='9'/></xs:sequence></xs:complexType></xs:element>");
    assert!(members(&schema, 50, 0).iter().all(|member| !member.contains("other")));
}
