//! `unique`, `key` and `keyref`.

use std::collections::BTreeSet;

use fastrand::Rng;
use treegate::{Format, Limit, Options, Stop, Validator};

use crate::Gate;

#[test]
fn keys_compare_values_and_see_defaults() {
    Gate::new(
        "<element name='r'>
           <complexType><choice maxOccurs='unbounded'>
             <element name='k'><complexType>
               <attribute name='n' type='xs:int'/><attribute name='v' type='xs:token' default='d'/>
             </complexType></element>
             <element name='to' type='xs:decimal'/>
           </choice></complexType>
           <key name='key'><selector xpath='k'/><field xpath='@n'/></key>
           <unique name='one'><selector xpath='.//k'/><field xpath='attribute::v'/></unique>
           <keyref name='ref' refer='key'><selector xpath='./to | none'/><field xpath='.'/></keyref>
         </element>",
    )
    .accepts(&["<r><to>2.0</to><k n='1'/><k n='2' v='e'/></r>"])
    .rejects(&["<r><k/></r>", "<r><k n='1'/><k n='01' v='e'/></r>", "<r><k n='1'/><to>2</to></r>"])
    .rejects(&["<r><k n='1'/><k n='2' v=' d '/></r>"]);
}

#[test]
fn a_field_needs_a_simple_type() {
    let gate = |field: &str| {
        Gate::new(&format!(
            "<element name='r'>
           <complexType>
             <sequence><element name='e' nillable='true'/></sequence>
             <attribute name='declared'/><anyAttribute processContents='skip'/>
           </complexType>
           <unique name='u'><selector xpath='.'/><field xpath='{field}'/></unique>
         </element>"
        ))
    };
    gate("@*").accepts(&["<r declared=''><e/></r>"]).rejects(&["<r skipped=''><e/></r>"]);
    gate("e")
        .accepts(&["<r><e xsi:nil='1' xsi:type='xs:int'/></r>"])
        .rejects(&["<r><e/></r>", "<r><e xsi:nil='1'/></r>"]);
}

/// Any number of `e`, as `declaration` has it, in an `r` in which `field` is unique among them.
fn unique(declaration: &str, field: &str) -> Gate {
    Gate::new(&format!(
        "<element name='r'>
           <complexType><sequence maxOccurs='unbounded'>{declaration}</sequence></complexType>
           <unique name='u'><selector xpath='e'/><field xpath='{field}'/></unique>
         </element>"
    ))
}

#[test]
fn fixed_mixed_content_is_no_field() {
    unique("<element name='e' fixed='x'/>", ".")
        .accepts(&["<r><e xsi:type='xs:anySimpleType'/></r>", "<r><e xsi:type='xs:token'/></r>"])
        .rejects(&["<r><e/></r>", "<r><e>x</e></r>"]);
    unique("<element name='e' type='xs:anySimpleType' fixed='x'/>", ".").accepts(&["<r><e/></r>"]);
}

#[test]
fn a_default_has_the_namespaces_of_the_schema() {
    let attribute = "<attribute name='q' type='xs:QName' default='p:n' xmlns:p='urn:schema'/>";
    unique(&format!("<element name='e'><complexType>{attribute}</complexType></element>"), "@q")
        .accepts(&["<r xmlns:p='urn:document'><e/><e q='p:n'/></r>", "<r><e/><e q='n'/></r>"])
        .rejects(&["<r xmlns:o='urn:schema'><e/><e q='o:n'/></r>"]);
}

#[test]
fn mixed_content_is_no_field_with_any_default() {
    for value in ["", "default='x'", "fixed='x'", "fixed=''"] {
        for children in ["", "<sequence><element name='c' minOccurs='0'/></sequence>"] {
            let mixed = format!("<complexType mixed='true'>{children}</complexType>");
            let text = if value == "fixed=''" { "" } else { "x" };
            unique(&format!("<element name='e' {value}>{mixed}</element>"), ".")
                .rejects(&["<r><e/></r>", &format!("<r><e>{text}</e></r>")]);
        }
    }
    unique("<element name='e' default='x'/>", ".").rejects(&["<r><e/></r>", "<r><e>y</e></r>"]);
}

