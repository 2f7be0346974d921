//! Schemas that would take far more time or memory than their size suggests.

use treegate::schema::{Diagnostic, NoFiles, ReadOptions, Schema, Severity};

use crate::{Gate, plain, read, read_with, resource, root};

/// Reads `body` on a hundredth of the usual budget, which keeps the tests quick.
fn read_cheaply(body: &str) -> Result<Schema, Diagnostic> {
    let mut options = ReadOptions::default();
    options.budget = options.budget.divided_by(100);
    Schema::read(&resource("main.xsd", &plain(body)), &mut NoFiles, &options)
}

#[track_caller]
fn is_refused(words: &str, body: &str) {
    let Err(error) = read_cheaply(body) else { panic!("no limit on {words}") };
    assert_eq!(error.severity, Severity::Limit, "{error}");
    assert!(error.message.contains(words), "{error}");
}

/// `count` copies of `text`, with their numbers for `THIS` and the next for `NEXT`.
fn numbered(count: usize, text: &str) -> String {
    let copy =
        |n: usize| text.replace("THIS", &n.to_string()).replace("NEXT", &(n + 1).to_string());
    (0..count).map(copy).collect()
}

fn string(name: &str, facets: &str) -> String {
    format!(
        "<simpleType name='{name}'><restriction base='xs:string'>{facets}</restriction></simpleType>"
    )
}

#[test]
fn long_chains() {
    for link in [
        "<simpleType name='nTHIS'><restriction base='nNEXT'/></simpleType>",
        "<complexType name='nTHIS'><complexContent><extension base='nNEXT'/></complexContent></complexType>",
        "<group name='nTHIS'><sequence><group ref='nNEXT'/></sequence></group>",
        "<attributeGroup name='nTHIS'><attributeGroup ref='nNEXT'/></attributeGroup>",
    ] {
        is_refused("limit of 256", &numbered(300, link));
    }
}

#[test]
fn a_chain_of_simple_types_may_come_in_either_order() {
    let forward = "<simpleType name='nTHIS'><restriction base='nNEXT'/></simpleType>";
    let backward = "<simpleType name='nNEXT'><restriction base='nTHIS'/></simpleType>";
    read(&(numbered(250, forward) + &string("n250", ""))).unwrap();
    read(&(string("n0", "") + &numbered(250, backward))).unwrap();
}

#[test]
fn a_default_takes_no_state_for_the_types_that_it_does_not_fit() {
    let codes = numbered(100, &string("tTHIS", "<enumeration value='cTHIS'/>"));
    let elements = numbered(20, "<element name='eTHIS' type='xs:string' default='cTHIS'/>");
    let blank = string("blank", "<maxLength value='1'/>");
    Gate::of(&read_cheaply(&(codes + &elements + &blank)).unwrap())
        .accepts(&["<e1 xsi:type='t1'/>", "<e1 xsi:type='t2'>c2</e1>"])
        .rejects(&["<e1 xsi:type='t2'/>", "<e1 xsi:type='t2'>c1</e1>", "<e1 xsi:type='blank'/>"]);
}

#[test]
fn doubling_groups() {
    let link =
        "<group name='nTHIS'><sequence><group ref='nNEXT'/><group ref='nNEXT'/></sequence></group>";
    let last = "<group name='n60'><sequence/></group>";
    is_refused("content models", &(root("<group ref='n0'/>") + &numbered(60, link) + last));
}

#[test]
fn many_copies_of_something_large() {
    let attributes = numbered(200, "<attribute name='aTHIS'/>");
    let wildcard = format!("<anyAttribute namespace='{}'/>", numbered(200, "urn:THIS "));
    for content in [attributes, wildcard] {
        let users =
            numbered(200, "<complexType name='tTHIS'><attributeGroup ref='g'/></complexType>");
        is_refused(
            "collecting",
            &format!("<attributeGroup name='g'>{content}</attributeGroup>{users}"),
        );
    }
    let restriction = "<simpleType name='tTHIS'>
        <restriction base='codes'><maxLength value='9THIS'/></restriction></simpleType>";
    let codes = string("codes", &numbered(200, "<enumeration value='THIS'/>"));
    is_refused("datatypes", &(codes + &numbered(200, restriction)));
}

#[test]
fn many_costly_patterns() {
    is_refused(
        "datatypes",
        &numbered(100, &string("tTHIS", "<pattern value='[ab]*a[ab]{8}THIS'/>")),
    );
}

#[test]
fn long_names_and_paths() {
    let element = |length| format!("<element name='{}'/>", "a".repeat(length));
    crate::read(&element(4096)).unwrap();
    is_refused("longer than", &element(4097));
    let paths = "a|".repeat(20_000);
    let key = format!("<key name='k'><selector xpath='{paths}a'/><field xpath='.'/></key>");
    is_refused("reading", &format!("<element name='r'>{key}</element>"));
}

/// Types of several kinds that `xsi:type` may name for an untyped element.
const NAMED: &str = "
    <simpleType name='short'><restriction base='xs:string'><maxLength value='1'/></restriction></simpleType>
    <simpleType name='word'><restriction base='xs:token'><pattern value='[a-z0-9]+'/></restriction></simpleType>
    <simpleType name='small'><restriction base='xs:int'><maxInclusive value='9'/></restriction></simpleType>
    <simpleType name='digit'><restriction base='xs:int'><pattern value='.'/></restriction></simpleType>
    <simpleType name='list'><list itemType='xs:int'/></simpleType>
    <complexType name='unit'><simpleContent><extension base='small'>
      <attribute name='u' type='xs:int' use='required'/></extension></simpleContent></complexType>
    <complexType name='box'><sequence><element name='x' minOccurs='0'/></sequence></complexType>";

