//! What each feature means for documents.

use crate::{Gate, plain, read, read_with, root};

#[test]
fn sequences_choices_and_named_groups() {
    let group = "<group name='g'><choice><element name='b'/><element name='c'/></choice></group>";
    let model =
        "<sequence><element name='a'/><group ref='g' minOccurs='0' maxOccurs='2'/></sequence>";
    Gate::new(&(root(model) + group))
        .accepts(&["<r><a/></r>", "<r> <a/> <c/> <b/> </r>"])
        .rejects(&["<r/>", "<r><b/><a/></r>", "<r><a/><b/><b/><b/></r>", "<r><a/>x</r>", "<a/>"]);
}

#[test]
fn all_takes_any_order() {
    let model = "<all minOccurs='0'><element name='a'/><element name='b' minOccurs='0'/></all>";
    Gate::new(&root(model))
        .accepts(&["<r/>", "<r><a/></r>", "<r><b/><a/></r>", "<r><a/><b/></r>"])
        .rejects(&["<r><b/></r>", "<r><a/><b/><a/></r>"]);
}

#[test]
fn empty_content_admits_no_white_space() {
    Gate::new(&root("")).accepts(&["<r/>", "<r><!-- c --></r>"]).rejects(&["<r> </r>"]);
}

#[test]
fn mixed_content_keeps_its_order() {
    let model = "<sequence><element name='a'/><element name='b'/></sequence>";
    Gate::new(&format!(
        "<element name='r'><complexType mixed='true'>{model}</complexType></element>"
    ))
    .accepts(&["<r>x<a/>y<b/>z</r>"])
    .rejects(&["<r>x<b/>y<a/></r>", "<r>x</r>"]);
}

#[test]
fn large_bounds_are_exact_and_cost_no_more_than_small_ones() {
    let gate = |bound: usize| {
        let inner = format!("<element name='a' maxOccurs='{bound}'/><element name='b'/>");
        Gate::new(&root(&format!("<sequence maxOccurs='{bound}'>{inner}</sequence>")))
    };
    let (small, large) = (gate(100), gate(25_000));
    assert!(large.0.image().as_bytes().len() <= small.0.image().as_bytes().len() + 16);
    let inner = |count| format!("<r>{}<b/></r>", "<a/>".repeat(count));
    let outer = |count| format!("<r>{}</r>", "<a/><b/>".repeat(count));
    large.accepts(&[&inner(25_000), &outer(25_000)]).rejects(&[&inner(25_001), &outer(25_001)]);
}

#[test]
fn bounds_past_64_bits_saturate() {
    let model = "<sequence><element name='a' minOccurs='2' maxOccurs='99999999999999999999999'/></sequence>";
    Gate::new(&root(model)).accepts(&["<r><a/><a/><a/></r>"]).rejects(&["<r><a/></r>"]);
}

#[test]
fn attributes_are_required_fixed_or_grouped() {
    let group =
        "<attributeGroup name='g'><attribute name='f' type='xs:int' fixed='7'/></attributeGroup>";
    let uses = "<attribute name='a' type='xs:boolean' use='required'/><attributeGroup ref='g'/>";
    Gate::new(&(root(uses) + group)).accepts(&["<r a='true'/>", "<r f=' 07' a='0'/>"]).rejects(&[
        "<r/>",
        "<r a='2'/>",
        "<r a='1' f='8'/>",
        "<r a='1' z=''/>",
    ]);
}

#[test]
fn an_empty_element_takes_its_default_or_fixed_value() {
    Gate::new(
        "<element name='d' type='xs:int' default='1'/><element name='f' type='xs:int' fixed='1'/>
         <element name='m' fixed='a b'/>",
    )
    .accepts(&["<d/>", "<d>2</d>", "<f/>", "<f>+01</f>", "<m/>", "<m>a b</m>"])
    .rejects(&["<d> </d>", "<f>2</f>", "<m>a  b</m>", "<m>a b<x/></m>"])
    .accepts(&["<d xsi:type='xs:byte'/>", "<f xsi:type='xs:byte'>1</f>"])
    .rejects(&["<f xsi:type='xs:byte'>2</f>", "<m xsi:type='xs:int'/>"]);
}