#[test]
fn a_default_is_the_value_under_any_named_type() {
    let named = "<simpleType name='s'><restriction base='xs:string'/></simpleType>";
    let gate = Gate::new(&format!(
        "{named}<element name='r'>
           <complexType><sequence maxOccurs='unbounded'>
             <element name='e' type='xs:anySimpleType' default='d'/>
           </sequence></complexType>
           <unique name='u'><selector xpath='e'/><field xpath='.'/></unique>
         </element>"
    ));
    for of in ["s", "xs:string", "xs:token"] {
        let with = |text| format!("<r><e xsi:type='{of}'/><e xsi:type='{of}'>{text}</e></r>");
        gate.accepts(&[&with("c")]).rejects(&[&with("d")]);
    }
}

#[test]
fn an_elements_default_has_the_namespaces_of_the_schema() {
    let list = "<simpleType><list itemType='xs:QName'/></simpleType>";
    let union = "<simpleType><union memberTypes='xs:int xs:QName'/></simpleType>";
    for (named, inner) in [("type='xs:QName'", ""), ("", list), ("", union)] {
        let declared = format!("name='e' {named} xmlns:p='urn:schema'");
        unique(&format!("<element {declared} default='p:n'>{inner}</element>"), ".")
            .accepts(&["<r xmlns:p='urn:document'><e/><e>p:n</e></r>"])
            .rejects(&["<r xmlns:o='urn:schema'><e/><e>o:n</e></r>", "<r><e/><e/></r>"]);
        unique(&format!("<element {declared} fixed='p:n'>{inner}</element>"), ".")
            .rejects(&["<r xmlns:o='urn:schema' xmlns:p='urn:document'><e/><e>o:n</e></r>"]);
    }
}

#[test]
fn values_are_equal_whatever_their_length_and_spelling() {
    let long = "x".repeat(200);
    let classes: &[&[(&str, &str)]] = &[
        &[("int", "0"), ("decimal", "-0.0")],
        &[("int", "1"), ("decimal", "+01.0")],
        &[("int", "-1")],
        &[("int", "10"), ("byte", "010")],
        &[("int", "-100"), ("decimal", "-100.")],
        &[("decimal", "0.1"), ("decimal", ".10")],
        &[("decimal", "0.01")],
        &[("decimal", "1.1")],
        &[("long", "10000000000"), ("decimal", "10000000000.0")],
        &[("long", "-10000000000")],
        &[("long", "100000000000"), ("integer", "0100000000000")],
        &[("float", "1")],
        &[("string", "1"), ("token", " 1 ")],
        &[("string", "")],
        &[("string", "eleven-long"), ("NCName", "eleven-long")],
        &[("string", "eleven-long1"), ("token", "eleven-long1 ")],
        &[("string", &long), ("Name", &long)],
        &[("NMTOKENS", "a b"), ("NMTOKENS", "a  b")],
    ];
    let values = || (0..).zip(classes).flat_map(|(at, class)| class.iter().map(move |it| (at, it)));
    let element = |(of, text): &(&str, &str)| format!("<e xsi:type='xs:{of}'>{text}</e>");
    let gate = unique("<element name='e'/>", ".");
    for (a, first) in values() {
        for (b, second) in values() {
            let document = format!("<r>{}{}</r>", element(first), element(second));
            assert_eq!(gate.complaint(&document).is_some(), a == b, "{document}");
        }
    }
}