#[test]
fn a_deferred_value_gives_the_verdicts_of_one_that_is_applied_beforehand() {
    let elements = "<element name='a' default='7'/><element name='b' default='12'/>
        <element name='c' fixed='7'/><element name='d' fixed='12'/><element name='e' fixed=' a'/>";
    let small = Gate::new(&format!("{NAMED}{elements}"));
    let large = Gate::new(&format!(
        "{NAMED}{elements}{}",
        numbered(100, "<element name='nTHIS' default='THIS'/>")
    ));
    let types =
        "short word small digit list unit box xs:string xs:unsignedByte xs:decimal xs:NCName";
    let mut counts = [0, 0];
    for element in ["a", "b", "c", "d", "e"] {
        for (of, attribute) in types.split(' ').flat_map(|of| [(of, ""), (of, " u='1'")]) {
            for text in ["", " ", "7", "07", " 7", "+7", "7.0", "12", "a", " a", "<!---->", "<x/>"]
            {
                let document = format!("<{element} xsi:type='{of}'{attribute}>{text}</{element}>");
                let is_valid = small.complaint(&document).is_none();
                assert_eq!(large.complaint(&document).is_none(), is_valid, "{document}");
                counts[usize::from(is_valid)] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn a_deferred_default_is_a_key() {
    let key = "<unique name='k'><selector xpath='*'/><field xpath='.'/></unique>";
    let elements = numbered(100, "<element name='eTHIS' type='xs:string' default='THIS'/>");
    let types = numbered(50, &string("tTHIS", "<maxLength value='9THIS'/>"));
    Gate::new(&format!(
        "{types}<element name='r'><complexType><choice maxOccurs='9'>{elements}</choice></complexType>{key}</element>"
    ))
    .accepts(&["<r><e1 xsi:type='t1'/><e2 xsi:type='t1'/><e1 xsi:type='xs:string'>3</e1></r>"])
    .rejects(&["<r><e1 xsi:type='t1'/><e2>1</e2></r>", "<r><e1 xsi:type='xs:string'/><e1/></r>"]);
}

#[test]
fn images_grow_in_step_with_their_schemas() {
    let wildcard = "<element name='eTHIS'><complexType><sequence>
        <any namespace='##local urn:THIS' minOccurs='0'/><element name='pTHIS'/></sequence></complexType></element>";
    let member = "<element name='eTHIS' substitutionGroup='h'><complexType><sequence>
        <element ref='h' minOccurs='0'/><element name='pTHIS'/></sequence></complexType></element>";
    let attribute = "<attribute name='aTHIS' type='xs:int'/><element name='eTHIS'><complexType>
        <attribute name='aTHIS' type='xs:boolean'/><anyAttribute processContents='lax'/></complexType></element>";
    let fixed = string("tTHIS", "<maxLength value='9THIS'/>")
        + "<element name='eTHIS' type='xs:string' fixed='THIS'/>";
    for (part, valid, invalid) in [
        (wildcard, "<e1><e2><p2/></e2><p1/></e1>", "<e1><e2><p2/></e2><p2/></e1>"),
        (member, "<e1><e2><p2/></e2><p1/></e1>", "<e1><e2><p1/></e2><p1/></e1>"),
        (attribute, "<e1 a1='true' a2='2' b=''/>", "<e1 a1='2'/>"),
        (attribute, "<e2 a1='2'/>", "<e1 a2='true'/>"),
        (&fixed, "<e1 xsi:type='t7'>1</e1>", "<e1 xsi:type='t7'>2</e1>"),
    ] {
        let schema = plain(&(numbered(700, part) + "<element name='h' abstract='true'/>"));
        let gate = Gate::of(&read_with(&schema, &[], true).unwrap());
        gate.accepts(&[valid]).rejects(&[invalid]);
        assert!(gate.0.image().as_bytes().len() < 700 * 600, "{part}");
    }
}

#[test]
fn a_wide_term_still_competes() {
    let members = numbered(70, "<element name='mTHIS' substitutionGroup='h'/>");
    let choice = numbered(70, "<element name='cTHIS'/>");
    let shared = format!(
        "{members}<element name='h'/><group name='g'><choice>{choice}<element ref='m9'/></choice></group>"
    );
    for (rival, rule) in [
        ("<element ref='m5'/>", "cos-nonambig"),
        ("<element ref='h'/>", "cos-nonambig"),
        ("<group ref='g'/>", "cos-nonambig"),
        ("<any/>", "cos-nonambig"),
        ("<element name='x'/><element name='m5' type='xs:int'/>", "cos-element-consistent"),
        ("<element name='x'/><group ref='g'/>", ""),
    ] {
        let model = root(&format!("<sequence><element ref='h' minOccurs='0'/>{rival}</sequence>"));
        let message = read(&(model + &shared)).err().map(|error| error.message).unwrap_or_default();
        assert!(
            message.contains(rule) && message.is_empty() == rule.is_empty(),
            "{rival}: {message}"
        );
    }
}