#[test]
fn a_default_does_not_fit_a_type_of_optional_elements() {
    let parts = "<element name='a' minOccurs='0'/><element name='b' minOccurs='0'/>";
    for model in [
        format!("<sequence>{parts}</sequence>"),
        format!("<all>{parts}</all>"),
        format!("<choice maxOccurs='2'>{parts}</choice>"),
    ] {
        Gate::new(&format!(
            "<element name='e' default='x'/><complexType name='t'>{model}</complexType>"
        ))
        .accepts(&["<e xsi:type='t'><b/></e>", "<e xsi:type='t'><a/><b/></e>"])
        .rejects(&["<e xsi:type='t'/>", "<e xsi:type='t'><a/><b/><b/></e>"]);
    }
}

const SHAPES: &str = "
    <complexType name='base'>
      <sequence><element name='a' minOccurs='0'/></sequence><attribute name='x'/>
    </complexType>
    <complexType name='more'><complexContent><extension base='base'>
      <sequence><element name='b'/></sequence><attribute name='y'/>
    </extension></complexContent></complexType>
    <complexType name='less'><complexContent><restriction base='base'>
      <attribute name='x' use='prohibited'/>
    </restriction></complexContent></complexType>
    <complexType name='other'/>";

#[test]
fn xsi_type_names_a_derived_type() {
    Gate::new(&format!("{SHAPES}<element name='r' type='base'/>"))
        .accepts(&["<r xsi:type='base'/>", "<r x='' y='' xsi:type='more'><a/><b/></r>"])
        .accepts(&["<r xsi:type='less'/>", "<undeclared xsi:type='other'/>"])
        .rejects(&["<r><b/></r>", "<r xsi:type='more'><b/><a/></r>", "<r xsi:type='less' x=''/>"])
        .rejects(&["<r xsi:type='other'/>", "<r xsi:type='none'/>", "<r xsi:type='xs:string'/>"]);
}

#[test]
fn block_and_abstract_narrow_xsi_type() {
    let types = SHAPES.replace("name='base'", "name='base' abstract='true'");
    Gate::new(&format!("{types}<element name='r' type='base' block='extension'/>"))
        .accepts(&["<r xsi:type='less'/>"])
        .rejects(&["<r/>", "<r xsi:type='base'/>", "<r xsi:type='more'><b/></r>"]);
}

#[test]
fn xsi_type_names_simple_types_and_members_of_unions() {
    Gate::new(
        "<simpleType name='small'><restriction base='xs:int'><maxInclusive value='9'/></restriction></simpleType>
         <element name='n' type='xs:integer'/>
         <element name='u'><simpleType><union memberTypes='xs:int xs:date'/></simpleType></element>",
    )
    .accepts(&["<n xsi:type='xs:byte'>127</n>", "<n xsi:type='small'>9</n>", "<u xsi:type='small'>1</u>"])
    .rejects(&["<n xsi:type='xs:byte'>128</n>", "<n xsi:type='small'>10</n>"])
    .rejects(&["<n xsi:type='xs:decimal'>1</n>", "<u xsi:type='xs:date'>1</u>", "<u xsi:type='xs:long'>1</u>"]);
}

#[test]
fn xsi_nil_needs_a_nillable_element_with_no_content() {
    Gate::new(
        "<element name='n' type='xs:int' nillable='true'/><element name='s' type='xs:string'/>
         <element name='f' type='xs:int' nillable='true' fixed='1'/>",
    )
    .accepts(&["<n xsi:nil='true'/>", "<n xsi:nil='false'>1</n>", "<f xsi:nil='0'/>"])
    .rejects(&[
        "<n xsi:nil='true'>1</n>",
        "<n/>",
        "<s xsi:nil='false'/>",
        "<f xsi:nil='true'/>",
    ]);
}

#[test]
fn substitution_groups_are_transitive_unless_blocked() {
    let gate = |head: &str| {
        let members = "<element name='m' substitutionGroup='h' type='more'/>
                       <element name='mm' substitutionGroup='m'/><element name='same' substitutionGroup='h'/>";
        let model = root("<sequence><element ref='h'/></sequence>");
        Gate::new(&format!("{SHAPES}{model}{members}<element name='h' type='base' {head}/>"))
    };
    let (head, same, far) = ("<r><h/></r>", "<r><same/></r>", "<r><mm><b/></mm></r>");
    gate("").accepts(&[head, same, far]).rejects(&["<r><mm/></r>"]);
    gate("abstract='true'").accepts(&[same, far]).rejects(&[head, "<h/>"]);
    gate("block='extension'").accepts(&[head, same]).rejects(&[far]);
    gate("block='substitution'").accepts(&[head]).rejects(&[same, far]);
}