/// A root `r` with `count` tables, whose rows `t0`, `t1` and so on have a key and a reference.
fn tables(count: usize) -> String {
    let (mut rows, mut keys) = (String::new(), String::new());
    for n in 0..count {
        let selector = format!("<selector xpath='.//t{n}'/>");
        rows += &format!("<element name='t{n}' type='row'/>");
        keys += &format!("<key name='k{n}'>{selector}<field xpath='@id'/></key>");
        keys +=
            &format!("<keyref name='r{n}' refer='k{n}'>{selector}<field xpath='@to'/></keyref>");
    }
    format!(
        "<complexType name='row'>
           <attribute name='id' type='xs:int'/><attribute name='to' type='xs:int'/>
         </complexType>
         <element name='r'>
           <complexType><choice maxOccurs='unbounded'>{rows}</choice></complexType>{keys}
         </element>"
    )
}

/// The report on `document`, in a table of so many bytes.
fn report(gate: &Gate, table: usize, document: &str) -> Option<String> {
    let (image, mut options) = (gate.0.image(), Options::default());
    options.max_table = Some(table);
    let mut memory = vec![0; options.memory_needed(&image, Format::Xml).for_depth(16)];
    let mut validator = Validator::with_options(image, Format::Xml, &options, &mut memory).unwrap();
    validator.feed(document.as_bytes()).and_then(|()| validator.finish()).err()?;
    Some(validator.report().unwrap().to_string())
}

#[test]
fn each_of_many_tables_has_its_own_keys() {
    let gate = Gate::new(&tables(140));
    let rows: String =
        (0..140).map(|n| format!("<t{n} id='{n}' to='-1'/><t{n} id='-1'/>")).collect();
    let with = |row: &str| gate.complaint(&format!("<r>{rows}{row}</r>")).unwrap_or_default();
    assert_eq!(with("<t139 id='138' to='139'/>"), "");
    assert!(with("<t139 id='-01'/>").contains("`-1` occurs twice under the constraint `k139`"));
    assert!(with("<t138 id='1' to='1390'/>").contains("`r138` refers to the key `1390`"));
}

#[test]
fn references_are_checked_among_very_many_keys() {
    let (gate, count, mut rng) = (Gate::new(&tables(1)), 17_000, Rng::with_seed(5));
    let rows: String =
        (0..count).map(|id| format!("<t0 id='{id}' to='{}'/>", rng.usize(..count))).collect();
    let with = |row: &str| report(&gate, 1 << 22, &format!("<r>{rows}{row}</r>"));
    assert_eq!(with("<t0 id='-1' to='-2'/><t0 id='-2' to='7'/>"), None);
    assert!(with("<t0 id='-1' to='-2'/>").unwrap().contains("refers to the key `-2`"));
    assert!(with("<t0 id='7'/>").unwrap().contains("`7` occurs twice"));
}

#[test]
fn a_key_of_one_byte_takes_17() {
    let gate = Gate::new(&tables(1));
    let rows = |count| (0..count).map(|id| format!("<t0 id='{id}'/>")).collect::<String>();
    let fits = |count, table| report(&gate, table, &format!("<r>{}</r>", rows(count))).is_none();
    let least = |count| (0..1000).collect::<Vec<_>>().partition_point(|&table| !fits(count, table));
    assert_eq!(least(10) - least(2), 8 * 17);
}

#[test]
fn a_key_that_cannot_be_compared_exactly_gets_no_verdict() {
    // Halfway between the floats 1 and 1 + 2^-23, and then just below that.
    let tie = "1.000000059604644775390625";
    let below = format!("{}4{}", &tie[..tie.len() - 1], "9".repeat(200));
    let gate = unique("<element name='e'/>", ".");
    let with = |of: &str, text: &str| format!("<r><e xsi:type='xs:{of}'>{text}</e></r>");
    gate.accepts(&[&with("float", tie), &with("float", &format!("0.{}", "9".repeat(200)))]);
    for (of, text) in [("gYear", "9999999999"), ("duration", "P9999999999Y"), ("float", &below)] {
        assert_eq!(gate.stop(&with(of, text)).unwrap().0, Stop::Limit(Limit::Value), "{text}");
    }
}

/// An element `p` (plain), `k` (a key's scope) or `f` (a keyref's), which may have the
/// key `v` and the reference `to`.
struct Tree {
    name: char,
    v: Option<u8>,
    to: Option<u8>,
    children: Vec<Tree>,
}

