//! Schemas that would take far more time or memory than their size suggests.

use treegate::schema::{Diagnostic, NoFiles, ReadOptions, Schema, Severity};

use crate::{Gate, plain, read, resource, root};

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