#[test]
fn wildcards_are_strict_lax_or_skipped() {
    let gate = |mode: &str| {
        let model = format!(
            "<sequence><any processContents='{mode}' minOccurs='0'/></sequence>
             <anyAttribute processContents='{mode}'/>"
        );
        Gate::new(
            &(root(&model)
                + "<element name='n' type='xs:int'/><attribute name='n' type='xs:int'/>"),
        )
    };
    let good = ["<r n='1'><n>1</n></r>", "<r><z xsi:type='xs:int'>1</z></r>"];
    let undeclared = ["<r z=''/>", "<r><z y=''>x<y/></z></r>"];
    let bad = [
        "<r n='x'/>",
        "<r><n>x</n></r>",
        "<r><z><n>x</n></z></r>",
        "<r><z xsi:type='xs:int'/></r>",
    ];
    gate("strict").accepts(&good).rejects(&undeclared).rejects(&bad);
    gate("lax").accepts(&good).accepts(&undeclared).rejects(&bad);
    gate("skip").accepts(&good).accepts(&undeclared).accepts(&bad);
}

#[test]
fn attribute_wildcards_meet_in_groups_and_join_in_extensions() {
    let any =
        |namespaces| format!("<anyAttribute namespace='{namespaces}' processContents='skip'/>");
    let (group, own, added) = (any("urn:a urn:b"), any("urn:b urn:c"), any("urn:d"));
    let with = |namespace| format!("<r xmlns:p='urn:{namespace}' p:x=''/>");
    let extension =
        format!("<complexContent><extension base='t'>{added}</extension></complexContent>");
    Gate::new(&format!(
        "<attributeGroup name='g'>{group}</attributeGroup>
         <complexType name='t'><attributeGroup ref='g'/>{own}</complexType>{}",
        root(&extension)
    ))
    .accepts(&[&with("b"), &with("d")])
    .rejects(&[&with("a"), &with("c"), "<r x=''/>"]);
}

#[test]
fn a_wildcard_admits_one_id() {
    let ids = "<attribute name='i' type='xs:ID'/><attribute name='j' type='xs:ID'/>";
    Gate::new(&(root("<anyAttribute/>") + ids))
        .accepts(&["<r j='a'/>"])
        .rejects(&["<r i='a' j='b'/>"]);
    Gate::new(&(root("<attribute ref='i'/><anyAttribute/>") + ids)).rejects(&["<r j='a'/>"]);
}

#[test]
fn simple_content_is_extended_and_restricted() {
    let price = "<complexType name='price'><simpleContent><extension base='xs:decimal'>
                   <attribute name='unit' use='required'/></extension></simpleContent></complexType>";
    let cheap = "<simpleContent><restriction base='price'><maxExclusive value='5'/></restriction></simpleContent>";
    Gate::new(&(root(cheap) + price)).accepts(&["<r unit='EUR'>4.99</r>"]).rejects(&[
        "<r>1</r>",
        "<r unit='EUR'>5</r>",
        "<r unit='EUR'><a/></r>",
    ]);
}

#[test]
fn notations_are_enumerated() {
    let format = "<attribute name='f'><simpleType><restriction base='xs:NOTATION'>
                    <enumeration value='png'/></restriction></simpleType></attribute>";
    Gate::new(
        &(root(format)
            + "<notation name='png' public='image/png'/><notation name='gif' system='g'/>"),
    )
    .accepts(&["<r f='png'/>"])
    .rejects(&["<r f='gif'/>"]);
}

#[test]
fn the_values_of_notation_are_the_declared_ones() {
    let body = "<element name='e'/>
        <element name='u'><simpleType><union memberTypes='xs:int xs:NOTATION'/></simpleType></element>";
    let good = ["<e xsi:type='xs:NOTATION'>png</e>", "<u>png</u>"];
    Gate::new(body).accepts(&["<u>1</u>"]).rejects(&good);
    Gate::new(&format!("{body}<notation name='png' public='p'/>")).accepts(&good).rejects(&[
        "<e xsi:type='xs:NOTATION'>gif</e>",
        "<e xsi:type='xs:NOTATION'>xs:png</e>",
        "<u>gif</u>",
    ]);
}