impl Tree {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        let count = if depth == 0 { 0 } else { rng.usize(..=3) };
        Self {
            name: rng.choice(['p', 'p', 'k', 'k', 'k', 'f']).unwrap(),
            v: Some(rng.u8(..4)).filter(|&v| v < 2),
            to: Some(rng.u8(..12)).filter(|&to| to < 2),
            children: (0..count).map(|_| Self::random(rng, depth - 1)).collect(),
        }
    }

    fn write(&self) -> String {
        let [v, to] = [("v", self.v), ("to", self.to)]
            .map(|(name, value)| value.map_or(String::new(), |value| format!(" {name}='{value}'")));
        let children: String = self.children.iter().map(Self::write).collect();
        format!("<{0}{v}{to}>{children}</{0}>", self.name)
    }

    fn select(&self, selector: &str) -> Vec<&Self> {
        let below = |selector| self.children.iter().flat_map(move |child| child.select(selector));
        match selector {
            "." => vec![self],
            "*" => below(".").collect(),
            "*/*" => below("*").collect(),
            ".//*" => below(".").chain(below(".//*")).collect(),
            ".//p/* | .//*/p | ." => {
                let mut all = self.select(".");
                for parent in self.select(".//*") {
                    let is_selected = |child: &&Self| parent.name == 'p' || child.name == 'p';
                    all.extend(parent.children.iter().filter(is_selected));
                }
                all
            }
            "p | k/p | .//p" | ".//p" => {
                self.select(".//*").into_iter().filter(|tree| tree.name == 'p').collect()
            }
            _ => unreachable!("{selector}"),
        }
    }

    /// The node table as the specification defines it, unless a constraint is broken.
    fn table(&self, keys: &str, references: &str) -> Option<BTreeSet<u8>> {
        let tables = self.children.iter().map(|child| child.table(keys, references));
        let tables = tables.collect::<Option<Vec<_>>>()?;
        let is_sole = |v: &u8| tables.iter().filter(|table| table.contains(v)).count() == 1;
        let mut table: BTreeSet<_> = tables.iter().flatten().copied().filter(is_sole).collect();
        if self.name == 'k' {
            let own: Vec<_> = self.select(keys).iter().filter_map(|tree| tree.v).collect();
            (BTreeSet::from_iter(&own).len() == own.len()).then(|| table.extend(own))?;
        }
        let mut wanted = self.select(references).into_iter().filter_map(|tree| tree.to);
        (self.name != 'f' || wanted.all(|to| table.contains(&to))).then_some(table)
    }
}

#[test]
fn node_tables_are_those_of_the_specification() {
    let mut rng = Rng::with_seed(3);
    let mut counts = [0, 0];
    for (keys, references) in [
        (".", "."),
        ("*", "."),
        (".", "*/*"),
        (".//p", "*"),
        ("*/*", ".//*"),
        ("p | k/p | .//p", "."),
        (".//p/* | .//*/p | .", "p | k/p | .//p"),
    ] {
        let gate = Gate::new(&format!(
            "<complexType name='t'>
               <choice minOccurs='0' maxOccurs='unbounded'>
                 <element ref='p'/><element ref='k'/><element ref='f'/>
               </choice>
               <attribute name='v' type='xs:int'/><attribute name='to' type='xs:int'/>
             </complexType>
             <element name='p' type='t'/>
             <element name='k' type='t'>
               <unique name='u'><selector xpath='{keys}'/><field xpath='@v'/></unique>
             </element>
             <element name='f' type='t'>
               <keyref name='r' refer='u'><selector xpath='{references}'/><field xpath='@to'/></keyref>
             </element>"
        ));
        for _ in 0..300 {
            let tree = Tree { name: 'f', to: Some(0), ..Tree::random(&mut rng, 4) };
            let (document, is_valid) = (tree.write(), tree.table(keys, references).is_some());
            assert_eq!(gate.complaint(&document).is_none(), is_valid, "{keys} {document}");
            counts[usize::from(is_valid)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}