#[test]
fn a_default_must_name_a_declared_entity() {
    let gate = Gate::new(&format!(
        "{}<element name='e' type='xs:ENTITIES' default='logo logo'/>",
        root("<attribute name='a' type='xs:ENTITY' default='logo'/>")
    ));
    let after = |entity: &str, root: &str| {
        format!(
            "<!DOCTYPE r [<!NOTATION n SYSTEM 'n'><!ENTITY {entity} SYSTEM 'f' NDATA n>]>{root}"
        )
    };
    gate.accepts(&[&after("logo", "<r/>"), &after("logo", "<e/>"), &after("x", "<r a='x'/>")])
        .rejects(&["<r/>", "<e/>", &after("x", "<r/>"), &after("x", "<e/>")]);
    assert!(gate.complaint("<r/>").unwrap().contains("`logo` of attribute `a` names no unparsed"));
}

#[test]
fn schema_locations_are_uris() {
    Gate::new("<element name='r'/>")
        .accepts(&["<r xsi:schemaLocation=' urn:a#1 a.xsd#2 '/>"])
        .accepts(&["<r xsi:noNamespaceSchemaLocation='a b.xsd'/>"])
        .rejects(&["<r xsi:schemaLocation='urn:a %zz'/>"])
        .rejects(&["<r xsi:noNamespaceSchemaLocation='a#1 b#2'/>"]);
}

#[test]
fn messages_name_what_is_wrong() {
    let gate = Gate::new(&root(
        "<sequence><element name='n' minOccurs='0'><simpleType><restriction base='xs:int'>
           <maxInclusive value='90'/></restriction></simpleType></element></sequence>
         <attribute name='unit' use='required'><simpleType><restriction base='xs:token'>
           <enumeration value='deg'/><enumeration value='rad'/></restriction></simpleType></attribute>",
    ));
    for (document, words) in [
        ("<r/>", &["unit"][..]),
        ("<r unit='x'/>", &["deg", "rad"]),
        ("<r unit='deg'><n>91</n></r>", &["91", "90", "maxInclusive"]),
        ("<r unit='deg'><n xmlns='urn:x'/></r>", &["namespace"]),
        ("<r xmlns='urn:x'/>", &["namespace"]),
    ] {
        let message = gate.complaint(document).unwrap();
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}

#[test]
fn a_type_may_require_or_fix_an_xsi_attribute() {
    let schema = plain(
        "<import namespace='http://www.w3.org/2001/XMLSchema-instance'/>
         <complexType name='t'><attribute ref='xsi:type' use='required'/></complexType>
         <element name='typed' type='t'/>
         <element name='r' nillable='true'><complexType>
           <attribute ref='xsi:noNamespaceSchemaLocation' use='required' fixed='r.xsd'/>
           <attribute ref='xsi:nil' fixed='false'/>
         </complexType></element>",
    );
    let schema = schema.replacen(' ', " xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' ", 1);
    Gate::of(&read_with(&schema, &[], false).unwrap())
        .accepts(&[
            "<typed xsi:type='t'/>",
            "<r xsi:noNamespaceSchemaLocation='r.xsd' xsi:nil='0'/>",
        ])
        .rejects(&["<typed/>", "<r/>", "<r xsi:noNamespaceSchemaLocation='s.xsd'/>"])
        .rejects(&["<r xsi:noNamespaceSchemaLocation='r.xsd' xsi:nil='true'/>"]);
}

#[test]
fn white_space_keeps_a_default_from_standing_in() {
    Gate::new(
        "<element name='r' default='x'/>
         <complexType name='box'><sequence><element name='a' minOccurs='0'/></sequence></complexType>",
    )
    .accepts(&["<r xsi:type='box'> </r>", "<r xsi:type='box'> <a/></r>"])
    .rejects(&["<r xsi:type='box'/>", "<r xsi:type='box'>x</r>"]);
}

#[test]
fn an_abstract_that_rules_an_element_out_is_named() {
    let warnings = |particle: &str| {
        let abstracts =
            "<element name='head' abstract='true'/><complexType name='base' abstract='true'/>";
        let schema =
            read(&(root(&format!("<sequence>{particle}</sequence>")) + abstracts)).unwrap();
        schema.warnings().iter().map(|warning| warning.message.clone()).collect::<String>()
    };
    assert!(
        warnings("<element ref='head'/>")
            .contains("no `r` can be valid: the element `head` is abstract")
    );
    assert!(
        warnings("<element name='a' type='base'/>").contains("the type `base` of `a` is abstract")
    );
    assert_eq!(warnings("<element ref='head' minOccurs='0'/>"), "");
}
